"""A plain shop's schedule as a graph with ends and tails. The moves are inline, in graph.pxd."""

cimport cython

from fjssp_sa._core.common.types cimport NONE

import numpy as np

LINK = np.dtype([("by_job", np.int32), ("by_machine", np.int32)])


@cython.final
cdef class Graph:
    def __init__(self, FlatShop shop not None):
        self.shop, self.size, self.first_machine = shop, shop.n_operations, shop.n_operations + shop.n_jobs
        n_nodes = self.first_machine + shop.n_machines
        links, lengths = self.memory = np.zeros((2, n_nodes), LINK), np.zeros((3, n_nodes), np.int64)
        links["by_job"][:, :self.size] = shop.job_predecessor, shop.job_successor
        lengths[0, self.size:] = np.concatenate((shop.release, shop.resource_ready[:shop.n_machines]))
        cdef Link[:, ::1] link = links
        cdef tick_t[:, ::1] length = lengths
        self.past = Side(&link[0, 0], &length[0, 0], &length[2, 0])
        self.future = Side(&link[1, 0], &length[1, 0], &length[2, 0])

        self.option, self.order, self.carried = np.zeros((3, self.size), np.int32)
        self.machine = np.arange(-self.first_machine, shop.n_machines, dtype=np.int32)
        self.rank, self.is_carried = np.full(n_nodes, NONE, np.int32), np.zeros(n_nodes, np.int32)

    cdef void load(self, const index_t[::1] order, const index_t[::1] option) noexcept nogil:
        cdef index_t terminal, rank, op
        for terminal in range(self.first_machine, self.first_machine + self.shop.n_machines):
            self.past.link[terminal].by_machine = self.future.link[terminal].by_machine = terminal
        for rank in range(self.size):
            op = self.order[rank] = order[rank]
            self.rank[op], terminal = rank, self.first_machine + self.shop.machine[option[op]]
            insert(self, op, option[op], self.past.link[terminal].by_machine)
        retime(self, Segment(0, self.size - 1))
