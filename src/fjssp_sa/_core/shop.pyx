"""A shop as the kernels see it: flat, read-only arrays that any number of threads may share."""

cimport cython
from libc.stdint cimport INT64_MAX

import numpy as np

# Lookup tables with more entries than this give way to a search, so that memory stays linear in the input.
LARGEST_TABLE = 1 << 21

FRONT = np.dtype([("free", np.int64), ("last", np.int32), ("clear_until", np.int64)], align=True)
JOB_FRONT = np.dtype([("ready", np.int64), ("op", np.int32), ("stop", np.int32)])


@cython.final
cdef class FlatShop:
    def __init__(self, shop, machine_ready=None, machine_family=None):
        routing, setups, calendar = shop.routing, shop.setups, shop.calendar
        n_operations, n_machines = routing.n_operations, routing.n_machines
        self.n_jobs, self.n_operations, self.n_machines = routing.n_jobs, n_operations, n_machines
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
        self.option_table = _option_table(routing)

        if machine_ready is None:
            machine_ready, machine_family = np.zeros(n_machines, np.int64), np.full(n_machines, setups.cold)
        self.release = shop.orders.release
        self.machine_ready = machine_ready

        self.family = np.concatenate((setups.family, machine_family)).astype(np.int32)
        self.n_families = len(setups.family_labels)
        self.setup_keys, self.setup_durations = setups.keys, setups.durations
        self.dense_setups = _dense_setups(setups, n_machines)

        self.calendar = FlatCalendar(calendar)
        self.constrained = bool(setups or calendar)

    def earliest_ends(self):
        """By job, when it would end if it had every machine to itself."""
        cdef tick_t[::1] ends = np.array(self.release)
        cdef tick_t ready, end, earliest, clear
        cdef index_t op, option, machine
        for op in range(self.n_operations):
            earliest = INT64_MAX
            for option in range(self.first_option[op], self.first_option[op + 1]):
                machine = self.machine[option]
                ready = max(ends[self.job[op]], self.machine_ready[machine])
                end = ready + self.duration[option]
                if self.calendar.closes:
                    end = fit(self.calendar, machine, ready, self.duration[option], &clear).end
                earliest = min(earliest, end)
            ends[self.job[op]] = earliest
        return np.asarray(ends)


def _option_table(routing):
    size = routing.n_operations * routing.n_machines
    if size > LARGEST_TABLE or routing.n_machines > np.iinfo(np.int16).max:
        return np.empty(0, np.int16)
    table = np.full(size, NONE, np.int16)
    offsets = np.arange(len(routing.machine)) - routing.first_option[routing.operation]
    table[routing.operation * routing.n_machines + routing.machine] = offsets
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
