# Positive floating-point numbers with a 32-bit exponent, for path weights exp(length / smoothing) that would
# overflow a double. A wide number is a double's bits, shifted to make room for the exponent. Arithmetic is done on
# doubles, after dividing by a gauge: a power of two near the numbers at hand.

from libc.math cimport M_LOG2E, exp2, floor
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

ctypedef int64_t wide_t

cdef extern from *:
    """
    #define WIDE_ONE ((int64_t)0)
    #define WIDE_TWO ((int64_t)1 << 32)
    #define WIDE_ZERO (-((int64_t)1 << 61))
    """
    const wide_t WIDE_ONE, WIDE_TWO, WIDE_ZERO

cdef enum:
    SHIFT = 20  # the mantissa bits given to the exponent
    BIAS = 1023  # of a double's exponent
    RANGE = 400  # a double stays above 2 ** -RANGE, so that a product of two is not subnormal, which is slow


cdef inline wide_t gauge_of(wide_t number) noexcept nogil:
    """The power of two just below the number. Gauges multiply by adding."""
    return number & -WIDE_TWO


cdef inline double unpack(wide_t number, wide_t gauge) noexcept nogil:
    """number / gauge, which must be within a double's range"""
    cdef uint64_t bits = <uint64_t>max(number - (gauge - BIAS * WIDE_TWO), (BIAS - RANGE) * WIDE_TWO) << SHIFT
    cdef double value
    memcpy(&value, &bits, sizeof(double))
    return value


cdef inline wide_t pack(double value, wide_t gauge) noexcept nogil:
    """value × gauge"""
    cdef int64_t bits
    memcpy(&bits, &value, sizeof(double))
    return (bits >> SHIFT) - BIAS * WIDE_TWO + gauge


cdef inline wide_t weighted_sum(double weight, wide_t a, wide_t b) noexcept nogil:
    """weight × (a + b)"""
    cdef wide_t gauge = gauge_of(max(a, b))
    return pack(weight * (unpack(a, gauge) + unpack(b, gauge)), gauge)


cdef inline wide_t add_product(wide_t total, wide_t a, wide_t b) noexcept nogil:
    """total + a × b"""
    if a == WIDE_ZERO or b == WIDE_ZERO:
        return total
    return weighted_sum(1, total, weighted_sum(unpack(a, gauge_of(a)), b, WIDE_ZERO) + gauge_of(a))


cdef inline wide_t wide_exp(double x) noexcept nogil:
    cdef double whole = floor(x * M_LOG2E)
    return pack(exp2(x * M_LOG2E - whole), <int64_t>whole * WIDE_TWO)
