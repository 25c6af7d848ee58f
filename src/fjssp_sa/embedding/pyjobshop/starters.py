"""A short task that starts together with a longer one is how PyJobShop says that a person starts a machine.

Here the two are one operation, and the person is the setter of its own setup.
"""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from fjssp_sa.embedding.pyjobshop.refusals import refusal

if TYPE_CHECKING:
    from pyjobshop import ProblemData


def starters_of(data: ProblemData) -> dict[int, int]:
    """By task that has one, the task that starts it."""
    constraints, starters = data.constraints, dict[int, int]()
    one_way = {tuple(rule) for rule in constraints.start_before_start}
    pairs = {(*sorted(rule[:2]), rule[2]): "start_at_start" for rule in map(tuple, constraints.start_at_start)}
    for one, other, delay in one_way:
        pairs[min(one, other), max(one, other), delay or int((other, one, 0) not in one_way)] = "start_before_start"
    mentions = Counter(task for pair in pairs for task in pair[:2])
    for name in ("end_before_start", "end_at_start", "start_at_end", "start_before_end"):
        mentions.update({task: 2 for rule in map(tuple, getattr(constraints, name)) for task in rule[:2]})
    for (*pair, delay), name in pairs.items():
        starter, task = sorted(pair, key=lambda index: max(_durations(data, index)))
        if delay or task in starters or mentions[starter] > 1 or not _only_starts(data, starter, task):
            raise refusal(f"{name} between tasks {pair[0]} and {pair[1]}, of which neither just starts the other")
        starters[task] = starter
    people = {person for starter in starters.values() for person in data.task2resources(starter)}
    for mode in data.modes if people else ():
        if people & set(mode.resources) and mode.task not in starters.values():
            raise refusal(f"a resource of task {mode.task} that also starts tasks by start_before_start")
    return starters


def _durations(data: ProblemData, task: int) -> list[int]:
    return [data.modes[mode].duration for mode in data.task2modes(task)]


def _only_starts(data: ProblemData, starter: int, task: int) -> bool:
    """It takes one person for no longer than the task, and has no rule of its own. A setter would also change over."""
    own, other = data.tasks[starter], data.tasks[task]
    teams = [data.modes[mode].resources for mode in data.task2modes(starter)]
    changing = {setup.machine for setup in data.constraints.setup_times if setup.duration}
    return (
        own == type(own)(job=other.job, name=own.name)
        and not (other.allow_breaks or other.allow_idle or other.optional)
        and 0 < min(_durations(data, starter)) <= max(_durations(data, starter)) <= min(_durations(data, task))
        and all(len(team) == 1 and team[0] in data.machine_idcs for team in teams)
        and changing.isdisjoint([*data.task2resources(task), *data.task2resources(starter)])
    )
