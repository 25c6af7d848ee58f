# Sums of path weights, exp(length / smoothing), in one of two forms that both fill a `wide_t`.
#
# In a large or cold shop they span more than a double can, and are the wide numbers of wide.pxd. Where they fit, they
# are the bits of plain doubles, which need no unpacking. A kernel takes the form as a fused dummy argument, so it is
# written once and compiled for each.

from libc.math cimport ldexp
from libc.string cimport memcpy

from fjssp_sa._core.makespan.wide cimport WIDE_ZERO, add_product, gauge_of, unpack, weighted_sum, wide_t


cdef struct Narrow:
    char unused

cdef struct Wide:
    char unused

ctypedef fused Form:
    Narrow
    Wide


cdef inline double as_double(wide_t bits) noexcept nogil:
    cdef double value
    memcpy(&value, &bits, sizeof(double))
    return value


cdef inline wide_t as_bits(double value) noexcept nogil:
    cdef wide_t bits
    memcpy(&bits, &value, sizeof(double))
    return bits


cdef inline wide_t narrowed(wide_t number, int exponent) noexcept nogil:
    """A wide number, divided by 2 ** exponent, in the narrow form."""
    if number == WIDE_ZERO:
        return as_bits(0)
    return as_bits(ldexp(unpack(number, gauge_of(number)), <int>(number >> 32) - exponent))


cdef inline wide_t no_paths(Form form) noexcept nogil:
    if Form is Narrow:
        return as_bits(0)
    else:
        return WIDE_ZERO


cdef inline double in_gauge(Form form, wide_t number, wide_t gauge) noexcept nogil:
    """Narrow numbers all have one gauge already."""
    if Form is Narrow:
        return as_double(number)
    else:
        return unpack(number, gauge)


cdef inline wide_t extended(Form form, double weight, wide_t by_job, wide_t by_machine) noexcept nogil:
    """The paths that reach an operation of this weight by either arc, and run through it."""
    if Form is Narrow:
        return as_bits(weight * (as_double(by_job) + as_double(by_machine)))
    else:
        return weighted_sum(weight, by_job, by_machine)


cdef inline wide_t with_product(Form form, wide_t total, wide_t a, wide_t b) noexcept nogil:
    """total + a × b"""
    if Form is Narrow:
        return as_bits(as_double(total) + as_double(a) * as_double(b))
    else:
        return add_product(total, a, b)
