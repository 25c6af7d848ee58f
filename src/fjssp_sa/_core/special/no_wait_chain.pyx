"""The makespan of a job shop in which no job may wait.

A job then has fixed distances between its steps, and only its start is free. For each pair of jobs, some differences
between their starts are forbidden. The jobs take their earliest starts in the order of a list, which is annealed. Now
and then the plan is mirrored in time and built from the other end, which reaches plans that no list gives from this
one.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport INT64_MAX, uint64_t

from fjssp_sa._core.common.cost cimport CostEvaluator, TimedChain
from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport Span, index_t, tick_t
from fjssp_sa._core.common.views cimport copy
from fjssp_sa._core.orders.order_moves cimport Order, Stretch, propose

import numpy as np

cdef enum:
    STEPS = 24  # for each iteration: a look at one pair of jobs
    MIRRORINGS = 16  # one move in so many

cdef _SPAN = np.dtype("i8, i8")


@cython.final
cdef class NoWaitChain(TimedChain):
    cdef index_t n_jobs
    cdef const tick_t[::1] offset, length  # by operation, from its job's start to its own; by job

    # By direction of time, by the job that is placed and by the one that comes: the open spans in which the second must
    # not start, counted from the first's start. They are sorted, and the last of each pair is never reached.
    cdef const index_t[:, :, ::1] first_span
    cdef const Span[::1] forbidden

    cdef Order order
    cdef index_t[::1] jobs, trial_jobs, cursor
    cdef tick_t[::1] start, trial_start  # by place in the list
    cdef tick_t[::1] operation_start
    cdef tick_t makespan
    cdef bint is_mirrored

    def __init__(
        self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, offset, length, first_span, spans
    ):
        TimedChain.__init__(self, shop, seed, evaluator)
        self.n_jobs, self.offset, self.length = shop.n_jobs, offset, length
        self.first_span, self.forbidden = first_span, spans.view(_SPAN)[:, 0]
        self.jobs, self.trial_jobs, self.cursor = np.zeros((3, shop.n_jobs), np.int32)
        self.start, self.trial_start = np.zeros((2, shop.n_jobs), np.int64)
        self.operation_start = np.zeros(shop.n_operations, np.int64)
        self.order = Order(shop.n_jobs, &self.jobs[0], &self.trial_jobs[0], NULL)

    def load(self, const index_t[::1] jobs not None):
        copy(self.trial_jobs, 0, jobs, 0, self.n_jobs)
        self.credit, self.is_mirrored = 0, False
        self.forget_best()
        self.attempt(0, INT64_MAX)

    def run(self, long long iterations):
        cdef tick_t limit
        cdef Stretch changed
        with nogil:
            self.credit += STEPS * iterations
            while self.credit > 0:
                self.credit -= STEPS
                limit = self.makespan + <tick_t>(-self.temperature * log(uniform(&self.rng)))
                if below(&self.rng, MIRRORINGS) == 0:
                    self.mirror(limit)
                    continue
                copy(self.trial_jobs, 0, self.jobs, 0, self.n_jobs)
                changed = propose(&self.order, below(&self.rng, self.n_jobs - 1), &self.rng)
                if changed.first < changed.stop:
                    self.attempt(changed.first, limit)

    cdef void mirror(self, tick_t limit) noexcept nogil:
        """The last job to end comes first."""
        cdef index_t i, place
        cdef tick_t end
        for i in range(self.n_jobs):
            place, end = i, self.start[i] + self.length[self.jobs[i]]
            while place and self.trial_start[place - 1] < end:
                self.trial_jobs[place] = self.trial_jobs[place - 1]
                self.trial_start[place] = self.trial_start[place - 1]
                place -= 1
            self.trial_jobs[place], self.trial_start[place] = self.jobs[i], end
        self.is_mirrored ^= True
        if not self.attempt(0, limit):
            self.is_mirrored ^= True

    cdef bint attempt(self, index_t first, tick_t limit) noexcept nogil:
        """Place the trial's jobs from this place on. It becomes current unless one ends after the limit."""
        cdef tick_t makespan = 0
        cdef index_t place
        for place in range(self.n_jobs):
            self.trial_start[place] = self.start[place] if place < first else self.earliest_start(place)
            makespan = max(makespan, self.trial_start[place] + self.length[self.trial_jobs[place]])
            if makespan > limit:
                return False
        copy(self.jobs, 0, self.trial_jobs, 0, self.n_jobs)
        copy(self.start, 0, self.trial_start, 0, self.n_jobs)
        self.makespan = makespan
        if makespan < self.best_cost.makespan:
            self.keep_best()
        return True

    cdef inline tick_t earliest_start(self, index_t count) noexcept nogil:
        """Of the trial's job after so many. Go round those, until none forbids it."""
        cdef const Span* forbidden = &self.forbidden[0]
        cdef index_t* cursor = &self.cursor[0]
        cdef index_t place, n_agreed = 0, span
        cdef tick_t start = 0, gap
        for place in range(count):
            cursor[place] = self.first_span[<int>self.is_mirrored, self.trial_jobs[place], self.trial_jobs[count]]
        place = 0
        while n_agreed < count:
            span, gap = cursor[place], start - self.trial_start[place]
            while forbidden[span].end <= gap:
                span += 1
            if forbidden[span].start < gap:
                start, n_agreed = self.trial_start[place] + forbidden[span].end, 0
            cursor[place], n_agreed, place = span, n_agreed + 1, place + 1 if place + 1 < count else 0
            self.credit -= 1
        return start

    cdef void keep_best(self) noexcept nogil:
        cdef index_t place, job, op
        cdef tick_t start
        for place in range(self.n_jobs):
            job, start = self.jobs[place], self.start[place]
            start = self.makespan - start - self.length[job] if self.is_mirrored else start
            for op in range(self.shop.first_operation[job], self.shop.first_operation[job + 1]):
                self.operation_start[op] = start + self.offset[op]
        self.keep_starts(&self.operation_start[0], &self.shop.first_option[0])
