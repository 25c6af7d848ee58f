"""Resources with a count, such as fixtures, molds and trades. The code calls them tools, to tell them from machines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list, check_limit, is_list, whole
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import MAX_MACHINES, Routing, in_runs, offsets
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.base import Fingerprint, Rule, Subset
from fjssp_sa.model.rules.fields import Field, Key
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label, distinct_labels, find, index_by_text
from fjssp_sa.model.values.ticks import Flags, Indices, frozen

MOST_UNITS = 1_000_000_000
_NEEDS = Field("needs", Key.STEP)
_ANY = -1


@dataclass(frozen=True, eq=False)
class Tools(Rule):
    """An operation holds so many of each that it needs, from its start to its end."""

    FIELDS = (Field("resources", Key.RESOURCE), _NEEDS)

    labels: tuple[Label, ...]
    count: Indices  # by tool
    op: Indices  # by need. They are sorted by operation, option and tool
    option: Indices  # that has it, as they are listed. It is -1 where all the operation's options need the same
    tool: Indices
    amount: Indices
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Tools:
        counts, rows = tool_counts(given), list[tuple[int, int, int, int]]()
        index, limits = index_by_text(counts), list(counts.values())
        for op, named in Names(routing).keyed(_NEEDS, given).items():
            options, asker = range(routing.n_options)[routing.options_of(op)], routing.name(op)
            each = [_amounts(one, asker, index, limits) for one in _by_option(named, asker, len(options))]
            needs = {_ANY: each[0]} if each.count(each[0]) == len(each) else dict(zip(options, each, strict=True))
            rows += [(op, option, *need) for option in needs for need in needs[option].items()]
        columns = (frozen(column.copy()) for column in np.array(sorted(rows), np.int32).reshape(-1, 4).T)
        return cls(tuple(counts), frozen(np.array(limits, np.int32)), *columns)  # type: ignore[arg-type]

    def __bool__(self) -> bool:
        return len(self.op) > 0

    def only(self, needs: Flags | NDArray[np.integer]) -> Tools:
        return replace(self, **{name: getattr(self, name)[needs] for name in ("op", "option", "tool", "amount")})

    def taken(self, option: Indices) -> Tools:
        """With only the needs of each operation's option, as they are listed."""
        return self.only((self.option == _ANY) | (self.option == option[self.op]))

    def by_option(self, listed: Routing) -> Tools:
        """With each need once for every option that has it, and sorted by option."""
        counts = np.where(self.option == _ANY, np.diff(listed.first_option)[self.op], 1)
        each = self.only(np.repeat(np.arange(len(counts)), counts))
        option = each.option.copy()
        option[option == _ANY] = in_runs(listed.first_option, self.op[self.option == _ANY])
        return replace(each, option=option).only(np.argsort(option, kind="stable"))

    def for_copies(self, listed: Routing, source: NDArray[np.integer]) -> Tools:
        """For other options of the same operations, each of which has the needs of its `source`."""
        each = self.by_option(listed)
        first = offsets(np.bincount(each.option, minlength=listed.n_options))
        option = np.repeat(np.arange(len(source), dtype=np.int32), np.diff(first)[source])
        return replace(each.only(in_runs(first, source)), option=option)

    def unavoidable(self, listed: Routing) -> Tools:
        """With the least that each operation needs of each tool, whichever option it takes."""
        if (self.option == _ANY).all():
            return self
        by_amount = self.only(np.lexsort((self.amount, self.tool, self.op)))
        keys = by_amount.op.astype(np.int64) * len(self.count) + by_amount.tool
        _, first, counts = np.unique(keys, return_index=True, return_counts=True)
        least = by_amount.only(first)
        least = least.only((least.option == _ANY) | (counts == np.diff(listed.first_option)[least.op]))
        return replace(least, option=np.full(len(least.op), _ANY, np.int32))

    def subset(self, kept: Subset) -> Tools:
        rest = self.only(kept.operations[self.op] & np.append(kept.options, True)[self.option])
        ops, options = (np.cumsum(flags, dtype=np.int32) - 1 for flags in (kept.operations, kept.options))
        return replace(rest, op=ops[rest.op], option=np.where(rest.option == _ANY, rest.option, options[rest.option]))

    def features(self) -> Features:
        return present({Feature.TOOLS: self})

    def _rows(self) -> Iterator[tuple[int, int, int, int]]:
        return zip(self.op.tolist(), self.option.tolist(), self.tool.tolist(), self.amount.tolist(), strict=True)

    def identity(self, routing: Routing) -> object:
        return {(*key, str(self.labels[tool]), amount, int(self.count[tool])) for *key, tool, amount in self._rows()}

    def fingerprint(self, routing: Routing) -> Fingerprint:
        arrays = [self.count, self.op, self.tool, self.amount] if self else []
        return Fingerprint((), arrays + ([self.option] if (self.option != _ANY).any() else []))

    def by_number(self) -> dict[int, dict[Label, int]]:
        """The needs of each operation, once they are `taken`."""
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
                routing.step(op): own.get(_ANY) or [own.get(option, {}) for option in options[routing.options_of(op)]]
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


def _by_option(named: object, asker: str, n_options: int) -> list[object]:
    """A list of mappings has the needs of each option. Anything else is what all of them need."""
    if isinstance(named, Mapping) or not is_list(named):
        return [named]
    entries = as_list(named, f"the needs of {asker}")
    if not any(isinstance(entry, Mapping) for entry in entries):
        return [entries]
    return as_list(entries, f"the needs of {asker}, with an entry per option,", n_options)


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
