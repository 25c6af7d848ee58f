"""What a schedule costs, and what all chains have in common: their random state and their best schedule."""

cimport cython

import numpy as np


@cython.final
cdef class CostEvaluator:
    def __init__(self, objective, tick_t frozen_until=0):
        self.is_total, self.weight, self.due = objective.is_total, objective.weight, objective.due
        self.frozen_until = frozen_until

    def cost(self, const tick_t[::1] completion not None):
        """The value and the makespan, given each job's completion."""
        cdef Cost cost = fixed_cost(self)
        cdef index_t job
        for job in range(<index_t>completion.shape[0]):
            add_job(self, &cost, job, completion[job])
        return cost.value, cost.makespan

    def job_costs(self, const tick_t[::1] completion not None):
        """Each job's part of a total."""
        cdef int64_t[::1] costs = np.zeros(completion.shape[0], np.int64)
        cdef index_t job
        for job in range(<index_t>completion.shape[0]):
            costs[job] = job_cost(self, job, completion[job])
        return np.asarray(costs)


cdef class Chain:
    def __init__(self, FlatShop shop not None, uint64_t seed):
        self.shop = shop
        self.rng = seed
        self.best_order, self.best_option = np.zeros((2, shop.n_operations), np.int32)

    @property
    def best_value(self):
        return self.best_cost.value

    @property
    def best_makespan(self):
        return self.best_cost.makespan

    def best(self):
        """Copies of the best schedule's order and options."""
        return np.array(self.best_order), np.array(self.best_option)
