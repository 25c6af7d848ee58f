cimport cython

from fjssp_sa._core.common.cost cimport Chain
from fjssp_sa._core.common.types cimport index_t, tick_t
from fjssp_sa._core.makespan.junctions cimport Junctions
from fjssp_sa._core.makespan.sweep_moves cimport THRESHOLDS, Front, Node, Option


@cython.final
cdef class SweepChain(Chain):
    cdef Node[::1] nodes
    cdef Option[::1] options  # in the order of shop.by_duration
    cdef index_t[::1] position  # in `options`, by the shop's own option
    cdef bint mirrored  # time runs backward: predecessors and successors, and heads and tails, have changed places
    cdef Junctions before, after  # as time runs forward
    cdef index_t junctions  # the first
    cdef tick_t origin  # the first release, from which weights count
    cdef readonly tick_t makespan

    # The segment is the turns that may change. Terminals stand for all others.
    cdef index_t first_turn, size
    cdef index_t[::1] members  # its operations, by number
    cdef tick_t[::1] ready  # by terminal, when its job or its machine is free for the segment
    cdef tick_t[::1] delivery  # and the longest path that follows the segment there

    cdef index_t[::1] order  # of the coming sweep's visits
    cdef index_t[::1] log, last  # that the front points into
    cdef index_t[::1] bucket, bucket_start  # for sorting by time
    cdef int unsorted_sweeps
    cdef Front front  # as the last sweep left it
    cdef int narrow_exponent  # of the power of two that narrow heads and tails are divided by; NONE while they are wide

    cdef double thresholds[THRESHOLDS][2]
    cdef double[::1] pressure  # by machine, a running mean of how near its load is to the makespan
    cdef tick_t[::1] machine_workload
    cdef bint fresh  # the mean begins anew

    cdef void enclose(self, const index_t[::1] order) noexcept nogil
    cdef void fold(self, index_t op, tick_t[::1] lengths) noexcept nogil
    cdef void store(self, index_t[::1] order, index_t[::1] option) noexcept nogil
    cdef void sweep(self, long long proposals) noexcept nogil
    cdef void sum_paths(self) noexcept nogil
    cdef void finish_sweep(self) noexcept nogil
    cdef void retrace(self) noexcept nogil
    cdef void sort(self, tick_t earliest, tick_t latest) noexcept nogil
    cdef void mirror(self) noexcept nogil
    cdef void update_pressure(self) noexcept nogil
    cdef void weigh(self, double smoothing, double fee) noexcept nogil
    cdef void narrow_if_possible(self) noexcept nogil
