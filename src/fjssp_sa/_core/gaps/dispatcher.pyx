"""Non-delay dispatching in O(options × log operations): an idle machine calls up its most urgent operation."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

from fjssp_sa._core.common.appending cimport (
    Front, append, append_linked, empty_front, operator_free, run_from, set_up, with_best_member,
)
from fjssp_sa._core.common.arcs cimport arrival
from fjssp_sa._core.common.crews cimport is_leading
from fjssp_sa._core.common.heap cimport Entry, Heap, pop, push
from fjssp_sa._core.common.kinds cimport Constrained
from fjssp_sa._core.common.setups cimport setup_time
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t

import mmap

import numpy as np

from fjssp_sa._core.common.shop import FRONT

ENTRY = np.dtype([("key", np.int64), ("item", np.int64)])
HEAP = np.dtype([("first", np.int32), ("size", np.int32), ("room", np.int32)])

cdef enum:
    SHORTLIST = 64  # how many entries of a queue may be searched for an operation that can start sooner
    ITEM_BITS = 23  # of an event, for an operation or a machine. Above them is a machine's rank in a wait for operators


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
    cdef Heap events  # at a time, an operation becomes ready, or a machine idle (items from n_operations up)
    # Of ready options, two per machine: by `urgency`, and by `early`. Those of scheduled operations linger in them.
    cdef Heap[::1] queues
    cdef char[::1] awake  # by machine: it has an event coming
    cdef Front[::1] fronts
    cdef index_t[::1] awaited  # by machine, the option whose operator it is waiting for, or NONE
    cdef index_t[::1] missing  # by operation, how many of its predecessors are not scheduled yet
    cdef const index_t[::1] operation  # by option

    cdef index_t[::1] order, option, machine
    cdef tick_t[::1] end
    cdef index_t n_scheduled

    def __init__(self, FlatShop shop not None):
        self.shop = shop
        self.events = Heap(2 * <index_t>shop.machine.shape[0], 0, shop.n_operations + shop.n_machines)
        # Queues are far shorter than they could be. A mapping takes memory only where it is touched, unlike an array.
        self.entries = np.frombuffer(mmap.mmap(-1, (self.events.first + self.events.room) * ENTRY.itemsize), ENTRY)
        queues = np.zeros(2 * shop.n_machines, HEAP)
        counts = np.bincount(shop.machine, minlength=shop.n_machines).repeat(2)
        queues["first"], queues["room"] = np.cumsum(counts) - counts, counts
        self.queues = queues
        self.operation = np.repeat(np.arange(shop.n_operations, dtype=np.int32), np.diff(shop.first_option))
        self.fronts = np.zeros(shop.n_resources, FRONT)

    def run(self, urgency, early, double pace, double impatience, handicap, double thrift):
        """Returns the order, and each operation's option and end. Each operation needs a finite handicap."""
        cdef index_t i, size = self.shop.n_operations
        cdef long long handled = 0
        cdef Entry event
        self.urgency, self.early, self.pace = urgency, early, pace
        self.impatience, self.handicap, self.thrift = impatience, handicap, thrift
        self.order, self.option, self.machine = np.full((3, size), NONE, np.int32)
        self.end = np.zeros(size, np.int64)
        self.awake = np.zeros(self.shop.n_machines, np.int8)
        self.awaited = np.full(self.shop.n_machines, NONE, np.int32)
        self.missing = np.diff(self.shop.arcs.first_in)
        with nogil:
            self.events.size = self.n_scheduled = 0
            for i in range(self.shop.n_resources):
                self.fronts[i] = empty_front(self.shop, i)
            for i in range(2 * self.shop.n_machines):
                self.queues[i].size = 0
            for i in range(size):
                if self.missing[i] == 0:
                    self.announce(i)
            while self.events.size:
                handled += 1
                if handled % 65536 == 0:  # Ctrl-C need not wait for a million operations
                    with gil:
                        PyErr_CheckSignals()
                event = pop(self.entries, &self.events)
                if event.item < size:
                    self.enqueue(<index_t>event.item, event.key)
                else:
                    self.serve(<index_t>(event.item & (1 << ITEM_BITS) - 1) - size, event.key, event.item >> ITEM_BITS)
        assert self.n_scheduled == self.shop.n_operations
        return np.asarray(self.order), np.asarray(self.option), np.asarray(self.end)

    cdef inline void announce(self, index_t op) noexcept nogil:
        cdef index_t shortest = self.shop.by_duration[self.shop.first_option[op]] if self.shop.linked else NONE
        push(self.entries, &self.events, Entry(self.job_ready(op, shortest), op))

    cdef void wake(self, index_t machine, tick_t time, int64_t rank) noexcept nogil:
        cdef int64_t item = (rank << ITEM_BITS) + self.shop.n_operations + machine
        self.awake[machine] = True
        push(self.entries, &self.events, Entry(max(time, self.fronts[machine].free), item))

    cdef inline bint is_early(self, index_t op, tick_t now) noexcept nogil:
        return self.early[op] - self.urgency[op] > self.pace * now

    cdef inline bint lingers(self, Entry entry) noexcept nogil:
        return self.option[self.operation[entry.item]] != NONE

    cdef inline bint is_offered(self, index_t option) noexcept nogil:
        return not self.shop.linked or is_leading(self.shop.crews, option)

    cdef void enqueue(self, index_t op, tick_t now) noexcept nogil:
        cdef index_t option, machine
        cdef bint is_early = self.is_early(op, now)
        cdef int64_t key = self.early[op] if is_early else self.urgency[op]
        for option in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
            if self.handicap[option] < 1e300 and self.is_offered(option):
                machine = self.shop.machine[option]
                push(self.entries, &self.queues[2 * machine + is_early], Entry(key, option))
                if not self.awake[machine]:
                    self.wake(machine, now, 0)

    cdef void serve(self, index_t machine, tick_t now, int64_t rank) noexcept nogil:
        cdef Heap* pressing = &self.queues[2 * machine]
        cdef Heap* early = pressing + 1
        cdef Choice choice = Choice(1e300, NONE)
        cdef Entry top
        cdef index_t option = self.awaited[machine]
        if rank and self.option[self.operation[option]] == NONE and self.first_free(option) > now:
            self.wake(machine, self.first_free(option), rank)  # another machine got the operator
            return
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
            option = self.best_option(choice.op)
            # Machines that need an operator wait for one, and then go by the urgency of their work.
            if self.first_free(option) >= now + (rank > 0):
                self.awaited[machine] = option
                rank = 1 + <int64_t>min(max(choice.cost, 0), 1e11)
                self.wake(machine, self.first_free(option), rank)
                return
            self.schedule(choice.op, option)
        self.wake(machine, now, 0)

    cdef inline tick_t first_free(self, index_t option) noexcept nogil:
        """When the first of the option's crew is, or NONE if it has none."""
        if not self.shop.linked or self.shop.crews.person[option] == NONE:
            return NONE
        return operator_free(self.shop, &self.fronts[0], with_best_member(self.shop, &self.fronts[0], option, NONE))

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

    cdef inline tick_t job_ready(self, index_t op, index_t option) noexcept nogil:
        return arrival(self.shop, op, option, &self.end[0], &self.machine[0])

    cdef inline Span preview(self, index_t option) noexcept nogil:
        if self.shop.linked:
            return self.preview_linked(option)
        cdef index_t op = self.operation[option], machine = self.shop.machine[option]
        cdef Front front = self.fronts[machine]
        cdef tick_t duration = self.shop.duration[option]
        return append(<Constrained*>NULL, self.shop, &front, op, machine, duration, self.job_ready(op, option))

    cdef Span preview_linked(self, index_t option) noexcept nogil:
        cdef index_t op = self.operation[option], machine = self.shop.machine[option]
        cdef Front front = self.fronts[machine]
        cdef tick_t ready = max(self.job_ready(op, option), set_up(self.shop, front, op, machine))
        return run_from(self.shop, &front, option, max(ready, self.first_free(option)))

    cdef index_t best_option(self, index_t op) noexcept nogil:
        """Where the operation ends soonest, handicap included, which may not be where it was called up."""
        cdef index_t option, machine, best = NONE
        cdef double cost, least = 1e300
        for option in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
            if self.is_offered(option):
                machine = self.shop.machine[option]
                cost = self.preview(option).end + self.handicap[option]
                cost += self.thrift * setup_time(self.shop, machine, self.fronts[machine].last, op)
                if cost < least:
                    best, least = option, cost
        return best

    cdef void schedule(self, index_t op, index_t option) noexcept nogil:
        cdef index_t machine = self.shop.machine[option], arc, after
        cdef tick_t ready = self.job_ready(op, option)
        cdef Span span
        if self.shop.linked:
            option = with_best_member(self.shop, &self.fronts[0], option, self.preview(option).start)
            span = append_linked(self.shop, &self.fronts[0], op, option, ready)
        else:
            span = append(
                <Constrained*>NULL, self.shop, &self.fronts[machine], op, machine, self.shop.duration[option], ready
            )
        self.option[op], self.machine[op], self.end[op] = option, machine, span.end
        self.order[self.n_scheduled] = op
        self.n_scheduled += 1
        for arc in range(self.shop.arcs.first_out[op], self.shop.arcs.first_out[op + 1]):
            after = self.shop.arcs.target[arc]
            self.missing[after] -= 1
            if self.missing[after] == 0 and after < self.shop.n_operations:
                self.announce(after)
