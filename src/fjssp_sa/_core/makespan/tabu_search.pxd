# What the tabu searches share: the choice of a step's move, and the memory of what may not be undone.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint32_t

from fjssp_sa._core.common.cost cimport Chain
from fjssp_sa._core.common.graph cimport Graph, Side, Segment, exchange, last_done, move
from fjssp_sa._core.common.rng cimport below
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t

cdef enum:
    LEAST_TENURE = 3  # steps for which a move may not be undone
    HASH_BITS = 12  # so few pairs are tabu at once that they seldom share a slot
    SLOTS = 1 << HASH_BITS


cdef struct Candidate:
    double estimate
    index_t op
    index_t target  # the last operation that it passes; or, with an option, the node that it will follow
    index_t option  # NONE if it stays on its machine
    bint is_postponed
    index_t exchanged  # NONE, or else the two change places, and this is the target's new option


cdef class TabuSearch(Chain):
    cdef Graph graph
    cdef int64_t steps
    cdef long long credit  # proposals that were granted and not yet made; a step may overdraw it
    cdef double aspiration  # the best value so far. A tabu move is allowed if its estimate is lower

    cdef index_t tenure_range  # of the random number that is added to the least tenure
    cdef int64_t pair_tabu[SLOTS]  # by an order of two operations, the step until which they may not run in it
    cdef int64_t[::1] option_tabu
    cdef index_t[::1] hint  # by option, a node near which its last place was

    cdef Candidate chosen, fallback  # the step's best move so far, and a random one of the tabu ones
    cdef index_t n_ties, n_forbidden

    cdef void restart(self, const index_t[::1] order, const index_t[::1] option) noexcept nogil
    cdef void keep_plan(self) noexcept nogil
    cdef void step(self) noexcept nogil


cdef inline index_t first_place(TabuSearch search, index_t option, tick_t head) noexcept nogil:
    """The last node on the option's machine that has ended by the head. No earlier place can be better."""
    cdef index_t machine = search.shop.machine[option], place = search.hint[option]
    if search.graph.machine[place] != machine:
        place = search.graph.first_machine + machine
    place = search.hint[option] = last_done(search.graph, place, head)
    return place


# Memory

cdef inline int64_t* order_tabu(TabuSearch search, index_t op, index_t other, bint is_later) noexcept nogil:
    """Until when the operation may not run later than the other, or else earlier."""
    cdef uint32_t earlier = other if is_later else op, later = op if is_later else other
    return &search.pair_tabu[(earlier * 0x9E3779B1U + later * 0x85EBCA6BU) >> (32 - HASH_BITS)]


cdef inline bint is_tabu(TabuSearch search, Candidate candidate) noexcept nogil:
    if candidate.exchanged != NONE and search.option_tabu[candidate.exchanged] > search.steps:
        return True
    if candidate.option != NONE:
        return search.option_tabu[candidate.option] > search.steps
    cdef Side ahead = search.graph.future if candidate.is_postponed else search.graph.past
    cdef index_t other = candidate.op
    while other != candidate.target:
        other = ahead.link[other].by_machine
        if order_tabu(search, candidate.op, other, candidate.is_postponed)[0] > search.steps:
            return True
    return False


cdef inline int64_t tenure_end(TabuSearch search) noexcept nogil:
    return search.steps + LEAST_TENURE + below(&search.rng, search.tenure_range)


# A step

cdef inline void begin_step(TabuSearch search) noexcept nogil:
    search.chosen.estimate, search.n_ties, search.n_forbidden = INFINITY, 0, 0
    search.steps += 1


cdef inline void consider(TabuSearch search, Candidate candidate) noexcept nogil:
    """Choose the move if it is allowed, and the best so far. Chance breaks ties."""
    if not candidate.estimate <= search.chosen.estimate:
        return
    if candidate.estimate >= search.aspiration and is_tabu(search, candidate):
        search.n_forbidden += 1
        if search.n_ties == 0 and below(&search.rng, search.n_forbidden) == 0:
            search.fallback = candidate
        return
    search.n_ties = search.n_ties + 1 if candidate.estimate == search.chosen.estimate else 1
    if search.n_ties == 1 or below(&search.rng, search.n_ties) == 0:
        search.chosen = candidate


cdef inline bint has_move(TabuSearch search) noexcept nogil:
    """Whether any was considered. If all were tabu, a random one is chosen."""
    if search.n_ties == 0 and search.n_forbidden:
        search.chosen = search.fallback
    return search.n_ties or search.n_forbidden


cdef inline Segment make_move(TabuSearch search) noexcept nogil:
    """Make the chosen move, and forbid undoing it. The caller must measure the graph again."""
    cdef Candidate chosen = search.chosen
    cdef Side ahead = search.graph.future if chosen.is_postponed else search.graph.past
    cdef index_t op = chosen.op, other = op
    cdef int64_t until = tenure_end(search)
    if chosen.option != NONE:
        search.option_tabu[search.graph.option[op]] = until
        if chosen.exchanged == NONE:
            return move(search.graph, op, chosen.option, chosen.target)
        search.option_tabu[search.graph.option[chosen.target]] = tenure_end(search)
        return exchange(search.graph, op, chosen.option, chosen.target, chosen.exchanged)
    while other != chosen.target:
        other = ahead.link[other].by_machine
        order_tabu(search, op, other, not chosen.is_postponed)[0] = until
    cdef index_t place = other if chosen.is_postponed else ahead.link[other].by_machine
    return move(search.graph, op, search.graph.option[op], place)
