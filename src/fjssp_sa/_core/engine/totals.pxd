# What a plan costs, and by how much it misses its windows. Both are kept up to date as times change.

from fjssp_sa._core.common.cost cimport Cost, count_job
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine, Link, Node, is_timed, untimed
from fjssp_sa._core.engine.journal cimport changed_node


cdef inline void set_run(Engine engine, index_t op, Span run) noexcept nogil:
    """Both of its times may be `untimed()`."""
    cdef Node* node = changed_node(engine, op)
    cdef index_t n_timed = (run.start != untimed()) - is_timed(engine, op), arc
    cdef bint is_final = False
    if engine.shop.has_windows:
        engine.totals.overrun += overrun_of(engine, op, run) - overrun_of(engine, op, Span(node.start, node.end))
    if run.end < node.end == engine.totals.cost.makespan:
        engine.totals.cost.makespan = NONE
    elif engine.totals.cost.makespan != NONE:
        engine.totals.cost.makespan = max(engine.totals.cost.makespan, run.end)
    node.start, node.end = run.start, run.end
    if engine.evaluator.counts_jobs:
        for arc in range(engine.shop.arcs.first_out[op], engine.shop.arcs.first_out[op + 1]):
            is_final |= engine.shop.arcs.target[arc] >= engine.shop.n_operations
        if n_timed or is_final:
            review_job(engine, engine.shop.job[op], n_timed)


cdef inline tick_t overrun_of(Engine engine, index_t op, Span run) noexcept nogil:
    cdef tick_t late = max(run.start - engine.shop.windows.latest_start[op], 0)
    return late + max(run.end - engine.shop.windows.latest_end[op], 0)


cdef inline void review_job(Engine engine, index_t job, index_t n_timed) noexcept nogil:
    """So many more of its operations have times. It counts in the sums while all of them do."""
    cdef index_t number = engine.shop.n_operations + job, arc
    cdef Node* node = changed_node(engine, number)
    if node.option == 0:
        count_job(engine.evaluator, &engine.totals.cost, job, node.end, -1)
    node.option -= n_timed
    if node.option == 0:
        node.end = 0
        for arc in range(engine.shop.arcs.first_in[number], engine.shop.arcs.first_in[number + 1]):
            node.end = max(node.end, engine.nodes[engine.shop.arcs.source[arc]].end)
        count_job(engine.evaluator, &engine.totals.cost, job, node.end, 1)


cdef inline Cost cost_of(Engine engine) noexcept nogil:
    """Of the jobs that are complete, and of the setups and the last end so far."""
    cdef index_t machine
    cdef tick_t latest = engine.evaluator.fixed.makespan
    cdef Link* link
    if engine.totals.cost.makespan == NONE:
        for machine in range(engine.shop.n_machines):
            link = &engine.links[engine.links[engine.terminals + machine].before]
            while link.op != NONE:
                latest = max(latest, engine.nodes[link.op].end)
                if not (engine.shop.extended and engine.shop.is_unlimited[machine]):
                    break
                link = &engine.links[link.before]
        engine.totals.cost.makespan = latest
    return engine.totals.cost
