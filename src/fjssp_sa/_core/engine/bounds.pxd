# When a load can run, given the times that all other work has now: its windows, its arcs, its claims and its hours.

from fjssp_sa._core.common.arcs cimport lag_after
from fjssp_sa._core.common.calendar cimport fit_run, open_from, run_reaching
from fjssp_sa._core.common.claims cimport COUNTED, STOCK
from fjssp_sa._core.common.handover cimport earliest_end
from fjssp_sa._core.common.overlap cimport Work, overlapped_start
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.counts cimport wait_for_units
from fjssp_sa._core.engine.engine cimport (
    BLOCKING,
    COUNT,
    LONGEST_WAIT,
    MATERIAL,
    PREDECESSOR,
    QUEUE,
    VIA_LONGEST_WAIT,
    VIA_PREDECESSOR,
    VIA_WINDOW,
    WINDOW,
    Bound,
    Engine,
    Link,
    Node,
    Reason,
    Run,
    Seat,
    Timing,
    at_least,
    is_timed,
    op_before,
)
from fjssp_sa._core.engine.loads cimport leader_of, longest_seat, next_chance, next_member
from fjssp_sa._core.engine.queues cimport is_queue, machine_turn, turn_after

cdef enum:
    MOST_CHANCES = 200  # openings that are tried for a load whose members keep different hours


cdef inline bint find_timing(Engine engine, index_t leader, Timing* timing) noexcept nogil:
    """False if the load's members can never run together."""
    cdef Seat* longest = longest_seat(engine, leader)
    cdef index_t op = leader
    timing.bound, timing.work, timing.fed, timing.turn = Bound(0, NONE, VIA_WINDOW, False), longest.work, 0, 0
    while op != NONE:
        at_least(&timing.bound, Bound(engine.nodes[op].seat.opens, NONE, VIA_WINDOW, False))
        wait_for_predecessors(engine, &engine.nodes[op], timing)
        if not wait_for_resources(engine, op, leader, timing):
            return False
        if engine.nodes[op].has_longest_wait:
            keep_longest_wait(engine, op, longest, timing)
        op = next_member(engine, op)
    timing.run = Span(timing.bound.time, max(timing.bound.time + timing.work, timing.fed))
    if engine.shop.calendar.closes and not keep_hours(engine, leader, longest, timing):
        return False
    if engine.has_instants:
        find_turn(engine, leader, timing)
    return True


cdef inline tick_t window_opens(Engine engine, index_t op, index_t option) noexcept nogil:
    return engine.shop.earliest[option] if engine.shop.linked else engine.shop.release[engine.shop.job[op]]


cdef inline void wait_for_predecessors(Engine engine, Node* node, Timing* timing) noexcept nogil:
    cdef index_t arc, before
    cdef Node* other
    cdef Bound asked
    cdef tick_t lag
    for arc in range(node.first_in, node.stop_in):
        before = engine.shop.arcs.source[arc]
        other = &engine.nodes[before]
        lag = lag_after(engine.shop.arcs, before, other.seat.machine, node.seat.machine)
        asked = Bound(other.run.end + lag, before, VIA_PREDECESSOR, False)
        if other.overlaps and is_timed(engine, before):
            asked.time = start_with_overlap(engine, before, lag, Work(node.seat.hours.station, timing.work))
            asked.is_uneven = engine.shop.calendar.closes
        elif node.is_running:
            timing.fed, asked.time = max(timing.fed, asked.time), other.run.start
        at_least(&timing.bound, asked)


cdef inline tick_t start_with_overlap(Engine engine, index_t before, tick_t lag, Work receiving) noexcept nogil:
    cdef Node* node = &engine.nodes[before]
    cdef Work sending = Work(node.seat.hours.station, longest_seat(engine, leader_of(engine, before)).work)
    return overlapped_start(engine.shop, before, Span(node.run.start, node.run.end), sending, lag, receiving)


cdef inline bint wait_for_resources(Engine engine, index_t op, index_t leader, Timing* timing) noexcept nogil:
    cdef Node* node = &engine.nodes[op]
    cdef index_t via = node.first_link
    cdef Link* link = &engine.links[via]
    if op == leader and is_queue(link):  # a load has one turn
        at_least(&timing.bound, machine_turn(engine, &engine.links[link.before], via, node.seat.setup))
    for via in range(via + is_queue(link), via + node.seat.n_claims):
        link = &engine.links[via]
        if is_queue(link):
            at_least(&timing.bound, turn_after(engine, &engine.links[link.before], via))
        elif link.service == COUNTED and not wait_for_units(engine, via, leader, timing.work > 0, &timing.bound):
            return False
        elif link.service == STOCK and not engine.wait_for_stock(via, leader, &timing.bound):
            return False
    return True


cdef inline void keep_longest_wait(Engine engine, index_t op, Seat* longest, Timing* timing) noexcept nogil:
    """An arc that points back in time. Running work has begun, so it neither keeps one nor is held to one."""
    cdef index_t arc, after
    cdef tick_t ends, time
    for arc in range(engine.nodes[op].first_out, engine.nodes[op].stop_out):
        after = engine.shop.arcs.target[arc]
        ends = earliest_end(engine.shop, op, engine.nodes[after].run.start)
        if ends > timing.bound.time + timing.work and not engine.nodes[after].is_running:
            time = run_reaching(engine.shop.calendar, longest.hours, Span(timing.bound.time, ends), timing.work)
            at_least(&timing.bound, Bound(time, after, VIA_LONGEST_WAIT, time != ends - timing.work))


cdef inline bint keep_hours(Engine engine, index_t leader, Seat* longest, Timing* timing) noexcept nogil:
    cdef tick_t time = timing.bound.time, unused
    cdef int _
    for _ in range(MOST_CHANCES):
        timing.run = fit_run(engine.shop.calendar, longest.hours, time, timing.work, &unused)
        time = next_chance(engine, leader, longest, timing.run) if longest.is_in_oven else timing.run.start
        if engine.shop.has_setting and time == timing.run.start:
            time = engine.chance_to_start(leader, time)
        if time == timing.run.start:
            break
    else:
        return False
    timing.bound.is_uneven |= timing.run.end > timing.bound.time + timing.work
    if timing.fed > timing.run.end:  # it can end while its station is open, or just as that closes
        time = open_from(engine.shop.calendar, longest.hours.station, timing.fed - 1).start
        timing.run.end = max(time, timing.fed)
    return True


cdef inline void find_turn(Engine engine, index_t leader, Timing* timing) noexcept nogil:
    """After all that must go before it and starts at the same instant. Running work may be in one load with those."""
    cdef index_t op = leader, i
    cdef Node* node
    while op != NONE:
        node = &engine.nodes[op]
        for i in range(node.first_in, node.first_in if node.is_running else node.stop_in):
            go_after(engine, engine.shop.arcs.source[i], VIA_PREDECESSOR, timing)
        for i in range(node.first_link + (op != leader), node.first_link + node.seat.n_claims):
            if is_queue(&engine.links[i]):
                go_after(engine, op_before(engine, i), i, timing)
        op = next_member(engine, op)


cdef inline void go_after(Engine engine, index_t before, index_t via, Timing* timing) noexcept nogil:
    cdef Run* run = &engine.nodes[before].run
    if run.start == timing.run.start and run.turn >= timing.turn:
        timing.turn, timing.bound.cause, timing.bound.via = run.turn + 1, before, via


cdef inline Reason reason_of(Engine engine, index_t op) noexcept nogil:
    """For its start."""
    cdef Run* run = &engine.nodes[op].run
    if run.via < 0:
        return WINDOW if run.via == VIA_WINDOW else PREDECESSOR if run.via == VIA_PREDECESSOR else LONGEST_WAIT
    if engine.links[run.via].service == STOCK:
        return MATERIAL
    if engine.links[run.via].service == COUNTED or engine.links[run.via].resource >= engine.shop.n_resources:
        return COUNT
    return QUEUE if run.cause == op_before(engine, run.via) else BLOCKING
