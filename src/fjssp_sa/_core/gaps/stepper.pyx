"""The filler for a caller who takes one step at a time, in any order.

The placed work is always a valid beginning of a plan: an operation is placed only while all that it follows is, and the
operations of a bundle come and go together. So any bundle that is ready has a slot, if only after all other work.
"""

cimport cython
from libc.stdint cimport INT64_MAX
from libc.string cimport memmove

from fjssp_sa._core.common.cost cimport Cost, value_of
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.gaps.choosing cimport go_to
from fjssp_sa._core.gaps.filler cimport Change, Filler, Slot
from fjssp_sa._core.gaps.fetching cimport fetch_job
from fjssp_sa._core.gaps.loads cimport has_claim
from fjssp_sa._core.gaps.placer cimport Gene, Placer
from fjssp_sa._core.gaps.placing cimport cost_of, remove, undo
from fjssp_sa._core.gaps.shifting cimport shift_left
from fjssp_sa._core.gaps.slots cimport best_slot, time_allowed

import numpy as np

cdef enum:
    MOST_CHANGES = 1_000_000  # in the journal, beyond which the older half of the steps is forgotten


@cython.final
cdef class Stepper:
    cdef readonly Placer placer
    cdef readonly Filler filler
    cdef FlatShop shop
    cdef tick_t latest  # no work may end later, since values could overflow
    cdef list marks  # the journal's, before each step that can be undone

    # By bundle. It is ready if it is not placed and waits for nothing.
    cdef index_t[::1] n_waiting  # the arcs that enter it from operations of other bundles that are not placed
    cdef index_t[::1] spot  # in `ready_bundles`, or NONE
    cdef index_t[::1] ready_bundles
    cdef index_t n_ready

    def __init__(self, Placer placer not None, tick_t latest):
        self.placer, self.filler, self.shop, self.latest = placer, placer.filler, placer.filler.shop, latest
        self.n_waiting, self.spot, self.ready_bundles = np.zeros((3, placer.stack.shape[0]), np.int32)
        np.asarray(placer.genes)["option"] = NONE
        self.marks = []
        self.recount()

    @property
    def value(self):
        cdef Cost cost = cost_of(self.filler)
        return value_of(self.filler.evaluator, &cost, 0)

    def load(self, order, option, start, end, fixed):
        """As `Filler.load`, and then `Filler.fix`. Nothing before it can be undone."""
        self.filler.load(order, option, start, end)
        self.filler.fix(fixed)
        self.marks = []
        self.recount()

    # Placing

    def ready(self):
        """The first operation of each ready bundle."""
        cdef index_t i
        return sorted([self.first_of(self.ready_bundles[i]) for i in range(self.n_ready)])

    def is_ready(self, index_t op):
        return self.spot[self.placer.bundle[op]] != NONE and self.first_of(self.placer.bundle[op]) == op

    def place(self, index_t op, index_t option, bint keep):
        """A ready operation's bundle. Returns its option, start and end and the value, or None if it fits nowhere.

        An option of NONE is the one that ends soonest. Unless it is to `keep`, the bundle is taken out again.
        """
        cdef index_t base = self.filler.n_placed
        cdef tick_t makespan = cost_of(self.filler).makespan
        if not self.put_bundle(self.placer.bundle[op], option):
            return None
        found = self.filler.option[op], self.filler.claims[op].start, self.filler.end[op], self.value
        if keep:
            self.begin()
            self.keep(base)
        else:
            go_to(self.filler, &self.placer.placings[0], base)
            self.filler.total.makespan = makespan
        return found

    def pick(self, const double[::1] priority):
        """Of the ready operations that would start soonest, that of the lowest priority. None is by arrival."""
        cdef index_t best = NONE, i, op
        cdef tick_t soonest = INT64_MAX
        cdef double key, lowest = 0
        cdef bint goes_first
        cdef Slot slot
        for i in range(self.n_ready):
            op = self.first_of(self.ready_bundles[i])
            best_slot(self.filler, op, NONE, self.placer.policy.fill_gaps, &slot)
            key = time_allowed(self.filler, op, slot.option).start if priority is None else priority[op]
            goes_first = key < lowest or key == lowest and op < best
            if slot.span.start < soonest or slot.span.start == soonest and goes_first:
                best, soonest, lowest = op, slot.span.start, key
        return best

    def dispatch(self, const double[::1] priority, index_t count):
        """Place up to so many bundles by `pick`. False if one fits nowhere."""
        cdef index_t _
        for _ in range(count):
            if self.n_ready and not self.add(self.placer.bundle[<index_t>self.pick(priority)]):
                return False
        return True

    def place_job(self, index_t job):
        """What it is missing, and all that this follows. False if a bundle fits nowhere."""
        cdef index_t i, part, height
        for i in range(self.shop.first_operation[job], self.shop.first_operation[job + 1]):
            part, height = self.placer.bundle[self.filler.job_order[i]], 0
            if self.filler.option[self.first_of(part)] != NONE:
                continue
            while part != NONE or height:
                if part != NONE:
                    self.placer.stack[height], self.placer.scanned[part] = part, self.placer.first[part]
                    height += 1
                elif self.add(self.placer.stack[height - 1]):
                    height -= 1
                else:
                    return False
                part = self.placer.missing_predecessor(self.placer.stack[height - 1]) if height else NONE
        return True

    def restore(
        self, const index_t[::1] order not None, const index_t[::1] option not None,
        const tick_t[::1] start not None, const tick_t[::1] end not None,
    ):
        """In this order, place the bundles that can have these options and times again. An option may be NONE."""
        cdef index_t turn, bundle, base, i, op
        cdef bint fits
        for turn in range(<index_t>order.shape[0]):
            bundle, base = self.placer.bundle[order[turn]], self.filler.n_placed
            if self.spot[bundle] == NONE:
                continue
            for i in range(self.placer.first[bundle], self.placer.first[bundle + 1]):
                op = self.placer.ops[i]
                self.placer.trying[op] = Gene(start[op], option[op])
            fits = self.placer.attempt(bundle)
            for i in range(base, self.filler.n_placed):
                op = self.placer.placings[i].op
                fits &= self.filler.option[op] == option[op] and self.filler.end[op] <= end[op]
            if fits:
                self.keep(base)
            else:
                go_to(self.filler, &self.placer.placings[0], base)

    cdef inline index_t first_of(self, index_t bundle) noexcept:
        return self.placer.ops[self.placer.first[bundle]]

    cdef bint add(self, index_t bundle) except -1:
        cdef index_t base = self.filler.n_placed
        if not self.put_bundle(bundle, NONE):
            return False
        self.keep(base)
        return True

    cdef bint put_bundle(self, index_t bundle, index_t option) except -1:
        """Into the filler, but not yet into its journal."""
        cdef index_t base = self.filler.n_placed
        self.placer.genes[self.first_of(bundle)].option = option
        cdef bint fits = self.placer.place_bundle(bundle)
        self.placer.genes[self.first_of(bundle)].option = NONE
        if fits and cost_of(self.filler).makespan > self.latest:
            go_to(self.filler, &self.placer.placings[0], base)
            raise OverflowError
        return fits

    cdef keep(self, index_t base):
        """The operations that were put in since the filler had so many."""
        cdef index_t i, op
        self.filler.reserve(self.filler.n_placed - base)
        for i in range(base, self.filler.n_placed):
            op = self.placer.placings[i].op
            self.filler.journal[self.filler.mark].op, self.filler.journal[self.filler.mark].option = op, NONE
            self.filler.mark += 1
            self.count(op, True)

    # Removing and shifting

    def remove(self, const index_t[::1] jobs not None):
        """Returns the operations that have left the plan: those of the jobs, and all that could not stay without."""
        cdef list pending, removed = []
        cdef index_t i, op, after
        for i in range(<index_t>jobs.shape[0]):
            fetch_job(self.filler, jobs[i])
            pending = list(range(self.shop.first_operation[jobs[i]], self.shop.first_operation[jobs[i] + 1]))
            while pending:
                op = pending[len(pending) - 1]
                if self.shop.extended and self.is_leading(op) and not self.filler.is_fixed[op]:
                    pending.append(self.filler.members[op].following)
                    continue
                pending.pop()
                if self.filler.option[op] == NONE or self.filler.is_fixed[op]:
                    continue
                after = self.filler.claims[op].after if not self.shop.extended or has_claim(self.filler, op) else NONE
                self.filler.reserve(1)
                remove(self.filler, op)
                self.count(op, False)
                removed.append(op)
                self.add_dependents(op, pending)
                if NONE < after < self.shop.n_operations and self.filler.claims[after].is_cramped:
                    # The setup between the new neighbors takes too long, so one of them must go too.
                    after = self.filler.claims[after].before if self.filler.is_fixed[after] else after
                    pending += [after] if after < self.shop.n_operations else []
        return removed

    cdef inline bint is_leading(self, index_t op) noexcept:
        """Whether others have joined its load. They must leave first."""
        if self.filler.option[op] == NONE:
            return False
        return self.filler.members[op].leader == op and self.filler.members[op].following != NONE

    cdef add_dependents(self, index_t op, list pending):
        """Its successors, and the rest of its bundle, which the bundle's first operation takes along."""
        cdef index_t bundle = self.placer.bundle[op], i
        for i in range(self.shop.arcs.first_out[op], self.shop.arcs.first_out[op + 1]):
            if self.shop.arcs.target[i] < self.shop.n_operations:
                pending.append(self.shop.arcs.target[i])
        if op != self.first_of(bundle):
            pending.append(self.first_of(bundle))
        else:
            for i in range(self.placer.first[bundle] + 1, self.placer.first[bundle + 1]):
                pending.append(self.placer.ops[i])

    def shift_left(self):
        """Each placed operation in order of time, to the slot where it ends soonest at no higher cost."""
        cdef const index_t[::1] ops = self.filler.state()[0]
        cdef Py_ssize_t i
        self.filler.reserve(2 * ops.shape[0] + 2)
        with nogil:
            for i in range(ops.shape[0]):
                shift_left(self.filler, ops[i])

    # Undoing

    def begin(self):
        """A step, which `undo` takes back as a whole."""
        cdef Py_ssize_t oldest, n_steps = len(self.marks)
        if self.filler.mark > MOST_CHANGES and n_steps > 32 or n_steps > MOST_CHANGES:
            oldest = self.marks[n_steps // 2]
            self.marks = [mark - oldest for mark in self.marks[n_steps // 2:]]
            self.filler.mark -= oldest
            memmove(&self.filler.journal[0], &self.filler.journal[0] + oldest, self.filler.mark * sizeof(Change))
        self.marks.append(self.filler.mark)

    def undo(self):
        """False if there is no step to take back."""
        if not self.marks:
            return False
        cdef Py_ssize_t mark = self.marks.pop()
        cdef Change change
        while self.filler.mark > mark:
            change = self.filler.journal[self.filler.mark - 1]
            undo(self.filler, self.filler.mark - 1)
            self.count(change.op, change.option != NONE)
        return True

    # Which bundles are ready

    cdef void recount(self) noexcept:
        cdef index_t op, arc, bundle
        self.n_waiting[:], self.spot[:], self.n_ready = 0, NONE, 0
        for op in range(self.shop.n_operations):
            for arc in range(self.shop.arcs.first_in[op], self.shop.arcs.first_in[op + 1]):
                if self.placer.bundle[self.shop.arcs.source[arc]] != self.placer.bundle[op]:
                    self.n_waiting[self.placer.bundle[op]] += self.filler.option[self.shop.arcs.source[arc]] == NONE
        for bundle in range(<index_t>self.spot.shape[0]):
            self.review(bundle)

    cdef void count(self, index_t op, bint has_come) noexcept:
        """An operation has come into the plan, or left it."""
        cdef index_t arc, after, bundle = self.placer.bundle[op]
        for arc in range(self.shop.arcs.first_out[op], self.shop.arcs.first_out[op + 1]):
            after = self.shop.arcs.target[arc]
            if after < self.shop.n_operations and self.placer.bundle[after] != bundle:
                self.n_waiting[self.placer.bundle[after]] += -1 if has_come else 1
                self.review(self.placer.bundle[after])
        self.review(bundle)

    cdef void review(self, index_t bundle) noexcept:
        cdef bint is_ready = self.n_waiting[bundle] == 0 and self.filler.option[self.first_of(bundle)] == NONE
        cdef index_t spot = self.spot[bundle], last
        if is_ready and spot == NONE:
            self.ready_bundles[self.n_ready], self.spot[bundle] = bundle, self.n_ready
            self.n_ready += 1
        elif not is_ready and spot != NONE:
            self.n_ready -= 1
            last = self.ready_bundles[self.n_ready]
            self.ready_bundles[spot], self.spot[last] = last, spot
            self.spot[bundle] = NONE
