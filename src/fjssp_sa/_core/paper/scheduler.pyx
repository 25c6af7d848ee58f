"""The paper's turn-ordered schedule, with partial (S-Partial) and total (S-Total) rescheduling.

A move is staged, then timed by `reschedule`, and only then, if it is wanted, made current by `commit`.
"""

cimport cython

from fjssp_sa._core.common.appending cimport append, append_linked, empty_front
from fjssp_sa._core.common.arcs cimport job_arrival
from fjssp_sa._core.common.calendar cimport clear_until
from fjssp_sa._core.common.kinds cimport Constrained, Linked, Plain
from fjssp_sa._core.common.lineups cimport keep_lineups
from fjssp_sa._core.common.setups cimport add_setups
from fjssp_sa._core.common.types cimport NONE, Span
from fjssp_sa._core.common.views cimport copy

import numpy as np

from fjssp_sa._core.common.shop import FRONT


@cython.final
cdef class Scheduler:
    def __init__(self, FlatShop shop not None):
        size = shop.n_operations
        self.shop = shop
        self.order, self.turn, self.option, self.machine, self.machine_predecessor, self.staged = np.zeros(
            (6, size), np.int32
        )
        self.operator_predecessor = np.full(size * shop.linked, size, np.int32)
        self.duration, self.start, self.trial_start = np.zeros((3, size), np.int64)
        self.end = np.concatenate((np.zeros(size, np.int64), shop.release))
        self.trial_end = np.array(self.end)
        self.delayed = np.zeros(size + max(shop.n_jobs, shop.n_machines), np.int8)

        self.stride = max(16, 2 * shop.n_resources)
        self.fronts = np.zeros(shop.n_resources, FRONT)
        self.checkpoints = np.zeros((size // self.stride + 1) * shop.n_resources, FRONT)
        cdef index_t resource
        for resource in range(shop.n_resources):
            self.checkpoints[resource] = empty_front(shop, resource)

    def load(self, const index_t[::1] order not None, const index_t[::1] option not None):
        """Make current the schedule that takes the operations in this order, which must respect their arcs."""
        cdef index_t op
        with nogil:
            for op in range(self.shop.n_operations):
                self.staged[op] = order[op]
                self.assign(op, option[op])
            self.first, self.last, self.n_reassigned = 0, self.shop.n_operations - 1, 0
            self.reschedule(True)
            self.commit()
            copy(self.staged, 0, self.order, 0, self.shop.n_operations)  # a move that changes nothing

    def state(self):
        """Copies of the order, and of each operation's option, start and end."""
        end = np.array(self.end[:self.shop.n_operations])
        return np.array(self.order), np.array(self.option), np.array(self.start), end

    cdef inline void assign(self, index_t op, index_t option) noexcept nogil:
        self.option[op] = option
        self.machine[op] = self.shop.machine[option]
        self.duration[op] = self.shop.duration[option]

    cdef inline void toggle_options(self) noexcept nogil:
        """Put the staged options in force, or on a second call take them back."""
        cdef int i
        cdef index_t option
        for i in range(self.n_reassigned):
            option = self.staged_option[i]
            self.staged_option[i] = self.option[self.reassigned[i]]
            self.assign(self.reassigned[i], option)

    cdef void stage_shift(self, index_t op, index_t target) noexcept nogil:
        """Stage sending an operation to a turn, along with any that it follows or precedes and would overtake."""
        cdef index_t origin = self.turn[op], job = self.shop.job[op]
        cdef index_t step = 1 if target <= origin else -1
        cdef index_t leader = op, neighbor, other, turn, slot = target
        self.first, self.last, self.n_reassigned = min(origin, target), max(origin, target), 0
        if self.shop.linked:
            self.delayed[op] = True
            self.stage_marked(target, origin)
            return

        # A job's operations have consecutive numbers, so those that come along are leader, leader + step, ... op.
        while True:
            neighbor = self.shop.job_predecessor[leader] if step == 1 else self.shop.job_successor[leader]
            if neighbor >= self.shop.n_operations or not self.first <= self.turn[neighbor] <= self.last:
                break
            leader = neighbor
        if leader == op:
            self.staged[target] = op
            if target < origin:
                copy(self.staged, target + 1, self.order, target, origin - target)
            elif origin < target:
                copy(self.staged, origin, self.order, origin + 1, target - origin)
            return
        while leader != op + step:
            self.staged[slot] = leader
            slot += step
            leader += step
        turn = target
        while turn != origin:
            other = self.order[turn]
            if self.shop.job[other] != job:
                self.staged[slot] = other
                slot += step
            turn += step

    cdef void stage_block(self, index_t op, index_t count, index_t target) noexcept nogil:
        """Stage sending an operation and those before it on its machine, so many in all, to an earlier turn.

        Their predecessors that they would overtake come along.
        """
        self.first, self.last, self.n_reassigned = target, self.turn[op], 0
        while count > 0 and op < self.shop.n_operations and self.turn[op] >= target:
            self.delayed[op] = True
            op, count = self.machine_predecessor[op], count - 1
        self.stage_marked(target, self.last)

    cdef void stage_marked(self, index_t target, index_t origin) noexcept nogil:
        """Gather the operations marked in `delayed` at the target, with all that must come too."""
        cdef bint ahead = target <= origin
        cdef const index_t* first_arc = &self.shop.arcs.first_in[0] if ahead else &self.shop.arcs.first_out[0]
        cdef const index_t* neighbor = &self.shop.arcs.source[0] if ahead else &self.shop.arcs.target[0]
        cdef index_t step = -1 if ahead else 1, count = self.last - self.first + 1, slot = origin, i, op, other, arc
        for i in range(count):
            op = self.order[origin + step * i]
            if not self.delayed[op]:
                self.staged[slot] = op
                slot += step
                continue
            for arc in range(first_arc[op], first_arc[op + 1]):
                other = neighbor[arc]
                if other < self.shop.n_operations and self.first <= self.turn[other] <= self.last:
                    self.delayed[other] = True
        for i in range(count):
            op = self.order[origin + step * i]
            if self.delayed[op]:
                self.delayed[op] = False
                self.staged[slot] = op
                slot += step

    cdef void stage_option(self, index_t op, index_t option) noexcept nogil:
        """Add to a staged shift that an operation takes another option. Two different operations may."""
        assert self.n_reassigned < 2
        self.reassigned[self.n_reassigned], self.staged_option[self.n_reassigned] = op, option
        self.n_reassigned += 1
        while self.first > self.turn[op]:
            self.first -= 1
            self.staged[self.first] = self.order[self.first]

    cdef bint stage_swap(self, index_t op) noexcept nogil:
        """Stage swapping an operation with its machine predecessor. False if that would close a cycle."""
        cdef index_t before = self.machine_predecessor[op], turn, other, slot
        cdef bint possible
        self.first, self.last, self.n_reassigned = self.turn[before], self.turn[op], 0

        # The predecessor goes behind the operation, and so does whatever between the two waits for it.
        self.delayed[before] = True
        slot = self.first
        for turn in range(self.first + 1, self.last):
            other = self.order[turn]
            if self.delayed[self.shop.job_predecessor[other]] or self.delayed[self.machine_predecessor[other]]:
                self.delayed[other] = True
            else:
                self.staged[slot] = other
                slot += 1
        possible = not self.delayed[self.shop.job_predecessor[op]]
        self.staged[slot] = op
        turn = self.first
        while slot < self.last:
            other = self.order[turn]
            if self.delayed[other]:
                self.delayed[other] = False
                slot += 1
                self.staged[slot] = other
            turn += 1
        return possible

    cdef inline void restore_fronts(self, index_t turn) noexcept nogil:
        """Set the fronts to what they are before a turn of the current schedule."""
        cdef index_t block = turn // self.stride, n_resources = self.shop.n_resources, earlier, op
        copy(self.fronts, 0, self.checkpoints, block * n_resources, n_resources)
        for earlier in range(block * self.stride, turn):
            op = self.order[earlier]
            self.fronts[self.machine[op]].free = self.end[op]
            self.fronts[self.machine[op]].last = op
        for earlier in range(block * self.stride, turn if n_resources > self.shop.n_machines else 0):
            self.occupy_operator(self.order[earlier])

    cdef inline void occupy_operator(self, index_t op) noexcept nogil:
        cdef index_t person = self.shop.crews.person[self.option[op]]
        self.operator_predecessor[op] = self.shop.n_operations if person == NONE else self.fronts[person].last
        if person != NONE:
            self.fronts[person].free, self.fronts[person].last = self.end[op], op

    cdef inline void place(self, Kind* kind, const index_t[::1] ops, index_t first, index_t stop) noexcept nogil:
        """Give each operation in turn its earliest time. This one loop is both S-Partial and S-Total."""
        cdef index_t i, op, machine
        cdef tick_t job_ready
        cdef Span span
        for i in range(first, stop):
            op = ops[i]
            if Kind is Linked:
                job_ready = job_arrival(self.shop, op, self.option[op], &self.trial_end[0], &self.machine[0])
                span = append_linked(self.shop, &self.fronts[0], op, self.option[op], job_ready)
            else:
                job_ready, machine = self.trial_end[self.shop.job_predecessor[op]], self.machine[op]
                span = append(kind, self.shop, &self.fronts[machine], op, machine, self.duration[op], job_ready)
            self.trial_end[op] = span.end
            if Kind is not Plain:
                self.trial_start[op] = span.start

    cdef inline void place_turns(self, Kind* kind, index_t begin) noexcept nogil:
        """Place the staged order from a turn on: the turns before the staged ones, those, and the rest."""
        self.place(kind, self.order, begin, self.first)
        self.place(kind, self.staged, self.first, self.last + 1)
        self.place(kind, self.order, self.last + 1, self.shop.n_operations)

    cdef tick_t reschedule(self, bint total) noexcept nogil:
        """Time the staged move, from its first changed turn or from turn 0, and return its makespan."""
        cdef index_t begin = 0 if total else self.first, machine, turn
        for turn in range(self.retimed, begin):
            self.trial_end[self.order[turn]] = self.end[self.order[turn]]
        self.retimed = begin
        self.restore_fronts(begin)

        self.toggle_options()
        if self.shop.linked:
            self.place_turns(<Linked*>NULL, begin)
        elif self.shop.constrained:
            self.place_turns(<Constrained*>NULL, begin)
        else:
            self.place_turns(<Plain*>NULL, begin)
        self.toggle_options()

        cdef tick_t makespan = 0
        for machine in range(self.shop.n_machines):
            makespan = max(makespan, self.fronts[machine].free)
        self.trial_makespan = makespan
        return makespan

    cdef tick_t trial_setups(self, index_t* last) noexcept nogil:
        """Their total time under the staged move. `last` is scratch, with an entry per machine."""
        cdef index_t size = self.shop.n_operations, machine
        cdef const index_t* order = &self.order[0]
        cdef const index_t* option = &self.option[0]
        cdef tick_t total = 0
        for machine in range(self.shop.n_machines):
            last[machine] = size + machine
        self.toggle_options()
        add_setups(self.shop, order, self.first, option, last, &total)
        add_setups(self.shop, &self.staged[self.first], self.last + 1 - self.first, option, last, &total)
        add_setups(self.shop, order + self.last + 1, size - self.last - 1, option, last, &total)
        self.toggle_options()
        return total

    cdef bint trial_keeps_lineups(self, index_t* last) noexcept nogil:
        """Whether the staged move leaves all that are pinned to a position there. `last` is scratch, as above."""
        cdef index_t size = self.shop.n_operations, machine
        cdef const index_t* order = &self.order[0]
        cdef const index_t* option = &self.option[0]
        for machine in range(self.shop.n_machines):
            last[machine] = size + machine
        self.toggle_options()
        cdef bint keeps = (
            keep_lineups(self.shop, order, self.first, option, last)
            and keep_lineups(self.shop, &self.staged[self.first], self.last + 1 - self.first, option, last)
            and keep_lineups(self.shop, order + self.last + 1, size - self.last - 1, option, last)
        )
        self.toggle_options()
        return keeps

    cdef void commit(self) noexcept nogil:
        """Make the move that was last timed current."""
        copy(self.order, self.first, self.staged, self.first, self.last - self.first + 1)
        self.toggle_options()
        self.makespan, self.retimed = self.trial_makespan, self.shop.n_operations
        self.index_turns(self.sort_turns())

    cdef index_t sort_turns(self) noexcept nogil:
        """Take over the trial's times and restore the order by start. Returns the first turn that changed.

        Insertion suits an order that is nearly right, and being stable it keeps ties in topological order.
        """
        cdef index_t turn, slot, op, lowest = self.first
        cdef Py_ssize_t patience = 64 * <Py_ssize_t>self.shop.n_operations
        cdef tick_t start, latest = self.start[self.order[self.first - 1]] if self.first else 0
        cdef bint constrained = self.shop.constrained
        for turn in range(self.first, self.shop.n_operations):
            op = self.order[turn]
            start = self.trial_start[op] if constrained else self.trial_end[op] - self.duration[op]
            self.start[op], self.end[op] = start, self.trial_end[op]
            if start >= latest or patience <= 0:
                latest = start
                continue
            slot = turn
            while slot > 0 and self.start[self.order[slot - 1]] > start:
                self.order[slot] = self.order[slot - 1]
                slot -= 1
            self.order[slot] = op
            patience -= turn - slot
            lowest = min(lowest, slot)
        if patience > 0:
            return lowest
        with gil:  # far from sorted, as a loaded order may be, where insertion would take quadratic time
            order = np.asarray(self.order)
            order[:] = order[np.argsort(np.asarray(self.start)[order], kind="stable")]
        return 0

    cdef void index_turns(self, index_t first) noexcept nogil:
        """Bring turns, predecessors on resources and checkpoints up to date from a turn on."""
        cdef index_t size = self.shop.n_operations, n_resources = self.shop.n_resources
        cdef index_t block = first // self.stride, turn, op, stop
        cdef bint constrained = self.shop.constrained
        cdef Front* front
        self.restore_fronts(first)
        while first < size:
            block += 1
            stop = min(block * self.stride, size)
            for turn in range(first, stop):
                op = self.order[turn]
                front = &self.fronts[self.machine[op]]
                self.turn[op] = turn
                self.machine_predecessor[op] = front.last
                front.last, front.free = op, self.end[op]
                if constrained and front.free > front.clear_until:
                    front.clear_until = clear_until(self.shop.calendar, self.machine[op], front.free)
            for turn in range(first, stop if n_resources > self.shop.n_machines else 0):
                self.occupy_operator(self.order[turn])
            if stop < size:
                copy(self.checkpoints, block * n_resources, self.fronts, 0, n_resources)
            first = stop
