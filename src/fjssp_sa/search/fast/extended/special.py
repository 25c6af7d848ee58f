"""Which shops the quick chains of `_core/special` suit, and how each takes up a plan."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.special.flow_line_chain import FlowLineChain
from fjssp_sa._core.special.load_chain import LoadChain
from fjssp_sa._core.special.project_chain import ProjectChain
from fjssp_sa.model.features import Feature
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.fast.cooling.timed import TimedCooling
from fjssp_sa.search.fast.extended.no_wait import NoWaitBeamCooling, NoWaitCooling, is_no_wait, jobs_by_start
from fjssp_sa.search.fast.large.flow_line import has_one_route
from fjssp_sa.search.parameters.special import SPECIAL
from fjssp_sa.search.problem import Problem

_MOST_UNITS = 2**15 - 1  # of a project's resource


def special_coolings(problem: Problem) -> list[TimedCooling[Any]]:
    """Those of the first kind of shop that the problem is, if it is any. Most kinds have one."""
    for rivals in (
        (LoadCooling,),
        (FlowLineCooling,),
        (NoWaitCooling, NoWaitBeamCooling),
        (ProjectCooling,),
    ):
        if rivals[0].kernel.supports(problem.features) and rivals[0].suits(problem):
            return [kind(problem) for kind in rivals]
    return []


def _has_no_choice(problem: Problem) -> bool:
    return problem.routing.n_options == problem.routing.n_operations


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


class FlowLineCooling(TimedCooling[FlowLineChain]):
    kernel = Kernel.FLOW_LINES
    temperature = SPECIAL.flow_line_temperature

    @staticmethod
    def suits(problem: Problem) -> bool:
        """Where a lot may wait for as long as it likes, jobs could gain by overtaking."""
        return has_one_route(problem.routing) and bool(
            problem.shop.handover.is_coupling[problem.shop.precedence.before].all()
        )

    def make(self, seed: int) -> FlowLineChain:
        problem = self.problem
        has_table = is_no_wait(problem) and problem.routing.n_jobs <= SPECIAL.no_wait_line_jobs
        return FlowLineChain(problem.flat, seed, problem.evaluator, has_table)

    def load(self, chain: FlowLineChain, plan: Plan, iterations: float) -> bool:
        chain.load(jobs_by_start(self.problem, plan))
        return True


class ProjectCooling(TimedCooling[ProjectChain]):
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
        tools = tools.of_options(shop.listed_option)  # each operation has one option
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
