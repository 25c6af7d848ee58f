"""Two-vector chromosomes to schedules, where operations form a graph or need operators."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from fjssp_sa._core.common.appending cimport Front, append_linked, empty_front, run_from, set_up
from fjssp_sa._core.common.arcs cimport completion_of, job_arrival
from fjssp_sa._core.common.cost cimport Cost, CostEvaluator, add_job, fixed_cost
from fjssp_sa._core.common.shop cimport FlatShop, option_on
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t

import numpy as np

from fjssp_sa._core.common.shop import FRONT

cdef enum:
    MACHINE = 0
    OPERATOR = 1


# A place for an operation. On its machine and on its operator it comes between two others, or NONE.
cdef struct Place:
    index_t option
    Span span
    index_t before[2]
    index_t after[2]


@cython.final
cdef class LinkedDecoder:
    cdef FlatShop shop
    cdef bint by_machine  # machine genes are machine indices, and the operator is the one who is done soonest
    cdef bint fill_gaps
    cdef Front[::1] fronts

    cdef index_t[::1] upcoming  # by job, its first operation that no gene has named
    cdef index_t[::1] missing  # by node, its predecessors that are not placed, and 1 more until a gene names it
    cdef index_t[::1] order  # the operations that are placed, and then those that can be
    cdef index_t[::1] option, machine  # by operation; the option is NONE until a gene names it
    cdef tick_t[::1] start, end
    cdef index_t[:, ::1] earlier  # for filling gaps: by operation, the one before it on its machine and its operator

    def __init__(self, FlatShop shop not None, bint by_machine, bint fill_gaps):
        self.shop, self.by_machine, self.fill_gaps = shop, by_machine, fill_gaps
        self.fronts, self.upcoming = np.zeros(shop.n_resources, FRONT), np.zeros(shop.n_jobs, np.int32)
        self.missing, self.order, self.option, self.machine = np.zeros((4, shop.n_operations), np.int32)
        self.start, self.end = np.zeros((2, shop.n_operations), np.int64)
        self.earlier = np.zeros((shop.n_operations, 2), np.int32)

    def state(self):
        """The order in which the operations were placed, and each one's option, start and end."""
        return np.array(self.order), np.array(self.option), np.array(self.start), np.array(self.end)

    def run(
        self,
        const int64_t[:, ::1] sequences not None,
        const int64_t[:, ::1] machines not None,
        CostEvaluator evaluator not None,
        int64_t[::1] values not None,
    ):
        """Fill in each row's makespan, or its weighted total. Returns the first row with a bad gene, or -1."""
        cdef Py_ssize_t row, bad = NONE
        cdef index_t job
        cdef Cost cost
        with nogil:
            for row in range(sequences.shape[0]):
                if not self.decode(sequences, machines, row):
                    bad = row
                    break
                cost = fixed_cost(evaluator)
                for job in range(self.shop.n_jobs):
                    add_job(evaluator, &cost, job, completion_of(self.shop, job, &self.end[0]))
                values[row] = cost.value
        return bad

    cdef bint decode(
        self, const int64_t[:, ::1] sequences, const int64_t[:, ::1] machines, Py_ssize_t row
    ) noexcept nogil:
        """Place each operation once it is named and its predecessors are placed. False if a gene is out of range."""
        cdef index_t size = self.shop.n_operations, placed = 0, freed = 0, i, op, arc
        for i in range(self.shop.n_resources):
            self.fronts[i] = empty_front(self.shop, i)
        for i in range(self.shop.n_jobs):
            self.upcoming[i] = self.shop.first_operation[i]
        for i in range(size):
            self.missing[i], self.option[i] = self.shop.arcs.first_in[i + 1] - self.shop.arcs.first_in[i] + 1, NONE
        for i in range(size):
            op = self.operation_of(<uint64_t>sequences[row, i])
            if op == NONE or not self.choose(op, <uint64_t>machines[row, op]):
                return False
            freed = self.count_down(op, freed)
            while placed < freed:
                op = self.order[placed]
                placed += 1
                self.place(op)
                for arc in range(self.shop.arcs.first_out[op], self.shop.arcs.first_out[op + 1]):
                    if self.shop.arcs.target[arc] < size:
                        freed = self.count_down(self.shop.arcs.target[arc], freed)
        return True

    cdef inline index_t count_down(self, index_t op, index_t freed) noexcept nogil:
        self.missing[op] -= 1
        if self.missing[op]:
            return freed
        self.order[freed] = op
        return freed + 1

    cdef inline index_t operation_of(self, uint64_t gene) noexcept nogil:
        """A job stands for its first operation that is not named yet, and n_jobs + i for operation i."""
        if gene >= <uint64_t>self.shop.n_jobs:
            gene -= self.shop.n_jobs
            return <index_t>gene if gene < <uint64_t>self.shop.n_operations and self.option[gene] == NONE else NONE
        while self.upcoming[gene] < self.shop.first_operation[gene + 1]:
            if self.option[self.upcoming[gene]] == NONE:
                return self.upcoming[gene]
            self.upcoming[gene] += 1
        return NONE

    cdef inline bint choose(self, index_t op, uint64_t gene) noexcept nogil:
        cdef index_t first = self.shop.first_option[op]
        if self.by_machine and gene < <uint64_t>self.shop.n_machines:
            self.option[op] = option_on(self.shop, op, <index_t>gene)
        elif not self.by_machine and gene < <uint64_t>(self.shop.first_option[op + 1] - first):
            self.option[op] = first + <index_t>gene
        return self.option[op] != NONE

    cdef inline void place(self, index_t op) noexcept nogil:
        cdef index_t option = self.option[op], machine = self.shop.machine[option]
        cdef tick_t ready = job_arrival(self.shop, op, option, &self.end[0], &self.machine[0])
        cdef Place best, trial
        self.machine[op] = machine
        if not (self.by_machine or self.fill_gaps):
            best.span = append_linked(self.shop, &self.fronts[0], op, option, ready)
            self.start[op], self.end[op] = best.span.start, best.span.end
            return
        best.span.end = INT64_MAX
        for option in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
            if option == self.option[op] or self.by_machine and self.shop.machine[option] == machine:
                trial = self.earliest_place(op, option, ready)
                if trial.span.end < best.span.end:
                    best = trial
        self.insert(op, best)

    cdef inline index_t resource(self, index_t option, int side) noexcept nogil:
        return self.shop.machine[option] if side == MACHINE else self.shop.crews.person[option]

    cdef Place earliest_place(self, index_t op, index_t option, tick_t ready) noexcept nogil:
        """Go back through the gaps that the machine and the operator have in common, and keep the last that fits."""
        cdef index_t size = self.shop.n_operations, resource
        cdef Place place, best
        cdef int side
        place.option = option
        for side in range(2):
            resource = self.resource(option, side)
            place.before[side], place.after[side] = size if resource == NONE else self.fronts[resource].last, NONE
        self.fits(op, &place, ready)
        best = place
        while self.fill_gaps and min(place.before[MACHINE], place.before[OPERATOR]) < size:
            side = self.end_of(place.before[OPERATOR]) > self.end_of(place.before[MACHINE])
            if self.start[place.before[side]] < ready + self.shop.duration[option]:
                break
            place.after[side], place.before[side] = place.before[side], self.earlier[place.before[side], side]
            if self.fits(op, &place, ready):
                best = place
        return best

    cdef inline tick_t end_of(self, index_t op) noexcept nogil:
        return self.end[op] if op < self.shop.n_operations else NONE

    cdef bint fits(self, index_t op, Place* place, tick_t ready) noexcept nogil:
        """Time the place. Whether it holds the operation, and the setups on both its sides."""
        cdef index_t machine = self.shop.machine[place.option], before = place.before[MACHINE], after
        cdef Front front = Front(max(self.end_of(before), 0), before, NONE)
        ready = max(ready, set_up(self.shop, front, op, machine), self.end_of(place.before[OPERATOR]))
        place.span = run_from(self.shop, &front, place.option, ready)
        after = place.after[OPERATOR]
        if after != NONE and not place.span.start < self.start[after] >= place.span.end:
            return False
        after, front = place.after[MACHINE], Front(place.span.end, op, NONE)
        return after == NONE or place.span.start < self.start[after] >= set_up(self.shop, front, after, machine)

    cdef void insert(self, index_t op, Place place) noexcept nogil:
        cdef index_t resource
        cdef int side
        self.option[op], self.start[op], self.end[op] = place.option, place.span.start, place.span.end
        for side in range(2):
            resource, self.earlier[op, side] = self.resource(place.option, side), place.before[side]
            if place.after[side] != NONE:
                self.earlier[place.after[side], side] = op
            elif resource != NONE:
                self.fronts[resource].last = op
