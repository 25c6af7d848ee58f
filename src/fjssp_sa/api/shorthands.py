"""The shorter ways in which a Python caller may give a rule: one value for all, an array, or a matrix."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import permutations
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list, check_limit, is_list
from fjssp_sa.errors import InputError
from fjssp_sa.model.description import FIELDS
from fjssp_sa.model.routing import Routing, runs
from fjssp_sa.model.rules.arguments import by_job
from fjssp_sa.model.rules.fields import Field, Key, Scope
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.rules.precedence import AFTER, Precedence
from fjssp_sa.model.rules.routes import Routes
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.frames import is_missing
from fjssp_sa.model.values.labels import Step
from fjssp_sa.model.values.ticks import Flags

_ONLY_BY_NAME = {"after", "running", "consumes", "produces", "route", "split_of", "resources", "unlimited"}
_MOST_PAIRS = 2_000_000  # of families or machines, that one value or a matrix stands for


def spelled_out(
    routing: Routing, given: Mapping[str, object], rest: Callable[[], Mapping[str, object]]
) -> dict[str, object]:
    """The keyword arguments in the forms that the rules read. `rest` gives those that the shop has already."""
    speller = _Speller(routing, given, rest)
    return {key: value if value is None or key not in FIELDS else speller.spelled(key) for key, value in given.items()}


def with_own_order_dropped(routing: Routing, routes: Routes, after: Mapping[Any, list[Any]]) -> dict[Any, list[Any]]:
    """`after` as the rules state it, in the form in which a caller would."""
    names, firsts = Names(routing), set(routes.first_steps(routing).tolist())
    return {
        step: [None, *others] if _keeps_own_order(names, firsts, names.operation(step, "after"), others) else others
        for step, others in after.items()
    }


def _keeps_own_order(names: Names, firsts: set[int], op: int, others: Sequence[object]) -> bool:
    """Whether a step that is not the first names only work of other jobs."""
    if op in firsts or not others or any(other is None for other in others):
        return False
    return all(names.find(other, names.routing.name(op))[0] != names.routing.job[op] for other in others)


class _Speller:
    def __init__(self, routing: Routing, given: Mapping[str, object], rest: Callable[[], Mapping[str, object]]) -> None:
        self.routing, self.given, self.rest = routing, given, rest

    def spelled(self, keyword: str) -> object:
        field, value, routing = FIELDS[keyword], self.given[keyword], self.routing
        is_scalar = not (is_list(value) or hasattr(value, "items") or hasattr(value, "columns"))
        if keyword == "after":
            return self.after
        if keyword in ("setups", "transport"):
            return self.pairs(field, value)
        if keyword in _ONLY_BY_NAME or isinstance(value, set | frozenset):
            return value
        if field.key is Key.JOB and is_scalar:
            return [value] * routing.n_jobs
        if field.key is Key.RESOURCE and is_scalar:
            return dict.fromkeys(routing.machine_labels, value)
        if field.key in (Key.STEP, Key.OPTION) and is_scalar:
            ops = np.flatnonzero(self.has_successor) if field.scope is Scope.END else np.arange(routing.n_operations)
            if keyword == "cost":
                return self.by_option(field, [value] * routing.n_options)
            return dict.fromkeys(map(routing.step, ops.tolist()), value)
        if field.key in (Key.STEP, Key.OPTION) and is_list(value) and not hasattr(value, "items"):
            return (self.by_option if field.key is Key.OPTION or keyword == "cost" else self.by_step)(field, value)
        return value

    def known(self, keyword: str) -> object:
        if keyword not in self.given:
            return self.rest().get(keyword)
        return None if self.given[keyword] is None else self.spelled(keyword)

    @cached_property
    def routes(self) -> Routes:
        return Routes.parse(self.routing, Clock(), {"route": self.known("route")})

    @cached_property
    def after(self) -> object:
        """Predecessors in other jobs add to a step's own order, as they do in a table, unless None is among them."""
        given, routing = self.given["after"], self.routing
        if not isinstance(given, Mapping):
            return given
        names, firsts, after = Names(routing), set(self.routes.first_steps(routing).tolist()), dict(given)
        for key, others in given.items():
            if is_list(key) and others is not None and not (isinstance(others, tuple) and len(others) == 2):
                op, listed = (
                    names.operation(cast("Step", key), "after"),
                    as_list(others, "after") if is_list(others) else [others],
                )
                own = [routing.step(op - 1)] if _keeps_own_order(names, firsts, op, listed) else []
                after[key] = [*own, *(other for other in listed if other is not None)]
        return after

    @cached_property
    def has_successor(self) -> Flags:
        given = {"after": self.known("after")}
        given = self.routes.spelled_out(self.routing, given, [AFTER]) if self.routes else given
        return Precedence.of_names(self.routing, given["after"], None).has_successor

    def by_step(self, field: Field, values: object) -> dict[object, object]:
        listed = _plain(as_list(values, f"{field.keyword}, with an entry per operation,", self.routing.n_operations))
        return {self.routing.step(op): value for op, value in enumerate(listed) if value is not None}

    def by_option(self, field: Field, values: object) -> dict[object, object]:
        routing = self.routing
        if (matrix := _numbers(values)) is not None and matrix.shape == (routing.n_operations, routing.n_machines):
            values = matrix[routing.operation, routing.machine]
        what = f"{field.keyword}, with an entry per option or as a matrix of operations by machines,"
        listed = _plain(as_list(values, what, routing.n_options))
        return {routing.step(op): listed[run] for op, run in enumerate(runs(routing.first_option))}

    # Setups and transport

    def pairs(self, field: Field, value: object) -> object:
        """As rows."""
        is_setups = field.keyword == "setups"
        if isinstance(value, numbers.Number):
            if not is_setups:
                return [(list(self.routing.machine_labels), list(self.routing.machine_labels), value)]
            families = self.families()
            check_limit(len(families) ** 2, _MOST_PAIRS, "pairs of families")
            return [(None, *pair, value) for pair in permutations(families, 2)]
        if (found := self.matrix(field, value)) is None:
            return value
        froms, tos, layers = found
        check_limit(layers.size, _MOST_PAIRS, f"entries of {field.keyword}")
        owners = [(name,) for name in self.routing.machine_labels] if len(layers) > 1 else [(None,) * is_setups]
        filled = np.argwhere((layers != 0) & ~np.isnan(layers))
        entries = zip(filled.tolist(), _plain(list(layers[tuple(filled.T)])), strict=True)
        return [(*owners[layer], froms[row], tos[column], time) for (layer, row, column), time in entries]

    def matrix(self, field: Field, value: Any) -> tuple[Sequence[object], Sequence[object], Any] | None:  # noqa: ANN401
        """The labels of its rows and of its columns, and one layer or one for each machine. None if it has rows."""
        if hasattr(value, "columns"):
            index = list(value.index) if is_list(getattr(value, "index", None)) else []
            is_titled = set(map(str, index)) == set(map(str, value.columns)) and index != list(range(len(index)))
            if is_titled and (matrix := _numbers(value.to_numpy())) is not None:
                return index, list(value.columns), matrix[None]
            return None
        if (matrix := _numbers(value)) is None or matrix.shape[-1] != matrix.shape[-2]:
            return None
        size, keyword = matrix.shape[-1], field.keyword
        if matrix.shape == (len(field.columns),) * 2 and matrix.diagonal().any():
            if isinstance(value, np.ndarray) and (keyword == "setups" or size == self.routing.n_machines):
                raise InputError(
                    f"{keyword} could be {size} rows or a matrix; give rows as tuples, and a matrix as matrix[None]"
                )
            return None
        if matrix.ndim == 3 and len(matrix) not in (1, self.routing.n_machines if keyword == "setups" else 1):
            raise InputError(f"{keyword} has {len(matrix)} matrices; give one, or for setups one for each machine")
        labels = self.numbered_families(size) if keyword == "setups" else self.routing.machine_labels
        if len(labels) != size:
            raise InputError(f"a matrix of {keyword} must have {len(labels)} rows and columns, not {size}")
        return labels, labels, matrix.reshape(-1, size, size)

    def families(self) -> list[object]:
        if (family := self.known("family")) is None:
            return list(self.routing.job_labels)
        named = [
            name for names in by_job(self.routing, family, "family") for name in (names if is_list(names) else [names])
        ]
        return [name for name in dict.fromkeys(_plain(named)) if name is not None]

    def numbered_families(self, size: int) -> Sequence[object]:
        """In the order of a bare matrix: the jobs, or whole numbers from 0, or else from the least up."""
        families = self.families()
        if self.known("family") is None:
            return families
        if not all(isinstance(name, int) for name in families):
            raise InputError("a matrix of setups needs families that are numbers; for names, give it as a DataFrame")
        return range(size) if set(families) <= set(range(size)) else sorted(cast("list[int]", families))


def _numbers(value: object) -> NDArray[Any] | None:
    """An array of two or three dimensions, if it is one or is lists that make one. Tuples are rows."""
    if not (isinstance(value, np.ndarray) or (isinstance(value, list) and value and isinstance(value[0], list))):
        return None
    try:
        array = np.asarray(value)
    except (ValueError, TypeError):
        return None
    return array if array.ndim in (2, 3) and array.size and array.dtype.kind in "iuf" else None


def _plain(values: list[object]) -> list[object]:
    """With None for what is missing, and Python's own whole numbers and booleans."""
    return [
        None if is_missing(one) else one.item() if isinstance(one, np.bool_ | np.integer) else one for one in values
    ]
