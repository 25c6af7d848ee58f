"""Shops in which no job may wait between its steps: the tables that their two kernels work from."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from fjssp_sa._core.special.no_wait_beam import NoWaitBeam
from fjssp_sa._core.special.no_wait_chain import NoWaitChain
from fjssp_sa.model.routing import Routing, in_runs, offsets
from fjssp_sa.model.rules.hours.periods import Periods
from fjssp_sa.model.values.ticks import Indices, Ticks
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.fast.cooling.timed import TimedCooling
from fjssp_sa.search.parameters.special import NO_WAIT
from fjssp_sa.search.problem import Problem


def is_no_wait(problem: Problem) -> bool:
    """Each step follows the one before at a fixed distance."""
    precedence = problem.shop.precedence
    return bool((problem.shop.handover.max_wait == precedence.wait)[precedence.before].all())


def jobs_by_start(problem: Problem, plan: Plan) -> Indices:
    return np.argsort(problem.times(plan)[2][problem.routing.first_operation[:-1]], kind="stable").astype(np.int32)


def _shapes(problem: Problem) -> tuple[Ticks, Ticks]:
    """By operation, the time from its job's start to its own. By job, its length."""
    routing = problem.routing
    offset = np.append(0, (routing.duration + problem.shop.precedence.wait).cumsum())
    offset = offset[:-1] - offset[routing.first_operation[routing.job]]
    return offset, routing.latest(offset + routing.duration)


def _pairs_on_one_machine(routing: Routing) -> tuple[Indices, Indices]:
    by_machine, first = np.argsort(routing.machine).astype(np.int32), offsets(np.bincount(routing.machine))
    one = np.repeat(np.arange(routing.n_operations, dtype=np.int32), np.diff(first)[routing.machine])
    return one, by_machine[in_runs(first, routing.machine)]


class NoWaitCooling(TimedCooling[NoWaitChain]):
    kernel = Kernel.NO_WAIT
    temperature = NO_WAIT.temperature

    @staticmethod
    def suits(problem: Problem) -> bool:
        routing = problem.routing
        pairs = int((np.bincount(routing.machine).astype(np.int64) ** 2).sum())
        is_small = 1 < routing.n_jobs <= NO_WAIT.most_jobs and pairs <= NO_WAIT.most_pairs
        return is_small and routing.n_options == routing.n_operations and is_no_wait(problem)

    def make(self, seed: int) -> NoWaitChain:
        return NoWaitChain(self.problem.flat, seed, self.problem.evaluator, *self._tables)

    def load(self, chain: NoWaitChain, plan: Plan, iterations: float) -> bool:
        chain.load(jobs_by_start(self.problem, plan))
        return True

    @cached_property
    def _tables(self) -> tuple[Ticks, Ticks, Indices, Ticks]:
        """The forbidden spans, in both directions of time. The last span of each pair of jobs is never reached."""
        routing, n_jobs = self.problem.routing, self.problem.routing.n_jobs
        job, duration, (offset, length) = routing.job, routing.duration, _shapes(self.problem)
        (one, other), pairs = _pairs_on_one_machine(routing), np.arange(2 * n_jobs**2)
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


class NoWaitBeamCooling(TimedCooling[NoWaitBeam]):
    kernel = Kernel.NO_WAIT_BEAM

    def make(self, seed: int) -> NoWaitBeam:
        problem, (offset, length) = self.problem, _shapes(self.problem)
        beat = max(int(np.gcd.reduce(np.append(offset, problem.routing.duration))), 1)
        beat *= int(length.max()) // (beat * NO_WAIT.most_beats) + 1
        beam = NoWaitBeam(problem.flat, seed, problem.evaluator, offset, length, beat, NO_WAIT)
        beam.forbid(*_pairs_on_one_machine(problem.routing))
        return beam

    def load(self, chain: NoWaitBeam, plan: Plan, iterations: float) -> bool:
        chain.load(self.problem.times(plan)[2])
        return True
