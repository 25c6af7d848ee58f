# Placing and removing operations, and what the plan then costs.

from libc.stdint cimport INT64_MIN

from fjssp_sa._core.common.arcs cimport completion_of
from fjssp_sa._core.common.cost cimport Cost, count_job
from fjssp_sa._core.common.types cimport NONE, Span, index_t
from fjssp_sa._core.engine.engine cimport Change, Engine, Slot
from fjssp_sa._core.engine.fetching cimport fetch_job
from fjssp_sa._core.engine.gaps cimport clear_gaps
from fjssp_sa._core.engine.loads cimport enter_load, has_claim, leave_load
from fjssp_sa._core.engine.slots cimport best_slot, count_needs
from fjssp_sa._core.engine.ties cimport keeps_ties, update_holds
from fjssp_sa._core.engine.timeline cimport clear_timeline, last_end, link, unlink
from fjssp_sa._core.engine.tools cimport clear_tools, hold_tools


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
    if engine.shop.extended:
        clear_tools(engine)
    engine.total = engine.evaluator.fixed
    engine.n_placed = engine.n_cramped = engine.n_stamps = engine.mark = 0


cdef inline void put_in(Engine engine, index_t op, index_t option, Span span, index_t* before) noexcept nogil:
    cdef index_t job = engine.shop.job[op], claim
    cdef int need, first_need = 0
    assert engine.option[op] == NONE
    if engine.shop.extended:
        first_need = not enter_load(engine, op, engine.shop.machine[option], span, before[0])
        hold_tools(engine, op, span, 1)
    for need in range(first_need, count_needs(engine, option)):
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
    if engine.evaluator.counts_cost:
        engine.total.cost += engine.shop.cost[option]
    if engine.shop.extended and engine.shop.handover.has_blocking:
        update_holds(engine, op)


cdef inline void take_out(Engine engine, index_t op) noexcept nogil:
    cdef index_t job = engine.shop.job[op], option = engine.option[op]
    cdef int need, first_need = 0
    assert option != NONE
    if engine.n_missing[job] == 0:
        count_job(engine.evaluator, &engine.total, job, completion_of(engine.shop, job, &engine.end[0]), -1)
    if engine.end[op] == engine.total.makespan:
        engine.total.makespan = NONE
    if engine.shop.extended:
        first_need = not has_claim(engine, op)
        leave_load(engine, op)
        hold_tools(engine, op, Span(engine.claims[op].start, engine.end[op]), -1)
    for need in range(first_need, count_needs(engine, option)):
        unlink(engine, engine.shop.needs[option, need], need * engine.shop.n_operations + op)
    engine.option[op], engine.end[op] = NONE, INT64_MIN // 2
    engine.n_placed -= 1
    engine.n_missing[job] += 1
    if engine.evaluator.counts_cost:
        engine.total.cost -= engine.shop.cost[option]
    if engine.shop.extended and engine.shop.handover.has_blocking:
        update_holds(engine, op)


cdef inline Cost cost_of(Engine engine) noexcept nogil:
    """Of the jobs that are complete, and of the setups and the last end so far."""
    cdef index_t machine, op
    if engine.total.makespan == NONE:
        engine.total.makespan = engine.evaluator.fixed.makespan
        for machine in range(engine.shop.n_machines):
            engine.total.makespan = max(engine.total.makespan, last_end(engine, machine))
        for op in range(engine.shop.n_operations if engine.has_unlimited else 0):
            engine.total.makespan = max(engine.total.makespan, engine.end[op])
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
    """False if the operation is fixed or not placed, or leads a load that others have joined."""
    if engine.is_fixed[op] or engine.option[op] == NONE:
        return False
    if engine.shop.extended and engine.members[op].leader == op and engine.members[op].following != NONE:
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
    fetch_job(engine, job)
    for op in range(engine.shop.first_operation[job], engine.shop.first_operation[job + 1]):
        remove(engine, op)


cdef inline bint place_job(Engine engine, index_t job) noexcept nogil:
    """Place what it is missing, each operation where it ends soonest. False, part way, if one does not fit."""
    cdef index_t i, op
    cdef Slot slot
    for i in range(engine.shop.first_operation[job], engine.shop.first_operation[job + 1]):
        op = engine.job_order[i]
        if engine.option[op] == NONE:
            if not best_slot(engine, op, NONE, True, &slot):
                return False
            place(engine, op, &slot)
            if not keeps_ties(engine, op):
                return False
    return True
