# Operators, and the crews among them: people who can do the same work in the same time, at the same hours.
#
# A search need not tell the members of a crew apart. It chooses the crew, and the member who fits best follows.

from fjssp_sa._core.common.shop cimport FlatCrews
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t


cdef inline bint is_leading(FlatCrews crews, index_t option) noexcept nogil:
    """Whether the option stands for its crew, or has none."""
    return crews.person[option] == NONE or crews.size[crews.person[option]] > 0


cdef inline bint fits_better(tick_t free, tick_t other, tick_t ready) noexcept nogil:
    """Of two members, by when they are free: the one who waits less for the work, or else keeps it waiting less."""
    return (free < other) & (other > ready) | (free > other) & (free <= ready)
