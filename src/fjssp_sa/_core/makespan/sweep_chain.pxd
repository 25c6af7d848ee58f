cimport cython
from libc.stdint cimport uint64_t

from fjssp_sa._core.common.cost cimport Chain
from fjssp_sa._core.common.types cimport index_t, tick_t
from fjssp_sa._core.makespan.junctions cimport Junctions
from fjssp_sa._core.makespan.wide cimport wide_t


# One cache line. Nodes are the operations, then a terminal per job, one per machine, and any junctions. A job's or a
# machine's operations form a ring with its terminal, which is where paths begin and end.
cdef struct Node:
    index_t job_predecessor
    index_t job_successor
    index_t machine_predecessor
    index_t machine_successor
    index_t machine
    index_t option  # an index into `options`
    index_t slot  # where the sweep last logged it; NONE while it is ahead of the sweep
    index_t others  # how many options it has besides
    wide_t head  # the summed weight of the paths that end with it
    wide_t tail  # and of those that begin with it
    double weight  # exp(duration / smoothing)
    tick_t end  # the length of the longest path that ends with it


cdef struct Option:
    double weight  # exp(duration / smoothing)
    double discount  # exp(-price of its machine time / smoothing)
    tick_t duration
    index_t machine
    index_t first  # its operation's shortest option


# What the moves of one operation have in common. Heads and tails are doubles here, in gauges that make the product
# of a head and a tail a share of the sweep's total.
cdef struct Visit:
    index_t op
    Node* node
    wide_t head_gauge
    wide_t tail_gauge
    double job_head  # of its job predecessor
    double job_tail  # of its job successor
    double machine_head
    double machine_tail
    double through  # the weight of all paths through it
    double luck  # uniform on (0, total): a move that touches more weight than this counts as critical


cdef enum:
    THRESHOLDS = 256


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

    # The window is the turns that may change. Terminals stand for all others.
    cdef index_t first_turn, size
    cdef index_t[::1] members  # its operations, by number
    cdef tick_t[::1] ready  # by terminal, when its job or its machine is free for the window
    cdef tick_t[::1] delivery  # and the longest path that follows the window there

    cdef index_t[::1] order  # of the coming sweep's visits
    cdef index_t[::1] log  # the operations as they were settled; one that was settled again is in it again
    cdef index_t log_size
    cdef index_t[::1] last  # by machine, the last operation behind the sweep, or the terminal
    cdef index_t[::1] bucket, bucket_start  # for sorting by time

    cdef double total  # the weight of all paths, in total_gauge. Its logarithm is the energy
    cdef double least_total  # below this, rounding errors would outweigh it
    cdef wide_t total_gauge

    # Factors by which a move may raise the total: exp(temperature / smoothing × -ln u) for evenly spaced u.
    # Row 0 is for ordinary moves and row 1, which is hotter, for critical ones.
    cdef double thresholds[2][THRESHOLDS]
    cdef double[::1] pressure  # by machine, a running mean of how near its load is to the makespan
    cdef tick_t[::1] machine_load
    cdef bint fresh  # the mean begins anew

    cdef void enclose(self, const index_t[::1] order) noexcept nogil
    cdef void fold(self, index_t op, tick_t[::1] lengths) noexcept nogil
    cdef void store(self, index_t[::1] order, index_t[::1] option) noexcept nogil
    cdef void link(self, index_t op, index_t before) noexcept nogil
    cdef void unlink(self, index_t op) noexcept nogil
    cdef void assign(self, index_t op, index_t option) noexcept nogil
    cdef void settle(self, index_t op) noexcept nogil
    cdef void gather(self, Junctions side, index_t node) noexcept nogil
    cdef void gather_tails(self, Junctions side, index_t node) noexcept nogil
    cdef void arrive(self, index_t node) noexcept nogil
    cdef void look_ahead(self, index_t node) noexcept nogil
    cdef bint is_movable(self, index_t op) noexcept nogil
    cdef double head(self, Visit* visit, index_t op) noexcept nogil
    cdef double tail(self, Visit* visit, index_t op) noexcept nogil
    cdef void accept(self, double change) noexcept nogil
    cdef bint try_machine(self, Visit* visit, uint64_t bits) noexcept nogil
    cdef bint try_overtake(self, Visit* visit, uint64_t bits) noexcept nogil
    cdef void visit(self, index_t op) noexcept nogil
    cdef void sweep(self, long long proposals) noexcept nogil
    cdef void sum_paths(self) noexcept nogil
    cdef void finish_sweep(self) noexcept nogil
    cdef void sort(self, tick_t earliest, tick_t latest) noexcept nogil
    cdef void mirror(self) noexcept nogil
    cdef void update_pressure(self) noexcept nogil
    cdef void weigh(self, double smoothing, double price) noexcept nogil
