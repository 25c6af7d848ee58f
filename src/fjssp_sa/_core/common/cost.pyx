"""What a schedule costs, and what all chains have in common: their random state and their best schedule."""

cimport cython
from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.arcs cimport completion_of
from fjssp_sa._core.common.setups cimport add_setups

import numpy as np

cdef _JOB_TERMS = np.dtype("i8, i8, i8, i8")
cdef _RARE_TERMS = np.dtype("i8, i8, i8")


@cython.final
cdef class CostEvaluator:
    def __init__(self, ranks, jobs, fixed=(0,) * N_TERMS, limits=None, frozen_workload=None, guide=None):
        """The first five are the fields of a `Scoring`. Kernels that search need a guide."""
        assert len(ranks) <= MOST_RANKS
        self.n_ranks, self.fixed = len(ranks), _cost(fixed)
        for number, rank in enumerate(ranks):
            self.ranks[number] = _cost(rank.factors)
            self.count(self.ranks[number])
        self.jobs = np.column_stack(jobs[:4]).view(_JOB_TERMS)[:, 0]
        self.frozen_workload = np.zeros(0, np.int64) if frozen_workload is None else frozen_workload
        if guide is not None:
            self.guide, self.guard = _weights(guide.weights), _weights(guide.guard)
            self.strictness, self.typical_weight, self.is_total = guide.strictness, guide.typical_weight, guide.is_total
        if limits is not None:
            self.has_limits, self.limits, self.restraint = True, _cost(limits), _weights(guide.restraint)
            self.count(_cost([weight > 0 for weight in guide.restraint]))
        if self.counts_earliness or self.counts_max_tardiness:
            self.counts_jobs, self.rare = True, np.column_stack(jobs[4:]).view(_RARE_TERMS)[:, 0]

    cdef void count(self, Cost factors) noexcept:
        self.counts_jobs |= factors.tardiness != 0 or factors.flowtime != 0 or factors.late != 0
        self.counts_setups |= factors.setups != 0
        self.counts_earliness |= factors.earliness != 0
        self.counts_cost |= factors.cost != 0
        self.counts_max_tardiness |= factors.max_tardiness != 0
        self.counts_max_load |= factors.max_load != 0

    def terms(
        self, FlatShop shop not None, const index_t[::1] order not None, const index_t[::1] option not None,
        const tick_t[::1] completion not None,
    ):
        """Of a plan, given each job's completion. Terms that no rank has may be left out."""
        cdef Cost cost = self.fixed
        cdef index_t[::1] last = np.arange(shop.n_machines, dtype=np.int32) + np.int32(shop.n_operations)
        cdef tick_t[::1] workload = np.zeros(shop.n_machines, np.int64)
        cdef index_t job
        for job in range(shop.n_jobs):
            add_job(self, &cost, job, completion[job])
        if self.counts_setups:
            add_setups(shop, &order[0], shop.n_operations, &option[0], &last[0], &cost.setups)
        add_options(self, shop, &cost, &option[0], &workload[0])
        return as_terms(cost)

    def job_costs(self, const tick_t[::1] completion not None):
        """Each job's part of the first rank, without the makespan and the setups."""
        cdef int64_t[::1] costs = np.zeros(completion.shape[0], np.int64)
        cdef index_t job
        cdef Cost cost
        for job in range(<index_t>completion.shape[0]):
            cost = Cost(0, 0, 0, 0, 0, 0, 0, 0, 0)
            count_job(self, &cost, job, completion[job], 1)
            costs[job] = value_of(self, &cost, 0)
        return np.asarray(costs)


cdef Cost _cost(terms):
    return Cost(terms[0], terms[1], terms[2], terms[3], terms[4], terms[5], terms[6], terms[7], terms[8])


cdef Weights _weights(terms):
    return Weights(terms[0], terms[1], terms[2], terms[3], terms[4], terms[5], terms[6], terms[7], terms[8])


cdef class Chain:
    def __init__(self, FlatShop shop not None, uint64_t seed):
        self.shop = shop
        self.rng = seed
        self.best_order, self.best_option = np.zeros((2, shop.n_operations), np.int32)

    def fix(self, machine, rank):
        """By operation, the machine that it keeps or -1, and its rank in their order. Only some chains obey that."""
        self.fixed_ops = np.column_stack((machine, rank)).astype(np.int32).view(np.dtype("i4, i4"))[:, 0]
        self.fixed = &self.fixed_ops[0]

    @property
    def best_terms(self):
        return as_terms(self.best_cost)

    def best(self):
        """Copies of the best schedule's order and options."""
        return np.array(self.best_order), np.array(self.best_option)


cdef class TimedChain(Chain):
    def __init__(self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None):
        Chain.__init__(self, shop, seed)
        self.evaluator = evaluator
        self.best_start, self.best_end = np.zeros((2, shop.n_operations), np.int64)

    def run(self, long long iterations):
        """Work for about as long as the filler needs to place so many operations."""
        raise NotImplementedError

    def best_times(self):
        """Each operation's start and end. `best` has an order in which those that start together can be placed."""
        return np.array(self.best_start), np.array(self.best_end)

    cdef void forget_best(self) noexcept nogil:
        self.best_cost = makespan_only(INT64_MAX)

    cdef void keep_starts(self, const tick_t* start, const index_t* option) noexcept nogil:
        """As the best schedule, in a shop without calendars, setups and loads."""
        cdef index_t i
        self.best_cost = self.evaluator.fixed
        for i in range(self.shop.n_operations):
            self.best_order[i], self.best_option[i] = self.shop.arcs.order[i], option[i]
            self.best_start[i], self.best_end[i] = start[i], start[i] + self.shop.duration[option[i]]
            self.best_cost.cost += self.shop.cost[option[i]] if self.evaluator.counts_cost else 0
        for i in range(self.shop.n_jobs):
            add_job(self.evaluator, &self.best_cost, i, completion_of(self.shop, i, &self.best_end[0]))
