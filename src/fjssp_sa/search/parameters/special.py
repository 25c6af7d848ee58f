"""The quick chains for shops that have just one of the extended rules. Temperatures are in mean durations."""

from __future__ import annotations

from fjssp_sa.search.parameters.curves import ColdStart, Ramp


class Special:
    project_operations: int = 2000  # at most
    project_resources: int = 64
    project_iterations: float = 1e9  # beyond which the population does not grow
    population: float = 0.5  # times the square root of the number of children

    flow_line_temperature: Ramp = Ramp(0.2, 0.025)
    no_wait_line_jobs: int = 1500  # at most, for the table of delays

    load_temperature: Ramp = Ramp(3.0, 0.02)
    load_slope: float = 0.02  # the weight of a job's completion, where it is not late
    load_start: ColdStart = ColdStart(1000, 0.4, 1.0)  # by the iterations for each operation


class NoWait:
    """No-wait job shops, for the chain and for beam search."""

    most_jobs: int = 100
    most_pairs: int = 300_000  # of operations on one machine
    temperature: Ramp = Ramp(2.2, 0.9)

    most_beats: int = 2048  # in the longest job. If it has more ticks, a beat is several
    cells: int = 1_000_000  # the greatest width of a beam, times the number of jobs
    growth: float = 1.4  # of the width, from beam to beam
    reach: float = 1.0  # how long before the latest start a job may start, in mean lengths of a job

    # Each beam draws two weights from these ranges.
    work: tuple[float, float] = (1.0, 1.3)  # the credit for placed work, over the time that it takes in the best plan
    overhang: tuple[float, float] = (0.5, 0.9)  # the share of that which work after the latest start does not earn


SPECIAL, NO_WAIT = Special(), NoWait()
