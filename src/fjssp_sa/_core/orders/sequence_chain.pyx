"""Annealing on one stage of parallel machines with setups, by the moves of vehicle routing.

A move draws two tasks, mostly of one family or of two with a short setup between them. A stretch at the second goes
next to the first (Or-opt), perhaps in exchange for another stretch, or all between them is reversed (2-opt). A stretch
is a task, a streak, a part of one, or several streaks. An estimate in constant time rejects most moves.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport uint64_t

from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.types cimport index_t
from fjssp_sa._core.orders.sequences cimport Entry, Snippet, Sequences, Splice, last_entry
from fjssp_sa._core.orders.supplies cimport undo_shifts

import numpy as np

cdef double SAME_FAMILY = 0.3, NEAR_FAMILY = 0.3  # of the second tasks. The others run at about the same time
cdef double STREAK_PART = 0.3  # of the moves of one task, which take the beginning or the end of its streak along
cdef double SEVERAL = 0.3  # of the moves of a streak, which take the next few along
cdef double EXCHANGE = 0.3  # of all moves
cdef double TAIL_EXCHANGE = 0.05, REVERSED = 0.1, TWO_OPT = 0.3  # of the moves of streaks
cdef double MOST_RELIEF = 1  # of the shortage, that the estimate allows a move to bring


@cython.final
cdef class SequenceChain:
    cdef Sequences stage
    cdef uint64_t rng
    cdef const index_t[:, ::1] near  # by family, the others that it changes to soonest
    cdef const index_t[::1] members, first_member  # the tasks, family by family
    cdef index_t n_tasks, n_machines
    cdef double streak_share  # of the moves

    # The makespan is smoothed to a sum over the machines of (end / longest) ** 2 ** sharpness.
    cdef double makespan_weight, longest
    cdef int sharpness
    cdef double load_weight  # of each machine's end
    cdef double temperature
    cdef double shortage_price  # of a mean taking that is one delivery ahead

    def __init__(
        self, Sequences stage not None, uint64_t seed, near, double streak_share, double makespan_weight,
        double load_weight,
    ):
        """The stage must be loaded."""
        self.stage, self.rng, self.near, self.streak_share = stage, seed, near, streak_share
        self.makespan_weight, self.load_weight = makespan_weight, load_weight
        self.n_machines, self.n_tasks = <index_t>stage.duration.shape[0], <index_t>stage.duration.shape[1]
        family = np.array([stage.tasks[task].family for task in range(self.n_tasks)])
        self.members = np.argsort(family, kind="stable").astype(np.int32)
        self.first_member = np.append(0, np.bincount(family).cumsum()).astype(np.int32)

    def heat(self, double temperature, int sharpness, double shortage_price):
        self.temperature, self.sharpness, self.shortage_price = temperature, sharpness, shortage_price

    @property
    def value(self):
        """That of the stage as it is, with the true makespan."""
        self.find_longest()
        shortage = 0 if self.stage.supplies is None else self.stage.supplies.shortage
        return self.stage.cost + self.makespan_weight * self.longest + self.shortage_price * shortage

    def run(self, long long proposals):
        with nogil:
            self.find_longest()
            while proposals > 0:
                proposals -= 1
                self.propose()

    # Moves

    cdef void propose(self) noexcept nogil:
        cdef index_t task = below(&self.rng, self.n_tasks)
        cdef bint by_streak = uniform(&self.rng) < self.streak_share
        cdef Snippet moved = self.partner(task)
        cdef Snippet back = Snippet(self.stage.machine[task], self.stage.place[task] + 1, 0, False)
        if self.stage.length[moved.machine] == 1:  # an idle machine gets the task
            moved, back = Snippet(back.machine, back.first - 1, back.first, False), Snippet(moved.machine, 1, 1, False)
        if not 0 < moved.first < self.stage.length[moved.machine]:
            return
        back.first = back.stop = self.beside(back, moved, by_streak)
        self.widen(&moved, by_streak)
        cdef double draw = uniform(&self.rng)
        if draw < EXCHANGE:
            if back.first < self.stage.length[back.machine]:
                back.stop = self.stage.entries[back.machine, back.first].streak_stop
                back.stop = back.stop if by_streak else back.first + 1
        elif by_streak and draw > 1 - REVERSED:
            moved.is_reversed = True
        elif by_streak and moved.machine != back.machine and draw < EXCHANGE + TAIL_EXCHANGE:
            moved.stop, back.stop = self.stage.length[moved.machine], self.stage.length[back.machine]
        elif by_streak and moved.machine == back.machine and draw < EXCHANGE + TWO_OPT:
            self.reverse(moved.machine, back.first, self.stage.entries[moved.machine, moved.first].streak_stop)
            return
        self.exchange(moved, back)

    cdef inline Snippet partner(self, index_t task) noexcept nogil:
        """One place, which may be outside its sequence."""
        cdef double draw = uniform(&self.rng), nearness
        cdef index_t family = self.stage.tasks[task].family, machine = self.stage.machine[task], place, reach
        if draw < SAME_FAMILY + NEAR_FAMILY:
            if draw < NEAR_FAMILY or self.count(family) == 1:
                nearness = uniform(&self.rng)
                family = self.near[family, <index_t>(nearness * nearness * self.near.shape[1])]
            task = self.members[self.first_member[family] + below(&self.rng, self.count(family))]
            return Snippet(self.stage.machine[task], self.stage.place[task], self.stage.place[task] + 1, False)
        cdef double time = self.stage.entries[machine, self.stage.place[task]].end
        machine = machine if below(&self.rng, 2) else below(&self.rng, self.n_machines)
        reach = 2 << below(&self.rng, 7)
        place = self.place_at(machine, time) + below(&self.rng, 2 * reach) - reach
        return Snippet(machine, place, place + 1, False)

    cdef inline index_t count(self, index_t family) noexcept nogil:
        return self.first_member[family + 1] - self.first_member[family]

    cdef inline index_t place_at(self, index_t machine, double time) noexcept nogil:
        cdef index_t low = 0, count = self.stage.length[machine], half
        while count > 1:
            half = count >> 1
            low += half if self.stage.entries[machine, low + half - 1].end < time else 0
            count -= half
        return low

    cdef inline index_t beside(self, Snippet after, Snippet moved, bint by_streak) noexcept nogil:
        """A place for what is moved: mostly the given one, and sometimes one earlier. No other family is split."""
        cdef Entry* host = &self.stage.entries[after.machine, after.first - 1]
        cdef bint is_before = below(&self.rng, 4) == 0
        if by_streak or self.stage.entries[moved.machine, moved.first].family != host.family:
            return max(host.streak_first, 1) if is_before else host.streak_stop
        return after.first - is_before

    cdef inline void widen(self, Snippet* snippet, bint by_streak) noexcept nogil:
        cdef Entry* row = &self.stage.entries[snippet.machine, 0]
        cdef Entry* entry = &row[snippet.first]
        cdef double draw = uniform(&self.rng)
        cdef index_t further
        if by_streak or draw < STREAK_PART / 2:
            snippet.first = entry.streak_first
        if by_streak or draw > 1 - STREAK_PART / 2:
            snippet.stop = entry.streak_stop
        if by_streak and draw < SEVERAL:
            further = snippet.stop + below(&self.rng, 1 << below(&self.rng, 8))
            snippet.stop = row[min(further, self.stage.length[snippet.machine] - 1)].streak_stop

    cdef inline void reverse(self, index_t machine, index_t one, index_t other) noexcept nogil:
        cdef Splice splice
        cdef index_t first = min(one, other), stop = max(one, other)
        if first < stop and self.stage.entries[machine, first].streak_stop < stop:
            splice.machine, splice.kept, splice.count = machine, first, 2
            splice.snippets[0], splice.snippets[1] = Snippet(machine, first, stop, True), self.rest(machine, stop)
            self.attempt(&splice, 1)

    cdef inline void exchange(self, Snippet one, Snippet other) noexcept nogil:
        """Two stretches change places. One of them may be empty."""
        cdef Splice splices[2]
        if one.machine != other.machine:
            splices[0].machine, splices[0].kept, splices[0].count = other.machine, other.first, 2
            splices[0].snippets[0], splices[0].snippets[1] = one, self.rest(other.machine, other.stop)
            splices[1].machine, splices[1].kept, splices[1].count = one.machine, one.first, 2
            splices[1].snippets[0], splices[1].snippets[1] = other, self.rest(one.machine, one.stop)
            self.attempt(splices, 2)
            return
        if other.first < one.first:
            one, other = other, one
        if one.stop < other.first or one.stop == other.first and one.first < one.stop and other.first < other.stop:
            splices[0].machine, splices[0].kept, splices[0].count = one.machine, one.first, 4
            splices[0].snippets[0], splices[0].snippets[1] = other, Snippet(one.machine, one.stop, other.first, False)
            splices[0].snippets[2], splices[0].snippets[3] = one, self.rest(one.machine, other.stop)
            self.attempt(splices, 1)

    cdef inline Snippet rest(self, index_t machine, index_t first) noexcept nogil:
        return Snippet(machine, first, self.stage.length[machine], False)

    # Energy

    cdef void attempt(self, Splice* splices, int count) noexcept nogil:
        """By the estimate first, and then exactly."""
        cdef double allowed = -self.temperature * log(uniform(&self.rng))
        cdef double shortage = 0 if self.stage.supplies is None else self.stage.supplies.shortage
        if not self.change_of(splices, count, False) <= allowed + self.shortage_price * min(shortage, MOST_RELIEF):
            return
        cdef double change = self.change_of(splices, count, True)
        if self.stage.supplies is not None:
            change += self.shortage_price * (self.stage.supplies.shortage - shortage)
            if change <= allowed:
                self.stage.supplies.n_shifts = 0
            else:
                undo_shifts(self.stage.supplies)
        if change <= allowed:
            self.stage.apply(splices, count)
            self.find_longest()

    cdef inline double change_of(self, Splice* splices, int count, bint is_exact) noexcept nogil:
        """Infinite if a task would be on a machine that cannot run it."""
        cdef double change = 0
        cdef int i
        for i in range(count):
            if not self.stage.value(&splices[i], is_exact):
                return INFINITY
            change += self.change(&splices[i])
        return change

    cdef inline double change(self, Splice* splice) noexcept nogil:
        cdef Entry* last = last_entry(self.stage, splice.machine)
        cdef double change = splice.cost - last.cost + self.load_weight * (splice.end - last.end)
        if self.makespan_weight:
            change += self.makespan_weight * (self.smoothed(splice.end) - self.smoothed(last.end))
        return change

    cdef inline double smoothed(self, double end) noexcept nogil:
        """A machine's part of the makespan. Its slope is 1 at the longest end."""
        cdef double power = end / self.longest
        cdef int _
        for _ in range(self.sharpness):
            power *= power
        return power * self.longest / (1 << self.sharpness)

    cdef inline void find_longest(self) noexcept nogil:
        cdef index_t machine
        self.longest = 1e-9
        for machine in range(self.n_machines if self.makespan_weight else 0):
            self.longest = max(self.longest, last_entry(self.stage, machine).end)
