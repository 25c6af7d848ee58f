"""The temperatures of the price chain."""

from __future__ import annotations

import threading
from functools import partial

from fjssp_sa._core.prices.price_chain import PriceChain
from fjssp_sa._core.prices.state import Tables, WorkingTime
from fjssp_sa.model.shop import Shop
from fjssp_sa.search.compiled.flat_shop import remembered
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.fast.cooling.heated import Heated
from fjssp_sa.search.fast.cooling.pauses import common_pauses
from fjssp_sa.search.parameters.chains import MAKESPAN_PRICES, PRICES, TOTAL_PRICES
from fjssp_sa.search.problem import Problem


@remembered
def _known(_: Shop) -> tuple[threading.Lock, list[Tables]]:
    return threading.Lock(), []


def _tables(problem: Problem) -> Tables:
    lock, known = _known(problem.shop)
    with lock:  # so that two threads do not both take the memory
        if not known:
            known.append(Tables(problem.flat, WorkingTime(*common_pauses(problem.shop))))
        return known[0]


class PriceCooling:
    """For all other constraints, and for weighted totals."""

    kernel = Kernel.PRICES
    rate, rounds = PRICES.rate, PRICES.rounds

    def __init__(self, problem: Problem) -> None:
        self.problem, routing = problem, problem.routing
        self.stride = routing.n_operations
        crowding = min(max(PRICES.uncrowded / routing.n_operations, PRICES.least_crowding), 1)
        if problem.guide.is_total:
            self._set_for_total(crowding, routing.operations_per_option**3)
        else:
            self._set_for_makespan(crowding)

    def _set_for_total(self, crowding: float, rigidity: float) -> None:
        given = TOTAL_PRICES
        self.smoothing = given.smoothing.times(crowding**given.crowded_smoothing, 1)
        self.smoothing = self.smoothing.times(given.rigid_smoothing**rigidity, 1)
        self.temperature = given.temperature.times(*(factor**rigidity for factor in given.rigid_temperature))
        self.critical_share = given.critical_share + given.rigid_critical_share * rigidity
        self.tolerance: float = given.tolerance / crowding**0.5
        breadth = given.breadth + given.rigid_breadth * rigidity
        self.breadth = given.calendar_breadth if self.problem.shop.calendar else breadth

    def _set_for_makespan(self, crowding: float) -> None:
        given = MAKESPAN_PRICES
        self.smoothing, self.temperature = given.smoothing, given.temperature.times(crowding, crowding)
        self.critical_share = given.staffed_critical_share if self.problem.routing.n_operators else given.critical_share
        self.tolerance, self.breadth = given.tolerance, given.breadth

    def chain(self, seed: int) -> Heated:
        chain = self.price_chain(seed)
        return Heated(chain, partial(self._heat, chain))

    def price_chain(self, seed: int) -> PriceChain:
        problem, importance = self.problem, self.problem.guide.importance.clip(max=PRICES.heaviest)
        return PriceChain(problem.flat, seed, problem.evaluator, importance, self.critical_share, _tables(problem))

    def first_coldness(self, iterations: float) -> float:
        return PRICES.start.at(max(iterations / self.problem.routing.n_operations, 1))

    def settings(self, coldness: float) -> dict[str, float]:
        mean_duration = self.problem.mean_duration
        return {
            "smoothing": mean_duration * self.smoothing.at(coldness),
            "temperature": mean_duration * self.temperature.at(coldness),
            "critical_temperature": mean_duration * PRICES.critical_temperature.at(coldness),
            "tolerance": mean_duration * self.tolerance * max(1 - coldness, 0) ** 2,
        }

    def _heat(self, chain: PriceChain, coldness: float, markup: float) -> None:
        chain.heat(*self.settings(coldness).values())
