"""The stages that the default method is made of. Each spends a share of the budget that is left, on all threads."""

from __future__ import annotations

from functools import partial

import numpy as np

from fjssp_sa.model.features import Feature
from fjssp_sa.search.compiled.flat_shop import kernel_seed
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.annealer import Annealer
from fjssp_sa.search.fast.cooling.choice import Cooling, cooling_for
from fjssp_sa.search.fast.cooling.prices import PriceCooling
from fjssp_sa.search.fast.cooling.sweeps import SweepCooling
from fjssp_sa.search.fast.finishing import Finishers
from fjssp_sa.search.fast.proving import Provers
from fjssp_sa.search.fast.relaxing import RelaxedAnnealers
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.breeding import GENERATIONS


class Stages:
    def __init__(self, run: Run, rng: np.random.Generator, cooling: Cooling | None = None) -> None:
        self.run, self.problem, self.rng = run, run.problem, rng
        self.use(cooling or cooling_for(self.problem))
        self.relaxed: RelaxedAnnealers | None = None
        self.finishers: Finishers | None = None
        self.provers: Provers | None = None

    def seeds(self) -> list[int]:
        return [kernel_seed(self.rng) for _ in range(self.run.threads)]

    def use(self, cooling: Cooling) -> None:
        self.cooling, self.annealers = cooling, [Annealer(cooling, seed) for seed in self.seeds()]

    def free_chains(self) -> None:
        """For a kernel that needs their memory. They are made again when they are next used."""
        for annealer in self.annealers:
            annealer.heated = None

    def add_helpers(self) -> None:
        """The kernels that work beside the annealer in this kind of shop. A short call does without them."""
        features = self.problem.features
        is_staffed = Feature.OPERATORS in features and isinstance(self.cooling, PriceCooling)
        if is_staffed and Kernel.RELAXED_SWEEPS.supports(features):
            self.relaxed = RelaxedAnnealers(self.problem, self.seeds())
        if isinstance(self.cooling, SweepCooling | PriceCooling) and Finishers.suit(self.problem):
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
        outcomes = run.wave([partial(relaxed.anneal, start, first) for start in starts], share, Kernel.SWEEPS)
        for outcome in filter(None, outcomes):
            run.offer(*outcome)
        return [outcome[1] if outcome else start for outcome, start in zip(outcomes, starts, strict=True)]

    def finish(self, starts: list[Plan], share: float) -> list[tuple[Cost, Plan]]:
        """Run a tabu search from each start, if the shop allows it."""
        if self.finishers is None or self.run.is_over():
            return []
        tasks = [partial(self.finishers.finish, start) for start in starts]
        kernel = Kernel.TOTAL_TABU if self.problem.guide.is_total else Kernel.TABU
        return [outcome for outcome in self.run.wave(tasks, share, kernel) if outcome]

    def prove(self, share: float) -> None:
        """Search exactly for a better schedule than the best. What is learned is kept for the next call."""
        run = self.run
        if run.is_over():
            return
        assert run.best is not None
        self.provers = self.provers or Provers(self.problem, self.seeds())
        tasks = [partial(self.provers.beat, run.best.cost, run.best.plan)] * run.threads
        for optimum in filter(None, run.wave(tasks, share, Kernel.EXACT)):
            run.raise_bound(optimum.makespan)
            run.stop_at_bound()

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
        return [outcome for outcome in self.run.wave(tasks, share, self.cooling.kernel) if outcome]
