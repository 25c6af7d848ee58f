"""The temperatures of the push chain, which of its moves suit a shop, and how it takes up a plan."""

from __future__ import annotations

from dataclasses import asdict
from functools import cached_property

import numpy as np

from fjssp_sa._core.moves.push_chain import MOVES, PushChain
from fjssp_sa.model.features import Feature
from fjssp_sa.model.values.ticks import Floats, Indices, Ticks
from fjssp_sa.search.compiled.orders import load_plan
from fjssp_sa.search.compiled.pieces import tied_roots
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.fast.cooling.timed import TimedCooling
from fjssp_sa.search.parameters.extended import EXTENDING
from fjssp_sa.search.parameters.pushing import MOVING, PUSHING
from fjssp_sa.search.problem import Problem


class PushCooling(TimedCooling[PushChain]):
    kernel = Kernel.PUSHES
    start = PUSHING.start

    def __init__(self, problem: Problem, *, has_anchor: bool = False) -> None:
        super().__init__(problem)
        self.has_anchor = has_anchor  # an old plan to stay near
        self.temperature = PUSHING.total_temperature if problem.guide.is_total else PUSHING.temperature

    def make(self, seed: int) -> PushChain:
        problem, priors = self.problem, self.priors()
        tables = *self._pieces, self._slope(), np.array([priors[move] for move in MOVES], float)
        settings = asdict(MOVING), problem.unit, problem.guide.is_makespan
        return PushChain(problem.flat, seed, problem.evaluator, problem.latest, *tables, *settings)

    def priors(self) -> dict[str, float]:
        """By move, a factor on the share of the budget that it always has, or 0 if it does not suit the shop."""
        problem, routing = self.problem, self.problem.routing
        whole = min(PUSHING.small / routing.n_operations, 1)  # for a move that lets the plan fall back
        jobs, parts = routing.n_jobs > 1, len(np.unique(self._pieces[1][:, 0])) > routing.n_jobs
        return {
            "nudge_piece": whole,
            "move_piece": whole * (parts or not jobs),
            "move_job_near": whole * jobs,
            "move_job_far": whole * jobs,
            "exchange_jobs": whole * jobs,
            "rebuild_jobs": whole * jobs,
            "rebuild_pieces": whole * parts,
            "move_load": whole * (Feature.LOADS in problem.features),
            "swap_jobs": jobs,
            "swap_strings": jobs,
            "swap_pieces": parts,
            "shift_in_time": problem.evaluator.counts_earliness,
            "shift_in_turn": problem.evaluator.counts_earliness,
            "hasten_job": bool(problem.shop.windows.closes.any()),
            "restore_piece": whole * self.has_anchor,
        }

    @cached_property
    def _pieces(self) -> tuple[Indices, Indices]:
        """The operations job by job, and for each place in that order the first and the count of those tied to it."""
        job, order = self.problem.routing.job, self.problem.shop.precedence.order
        order = order[np.argsort(job[order], kind="stable")]
        is_first = np.append(True, (np.diff(tied_roots(self.problem.shop)[order]) != 0) | (np.diff(job[order]) != 0))
        first = np.flatnonzero(is_first)
        pieces = np.column_stack((first, np.diff(first, append=len(order)))).astype(np.int32)
        return order, pieces[np.cumsum(is_first) - 1]

    def _slope(self) -> Floats:
        """Each end counts by its operation's length. That rewards less idle time, and favors no order of the work."""
        problem, work = self.problem, self.problem.routing.shortest + 1.0
        weight = PUSHING.total_slope * problem.routing.n_jobs if problem.guide.is_total else PUSHING.makespan_slope
        slope: Floats = work / work.sum() * (0 if problem.evaluator.counts_earliness else weight)
        return slope

    def load(self, chain: PushChain, plan: Plan, iterations: float) -> bool:
        """The plan may miss its windows."""
        state = self.problem.times(plan)
        if is_loaded := load_plan(chain.engine, self.problem.shop, state, self.floors(state[2])):
            chain.load()
        return is_loaded

    def floors(self, start: Ticks) -> Ticks:
        """Where earliness counts, a job's last operations keep these starts, but do not wait to be late."""
        problem, routing, jobs = self.problem, self.problem.routing, self.problem.scoring.jobs
        if not problem.evaluator.counts_earliness:
            return np.zeros_like(start)
        waits = problem.shop.precedence.is_final & (jobs.early_weight > 0)[routing.job]
        return np.where(waits, np.minimum(start, jobs.due[routing.job] - routing.shortest).clip(min=0), 0)

    def first_coldness(self, iterations: float) -> float:
        return 0.0 if self.problem.routing.n_operations <= EXTENDING.tiny else super().first_coldness(iterations)
