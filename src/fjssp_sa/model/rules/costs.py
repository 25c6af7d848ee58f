"""What each option costs, such as a supplier's price."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list, is_list
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.base import Fingerprint, Rule, Subset
from fjssp_sa.model.rules.fields import Field, Key
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Means, Step
from fjssp_sa.model.values.ticks import (
    Exact,
    Number,
    check_magnitude,
    exact,
    frozen,
    numbers_from_ticks,
    scale_of,
    to_ticks,
)


@dataclass(frozen=True, eq=False)
class Costs(Rule):
    FIELDS = (Field("cost", Key.STEP),)

    amount: NDArray[np.int64]  # by option that is listed, times cost_scale. It is empty if nothing costs anything
    cost_scale: int
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Costs:
        """A machine alone stands for it with any operator."""
        costs: dict[int, Exact] = {}
        for op, named in Names(routing).keyed(cls.FIELDS[0], given).items():
            if is_list(named) and not isinstance(named, Mapping):
                numbers = range(routing.n_options)[routing.options_of(op)]
                values = as_list(named, f"the cost of {routing.name(op)}, with an entry per option,", len(numbers))
                costs |= {option: exact(values[i], f"a cost of {routing.name(op)}") for i, option in enumerate(numbers)}
                continue
            if not isinstance(named, Mapping):
                raise InputError(f"the cost of {routing.name(op)} must be a mapping from machines, not {brief(named)}")
            options = {
                option: _texts(routing.means(option)) for option in range(routing.n_options)[routing.options_of(op)]
            }
            for means, value in sorted(named.items(), key=lambda item: len(_texts(item[0]))):
                key = _texts(means)
                if not (found := [option for option, texts in options.items() if key in (texts, texts[:1])]):
                    raise InputError(
                        f"the cost of {routing.name(op)} names {brief(means)}, which is none of its options"
                    )
                costs |= dict.fromkeys(found, exact(value, f"a cost of {routing.name(op)}"))
        scale = scale_of(costs.values())
        check_magnitude(float(sum(costs.values()) * scale), scale)
        amount = np.zeros(routing.n_options * any(costs.values()), np.int64)
        if len(amount):
            amount[list(costs)] = to_ticks(costs.values(), scale)
        return cls(frozen(amount), scale)

    def __bool__(self) -> bool:
        return len(self.amount) > 0

    def subset(self, kept: Subset) -> Costs:
        return replace(self, amount=self.amount[kept.options]) if self else self

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint((), [self.amount, np.array(self.cost_scale)] * bool(self))

    def arguments(self, routing: Routing) -> Constraints:
        costs: dict[Step, dict[Means, Number] | list[Number]] = {}
        for op in np.unique(routing.operation[self.amount > 0]).tolist() if self else ():
            options = routing.options_of(op)
            amounts = numbers_from_ticks(self.amount[options], self.cost_scale)
            by_means = dict(zip(map(routing.means, range(options.start, options.stop)), amounts, strict=True))
            costs[routing.step(op)] = by_means if len(by_means) == len(amounts) else amounts
        return Constraints(cost=costs) if costs else Constraints()


def _texts(means: object) -> tuple[str, ...]:
    return tuple(str(name) for name in means if name is not None) if isinstance(means, tuple) else (str(means),)
