# A plain shop's schedule as a graph: each operation follows one node by its job and one by its machine. A move relinks
# one operation, and mends a topological order where it passed. Nothing is ever sorted by time.

cimport cython
from libc.stdint cimport INT64_MAX, INT64_MIN, uint32_t

from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t


cdef struct Link:
    index_t by_job
    index_t by_machine


# The graph as seen from one end of time, so that what holds in both directions is written once.
cdef struct Side:
    Link* link  # by node, its neighbors toward that end
    tick_t* length  # by node, the longest path from that end through it
    tick_t* duration  # by node. Both sides share it


# Ranks in the topological order.
cdef struct Segment:
    index_t first
    index_t last


@cython.final
cdef class Graph:
    cdef FlatShop shop

    # Nodes are the operations, then a terminal per job and one per machine. A machine's operations form a ring with
    # its terminal. A terminal ends when its job is released or its machine is free, and has no tail.
    cdef index_t size, first_machine  # the first terminal, and the first of a machine
    cdef Side past, future  # predecessors and ends; successors and tails
    cdef index_t[::1] option  # by operation
    cdef index_t[::1] machine  # by node
    cdef index_t[::1] order  # topological
    cdef index_t[::1] rank  # by node, in that order; NONE for terminals

    cdef index_t[::1] carried, is_carried  # scratch for `shift`; the flags are all false between calls
    cdef object memory  # that the sides point into

    cdef void load(self, const index_t[::1] order, const index_t[::1] option) noexcept nogil


cdef inline tick_t by_job(Side side, index_t op) noexcept nogil:
    """The longest path from this side that reaches the operation along its job."""
    return side.length[side.link[op].by_job]


cdef inline tick_t by_machine(Side side, index_t op) noexcept nogil:
    return side.length[side.link[op].by_machine]


cdef inline tick_t before(Side side, index_t op) noexcept nogil:
    """The longest path from this side up to the operation. From the past, that is its start."""
    return side.length[op] - side.duration[op]


cdef inline void measure(Side side, index_t op) noexcept nogil:
    side.length[op] = max(by_job(side, op), by_machine(side, op)) + side.duration[op]


cdef inline index_t holding_up(Side side, index_t op, bint job_wins_ties) noexcept nogil:
    """The neighbor on the operation's longest path from this side."""
    cdef Link link = side.link[op]
    return link.by_job if side.length[link.by_job] + job_wins_ties > side.length[link.by_machine] else link.by_machine


cdef inline tick_t makespan_of(Graph graph) noexcept nogil:
    cdef tick_t makespan = 0
    cdef index_t terminal
    for terminal in range(graph.first_machine, graph.first_machine + graph.shop.n_machines):
        makespan = max(makespan, by_machine(graph.past, terminal))
    return makespan


cdef inline index_t last_done(Graph graph, index_t node, tick_t time) noexcept nogil:
    """The last operation on the node's machine that has ended by this time, or else the machine's terminal."""
    while node < graph.size and graph.past.length[node] > time:
        node = graph.past.link[node].by_machine
    cdef index_t following = graph.future.link[node].by_machine
    while following < graph.size and graph.past.length[following] <= time:
        node, following = following, graph.future.link[following].by_machine
    return node


# Moves

cdef inline void insert(Graph graph, index_t op, index_t option, index_t place) noexcept nogil:
    cdef index_t following = graph.future.link[place].by_machine
    graph.option[op], graph.machine[op] = option, graph.shop.machine[option]
    graph.past.duration[op] = graph.shop.duration[option]
    graph.past.link[op].by_machine, graph.future.link[op].by_machine = place, following
    graph.future.link[place].by_machine = graph.past.link[following].by_machine = op


cdef inline void shift(Graph graph, Side origin, index_t op, index_t target, index_t step) noexcept nogil:
    """Carry the operation past a rank, away from one side, with all on the way that depend on it."""
    cdef index_t rank = graph.rank[op], free = rank, count = 1, other, depends, i
    graph.carried[0], graph.is_carried[op] = op, True
    while rank != target:  # without a branch, since half of them would be mispredicted
        rank += step
        other = graph.order[rank]
        depends = graph.is_carried[origin.link[other].by_job] | graph.is_carried[origin.link[other].by_machine]
        graph.carried[count], graph.is_carried[other] = other, depends
        graph.order[free], graph.rank[other] = other, free
        count += depends
        free += (1 - depends) * step
    assert not graph.is_carried[other], "the move closes a cycle"
    for i in range(count):
        other = graph.carried[i]
        graph.order[free], graph.rank[other], graph.is_carried[other] = other, free, False
        free += step


cdef inline Segment move(Graph graph, index_t op, index_t option, index_t place) noexcept nogil:
    """Put an operation right after a node on the option's machine. That must close no cycle.

    Ends are then out of date from the segment's first rank on, and tails up to its last.
    """
    cdef index_t earlier = graph.past.link[op].by_machine, later = graph.future.link[op].by_machine
    graph.future.link[earlier].by_machine, graph.past.link[later].by_machine = later, earlier
    insert(graph, op, option, place)
    cdef index_t rank = graph.rank[op], following = graph.future.link[op].by_machine
    cdef Segment segment = Segment(rank, rank)
    if graph.rank[place] > rank:
        segment.last = graph.rank[place]
        shift(graph, graph.past, op, segment.last, 1)
    elif following < graph.size and graph.rank[following] < rank:
        segment.first = graph.rank[following]
        shift(graph, graph.future, op, segment.first, -1)
    return segment


cdef inline bint fits_place(Graph graph, index_t op, index_t other) noexcept nogil:
    """Whether the operation can take another's place for certain, since some start lies between its neighbors' there.

    The starts then still rise along every arc, so there is no cycle.
    """
    cdef Side past = graph.past, future = graph.future
    cdef index_t earlier[2]
    cdef index_t later[2]
    cdef tick_t first = INT64_MIN, last = INT64_MAX
    cdef int i
    earlier[0], earlier[1] = past.link[op].by_job, past.link[other].by_machine
    later[0], later[1] = future.link[op].by_job, future.link[other].by_machine
    for i in range(2):
        first = max(first, before(past, earlier[i])) if earlier[i] < graph.size else first
        last = min(last, before(past, later[i])) if later[i] < graph.size else last
    return first < last


cdef inline Segment exchange(Graph graph, index_t op, index_t option, index_t other, index_t its_option) noexcept nogil:
    """Two operations of different jobs and machines change places, each of which must fit the other's."""
    cdef Side past = graph.past
    cdef index_t vacated = past.link[op].by_machine, previous = past.link[op].by_job
    # For a moment both are on one machine, in the order that closes no cycle.
    cdef bint goes_first = previous >= graph.size or before(past, previous) < before(past, other)
    cdef Segment one = move(graph, op, option, past.link[other].by_machine if goes_first else other)
    cdef Segment two = move(graph, other, its_option, vacated)
    return Segment(min(one.first, two.first), max(one.last, two.last))


cdef inline void retime(Graph graph, Segment segment) noexcept nogil:
    """Measure all that a move can have changed. A move on a critical path does change most of it."""
    cdef Side past = graph.past, future = graph.future
    cdef index_t* order = &graph.order[0]
    cdef index_t both = min(graph.size - segment.first, segment.last + 1), i
    for i in range(both):  # side by side, the two fill each other's waits for memory
        measure(past, order[segment.first + i])
        measure(future, order[segment.last - i])
    for i in range(segment.first + both, graph.size):
        measure(past, order[i])
    for i in range(segment.last - both, -1, -1):
        measure(future, order[i])


cdef inline void move_locally(Graph graph, index_t op, index_t option, index_t place) noexcept nogil:
    """Move, and follow the change in each direction only until slack has absorbed it."""
    cdef Side past = graph.past, future = graph.future
    cdef index_t* order = &graph.order[0]
    cdef index_t* rank = &graph.rank[0]
    cdef index_t earlier = past.link[op].by_machine, later = future.link[op].by_machine
    cdef Segment segment = move(graph, op, option, place)
    cdef index_t i = segment.first, other, reach
    cdef tick_t old
    cdef index_t last = max(rank[op], rank[later], rank[future.link[op].by_machine])
    while i <= last:
        other = order[i]
        old = past.length[other]
        measure(past, other)
        reach = max(rank[future.link[other].by_job], rank[future.link[other].by_machine])
        last = max(last, reach & -<index_t>(past.length[other] != old))
        i += 1
    # Unsigned, a terminal's rank is beyond all others.
    cdef uint32_t first = min(<uint32_t>rank[op], <uint32_t>rank[earlier], <uint32_t>rank[place]), back
    i = segment.last
    while i >= <index_t>first:
        other = order[i]
        old = future.length[other]
        measure(future, other)
        back = min(<uint32_t>rank[past.link[other].by_job], <uint32_t>rank[past.link[other].by_machine])
        first = min(first, back | -<uint32_t>(future.length[other] == old))
        i -= 1
