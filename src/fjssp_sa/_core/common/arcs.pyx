"""Precedence, waits and transport as the kernels see them, and the longest paths through the jobs' graph."""

cimport cython
from libc.stdint cimport INT64_MIN

import numpy as np


@cython.final
cdef class FlatArcs:
    def __init__(self, shop, largest_table=0):
        routing, precedence, transport = shop.routing, shop.precedence, shop.transport
        size, finals = routing.n_operations, np.flatnonzero(precedence.is_final).astype(np.int32)
        source = np.concatenate((precedence.before, finals))
        target = np.concatenate((precedence.after, size + routing.job[finals]))
        self.first_in, self.source = _offsets(target, size + routing.n_jobs), source
        self.first_out, self.target = _offsets(source, size), target[np.argsort(source, kind="stable")]
        self.order = precedence.order

        self.has_lags, self.wait = precedence.wait.any() or bool(transport), precedence.wait
        self.n_machines = routing.n_machines
        self.transport_keys, self.transport_durations = transport.keys, transport.durations
        is_small = bool(transport) and routing.n_machines**2 <= largest_table
        dense = np.zeros(routing.n_machines**2 * is_small, np.int64)
        if is_small:
            dense[transport.keys] = transport.durations
        self.dense_transport = dense

    def heads(self, least, lengths):
        """By operation, the greatest of its `least`, and of each predecessor's head plus that one's length."""
        cdef tick_t[::1] head = np.array(least, np.int64)
        cdef const tick_t[::1] length = np.ascontiguousarray(lengths, np.int64)
        cdef index_t i, op, arc
        assert head.shape[0] == length.shape[0] == self.order.shape[0]
        with nogil:
            for i in range(<index_t>self.order.shape[0]):
                op = self.order[i]
                for arc in range(self.first_in[op], self.first_in[op + 1]):
                    head[op] = max(head[op], head[self.source[arc]] + length[self.source[arc]])
        return np.asarray(head)

    def tails(self, by_job, lengths, gaps):
        """By operation, the longest path from its start to a job's completion, plus that job's term.

        An operation's gap comes between it and its successors.
        """
        cdef const tick_t[::1] gap = np.ascontiguousarray(gaps, np.int64)
        cdef tick_t[::1] tail = np.concatenate((lengths, by_job), dtype=np.int64)
        cdef index_t size = <index_t>self.order.shape[0], i, op, arc, after
        cdef tick_t longest
        assert tail.shape[0] + 1 == self.first_in.shape[0] and gap.shape[0] == size
        with nogil:
            for i in range(size - 1, -1, -1):
                op, longest = self.order[i], INT64_MIN
                for arc in range(self.first_out[op], self.first_out[op + 1]):
                    after = self.target[arc]
                    longest = max(longest, tail[after] + (gap[op] if after < size else 0))
                tail[op] += longest
        return np.asarray(tail)[:size]


def _offsets(owners, size):
    return np.concatenate(([0], np.bincount(owners, minlength=size).cumsum())).astype(np.int32)
