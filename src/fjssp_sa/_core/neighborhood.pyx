"""The paper's neighborhood: its candidates, its two moves, and three scorers that agree on every move."""

cimport cython

from fjssp_sa._core.rng cimport below
from fjssp_sa._core.shop cimport setup_time
from fjssp_sa._core.types cimport NONE
from fjssp_sa._core.views cimport copy

import numpy as np

cdef enum:
    BLIND_DRAWS = 32  # tries at hitting a candidate by chance, before they are counted


@cython.final
cdef class Evaluator:
    def __init__(self, FlatShop shop not None):
        self.shop = shop
        self.schedule = Scheduler(shop)
        self.machine_load = np.zeros(shop.n_machines, np.int64)
        self.tail, self.trial_tail = np.zeros((2, shop.n_operations + max(shop.n_jobs, shop.n_machines)), np.int64)
        self.machine_successor = np.zeros(shop.n_operations + shop.n_machines, np.int32)
        self.stride = shop.n_jobs + shop.n_machines
        self.arcs = np.zeros(self.stride, np.int64)
        self.saved_arcs = np.zeros(shop.n_operations + 2 * self.stride, np.int64)

    def load(self, order, option):
        cdef index_t op
        self.schedule.load(order, option)
        self.stale = True
        self.machine_load[:] = 0
        for op in range(self.shop.n_operations):
            self.machine_load[self.schedule.machine[op]] += self.schedule.duration[op]

    def candidates(self):
        """The paper's restrict_list, in turn order."""
        cdef index_t op
        return [op for op in self.schedule.order if self.is_candidate(op)]

    def allows(self, index_t op, index_t option):
        """Whether this is a move. A candidate's swap can close a cycle through operations that take no time."""
        return self.is_candidate(op) and (option != self.schedule.option[op] or self.schedule.stage_swap(op))

    def score_move(self, index_t op, index_t option, Scorer scorer):
        return self.score(self.make_move(op, option), scorer)

    def apply_move(self, index_t op, index_t option, Scorer scorer):
        cdef Move move = self.make_move(op, option)
        self.score(move, scorer)
        self.apply(move)

    cdef inline bint is_candidate(self, index_t op) noexcept nogil:
        """Whether the operation follows another job's operation on its machine with no slack."""
        cdef index_t before = self.schedule.machine_predecessor[op]
        if before >= self.shop.n_operations or self.shop.job[before] == self.shop.job[op]:
            return False
        cdef tick_t setup = setup_time(self.shop, self.schedule.machine[op], before, op)
        return self.schedule.end[before] + setup == self.schedule.start[op]

    cdef index_t draw_candidate(self, uint64_t* rng) noexcept nogil:
        """A uniform candidate, or NONE. Drawing until one is hit saves rebuilding the list after each move."""
        cdef index_t op, _, count = 0, chosen = NONE
        for _ in range(BLIND_DRAWS):
            op = below(rng, self.shop.n_operations)
            if self.is_candidate(op):
                return op
        for op in range(self.shop.n_operations):
            if self.is_candidate(op):
                count += 1
                if below(rng, count) == 0:
                    chosen = op
        return chosen

    cdef index_t least_loaded(self, index_t op) noexcept nogil:
        """The option whose machine would have the least load with the operation on it."""
        cdef index_t option, best = self.schedule.option[op]
        cdef tick_t load, least = self.machine_load[self.schedule.machine[op]]
        for option in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
            load = self.machine_load[self.shop.machine[option]] + self.shop.duration[option]
            if load < least:
                best, least = option, load
        return best

    cdef Move make_move(self, index_t op, index_t option) noexcept nogil:
        cdef Move move
        move.op, move.option = op, option
        if option == self.schedule.option[op]:
            move.turn = self.schedule.turn[self.schedule.machine_predecessor[op]]
            return move
        # The first turn after the job predecessor's that starts no earlier than the predecessor ends.
        cdef index_t before = self.shop.job_predecessor[op]
        move.turn = self.schedule.turn[before] + 1 if before < self.shop.n_operations else 0
        while self.schedule.start[self.schedule.order[move.turn]] < self.schedule.end[before]:
            move.turn += 1
        return move

    cdef bint draw(self, uint64_t* rng, bint balance, Move* move) noexcept nogil:
        """Draw a move. False if there is no candidate."""
        cdef index_t op = self.draw_candidate(rng), first, option
        if op == NONE:
            return False
        first = self.shop.first_option[op]
        option = self.least_loaded(op) if balance else first + below(rng, self.shop.first_option[op + 1] - first)
        move[0] = self.make_move(op, option)
        return True

    cdef tick_t score(self, Move move, Scorer scorer) noexcept nogil:
        """The makespan after the move, or NONE if it closes a cycle. The schedule does not change."""
        if scorer != INCREMENTAL:
            return self.reschedule(move, scorer == TOTAL)
        if self.stale:
            self.refresh_tails()
        self.timed = False
        return self.score_swap(move) if move.option == self.schedule.option[move.op] else self.score_transfer(move)

    cdef void apply(self, Move move) noexcept nogil:
        """Apply the move that was scored last."""
        if not self.timed:
            self.reschedule(move, False)
        self.machine_load[self.schedule.machine[move.op]] -= self.schedule.duration[move.op]
        self.machine_load[self.shop.machine[move.option]] += self.shop.duration[move.option]
        self.schedule.commit()
        self.stale = True

    cdef tick_t reschedule(self, Move move, bint total) noexcept nogil:
        if move.option != self.schedule.option[move.op]:
            self.schedule.stage_shift(move.op, move.turn)
            self.schedule.stage_option(move.op, move.option)
        elif not self.schedule.stage_swap(move.op):
            return NONE
        self.timed = True
        self.turns_visited += self.shop.n_operations - (0 if total else move.turn)
        return self.schedule.reschedule(total)

    # The incremental scorer. The new makespan is the longer of two paths: the longest through the moved operation,
    # and the longest that avoids it. The second is the current makespan, unless the operation is critical.

    cdef void refresh_tails(self) noexcept nogil:
        cdef index_t size = self.shop.n_operations, block, turn, op, slot, i
        for slot in range(size, size + self.shop.n_machines):
            self.machine_successor[slot] = slot
        for i in range(self.shop.n_jobs):
            self.arcs[i] = self.schedule.end[self.shop.first_operation[i + 1] - 1]
        for i in range(self.shop.n_jobs, self.stride):
            self.arcs[i] = 0
        for block in range((size - 1) // self.stride, -1, -1):
            copy(self.saved_arcs, (block + 1) * self.stride, self.arcs, 0, self.stride)
            for turn in range(min((block + 1) * self.stride, size) - 1, block * self.stride - 1, -1):
                op = self.schedule.order[turn]
                slot = size + self.schedule.machine[op]
                self.machine_successor[op] = self.machine_successor[slot]
                self.machine_successor[slot] = op
                self.tail[op] = self.trial_tail[op] = self.schedule.duration[op] + max(
                    self.tail[self.shop.job_successor[op]], self.tail[self.machine_successor[op]]
                )
                self.note_arcs(op)
        self.stale = False

    cdef inline tick_t machine_ready(self, index_t op) noexcept nogil:
        cdef index_t before = self.schedule.machine_predecessor[op]
        return self.schedule.end[before] if before < self.shop.n_operations else 0

    cdef inline void note_arcs(self, index_t op) noexcept nogil:
        """Step back over a turn: its job and its machine are now crossed on the arcs into its operation."""
        self.arcs[self.shop.job[op]] = self.schedule.end[self.shop.job_predecessor[op]] + self.tail[op]
        self.arcs[self.shop.n_jobs + self.schedule.machine[op]] = self.machine_ready(op) + self.tail[op]

    cdef inline bint is_critical(self, index_t op) noexcept nogil:
        return self.schedule.start[op] + self.tail[op] == self.schedule.makespan

    cdef tick_t score_swap(self, Move move) noexcept nogil:
        cdef index_t op = move.op, before = self.schedule.machine_predecessor[op]
        cdef tick_t job_ready = self.schedule.end[self.shop.job_predecessor[op]]
        if job_ready == self.schedule.start[op] and self.shop.job_predecessor[op] < self.shop.n_operations:
            if self.schedule.duration[self.shop.job_predecessor[op]] == 0:  # the only way to close a cycle
                return self.reschedule(move, False)

        cdef tick_t op_end = max(job_ready, self.machine_ready(before)) + self.schedule.duration[op]
        cdef tick_t before_end = self.schedule.duration[before] + max(
            op_end, self.schedule.end[self.shop.job_predecessor[before]]
        )
        cdef tick_t through = max(
            op_end + self.tail[self.shop.job_successor[op]],
            before_end + max(self.tail[self.shop.job_successor[before]], self.tail[self.machine_successor[op]]),
        )
        self.turns_visited += 2
        # Paths through the operation alone survive the swap, so only its predecessor needs avoiding.
        return through if through >= self.schedule.makespan else max(through, self.makespan_without(before))

    cdef tick_t score_transfer(self, Move move) noexcept nogil:
        cdef index_t op = move.op, machine = self.shop.machine[move.option], turn = move.turn - 1, after
        cdef tick_t start = self.schedule.end[self.shop.job_predecessor[op]]
        while turn >= 0 and self.schedule.machine[self.schedule.order[turn]] != machine:
            turn -= 1
        self.turns_visited += move.turn - turn
        if turn >= 0:
            start = max(start, self.schedule.end[self.schedule.order[turn]])
        after = self.machine_successor[self.schedule.order[turn] if turn >= 0 else self.shop.n_operations + machine]

        cdef tick_t end = start + self.shop.duration[move.option]
        cdef tick_t longest = end + self.tail[self.shop.job_successor[op]]
        if not self.is_critical(op):
            longest = max(longest, self.schedule.makespan)
        # The new successor's tail may run through the operation's old place, and is then too long.
        if end + self.tail[after] > longest:
            longest = max(longest, end + self.tail_without(op, after))
        return max(longest, self.makespan_without(op)) if longest < self.schedule.makespan else longest

    cdef tick_t makespan_without(self, index_t op) noexcept nogil:
        """The longest path that avoids an operation. It passes the operation's turn on one job or one machine."""
        if not self.is_critical(op):
            return self.schedule.makespan
        cdef index_t turn = self.schedule.turn[op], block = turn // self.stride + 1, i
        copy(self.arcs, 0, self.saved_arcs, block * self.stride, self.stride)
        for i in range(min(block * self.stride, self.shop.n_operations) - 1, turn, -1):
            self.note_arcs(self.schedule.order[i])
        # On its own job and machine, what follows it is reached through it, or from its machine predecessor.
        self.arcs[self.shop.job[op]] = 0
        i = self.shop.n_jobs + self.schedule.machine[op]
        self.arcs[i] = self.machine_ready(op) + self.tail[self.machine_successor[op]]
        cdef tick_t longest = 0
        for i in range(self.stride):
            longest = max(longest, self.arcs[i])
        self.turns_visited += self.stride
        return longest

    cdef tick_t tail_without(self, index_t op, index_t wanted) noexcept nogil:
        """The tail of `wanted` once `op` has left its machine. Only the turns between the two can matter."""
        cdef index_t before = self.schedule.machine_predecessor[op], after = self.machine_successor[op], turn, other
        cdef index_t first = self.schedule.turn[wanted], last = self.schedule.turn[before]
        if self.schedule.end[wanted] > self.schedule.start[before]:  # no path leads from the one to the other
            return self.tail[wanted]
        self.trial_tail[op] = self.tail[after]  # so that its machine predecessor sees straight past it
        for turn in range(last, first - 1, -1):
            other = self.schedule.order[turn]
            self.trial_tail[other] = self.schedule.duration[other] + max(
                self.trial_tail[self.shop.job_successor[other]], self.trial_tail[self.machine_successor[other]]
            )
        cdef tick_t result = self.trial_tail[wanted]
        self.trial_tail[op] = self.tail[op]
        for turn in range(first, last + 1):
            other = self.schedule.order[turn]
            self.trial_tail[other] = self.tail[other]
        self.turns_visited += last - first + 1
        return result
