"""The order in which a conflict-driven search decides its variables (VSIDS)."""

cimport cython

import numpy as np


@cython.final
cdef class Activity:
    def __init__(self, score):
        """The first scores only break ties."""
        self.score, self.reward, self.size = np.array(score, float), 1.0, len(score)
        heap = np.argsort(-np.asarray(score), kind="stable")
        self.heap, self.slot = heap.astype(np.int32), np.argsort(heap).astype(np.int32)

    cdef void rise(self, index_t variable, index_t slot) noexcept nogil:
        cdef index_t parent
        while slot > 0 and self.score[self.heap[(slot - 1) >> 1]] < self.score[variable]:
            parent = self.heap[(slot - 1) >> 1]
            self.heap[slot], self.slot[parent] = parent, slot
            slot = (slot - 1) >> 1
        self.heap[slot], self.slot[variable] = variable, slot

    cdef index_t pop(self) noexcept nogil:
        """The gap sinks to a leaf, and the last variable rises from there."""
        self.size -= 1
        cdef index_t top = self.heap[0], last = self.heap[self.size], slot = 0, child = 1
        while child < self.size:
            child += self.score[self.heap[child + 1]] > self.score[self.heap[child]] and child + 1 < self.size
            self.heap[slot] = self.heap[child]
            self.slot[self.heap[slot]] = slot
            slot, child = child, 2 * child + 1
        self.rise(last, slot)
        self.slot[top] = NONE
        return top

    cdef void fade(self, double factor) noexcept nogil:
        cdef Py_ssize_t variable
        self.reward /= factor
        if self.reward > 1e100:
            for variable in range(self.score.shape[0]):
                self.score[variable] = 1e-100 * max(self.score[variable], 1e-100)  # subnormal numbers are slow
            self.reward *= 1e-100
