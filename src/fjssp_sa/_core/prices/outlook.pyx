"""The stations' open time around a sweep's front. outlook.pxd has its functions."""

cimport cython

from fjssp_sa._core.common.shop cimport FlatShop

import numpy as np

WINDOW = np.dtype([(name, np.int64) for name in ("since", "opens", "closes", "paused", "steady")])
LEEWAY = np.dtype([(name, np.int64) for name in ("closes", "reopens", "closes_again")])


@cython.final
cdef class Outlook:
    def __init__(self, FlatShop shop not None, WorkingTime axis not None):
        self.calendar, self.axis = shop.calendar, axis
        stations, options = np.unique(np.concatenate((shop.machine, shop.station)), return_index=True)
        self.stations = stations[:len(stations) * shop.calendar.closes]
        self.beginnings = np.asarray(shop.resource_ready)[np.asarray(shop.machine)[options % shop.machine.shape[0]]]
        self.windows, self.leeways = np.zeros((stations.max() + 1, 3), WINDOW), np.zeros(shop.n_operations, LEEWAY)
