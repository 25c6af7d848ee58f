"""The push chain."""

from __future__ import annotations

from dataclasses import dataclass

from fjssp_sa.search.parameters.curves import ColdStart, Ramp


@dataclass(frozen=True)
class Moving:
    """What its moves go by. Lengths of time are in mean durations."""

    critical_share: float = 0.6  # of the moves, which begin with an operation that holds up late work
    overrun_penalty: float = 10.0  # in ticks of delay, for each tick by which a window is missed
    shortage_step: float = 2e-4  # for each operation, the share by which a shortage's penalty changes after a stint
    restraint_step: float = 1.05  # the factor by which the weight of a limit changes after a stint
    tries: int = 8  # to put back one bundle
    rebuilds: int = 2  # the same for several
    concessions: int = 12  # by which a bundle gives way, before a try is given up
    patience: int = 6  # with a cycle that closed time might end
    most_jobs: float = 4.0  # that are rebuilt beside the first
    longest_string: float = 3.0  # of jobs that change places with as many others

    # A scan for room. Where there is a range, each scan draws from it.
    scan_steps: int = 100  # for each operation
    options: int = 12  # that are compared
    thrift: float = 1.0  # how often the machine time that an option takes counts, beside its end
    crowding: float = 3.0  # at most, the same for the push beyond the slack
    noise: float = 2.0  # at most, on an option's score
    lead: float = 1.0  # at most, by which it may go ahead of work that has started
    least_push: float = 0.5  # of work that has the slack for it
    most_push: float = 8.0
    least_allowance: float = 0.15  # for a push beyond that, under a total
    most_allowance: float = 4.0
    sooner: float = 0.6  # job lengths before a site, at most, from which it looks

    # The quick moves.
    most_timings: int = 400  # for each bundle, after which a push that goes on and on is given up
    slide: float = 2.0  # job lengths past its site, by which a bundle must end
    hope: float = 0.6  # the share of its price that freed machine time is expected to bring
    caution: float = 1.0  # and that a push beyond the slack is expected to cost

    # Sharing the budget. A stint is counted in passes over the operations.
    stint: float = 10.0
    quick_stint: float = 30.0
    least_share: float = 0.15
    memory: float = 0.97  # of gains and of scarcity, from one look to the next


class Pushing:
    temperature: Ramp = Ramp(0.5, 0.008)  # in mean durations
    total_temperature: Ramp = Ramp(9.0, 0.14)  # for a sum over jobs, which a move changes by more
    start: ColdStart = ColdStart(300_000, 0.25, 0.7)  # by the iterations for each operation
    span: float = 0.5  # of coldness, that an anneal goes through slowly, before the rest
    span_share: float = 0.9
    makespan_slope: float = 0.3  # the weight of the mean end of all work
    total_slope: float = 0.008  # the same, for each job
    revising: float = 2.0  # a factor on the least share of the moves that change routes and splits
    small: int = 1000  # operations, beyond which the moves that time the whole plan get ever less of their share


MOVING, PUSHING = Moving(), Pushing()
