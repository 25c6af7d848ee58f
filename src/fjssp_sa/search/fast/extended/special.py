"""Which shops the quick chains of `_core/special` suit, and how each takes up a plan."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.special.blocking_chain import BlockingChain
from fjssp_sa._core.special.line_chain import LineChain
from fjssp_sa._core.special.load_chain import LoadChain
from fjssp_sa._core.special.project_chain import ProjectChain
from fjssp_sa._core.special.punctual_chain import PunctualChain
from fjssp_sa._core.special.rigid_chain import RigidChain
from fjssp_sa.model.constraints.periods import Periods
from fjssp_sa.model.features import Feature
from fjssp_sa.model.routing import in_runs, offsets
from fjssp_sa.model.ticks import Indices, Ticks
from fjssp_sa.search.fast.cooling.timed import TimedCooling
from fjssp_sa.search.fast.large.flow_line import has_one_route
from fjssp_sa.search.parameters.special import SPECIAL
from fjssp_sa.search.plans import Plan
from fjssp_sa.search.problem import Problem
from fjssp_sa.search.support import Kernel

_MOST_UNITS = 2**15 - 1  # of a project's resource


def special_cooling(problem: Problem) -> TimedCooling[Any] | None:
    """That of the first chain which suits the problem, if any does."""
    kinds = LoadCooling, PunctualCooling, LineCooling, RigidCooling, BlockingCooling, ProjectCooling
    return next(
        (kind(problem) for kind in kinds if kind.kernel.supports(problem.features) and kind.suits(problem)), None
    )


def _has_no_choice(problem: Problem) -> bool:
    return problem.routing.n_options == problem.routing.n_operations


def _is_rigid(problem: Problem) -> bool:
    """Each step follows the one before at a fixed distance."""
    precedence = problem.shop.precedence
    return bool((problem.shop.handover.max_wait == precedence.wait)[precedence.before].all())


def _jobs_by_start(problem: Problem, plan: Plan) -> Indices:
    return np.argsort(problem.times(plan)[2][problem.routing.first_operation[:-1]], kind="stable").astype(np.int32)


class LoadCooling(TimedCooling[LoadChain]):
    kernel = Kernel.LOADS
    temperature = SPECIAL.load_temperature
    start = SPECIAL.load_start

    @staticmethod
    def suits(problem: Problem) -> bool:
        return Feature.LOADS in problem.features

    def make(self, seed: int) -> LoadChain:
        problem, guide = self.problem, self.problem.guide
        slope = guide.importance * SPECIAL.load_slope if guide.is_total else guide.importance * 0 + 1 / len(guide.due)
        return LoadChain(problem.flat, seed, problem.evaluator, slope)

    def load(self, chain: LoadChain, plan: Plan, iterations: float) -> bool:
        chain.load(*self.problem.times(plan)[:3])
        return True


class PunctualCooling(TimedCooling[PunctualChain]):
    kernel = Kernel.PUNCTUAL
    temperature = SPECIAL.punctual_temperature
    start = SPECIAL.punctual_start

    @staticmethod
    def suits(problem: Problem) -> bool:
        """Its chain does not follow the makespan."""
        guide = problem.guide
        return Feature.EARLINESS in problem.features and not (guide.weights.makespan or guide.guard.makespan)

    def make(self, seed: int) -> PunctualChain:
        return PunctualChain(self.problem.flat, seed, self.problem.evaluator, self.problem.unit)

    def load(self, chain: PunctualChain, plan: Plan, iterations: float) -> bool:
        chain.load(*self.problem.times(plan))
        return True


class LineCooling(TimedCooling[LineChain]):
    kernel = Kernel.LINES
    temperature = SPECIAL.line_temperature

    @staticmethod
    def suits(problem: Problem) -> bool:
        """Where a lot may wait for as long as it likes, jobs could gain by overtaking."""
        return has_one_route(problem.routing) and bool(problem.shop.handover.ties[problem.shop.precedence.before].all())

    def make(self, seed: int) -> LineChain:
        problem = self.problem
        is_rigid = _is_rigid(problem) and problem.routing.n_jobs <= SPECIAL.rigid_line_jobs
        return LineChain(problem.flat, seed, problem.evaluator, is_rigid)

    def load(self, chain: LineChain, plan: Plan, iterations: float) -> bool:
        chain.load(_jobs_by_start(self.problem, plan))
        return True


class RigidCooling(TimedCooling[RigidChain]):
    kernel = Kernel.RIGID
    temperature = SPECIAL.rigid_temperature

    @staticmethod
    def suits(problem: Problem) -> bool:
        pairs = int((np.bincount(problem.routing.machine).astype(np.int64) ** 2).sum())
        is_small = 1 < problem.routing.n_jobs <= SPECIAL.rigid_jobs and pairs <= SPECIAL.rigid_pairs
        return is_small and _has_no_choice(problem) and _is_rigid(problem)

    def make(self, seed: int) -> RigidChain:
        return RigidChain(self.problem.flat, seed, self.problem.evaluator, *self._tables)

    def load(self, chain: RigidChain, plan: Plan, iterations: float) -> bool:
        chain.load(_jobs_by_start(self.problem, plan))
        return True

    @cached_property
    def _tables(self) -> tuple[Ticks, Ticks, Indices, Ticks]:
        routing, n_jobs = self.problem.routing, self.problem.routing.n_jobs
        job, duration = routing.job, routing.duration
        offset = np.append(0, (duration + self.problem.shop.precedence.wait).cumsum())
        offset = offset[:-1] - offset[routing.first_operation[job]]
        length = routing.latest(offset + duration)

        # Every two operations on one machine, in both directions of time. The last span of each pair is never reached.
        by_machine, first = np.argsort(routing.machine), offsets(np.bincount(routing.machine))
        one = np.repeat(np.arange(len(job)), np.diff(first)[routing.machine])
        other, pairs = by_machine[in_runs(first, routing.machine)], np.arange(2 * n_jobs**2)
        pair = job[one] * n_jobs + job[other]
        lead = np.concatenate([times[one] - times[other] for times in (offset, length[job] - offset - duration)])
        # A difference d is forbidden if start < d < end, so the periods of whole ticks begin one later.
        spans = Periods.gather(
            len(pairs),
            np.concatenate((pair, pair + n_jobs**2, pairs)),
            np.append(lead - np.tile(duration[other], 2) + 1, pairs * 0 + 2 * self.problem.horizon) + length.max(),
            np.append(lead + np.tile(duration[one], 2), pairs * 0 + 2 * self.problem.horizon + 1) + length.max(),
        )
        table = np.column_stack((spans.start - 1, spans.end)) - length.max()
        return offset, length, spans.first[:-1].astype(np.int32).reshape(2, n_jobs, n_jobs), table


class BlockingCooling(TimedCooling[BlockingChain]):
    kernel = Kernel.BLOCKING
    temperature = SPECIAL.blocking_temperature

    @staticmethod
    def suits(problem: Problem) -> bool:
        """No job comes back to a machine."""
        routing = problem.routing
        if not _has_no_choice(problem) or routing.n_operations > SPECIAL.blocking_operations:
            return False
        return len(np.unique(routing.job.astype(np.int64) * routing.n_machines + routing.machine)) == len(routing.job)

    def make(self, seed: int) -> BlockingChain:
        shop, routing = self.problem.shop, self.problem.routing
        has_own_exit = ~(shop.handover.is_blocking & shop.precedence.has_successor)
        first = offsets(1 + has_own_exit)
        entry, length = first[:-1], np.zeros(first[-1], np.int64)
        length[entry + 1] = routing.duration
        length[entry[routing.first_operation[:-1]]] = -1
        job = np.repeat(routing.job, 1 + has_own_exit)
        return BlockingChain(self.problem.flat, seed, self.problem.evaluator, entry, job, length)

    def load(self, chain: BlockingChain, plan: Plan, iterations: float) -> bool:
        placement = self.problem.placement(plan)
        chain.load(placement.previous_on(placement.machine))
        return True


class ProjectCooling(TimedCooling[ProjectChain]):
    """It has no temperature."""

    kernel = Kernel.PROJECTS

    @staticmethod
    def suits(problem: Problem) -> bool:
        shop, routing = problem.shop, problem.routing
        if not (shop.tools and _has_no_choice(problem)) or routing.n_operations > SPECIAL.project_operations:
            return False
        is_limited = ~shop.sharing.is_unlimited[routing.machine]
        n_resources = len(shop.tools.count) + len(np.unique(routing.machine[is_limited]))
        is_small = n_resources <= SPECIAL.project_resources and shop.tools.count.max() <= _MOST_UNITS
        return bool(is_small and routing.duration[is_limited].all())

    def make(self, seed: int) -> ProjectChain:
        return ProjectChain(self.problem.flat, seed, self.problem.evaluator, self._needs())

    def _needs(self) -> NDArray[np.int64]:
        """A machine is a resource with a count of 1."""
        shop, tools, size = self.problem.shop, self.problem.shop.tools, self.problem.routing.n_operations
        ops = np.flatnonzero(~shop.sharing.is_unlimited[shop.routing.machine])
        machines, column = np.unique(shop.routing.machine[ops], return_inverse=True)
        counts = np.append(tools.count, np.ones(len(machines), np.int64))
        needs = np.zeros((size + 1, -(-len(counts) // 4) * 4), np.int64)
        needs[tools.op, tools.tool], needs[ops, len(tools.count) + column] = tools.amount, 1
        needs[size, : len(counts)] = counts
        return needs

    def load(self, chain: ProjectChain, plan: Plan, iterations: float) -> bool:
        order = self.problem.times(plan)[0]
        children = min(iterations, SPECIAL.project_iterations) / len(order)
        chain.load(order, 2 + round(SPECIAL.population * math.sqrt(children)))
        return True

    def settings(self, coldness: float) -> dict[str, float]:
        return {}

    def _heat(self, chain: ProjectChain, coldness: float, markup: float) -> None:
        pass
