"""What a shop asks of each of its constraints, so that it can treat them all alike."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.features import Features
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import Flags

if TYPE_CHECKING:
    from typing_extensions import Self


class Subset(NamedTuple):
    """Some of a shop's operations."""

    operations: Flags
    jobs: Flags  # that have any of them
    routing: Routing  # of these alone
    options: Flags  # of those that are listed


class Fingerprint(NamedTuple):
    """A record's part of the digest by which a campaign's log knows an instance.

    Saved logs must go on matching, so a shop without a new constraint must get nothing new here.
    """

    settings: tuple[object, ...] = ()
    arrays: Iterable[NDArray[np.integer]] = ()
    later_arrays: Iterable[NDArray[np.integer]] = ()  # counted only in shops with features beyond `FIRST_VERSION`


class Rule(ABC):
    scale: int  # ticks per unit of time

    @classmethod
    @abstractmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Self:
        """From the keyword arguments of `Instance`, at the scale that its own times need."""

    @abstractmethod
    def arguments(self, routing: Routing) -> Constraints:
        """The way back, without the arguments that are at their defaults."""

    @abstractmethod
    def rescaled(self, scale: int) -> Self:
        """In finer ticks."""

    def subset(self, kept: Subset) -> Self:
        """For a replan, which leaves out the frozen operations."""
        return self

    @abstractmethod
    def features(self) -> Features:
        """What a kernel must support to be given a shop with this record."""

    @abstractmethod
    def identity(self, routing: Routing) -> object:
        """Equal for two records that constrain a shop in the same way, however they were written."""

    @abstractmethod
    def fingerprint(self, routing: Routing) -> Fingerprint: ...
