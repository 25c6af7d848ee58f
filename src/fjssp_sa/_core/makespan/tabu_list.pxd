# What tabu search remembers: for an order of two operations, the step until which they may not run in it.

from libc.stdint cimport int64_t, uint32_t

from fjssp_sa._core.common.types cimport index_t

cdef enum:
    HASH_BITS = 12  # so few pairs are tabu at once that they seldom share a slot
    SLOTS = 1 << HASH_BITS


cdef inline int64_t* tabu_until(int64_t* slots, index_t earlier, index_t later) noexcept nogil:
    cdef uint32_t mixed = <uint32_t>earlier * 0x9E3779B1U + <uint32_t>later * 0x85EBCA6BU
    return &slots[mixed >> (32 - HASH_BITS)]
