"""The public functions that carry models and plans to PyJobShop and back."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.schedule import Schedule, placement_of, schedule_of
from fjssp_sa.checks import of_type
from fjssp_sa.embedding.pyjobshop.exporting import WEIGHTS, exported
from fjssp_sa.embedding.pyjobshop.importing import Imported
from fjssp_sa.embedding.pyjobshop.refusals import check_type
from fjssp_sa.errors import InputError, ScheduleError
from fjssp_sa.extras import require
from fjssp_sa.model.choices import ABSENT
from fjssp_sa.model.edits.deciding import resolved
from fjssp_sa.model.plan.objective import Objective, default_objective
from fjssp_sa.model.plan.objective_text import ObjectiveLike
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import summarize
from fjssp_sa.model.plan.validation import violations
from fjssp_sa.model.values.ticks import Indices

if TYPE_CHECKING:
    from pyjobshop import Model, ProblemData, Solution

_OTHER_MODEL = "the solution is not one of this model, or has no plan"


def from_pyjobshop(data: ProblemData) -> Instance:
    """The instance that a PyJobShop model states. What an instance cannot express is refused by name.

    Jobs, operations and machines have PyJobShop's names if each has one of its own, and otherwise its indices. Task 7,
    if it has no job, becomes the job "task 7". An instance has no objective, so give `solve` `pyjobshop_objective`'s.

    Setup times, breaks, and renewable and consumable resources carry over. A selection among up to 14 tasks of one job
    becomes its routings. `end_at_start` becomes no-wait, or blocking if the task has `allow_idle`. A blocking task can
    have no delay, breaks or second resource, and only one successor. Delays carry over if a task's successors all have
    the same, and it is not negative. So do deadlines and limits on a start, and limits on the end of a task that always
    takes equally long. A mode may hold two machines if one can be seen as an operator, which has no setup times.

    Refused are `no_idle`, `consecutive`, `same_sequence`, `identical_resources`, `different_resources`,
    `mode_dependencies`, other constraints between two starts or two ends, and a job that need not run at all.
    """
    return Imported(data).instance


def pyjobshop_objective(data: ProblemData) -> str:
    """A PyJobShop model's objective in our words, such as "1*makespan+2*tardiness"."""
    check_type(data)
    terms = {weight: term for term, weight in WEIGHTS.items() if data.num_jobs or term in ("makespan", "setups")}
    weights = asdict(data.objective).items()
    return "+".join(f"{weight}*{terms[field]}" for field, weight in weights if weight and field in terms) or "makespan"


def to_pyjobshop(schedule: Schedule, data: ProblemData) -> Solution:
    """A schedule of `from_pyjobshop(data)` as PyJobShop's `Solution`, to plot there or to start its solvers from."""
    of_type("schedule", schedule, Schedule)
    imported, pyjobshop = Imported(data), require("pyjobshop", "pyjobshop")
    if schedule.instance != imported.instance:
        schedule = Schedule(imported.instance, schedule.records())
    placement, task_of = placement_of(schedule), {(str(one.job), str(one.label)): one.task for one in imported.copies}
    if placement.shop.scale > 1:
        raise InputError("PyJobShop takes only whole times, and the schedule has decimals")
    tasks = [pyjobshop.ScheduledTask(data.task2modes(n)[0], [], 0, 0, present=False) for n in range(data.num_tasks)]
    columns = (each.tolist() for each in (placement.mode, placement.start, placement.end, placement.leaving_times()))
    for record, gene, start, end, leaves in zip(schedule.records(), *columns, strict=True):
        option = imported.options[task_of[str(record["job"]), str(record["operation"])]][gene]
        mode = data.modes[option.mode]
        pauses = end - start - mode.duration
        tasks[mode.task] = pyjobshop.ScheduledTask(option.mode, mode.resources, start, leaves, leaves - end, pauses)
        if option.starting is not None:
            mode = data.modes[option.starting]
            tasks[mode.task] = pyjobshop.ScheduledTask(option.starting, mode.resources, start, start + mode.duration)
    return pyjobshop.Solution(data, tasks)


def pyjobshop_model(instance: Instance, *, objective: ObjectiveLike | None = None) -> Model:
    """The PyJobShop model that has an instance's schedules. What PyJobShop cannot state is refused by name.

    It minimizes the objective's first rank. PyJobShop takes only whole numbers, so times and weights with decimals are
    multiplied until they are whole.

    It cannot state ovens, tanks, overlap, split lots, setters, attendance, running work, pins with a position, setups
    that need an open machine, materials that are delivered or made, or the terms `cost` and `max_load`. Nor can it
    state a few combinations, such as blocking with calendars.
    """
    shop = shop_of(instance)
    named = Objective.of(shop, default_objective(shop) if objective is None else objective)
    return exported(shop, named, named.horizon(shop))


def pyjobshop_schedule(solution: Solution, source: Instance | ProblemData) -> Schedule:
    """PyJobShop's solution as a checked schedule.

    The source is the instance whose `pyjobshop_model` it has solved, or the data of a model that was written for it.
    """
    tasks = of_type("solution", solution, require("pyjobshop", "pyjobshop").Solution).tasks
    if isinstance(source, Instance):
        instance, tasks = source, tasks[: source.n_operations]
        option = np.array([task.mode if task.present else ABSENT for task in tasks], np.int32)
    else:
        imported = Imported(source)
        if len(tasks) != source.num_tasks:
            raise InputError(_OTHER_MODEL)
        instance, option = imported.instance, _options_of(imported, tasks)
        tasks = [tasks[copy.task] for copy in imported.copies]
    shop, ops = shop_of(instance), np.flatnonzero(option != ABSENT).astype(np.int32)
    routing = shop.routing
    is_whole = len(option) == routing.n_operations and option.max(initial=0) < routing.n_options
    if not (is_whole and np.array_equal(routing.operation[option[ops]], ops) and _has_whole_routes(instance, ops)):
        raise InputError(_OTHER_MODEL)
    start, end = np.array([(task.start, task.end - task.idle) for task in tasks], np.int64).T * (option != ABSENT)
    placement = resolved(Placement(shop, shop.precedence.in_order(ops, start[ops]), option, start, end))
    if problems := violations(placement):
        raise ScheduleError(summarize("the solution is not valid for the instance", problems))
    return schedule_of(instance, placement)


def _options_of(imported: Imported, tasks: list[Any]) -> Indices:
    """By operation. A route is the plan's if it has just the tasks of its job that are present."""
    shop, options = shop_of(imported.instance), np.full(len(imported.copies), ABSENT, np.int32)
    present: dict[object, set[int]] = {}
    members: dict[object, set[int]] = {}
    for copy in imported.copies:
        present.setdefault(copy.job, set()).update([copy.task] * tasks[copy.task].present)
        members.setdefault((copy.job, copy.route), set()).add(copy.task)
    for op, copy in enumerate(imported.copies):
        starter = imported.starters.get(copy.task)
        chosen = tasks[copy.task].mode, None if starter is None else tasks[starter].mode
        for gene, option in enumerate(imported.options[copy.task]):
            if (option.mode, option.starting) == chosen and members[copy.job, copy.route] == present[copy.job]:
                options[op] = shop.usable_option[shop.listed.first_option[op] + gene]
    return options


def _has_whole_routes(instance: Instance, ops: Indices) -> bool:
    """Whether these operations make up one route of each job."""
    shop = shop_of(instance)
    routes, counts = np.unique(shop.route[ops], return_counts=True)
    jobs = shop.routing.job[shop.first_of_route[routes]]
    return np.array_equal(counts, np.diff(shop.first_of_route)[routes]) and jobs.tolist() == [*range(instance.n_jobs)]
