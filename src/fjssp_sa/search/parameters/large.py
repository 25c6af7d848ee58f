"""The models and the moves that find the large decisions."""

from __future__ import annotations

from fjssp_sa.search.parameters.curves import Ramp
from fjssp_sa.search.parameters.dispatching import DispatchRule


class RoughCut:
    """The rough-cut capacity plan, which gives each job a time to aim for."""

    periods: int = 48
    horizon: float = 1.1  # times the makespan of the plan at hand
    most_groups: int = 128  # of operations with the same choice of resources, that are looked at
    most_calendars: int = 1000  # of stations, that are read. The others count as always open
    most_pools: int = 48
    least_workload: float = 0.5  # of a pool against the busiest, below which it holds nothing up
    longest_lead: float = 12  # periods from an operation to its job's completion, for the size of the tables
    sample: int = 2000  # jobs, to which the prices are fitted
    steps: int = 80
    softness: Ramp = Ramp(1.0, 0.1)  # periods of lateness between which a job's choice is blurred. Steps shrink alike
    stride: float = 0.2  # of a price, and of a typical one
    momentum_rate: float = 0.3  # how quickly Adam's mean of the overbooking follows it
    variance_rate: float = 0.1  # and its mean square
    averaging_rate: float = 0.2  # and the prices that are returned, which are a mean of the last few
    most_reserve: float = 0.5  # of a pool's capacity, whatever tuning asks for
    weight_range: float = 1e3  # a job counts for at most so many typical ones, and at least the inverse
    guard: float = 10  # the weight of an earlier rank
    fixed_iterations: int = 60_000  # about what it costs, and so many more for each job of the sample
    iterations_per_job: int = 200

    # The first rule that dispatches by it, and changes to try. Here `reach` lets short, heavy work go ahead.
    rule: DispatchRule = DispatchRule(
        reach=0.1, stretch=1.0, after=0.5, impatience=3.0, thrift=2.0, handicap=1.5, tolerance=1.0, reserve=0.01
    )
    changes: tuple[dict[str, float], ...] = ({"impatience": 30.0}, {"reach": 0.8}, {"reserve": 0.05})


class JobOrders:
    """Sorting whole jobs, and annealing their order."""

    periods: tuple[int, ...] = (4, 8, 2, 16, 32, 64)  # into which an order is cut, to sort each by family
    policies: tuple[tuple[float, float], ...] = ((0.0, 0.0), (1.0, 4.0), (4.0, 1.0), (0.3, 0.3))  # (handicap, thrift)
    acceptance: Ramp = Ramp(0.08, 0.004)  # of the moves that lose
    first_temperature: float = 1.0  # in mean durations
    total_doubt: float = 0.3  # mean durations by which all later jobs might yet gain from a move that looks bad
    makespan_doubt: float = 1.5


class Priorities:
    """Annealing the urgencies that a dispatching rule gives the jobs."""

    shift: Ramp = Ramp(0.3, 0.01)  # the range of a move, as a share of the makespan
    temperature: float = 0.1  # at first, as a share of a job's mean cost


class Sequencing:
    """Annealing the busiest stage alone."""

    most_visits: float = 1.5  # per job. With more, the model's blindness to precedence shows
    most_cells: int = 2_000_000  # of its tables, machines × tasks and machines × families²
    near_families: int = 12
    thrift: float = 3.0  # how often a setup counts again at the other stages, so that they keep the streaks
    queueing: float = 1.0  # of the median wait after the stage, by which its due dates are brought forward
    rounds: int = 5  # after each, the whole shop is planned, which shows how long work takes after the stage

    # For a total, a new setup delays all that follows on its machine. So the hot end grows with that.
    total_setups: float = 0.03  # mean setups for each task of a machine
    total_temperature: Ramp = Ramp(3.0, 0.3)  # in mean durations
    total_streak_share: float = 0.4  # of the moves
    total_workload: float = 0.3  # the weight of each machine's last end, which keeps needless setups away

    shortage_price: Ramp = Ramp(0.1, 4.0)  # of a mean taking that is one delivery ahead, in first temperatures

    makespan_temperature: Ramp = Ramp(0.3, 0.01)  # in mean setups
    makespan_streak_share: float = 0.85
    makespan_workload: float = 0.2
    softness: Ramp = Ramp(3.0, 0.3)  # in mean setups: the difference between machines' ends that hardly counts


class BeamSearch:
    """For the flow time of a line."""

    idle_weights: tuple[float, ...] = (0.7, 1.1, 0.5, 1.6)  # by thread
    jobs_per_upstream: float = 80  # on a longer line, idle time on the first machines counts for more
    most_upstream: float = 6
    halving_upstream: float = 3  # at which the weight of all idle time is halved, to make up for that
    steps_per_iteration: int = 1200  # of a job on a machine
    order_iterations: float = 0.7  # for keeping an order in the beam
    most_jobs: int = 5000  # beyond which even a beam of one takes seconds
    most_cells: int = 4_000_000  # width × jobs, for memory
    most_width: int = 5000  # beyond which annealing does more with the time


class Race:
    """How the large moves share the budget."""

    rough_cut_share: float = 0.2  # at most; a shorter budget does without
    sorts_share: float = 0.12  # at most
    sequence_share: float = 0.4  # if its pilot gave the best plan
    beam_share: float = 0.35
    most_stages: int = 4  # the busiest, that are looked at
    racing_reach: float = 1.6  # a family of rules stays in the race if its plan is within this factor of the best
    tuning_reach: float = 1.06  # and is tuned if it is within this factor of the leading family's

    share: float = 0.65  # at most, for annealing orders and priorities. Prices always get the rest
    pilot_share: float = 0.04  # of each of those, and of prices
    pilot_sweeps: int = 400  # at most, which is enough to tell
    growth: float = 2.5  # of each further anneal
    fewest_order_passes: float = 0.05  # over the shop for each job, that a pilot must afford
    fewest_priority_passes: float = 1.0
    hope: float = 1.0  # an entrant stays in if so many times its last gain would put it ahead
    price_hope: float = 0.5  # and prices are expected to gain so many times their pilot's gain again


ROUGH_CUT, JOB_ORDERS, PRIORITIES = RoughCut(), JobOrders(), Priorities()
SEQUENCING, BEAM, RACE = Sequencing(), BeamSearch(), Race()
