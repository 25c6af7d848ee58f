# The one evaluator of the objective, and the base of the kernels that keep the cheapest schedule that they have seen.
#
# A kernel begins with `fixed_cost`, and calls `add_job` with each job's completion.

cimport cython
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t


cdef struct Cost:
    int64_t value  # of the objective
    tick_t makespan  # breaks ties


@cython.final
cdef class CostEvaluator:
    cdef readonly bint is_total  # the objective is a sum over jobs, and not the makespan
    cdef const int64_t[::1] weight  # by job, for a total
    cdef const tick_t[::1] due
    cdef tick_t frozen_until  # the makespan of the work that is not planned here


cdef inline int64_t job_cost(CostEvaluator evaluator, index_t job, tick_t completion) noexcept nogil:
    """The job's part of a total, or 0 for the makespan."""
    return evaluator.weight[job] * max(completion - evaluator.due[job], 0) if evaluator.is_total else 0


cdef inline Cost cost_from(CostEvaluator evaluator, int64_t total, tick_t makespan) noexcept nogil:
    """Given the sum of the jobs' costs and the last end."""
    makespan = max(makespan, evaluator.frozen_until)
    return Cost(total if evaluator.is_total else makespan, makespan)


cdef inline Cost fixed_cost(CostEvaluator evaluator) noexcept nogil:
    return cost_from(evaluator, 0, 0)


cdef inline void add_job(CostEvaluator evaluator, Cost* cost, index_t job, tick_t completion) noexcept nogil:
    cost.makespan = max(cost.makespan, completion)
    cost.value = cost.value + job_cost(evaluator, job, completion) if evaluator.is_total else cost.makespan


cdef inline bint is_cheaper(Cost cost, Cost other) noexcept nogil:
    return cost.value < other.value or (cost.value == other.value and cost.makespan < other.makespan)


cdef class Chain:
    cdef FlatShop shop
    cdef uint64_t rng

    # The best schedule since the last load.
    cdef index_t[::1] best_order, best_option
    cdef Cost best_cost
