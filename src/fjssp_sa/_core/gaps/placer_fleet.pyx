"""A fleet with a placer for each plan, which keeps all that the gap filler knows."""

cimport cython
from cpython.object cimport PyObject
from cpython.sequence cimport PySequence_Fast_ITEMS

from fjssp_sa._core.common.cost cimport Cost, value_of
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.gaps.choosing cimport go_to
from fjssp_sa._core.gaps.filler cimport Filler, Slot
from fjssp_sa._core.gaps.fleet cimport Fleet, Row, show
from fjssp_sa._core.gaps.placer cimport Placer
from fjssp_sa._core.gaps.placing cimport clear, cost_of
from fjssp_sa._core.gaps.slots cimport earliest_slot, time_allowed

import numpy as np


@cython.final
cdef class PlacerFleet(Fleet):
    cdef tuple placers
    cdef PyObject** placer  # the same, for use without the GIL
    cdef index_t[:, ::1] reached  # by plan and path: all operations before this one are placed

    def __init__(self, placers, double scale, columns):
        cdef Placer placer = placers[0]
        Fleet.__init__(self, placer.filler.shop, len(placers), scale, columns)
        self.placers, self.reached = tuple(placers), np.tile(self.first, (self.count, 1))
        self.placer = PySequence_Fast_ITEMS(self.placers)
        for placer in self.placers:
            placer.filler.skips_index = not placer.policy.fill_gaps
            np.asarray(placer.genes)["option"] = NONE

    def state(self, Py_ssize_t plan):
        """The operations that are placed in order of time, and each one's option, start and end."""
        return self.placers[plan].filler.state()

    def times(self):
        """By plan and operation, the starts and then the ends, with -1 for what is not placed."""
        cdef tick_t[:, :, ::1] times = np.full((2, self.count, self.shop.n_operations), NONE, np.int64)
        cdef Py_ssize_t plan
        cdef index_t op
        cdef Filler filler
        for plan in range(self.count):
            filler = (<Placer>self.placer[plan]).filler
            for op in range(self.shop.n_operations):
                if filler.option[op] != NONE:
                    times[0, plan, op], times[1, plan, op] = filler.claims[op].start, filler.end[op]
        return np.asarray(times)

    cdef void reset_plan(self, Py_ssize_t plan) noexcept nogil:
        cdef index_t path
        clear((<Placer>self.placer[plan]).filler)
        for path in range(<index_t>self.first.shape[0]):
            self.reached[plan, path] = self.first[path]

    cdef void offer_plan(self, Py_ssize_t plan, Row row) noexcept nogil:
        cdef index_t path, op, option
        cdef Span run
        for path in range(<index_t>self.first.shape[0]):
            op = self.next_on(plan, path)
            if op == NONE:
                continue
            for option in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
                if _find_run(<Placer>self.placer[plan], op, option, &run):
                    show(self, row, option, run)

    cdef index_t next_on(self, Py_ssize_t plan, index_t path) noexcept nogil:
        cdef index_t* op = &self.reached[plan, path]
        while op[0] != NONE and (<Placer>self.placer[plan]).filler.option[op[0]] != NONE:
            op[0] = self.following[op[0]]
        return op[0] if op[0] != NONE and _is_ready(<Placer>self.placer[plan], op[0]) else NONE

    cdef bint fits(self, Py_ssize_t plan, index_t op, index_t option) noexcept nogil:
        cdef Span run
        return not self.shop.has_windows or _find_run(<Placer>self.placer[plan], op, option, &run)

    cdef void put(self, Py_ssize_t plan, index_t op, index_t option) noexcept nogil:
        _put(<Placer>self.placer[plan], op, option)

    cdef long long value(self, Py_ssize_t plan) noexcept nogil:
        cdef Cost cost = cost_of((<Placer>self.placer[plan]).filler)
        return value_of((<Placer>self.placer[plan]).filler.evaluator, &cost, 0)


cdef inline bint _find_run(Placer placer, index_t op, index_t option, Span* run) noexcept nogil:
    """Where operations may be coupled, only placing the whole bundle shows where its first one goes."""
    cdef index_t base = placer.filler.n_placed
    cdef Slot slot
    if not placer.filler.shop.has_windows:
        run[0] = time_allowed(placer.filler, op, option)
        earliest_slot(placer.filler, op, option, run[0], placer.policy.fill_gaps, &slot)
        run[0] = slot.span
        return True
    cdef tick_t makespan = cost_of(placer.filler).makespan
    if not _put(placer, op, option):
        return False
    run[0] = Span(placer.filler.claims[op].start, placer.filler.end[op])
    go_to(placer.filler, &placer.placings[0], base)
    placer.filler.total.makespan = makespan
    return True


cdef inline bint _put(Placer placer, index_t op, index_t option) noexcept nogil:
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
