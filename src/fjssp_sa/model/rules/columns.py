"""A rule that is only a time or a flag for each job or operation. All that it must do follows from its fields."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import of_type
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints, by_job
from fjssp_sa.model.rules.base import Fingerprint, Rule
from fjssp_sa.model.rules.fields import Field, Key, Kind
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.rules.orders import Scaled
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.frames import is_missing
from fjssp_sa.model.values.ticks import Exact, exact, frozen, numbers_from_ticks, scale_of, to_ticks

if TYPE_CHECKING:
    from typing_extensions import Self


class ColumnRule(Rule):
    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Self:
        arrays, scale = parse_columns(cls.FIELDS, routing, clock, given)
        return cls(**arrays, scale=scale)  # type: ignore[call-arg]

    def arguments(self, routing: Routing) -> Constraints:
        arguments: dict[str, object] = {}
        for field, (rows, values) in self._given():
            if field.key is Key.JOB:
                arguments[field.keyword] = list(map(dict(zip(rows, values, strict=True)).get, range(routing.n_jobs)))
            else:
                arguments[field.keyword] = dict(zip(map(routing.step, rows), values, strict=True))
        return cast("Constraints", arguments)

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint((), [array.astype(np.int64) for _, _, array in self._arrays()] if self.features() else [])

    def _given(self) -> list[tuple[Field, tuple[list[int], list[Any]]]]:
        """Each field that has any values, with their jobs or operations."""
        found = []
        for field, _, array in self._arrays():
            if field.kind is not Kind.OTHER and len(rows := np.flatnonzero(array != field.absent)):
                values = numbers_from_ticks(array[rows], self.scale) if field.kind.is_time else array[rows].tolist()
                found.append((field, (rows.tolist(), values)))
        return found


def parse_columns(
    fields: tuple[Field, ...], routing: Routing, clock: Clock, given: Mapping[str, object]
) -> tuple[dict[str, NDArray[Any]], int]:
    """The arrays of the fields that are times or flags, by attribute, and the scale that they need."""
    names, arrays = Names(routing), {}
    parsed = {field.keyword: _values(field, names, clock, given) for field in fields if field.kind is not Kind.OTHER}
    scale = scale_of(value for values in parsed.values() for value in values.values())
    for field in (field for field in fields if field.keyword in parsed):
        size, values = routing.n_jobs if field.key is Key.JOB else routing.n_operations, parsed[field.keyword]
        array = np.full(size, field.absent, np.int64 if field.kind.is_time else bool)
        array[list(values)] = to_ticks(values.values(), scale) if field.kind.is_time else list(values.values())
        arrays[str(field.array)] = frozen(array)
    return arrays, scale


def _values(field: Field, names: Names, clock: Clock, given: Mapping[str, object]) -> dict[int, Exact]:
    routing = names.routing
    if given.get(field.keyword) is None:
        return {}
    if isinstance(scaled := given[field.keyword], Scaled):
        return {job: Fraction(int(scaled.ticks[job]), scaled.scale) for job in np.flatnonzero(scaled.given).tolist()}
    if field.key is Key.STEP:
        named = names.keyed(field, given)
        return {op: read_value(field.kind, named[op], f"{field.what} of {routing.name(op)}", clock) for op in named}
    return {
        job: read_value(field.kind, value, f"{field.what} of job {routing.job_labels[job]}", clock)
        for job, value in enumerate(by_job(routing, given[field.keyword], field.keyword))
        if not is_missing(value)
    }


def read_value(kind: Kind, value: object, what: str, clock: Clock) -> Exact:
    if kind is Kind.FLAG:
        return of_type(what, value, bool)
    if kind is Kind.LENGTH:
        return exact(value, what)
    return clock.time(value, what, day_ends=kind is Kind.DUE, signed=kind is not Kind.MOMENT)
