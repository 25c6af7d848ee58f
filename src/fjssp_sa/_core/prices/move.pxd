# A move at the sweep's front: some of the last operations are lifted off, in thought, and put back in another way.

from libc.math cimport fabsf

from fjssp_sa._core.common.cost cimport Fixed
from fjssp_sa._core.common.crews cimport fits_better
from fjssp_sa._core.common.kinds cimport Linked, RealKind
from fjssp_sa._core.common.lineups cimport may_follow
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.prices.anchor cimport of_neighbors, of_option
from fjssp_sa._core.prices.network cimport (
    assign, by_job, changed_over, delivered, finish, is_movable, join, later, moment_at, setup_before, setup_for,
)
from fjssp_sa._core.prices.pricing cimport exponential
from fjssp_sa._core.prices.state cimport Anchor, Moment, Network, Node, Option, Pricing, Staffing

cdef enum:
    DEEPEST = 12  # operations that a move may lift
    MOST_ROWS = 5 * DEEPEST  # lifting may open three fifths of them, which leaves two for putting back each operation
    MOST_CHARGES = 4 * DEEPEST
    MOST_CREWS = 8  # the quickest, among which a mover chooses


# A machine or an operator that a move touches, between an operation that stays and the first one ahead of the sweep.
cdef struct Row:
    index_t resource
    index_t base
    index_t next
    index_t family  # of its last operation, as the move is timed
    Moment free


cdef struct Mover:
    index_t op
    index_t option
    index_t person  # or NONE for the member of the option's crew who fits best
    Row* row  # of its machine


# The movers are in the order in which they were lifted, the latest first. Those before the cut are put back first.
cdef struct Move:
    int count, cut, n_rows
    bint restaffs  # each mover may take other people on its machine
    Mover movers[DEEPEST]
    Row rows[MOST_ROWS]


# What a move changes, in units of the smoothing: the cost of each arc that leaves it.
cdef struct Delta:
    int count
    index_t nodes[MOST_CHARGES]  # the nodes that those arcs enter. The last stands for any further ones too
    float amounts[MOST_CHARGES]
    float total
    float absolute  # the sum of their absolute values


# Lifting

cdef inline Row* find_row(Move* move, index_t resource) noexcept nogil:
    cdef int i
    for i in range(move.n_rows):
        if move.rows[i].resource == resource:
            return &move.rows[i]
    return NULL


cdef inline Row* row_of(RealKind* kind, Move* move, Network net, index_t resource) noexcept nogil:
    """Without operators, a move asks for each row only once."""
    cdef Row* row = find_row(move, resource) if RealKind is Linked else NULL
    if row:
        return row
    row = &move.rows[move.n_rows]
    move.n_rows += 1
    row.resource, row.base = resource, net.last[resource]
    row.next = net.nodes[row.base].machine_successor
    if RealKind is Linked:
        row.free, row.family = net.nodes[row.base].end, net.nodes[row.base].family
        if resource >= net.shop.n_machines:
            row.next = net.contacts[row.base].operator_successor
    return row


cdef inline bint lift(RealKind* kind, Move* move, Network net, Row* row) noexcept nogil:
    """Take off the row's last operation, and before it all that has been built on it. False if any cannot move."""
    cdef index_t wanted = row.base, op = wanted
    cdef Row* other
    if RealKind is not Linked:
        if not (is_movable(kind, net, op) and move.count < DEEPEST):
            return False
        take_off(move, net, op, row)
        return True
    else:
        while is_movable(kind, net, op) and move.count < DEEPEST and move.n_rows < 3 * DEEPEST - 1:
            row = row_of(kind, move, net, net.contacts[op].machine)
            other = NULL if net.contacts[op].person == NONE else row_of(kind, move, net, net.contacts[op].person)
            if row.base != op or other and other.base != op:
                op = row.base if row.base != op else other.base
                continue
            take_off(move, net, op, row)
            if other:
                other.base = net.contacts[op].operator_predecessor
            if op == wanted:
                return True
            op = wanted
        return False


cdef inline void take_off(Move* move, Network net, index_t op, Row* row) noexcept nogil:
    move.movers[move.count] = Mover(op, net.nodes[op].option, NONE, row)
    move.count += 1
    row.base = net.nodes[op].machine_predecessor


cdef inline Row* begin(RealKind* kind, Move* move, Network net, index_t op) noexcept nogil:
    """Lift the operation that was settled last. Returns its machine's row."""
    move.count, move.cut, move.n_rows, move.restaffs = 0, 1, 0, False
    cdef Row* row = row_of(kind, move, net, net.options[net.nodes[op].option].machine)
    take_off(move, net, op, row)
    if RealKind is Linked and net.contacts[op].person != NONE:
        row_of(kind, move, net, net.contacts[op].person).base = net.contacts[op].operator_predecessor
    return row


cdef inline Mover* in_turn(Move* move, int turn) noexcept nogil:
    """The mover that is put back after so many others."""
    return &move.movers[move.cut - 1 - turn + (move.count if turn >= move.cut else 0)]


# Scoring

cdef inline bint score(RealKind* kind, Move* move, Delta* delta, Network net, Pricing pricing) noexcept nogil:
    """Time the move exactly, and price what follows it. False if it would delay an arrival past its limit."""
    cdef Node* base
    cdef int i
    delta.count, delta.total, delta.absolute = 0, 0, 0
    for i in range(move.n_rows):
        base = &net.nodes[move.rows[i].base]
        move.rows[i].free, move.rows[i].family = base.end, base.family
    for i in range(move.count):
        if not put_back(kind, move, delta, net, pricing, in_turn(move, i)):
            return False
    if RealKind is Linked:
        share_coming_work(move, net, pricing)
    for i in range(move.n_rows - 1, -1, -1):  # a row that gains work is likelier to end the move early
        if move.rows[i].next >= net.size:
            continue
        if RealKind is Linked and move.rows[i].resource >= net.shop.n_machines:
            if not charge_operator(delta, net, pricing, &move.rows[i]):
                return False
        elif not charge_machine(kind, delta, net, pricing, &move.rows[i]):
            return False
    return True


cdef inline bint put_back(
    RealKind* kind, Move* move, Delta* delta, Network net, Pricing pricing, Mover* mover
) noexcept nogil:
    cdef Node* node = &net.nodes[mover.op]
    cdef Option* option = &net.options[mover.option]
    cdef Row* row = mover.row
    cdef Row* person = NULL
    cdef tick_t ready = changed_over(kind, net, option.machine, row.free, row.family, node.family).real
    ready = max(ready, by_job(kind, net, mover.op, mover.option).real)
    if RealKind is Linked:
        if move.restaffs and net.staffing[net.staffing[mover.option].shortest].longer != NONE:
            restaff(move, net, pricing, mover, ready)
            option = &net.options[mover.option]
        if mover.person == NONE:
            mover.person = best_member(move, net, mover.option, ready)
        if mover.person != NONE:
            person = row_of(kind, move, net, mover.person)
            ready = max(ready, person.free.real)
    cdef Moment end = finish(net, option.station, ready, option.duration)
    row.free, row.family = end, node.family
    if RealKind is Linked:
        if person:
            person.free = end
        return charge_successors(delta, net, pricing, mover.op, option.machine, end)
    else:
        if end.real > max(net.nodes[node.job_successor].limit, node.end.real):
            return False
        enter(delta, net, pricing, node.job_successor, node.end.worked, end.worked)
        return True


cdef inline Moment free_from(Move* move, Network net, index_t person) noexcept nogil:
    cdef Row* row = find_row(move, person)
    return row.free if row else net.nodes[net.last[person]].end


cdef inline index_t best_member(Move* move, Network net, index_t option, tick_t ready) noexcept nogil:
    """Of the option's crew, or NONE if it needs nobody."""
    cdef Staffing* crew = &net.staffing[option]
    cdef index_t best = crew.lead, member
    cdef tick_t free, best_free = 0
    for member in range(crew.lead, crew.lead + crew.size if crew.size > 1 else crew.lead):
        free = free_from(move, net, member).real
        if member == crew.lead or fits_better(free, best_free, ready):
            best, best_free = member, free
    return best


cdef inline void restaff(Move* move, Network net, Pricing pricing, Mover* mover, tick_t ready) noexcept nogil:
    """Choose the people on its machine with whom it costs least: by its own end, and by holding up their next work."""
    cdef Node* node = &net.nodes[mover.op]
    cdef index_t option = net.staffing[mover.option].shortest, person, _
    cdef tick_t soonest = moment_at(net, ready).worked - node.end.worked
    cdef float cost, least = 1e37
    cdef Moment free, end
    for _ in range(MOST_CREWS):
        if option == NONE or node.price * exponential(pricing, soonest + net.options[option].duration) >= least:
            return
        person = best_member(move, net, option, ready)
        free = Moment(0, 0) if person == NONE else free_from(move, net, person)
        end = finish(net, net.options[option].station, max(ready, free.real), net.options[option].duration)
        cost = node.price * exponential(pricing, end.worked - node.end.worked)
        cost += 0 if person == NONE else holding_up(move, net, pricing, person, free, end)
        if cost < least:
            least, mover.option, mover.person = cost, option, person
        option = net.staffing[option].longer


cdef inline float holding_up(
    Move* move, Network net, Pricing pricing, index_t person, Moment free, Moment end
) noexcept nogil:
    cdef Row* row = find_row(move, person)
    cdef index_t next = row.next if row else net.contacts[net.last[person]].operator_successor
    if next >= net.size:
        return 0
    return <float>1e20 if end.real > net.nodes[next].limit else cost_of(net, pricing, next, free.worked, end.worked)


cdef inline void share_coming_work(Move* move, Network net, Pricing pricing) noexcept nogil:
    """Within a crew, whoever is free sooner takes over the more pressing of their lists of work."""
    cdef int i, j
    cdef Row* one
    cdef Row* other
    for i in range(move.n_rows):
        one = &move.rows[i]
        for j in range(i + 1, move.n_rows if net.shop.crews.lead[one.resource] != NONE else 0):
            other = &move.rows[j]
            if net.shop.crews.lead[other.resource] == net.shop.crews.lead[one.resource]:
                if (one.free.real > other.free.real) == is_more_pressing(net, pricing, one.next, other.next):
                    one.next, other.next = other.next, one.next


cdef inline bint is_more_pressing(Network net, Pricing pricing, index_t op, index_t other) noexcept nogil:
    if op >= net.size or other >= net.size:
        return op < net.size
    cdef float odds = exponential(pricing, net.nodes[other].ready - net.nodes[op].ready)
    return net.nodes[op].arc_price * odds > net.nodes[other].arc_price


cdef inline bint charge_successors(
    Delta* delta, Network net, Pricing pricing, index_t op, index_t machine, Moment end
) noexcept nogil:
    cdef index_t arc, after
    cdef Moment old, new
    for arc in range(net.shop.arcs.first_out[op], net.shop.arcs.first_out[op + 1]):
        after = net.shop.arcs.target[arc]
        old = delivered(net, op, net.nodes[op].end, net.contacts[op].machine, net.contacts[after].machine)
        new = delivered(net, op, end, machine, net.contacts[after].machine)
        if new.real > max(net.nodes[after].limit, old.real):
            return False
        enter(delta, net, pricing, after, old.worked, new.worked)
    return True


cdef inline bint charge_operator(Delta* delta, Network net, Pricing pricing, Row* row) noexcept nogil:
    cdef Moment old = net.nodes[net.contacts[row.next].operator_predecessor].end
    if row.free.real > max(net.nodes[row.next].limit, old.real):
        return False
    enter(delta, net, pricing, row.next, old.worked, row.free.worked)
    return True


cdef inline bint charge_machine(RealKind* kind, Delta* delta, Network net, Pricing pricing, Row* row) noexcept nogil:
    cdef Node* next = &net.nodes[row.next]
    cdef Node* before = &net.nodes[next.machine_predecessor]
    cdef Moment old = changed_over(kind, net, row.resource, before.end, before.family, next.family), rest
    cdef Moment new = changed_over(kind, net, row.resource, row.free, row.family, next.family)
    if new.real > max(next.limit, old.real):
        return False
    if new.real == old.real:
        return True
    if net.closes:
        if RealKind is Linked:
            rest = later(net.contacts[row.next].by_job, net.nodes[net.contacts[row.next].operator_predecessor].end)
        else:
            rest = by_job(kind, net, row.next, next.option)
        old.worked += lost_to_closing(net, next, later(old, rest))
        new.worked += lost_to_closing(net, next, later(new, rest))
    enter(delta, net, pricing, row.next, old.worked, new.worked)
    return True


cdef inline tick_t lost_to_closing(Network net, Node* node, Moment ready) noexcept nogil:
    """How much more working time than in the sweep before it would take, if it were ready then."""
    cdef Option* option = &net.options[node.option]
    cdef Moment end = finish(net, option.station, ready.real, option.duration)
    return end.worked - ready.worked - (node.end.worked - node.ready)


cdef inline float cost_of(Network net, Pricing pricing, index_t successor, tick_t old, tick_t new) noexcept nogil:
    """Of another time of arrival on one of a node's arcs."""
    cdef Node* node = &net.nodes[successor]
    cdef tick_t ready = node.ready + pricing.drift
    return node.arc_price * (exponential(pricing, new - ready) - exponential(pricing, old - ready))


cdef inline void enter(
    Delta* delta, Network net, Pricing pricing, index_t successor, tick_t old, tick_t new
) noexcept nogil:
    cdef float amount = cost_of(net, pricing, successor, old, new)
    delta.total += amount
    delta.absolute += fabsf(amount)
    if delta.count == MOST_CHARGES:
        delta.amounts[MOST_CHARGES - 1] += amount
    else:
        delta.nodes[delta.count], delta.amounts[delta.count] = successor, amount
        delta.count += 1


cdef inline float added_distance(Move* move, Network net, Anchor anchor) noexcept nogil:
    """How much farther a move that has been scored is from the old plan."""
    cdef index_t last[MOST_ROWS]
    cdef Mover* mover
    cdef Row* row
    cdef Node* node
    cdef float change = 0
    cdef int i
    for i in range(move.n_rows):
        last[i] = move.rows[i].base
    for i in range(move.count):
        mover = in_turn(move, i)
        node = &net.nodes[mover.op]
        change += of_option(anchor, mover.op, mover.option)
        change += of_neighbors(anchor, last[mover.row - &move.rows[0]], mover.op)
        change -= of_option(anchor, mover.op, node.option) + of_neighbors(anchor, node.machine_predecessor, mover.op)
        last[mover.row - &move.rows[0]] = mover.op
    for i in range(move.n_rows):
        row = &move.rows[i]
        if row.resource < net.shop.n_machines:
            change += of_neighbors(anchor, last[i], row.next)
            change -= of_neighbors(anchor, net.nodes[row.next].machine_predecessor, row.next)
    return change


cdef inline bint keeps_lineups(Move* move, Network net) noexcept nogil:
    """Whether all that are pinned to a position still have it, after a move that has been scored."""
    cdef index_t last[MOST_ROWS]
    cdef Mover* mover
    cdef int i
    for i in range(move.n_rows):
        last[i] = move.rows[i].base
    for i in range(move.count):
        mover = in_turn(move, i)
        if not may_follow(net.shop, last[mover.row - &move.rows[0]], mover.op):
            return False
        last[mover.row - &move.rows[0]] = mover.op
    for i in range(move.n_rows):
        if move.rows[i].resource < net.shop.n_machines and not may_follow(net.shop, last[i], move.rows[i].next):
            return False
    return True


cdef inline bint keeps_fixed(Move* move, Network net, const Fixed* fixed) noexcept nogil:
    """Whether those that are not free keep their machines and their order, after a move that has been scored."""
    cdef index_t last[MOST_ROWS]
    cdef Mover* mover
    cdef int i
    for i in range(move.n_rows):
        last[i] = NONE
    for i in range(move.count):
        mover = in_turn(move, i)
        if fixed[mover.op].machine != NONE:
            if fixed[mover.op].machine != mover.row.resource or fixed[mover.op].rank < last[mover.row - &move.rows[0]]:
                return False
            last[mover.row - &move.rows[0]] = fixed[mover.op].rank
    return True


cdef inline tick_t added_cost(Move* move, Network net) noexcept nogil:
    """How much more the options of a move that has been scored cost."""
    cdef tick_t change = 0
    cdef int i
    for i in range(move.count):
        change += net.shop.cost[net.origin[move.movers[i].option]]
        change -= net.shop.cost[net.origin[net.nodes[move.movers[i].op].option]]
    return change


cdef inline tick_t added_setups(Move* move, Network net) noexcept nogil:
    """How much more time a move that has been scored spends on setups."""
    cdef index_t family[MOST_ROWS]
    cdef Mover* mover
    cdef Row* row
    cdef tick_t change = 0
    cdef int i
    for i in range(move.n_rows):
        family[i] = net.nodes[move.rows[i].base].family
    for i in range(move.count):
        mover = in_turn(move, i)
        change += setup_change(net, mover.op, mover.row.resource, family[mover.row - &move.rows[0]])
        family[mover.row - &move.rows[0]] = net.nodes[mover.op].family
    for i in range(move.n_rows):
        row = &move.rows[i]
        if row.resource < net.shop.n_machines and row.next < net.size:
            change += setup_change(net, row.next, row.resource, family[i])
    return change


cdef inline tick_t setup_change(Network net, index_t op, index_t machine, index_t family) noexcept nogil:
    """From the operation's setup to the one that it would have on this machine, after this family."""
    return setup_for(net, machine, family, net.nodes[op].family) - setup_before(net, op)


cdef inline void apply(RealKind* kind, Move* move, Network net) noexcept nogil:
    """Make a move that has been scored."""
    cdef int i
    cdef Mover* mover
    for i in range(move.n_rows):
        net.last[move.rows[i].resource] = move.rows[i].base
    for i in range(move.count):
        mover = in_turn(move, i)
        assign(kind, net, mover.op, mover.option, mover.person)
    for i in range(move.n_rows):
        join(kind, net, move.rows[i].resource, move.rows[i].next)
