"""The part of a duration that sets the machine up for the lot, whatever ran before it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.model.routing import Routing, means_name
from fjssp_sa.model.rules.fields import Field, Key, Kind
from fjssp_sa.model.rules.sparse import SparseRule, dense, given_values, sparse_array
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import Ticks, exact, scale_of, to_ticks

_OWN_SETUP = Field("own_setup", Key.OPTION, Kind.LENGTH, "time", what="the own setup", saved_as="setup")


@dataclass(frozen=True, eq=False)
class OwnSetups(SparseRule):
    """A setter is needed for it, and each part of a split lot takes it again."""

    FIELDS = (_OWN_SETUP,)

    time: Ticks  # by option
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> OwnSetups:
        times = given_values(_OWN_SETUP, routing, given, exact)
        scale = math.lcm(scale_of(times.values()), routing.scale if times else 1)
        ticks = dict(zip(times, to_ticks(times.values(), scale).tolist(), strict=True))
        time = sparse_array(_OWN_SETUP, routing, ticks, np.int64)
        for option in np.flatnonzero(time > routing.rescaled(scale).duration)[:1].tolist() if len(time) else ():
            raise InputError(
                f"the own setup of {routing.name(routing.operation[option])} is longer than its duration on "
                f"{means_name(routing.means(option))}, which includes it; correct one of them"
            )
        return cls(time, scale)

    def of(self, routing: Routing) -> Ticks:
        return dense(self.time, routing.n_options, 0)
