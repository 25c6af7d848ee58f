"""The search for fewer changes, after a replan's search for value."""

from __future__ import annotations

from dataclasses import dataclass

from fjssp_sa.search.parameters.curves import Ramp


@dataclass(frozen=True)
class Steadying:
    """The *pull* is what a change from the old plan costs, in units of the price chain's smoothing."""

    search_share: float = 0.75  # of a replan's budget, for the search that comes first
    anneals: int = 3  # from the best plan, from the old one, and from the nearer of their results
    most_sweeps: int = 20_000  # per anneal, after which little more goes back
    sweeps_per_operation: int = 200  # the same in a small shop
    both_share: float = 0.75  # for the first two side by side
    lone_shares: tuple[float, float] = (0.15, 0.8)  # for them on one thread. The second has further to go
    last_share: float = 0.6
    most_tries: int = 300  # of single changes at the end, each of which times the whole plan

    warmth: float = 0.45  # the range of coldness. More would melt both plans
    batches: int = 300  # at least, since the pull is adjusted between them
    rising_pull: Ramp = Ramp(0.3, 10.0)  # from the best plan. The other anneal begins with the same
    least_pull: float = 0.001
    tighten: float = 1.1  # from the old plan, the factor on the pull after a batch whose value is good enough
    ease: float = 0.97  # and after one whose value is not
    safe_heat: float = 0.4  # from the best plan: the first temperature, in changes
    ordinary_heat: float = 0.1  # from the old plan: the most that ordinary moves get, in changes


STEADYING = Steadying()
