"""Annealing on a list of pieces, for any shop and any objective.

The placer takes the pieces in the list's order, so the order is a priority. Each operation also has a gene, which may
set its option, and a time before which it does not start. With those, a list can stand for any schedule, also one in
which work waits for a fuller load or for its due date.

A move changes a stretch of the list or a gene, and the pieces from there on are placed again.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.cost cimport Cost, TimedChain, is_cheaper, worsening
from fjssp_sa._core.common.rng cimport uniform
from fjssp_sa._core.common.types cimport index_t
from fjssp_sa._core.common.views cimport copy
from fjssp_sa._core.gaps.choosing cimport Placing, go_to
from fjssp_sa._core.gaps.filler cimport Filler, Slot
from fjssp_sa._core.gaps.placer cimport Placer
from fjssp_sa._core.gaps.placing cimport cost_of
from fjssp_sa._core.orders.list_moves cimport Moves, propose, undo_mutations
from fjssp_sa._core.orders.order_moves cimport Stretch
from fjssp_sa._core.orders.thermostat cimport adapted

import numpy as np

from fjssp_sa._core.gaps.filler import PLACING


# The plan after so many pieces of a list.
cdef struct Prefix:
    index_t n_placed
    Cost cost
    double ends  # those of its operations, each times its slope


cdef _PREFIX = np.dtype("i4, i8, i8, i8, i8, i8, i8, i8, f8", align=True)


@cython.final
cdef class ListChain(TimedChain):
    cdef readonly Placer placer
    cdef Filler filler  # it holds some beginning of the current list
    cdef const double[::1] slope  # by operation, the energy of a tick by which it ends later. It tilts the plateaus

    # Of the current list, and of the move that is being tried.
    cdef Moves moves
    cdef index_t[::1] pieces, trial_pieces
    cdef Prefix[::1] prefixes, trial_prefixes
    cdef Placing[::1] placings  # the trial's are the placer's
    cdef Slot[::1] slots  # by operation
    cdef int64_t[::1] piece_marks, resource_marks

    cdef index_t cursor  # where the next move begins. It goes through the list, so the filler is never far from it
    cdef int64_t paid  # the placer's effort up to which moves may be begun
    cdef double doubt  # a move is given up once the pieces so far have lost this much more than is allowed
    cdef public double acceptance

    def __init__(self, Placer placer not None, uint64_t seed, slope, double doubt, shares, double unit):
        """`shares` are those of the moves that change an option, and a floor."""
        TimedChain.__init__(self, placer.filler.shop, seed, placer.filler.evaluator)
        size, n_pieces = self.shop.n_operations, placer.turns.shape[0]
        n_tools = self.shop.tools.count.shape[0] if self.shop.extended else 0
        self.placer, self.filler = placer, placer.filler
        self.slope, self.doubt = slope, doubt
        self.pieces, self.trial_pieces = np.zeros((2, n_pieces), np.int32)
        self.prefixes, self.trial_prefixes = np.zeros((2, n_pieces + 1), _PREFIX)
        self.placings, self.slots = np.zeros(size, PLACING), np.zeros(size, PLACING["slot"])
        self.piece_marks = np.zeros(n_pieces, np.int64)
        self.resource_marks = np.zeros(self.shop.n_resources + n_tools, np.int64)
        self.moves.size, self.moves.pieces, self.moves.trial = n_pieces, &self.pieces[0], &self.trial_pieces[0]
        self.moves.slots, self.moves.unit = &self.slots[0], unit
        self.moves.piece_marks, self.moves.resource_marks = &self.piece_marks[0], &self.resource_marks[0]
        self.moves.option_share, self.moves.floor_share = shares

    def load(self):
        """The plan that the placer holds. Floors that it has without need are dropped, and failed genes replaced."""
        cdef index_t place
        with nogil:
            copy(self.trial_pieces, 0, self.placer.turns, 0, self.moves.size)
            for place in range(self.shop.n_operations):
                self.placings[place] = self.placer.placings[place]
                self.slots[self.placings[place].op] = self.placings[place].slot
            self.placer.begin()
            self.prefixes[0].cost = cost_of(self.filler)
            self.trial_prefixes[0] = self.prefixes[0]
            for place in range(self.moves.size):
                self.place_again(place)
            self.accept(0, self.moves.size)
            self.keep_best()
            self.cursor, self.paid = 0, self.placer.effort

    def run(self, long long iterations):
        """Try moves until about so many operations have been placed."""
        cdef Stretch changed
        with nogil:
            self.paid += iterations
            while self.placer.effort < self.paid:
                self.paid -= 1
                self.cursor = self.cursor + 1 if self.cursor + 1 < self.moves.size else 0
                changed = propose(&self.moves, self.placer, self.cursor, &self.rng)
                if changed.first < changed.stop and not self.attempt(changed):
                    undo_mutations(&self.moves, self.placer)

    cdef void place_again(self, index_t place) noexcept nogil:
        """Into the slots that the piece had, with genes that say no more than is needed for that."""
        cdef index_t piece = self.trial_pieces[place], base = self.filler.n_placed, i, op
        cdef index_t first = self.placer.first[piece], stop = self.placer.first[piece + 1]
        cdef int detail
        for detail in range(3):
            for i in range(first, stop):
                op = self.placer.ops[i]
                self.placer.genes[op].floor = self.slots[op].span.start if detail == 2 else 0
                if detail:
                    self.placer.genes[op].option = self.slots[op].option
            if self.placer.place_piece(piece, False) and not self.has_moved(base, True):
                break
            self.placer.n_turns = place
            go_to(self.filler, &self.placer.placings[0], base)
        go_to(self.filler, &self.placings[0], base + stop - first)
        for i in range(base, self.filler.n_placed):
            self.placer.placings[i] = self.placings[i]
        self.note(place)

    cdef bint attempt(self, Stretch changed) noexcept nogil:
        """Whether the move is accepted."""
        cdef double allowed = -self.temperature * log(uniform(&self.rng)), change = 0
        cdef Prefix* before = &self.prefixes[changed.first]
        cdef index_t place
        cdef bint differs = False, fits = True
        go_to(self.filler, &self.placings[0], before.n_placed)
        self.filler.total.makespan, self.placer.n_turns = before.cost.makespan, changed.first
        self.trial_prefixes[changed.first] = before[0]
        for place in range(changed.first, self.moves.size):
            if place >= changed.stop:
                self.trial_pieces[place] = self.pieces[place]
            fits = self.placer.place_piece(self.trial_pieces[place], False)
            if not fits:
                break
            self.note(place)
            differs = differs or self.has_moved(self.trial_prefixes[place].n_placed, False)
            if place + 1 < changed.stop:
                continue
            if not differs:  # so the later pieces would go where they are, too
                self.accept(changed.first, place + 1)
                return True
            change = self.change_after(place + 1)
            if change > allowed + self.doubt:
                break
        if fits and change > 0:
            self.temperature = adapted(self.temperature, self.acceptance, change <= allowed)
        if not fits or change > allowed:
            go_to(self.filler, &self.placer.placings[0], before.n_placed)
            return False
        self.accept(changed.first, self.moves.size)
        if is_cheaper(self.evaluator, self.prefixes[self.moves.size].cost, self.best_cost):
            self.keep_best()
        return True

    cdef inline void note(self, index_t place) noexcept nogil:
        """The trial's prefix that ends with the piece at this place."""
        cdef Prefix* prefix = &self.trial_prefixes[place + 1]
        cdef Placing* placing
        cdef index_t i
        if self.filler.total.makespan < 0:  # a push has taken out the last to end, and this is quicker than a search
            self.filler.total.makespan = self.trial_prefixes[place].cost.makespan
        prefix.n_placed, prefix.ends = self.filler.n_placed, self.trial_prefixes[place].ends
        for i in range(self.trial_prefixes[place].n_placed, self.filler.n_placed):
            placing = &self.placer.placings[i]
            prefix.ends += self.slope[placing.op] * placing.slot.span.end
            self.filler.total.makespan = max(self.filler.total.makespan, placing.slot.span.end)
        prefix.cost = self.filler.total

    cdef inline bint has_moved(self, index_t first, bint in_same_order) noexcept nogil:
        """Whether any of the trial's placings from this one on may differ from the operation's current one."""
        cdef Slot* new
        cdef Slot* old
        cdef index_t i
        for i in range(first, self.filler.n_placed):
            new, old = &self.placer.placings[i].slot, &self.slots[self.placer.placings[i].op]
            if new.option != old.option or new.span.start != old.span.start or new.span.end != old.span.end:
                return True
            if new.span.start == new.span.end and not in_same_order:
                return True
            if self.shop.extended and self.shop.capacity[self.shop.machine[new.option]]:
                if new.before[0] != old.before[0]:  # the load may have another leader
                    return True
        return False

    cdef inline double change_after(self, index_t count) noexcept nogil:
        """In energy, as far as so many pieces tell. With all of them it is exact."""
        cdef Prefix* old = &self.prefixes[count]
        cdef Prefix* new = &self.trial_prefixes[count]
        cdef Cost cost = new.cost, before = old.cost
        before.makespan = self.prefixes[self.moves.size].cost.makespan
        if count < self.moves.size:
            cost.makespan = max(cost.makespan, before.makespan)
        return worsening(self.evaluator, cost, before) + new.ends - old.ends

    cdef void accept(self, index_t first, index_t stop) noexcept nogil:
        """The trial becomes current from one place of the list to another, up to which the filler holds it."""
        cdef index_t i
        copy(self.pieces, first, self.trial_pieces, first, stop - first)
        for i in range(self.prefixes[first].n_placed, self.filler.n_placed):
            self.placings[i] = self.placer.placings[i]
            self.slots[self.placings[i].op] = self.placings[i].slot
        for i in range(first + 1, stop + 1):
            self.prefixes[i] = self.trial_prefixes[i]

    cdef void keep_best(self) noexcept nogil:
        cdef index_t i, op
        self.best_cost = self.prefixes[self.moves.size].cost
        for i in range(self.shop.n_operations):
            op = self.best_order[i] = self.placings[i].op
            self.best_option[op] = self.slots[op].option
            self.best_start[op], self.best_end[op] = self.slots[op].span.start, self.slots[op].span.end
