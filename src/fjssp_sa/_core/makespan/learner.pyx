"""An exact search that learns from its conflicts: is there a choice of arcs under which no path exceeds a limit?

It decides one variable at a time, as a known schedule has it, and propagates clauses and longest paths. A path that
gets too long is traced back to a clause that rules out its cause for good (the first unique implication point). So the
search stays near that schedule, and leaves it exactly where it must. See docs/algorithm.md.
"""

cimport cython

from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.makespan.activity cimport Activity, bump, restore
from fjssp_sa._core.makespan.clauses cimport HEADER, SIZE, USED, Clauses, Reason, assign, falsify, seal
from fjssp_sa._core.makespan.paths cimport Paths, spread, switch_on

import numpy as np


cpdef enum Verdict:
    OPEN = 0
    FOUND = 1
    REFUTED = 2
    STUCK = 3  # out of room, as when a cycle of short operations creeps toward a far limit

cdef enum:
    RESTART = 50  # conflicts, times 1, 2, 1, 4, 1, 2, 1, 8 and so on
    FORGETTING = 1000  # conflicts between two rounds of it
    PATIENCE = 100_000
    MOST_CONFLICTS = 2_000_000_000
    ARCS_PER_ITERATION = 16  # which take about as long as a move of the other kernels

cdef double FADING = 0.9


cdef struct Level:  # what there was before a decision
    index_t n_assigned
    index_t n_records


@cython.final
cdef class Learner:
    cdef Clauses clauses
    cdef Paths paths
    cdef Activity activity
    cdef const unsigned char[::1] guide  # by variable, the value to try
    cdef Level[::1] levels
    cdef index_t next_literal, next_record  # to be propagated

    cdef Verdict verdict
    cdef long long credit  # in arcs
    cdef readonly index_t conflicts
    cdef index_t restarts, next_restart, next_forgetting

    cdef index_t[::1] causes  # false literals: those of the conflict, or of one reason
    cdef index_t n_causes
    cdef index_t[::1] lesson  # the clause that is being learned
    cdef index_t[::1] seen, seen_level  # by variable and by level, the last conflict that came across it

    def __init__(self, Clauses clauses not None, Paths paths not None, Activity activity not None):
        """Variable 0 is true, and switches on the arcs that are always there."""
        size = len(clauses.level)
        self.clauses, self.paths, self.activity = clauses, paths, activity
        self.levels = np.zeros(size, [("n_assigned", np.int32), ("n_records", np.int32)])
        self.lesson, self.seen, self.seen_level = np.zeros((3, size + 1), np.int32)
        self.causes = np.zeros(size + 2 * len(paths.records), np.int32)
        assign(clauses, 0, Reason(NONE, NONE, NONE, NONE))

    def aim(self, tick_t limit, const unsigned char[::1] guide not None):
        """Search near these values. What has been learned stays, so the limit can only fall."""
        assert guide.shape[0] == self.clauses.level.shape[0]
        self.backtrack(0)
        self.guide, self.paths.limit = guide, min(limit, self.paths.limit)
        self.paths.settle()
        self.next_record = 0
        self.verdict = OPEN if self.verdict == FOUND else self.verdict

    def run(self, long long iterations):
        with nogil:
            self.credit = min(self.credit, 0) + iterations * ARCS_PER_ITERATION
            while self.credit > 0 and self.verdict == OPEN:
                if self.propagate():
                    self.advance()
                elif self.verdict == OPEN:
                    self.learn()
        return Verdict(self.verdict)

    def solution(self):
        """Once one is found: by literal whether it holds, and by node the longest path up to it."""
        return np.asarray(self.clauses.truth) > 0, np.array(self.paths.length[::2])

    cdef bint propagate(self) noexcept nogil:
        """False on a conflict, whose clause is then in `causes`."""
        cdef index_t literal, clause, end
        while self.paths.n_records + self.paths.arcs.shape[0] <= self.paths.records.shape[0]:
            if self.next_literal < self.clauses.n_assigned:
                literal = self.clauses.trail[self.next_literal]
                self.next_literal += 1
                self.credit -= ARCS_PER_ITERATION
                switch_on(self.paths, literal)
                clause = falsify(self.clauses, literal ^ 1)
                if clause != NONE:
                    self.recall(Reason(clause, NONE, NONE, NONE))
                    return False
            elif self.next_record < self.paths.n_records:
                end = self.paths.records[self.next_record].end
                self.next_record += 1
                if self.paths.length[end] + self.paths.length[end ^ 1] > self.paths.limit:
                    self.recall(Reason(NONE, NONE, self.paths.latest[end], self.paths.latest[end ^ 1]))
                    return False
                if self.paths.latest[end] == self.next_record - 1:  # or else a newer record follows
                    self.credit -= 4 + self.paths.first_arc[end + 1] - self.paths.first_arc[end]
                    spread(self.paths, end)
            else:
                return True
        self.verdict = STUCK
        return False

    cdef void advance(self) noexcept nogil:
        """Start afresh if it is time to, or else make the next decision."""
        cdef index_t variable = 0
        if self.clauses.n_assigned == self.clauses.level.shape[0]:
            self.verdict = FOUND
            return
        if self.clauses.depth and self.conflicts >= self.next_restart:
            self.backtrack(0)
        if self.clauses.depth == 0:
            self.tidy()
        while self.clauses.truth[2 * variable]:
            variable = self.activity.pop()
        self.levels[self.clauses.depth] = Level(self.clauses.n_assigned, self.paths.n_records)
        self.clauses.depth += 1
        assign(self.clauses, 2 * variable + (not self.guide[variable]), Reason(NONE, NONE, NONE, NONE))

    cdef void tidy(self) noexcept nogil:
        cdef long long patience = PATIENCE
        self.paths.settle()
        self.next_record = self.paths.n_records
        if self.conflicts >= self.next_restart:
            self.restarts += 1
            self.next_restart = self.conflicts + RESTART * min(self.restarts & -self.restarts, FORGETTING // RESTART)
        if self.conflicts >= self.next_forgetting:
            self.next_forgetting = self.conflicts + FORGETTING
            self.clauses.forget(self.conflicts, patience)
            while patience and self.clauses.n_stored > 0.75 * self.clauses.store.shape[0]:
                patience //= 4
                self.clauses.forget(self.conflicts, patience)

    cdef void backtrack(self, index_t depth) noexcept nogil:
        if depth >= self.clauses.depth:
            return
        cdef Level level = self.levels[depth]
        cdef index_t i, literal
        for i in range(level.n_assigned, self.clauses.n_assigned):
            literal = self.clauses.trail[i]
            self.clauses.truth[literal] = self.clauses.truth[literal ^ 1] = 0
            restore(self.activity, literal >> 1)
        self.paths.undo(level.n_records)
        self.clauses.depth, self.clauses.n_assigned = depth, level.n_assigned
        self.next_literal, self.next_record = level.n_assigned, level.n_records

    # Learning

    cdef void recall(self, Reason reason) noexcept nogil:
        """Put the reason's clause in `causes`."""
        cdef index_t i
        cdef tick_t between = 0 if reason.arc == NONE else self.paths.arcs[reason.arc].length
        if reason.clause == NONE:
            self.n_causes = self.paths.explain(reason.near, reason.far, between, self.causes)
        else:
            self.n_causes = self.clauses.store[reason.clause + SIZE]
            self.clauses.store[reason.clause + USED] = self.conflicts
            for i in range(self.n_causes):
                self.causes[i] = self.clauses.store[reason.clause + HEADER + i]
        self.credit -= 4 * self.n_causes

    cdef void learn(self) noexcept nogil:
        """Go back to where the conflict's lesson forces another choice."""
        cdef index_t depth = 0, i
        for i in range(self.n_causes):
            depth = max(depth, self.clauses.level[self.causes[i] >> 1])
        if depth == 0:
            self.verdict = REFUTED
            return
        self.backtrack(depth)
        self.conflicts += 1
        cdef index_t size = self.resolve(), clause = NONE
        if self.clauses.n_stored + HEADER + size > self.clauses.store.shape[0] or self.conflicts > MOST_CONFLICTS:
            self.verdict = STUCK
            return
        size = self.store_lesson(size)
        cdef index_t* literals = &self.clauses.store[self.clauses.n_stored + HEADER]
        self.backtrack(self.clauses.level[literals[1] >> 1] if size > 1 else 0)
        if size > 1:
            clause = seal(self.clauses, size, self.glue(literals, size), self.conflicts)
        assign(self.clauses, literals[0], Reason(clause, NONE, NONE, NONE))
        self.activity.fade(FADING)

    cdef index_t resolve(self) noexcept nogil:
        """Replace the last level's literals by their causes, until one is left. It comes first in the lesson."""
        cdef index_t size = 1, pending = 0, place = self.clauses.n_assigned, variable, i
        while True:
            for i in range(self.n_causes):
                variable = self.causes[i] >> 1
                if self.seen[variable] == self.conflicts or self.clauses.level[variable] == 0:
                    continue
                self.seen[variable] = self.conflicts
                bump(self.activity, variable)
                if self.clauses.level[variable] == self.clauses.depth:
                    pending += 1
                else:
                    self.lesson[size] = self.causes[i]
                    size += 1
            place -= 1
            while self.seen[self.clauses.trail[place] >> 1] != self.conflicts:
                place -= 1
            pending -= 1
            if pending == 0:
                self.lesson[0] = self.clauses.trail[place] ^ 1
                return size
            self.recall(self.clauses.reason[self.clauses.trail[place] >> 1])

    cdef index_t store_lesson(self, index_t size) noexcept nogil:
        """Write it without the literals that the others imply, and with the latest of the rest second."""
        cdef index_t* literals = &self.clauses.store[self.clauses.n_stored + HEADER]
        cdef index_t kept = 1, i
        literals[0] = self.lesson[0]
        for i in range(1, size):
            if not self.is_implied(self.lesson[i] >> 1):
                literals[kept] = self.lesson[i]
                if self.clauses.level[literals[kept] >> 1] > self.clauses.level[literals[1] >> 1]:
                    literals[1], literals[kept] = literals[kept], literals[1]
                kept += 1
        return kept

    cdef bint is_implied(self, index_t variable) noexcept nogil:
        cdef Reason reason = self.clauses.reason[variable]
        cdef index_t i
        if reason.clause == NONE and reason.arc == NONE:
            return False
        self.recall(reason)
        for i in range(self.n_causes):
            if self.seen[self.causes[i] >> 1] != self.conflicts and self.clauses.level[self.causes[i] >> 1]:
                return False
        return True

    cdef index_t glue(self, index_t* literals, index_t size) noexcept nogil:
        cdef index_t count = 0, level, i
        for i in range(size):
            level = self.clauses.level[literals[i] >> 1]
            count += self.seen_level[level] != self.conflicts
            self.seen_level[level] = self.conflicts
        return count
