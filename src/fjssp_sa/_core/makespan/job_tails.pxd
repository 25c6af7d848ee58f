# For each operation of a plain shop, its tail to every job's completion (Mati, Dauzère-Pérès and Lahlou 2011).
#
# With them a move's estimate knows, job by job, the longest path through the operations that it reorders. A job whose
# critical path ran there is taken to complete by that new path. Any other completes by it or as before, whichever is
# later. All this is in floats, four jobs at a time, and only guides the search.

cimport cython

from fjssp_sa._core.common.cost cimport Cost, CostEvaluator
from fjssp_sa._core.common.graph cimport Graph, Segment
from fjssp_sa._core.common.types cimport index_t, tick_t

cdef enum:
    MOST_EXITS = 18


# The arcs by which paths would leave what a move has changed: when each is taken, and to which node.
cdef struct Exits:
    int count
    tick_t time[MOST_EXITS]
    index_t node[MOST_EXITS]


# Of four jobs. Times count from the first release.
cdef struct Column:
    float completion[4]
    float critical_from[4]  # a little less, for rounding errors
    float minus_due[4]
    float rate[4]
    float late_rate[4]
    float penalty[4]


@cython.final
cdef class JobTails:
    cdef Graph graph
    cdef CostEvaluator evaluator
    cdef tick_t origin
    cdef float[:, ::1] tail  # by node and job, or far below zero where no path leads there
    cdef Column[::1] columns
    cdef float makespan_rate

    cdef Cost cost  # exact
    cdef float[::1] pressing  # by job, the sum so far of what a delay to each would cost

    cdef void retime(self, Segment segment) noexcept nogil
    cdef float estimate(self, Exits* exits, index_t first) noexcept nogil
    cdef float energy(self) noexcept nogil
