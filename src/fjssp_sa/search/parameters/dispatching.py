"""The family of dispatching rules, the members of it that every run tries, and how one is fitted."""

from __future__ import annotations

import math
from typing import NamedTuple


class DispatchRule(NamedTuple):
    """Which waiting operation goes first, and on which machine.

    For the makespan, the one with the most work after it does. For a total, it is the one with the greatest apparent
    tardiness cost (Vepsäläinen and Morton, 1987): weight / work × exp(-slack / reach).
    """

    reach: float = 1.0  # in mean jobs
    stretch: float = 2.0  # how many times its work a job is expected to take, when its slack is reckoned
    duration: float = 1.0  # how much the operation's own duration counts as work. For the makespan, 1 is neutral
    after: float = 1.0  # and the rest of its job
    bottleneck: float = 0.0  # how much more work counts on busy machines (Morton and Pentico, 1993)
    impatience: float = 0.0  # the urgency that a tick lost to a setup or to downtime costs
    thrift: float = 0.0  # how often a setup counts again when machines are compared
    handicap: float = 0.0  # and the machine time that an option uses beyond the operation's cheapest
    tolerance: float = math.inf  # the most of that which it may use, in mean durations
    reserve: float = 0.0  # the share of capacity that a rough-cut plan leaves unused, if the rule goes by one


class Dispatching:
    resolution: int = 1024  # steps of urgency per mean duration
    least_work: float = 0.1  # in mean durations, which keeps work of no length from being infinitely urgent
    least_weight: float = 1e-3  # against a typical job's, and the same for a job that weighs nothing
    scarcity_exponent: float = 8  # on a machine's workload over the greatest, so that only real bottlenecks count
    detour: float = 2  # mean durations. A shorter one is no more than a job waits in any queue
    long_jobs: float = 0.75  # their mean length, as a share of the bound, from which a paced start is tried

    # Where sweeps follow: each weight of an operation's own duration, with each (handicap, tolerance) and with none.
    plain_durations: tuple[float, ...] = (1.0, 0.0, 3.0)
    plain_choices: tuple[tuple[float, float], ...] = ((4.0, 0.25), (4.0, 0.05), (2.0, 1.0))

    # Elsewhere: the rule that is best on most shops, and then one change after another to the best so far.
    for_makespan: DispatchRule = DispatchRule(
        reach=0.6, duration=0.8, after=0.5, bottleneck=1.0, impatience=10.0, thrift=1.0, handicap=1.5, tolerance=1.0
    )
    for_total: DispatchRule = DispatchRule(
        reach=0.6, after=0.5, bottleneck=1.0, impatience=40.0, thrift=2.0, handicap=1.5, tolerance=1.0
    )
    reach_with_setups: float = 4.0  # a long view lets jobs of one family wait for each other
    changes: tuple[dict[str, float], ...] = (
        {"handicap": 4.0, "tolerance": 0.25},
        {"reach": 0.2},
        {"impatience": 2.0},
        {"after": 1.5},
    )

    tuning_factors: tuple[float, ...] = (2.5, 1.6, 2.0, 1.3)  # by round; unlike, so that no value is tried twice


DISPATCHING = Dispatching()
