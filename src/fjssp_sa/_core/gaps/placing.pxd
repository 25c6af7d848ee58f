# Placing and removing operations, and what the plan then costs.

from libc.stdint cimport INT64_MIN, int64_t

from fjssp_sa._core.common.arcs cimport completion_of
from fjssp_sa._core.common.claims cimport count_people_and_machines
from fjssp_sa._core.common.cost cimport Cost, clear_workloads, count_job, greatest_workload, tardiness_of
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport Change, Filler, Slot
from fjssp_sa._core.gaps.index cimport clear_gaps
from fjssp_sa._core.gaps.loads cimport enter_load, has_claim, leave_load
from fjssp_sa._core.gaps.couplings cimport update_holds
from fjssp_sa._core.gaps.timeline cimport clear_timeline, last_end, link, unlink
from fjssp_sa._core.gaps.tools cimport clear_tools, hold_tools


# Changing the plan for good

cdef inline void clear(Filler filler) noexcept nogil:
    """Nothing is placed but the settled work, and nothing is left to undo."""
    cdef index_t i
    for i in range(filler.shop.n_operations):
        filler.option[i], filler.end[i], filler.is_fixed[i] = NONE, INT64_MIN // 2, False
    for i in range(filler.shop.n_jobs):
        filler.n_missing[i] = filler.shop.first_operation[i + 1] - filler.shop.first_operation[i]
    for i in range(filler.shop.n_resources):
        clear_timeline(filler, i)
    clear_gaps(filler.index)
    if filler.shop.extended:
        clear_tools(filler)
    filler.total = filler.evaluator.fixed
    if filler.evaluator.counts_max_load:
        clear_workloads(filler.evaluator, filler.shop, &filler.workload[0])
    filler.n_placed = filler.n_cramped = filler.n_stamps = filler.mark = 0
    if filler.n_settled:
        filler.put_settled()


cdef inline void put_in(Filler filler, index_t op, index_t option, Span span, index_t* before) noexcept nogil:
    cdef index_t job = filler.shop.job[op], claim
    cdef int need, first_need = 0
    assert filler.option[op] == NONE
    if filler.shop.extended:
        first_need = not enter_load(filler, op, filler.shop.machine[option], span, before[0])
        hold_tools(filler, option, span, 1)
    for need in range(first_need, count_people_and_machines(filler.shop, option)):
        claim = need * filler.shop.n_operations + op
        link(filler, filler.shop.needs[option, need], claim, before[need], span, filler.shop.family[op])
    filler.option[op], filler.machine[op], filler.end[op] = option, filler.shop.machine[option], span.end
    filler.last_option[op], filler.stamp[op] = option, filler.n_stamps
    filler.n_stamps += 1
    filler.n_placed += 1
    filler.n_missing[job] -= 1
    if filler.n_missing[job] == 0:
        count_job(filler.evaluator, &filler.total, job, completion_of(filler.shop, job, &filler.end[0]), 1)
    if filler.total.makespan != NONE:
        filler.total.makespan = max(filler.total.makespan, span.end)
    count_option(filler, option, 1)
    if filler.shop.extended and filler.shop.handover.has_blocking:
        update_holds(filler, op)


cdef inline void take_out(Filler filler, index_t op) noexcept nogil:
    cdef index_t job = filler.shop.job[op], option = filler.option[op]
    cdef int need, first_need = 0
    assert option != NONE
    if filler.n_missing[job] == 0:
        count_job(filler.evaluator, &filler.total, job, completion_of(filler.shop, job, &filler.end[0]), -1)
    if filler.end[op] == filler.total.makespan:
        filler.total.makespan = NONE
    if filler.shop.extended:
        first_need = not has_claim(filler, op)
        leave_load(filler, op)
        hold_tools(filler, option, Span(filler.claims[op].start, filler.end[op]), -1)
    for need in range(first_need, count_people_and_machines(filler.shop, option)):
        unlink(filler, filler.shop.needs[option, need], need * filler.shop.n_operations + op)
    filler.option[op], filler.end[op] = NONE, INT64_MIN // 2
    filler.n_placed -= 1
    filler.n_missing[job] += 1
    count_option(filler, option, -1)
    if filler.shop.extended and filler.shop.handover.has_blocking:
        update_holds(filler, op)


cdef inline void count_option(Filler filler, index_t option, int sign) noexcept nogil:
    if filler.evaluator.counts_cost:
        filler.total.cost += sign * filler.shop.cost[option]
    if filler.evaluator.counts_max_load:
        filler.workload[filler.shop.machine[option]] += sign * filler.shop.duration[option]


cdef inline Cost cost_of(Filler filler) noexcept nogil:
    """Of the jobs that are complete, and of the setups and the last end so far."""
    cdef index_t machine, op
    if filler.total.makespan == NONE:
        filler.total.makespan = filler.evaluator.fixed.makespan
        for machine in range(filler.shop.n_machines):
            filler.total.makespan = max(filler.total.makespan, last_end(filler, machine))
        for op in range(filler.shop.n_operations if filler.has_unlimited else 0):
            filler.total.makespan = max(filler.total.makespan, filler.end[op])
    if filler.total.max_tardiness == NONE:
        filler.total.max_tardiness = greatest_tardiness(filler)
    if filler.evaluator.counts_max_load:
        filler.total.max_load = greatest_workload(filler.shop, &filler.workload[0])
    return filler.total


cdef inline int64_t greatest_tardiness(Filler filler) noexcept nogil:
    cdef int64_t greatest = filler.evaluator.fixed.max_tardiness
    cdef index_t job
    cdef tick_t completion
    for job in range(filler.shop.n_jobs):
        if filler.n_missing[job] == 0:
            completion = completion_of(filler.shop, job, &filler.end[0])
            greatest = max(greatest, tardiness_of(filler.evaluator, job, completion))
    return greatest


# Changes that can be undone. The journal has room for removing and placing every operation once.

cdef inline void note(Filler filler, index_t op) noexcept nogil:
    cdef Change* change = &filler.journal[filler.mark]
    cdef int need
    filler.mark += 1
    change.op, change.option = op, filler.option[op]
    if filler.option[op] != NONE:
        change.stamp, change.span = filler.stamp[op], Span(filler.claims[op].start, filler.end[op])
        for need in range(count_people_and_machines(filler.shop, filler.option[op])):
            change.before[need] = filler.claims[need * filler.shop.n_operations + op].before


cdef inline void place(Filler filler, index_t op, Slot* slot) noexcept nogil:
    """Into a slot that was found since the last change."""
    note(filler, op)
    put_in(filler, op, slot.option, slot.span, slot.before)


cdef inline bint remove(Filler filler, index_t op) noexcept nogil:
    """False if the operation is fixed or not placed, or leads a load that others have joined."""
    if filler.is_fixed[op] or filler.option[op] == NONE:
        return False
    if filler.shop.extended and filler.members[op].leader == op and filler.members[op].following != NONE:
        return False
    note(filler, op)
    take_out(filler, op)
    return True


cdef inline void undo(Filler filler, Py_ssize_t mark) noexcept nogil:
    """Go back to the plan as it was when `filler.mark` had this value."""
    cdef Change* change
    while filler.mark > mark:
        filler.mark -= 1
        change = &filler.journal[filler.mark]
        if change.option == NONE:
            take_out(filler, change.op)
        else:
            put_in(filler, change.op, change.option, change.span, change.before)
            filler.stamp[change.op] = change.stamp
