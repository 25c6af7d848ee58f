# A move at the sweep's front: some of the last operations are lifted off, in thought, and put back in another way.

from libc.math cimport fabsf

from fjssp_sa._core.common.crews cimport fits_better
from fjssp_sa._core.common.kinds cimport Linked, RealKind
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.prices.anchor cimport of_neighbors, of_option
from fjssp_sa._core.prices.network cimport (
    assign, by_job, changed_over, delivered, finish, is_movable, join, later, moment_at,
)
from fjssp_sa._core.prices.pricing cimport exponential
from fjssp_sa._core.prices.state cimport Anchor, Moment, Network, Node, Option, Pricing, Staffing

cdef enum:
    DEEPEST = 12  # operations that a move may lift
    MOST_ROWS = 5 * DEEPEST  # lifting may open three fifths of them, which leaves two for putting back each operation
    MOST_PAYERS = 4 * DEEPEST
    MOST_CREWS = 8  # the quickest, among which a piece chooses


# A machine or an operator that a move touches, between an operation that stays and the first one ahead of the sweep.
cdef struct Row:
    index_t resource
    index_t base
    index_t next
    index_t family  # of its last operation, as the move is timed
    Moment free


cdef struct Piece:
    index_t op
    index_t option
    index_t person  # or NONE for the member of the option's crew who fits best
    Row* row  # of its machine


# The pieces are in the order in which they were lifted, the latest first. Those before the cut are put back first.
cdef struct Draft:
    int count, cut, n_rows
    bint restaffs  # each piece may take other people on its machine
    Piece pieces[DEEPEST]
    Row rows[MOST_ROWS]


# What a move changes, in units of the smoothing: the cost of each arc that leaves it.
cdef struct Bill:
    int count
    index_t payers[MOST_PAYERS]  # the nodes that those arcs enter. The last stands for any further ones too
    float amounts[MOST_PAYERS]
    float total
    float turnover  # the sum of their absolute values


# Lifting

cdef inline Row* find_row(Draft* draft, index_t resource) noexcept nogil:
    cdef int i
    for i in range(draft.n_rows):
        if draft.rows[i].resource == resource:
            return &draft.rows[i]
    return NULL


cdef inline Row* row_of(RealKind* kind, Draft* draft, Network net, index_t resource) noexcept nogil:
    """Without operators, a move asks for each row only once."""
    cdef Row* row = find_row(draft, resource) if RealKind is Linked else NULL
    if row:
        return row
    row = &draft.rows[draft.n_rows]
    draft.n_rows += 1
    row.resource, row.base = resource, net.last[resource]
    row.next = net.nodes[row.base].machine_successor
    if RealKind is Linked:
        row.free, row.family = net.nodes[row.base].end, net.nodes[row.base].family
        if resource >= net.shop.n_machines:
            row.next = net.ties[row.base].operator_successor
    return row


cdef inline bint lift(RealKind* kind, Draft* draft, Network net, Row* row) noexcept nogil:
    """Take off the row's last operation, and before it all that has been built on it. False if any cannot move."""
    cdef index_t wanted = row.base, op = wanted
    cdef Row* other
    if RealKind is not Linked:
        if not (is_movable(kind, net, op) and draft.count < DEEPEST):
            return False
        take_off(draft, net, op, row)
        return True
    else:
        while is_movable(kind, net, op) and draft.count < DEEPEST and draft.n_rows < 3 * DEEPEST - 1:
            row = row_of(kind, draft, net, net.ties[op].machine)
            other = NULL if net.ties[op].person == NONE else row_of(kind, draft, net, net.ties[op].person)
            if row.base != op or other and other.base != op:
                op = row.base if row.base != op else other.base
                continue
            take_off(draft, net, op, row)
            if other:
                other.base = net.ties[op].operator_predecessor
            if op == wanted:
                return True
            op = wanted
        return False


cdef inline void take_off(Draft* draft, Network net, index_t op, Row* row) noexcept nogil:
    draft.pieces[draft.count] = Piece(op, net.nodes[op].option, NONE, row)
    draft.count += 1
    row.base = net.nodes[op].machine_predecessor


cdef inline Row* begin(RealKind* kind, Draft* draft, Network net, index_t op) noexcept nogil:
    """Lift the operation that was settled last. Returns its machine's row."""
    draft.count, draft.cut, draft.n_rows, draft.restaffs = 0, 1, 0, False
    cdef Row* row = row_of(kind, draft, net, net.options[net.nodes[op].option].machine)
    take_off(draft, net, op, row)
    if RealKind is Linked and net.ties[op].person != NONE:
        row_of(kind, draft, net, net.ties[op].person).base = net.ties[op].operator_predecessor
    return row


cdef inline Piece* in_turn(Draft* draft, int turn) noexcept nogil:
    """The piece that is put back after so many others."""
    return &draft.pieces[draft.cut - 1 - turn + (draft.count if turn >= draft.cut else 0)]


# Scoring

cdef inline bint score(RealKind* kind, Draft* draft, Bill* bill, Network net, Pricing pricing) noexcept nogil:
    """Time the move exactly, and bill what follows it. False if it would put an arrival off past its limit."""
    cdef Node* base
    cdef int i
    bill.count, bill.total, bill.turnover = 0, 0, 0
    for i in range(draft.n_rows):
        base = &net.nodes[draft.rows[i].base]
        draft.rows[i].free, draft.rows[i].family = base.end, base.family
    for i in range(draft.count):
        if not put_back(kind, draft, bill, net, pricing, in_turn(draft, i)):
            return False
    if RealKind is Linked:
        share_coming_work(draft, net, pricing)
    for i in range(draft.n_rows - 1, -1, -1):  # a row that gains work is likelier to end the move early
        if draft.rows[i].next >= net.size:
            continue
        if RealKind is Linked and draft.rows[i].resource >= net.shop.n_machines:
            if not bill_operator(bill, net, pricing, &draft.rows[i]):
                return False
        elif not bill_machine(kind, bill, net, pricing, &draft.rows[i]):
            return False
    return True


cdef inline bint put_back(
    RealKind* kind, Draft* draft, Bill* bill, Network net, Pricing pricing, Piece* piece
) noexcept nogil:
    cdef Node* node = &net.nodes[piece.op]
    cdef Option* option = &net.options[piece.option]
    cdef Row* row = piece.row
    cdef Row* person = NULL
    cdef tick_t ready = changed_over(kind, net, option.machine, row.free, row.family, node.family).real
    ready = max(ready, by_job(kind, net, piece.op, piece.option).real)
    if RealKind is Linked:
        if draft.restaffs and net.staffing[net.staffing[piece.option].shortest].longer != NONE:
            restaff(draft, net, pricing, piece, ready)
            option = &net.options[piece.option]
        if piece.person == NONE:
            piece.person = best_member(draft, net, piece.option, ready)
        if piece.person != NONE:
            person = row_of(kind, draft, net, piece.person)
            ready = max(ready, person.free.real)
    cdef Moment end = finish(net, option.station, ready, option.duration)
    row.free, row.family = end, node.family
    if RealKind is Linked:
        if person:
            person.free = end
        return bill_successors(bill, net, pricing, piece.op, option.machine, end)
    else:
        if end.real > max(net.nodes[node.job_successor].limit, node.end.real):
            return False
        enter(bill, net, pricing, node.job_successor, node.end.worked, end.worked)
        return True


cdef inline Moment free_from(Draft* draft, Network net, index_t person) noexcept nogil:
    cdef Row* row = find_row(draft, person)
    return row.free if row else net.nodes[net.last[person]].end


cdef inline index_t best_member(Draft* draft, Network net, index_t option, tick_t ready) noexcept nogil:
    """Of the option's crew, or NONE if it needs nobody."""
    cdef Staffing* crew = &net.staffing[option]
    cdef index_t best = crew.lead, member
    cdef tick_t free, best_free = 0
    for member in range(crew.lead, crew.lead + crew.size if crew.size > 1 else crew.lead):
        free = free_from(draft, net, member).real
        if member == crew.lead or fits_better(free, best_free, ready):
            best, best_free = member, free
    return best


cdef inline void restaff(Draft* draft, Network net, Pricing pricing, Piece* piece, tick_t ready) noexcept nogil:
    """Choose the people on its machine with whom it costs least: by its own end, and by holding up their next work."""
    cdef Node* node = &net.nodes[piece.op]
    cdef index_t option = net.staffing[piece.option].shortest, person, _
    cdef tick_t soonest = moment_at(net, ready).worked - node.end.worked
    cdef float cost, least = 1e37
    cdef Moment free, end
    for _ in range(MOST_CREWS):
        if option == NONE or node.price * exponential(pricing, soonest + net.options[option].duration) >= least:
            return
        person = best_member(draft, net, option, ready)
        free = Moment(0, 0) if person == NONE else free_from(draft, net, person)
        end = finish(net, net.options[option].station, max(ready, free.real), net.options[option].duration)
        cost = node.price * exponential(pricing, end.worked - node.end.worked)
        cost += 0 if person == NONE else holding_up(draft, net, pricing, person, free, end)
        if cost < least:
            least, piece.option, piece.person = cost, option, person
        option = net.staffing[option].longer


cdef inline float holding_up(
    Draft* draft, Network net, Pricing pricing, index_t person, Moment free, Moment end
) noexcept nogil:
    cdef Row* row = find_row(draft, person)
    cdef index_t next = row.next if row else net.ties[net.last[person]].operator_successor
    if next >= net.size:
        return 0
    return <float>1e20 if end.real > net.nodes[next].limit else cost_of(net, pricing, next, free.worked, end.worked)


cdef inline void share_coming_work(Draft* draft, Network net, Pricing pricing) noexcept nogil:
    """Within a crew, whoever is free sooner takes over the more pressing of their lists of work."""
    cdef int i, j
    cdef Row* one
    cdef Row* other
    for i in range(draft.n_rows):
        one = &draft.rows[i]
        for j in range(i + 1, draft.n_rows if net.shop.crews.lead[one.resource] != NONE else 0):
            other = &draft.rows[j]
            if net.shop.crews.lead[other.resource] == net.shop.crews.lead[one.resource]:
                if (one.free.real > other.free.real) == is_more_pressing(net, pricing, one.next, other.next):
                    one.next, other.next = other.next, one.next


cdef inline bint is_more_pressing(Network net, Pricing pricing, index_t op, index_t other) noexcept nogil:
    if op >= net.size or other >= net.size:
        return op < net.size
    cdef float odds = exponential(pricing, net.nodes[other].ready - net.nodes[op].ready)
    return net.nodes[op].arc_price * odds > net.nodes[other].arc_price


cdef inline bint bill_successors(
    Bill* bill, Network net, Pricing pricing, index_t op, index_t machine, Moment end
) noexcept nogil:
    cdef index_t arc, after
    cdef Moment old, new
    for arc in range(net.shop.arcs.first_out[op], net.shop.arcs.first_out[op + 1]):
        after = net.shop.arcs.target[arc]
        old = delivered(net, op, net.nodes[op].end, net.ties[op].machine, net.ties[after].machine)
        new = delivered(net, op, end, machine, net.ties[after].machine)
        if new.real > max(net.nodes[after].limit, old.real):
            return False
        enter(bill, net, pricing, after, old.worked, new.worked)
    return True


cdef inline bint bill_operator(Bill* bill, Network net, Pricing pricing, Row* row) noexcept nogil:
    cdef Moment old = net.nodes[net.ties[row.next].operator_predecessor].end
    if row.free.real > max(net.nodes[row.next].limit, old.real):
        return False
    enter(bill, net, pricing, row.next, old.worked, row.free.worked)
    return True


cdef inline bint bill_machine(RealKind* kind, Bill* bill, Network net, Pricing pricing, Row* row) noexcept nogil:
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
            rest = later(net.ties[row.next].by_job, net.nodes[net.ties[row.next].operator_predecessor].end)
        else:
            rest = net.nodes[next.job_predecessor].end
        old.worked += lost_to_closing(net, next, later(old, rest))
        new.worked += lost_to_closing(net, next, later(new, rest))
    enter(bill, net, pricing, row.next, old.worked, new.worked)
    return True


cdef inline tick_t lost_to_closing(Network net, Node* node, Moment ready) noexcept nogil:
    """How much more working time than in the sweep before it would take, if it were ready then."""
    cdef Option* option = &net.options[node.option]
    cdef Moment end = finish(net, option.station, ready.real, option.duration)
    return end.worked - ready.worked - (node.end.worked - node.ready)


cdef inline float cost_of(Network net, Pricing pricing, index_t payer, tick_t old, tick_t new) noexcept nogil:
    """Of another time of arrival on one of a node's arcs."""
    cdef Node* node = &net.nodes[payer]
    cdef tick_t ready = node.ready + pricing.drift
    return node.arc_price * (exponential(pricing, new - ready) - exponential(pricing, old - ready))


cdef inline void enter(Bill* bill, Network net, Pricing pricing, index_t payer, tick_t old, tick_t new) noexcept nogil:
    cdef float amount = cost_of(net, pricing, payer, old, new)
    bill.total += amount
    bill.turnover += fabsf(amount)
    if bill.count == MOST_PAYERS:
        bill.amounts[MOST_PAYERS - 1] += amount
    else:
        bill.payers[bill.count], bill.amounts[bill.count] = payer, amount
        bill.count += 1


cdef inline float straying(Draft* draft, Network net, Anchor anchor) noexcept nogil:
    """How much farther a move that has been scored is from the old plan."""
    cdef index_t last[MOST_ROWS]
    cdef Piece* piece
    cdef Row* row
    cdef Node* node
    cdef float change = 0
    cdef int i
    for i in range(draft.n_rows):
        last[i] = draft.rows[i].base
    for i in range(draft.count):
        piece = in_turn(draft, i)
        node = &net.nodes[piece.op]
        change += of_option(anchor, piece.op, piece.option)
        change += of_neighbors(anchor, last[piece.row - &draft.rows[0]], piece.op)
        change -= of_option(anchor, piece.op, node.option) + of_neighbors(anchor, node.machine_predecessor, piece.op)
        last[piece.row - &draft.rows[0]] = piece.op
    for i in range(draft.n_rows):
        row = &draft.rows[i]
        if row.resource < net.shop.n_machines:
            change += of_neighbors(anchor, last[i], row.next)
            change -= of_neighbors(anchor, net.nodes[row.next].machine_predecessor, row.next)
    return change


cdef inline void apply(RealKind* kind, Draft* draft, Network net) noexcept nogil:
    """Make a move that has been scored."""
    cdef int i
    cdef Piece* piece
    for i in range(draft.n_rows):
        net.last[draft.rows[i].resource] = draft.rows[i].base
    for i in range(draft.count):
        piece = in_turn(draft, i)
        assign(kind, net, piece.op, piece.option, piece.person)
    for i in range(draft.n_rows):
        join(kind, net, draft.rows[i].resource, draft.rows[i].next)
