# Finding an operation's earliest slot, under every constraint.
#
# What is placed never shifts. An operation goes into the earliest gap that holds it: after those of its predecessors
# that are placed, and in time for those of its successors that are. So any part of a plan can stay while the rest is
# planned again.
#
# An operation must start before whatever follows it, on a resource or in its job, even if it takes no time. Sorting by
# start, and then by who came first, therefore always gives an order that the other kernels can load.

from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.arcs cimport arrival, lag_after, overlaps
from fjssp_sa._core.common.calendar cimport fit, start_reaching
from fjssp_sa._core.common.lines cimport ahead_in_line, has_lines
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport MOST_NEEDS, Claim, Engine, Gap, Slot
from fjssp_sa._core.engine.gaps cimport find_gap
from fjssp_sa._core.engine.loads cimport can_join, is_shared, most_work, work_of
from fjssp_sa._core.engine.overlap cimport first_arrival
from fjssp_sa._core.engine.timeline cimport last_end, measure, set_up
from fjssp_sa._core.engine.tools cimport tools_free_from


cdef inline int count_needs(Engine engine, index_t option) noexcept nogil:
    cdef int count = 1
    while count < engine.shop.needs.shape[1] and engine.shop.needs[option, count] != NONE:
        count += 1
    return count


cdef inline Span time_allowed(Engine engine, index_t op, index_t option) noexcept nogil:
    """The earliest start and the latest end that the operation's placed predecessors and successors leave it."""
    cdef Span allowed = Span(0, INT64_MAX)
    cdef index_t arc, after
    if engine.shop.extended and engine.shop.handover.has_overlap:
        allowed.start = first_arrival(engine, op, option, most_work(engine, option))
    else:
        allowed.start = arrival(engine.shop, op, option, &engine.end[0], &engine.machine[0])
    if has_lines(engine.shop):
        allowed = behind_line(engine, op, engine.shop.machine[option], allowed)
    for arc in range(engine.shop.arcs.first_out[op], engine.shop.arcs.first_out[op + 1]):
        after = engine.shop.arcs.target[arc]
        if after < engine.shop.n_operations and engine.option[after] != NONE:
            allowed = in_time_for(engine, op, option, after, allowed)
    return allowed


cdef inline Span behind_line(Engine engine, index_t op, index_t machine, Span allowed) noexcept nogil:
    """This holds as long as the lines are placed first, and then only shifted."""
    cdef index_t ahead = ahead_in_line(engine.shop, op, machine)
    if ahead >= engine.shop.n_operations:
        return allowed
    if engine.option[ahead] == NONE:
        return Span(allowed.start, NONE)
    cdef tick_t turn = engine.claims[ahead].start if is_shared(engine, machine) else engine.end[ahead]
    return Span(max(allowed.start, turn), allowed.end)


cdef inline Span in_time_for(Engine engine, index_t op, index_t option, index_t after, Span allowed) noexcept nogil:
    """With overlap this is only a rough limit, and `keeps_ties` has the last word."""
    cdef tick_t lag = lag_after(engine.shop.arcs, op, engine.shop.machine[option], engine.machine[after])
    cdef tick_t next_start = engine.claims[after].start
    if engine.shop.extended and engine.shop.handover.max_wait[op] < next_start:
        allowed.start = start_reaching(
            engine.shop, option, Span(allowed.start, next_start - engine.shop.handover.max_wait[op])
        )
    if overlaps(engine.shop, op):
        return Span(allowed.start, min(allowed.end, engine.end[after] - lag))
    lag += lag == 0 and engine.shop.duration[option] == 0  # it must start sooner
    return Span(allowed.start, min(allowed.end, next_start - lag))


cdef inline bint earliest_slot(
    Engine engine, index_t op, index_t option, Span allowed, bint fill_gaps, Slot* slot
) noexcept nogil:
    """False if there is none in the time allowed. The machine and the tools are asked in turn, until they agree."""
    cdef tick_t ready = allowed.start, latest = allowed.end, duration = engine.shop.duration[option]
    cdef bint is_oven = engine.shop.extended and engine.shop.capacity[engine.shop.machine[option]] > 0
    if is_oven and allowed.start + duration <= latest:
        allowed.end = INT64_MAX  # a load that it can join may end in time, where a new one does not
    if is_oven and engine.shop.handover.has_overlap:  # and a longer one may start sooner
        allowed.start = max(ready, first_arrival(engine, op, option, duration))
    while earliest_run(engine, op, option, allowed, fill_gaps, slot):  # in one place, so that it is inlined
        if not engine.shop.extended:
            return True
        if is_oven:
            join_load(engine, op, ready, fill_gaps, slot)
        ready = allowed.start = tools_free_from(engine, op, slot.span, duration)
        if allowed.start == slot.span.start or slot.span.end > latest:
            return slot.span.end <= latest
    return False


cdef inline void join_load(Engine engine, index_t op, tick_t ready, bint fill_gaps, Slot* slot) noexcept nogil:
    """Change a slot for a new load to the first load before it that the operation can join, if there is any."""
    cdef index_t leader = slot.before[0]
    cdef Span run
    while leader < engine.terminals and engine.claims[leader].start >= ready:
        run = Span(engine.claims[leader].start, engine.end[leader])
        if can_join(engine, op, slot.option, leader) and is_ready_for(engine, op, slot.option, leader):
            if count_needs(engine, slot.option) == 1 or find_operator(engine, run, fill_gaps, slot):
                slot.span, slot.before[0] = run, leader
        leader = engine.claims[leader].before if fill_gaps else engine.terminals


cdef inline bint is_ready_for(Engine engine, index_t op, index_t option, index_t leader) noexcept nogil:
    """Whether the operation has its tools for all of a load, and enough of any lot that is sent ahead."""
    cdef Span run = Span(engine.claims[leader].start, engine.end[leader])
    if engine.shop.handover.has_overlap and first_arrival(engine, op, option, work_of(engine, leader)) > run.start:
        return False
    return tools_free_from(engine, op, run, 0) == run.start


cdef inline bint find_operator(Engine engine, Span run, bint fill_gaps, Slot* slot) noexcept nogil:
    """Whether the slot's operator is free for the whole run. If so, note which claim of theirs it would follow."""
    cdef index_t person = engine.shop.needs[slot.option, 1], after = engine.terminals + person
    cdef Gap* gap
    if last_end(engine, person) > run.start:
        gap = find_gap(engine.index, person, Span(run.end, run.end), 0) if fill_gaps else NULL
        if gap == NULL or gap.start > run.start:
            return False
        after = gap.after
    slot.before[1] = engine.claims[after].before
    return True


cdef inline bint earliest_run(
    Engine engine, index_t op, index_t option, Span allowed, bint fill_gaps, Slot* slot
) noexcept nogil:
    """Find the option's earliest run in gaps that its machine and its operator have. False if none is in time.

    Each resource offers its first gap that might do. If the run does not fit one of them, that resource offers its
    next. After its last gap, or without `fill_gaps`, it offers the time after all its work.
    """
    cdef const index_t* resources = &engine.shop.needs[option, 0]
    cdef tick_t duration = engine.shop.duration[option], free
    cdef int count = count_needs(engine, option), need
    cdef Gap* gaps[MOST_NEEDS]
    cdef Gap* gap
    cdef Span ending = Span(allowed.start + duration, allowed.end)
    if ending.start > ending.end:
        return False
    slot.option = option
    for need in range(count):
        gaps[need] = find_gap(engine.index, resources[need], ending, duration) if fill_gaps else NULL
        if free_in(engine, resources[need], gaps[need]) + duration > allowed.end:
            return False
    while True:
        free = allowed.start
        for need in range(count):
            free = max(free, free_in(engine, resources[need], gaps[need]))
        if free + duration > allowed.end:
            return False
        need = first_closed(gaps, count, Span(free, free + duration))
        if need == NONE:  # the gaps overlap for long enough, but for setups and closed time
            need = 0
            if fits_on_machine(engine, op, slot, free, gaps[0]):
                need = first_closed(gaps, count, slot.span)
                if need == NONE or slot.span.end > allowed.end:
                    break
                free = slot.span.end - duration  # no later gap lets it end sooner
            measure(engine, resources[need], gaps[need])
        ending.start = max(gaps[need].end + 1, free + duration)
        gaps[need] = find_gap(engine.index, resources[need], ending, duration)
    for need in range(count):
        gap = gaps[need]
        slot.before[need] = engine.claims[gap.after if gap else engine.terminals + resources[need]].before
    return slot.span.end <= allowed.end


cdef inline tick_t free_in(Engine engine, index_t resource, Gap* gap) noexcept nogil:
    return gap.start if gap else last_end(engine, resource)


cdef inline int first_closed(Gap** gaps, int count, Span run) noexcept nogil:
    """The first of the gaps that ends too soon for the run, or NONE."""
    cdef int need
    for need in range(count):
        if gaps[need] and not run.start < gaps[need].end >= run.end:
            return need
    return NONE


cdef inline bint fits_on_machine(Engine engine, index_t op, Slot* slot, tick_t free, Gap* gap) noexcept nogil:
    """Time the slot from `free` on. Whether the machine's gap holds the run, and the setups on both its sides."""
    cdef index_t machine = engine.shop.machine[slot.option], family = engine.shop.family[op]
    cdef tick_t duration = engine.shop.duration[slot.option], unused
    cdef Claim* last = &engine.claims[engine.claims[engine.terminals + machine].before]
    if gap:
        slot.span.start = max(free, set_up(engine.shop, machine, gap.start, gap.family_before, family))
    else:
        slot.span.start = max(free, set_up(engine.shop, machine, last.end, last.family, family))
    slot.span.end = slot.span.start + duration
    if gap and slot.span.end > gap.end:
        return False
    if engine.shop.calendar.closes:
        slot.span = fit(engine.shop.calendar, engine.shop.station[slot.option], slot.span.start, duration, &unused)
    if gap == NULL:
        return True
    return slot.span.start < gap.end >= set_up(engine.shop, machine, slot.span.end, family, gap.family_after)


cdef inline void try_option(
    Engine engine, index_t op, index_t option, index_t machine, bint fill_gaps, Slot* best
) noexcept nogil:
    if machine != NONE and machine != engine.shop.machine[option]:
        return
    cdef Span allowed = time_allowed(engine, op, option)
    cdef Slot slot
    allowed.end = min(allowed.end, best.span.end - (option > best.option))
    if earliest_slot(engine, op, option, allowed, fill_gaps, &slot):
        best[0] = slot


cdef inline bint best_slot(Engine engine, index_t op, index_t machine, bint fill_gaps, Slot* best) noexcept nogil:
    """The slot that ends soonest, among the options on this machine, or on any for NONE. Ties go to the first."""
    cdef index_t option, likeliest = engine.last_option[op]
    best.span.end, best.option = INT64_MAX, NONE
    try_option(engine, op, likeliest, machine, fill_gaps, best)  # first, since its end cuts the other searches short
    for option in range(engine.shop.first_option[op], engine.shop.first_option[op + 1]):
        if option != likeliest:
            try_option(engine, op, option, machine, fill_gaps, best)
    return best.span.end < INT64_MAX
