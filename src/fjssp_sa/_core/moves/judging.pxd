# Which changes are taken. The threshold is drawn before a change is tried, so the engine can give up on it early.

from libc.math cimport log

from fjssp_sa._core.common.cost cimport completion_within
from fjssp_sa._core.common.rng cimport uniform
from fjssp_sa._core.common.types cimport index_t, tick_t
from fjssp_sa._core.engine.ceiling cimport rise_of
from fjssp_sa._core.engine.totals cimport cost_of
from fjssp_sa._core.moves.push_chain cimport PushChain


cdef inline void draw_ceiling(PushChain chain) noexcept nogil:
    chain.ceiling.rise = -chain.temperature * log(uniform(&chain.rng))
    if chain.minds_makespan:
        chain.ceiling.allowance = chain.ceiling.known.cost.makespan - chain.slack_makespan + as_ticks(
            chain.ceiling.rise + chain.ceiling.overrun_penalty * chain.ceiling.known.overrun
            + chain.ceiling.shortage_penalty * chain.ceiling.known.shortage
        )


cdef inline bint is_acceptable(PushChain chain) noexcept nogil:
    return rise_of(chain.engine, &chain.ceiling) <= chain.ceiling.rise


cdef inline void accept(PushChain chain) noexcept nogil:
    """The whole plan that the engine has now."""
    chain.accounts[chain.move].accepted += 1
    cost_of(chain.engine)
    chain.ceiling.known = chain.engine.totals
    if chain.engine.effort - chain.kept_at > chain.shop.n_operations // 4:
        chain.keep_if_best()


cdef inline void note_limits(PushChain chain) noexcept nogil:
    """Before work is taken out: by when each job must end so as to cost no more than now."""
    cdef index_t job, size = chain.shop.n_operations
    cdef tick_t due
    cdef bint minds_all = chain.ceiling.weights.flowtime > 0
    cdef bint minds_only_greatest = not (minds_all or chain.ceiling.weights.tardiness or chain.ceiling.weights.late)
    chain.slack_makespan = cost_of(chain.engine).makespan
    if not chain.ceiling.weights.makespan:
        chain.slack_makespan += as_ticks(chain.job_length)
    for job in range(chain.completion.shape[0]):
        due = 0 if minds_all else chain.evaluator.jobs[job].due
        if minds_only_greatest:
            due = completion_within(chain.evaluator, job, chain.engine.totals.cost.max_tardiness)
        chain.completion[job] = max(chain.engine.nodes[size + job].run.end, due)


cdef inline void find_slack(PushChain chain) noexcept nogil:
    chain.engine.find_slack(&chain.completion[0] if chain.completion.shape[0] else NULL, chain.slack_makespan)


cdef inline tick_t as_ticks(double time) noexcept nogil:
    """Kept so small that a few can be added to any time."""
    return <tick_t>max(min(time, 1e18), -1e18)
