"""The stages that the default method is made of. Each spends a share of the budget that is left, on all threads."""

from __future__ import annotations

from functools import partial
from itertools import pairwise

import numpy as np

from fjssp_sa.model.features import Feature
from fjssp_sa.search.fast.annealer import Annealer
from fjssp_sa.search.fast.budget import Budget
from fjssp_sa.search.fast.cooling.choice import Cooling, cooling_for
from fjssp_sa.search.fast.cooling.prices import PriceCooling
from fjssp_sa.search.fast.finishing import Finishers
from fjssp_sa.search.fast.proving import Provers
from fjssp_sa.search.fast.relaxing import RelaxedAnnealers
from fjssp_sa.search.kernels import kernel_seed
from fjssp_sa.search.parameters.breeding import GENERATIONS, TABU
from fjssp_sa.search.parameters.strategy import RELAXING, STRATEGY, WINDOWS
from fjssp_sa.search.problem import Plan
from fjssp_sa.search.run import Run
from fjssp_sa.search.scoring import Cost
from fjssp_sa.search.support import Kernel


class Stages:
    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.problem, self.rng = run, run.problem, rng
        self.use(cooling_for(self.problem))
        self.relaxed: RelaxedAnnealers | None = None
        self.finishers: Finishers | None = None
        self.provers: Provers | None = None

    def seeds(self) -> list[int]:
        return [kernel_seed(self.rng) for _ in range(self.run.threads)]

    def use(self, cooling: Cooling) -> None:
        self.cooling, self.annealers = cooling, [Annealer(cooling, seed) for seed in self.seeds()]

    def add_helpers(self) -> None:
        """The kernels that work beside the annealer in this kind of shop. A short call does without them."""
        features = self.problem.features
        is_staffed = Feature.OPERATORS in features and isinstance(self.cooling, PriceCooling)
        if is_staffed and Kernel.RELAXED_SWEEPS.supports(features):
            self.relaxed = RelaxedAnnealers(self.problem, self.seeds())
        if Kernel.TABU.supports(features):
            self.finishers = Finishers(self.problem, self.seeds())

    def anneal(
        self, starts: list[Plan], share: float, least_coldness: float = 0.0, last: float = 1.0, *, vary: bool = False
    ) -> list[tuple[Cost, Plan]]:
        """Anneal each start on a thread of its own. `vary` draws a markup on machine time for each."""
        if self.run.is_over():
            return []
        first = self.first_coldness(share, least_coldness)
        markups = np.exp(self.rng.uniform(*GENERATIONS.log_markup, len(starts)) * vary).tolist()
        return self.cool(starts, markups, share, min(first, last), last)

    def anneal_relaxed(self, starts: list[Plan], share: float, least_coldness: float) -> list[Plan]:
        """Anneal each start without its operators, and staff it again."""
        run, relaxed = self.run, self.relaxed
        if relaxed is None or run.is_over():
            return starts
        first = max(relaxed.cooling.first_coldness(run.iterations_left * share / run.threads), least_coldness)
        outcomes = run.wave([partial(relaxed.anneal, start, first) for start in starts], share)
        for outcome in filter(None, outcomes):
            run.offer(*outcome)
        return [outcome[1] if outcome else start for outcome, start in zip(outcomes, starts, strict=True)]

    def finish(self, starts: list[Plan], share: float) -> list[tuple[Cost, Plan]]:
        """Run a tabu search from each start, if the shop allows it."""
        if self.finishers is None or self.run.is_over():
            return []
        tasks = [partial(self.finishers.finish, start) for start in starts]
        return [outcome for outcome in self.run.wave(tasks, share) if outcome]

    def prove(self, share: float) -> None:
        """Search exactly for a better schedule than the best. What is learned is kept for the next call."""
        run = self.run
        if run.is_over():
            return
        assert run.best is not None
        self.provers = self.provers or Provers(self.problem, self.seeds())
        tasks = [partial(self.provers.beat, run.best.cost, run.best.plan)] * run.threads
        for optimum in filter(None, run.wave(tasks, share)):
            run.raise_bound(optimum.makespan)
            run.stop_at_bound()

    def anneal_best(self, share: float) -> None:
        """One anneal of the best schedule with all threads, and tabu search after it if the shop allows."""
        run, routing, finishers = self.run, self.problem.routing, self.finishers
        if run.is_over():
            return
        if finishers is None:
            self.relay(share)
            return
        budget, windows = Budget(share, 1.0), min(run.threads, routing.n_operations // WINDOWS.smallest)
        is_rigid = routing.n_options <= WINDOWS.most_options * routing.n_operations
        if windows > 1 and is_rigid and Kernel.WINDOWS.supports(self.problem.features):
            self.split(budget.take(1 - finishers.lone_share), windows)
        else:
            self.relay(budget.take(1 - finishers.lone_share))
        for _ in range(TABU.rounds):
            assert run.best is not None
            self.finish([run.best.plan] * run.threads, budget.take(finishers.lone_share / TABU.rounds))

    def split(self, share: float, windows: int) -> None:
        """Each thread sweeps a window of the turns, and sees the others as they were. The cuts move each round."""
        run, size = self.run, self.problem.routing.n_operations
        assert run.best is not None
        plan = run.best.plan
        sweeps = run.iterations_left * share / size
        rounds = round(min(max(sweeps / WINDOWS.round_sweeps, WINDOWS.fewest_rounds), WINDOWS.most_rounds))
        budget = Budget(share, rounds)
        for coldness in np.linspace(self.first_coldness(share * windows), 1, rounds + 1)[1:].tolist():
            cuts = (np.arange(1, windows) + self.rng.uniform(-WINDOWS.cut_jitter, WINDOWS.cut_jitter)) * size / windows
            start, plan = plan, Plan(plan.order.copy(), plan.option.copy())
            lanes = zip(self.annealers, pairwise([0, *map(int, cuts), size]), strict=False)
            run.wave(
                [partial(annealer.sweep, start, window, coldness, plan) for annealer, window in lanes], budget.take(1)
            )
            if run.is_over():
                return
        run.offer_plan(plan)

    def relay(self, share: float) -> None:
        """Each thread anneals the whole, in rounds. After each, a thread that has fallen behind joins the leader."""
        run = self.run
        sweeps = run.iterations_left * share / run.threads / self.problem.routing.n_operations
        rounds = round(min(max(sweeps / STRATEGY.shortest_round, 1), self.cooling.rounds))
        coldness = self.first_coldness(share, RELAXING.staffed_coldness if self.relaxed else 0.0)
        budget = Budget(share, rounds)
        for first, last in pairwise(np.linspace(coldness, 1, rounds + 1).tolist()):
            assert run.best is not None
            self.cool([run.best.plan] * run.threads, [1.0] * run.threads, budget.take(1), first, last)

    def first_coldness(self, share: float, least: float = 0.0) -> float:
        """Where an anneal on this share of the budget begins. The run's parameters report its settings."""
        first = max(self.cooling.first_coldness(self.run.iterations_left * share / self.run.threads), least)
        scale = self.problem.routing.scale
        for name, coldness in (("initial", first), ("final", 1.0)):
            settings = self.cooling.settings(coldness)
            self.run.parameters.update({f"{name}_{key}": value / scale for key, value in settings.items()})
        return first

    def cool(
        self, starts: list[Plan], markups: list[float], share: float, first: float, last: float
    ) -> list[tuple[Cost, Plan]]:
        lanes = zip(self.annealers, starts, markups, strict=True)
        tasks = [partial(annealer.anneal, start, first, last, markup) for annealer, start, markup in lanes]
        return [outcome for outcome in self.run.wave(tasks, share) if outcome]
