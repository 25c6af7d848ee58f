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
from fjssp_sa.search.fast.sketching import Sketches
from fjssp_sa.search.kernels import kernel_seed
from fjssp_sa.search.problem import Cost, Plan
from fjssp_sa.search.run import Run
from fjssp_sa.search.support import Kernel

STAFFED_COLDNESS = 0.75  # at which prices take over from a sketch
_SHORTEST_LEG = 100  # sweeps per thread
_TABU_LEGS = 4  # after each of which all threads go on from the best schedule
_SMALLEST_WINDOW = 2000  # operations; in a smaller one, too many of them are near a cut
_WINDOW_LEG = 30  # sweeps of the whole shop
_MOST_WINDOW_OPTIONS = 1.6  # per operation; with more, the windows all send their work to the same idle machine


class Stages:
    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.problem, self.rng = run, run.problem, rng
        self.use(cooling_for(self.problem))
        self.sketches: Sketches | None = None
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
            self.sketches = Sketches(self.problem, self.seeds())
        if Kernel.TABU.supports(features):
            self.finishers = Finishers(self.problem, self.seeds())

    def anneal(
        self, starts: list[Plan], share: float, least_coldness: float = 0.0, last: float = 1.0, *, vary: bool = False
    ) -> list[tuple[Cost, Plan]]:
        """Anneal each start on a thread of its own."""
        if self.run.is_over():
            return []
        first = self.first_coldness(share, least_coldness)
        # No one price of machine time, or slope, suits every shop, so a population's anneals each draw their own.
        markups = np.exp(self.rng.uniform(-1.5, 0.7, len(starts)) * vary).tolist()
        return self.cool(starts, markups, share, min(first, last), last)

    def sketch(self, starts: list[Plan], share: float, least_coldness: float) -> list[Plan]:
        """Anneal each start without its operators, and staff it again."""
        run, sketches = self.run, self.sketches
        if sketches is None or run.is_over():
            return starts
        first = max(sketches.cooling.first_coldness(run.iterations_left * share / run.threads), least_coldness)
        outcomes = run.wave([partial(sketches.sketch, start, first) for start in starts], share)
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
            run.raise_bound(optimum)

    def anneal_best(self, share: float) -> None:
        """One anneal of the best schedule with all threads, and tabu search after it if the shop allows."""
        run, routing, finishers = self.run, self.problem.routing, self.finishers
        if run.is_over():
            return
        if finishers is None:
            self.relay(share)
            return
        budget, windows = Budget(share, 1.0), min(run.threads, routing.n_operations // _SMALLEST_WINDOW)
        is_rigid = routing.n_options <= _MOST_WINDOW_OPTIONS * routing.n_operations
        if windows > 1 and is_rigid and Kernel.WINDOWS.supports(self.problem.features):
            self.split(budget.take(1 - finishers.lone_share), windows)
        else:
            self.relay(budget.take(1 - finishers.lone_share))
        for _ in range(_TABU_LEGS):
            assert run.best is not None
            self.finish([run.best.plan] * run.threads, budget.take(finishers.lone_share / _TABU_LEGS))

    def split(self, share: float, windows: int) -> None:
        """Each thread sweeps a window of the turns, and sees the others as they were. The cuts move from leg to leg."""
        run, size = self.run, self.problem.routing.n_operations
        assert run.best is not None
        plan = run.best.plan
        legs = round(min(max(run.iterations_left * share / size / _WINDOW_LEG, 10), 200))
        budget = Budget(share, legs)
        for coldness in np.linspace(self.first_coldness(share * windows), 1, legs + 1)[1:].tolist():
            cuts = (np.arange(1, windows) + self.rng.uniform(-0.3, 0.3)) * size / windows
            start, plan = plan, Plan(plan.order.copy(), plan.option.copy())
            lanes = zip(self.annealers, pairwise([0, *map(int, cuts), size]), strict=False)
            run.wave(
                [partial(annealer.sweep, start, window, coldness, plan) for annealer, window in lanes], budget.take(1)
            )
            if run.is_over():
                return
        run.offer_plan(plan)

    def relay(self, share: float) -> None:
        """Each thread anneals the whole, in legs. After each, a thread that has fallen behind joins the leader."""
        run = self.run
        sweeps = run.iterations_left * share / run.threads / self.problem.routing.n_operations
        legs = round(min(max(sweeps / _SHORTEST_LEG, 1), self.cooling.legs))
        coldness = self.first_coldness(share, STAFFED_COLDNESS if self.sketches else 0.0)
        budget = Budget(share, legs)
        for first, last in pairwise(np.linspace(coldness, 1, legs + 1).tolist()):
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
