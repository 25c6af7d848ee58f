# Settling under a ceiling. Times only rise while they settle, so a search gives a change up once it costs too much.

from fjssp_sa._core.common.cost cimport Cost, Weights, excess_of
from fjssp_sa._core.engine.engine cimport SETTLED, TOO_COSTLY, TOO_LATE, Ceiling, Engine, Outcome
from fjssp_sa._core.engine.timing cimport time_next
from fjssp_sa._core.engine.totals cimport cost_of

cdef enum:
    TIMINGS_PER_LOOK = 8  # at the cost


cdef inline Outcome settle(Engine engine, Ceiling* ceiling) noexcept nogil:
    """Time all that is on the agenda, and all that this pushes. After a failure, `culprit` says where it was.

    The ceiling may be NULL.
    """
    cdef Outcome outcome = SETTLED
    while outcome == SETTLED and time_next(engine, &outcome):
        if ceiling and outcome == SETTLED:
            outcome = outcome_so_far(engine, ceiling)
    engine.round += 1
    engine.n_raised = 0
    return outcome


cdef inline Outcome outcome_so_far(Engine engine, Ceiling* ceiling) noexcept nogil:
    """Earliness is the one term that a push can still lower."""
    if ceiling.minds_slack:
        if engine.nodes[engine.culprit].run.start > engine.slack[engine.culprit].start + ceiling.allowance:
            return TOO_LATE
    if engine.effort % TIMINGS_PER_LOOK:
        return SETTLED
    cdef double hope = ceiling.weights.earliness * engine.totals.cost.earliness
    hope += ceiling.restraint.earliness * engine.totals.cost.earliness
    if engine.effort > ceiling.most_effort:
        return TOO_COSTLY
    return TOO_COSTLY if rise_of(engine, ceiling) - hope > ceiling.rise else SETTLED


cdef inline double rise_of(Engine engine, Ceiling* ceiling) noexcept nogil:
    """In energy, since the known plan."""
    cdef Cost now = cost_of(engine)
    cdef Cost* known = &ceiling.known.cost
    cdef Weights* weight = &ceiling.weights
    cdef double excess = excess_of(engine.evaluator, &now, &ceiling.restraint)
    return (
        excess - excess_of(engine.evaluator, known, &ceiling.restraint)
        + weight.max_tardiness * (now.max_tardiness - known.max_tardiness)
        + weight.max_load * (now.max_load - known.max_load)
        + weight.makespan * (now.makespan - known.makespan) + weight.tardiness * (now.tardiness - known.tardiness)
        + weight.flowtime * (now.flowtime - known.flowtime) + weight.setups * (now.setups - known.setups)
        + weight.late * (now.late - known.late) + weight.earliness * (now.earliness - known.earliness)
        + weight.cost * (now.cost - known.cost) + (engine.totals.ends - ceiling.known.ends)
        + ceiling.overrun_penalty * (engine.totals.overrun - ceiling.known.overrun)
        + ceiling.shortage_penalty * (engine.totals.shortage - ceiling.known.shortage)
        + ceiling.change_penalty * (engine.totals.changes - ceiling.known.changes)
    )
