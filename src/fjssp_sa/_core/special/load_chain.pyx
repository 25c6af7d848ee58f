"""Annealing the loads of ovens, and the order of all work, under any objective but earliness.

A move takes an operation or a whole load to another load, or into a gap between two, or lets two operations change
places. It stays after all that it follows and before all that follows it, so no move can close a cycle.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.cost cimport CostEvaluator, TimedChain, is_cheaper
from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.shop cimport FlatShop, option_on
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.special.load_graph cimport Load, LoadGraph

import numpy as np

cdef enum:
    STEPS = 8  # for each iteration: timing a load
    SWEEPS = 8  # between two sorts of the places
    REACH = 6  # loads, among which one of the same family is looked for

cdef double WHOLE_LOAD = 0.25, NEW_LOAD = 0.3, EXCHANGE = 0.5  # the shares of the moves


# The places that lie between all that some operations follow, and all that follows them.
cdef struct Segment:
    index_t first, stop


@cython.final
cdef class LoadChain(TimedChain):
    cdef LoadGraph graph
    cdef index_t[::1] finger  # by machine, a place near the last move there
    cdef index_t[::1] order, option  # for sorting
    cdef tick_t[::1] start
    cdef index_t cursor  # in the order, the operation that moves next
    cdef int n_sweeps

    def __init__(self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, slope):
        """`slope` is by job: the energy of a tick by which it ends later, which tilts the plateaus."""
        TimedChain.__init__(self, shop, seed, evaluator)
        self.graph, self.finger = LoadGraph(shop, evaluator, slope), np.zeros(shop.n_machines, np.int32)

    def load(self, order, option, start):
        """The order is by time."""
        self.order, self.option, self.start = np.array(order), np.array(option), np.array(start)
        self.graph.build(&self.order[0], &self.option[0], &self.start[0])
        self.credit = self.cursor = self.n_sweeps = 0
        self.keep_best()

    def run(self, long long iterations):
        with nogil:
            self.credit += STEPS * iterations
            while self.credit > 0:
                self.attempt(self.order[self.cursor])
                self.cursor += 1
                if self.cursor == self.shop.n_operations:
                    self.end_sweep()
            if is_cheaper(self.evaluator, self.graph.cost, self.best_cost):
                self.keep_best()

    cdef void end_sweep(self) noexcept nogil:
        """Now and then, spread the loads over the places anew, in order of time."""
        cdef index_t i, place, op
        self.cursor, self.n_sweeps = 0, self.n_sweeps + 1
        if is_cheaper(self.evaluator, self.graph.cost, self.best_cost):
            self.keep_best()
        if self.n_sweeps % SWEEPS:
            return
        for i in range(self.shop.n_operations):
            op, place = self.order[i], i
            self.option[op], self.start[op] = self.graph.members[op].option, self.load_of(op).start
            while place and self.start[self.order[place - 1]] > self.start[op]:
                self.order[place] = self.order[place - 1]
                place -= 1
            self.order[place] = op
        self.graph.build(&self.order[0], &self.option[0], &self.start[0])

    cdef void keep_best(self) noexcept nogil:
        cdef index_t op
        self.best_cost = self.graph.cost
        for op in range(self.shop.n_operations):
            self.best_order[op], self.best_option[op] = op, self.graph.members[op].option
            self.best_start[op], self.best_end[op] = self.load_of(op).start, self.graph.end[op]

    def best(self):
        """The longest operations come first, as those of a load must."""
        option = np.array(self.best_option)
        return np.argsort(-np.asarray(self.shop.duration)[option], kind="stable").astype(np.int32), option

    cdef inline Load* load_of(self, index_t op) noexcept nogil:
        return &self.graph.loads[self.graph.members[op].place]

    cdef void attempt(self, index_t op) noexcept nogil:
        self.graph.begin_change()
        if self.propose(op) and not self.graph.retime(-self.temperature * log(uniform(&self.rng))):
            self.graph.undo()
        self.credit -= self.graph.n_saved_loads + STEPS // 2

    cdef bint propose(self, index_t op) noexcept nogil:
        """Change the graph. False if the draw came up empty."""
        cdef index_t home = self.graph.members[op].place, first = self.shop.first_option[op]
        cdef index_t option = first + below(&self.rng, self.shop.first_option[op + 1] - first)
        cdef index_t machine = self.shop.machine[option]
        cdef bint is_whole = self.graph.loads[home].count > 1 and uniform(&self.rng) < WHOLE_LOAD
        cdef Segment segment = self.segment_of_load(home, machine) if is_whole else self.segment_of(op)
        if segment.first >= segment.stop:
            return False
        cdef index_t place = self.near(home, segment), before = self.load_before(machine, place), target
        if is_whole or uniform(&self.rng) < NEW_LOAD:
            target = self.empty_place(segment, before, place)
            if target == NONE:
                return False
            self.graph.open_load(target, before, self.shop.family[op])
        else:
            target = self.partner(op, before, segment)
            if target == NONE:
                return False
            if not self.has_room(target, op, 0) or uniform(&self.rng) < EXCHANGE:
                return self.exchange(op, option, target)
        while is_whole and self.graph.loads[home].count:
            op = self.graph.loads[home].first
            self.graph.take_out(op)
            self.graph.put_in(op, option_on(self.shop, op, machine), target)
        if not is_whole:
            self.graph.take_out(op)
            self.graph.put_in(op, option, target)
        return True

    cdef bint exchange(self, index_t op, index_t option, index_t target) noexcept nogil:
        """With any operation of the load there."""
        cdef index_t home = self.graph.members[op].place, other = self.graph.loads[target].first, _
        for _ in range(below(&self.rng, self.graph.loads[target].count)):
            other = self.graph.members[other].following
        cdef index_t back = option_on(self.shop, other, self.graph.machine[op])
        cdef Segment segment = self.segment_of(other)
        if back == NONE or not segment.first <= home < segment.stop:
            return False
        if not (self.has_room(target, op, self.shop.size[other]) and self.has_room(home, other, self.shop.size[op])):
            if self.graph.loads[home].count > 1 or self.graph.loads[target].count > 1:
                return False
        self.graph.take_out(op)
        self.graph.take_out(other)
        self.graph.put_in(op, option, target)
        self.graph.put_in(other, back, home)
        return True

    cdef inline bint has_room(self, index_t place, index_t op, int64_t freed) noexcept nogil:
        cdef Load* load = &self.graph.loads[place]
        cdef int64_t capacity = self.shop.capacity[load.machine]
        return load.family == self.shop.family[op] and 0 < capacity >= load.size - freed + self.shop.size[op]

    cdef inline Segment segment_of(self, index_t op) noexcept nogil:
        cdef Segment segment = Segment(0, self.graph.n_places)
        cdef index_t arc
        for arc in range(self.shop.arcs.first_in[op], self.shop.arcs.first_in[op + 1]):
            segment.first = max(segment.first, self.graph.members[self.shop.arcs.source[arc]].place + 1)
        for arc in range(self.shop.arcs.first_out[op], self.shop.arcs.first_out[op + 1]):
            if self.shop.arcs.target[arc] < self.shop.n_operations:
                segment.stop = min(segment.stop, self.graph.members[self.shop.arcs.target[arc]].place)
        return segment

    cdef Segment segment_of_load(self, index_t place, index_t machine) noexcept nogil:
        """It is empty if the machine cannot take the load."""
        cdef Segment segment = Segment(0, self.graph.n_places), own
        cdef index_t op = self.graph.loads[place].first
        if self.graph.loads[place].size > self.shop.capacity[machine] or self.shop.capacity[machine] == 0:
            return Segment(0, 0)
        while op != NONE:
            own = self.segment_of(op) if option_on(self.shop, op, machine) != NONE else Segment(0, 0)
            segment = Segment(max(segment.first, own.first), min(segment.stop, own.stop))
            op = self.graph.members[op].following
        return segment

    cdef inline index_t near(self, index_t home, Segment segment) noexcept nogil:
        """A place in the segment. Those close by are the likeliest."""
        cdef bint is_later = below(&self.rng, 2)
        cdef double share = uniform(&self.rng)
        return home + <index_t>(share * share * (segment.stop - home if is_later else segment.first - home - 1))

    cdef inline index_t load_before(self, index_t machine, index_t place) noexcept nogil:
        """The machine's last that is before a place, or its terminal."""
        cdef Load* loads = &self.graph.loads[0]
        cdef index_t found = self.finger[machine], n_places = self.graph.n_places
        if found < n_places and (loads[found].first == NONE or loads[found].machine != machine):
            found = n_places + machine
        while place <= found < n_places:
            found = loads[found].before
        while loads[found].after < place:
            found = loads[found].after
        self.finger[machine] = found
        return found

    cdef inline index_t empty_place(self, Segment segment, index_t before, index_t wanted) noexcept nogil:
        """One in the segment and right after a load on its machine, or NONE."""
        cdef index_t first = max(segment.first, before + 1 if before < self.graph.n_places else 0), place
        for place in range(wanted, min(segment.stop, self.graph.loads[before].after)):
            if self.graph.loads[place].first == NONE:
                return place
        for place in range(wanted - 1, first - 1, -1):
            if self.graph.loads[place].first == NONE:
                return place
        return NONE

    cdef inline index_t partner(self, index_t op, index_t before, Segment segment) noexcept nogil:
        """Another load in the segment, going on from a gap to one side: in an oven the next of the family. Or NONE."""
        cdef Load* loads = &self.graph.loads[0]
        cdef bint is_later = below(&self.rng, 2)
        cdef index_t place = loads[before].after if is_later else before, _
        for _ in range(REACH):
            if not segment.first <= place < segment.stop:
                break
            if place != self.graph.members[op].place:
                if loads[place].family == self.shop.family[op] or self.shop.capacity[loads[place].machine] == 0:
                    return place
            place = loads[place].after if is_later else loads[place].before
        return NONE
