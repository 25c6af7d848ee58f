# Sparse tables, held as sorted keys.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.types cimport NONE


cdef inline Py_ssize_t find(const int64_t[::1] keys, int64_t key) noexcept nogil:
    """Its place, or NONE."""
    cdef Py_ssize_t low = 0, high = keys.shape[0], middle
    while low < high:
        middle = (low + high) >> 1
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low if low < keys.shape[0] and keys[low] == key else NONE
