"""The machines' open time around a sweep's front. outlook.pxd has its functions."""

cimport cython

from fjssp_sa._core.shop cimport FlatShop

import numpy as np

WINDOW = np.dtype([(name, np.int64) for name in ("since", "opens", "closes", "paused", "steady")])
LEEWAY = np.dtype([(name, np.int64) for name in ("closes", "reopens", "closes_again")])


@cython.final
cdef class Outlook:
    def __init__(self, FlatShop shop not None, WorkingTime axis not None):
        self.calendar, self.axis = shop.calendar, axis
        self.windows, self.leeways = np.zeros((shop.n_machines, 3), WINDOW), np.zeros(shop.n_operations, LEEWAY)
