"""The makespan of a project: operations without a choice of options, and resources with counts.

A population of activity lists is bred by two-point crossover (Hartmann 1998). Each child is placed serially, and then
justified: placed again from its end backward, and once more forward (Valls, Ballestín and Quintanilla 2005).
"""

cimport cython
from libc.stdint cimport INT64_MAX, uint64_t

from fjssp_sa._core.common.cost cimport CostEvaluator, TimedChain
from fjssp_sa._core.common.rng cimport below
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t

import numpy as np

# A word has the units of four resources, 15 bits each. The 16th stays set in a subtraction if there are enough.
cdef uint64_t SPARE_BITS = 0x8000800080008000ULL

cdef enum:
    PLACEMENTS = 2  # for each iteration
    MUTATIONS = 2


# The time from which the free units are the same, until the following level.
cdef struct Level:
    tick_t since
    index_t following


cdef _LEVEL = np.dtype("i8, i4", align=True)


@cython.final
cdef class ProjectChain(TimedChain):
    cdef const uint64_t[:, ::1] needs  # by operation, and last the counts
    cdef index_t words

    cdef index_t[:, ::1] lists  # by member of the population, its operations by start
    cdef tick_t[::1] makespans  # by member
    cdef uint64_t[::1] checksums  # of their starts, which tell copies apart
    cdef index_t n_members

    # Of the child.
    cdef index_t[::1] order, ending_level
    cdef tick_t[::1] start, end
    cdef char[::1] is_taken
    cdef Level[::1] levels
    cdef uint64_t[:, ::1] free  # by level
    cdef index_t n_levels

    def __init__(self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, needs):
        """`needs` has a row of units for each operation, and then one of counts. Its columns come in fours."""
        TimedChain.__init__(self, shop, seed, evaluator)
        size = shop.n_operations
        self.needs, self.words = np.ascontiguousarray(needs, np.uint16).view(np.uint64), needs.shape[1] // 4
        self.order, self.ending_level = np.zeros((2, size), np.int32)
        self.start, self.end = np.zeros((2, size), np.int64)
        self.is_taken = np.zeros(size, np.int8)
        self.levels, self.free = np.zeros(2 * size + 2, _LEVEL), np.zeros((2 * size + 2, self.words), np.uint64)

    def load(self, order, Py_ssize_t population):
        """The first member. The others are drawn as the chain runs."""
        self.lists = np.zeros((population, self.shop.n_operations), np.int32)
        self.makespans, self.checksums = np.zeros(population, np.int64), np.zeros(population, np.uint64)
        np.asarray(self.order)[:] = order
        self.n_members, self.credit = 0, 0
        self.forget_best()
        self.admit(self.justify(), NONE)

    def run(self, long long iterations):
        cdef index_t mother, father, _
        with nogil:
            self.credit += PLACEMENTS * iterations
            while self.credit > 0:
                self.credit -= 3 * self.shop.n_operations
                mother, father = below(&self.rng, self.n_members), below(&self.rng, self.n_members)
                self.cross(&self.lists[mother, 0], &self.lists[father, 0])
                if self.n_members < self.lists.shape[0]:
                    for _ in range(self.shop.n_operations):
                        self.mutate()
                    self.admit(self.justify(), NONE)
                else:
                    for _ in range(MUTATIONS):
                        self.mutate()
                    self.admit(self.justify(), mother if self.makespans[mother] >= self.makespans[father] else father)

    cdef void cross(self, const index_t* mother, const index_t* father) noexcept nogil:
        """The mother's beginning, the father's order for a stretch, and the mother's for the rest."""
        cdef index_t size = self.shop.n_operations, one = below(&self.rng, size), other = below(&self.rng, size), i
        for i in range(size):
            self.is_taken[i] = False
        self.inherit(mother, 0, min(one, other))
        self.inherit(father, min(one, other), max(one, other))
        self.inherit(mother, max(one, other), size)

    cdef inline void inherit(self, const index_t* parent, index_t place, index_t stop) noexcept nogil:
        while place < stop:
            self.order[place] = parent[0]
            place += not self.is_taken[parent[0]]
            self.is_taken[parent[0]] = True
            parent += 1

    cdef void mutate(self) noexcept nogil:
        """An operation goes to any place after its predecessors, but no later than it was."""
        cdef index_t place = below(&self.rng, self.shop.n_operations), op = self.order[place], first = place, arc
        cdef bint is_free = True
        while first and is_free:
            for arc in range(self.shop.arcs.first_in[op], self.shop.arcs.first_in[op + 1]):
                is_free = is_free and self.shop.arcs.source[arc] != self.order[first - 1]
            first -= is_free
        first += below(&self.rng, place - first + 1)
        while place > first:
            self.order[place] = self.order[place - 1]
            place -= 1
        self.order[place] = op

    cdef void admit(self, tick_t makespan, index_t rival) noexcept nogil:
        """The child joins the population, or takes its rival's place if it is no worse, and is no copy."""
        cdef uint64_t checksum = 0
        cdef index_t i
        if rival != NONE and makespan > self.makespans[rival]:
            return
        for i in range(self.shop.n_operations):
            checksum = 31 * checksum + <uint64_t>self.start[i]
        for i in range(self.n_members if rival != NONE else 0):
            if self.checksums[i] == checksum:
                return
        if rival == NONE:
            rival, self.n_members = self.n_members, self.n_members + 1
        self.makespans[rival], self.checksums[rival] = makespan, checksum
        self.sort_by(&self.start[0])
        for i in range(self.shop.n_operations):
            self.lists[rival, i] = self.order[i]
        if makespan < self.best_cost.makespan:
            self.keep_starts(&self.start[0], &self.shop.first_option[0])

    cdef tick_t justify(self) noexcept nogil:
        """Returns the makespan."""
        self.place_all(True)
        self.turn_around()
        self.place_all(False)
        self.turn_around()
        return self.place_all(True)

    cdef void turn_around(self) noexcept nogil:
        """The last to end comes first."""
        cdef index_t size = self.shop.n_operations, i
        self.sort_by(&self.end[0])
        for i in range(size // 2):
            self.order[i], self.order[size - 1 - i] = self.order[size - 1 - i], self.order[i]

    cdef inline void sort_by(self, const tick_t* time) noexcept nogil:
        """By insertion, which is stable and quick for a list that is nearly in order."""
        cdef index_t* order = &self.order[0]
        cdef index_t i, place, op
        for i in range(1, self.shop.n_operations):
            op, place = order[i], i
            while place and time[order[place - 1]] > time[op]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = op

    cdef tick_t place_all(self, bint is_forward) noexcept nogil:
        """Each operation in turn starts as early as it can. Backward, times count from the end."""
        cdef const index_t* first = &self.shop.arcs.first_in[0] if is_forward else &self.shop.arcs.first_out[0]
        cdef const index_t* others = &self.shop.arcs.source[0] if is_forward else &self.shop.arcs.target[0]
        cdef index_t size = self.shop.n_operations, i, op, arc, other, level
        cdef tick_t ready, makespan = 0, arrival
        self.levels[0], self.levels[1], self.n_levels = Level(0, 1), Level(INT64_MAX, NONE), 2
        for i in range(self.words):
            self.free[0, i] = self.needs[size, i] | SPARE_BITS
        for i in range(size):
            op, level = self.order[i], 0
            ready = self.shop.earliest[op] if is_forward else 0
            for arc in range(first[op], first[op + 1]):
                other = others[arc]
                if other < size:
                    arrival = self.end[other] + self.shop.arcs.wait[other if is_forward else op]
                    if arrival > ready:
                        ready, level = arrival, self.ending_level[other]
            self.place(op, ready, level)
            makespan = max(makespan, self.end[op])
        return makespan

    cdef inline void place(self, index_t op, tick_t start, index_t level) noexcept nogil:
        """The level begins no later than the start."""
        cdef Level* levels = &self.levels[0]
        cdef tick_t duration = self.shop.duration[op]
        cdef index_t first, word
        while levels[levels[level].following].since <= start:
            level = levels[level].following
        first = level
        while duration:
            if not self.has_room(level, op):
                first = levels[level].following
                start = levels[first].since
            elif levels[levels[level].following].since >= start + duration:
                break
            level = levels[level].following
        self.start[op], self.end[op] = start, start + duration
        self.ending_level[op] = self.split(level, start + duration)
        first = self.split(first, start) if duration else self.ending_level[op]
        while first != self.ending_level[op]:
            for word in range(self.words):
                self.free[first, word] -= self.needs[op, word]
            first = levels[first].following

    cdef inline bint has_room(self, index_t level, index_t op) noexcept nogil:
        cdef uint64_t spare = SPARE_BITS
        cdef index_t word
        for word in range(self.words):
            spare &= self.free[level, word] - self.needs[op, word]
        return spare == SPARE_BITS

    cdef inline index_t split(self, index_t level, tick_t time) noexcept nogil:
        """The level that begins at a time within this one, or at its end."""
        cdef index_t following = self.levels[level].following, word
        if self.levels[level].since == time:
            return level
        if self.levels[following].since == time:
            return following
        self.levels[self.n_levels], self.levels[level].following = Level(time, following), self.n_levels
        for word in range(self.words):
            self.free[self.n_levels, word] = self.free[level, word]
        self.n_levels += 1
        return self.n_levels - 1
