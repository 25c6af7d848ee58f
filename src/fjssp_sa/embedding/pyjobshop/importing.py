"""A PyJobShop model as an `Instance`."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any, NamedTuple

from fjssp_sa.api.instance import Instance
from fjssp_sa.embedding.pyjobshop.labels import labels_of
from fjssp_sa.embedding.pyjobshop.lags import Lags
from fjssp_sa.embedding.pyjobshop.modes import Modes, Option
from fjssp_sa.embedding.pyjobshop.refusals import check_fields, check_type, refusal
from fjssp_sa.embedding.pyjobshop.selection import Selections
from fjssp_sa.embedding.pyjobshop.starters import starters_of
from fjssp_sa.extras import require
from fjssp_sa.model.values.labels import Label, Means, Step

if TYPE_CHECKING:
    from pyjobshop import ProblemData

_NO_MACHINE = "none"  # an unlimited machine, for the modes that have none


class Copy(NamedTuple):
    """A task as an operation. It has one for each route that it is in."""

    task: int
    job: Label
    label: Label
    route: int | None

    @property
    def step(self) -> Step:
        return self.job, self.label if self.route is None else f"{self.label} in route {self.route}"


class Imported:
    def __init__(self, data: ProblemData) -> None:
        check_type(data)
        check_fields(data)
        self.data, self.starters = data, starters_of(data)
        self.modes, self._never = Modes(data, self.starters), require("pyjobshop.constants", "pyjobshop").MAX_VALUE
        self.names = labels_of(data.resources, range(data.num_resources), [_NO_MACHINE])
        self.job_labels = labels_of(data.jobs, range(data.num_jobs), [f"task {n}" for n in range(data.num_tasks)])
        self.copies = self._copies()
        self.options = {copy.task: self.modes.options(copy.task) for copy in self.copies}
        jobs: dict[Label, dict[Label, Any]] = defaultdict(dict)
        for copy in self.copies:
            offers = [(self.means(one), data.modes[one.mode].duration) for one in self.options[copy.task]]
            jobs[copy.job][copy.step[1]] = offers
        self.instance = Instance(jobs, **self._resources(), **self._jobs(), **self._steps(), **self._arcs())

    def means(self, option: Option) -> Means:
        machine = _NO_MACHINE if option.machine is None else self.names[option.machine]
        return machine if option.operator is None else (machine, self.names[option.operator])

    def _copies(self) -> list[Copy]:
        data, selections, hidden = self.data, Selections(self.data), set(self.starters.values())
        groups = {label: list(job.tasks) for label, job in zip(self.job_labels, data.jobs, strict=True)}
        loose = [index for index, task in enumerate(data.tasks) if task.job is None and index not in hidden]
        groups |= {f"task {tasks[0]}": tasks for tasks in selections.loose_groups(loose)}
        copies = []
        for job, listed in groups.items():
            tasks = sorted(set(listed) - hidden)
            labels, routes = dict(zip(tasks, labels_of(data.tasks, tasks), strict=True)), selections.routes(tasks)
            for number, route in enumerate(routes, 1):
                copies += [Copy(task, job, labels[task], number if routes[1:] else None) for task in route]
        return copies

    def _resources(self) -> dict[str, Any]:
        modes, names, resources = self.modes, self.names, self.data.resources
        unlimited = [_NO_MACHINE] * any(one.machine is None for options in self.options.values() for one in options)
        return {
            "machines": [*map(names.__getitem__, modes.machines), *unlimited],
            "operators": [names[person] for person in sorted(modes.operators | modes.setters)],
            "unlimited": unlimited,
            "resources": {names[tool]: resources[tool].capacity for tool in modes.tools},
            "materials": [(names[material], resources[material].capacity, None) for material in modes.materials],
            "downtime": [(name, *period) for name, one in zip(names, resources, strict=True) for period in one.breaks],
            "staffed_setups": False,
        }

    def _jobs(self) -> dict[str, Any]:
        jobs = dict(zip(self.job_labels, self.data.jobs, strict=True))
        return {
            "release": {label: job.release_date for label, job in jobs.items()},
            "due": {label: job.due_date for label, job in jobs.items()},
            "deadline": {label: job.deadline for label, job in jobs.items() if job.deadline < self._never},
            "weight": {copy.job: jobs[copy.job].weight if copy.job in jobs else 0 for copy in self.copies},
        }

    def _steps(self) -> dict[str, Any]:
        rules, modes, names = defaultdict[str, dict[Step, object]](dict), self.data.modes, self.names
        for copy in self.copies:
            options, (earliest, latest) = self.options[copy.task], self._window(copy.task)
            starting = [modes[one.starting] for one in options if one.starting is not None]
            given = {
                "needs": [{names[tool]: amount for tool, amount in one.needs.items()} for one in options],
                "consumes": [{names[kind]: amount for kind, amount in one.consumes.items()} for one in options],
                "own_setup": [mode.duration for mode in starting],
                "setter": [names[mode.resources[0]] for mode in starting],
            }
            for keyword, values in given.items():
                rules[keyword] |= {copy.step: values} if any(values) else {}
            rules["resumable_operations"] |= {copy.step: True} if self.data.tasks[copy.task].allow_breaks else {}
            rules["step_release"] |= {copy.step: earliest} if earliest else {}
            rules["latest_start"] |= {} if latest is None else {copy.step: latest}
            rules["route"] |= {} if copy.route is None else {copy.step: (copy.route, copy.label)}
        return {**rules, **self._setups()}

    def _window(self, index: int) -> tuple[int, int | None]:
        """Of a task's start. A limit on its end is one too, if the task always takes equally long."""
        task, lengths = self.data.tasks[index], {self.data.modes[one.mode].duration for one in self.options[index]}
        limited = {"earliest_end": task.earliest_end > task.earliest_start + min(lengths)}
        for field in filter((limited := limited | {"latest_end": task.latest_end < self._never}).get, limited):
            if len(lengths) > 1 or task.allow_breaks or task.allow_idle:
                raise refusal(f"{field} on a task ({index}) whose length varies")
        latest = min(task.latest_start, task.latest_end - min(lengths) * limited["latest_end"])
        return max(task.earliest_start, task.earliest_end - min(lengths)), latest if latest < self._never else None

    def _arcs(self) -> dict[str, Any]:
        lags, copies = Lags(self.data, self.modes), defaultdict[int, list[Copy]](list)
        for copy in self.copies:
            copies[copy.task].append(copy)
        after = {
            copy.step: [
                before.step
                for task in lags.after[copy.task]
                for before in copies[task]
                if before.job != copy.job or before.route == copy.route
            ]
            for copy in self.copies
        }
        followed = {step for steps in after.values() for step in steps}
        leading = [(copy.step, copy.task) for copy in self.copies if copy.step in followed]
        return {
            "after": {step: [None, *steps] for step, steps in after.items()},
            "wait": {step: lags.wait[task] for step, task in leading},
            "max_wait": {step: lags.max_wait[task] for step, task in leading if task in lags.max_wait},
            "blocking": {step: True for step, task in leading if task in lags.blocking},
        }

    def _setups(self) -> dict[str, Any]:
        """Tasks are of one family if all their setups agree."""
        given = {(machine, before, after): time for machine, before, after, time in self.data.constraints.setup_times}
        setups = [(*key, time) for key, time in given.items() if time]
        likeness = defaultdict[int, set[tuple[object, ...]]](set)
        for machine, before, after, time in setups:
            likeness[before].add((machine, "to", after, time))
            likeness[after].add((machine, "from", before, time))
        first, families = dict[frozenset[tuple[object, ...]], int](), defaultdict[Label, list[int]](list)
        for copy in self.copies:
            families[copy.job].append(first.setdefault(frozenset(likeness[copy.task]), copy.task))
        named = set(first.values())
        rows = [(self.names[machine], *rest) for machine, *rest in setups if named.issuperset(rest[:2])]
        return {"family": dict(families), "setups": rows} if rows else {}
