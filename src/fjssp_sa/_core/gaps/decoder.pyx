"""Two-vector chromosomes to schedules.

The genes are read and checked first, and another pass places the operations. A single loop takes up to twice as long,
because each operation's loads then wait until the machine of the one before is known.

The filler does the placing. In a shop with couplings or windows, the engine first tries to keep the very order of the
sequence. Where only values are wanted and nothing is left to choose, each operation just goes after all else on its
resources, and a bare loop does that several times as quickly.
"""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from fjssp_sa._core.common.appending cimport Front, JobFront, append, append_linked, empty_front
from fjssp_sa._core.common.arcs cimport completion_of, job_arrival
from fjssp_sa._core.common.cost cimport Cost, CostEvaluator, add_job, add_options
from fjssp_sa._core.common.kinds cimport Constrained, Kind, Linked, Plain
from fjssp_sa._core.common.setups cimport add_setups
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine, Mark
from fjssp_sa._core.gaps.filler cimport Filler, Slot
from fjssp_sa._core.gaps.genes cimport Reading, read_chains, read_graph, read_machines, read_options
from fjssp_sa._core.gaps.placer cimport Gene, Placer
from fjssp_sa._core.gaps.placing cimport clear, cost_of, put_in
from fjssp_sa._core.gaps.slots cimport best_slot, earliest_slot, time_allowed

import numpy as np

from fjssp_sa._core.common.shop import FRONT, JOB_FRONT


# Where a chromosome's times are written to.
cdef struct Timetable:
    tick_t* start  # by operation, as are the next two. NULL if none are wanted
    tick_t* end
    index_t* option
    tick_t* last_end  # by job


@cython.final
cdef class Decoder:
    cdef FlatShop shop
    cdef CostEvaluator evaluator
    cdef bint by_machine  # machine genes are machine indices, not offsets among an operation's options
    cdef const index_t[::1] first_listed  # by operation, where the options begin that those offsets count
    cdef const index_t[::1] usable  # by such an option, the shop's. It is empty if they are the same
    cdef bint fill_gaps
    cdef bint picks_operators  # the genes name machines, and the operator is the one who is done soonest
    cdef Filler filler  # or None for the bare loop
    cdef Placer placer  # in an extended shop, or one with settled work
    cdef Engine engine  # or None. It tries the sequence as the order on each resource, before the placer is asked
    cdef Mark unplaced  # the engine with only the running work
    cdef bint is_in_order  # the engine has the last chromosome's plan
    cdef readonly index_t stuck  # an operation of the last chromosome whose couplings could not be kept, or NONE

    cdef Reading reading  # of the last chromosome, in these arrays
    cdef JobFront[::1] jobs
    cdef index_t[::1] order, option, is_named, missing

    # For the bare loop: by resource, and in a linked shop by operation.
    cdef Front[::1] fronts
    cdef index_t[::1] last
    cdef tick_t[::1] end, workload
    cdef index_t[::1] machine

    def __init__(
        self, FlatShop shop not None, CostEvaluator evaluator not None, bint by_machine, bint fill_gaps, bint keep,
        bundles=None, listed=None, settled=None, Engine engine=None,
    ):
        """`keep` the times of the last chromosome, for `state`. An extended shop needs its bundles.

        If the shop lacks some options that genes count, `listed` is the pair of `first_listed` and `usable`.
        `settled` is the work that the placer begins with, as `Filler.load` takes it. An `engine` has the running work.
        """
        self.first_listed, self.usable = listed or (shop.first_option, shop.first_option[:0])
        self.shop, self.evaluator, self.by_machine, self.fill_gaps = shop, evaluator, by_machine, fill_gaps
        self.picks_operators = by_machine and shop.n_resources > shop.n_machines
        self.engine = engine
        if engine is not None:
            self.unplaced = engine.forget_all()
        if bundles is not None:
            self.placer = Placer(shop, evaluator, bundles, self.picks_operators, fill_gaps)
            self.filler = self.placer.filler
            if settled is not None:
                self.filler.settle(*settled)
        elif keep or fill_gaps or self.picks_operators:
            self.filler = Filler(shop, evaluator)
        if self.filler is not None:
            self.filler.skips_index = not fill_gaps
        self.stuck = NONE
        self.jobs, self.fronts = np.zeros(shop.n_jobs, JOB_FRONT), np.zeros(shop.n_resources, FRONT)
        self.order, self.option, self.is_named, self.missing, self.machine = np.zeros((5, shop.n_operations), np.int32)
        self.end, self.last = np.zeros(shop.n_operations, np.int64), np.zeros(shop.n_machines, np.int32)
        self.workload = np.zeros(shop.n_machines, np.int64)
        self.reading = Reading(&self.jobs[0], &self.order[0], &self.is_named[0], &self.missing[0])

    def state(self):
        """The order in which the operations were placed, and each one's option, start and end."""
        order, *rest = self.engine.state() if self.is_in_order else self.filler.state()
        return np.array(self.order) if self.placer is None else order, *rest

    def run(
        self,
        const int64_t[:, ::1] sequences not None,
        const int64_t[:, ::1] machines not None,
        int64_t[:, ::1] terms not None,
        tick_t[:, ::1] start=None,
        tick_t[:, ::1] end=None,
        index_t[:, ::1] option=None,
        tick_t[:, ::1] last_end=None,
    ):
        """Fill in each row's terms, and the other arrays if given. Returns the first bad or stuck row, or -1."""
        cdef Py_ssize_t row, bad = NONE
        cdef Timetable times = Timetable(NULL, NULL, NULL, NULL)
        cdef Cost cost
        with nogil:
            for row in range(sequences.shape[0]):
                if start is not None:
                    times = Timetable(&start[row, 0], &end[row, 0], &option[row, 0], &last_end[row, 0])
                if not self.read(&sequences[row, 0], &machines[row, 0]):
                    bad = row
                    break
                cost = self.place(times)
                if self.stuck != NONE:
                    bad = row
                    break
                memcpy(&terms[row, 0], &cost, sizeof(Cost))
                if times.start:
                    self.complete(times)
        return bad

    cdef bint read(self, const int64_t* sequence, const int64_t* machines) noexcept nogil:
        cdef index_t op
        if self.by_machine:
            if not read_machines(self.shop, machines, &self.option[0]):
                return False
        elif not read_options(self.shop, &self.first_listed[0], machines, &self.option[0]):
            return False
        elif self.usable.shape[0]:
            for op in range(self.shop.n_operations):
                self.option[op] = self.usable[self.option[op]]
        if self.shop.linked:
            return read_graph(self.shop, self.reading, sequence)
        return read_chains(self.shop, self.reading, sequence)

    cdef Cost place(self, Timetable times) noexcept nogil:
        self.is_in_order = self.engine is not None and self.engine.append_all(
            self.unplaced, &self.order[0], &self.option[0]
        )
        if self.is_in_order:
            return self.engine.cost()
        if self.placer is not None:
            return self.place_bundles(self.placer)
        if self.filler is not None:
            return self.place_on(self.filler)
        if self.shop.linked:
            return self.append_all(<Linked*>NULL, self.shop, times)
        if self.shop.constrained:
            return self.append_all(<Constrained*>NULL, self.shop, times)
        return self.append_all(<Plain*>NULL, self.shop, times)

    cdef void complete(self, Timetable times) noexcept nogil:
        """The bare loop has written the starts and the ends, and the filler nothing."""
        cdef index_t size = self.shop.n_operations, i
        memcpy(times.option, &self.option[0] if self.filler is None else &self.filler.option[0], size * sizeof(index_t))
        for i in range(0 if self.filler is None else size):
            times.start[i], times.end[i] = self.filler.claims[i].start, self.filler.end[i]
        for i in range(size if self.is_in_order else 0):
            times.start[i], times.end[i] = self.engine.nodes[i].run.start, self.engine.nodes[i].run.end
            times.option[i] = self.engine.nodes[i].seat.option
        for i in range(self.shop.n_jobs):
            times.last_end[i] = completion_of(self.shop, i, times.end)

    cdef Cost place_bundles(self, Placer placer) noexcept nogil:
        cdef index_t op
        for op in range(self.shop.n_operations):
            placer.genes[op] = Gene(0, self.option[op])
        self.stuck = NONE if placer.place_all(&self.order[0]) else placer.stuck
        return cost_of(placer.filler)

    cdef Cost place_on(self, Filler filler) noexcept nogil:
        """No successor is placed yet, so there is always a slot."""
        cdef index_t i, op, option
        cdef Slot slot
        clear(filler)
        for i in range(filler.shop.n_operations):
            op = self.order[i]
            option = self.option[op]
            if self.picks_operators:
                best_slot(filler, op, filler.shop.machine[option], self.fill_gaps, &slot)
            else:
                earliest_slot(filler, op, option, time_allowed(filler, op, option), self.fill_gaps, &slot)
            put_in(filler, op, slot.option, slot.span, slot.before)
        return cost_of(filler)

    cdef Cost append_all(self, Kind* kind, FlatShop shop, Timetable times) noexcept nogil:
        cdef Cost cost = self.evaluator.fixed
        cdef index_t i, op, option, machine
        cdef tick_t ready
        cdef JobFront* job
        cdef Span span
        # The compiler would read a view's address anew after every store.
        cdef const index_t* order = &self.order[0]
        cdef const index_t* options = &self.option[0]
        cdef JobFront* jobs = &self.jobs[0]
        cdef Front* fronts = &self.fronts[0]
        for i in range(shop.n_resources):
            fronts[i] = empty_front(shop, i)
        for i in range(shop.n_operations):
            op = order[i]
            option = options[op]
            machine = shop.machine[option]
            if Kind is Linked:
                ready, self.machine[op] = job_arrival(shop, op, option, &self.end[0], &self.machine[0]), machine
                span = append_linked(shop, fronts, op, option, ready)
                self.end[op] = span.end
            else:
                job = &jobs[shop.job[op]]
                span = append(kind, shop, &fronts[machine], op, machine, shop.duration[option], job.ready)
                job.ready = span.end
            if times.start:
                times.start[op], times.end[op] = span.start, span.end
        for i in range(shop.n_jobs):
            ready = completion_of(shop, i, &self.end[0]) if Kind is Linked else self.jobs[i].ready
            add_job(self.evaluator, &cost, i, ready)
        if self.evaluator.counts_setups:
            for i in range(shop.n_machines):
                self.last[i] = shop.n_operations + i
            add_setups(shop, order, shop.n_operations, options, &self.last[0], &cost.setups)
        add_options(self.evaluator, shop, &cost, options, &self.workload[0])
        return cost
