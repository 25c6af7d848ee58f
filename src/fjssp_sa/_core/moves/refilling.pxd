# The quick moves. They take bundles out and fit them into each other's holes, while no work falls back.
#
# A push is timed exactly, and the scan allows only one that the slack absorbs or that a gain could pay for. So a move
# costs the same in a plant of any size. What it frees shows only when the stint ends and the plan is timed anew. Until
# then, scarce machine time has the price of pressure.pxd.

from fjssp_sa._core.common.cost cimport Cost, Weights, count_job
from fjssp_sa._core.common.types cimport index_t
from fjssp_sa._core.engine.engine cimport SETTLED, Mark
from fjssp_sa._core.engine.journal cimport forget, has_room, mark, undo
from fjssp_sa._core.moves.drawing cimport rival_bundles, sort_bundles, two_jobs, two_strings
from fjssp_sa._core.moves.inserting cimport aim_at_site, insert
from fjssp_sa._core.moves.judging cimport accept, as_ticks, draw_ceiling, is_acceptable
from fjssp_sa._core.moves.bundles cimport last_in, lift_all
from fjssp_sa._core.moves.pressure cimport scarce_time
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Aim, Site


cdef inline void swap_jobs(PushChain chain) noexcept nogil:
    refill(chain, two_jobs(chain))


cdef inline void swap_strings(PushChain chain) noexcept nogil:
    refill(chain, two_strings(chain))


cdef inline void swap_bundles(PushChain chain) noexcept nogil:
    refill(chain, rival_bundles(chain))


cdef inline void refill(PushChain chain, index_t count) noexcept nogil:
    cdef Mark before = forget(chain.engine)
    cdef index_t i
    draw_ceiling(chain)
    cdef double budget = chain.ceiling.rise - own_rise(chain, count)
    if count == 0 or budget < 0:
        return
    sort_bundles(chain, count)
    for i in range(count):
        chain.ceiling.rise += worth(chain, i, chain.pressure[last_in(chain, chain.bundles[i])])
    lift_all(chain, count)
    if chain.engine.settle(NULL) == SETTLED and fill_sites(chain, count, budget) and is_acceptable(chain):
        accept(chain)
    else:
        undo(chain.engine, before)


cdef inline bint fill_sites(PushChain chain, index_t count, double budget) noexcept nogil:
    """Each bundle may push beyond the slack by as much as the budget would pay for."""
    cdef index_t i
    cdef Site* site
    cdef Aim aim
    for i in range(count):
        site, aim = &chain.sites[i], aim_at_site(chain, i)
        if not chain.n_revisions:  # another route may take any time
            aim.until = min(aim.until, site.end + as_ticks(chain.tuning.slide * chain.job_length))
        if not chain.minds_makespan:
            aim.allowance = as_ticks(min(budget / (chain.tuning.caution * site.pressure + 0.1), chain.job_length))
        chain.ceiling.most_effort = chain.engine.effort + chain.tuning.most_timings * (1 + chain.bundles[i].count // 8)
        if not (has_room(chain.engine) and insert(chain, chain.bundles[i], aim, mark(chain.engine), False)):
            return False
        chain.ceiling.rise -= worth(chain, i, site.pressure)
    return True


cdef inline double worth(PushChain chain, index_t number, double pressure) noexcept nogil:
    """Of the machine time that a bundle takes where it is now."""
    return chain.tuning.hope * pressure * scarce_time(chain, chain.engine, chain.bundles[number])


cdef inline double own_rise(PushChain chain, index_t count) noexcept nogil:
    """In energy, if each bundle that completes its job did so at the end of its site."""
    cdef Cost change = Cost(0, 0, 0, 0, 0, 0, 0, 0, 0)
    cdef Weights* weights = &chain.ceiling.weights
    cdef index_t i, last
    for i in range(count):
        last = last_in(chain, chain.bundles[i])
        if chain.engine.nodes[last].is_final:
            count_job(chain.evaluator, &change, chain.shop.job[last], chain.engine.nodes[last].run.end, -1)
            count_job(chain.evaluator, &change, chain.shop.job[last], chain.sites[i].end, 1)
    return (
        weights.tardiness * change.tardiness + weights.flowtime * change.flowtime + weights.late * change.late
        + weights.earliness * change.earliness
    )
