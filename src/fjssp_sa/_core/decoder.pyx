"""Two-vector chromosomes to schedules. Genes are checked as they are read, which costs less than a pass before."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.shop cimport (
    Constrained, Front, JobFront, Plain, Rule, Shop, Span,
    append, empty_front, fit, next_downtime, option_on, setup_time, unstarted_job,
)
from fjssp_sa._core.types cimport NONE, index_t, tick_t

import numpy as np

from fjssp_sa._core.shop import FRONT, JOB_FRONT


@cython.final
cdef class Decoder:
    cdef Shop shop
    cdef bint by_machine  # machine genes are machine indices, not offsets among an operation's options
    cdef bint fill_gaps
    cdef JobFront[::1] jobs
    cdef Front[::1] fronts

    # The chromosome that was decoded last. They exist only with `keep`, which filling gaps implies.
    cdef bint keep
    cdef index_t[::1] order, option
    cdef tick_t[::1] start, end  # slot n_operations + machine of `end` is when the machine becomes available

    # For filling gaps, each machine has a list, latest first, of the operations that it idles before.
    cdef index_t[::1] machine_predecessor
    cdef index_t[::1] earlier_gap  # slot n_operations + machine is the head of the list

    def __init__(self, Shop shop not None, bint by_machine, bint fill_gaps, bint keep):
        self.shop, self.by_machine, self.fill_gaps, self.keep = shop, by_machine, fill_gaps, keep or fill_gaps
        self.jobs, self.fronts = np.zeros(shop.n_jobs, JOB_FRONT), np.zeros(shop.n_machines, FRONT)
        if self.keep:
            size = shop.n_operations + shop.n_machines
            self.order, self.option, self.machine_predecessor, self.earlier_gap = np.zeros((4, size), np.int32)
            self.start, self.end = np.zeros((2, size), np.int64)

    def state(self):
        """The order in which the operations were placed, and each one's option, start and end."""
        size = self.shop.n_operations
        order, option = np.array(self.order[:size]), np.array(self.option[:size])
        return order, option, np.array(self.start[:size]), np.array(self.end[:size])

    def run(
        self,
        const int64_t[:, ::1] sequences not None,
        const int64_t[:, ::1] machines not None,
        const int64_t[::1] weight not None,
        const tick_t[::1] due not None,
        int64_t[::1] values not None,
    ):
        """Fill in each row's makespan, or its weighted total. Returns the first row with a bad gene, or -1."""
        cdef Py_ssize_t row, bad = NONE
        cdef bint valid
        with nogil:
            for row in range(sequences.shape[0]):
                if self.shop.constrained or self.keep or self.by_machine:
                    valid = self.decode(<Constrained*>NULL, self.shop, &sequences[row, 0], &machines[row, 0])
                else:
                    valid = self.decode(<Plain*>NULL, self.shop, &sequences[row, 0], &machines[row, 0])
                if not valid:
                    bad = row
                    break
                values[row] = self.value(weight, due)
        return bad

    cdef inline int64_t value(self, const int64_t[::1] weight, const tick_t[::1] due) noexcept nogil:
        cdef int64_t value = 0
        cdef index_t job
        for job in range(self.shop.n_jobs):
            if weight.shape[0]:
                value += weight[job] * max(self.jobs[job].ready - due[job], 0)
            else:
                value = max(value, self.jobs[job].ready)
        return value

    cdef bint decode(self, Rule* rule, Shop shop, const int64_t* sequence, const int64_t* genes) noexcept nogil:
        """Under the Plain rule this is the bare loop: no setups or downtime, no machine indices, nothing kept."""
        cdef index_t i, op, option, machine
        cdef int64_t gene
        cdef JobFront* job
        cdef Span span
        for i in range(shop.n_jobs):
            self.jobs[i] = unstarted_job(shop, i)
        for i in range(shop.n_machines):
            self.fronts[i] = empty_front(shop, i)
            if self.fill_gaps:
                self.earlier_gap[shop.n_operations + i] = NONE

        for i in range(shop.n_operations):
            gene = sequence[i]
            if <uint64_t>gene >= <uint64_t>shop.n_jobs:
                return False
            job = &self.jobs[gene]
            op = job.op
            if op == job.stop:
                return False
            job.op += 1
            gene = genes[op]
            if Rule is Constrained and self.by_machine:
                option = option_on(shop, op, <index_t>gene) if <uint64_t>gene < <uint64_t>shop.n_machines else NONE
                if option == NONE:
                    return False
            else:
                option = shop.first_option[op]
                if <uint64_t>gene >= <uint64_t>(shop.first_option[op + 1] - option):
                    return False
                option += <index_t>gene
            machine = shop.machine[option]
            if Rule is Constrained and self.fill_gaps:
                span = self.insert(op, machine, shop.duration[option], job.ready)
            else:
                span = append(rule, shop, &self.fronts[machine], op, machine, shop.duration[option], job.ready)
            job.ready = span.end
            if Rule is Constrained and self.keep:
                self.order[i], self.option[op], self.start[op], self.end[op] = op, option, span.start, span.end
        return True

    cdef Span insert(self, index_t op, index_t machine, tick_t duration, tick_t ready) noexcept nogil:
        """Put the operation in the earliest gap that holds it and both its setups, or else at the end."""
        cdef index_t head = self.shop.n_operations + machine
        cdef index_t later = head, after = self.earlier_gap[head], before, chosen = NONE, chosen_later = head
        cdef Span span, trial
        while after != NONE and self.start[after] >= ready + duration:
            before = self.machine_predecessor[after]
            trial.start = max(ready, self.end[before] + setup_time(self.shop, machine, before, op))
            if trial.start + duration <= self.start[after]:
                trial = fit(self.shop, machine, trial.start, duration, next_downtime(self.shop, machine, trial.start))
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
