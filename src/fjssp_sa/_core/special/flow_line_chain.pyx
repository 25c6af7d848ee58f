"""The makespan of a flow line with longest waits or blocking, on which no job overtakes another.

A move takes a few jobs out of the order, and puts each back where it adds least. All places for a job are tried at the
cost of one pass over the line, from the heads and the tails of the others (Taillard 1990). Where no job may wait, each
just starts a fixed time after the one before it, and a place costs one lookup.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport INT64_MAX, uint64_t
from libc.string cimport memmove

from fjssp_sa._core.common.cost cimport CostEvaluator, TimedChain
from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t
from fjssp_sa._core.common.views cimport copy

import numpy as np

cdef enum:
    STEPS = 48  # for each iteration: a job on a machine, or a lookup
    MOST_REMOVED = 8


@cython.final
cdef class FlowLineChain(TimedChain):
    cdef index_t n_jobs, n_stages
    cdef index_t[::1] order, trial, removed
    cdef tick_t makespan

    # By place in the trial and by stage: when the jobs before leave the machine, and how long the rest need from then.
    cdef tick_t[:, ::1] heads, tails
    cdef index_t n_heads, n_tails  # how many of them still hold, from the front and from the back
    cdef tick_t[::1] starts, leaving  # by operation; by stage

    cdef tick_t[:, ::1] delays, delays_before  # without waits, from job to job, and transposed. The last job is none

    def __init__(self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, bint is_no_wait):
        """It `is_no_wait` if no job may wait."""
        TimedChain.__init__(self, shop, seed, evaluator)
        self.n_jobs, self.n_stages = shop.n_jobs, shop.n_operations // shop.n_jobs
        self.order, self.trial, self.removed = np.zeros((3, shop.n_jobs), np.int32)
        self.heads, self.tails = np.zeros((2, shop.n_jobs + 1, self.n_stages), np.int64)
        self.starts, self.leaving = np.zeros(shop.n_operations, np.int64), np.zeros(self.n_stages, np.int64)
        self.delays = np.zeros((shop.n_jobs + 1, shop.n_jobs + 1) if is_no_wait else (0, 0), np.int64)
        if is_no_wait:
            with nogil:
                self.find_delays()
        self.delays_before = np.ascontiguousarray(np.transpose(self.delays))

    def load(self, const index_t[::1] jobs not None):
        copy(self.order, 0, jobs, 0, self.n_jobs)
        self.credit = 0
        self.forget_best()
        self.keep_best()
        self.makespan = self.best_cost.makespan

    def run(self, long long iterations):
        with nogil:
            self.credit += STEPS * iterations
            while self.credit > 0:
                self.attempt()

    cdef void attempt(self) noexcept nogil:
        cdef index_t count = min(2 + below(&self.rng, MOST_REMOVED - 1), self.n_jobs), size = self.n_jobs, place = 0, i
        cdef bint is_stretch = below(&self.rng, 2)
        cdef tick_t makespan = 0
        copy(self.trial, 0, self.order, 0, size)
        for i in range(count):
            place = place if i and is_stretch and place < size else below(&self.rng, size)
            size -= 1
            self.removed[i] = self.trial[place]
            memmove(&self.trial[place], &self.trial[place] + 1, (size - place) * sizeof(index_t))
        self.n_heads = self.n_tails = 0
        for i in range(count, 0, -1):
            place = below(&self.rng, i)
            makespan = self.insert(self.removed[place], self.n_jobs - i)
            self.removed[place] = self.removed[i - 1]
        if makespan - self.makespan <= -self.temperature * log(uniform(&self.rng)):
            copy(self.order, 0, self.trial, 0, self.n_jobs)
            self.makespan = makespan
            if makespan < self.best_cost.makespan:
                self.keep_best()

    cdef tick_t insert(self, index_t job, index_t size) noexcept nogil:
        """Into a trial of so many jobs. Returns its makespan."""
        cdef index_t place = 0
        cdef tick_t makespan
        if self.delays.shape[0]:
            makespan = self.best_by_delays(job, size, &place)
        else:
            makespan = self.best_by_stages(job, size, &place)
        memmove(&self.trial[place] + 1, &self.trial[place], (size - place) * sizeof(index_t))
        self.trial[place], self.n_heads, self.n_tails = job, place, size - place
        return makespan

    cdef tick_t best_by_delays(self, index_t job, index_t size, index_t* best) noexcept nogil:
        cdef tick_t least = INT64_MAX, total = 0, added
        cdef index_t before = self.n_jobs, after, place
        self.credit -= size + STEPS
        for place in range(size + 1):
            after = self.trial[place] if place < size else self.n_jobs
            total += self.delays[before, after]
            added = self.delays_before[job, before] + self.delays[job, after] - self.delays[before, after]
            if added < least:
                least, best[0] = added, place
            before = after
        return total + least

    cdef tick_t best_by_stages(self, index_t job, index_t size, index_t* best) noexcept nogil:
        cdef tick_t least = INT64_MAX, makespan
        cdef index_t place, stage
        self.credit -= (3 * size - self.n_heads - self.n_tails) * self.n_stages + STEPS
        for place in range(self.n_heads, size):
            self.follow(self.trial[place], &self.heads[place, 0], &self.heads[place + 1, 0])
        for place in range(self.n_tails, size):
            self.precede(self.trial[size - 1 - place], &self.tails[place, 0], &self.tails[place + 1, 0])
        for place in range(size + 1):
            self.follow(job, &self.heads[place, 0], &self.leaving[0])
            makespan = 0
            for stage in range(self.n_stages):
                makespan = max(makespan, self.leaving[stage] + self.tails[size - place, stage])
            if makespan < least:
                least, best[0] = makespan, place
        return least

    cdef inline void follow(self, index_t job, const tick_t* free, tick_t* leaving) noexcept nogil:
        """Start the job's operations on machines that are free from these times, and note when it leaves each."""
        cdef index_t first = job * self.n_stages, last = self.n_stages - 1, stage
        cdef const tick_t* duration = &self.shop.duration[first]
        cdef const tick_t* wait = &self.shop.arcs.wait[first]
        cdef const tick_t* max_wait = &self.shop.handover.max_wait[first]
        cdef const unsigned char* is_blocking = &self.shop.handover.is_blocking[first]
        cdef tick_t* start = &self.starts[first]
        cdef tick_t time = free[0]
        for stage in range(last):
            start[stage] = time
            time = max(time + duration[stage] + wait[stage], free[stage + 1])
        start[last], leaving[last] = time, time + duration[last]
        for stage in range(last - 1, -1, -1):
            time = start[stage] = max(start[stage], time - duration[stage] - max_wait[stage])
            leaving[stage] = start[stage + 1] if is_blocking[stage] else time + duration[stage]

    cdef inline void precede(self, index_t job, const tick_t* rest, tick_t* tail) noexcept nogil:
        """The same backward: from how long the later jobs need after each machine is free, how long with this one."""
        cdef index_t first = job * self.n_stages, last = self.n_stages - 1, stage
        cdef const tick_t* duration = &self.shop.duration[first]
        cdef const tick_t* wait = &self.shop.arcs.wait[first]
        cdef const tick_t* max_wait = &self.shop.handover.max_wait[first]
        cdef const unsigned char* is_blocking = &self.shop.handover.is_blocking[first]
        cdef tick_t onward = 0
        for stage in range(last, -1, -1):
            onward = duration[stage] + max(rest[stage], onward + wait[stage] * (stage < last))
            if stage and is_blocking[stage - 1]:
                onward = max(onward, rest[stage - 1])
            tail[stage] = onward
        for stage in range(last):
            tail[stage + 1] = max(tail[stage + 1], tail[stage] - duration[stage] - max_wait[stage])

    cdef void find_delays(self) noexcept nogil:
        cdef index_t job, other
        for job in range(self.n_jobs):
            self.follow(job, &self.heads[0, 0], &self.heads[1, 0])
            self.delays[job, self.n_jobs] = self.heads[1, self.n_stages - 1]
            for other in range(self.n_jobs):
                self.follow(other, &self.heads[1, 0], &self.leaving[0])
                self.delays[job, other] = self.starts[other * self.n_stages]

    cdef void keep_best(self) noexcept nogil:
        cdef index_t place
        self.credit -= 2 * self.shop.n_operations
        for place in range(self.n_jobs):
            self.follow(self.order[place], &self.heads[place, 0], &self.heads[place + 1, 0])
        self.keep_starts(&self.starts[0], &self.shop.first_option[0])
