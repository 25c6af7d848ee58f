"""Two-vector chromosomes to schedules.

One pass reads and checks the genes, and a second places the operations. A single loop takes up to twice as long,
because each operation's loads then wait until the machine of the one before is known.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.appending cimport Front, JobFront, append, empty_front, unstarted_job
from fjssp_sa._core.common.calendar cimport fit
from fjssp_sa._core.common.cost cimport Cost, CostEvaluator, add_job, fixed_cost
from fjssp_sa._core.common.kinds cimport Constrained, Kind, Plain
from fjssp_sa._core.common.setups cimport setup_time
from fjssp_sa._core.common.shop cimport FlatShop, option_on
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t

import numpy as np

from fjssp_sa._core.common.shop import FRONT, JOB_FRONT


@cython.final
cdef class Decoder:
    cdef FlatShop shop
    cdef bint by_machine  # machine genes are machine indices, not offsets among an operation's options
    cdef bint fill_gaps
    cdef JobFront[::1] jobs
    cdef Front[::1] fronts

    cdef index_t[::1] order, chosen  # by place in the sequence that was read last: the operation and its option

    cdef bint keep  # its times, which filling gaps needs
    cdef tick_t[::1] start, end  # slot n_operations + machine of `end` is when the machine becomes available

    # For filling gaps, each machine has a list, latest first, of the operations that it idles before.
    cdef index_t[::1] machine_predecessor
    cdef index_t[::1] earlier_gap  # slot n_operations + machine is the head of the list

    def __init__(self, FlatShop shop not None, bint by_machine, bint fill_gaps, bint keep):
        self.shop, self.by_machine, self.fill_gaps, self.keep = shop, by_machine, fill_gaps, keep or fill_gaps
        self.jobs, self.fronts = np.zeros(shop.n_jobs, JOB_FRONT), np.zeros(shop.n_machines, FRONT)
        self.order, self.chosen = np.zeros((2, shop.n_operations), np.int32)
        if self.keep:
            size = shop.n_operations + shop.n_machines
            self.machine_predecessor, self.earlier_gap = np.zeros((2, size), np.int32)
            self.start, self.end = np.zeros((2, size), np.int64)

    def state(self):
        """The order in which the operations were placed, and each one's option, start and end."""
        size = self.shop.n_operations
        order, option = np.array(self.order), np.empty(size, np.int32)
        option[order] = self.chosen
        return order, option, np.array(self.start[:size]), np.array(self.end[:size])

    def run(
        self,
        const int64_t[:, ::1] sequences not None,
        const int64_t[:, ::1] machines not None,
        CostEvaluator evaluator not None,
        int64_t[::1] values not None,
    ):
        """Fill in each row's makespan, or its weighted total. Returns the first row with a bad gene, or -1."""
        cdef Py_ssize_t row, bad = NONE
        with nogil:
            for row in range(sequences.shape[0]):
                if not self.read(self.shop, sequences, machines, row):
                    bad = row
                    break
                if self.shop.constrained or self.keep:
                    self.place(<Constrained*>NULL, self.shop)
                else:
                    self.place(<Plain*>NULL, self.shop)
                values[row] = self.value(evaluator)
        return bad

    cdef inline int64_t value(self, CostEvaluator evaluator) noexcept nogil:
        cdef Cost cost = fixed_cost(evaluator)
        cdef index_t job
        for job in range(self.shop.n_jobs):
            add_job(evaluator, &cost, job, self.jobs[job].ready)
        return cost.value

    cdef inline bint read(
        self, FlatShop shop, const int64_t[:, ::1] sequences, const int64_t[:, ::1] machines, Py_ssize_t row
    ) noexcept nogil:
        """Turn genes into operations and options. False if one is out of range."""
        cdef index_t i, op, option
        cdef uint64_t gene  # unsigned, so that a negative one is too large
        cdef JobFront* job
        cdef bint by_machine = self.by_machine
        for i in range(shop.n_jobs):
            self.jobs[i] = unstarted_job(shop, i)
        for i in range(shop.n_operations):
            gene = <uint64_t>sequences[row, i]
            if gene >= <uint64_t>shop.n_jobs:
                return False
            job = &self.jobs[gene]
            op = job.op
            if op == job.stop:
                return False
            job.op += 1
            gene = <uint64_t>machines[row, op]
            if by_machine:
                option = option_on(shop, op, <index_t>gene) if gene < <uint64_t>shop.n_machines else NONE
                if option == NONE:
                    return False
            else:
                option = shop.first_option[op]
                if gene >= <uint64_t>(shop.first_option[op + 1] - option):
                    return False
                option += <index_t>gene
            self.order[i], self.chosen[i] = op, option
        return True

    cdef void place(self, Kind* kind, FlatShop shop) noexcept nogil:
        """In a plain shop this is the bare loop: no setups or downtime, and nothing kept."""
        cdef index_t i, op, option, machine
        cdef JobFront* job
        cdef Span span
        for i in range(shop.n_machines):
            self.fronts[i] = empty_front(shop, i)
            if self.fill_gaps:
                self.earlier_gap[shop.n_operations + i] = NONE
        for i in range(shop.n_operations):
            op, option = self.order[i], self.chosen[i]
            job, machine = &self.jobs[shop.job[op]], shop.machine[option]
            if Kind is Constrained and self.fill_gaps:
                span = self.insert(op, machine, shop.duration[option], job.ready)
            else:
                span = append(kind, shop, &self.fronts[machine], op, machine, shop.duration[option], job.ready)
            job.ready = span.end
            if Kind is Constrained and self.keep:
                self.start[op], self.end[op] = span.start, span.end

    cdef Span insert(self, index_t op, index_t machine, tick_t duration, tick_t ready) noexcept nogil:
        """Put the operation in the earliest gap that holds it and both its setups, or else at the end."""
        cdef index_t head = self.shop.n_operations + machine
        cdef index_t later = head, after = self.earlier_gap[head], before, chosen = NONE, chosen_later = head
        cdef Span span, trial
        cdef tick_t clear
        while after != NONE and self.start[after] >= ready + duration:
            before = self.machine_predecessor[after]
            trial.start = max(ready, self.end[before] + setup_time(self.shop, machine, before, op))
            if trial.start + duration <= self.start[after]:
                trial = fit(self.shop.calendar, machine, trial.start, duration, &clear)
                if trial.start < self.start[after] >= trial.end + setup_time(self.shop, machine, op, after):
                    span, chosen, chosen_later = trial, after, later
            later, after = after, self.earlier_gap[after]

        if chosen == NONE:
            before, later = self.fronts[machine].last, head
            span = append(<Constrained*>NULL, self.shop, &self.fronts[machine], op, machine, duration, ready)
        else:
            before, later = self.machine_predecessor[chosen], chosen
            self.machine_predecessor[chosen] = op
            if span.end == self.start[chosen]:
                self.earlier_gap[chosen_later] = self.earlier_gap[chosen]
                later = chosen_later
        self.machine_predecessor[op] = before
        if span.start > self.end[before]:
            self.earlier_gap[op] = self.earlier_gap[later]
            self.earlier_gap[later] = op
        return span
