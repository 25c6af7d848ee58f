"""Annealing on the turn order, for small shops. Every move is scored exactly by S-Partial, under any constraints."""

cimport cython
from libc.math cimport log
from libc.stdint cimport INT64_MAX, uint64_t

from fjssp_sa._core.common.arcs cimport completion_of, lag_after
from fjssp_sa._core.common.cost cimport Chain, Cost, CostEvaluator, add_job, is_cheaper, worsening
from fjssp_sa._core.common.lineups cimport has_lineups
from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.setups cimport setup_time
from fjssp_sa._core.common.shop cimport FlatShop, option_on
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.common.views cimport copy
from fjssp_sa._core.paper.scheduler cimport Scheduler

import numpy as np


cdef struct Score:
    Cost cost
    double finish  # when the machines finish on average, plus a share of when the jobs do


cdef enum:
    LONGEST_ROW = 64  # operations that an exchange of blocks may span
    PATH_LIFE = 8  # draws from one critical path before another is traced

cdef double CRITICAL_SHARE = 0.5  # of moves take their operation from a critical path
cdef double TRANSFER_SHARE = 0.55  # of a flexible operation's moves change its machine
cdef double EVICTION_SHARE = 0.5  # of those also send an operation away from the new machine
cdef double EXCHANGE_SHARE = 0.8  # of those send it to the machine that was left, if it can run there
cdef double BLOCK_SHARE = 0.7  # of the moves along a machine exchange two blocks, if there are setups
cdef double FARTHER = 0.45  # the chance that a move along a machine goes up to twice as far again
cdef double JOB_FINISH = 0.2  # the weight of the jobs' mean completion, against 1 for the machines' mean last end
cdef double TIE_BREAK = 0.2  # the makespan's weight in the energy, beside a total


@cython.final
cdef class TurnChain(Chain):
    cdef Scheduler schedule
    cdef Score current

    cdef CostEvaluator evaluator
    cdef bint minds_setups  # the energy has them. Otherwise they are counted only for a schedule that may be the best
    cdef index_t[::1] last  # scratch, by machine

    cdef double temperature
    cdef double slope  # the weight of `finish` in the energy, against 1 for the makespan
    cdef index_t[::1] path  # a chain of operations that hold each other up, ending in a job that costs something
    cdef index_t path_length, path_life

    def __init__(self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None):
        Chain.__init__(self, shop, seed)
        self.schedule, self.evaluator = Scheduler(shop), evaluator
        self.minds_setups = evaluator.guide.setups + evaluator.guard.setups > 0
        self.last = np.zeros(shop.n_machines, np.int32)
        self.path = np.zeros(shop.n_operations, np.int32)

    def load(self, order, option):
        self.schedule.load(order, option)
        self.current = self.measure()
        self.count_setups(&self.current.cost)
        self.path_life = 0
        self.keep_best()

    def heat(self, double temperature, double slope):
        self.temperature, self.slope = temperature, slope

    def run(self, long long proposals):
        cdef Score trial
        cdef bint record
        with nogil:
            while proposals > 0:
                proposals -= 1
                if not self.stage() or has_lineups(self.shop) and not self.schedule.trial_keeps_lineups(&self.last[0]):
                    continue
                self.schedule.reschedule(False)
                trial = self.measure()
                if self.minds_setups or is_cheaper(self.evaluator, trial.cost, self.best_cost):
                    self.count_setups(&trial.cost)
                record = is_cheaper(self.evaluator, trial.cost, self.best_cost)
                if record or self.energy_change(trial) <= -self.temperature * log(uniform(&self.rng)):
                    self.schedule.commit()
                    self.current = trial
                    self.path_life -= 2
                    if record:
                        self.keep_best()

    cdef void keep_best(self) noexcept nogil:
        copy(self.best_order, 0, self.schedule.order, 0, self.shop.n_operations)
        copy(self.best_option, 0, self.schedule.option, 0, self.shop.n_operations)
        self.best_cost = self.current.cost

    cdef Score measure(self) noexcept nogil:
        """Score the times that the scheduler worked out last."""
        cdef Score score
        cdef index_t i
        cdef tick_t completion
        cdef double machines = 0, jobs = 0
        for i in range(self.shop.n_machines):
            machines += self.schedule.fronts[i].free
        score.cost = self.evaluator.fixed
        for i in range(self.shop.n_jobs):
            completion = completion_of(self.shop, i, &self.schedule.trial_end[0])
            add_job(self.evaluator, &score.cost, i, completion)
            jobs += completion
        score.finish = machines / self.shop.n_machines + JOB_FINISH * jobs / self.shop.n_jobs
        return score

    cdef inline void count_setups(self, Cost* cost) noexcept nogil:
        if self.evaluator.counts_setups:
            cost.setups += self.schedule.trial_setups(&self.last[0])

    cdef inline double energy_change(self, Score trial) noexcept nogil:
        """The change in energy. A makespan alone is flat for most moves, so `finish` gives it a slope."""
        cdef double longer = trial.cost.makespan - self.current.cost.makespan
        cdef double sloped = (longer + self.slope * (trial.finish - self.current.finish)) / (1 + self.slope)
        cdef double change = worsening(self.evaluator, trial.cost, self.current.cost)
        return change + self.evaluator.guide.makespan * (sloped - longer) + TIE_BREAK * sloped * self.evaluator.is_total

    # Moves

    cdef bint stage(self) noexcept nogil:
        """Stage a random move. False if the draw came up empty."""
        cdef bint critical = uniform(&self.rng) < CRITICAL_SHARE
        cdef index_t op = self.draw_critical() if critical else below(&self.rng, self.shop.n_operations)
        if self.shop.first_option[op + 1] - self.shop.first_option[op] > 1 and uniform(&self.rng) < TRANSFER_SHARE:
            self.stage_transfer(op)
            return True
        if self.shop.setup_keys.shape[0] and uniform(&self.rng) < BLOCK_SHARE:
            return self.stage_exchange(op)
        cdef index_t count = self.draw_distance()
        cdef index_t target
        if self.shop.n_resources > self.shop.n_machines:
            target = self.turn_of_rival(op, count, 1 if below(&self.rng, 2) else -1)
        else:
            target = self.turn_ahead(op, count) if below(&self.rng, 2) else self.turn_behind(op, count)
        self.schedule.stage_shift(op, target)
        return target != self.schedule.turn[op]

    cdef bint stage_exchange(self, index_t op) noexcept nogil:
        """Two adjacent blocks on the operation's machine change places, at cuts that are chosen to save setups."""
        cdef index_t size = self.shop.n_operations, machine = self.schedule.machine[op]
        cdef index_t row[LONGEST_ROW + 1]  # backward in time. The blocks are row[1:cut] and row[cut:stop]
        cdef int count = 1, cut = 0, stop = 0, trial, _
        cdef int reach = LONGEST_ROW >> below(&self.rng, 3), tries = 1 << below(&self.rng, 5)
        cdef tick_t change, least = INT64_MAX
        if self.turn_behind(op, 1) == self.schedule.turn[op] and below(&self.rng, 2):
            row[0] = NONE  # the later block ends with the machine's last operation
        else:
            row[0], op = op, self.schedule.machine_predecessor[op]
        row[1] = op
        while count < reach and op < size:
            count += 1
            op = row[count] = self.schedule.machine_predecessor[op]
        if count < 3:
            return False
        for _ in range(tries):
            trial = 2 + below(&self.rng, count - 2)
            change = self.setup(machine, row[trial], row[0]) - self.setup(machine, row[trial], row[trial - 1])
            if change < least:
                cut, least = trial, change
        least = INT64_MAX
        for _ in range(tries):
            trial = cut + 1 + below(&self.rng, count - cut)
            change = self.setup(machine, row[trial], row[cut - 1]) + self.setup(machine, row[1], row[trial - 1])
            change -= self.setup(machine, row[trial], row[trial - 1])
            if change < least:
                stop, least = trial, change
        self.schedule.stage_block(row[1], cut - 1, self.schedule.turn[row[stop - 1]])
        return True

    cdef inline tick_t setup(self, index_t machine, index_t before, index_t after) noexcept nogil:
        return 0 if after == NONE else setup_time(self.shop, machine, before, after)

    cdef index_t draw_distance(self) noexcept nogil:
        cdef index_t count = 1
        while uniform(&self.rng) < FARTHER and count < self.shop.n_operations:
            count += 1 + below(&self.rng, count)
        return count

    cdef void stage_transfer(self, index_t op) noexcept nogil:
        """Another machine, at a nearby turn between the operation's predecessors and successors."""
        cdef index_t option = self.schedule.option[op], size = self.shop.n_operations
        while option == self.schedule.option[op]:
            option = self.draw_option(op)
        cdef index_t turn = self.schedule.turn[op], reach = self.shop.n_machines << below(&self.rng, 4), arc
        cdef index_t low = max(turn - reach, 0), high = min(turn + reach, size - 1)
        for arc in range(self.shop.arcs.first_in[op], self.shop.arcs.first_in[op + 1]):
            low = max(low, self.schedule.turn[self.shop.arcs.source[arc]] + 1)
        for arc in range(self.shop.arcs.first_out[op], self.shop.arcs.first_out[op + 1]):
            if self.shop.arcs.target[arc] < size:
                high = min(high, self.schedule.turn[self.shop.arcs.target[arc]] - 1)
        turn = low + below(&self.rng, high - low + 1)
        self.schedule.stage_shift(op, turn)
        self.schedule.stage_option(op, option)
        if uniform(&self.rng) < EVICTION_SHARE:
            if self.shop.machine[option] != self.schedule.machine[op]:
                self.stage_eviction(self.shop.machine[option], turn, self.schedule.machine[op])
            elif self.shop.crews.person[option] != NONE:
                self.stage_relief(op, self.shop.crews.person[option])

    cdef void stage_eviction(self, index_t machine, index_t turn, index_t vacated) noexcept nogil:
        """Make room on a machine by sending away its last operation before a turn, or its first after."""
        cdef index_t step = 1 if below(&self.rng, 2) else -1
        while self.schedule.machine[self.schedule.order[turn]] != machine:
            turn += step
            if not 0 <= turn < self.shop.n_operations:
                return
        cdef index_t rival = self.schedule.order[turn], option = option_on(self.shop, rival, vacated)
        if option == NONE or uniform(&self.rng) > EXCHANGE_SHARE:
            option = self.draw_option(rival)
        self.schedule.stage_option(rival, option)

    cdef void stage_relief(self, index_t op, index_t person) noexcept nogil:
        """Free an operator for the operation, by giving another option to their work before it or after it."""
        cdef index_t step = 1 if below(&self.rng, 2) else -1, turn = self.schedule.turn[op] + step, rival
        while 0 <= turn < self.shop.n_operations:
            rival = self.schedule.order[turn]
            if self.shop.crews.person[self.schedule.option[rival]] == person:
                self.schedule.stage_option(rival, self.draw_option(rival))
                return
            turn += step

    cdef index_t draw_option(self, index_t op) noexcept nogil:
        """Short options are preferred."""
        cdef index_t first = self.shop.first_option[op], count = self.shop.first_option[op + 1] - first
        cdef double draw = uniform(&self.rng)
        return self.shop.by_duration[first + <index_t>(draw * draw * count)]

    cdef index_t turn_ahead(self, index_t op, index_t count) noexcept nogil:
        """The turn of the operation so many places earlier on the same machine, or of the machine's first."""
        while count > 0 and self.schedule.machine_predecessor[op] < self.shop.n_operations:
            op = self.schedule.machine_predecessor[op]
            count -= 1
        return self.schedule.turn[op]

    cdef index_t turn_behind(self, index_t op, index_t count) noexcept nogil:
        cdef index_t found = self.schedule.turn[op], turn = found + 1
        while count > 0 and turn < self.shop.n_operations:
            if self.schedule.machine[self.schedule.order[turn]] == self.schedule.machine[op]:
                found = turn
                count -= 1
            turn += 1
        return found

    cdef index_t turn_of_rival(self, index_t op, index_t count, index_t step) noexcept nogil:
        """The same in either direction, among the operations that have its machine or its operator."""
        cdef index_t found = self.schedule.turn[op], turn = found + step, other
        cdef index_t machine = self.schedule.machine[op], person = self.shop.crews.person[self.schedule.option[op]]
        while count > 0 and 0 <= turn < self.shop.n_operations:
            other = self.schedule.option[self.schedule.order[turn]]
            if self.shop.machine[other] == machine or NONE != self.shop.crews.person[other] == person:
                found = turn
                count -= 1
            turn += step
        return found

    cdef index_t draw_critical(self) noexcept nogil:
        if self.path_life <= 0:
            self.trace_path(self.draw_costly_job())
            self.path_life = PATH_LIFE
        self.path_life -= 1
        return self.path[below(&self.rng, self.path_length)]

    cdef index_t draw_costly_job(self) noexcept nogil:
        """A late job or one that sets the makespan, or any job if frozen work sets it."""
        cdef index_t job = below(&self.rng, self.shop.n_jobs), _
        cdef tick_t end
        for _ in range(self.shop.n_jobs):
            end = completion_of(self.shop, job, &self.schedule.end[0])
            if end == self.schedule.makespan or (self.evaluator.is_total and self.is_costly(job, end)):
                break
            job = job + 1 if job + 1 < self.shop.n_jobs else 0
        return job

    cdef inline bint is_costly(self, index_t job, tick_t end) noexcept nogil:
        return self.evaluator.guide.flowtime > 0 or end > self.evaluator.jobs[job].due

    cdef void trace_path(self, index_t job) noexcept nogil:
        """Walk back from a job's completion, each time to the predecessor that was ready last."""
        cdef index_t size = self.shop.n_operations
        cdef tick_t ready = NONE
        cdef index_t op = self.latest_before(size + job, &ready), cause, other
        self.path_length = 0
        while op < size:
            self.path[self.path_length] = op
            self.path_length += 1
            ready = self.shop.release[self.shop.job[op]]
            cause, other = self.latest_before(op, &ready), self.schedule.machine_predecessor[op]
            if other < size and self.schedule.end[other] + self.setup(self.schedule.machine[op], other, op) >= ready:
                cause, ready = other, self.schedule.end[other] + self.setup(self.schedule.machine[op], other, op)
            other = self.schedule.operator_predecessor[op] if self.shop.linked else size
            op = other if other < size and self.schedule.end[other] > ready else cause

    cdef inline index_t latest_before(self, index_t node, tick_t* ready) noexcept nogil:
        """The predecessor that arrives last, unless that is before `ready`, which is raised to its arrival."""
        cdef index_t size = self.shop.n_operations, latest = size, arc, before
        cdef tick_t arrival
        for arc in range(self.shop.arcs.first_in[node], self.shop.arcs.first_in[node + 1]):
            before = self.shop.arcs.source[arc]
            arrival = self.schedule.end[before]
            if node < size:
                arrival += lag_after(self.shop.arcs, before, self.schedule.machine[before], self.schedule.machine[node])
            if arrival >= ready[0]:
                latest, ready[0] = before, arrival
        return latest
