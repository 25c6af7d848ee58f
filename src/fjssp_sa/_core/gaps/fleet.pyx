"""Many plans of one shop that are built side by side, a step in each for one call."""

cimport cython
from cpython.object cimport PyObject
from cpython.sequence cimport PySequence_Fast_ITEMS
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from fjssp_sa._core.common.cost cimport Cost, value_of
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.gaps.choosing cimport go_to
from fjssp_sa._core.gaps.filler cimport Filler, Slot
from fjssp_sa._core.gaps.placer cimport Placer
from fjssp_sa._core.gaps.placing cimport clear, cost_of
from fjssp_sa._core.gaps.slots cimport earliest_slot, time_allowed

import numpy as np


@cython.final
cdef class Fleet:
    """Options are numbered as they are listed here, with those that cannot be used."""

    cdef readonly tuple placers
    cdef PyObject** placer  # the same, for use without the GIL
    cdef Py_ssize_t count
    cdef FlatShop shop
    cdef const index_t[::1] listed  # by option of the shop
    cdef const index_t[::1] usable  # by listed option, the shop's or NONE
    cdef const index_t[::1] operation  # by option of the shop

    def __init__(self, placers, listed, usable, operation):
        cdef Placer placer
        self.placers, self.listed, self.usable, self.operation = tuple(placers), listed, usable, operation
        self.placer, self.count = PySequence_Fast_ITEMS(self.placers), len(self.placers)
        for placer in self.placers:
            self.shop, placer.filler.skips_index = placer.filler.shop, not placer.policy.fill_gaps
            np.asarray(placer.genes)["option"] = NONE

    def reset(self, const int64_t[::1] rows not None):
        cdef Py_ssize_t i
        with nogil:
            for i in range(rows.shape[0]):
                clear((<Placer>self.placer[rows[i]]).filler)

    def offer(self, double[:, ::1] start not None, double[:, ::1] end not None, double scale):
        """Fill in, by plan and option, the times that a step would give it, and infinity if it is not ready."""
        cdef Py_ssize_t row, option
        with nogil:
            for row in range(self.count):
                for option in range(start.shape[1]):
                    start[row, option] = end[row, option] = INFINITY
                self.offer_in(<Placer>self.placer[row], &start[row, 0], &end[row, 0], scale)

    def place(self, const int64_t[::1] options not None):
        """One in each plan, or none for NONE. Returns -1, or with nothing changed the first row that is not ready."""
        cdef Py_ssize_t row, bad = NONE
        with nogil:
            for row in range(self.count - 1, -1, -1):
                if options[row] != NONE and not self.is_offered(<Placer>self.placer[row], options[row]):
                    bad = row
            for row in range(self.count if bad == NONE else 0):
                if options[row] != NONE:
                    self.put(<Placer>self.placer[row], self.usable[options[row]])
        return bad

    def values(self):
        cdef int64_t[::1] values = np.empty(self.count, np.int64)
        cdef Py_ssize_t row
        for row in range(self.count):
            values[row] = _value((<Placer>self.placer[row]).filler)
        return np.asarray(values)

    def times(self):
        """By plan and operation, the starts and then the ends, with -1 for what is not placed."""
        cdef tick_t[:, :, ::1] times = np.full((2, self.count, self.shop.n_operations), NONE, np.int64)
        cdef Py_ssize_t row
        cdef index_t op
        cdef Filler filler
        for row in range(self.count):
            filler = (<Placer>self.placer[row]).filler
            for op in range(self.shop.n_operations):
                if filler.option[op] != NONE:
                    times[0, row, op], times[1, row, op] = filler.claims[op].start, filler.end[op]
        return np.asarray(times)

    cdef void offer_in(self, Placer placer, double* start, double* end, double scale) noexcept nogil:
        cdef index_t op, option
        cdef Span run
        for op in range(self.shop.n_operations):
            if _is_ready(placer, op):
                for option in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
                    if self.find_run(placer, option, &run):
                        start[self.listed[option]], end[self.listed[option]] = run.start / scale, run.end / scale

    cdef bint is_offered(self, Placer placer, int64_t listed) noexcept nogil:
        cdef index_t option = self.usable[listed] if 0 <= listed < self.usable.shape[0] else NONE
        cdef Span run
        if option == NONE or not _is_ready(placer, self.operation[option]):
            return False
        return not self.shop.has_windows or self.find_run(placer, option, &run)

    cdef inline bint find_run(self, Placer placer, index_t option, Span* run) noexcept nogil:
        """Where operations may be coupled, only placing the whole bundle shows where its first one goes."""
        cdef index_t op = self.operation[option], base = placer.filler.n_placed
        cdef Slot slot
        if not self.shop.has_windows:
            run[0] = time_allowed(placer.filler, op, option)
            earliest_slot(placer.filler, op, option, run[0], placer.policy.fill_gaps, &slot)
            run[0] = slot.span
            return True
        cdef tick_t makespan = cost_of(placer.filler).makespan
        if not self.put(placer, option):
            return False
        run[0] = Span(placer.filler.claims[op].start, placer.filler.end[op])
        go_to(placer.filler, &placer.placings[0], base)
        placer.filler.total.makespan = makespan
        return True

    cdef inline bint put(self, Placer placer, index_t option) noexcept nogil:
        cdef index_t op = self.operation[option]
        placer.genes[op].option = option
        cdef bint fits = placer.place_bundle(placer.bundle[op])
        placer.genes[op].option = NONE
        return fits


cdef inline bint _is_ready(Placer placer, index_t op) noexcept nogil:
    """It is the first of a bundle that is not placed, and that waits for no other."""
    cdef index_t bundle = placer.bundle[op], arc, before
    if placer.filler.option[op] != NONE or placer.ops[placer.first[bundle]] != op:
        return False
    for arc in range(placer.filler.shop.arcs.first_in[op], placer.filler.shop.arcs.first_in[op + 1]):
        before = placer.filler.shop.arcs.source[arc]
        if placer.filler.option[before] == NONE and placer.bundle[before] != bundle:
            return False
    placer.scanned[bundle] = placer.first[bundle] + 1
    return placer.scanned[bundle] == placer.first[bundle + 1] or placer.missing_predecessor(bundle) == NONE


cdef inline int64_t _value(Filler filler) noexcept:
    cdef Cost cost = cost_of(filler)
    return value_of(filler.evaluator, &cost, 0)
