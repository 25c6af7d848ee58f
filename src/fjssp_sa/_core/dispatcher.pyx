"""Non-delay dispatching in O(options × log operations): an idle machine calls up its most urgent operation."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

from fjssp_sa._core.heap cimport Entry, Heap, pop, push
from fjssp_sa._core.shop cimport Constrained, Front, FlatShop, append, empty_front, setup_time
from fjssp_sa._core.types cimport NONE, Span, index_t, tick_t

import numpy as np

from fjssp_sa._core.shop import FRONT

ENTRY = np.dtype([("key", np.int64), ("item", np.int64)])
HEAP = np.dtype([("first", np.int32), ("size", np.int32), ("room", np.int32)])

cdef enum:
    SHORTLIST = 64  # how many entries of a queue may be searched for an operation that can start sooner


cdef struct Choice:
    double cost
    index_t op


@cython.final
cdef class Dispatcher:
    cdef FlatShop shop

    # The lowest urgency goes first. An operation's is `early` - pace × time, until that has fallen to `urgency`.
    cdef const int64_t[::1] urgency, early
    cdef double pace
    cdef double impatience  # the urgency that a tick lost to a setup or to downtime costs
    cdef const double[::1] handicap  # by option, added to its end when machines are compared; infinite to bar it
    cdef double thrift  # and so many times its setup

    cdef Entry[::1] entries  # of all the heaps
    cdef Heap events  # at a time, a job becomes ready (items below n_jobs) or a machine idle
    # Of ready options, two per machine: by `urgency`, and by `early`. Those of scheduled operations linger in them.
    cdef Heap[::1] queues
    cdef char[::1] awake  # by machine: it has an event coming
    cdef Front[::1] fronts
    cdef index_t[::1] next_operation  # by job
    cdef const index_t[::1] operation  # by option

    cdef index_t[::1] order, option
    cdef tick_t[::1] end
    cdef index_t n_scheduled

    def __init__(self, FlatShop shop not None):
        self.shop = shop
        self.events = Heap(2 * <index_t>shop.machine.shape[0], 0, shop.n_jobs + shop.n_machines)
        self.entries = np.zeros(self.events.first + self.events.room, ENTRY)
        queues = np.zeros(2 * shop.n_machines, HEAP)
        counts = np.bincount(shop.machine, minlength=shop.n_machines).repeat(2)
        queues["first"], queues["room"] = np.cumsum(counts) - counts, counts
        self.queues = queues
        self.operation = np.repeat(np.arange(shop.n_operations, dtype=np.int32), np.diff(shop.first_option))
        self.fronts = np.zeros(shop.n_machines, FRONT)

    def run(self, urgency, early, double pace, double impatience, handicap, double thrift):
        """Returns the order, and each operation's option and end. Each operation needs a finite handicap."""
        cdef index_t i, n_jobs = self.shop.n_jobs
        cdef long long handled = 0
        cdef Entry event
        self.urgency, self.early, self.pace = urgency, early, pace
        self.impatience, self.handicap, self.thrift = impatience, handicap, thrift
        self.order, self.option = np.full((2, self.shop.n_operations), NONE, np.int32)
        self.end = np.zeros(self.shop.n_operations, np.int64)
        self.awake = np.zeros(self.shop.n_machines, np.int8)
        self.next_operation = np.array(self.shop.first_operation)
        with nogil:
            self.events.size = self.n_scheduled = 0
            for i in range(self.shop.n_machines):
                self.fronts[i] = empty_front(self.shop, i)
                self.queues[2 * i].size = self.queues[2 * i + 1].size = 0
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

    cdef inline bint is_early(self, index_t op, tick_t now) noexcept nogil:
        return self.early[op] - self.urgency[op] > self.pace * now

    cdef inline bint lingers(self, Entry entry) noexcept nogil:
        return self.option[self.operation[entry.item]] != NONE

    cdef void enqueue(self, index_t op, tick_t now) noexcept nogil:
        cdef index_t option, machine
        cdef bint is_early = self.is_early(op, now)
        cdef int64_t key = self.early[op] if is_early else self.urgency[op]
        for option in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
            if self.handicap[option] < 1e300:
                machine = self.shop.machine[option]
                push(self.entries, &self.queues[2 * machine + is_early], Entry(key, option))
                if not self.awake[machine]:
                    self.wake(machine, now)

    cdef void serve(self, index_t machine, tick_t now) noexcept nogil:
        cdef Heap* pressing = &self.queues[2 * machine]
        cdef Heap* early = pressing + 1
        cdef Choice choice = Choice(1e300, NONE)
        cdef Entry top
        while early.size:
            top = self.entries[early.first]
            if not self.lingers(top):
                if self.is_early(self.operation[top.item], now):
                    break
                push(self.entries, pressing, Entry(self.urgency[self.operation[top.item]], top.item))
            pop(self.entries, early)
        while pressing.size and self.lingers(self.entries[pressing.first]):
            pop(self.entries, pressing)
        if pressing.size + early.size == 0:
            self.awake[machine] = False
            return
        if self.fronts[machine].free <= now:
            self.search(pressing, 0, now, &choice)
            self.search(early, self.pace * now, now, &choice)
            self.schedule(choice.op)
        self.wake(machine, now)

    cdef void search(self, Heap* queue, double elapsed, tick_t now, Choice* choice) noexcept nogil:
        """Go down the heap level by level, but not below an entry that could not win even with no time lost."""
        cdef index_t slots[SHORTLIST + 1]
        cdef index_t count = queue.size > 0, seen = 0, lingering = 0, child, op
        cdef double cost
        cdef Entry entry
        slots[0] = 0
        while seen < count:
            entry, child = self.entries[queue.first + slots[seen]], 2 * slots[seen] + 1
            seen += 1
            if entry.key - elapsed >= choice.cost:
                continue
            if self.lingers(entry):
                lingering += 1
            else:
                op = self.operation[entry.item]
                cost = max(entry.key - elapsed, <double>self.urgency[op])
                cost += self.impatience * (self.preview(<index_t>entry.item).start - now) if self.impatience else 0
                if cost < choice.cost:
                    choice.cost, choice.op = cost, op
            if count < SHORTLIST:
                slots[count], slots[count + 1] = child, child + 1
                count += (child < queue.size) + (child + 1 < queue.size)
        if 2 * lingering > seen and 64 * lingering > queue.size:
            self.purge(queue)

    cdef void purge(self, Heap* queue) noexcept nogil:
        cdef index_t count = queue.size, i
        queue.size = 0
        for i in range(queue.first, queue.first + count):
            if not self.lingers(self.entries[i]):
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
        cdef index_t option, machine, best = NONE, job = self.shop.job[op]
        cdef double cost, least = 1e300
        for option in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
            machine = self.shop.machine[option]
            cost = self.preview(option).end + self.handicap[option]
            cost += self.thrift * setup_time(self.shop, machine, self.fronts[machine].last, op)
            if cost < least:
                best, least = option, cost
        self.end[op] = self.place(&self.fronts[self.shop.machine[best]], best).end
        self.option[op] = best
        self.order[self.n_scheduled] = op
        self.n_scheduled += 1
        self.next_operation[job] = op + 1
        if op + 1 < self.shop.first_operation[job + 1]:
            push(self.entries, &self.events, Entry(self.end[op], job))
