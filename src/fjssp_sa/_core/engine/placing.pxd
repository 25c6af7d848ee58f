# Placing and removing operations, under every constraint.
#
# What is placed never shifts. An operation goes into the earliest gap that holds it: after those of its predecessors
# that are placed, and in time for those of its successors that are. So any part of a plan can stay while the rest is
# planned again.
#
# An operation must start before whatever follows it, on a resource or in its job, even if it takes no time. Sorting by
# start, and then by who came first, therefore always gives an order that the other kernels can load.

from libc.stdint cimport INT64_MAX, INT64_MIN

from fjssp_sa._core.common.arcs cimport arrival, completion_of, lag_after
from fjssp_sa._core.common.calendar cimport fit
from fjssp_sa._core.common.cost cimport Cost, count_job
from fjssp_sa._core.common.lines cimport ahead_in_line, has_lines
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport MOST_NEEDS, Change, Claim, Engine, Gap, Slot
from fjssp_sa._core.engine.gaps cimport clear_gaps, find_gap
from fjssp_sa._core.engine.timeline cimport clear_timeline, last_end, link, measure, set_up, unlink


# Finding a slot

cdef inline int count_needs(Engine engine, index_t option) noexcept nogil:
    cdef int count = 1
    while count < engine.shop.needs.shape[1] and engine.shop.needs[option, count] != NONE:
        count += 1
    return count


cdef inline Span time_allowed(Engine engine, index_t op, index_t option) noexcept nogil:
    """The earliest start and the latest end that the operation's placed predecessors and successors leave it."""
    cdef Span allowed = Span(arrival(engine.shop, op, option, &engine.end[0], &engine.machine[0]), INT64_MAX)
    cdef index_t arc, after
    cdef tick_t lag
    cdef index_t ahead
    if has_lines(engine.shop):  # which holds as long as the lines are placed, and only shifted
        ahead = ahead_in_line(engine.shop, op, engine.shop.machine[option])
        allowed.start = max(allowed.start, engine.end[ahead] if ahead < engine.shop.n_operations else 0)
    for arc in range(engine.shop.arcs.first_out[op], engine.shop.arcs.first_out[op + 1]):
        after = engine.shop.arcs.target[arc]
        if after < engine.shop.n_operations and engine.option[after] != NONE:
            lag = lag_after(engine.shop.arcs, op, engine.shop.machine[option], engine.machine[after])
            lag += lag == 0 and engine.shop.duration[option] == 0  # it must start sooner
            allowed.end = min(allowed.end, engine.claims[after].start - lag)
    return allowed


cdef inline bint earliest_slot(
    Engine engine, index_t op, index_t option, Span allowed, bint fill_gaps, Slot* slot
) noexcept nogil:
    """Find the option's earliest run in gaps that all its resources have. False if there is none in the time allowed.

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
    while True:
        free = allowed.start
        for need in range(count):
            free = max(free, gaps[need].start if gaps[need] else last_end(engine, resources[need]))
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


# Changing the plan for good

cdef inline void clear(Engine engine) noexcept nogil:
    """Nothing is placed, fixed or left to undo."""
    cdef index_t i
    for i in range(engine.shop.n_operations):
        engine.option[i], engine.end[i], engine.is_fixed[i] = NONE, INT64_MIN // 2, False
    for i in range(engine.shop.n_jobs):
        engine.n_missing[i] = engine.shop.first_operation[i + 1] - engine.shop.first_operation[i]
    for i in range(engine.shop.n_resources):
        clear_timeline(engine, i)
    clear_gaps(engine.index)
    engine.total = engine.evaluator.fixed
    engine.n_placed = engine.n_cramped = engine.n_stamps = engine.mark = 0


cdef inline void put_in(Engine engine, index_t op, index_t option, Span span, index_t* before) noexcept nogil:
    cdef index_t job = engine.shop.job[op], claim
    cdef int need
    assert engine.option[op] == NONE
    for need in range(count_needs(engine, option)):
        claim = need * engine.shop.n_operations + op
        link(engine, engine.shop.needs[option, need], claim, before[need], span, engine.shop.family[op])
    engine.option[op], engine.machine[op], engine.end[op] = option, engine.shop.machine[option], span.end
    engine.last_option[op], engine.stamp[op] = option, engine.n_stamps
    engine.n_stamps += 1
    engine.n_placed += 1
    engine.n_missing[job] -= 1
    if engine.n_missing[job] == 0:
        count_job(engine.evaluator, &engine.total, job, completion_of(engine.shop, job, &engine.end[0]), 1)
    if engine.total.makespan != NONE:
        engine.total.makespan = max(engine.total.makespan, span.end)


cdef inline void take_out(Engine engine, index_t op) noexcept nogil:
    cdef index_t job = engine.shop.job[op], option = engine.option[op]
    cdef int need
    assert option != NONE
    if engine.n_missing[job] == 0:
        count_job(engine.evaluator, &engine.total, job, completion_of(engine.shop, job, &engine.end[0]), -1)
    if engine.end[op] == engine.total.makespan:
        engine.total.makespan = NONE
    for need in range(count_needs(engine, option)):
        unlink(engine, engine.shop.needs[option, need], need * engine.shop.n_operations + op)
    engine.option[op], engine.end[op] = NONE, INT64_MIN // 2
    engine.n_placed -= 1
    engine.n_missing[job] += 1


cdef inline Cost cost_of(Engine engine) noexcept nogil:
    """Of the jobs that are complete, and of the setups and the last end so far."""
    cdef index_t machine
    if engine.total.makespan == NONE:
        engine.total.makespan = engine.evaluator.fixed.makespan
        for machine in range(engine.shop.n_machines):
            engine.total.makespan = max(engine.total.makespan, last_end(engine, machine))
    return engine.total


# Changes that can be undone. The journal has room for removing and placing every operation once.

cdef inline void note(Engine engine, index_t op) noexcept nogil:
    cdef Change* change = &engine.journal[engine.mark]
    cdef int need
    engine.mark += 1
    change.op, change.option = op, engine.option[op]
    if engine.option[op] != NONE:
        change.stamp, change.span = engine.stamp[op], Span(engine.claims[op].start, engine.end[op])
        for need in range(count_needs(engine, engine.option[op])):
            change.before[need] = engine.claims[need * engine.shop.n_operations + op].before


cdef inline void place(Engine engine, index_t op, Slot* slot) noexcept nogil:
    """Into a slot that was found since the last change."""
    note(engine, op)
    put_in(engine, op, slot.option, slot.span, slot.before)


cdef inline bint remove(Engine engine, index_t op) noexcept nogil:
    """False if the operation is fixed, or not placed."""
    if engine.is_fixed[op] or engine.option[op] == NONE:
        return False
    note(engine, op)
    take_out(engine, op)
    return True


cdef inline void undo(Engine engine, Py_ssize_t mark) noexcept nogil:
    """Go back to the plan as it was when `engine.mark` had this value."""
    cdef Change* change
    while engine.mark > mark:
        engine.mark -= 1
        change = &engine.journal[engine.mark]
        if change.option == NONE:
            take_out(engine, change.op)
        else:
            put_in(engine, change.op, change.option, change.span, change.before)
            engine.stamp[change.op] = change.stamp


cdef inline void remove_job(Engine engine, index_t job) noexcept nogil:
    """All of it that is not fixed."""
    cdef index_t op
    for op in range(engine.shop.first_operation[job], engine.shop.first_operation[job + 1]):
        remove(engine, op)


cdef inline bint place_job(Engine engine, index_t job) noexcept nogil:
    """Place what it is missing, each operation where it ends soonest. False, part way, if one finds no slot."""
    cdef index_t i, op
    cdef Slot slot
    for i in range(engine.shop.first_operation[job], engine.shop.first_operation[job + 1]):
        op = engine.job_order[i]
        if engine.option[op] == NONE:
            if not best_slot(engine, op, NONE, True, &slot):
                return False
            place(engine, op, &slot)
    return True
