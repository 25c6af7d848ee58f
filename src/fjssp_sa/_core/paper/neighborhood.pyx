"""The paper's neighborhood: its candidates, its two moves, and three scorers that agree on every move."""

cimport cython

from fjssp_sa._core.common.graph cimport before, by_job, by_machine, makespan_of, move_locally
from fjssp_sa._core.common.rng cimport below
from fjssp_sa._core.common.setups cimport setup_time
from fjssp_sa._core.common.types cimport NONE
from fjssp_sa._core.common.views cimport copy
from fjssp_sa._core.paper.incremental cimport place_for, through_swap, through_transfer

import numpy as np

cdef enum:
    BLIND_DRAWS = 32  # tries at hitting a candidate by chance, before they are counted


@cython.final
cdef class Evaluator:
    def __init__(self, FlatShop shop not None, bint incremental=False, bint graph_only=False):
        """Among operations that take no time only the turns tell the order, so S-Partial stands in for the graph."""
        self.shop, self.schedule = shop, Scheduler(shop)
        self.machine_workload = np.zeros(shop.n_machines, np.int64)
        self.graph = Graph(shop) if incremental and np.min(shop.duration) > 0 else None
        self.graph_only = graph_only and self.graph is not None
        self.order = self.graph.order if self.graph_only else self.schedule.order
        self.option = self.graph.option if self.graph_only else self.schedule.option
        self.stride = shop.n_jobs + shop.n_machines
        self.arcs = np.zeros(self.stride, np.int64)
        self.saved_arcs = np.zeros(shop.n_operations + 2 * self.stride, np.int64)

    def load(self, order, option):
        cdef index_t op
        self.schedule.load(order, option)
        self.makespan, self.stale = self.schedule.makespan, True
        if self.graph is not None:
            self.graph.load(self.schedule.order, self.schedule.option)
        self.machine_workload[:] = 0
        for op in range(self.shop.n_operations):
            self.machine_workload[self.schedule.machine[op]] += self.schedule.duration[op]

    def candidates(self):
        """The paper's restrict_list, in turn order."""
        cdef index_t op
        return [op for op in self.schedule.order if self.is_candidate(op)]

    def allows(self, index_t op, index_t option):
        """Whether this is a move. A candidate's swap can close a cycle through operations that take no time."""
        return self.is_candidate(op) and (option != self.schedule.option[op] or self.schedule.stage_swap(op))

    def score_move(self, index_t op, index_t option, Scorer scorer):
        return self.score(self.make_move(op, option), scorer, 0)

    def apply_move(self, index_t op, index_t option, Scorer scorer):
        cdef Move move = self.make_move(op, option)
        self.score(move, scorer, 0)
        self.apply(move)

    cdef inline bint is_candidate(self, index_t op) noexcept nogil:
        """Whether the operation follows another job's operation on its machine with no slack."""
        cdef index_t other
        if self.graph_only:
            other = self.graph.past.link[op].by_machine
            if other >= self.shop.n_operations or self.shop.job[other] == self.shop.job[op]:
                return False
            return self.graph.past.length[other] == before(self.graph.past, op)
        other = self.schedule.machine_predecessor[op]
        if other >= self.shop.n_operations or self.shop.job[other] == self.shop.job[op]:
            return False
        cdef tick_t setup = setup_time(self.shop, self.schedule.machine[op], other, op)
        return self.schedule.end[other] + setup == self.schedule.start[op]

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
        cdef index_t option, best = self.option[op]
        cdef tick_t load, least = self.machine_workload[self.shop.machine[best]]
        for option in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
            load = self.machine_workload[self.shop.machine[option]] + self.shop.duration[option]
            if load < least:
                best, least = option, load
        return best

    cdef Move make_move(self, index_t op, index_t option) noexcept nogil:
        cdef Move move = Move(op, option, 0, NONE if self.graph is None else place_for(self.graph, op, option))
        if self.graph_only:
            return move
        if option == self.option[op]:
            move.turn = self.schedule.turn[self.schedule.machine_predecessor[op]]
            return move
        # The first turn after the job predecessor's that starts no earlier than the predecessor ends.
        cdef index_t previous = self.shop.job_predecessor[op]
        move.turn = self.schedule.turn[previous] + 1 if previous < self.shop.n_operations else 0
        while self.schedule.start[self.schedule.order[move.turn]] < self.schedule.end[previous]:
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

    cdef tick_t score(self, Move move, Scorer scorer, tick_t floor) noexcept nogil:
        """The makespan after the move, or NONE if it closes a cycle. One below the floor may be given as the floor."""
        if scorer != INCREMENTAL or self.graph is None:
            return self.reschedule(move, scorer == TOTAL)
        self.timed = False
        return self.score_incrementally(move, floor)

    cdef void apply(self, Move move) noexcept nogil:
        """Apply the move that was scored last."""
        cdef index_t old = self.option[move.op]
        self.machine_workload[self.shop.machine[old]] -= self.shop.duration[old]
        self.machine_workload[self.shop.machine[move.option]] += self.shop.duration[move.option]
        if self.graph is not None:
            move_locally(self.graph, move.op, move.option, move.place)
            self.stale = True
        if self.graph_only:
            self.makespan = makespan_of(self.graph)
            return
        if not self.timed:
            self.reschedule(move, False)
        self.schedule.commit()
        self.makespan = self.schedule.makespan

    cdef tick_t reschedule(self, Move move, bint total) noexcept nogil:
        if move.option != self.schedule.option[move.op]:
            self.schedule.stage_shift(move.op, move.turn)
            self.schedule.stage_option(move.op, move.option)
        elif not self.schedule.stage_swap(move.op):
            return NONE
        self.timed = True
        self.turns_visited += self.shop.n_operations - (0 if total else move.turn)
        return self.schedule.reschedule(total)

    cdef inline tick_t score_incrementally(self, Move move, tick_t floor) noexcept nogil:
        cdef index_t op = move.op
        cdef bint is_swap = move.option == self.option[op]
        # Paths through the operation alone survive a swap, so only its predecessor needs avoiding.
        cdef index_t avoided = self.graph.past.link[op].by_machine if is_swap else op
        if before(self.graph.past, avoided) + self.graph.future.length[avoided] < self.makespan:
            floor = self.makespan
        if is_swap:
            floor = max(floor, through_swap(self.graph, op))
        else:
            floor = through_transfer(self.graph, op, move.option, move.place, floor, &self.turns_visited)
        self.turns_visited += 2
        return floor if floor >= self.makespan else max(floor, self.longest_without(avoided))

    cdef void refresh_arcs(self) noexcept nogil:
        if not self.stale or self.graph is None:
            return
        cdef index_t size = self.shop.n_operations, block, rank, i
        for i in range(self.shop.n_jobs):
            self.arcs[i] = self.graph.past.length[self.shop.first_operation[i + 1] - 1]
        for i in range(self.shop.n_jobs, self.stride):
            self.arcs[i] = 0
        for block in range((size - 1) // self.stride, -1, -1):
            copy(self.saved_arcs, (block + 1) * self.stride, self.arcs, 0, self.stride)
            for rank in range(min((block + 1) * self.stride, size) - 1, block * self.stride - 1, -1):
                self.note_arcs(self.graph.order[rank])
        self.stale = False

    cdef inline void note_arcs(self, index_t op) noexcept nogil:
        """Step back over an operation: its job and its machine are now crossed on the arcs into it."""
        cdef tick_t tail = self.graph.future.length[op]
        self.arcs[self.shop.job[op]] = by_job(self.graph.past, op) + tail
        self.arcs[self.shop.n_jobs + self.graph.machine[op]] = by_machine(self.graph.past, op) + tail

    cdef tick_t longest_without(self, index_t op) noexcept nogil:
        """The longest path that avoids an operation. It passes the operation's rank on one job or one machine."""
        cdef index_t rank = self.graph.rank[op], block = rank // self.stride + 1, i
        self.refresh_arcs()
        copy(self.arcs, 0, self.saved_arcs, block * self.stride, self.stride)
        for i in range(min(block * self.stride, self.shop.n_operations) - 1, rank, -1):
            self.note_arcs(self.graph.order[i])
        # On its own job and machine, what follows it is reached through it, or from its machine predecessor.
        self.arcs[self.shop.job[op]] = 0
        i = self.shop.n_jobs + self.graph.machine[op]
        self.arcs[i] = by_machine(self.graph.past, op) + by_machine(self.graph.future, op)
        cdef tick_t longest = 0
        for i in range(self.stride):
            longest = max(longest, self.arcs[i])
        self.turns_visited += self.stride
        return longest
