"""PyJobShop's optional tasks as alternative routings: each set of a job's tasks that may be present is a route."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import compress, product
from typing import TYPE_CHECKING

from fjssp_sa.embedding.pyjobshop.refusals import refusal

if TYPE_CHECKING:
    from pyjobshop import ProblemData

_MOST_OPTIONAL = 14  # tasks of one job, all of whose subsets are tried
_HOLDS: dict[str, Callable[[int, int], bool]] = {  # given how many tasks are present, of how many
    "select_all_or_none": lambda present, listed: present in (0, listed),
    "select_at_least_one": lambda present, _: present >= 1,
    "select_exactly_one": lambda present, _: present == 1,
}


class Selections:
    def __init__(self, data: ProblemData) -> None:
        self._data = data
        self._rules: list[tuple[str, list[int], int | None]] = [
            (name, tasks, condition) for name in _HOLDS for tasks, condition in getattr(data.constraints, name)
        ]
        self._concerning: dict[int, list[int]] = {}  # by task, the numbers of the rules
        for number, (_, tasks, condition) in enumerate(self._rules):
            for task in tasks if condition is None else [*tasks, condition]:
                self._concerning.setdefault(task, []).append(number)

    def loose_groups(self, tasks: list[int]) -> Iterator[list[int]]:
        """Tasks that have no job, with those together that are selected together."""
        left = set(tasks)
        for first in filter(left.__contains__, tasks):
            group = [first]
            left.remove(first)
            for task in group:
                found = sorted(left & self._named_with(task))
                group += found
                left.difference_update(found)
            yield sorted(group)

    def routes(self, tasks: list[int]) -> list[list[int]]:
        """Of one job."""
        optional = [task for task in tasks if self._data.tasks[task].optional]
        rules = [self._rules[number] for number in {n for task in tasks for n in self._concerning.get(task, ())}]
        for task in tasks:
            if self._named_with(task) - set(tasks):
                raise refusal(f"a selection that joins task {task} to another job")
        if len(optional) > _MOST_OPTIONAL:
            raise refusal(f"more than {_MOST_OPTIONAL} optional tasks in the job of task {tasks[0]}")
        routes = []
        for flags in product((False, True), repeat=len(optional)):
            present = set(tasks) - set(compress(optional, flags))
            applying = (rule for rule in rules if rule[2] is None or rule[2] in present)
            if all(_HOLDS[name](len(present.intersection(listed)), len(set(listed))) for name, listed, _ in applying):
                routes.append(sorted(present))
        if not (routes and all(routes)):
            raise refusal(f"optional tasks, such as {tasks[0]}, of which {'none need' if routes else 'no set may'} run")
        return routes

    def _named_with(self, task: int) -> set[int]:
        rules = map(self._rules.__getitem__, self._concerning.get(task, ()))
        return {other for _, tasks, condition in rules for other in (*tasks, condition) if other is not None}
