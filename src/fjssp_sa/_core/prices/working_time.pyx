"""A time axis without the shop's common pauses."""

cimport cython
from libc.stdint cimport INT64_MAX

import numpy as np


@cython.final
cdef class WorkingTime:
    def __init__(self, start, end):
        self.start, self.end = np.append(start, INT64_MAX), np.append(end, INT64_MAX)
        self.paused = np.concatenate(([0], np.cumsum(end - start)))
