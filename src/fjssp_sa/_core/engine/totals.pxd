# What a plan costs, and by how much it misses its windows. Both are kept up to date as times change.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.cost cimport Cost, count_job, greatest_workload, tardiness_of
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine, Link, Node, Run, is_timed, untimed
from fjssp_sa._core.engine.journal cimport changed_run, changed_seat
from fjssp_sa._core.engine.queues cimport is_queue


cdef inline Run* set_run(Engine engine, index_t op, Span span) noexcept nogil:
    """Both of its times may be `untimed()`."""
    cdef Run* run = changed_run(engine, op)
    cdef Span old = Span(run.start, run.end)
    run.start, run.end = span.start, span.end
    engine.totals.ends += engine.nodes[op].weight * (max(span.end, 0) - max(old.end, 0))
    if engine.shop.has_windows:
        engine.totals.overrun += overrun_of(engine, op, span) - overrun_of(engine, op, old)
    if span.end < old.end == engine.totals.cost.makespan:
        engine.totals.cost.makespan = NONE
    elif engine.totals.cost.makespan != NONE:
        engine.totals.cost.makespan = max(engine.totals.cost.makespan, span.end)
    if engine.nodes[op].is_final and engine.evaluator.counts_jobs:
        review_job(engine, engine.shop.job[op])
    return run


cdef inline tick_t overrun_of(Engine engine, index_t op, Span run) noexcept nogil:
    cdef tick_t late = max(run.start - engine.shop.windows.latest_start[op], 0)
    return late + max(run.end - engine.shop.windows.latest_end[op], 0)


cdef inline void count_missing(Engine engine, index_t op, index_t more) noexcept nogil:
    """The operation goes out of the plan, or for -1 comes in. Its job counts in the sums while none is missing."""
    if engine.evaluator.counts_jobs:
        changed_seat(engine, engine.shop.n_operations + engine.shop.job[op]).option += more
        review_job(engine, engine.shop.job[op])


cdef inline void review_job(Engine engine, index_t job) noexcept nogil:
    cdef Node* node = &engine.nodes[engine.shop.n_operations + job]
    cdef tick_t completion = untimed()
    cdef index_t arc, op
    for arc in range(node.first_in, node.first_in if node.seat.option else node.stop_in):
        op = engine.shop.arcs.source[arc]
        if engine.shop.has_choices and is_timed(engine, op):
            completion = max(completion, engine.nodes[op].run.end + engine.shop.choices.further_hold[op])
        completion = max(completion, engine.nodes[op].run.end)
    if completion == node.run.end:
        return
    if node.run.end != untimed():
        count_job(engine.evaluator, &engine.totals.cost, job, node.run.end, -1)
    if completion != untimed():
        count_job(engine.evaluator, &engine.totals.cost, job, completion, 1)
    changed_run(engine, engine.shop.n_operations + job).end = completion


cdef inline Cost cost_of(Engine engine) noexcept nogil:
    """Of the jobs that are complete, and of the setups and the last end so far."""
    if engine.totals.cost.makespan == NONE:
        engine.totals.cost.makespan = last_end(engine)
    if engine.totals.cost.max_tardiness == NONE:
        engine.totals.cost.max_tardiness = greatest_tardiness(engine)
    if engine.evaluator.counts_max_load:
        engine.totals.cost.max_load = greatest_workload(engine.shop, engine.workload)
    return engine.totals.cost


cdef inline int64_t greatest_tardiness(Engine engine) noexcept nogil:
    cdef int64_t greatest = engine.evaluator.fixed.max_tardiness
    cdef index_t job
    cdef Node* jobs = &engine.nodes[engine.shop.n_operations]
    for job in range(engine.shop.n_jobs):
        if jobs[job].run.end != untimed():
            greatest = max(greatest, tardiness_of(engine.evaluator, job, jobs[job].run.end))
    return greatest


cdef inline tick_t last_end(Engine engine) noexcept nogil:
    cdef index_t machine
    cdef tick_t latest = engine.evaluator.fixed.makespan
    cdef Link* link
    for machine in range(engine.shop.n_machines):
        link = &engine.links[engine.links[engine.terminals + machine].before]
        while link.op != NONE:
            latest = max(latest, engine.nodes[link.op].run.end)
            if is_queue(link) and is_timed(engine, link.op):
                break
            link = &engine.links[link.before]
    return latest
