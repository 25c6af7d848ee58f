"""A shop as the kernels see it: flat, read-only arrays that any number of threads may share."""

cimport cython
from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.lookup cimport find

import numpy as np

# Lookup tables with more entries than this give way to a search, so that memory stays linear in the input.
LARGEST_TABLE = 1 << 21

cdef enum:
    MOST_PAIRS = 1024  # of options along an arc, up to which a job's earliest end takes account of transport

FRONT = np.dtype([("free", np.int64), ("last", np.int32), ("clear_until", np.int64)], align=True)
JOB_FRONT = np.dtype([("ready", np.int64), ("op", np.int32), ("stop", np.int32)])


@cython.final
cdef class FlatShop:
    def __init__(self, shop, resource_ready=None, machine_family=None, arrivals=None):
        """The other arguments say what frozen work leaves behind. `arrivals` is by option, for a linked shop."""
        routing, setups = shop.routing, shop.setups
        n_operations, n_machines = routing.n_operations, routing.n_machines
        self.n_jobs, self.n_operations, self.n_machines = routing.n_jobs, n_operations, n_machines
        self.n_resources = routing.n_resources
        self.first_operation = routing.first_operation
        self.first_option = routing.first_option
        self.job = routing.job
        self.machine = routing.machine
        self.duration = routing.duration

        job_slots = n_operations + np.arange(routing.n_jobs)
        predecessor = np.arange(-1, n_operations - 1, dtype=np.int32)
        successor = predecessor + 2
        predecessor[routing.first_operation[:routing.n_jobs]] = job_slots
        successor[routing.first_operation[1:] - 1] = job_slots
        self.job_predecessor, self.job_successor = predecessor, successor

        self.by_duration = np.lexsort((routing.duration, routing.operation)).astype(np.int32)
        self.option_table = _option_table(routing, np.asarray(self.by_duration))

        self.linked = bool(shop.links) or arrivals is not None
        self.constrained = bool(setups or shop.calendar or self.linked)
        self.calendar, self.station = FlatCalendar(shop.stations.calendar), shop.station
        self.arcs, self.crews = FlatArcs(shop, LARGEST_TABLE), FlatCrews(shop, self.linked)

        if resource_ready is None:
            resource_ready, machine_family = np.zeros(self.n_resources, np.int64), np.full(n_machines, setups.cold)
        self.release, self.resource_ready = shop.orders.release, resource_ready[self.crews.resources]
        earliest = shop.orders.release[routing.job][routing.operation] if self.linked else np.zeros(0, np.int64)
        self.earliest = earliest if arrivals is None else np.maximum(earliest, arrivals)

        self.family = np.concatenate((setups.family, machine_family)).astype(np.int32)
        self.n_families = len(setups.family_labels)
        self.setup_keys, self.setup_durations = setups.keys, setups.durations
        self.dense_setups = _dense_setups(setups, n_machines)
        self.staffed = shop.setups_need_shifts

    cdef tick_t listed_setup(self, int64_t own, int64_t shared) noexcept nogil:
        """By a machine's own key, or else by that of all. It is not inline, so that the usual lookup can be."""
        cdef Py_ssize_t found = find(self.setup_keys, own)
        if found == NONE:
            found = find(self.setup_keys, shared)
        return 0 if found == NONE else self.setup_durations[found]

    def machines_ready(self):
        """When each machine's frozen work ends."""
        return np.array(self.resource_ready[:self.n_machines])

    def earliest_ends(self):
        """By operation, when it would end if it and all that it follows had every resource to themselves."""
        cdef tick_t[::1] end = np.full(self.n_operations, INT64_MAX), by_option = np.array(self.duration)
        cdef tick_t ready, clear
        cdef index_t i, op, option, arc, machine
        for i in range(self.n_operations):
            op = self.arcs.order[i]
            for option in range(self.first_option[op], self.first_option[op + 1]):
                machine = self.machine[option]
                ready = self.earliest[option] if self.linked else self.release[self.job[op]]
                ready = max(ready, self.resource_ready[machine])
                for arc in range(self.arcs.first_in[op], self.arcs.first_in[op + 1]):
                    ready = max(ready, _delivered(self, self.arcs.source[arc], op, machine, end, by_option))
                if self.calendar.closes:
                    by_option[option] = fit(self.calendar, self.station[option], ready, by_option[option], &clear).end
                else:
                    by_option[option] += ready
                end[op] = min(end[op], by_option[option])
        return np.asarray(end)


cdef inline tick_t _delivered(
    FlatShop shop, index_t before, index_t op, index_t machine, tick_t[::1] end, tick_t[::1] by_option
) noexcept:
    cdef index_t first = shop.first_option[before], stop = shop.first_option[before + 1], option
    cdef int64_t pairs = <int64_t>(stop - first) * (shop.first_option[op + 1] - shop.first_option[op])
    if shop.arcs.transport_keys.shape[0] == 0 or pairs > MOST_PAIRS:
        return end[before] + shop.arcs.wait[before]
    cdef tick_t earliest = INT64_MAX
    for option in range(first, stop):
        earliest = min(earliest, by_option[option] + lag_after(shop.arcs, before, shop.machine[option], machine))
    return earliest


def _option_table(routing, by_duration):
    size = routing.n_operations * routing.n_machines
    if size > LARGEST_TABLE or np.diff(routing.first_option).max(initial=0) > np.iinfo(np.int16).max:
        return np.empty(0, np.int16)
    table, cells = np.full(size, NONE, np.int16), (routing.operation * routing.n_machines + routing.machine)
    options = by_duration[np.unique(cells[by_duration], return_index=True)[1]] if routing.n_operators else by_duration
    table[cells[options]] = options - routing.first_option[routing.operation[options]]
    return table


def _dense_setups(setups, n_machines):
    square = len(setups.family_labels) ** 2
    if len(setups.keys) == 0 or n_machines * square > LARGEST_TABLE:
        return np.empty(0, np.int64)
    shared = setups.keys >= n_machines * square
    table = np.zeros((n_machines, square), np.int64)
    table[:, setups.keys[shared] % square] = setups.durations[shared]
    table = table.ravel()
    table[setups.keys[~shared]] = setups.durations[~shared]
    return table
