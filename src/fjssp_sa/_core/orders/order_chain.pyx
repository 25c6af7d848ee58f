"""Annealing on the order of whole jobs.

The filler places the jobs one after the other, each operation in the earliest gap that holds it. So the order is a
priority: a job gets the best that those before it have left. A move changes a stretch of the order, and only the jobs
from there on are placed again. Most moves show early that they are bad, and are given up there.
"""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport uint64_t

from fjssp_sa._core.common.cost cimport N_TERMS, Chain, Cost, CostEvaluator, is_cheaper, worsening
from fjssp_sa._core.common.rng cimport uniform
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t
from fjssp_sa._core.common.views cimport copy
from fjssp_sa._core.gaps.choosing cimport Placing, Policy, go_to
from fjssp_sa._core.gaps.filler cimport Filler, Slot
from fjssp_sa._core.gaps.placing cimport clear, cost_of
from fjssp_sa._core.gaps.timeline cimport last_end
from fjssp_sa._core.orders.job_placing cimport place_after_predecessors
from fjssp_sa._core.orders.order_moves cimport Order, Stretch, propose

import numpy as np

from fjssp_sa._core.gaps.filler import PLACING

cdef double SLOPE = 0.3  # the weight of the machines' mean last end, which gives the makespan's plateaus a slope
cdef double ON_TIME = 0.1  # the share of a delay that a job which is not late is expected to pay for


# The plan after so many jobs of an order.
cdef struct Prefix:
    index_t n_placed
    Cost cost
    double finish  # the machines' mean last end, if the makespan is what counts
    double pressure  # what the later jobs lose if all of them are a tick later


cdef _PREFIX = np.dtype("i4, " + "i8, " * N_TERMS + "f8, f8", align=True)


cdef inline double adapted(double temperature, double acceptance, bint was_accepted) noexcept nogil:
    """After a move that loses. Each that is accepted lowers the temperature's logarithm by about 0.1.

    What a large move costs differs a thousandfold between shops, so the temperature is not set. It follows the share
    of the moves that are to be accepted at a loss.
    """
    return min(temperature * exp(0.1 * (acceptance - was_accepted)), 1e30)


@cython.final
cdef class OrderChain(Chain):
    cdef Filler filler  # it holds some beginning of the current order
    cdef CostEvaluator evaluator
    cdef Policy policy
    cdef const double[::1] handicap
    cdef const index_t[::1] family

    # Of the current order, and of the move that is being tried.
    cdef Order order
    cdef index_t[::1] jobs, trial_jobs
    cdef Placing[::1] placings, trial_placings
    cdef Prefix[::1] prefixes, trial_prefixes
    cdef index_t[::1] place  # by operation, in `placings`
    cdef index_t[::1] stack

    cdef index_t[::1] best_jobs
    cdef tick_t[::1] best_start

    cdef index_t cursor  # where the next move begins. It goes through the order, so the filler is never far from it
    cdef long long credit  # placements that may still be made. A move is finished even if they run out
    cdef double doubt  # ticks by which all later jobs might yet gain from a move that looks bad
    cdef public double acceptance, temperature

    def __init__(self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, family, double doubt):
        """`family` is by job."""
        Chain.__init__(self, shop, seed)
        self.filler, self.evaluator, self.family, self.doubt = Filler(shop, evaluator), evaluator, family, doubt
        self.jobs, self.trial_jobs, self.best_jobs = np.zeros((3, shop.n_jobs), np.int32)
        self.order = Order(0, &self.jobs[0], &self.trial_jobs[0], NULL)
        if 1 < len(np.unique(family)) < len(family):
            self.order.family = &self.family[0]
        self.placings, self.trial_placings = np.zeros((2, shop.n_operations), PLACING)
        self.prefixes, self.trial_prefixes = np.zeros((2, shop.n_jobs + 1), _PREFIX)
        self.place, self.stack = np.zeros((2, shop.n_operations), np.int32)
        self.best_start = np.zeros(shop.n_operations, np.int64)

    def load(self, const index_t[::1] jobs not None, handicap, double thrift, bint fill_gaps):
        """The jobs that are left out must be parts of those that are given. The rest is the `Policy`."""
        cdef index_t i
        self.handicap, self.order.size = handicap, <index_t>jobs.shape[0]
        self.policy = Policy(&self.handicap[0], thrift if self.shop.setup_keys.shape[0] else 0, fill_gaps)
        with nogil:
            clear(self.filler)
            copy(self.trial_jobs, 0, jobs, 0, self.order.size)
            self.note(&self.prefixes[0])
            for i in range(self.order.size):
                self.place_next(i)
            assert self.filler.n_placed == self.shop.n_operations
            self.accept(0, self.order.size)
            self.keep_best()
            self.cursor = self.credit = 0

    def run(self, long long placements):
        """Try moves until about so many operations have been placed."""
        cdef Stretch changed
        with nogil:
            self.credit += placements
            while self.credit > 0 and self.order.size > 1:
                self.credit -= 1
                self.cursor = self.cursor + 1 if self.cursor + 2 < self.order.size else 0
                changed = propose(&self.order, self.cursor, &self.rng)
                if changed.first < changed.stop:
                    self.attempt(changed)

    def best(self):
        """The best schedule's operations in order of time, and their options."""
        order = np.asarray(self.best_order)
        return order[np.argsort(np.asarray(self.best_start)[order], kind="stable")], np.array(self.best_option)

    def best_job_order(self):
        return np.array(self.best_jobs[:self.order.size])

    cdef void attempt(self, Stretch changed) noexcept nogil:
        cdef double allowed = -self.temperature * log(uniform(&self.rng)), change = 0
        cdef index_t done
        cdef bint differs = False
        go_to(self.filler, &self.placings[0], self.prefixes[changed.first].n_placed)
        self.trial_prefixes[changed.first] = self.prefixes[changed.first]
        for done in range(changed.first + 1, self.order.size + 1):
            if done > changed.stop:
                self.trial_jobs[done - 1] = self.jobs[done - 1]
            self.place_next(done - 1)
            differs = differs or self.has_moved(self.trial_prefixes[done - 1].n_placed)
            if done < changed.stop:
                continue
            if not differs:  # so the later jobs would go where they are, too
                self.accept(changed.first, done)
                return
            change = self.least_change(done)
            if change > allowed:
                go_to(self.filler, &self.trial_placings[0], self.prefixes[changed.first].n_placed)
                self.temperature = adapted(self.temperature, self.acceptance, False)
                return
        if change > 0:
            self.temperature = adapted(self.temperature, self.acceptance, True)
        self.accept(changed.first, self.order.size)
        if is_cheaper(self.evaluator, self.prefixes[self.order.size].cost, self.best_cost):
            self.keep_best()

    cdef inline void place_next(self, index_t position) noexcept nogil:
        self.credit += self.filler.n_placed
        place_after_predecessors(
            self.filler, &self.policy, self.trial_jobs[position], &self.trial_placings[0], &self.stack[0]
        )
        self.credit -= self.filler.n_placed
        self.note(&self.trial_prefixes[position + 1])

    cdef inline void note(self, Prefix* prefix) noexcept nogil:
        cdef index_t machine
        prefix.cost, prefix.n_placed, prefix.finish = cost_of(self.filler), self.filler.n_placed, 0
        for machine in range(0 if self.evaluator.is_total else self.shop.n_machines):
            prefix.finish += last_end(self.filler, machine)
        prefix.finish /= self.shop.n_machines

    cdef inline bint has_moved(self, index_t first) noexcept nogil:
        """Whether any of the trial's placings from this one on differs from the operation's current one."""
        cdef Slot* new
        cdef Slot* old
        cdef index_t i
        for i in range(first, self.filler.n_placed):
            new, old = &self.trial_placings[i].slot, &self.placings[self.place[self.trial_placings[i].op]].slot
            if new.option != old.option or new.span.start != old.span.start or new.span.start == new.span.end:
                return True
        return False

    cdef inline double least_change(self, index_t done) noexcept nogil:
        """In energy, as far as so many jobs tell. With all of them it is exact."""
        cdef Prefix* old = &self.prefixes[done]
        cdef Prefix* new = &self.trial_prefixes[done]
        cdef Cost cost = new.cost
        if self.evaluator.is_total and done < self.order.size:
            cost.makespan = old.cost.makespan  # the last end so far says little
        cdef double saved = 2.0 * (old.cost.setups - new.cost.setups) / self.shop.n_machines
        cdef double change = worsening(self.evaluator, cost, old.cost) + SLOPE * (new.finish - old.finish)
        return change - old.pressure * (self.doubt + max(saved, 0))

    cdef void accept(self, index_t first, index_t stop) noexcept nogil:
        """The trial becomes current from one place of the order to another, up to which the filler holds it."""
        cdef index_t i
        cdef double pressure = 0, weight
        copy(self.jobs, first, self.trial_jobs, first, stop - first)
        for i in range(self.prefixes[first].n_placed, self.filler.n_placed):
            self.placings[i] = self.trial_placings[i]
            self.place[self.placings[i].op] = i
        for i in range(first + 1, stop + 1):
            self.prefixes[i] = self.trial_prefixes[i]
        for i in range(self.order.size, 0, -1):
            self.prefixes[i].pressure = pressure
            weight = self.evaluator.jobs[self.jobs[i - 1]].weight / self.evaluator.typical_weight
            if not (self.evaluator.guide.flowtime or self.prefixes[i].cost.late > self.prefixes[i - 1].cost.late):
                weight *= ON_TIME
            pressure = pressure + weight if self.evaluator.is_total else 1
        self.credit -= self.order.size >> 5

    cdef void keep_best(self) noexcept nogil:
        cdef index_t i
        cdef Placing* placing
        self.best_cost = self.prefixes[self.order.size].cost
        copy(self.best_jobs, 0, self.jobs, 0, self.order.size)
        for i in range(self.shop.n_operations):
            placing = &self.placings[i]
            self.best_order[i], self.best_option[placing.op] = placing.op, placing.slot.option
            self.best_start[placing.op] = placing.slot.span.start
