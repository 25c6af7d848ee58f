# Operators, and the crews among them: people who can do the same work in the same time, at the same hours.
#
# A search need not tell the members of a crew apart. It chooses the crew, and the member who fits best follows.

cimport cython

from fjssp_sa._core.common.types cimport NONE, index_t, tick_t


@cython.final
cdef class FlatCrews:
    # Resources are the machines and then the operators, who are numbered crew by crew. A crew's first is its lead.
    cdef object resources  # the shop's own number of each
    cdef const index_t[::1] size  # by resource: that of the crew that it leads, or 0
    cdef const index_t[::1] lead  # by resource: that of its crew, or NONE if it is alone
    cdef const index_t[::1] person  # by option, or NONE
    cdef const index_t[::1] colleague  # by option, the same with the crew's next member, or NONE


cdef inline bint is_leading(FlatCrews crews, index_t option) noexcept nogil:
    """Whether the option stands for its crew, or has none."""
    return crews.person[option] == NONE or crews.size[crews.person[option]] > 0


cdef inline bint fits_better(tick_t free, tick_t other, tick_t ready) noexcept nogil:
    """Of two members, by when they are free: the one who waits less for the work, or else keeps it waiting less."""
    return (free < other) & (other > ready) | (free > other) & (free <= ready)
