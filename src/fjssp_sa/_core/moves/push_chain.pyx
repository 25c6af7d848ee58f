"""Annealing on the engine, under any rule. The moves take turns in short stints, and those that are paying get most.

Windows may be missed on the way, and materials be short, each at a penalty. Only a plan with neither can be the best.
"""

cimport cython
from libc.stdint cimport INT64_MAX, uint64_t

from fjssp_sa._core.common.claims cimport most_claims
from fjssp_sa._core.common.cost cimport CostEvaluator, Weights, in_energy, is_cheaper, per_tick, review_restraint
from fjssp_sa._core.common.shop cimport USUAL_WORTH, FlatShop
from fjssp_sa._core.common.types cimport NONE
from fjssp_sa._core.engine.ceiling cimport rise_of
from fjssp_sa._core.engine.engine cimport SETTLED, Mark
from fjssp_sa._core.engine.journal cimport forget, undo
from fjssp_sa._core.engine.totals cimport cost_of
from fjssp_sa._core.moves.adopting cimport Proposal, adopt
from fjssp_sa._core.moves.hastening cimport hasten_job
from fjssp_sa._core.moves.judging cimport find_slack, note_limits
from fjssp_sa._core.moves.nudging cimport nudge_bundle
from fjssp_sa._core.moves.pressure cimport find_pressure
from fjssp_sa._core.moves.rebuilding cimport exchange_jobs, move_load, rebuild_jobs, rebuild_bundles
from fjssp_sa._core.moves.records cimport Spot
from fjssp_sa._core.moves.refilling cimport swap_jobs, swap_bundles, swap_strings
from fjssp_sa._core.moves.reinserting cimport move_job_far, move_job_near, move_bundle
from fjssp_sa._core.moves.restoring cimport restore_bundle
from fjssp_sa._core.moves.revising cimport revise_and_rebuild, revise_and_refill
from fjssp_sa._core.moves.sharing cimport next_move, share_out
from fjssp_sa._core.moves.shifting cimport shift_in_time, shift_in_turn

import numpy as np

cdef enum:
    TIMINGS_PER_ITERATION = 2  # which take about as long as the filler needs to place one operation
    TIMINGS_PER_ROUND = 3  # that drawing a move counts for
    PASSES_PER_SHARING = 200  # over the operations
    PENALTY_RANGE = 1000  # the factor by which its penalty may rise or fall, from one mean duration for that much

ctypedef void (*Round)(PushChain chain) noexcept nogil


cdef struct Move:
    Round make
    bint is_quick  # no work falls back during its stint


cdef Move[MOST_MOVES] _MOVES
MOVES = []  # their names


cdef offer(str name, Round make, bint is_quick):
    _MOVES[len(MOVES)] = Move(make, is_quick)
    MOVES.append(name)


offer("nudge_bundle", nudge_bundle, False)
offer("move_bundle", move_bundle, False)
offer("move_job_near", move_job_near, False)
offer("move_job_far", move_job_far, False)
offer("exchange_jobs", exchange_jobs, False)
offer("rebuild_jobs", rebuild_jobs, False)
offer("rebuild_bundles", rebuild_bundles, False)
offer("move_load", move_load, False)
offer("swap_jobs", swap_jobs, True)
offer("swap_strings", swap_strings, True)
offer("swap_bundles", swap_bundles, True)
offer("shift_in_time", shift_in_time, False)
offer("shift_in_turn", shift_in_turn, False)
offer("hasten_job", hasten_job, False)
offer("restore_bundle", restore_bundle, False)
offer("revise_and_rebuild", revise_and_rebuild, False)
offer("revise_and_refill", revise_and_refill, True)


@cython.final
cdef class PushChain(TimedChain):
    def __init__(
        self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, tick_t latest,
        const index_t[::1] order not None, const index_t[:, ::1] coupled not None, const double[::1] slope not None,
        const double[::1] priors not None, dict tuning, double mean_duration, bint minds_makespan,
    ):
        """push_chain.pxd describes the arrays. The `slope` is by operation, the weight of its end in the energy."""
        TimedChain.__init__(self, shop, seed, evaluator)
        cdef index_t size = shop.n_operations, op
        self.engine, self.order, self.coupled, self.priors = Engine(shop, evaluator, latest), order, coupled, priors
        self.tuning, self.mean_duration, self.minds_makespan = tuning, mean_duration, minds_makespan
        self.job_length = mean_duration * size / shop.n_jobs
        self.turn, self.best_turn = np.argsort(order).astype(np.int32), np.zeros(size, np.int64)
        for op in range(size):
            self.engine.nodes[op].weight = slope[op]
        self.kept.spots = <Spot*>self.engine.allocate(2 * size, sizeof(Spot))
        self.kept.places = <index_t*>self.engine.allocate(2 * self.engine.terminals, sizeof(index_t))
        self.tried = Layout(self.kept.spots + size, self.kept.places + self.engine.terminals)
        self.findings = <Finding*>self.engine.allocate(size, sizeof(Finding))
        self.places = <index_t*>self.engine.allocate(most_claims(shop), sizeof(index_t))
        self.pressure, self.pull = np.zeros((2, size))
        self.scarcity = np.zeros((shop.n_machines, 3))
        self.pushes = np.zeros(shop.n_jobs, np.int64)
        # A short anneal has time for few stints, so the likeliest moves go first.
        for number, prior in enumerate(priors):
            self.accounts[number].debt = size * self.tuning.stint / (self.tuning.least_share * prior) if prior else 0

        cdef Weights weights = per_tick(evaluator, in_energy(evaluator))
        self.restraint = evaluator.restraint
        self.ceiling.weights, self.ceiling.minds_slack = weights, minds_makespan
        self.ceiling.overrun_penalty = self.tuning.overrun_penalty
        self.ceiling.shortage_penalty = mean_duration / USUAL_WORTH
        minds_jobs = weights.tardiness + weights.flowtime + weights.late + weights.max_tardiness
        self.completion = np.zeros(shop.n_jobs if minds_jobs else 0, np.int64)

    def adopt(
        self, const index_t[::1] order not None, const index_t[::1] option not None, const tick_t[::1] start not None,
        const tick_t[::1] floor not None, int64_t budget, bint has_setters=True,
    ):
        """Give the engine a plan as near one of a simpler shop as the rules allow, in about so many timings at most.

        Returns whether it has one.
        """
        cdef bint has_plan
        cdef Proposal proposal = Proposal(&order[0], order.shape[0], &option[0], &start[0], &floor[0], has_setters)
        assert order.shape[0] == np.count_nonzero(np.asarray(option) != NONE)
        with nogil:
            self.engine.holds_times = False
            has_plan = adopt(self, self.engine, proposal, budget)
        return has_plan

    def load(self):
        """Begin with the whole plan that the engine has."""
        self.forget_best()
        self.engine.fixed = self.fixed
        self.has_best, self.move, self.credit = False, NONE, 0
        self.keep_if_best()
        self.shared_at = self.engine.effort - PASSES_PER_SHARING * <int64_t>self.shop.n_operations

    def run(self, long long iterations):
        cdef int64_t effort
        cdef index_t patience = self.engine.patience
        self.credit += iterations * TIMINGS_PER_ITERATION
        with nogil:
            self.engine.patience, self.ceiling.change_penalty = self.tuning.patience, self.change_penalty
            while self.credit > 0:
                effort = self.engine.effort
                if self.move == NONE:
                    self.begin_stint()
                self.horizon, self.ceiling.known = cost_of(self.engine).makespan, self.engine.totals
                self.engine.holds_times, self.ceiling.most_effort = _MOVES[self.move].is_quick, INT64_MAX
                self.n_revisions = 0
                _MOVES[self.move].make(self)
                self.engine.holds_times = False
                self.engine.effort += TIMINGS_PER_ROUND
                self.accounts[self.move].rounds += 1
                if self.engine.effort >= self.stint_until:
                    self.end_stint()
                self.credit -= self.engine.effort - effort
            self.engine.patience = patience
            self.keep_if_best()

    def best(self):
        option, start = np.array(self.best_option), np.asarray(self.best_start)
        keys = -np.asarray(self.shop.duration)[option], np.asarray(self.best_turn), start
        order = np.lexsort(keys).astype(np.int32)
        return order[option[order] != NONE], option

    def accounts_by_move(self):
        """Of those that suit the shop, by name."""
        cdef int number
        return {name: self.accounts[number] for number, name in enumerate(MOVES) if self.priors[number]}

    cdef void begin_stint(self) noexcept nogil:
        cdef int64_t size = self.shop.n_operations
        self.stint_from = self.engine.effort
        if self.stint_from - self.shared_at >= PASSES_PER_SHARING * size:
            share_out(self)
            self.shared_at = self.stint_from
        self.move = next_move(self)
        if self.shop.engine_only:
            self.engine.sort_claims()
            self.review_shortage_penalty()
        cost_of(self.engine)
        self.opening = forget(self.engine).totals
        if self.evaluator.has_limits:
            review_restraint(self.evaluator, &self.opening.cost, &self.restraint, self.tuning.restraint_step)
            self.ceiling.restraint = per_tick(self.evaluator, self.restraint)
        self.engine.sort_slots()
        find_pressure(self, self.engine)
        self.engine.effort += size // 4
        if _MOVES[self.move].is_quick:
            note_limits(self)
            find_slack(self)
        cdef double passes = self.tuning.quick_stint if _MOVES[self.move].is_quick else self.tuning.stint
        self.stint_until = self.engine.effort + <int64_t>(passes * size)

    cdef void review_shortage_penalty(self) noexcept nogil:
        """It rises while there is one, and falls while there is none. So the search keeps near the edge of a budget."""
        cdef double penalty = self.ceiling.shortage_penalty * USUAL_WORTH / self.mean_duration
        cdef double step = 1 + min(self.tuning.shortage_step * self.shop.n_operations, 0.5)
        penalty *= step if self.engine.totals.shortage else 1 / step
        self.ceiling.shortage_penalty = min(max(penalty, 1.0 / PENALTY_RANGE), PENALTY_RANGE * self.shop.n_jobs)
        self.ceiling.shortage_penalty *= self.mean_duration / USUAL_WORTH

    cdef void end_stint(self) noexcept nogil:
        cdef Account* account = &self.accounts[self.move]
        cdef Mark before = forget(self.engine)
        if _MOVES[self.move].is_quick:
            self.keep_if_best()
            if self.engine.time_anew() != SETTLED:
                undo(self.engine, before)
        self.keep_if_best()
        self.ceiling.known, self.move = self.opening, NONE
        account.gain -= rise_of(self.engine, &self.ceiling)
        account.effort += self.engine.effort - self.stint_from
        account.debt += (self.engine.effort - self.stint_from) / account.share

    cdef void keep_if_best(self) noexcept nogil:
        cdef index_t op
        if self.engine.totals.overrun or self.engine.totals.shortage:
            return
        if self.has_best and not is_cheaper(self.evaluator, cost_of(self.engine), self.best_cost):
            return
        self.best_cost, self.has_best, self.kept_at = cost_of(self.engine), True, self.engine.effort
        for op in range(self.shop.n_operations):
            self.best_option[op], self.best_turn[op] = self.engine.nodes[op].seat.option, self.engine.nodes[op].run.turn
            self.best_start[op] = max(self.engine.nodes[op].run.start, 0)
            self.best_end[op] = max(self.engine.nodes[op].run.end, 0)
