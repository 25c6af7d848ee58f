# The moves at a sweep's front. Each is scored by a few products of heads and tails, and applied in constant time.
#
# Only operations that have no settled job successor are moved, so no move can close a cycle, and a schedule stays
# feasible whatever the floating-point numbers say.

from libc.stdint cimport uint64_t

from fjssp_sa._core.common.cost cimport Fixed
from fjssp_sa._core.common.rng cimport next_bits
from fjssp_sa._core.common.shop cimport FlatShop, option_on
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.makespan.path_sums cimport Form, extended, in_gauge
from fjssp_sa._core.makespan.wide cimport gauge_of, wide_t

cdef enum:
    REACH = 4  # how many operations one may overtake in a move
    THRESHOLDS = 256
    CRITICAL_PERCENT = 45  # the chance that a move which touches every path gets the hot threshold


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
    double discount  # exp(-fee of its machine time / smoothing)
    tick_t duration
    index_t machine
    index_t first  # its operation's shortest option


# What the moves of one sweep share. It lives on the stack, so that the compiler can keep it in registers.
cdef struct Front:
    Node* nodes
    const Option* options
    const index_t* position  # in `options`, by the shop's own option
    index_t* last  # by machine, the last operation behind the sweep, or the terminal
    index_t* log  # the operations as they were settled; one that was settled again is in it again
    index_t log_size
    uint64_t rng
    const Fixed* fixed  # by operation, or NULL

    double total  # the weight of all paths, in `gauge`. Its logarithm is the energy
    double least_total  # below this, rounding errors would outweigh it
    wide_t gauge

    # Factors by which a move may raise the total: exp(temperature / smoothing × -ln u) for evenly spaced u.
    # Each is a pair: for ordinary moves, and for critical ones, which are hotter.
    const double (*thresholds)[2]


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
    double luck  # a move that touches more weight than this random share of the total counts as critical


# The graph

cdef inline void link(Node* nodes, index_t op, index_t before) noexcept nogil:
    cdef index_t after = nodes[before].machine_successor
    nodes[op].machine_predecessor, nodes[op].machine_successor = before, after
    nodes[before].machine_successor = nodes[after].machine_predecessor = op


cdef inline void unlink(Node* nodes, index_t op) noexcept nogil:
    cdef index_t before = nodes[op].machine_predecessor, after = nodes[op].machine_successor
    nodes[before].machine_successor, nodes[after].machine_predecessor = after, before


cdef inline void assign(Node* node, const Option* options, index_t option) noexcept nogil:
    node.option, node.machine, node.weight = option, options[option].machine, options[option].weight


cdef inline void settle(Form form, Front* front, index_t op) noexcept nogil:
    """Reschedule one operation, whose predecessors are settled, and put it behind the sweep."""
    cdef Node* node = &front.nodes[op]
    cdef Node* by_job = &front.nodes[node.job_predecessor]
    cdef Node* by_machine = &front.nodes[node.machine_predecessor]
    assert by_machine.slot != NONE
    cdef index_t machine = node.machine
    cdef tick_t end = max(by_job.end, by_machine.end) + front.options[node.option].duration
    node.head, node.end, node.slot = extended(form, node.weight, by_job.head, by_machine.head), end, front.log_size
    front.log[front.log_size] = front.last[machine] = op
    front.log_size += 1


cdef inline bint is_movable(Front* front, Node* node) noexcept nogil:
    """Whether no successor has been built on a settled node. A machine's terminal follows itself, so it never is."""
    return front.nodes[node.job_successor].slot == NONE


# Moves

cdef inline double head_of(Form form, Front* front, Visit* visit, index_t op) noexcept nogil:
    return in_gauge(form, front.nodes[op].head, visit.head_gauge)


cdef inline double tail_of(Form form, Front* front, Visit* visit, index_t op) noexcept nogil:
    return in_gauge(form, front.nodes[op].tail, visit.tail_gauge)


cdef inline double threshold(Front* front, Visit* visit, double touched, uint64_t bits) noexcept nogil:
    """For a move that touches paths of this weight."""
    return front.thresholds[bits % THRESHOLDS][touched > visit.luck]


cdef inline void accept(Front* front, double change) noexcept nogil:
    front.total = max(front.total + change, front.least_total)
    front.least_total = max(front.least_total, 1e-6 * front.total)


cdef inline bint try_machine(Form form, FlatShop shop, Front* front, Visit* visit, uint64_t bits) noexcept nogil:
    """Try another machine: after its last settled operation, before that rival, or in exchange for it."""
    cdef const Option* old = &front.options[visit.node.option]
    cdef uint64_t draw = (bits >> 16) & 0xFFFF  # squared, it favors short options
    cdef index_t op = visit.op, option = old.first + <index_t>((draw * draw * <uint64_t>visit.node.others) >> 32)
    option += option >= visit.node.option
    cdef const Option* new = &front.options[option]
    cdef double allowed = front.total * threshold(front, visit, visit.through, bits >> 8) * new.discount / old.discount

    cdef index_t rival = front.last[new.machine]
    cdef Node* other = &front.nodes[rival]
    cdef double rival_head = head_of(form, front, visit, rival)
    cdef double next_tail = tail_of(form, front, visit, other.machine_successor)
    cdef double closed = visit.machine_head * visit.machine_tail  # across the gap that it leaves
    cdef double removed = visit.through + rival_head * next_tail
    cdef double added = closed + new.weight * (visit.job_head + rival_head) * (visit.job_tail + next_tail)
    if front.total + added - removed < allowed:
        accept(front, added - removed)
        unlink(front.nodes, op)
        link(front.nodes, op, rival)
        assign(visit.node, front.options, option)
        settle(form, front, op)
        return True
    if not is_movable(front, other):
        return False

    cdef index_t place = other.machine_predecessor, exchanged
    cdef double op_head = new.weight * (visit.job_head + head_of(form, front, visit, place))
    cdef double rival_job_head = head_of(form, front, visit, other.job_predecessor)
    cdef double rival_job_tail = tail_of(form, front, visit, other.job_successor)
    removed += rival_head * rival_job_tail
    added = closed + op_head * visit.job_tail
    added += other.weight * (rival_job_head + op_head) * (rival_job_tail + next_tail)
    if not front.total + added - removed < allowed:
        exchanged = option_on(shop, rival, visit.node.machine)
        if exchanged == NONE or not other.others:
            return False
        exchanged = front.position[exchanged]
        rival_head = front.options[exchanged].weight * (rival_job_head + visit.machine_head)
        added = op_head * (visit.job_tail + next_tail) + rival_head * (rival_job_tail + visit.machine_tail)
        allowed *= front.options[exchanged].discount
        if not (front.total + added - removed) * front.options[other.option].discount < allowed:
            return False
        unlink(front.nodes, rival)
        link(front.nodes, rival, op)
        assign(other, front.options, exchanged)
    accept(front, added - removed)
    unlink(front.nodes, op)
    link(front.nodes, op, place)
    assign(visit.node, front.options, option)
    settle(form, front, op)
    settle(form, front, rival)
    return True


cdef inline bint passes_fixed(Front* front, index_t op, index_t place) noexcept nogil:
    """Whether it is fixed, and so is another between this place and its own."""
    cdef index_t other = front.nodes[op].machine_predecessor
    while other != place and front.fixed[other].machine == NONE:
        other = front.nodes[other].machine_predecessor
    return other != place and front.fixed[op].machine != NONE


cdef inline bint try_overtake(Form form, Front* front, Visit* visit, uint64_t bits) noexcept nogil:
    """Try going ahead of the operation before it on its machine, then of two, and so on."""
    cdef Node* node = visit.node
    cdef index_t place = node.machine_predecessor, stop = node.machine_successor, op, _
    cdef double arc = visit.machine_head * node.weight * (visit.job_tail + visit.machine_tail)
    cdef double allowed = front.total * (threshold(front, visit, arc, bits) - 1)
    cdef double removed = visit.through, head = visit.machine_head, job_tail, change
    cdef double tail = visit.machine_tail  # of the first operation that it has overtaken
    cdef double entering = 0  # the paths that enter those operations from their jobs
    cdef Node* other
    for _ in range(REACH):
        other = &front.nodes[place]
        if not is_movable(front, other):
            return False
        job_tail = tail_of(form, front, visit, other.job_successor)
        removed += head * job_tail
        tail = other.weight * (job_tail + tail)
        entering += head_of(form, front, visit, other.job_predecessor) * tail
        place = other.machine_predecessor
        head = head_of(form, front, visit, place)
        change = entering + node.weight * (visit.job_head + head) * (visit.job_tail + tail) - removed
        if change < allowed:
            if front.fixed and passes_fixed(front, visit.op, place):
                return False
            accept(front, change)
            op = visit.op
            unlink(front.nodes, op)
            link(front.nodes, op, place)
            while op != stop:
                settle(form, front, op)
                op = front.nodes[op].machine_successor
            return True
    return False


cdef inline void visit(Form form, FlatShop shop, Front* front, index_t op) noexcept nogil:
    """Settle an operation, after the first of its moves that passes."""
    cdef uint64_t bits = next_bits(&front.rng)
    cdef Node* node = &front.nodes[op]
    cdef Visit at
    node.slot = 0  # no longer ahead of the sweep, so its job predecessor can no longer move
    at.op, at.node = op, node
    at.tail_gauge = gauge_of(node.tail)
    at.head_gauge = front.gauge - at.tail_gauge
    at.job_head = head_of(form, front, &at, node.job_predecessor)
    at.job_tail = tail_of(form, front, &at, node.job_successor)
    at.machine_head = head_of(form, front, &at, node.machine_predecessor)
    at.machine_tail = tail_of(form, front, &at, node.machine_successor)
    at.through = node.weight * (at.job_head + at.machine_head) * (at.job_tail + at.machine_tail)
    at.luck = front.total * (<int>(bits >> 40 | 1) * (100 / 16777216.0 / <double>CRITICAL_PERCENT))
    if not (node.others and try_machine(form, shop, front, &at, bits)) and not try_overtake(form, front, &at, bits):
        settle(form, front, op)
