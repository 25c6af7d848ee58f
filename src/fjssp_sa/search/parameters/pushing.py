"""The push chain."""

from __future__ import annotations

from dataclasses import dataclass

from fjssp_sa.search.parameters.curves import ColdStart, Ramp


@dataclass(frozen=True)
class Pushing:
    temperature: Ramp = Ramp(0.45, 0.1)  # in units
    total_temperature: Ramp = Ramp(3.0, 0.3)  # for a sum over jobs, which a move changes by more
    start: ColdStart = ColdStart(100_000, 0.3, 0.9)  # by the iterations for each operation
    tries: int = 30  # to put back what is lifted
    job_share: float = 0.2  # of the rounds, in which a job is lifted though its operations are not tied
    shift_share: float = 0.85  # of the tries, in which all that is lifted goes to another time
    packed_share: float = 0.9  # of those, in which it also loses its idle time, and may take other options
    overrun_price: float = 10.0  # in ticks of delay, for each tick by which a window is missed
    pilot_share: float = 0.12  # for this chain and for the list chain, before the better gets the rest
    repair_share: float = 0.3  # for a plan of the stand-in that misses some window
    repair_coldness: float = 0.7


PUSHING = Pushing()
