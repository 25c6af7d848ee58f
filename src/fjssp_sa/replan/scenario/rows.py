"""A scenario's rows. They name things as the planner does, so that they still apply to tomorrow's export."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from fjssp_sa.errors import InputError
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Number, from_ticks

Row = Mapping[str, Any]


class Scenario(NamedTuple):
    name: str = ""
    pins: tuple[Row, ...] = ()
    assumptions: tuple[Row, ...] = ()
    is_accepted: bool = False  # then it holds from day to day, and exports may overtake its rows


class OutdatedError(InputError):
    """A row names something that the shop does not have, or no longer has."""


def moment_of(shop: Shop, ticks: int) -> str | Number:
    """As a row has it: a date if the shop has dates, and else a number."""
    time = from_ticks(ticks, shop.scale)
    date = shop.clock.date(time)
    return time if date is None else date.isoformat()
