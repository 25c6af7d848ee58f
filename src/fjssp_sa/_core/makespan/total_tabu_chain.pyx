"""Tabu search for a sum over the jobs of a plain shop, such as the weighted tardiness.

A step follows the critical paths of two jobs that cost something, drawn at random. A move changes the first or the
last operation of a critical block on them, or sends an operation to another machine. All operations must take time,
since it is their times that rule out a cycle.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.cost cimport CostEvaluator, is_cheaper
from fjssp_sa._core.common.graph cimport Side, Segment, before, by_job, by_machine, holding_up
from fjssp_sa._core.common.rng cimport below, next_bits, uniform
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.makespan.job_tails cimport MOST_EXITS, Exits, JobTails
from fjssp_sa._core.makespan.tabu_search cimport (
    Candidate, TabuSearch, begin_step, consider, first_place, has_move, make_move,
)

import numpy as np

cdef enum:
    TENURE_RANGE = 12
    PATHS = 2  # in a step. With more, the search dwells on the same few moves
    LONGEST_BLOCK = MOST_EXITS - 2  # of a longer one, only the end is looked at
    PLACES = 2  # that are tried on another machine
    STEP_PROPOSALS = 6  # what a step counts as, and one more for so many tails:
    TAILS_PER_PROPOSAL = 256


@cython.final
cdef class TotalTabuChain(TabuSearch):
    cdef JobTails tails
    cdef int64_t[::1] followed  # by operation, the last step in which a path was followed back from it

    def __init__(self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None):
        TabuSearch.__init__(self, shop, seed, TENURE_RANGE)
        self.tails, self.followed = JobTails(self.graph, evaluator), np.zeros(shop.n_operations, np.int64)

    def load(self, const index_t[::1] order not None, const index_t[::1] option not None):
        with nogil:
            self.restart(order, option)
            self.tails.retime(Segment(0, self.graph.size - 1))
            self.keep_best()

    def state(self):
        """For tests: the current order and options, the estimate of the last move, and the energy that it led to."""
        return np.array(self.graph.order), np.array(self.graph.option), self.chosen.estimate, self.tails.energy()

    cdef void step(self) noexcept nogil:
        cdef int _
        begin_step(self)
        self.credit -= STEP_PROPOSALS + self.graph.size * self.tails.tail.shape[1] // TAILS_PER_PROPOSAL
        for _ in range(PATHS):
            self.follow(self.draw_job())
        if not has_move(self):  # nothing can shorten these paths
            return
        self.tails.retime(make_move(self))
        if is_cheaper(self.tails.evaluator, self.tails.cost, self.best_cost):
            self.keep_best()

    cdef void keep_best(self) noexcept nogil:
        self.keep_plan()
        self.best_cost, self.aspiration = self.tails.cost, self.tails.energy()

    # Critical paths

    cdef inline index_t draw_job(self) noexcept nogil:
        """With a chance in proportion to what a delay to it costs."""
        cdef float drawn = uniform(&self.rng) * self.tails.pressing[self.shop.n_jobs - 1]
        cdef index_t job = 0, other
        for other in range(self.shop.n_jobs - 1):
            job += self.tails.pressing[other] < drawn
        return job

    cdef void follow(self, index_t job) noexcept nogil:
        """Back from the job's completion, block by block, until it meets the other path. Chance breaks all ties."""
        cdef Side past = self.graph.past
        cdef index_t op = self.shop.first_operation[job + 1] - 1, count, previous
        cdef index_t block[LONGEST_BLOCK + 1]  # backward in time
        cdef uint64_t bits = next_bits(&self.rng)
        while op < self.graph.size and self.followed[op] != self.steps:
            self.followed[op], count = self.steps, 0
            while True:
                block[min(count, LONGEST_BLOCK)], bits = op, (bits >> 1) | (bits << 63)
                count += 1
                previous = holding_up(past, op, bits & 1)
                if previous == past.link[op].by_job or previous >= self.graph.size:
                    break
                op = previous
            self.try_block(block, min(count, LONGEST_BLOCK), count <= LONGEST_BLOCK)
            op = previous

    # Scoring

    cdef inline void try_block(self, const index_t* block, index_t count, bint is_whole) noexcept nogil:
        cdef index_t i
        for i in range(1, count):
            self.try_postponing(block[i], block[0])
        for i in range(2, count):
            self.try_advancing(block[0], block[i])
        for i in range(1, count - 1 if is_whole else 0):
            self.try_advancing(block[i], block[count - 1])
        for i in range(count if self.shop.machine.shape[0] > self.graph.size else 0):
            self.try_machine(block[i])

    cdef inline void try_postponing(self, index_t op, index_t passed) noexcept nogil:
        cdef Side future = self.graph.future
        cdef index_t other = op
        cdef Exits exits
        if self.could_lead_to(future.link[op].by_job, passed):
            return
        exits.count, exits.time[0] = 0, by_machine(self.graph.past, op)
        while other != passed:
            other = future.link[other].by_machine
            self.run_next(&exits, other)
        self.run_next(&exits, op)
        self.offer(Candidate(self.estimate(&exits, op, passed), op, passed, NONE, True, NONE))

    cdef inline void try_advancing(self, index_t op, index_t passed) noexcept nogil:
        cdef index_t other = passed
        cdef Exits exits
        if self.could_lead_to(passed, self.graph.past.link[op].by_job):
            return
        exits.count, exits.time[0] = 0, by_machine(self.graph.past, passed)
        self.run_next(&exits, op)
        while other != op:
            self.run_next(&exits, other)
            other = self.graph.future.link[other].by_machine
        self.offer(Candidate(self.estimate(&exits, passed, op), op, passed, NONE, False, NONE))

    cdef inline void try_machine(self, index_t op) noexcept nogil:
        """One of its other machines, at the first places that it can reach."""
        cdef Side past = self.graph.past, future = self.graph.future
        cdef index_t first = self.shop.first_option[op], others = self.shop.first_option[op + 1] - first - 1, _
        if others == 0:
            return
        cdef index_t option = first + below(&self.rng, others)
        option += option >= self.graph.option[op]
        cdef index_t place = first_place(self, option, by_job(past, op))
        cdef Exits exits
        exits.count, exits.time[0], exits.node[0] = 3, by_machine(past, op), future.link[op].by_machine
        for _ in range(PLACES):
            exits.time[1] = exits.time[2] = max(by_job(past, op), past.length[place]) + self.shop.duration[option]
            exits.node[1], exits.node[2] = future.link[op].by_job, future.link[place].by_machine
            self.offer(Candidate(self.tails.estimate(&exits, op), op, place, option, False, NONE))
            self.credit -= 1
            place = future.link[place].by_machine
            if place >= self.graph.size or self.could_lead_to(future.link[op].by_job, place):
                return

    cdef inline bint could_lead_to(self, index_t one, index_t other) noexcept nogil:
        """Whether, for all that their times show, there may be a path from one operation to another."""
        if one >= self.graph.size or other >= self.graph.size:
            return False
        return one == other or self.graph.past.length[one] <= before(self.graph.past, other)

    cdef inline void run_next(self, Exits* exits, index_t op) noexcept nogil:
        """Paths leave it along its job. The next entry gets the time at which the machine is free."""
        cdef tick_t end = max(exits.time[exits.count], by_job(self.graph.past, op))
        end += self.graph.past.duration[op]
        exits.time[exits.count], exits.node[exits.count] = end, self.graph.future.link[op].by_job
        exits.count += 1
        exits.time[exits.count] = end

    cdef inline float estimate(self, Exits* exits, index_t first, index_t last) noexcept nogil:
        """Of reordering the operations from `first` to `last`, after which paths also leave along the machine."""
        exits.node[exits.count] = self.graph.future.link[last].by_machine
        exits.count += 1
        return self.tails.estimate(exits, first)

    cdef inline void offer(self, Candidate candidate) noexcept nogil:
        if candidate.estimate != INFINITY:
            consider(self, candidate)
