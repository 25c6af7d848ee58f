# Block copies that the debug build checks, as it does indexing. A bare memcpy would escape it.

from libc.string cimport memcpy

from fjssp_sa._core.common.appending cimport Front
from fjssp_sa._core.common.types cimport index_t, tick_t

ctypedef fused Element:
    index_t
    tick_t
    Front


cdef inline void copy(
    Element[::1] target, Py_ssize_t at, const Element[::1] source, Py_ssize_t first, Py_ssize_t count
) noexcept nogil:
    """target[at:at + count] = source[first:first + count]"""
    assert 0 <= count and at + count <= target.shape[0] and first + count <= source.shape[0]
    memcpy(&target[at], &source[first], count * sizeof(Element))
