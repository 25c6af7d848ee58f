"""Truth values and clauses. Propagation is inline, in clauses.pxd."""

cimport cython

import numpy as np

REASON = np.dtype([(name, np.int32) for name in ("clause", "arc", "near", "far")])


@cython.final
cdef class Clauses:
    def __init__(self, index_t n_variables, const index_t[::1] sizes, const index_t[::1] literals, index_t room):
        """The given clauses come one after another. Learned ones get about `room` more words."""
        self.truth, self.first_watch = np.zeros(2 * n_variables, np.int8), np.full(2 * n_variables, NONE, np.int32)
        self.level, self.trail = np.zeros((2, n_variables), np.int32)
        self.reason = np.zeros(n_variables, REASON)
        self.store = np.zeros(HEADER * (len(sizes) + 1) + len(literals) + n_variables + room, np.int32)
        cdef index_t first = 0, clause, i
        for clause in range(len(sizes)):
            for i in range(sizes[clause]):
                self.store[self.n_stored + HEADER + i] = literals[first + i]
            first += sizes[clause]
            seal(self, sizes[clause], 0, 0)

    cdef void forget(self, index_t now, long long patience) noexcept nogil:
        """Drop the clauses that hold for good, and those that have long been idle: the more glue, the sooner.

        Nothing may be decided, and all must be propagated.
        """
        cdef index_t stop = self.n_stored, clause = 0, size, glue, used, kept, literal, i
        cdef bint is_kept
        self.n_stored = 0
        self.first_watch[:] = NONE
        while clause < stop:
            size, glue, used = self.store[clause + SIZE], self.store[clause + GLUE], self.store[clause + USED]
            is_kept, kept = glue == 0 or <long long>(now - used) * glue * glue < patience, 0
            for i in range(size):
                literal = self.store[self.n_stored + HEADER + kept] = self.store[clause + HEADER + i]
                is_kept &= self.truth[literal] <= 0
                kept += self.truth[literal] == 0
            if is_kept:
                seal(self, kept, glue, used)
            clause += HEADER + size
