# SplitMix64. Each kernel owns one word of state, so threads share nothing.

from libc.stdint cimport uint32_t, uint64_t

from fjssp_sa._core.common.types cimport index_t


cdef inline uint64_t next_bits(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = state[0]
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline index_t scale_bits(uint32_t bits, index_t count) noexcept nogil:
    """Map 32 random bits onto range(count) without a division."""
    return <index_t>((<uint64_t>bits * <uint64_t>count) >> 32)


cdef inline index_t below(uint64_t* state, index_t count) noexcept nogil:
    return scale_bits(<uint32_t>next_bits(state), count)


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """Uniform on (0, 1), so that its logarithm is finite."""
    return (<long long>(next_bits(state) >> 12) + 0.5) / 4503599627370496.0
