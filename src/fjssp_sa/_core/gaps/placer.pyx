"""Placing work bundle by bundle, which keeps longest waits and blocking.

A *bundle* is a set of operations that are coupled, and often just one. Its operations take their earliest slots in
turn. When one of them breaks a coupling, an earlier one is pushed later, and the bundle goes on from there. After all
other work there is always room, so a bundle that fits into an empty shop fits into any plan.

The first bundle may be a *prefix*: the work that must come first because of pins, or of couplings to frozen work. Its
operations keep their order on each machine.
"""

cimport cython
from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.cost cimport CostEvaluator
from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE
from fjssp_sa._core.gaps.choosing cimport go_to, weigh_option
from fjssp_sa._core.gaps.placing cimport clear, cost_of, put_in
from fjssp_sa._core.gaps.couplings cimport Push, broken_coupling, can_follow

import numpy as np

from fjssp_sa._core.gaps.filler import PLACING

GENE = np.dtype([("floor", "i8"), ("option", "i4")], align=True)

# Some choices of options push each other on for ever. So an attempt may place only so many operations: a fixed number,
# and more for each one in the bundle and for each one that may be in its way.
cdef enum:
    PATIENCE = 400
    PATIENCE_BY_SIZE = 64
    PATIENCE_BY_PLAN = 16

# The attempts that follow if a bundle does not fit as its genes say. From the last on, they are drawn at random.
cdef enum:
    AFTER_ALL_WORK = 0
    ANY_OPTIONS = 1
    ANY_AFTER_ALL_WORK = 2
    AT_RANDOM = 3
    MOST_ATTEMPTS = 200


@cython.final
cdef class Placer:
    def __init__(
        self, FlatShop shop not None, CostEvaluator evaluator not None, bundles, bint by_machine=False,
        bint fill_gaps=True,
    ):
        size, n_bundles = shop.n_operations, len(bundles.first) - 1
        self.filler, self.by_machine = Filler(shop, evaluator), by_machine
        self.first, self.ops, self.has_prefix = bundles.first, bundles.ops, bundles.prefix_genes is not None
        self.bundle, self.place = bundles.of_operation, np.argsort(bundles.ops).astype(np.int32)
        self.genes, self.prefix_genes, self.trying = np.zeros((3, size), GENE)
        if self.has_prefix:
            self.prefix_genes = bundles.prefix_genes
        self.placings, self.barred = np.zeros(size, PLACING), np.zeros(shop.machine.shape[0], np.int64)
        self.stack, self.scanned = np.zeros((2, n_bundles), np.int32)
        self.choose_by(np.zeros(shop.machine.shape[0]), 0, fill_gaps)

    def choose_by(self, handicap, double thrift, bint fill_gaps):
        """Set the `Policy`."""
        self.handicap = handicap
        self.policy = Policy(&self.handicap[0], thrift if self.filler.shop.setup_keys.shape[0] else 0, fill_gaps)

    def run(self, const index_t[::1] order not None, genes):
        """Begin anew, and place each bundle when its first operation comes up. False if one fits nowhere."""
        cdef bint fits
        assert order.shape[0] == self.ops.shape[0]
        np.asarray(self.genes)[:] = genes
        with nogil:
            fits = self.place_all(&order[0])
        return fits

    def placed(self):
        """The operations, in the order in which they got their slots."""
        cdef index_t[::1] ops = np.zeros(self.filler.n_placed, np.int32)
        cdef index_t i
        for i in range(self.filler.n_placed):
            ops[i] = self.placings[i].op
        return np.asarray(ops)

    def run_prefix(self, genes):
        """Begin anew, and place the first bundle just as its genes say. False if it does not fit."""
        cdef bint fits
        np.asarray(self.trying)[:] = genes
        with nogil:
            clear(self.filler)
            fits = self.attempt(0)
        return fits

    cdef bint place_all(self, const index_t* order) noexcept nogil:
        cdef index_t i
        clear(self.filler)
        if self.has_prefix and not self.filler.n_settled and not self.place_bundle(0):
            return False
        for i in range(self.filler.shop.n_operations):
            if not self.place_after_predecessors(self.bundle[order[i]]):
                return False
        return True

    cdef bint place_after_predecessors(self, index_t bundle) noexcept nogil:
        """Unless it is placed, and after all the bundles that it follows."""
        cdef index_t height = self.filler.option[self.ops[self.first[bundle]]] == NONE, earlier
        self.stack[0], self.scanned[bundle] = bundle, self.first[bundle]
        while height:
            earlier = self.missing_predecessor(self.stack[height - 1])
            if earlier != NONE:
                self.stack[height], self.scanned[earlier] = earlier, self.first[earlier]
                height += 1
            elif self.place_bundle(self.stack[height - 1]):
                height -= 1
            else:
                return False
        return True

    cdef index_t missing_predecessor(self, index_t bundle) noexcept nogil:
        cdef index_t op, arc, before
        while self.scanned[bundle] < self.first[bundle + 1]:
            op = self.ops[self.scanned[bundle]]
            for arc in range(self.filler.shop.arcs.first_in[op], self.filler.shop.arcs.first_in[op + 1]):
                before = self.filler.shop.arcs.source[arc]
                if self.filler.option[before] == NONE and self.bundle[before] != bundle:
                    return self.bundle[before]
            self.scanned[bundle] += 1
        return NONE

    cdef bint place_bundle(self, index_t bundle) noexcept nogil:
        """It gives up its genes if it must."""
        cdef index_t i
        for i in range(self.first[bundle], self.first[bundle + 1]):
            self.trying[self.ops[i]] = self.genes[self.ops[i]]
        return self.attempt(bundle) or self.insist(bundle)

    cdef bint insist(self, index_t bundle) noexcept nogil:
        cdef Span room = Span(cost_of(self.filler).makespan, 0)
        cdef uint64_t rng = bundle
        cdef index_t i, op
        cdef int attempt
        cdef bint fill_gaps = self.policy.fill_gaps, skips_index = self.filler.skips_index, fits = False
        for i in range(self.first[bundle], self.first[bundle + 1]):
            op = self.ops[i]
            room.end += self.filler.shop.duration[self.filler.shop.first_option[op]] + 1
            self.trying[op] = self.prefix_genes[op]
        if self.has_prefix and bundle == 0:
            return self.attempt(bundle)
        room.end += room.start
        for attempt in range(MOST_ATTEMPTS):
            for i in range(self.first[bundle], self.first[bundle + 1]):
                self.trying[self.ops[i]] = self.other_gene(self.ops[i], attempt, room, &rng)
            if attempt == AT_RANDOM:  # the gaps among its own operations are the only ones in the room
                self.policy.fill_gaps, self.filler.skips_index = True, False
            fits = self.attempt(bundle)
            if fits:
                break
        self.policy.fill_gaps, self.filler.skips_index = fill_gaps, skips_index
        return fits

    cdef Gene other_gene(self, index_t op, int attempt, Span room, uint64_t* rng) noexcept nogil:
        """The room is a stretch of time after all other work. Floors in it change the order within the bundle."""
        if attempt < AT_RANDOM:
            return Gene(
                0 if attempt == ANY_OPTIONS else room.start,
                self.genes[op].option if attempt == AFTER_ALL_WORK else NONE,
            )
        cdef index_t first = self.filler.shop.first_option[op]
        cdef tick_t floor = room.start + <tick_t>((room.end - room.start) * uniform(rng)) * below(rng, 2)
        return Gene(floor, first + below(rng, self.filler.shop.first_option[op + 1] - first))

    cdef bint attempt(self, index_t bundle) noexcept nogil:
        """Place it by the genes that are being tried. If that fails, none of it stays."""
        cdef index_t base = self.filler.n_placed, first = self.first[bundle], size = self.first[bundle + 1] - first, op
        cdef int64_t patience = PATIENCE + PATIENCE_BY_SIZE * <int64_t>size + PATIENCE_BY_PLAN * <int64_t>base
        cdef int64_t limit = self.effort + patience
        cdef Push push
        self.n_attempts += 1
        while self.filler.n_placed < base + size:
            op = self.ops[first + self.filler.n_placed - base]
            if not self.place_one(op):  # its predecessor must take another machine
                push = Push(self.coupled_predecessor(op), 0)
                if push.op == NONE:
                    push = Push(op, INT64_MAX)
                else:
                    self.barred[self.filler.option[push.op]] = self.n_attempts
            elif self.filler.shop.extended and self.filler.shop.handover.is_coupled[op]:
                push = broken_coupling(self.filler, op, not self.is_lenient)
            else:
                continue
            if push.op == NONE:
                continue
            if self.bundle[push.op] != bundle or push.until > INT64_MAX // 2 or self.effort > limit:
                self.stuck = op
                go_to(self.filler, &self.placings[0], base)
                return False
            self.trying[push.op].floor = max(self.trying[push.op].floor, push.until)
            go_to(self.filler, &self.placings[0], base + self.place[push.op] - first)
        return True

    cdef bint place_one(self, index_t op) noexcept nogil:
        """On its gene's option if that is open, and else on the best that is."""
        cdef Placing* placing = &self.placings[self.filler.n_placed]
        cdef Gene gene = self.trying[op]
        cdef Policy policy = self.policy
        cdef index_t option, first = self.filler.shop.first_option[op], stop = self.filler.shop.first_option[op + 1]
        cdef index_t likeliest = self.filler.last_option[op] if gene.option == NONE else gene.option
        cdef double least = 1e300
        policy.fill_gaps = policy.fill_gaps and not (self.has_prefix and self.bundle[op] == 0)
        self.effort += 1
        if self.is_open(op, likeliest):
            weigh_option(self.filler, &policy, op, likeliest, gene.floor, &placing.slot, &least)
        cdef index_t machine = self.filler.shop.machine[likeliest] if gene.option != NONE and least < 1e300 else NONE
        for option in range(first, stop if machine == NONE or self.by_machine else first):
            if option != likeliest and machine in (NONE, self.filler.shop.machine[option]) and self.is_open(op, option):
                weigh_option(self.filler, &policy, op, option, gene.floor, &placing.slot, &least)
        if least < 1e300:
            placing.op = op
            put_in(self.filler, op, placing.slot.option, placing.slot.span, placing.slot.before)
        return least < 1e300

    cdef bint is_open(self, index_t op, index_t option) noexcept nogil:
        cdef index_t arc
        if not (self.filler.shop.extended and self.filler.shop.handover.is_coupled[op]):
            return True
        for arc in range(self.filler.shop.arcs.first_in[op], self.filler.shop.arcs.first_in[op + 1]):
            if not can_follow(self.filler, self.filler.shop.arcs.source[arc], op, self.filler.shop.machine[option]):
                return False
        return self.barred[option] != self.n_attempts

    cdef index_t coupled_predecessor(self, index_t op) noexcept nogil:
        """The last of them in the operation's bundle, or NONE."""
        cdef index_t arc, before, found = NONE
        for arc in range(self.filler.shop.arcs.first_in[op], self.filler.shop.arcs.first_in[op + 1]):
            before = self.filler.shop.arcs.source[arc]
            if self.bundle[before] == self.bundle[op] and (found == NONE or self.place[before] > self.place[found]):
                found = before
        return found
