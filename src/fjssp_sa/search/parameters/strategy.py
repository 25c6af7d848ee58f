"""How a budget is divided among the stages of the search."""

from __future__ import annotations

from dataclasses import dataclass


class DefaultBudget:
    """With no limit given. It grows with the square of the shop, as the number of possible moves does."""

    squared_operations_per_second: float = 15_000
    least_seconds: float = 0.05
    most_seconds: float = 55.0  # which leaves time to read and write within a minute
    # A budget in iterations gets a time limit too, which only a very slow machine reaches.
    guard_factor: float = 40
    guard_seconds: float = 5


class Strategy:
    dispatch_share: float = 0.15  # of a time limit, after which no further fixed rule is tried
    dispatch_grace: float = 0.05  # seconds that the rules get under any limit, since they gain the most per second
    unpinned_share: float = 0.5  # for a search without the pins' positions, where they could not simply be frozen
    tuning_share: float = 0.2
    tuning_slowdown: float = 4  # its iterations take about so many times as long as the annealer's

    # A call with a start and less budget than either of these is a step of someone's local search.
    short_sweeps: int = 1000
    short_seconds: float = 0.5
    # One with no more than both of these is brief: setting up a whole search would take longer than its moves.
    brief_sweeps: int = 100
    brief_iterations: int = 10_000
    brief_rules: int = 9  # that are tried then, and one fewer for every so many sweeps that the anneal has:
    sweeps_per_rule: int = 8

    polish_coldness: float = 0.75  # the least at which a schedule that is already good is annealed
    initial_share: float = 0.5  # for polishing the caller's start, which may beat all that this budget can find
    pilot_share: float = 0.04  # of a short anneal that gives a quick result, or decides between two starts
    race_coldness: float = 0.5  # of the latter

    # The turn chain's exact scores find the last few ticks that prices miss.
    turns_up_to: int = 500  # operations. Larger shops get a fitted dispatching rule instead
    turns_share: float = 0.2  # of the time
    turns_coldness: float = 0.4

    shortest_round: int = 100  # sweeps, before the threads of a lone anneal compare their results
    most_segment_options: float = (
        1.6  # per operation. With more, sweeps' segments all send work to the same idle machine
    )


class Relaxing:
    """Annealing a shop without its operators first, where exact sweeps are much quicker than prices."""

    lone_share: float = 1 / 4
    staffing_share: float = 1 / 8  # of the anneal with operators that follows, before the threads compare
    member_share: float = 0.4  # of each anneal in a population
    staffed_coldness: float = 0.75  # at which prices take over. More heat would melt what the sweeps found


@dataclass(frozen=True)
class Segments:
    """Threads that share one anneal of a large shop, each sweeping a segment of the turns."""

    smallest: int = 2000  # operations. In a smaller segment, too many of them are near a cut
    round_sweeps: int = 30  # of the whole shop, after which the segments are joined and cut elsewhere
    fewest_rounds: int = 10  # each has one temperature
    most_rounds: int = 200
    coldness: float = 0.0  # at least, at the start
    share: float = 1.0  # of the anneal. The rest is made on the whole
    cut_jitter: float = 0.3  # of a segment, so that no operation is always at a cut


class PriceSeams:
    """Between the price chain's segments. A delay that crosses a seam unseen runs through all the later segments."""

    width: int = 2  # operations per machine, which neither side moves
    give: float = 0.1  # of the tolerance, by which a segment may delay the next. None where a delay may cost a night
    smallest_with_calendar: int = 6000  # operations. In a smaller shop, seams cost more than the threads gain


# Prices go stale sooner than tails, and seams suffer from heat.
PRICE_SEGMENTS = Segments(smallest=900, round_sweeps=16, most_rounds=1000, cut_jitter=0.15, coldness=0.4, share=0.9)
PRICE_SEAMS = PriceSeams()
DEFAULT_BUDGET, STRATEGY, RELAXING, SEGMENTS = DefaultBudget(), Strategy(), Relaxing(), Segments()
