cimport cython
from libc.stdint cimport uint64_t

from fjssp_sa._core.common.graph cimport Graph
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t
from fjssp_sa._core.paper.scheduler cimport Scheduler


cpdef enum Scorer:
    TOTAL = 0
    PARTIAL = 1
    INCREMENTAL = 2


cdef struct Move:
    index_t op
    index_t option  # the operation's current option means a swap with its machine predecessor
    index_t turn  # the first turn that changes
    index_t place  # the same in the graph: the node that the operation will follow


@cython.final
cdef class Evaluator:
    cdef readonly Scheduler schedule
    cdef FlatShop shop
    cdef tick_t[::1] machine_workload

    # The current schedule, in `schedule` or else in `graph`.
    cdef tick_t makespan
    cdef index_t[::1] order, option

    cdef Graph graph  # for the incremental scorer, or None if some option takes no time
    cdef bint graph_only  # the turns are not kept up, so an accepted move costs no more than what it changes

    # Only a move that shortens a critical path needs these, and they are refreshed then if they are stale.
    cdef bint stale
    cdef tick_t[::1] arcs  # by job and then by machine: the longest path that passes a given rank along it
    cdef tick_t[::1] saved_arcs  # `arcs` before each rank that is a multiple of `stride`, which is their length
    cdef index_t stride

    cdef bint timed  # the scheduler holds the times of the move that was scored last
    cdef public long long turns_visited  # by all scoring since it was last reset

    cdef bint is_candidate(self, index_t op) noexcept nogil
    cdef bint draw(self, uint64_t* rng, bint balance, Move* move) noexcept nogil
    cdef tick_t score(self, Move move, Scorer scorer, tick_t floor) noexcept nogil
    cdef void apply(self, Move move) noexcept nogil

    cdef Move make_move(self, index_t op, index_t option) noexcept nogil
    cdef index_t draw_candidate(self, uint64_t* rng) noexcept nogil
    cdef index_t least_loaded(self, index_t op) noexcept nogil
    cdef tick_t reschedule(self, Move move, bint total) noexcept nogil
    cdef tick_t score_incrementally(self, Move move, tick_t floor) noexcept nogil
    cdef void refresh_arcs(self) noexcept nogil
    cdef void note_arcs(self, index_t op) noexcept nogil
    cdef tick_t longest_without(self, index_t op) noexcept nogil
