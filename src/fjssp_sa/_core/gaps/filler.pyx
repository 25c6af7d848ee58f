"""The gap filler: setting it up, and its operations as Python sees them."""

cimport cython
from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.claims cimport count_people_and_machines
from fjssp_sa._core.common.cost cimport as_terms
from fjssp_sa._core.common.types cimport NONE
from fjssp_sa._core.gaps.loads cimport has_claim
from fjssp_sa._core.gaps.placing cimport clear, cost_of, place, put_in, remove, undo
from fjssp_sa._core.gaps.shifting cimport shift_left, shift_right
from fjssp_sa._core.gaps.slots cimport best_slot, earliest_slot, time_allowed
from fjssp_sa._core.gaps.couplings cimport keeps_couplings

import numpy as np

cdef _GAP = np.dtype("i8, i8, i8, i4, i4, i4, i4")
cdef _CHUNK = np.dtype("i8, i8, i4, i4")
cdef _CLAIM = np.dtype("i8, i8, i8, i4, i4, i4, i1, i1", align=True)
cdef _LEVEL = np.dtype("i8, i8")
cdef _MEMBER = np.dtype("i4, i4, i8")
cdef _CHANGE = np.dtype(
    [("span", "i8, i8"), ("option", "i4"), ("before", "i4", (MOST_NEEDS,)), ("op", "i4"), ("stamp", "i8")], align=True
)
cdef _SLOT = np.dtype([("option", "i4"), ("span", "i8, i8"), ("before", "i4", (MOST_NEEDS,))], align=True)
PLACING = np.dtype([("op", "i4"), ("slot", _SLOT)], align=True)  # of choosing.pxd


@cython.final
cdef class GapIndex:
    def __init__(self, uses, Py_ssize_t n_claims):
        """`uses` has, by resource, the most claims that it can get."""
        chunks = uses // (CHUNK // 4) + (uses > 0)
        self.first_chunk = np.append(0, chunks.cumsum()).astype(np.int32)
        self.chunks, self.n_chunks = np.empty(chunks.sum() + 1, _CHUNK), np.zeros(len(uses), np.int32)
        self.n_free = n_claims // (CHUNK // 4) + min(np.count_nonzero(uses), n_claims)
        self.free_blocks = CHUNK * np.arange(self.n_free - 1, -1, -1, dtype=np.int32)
        self.gaps = np.empty(CHUNK * self.n_free, _GAP)


@cython.final
cdef class Filler:
    def __init__(self, FlatShop shop not None, CostEvaluator evaluator not None):
        """With nothing placed."""
        size = shop.n_operations
        assert shop.needs.shape[1] <= MOST_NEEDS
        self.shop, self.evaluator, self.job_order = shop, evaluator, _job_order(shop)
        self.option, self.machine = np.zeros((2, size), np.int32)
        self.last_option = np.array(shop.first_option[:size])
        self.end, self.stamp = np.zeros((2, size), np.int64)
        self.is_fixed, self.n_missing = np.zeros(size, np.int8), np.zeros(shop.n_jobs, np.int32)
        self.terminals = size * shop.needs.shape[1]
        self.claims = np.zeros(self.terminals + shop.n_resources, _CLAIM)
        self.index = GapIndex(_survey_resources(self), self.terminals)
        self.journal, self.workload = np.empty(2 * size, _CHANGE), np.zeros(shop.n_machines, np.int64)
        if shop.extended:
            self.has_unlimited, self.members = np.any(shop.is_unlimited), np.zeros(size, _MEMBER)
            _make_levels(self)
        clear(self)

    def load(
        self, const index_t[::1] order not None, const index_t[::1] option not None,
        const tick_t[::1] start not None, const tick_t[::1] end not None,
    ):
        """Begin anew with the operations in `order`, which may be any part of a schedule.

        They must be sorted by time, and within a load the longest first.
        """
        cdef index_t i, op
        cdef int need
        cdef index_t before[MOST_NEEDS]
        self.n_settled = 0
        with nogil:
            clear(self)
            for i in range(<index_t>order.shape[0]):
                op = order[i]
                for need in range(count_people_and_machines(self.shop, option[op])):
                    before[need] = self.claims[self.terminals + self.shop.needs[option[op], need]].before
                put_in(self, op, option[op], Span(start[op], end[op]), before)

    def settle(self, order, option, start, end):
        """As `load`. These operations are then fixed, and are there again whenever the plan is cleared."""
        cdef index_t i, op
        cdef int need
        cdef index_t[::1] last = np.arange(self.terminals, self.claims.shape[0], dtype=np.int32)
        cdef Change* change
        self.load(order, option, start, end)
        self.settled = np.zeros(len(order), _CHANGE)
        for i, op in enumerate(order):
            change = &self.settled[i]
            change.op, change.option, change.span = op, self.option[op], Span(self.claims[op].start, self.end[op])
            for need in range(count_people_and_machines(self.shop, change.option)):
                change.before[need] = last[self.shop.needs[change.option, need]]
                if need or not self.shop.extended or has_claim(self, op):
                    last[self.shop.needs[change.option, need]] = need * self.shop.n_operations + op
        self.n_settled = len(order)
        clear(self)

    cdef void put_settled(self) noexcept nogil:
        """It is not inline, so that the usual steps can be."""
        cdef index_t i
        cdef Change* change
        for i in range(self.n_settled):
            change = &self.settled[i]
            put_in(self, change.op, change.option, change.span, change.before)
            self.is_fixed[change.op] = True

    def fix(self, ops):
        """From now on these placed operations cannot be removed. Earlier changes can no longer be undone."""
        np.asarray(self.is_fixed)[ops] = True
        self.mark = 0

    def place(self, index_t op, index_t option=NONE, bint fill_gaps=True):
        """Give an operation its earliest slot, with this option or the one that ends soonest. False if none fits."""
        cdef Slot slot
        if option == NONE:
            found = best_slot(self, op, NONE, fill_gaps, &slot)
        else:
            found = earliest_slot(self, op, option, time_allowed(self, op, option), fill_gaps, &slot)
        if found:
            self.reserve(1)
            place(self, op, &slot)
            if not keeps_couplings(self, op):
                undo(self, self.mark - 1)
                return False
        return found

    def remove(self, index_t op):
        """False if it is fixed or not placed, or leads a load that others have joined."""
        self.reserve(1)
        return remove(self, op)

    def undo(self, Py_ssize_t mark):
        """Go back to the plan as it was when `mark` had this value."""
        undo(self, max(mark, 0))

    def shift_left(self, const index_t[::1] ops not None):
        """Move each in turn to the slot where it ends soonest at no higher cost. Returns how many moved.

        Earlier changes can no longer be undone.
        """
        cdef Py_ssize_t i, moved = 0
        with nogil:
            for i in range(ops.shape[0]):
                self.mark = 0
                moved += shift_left(self, ops[i])
        return moved

    def shift_right(self, const index_t[::1] ops not None, const tick_t[::1] latest not None):
        """Move each in turn as late as it can go at no higher cost. `latest` has a limit for each operation's end."""
        cdef Py_ssize_t i
        with nogil:
            for i in range(ops.shape[0]):
                self.mark = 0
                shift_right(self, ops[i], latest[ops[i]])

    def terms(self):
        """Of what is placed. A job counts in a total once all of it is."""
        return as_terms(cost_of(self))

    def state(self):
        """The placed operations in order of time, and each operation's option, start and end."""
        option, end = np.array(self.option), np.array(self.end)
        cdef tick_t[::1] starts = np.zeros(len(end), np.int64)
        cdef index_t op
        for op in range(self.shop.n_operations):
            starts[op] = self.claims[op].start
        start, placed = np.asarray(starts), np.flatnonzero(option != NONE).astype(np.int32)
        return placed[np.lexsort((np.asarray(self.stamp)[placed], start[placed]))], option, start, end

    cdef reserve(self, Py_ssize_t changes):
        """Make room in the journal for so many more."""
        cdef Change[::1] longer
        if self.mark + changes > self.journal.shape[0]:
            longer = np.empty(2 * self.mark + changes, _CHANGE)
            longer[:self.mark] = self.journal[:self.mark]
            self.journal = longer


cdef index_t[::1] _job_order(FlatShop shop):
    cdef index_t[::1] order = np.zeros(shop.n_operations, np.int32), upcoming = np.array(shop.first_operation)
    cdef index_t i, op
    for i in range(shop.n_operations):
        op = shop.arcs.order[i]
        order[upcoming[shop.job[op]]] = op
        upcoming[shop.job[op]] += 1
    return order


cdef _make_levels(Filler filler):
    """Room for two for each use of a tool, and for those that a booking adds before it merges any."""
    cdef index_t[::1] room = np.full(filler.shop.tools.count.shape[0] + 1, 3, np.int32)
    cdef Py_ssize_t i
    cdef index_t[::1] last_user = np.full(room.shape[0], NONE, np.int32)
    cdef index_t op, tool
    for op in range(filler.shop.n_operations):
        for i in range(
            filler.shop.tools.first_need[filler.shop.first_option[op]],
            filler.shop.tools.first_need[filler.shop.first_option[op + 1]],
        ):
            tool = filler.shop.tools.needs[i].tool
            room[tool + 1] += 2 * (last_user[tool] != op)
            last_user[tool] = op
    for i in range(filler.shop.tools.frozen.shape[0]):
        room[filler.shop.tools.frozen[i].need.tool + 1] += 2
    filler.first_level, filler.n_levels = np.cumsum(room, dtype=np.int32), np.zeros(room.shape[0] - 1, np.int32)
    filler.levels = np.empty(np.sum(room), _LEVEL)


cdef _survey_resources(Filler filler):
    """Find each resource's shortest and longest option. Returns how many options need each."""
    cdef index_t[::1] uses = np.zeros(filler.shop.n_resources, np.int32)
    cdef index_t option, resource
    cdef int need
    filler.shortest, filler.longest = np.full(len(uses), INT64_MAX, np.int64), np.zeros(len(uses), np.int64)
    for option in range(<index_t>filler.shop.needs.shape[0]):
        for need in range(count_people_and_machines(filler.shop, option)):
            resource = filler.shop.needs[option, need]
            uses[resource] += 1
            filler.shortest[resource] = min(filler.shortest[resource], max(filler.shop.duration[option], 1))
            filler.longest[resource] = max(filler.longest[resource], filler.shop.duration[option])
    return np.asarray(uses)
