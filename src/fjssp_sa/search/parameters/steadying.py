"""The search for fewer changes, after a replan's search for value."""

from __future__ import annotations

from fjssp_sa.search.parameters.curves import Ramp


class Steadying:
    """The *pull* is what a change from the old plan costs, in multiples of the price chain's smoothing."""

    search_share: float = 0.75  # of a replan's budget, for the search that comes first
    lenient_search_share: float = 0.5  # the same where value may be given up, or changes are a term
    anneals: int = 3  # from the old plan, from the best one, and from the nearer of their results
    most_sweeps: int = 20_000  # per anneal, after which little more goes back
    sweeps_per_operation: int = 200  # the same in a small shop
    both_share: float = 0.75  # for the first two side by side
    lone_shares: tuple[float, float] = (0.6, 0.5)  # for them on one thread
    last_share: float = 0.6
    most_tries: int = 300  # of single changes at the end, each of which times the whole plan

    batches: int = 300  # at least, since the pull is adjusted between them

    # The price chain, from the best plan.
    warmth: float = 0.45  # the range of coldness. More would melt it
    rising_pull: Ramp = Ramp(0.3, 10.0)
    safe_heat: float = 0.4  # the first temperature, in changes


class Anchoring:
    penalty: Ramp = Ramp(
        10.0, 0.05
    )  # of a change, in mean durations. It falls all the way if the value never gets good enough
    tighten: float = 1.05  # the factor on it after a batch whose value is
    heat: float = 0.1  # the temperature, in changes
    batches: int = 300  # at least, since the penalty is adjusted between them


class Mending:
    share: float = 0.2  # of the steadying, at most
    fewest_sweeps: int = 10  # that this share must be worth, since putting the old plan into the filler takes a few
    most_jobs: int = 30  # that a disturbance may have hit. As many again may be displaced for them
    rivals: int = 150  # for each operation of a job
    least_gain: float = 0.03  # of what the value is too high, for which a further job is displaced
    iterations: int = 150  # that a trade counts as


STEADYING, ANCHORING, MENDING = Steadying(), Anchoring(), Mending()
