"""Non-delay dispatching in O(options × log operations): an idle machine calls up its most urgent operation."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

from fjssp_sa._core.heap cimport Entry, Heap, pop, push
from fjssp_sa._core.shop cimport Constrained, Front, FlatShop, append, empty_front
from fjssp_sa._core.types cimport NONE, Span, index_t, tick_t

import numpy as np

from fjssp_sa._core.shop import FRONT

ENTRY = np.dtype([("key", np.int64), ("item", np.int64)])
HEAP = np.dtype([("first", np.int32), ("size", np.int32), ("room", np.int32)])

cdef enum:
    SHORTLIST = 31  # how much of the top of a queue is searched for an operation that can start sooner
    LONG_LIST = 255  # and for one whose due date has come near


@cython.final
cdef class Dispatcher:
    cdef FlatShop shop
    cdef const int64_t[::1] urgency  # by operation; the lowest goes first
    cdef const double[::1] handicap  # by option, added to its end when machines are compared; infinite to bar it
    cdef const tick_t[::1] latest_start  # by operation, or empty. Each tick before it adds `foresight` to the urgency
    cdef double foresight
    cdef double impatience  # the urgency that a tick lost to a setup or to downtime costs

    cdef Entry[::1] entries  # of all the heaps
    cdef Heap events  # at a time, a job becomes ready (items below n_jobs) or a machine idle
    cdef Heap[::1] queues  # of ready options per machine. Those of scheduled operations linger in it
    cdef char[::1] awake  # by machine: it has an event coming
    cdef Front[::1] fronts
    cdef index_t[::1] next_operation  # by job
    cdef const index_t[::1] operation  # by option

    cdef index_t[::1] order, option
    cdef tick_t[::1] end
    cdef index_t n_scheduled

    def __init__(self, FlatShop shop not None):
        self.shop = shop
        self.events = Heap(<index_t>shop.machine.shape[0], 0, shop.n_jobs + shop.n_machines)
        self.entries = np.zeros(self.events.first + self.events.room, ENTRY)
        queues = np.zeros(shop.n_machines, HEAP)
        counts = np.bincount(shop.machine, minlength=shop.n_machines)
        queues["first"], queues["room"] = np.cumsum(counts) - counts, counts
        self.queues = queues
        self.operation = np.repeat(np.arange(shop.n_operations, dtype=np.int32), np.diff(shop.first_option))
        self.fronts = np.zeros(shop.n_machines, FRONT)

    def run(self, urgency, handicap, double impatience, latest_start, double foresight):
        """Returns the order, and each operation's option and end. Each operation needs a finite handicap."""
        cdef index_t i, n_jobs = self.shop.n_jobs
        cdef long long handled = 0
        cdef Entry event
        self.urgency, self.handicap, self.impatience = urgency, handicap, impatience
        self.latest_start, self.foresight = latest_start, foresight
        self.order, self.option = np.full((2, self.shop.n_operations), NONE, np.int32)
        self.end = np.zeros(self.shop.n_operations, np.int64)
        self.awake = np.zeros(self.shop.n_machines, np.int8)
        self.next_operation = np.array(self.shop.first_operation)
        with nogil:
            self.events.size = self.n_scheduled = 0
            for i in range(self.shop.n_machines):
                self.fronts[i] = empty_front(self.shop, i)
                self.queues[i].size = 0
            for i in range(n_jobs):
                push(self.entries, &self.events, Entry(self.shop.release[i], i))
            while self.events.size:
                handled += 1
                if handled % 65536 == 0:  # Ctrl-C need not wait for a million operations
                    with gil:
                        PyErr_CheckSignals()
                event = pop(self.entries, &self.events)
                if event.item < n_jobs:
                    self.enqueue(self.next_operation[event.item], event.key)
                else:
                    self.serve(<index_t>event.item - n_jobs, event.key)
        assert self.n_scheduled == self.shop.n_operations
        return np.asarray(self.order), np.asarray(self.option), np.asarray(self.end)

    cdef void wake(self, index_t machine, tick_t now) noexcept nogil:
        self.awake[machine] = True
        push(self.entries, &self.events, Entry(max(now, self.fronts[machine].free), self.shop.n_jobs + machine))

    cdef void enqueue(self, index_t op, tick_t now) noexcept nogil:
        cdef index_t option, machine
        for option in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
            if self.handicap[option] < 1e300:
                machine = self.shop.machine[option]
                push(self.entries, &self.queues[machine], Entry(self.urgency[op], option))
                if not self.awake[machine]:
                    self.wake(machine, now)

    cdef void serve(self, index_t machine, tick_t now) noexcept nogil:
        cdef Heap* queue = &self.queues[machine]
        while queue.size and self.option[self.operation[self.entries[queue.first].item]] != NONE:
            pop(self.entries, queue)
        if queue.size == 0:
            self.awake[machine] = False
            return
        if self.fronts[machine].free <= now:
            self.schedule(self.choose(queue, now))
        self.wake(machine, now)

    cdef index_t choose(self, Heap* queue, tick_t now) noexcept nogil:
        cdef index_t count = min(queue.size, LONG_LIST if self.foresight else SHORTLIST if self.impatience else 1)
        cdef index_t i, op, best = NONE, lingering = 0
        cdef double cost, least = 1e300
        cdef Entry entry
        for i in range(count):
            entry = self.entries[queue.first + i]
            op = self.operation[entry.item]
            if self.option[op] != NONE:
                lingering += 1
                continue
            cost = entry.key + (self.foresight * max(self.latest_start[op] - now, 0) if self.foresight else 0)
            if cost < least:
                cost += self.impatience * (self.preview(<index_t>entry.item).start - now)
                if cost < least:
                    best, least = op, cost
        if 2 * lingering > count and 64 * count > queue.size:
            self.purge(queue)
        return best

    cdef void purge(self, Heap* queue) noexcept nogil:
        cdef index_t count = queue.size, i
        queue.size = 0
        for i in range(queue.first, queue.first + count):
            if self.option[self.operation[self.entries[i].item]] == NONE:
                push(self.entries, queue, self.entries[i])

    cdef Span place(self, Front* front, index_t option) noexcept nogil:
        cdef index_t op = self.operation[option], before = self.shop.job_predecessor[op]
        cdef index_t job = self.shop.job[op]
        cdef tick_t ready = self.end[before] if before < self.shop.n_operations else self.shop.release[job]
        return append(
            <Constrained*>NULL, self.shop, front, op, self.shop.machine[option], self.shop.duration[option], ready
        )

    cdef Span preview(self, index_t option) noexcept nogil:
        cdef Front front = self.fronts[self.shop.machine[option]]
        return self.place(&front, option)

    cdef void schedule(self, index_t op) noexcept nogil:
        """Put the operation where it ends soonest, handicap included, which may not be where it was called up."""
        cdef index_t option, best = NONE, job = self.shop.job[op]
        cdef double cost, least = 1e300
        for option in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
            cost = self.preview(option).end + self.handicap[option]
            if cost < least:
                best, least = option, cost
        self.end[op] = self.place(&self.fronts[self.shop.machine[best]], best).end
        self.option[op] = best
        self.order[self.n_scheduled] = op
        self.n_scheduled += 1
        self.next_operation[job] = op + 1
        if op + 1 < self.shop.first_operation[job + 1]:
            push(self.entries, &self.events, Entry(self.end[op], job))
