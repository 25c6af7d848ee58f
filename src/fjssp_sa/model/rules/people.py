"""People who are not simply held from an operation's start to its end: setters, and operators who tend several."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import MAX_MACHINES, Routing
from fjssp_sa.model.rules.fields import Field, Key
from fjssp_sa.model.rules.sparse import SparseRule, dense, given_values, sparse_array
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import find, index_by_text, label
from fjssp_sa.model.values.ticks import Indices, numbers_from_ticks

WHOLE_PERSON = 1_000_000  # shares are counted in these
_SETTER = Field("setter", Key.OPTION, array="setter", absent=-1, what="the setter")
_ATTENDANCE = Field("attendance", Key.OPTION, array="attendance", absent=WHOLE_PERSON, what="the attendance")


@dataclass(frozen=True, eq=False)
class People(SparseRule):
    """A setter is held from the changeover before an operation to the end of its own setup.

    An operator gives an operation the share of attendance that it asks for. With a share of zero, the operator must
    only be at work when it starts, and for its own setup.
    """

    FIELDS = (_SETTER, _ATTENDANCE)

    setter: Indices  # by option, an operator
    attendance: Indices  # by option
    shared: Indices  # the operators who set up or tend any work. Their time is counted in shares
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> People:
        index = index_by_text(routing.operator_labels)
        setters = given_values(_SETTER, routing, given, lambda name, what: find(index, name, "operator", what))
        shares = given_values(_ATTENDANCE, routing, given, _share)
        shares = {option: share for option, share in shares.items() if routing.operator[option] >= 0}
        tending = routing.operator[[option for option, share in shares.items() if share < WHOLE_PERSON]]
        return cls(
            sparse_array(_SETTER, routing, setters, np.int32),
            sparse_array(_ATTENDANCE, routing, shares, np.int32),
            np.union1d(tending, list(setters.values())).astype(np.int32),
        )

    def __bool__(self) -> bool:
        return len(self.shared) > 0

    def setters(self, routing: Routing) -> Indices:
        return dense(self.setter, routing.n_options, -1)

    def shares(self, routing: Routing) -> Indices:
        return dense(self.attendance, routing.n_options, WHOLE_PERSON)

    def shown(self, field: Field, values: NDArray[Any], routing: Routing) -> list[Any]:
        if field is _SETTER:
            return [routing.operator_labels[person] for person in values.tolist()]
        return numbers_from_ticks(values, WHOLE_PERSON)

    def features(self) -> Features:
        return present({Feature.SHARED_PEOPLE: len(self.shared)})


def with_setters(routing: Routing, given: Mapping[str, object]) -> Routing:
    """With those among its operators who run no machine, and only set them up."""
    known = set(map(str, routing.operator_labels))
    named = given.get("setter")
    entries = named.values() if isinstance(named, Mapping) else ()
    names = (name for entry in entries for name in (entry if isinstance(entry, list | tuple) else [entry]))
    new = {str(name): label(name, "a setter") for name in names if name is not None and str(name) not in known}
    check_limit(routing.n_operators + len(new), MAX_MACHINES, "operators")
    return replace(routing, operator_labels=(*routing.operator_labels, *new.values())) if new else routing


def _share(value: object, what: str) -> int:
    """Rounded down, so that three thirds fit."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{what} must be a share from 0 to 1, such as 0.5, not {brief(value)}")
    return max(math.floor(float(value) * WHOLE_PERSON + 1e-6), int(value != 0))
