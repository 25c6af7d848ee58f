"""An old plan as the price chain sees it. anchor.pxd has its functions."""

cimport cython

import numpy as np


@cython.final
cdef class Anchor:
    def __init__(self, Network net not None, rank, option, int64_t enough):
        """Each operation's rank and option in the old plan, or -1."""
        self.rank = np.append(rank, np.full(net.nodes.shape[0] - net.size, NONE)).astype(np.int32)
        self.option = np.where(option < 0, NONE, np.asarray(net.position)[option]).astype(np.int32)
        self.per_rank, self.enough = 1.0 / net.shop.n_machines, enough
        self.ends = np.zeros(net.size, np.int32)
