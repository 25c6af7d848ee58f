# What a large move costs differs a thousandfold between shops, so the temperature is not set. It follows the share of
# the moves that are to be accepted at a loss.

from libc.math cimport exp


cdef inline double adapted(double temperature, double acceptance, bint was_accepted) noexcept nogil:
    """After a move that loses. Each that is accepted lowers the temperature's logarithm by about 0.1."""
    return min(temperature * exp(0.1 * (acceptance - was_accepted)), 1e30)
