"""What a shop asks of each of its rules, so that it can treat them all alike."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.features import Features
from fjssp_sa.model.routing import Routing, in_runs, offsets
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.fields import Field, Key
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import Indices, rescale_limits

if TYPE_CHECKING:
    from typing_extensions import Self


class Subset(NamedTuple):
    """A shop that is made of another's work. Each array has the old numbers, by the new ones.

    A number may come more than once, as when a step becomes several parts.
    """

    operations: Indices
    jobs: Indices
    routing: Routing  # the new one
    options: Indices  # of those that are listed


def copies(source: NDArray[np.integer], named: NDArray[np.integer]) -> tuple[Indices, Indices]:
    """What has become of some old numbers. For each copy, the place of its original in `named`, and its new number."""
    order = np.argsort(source, kind="stable")
    first = offsets(np.bincount(source, minlength=int(named.max(initial=0)) + 1))
    places = np.repeat(np.arange(len(named), dtype=np.int32), np.diff(first)[named])
    return places, order[in_runs(first, named)].astype(np.int32)


class Fingerprint(NamedTuple):
    """A record's part of the digest by which a campaign's log knows an instance.

    Saved logs must go on matching, so a shop without a new rule must get nothing new here.
    """

    settings: tuple[object, ...] = ()
    arrays: Iterable[NDArray[np.integer]] = ()
    later_arrays: Iterable[NDArray[np.integer]] = ()  # counted only in shops with features beyond `FIRST_VERSION`


class Rule(ABC):
    """A frozen dataclass. What is the same for all rules goes by the `FIELDS` that each declares."""

    FIELDS: ClassVar[tuple[Field, ...]]
    scale: int  # ticks per unit of time

    @classmethod
    @abstractmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Self:
        """From the keyword arguments of `Instance`, at the scale that its own times need."""

    @abstractmethod
    def arguments(self, routing: Routing) -> Constraints:
        """The keyword arguments from which `parse` makes it, without those that are at their defaults."""

    def rescaled(self, scale: int) -> Self:
        """In finer ticks."""
        times = {name: array for field, name, array in self._arrays() if field.kind.is_time}
        return self._with(scale=scale, **{name: rescale_limits(times[name], self.scale, scale) for name in times})

    def subset(self, kept: Subset) -> Self:
        """For a replan, which leaves out the frozen operations, and for a plan's routes and parts."""
        rows = {Key.JOB: kept.jobs, Key.STEP: kept.operations, Key.OPTION: kept.options}
        return self._with(**{name: array[rows[field.key]] for field, name, array in self._arrays() if len(array)})

    def features(self) -> Features:
        """What a kernel must support to be given a shop with this rule."""
        return frozenset()

    @cached_property
    def known_features(self) -> Features:
        """The same, worked out once for all the shops that share this record."""
        return self.features()

    def identity(self, routing: Routing) -> object:
        """Equal for two rules that constrain a shop in the same way: their fields' values, with names as text.

        A rule replaces this only if it can be written in several ways, as a closed night is by shifts or by downtime.
        """
        return _as_text(self.arguments(routing))

    @abstractmethod
    def fingerprint(self, routing: Routing) -> Fingerprint: ...

    def _arrays(self) -> list[tuple[Field, str, NDArray[Any]]]:
        return [(field, field.array, getattr(self, field.array)) for field in self.FIELDS if field.array]

    def _with(self, **changes: object) -> Self:
        return replace(self, **changes) if changes else self  # type: ignore[type-var]


def _as_text(value: object) -> object:
    if isinstance(value, Mapping):
        return {_as_text(key): _as_text(entry) for key, entry in value.items()}
    return tuple(map(_as_text, value)) if isinstance(value, list | tuple) else str(value)
