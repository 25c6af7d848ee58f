# A binary min-heap in memory that the caller owns.

from libc.stdint cimport int64_t

from fjssp_sa._core.types cimport index_t


cdef struct Entry:
    int64_t key
    int64_t item  # breaks ties


cdef inline bint precedes(Entry a, Entry b) noexcept nogil:
    return a.key < b.key or (a.key == b.key and a.item < b.item)


cdef inline void push(Entry* heap, index_t* size, Entry entry) noexcept nogil:
    cdef index_t slot = size[0]
    size[0] += 1
    while slot > 0 and precedes(entry, heap[(slot - 1) // 2]):
        heap[slot] = heap[(slot - 1) // 2]
        slot = (slot - 1) // 2
    heap[slot] = entry


cdef inline Entry pop(Entry* heap, index_t* size) noexcept nogil:
    size[0] -= 1
    cdef Entry top = heap[0], entry = heap[size[0]]
    cdef index_t slot = 0, child = 1
    while child < size[0]:
        if child + 1 < size[0] and precedes(heap[child + 1], heap[child]):
            child += 1
        if not precedes(heap[child], entry):
            break
        heap[slot] = heap[child]
        slot, child = child, 2 * child + 1
    heap[slot] = entry
    return top
