"""The side tables that change from day to day: the progress, the pins, and the state of the machines."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import partial

import numpy as np

from fjssp_sa.errors import InputError, brief, listing
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns.kinds import IDENTITY
from fjssp_sa.io.tables.rows.floor.bookings import Booking, closed_rows, open_rows, read_bookings
from fjssp_sa.io.tables.rows.resources.owners import Owners, Resolver, lenient
from fjssp_sa.io.tables.rows.sides.side_tables import SideRows, family_reader
from fjssp_sa.io.tables.values.answers import answer_of
from fjssp_sa.io.tables.values.names import loosely, unguarded
from fjssp_sa.io.tables.values.numbers import usable
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.details import NAMING, Details
from fjssp_sa.model.plan.matching import Finder
from fjssp_sa.model.questions import Topic
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.routes import Routes
from fjssp_sa.model.values.labels import Label, index_by_text
from fjssp_sa.model.values.ticks import plain
from fjssp_sa.replan.progress import CLOSED

Stray = tuple[Booking, str | None]  # for work that the operations no longer list, with its family if that is given


class RouteFinder(Finder):
    def __init__(self, routing: Routing, details: Details, routes: Routes) -> None:
        super().__init__(routing, details, routes.own_labels(routing))
        self.routes = routes.names(routing) if routes else []

    def on_route(self, ops: list[int], name: str | None) -> list[int]:
        """Those of some operations that are in the routing which a row names."""
        if not (
            name and self.routes and (names := list(dict.fromkeys(filter(None, map(self.routes.__getitem__, ops)))))
        ):
            return ops
        if not (found := [op for op in ops if loosely(str(self.routes[op])) == loosely(name)]):
            job = self.routing.step(ops[0])[0]
            raise InputError(
                f"job {job} has this work only in routing {listing(names)}, and not in {name}; correct the row"
            )
        return found


def closed_orders(sides: Mapping[str, list[Table]]) -> set[str]:
    """The names of those whose rows, in the progress or in the orders, all say that the work is over."""
    states: dict[bool, set[str]] = {False: set(), True: set()}
    for table in filter(len, sides["progress"] + sides["orders"]):
        for role in table.columns.keys() & {"job", "order", "lot"}:
            for name, is_closed in zip(
                table.columns[role].by_row(table.columns[role].cells), closed_rows(table), strict=True
            ):
                states[bool(is_closed)].add(text_of(name))
    return states[True] - states[False] - {""}


def _texts(table: Table, role: str) -> list[str | None]:
    if role not in table.columns:
        return [None] * len(table)
    column = table.columns[role]
    return column.by_row([unguarded(text) or None for text in column.read(partial(usable, what=f"the {role}"))])


def _operations(table: Table, finder: RouteFinder) -> Iterator[tuple[str, list[int], bool]]:
    """By row: what it calls its work, the operations that this could be, and whether it names a whole job."""
    first = finder.routing.first_operation.tolist()
    columns = [_texts(table, role) for role in (*IDENTITY, "operation", "sequence")]
    for row, (route, label, *naming, name, step) in enumerate(zip(_texts(table, "routing"), *columns, strict=True)):
        facts = {role: value for role, value in zip(NAMING, naming, strict=True) if value is not None}
        # A column of orders may also hold the jobs' whole names.
        jobs = finder.jobs(label, facts) or (finder.jobs(next(iter(facts.values())), {}) if len(facts) == 1 else [])
        is_whole = name is None and step is None
        ops = [
            op
            for job in jobs
            for op in (range(*first[job : job + 2]) if is_whole else finder.operations(job, name, step))
        ]
        try:
            ops = finder.on_route(ops, route)
        except InputError as error:
            raise table.error(row, error) from None
        yield " ".join(filter(None, (label, *naming, step, name))), ops, is_whole


def _ambiguity(routing: Routing, name: str, ops: list[int]) -> str:
    both = " or ".join(map(routing.name, ops[:2]))
    return f"{brief(name)} could be {both}; add the part, the routing, the machine or the step's number"


def _resources(table: Table, role: str, resolve: Resolver, labels: Sequence[Label]) -> list[list[int]]:
    """By row, those that its cell stands for."""
    index = index_by_text(labels)
    found = table.values(role, lambda cell: [index[name] for name in resolve(cell) if name] if labels else None)
    return [numbers or [] for numbers in found]


def read_progress(
    table: Table, finder: RouteFinder, owners: Owners, timing: Timing
) -> tuple[dict[int, list[Booking]], list[Stray]]:
    """The bookings by operation, and those that are of none."""
    routing, bookings = finder.routing, read_bookings(table, timing)
    has_news = np.isin(np.arange(len(table)), list(bookings))
    table, by_op, strays, lost, vague = table.take(has_news), dict[int, list[Booking]](), list[Stray](), [], []
    unmatched: list[str] = []
    machines = _resources(table, "machine", lenient(owners.machines), routing.machine_labels)
    operators = _resources(table, "operator", lenient(owners.operators), routing.operator_labels)
    rows = zip(bookings.values(), _operations(table, finder), machines, operators, _texts(table, "family"), strict=True)
    for row, (booking, (name, ops, is_whole), on, by, family) in enumerate(rows):
        booking = booking._replace(machine=on[0] if len(on) == 1 else -1, operator=by[0] if len(by) == 1 else -1)
        is_closed = booking.status in CLOSED
        if (
            len(ops) > 1
            and on
            and (there := [op for op in ops if np.isin(routing.machine[routing.options_of(op)], on).any()])
        ):
            ops = there
        if not ops:
            strays.append((booking, family))
            unmatched.append(name)
            lost += [name] * (not is_closed and booking.end is None)
        elif len(ops) > 1 and not is_whole:
            raise table.error(row, _ambiguity(routing, name, ops))
        elif len(ops) > 1 and not is_closed:
            vague.append(name)
        else:
            for op in ops:
                by_op.setdefault(op, []).append(booking)
    place, notices = table.sheet.place(), timing.notices
    if strays and not (by_op or vague or _are_numbered_alike(table, routing)):
        text = f"none of the progress names one of the operations, such as that of {listing(unmatched)}"
        notices.confirm(Topic.STRAY_PROGRESS, place, text, subjects=unmatched)
    elif lost:
        text = f"the operations do not have {listing(lost)}, whose progress was left out"
        notices.confirm(Topic.STRAY_PROGRESS, place, text, subjects=lost)
    elif strays:
        notices.note(f"left out: {place}: {len(strays):,} rows of closed work that the operations no longer have")
    if vague:
        text = f"the progress of {listing(vague)} names no step, and was left out"
        notices.confirm(Topic.STRAY_PROGRESS, place, text, subjects=vague)
    return by_op, strays


def _are_numbered_alike(table: Table, routing: Routing) -> bool:
    """Whether the progress names its orders as the operations do, like WO-101 and WO-109, and so is of earlier ones."""

    def shapes(names: Iterable[str]) -> set[str]:
        return {re.sub("[0-9]", "0", name) for name in names if re.search("[0-9]", name)}

    column = next(table.columns[role] for role in IDENTITY if role in table.columns)
    ours = shapes(part for label in routing.job_labels for part in (str(label), *str(label).split("/")))
    return bool(shapes(map(text_of, column.cells)) & ours)


def read_open_work(table: Table, finder: RouteFinder) -> list[int]:
    """The operations that a table of progress calls open."""
    named = _operations(table.take(open_rows(table)), finder)
    return [ops[0] for _, ops, is_whole in named if len(ops) == 1 and not is_whole]


def read_pins(table: Table, finder: RouteFinder, owners: Owners, timing: Timing) -> SideRows:
    routing, rows, notation = finder.routing, SideRows(), table.notation("start", "ready")
    machines = _resources(table, "machine", owners.machines, routing.machine_labels)
    people = _resources(table, "operator", owners.operators, routing.operator_labels)
    positions = table.values("position", lambda cell: plain(notation.number(cell, "the position")))
    times = [timing.moments_in(table, role, notation) for role in ("start", "ready")]
    is_given = {role: ~table.blank(role) for role in ("machine", "operator")}
    for row, (name, ops, _) in enumerate(_operations(table, finder)):
        for role, named in (("machine", machines[row]), ("operator", people[row])):
            if is_given[role][row] and len(named) != 1:
                raise table.error(row, f"the pin of {brief(name)} must name one {role} that can run it; correct it")
        if len(ops) > 1 and machines[row]:
            ops = [op for op in ops if machines[row][0] in routing.machine[routing.options_of(op)]] or ops
        if not ops:
            raise table.error(
                row, f"the operations have no {brief(name)}; correct the pin, or delete it if that is done"
            )
        if len(ops) > 1:
            raise table.error(row, _ambiguity(routing, name, ops))
        machine = next((routing.machine_labels[one] for one in machines[row]), None)
        person = next((routing.operator_labels[one] for one in people[row]), None)
        if (pin := (machine, positions[row], person, *(column[row] for column in times))).count(None) == len(pin):
            raise table.error(
                row, f"the pin of {brief(name)} decides nothing; give it a machine, an operator or a time"
            )
        if isinstance(start := pin[3], date) and not isinstance(start, datetime):
            raise table.error(
                row, f"the pinned start of {brief(name)} is a whole day; add the time, or give it as 'not before'"
            )
        rows.append((*routing.step(ops[0]), *pin))
    return rows


def read_machine_facts(table: Table, owners: Owners, families: Sequence[Label]) -> dict[str, dict[str, object]]:
    """From the machines' own table, as keywords of `Instance`."""
    facts: dict[str, dict[str, object]] = {}
    names = [
        machine or center for machine, center in zip(_texts(table, "machine"), _texts(table, "center"), strict=True)
    ]
    readers: dict[str, tuple[str, Callable[[Cell], object]]] = {
        "current": ("current_family", family_reader(families)),
        "pause": ("resumable_machines", partial(answer_of, what="can pause")),
    }
    for role in table.columns.keys() & readers:
        (keyword, read), column = readers[role], table.columns[role]
        for row, (name, value) in enumerate(zip(names, table.values(role, read), strict=True)):
            for machine in filter(None, lenient(owners.machines)(name) if name and value is not None else ()):
                if facts.setdefault(keyword, {}).setdefault(machine, value) != value:
                    raise table.error(row, f"{machine} has two values of {column.name}; keep one")
    return facts
