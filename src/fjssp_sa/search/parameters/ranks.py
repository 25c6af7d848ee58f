"""How the ranks of an objective share a search."""

from __future__ import annotations


class Guiding:
    strictness: float = 3  # an earlier rank's tick outweighs so many for every job that the present rank could gain on
    makespan_reach: float = 2  # a sum is searched as a makespan until a delay to all jobs costs so many times more
    tied_makespan: int = 2  # where ties are blended, a tick of it counts like so many for every job


class Ranks:
    """A rank that reaches its bound leaves the rest of its share to those after it."""

    named_share: float = 0.75  # for a rank that the user has named another after
    ties_share: float = 0.04  # that the last named rank leaves for breaking ties
    plain_ties_share: float = 0.015  # the same in a plain shop, where the last ticks of the makespan are dear
    fewest_tie_sweeps: int = 30  # below which they would not pay for setting up their kernels
    most_tie_sweeps: int = 1000  # after which a cold anneal finds little more

    # A run that has proved its makespan optimal is expected to end soon, so its ties get no more than either of these.
    closing_sweeps: int = 300
    closing_iterations: int = 1_000_000

    shifting_sweeps: int = 100  # that a short call with a start must have made, to be worth closing its gaps
    shifting_passes: int = 10  # at the end. One that moves nothing is the last, which is mostly the second or third


class Limiting:
    """Each share is of the budget that is left."""

    finding_shares: tuple[float, ...] = (0.02, 0.1, 0.4, 1.0)  # of the runs that look for a plan within a limit
    trading_shares: tuple[float, ...] = (0.03, 0.05, 0.06, 0.08, 0.1, 0.65)  # of those under a weighted sum
    first_step: float = 4.0  # the factor by which a term's fee changes after a run
    damping: float = 0.65  # the power of that, for each further run
    mending_share: float = 0.6  # for taking the last run's plan to its limits, from either side


GUIDING, RANKS, LIMITING = Guiding(), Ranks(), Limiting()
