# When a load can run, given the times that all other work has now: its windows, its arcs, its claims and its hours.

from fjssp_sa._core.common.arcs cimport lag_after, overlaps
from fjssp_sa._core.common.calendar cimport fit_run, open_from, run_reaching
from fjssp_sa._core.common.claims cimport COUNTED, count_claims, service_of
from fjssp_sa._core.common.overlap cimport Work, overlapped_start
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.counts cimport wait_for_units
from fjssp_sa._core.engine.engine cimport (
    LONGEST_WAIT,
    PREDECESSOR,
    Bound,
    Engine,
    Link,
    Node,
    Timing,
    at_least,
    behind,
    from_time,
    is_running,
    is_timed,
    machine_of,
)
from fjssp_sa._core.engine.loads cimport hours_of, leader_of, longest_option, next_chance, next_member
from fjssp_sa._core.engine.queues cimport is_queue, turn_in_queue

cdef enum:
    MOST_CHANCES = 200  # openings that are tried for a load whose members keep different hours


cdef inline bint find_timing(Engine engine, index_t leader, Timing* timing) noexcept nogil:
    """False if the load's members can never run together."""
    cdef index_t longest = longest_option(engine, leader), op = leader
    timing.bound, timing.work, timing.fed = from_time(0), engine.duration[longest], 0
    while op != NONE:
        at_least(&timing.bound, from_time(max(window_opens(engine, op), engine.nodes[op].floor)))
        wait_for_predecessors(engine, op, timing)
        if not wait_for_resources(engine, op, leader, timing):
            return False
        if engine.shop.extended and engine.shop.handover.is_tied[op]:
            keep_longest_wait(engine, op, longest, timing)
        op = next_member(engine, op)
    timing.run = Span(timing.bound.time, max(timing.bound.time + timing.work, timing.fed))
    return keep_hours(engine, leader, longest, timing) if engine.shop.calendar.closes else True


cdef inline tick_t window_opens(Engine engine, index_t op) noexcept nogil:
    if engine.shop.linked:
        return engine.shop.earliest[engine.nodes[op].option]
    return engine.shop.release[engine.shop.job[op]]


cdef inline void wait_for_predecessors(Engine engine, index_t op, Timing* timing) noexcept nogil:
    cdef index_t option = engine.nodes[op].option, arc, before
    cdef tick_t lag, time
    cdef Bound asked
    for arc in range(engine.shop.arcs.first_in[op], engine.shop.arcs.first_in[op + 1]):
        before = engine.shop.arcs.source[arc]
        if not is_timed(engine, before):
            continue
        lag = lag_after(engine.shop.arcs, before, machine_of(engine, before), engine.shop.machine[option])
        time = engine.nodes[before].end + lag
        if overlaps(engine.shop, before):
            time = start_with_overlap(engine, before, lag, Work(engine.shop.station[option], timing.work))
        elif is_running(engine, op):
            timing.fed, time = max(timing.fed, time), engine.nodes[before].start
        asked = behind(engine, before, time, PREDECESSOR, NONE)
        asked.is_uneven = engine.shop.calendar.closes and overlaps(engine.shop, before)
        if is_running(engine, op):  # it has begun, perhaps in one load with its predecessor
            asked.turn = 0
        at_least(&timing.bound, asked)


cdef inline tick_t start_with_overlap(Engine engine, index_t before, tick_t lag, Work receiving) noexcept nogil:
    cdef Node* node = &engine.nodes[before]
    cdef tick_t work = engine.duration[longest_option(engine, leader_of(engine, before))]
    cdef Work sending = Work(engine.shop.station[node.option], work)
    return overlapped_start(engine.shop, before, Span(node.start, node.end), sending, lag, receiving)


cdef inline bint wait_for_resources(Engine engine, index_t op, index_t leader, Timing* timing) noexcept nogil:
    cdef index_t number
    cdef Link* link
    for number in range(op != leader, count_claims(engine.shop, engine.nodes[op].option)):  # a load has one turn
        link = &engine.links[engine.first_link[op] + number]
        if is_queue(engine, link.resource):
            at_least(&timing.bound, turn_in_queue(engine, link))
        elif service_of(engine.shop, link.resource) == COUNTED:
            if not wait_for_units(engine, link, leader, timing.work > 0, &timing.bound):
                return False
    return True


cdef inline void keep_longest_wait(Engine engine, index_t op, index_t longest, Timing* timing) noexcept nogil:
    """An arc that points back in time. Running work has begun, so it neither keeps one nor is held to one."""
    cdef index_t arc, after
    cdef tick_t ends, time
    for arc in range(engine.shop.arcs.first_out[op], engine.shop.arcs.first_out[op + 1]):
        after = engine.shop.arcs.target[arc]
        if after >= engine.shop.n_operations or not is_timed(engine, after):
            continue
        ends = engine.nodes[after].start - engine.shop.handover.max_wait[op]
        if ends > timing.bound.time + timing.work and not (is_running(engine, op) or is_running(engine, after)):
            time = run_reaching(
                engine.shop.calendar, hours_of(engine, longest), Span(timing.bound.time, ends), timing.work
            )
            at_least(&timing.bound, Bound(time, 0, after, NONE, LONGEST_WAIT, time != ends - timing.work))


cdef inline bint keep_hours(Engine engine, index_t leader, index_t longest, Timing* timing) noexcept nogil:
    cdef tick_t time = timing.bound.time, unused
    cdef int _
    for _ in range(MOST_CHANCES):
        timing.run = fit_run(engine.shop.calendar, hours_of(engine, longest), time, timing.work, &unused)
        time = next_chance(engine, leader, longest, timing.run)
        if time == timing.run.start:
            break
    else:
        return False
    if timing.run.start > timing.bound.time:
        timing.bound.turn = 0
    timing.bound.is_uneven |= timing.run.end > timing.bound.time + timing.work
    if timing.fed > timing.run.end:  # it can end while its station is open, or just as that closes
        time = open_from(engine.shop.calendar, engine.shop.station[longest], timing.fed - 1).start
        timing.run.end = max(time, timing.fed)
    return True
