# The one evaluator of the objective, and the base of the kernels that keep the cheapest schedule that they have seen.
#
# A kernel begins with the evaluator's `fixed` cost, calls `add_job` with each job's completion, and adds its setups.
# `is_cheaper` then says which of two schedules is better, exactly. A search follows `worsening`.

cimport cython
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t

cdef enum:
    MOST_RANKS = 12  # those that can be named, the three that break ties, and a blend of those
    N_TERMS = 9
    MOST_RESTRAINT = 10_000  # the factor by which the weight of a limit may rise or fall


# The terms of an objective, as in model/plan/terms.py. Code that treats them all alike takes them as an array.
cdef struct Cost:
    int64_t makespan, tardiness, flowtime, setups, late, earliness, cost, max_tardiness, max_load


# A weight for each term. Those of the sums over jobs are for a job of typical weight.
cdef struct Weights:
    double makespan, tardiness, flowtime, setups, late, earliness, cost, max_tardiness, max_load


cdef struct JobTerms:
    int64_t weight
    tick_t due, release
    int64_t late_weight


# These stand apart, so that the usual sums read less memory.
cdef struct RareTerms:
    int64_t early_weight
    tick_t settled
    int64_t incurred


@cython.final
cdef class CostEvaluator:
    cdef Cost ranks[MOST_RANKS]  # the factors of each
    cdef int n_ranks
    cdef Cost fixed  # of the work that is not planned here
    cdef const JobTerms[::1] jobs
    cdef const RareTerms[::1] rare
    cdef const tick_t[::1] frozen_workload  # by machine, or empty
    cdef Cost limits  # that no term may exceed. A schedule that keeps them is cheaper than any that does not
    cdef readonly bint has_limits
    cdef readonly bint counts_jobs  # some rank has a sum over jobs
    cdef readonly bint counts_setups, counts_earliness, counts_cost, counts_max_tardiness, counts_max_load

    # What the search is working on; see search/objectives/guide.py.
    cdef Weights guide, guard
    cdef Weights restraint  # of a term beyond its limit, at first
    cdef double strictness, typical_weight
    cdef bint is_total

    cdef void count(self, Cost factors) noexcept


cdef inline int64_t tardiness_of(CostEvaluator evaluator, index_t job, tick_t completion) noexcept nogil:
    """With what the job's frozen work has incurred."""
    return evaluator.rare[job].incurred + evaluator.jobs[job].weight * max(completion - evaluator.jobs[job].due, 0)


cdef inline tick_t completion_within(CostEvaluator evaluator, index_t job, int64_t tardiness) noexcept nogil:
    """The latest at which the job has no more than this."""
    cdef int64_t weight = evaluator.jobs[job].weight, far = <int64_t>1 << 61
    if not weight:
        return far
    return min(evaluator.jobs[job].due, far) + min(max(tardiness - evaluator.rare[job].incurred, 0) // weight, far)


cdef inline void count_job(
    CostEvaluator evaluator, Cost* cost, index_t job, tick_t completion, int sign
) noexcept nogil:
    """Add the job's part of the sums over jobs, or with a sign of -1 take it away.

    If that takes the greatest tardiness away, it becomes NONE, and must be found anew among all jobs.
    """
    if not evaluator.counts_jobs:
        return
    cdef const JobTerms* terms = &evaluator.jobs[job]
    cost.tardiness += sign * terms.weight * max(completion - terms.due, 0)
    cost.flowtime += sign * terms.weight * max(completion - terms.release, 0)
    cost.late += sign * terms.late_weight * (completion > terms.due)
    if evaluator.counts_earliness:
        cost.earliness += sign * evaluator.rare[job].early_weight * max(
            terms.due - max(completion, evaluator.rare[job].settled), 0
        )
    if evaluator.counts_max_tardiness and cost.max_tardiness != NONE:
        if sign > 0:
            cost.max_tardiness = max(cost.max_tardiness, tardiness_of(evaluator, job, completion))
        elif tardiness_of(evaluator, job, completion) >= cost.max_tardiness > 0:
            cost.max_tardiness = NONE


cdef inline void add_job(CostEvaluator evaluator, Cost* cost, index_t job, tick_t completion) noexcept nogil:
    cost.makespan = max(cost.makespan, completion)
    count_job(evaluator, cost, job, completion, 1)


cdef inline void clear_workloads(CostEvaluator evaluator, FlatShop shop, tick_t* workload) noexcept nogil:
    """By machine. Only the frozen work is left."""
    cdef index_t machine
    for machine in range(shop.n_machines):
        workload[machine] = evaluator.frozen_workload[machine] if evaluator.frozen_workload.shape[0] else 0


cdef inline tick_t greatest_workload(FlatShop shop, const tick_t* workload) noexcept nogil:
    cdef index_t machine
    cdef tick_t greatest = 0
    for machine in range(shop.n_machines):
        greatest = max(greatest, workload[machine])
    return greatest


cdef inline void add_options(
    CostEvaluator evaluator, FlatShop shop, Cost* cost, const index_t* option, tick_t* workload
) noexcept nogil:
    """The terms that depend only on each operation's option. This fills in the workloads, if they count."""
    cdef index_t op
    for op in range(shop.n_operations if evaluator.counts_cost else 0):
        cost.cost += shop.cost[option[op]]
    if evaluator.counts_max_load:
        clear_workloads(evaluator, shop, workload)
        for op in range(shop.n_operations):
            workload[shop.machine[option[op]]] += shop.duration[option[op]]
        cost.max_load = greatest_workload(shop, workload)


cdef inline Cost makespan_only(tick_t makespan) noexcept nogil:
    """For a kernel that knows no other term. Its schedule loses a tie to any whose cost is known."""
    cdef int64_t unknown = <int64_t>1 << 62
    return Cost(makespan, unknown, unknown, unknown, unknown, 0, 0, 0, 0)


cdef inline int64_t value_of(CostEvaluator evaluator, Cost* cost, int rank) noexcept nogil:
    cdef Cost* factor = &evaluator.ranks[rank]
    return (
        factor.makespan * cost.makespan + factor.tardiness * cost.tardiness + factor.flowtime * cost.flowtime
        + factor.setups * cost.setups + factor.late * cost.late + factor.earliness * cost.earliness
        + factor.cost * cost.cost + factor.max_tardiness * cost.max_tardiness + factor.max_load * cost.max_load
    )


cdef inline double excess_of(CostEvaluator evaluator, Cost* cost, Weights* restraint) noexcept nogil:
    """The weighted sum of the amounts by which terms exceed their limits. `restraint` is as from `per_tick`."""
    cdef double total = 0
    cdef int term
    for term in range(N_TERMS if evaluator.has_limits else 0):
        total += (<double*>restraint)[term] * max((<int64_t*>cost)[term] - (<int64_t*>&evaluator.limits)[term], 0)
    return total


cdef inline void review_restraint(CostEvaluator evaluator, Cost* cost, Weights* restraint, double step) noexcept nogil:
    """A limit's weight rises by a factor while it is exceeded, and falls while it is kept. So a search keeps near it.
    """
    cdef double first, weight
    cdef int term
    for term in range(N_TERMS):
        first, weight = (<double*>&evaluator.restraint)[term], (<double*>restraint)[term]
        weight *= step if (<int64_t*>cost)[term] > (<int64_t*>&evaluator.limits)[term] else 1 / step
        (<double*>restraint)[term] = min(max(weight, first / MOST_RESTRAINT), first * MOST_RESTRAINT)


cdef inline Weights per_tick(CostEvaluator evaluator, Weights weights) noexcept nogil:
    """From weights for a job of typical weight to those for the terms' own numbers."""
    cdef double typical = evaluator.typical_weight
    weights.tardiness, weights.flowtime = weights.tardiness / typical, weights.flowtime / typical
    weights.late, weights.earliness = weights.late / typical, weights.earliness / typical
    weights.max_tardiness /= typical
    return weights


cdef inline double added_excess(CostEvaluator evaluator, Cost* cost, Cost* other) noexcept nogil:
    if not evaluator.has_limits:
        return 0
    cdef Weights restraint = per_tick(evaluator, evaluator.restraint)
    return excess_of(evaluator, cost, &restraint) - excess_of(evaluator, other, &restraint)


cdef inline bint is_cheaper(CostEvaluator evaluator, Cost cost, Cost other) noexcept nogil:
    cdef int rank
    cdef int64_t difference
    cdef double excess = added_excess(evaluator, &cost, &other)
    if excess:
        return excess < 0
    for rank in range(evaluator.n_ranks):
        difference = value_of(evaluator, &cost, rank) - value_of(evaluator, &other, rank)
        if difference:
            return difference < 0
    return False


cdef inline double weighed(CostEvaluator evaluator, Weights* weight, Cost* cost, Cost* other) noexcept nogil:
    cdef double by_jobs = weight.tardiness * (cost.tardiness - other.tardiness) + weight.late * (cost.late - other.late)
    by_jobs += weight.flowtime * (cost.flowtime - other.flowtime)
    by_jobs += weight.earliness * (cost.earliness - other.earliness)
    by_jobs += weight.max_tardiness * (cost.max_tardiness - other.max_tardiness)
    return (
        by_jobs / evaluator.typical_weight + weight.makespan * (cost.makespan - other.makespan)
        + weight.setups * (cost.setups - other.setups) + weight.cost * (cost.cost - other.cost)
        + weight.max_load * (cost.max_load - other.max_load)
    )


cdef inline double worsening(CostEvaluator evaluator, Cost cost, Cost before) noexcept nogil:
    """The rise in energy, in ticks of delay to one typical job or to the makespan."""
    cdef double guarded = weighed(evaluator, &evaluator.guard, &cost, &before) + added_excess(evaluator, &cost, &before)
    return weighed(evaluator, &evaluator.guide, &cost, &before) + evaluator.strictness * guarded


cdef inline Weights weights_plus(Weights weights, Weights others, double factor) noexcept nogil:
    cdef int term
    for term in range(N_TERMS):
        (<double*>&weights)[term] += factor * (<double*>&others)[term]
    return weights


cdef inline Weights in_energy(CostEvaluator evaluator) noexcept nogil:
    """The weight of each term in `worsening`, but for the limits."""
    return weights_plus(evaluator.guide, evaluator.guard, evaluator.strictness)


cdef inline tuple as_terms(Cost cost):
    return (
        cost.makespan, cost.tardiness, cost.flowtime, cost.setups, cost.late, cost.earliness, cost.cost,
        cost.max_tardiness, cost.max_load,
    )


# An operation that a search is not free to move. It keeps its machine, and its order there with the others like it.
cdef struct Fixed:
    index_t machine  # NONE for one that is free
    index_t rank


cdef class Chain:
    cdef FlatShop shop
    cdef uint64_t rng
    cdef const Fixed[::1] fixed_ops
    cdef const Fixed* fixed  # by operation, or NULL if all are free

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
