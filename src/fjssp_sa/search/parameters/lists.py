"""The list chain, and the search of shops that need it."""

from __future__ import annotations

from dataclasses import dataclass

from fjssp_sa.search.parameters.curves import ColdStart, Ramp


@dataclass(frozen=True)
class Lists:
    rate: float = 6e6  # placements per second
    acceptance: Ramp = Ramp(0.2, 0.001)  # of the moves that lose
    start: ColdStart = ColdStart(3000, 0.3, 0.85)  # by the iterations for each pair of pieces
    tiny: int = 30  # operations, up to which every kind of move is common, and the anneal is restarted
    tiny_anneals: int = 12
    first_temperature: float = 0.03  # in units
    makespan_slope: float = 0.3  # the weight of the mean end of all operations
    total_slope: float = 0.02  # and that of each job's mean end
    doubt: float = 1.0  # units by which a move may look worse than is allowed, before it is given up
    doubt_from: int = 150  # operations
    option_share: float = 0.2  # of the moves, where there is a choice
    floor_share: float = 0.03
    waiting_floor_share: float = 0.35  # where waiting pays, and in a tiny shop
    thrift: float = 1.0  # how often a setup counts again in the choice of an option


@dataclass(frozen=True)
class Extended:
    """How the stages share the budget."""

    tiny_special_share: float = 0.3  # for a quick chain, in a tiny shop
    stand_in_from: int = 60  # operations
    stand_in_share: float = 0.75
    pilot_share: float = 0.1  # for lists of whole jobs, and for lists of pieces
    winner_share: float = 0.5  # of the rest, for whole jobs if they did better
    fewest_passes: float = 2.0  # over the shop for each job, that a pilot must afford
    oven_fill: float = 0.85  # how full the stand-in takes loads to be
    overlap_use: float = 0.7  # the share of a possible overlap that it expects to be used
    delay_shares: tuple[float, float] = (0.7, 0.4)  # of its earliness there, by which a job is put off
    aims: int = 12  # plans in which each job's delay is corrected
    first_delay: float = 0.6  # the share of its earliness that the first of them takes
    further_delay: float = 0.3  # the share of what is left that the next adds. Lateness is taken off in full
    window_weight: int = 20  # how many times as much a missed window counts there as the objective's own terms
    binding_share: float = 1.1  # of a job's end in a plan without windows, beyond which its deadline does not bind
    unbound_share: float = 0.3  # for that plan
    most_moved: int = 200  # operations that are moved up to their latest starts, one by one
    most_units: int = 8  # of a tool that the stand-in has as operators. One with more is left out


LISTS, EXTENDING = Lists(), Extended()
