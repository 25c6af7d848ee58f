# The one evaluator of the objective, and the base of the kernels that keep the cheapest schedule that they have seen.
#
# A kernel begins with the evaluator's `fixed` cost, calls `add_job` with each job's completion, and adds its setups.
# `is_cheaper` then says which of two schedules is better, exactly. A search follows `worsening`.

cimport cython
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t

cdef enum:
    MOST_RANKS = 12  # those that can be named, the three that break ties, and a blend of those


# The terms of an objective, as in model/plan/terms.py.
cdef struct Cost:
    int64_t makespan, tardiness, flowtime, setups, late, earliness, cost


# A weight for each term. Those of the sums over jobs are for a job of typical weight.
cdef struct Weights:
    double makespan, tardiness, flowtime, setups, late, earliness, cost


cdef struct JobTerms:
    int64_t weight
    tick_t due, release
    int64_t late_weight


# These stand apart, so that the usual sums read less memory.
cdef struct EarlyTerms:
    int64_t weight
    tick_t settled


@cython.final
cdef class CostEvaluator:
    cdef Cost ranks[MOST_RANKS]  # the factors of each
    cdef int n_ranks
    cdef Cost fixed  # of the work that is not planned here
    cdef const JobTerms[::1] jobs
    cdef const EarlyTerms[::1] early
    cdef readonly bint counts_jobs  # some rank has a sum over jobs
    cdef readonly bint counts_setups, counts_earliness, counts_cost

    # What the search is working on; see search/objectives/guide.py.
    cdef Weights guide, guard
    cdef double strictness, typical_weight
    cdef bint is_total


cdef inline void count_job(
    CostEvaluator evaluator, Cost* cost, index_t job, tick_t completion, int sign
) noexcept nogil:
    """Add the job's part of the sums over jobs, or with a sign of -1 take it away."""
    if not evaluator.counts_jobs:
        return
    cdef const JobTerms* terms = &evaluator.jobs[job]
    cost.tardiness += sign * terms.weight * max(completion - terms.due, 0)
    cost.flowtime += sign * terms.weight * max(completion - terms.release, 0)
    cost.late += sign * terms.late_weight * (completion > terms.due)
    if evaluator.counts_earliness:
        completion = max(completion, evaluator.early[job].settled)
        cost.earliness += sign * evaluator.early[job].weight * max(terms.due - completion, 0)


cdef inline void add_job(CostEvaluator evaluator, Cost* cost, index_t job, tick_t completion) noexcept nogil:
    cost.makespan = max(cost.makespan, completion)
    count_job(evaluator, cost, job, completion, 1)


cdef inline Cost makespan_only(tick_t makespan) noexcept nogil:
    """For a kernel that knows no other term. Its schedule loses a tie to any whose cost is known."""
    cdef int64_t unknown = <int64_t>1 << 62
    return Cost(makespan, unknown, unknown, unknown, unknown, 0, 0)


cdef inline int64_t value_of(CostEvaluator evaluator, Cost* cost, int rank) noexcept nogil:
    cdef Cost* factor = &evaluator.ranks[rank]
    return (
        factor.makespan * cost.makespan + factor.tardiness * cost.tardiness + factor.flowtime * cost.flowtime
        + factor.setups * cost.setups + factor.late * cost.late + factor.earliness * cost.earliness
        + factor.cost * cost.cost
    )


cdef inline bint is_cheaper(CostEvaluator evaluator, Cost cost, Cost other) noexcept nogil:
    cdef int rank
    cdef int64_t difference
    for rank in range(evaluator.n_ranks):
        difference = value_of(evaluator, &cost, rank) - value_of(evaluator, &other, rank)
        if difference:
            return difference < 0
    return False


cdef inline double weighed(CostEvaluator evaluator, Weights* weight, Cost* cost, Cost* other) noexcept nogil:
    cdef double by_jobs = weight.tardiness * (cost.tardiness - other.tardiness) + weight.late * (cost.late - other.late)
    by_jobs += weight.flowtime * (cost.flowtime - other.flowtime)
    by_jobs += weight.earliness * (cost.earliness - other.earliness)
    return (
        by_jobs / evaluator.typical_weight + weight.makespan * (cost.makespan - other.makespan)
        + weight.setups * (cost.setups - other.setups) + weight.cost * (cost.cost - other.cost)
    )


cdef inline double worsening(CostEvaluator evaluator, Cost cost, Cost before) noexcept nogil:
    """The rise in energy, in ticks of delay to one typical job or to the makespan."""
    cdef double guarded = weighed(evaluator, &evaluator.guard, &cost, &before)
    return weighed(evaluator, &evaluator.guide, &cost, &before) + evaluator.strictness * guarded


cdef inline Weights in_energy(CostEvaluator evaluator) noexcept nogil:
    """The weight of each term in `worsening`."""
    cdef Weights guide = evaluator.guide, guard = evaluator.guard
    cdef double strictness = evaluator.strictness
    return Weights(
        guide.makespan + strictness * guard.makespan, guide.tardiness + strictness * guard.tardiness,
        guide.flowtime + strictness * guard.flowtime, guide.setups + strictness * guard.setups,
        guide.late + strictness * guard.late, guide.earliness + strictness * guard.earliness,
        guide.cost + strictness * guard.cost,
    )


cdef inline tuple as_terms(Cost cost):
    return cost.makespan, cost.tardiness, cost.flowtime, cost.setups, cost.late, cost.earliness, cost.cost


cdef class Chain:
    cdef FlatShop shop
    cdef uint64_t rng

    # The best schedule since the last load.
    cdef index_t[::1] best_order, best_option
    cdef Cost best_cost


# One whose schedules have times that no order of the operations settles.
cdef class TimedChain(Chain):
    cdef CostEvaluator evaluator
    cdef tick_t[::1] best_start, best_end
    cdef int64_t credit  # the work that it may still do, in steps of its own. A move is finished even if that runs out
    cdef public double temperature

    cdef void forget_best(self) noexcept nogil
    cdef void keep_starts(self, const tick_t* start, const index_t* option) noexcept nogil
