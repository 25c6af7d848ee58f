from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t


cdef class Chain:
    cdef FlatShop shop
    cdef uint64_t rng

    # The best schedule since the last load. Its value is the objective; the makespan breaks ties.
    cdef index_t[::1] best_order, best_option
    cdef readonly int64_t best_value
    cdef readonly tick_t best_makespan
