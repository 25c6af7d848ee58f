"""An instance as the sheets that the reader gives back."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, cast

import numpy as np

from fjssp_sa.errors import InputError, listing
from fjssp_sa.io.documents.routes import as_saved
from fjssp_sa.io.tables.columns.evidence import are_answers
from fjssp_sa.io.tables.columns.kinds import KEPT
from fjssp_sa.io.tables.rows.resources.staff import is_reserved
from fjssp_sa.io.tables.rows.resources.tools import is_plain_tool, needs_text
from fjssp_sa.io.tables.rows.sides.settings import stated_settings
from fjssp_sa.io.tables.values.names import alike, first_look_alike, guarded
from fjssp_sa.io.tables.values.references import References, Target
from fjssp_sa.io.tables.values.table import picked
from fjssp_sa.io.tables.words.titles import Title
from fjssp_sa.model.description import FIELDS, side_rows
from fjssp_sa.model.plan.records import Columns, as_rows
from fjssp_sa.model.routing import Routing, runs
from fjssp_sa.model.rules.arguments import MOST_WRITTEN_OUT
from fjssp_sa.model.rules.hours.pausing import UNSAID
from fjssp_sa.model.rules.people import WHOLE_PERSON
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label, Step
from fjssp_sa.model.values.ticks import Indices, numbers_from_ticks

Sheets = dict[str, list[Sequence[object]]]

_JOB_COLUMNS = {"release": "release", "due": "due", "deadline": "must end by", "weight": "weight"}
_JOB_COLUMNS |= {"hold": "final hold", "earliness": "earliness"}
_TIMED = ("duration", "setup", "release", "due", "must end by", "wait", "final hold", "step release", "max wait")
_LONGEST_CELL = 32_000
_PLAIN_NAME = re.compile(r"\w(?:[\w .#-]*\w)?")
_ANSWERS = {1: "yes", 0: "no", UNSAID: None}


def instance_sheets(shop: Shop, *, with_defaults: bool) -> Sheets:
    """The long layout, and a sheet for each other table that the shop needs.

    `with_defaults` states the settings in any case, so that the file keeps its meaning if a default changes.
    """
    _refuse_unwritable(shop := as_saved(shop))
    routing, unit = shop.listed, shop.clock.unit
    constraints = shop.written_out(MOST_WRITTEN_OUT if _can_list(routing.machine_labels) else math.inf).arguments()
    families = [name for job in constraints.get("family", ()) for name in job]
    _check_names(routing, constraints.get("family", ()))
    given = cast("dict[str, list[object]]", constraints)
    dates = {title: given[key] for key, title in _JOB_COLUMNS.items() if key in given}

    by_operation: dict[str, Sequence[object]] = {role: picked(column, routing.job) for role, column in dates.items()}
    if families:
        by_operation["family"] = list(map(_shown, families))
    labels = shop.routes.own_labels(routing)
    if shop.routes:
        by_operation["alternative routing"] = list(map(_shown, shop.routes.names(routing)))
    if not _shows_its_order(labels, shop.route):
        by_operation["sequence"] = (np.arange(routing.n_operations) - routing.first_operation[routing.job] + 1).tolist()
    if "after" in constraints and any(predecessors := _predecessors(shop)):
        by_operation["predecessor"] = predecessors
    for title, times in (("wait", shop.precedence.wait), ("step release", shop.step_releases.time)):
        if times.any():
            by_operation[title] = [time or None for time in numbers_from_ticks(times, shop.scale)]
    if "resumable_operations" in constraints:
        by_operation["can pause"] = [_ANSWERS[answer] for answer in shop.pausing.by_operation.tolist()]
    by_operation |= _extended_columns(shop)
    if running := shop.running.ops:
        machines, ops = [*map(_shown, routing.machine_labels), None], range(routing.n_operations)
        by_operation["status"] = ["running" if op in running else None for op in ops]
        by_operation["actual machine"] = [machines[running[op].machine] if op in running else None for op in ops]
    columns: dict[str, Sequence[object]] = {
        "job": picked(list(map(_shown, routing.job_labels)), routing.job[routing.operation]),
        "operation": picked(list(map(_shown, labels)), routing.operation),
        "machine": picked(list(map(_shown, routing.machine_labels)), routing.machine),
    }
    if routing.n_operators:
        columns["operator"] = picked([None, *map(_shown, routing.operator_labels)], routing.operator + 1)
    columns["duration"] = numbers_from_ticks(routing.duration - shop.own_setups.of(routing), routing.scale)
    if shop.own_setups:
        columns["setup"] = numbers_from_ticks(shop.own_setups.time, routing.scale)
    if len(shop.people.setter):
        columns["setup operator"] = picked([None, *map(_shown, routing.operator_labels)], shop.people.setter + 1)
    if len(shop.people.attendance):
        columns["attendance"] = (shop.people.attendance / WHOLE_PERSON).tolist()
    if shop.costs:
        columns["cost"] = numbers_from_ticks(shop.costs.amount, shop.costs.cost_scale)
    columns |= {role: picked(column, routing.operation) for role, column in by_operation.items()}
    if shop.tools:
        columns["tool"] = _tool_column(shop)
    _check_modes(shop, columns)
    header = _titled(columns, unit)
    for title, cells in shop.details.kept.items():
        header.append(f"Kept {title}" if Title.of(title).meanings.keys() - {"remark"} else title)
        columns[KEPT + title] = picked(cells.tolist(), routing.operation)

    sheets: Sheets = {"operations": [header, *zip(*columns.values(), strict=True)]}
    sheets |= {key: _side_sheet(key, rows, shop) for key, rows in side_rows(constraints).items()}
    if constraints.keys() & {
        "current_family",
        "resumable_machines",
        "unlimited",
        "batches",
        "min_volume",
        "max_volume",
    }:
        sheets["machines"] = _machine_sheet(shop)
    if (shop.tools.count[shop.tools.tool] != 1).any():
        sheets["tools"] = [("tool", "copies"), *zip(shop.tools.labels, shop.tools.count.tolist(), strict=True)]
    if with_defaults or shop.clock.start or shop.pausing.default or ("setups" in sheets and not shop.setups.staffed):
        sheets["settings"] = [("setting", "value"), *stated_settings(shop).items()]
    return sheets


def _refuse_unwritable(shop: Shop) -> None:
    """A bill of materials goes by parts and quantities, and a blank volume is that of the job's other steps."""
    has_volume = shop.volumes.volume >= 0
    unwritable = {
        "materials": shop.materials,
        "the parts of a lot that has been split": len(shop.splits.split_of),
        "a job with volumes on only some steps": len(has_volume)
        and (shop.listed.latest(has_volume) & shop.listed.latest(~has_volume)).any(),
    }
    for what in filter(unwritable.get, unwritable):
        raise InputError(f"a table that we write cannot hold {what}; write JSON instead")


def _shown(name: Label | None) -> Label | None:
    return guarded(name) if isinstance(name, str) else name


def _extended_columns(shop: Shop) -> dict[str, Sequence[object]]:
    """By operation: its size, and how it hands its lot over."""
    routing, handover, given = shop.listed, shop.handover, cast("dict[str, dict[Step, Any]]", shop.arguments())
    if handover.has_latest_start.any():
        raise InputError("a table cannot hold latest starts; write JSON instead")
    if not handover.transfer[:, 0].all():
        raise InputError("a table cannot hold a transfer of zero, which interrupted work has; write JSON instead")
    if shop.tools and (not _can_list(shop.tools.labels) or not all(map(is_plain_tool, map(str, shop.tools.labels)))):
        raise InputError(f"a table would not take all of {listing(shop.tools.labels)} for tools; write JSON instead")
    shown: dict[str, tuple[str, Callable[[Any], object]]] = {
        "size": ("load size", lambda size: size),
        "max_wait": ("max wait", lambda wait: wait),
        "blocking": ("blocking", lambda _: "yes"),
        "tank": ("hold until", lambda _: "next step ends"),
        "transfer": ("transfer share", lambda share: share),
        "pieces": ("quantity", lambda count: count),
        "max_splits": ("max splits", lambda count: count),
        "min_pieces": ("min split quantity", lambda count: count),
        "volume": ("volume", lambda volume: volume),
    }
    steps = list(map(routing.step, range(routing.n_operations))) if given.keys() & shown else []
    return {
        title: [show(given[key][step]) if step in given[key] else None for step in steps]
        for key, (title, show) in shown.items()
        if key in given
    }


def _tool_column(shop: Shop) -> list[str | None]:
    """By option. One that needs nothing, beside others of its operation that do, says so."""
    routing, tools = shop.listed, shop.tools.by_option(shop.listed)
    needs: dict[int, dict[Label, int]] = {}
    for option, tool, amount in zip(tools.option.tolist(), tools.tool.tolist(), tools.amount.tolist(), strict=True):
        needs.setdefault(option, {})[tools.labels[tool]] = amount
    has_any = np.isin(routing.operation, tools.op).tolist()
    return [
        needs_text(needs.get(option, {})) or ("none" if has_any[option] else None) for option in range(len(has_any))
    ]


def _check_modes(shop: Shop, columns: dict[str, Sequence[object]]) -> None:
    """The reader takes two rows for modes only if they differ in their durations and in their tools or their costs."""
    routing, seen, setters = shop.listed, set[tuple[object, ...]](), shop.people.setters(shop.listed)
    for option in range(routing.n_options) if routing.has_modes else ():
        means = routing.operation[option], routing.machine[option], routing.operator[option]
        terms = tuple(columns[role][option] for role in ("tool", "cost", "setup operator") if role in columns)
        if seen & (keys := {(*means, terms), (*means, routing.duration[option], setters[option])}):
            name = routing.name(routing.operation[option])
            raise InputError(f"a table would take the modes of {name} for a row that is repeated; write JSON instead")
        seen |= keys


def _machine_sheet(shop: Shop) -> list[Sequence[object]]:
    routing, current, pausing = shop.listed, shop.setups.current, shop.pausing.by_machine.tolist()
    sharing, machines = shop.sharing, np.unique(routing.machine).tolist()
    columns: Columns = {
        "machine": [_shown(routing.machine_labels[machine]) for machine in machines],
        "current family": [current.get(machine) for machine in machines],
        "can pause": [_ANSWERS[pausing[machine]] for machine in machines],
    }
    if sharing:
        columns["count"] = ["unlimited" if sharing.is_unlimited[machine] else None for machine in machines]
        columns["load capacity"] = [sharing.shown(sharing.capacity[machine]) or None for machine in machines]
    for title, volumes in (("min volume", shop.volumes.least), ("max volume", shop.volumes.most)):
        columns |= {title: list(map(volumes.get, machines))} if volumes and len(shop.volumes.volume) else {}
    return as_rows(columns)


def _titled(roles: Iterable[str], unit: str | None, timed: Sequence[str] = _TIMED) -> list[str]:
    return [f"{role} ({unit})" if unit and role in timed else role for role in roles]


def _side_sheet(key: str, rows: list[tuple[object, ...]], shop: Shop) -> list[Sequence[object]]:
    """Only the machines, operators and tools that some option has are in the table, and so only they have rows."""
    routing, unit = shop.listed, shop.clock.unit
    fields = list(FIELDS[key].columns)[: max(map(len, rows))]
    header = _titled(fields, unit, [name for name, kind in FIELDS[key].columns.items() if kind.is_time])
    if key == "pins":
        return [[title.replace("_", " ") for title in header], *rows]
    machines = {None, *(routing.machine_labels[machine] for machine in np.unique(routing.machine))}
    people: dict[object, Label] = {
        written: routing.operator_labels[operator]
        for operator in np.union1d(routing.operator[routing.operator >= 0], shop.people.shared)
        for written in (routing.operator_labels[operator], (None, routing.operator_labels[operator]))
        if written not in routing.machine_labels
    }
    if key in ("setups", "transport"):
        return [header, *_with_lists_as_text(rows, 2 if key == "transport" else 1, machines)]
    tools: dict[object, Label] = {
        written: shop.tools.labels[tool]
        for tool in np.unique(shop.tools.tool)
        for written in (shop.tools.labels[tool], (None, None, shop.tools.labels[tool]))
        if written not in (*routing.machine_labels, *routing.operator_labels)
    }
    others = {
        title: names for title, names in (("operator", people), ("tool", tools)) if any(r[0] in names for r in rows)
    }
    kept = [(row[0], *[None] * len(others), *row[1:]) for row in rows if row[0] in machines]
    for owners in others.values():
        kept += [
            (None, *(names.get(row[0]) for names in others.values()), *row[1:]) for row in rows if row[0] in owners
        ]
    return [[header[0], *others, *header[1:]], *kept]


def _can_list(machines: Sequence[Label]) -> bool:
    """Whether any of them can be listed in one cell, and be read back."""
    names = list(map(str, machines))
    return (
        sum(len(name) + 2 for name in names) < _LONGEST_CELL
        and all(map(_PLAIN_NAME.fullmatch, names))
        and all(guarded(name) == name for name in names)
    )


def _with_lists_as_text(
    rows: list[tuple[object, ...]], width: int, used: set[Label | None]
) -> list[tuple[object, ...]]:
    """The first cells of each row name machines. One that names none that is used is left out."""

    @cache
    def shown(named: Label | tuple[Label, ...] | None) -> object:
        if isinstance(named, tuple):
            return ", ".join(str(name) for name in named if name in used)
        return named if named in used else ""

    written = ((*map(shown, row[:width]), *row[width:]) for row in rows)
    return [row for row in written if "" not in row[:width]]


def _predecessors(shop: Shop) -> list[str | None]:
    """By operation. In a job that is no plain chain, every step names its own."""
    routing, precedence = shop.listed, shop.precedence
    members = {routing.step(op): member for op, member in enumerate(shop.routes.route.tolist()) if member}
    references, is_default = References(routing, routes=members), precedence.is_default(routing)
    is_default[shop.first_of_route[:-1]] = np.diff(precedence.first_arc)[shop.first_of_route[:-1]] == 0
    cells: list[str | None] = [None] * routing.n_operations
    for op in np.flatnonzero(routing.latest(~is_default)[routing.job]).tolist():
        jobs, ops = precedence.predecessors(routing, op)
        is_loose = op > shop.first_of_route[shop.route[op]] and routing.job[op] not in routing.job[ops]
        targets = [*[Target()] * int(is_loose), *(Target(op=other) for other in ops), *(Target((job,)) for job in jobs)]
        cells[op] = references.cell(targets, op) if targets else None
    return cells


def _shows_its_order(names: Sequence[Label], route: Indices) -> bool:
    """Whether each route's labels are rising whole numbers, or plain names."""
    labels = list(map(str, names))
    if not any(character.isdigit() for label in set(labels) for character in label):
        return True
    if not all(label.isascii() and label.isdigit() and len(label) < 16 for label in set(labels)):
        return False
    return bool((np.diff(np.array(labels, np.int64)) > 0)[np.diff(route) == 0].all())


def _check_names(routing: Routing, families: Iterable[Sequence[Label | None]]) -> None:
    """Refuse to write a table that reading would question, or change."""
    steps = {
        routing.operation_labels[run]: job
        for job, run in zip(routing.job_labels, runs(routing.first_operation), strict=True)
    }
    groups: list[tuple[str, Iterable[Label | None]]] = [
        ("jobs", routing.job_labels),
        ("machines", routing.machine_labels),
        ("operators", routing.operator_labels),
    ]
    groups += [("families", {name for job in families for name in job} - {None})]
    groups += [(f"operations of job {job},", names) for names, job in steps.items()]
    for kind, labels in groups:
        for _, one, other in first_look_alike(list(map(str, labels))):
            raise InputError(alike(kind, one, other, "write JSON instead"))
    people = list(map(str, routing.operator_labels))
    if people and (any(map(is_reserved, people)) or are_answers(people)):
        raise InputError(f"a table would not take all of {listing(people)} for operators; write JSON instead")
    for job, job_families in zip(routing.job_labels, families, strict=False):
        if None in job_families and len(set(job_families)) == 2:
            raise InputError(f"a table would give one family to all operations of job {job}; write JSON instead")
