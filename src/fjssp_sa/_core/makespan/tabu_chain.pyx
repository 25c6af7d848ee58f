"""Tabu search on one critical path, for the makespan of a plain shop.

A move sends an operation of a critical block to one of its ends (N6, by Balas and Vazacopoulos), or to another
machine, alone or in exchange for an operation there. Its estimate is the longest path through the operations that it
reorders, by the ends and tails from before it, and a fee for any machine time that it adds.
"""

cimport cython
from libc.stdint cimport INT64_MAX, uint64_t

from fjssp_sa._core.common.cost cimport makespan_only
from fjssp_sa._core.common.graph cimport Side, before, by_job, by_machine, fits_place, holding_up, retime
from fjssp_sa._core.common.rng cimport next_bits
from fjssp_sa._core.common.shop cimport FlatShop, option_on
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.makespan.tabu_search cimport (
    Candidate, TabuSearch, begin_step, consider, first_place, has_move, make_move,
)

import numpy as np

cdef enum:
    TENURE_RANGE = 8
    RETIMED_PER_MOVE = 16  # operations, which take as long to measure again as a move does to score

cdef double FEE = 0.3  # of a tick of machine time, in ticks of the makespan


# Operations that run one after another on a machine. Their paths are summed up so that one more takes constant time.
cdef struct Stretch:
    tick_t duration
    tick_t entering  # the longest path that enters along a job and runs to the stretch's end
    tick_t leaving  # that runs from its beginning and leaves along a job
    tick_t crossing  # that enters and leaves along jobs


cdef inline Stretch stretch_of(Side behind, Side ahead, index_t op) noexcept nogil:
    cdef tick_t duration = behind.duration[op], head = by_job(behind, op), tail = by_job(ahead, op)
    return Stretch(duration, head + duration, duration + tail, head + duration + tail)


cdef inline Stretch joined(Stretch first, Stretch second) noexcept nogil:
    return Stretch(
        first.duration + second.duration,
        max(first.entering + second.duration, second.entering),
        max(first.leaving, first.duration + second.leaving),
        max(first.crossing, second.crossing, first.entering + second.leaving),
    )


cdef inline tick_t longest_path(tick_t head, Stretch stretch, tick_t tail) noexcept nogil:
    """Through the stretch, given the head and the tail along its machine."""
    return max(max(head + stretch.duration, stretch.entering) + tail, head + stretch.leaving, stretch.crossing)


cdef inline bint may_pass(Side behind, Side ahead, index_t op, index_t other, index_t size) noexcept nogil:
    """Whether the operation can go beyond another for certain: no path leads there from its job's next one."""
    cdef index_t following = ahead.link[op].by_job
    if following >= size:
        return True
    return following != other and (
        ahead.length[other] > before(ahead, following) or before(behind, other) < behind.length[following]
    )


@cython.final
cdef class TabuChain(TabuSearch):
    cdef readonly tick_t makespan
    cdef index_t[::1] path  # critical, from the last operation to the first
    cdef index_t[::1] block_stop  # by block, where it ends in the path
    cdef index_t n_blocks

    def __init__(self, FlatShop shop not None, uint64_t seed):
        TabuSearch.__init__(self, shop, seed, TENURE_RANGE)
        self.path, self.block_stop = np.zeros((2, shop.n_operations), np.int32)

    def load(self, const index_t[::1] order not None, const index_t[::1] option not None):
        with nogil:
            self.restart(order, option)
            self.best_cost.makespan = INT64_MAX
            self.trace_path()

    def state(self):
        """For tests: the current order and options, and the estimate of the last move."""
        return np.array(self.graph.order), np.array(self.graph.option), self.chosen.estimate

    cdef void step(self) noexcept nogil:
        cdef index_t first = 0, block, i
        begin_step(self)
        for block in range(self.n_blocks):
            self.try_block(first, self.block_stop[block] - 1, block == self.n_blocks - 1)
            first = self.block_stop[block]
        for i in range(first if self.shop.machine.shape[0] > self.shop.n_operations else 0):
            self.try_machines(self.path[i])
        if has_move(self):
            retime(self.graph, make_move(self))
            self.credit -= 1 + self.shop.n_operations // RETIMED_PER_MOVE
        else:  # nothing can shorten this path
            self.credit = 0
        self.trace_path()

    cdef void trace_path(self) noexcept nogil:
        """Find the makespan, and follow a critical path back from there. Chance breaks all ties."""
        cdef Side past = self.graph.past
        cdef uint64_t bits = next_bits(&self.rng)
        cdef index_t op = past.link[self.graph.first_machine].by_machine, length = 0, blocks = 0, machine, previous
        for machine in range(1, self.shop.n_machines):
            previous = past.link[self.graph.first_machine + machine].by_machine
            if past.length[previous] + <tick_t>((bits >> (machine & 63)) & 1) > past.length[op]:
                op = previous
        self.makespan = past.length[op]
        while op < self.graph.size:
            previous = holding_up(past, op, (bits >> (63 - (length & 63))) & 1)
            self.path[length] = op
            length += 1
            self.block_stop[blocks] = length
            blocks += (previous == past.link[op].by_job) | (previous >= self.graph.size)
            op = previous
        self.n_blocks = blocks
        if self.makespan < self.best_cost.makespan:
            self.keep_plan()
            self.best_cost, self.aspiration = makespan_only(self.makespan), self.makespan

    # Scoring

    cdef inline void try_block(self, index_t latest, index_t earliest, bint begins_path) noexcept nogil:
        """Nothing is gained at an end of the block that is an end of time, unless a release holds the machine up."""
        if latest == earliest:
            return
        cdef Side past = self.graph.past, future = self.graph.future
        cdef index_t first = self.path[earliest]
        if latest > 0:
            self.try_passing(past, future, latest, earliest, 1)
            if earliest == latest + 1:  # the one swap has been tried
                return
        if not begins_path or by_job(past, first) > by_machine(past, first):
            self.try_passing(future, past, earliest, latest, -1)

    cdef inline void try_passing(self, Side behind, Side ahead, index_t edge, index_t far, index_t step) noexcept nogil:
        """Try each operation of a block just beyond the one at its edge."""
        cdef index_t outermost = self.path[edge], i = edge, op
        cdef tick_t tail = by_machine(ahead, outermost), length
        cdef Stretch passed = stretch_of(behind, ahead, outermost), alone
        while i != far:
            i += step
            op = self.path[i]
            alone = stretch_of(behind, ahead, op)
            if may_pass(behind, ahead, op, outermost, self.graph.size):
                length = longest_path(by_machine(behind, op), joined(passed, alone), tail)
                consider(self, Candidate(length, op, outermost, NONE, step > 0, NONE))
            passed = joined(alone, passed)
        self.credit -= (far - edge) * step

    cdef inline void try_machines(self, index_t op) noexcept nogil:
        """Try the best place on each other machine (after Mastrolilli and Gambardella), short options first."""
        cdef tick_t head = by_job(self.graph.past, op), tail = by_job(self.graph.future, op)
        cdef index_t k, option
        if self.graph.past.length[op] == head:  # it takes no time, so times cannot rule out a cycle
            return
        for k in range(self.shop.first_option[op], self.shop.first_option[op + 1]):
            option = self.shop.by_duration[k]
            if head + self.shop.duration[option] + tail + self.fee(op, option) > self.chosen.estimate:
                return
            if option != self.graph.option[op]:
                self.try_places(op, option, head, tail)
                self.credit -= 1

    cdef inline void try_places(self, index_t op, index_t option, tick_t head, tick_t tail) noexcept nogil:
        """Between the last operation that ends by the head and the first with no longer a tail, no cycle can close."""
        cdef Side past = self.graph.past, future = self.graph.future
        cdef index_t place = first_place(self, option, head), best = place, following
        cdef tick_t least = INT64_MAX, around
        while True:
            following = future.link[place].by_machine
            around = max(head, past.length[place]) + max(tail, future.length[following])
            if around < least:
                least, best = around, place
            self.try_exchange(op, option, place, head, tail)
            if future.length[following] <= tail:
                break
            place = following
        self.try_exchange(op, option, following, head, tail)
        least += self.shop.duration[option]
        consider(self, Candidate(least + self.fee(op, option), op, best, option, False, NONE))

    cdef inline void try_exchange(
        self, index_t op, index_t option, index_t rival, tick_t head, tick_t tail
    ) noexcept nogil:
        """Where all machines are full, work can only go to one that gives some back."""
        cdef Side past = self.graph.past, future = self.graph.future
        if rival >= self.graph.size:
            return
        cdef tick_t length = max(head, by_machine(past, rival)) + max(tail, by_machine(future, rival))
        length += self.shop.duration[option]
        if length >= self.chosen.estimate or self.shop.job[rival] == self.shop.job[op]:
            return
        cdef index_t exchanged = option_on(self.shop, rival, self.graph.machine[op])
        if exchanged == NONE:
            return
        head, tail = max(by_job(past, rival), by_machine(past, op)), max(by_job(future, rival), by_machine(future, op))
        length = max(length, head + self.shop.duration[exchanged] + tail)
        cdef double estimate = length + self.fee(op, option) + self.fee(rival, exchanged)
        if estimate < self.chosen.estimate and fits_place(self.graph, op, rival) and fits_place(self.graph, rival, op):
            consider(self, Candidate(estimate, op, rival, option, False, exchanged))

    cdef inline double fee(self, index_t op, index_t option) noexcept nogil:
        """For the machine time that an option adds, which other paths will lack. Saving some earns as much."""
        return FEE * (self.shop.duration[option] - self.graph.past.duration[op])
