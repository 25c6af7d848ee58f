"""A fleet whose operations go after all else on their machines, in a shop that is not linked.

A plan is then no more than how each job and each machine ends, so thousands of them fit the processor's cache.
"""

cimport cython

from fjssp_sa._core.common.appending cimport Front, JobFront, append, empty_front, unstarted_job
from fjssp_sa._core.common.cost cimport N_TERMS, Cost, CostEvaluator, count_job, value_of
from fjssp_sa._core.common.kinds cimport Constrained, Kind, Plain
from fjssp_sa._core.common.setups cimport setup_time
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.gaps.fleet cimport Fleet, Row, show

import numpy as np

from fjssp_sa._core.common.shop import FRONT, JOB_FRONT


cdef struct Step:
    tick_t start, end
    index_t op, option


cdef _STEP = np.dtype([("start", "i8"), ("end", "i8"), ("op", "i4"), ("option", "i4")])


@cython.final
cdef class FrontFleet(Fleet):
    cdef CostEvaluator evaluator

    # By plan.
    cdef JobFront[:, ::1] jobs
    cdef Front[:, ::1] fronts
    cdef tick_t[:, ::1] workload  # by machine
    cdef Cost[::1] costs
    cdef index_t[::1] n_placed
    cdef Step[:, ::1] steps  # by turn and plan, so that a step in all plans writes one stretch of memory

    def __init__(self, FlatShop shop not None, CostEvaluator evaluator not None, count, double scale, columns):
        assert not shop.linked
        Fleet.__init__(self, shop, count, scale, columns)
        self.evaluator, self.steps = evaluator, np.zeros((shop.n_operations, count), _STEP)
        self.jobs, self.fronts = np.zeros((count, shop.n_jobs), JOB_FRONT), np.zeros((count, shop.n_machines), FRONT)
        self.workload, self.n_placed = np.zeros((count, shop.n_machines), np.int64), np.zeros(count, np.int32)
        self.costs = np.zeros(count, ", ".join(["i8"] * N_TERMS))
        self.reset(np.arange(count, dtype=np.int64))

    def state(self, Py_ssize_t plan):
        """The operations that are placed in order of time, and each one's option, start and end."""
        steps = np.asarray(self.steps)[:self.n_placed[plan], plan]
        by_op = np.full(self.shop.n_operations, NONE, _STEP)
        by_op[steps["op"]] = steps
        order = steps["op"][np.argsort(steps["start"], kind="stable")]
        return order, *[by_op[field].copy() for field in ("option", "start", "end")]

    def times(self):
        """By plan and operation, the starts and then the ends, with -1 for what is not placed."""
        cdef tick_t[:, :, ::1] times = np.full((2, self.count, self.shop.n_operations), NONE, np.int64)
        cdef Py_ssize_t plan
        cdef index_t turn
        cdef Step step
        for plan in range(self.count):
            for turn in range(self.n_placed[plan]):
                step = self.steps[turn, plan]
                times[0, plan, step.op], times[1, plan, step.op] = step.start, step.end
        return np.asarray(times)

    cdef void reset_plan(self, Py_ssize_t plan) noexcept nogil:
        cdef index_t i
        for i in range(self.shop.n_jobs):
            self.jobs[plan, i] = unstarted_job(self.shop, i)
        for i in range(self.shop.n_machines):
            self.fronts[plan, i], self.workload[plan, i] = empty_front(self.shop, i), 0
        self.costs[plan], self.n_placed[plan] = self.evaluator.fixed, 0

    cdef void offer_plan(self, Py_ssize_t plan, Row row) noexcept nogil:
        if self.shop.constrained:
            _offer(<Constrained*>NULL, self, &self.jobs[plan, 0], &self.fronts[plan, 0], row)
        else:
            _offer(<Plain*>NULL, self, &self.jobs[plan, 0], &self.fronts[plan, 0], row)

    cdef index_t next_on(self, Py_ssize_t plan, index_t path) noexcept nogil:
        return self.jobs[plan, path].op if self.jobs[plan, path].op < self.jobs[plan, path].stop else NONE

    cdef void put(self, Py_ssize_t plan, index_t op, index_t option) noexcept nogil:
        cdef index_t machine = self.shop.machine[option]
        cdef tick_t duration = self.shop.duration[option]
        cdef JobFront* job = &self.jobs[plan, self.shop.job[op]]
        cdef Front* front = &self.fronts[plan, machine]
        cdef Cost* cost = &self.costs[plan]
        cdef Span run
        if self.shop.constrained:
            cost.setups += setup_time(self.shop, machine, front.last, op)
            run = append(<Constrained*>NULL, self.shop, front, op, machine, duration, job.ready)
        else:
            run = append(<Plain*>NULL, self.shop, front, op, machine, duration, job.ready)
        self.steps[self.n_placed[plan], plan] = Step(run.start, run.end, op, option)
        self.n_placed[plan] += 1
        job.op, job.ready, cost.makespan = op + 1, run.end, max(cost.makespan, run.end)
        if job.op == job.stop:
            count_job(self.evaluator, cost, self.shop.job[op], run.end, 1)
        if self.evaluator.counts_cost:
            cost.cost += self.shop.cost[option]
        if self.evaluator.counts_max_load:
            self.workload[plan, machine] += duration
            cost.max_load = max(cost.max_load, self.workload[plan, machine])

    cdef long long value(self, Py_ssize_t plan) noexcept nogil:
        return value_of(self.evaluator, &self.costs[plan], 0)


cdef inline void _offer(Kind* kind, FrontFleet fleet, JobFront* jobs, Front* fronts, Row row) noexcept nogil:
    cdef index_t job, op, option, machine
    cdef Front front
    cdef Span run
    for job in range(fleet.shop.n_jobs):
        op = jobs[job].op
        if op == jobs[job].stop:
            continue
        for option in range(fleet.shop.first_option[op], fleet.shop.first_option[op + 1]):
            machine = fleet.shop.machine[option]
            front = fronts[machine]
            run = append(kind, fleet.shop, &front, op, machine, fleet.shop.duration[option], jobs[job].ready)
            show(fleet, row, option, run)
