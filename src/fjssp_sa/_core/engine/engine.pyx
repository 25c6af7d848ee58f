"""The engine as Python sees it: a plan in which work gives way. engine.pxd says how it is built."""

cimport cython
from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.claims cimport count_claims, count_resources
from fjssp_sa._core.common.cost cimport as_terms
from fjssp_sa._core.engine.editing cimport put_at, take_out
from fjssp_sa._core.engine.journal cimport changed_node, forget, has_room, mark, undo
from fjssp_sa._core.engine.loads cimport leader_of
from fjssp_sa._core.engine.timing cimport settle
from fjssp_sa._core.engine.totals cimport cost_of

import numpy as np

cdef _BOUND = np.dtype("i8, i8, i4, i4, i4, i4")
cdef _NODE = np.dtype(
    [(name, "i8") for name in ("start", "end", "floor", "setup")]
    + [("bound", _BOUND), ("option", "i4"), ("joins", "i1"), ("is_entangled", "i1"), ("saved", "i8")],
    align=True,
)
cdef _LINK = np.dtype("i4, i4, i4, i4, i8, i8, i8")
cdef _VISIT = np.dtype("i8, i8, i8, i4, i4")
cdef _SAVED_NODE = np.dtype([("node", _NODE), ("number", "i8")])
cdef _SAVED_LINK = np.dtype([("link", _LINK), ("number", "i8")])

cdef enum:
    PATIENCE = 60
    OPEN_MARKS = 3  # for which the journal has room at first


@cython.final
cdef class Engine:
    def __init__(self, FlatShop shop not None, CostEvaluator evaluator not None, tick_t latest):
        """With nothing placed. No work may start after `latest`."""
        cdef index_t[::1] first_link = np.zeros(shop.n_operations + 1, np.int32)
        cdef index_t op, option, most
        for op in range(shop.n_operations):
            most = 1
            for option in range(shop.first_option[op], shop.first_option[op + 1]):
                most = max(most, count_claims(shop, option))
            first_link[op + 1] = first_link[op] + most
        self.shop, self.evaluator, self.latest, self.patience = shop, evaluator, latest, PATIENCE
        self.duration, self.may_pause = shop.duration, np.asarray(shop.calendar.resumable)[np.asarray(shop.station)]
        self.first_link, self.terminals = first_link, first_link[shop.n_operations]
        self.nodes = np.zeros(shop.n_operations + shop.n_jobs, _NODE)
        self.links = np.zeros(self.terminals + count_resources(shop), _LINK)
        self.cursor = np.zeros(count_resources(shop), np.int32)
        self.places = np.zeros(np.diff(first_link).max(), np.int32)
        self.visits, self.falling = np.zeros(shop.n_operations, _VISIT), np.zeros(shop.n_operations, np.int32)
        self.entries = np.zeros(shop.n_operations, "i8, i8")
        self.saved_nodes = np.empty(OPEN_MARKS * self.nodes.shape[0], _SAVED_NODE)
        self.saved_links = np.empty(OPEN_MARKS * self.links.shape[0], _SAVED_LINK)
        self.marks, self.round = [], 1
        self.clear()

    cdef void clear(self) noexcept nogil:
        """Nothing is placed, or left to undo."""
        cdef index_t i, number
        for i in range(self.shop.n_operations):
            self.nodes[i] = Node(untimed(), untimed(), 0, 0, from_time(0), NONE, False, False, 0)
            self.visits[i].is_queued = False
            for number in range(self.first_link[i], self.first_link[i + 1]):
                self.links[number] = Link(NONE, NONE, i, NONE, 0, 0, 0)
        for i in range(self.shop.n_jobs):
            self.nodes[self.shop.n_operations + i].option = (
                self.shop.first_operation[i + 1] - self.shop.first_operation[i]
            )
        for i in range(count_resources(self.shop)):
            number = self.cursor[i] = self.terminals + i
            self.links[number] = Link(number, number, NONE, i, 0, 0, 0)
        self.totals, self.queue = Totals(self.evaluator.fixed, 0, 0), Heap(0, 0, self.shop.n_operations)
        self.round += 1
        forget(self)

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

    cdef Outcome load_all(
        self, const index_t* order, index_t count, const index_t* option, const char* joins, const tick_t* floor
    ) noexcept nogil:
        cdef index_t i, op
        self.clear()
        for i in range(count):
            op = order[i]
            self.nodes[op].floor = floor[op] if floor else 0
            if not (joins and joins[op] and put_at(self, op, option[op], INT64_MAX, True, &self.places[0])):
                put_at(self, op, option[op], INT64_MAX, False, &self.places[0])
        self.round += 1  # no arc is newer than another
        return settle(self)

    cdef bint append_all(self, Mark base, const index_t* order, const index_t* option) noexcept nogil:
        """Go back to a mark, and put each missing operation after all before it in an order. False as soon as one
        closes a cycle or misses a window, which in a random order is mostly within a few.
        """
        cdef index_t i, op
        undo(self, base)
        for i in range(self.shop.n_operations):
            op = order[i]
            if self.nodes[op].option == NONE:
                put_at(self, op, option[op], INT64_MAX, False, &self.places[0])
                if settle(self) != SETTLED or self.totals.overrun:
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

    # Edits. Each is made whole or not at all, and returns its outcome.

    def insert(self, index_t op, index_t option, tick_t time, bint joins=False, tick_t floor=0):
        """Put an operation in, after the work that starts before a time. Later work is pushed as far as it must be."""
        assert self.nodes[op].option == NONE
        self.begin()
        changed_node(self, op).floor = floor
        return self.finish(settle(self) if put_at(self, op, option, time, joins, &self.places[0]) else NO_LOAD)

    def remove(self, index_t op):
        """Take an operation out, and let other work fall back. A longer setup in its place can also push some."""
        assert self.nodes[op].option != NONE
        self.begin()
        take_out(self, op)
        return self.finish(settle(self))

    def move(self, index_t op, index_t option, tick_t time, bint joins=False, tick_t floor=0):
        """Both in one. The time is held against the starts as they were."""
        assert self.nodes[op].option != NONE
        self.begin()
        take_out(self, op)
        changed_node(self, op).floor = floor
        return self.finish(settle(self) if put_at(self, op, option, time, joins, &self.places[0]) else NO_LOAD)

    def undo(self):
        """Take back the last edit that still stands. False if there is none."""
        if not self.marks:
            return False
        undo(self, self.marks.pop())
        return True

    def forget(self):
        """The edits so far can no longer be undone, which frees their memory."""
        self.marks = []
        forget(self)

    cdef begin(self):
        if not has_room(self):
            self.saved_nodes = np.concatenate((self.saved_nodes, np.empty(self.saved_nodes.shape[0], _SAVED_NODE)))
            self.saved_links = np.concatenate((self.saved_links, np.empty(self.saved_links.shape[0], _SAVED_LINK)))
        self.marks.append(mark(self))

    cdef Outcome finish(self, Outcome outcome):
        if self.noted(outcome) != SETTLED:
            undo(self, self.marks.pop())
        return outcome

    cdef Outcome noted(self, Outcome outcome):
        cdef index_t op = self.culprit
        self.cycle = []
        while outcome == CYCLE and not (self.cycle and op == self.culprit):
            self.cycle.append((op, Reason(self.nodes[op].bound.reason), self.nodes[op].bound.cause))
            op = leader_of(self, self.nodes[op].bound.cause)
        return outcome

    # What the plan is like

    @property
    def overrun(self):
        """By how much operations start or end after their windows have closed, in all. No edit is refused for that."""
        return self.totals.overrun

    def terms(self):
        """Of what is placed. A job counts in a total once all of it is."""
        return as_terms(cost_of(self))

    def state(self):
        """The placed operations in order of time, and each operation's option, start and end."""
        cdef index_t size = self.shop.n_operations, op
        cdef index_t[:, ::1] numbers = np.zeros((2, size), np.int32)
        cdef tick_t[:, ::1] times = np.zeros((2, size), np.int64)
        for op in range(size):
            numbers[0, op], numbers[1, op] = self.nodes[op].option, <index_t>self.nodes[op].bound.turn
            times[0, op], times[1, op] = self.nodes[op].start, self.nodes[op].end
        (option, turn), (start, end) = np.asarray(numbers), np.asarray(times)
        placed = np.flatnonzero(option != NONE).astype(np.int32)
        keys = -np.asarray(self.duration)[option[placed]], turn[placed], start[placed]  # a load's longest goes first
        return placed[np.lexsort(keys)], option, start, end
