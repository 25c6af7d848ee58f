"""Earliness and tardiness, by annealing the times themselves.

A move takes an operation to another time, and perhaps to another turn or machine. It pushes whatever is then in its way
later or earlier, along jobs and machines. So idle time comes and goes where it pays, and a move costs only as much as
it pushes.
"""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.arcs cimport completion_of, lag_after
from fjssp_sa._core.common.cost cimport Cost, CostEvaluator, TimedChain, count_job, is_cheaper, worsening
from fjssp_sa._core.common.rng cimport below, next_bits
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t

import numpy as np

cdef enum:
    MOST_PUSHES = 96  # in one move
    STEPS = 8  # for each iteration: a push
    DRAWS = 256  # of the tables of distances and of thresholds


# What `undo` must restore.
cdef struct Pushed:
    index_t op
    tick_t end


@cython.final
cdef class PunctualChain(TimedChain):
    cdef index_t size
    cdef index_t[::1] option, machine
    cdef index_t[::1] before, after  # on the machine, in a ring with its terminal at size + machine
    cdef tick_t[::1] start, end
    cdef tick_t[::1] completion  # by job
    cdef Cost cost

    cdef Pushed pushed[MOST_PUSHES]
    cdef int n_pushed
    cdef index_t mover
    cdef tick_t distances[DRAWS]
    cdef double surprises[DRAWS]  # -ln u, for evenly spaced u

    def __init__(self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, double mean_duration):
        """The mean duration sets how far work is shifted."""
        TimedChain.__init__(self, shop, seed, evaluator)
        self.size = shop.n_operations
        self.before, self.after = np.zeros((2, self.size + shop.n_machines), np.int32)
        self.completion = np.zeros(shop.n_jobs, np.int64)
        for i in range(DRAWS):
            self.distances[i] = <tick_t>exp(log(4 * mean_duration + 2) * (i + 0.5) / <double>DRAWS)
            self.surprises[i] = -log((i + 0.5) / <double>DRAWS)

    def load(self, const index_t[::1] order not None, option, start, end):
        """The order is by time."""
        cdef index_t i
        self.option, self.machine = np.array(option), np.asarray(self.shop.machine)[option]
        self.start, self.end, self.credit, self.cost = np.array(start), np.array(end), 0, self.evaluator.fixed
        for i in range(self.size, self.size + self.shop.n_machines):
            self.before[i] = self.after[i] = i
        for i in range(self.size):
            self.link(order[i], self.before[self.size + self.machine[order[i]]])
            self.cost.cost += self.cost_of(self.option[i])
        for i in range(self.shop.n_jobs):
            self.completion[i] = completion_of(self.shop, i, &self.end[0])
            count_job(self.evaluator, &self.cost, i, self.completion[i], 1)
        self.keep_starts(&self.start[0], &self.option[0])

    def run(self, long long iterations):
        cdef Cost cost
        with nogil:
            self.credit += STEPS * iterations
            while self.credit > 0:
                self.attempt(next_bits(&self.rng))
            cost = self.cost
            cost.makespan, cost.setups = self.best_cost.makespan, self.best_cost.setups
            if is_cheaper(self.evaluator, cost, self.best_cost):
                self.keep_starts(&self.start[0], &self.option[0])

    cdef inline int64_t cost_of(self, index_t option) noexcept nogil:
        return self.shop.cost[option] if self.evaluator.counts_cost else 0

    cdef inline void link(self, index_t op, index_t before) noexcept nogil:
        self.before[op], self.after[op] = before, self.after[before]
        self.before[self.after[op]] = self.after[before] = op

    cdef inline void relink(self, index_t op, index_t option, index_t before) noexcept nogil:
        self.after[self.before[op]], self.before[self.after[op]] = self.after[op], self.before[op]
        self.option[op], self.machine[op] = option, self.shop.machine[option]
        self.link(op, before)

    cdef void attempt(self, uint64_t bits) noexcept nogil:
        cdef index_t op = below(&self.rng, self.size), option = self.option[op], before = self.before[op]
        cdef tick_t distance = self.distances[bits & 0xFF], start = self.start[op], old_start = start
        cdef Cost cost = self.cost
        start += distance if bits & 0x100 else -distance
        if (bits >> 9) & 7 == 0:  # so that its job ends when it is due
            start = old_start + self.evaluator.jobs[self.shop.job[op]].due - self.completion[self.shop.job[op]]
            start = start if self.evaluator.early[self.shop.job[op]].weight else old_start - distance
        if (bits >> 12) & 1:
            start = self.take_turn(op, start, bits >> 24)
        self.mover, self.n_pushed = NONE, 0
        cdef bint fits = self.move_to(op, max(start, self.earliest(op)))
        self.mover = op
        if fits and self.push_later(op) and self.push_earlier(op):
            cost.cost += self.cost_of(self.option[op]) - self.cost_of(option)
            self.count_jobs(&cost)
            if worsening(self.evaluator, cost, self.cost) <= self.temperature * self.surprises[(bits >> 16) & 0xFF]:
                self.cost, self.credit = cost, self.credit - self.n_pushed - STEPS // 2
                return
        else:
            fits = False
        self.relink(op, option, before)
        self.undo(fits)

    cdef tick_t take_turn(self, index_t op, tick_t start, uint64_t bits) noexcept nogil:
        """On some machine, near this time and past at least one neighbor. Returns a start that suits the turn."""
        cdef index_t first = self.shop.first_option[op], count = self.shop.first_option[op + 1] - first
        cdef index_t option = first + below(&self.rng, count) if count > 1 and bits & 8 else self.option[op]
        cdef index_t before = self.before[op], after = self.after[op]
        cdef tick_t duration = self.shop.duration[option]
        if self.shop.machine[option] != self.machine[op]:
            before = self.size + self.shop.machine[option]
            after = self.after[before]
        elif start > self.start[op] and after < self.size:
            before, after = after, self.after[after]
        elif start <= self.start[op] and before < self.size:
            before, after = self.before[before], before
        while after < self.size and after != op and self.start[after] < start:
            before, after = after, self.after[after]
        while before < self.size and before != op and self.start[before] > start:
            before, after = self.before[before], before
        self.relink(op, option, self.before[op] if before == op else before)
        before, after = self.before[op], self.after[op]
        if bits & 1 and before < self.size:
            return self.end[before] - (duration if bits & 2 else 0)
        if bits & 4 and after < self.size:
            return self.start[after] - (duration if bits & 2 else 0)
        return start

    cdef inline tick_t earliest(self, index_t op) noexcept nogil:
        cdef tick_t release = self.shop.release[self.shop.job[op]]
        release = self.shop.earliest[self.option[op]] if self.shop.linked else release
        return max(release, self.shop.resource_ready[self.machine[op]])

    cdef inline bint move_to(self, index_t op, tick_t start) noexcept nogil:
        """False if the push has come around to the mover, or has gone too far."""
        if op == self.mover or self.n_pushed == MOST_PUSHES or start < self.earliest(op):
            return False
        self.pushed[self.n_pushed] = Pushed(op, self.end[op])
        self.n_pushed += 1
        self.start[op], self.end[op] = start, start + self.shop.duration[self.option[op]]
        return True

    cdef bint push_later(self, index_t op) noexcept nogil:
        cdef index_t arc, other = self.after[op]
        cdef tick_t start = self.end[op]
        if other < self.size and self.start[other] < start:
            if not (self.move_to(other, start) and self.push_later(other)):
                return False
        for arc in range(self.shop.arcs.first_out[op], self.shop.arcs.first_out[op + 1]):
            other = self.shop.arcs.target[arc]
            if other < self.size:
                start = self.end[op] + lag_after(self.shop.arcs, op, self.machine[op], self.machine[other])
                if self.start[other] < start and not (self.move_to(other, start) and self.push_later(other)):
                    return False
        return True

    cdef bint push_earlier(self, index_t op) noexcept nogil:
        cdef index_t arc, other = self.before[op]
        cdef tick_t excess = self.end[other] - self.start[op] if other < self.size else 0
        if excess > 0 and not (self.move_to(other, self.start[other] - excess) and self.push_earlier(other)):
            return False
        for arc in range(self.shop.arcs.first_in[op], self.shop.arcs.first_in[op + 1]):
            other = self.shop.arcs.source[arc]
            excess = self.end[other] + lag_after(self.shop.arcs, other, self.machine[other], self.machine[op])
            excess -= self.start[op]
            if excess > 0 and not (self.move_to(other, self.start[other] - excess) and self.push_earlier(other)):
                return False
        return True

    cdef inline void count_jobs(self, Cost* cost) noexcept nogil:
        """Bring the completions of those that were pushed up to date."""
        cdef index_t job
        cdef tick_t completion
        cdef int i
        for i in range(self.n_pushed):
            job = self.shop.job[self.pushed[i].op]
            completion = completion_of(self.shop, job, &self.end[0])
            if cost and completion != self.completion[job]:
                count_job(self.evaluator, cost, job, self.completion[job], -1)
                count_job(self.evaluator, cost, job, completion, 1)
            self.completion[job] = completion

    cdef void undo(self, bint was_counted) noexcept nogil:
        cdef index_t op
        cdef int i
        for i in range(self.n_pushed - 1, -1, -1):
            op = self.pushed[i].op
            self.start[op], self.end[op] = self.pushed[i].end - self.shop.duration[self.option[op]], self.pushed[i].end
        if was_counted:
            self.count_jobs(NULL)
        self.credit -= self.n_pushed + STEPS // 2
