"""Controlled and noncontrolled annealing, after Cruz-Chávez, Martínez-Rangel and Cruz-Rosales (2017), Fig. 4."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import partial
from typing import Literal

import numpy as np

from fjssp_sa._core.paper.neighborhood import Scorer
from fjssp_sa._core.paper.paper_chain import PaperChain
from fjssp_sa._core.paper.sampler import Sampler
from fjssp_sa.checks import as_list, of_type, one_of, real, whole
from fjssp_sa.model.routing import Routing
from fjssp_sa.search.compiled.flat_shop import kernel_seed
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.control.lane import BATCH_SECONDS, Lane
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.paper.sigma import SAMPLINGS, SampleSet, Sampling, measure_sets, pool

MachineChoice = Literal["random", "load"]
SchedulerName = Literal["partial", "total", "incremental"]
SCHEDULERS: dict[SchedulerName, Scorer] = {
    "partial": Scorer.PARTIAL,
    "total": Scorer.TOTAL,
    "incremental": Scorer.INCREMENTAL,
}
MACHINE_CHOICES = ("random", "load")
_SIGMA_SHARE = 0.1  # of a limited budget


@dataclass(frozen=True, kw_only=True, repr=False)
class PaperAnnealing:
    """The paper's algorithm. Every default is the paper's value, where it gives one.

    Without a limit it runs its whole cooling schedule. With one, it cools faster if it must to finish in time.

    Parameters
    ----------
    scheduler
        "partial" (S-Partial), "total" (S-Total) or "incremental". All give the same schedules.
    controlled
        Whether σ sets the first temperature and a cut-off. If not, the first is drawn from `temperature_range`.
    machine_choice
        A candidate goes to a "random" machine or to the one with the least "load". Its own means a swap.
    sigma
        Skips the estimate, which otherwise takes `sets` sets of `samples` schedules drawn by `sampling`.
    temperature_factor, cutoff_factor
        The first temperature, and the greatest worsening that can be accepted, as multiples of σ.
    cooling
        γ, by which the temperature is multiplied after each chain.
    chain_factor
        A chain ends after this many times machines × (jobs − 1) accepted moves.
    attempt_factor
        It also ends after this many times as many attempts. The paper has no such cap, and stalls when cold.
    final_temperature
        In the instance's smallest time step, which is 1 for whole numbers. The paper gives none.
    """

    scheduler: SchedulerName = "partial"
    controlled: bool = True
    machine_choice: MachineChoice = "random"
    sigma: float | None = None
    samples: int = 65_000
    sets: int = 30
    sampling: Sampling = "independent"
    temperature_factor: float = 2.0
    cutoff_factor: float = 2.0
    temperature_range: tuple[float, float] = (10.0, 2000.0)
    cooling: float = 0.998
    chain_factor: float = 2.0
    attempt_factor: float = 20.0
    final_temperature: float = 0.1

    def __post_init__(self) -> None:
        one_of("scheduler", self.scheduler, SCHEDULERS)
        of_type("controlled", self.controlled, bool)
        one_of("machine_choice", self.machine_choice, MACHINE_CHOICES)
        if self.sigma is not None:
            real("sigma", self.sigma, 0, 1e18)
        whole("samples", self.samples, 2)
        whole("sets", self.sets, 1)
        one_of("sampling", self.sampling, SAMPLINGS)
        for name in ("temperature_factor", "cutoff_factor", "chain_factor", "attempt_factor"):
            real(name, getattr(self, name), 0, 1e6)
        low, high = as_list(self.temperature_range, "temperature_range", 2)
        real("the upper end of temperature_range", high, real("the lower end of temperature_range", low), 1e18)
        real("cooling", self.cooling, 0, 1, strict=True)
        real("final_temperature", self.final_temperature, 1e-9)

    def __repr__(self) -> str:
        changed = (field.name for field in fields(self) if getattr(self, field.name) != field.default)
        return f"PaperAnnealing({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"


def anneal(method: PaperAnnealing, run: Run, initial: Plan | None) -> None:
    """One independent annealing run per thread."""
    routing, shop = run.problem.routing, run.problem.flat
    run.rate = nominal_rate(routing)
    rng = np.random.default_rng(run.seed)
    samplers = [Sampler(shop, kernel_seed(rng)) for _ in range(run.threads)]
    starts = [initial or Plan(*sampler.schedule()) for sampler in samplers]
    run.offer_plan(starts[0])
    _ = run.problem.bound  # the result needs it, and it must not be left until the time is up

    if method.controlled:
        sigma = _find_sigma(method, run, rng)
        temperatures, cutoff = [method.temperature_factor * sigma] * run.threads, method.cutoff_factor * sigma
        run.parameters["sigma"] = sigma / routing.scale
    else:
        temperatures = [rng.uniform(*method.temperature_range) * routing.scale for _ in samplers]
        cutoff = math.inf
    run.parameters.update(initial_temperature=temperatures[0] / routing.scale, chain_length=_length(method, routing))
    if run.is_over():
        return
    tasks = [
        partial(_cool, method, kernel_seed(rng), sampler, start, temperature, cutoff)
        for sampler, start, temperature in zip(samplers, starts, temperatures, strict=True)
    ]
    if all(run.wave(tasks, 1.0)):
        run.stop("cooled")


def _find_sigma(method: PaperAnnealing, run: Run, rng: np.random.Generator) -> float:
    if method.sigma is not None:
        return method.sigma * run.problem.routing.scale
    allowed = max(_SIGMA_SHARE * run.limits.iterations, 100)
    samples = int(min(method.samples, allowed))
    sets = int(min(method.sets, max(allowed / samples, 1)))

    def measure(count: int, seed: int, lane: Lane) -> list[SampleSet]:
        lane_rng = np.random.default_rng(seed)
        return measure_sets(run.problem.flat, samples, count, method.sampling, lane_rng, lambda: not lane.grant(1))

    counts = [int(count) for count in Limits.split(sets, run.threads) if count]  # the threads share the sets
    by_thread = run.wave([partial(measure, count, kernel_seed(rng)) for count in counts], _SIGMA_SHARE)
    return pool([one for measured in by_thread for one in measured]).sigma


def nominal_rate(routing: Routing) -> float:
    return 1e9 / (100 + 2 * routing.n_operations)


def _length(method: PaperAnnealing, routing: Routing) -> int:
    """Of a chain, in accepted moves."""
    return max(round(method.chain_factor * routing.n_machines * (routing.n_jobs - 1)), 1)


def _cool(
    method: PaperAnnealing, seed: int, sampler: Sampler, start: Plan, first: float, cutoff: float, lane: Lane
) -> bool:
    """Returns whether the cooling schedule ended before the budget did."""
    return all(cooling(method, seed, sampler, start, first, cutoff, lane)) and lane.fraction < 0.99


def cooling(
    method: PaperAnnealing, seed: int, sampler: Sampler, start: Plan, first: float, cutoff: float, lane: Lane
) -> Iterator[bool]:
    """Run one chain at each temperature. It yields True after each batch of moves, and False if the budget ends."""
    run, final, length = lane.run, method.final_temperature, _length(method, lane.run.problem.routing)
    chain = PaperChain(run.problem.flat, seed, SCHEDULERS[method.scheduler], method.machine_choice == "load")
    chain.load(*start)
    temperature = first = max(first, final)  # one chain runs even if σ is zero
    cap, batch = max(round(method.attempt_factor * length), 1), max(round(run.rate * BATCH_SECONDS), 1)
    while temperature >= final:
        accepted = attempts = 0
        while accepted < length and attempts < cap:
            granted = lane.grant(min(batch, cap - attempts))
            if not granted:
                yield False
                return
            temperature = min(temperature, first * (final / first) ** min(lane.fraction, 1))
            more_accepted, more_attempts = chain.run(temperature, cutoff, length - accepted, granted)
            lane.report(chain, more_attempts)
            accepted, attempts = accepted + more_accepted, attempts + more_attempts
            yield True
            if not more_attempts:  # there is no candidate, and no move leads away from here
                chain.load(*sampler.schedule())
                lane.report(chain, 1)
                break
        temperature *= method.cooling
        if first > final and lane.index == 0:
            run.own_fraction = math.log(first / temperature) / math.log(first / final)
