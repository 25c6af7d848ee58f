# Which variable to decide next: the one that had most to do with recent conflicts. They wait in a max-heap.

cimport cython

from fjssp_sa._core.common.types cimport NONE, index_t


@cython.final
cdef class Activity:
    cdef double[::1] score  # by variable
    cdef double reward  # for a part in the next conflict. It grows, so older ones fade
    cdef index_t[::1] heap, slot  # the slot is by variable, and NONE for one that is not in the heap
    cdef index_t size

    cdef void rise(self, index_t variable, index_t slot) noexcept nogil
    cdef index_t pop(self) noexcept nogil
    cdef void fade(self, double factor) noexcept nogil


cdef inline void restore(Activity activity, index_t variable) noexcept nogil:
    if activity.slot[variable] == NONE:
        activity.size += 1
        activity.rise(variable, activity.size - 1)


cdef inline void bump(Activity activity, index_t variable) noexcept nogil:
    activity.score[variable] += activity.reward
    if activity.slot[variable] != NONE:
        activity.rise(variable, activity.slot[variable])
