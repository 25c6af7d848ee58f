"""Carrying out one plan under many rows of other durations.

The plan is a graph whose nodes are its runs, in an order that has every arc point forward. A run is one operation, or
all those of a load. It starts as soon as its arcs and its hours allow. Times are floats here, in ticks.

Every row has the same graph. So LANES rows go through it side by side, in loops that compile to vector instructions.
"""

cimport cython
from libc.math cimport ceil, fabs, rint
from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.calendar cimport open_from
from fjssp_sa._core.common.shop cimport FlatCalendar, FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t

import numpy as np

cdef enum:
    LANES = 4

cdef double LATEST = 4e18  # beyond which no calendar is looked at, since ticks could overflow


cdef struct Times:
    double lane[LANES]


cdef struct Run:
    double start, end


cdef _TIMES = np.dtype([("lane", "f8", (LANES,))])


@cython.final
cdef class Simulator:
    cdef FlatShop shop
    cdef double scale, longest  # ticks per unit of the durations, and the most units that one may have
    cdef tick_t regular  # from when on every week is like the next

    # As in search/compiled/simulation.py.
    cdef const index_t[::1] first_member, members, first_arc, source, station, machine, previous
    cdef const double[::1] lag, floor, staffed_setup

    cdef Times[::1] ends  # by run, and last one that ends at time zero

    def __init__(self, FlatShop shop not None, graph, double scale, double longest):
        self.shop, self.scale, self.longest = shop, scale, longest
        self.regular = max(shop.calendar.since, np.max(shop.calendar.end, initial=0))
        self.first_member, self.members = graph.first_member, graph.members
        self.first_arc, self.source, self.lag, self.floor = graph.first_arc, graph.source, graph.lag, graph.floor
        self.station, self.machine = graph.station, graph.machine
        self.previous, self.staffed_setup = graph.previous, graph.staffed_setup
        self.ends = np.zeros(self.floor.shape[0] + 1, _TIMES)

    def run(
        self, const double[:, ::1] durations not None, double[:, ::1] start not None, double[:, ::1] end not None,
        double[:, ::1] last_end not None,
    ):
        """Fill in the times, by operation and by job. Returns the first row with a duration out of range, or -1."""
        cdef Py_ssize_t size = durations.shape[0], block, bad = NONE
        cdef Py_ssize_t rows[LANES]
        cdef int lane
        with nogil:
            for block in range((size + LANES - 1) // LANES):
                for lane in range(LANES):
                    rows[lane] = min(block * LANES + lane, size - 1)  # spare lanes repeat the last row
                if not self.carry_out(rows, &durations[0, 0], &start[0, 0], &end[0, 0]):
                    bad = rows[0]
                    break
                for lane in range(LANES):
                    self.end_jobs(&end[rows[lane], 0], &last_end[rows[lane], 0])
        return bad

    cdef bint carry_out(self, Py_ssize_t* rows, const double* durations, double* start, double* end) noexcept nogil:
        cdef Py_ssize_t offsets[LANES]
        cdef Times ready, work
        cdef Times* before
        cdef index_t run, i, op
        cdef int lane
        cdef bint is_valid = True
        cdef double duration
        for lane in range(LANES):
            offsets[lane] = rows[lane] * self.shop.n_operations
        for run in range(<index_t>self.floor.shape[0]):
            for lane in range(LANES):
                ready.lane[lane], work.lane[lane] = self.floor[run], 0
            for i in range(self.first_arc[run], self.first_arc[run + 1]):
                before = &self.ends[self.source[i]]
                for lane in range(LANES):
                    ready.lane[lane] = max(ready.lane[lane], before.lane[lane] + self.lag[i])
            for i in range(self.first_member[run], self.first_member[run + 1]):
                for lane in range(LANES):
                    duration = durations[offsets[lane] + self.members[i]]
                    is_valid &= (duration >= 0) & (duration <= self.longest)
                    work.lane[lane] = max(work.lane[lane], duration)
            if not is_valid:
                return False
            for lane in range(LANES if self.scale != 1 else 0):
                work.lane[lane] = in_ticks(work.lane[lane], self.scale)
            if self.shop.calendar.closes:
                self.keep_hours(run, &ready, &work)
            else:
                for lane in range(LANES):
                    self.ends[run].lane[lane] = ready.lane[lane] + work.lane[lane]
            for i in range(self.first_member[run], self.first_member[run + 1]):
                op = self.members[i]
                for lane in range(LANES):
                    start[offsets[lane] + op], end[offsets[lane] + op] = ready.lane[lane], self.ends[run].lane[lane]
        return True

    cdef inline void keep_hours(self, index_t run, Times* ready, Times* work) noexcept nogil:
        """Move `ready` on to the start, and set the end."""
        cdef double free
        cdef Run found
        cdef int lane
        for lane in range(LANES):
            if self.staffed_setup[run]:
                free = self.ends[self.previous[run]].lane[lane]
                ready.lane[lane] = max(ready.lane[lane], self.fit(self.machine[run], free, self.staffed_setup[run]).end)
            found = self.fit(self.station[run], ready.lane[lane], work.lane[lane])
            ready.lane[lane], self.ends[run].lane[lane] = found.start, found.end

    cdef inline Run fit(self, index_t station, double ready, double work) noexcept nogil:
        """The rule of calendar.pxd, for floats. Work that has outgrown every shift pauses, even if it may not."""
        if ready > LATEST or work == 0 and was_open(self.shop.calendar, station, ready):
            return Run(ready, ready + work)
        cdef Span opening = open_from(self.shop.calendar, station, <tick_t>ready)
        cdef double start = max(ready, <double>opening.start)
        if start + work <= opening.end:
            return Run(start, start + work)
        return self.fit_later(station, Run(start, start + work), opening.end, work)

    cdef Run fit_later(self, index_t station, Run run, tick_t closes, double work) noexcept nogil:
        """A run that does not end before its station closes."""
        cdef Span opening = Span(closes, closes)
        cdef tick_t last_hope = max(closes, self.regular) + 2 * self.shop.calendar.week
        while not self.shop.calendar.resumable[station] and opening.end <= last_hope:
            opening = open_from(self.shop.calendar, station, opening.end)
            if opening.start + work <= opening.end or opening.end == INT64_MAX:
                return Run(opening.start, opening.start + work)
        opening.end = closes
        while run.end > opening.end and opening.end < LATEST:
            closes, opening = opening.end, open_from(self.shop.calendar, station, opening.end)
            run.end += opening.start - closes
        return run

    cdef inline void end_jobs(self, const double* end, double* last_end) noexcept nogil:
        cdef index_t job, node, arc
        for job in range(self.shop.n_jobs):
            node, last_end[job] = self.shop.n_operations + job, 0
            for arc in range(self.shop.arcs.first_in[node], self.shop.arcs.first_in[node + 1]):
                last_end[job] = max(last_end[job], end[self.shop.arcs.source[arc]])


cdef inline double in_ticks(double duration, double scale) noexcept nogil:
    """1.1 × 10 is a little more than 11 in floats, and would no longer fit the gap that it had."""
    cdef double ticks = duration * scale, whole = rint(ticks)
    return whole if fabs(ticks - whole) < 1e-14 * whole else ticks


cdef inline bint was_open(FlatCalendar calendar, index_t station, double time) noexcept nogil:
    """Just before this time."""
    return time == 0 or open_from(calendar, station, <tick_t>ceil(time) - 1).start < time
