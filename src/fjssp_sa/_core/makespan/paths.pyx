"""Longest paths over arcs that literals switch on, and the reasons for them. Propagation is inline, in paths.pxd."""

cimport cython
from libc.stdint cimport INT64_MAX

import numpy as np

ARC = np.dtype([("source", np.int32), ("target", np.int32), ("length", np.int64), ("literal", np.int32)], align=True)
RECORD = np.dtype([("length", np.int64)] + [(name, np.int32) for name in ("end", "previous", "arc", "cause")])


@cython.final
cdef class Paths:
    def __init__(self, Clauses clauses not None, index_t n_nodes, source, target, length, literal, index_t room):
        """The arcs are given between nodes. There is room for so many records."""
        arcs = np.zeros(2 * len(source), ARC)
        arcs["source"] = np.concatenate((2 * source, 2 * target + 1))
        arcs["target"] = np.concatenate((2 * target, 2 * source + 1))
        arcs["length"], arcs["literal"] = np.tile(length, 2), np.tile(literal, 2)
        self.arcs = arcs = arcs[np.argsort(arcs["source"], kind="stable")]
        self.first_arc = np.searchsorted(arcs["source"], np.arange(2 * n_nodes + 1)).astype(np.int32)
        self.switched = switched = np.argsort(arcs["literal"], kind="stable").astype(np.int32)
        literals = np.arange(len(clauses.truth) + 1)
        self.first_switched = np.searchsorted(arcs["literal"][switched], literals).astype(np.int32)

        self.clauses, self.limit = clauses, INT64_MAX
        self.length, self.latest = np.zeros(2 * n_nodes, np.int64), np.zeros(2 * n_nodes, np.int32)
        self.records = np.zeros(2 * n_nodes + len(arcs) + room, RECORD)
        self.settle()

    cdef void undo(self, index_t n_records) noexcept nogil:
        cdef Record* record
        while self.n_records > n_records:
            self.n_records -= 1
            record = &self.records[self.n_records]
            self.latest[record.end], self.length[record.end] = record.previous, self.records[record.previous].length

    cdef void settle(self) noexcept nogil:
        """Nothing is decided, so the lengths need no reasons."""
        cdef index_t end
        self.n_records = <index_t>self.length.shape[0]
        for end in range(self.n_records):
            self.records[end], self.latest[end] = Record(self.length[end], end, NONE, NONE, NONE), end

    cdef index_t explain(self, index_t near, index_t far, tick_t between, index_t[::1] out) noexcept nogil:
        """Two records and this much between them exceed the limit. Write a clause against that, and return its size.

        Whatever they exceed it by lets older records stand in, which makes for a shorter and more general clause.
        """
        cdef index_t newer = max(near, far), older = min(near, far)
        cdef tick_t needed = self.limit + 1 - between
        newer = _oldest(self, newer, needed - self.records[older].length)
        cdef index_t count = _trace(self, newer, self.records[newer].length, out, 0)
        return _trace(self, older, needed - self.records[newer].length, out, count)


cdef inline index_t _oldest(Paths paths, index_t record, tick_t needed) noexcept nogil:
    while paths.records[record].previous != NONE and paths.records[paths.records[record].previous].length >= needed:
        record = paths.records[record].previous
    return record


cdef inline index_t _trace(Paths paths, index_t record, tick_t needed, index_t[::1] out, index_t count) noexcept nogil:
    """Append the negated literals of a path that makes the record's end at least this long."""
    cdef Arc* arc
    record = _oldest(paths, record, needed)
    while paths.records[record].previous != NONE:
        arc = &paths.arcs[paths.records[record].arc]
        out[count] = arc.literal ^ 1
        count += 1
        needed -= arc.length
        record = _oldest(paths, paths.records[record].cause, needed)
    return count
