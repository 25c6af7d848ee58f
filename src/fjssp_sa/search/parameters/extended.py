"""The search of an extended shop: how its strategies share the budget, and the simpler shops that stand in for it."""

from __future__ import annotations


class Extended:
    rate: float = 6e6  # placements per second by the gap filler, which the other kernels' iterations are measured in
    batch_sweeps: int = 10  # at least, since each new best plan of a batch is copied and sorted
    largest_batch: int = 100_000
    thrift: float = 1.0  # how often a setup counts again, when the filler chooses an option

    first_plans_share: float = 0.1  # after which no further one is begun
    tiny: int = 30  # operations, up to which the push chain runs alone, in several short anneals
    large: int = 20_000  # operations, beyond which the push chains give up their memory during a simpler search
    tiny_anneals: int = 12
    pilot_share: float = 0.015  # for each strategy
    fewest_pilot_sweeps: int = 100  # below which there is no race
    quick_stride: float = 5.0  # a quick kernel shows what it can do only in so much longer runs
    stand_in_stride: float = 2.0
    faithful_loss: float = 0.05  # a stand-in whose pilot loses no more to the real rules needs no race
    hopeless_loss: float = 2.0  # and one that loses more stays out of it
    race_share: float = 0.45  # at most
    hope: float = 0.5  # a strategy stays in if so many times its last gain would put it ahead
    winner_share: float = 0.95  # of what the race has left. The push chain polishes with the rest
    adopting_share: float = 0.03  # at most, for the engine to take up a proposal. It cannot look at the clock meanwhile
    polish_share: float = 0.2  # of a stand-in's time, for the push chain on its plan
    revising_share: float = 0.01  # the same, where it only has to revise routes and splits
    sweeps_per_proposal: int = 100_000  # a stand-in that has won proposes one plan for each so many
    most_proposals: int = 4
    exact_pairs: int = 12_000  # at most, of options that compete for a resource, for the exact search
    exact_share: float = 0.75


class Polishing:
    """The push chain on another kernel's plan. Each pair is a first and a last coldness."""

    cold: tuple[float, float] = (1.0, 1.4)
    cold_share: float = 0.3
    warming_gain: float = 0.1
    warm: tuple[float, float] = (0.5, 1.1)


class StandingIn:
    fewest_operations: int = 60
    rare: float = 0.15  # the share of the operations up to which a rule may be left out, for a quick chain
    oven_fill: float = 0.85  # how full the stand-in takes loads to be
    overlap_use: float = 0.7  # the share of a possible overlap that it expects to be used
    delay_shares: tuple[float, float] = (0.7, 0.4)  # of its earliness there, by which a job is put off
    aims: int = 12  # plans in which each job's delay is corrected
    first_delay: float = 0.6  # the share of its earliness that the first of them takes
    further_delay: float = 0.3  # the share of what is left that the next adds. Lateness is taken off in full
    window_weight: int = 20  # how many times as much a missed window counts there as the objective's own terms
    binding_share: float = 1.1  # of a job's end in a plan without windows, beyond which its deadline does not bind
    displaced_share: float = 0.2  # of the jobs, up to which the others keep a proposal's times
    most_peggings: int = 2  # where there are materials, each with a search of its own
    sweeps_per_pegging: int = 400  # at least. With fewer, one search does as well as two
    setter_waits: float = 0.7  # the share of a queue's waits that is expected where setups are planned
    busiest_setter: float = 0.7  # the share of the time at other machines, beyond which that estimate does not hold
    changeover_share: float = 0.5  # of those in an order that minds none
    most_units: int = 8  # of a tool that the stand-in has as operators. One with more is left out


class Rationing:
    """Finding who is served first."""

    pilot_share: float = 0.08  # for the search in which no step has to share a receipt
    reach: float = 1.5  # one stage decides the plan if, annealed alone, it came within this factor of the pilot
    sequencing_share: float = 0.4
    annealing_share: float = 0.8
    round_sweeps: int = 1000  # at least, between two peggings
    fewest_rounds: int = 8
    most_rounds: int = 40
    credit: float = 4.0  # at first, in mean takings
    last_credit: float = 0.8  # the coldness from which there is none


EXTENDING, POLISHING, STANDING_IN, RATIONING = Extended(), Polishing(), StandingIn(), Rationing()
