"""The search for the best order of whole jobs: sorts, the models that suit the shop, and annealing."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle, islice

from fjssp_sa.model.values.ticks import Floats
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.lane import Lane
from fjssp_sa.search.fast.large.flow_line import is_flow_line, search_beam
from fjssp_sa.search.fast.large.job_orders import JobOrder, JobOrders, Ordered
from fjssp_sa.search.fast.large.sequencing import Sequencing, stages_to_sequence
from fjssp_sa.search.fast.large.sorts import other_policies, sorted_orders
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.large import RACE


class Ordering:
    def __init__(self, stages: Stages, orders: JobOrders) -> None:
        self.stages, self.run, self.problem, self.orders = stages, stages.run, stages.problem, orders
        self.best: Ordered | None = None
        self.sequenced: tuple[Cost, Sequencing] | None = None  # the last plan that a stage alone led to, and its model

    def construct(self, completions: Floats | None, pilot: float) -> None:
        """`completions` are those of a rough-cut plan, if there is one. A pilot gets so many iterations."""
        run = self.run
        reserve = (1 - RACE.sorts_share) * run.iterations_left
        self._try(sorted_orders(self.orders, completions), reserve)
        if self.best:
            self._try(other_policies(self.orders, self.best.order), reserve)
        if is_flow_line(self.problem):
            self._wave([partial(search_beam, self.orders)] * run.threads, RACE.beam_share, Kernel.BEAM)
        if self.problem.shop.setups and Kernel.SEQUENCES.supports(self.problem.features):
            self._sequence(pilot)

    def anneal(self, share: float) -> Cost:
        assert self.best is not None
        self._wave([partial(self.orders.anneal, self.best.order)] * self.run.threads, share, Kernel.ORDERS)
        return self.best.cost

    def _try(self, orders: Iterator[JobOrder], reserve: float) -> None:
        run = self.run
        while run.iterations_left > reserve and not run.is_over() and (tried := list(islice(orders, run.threads))):
            self._wave([partial(self.orders.place, order) for order in tried], 1.0, Kernel.ORDERS)

    def _wave(
        self, tasks: Sequence[Callable[[Lane], Ordered | None]], share: float, kernel: Kernel
    ) -> list[Ordered | None]:
        outcomes = [] if self.run.is_over() else self.run.wave(tasks, share, kernel)
        for outcome in filter(None, outcomes):
            self.run.offer(outcome.cost, outcome.plan)
            self.best = outcome if self.best is None or outcome.cost < self.best.cost else self.best
        return outcomes

    def _sequence(self, pilot: float) -> None:
        """A pilot on the two busiest stages, and a longer anneal of one if that gave the best plan so far."""
        run = self.run
        models = [Sequencing(self.orders, stage) for stage in stages_to_sequence(self.orders.workload)[:2]]
        for share in (run.share_for(pilot), RACE.sequence_share) if models else ():
            assert run.best is not None
            before, lanes = run.best, list(zip(cycle(models), self.stages.seeds()))
            tasks = [partial(model.anneal, before.plan, seed) for model, seed in lanes]
            outcomes = self._wave(tasks, share, Kernel.SEQUENCES)
            found = [(outcome.cost, number) for number, outcome in enumerate(outcomes) if outcome]
            if not found:
                return
            cost, number = min(found)
            self.sequenced, models = (cost, lanes[number][0]), [lanes[number][0]]
            if cost >= before.cost:
                return
