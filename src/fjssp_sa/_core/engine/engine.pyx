"""The engine as Python sees it: a plan in which work gives way. engine.pxd says how it is built."""

cimport cython
from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy

from fjssp_sa._core.common.arcs cimport overlaps
from fjssp_sa._core.common.claims cimport (
    COUNTED,
    DURING_THE_RUN,
    ONE_AT_A_TIME,
    UNTIL_SUCCESSORS_END,
    count_claims,
    count_resources,
    has_setter,
    machine_phase,
    most_claims,
    service_of,
    count_of,
)
from fjssp_sa._core.common.cost cimport as_terms, clear_workloads
from fjssp_sa._core.common.shop cimport Booking, Need
from fjssp_sa._core.engine cimport ceiling, editing, restocking, setters, slack, sorting, stocks
from fjssp_sa._core.engine.agenda cimport SLOTS_PER_HOME, clear_agenda, set_home, sort_homes
from fjssp_sa._core.engine.bounds cimport reason_of
from fjssp_sa._core.engine.editing cimport put_at
from fjssp_sa._core.engine.journal cimport forget, has_room, mark, undo
from fjssp_sa._core.engine.loads cimport leader_of
from fjssp_sa._core.engine.timing cimport News, take_times
from fjssp_sa._core.engine.totals cimport cost_of, count_missing

import numpy as np

cdef enum:
    PATIENCE = 60
    JOURNAL_ROOM = 8000  # at first, beside two entries for each link


@cython.final
cdef class Engine:
    def __init__(self, FlatShop shop not None, CostEvaluator evaluator not None, tick_t latest):
        """With nothing placed. No work may start after `latest`."""
        cdef index_t size = shop.n_operations, slot
        self.shop, self.evaluator, self.latest, self.patience = shop, evaluator, latest, PATIENCE
        self.duration, self.may_pause = shop.duration, np.asarray(shop.calendar.resumable)[np.asarray(shop.station)]
        self.setups_wait = shop.staffed and shop.calendar.closes
        self.setups_vary = self.setups_wait or shop.has_setting
        self.can_entangle = shop.extended and shop.calendar.closes or shop.has_stock and np.any(shop.stock.is_made)
        self.memory, self.marks, self.round = [], [], 1
        self.describe_operations()
        self.describe_resources()
        self.n_slots = self.lowest = SLOTS_PER_HOME * size
        self.by_slot = <index_t*>self.allocate(self.n_slots, sizeof(index_t))
        self.agenda = <uint64_t*>self.allocate(self.n_slots // 64 + 1, sizeof(uint64_t))
        self.falling = <index_t*>self.allocate(size, sizeof(index_t))
        self.pulled = <index_t*>self.allocate(size, sizeof(index_t))
        self.slack = <Span*>self.allocate(1 + size + shop.n_jobs, sizeof(Span)) + 1
        for slot in range(self.n_slots):
            self.by_slot[slot] = NONE
        for slot in range(size):
            set_home(self, shop.arcs.order[slot], slot)
        self.widen_journal(JOURNAL_ROOM + 2 * self.terminals)
        self.clear()

    cdef void* allocate(self, Py_ssize_t count, size_t size) except NULL:
        """Zeros, which last as long as the engine."""
        cdef char[::1] block = np.zeros(max(count, 1) * size, np.int8)
        self.memory.append(block)
        return &block[0]

    cdef describe_operations(self):
        cdef FlatShop shop = self.shop
        cdef index_t size = shop.n_operations, op, i, most
        cdef Node* node
        self.nodes = <Node*>self.allocate(1 + size + shop.n_jobs, sizeof(Node)) + 1
        for op in range(NONE, size + shop.n_jobs):
            self.nodes[op].run.start = self.nodes[op].run.end = untimed()
            self.nodes[op].seat.slot = self.nodes[op].run.cause = NONE
        for op in range(size + shop.n_jobs):
            self.nodes[op].first_in, self.nodes[op].stop_in = shop.arcs.first_in[op], shop.arcs.first_in[op + 1]
        for op in range(size):
            node, most = &self.nodes[op], 1
            for i in range(shop.first_option[op], shop.first_option[op + 1]):
                most = max(most, count_claims(shop, i))
                self.has_instants |= shop.duration[i] == 0
            node.first_link, self.terminals = self.terminals, self.terminals + most
            node.first_out, node.stop_out = shop.arcs.first_out[op], shop.arcs.first_out[op + 1]
            node.is_running = shop.has_windows and shop.windows.is_running[op]
            node.overlaps, node.blocks = overlaps(shop, op), machine_phase(shop, op) != DURING_THE_RUN
            node.is_tank = machine_phase(shop, op) == UNTIL_SUCCESSORS_END
            node.has_longest_wait = shop.extended and shop.handover.max_wait[op] <= self.latest and not node.is_running
            self.has_instants |= node.overlaps and shop.handover.transfer[op, 0] == 0
            for i in range(node.first_out, node.stop_out):
                node.is_final |= shop.arcs.target[i] >= size
                self.nodes[shop.arcs.target[i]].is_awaited |= node.blocks or node.has_longest_wait
        self.nodes[size].first_link = self.terminals
        for i in range(shop.handover.frozen.shape[0] if shop.extended else 0):
            self.nodes[NONE].blocks = self.nodes[shop.handover.frozen[i].op].is_awaited = True

    cdef describe_resources(self):
        """A tool that no two operations can share is a queue, which is quicker than a count."""
        cdef FlatShop shop = self.shop
        cdef index_t count = count_resources(shop), resource, option, i
        cdef Link* terminals
        cdef Booking booking
        cdef Need need
        self.links = <Link*>self.allocate(self.terminals + count, sizeof(Link))
        self.cursor = <index_t*>self.allocate(count, sizeof(index_t))
        self.places = <index_t*>self.allocate(most_claims(shop), sizeof(index_t))
        self.workload = <tick_t*>self.allocate(shop.n_machines, sizeof(tick_t))
        self.stocks = <Stock*>self.allocate(shop.n_materials, sizeof(Stock))
        self.levels = <int64_t*>self.allocate(self.terminals * shop.has_stock, sizeof(int64_t))
        terminals = &self.links[self.terminals]
        for resource in range(count):
            is_tool = shop.n_resources <= resource < shop.first_material
            terminals[resource].service = ONE_AT_A_TIME if is_tool else service_of(shop, resource)
        for option in range(shop.duration.shape[0] if shop.extended else 0):
            if has_setter(shop, option):
                terminals[shop.setting.setter[option]].service = COUNTED
            for i in range(shop.tools.first_need[option], shop.tools.first_need[option + 1]):
                need, resource = shop.tools.needs[i], shop.n_resources + shop.tools.needs[i].tool
                if shop.duration[option] == 0 or need.amount <= count_of(shop, resource) // 2:
                    terminals[resource].service = COUNTED
        for i in range(shop.tools.frozen.shape[0] if shop.extended else 0):
            booking = shop.tools.frozen[i]
            terminals[shop.n_resources + booking.need.tool].service = COUNTED
        for resource in range(count):
            self.can_entangle |= terminals[resource].service == COUNTED
            if resource < shop.n_resources and terminals[resource].service != COUNTED:
                terminals[resource].reach = shop.resource_ready[resource]

    cdef widen_journal(self, Py_ssize_t room):
        """To hold so many entries of each kind, and those of one more mark."""
        cdef Py_ssize_t count = room + self.terminals + count_resources(self.shop) + self.shop.n_jobs + 1
        cdef char[::1] runs = np.empty(count * sizeof(SavedRun), np.int8)
        cdef char[::1] seats = np.empty(count * sizeof(SavedSeat), np.int8)
        cdef char[::1] links = np.empty(count * sizeof(SavedLink), np.int8)
        if self.journal:
            memcpy(&runs[0], self.saved_runs, self.n_saved_runs * sizeof(SavedRun))
            memcpy(&seats[0], self.saved_seats, self.n_saved_seats * sizeof(SavedSeat))
            memcpy(&links[0], self.saved_links, self.n_saved_links * sizeof(SavedLink))
        self.saved_runs, self.saved_seats = <SavedRun*>&runs[0], <SavedSeat*>&seats[0]
        self.saved_links, self.journal, self.journal_room = <SavedLink*>&links[0], [runs, seats, links], room

    cdef void clear(self) noexcept nogil:
        """Nothing is placed, or left to undo."""
        cdef index_t i, number
        cdef Node* node
        for i in range(self.shop.n_operations):
            node = &self.nodes[i]
            node.run.start = node.run.end = untimed()
            node.seat.option = node.seat.slot = NONE
            node.seat.setup = node.seat.floor = node.seat.joins = node.seat.is_in_oven = 0
            for number in range(node.first_link, self.nodes[i + 1].first_link):
                self.links[number] = Link(NONE, NONE, i, NONE, 0, COUNTED, DURING_THE_RUN, 0, 0)
        for i in range(self.shop.n_jobs):
            node = &self.nodes[self.shop.n_operations + i]
            node.run.end, node.seat.option = untimed(), self.shop.first_operation[i + 1] - self.shop.first_operation[i]
        for i in range(count_resources(self.shop)):
            number = self.cursor[i] = self.terminals + i
            self.links[number].before = self.links[number].after = number
            self.links[number].op, self.links[number].resource = NONE, i
        self.totals, self.is_by_time, self.far = Totals(self.evaluator.fixed, 0, 0, 0, 0), False, INT64_MAX
        clear_workloads(self.evaluator, self.shop, self.workload)
        for i in range(self.shop.n_materials):
            self.stocks[i] = Stock(0, 0, False)
            self.totals.shortage += stocks.shortage_of(self.shop, i, 0)
        self.round += 1
        clear_agenda(self)
        forget(self)

    # For other kernels, which would take long to compile if each had its own copy.

    cdef bint put_in(self, index_t op, index_t option, const index_t* places, bint joins, tick_t floor) noexcept nogil:
        return editing.put_in(self, op, option, places, joins, floor, False)

    cdef void take_out(self, index_t op) noexcept nogil:
        editing.take_out(self, op)

    cdef void set_floor(self, index_t op, tick_t floor) noexcept nogil:
        editing.set_floor(self, op, floor)

    cdef Outcome settle(self, Ceiling* under) noexcept nogil:
        return ceiling.settle(self, under)

    cdef Outcome time_anew(self) noexcept nogil:
        """The whole plan."""
        cdef index_t op
        for op in range(self.shop.n_operations):
            if is_placed(self, op) and not self.nodes[op].seat.joins:
                take_times(self, op)
        self.n_falling, self.holds_times = 0, False
        return self.settle(NULL)

    cdef void find_slack(self, const tick_t* completion, tick_t makespan) noexcept nogil:
        slack.find_slack(self, completion, makespan)

    cdef void make_room(self, index_t op, tick_t start) noexcept nogil:
        slack.make_room(self, op, start)

    cdef void sort_slots(self) noexcept nogil:
        sort_homes(self)

    cdef void sort_claims(self) noexcept nogil:
        cdef Mark before = forget(self)
        if sorting.sort_claims(self) and self.time_anew() != SETTLED:
            undo(self, before)

    cdef void count_absent(self, index_t op, index_t more) noexcept nogil:
        """One that is out of the plan becomes absent, so that its job no longer misses it. -1 takes that back."""
        count_missing(self, op, -more)

    cdef bint wait_for_setter(self, index_t via, index_t leader, Bound* bound) noexcept nogil:
        return setters.wait_for_setter(self, via, leader, bound)

    cdef bint wait_for_stock(self, index_t via, index_t leader, Bound* bound) noexcept nogil:
        return stocks.wait_for_stock(self, via, leader, bound)

    cdef tick_t chance_to_start(self, index_t leader, tick_t start) noexcept nogil:
        return setters.chance_to_start(self, leader, start)

    cdef tick_t setter_leaves(self, index_t op) noexcept nogil:
        return setters.setter_leaves(self, op)

    cdef void tell_takers(self, index_t number, int news) noexcept nogil:
        restocking.tell_takers(self, number, <News>news)

    cdef void review_stock(self, index_t number, index_t sign) noexcept nogil:
        restocking.review_stock(self, number, sign)

    # Whole plans

    def load(
        self, const index_t[::1] order not None, const index_t[::1] option not None,
        const char[::1] joins=None, const tick_t[::1] floor=None,
    ):
        """Begin anew with some operations, which take their turns on each resource in this order.

        By operation, `joins` says that it is in one load with the one before it, and `floor` is its earliest start.
        If the outcome is not SETTLED, the engine must be loaded again before any other use.
        """
        cdef Outcome outcome
        self.marks = []
        with nogil:
            outcome = self.load_all(
                &order[0] if order.shape[0] else NULL, order.shape[0], &option[0],
                NULL if joins is None else &joins[0], NULL if floor is None else &floor[0],
            )
        return self.noted(outcome)

    def anchor(self, const index_t[::1] option not None, const index_t[::1] rank not None, is_change):
        """Count the changes to an old plan from now on. These are the ones that the whole plan has already."""
        cdef index_t op
        cdef const char[::1] flags = np.asarray(is_change, np.int8)
        if self.origins == NULL:
            self.origins = <Origin*>self.allocate(self.shop.n_operations, sizeof(Origin))
        self.totals.changes = np.count_nonzero(flags)
        for op in range(self.shop.n_operations):
            self.origins[op], self.nodes[op].seat.is_change = Origin(option[op], rank[op]), flags[op]
        forget(self)

    @property
    def changes(self):
        return self.totals.changes

    cdef Outcome load_all(
        self, const index_t* order, index_t count, const index_t* option, const char* joins, const tick_t* floor
    ) noexcept nogil:
        cdef index_t i, op, rank = count
        cdef tick_t least
        self.clear()
        self.n_loaded, self.fixed = count, NULL
        for op in range(self.shop.n_operations):
            self.nodes[op].home = NONE
        for i in range(count):
            op, least = order[i], floor[order[i]] if floor else 0
            set_home(self, op, i)
            if not (joins and joins[op] and put_at(self, op, option[op], INT64_MAX, True, least, True)):
                put_at(self, op, option[op], INT64_MAX, False, least, True)
        for op in range(self.shop.n_operations):
            if self.nodes[op].home == NONE:
                set_home(self, op, rank)
                rank += 1
                if self.shop.has_choices and option[op] == NONE:
                    self.count_absent(op, 1)
        self.round += 1  # no arc is newer than another
        return self.settle(NULL)

    cdef bint append_all(self, Mark base, const index_t* order, const index_t* option) noexcept nogil:
        """Go back to the mark after `load`, and put each missing operation after all before it in an order. False as
        soon as one closes a cycle or misses a window, which in a random order is mostly within a few.
        """
        cdef index_t i, op, rank = self.n_loaded
        undo(self, base)
        for i in range(self.shop.n_operations):
            op = order[i]
            if not is_placed(self, op):
                set_home(self, op, rank)
                rank += 1
                put_at(self, op, option[op], INT64_MAX, False, 0, True)
                if self.settle(NULL) != SETTLED or self.totals.overrun:
                    return False
        return True

    cdef Mark forget_all(self) noexcept nogil:
        return forget(self)

    cdef Cost cost(self) noexcept nogil:
        return cost_of(self)

    def set_durations(self, const tick_t[::1] duration not None, const unsigned char[::1] may_pause not None):
        """By option, for the next `load`. Work that may not pause must fit some shift."""
        assert duration.shape[0] == may_pause.shape[0] == self.shop.duration.shape[0]
        self.duration, self.may_pause, self.patience = duration, may_pause, 100 * PATIENCE
        self.has_instants |= not np.asarray(duration).all()

    # Edits. Each is made whole or not at all, and returns its outcome.

    def insert(self, index_t op, index_t option, tick_t time, bint joins=False, tick_t floor=0):
        """Put an operation in, after the work that starts before a time. Later work is pushed as far as it must be."""
        assert not is_placed(self, op)
        self.begin()
        return self.finish(self.settle(NULL) if put_at(self, op, option, time, joins, floor, False) else NO_LOAD)

    def remove(self, index_t op):
        """Take an operation out, and let other work fall back. A longer setup in its place can also push some."""
        assert is_placed(self, op)
        self.begin()
        self.take_out(op)
        return self.finish(self.settle(NULL))

    def move(self, index_t op, index_t option, tick_t time, bint joins=False, tick_t floor=0):
        """Both in one. The time is held against the starts as they were."""
        assert is_placed(self, op)
        self.begin()
        self.take_out(op)
        return self.finish(self.settle(NULL) if put_at(self, op, option, time, joins, floor, False) else NO_LOAD)

    def undo(self):
        """Take back the last edit that still stands. False if there is none."""
        if not self.marks:
            return False
        undo(self, self.marks.pop())
        return True

    def forget(self):
        """The edits so far can no longer be undone, which frees their memory and keeps later ones quick."""
        self.marks = []
        forget(self)
        sort_homes(self)

    cdef begin(self):
        if not has_room(self):
            self.widen_journal(2 * self.journal_room + self.terminals + count_resources(self.shop) + self.shop.n_jobs)
        self.marks.append(mark(self))

    cdef Outcome finish(self, Outcome outcome):
        if self.noted(outcome) != SETTLED:
            undo(self, self.marks.pop())
        return outcome

    cdef Outcome noted(self, Outcome outcome):
        cdef index_t op = self.culprit
        self.cycle = []
        while outcome == CYCLE and not (self.cycle and op == self.culprit):
            self.cycle.append((op, Reason(reason_of(self, op)), self.nodes[op].run.cause))
            op = leader_of(self, self.nodes[op].run.cause)
        return outcome

    # What the plan is like

    @property
    def overrun(self):
        """By how much operations start or end after their windows have closed, in all. No edit is refused for that."""
        return self.totals.overrun

    @property
    def shortage(self):
        """More than zero if the work that is placed takes more of some material than there will ever be."""
        return self.totals.shortage

    def waits_for(self, index_t op):
        """The reason for a placed operation's start, and the operation that sets it, or -1."""
        assert is_placed(self, op)
        op = leader_of(self, op)
        return Reason(reason_of(self, op)), self.nodes[op].run.cause

    def terms(self):
        """Of what is placed. A job counts in a total once all of it is."""
        return as_terms(cost_of(self))

    def times(self):
        """Each operation's option, turn, start and end. One that is not placed has none."""
        cdef index_t size = self.shop.n_operations, op
        cdef index_t[:, ::1] numbers = np.zeros((2, size), np.int32)
        cdef tick_t[:, ::1] times = np.zeros((2, size), np.int64)
        for op in range(size):
            numbers[0, op], numbers[1, op] = self.nodes[op].seat.option, self.nodes[op].run.turn
            times[0, op], times[1, op] = max(self.nodes[op].run.start, 0), max(self.nodes[op].run.end, 0)
        return (*np.asarray(numbers), *np.asarray(times))

    def state(self):
        """The placed operations in order of time, and each operation's option, start and end."""
        option, turn, start, end = self.times()
        placed = np.flatnonzero(option != NONE).astype(np.int32)
        keys = -np.asarray(self.duration)[option[placed]], turn[placed], start[placed]  # a load's longest goes first
        return placed[np.lexsort(keys)], option, start, end
