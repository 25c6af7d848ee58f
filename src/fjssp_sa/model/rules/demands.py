"""Tables with a row for each thing that an operation, or only one of its options, asks for: a tool or a material."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list, is_list
from fjssp_sa.model.routing import Routing, in_runs
from fjssp_sa.model.rules.base import Subset, copies
from fjssp_sa.model.values.ticks import Flags, Indices

if TYPE_CHECKING:
    from typing_extensions import Self

ANY = -1  # as a row's option: all the operation's options ask for the same


@dataclass(frozen=True, eq=False)
class Demands:
    """The rows are sorted by operation and option. A subclass adds columns, and lists them all in `COLUMNS`."""

    COLUMNS: ClassVar[tuple[str, ...]]

    op: Indices
    option: Indices  # as they are listed, or ANY

    def only(self, rows: Flags | NDArray[np.integer]) -> Self:
        return replace(self, **{name: getattr(self, name)[rows] for name in self.COLUMNS})

    def of_options(self, option: Indices) -> Self:
        """With only the rows of each operation's option, as they are listed."""
        return self.only((self.option == ANY) | (self.option == option[self.op]))

    def by_option(self, listed: Routing, ops: Flags | None = None) -> Self:
        """With each row once for every option that has it, for all operations or for some."""
        is_spread = (self.option == ANY) & (True if ops is None else ops[self.op])
        counts = np.where(is_spread, np.diff(listed.first_option)[self.op], 1)
        each = self.only(np.repeat(np.arange(len(counts)), counts))
        option = each.option.copy()
        option[np.repeat(is_spread, counts)] = in_runs(listed.first_option, self.op[is_spread])
        return replace(each, option=option).only(np.lexsort((option, each.op)))

    def subset(self, kept: Subset) -> Self:
        if not len(self.op):
            return self
        shared, own = np.flatnonzero(self.option == ANY), np.flatnonzero(self.option != ANY)
        (of_ops, ops), (of_options, options) = (
            copies(kept.operations, self.op[shared]),
            copies(kept.options, self.option[own]),
        )
        op, option = np.append(ops, kept.routing.operation[options]), np.append(np.full_like(ops, ANY), options)
        rows = replace(self.only(np.append(shared[of_ops], own[of_options])), op=op, option=option)
        return rows.only(np.lexsort((option, op)))


def each_option(named: object, what: str, n_options: int) -> list[object]:
    """What an operation asks for: one entry for all its options, or from a list of mappings an entry for each."""
    if isinstance(named, Mapping) or not is_list(named):
        return [named]
    entries = as_list(named, what)
    if not any(isinstance(entry, Mapping) for entry in entries):
        return [entries]
    return as_list(entries, f"{what}, with an entry per option,", n_options)
