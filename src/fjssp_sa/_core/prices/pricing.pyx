"""The price chain's objective. pricing.pxd has its functions."""

cimport cython

from fjssp_sa._core.prices.working_time cimport worked_until

import numpy as np

EXPONENTIALS = np.exp(np.arange(-MIDDLE, MIDDLE) / <double>STEPS).astype(np.float32)


@cython.final
cdef class Pricing:
    def __init__(self, Network net not None, weight, due, importance, double slope):
        self.weight, self.due, self.importance, self.slope = weight, due, importance, slope
        self.due_worked = np.array([worked_until(net.axis, time) for time in self.due], np.int64)
        self.stakes, self.exponentials = Stakes(importance, net.nodes.shape[0]), EXPONENTIALS
