cimport cython
from libc.stdint cimport uint64_t

from fjssp_sa._core.scheduler cimport Scheduler
from fjssp_sa._core.shop cimport FlatShop
from fjssp_sa._core.types cimport index_t, tick_t


cpdef enum Scorer:
    TOTAL = 0
    PARTIAL = 1
    INCREMENTAL = 2


cdef struct Move:
    index_t op
    index_t option  # the operation's current option means a swap with its machine predecessor
    index_t turn  # the first turn that changes


@cython.final
cdef class Evaluator:
    cdef readonly Scheduler schedule
    cdef FlatShop shop
    cdef tick_t[::1] machine_load

    # Only the incremental scorer reads these, and it refreshes them when they are stale.
    cdef bint stale
    cdef tick_t[::1] tail  # the longest path from an operation's start on; zero past n_operations
    cdef tick_t[::1] trial_tail  # equal to `tail` between calls
    cdef index_t[::1] machine_successor  # slot n_operations + machine holds the machine's first operation
    cdef tick_t[::1] arcs  # by job and then by machine: the longest path that passes a given turn along it
    cdef tick_t[::1] saved_arcs  # `arcs` before each turn that is a multiple of `stride`, which is their length
    cdef index_t stride

    cdef bint timed  # the scheduler holds the times of the move that was scored last
    cdef readonly long long turns_visited  # by all scoring so far

    cdef bint is_candidate(self, index_t op) noexcept nogil
    cdef bint draw(self, uint64_t* rng, bint balance, Move* move) noexcept nogil
    cdef tick_t score(self, Move move, Scorer scorer) noexcept nogil
    cdef void apply(self, Move move) noexcept nogil

    cdef Move make_move(self, index_t op, index_t option) noexcept nogil
    cdef index_t draw_candidate(self, uint64_t* rng) noexcept nogil
    cdef index_t least_loaded(self, index_t op) noexcept nogil
    cdef tick_t reschedule(self, Move move, bint total) noexcept nogil
    cdef void refresh_tails(self) noexcept nogil
    cdef tick_t machine_ready(self, index_t op) noexcept nogil
    cdef void note_arcs(self, index_t op) noexcept nogil
    cdef bint is_critical(self, index_t op) noexcept nogil
    cdef tick_t score_swap(self, Move move) noexcept nogil
    cdef tick_t score_transfer(self, Move move) noexcept nogil
    cdef tick_t makespan_without(self, index_t op) noexcept nogil
    cdef tick_t tail_without(self, index_t op, index_t wanted) noexcept nogil
