# Random changes to an order of jobs. A streak is a run of jobs of one family.

from libc.math cimport exp, log
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.types cimport index_t


cdef struct Order:
    index_t size
    index_t* jobs
    index_t* trial  # a move writes the stretch that it changes here
    const index_t* family  # by job, or NULL if there are no streaks to speak of


cdef struct Stretch:
    index_t first, stop  # equal if a draw came up empty


cdef inline Stretch propose(Order* order, index_t first, uint64_t* rng) noexcept nogil:
    """A change that begins at this place or soon after. Its length is as likely to be 1 to 10 as 10 to 100."""
    cdef index_t left = order.size - first
    cdef index_t other = first + min(<index_t>exp(uniform(rng) * log(left)), left - 1)
    cdef int kind = below(rng, 6 if order.family else 3)
    if kind == 0:
        return rotate(order, first, first + 1, other + 1)
    if kind == 1:
        return rotate(order, first, other, other + 1)
    if kind == 2:
        memcpy(order.trial + first, order.jobs + first, (other - first) * sizeof(index_t))
        order.trial[first], order.trial[other] = order.jobs[other], order.jobs[first]
        return Stretch(first, other + 1)
    if kind == 3:
        return join_later(order, first, rng)
    if kind == 4:
        return fetch_later(order, first, rng)
    return move_streak(order, first, other, rng)


cdef inline Stretch join_later(Order* order, index_t first, uint64_t* rng) noexcept nogil:
    """The job, or it and the rest of its streak, joins the family's next streak."""
    cdef index_t later = next_streak(order, first)
    if later == order.size:
        return Stretch(0, 0)
    later += below(rng, streak_end(order, later) - later + 1)
    return rotate(order, first, streak_end(order, first) if below(rng, 2) else first + 1, later)


cdef inline Stretch fetch_later(Order* order, index_t first, uint64_t* rng) noexcept nogil:
    """The family's next streak comes here, or its beginning, or one of its jobs."""
    cdef index_t cut = next_streak(order, first), stop
    if cut == order.size:
        return Stretch(0, 0)
    stop = streak_end(order, cut)
    if below(rng, 2):
        stop = cut + 1 + below(rng, stop - cut)
        cut = stop - 1 if below(rng, 2) else cut
    return rotate(order, first, cut, stop)


cdef inline Stretch move_streak(Order* order, index_t first, index_t other, uint64_t* rng) noexcept nogil:
    """The streak after this place goes behind another, or that one comes here. Sometimes one is split for it."""
    cdef index_t distance = other - first, cut
    if below(rng, 4):
        first = streak_end(order, first)
    if first >= order.size - 1:
        return Stretch(0, 0)
    other = min(first + distance, order.size - 1)
    cut = streak_end(order, first)
    if below(rng, 2):
        cut = other
        while cut > first and family_at(order, cut - 1) == family_at(order, other):
            cut -= 1
    return rotate(order, first, cut, streak_end(order, other))


cdef inline Stretch rotate(Order* order, index_t first, index_t cut, index_t stop) noexcept nogil:
    """The jobs from the cut on go before those from the first on."""
    if not first < cut < stop:
        return Stretch(0, 0)
    memcpy(order.trial + first, order.jobs + cut, (stop - cut) * sizeof(index_t))
    memcpy(order.trial + first + stop - cut, order.jobs + first, (cut - first) * sizeof(index_t))
    return Stretch(first, stop)


cdef inline index_t family_at(Order* order, index_t place) noexcept nogil:
    return order.family[order.jobs[place]]


cdef inline index_t streak_end(Order* order, index_t place) noexcept nogil:
    cdef index_t family = family_at(order, place)
    while place < order.size and family_at(order, place) == family:
        place += 1
    return place


cdef inline index_t next_streak(Order* order, index_t place) noexcept nogil:
    """Where the next one of the same family begins, or the order's size."""
    cdef index_t family = family_at(order, place)
    place = streak_end(order, place)
    while place < order.size and family_at(order, place) != family:
        place += 1
    return place
