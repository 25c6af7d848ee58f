"""Tails to every job's completion, and the estimates of a sum over jobs that they give."""

cimport cython

from fjssp_sa._core.common.cost cimport Weights, add_job, in_energy
from fjssp_sa._core.common.graph cimport Side, before, measure
from fjssp_sa._core.common.lanes cimport (
    LANES,
    Lanes,
    add,
    all_of,
    greater,
    greatest_of,
    if_less,
    load,
    multiply,
    store,
    sum_of,
)

import numpy as np

cdef _COLUMN = np.dtype(
    [(name, "f4", (4,)) for name in ("completion", "critical_from", "minus_due", "rate", "late_rate", "penalty")]
)


cdef inline Lanes cost_at(const Column* jobs, Lanes completion) noexcept nogil:
    cdef Lanes tardiness = greater(add(completion, load(jobs.minus_due)), all_of(0))
    cdef Lanes cost = add(multiply(load(jobs.rate), completion), multiply(load(jobs.late_rate), tardiness))
    return add(cost, if_less(all_of(0), tardiness, load(jobs.penalty)))


@cython.final
cdef class JobTails:
    def __init__(self, Graph graph not None, CostEvaluator evaluator not None):
        cdef index_t n_jobs = graph.shop.n_jobs, n_columns = (n_jobs + LANES - 1) // LANES, job
        cdef Weights rate = in_energy(evaluator)
        cdef Column* column
        self.graph, self.evaluator, self.origin = graph, evaluator, np.min(graph.shop.release)
        self.tail = np.full((graph.first_machine + graph.shop.n_machines, n_columns * LANES), -1e30, np.float32)
        self.columns, self.pressing = np.zeros(n_columns, _COLUMN), np.zeros(n_jobs, np.float32)
        self.makespan_rate = rate.makespan
        for job in range(n_jobs):
            self.tail[graph.size + job, job], column = 0, &self.columns[job // LANES]
            column.minus_due[job % LANES] = self.origin - evaluator.jobs[job].due
            column.rate[job % LANES] = rate.flowtime * evaluator.jobs[job].weight / evaluator.typical_weight
            column.late_rate[job % LANES] = rate.tardiness * evaluator.jobs[job].weight / evaluator.typical_weight
            column.penalty[job % LANES] = rate.late * evaluator.jobs[job].late_weight / evaluator.typical_weight

    cdef void retime(self, Segment segment) noexcept nogil:
        """After a move: the ends, the tails, and what the jobs cost."""
        cdef Side past = self.graph.past, future = self.graph.future
        cdef const index_t* order = &self.graph.order[0]
        cdef float* tail = &self.tail[0, 0]
        cdef Py_ssize_t width = self.tail.shape[1], at
        cdef index_t i, op
        cdef Lanes duration
        cdef float* row
        cdef const float* by_job
        cdef const float* by_machine
        for i in range(segment.first, self.graph.size):
            measure(past, order[i])
        for i in range(segment.last, -1, -1):
            op = order[i]
            duration, row, at = all_of(future.duration[op]), tail + op * width, 0
            by_job, by_machine = tail + future.link[op].by_job * width, tail + future.link[op].by_machine * width
            while at < width:
                store(row + at, add(duration, greater(load(by_job + at), load(by_machine + at))))
                at += LANES
        measure_jobs(self)

    cdef float estimate(self, Exits* exits, index_t first) noexcept nogil:
        """The energy after a move, of which all the critical paths that it changes can run through `first`."""
        cdef Lanes times[MOST_EXITS]
        cdef const float* tails[MOST_EXITS]
        cdef const float* old_tail = &self.tail[first, 0]
        cdef Lanes old_start = all_of(before(self.graph.past, first) - self.origin), completion
        cdef Lanes total = all_of(0), latest = all_of(0)
        cdef const Column* jobs
        cdef Py_ssize_t column, i
        for i in range(exits.count):
            times[i], tails[i] = all_of(exits.time[i] - self.origin), &self.tail[exits.node[i], 0]
        for column in range(self.columns.shape[0]):
            jobs = &self.columns[column]
            completion = add(old_start, load(old_tail + column * LANES))
            completion = if_less(completion, load(jobs.critical_from), load(jobs.completion))
            for i in range(exits.count):
                completion = greater(completion, add(times[i], load(tails[i] + column * LANES)))
            total, latest = add(total, cost_at(jobs, completion)), greater(latest, completion)
        return sum_of(total) + self.makespan_rate * greatest_of(latest)

    cdef float energy(self) noexcept nogil:
        cdef Lanes total = all_of(0), latest = all_of(0), completion
        cdef Py_ssize_t column
        for column in range(self.columns.shape[0]):
            completion = load(self.columns[column].completion)
            total, latest = add(total, cost_at(&self.columns[column], completion)), greater(latest, completion)
        return sum_of(total) + self.makespan_rate * greatest_of(latest)


cdef inline void measure_jobs(JobTails tails) noexcept nogil:
    cdef const index_t* first_operation = &tails.graph.shop.first_operation[0]
    cdef const tick_t* end = tails.graph.past.length
    cdef Cost cost = tails.evaluator.fixed
    cdef float pressing = 0
    cdef index_t job, lane
    cdef tick_t completion
    cdef Column* column
    for job in range(tails.graph.shop.n_jobs):
        add_job(tails.evaluator, &cost, job, end[first_operation[job + 1] - 1])
    for job in range(tails.graph.shop.n_jobs):
        column, lane, completion = &tails.columns[job // LANES], job % LANES, end[first_operation[job + 1] - 1]
        column.completion[lane] = completion - tails.origin
        column.critical_from[lane] = column.completion[lane] * <float>0.999999
        pressing += column.rate[lane] + tails.makespan_rate * (completion == cost.makespan)
        pressing += (column.late_rate[lane] + column.penalty[lane]) * (completion > tails.evaluator.jobs[job].due)
        tails.pressing[job] = pressing
    tails.cost = cost
