"""Many plans of one shop that are built side by side, a step in each for one call. Subclasses keep the plans."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from fjssp_sa._core.common.types cimport NONE

import numpy as np


cdef class Fleet:
    def __init__(self, FlatShop shop not None, Py_ssize_t count, double scale, columns):
        self.shop, self.count, self.scale = shop, count, scale
        self.first, self.following, self.path, self.column, self.listed = columns
        self.width = <index_t>self.path.shape[0]

    def reset(self, const int64_t[::1] plans not None):
        cdef Py_ssize_t i
        with nogil:
            for i in range(plans.shape[0]):
                self.reset_plan(plans[i])

    def offer(self):
        """By plan and column: the option, whether it can be placed, and the times that it would get."""
        shape = self.count, self.width
        arrays = np.empty(shape, np.int32), np.zeros(shape, np.bool_), np.empty(shape), np.empty(shape)
        cdef index_t[:, ::1] option = arrays[0]
        cdef char[:, ::1] mask = arrays[1].view(np.int8)
        cdef double[:, ::1] start = arrays[2], end = arrays[3]
        cdef Py_ssize_t plan
        cdef index_t column
        cdef Row row
        with nogil:
            for plan in range(self.count):
                row = Row(&option[plan, 0], &mask[plan, 0], &start[plan, 0], &end[plan, 0])
                for column in range(self.width):
                    row.option[column], row.start[column], row.end[column] = NONE, INFINITY, INFINITY
                self.offer_plan(plan, row)
                for column in range(self.width if self.scale != 1 else 0):
                    row.start[column], row.end[column] = row.start[column] / self.scale, row.end[column] / self.scale
        return arrays

    def place(self, const int64_t[::1] columns not None):
        """One in each plan, or none for NONE. Returns -1, or with nothing changed the first plan that has no such."""
        cdef index_t[:, ::1] steps = np.empty((self.count, 2), np.int32)
        cdef Py_ssize_t plan, bad = NONE
        with nogil:
            for plan in range(self.count - 1, -1, -1):
                if columns[plan] != NONE and not _find_step(self, plan, columns[plan], &steps[plan, 0]):
                    bad = plan
            for plan in range(self.count if bad == NONE else 0):
                if columns[plan] != NONE:
                    self.put(plan, steps[plan, 0], steps[plan, 1])
        return bad

    def values(self):
        result = np.empty(self.count, np.int64)
        cdef int64_t[::1] values = result
        cdef Py_ssize_t plan
        for plan in range(self.count):
            values[plan] = self.value(plan)
        return result

    cdef void reset_plan(self, Py_ssize_t plan) noexcept nogil:
        pass

    cdef void offer_plan(self, Py_ssize_t plan, Row row) noexcept nogil:
        """Show each option that can be placed."""

    cdef index_t next_on(self, Py_ssize_t plan, index_t path) noexcept nogil:
        """The path's operation that is ready, or NONE."""
        return NONE

    cdef bint fits(self, Py_ssize_t plan, index_t op, index_t option) noexcept nogil:
        """Whether a ready operation can take the option."""
        return True

    cdef void put(self, Py_ssize_t plan, index_t op, index_t option) noexcept nogil:
        pass

    cdef long long value(self, Py_ssize_t plan) noexcept nogil:
        return 0


cdef inline bint _find_step(Fleet fleet, Py_ssize_t plan, int64_t column, index_t* step) noexcept nogil:
    """The operation and the option that a column stands for. False if it is no candidate."""
    cdef index_t op = fleet.next_on(plan, fleet.path[column]) if 0 <= column < fleet.width else NONE, option
    if op == NONE:
        return False
    for option in range(fleet.shop.first_option[op], fleet.shop.first_option[op + 1]):
        if fleet.column[option] == column:
            step[0], step[1] = op, option
            return fleet.fits(plan, op, option)
    return False
