"""The population, and the tabu search and the exact search that work on its members."""

from __future__ import annotations

from dataclasses import dataclass


class Anneals:
    """How many anneals a budget is split into: the chain's breadth × √sweeps, and fewer where each must be long."""

    large_from: int = 300  # operations, from which there are fewer in proportion
    usual_options: float = 2  # per operation. There are fewer with more, and up to `rigid_factor` more with fewer
    rigid_factor: float = 1.2
    options_exponent: float = 1.5

    fewest_to_breed: int = 30  # below which a lone anneal does better
    fewest_with_tabu: int = 40  # the same where tabu search can finish a lone anneal
    operations_per_anneal: int = 10  # and there at least one for so many operations


class Generations:
    """Tabu search makes more of each child, and so of more generations of fewer members."""

    width: float = 0.8  # members per square root of the anneals
    width_with_tabu: float = 0.5
    founder_weight: float = 2.0  # a founder's budget, in children's, since it starts from a melt
    founder_weight_with_tabu: float = 4.0
    most_members: int = 60
    fewest_generations: int = 4

    # A child's anneal must mend the seams and keep the inheritance. It begins colder as the parents get better.
    child_coldness: float = 0.2
    late_child_coldness: float = 0.3  # added by the last generation
    mending: float = 0.25  # the range of coldness of a child's anneal that tabu search follows
    # No one price of machine time, or slope, suits every shop. Each anneal draws the logarithm of a factor on it.
    log_markup: tuple[float, float] = (-1.5, 0.7)

    least_distance: float = 0.5  # between members at first, as a share of that among the founders
    paternal_jobs: float = 0.25  # the share of the jobs that a child takes from its father

    # With tabu search, the father is the nearest of a few members, and there are two more ways to cross.
    suitors_with_tabu: int = 3
    splicing: float = 0.5  # the share of the children that take his beginning or his end
    spliced: tuple[float, float] = (0.25, 0.6)  # how much of the plan that is, at least and at most
    seam: float = 0.2  # the share of the plan over which one parent's times fade into the other's
    # The share of the others that lie on the path between their parents. It fades with a choice of machines, since a
    # random mix of the parents' machines is out of balance.
    relinking: float = 0.5
    relinked: float = 0.3  # how far along the path


class Tabu:
    """Its shares are for a classic job shop. The more machines there are to choose from, the more sweeps are worth."""

    handover: float = 0.23  # how far before the cold end it takes over from a member's anneal
    child_share: float = 0.9
    flexible_exponent: float = 0.85  # that share is multiplied by this power of operations / options
    founder_factor: float = 0.33  # on that share, since a founder needs its anneal
    lone_share: float = 0.45
    lone_operations: int = 1400  # over the shop's, the most that this share may be, since a step's cost grows
    rounds: int = 4  # after a lone anneal. After each, all threads go on from the best schedule


@dataclass(frozen=True)
class TotalTabu(Tabu):
    """The same for a sum over jobs, where it follows the price chain."""

    handover: float = 0.2
    child_share: float = 0.65
    flexible_exponent: float = 0.5
    founder_factor: float = 0.45
    lone_operations: int = 150
    most_tails: int = 40_000  # jobs × operations, to which the time of a step is proportional
    most_options: float = 2.5  # per operation. With more, it gains nothing on the price chain


class Exact:
    """It pays only where the population has time to settle, and may have missed a narrow valley."""

    effort: float = 60  # iterations per squared pair of options, at which it would deserve all of the budget
    least_share: float = 0.03  # that is worth having
    most_share: float = 0.6
    clause_room: int = 1 << 20  # words, for what it learns. It gives up when they are full
    record_room: int = 1 << 17  # for the changes of heads and tails that it may have to undo
    activity_noise: float = 1e-6  # which only makes the threads begin differently


ANNEALS, GENERATIONS, TABU, TOTAL_TABU, EXACT = Anneals(), Generations(), Tabu(), TotalTabu(), Exact()
