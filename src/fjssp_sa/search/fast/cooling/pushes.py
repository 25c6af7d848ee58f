"""The temperatures of the push chain, which of its moves suit a shop, and how it takes up a plan."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np

from fjssp_sa._core.moves.push_chain import MOVES, PushChain
from fjssp_sa.model.features import Feature
from fjssp_sa.model.values.ticks import Floats, Ticks
from fjssp_sa.search.compiled.adopting import chain_bundles
from fjssp_sa.search.compiled.orders import load_plan, with_loads_sorted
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
        tables = *chain_bundles(problem.shop), self._slope(), np.array([priors[move] for move in MOVES], float)
        settings = asdict(MOVING), problem.mean_duration, problem.guide.is_makespan
        return PushChain(problem.flat, seed, problem.evaluator, problem.latest, *tables, *settings)

    def priors(self) -> dict[str, float]:
        """By move, a factor on its share of the budget, or 0 if it does not suit the shop."""
        problem, routing = self.problem, self.problem.routing
        whole = min(PUSHING.small / routing.n_operations, 1)  # for a move that lets the plan fall back
        jobs, parts = routing.n_jobs > 1, len(np.unique(chain_bundles(problem.shop)[1][:, 0])) > routing.n_jobs
        return {
            "nudge_bundle": whole,
            "move_bundle": whole * (parts or not jobs),
            "move_job_near": whole * jobs,
            "move_job_far": whole * jobs,
            "exchange_jobs": whole * jobs,
            "rebuild_jobs": whole * jobs,
            "rebuild_bundles": whole * parts,
            "move_load": whole * (Feature.LOADS in problem.features),
            "swap_jobs": jobs,
            "swap_strings": jobs,
            "swap_bundles": parts,
            "shift_in_time": problem.evaluator.counts_earliness,
            "shift_in_turn": problem.evaluator.counts_earliness,
            "hasten_job": bool(problem.shop.windows.closes.any()),
            "restore_bundle": whole * self.has_anchor,
            "revise_and_rebuild": whole * problem.flat.has_choices * PUSHING.revising,
            "revise_and_refill": problem.flat.has_choices * PUSHING.revising,
        }

    def _slope(self) -> Floats:
        """Each end counts by its operation's length. That rewards less idle time, and favors no order of the work."""
        problem, work = self.problem, self.problem.routing.shortest + 1.0
        total = work.sum()
        if problem.flat.has_choices:  # nor any route or split
            routing, choices = problem.routing, problem.shop.choices
            work *= choices.first_part == np.arange(len(work))
            by_route, by_job = np.bincount(choices.route, work), np.bincount(routing.job, work * problem.usual_routes)
            work, total = work / by_route[choices.route] * by_job[routing.job], by_job.sum()
        weight = PUSHING.total_slope * problem.routing.n_jobs if problem.guide.is_total else PUSHING.makespan_slope
        slope: Floats = work / total * (0 if problem.evaluator.counts_earliness else weight)
        return slope

    def load(self, chain: PushChain, plan: Plan, iterations: float) -> bool:
        """The plan may miss its windows."""
        state, fixed = self.problem.times(plan), self.problem.fixed
        state = state if fixed is None else with_loads_sorted(self.problem.shop, state, fixed.rank)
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
