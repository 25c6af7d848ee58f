"""A rule that few shops have. Its arrays are empty in the others, so that it costs them nothing."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from fjssp_sa.checks import as_list, is_list
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.base import Fingerprint, Rule
from fjssp_sa.model.rules.fields import Field, Key
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.values.ticks import frozen, numbers_from_ticks

Read = Callable[[object, str], Any]  # from a caller's value, and what a message calls it


class SparseRule(Rule):
    """All its fields are by step or by option."""

    def __bool__(self) -> bool:
        return any(len(array) and (array != field.absent).any() for field, _, array in self._arrays())

    def shown(self, field: Field, values: NDArray[Any], routing: Routing) -> list[Any]:
        """Some entries of a field's array, as a caller gives them."""
        return numbers_from_ticks(values, self.scale) if field.kind.is_time else list(values.tolist())

    def arguments(self, routing: Routing) -> Constraints:
        arguments = {field.keyword: self._by_operation(field, array, routing) for field, _, array in self._arrays()}
        steps = {key: {routing.step(op): value for op, value in values.items()} for key, values in arguments.items()}
        return cast("Constraints", {key: values for key, values in steps.items() if values})

    def _by_operation(self, field: Field, array: NDArray[Any], routing: Routing) -> dict[int, object]:
        rows = np.flatnonzero(array != field.absent)
        values = dict(zip(rows.tolist(), self.shown(field, array[rows], routing), strict=True))
        if field.key is Key.STEP:
            return values
        options = {op: routing.options_of(op) for op in np.unique(routing.operation[rows]).tolist()}
        lists = {op: list(map(values.get, range(run.start, run.stop))) for op, run in options.items()}
        return {op: each[0] if each.count(each[0]) == len(each) else each for op, each in lists.items()}

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint((self.identity(routing),) if self else ())


def given_values(field: Field, routing: Routing, given: Mapping[str, object], read: Read) -> dict[int, Any]:
    """A field's values by operation, or by option if it has one for each."""
    values = {}
    for op, named in Names(routing).keyed(field, given).items():
        what = f"{field.what} of {routing.name(op)}"
        if field.key is Key.STEP:
            values[op] = read(named, what)
            continue
        options = range(routing.n_options)[routing.options_of(op)]
        if is_list(named):
            entries = zip(options, as_list(named, f"{what}, with an entry per option,", len(options)), strict=True)
            values |= {option: read(entry, what) for option, entry in entries if entry is not None}
        else:
            values |= dict.fromkeys(options, read(named, what))
    return values


def sparse_array(field: Field, routing: Routing, values: Mapping[int, object], dtype: DTypeLike) -> NDArray[Any]:
    size = routing.n_operations if field.key is Key.STEP else routing.n_options
    array = np.full(size if any(value != field.absent for value in values.values()) else 0, field.absent, dtype)
    for row, value in values.items() if len(array) else ():
        array[row] = value
    return frozen(array)


def dense(array: NDArray[Any], size: int, absent: object) -> NDArray[Any]:
    """With an entry for each operation or option, even if none was given. It may be read-only."""
    return array if len(array) else np.broadcast_to(np.array(absent, array.dtype), size)
