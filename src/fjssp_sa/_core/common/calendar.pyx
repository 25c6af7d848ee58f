"""A calendar as the kernels see it."""

cimport cython

import numpy as np


@cython.final
cdef class FlatCalendar:
    def __init__(self, calendar):
        downtime, off_shift = calendar.downtime, calendar.off_shift
        self.closes, self.resumable, self.week = bool(calendar), calendar.resumable, calendar.week
        self.first = np.concatenate((downtime.first, off_shift.first[1:] + len(downtime.start)))
        self.start = np.concatenate((downtime.start, off_shift.start))
        self.end = np.concatenate((downtime.end, off_shift.end))
        self.shared = calendar.shared
        self.weekly = calendar.shift_owner + calendar.shared + 1
