"""Each operation's window, which is what releases, pins, deadlines and running work come to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fjssp_sa.model.description import Description
from fjssp_sa.model.values.ticks import NEVER, Flags, Indices, Ticks


class Windows(NamedTuple):
    """By operation. A window opens at `Shop.release`. A limit that is not given is NEVER."""

    latest_start: Ticks
    latest_end: Ticks
    priority: Indices  # on its machine, the lower goes first: running work, then pins by position, then all else
    is_running: Flags

    @classmethod
    def of(cls, shop: Description) -> Windows:
        routing, pins, is_running = shop.listed, shop.open_pins, shop.is_running
        latest_start = np.where(is_running, NEVER, np.minimum(shop.handover.latest_start, pins.start))
        deadline = shop.deadlines.time[routing.job]
        latest_end = deadline - shop.orders.hold[routing.job] - (shop.further_hold if shop.has_routes else 0)
        priority = np.where(is_running, 0, routing.n_operations + 1).astype(np.int32)
        priority[pins.lined_up] = 1 + np.arange(len(pins.lined_up))
        is_limited = shop.precedence.is_final & (deadline != NEVER)
        return cls(latest_start, np.where(is_limited, latest_end, NEVER), priority, is_running)

    @property
    def closes(self) -> Flags:
        return np.less(np.minimum(self.latest_start, self.latest_end), NEVER)
