"""Plans that are made from an order of whole jobs, and annealing on that order."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.orders.order_chain import OrderChain
from fjssp_sa.model.values.ticks import Floats, Indices
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.control.lane import BATCH_SECONDS, Lane
from fjssp_sa.search.fast.large.workload import Workload
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.large import JOB_ORDERS


class JobOrder(NamedTuple):
    """Each job in turn gets its earliest gaps, on the options where it ends soonest after a handicap and setups."""

    jobs: Indices
    handicap: Floats  # by option
    thrift: float = 1.0  # how often a setup counts again
    fill_gaps: bool = True


class Ordered(NamedTuple):
    cost: Cost
    plan: Plan
    order: JobOrder


class JobOrders:
    def __init__(self, workload: Workload, excess: Floats, seeds: list[int]) -> None:
        """`excess` is by option, as dispatching rules have it."""
        self.workload, self.problem, self.excess, self.seeds = workload, workload.problem, excess, seeds
        routing, setups = self.problem.routing, self.problem.shop.setups
        # A part with no cost or family of its own has no place in the order. It is made in its assembly's turn.
        self.units = np.arange(routing.n_jobs) if setups else np.unique(workload.owner)
        # A job's family is that of its operation on the machine that loses the most time to setups.
        lost = np.bincount(workload.placement.machine, workload.setup)[workload.placement.machine]
        self.family: Indices = setups.family[np.lexsort((-lost, routing.job))[routing.first_operation[:-1]]]
        self._chains: dict[int, OrderChain] = {}  # by lane; each is made in the thread that uses it

    def by(self, *keys: NDArray[np.number]) -> JobOrder:
        """Sorted by keys for all jobs, of which the first counts most."""
        order = np.lexsort([key[self.units] for key in reversed(keys)])
        return JobOrder(self.units[order].astype(np.int32), self.excess)

    def place(self, order: JobOrder, lane: Lane) -> Ordered:
        """Placing an operation counts as one iteration."""
        chain = self._chain(lane)
        chain.load(*order)
        lane.spend(self.problem.routing.n_operations)
        return self._outcome(chain, order)

    def anneal(self, order: JobOrder, lane: Lane) -> Ordered | None:
        if not lane.grant(1):
            return None
        chain, run = self._chain(lane), lane.run
        chain.load(*order)
        offered = chain.best_terms
        while granted := lane.grant(round(run.rate * BATCH_SECONDS)):
            chain.acceptance = JOB_ORDERS.acceptance.at(min(lane.fraction, 1))
            chain.run(granted)
            lane.iterations += granted
            if chain.best_terms != offered:
                offered = chain.best_terms
                run.offer(*self._outcome(chain, order)[:2], lane.iterations, lane.index)
        return self._outcome(chain, order)

    def _outcome(self, chain: OrderChain, order: JobOrder) -> Ordered:
        """The plan is timed anew, since work that went into a gap may have made a later setup shorter."""
        plan = Plan(*chain.best())
        return Ordered(self.problem.cost(plan), plan, order._replace(jobs=chain.best_job_order()))

    def _chain(self, lane: Lane) -> OrderChain:
        if lane.index not in self._chains:
            problem = self.problem
            doubt = problem.mean_duration * (
                JOB_ORDERS.total_doubt if problem.guide.is_total else JOB_ORDERS.makespan_doubt
            )
            chain = OrderChain(problem.flat, self.seeds[lane.index], problem.evaluator, self.family, doubt)
            chain.temperature = problem.mean_duration * JOB_ORDERS.first_temperature
            self._chains[lane.index] = chain
        return self._chains[lane.index]
