# Binary min-heaps, any number of which share one array that the caller owns.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.types cimport index_t


cdef struct Entry:
    int64_t key
    int64_t item  # breaks ties


cdef struct Heap:
    index_t first  # its place in the array
    index_t size
    index_t room


cdef inline bint precedes(Entry a, Entry b) noexcept nogil:
    return a.key < b.key or (a.key == b.key and a.item < b.item)


cdef inline void push(Entry[::1] entries, Heap* heap, Entry entry) noexcept nogil:
    assert heap.size < heap.room
    cdef index_t first = heap.first, slot = heap.size
    heap.size += 1
    while slot > 0 and precedes(entry, entries[first + (slot - 1) // 2]):
        entries[first + slot] = entries[first + (slot - 1) // 2]
        slot = (slot - 1) // 2
    entries[first + slot] = entry


cdef inline Entry pop(Entry[::1] entries, Heap* heap) noexcept nogil:
    assert heap.size > 0
    heap.size -= 1
    cdef index_t first = heap.first, slot = 0, child = 1
    cdef Entry top = entries[first], entry = entries[first + heap.size]
    while child < heap.size:
        if child + 1 < heap.size and precedes(entries[first + child + 1], entries[first + child]):
            child += 1
        if not precedes(entries[first + child], entry):
            break
        entries[first + slot] = entries[first + child]
        slot, child = child, 2 * child + 1
    entries[first + slot] = entry
    return top
