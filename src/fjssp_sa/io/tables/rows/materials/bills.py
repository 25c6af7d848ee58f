"""A bill of materials, as what each step consumes and produces.

A quantity is per piece of the parent, or per base quantity. A component whose operation has a number below the job's
first step has been issued already.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from graphlib import CycleError as GraphCycle
from graphlib import TopologicalSorter
from itertools import pairwise, starmap
from typing import NamedTuple

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import brief
from fjssp_sa.io.tables.rows.materials.items import Items, labels_in
from fjssp_sa.io.tables.values.names import loosely
from fjssp_sa.io.tables.values.sizes import measured
from fjssp_sa.io.tables.values.table import Table, last_where
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.model.details import Details
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.plan.matching import Finder
from fjssp_sa.model.questions import role_answer, sheet_answer
from fjssp_sa.model.routing import MAX_OPTIONS, Routing
from fjssp_sa.model.values.labels import Label, Step
from fjssp_sa.model.values.ticks import Exact, Indices, exact

MOST_LEVELS = 100
Flows = dict[Step, dict[Label, Exact]]


class Work(NamedTuple):
    """What a bill needs to know of a shop."""

    routing: Routing
    details: Details
    step_labels: Sequence[Label]  # by operation, within its route
    first_of_route: Indices  # with an end marker
    parts: Sequence[object]  # by job, what it makes, or None

    def quantity(self, op: int) -> Exact:
        cells = self.details.known.get("quantity")
        return 1 if cells is None or cells[op] is None else exact(cells[op], f"the quantity of {self.routing.name(op)}")


class Line(NamedTuple):
    table: Table
    row: int
    component: Label
    amount: Exact
    step: str  # or "" for the first
    is_per_piece: bool


class Bill:
    def __init__(self, work: Work, items: Items, notices: Notices) -> None:
        self.work, self.items, self.notices = work, items, notices
        self.lines: dict[int, list[Line]] = {}  # by job
        self._components: dict[str, dict[str, tuple[Table, int]]] = {}  # by parent, with the row that says so
        self._names: dict[str, str] = {}
        self._finder = Finder(work.routing, work.details, work.step_labels)
        self._makers: dict[str, list[int]] = {}
        for job, part in enumerate(work.parts):
            self._makers.setdefault(loosely(str(part or work.routing.job_labels[job])), []).append(job)

    def add(self, table: Table) -> None:
        """A blank parent continues the one above. A row with nothing else only heads those below it."""
        parent = table.columns["parent"]
        table = table.with_columns(parent=parent.filled_from(last_where(~parent.blank))).take(
            ~table.blank("component", "quantity per", "quantity")
        )
        for role in ("parent", "component"):
            table.require(role)
        parents, components = labels_in(table, "parent"), labels_in(table, "component")
        for row, (name, component) in enumerate(zip(parents, components, strict=True)):
            self._components.setdefault(loosely(name), {})[loosely(component)] = table, row
            self._names |= {loosely(name): name, loosely(component): component}
        jobs = {name: self._makers.get(loosely(name)) or self._finder.jobs(name, {}) for name in set(parents)}
        if parents and not any(jobs.values()):
            text = f"no job makes any of its parents, such as {brief(parents[0])}; give the operations a column Part"
            self.notices.ask(table.place(), text, *[sheet_answer(table.sheet.name, "ignore")][: bool(table.sheet.name)])
        items = [
            self.items.add(one) if jobs[name] and one else None for name, one in zip(parents, components, strict=True)
        ]
        role = "quantity per" if "quantity per" in table.columns else "quantity"
        amounts = self.items.amounts(table, role, items)
        bases = measured(table, "base") if "base" in table.columns else []
        steps = labels_in(table, "operation" if "operation" in table.columns else "sequence")
        for row, (name, item, amount) in enumerate(zip(parents, items, amounts, strict=True)):
            if item is not None:
                if amount is None:
                    raise table.error(row, f"the quantity of {item} is missing; fill it in, or delete the row")
                amount = Fraction(amount, bases[row][0] or 1) if bases else amount
                line = Line(table, row, item, amount, steps[row], self._is_per_piece(table, role, name))
                for job in jobs[name]:
                    self.lines.setdefault(job, []).append(line)

    def _is_per_piece(self, table: Table, role: str, parent: str) -> bool:
        """A plain quantity is, beside a part. Beside an order, it may be what the whole order needs."""
        title = table.columns[role].title
        if role == "quantity per" or "base" in table.columns or "quantity" not in self.work.details.known:
            return True
        if title.is_chosen or (title.has_word(vocabulary.REQUIRED) and loosely(parent) not in self._parts):
            return False
        if loosely(parent) not in self._parts:
            meanings = {"quantity per": "for one", "quantity": "for all"}
            answers = (role_answer(title.text, *pair, table.sheet.name or "bom") for pair in meanings.items())
            self.notices.ask(table.place(), f"{title.text} could be for one piece of an order, or for all", *answers)
        return True

    @cached_property
    def _parts(self) -> set[str]:
        return {loosely(str(part)) for part in self.work.parts if part}

    def check_levels(self) -> None:
        sorter, levels = TopologicalSorter(self._components), dict[str, int]()
        try:
            order = list(sorter.static_order())
        except GraphCycle as error:
            cycle = error.args[1][::-1]
            table, row = self._components[cycle[0]][cycle[1]]
            names = " needs ".join(self._names[key] for key in cycle[:12]) + (" and so on" if cycle[12:] else "")
            raise table.error(row, f"the bill of materials has a cycle: {names}; delete one of those rows") from None
        for key in order:
            levels[key] = 1 + max(map(levels.__getitem__, self._components.get(key, ())), default=-1)
            if levels[key] > MOST_LEVELS:
                table, row = next(iter(self._components[key].values()))
                raise table.error(
                    row, f"{self._names[key]} has more than {MOST_LEVELS} levels of components, the limit"
                )

    def flows(self) -> tuple[Flows, Flows]:
        """What is consumed, and what is produced of that. Each of a job's routings takes all of its components."""
        work, consumed, produced = self.work, Flows(), Flows()
        check_limit(sum(map(len, self.lines.values())), MAX_OPTIONS, "components, over all orders")
        for ops in starmap(range, pairwise(work.first_of_route.tolist())):
            job = int(work.routing.job[ops[0]])
            for line in self.lines.get(job, ()):
                if (op := self._taker(line, job, ops)) is not None:
                    takes = consumed.setdefault(work.routing.step(op), {})
                    amount = line.amount * work.quantity(op) if line.is_per_piece else line.amount
                    takes[line.component] = takes.get(line.component, 0) + amount
            if (part := self.items.get(str(work.parts[job] or work.routing.job_labels[job]))) is not None:
                produced[work.routing.step(ops[-1])] = {part: work.quantity(ops[-1])}
        return consumed, produced

    def _taker(self, line: Line, job: int, ops: range) -> int | None:
        """None if the step is done: an export may leave those out."""
        if not line.step:
            return ops[0]
        if found := self._finder.operations(job, line.step):
            return next((op for op in found if op in ops), ops[0])
        numbers = self.work.details.known.get("step", self.work.step_labels)
        first, name = str(numbers[ops[0]]), self.work.routing.job_labels[job]
        if line.step.isdecimal() and first.isdecimal() and int(line.step[:18]) < int(first[:18]):
            if not int(line.step[:18]):  # as some systems say "none"
                return ops[0]
            self.notices.note("components of steps before a job's first are taken to have been issued")
            return None
        raise line.table.error(
            line.row, f"job {name} has no operation {brief(line.step)} to take {line.component}; correct it"
        )
