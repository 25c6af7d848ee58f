cimport cython

from fjssp_sa._core.common.appending cimport Front
from fjssp_sa._core.common.kinds cimport Kind
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t


@cython.final
cdef class Scheduler:
    cdef FlatShop shop

    # The current schedule. Turns are in order of start time, which is also a topological order.
    cdef index_t[::1] order  # by turn
    cdef index_t[::1] turn, option, machine  # by operation
    cdef index_t[::1] machine_predecessor  # n_operations + machine for a machine's first operation
    cdef index_t[::1] operator_predecessor  # in a linked shop; n_operations or more if there is none
    cdef tick_t[::1] duration, start
    cdef tick_t[::1] end  # by operation, followed by the jobs' releases
    cdef readonly tick_t makespan

    # Every resource's front before each turn that is a multiple of `stride`, so that S-Partial can begin anywhere.
    cdef Front[::1] checkpoints
    cdef index_t stride

    # The staged move: turns first..last take the order staged[first..last], and up to two operations new options.
    cdef index_t[::1] staged
    cdef index_t first, last
    cdef int n_reassigned
    cdef index_t reassigned[2]
    cdef index_t staged_option[2]

    # The staged move's times.
    cdef Front[::1] fronts
    cdef tick_t[::1] trial_start, trial_end
    cdef tick_t trial_makespan
    cdef index_t retimed  # before this turn, trial_end holds the current schedule's ends

    cdef void stage_shift(self, index_t op, index_t target) noexcept nogil
    cdef void stage_block(self, index_t op, index_t count, index_t target) noexcept nogil
    cdef void stage_option(self, index_t op, index_t option) noexcept nogil
    cdef bint stage_swap(self, index_t op) noexcept nogil
    cdef tick_t reschedule(self, bint total) noexcept nogil
    cdef tick_t trial_setups(self, index_t* last) noexcept nogil
    cdef bint trial_keeps_lineups(self, index_t* last) noexcept nogil
    cdef void commit(self) noexcept nogil

    cdef char[::1] delayed  # scratch for staging, all false between calls
    cdef void stage_marked(self, index_t target, index_t origin) noexcept nogil
    cdef void assign(self, index_t op, index_t option) noexcept nogil
    cdef void toggle_options(self) noexcept nogil
    cdef void restore_fronts(self, index_t turn) noexcept nogil
    cdef void occupy_operator(self, index_t op) noexcept nogil
    cdef void place(self, Kind* kind, const index_t[::1] ops, index_t first, index_t stop) noexcept nogil
    cdef void place_turns(self, Kind* kind, index_t begin) noexcept nogil
    cdef index_t sort_turns(self) noexcept nogil
    cdef void index_turns(self, index_t first) noexcept nogil
