# How late each operation may start. This is the timing run backward, with the agenda's slots mirrored.
#
# These times only guide a search, and the forward timing has the last word. So they take counts, stocks, overlap and
# the hours of setups roughly, and leave setters out.

from fjssp_sa._core.common.arcs cimport lag_after, transport
from fjssp_sa._core.common.calendar cimport before_work, fit_run
from fjssp_sa._core.common.claims cimport COUNTED, DURING_THE_SETUP, STOCK
from fjssp_sa._core.common.overlap cimport share_of
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.agenda cimport clear_agenda, enqueue_slot, next_slot
from fjssp_sa._core.engine.editing cimport set_floor
from fjssp_sa._core.engine.engine cimport Engine, Link, Node, Seat, is_placed, op_before
from fjssp_sa._core.engine.loads cimport leader_of, longest_seat, next_member
from fjssp_sa._core.engine.queues cimport is_queue

cdef enum:
    MOST_PASSES = 12  # over the operations. Couplings take a few, and a rough rule could take any number


cdef inline void find_slack(Engine engine, const tick_t* completion, tick_t makespan) noexcept nogil:
    """For a plan in which each job is complete by its time, and all work by the makespan. None is less than zero."""
    cdef index_t op
    cdef Span* slack
    for op in range(engine.shop.n_operations):
        slack = &engine.slack[op]
        slack.start = slack.end = min(completion[engine.shop.job[op]], makespan) if completion else makespan
        if engine.shop.has_windows:
            slack.start = min(slack.start, engine.shop.windows.latest_start[op])
            slack.end = min(slack.end, engine.shop.windows.latest_end[op])
        if is_placed(engine, op):
            enqueue_slot(engine, mirrored(engine, engine.nodes[op].seat.slot), True)
    pass_back(engine, False)


cdef inline void make_room(Engine engine, index_t op, tick_t start) noexcept nogil:
    """Lower the floors of all that keeps an operation from starting at this time. `settle` must follow."""
    cdef index_t i, count
    limit(engine, op, Span(start, engine.nodes[op].run.end), True)
    pass_back(engine, True)
    count, engine.n_raised = engine.n_raised, 0
    for i in range(count):
        op = engine.pulled[i]
        if engine.slack[op].start < engine.nodes[op].seat.floor:
            set_floor(engine, op, engine.slack[op].start)


cdef inline index_t mirrored(Engine engine, index_t slot) noexcept nogil:
    return engine.n_slots - 1 - slot


cdef inline void pass_back(Engine engine, bint pulls) noexcept nogil:
    """If it `pulls`, only the operations that are asked to start sooner than they do take part."""
    cdef index_t slot, _
    for _ in range(MOST_PASSES * engine.shop.n_operations):
        slot = next_slot(engine)
        if slot == NONE:
            return
        engine.effort += 1
        limit_earlier_work(engine, leader_of(engine, engine.by_slot[mirrored(engine, slot)]), pulls)
    clear_agenda(engine)


cdef inline void limit(Engine engine, index_t op, Span latest, bint pulls) noexcept nogil:
    """The operation, which may be NONE or out of the plan, must start and end by these times."""
    cdef Node* node = &engine.nodes[op]
    cdef Span* slack = &engine.slack[op]
    if not is_placed(engine, op):
        return
    if pulls and not take_part(engine, op, latest):
        return
    if not pulls:
        latest = Span(max(latest.start, node.run.start), max(latest.end, node.run.end))
    enqueue_slot(engine, mirrored(engine, node.seat.slot), (latest.start < slack.start) | (latest.end < slack.end))
    slack.start, slack.end = min(slack.start, latest.start), min(slack.end, latest.end)


cdef inline bint take_part(Engine engine, index_t op, Span latest) noexcept nogil:
    """In a pull, with all its load, if it must. `n_raised` counts those that do."""
    cdef Node* node = &engine.nodes[op]
    if node.pulled == engine.round:
        return latest.start >= 0 and latest.end >= 0
    if latest.start >= node.run.start and latest.end >= node.run.end:
        return False
    op = leader_of(engine, op)
    while op != NONE:
        engine.nodes[op].pulled, engine.slack[op] = engine.round, Span(node.run.start, node.run.end)
        engine.pulled[engine.n_raised] = op
        engine.n_raised += 1
        op = next_member(engine, op)
    return True


cdef inline void start_by(Engine engine, index_t op, tick_t time, bint pulls) noexcept nogil:
    limit(engine, op, Span(time, engine.latest), pulls)


cdef inline void end_by(Engine engine, index_t op, tick_t time, bint pulls) noexcept nogil:
    limit(engine, op, Span(engine.latest, time), pulls)


cdef inline void limit_earlier_work(Engine engine, index_t leader, bint pulls) noexcept nogil:
    """Work out a load's latest run, and pass it on to all that could push it."""
    cdef Seat* longest = longest_seat(engine, leader)
    cdef Span latest = engine.slack[leader]
    cdef index_t op = next_member(engine, leader)
    while op != NONE:
        latest = Span(min(latest.start, engine.slack[op].start), min(latest.end, engine.slack[op].end))
        op = next_member(engine, op)
    if not longest.hours.may_pause:
        latest.end = min(latest.end, latest.start + longest.work)
    latest.start = min(latest.start, latest_start(engine, longest, latest.end))
    latest.start = max(latest.start, 0 if pulls else engine.nodes[leader].run.start)
    if not longest.hours.may_pause:
        latest.end = latest.start + longest.work
    op = leader
    while op != NONE:
        engine.slack[op] = latest
        limit_along_arcs(engine, op, latest, pulls)
        limit_along_claims(engine, op, latest.start, pulls)
        op = next_member(engine, op)


cdef inline tick_t latest_start(Engine engine, Seat* seat, tick_t end) noexcept nogil:
    """Of a run that ends by this time. A calendar only looks ahead, so this steps back until it finds one that does."""
    cdef tick_t start = end - seat.work, step = seat.work + 1, clear, latest
    if not engine.shop.calendar.closes or start < 0:
        return start
    while fit_run(engine.shop.calendar, seat.hours, start, seat.work, &clear).end > end:
        if start == 0:
            return start
        start, step = max(start - step, 0), 4 * step
    if start == end - seat.work:
        return start
    if seat.hours.may_pause:
        return before_work(engine.shop.calendar, seat.hours.station, Span(start, end), seat.work)
    while True:
        latest = min(clear, end) - seat.work
        if clear >= end or fit_run(engine.shop.calendar, seat.hours, clear + 1, seat.work, &clear).end > end:
            return latest


cdef inline void limit_along_arcs(Engine engine, index_t op, Span latest, bint pulls) noexcept nogil:
    cdef Node* node = &engine.nodes[op]
    cdef index_t arc, other
    cdef tick_t lag
    for arc in range(node.first_in, node.stop_in):
        other = engine.shop.arcs.source[arc]
        lag = lag_after(engine.shop.arcs, other, engine.nodes[other].seat.machine, node.seat.machine)
        if engine.nodes[other].overlaps:
            lag += share_of(engine.shop, other, min(engine.nodes[other].seat.work, node.seat.work))
            limit(engine, other, Span(latest.start - lag, latest.end - lag), pulls)
        else:
            end_by(engine, other, latest.start - lag, pulls)
    for arc in range(node.first_out, node.stop_out if node.has_longest_wait else 0):
        start_by(engine, engine.shop.arcs.target[arc], latest.end + engine.shop.handover.max_wait[op], pulls)


cdef inline void limit_along_claims(Engine engine, index_t op, tick_t start, bint pulls) noexcept nogil:
    cdef Node* node = &engine.nodes[op]
    cdef Link* link = &engine.links[node.first_link]
    cdef index_t number
    if is_queue(link) and not node.seat.joins:
        leave_by(engine, op_before(engine, node.first_link), start - node.seat.setup, pulls)
    for number in range(node.first_link + is_queue(link), node.first_link + node.seat.n_claims):
        if is_queue(&engine.links[number]):
            end_by(engine, op_before(engine, number), start, pulls)
        elif engine.links[number].service == STOCK:
            if node.run.via == number:
                end_by(engine, node.run.cause, start, pulls)
        elif engine.links[number].service == COUNTED and engine.links[number].phase != DURING_THE_SETUP:
            if engine.links[engine.links[number].before].phase != DURING_THE_SETUP:
                start_by(engine, op_before(engine, number), start, pulls)
            if node.run.via == number and engine.nodes[node.run.cause].run.end <= node.run.start:
                end_by(engine, node.run.cause, start, pulls)


cdef inline void leave_by(Engine engine, index_t last, tick_t time, bint pulls) noexcept nogil:
    """The load of which this is the last member, or NONE, must be off its machine by then."""
    cdef index_t op = leader_of(engine, last), arc
    end_by(engine, last, time, pulls)
    while op != NONE:
        for arc in range(engine.nodes[op].first_out, engine.nodes[op].stop_out if engine.nodes[op].blocks else 0):
            if engine.nodes[op].is_tank:
                end_by(engine, engine.shop.arcs.target[arc], time, pulls)
            else:
                start_by(engine, engine.shop.arcs.target[arc], time + carrying(engine, op, arc), pulls)
        op = next_member(engine, op)


cdef inline tick_t carrying(Engine engine, index_t op, index_t arc) noexcept nogil:
    """The transport along an arc that leaves it."""
    if not engine.shop.arcs.has_transport:
        return 0
    cdef index_t goal = engine.nodes[engine.shop.arcs.target[arc]].seat.machine
    return transport(engine.shop, engine.nodes[op].seat.machine, goal)
