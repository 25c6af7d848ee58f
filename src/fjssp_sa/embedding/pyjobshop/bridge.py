"""From PyJobShop's `ProblemData` to an `Instance`, and from a `Schedule` to its `Solution`."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import asdict
from typing import TYPE_CHECKING

from fjssp_sa.api.instance import Instance
from fjssp_sa.api.schedule import Schedule, placement_of
from fjssp_sa.checks import of_type
from fjssp_sa.embedding.pyjobshop.limits import check_fields, check_type, refusal
from fjssp_sa.embedding.pyjobshop.modes import NO_MACHINE, Modes
from fjssp_sa.embedding.pyjobshop.timing import Timing
from fjssp_sa.errors import InputError
from fjssp_sa.extras import require
from fjssp_sa.model.values.labels import Label

if TYPE_CHECKING:
    from pyjobshop import ProblemData, Solution

_TERMS = {
    "weight_makespan": "makespan",
    "weight_tardy_jobs": "late",
    "weight_total_flow_time": "flowtime",
    "weight_total_tardiness": "tardiness",
    "weight_total_earliness": "earliness",
    "weight_total_setup_time": "setups",
}


def from_pyjobshop(data: ProblemData) -> Instance:
    """The instance that a PyJobShop model states. What an instance cannot express is refused by name.

    Jobs, operations and machines are labeled by the indices of PyJobShop's jobs, tasks and resources. Task 7, if it has
    no job, becomes the job "task 7". An instance has no objective, so give `solve` that of `pyjobshop_objective`.
    """
    return _translated(data)[0]


def pyjobshop_objective(data: ProblemData) -> str:
    """A PyJobShop model's objective in our words, such as "1*makespan+2*tardiness"."""
    check_type(data)
    # With one job, the greatest tardiness is the total.
    names = _TERMS | ({"weight_max_tardiness": "tardiness"} if data.num_jobs <= 1 else {})
    weights = {field: weight for field, weight in asdict(data.objective).items() if weight}
    for field in weights.keys() - names.keys():
        raise refusal(f"{field} in its objective")
    summands = [
        f"{weight}*{names[field]}"
        for field, weight in weights.items()
        if data.num_jobs or names[field] in ("makespan", "setups")
    ]
    return "+".join(summands) or "makespan"


def to_pyjobshop(schedule: Schedule, data: ProblemData) -> Solution:
    """A schedule of `from_pyjobshop(data)` as PyJobShop's `Solution`, to plot there or to start its solvers from."""
    of_type("schedule", schedule, Schedule)
    instance, modes = _translated(data)
    if schedule.instance != instance:
        schedule = Schedule(instance, schedule.records())
    placement, pyjobshop = placement_of(schedule), require("pyjobshop", "pyjobshop")
    if placement.shop.scale > 1:
        raise InputError("PyJobShop takes only whole times, and the schedule has decimals")
    tasks = {}
    columns = schedule.encode()[1], placement.start, placement.end, placement.leaving_times()
    for label, gene, start, end, leaves in zip(
        instance.operation_labels, *(each.tolist() for each in columns), strict=True
    ):
        index = list(modes.options[int(label)].values())[gene]
        mode = data.modes[index]
        pauses = end - start - mode.duration
        tasks[label] = pyjobshop.ScheduledTask(index, mode.resources, start, leaves, idle=leaves - end, breaks=pauses)
    return pyjobshop.Solution(data, [tasks[task] for task in range(data.num_tasks)])


def _translated(data: ProblemData) -> tuple[Instance, Modes]:
    check_type(data)
    check_fields(data)
    modes = Modes(data)
    timing, (family, setups) = Timing(data, modes), _families(data)
    steps = [(f"task {index}" if task.job is None else task.job, index) for index, task in enumerate(data.tasks)]
    jobs: dict[Label, list[int]] = {index: [] for index in range(data.num_jobs)}
    for job, task in steps:
        jobs.setdefault(job, []).append(task)
    instance = Instance(
        {
            job: {
                task: {means: data.modes[mode].duration for means, mode in modes.options[task].items()}
                for task in tasks
            }
            for job, tasks in jobs.items()
        },
        machines=[*modes.machines, *[NO_MACHINE] * modes.use_no_machine],
        operators=sorted(modes.operators),
        unlimited=[NO_MACHINE] * modes.use_no_machine,
        resources={tool: data.resources[tool].capacity for tool in modes.tools},
        needs=dict(zip(steps, modes.needs, strict=True)),
        downtime=[(index, *period) for index, resource in enumerate(data.resources) for period in resource.breaks],
        staffed_setups=False,
        resumable_operations={step: True for step in steps if data.tasks[step[1]].allow_breaks},
        release={index: job.release_date for index, job in enumerate(data.jobs)},
        step_release={step: start for step in steps if (start := data.tasks[step[1]].earliest_start)},
        due={index: job.due_date for index, job in enumerate(data.jobs)},
        weight=dict.fromkeys(jobs, 0) | {index: job.weight for index, job in enumerate(data.jobs)},
        after={step: [steps[task] for task in timing.after[step[1]]] for step in steps},
        wait={steps[task]: wait for task, wait in timing.wait.items() if wait},
        max_wait={steps[task]: wait for task, wait in timing.max_wait.items()},
        blocking={steps[task]: True for task in timing.blocking},
        family={job: [family[task] for task in tasks] for job, tasks in jobs.items()} if setups else None,
        setups=setups,
    )
    return instance, modes


def _families(data: ProblemData) -> tuple[list[int], list[tuple[int, int, int, int]]]:
    """Each task's family, and the setups between families. Tasks are of one family if all their setups agree."""
    last_given = {(machine, before, after): time for machine, before, after, time in data.constraints.setup_times}
    setups = [(*key, time) for key, time in last_given.items() if time]
    likeness = defaultdict[int, set[tuple[object, ...]]](set)
    for machine, before, after, time in setups:
        likeness[before].add((machine, "to", after, time))
        likeness[after].add((machine, "from", before, time))
    first: dict[frozenset[tuple[object, ...]], int] = {}
    family = [first.setdefault(frozenset(likeness[task]), task) for task in range(data.num_tasks)]
    return family, [row for row in setups if family[row[1]] == row[1] and family[row[2]] == row[2]]
