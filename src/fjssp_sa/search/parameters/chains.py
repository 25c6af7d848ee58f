"""The temperatures and the pace of the annealing chains."""

from __future__ import annotations

from fjssp_sa.search.parameters.curves import ColdStart, Ramp


class Pacing:
    """How an anneal is cut into temperatures. A change of temperature costs about as much as a sweep."""

    sweeps_per_step: float = 40
    least_sweeps_per_step: float = 2  # which a short anneal goes down to, so as to have `few_steps`
    few_steps: int = 10
    least_step: int = 200  # iterations, which in a tiny shop take as long as the call that changes the temperature
    most_steps: int = 200  # more would gain nothing
    largest_batch: int = 200_000  # iterations, or else one sweep, so that Ctrl-C stays prompt in a huge shop


class Sweeps:
    """The sweep chain. *Flexibility* is 1 − operations / options, and *rigidity* is the cube of the rest."""

    rate: float = 8e6  # nominal iterations per second
    breadth: float = 0.3  # anneals per square root of the sweeps that a budget allows
    start: ColdStart = ColdStart(1000, 0.3, 0.9)  # by sweeps

    smoothing: Ramp = Ramp(0.6, 0.06)
    temperature: Ramp = Ramp(0.025, 0.0015)  # cold, since thousands of moves off the critical path use up all slack
    critical_temperature: Ramp = Ramp(1.5, 0.03)  # hot enough to cross barriers, and up to twice this if rigid
    rigid_smoothing: float = 0.4  # the share more that a shop without any choice of machines takes
    uncrowded: int = 300  # operations. A larger shop's ordinary moves are colder in proportion

    # In a large job shop, few moves touch any one critical path, and each must be able to cross a high barrier. These
    # factors fade in from the first size to the second, and with rigidity.
    large: tuple[int, int] = (1000, 10_000)  # operations
    large_smoothing: Ramp = Ramp(0.45, 1.0)
    large_temperature: Ramp = Ramp(0.1, 0.1)
    large_critical_temperature: Ramp = Ramp(10.0, 2.4)

    # A choice of machines lowers the barriers, so flexible shops freeze later. An anneal uses a part of the ramps,
    # which begins at first_flexible × flexibility + first_rigid × rigidity, and ends at last + last_flexible × that.
    first_flexible: float = 0.6
    first_rigid: float = 0.15
    last: float = 0.8
    last_flexible: float = 0.5

    # The more jobs there are per machine, the more the makespan is a matter of load, and the dearer machine time is.
    fee_exponent: float = 1.5
    highest_fee: float = 12

    # Weights are exp(length / smoothing). Longer lengths than these, in smoothings, would overflow them.
    longest_operation: float = 50
    longest_delay: float = 1e8  # of releases and waits


class Prices:
    """The price chain. *Crowding* falls from 1 as a shop grows: it gets few sweeps, and its prices add up further."""

    rate: float = 3e6
    rounds: int = 20  # of a lone anneal. Two of one shop can end 10% apart, so threads join the leader often
    start: ColdStart = ColdStart(5000, 0.3, 0.6)
    critical_temperature: Ramp = Ramp(2.0, 0.2)
    uncrowded: int = 300  # operations, up to which the crowding is 1
    least_crowding: float = 0.1
    heaviest: float = 100  # a rush job that counts for so many others goes first. More would drown their prices

    # The pauses that are cut out of the axis of working time are those that the busiest stations share.
    most_stations: int = 32
    most_weeks: int = 2000  # beyond which none is cut out. That only makes the search less sure-footed


class TotalPrices:
    """The price chain, for a sum over jobs.

    Without a choice of machines the barriers are higher. The `rigid` values apply in full there, and fade out with
    the cube of operations / options.
    """

    smoothing: Ramp = Ramp(0.85, 0.15)
    crowded_smoothing: float = 0.27  # the power of the crowding that its hot end is multiplied by
    rigid_smoothing: float = 2  # a factor on its hot end
    temperature: Ramp = Ramp(0.4, 0.03)
    rigid_temperature: Ramp = Ramp(4, 3.5)  # factors
    critical_share: float = 0.1  # of the moves, that may get the critical temperature
    rigid_critical_share: float = 0.1  # added
    tolerance: float = 12  # the delay that a move may cause at the hot end, over the square root of the crowding
    breadth: float = 0.6
    rigid_breadth: float = 0.8  # added
    calendar_breadth: float = 0.03  # well packed days take long to form, and do not survive breeding


class MakespanPrices:
    """The price chain, for the makespan. Few operations matter to it, so the others must be kept cold."""

    smoothing: Ramp = Ramp(1.2, 0.35)
    temperature: Ramp = Ramp(0.04, 0.0012)  # times the crowding
    critical_share: float = 0.1
    staffed_critical_share: float = 0.4  # operators join more of the paths together
    tolerance: float = 1.2
    breadth: float = 0.15


class Turns:
    """The turn chain, whose scores are exact and take time in proportion to the shop."""

    alone_up_to: int = 60  # operations, up to which exact scores are worth more than quick ones
    sequence_up_to: int = 300  # the same where jobs have one operation, so that prices say little and long moves much
    move_nanoseconds: float = 300  # nominal
    operation_nanoseconds: float = 12  # added to a move for each operation of the shop
    start: ColdStart = ColdStart(30, 0.25, 0.9)  # by iterations / operations², about the tries of each move

    total_temperature: Ramp = Ramp(3.0, 0.05)
    makespan_temperature: Ramp = Ramp(0.2, 0.01)
    # In a tiny shop, the way to the optimum may lead over a setup or a weekend that dwarfs the durations. So the hot
    # end is at least the horizon, times this for each operation.
    barrier_decay: float = 0.6
    # The energy has a slope toward early ends. A small shop has few plateaus, and its optimum may finish late.
    full_slope_from: int = 300  # operations

    breadth: float = 0.5
    sequence_breadth: float = 0.1  # a long sequence on one machine needs long anneals
    long_sequence: int = 30  # jobs


class OneMachine:
    """The chain for one machine. Its temperatures are multiples of the mean setup plus a share of the mean duration."""

    fewest_jobs: int = 20  # below which the turn chain finds the optimum at once
    most_jobs: int = 300  # above which few anneals would be long enough, and the large moves do better
    rate: float = 18e6
    breadth: float = 0.3
    full_breadth_jobs: int = 60  # a longer sequence needs fewer and longer anneals
    start: ColdStart = ColdStart(30, 0.25, 0.9)  # by iterations / jobs²
    near_jobs: int = 8

    duration_share: float = 0.05
    total_temperature: Ramp = Ramp(0.34, 0.08)
    makespan_temperature: Ramp = Ramp(0.1, 0.005)
    slope_factor: float = 7  # the more jobs are late, the more every move costs, and the hotter it must be
    end_weight: float = 0.13  # which keeps needless setups away while nothing depends on them
    late_end_weight: float = 1.5  # the same for the number of late jobs, which has no slope at all


PACING, SWEEPS, PRICES, TURNS = Pacing(), Sweeps(), Prices(), Turns()
TOTAL_PRICES, MAKESPAN_PRICES, ONE_MACHINE = TotalPrices(), MakespanPrices(), OneMachine()
