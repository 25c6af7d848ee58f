"""Each job's share in the prices of delay, for shops with few enough jobs."""

cimport cython

import numpy as np


@cython.final
cdef class Stakes:
    def __init__(self, importance, Py_ssize_t n_nodes):
        """The importance of each job, or an empty array to keep no shares."""
        self.count = (len(importance) // WIDTH + 1) * WIDTH if 0 < len(importance) < MOST_HOLDERS else 0
        weight = np.ones(self.count + 1, np.float32)
        if self.count:
            weight[:len(importance)] = np.maximum(importance, 1e-6)
        self.weight, self.inverse, self.lightest = weight, 1 / weight, weight.min()
        self.shares = np.zeros(n_nodes * self.count + 1, np.float32)
