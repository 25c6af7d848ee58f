"""Resources with a count, such as fixtures, molds and trades. The code calls them tools, to tell them from machines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fjssp_sa.checks import as_list, check_limit, is_list, whole
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import MAX_MACHINES, Routing
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.base import Fingerprint, Rule
from fjssp_sa.model.rules.demands import ANY, Demands, each_option
from fjssp_sa.model.rules.fields import Field, Key
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label, distinct_labels, find, index_by_text
from fjssp_sa.model.values.ticks import Indices, frozen

MOST_UNITS = 1_000_000_000
_NEEDS = Field("needs", Key.STEP)


@dataclass(frozen=True, eq=False)
class Tools(Demands, Rule):
    """An operation holds so many of each that it needs, from its start to its end."""

    FIELDS = (Field("resources", Key.RESOURCE), _NEEDS)
    COLUMNS = ("op", "option", "tool", "amount")

    tool: Indices  # by need
    amount: Indices
    labels: tuple[Label, ...]
    count: Indices  # by tool
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Tools:
        counts, rows = tool_counts(given), list[tuple[int, int, int, int]]()
        index, limits = index_by_text(counts), list(counts.values())
        for op, named in Names(routing).keyed(_NEEDS, given).items():
            options, asker = range(routing.n_options)[routing.options_of(op)], routing.name(op)
            each = [
                _amounts(one, asker, index, limits) for one in each_option(named, f"the needs of {asker}", len(options))
            ]
            needs = {ANY: each[0]} if each.count(each[0]) == len(each) else dict(zip(options, each, strict=True))
            rows += [(op, option, *need) for option in needs for need in needs[option].items()]
        columns = (frozen(column.copy()) for column in np.array(sorted(rows), np.int32).reshape(-1, 4).T)
        return cls(*columns, tuple(counts), frozen(np.array(limits, np.int32)))  # type: ignore[arg-type, call-arg]

    def __bool__(self) -> bool:
        return len(self.op) > 0

    def unavoidable(self, listed: Routing) -> Tools:
        """With the least that each operation needs of each tool, whichever option it takes."""
        if (self.option == ANY).all():
            return self
        by_amount = self.only(np.lexsort((self.amount, self.tool, self.op)))
        keys = by_amount.op.astype(np.int64) * len(self.count) + by_amount.tool
        _, first, counts = np.unique(keys, return_index=True, return_counts=True)
        least = by_amount.only(first)
        least = least.only((least.option == ANY) | (counts == np.diff(listed.first_option)[least.op]))
        return replace(least, option=np.full(len(least.op), ANY, np.int32))

    def features(self) -> Features:
        return present({Feature.TOOLS: self})

    def _rows(self) -> Iterator[tuple[int, int, int, int]]:
        return zip(self.op.tolist(), self.option.tolist(), self.tool.tolist(), self.amount.tolist(), strict=True)

    def identity(self, routing: Routing) -> object:
        return {(*key, str(self.labels[tool]), amount, int(self.count[tool])) for *key, tool, amount in self._rows()}

    def fingerprint(self, routing: Routing) -> Fingerprint:
        arrays = [self.count, self.op, self.tool, self.amount] if self else []
        return Fingerprint((), arrays + ([self.option] if (self.option != ANY).any() else []))

    def by_number(self) -> dict[int, dict[Label, int]]:
        """The needs of each operation, once only those `of_options` are left."""
        needs: dict[int, dict[Label, int]] = {}
        for op, _, tool, amount in self._rows():
            needs.setdefault(op, {})[self.labels[tool]] = amount
        return needs

    def arguments(self, routing: Routing) -> Constraints:
        arguments, needs = Constraints(), dict[int, dict[int, dict[Label, int]]]()
        for op, option, tool, amount in self._rows():
            needs.setdefault(op, {}).setdefault(option, {})[self.labels[tool]] = amount
        if self.labels:
            arguments["resources"] = dict(zip(self.labels, self.count.tolist(), strict=True))
        if needs:
            options = range(routing.n_options)
            arguments["needs"] = {
                routing.step(op): own.get(ANY) or [own.get(option, {}) for option in options[routing.options_of(op)]]
                for op, own in needs.items()
            }
        return arguments


def tool_counts(given: Mapping[str, object]) -> dict[Label, int]:
    """From the keyword arguments of `Instance`."""
    counts = given.get("resources")
    if counts is None:
        return {}
    if not isinstance(counts, Mapping):
        raise InputError(f"resources must be a mapping from names to counts, not {brief(counts)}")
    check_limit(len(counts), MAX_MACHINES, "resources")
    pairs = zip(distinct_labels(counts, "resource"), counts.values(), strict=True)
    return {name: whole(f"the count of resource {name}", count, 0, MOST_UNITS) for name, count in pairs}


def _amounts(named: object, asker: str, index: dict[str, int], limits: list[int]) -> dict[int, int]:
    """By tool, from a mapping to counts, a list of names, one name or None."""
    if isinstance(named, Mapping):
        pairs = list(named.items())
    else:
        names = as_list(named, f"the needs of {asker}") if is_list(named) else [] if named is None else [named]
        pairs = [(name, 1) for name in names]
    amounts: dict[int, int] = {}
    for name, amount in pairs:
        tool = find(index, name, "resource", asker)
        amounts[tool] = amounts.get(tool, 0) + whole(f"what {asker} needs of {name}", amount, 0, MOST_UNITS)
        if amounts[tool] > limits[tool]:
            raise InputError(
                f"{asker} needs {amounts[tool]} of resource {name}, which has only {limits[tool]}; "
                "correct the need or the count"
            )
    return {tool: amount for tool, amount in amounts.items() if amount}
