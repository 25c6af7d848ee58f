"""A plan's lists for people: who does what, what to send out, what is short, and the dates for the ERP system."""

from __future__ import annotations

from datetime import datetime
from typing import cast

import numpy as np

from fjssp_sa.errors import listing
from fjssp_sa.io.tables.rows.resources.tools import needs_text
from fjssp_sa.io.tables.values.table import picked
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import Columns, Rows, as_rows
from fjssp_sa.model.plan.rounds import Rounds
from fjssp_sa.model.plan.stock import Ledger
from fjssp_sa.model.plan.supplies import movement_names, shortages_of
from fjssp_sa.model.rules.materials import quantities
from fjssp_sa.model.rules.people import WHOLE_PERSON
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import Period, as_due
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Flags, Indices, Number, Ticks, numbers_from_ticks

_MOST_ORDERS = 200  # that a cell names


def dispatch_list(placement: Placement, kind: str, period: Period | None) -> Rows:
    """What each machine or operator does, in turn."""
    shop, routing, (unit, moment) = placement.shop, placement.shop.routing, _units(placement.shop)
    owner, is_staffed = placement.machine if kind == "machine" else placement.operator, (routing.operator >= 0).any()
    if not len(ops := placement.by_owner(owner)):
        return []
    turn = placement.load_leaders()[ops] if kind == "machine" else ops  # the operations of a load share a number
    numbers = (np.diff(turn, prepend=-1) != 0).cumsum()
    numbers -= numbers[np.searchsorted(owner[ops], owner[ops])] - 1
    inside = _in_period(shop, placement.start[ops], placement.end[ops], period)
    ops, numbers = ops[inside], numbers[inside]
    people: Columns = {"Machine": picked(routing.machine_labels, placement.machine[ops])}
    people |= {"Operator": _people(shop, placement.operator[ops])} if is_staffed else {}
    columns: Columns = {
        kind.title(): people.pop(kind.title()),
        "No.": numbers.tolist(),
        f"Start{moment}": _times(shop, placement.start[ops]),
        f"End{moment}": _times(shop, placement.end[ops]),
        **_named(shop, ops),
        **people,
        f"Work{unit}": numbers_from_ticks(placement.work[ops], shop.scale),
    }
    if len(shop.people.setter):
        setters = shop.people.setter[shop.listed_option[placement.option[ops]]]
        columns["Setter"] = _people(shop, setters)
    if len(shop.people.attendance) and kind == "operator":
        columns["Attendance %"] = (
            shop.people.attendance[shop.listed_option[placement.option[ops]]] * 100 / WHOLE_PERSON
        ).tolist()
    if shop.tools:
        needs = placement.tools.by_number()
        columns["Resources"] = [needs_text(needs.get(op, {})) or None for op in ops.tolist()]
    if (is_limited := shop.handover.has_max_wait[ops]).any():
        latest = _times(shop, placement.end[ops] + shop.handover.max_wait[ops] * is_limited)
        columns[f"Next step by{moment}"] = [time if has else None for time, has in zip(latest, is_limited, strict=True)]
    if shop.setups and kind == "machine":
        columns[f"Setup before{unit}"] = numbers_from_ticks(placement.changeovers().length[ops], shop.scale)
    if shop.orders.has_due.any():
        given = shop.orders.has_due[routing.job[ops]]
        dues = zip(_times(shop, shop.orders.due[routing.job[ops]] * given), given.tolist(), strict=True)
        columns[f"Due{moment}"] = [
            (as_due(due) if isinstance(due, datetime) else due) if has_due else None for due, has_due in dues
        ]
    columns = _with_details(columns, shop, ops)
    if shop.going_on or shop.pins:
        is_pinned = shop.pins.is_pinned
        columns["Note"] = [
            "running" if op in shop.going_on else "pinned" if is_pinned[op] else None for op in ops.tolist()
        ]
    return as_rows(columns)


def setters_list(placement: Placement, period: Period | None) -> Rows:
    """Each setter's round: from the start of each changeover to the end of the lot's own setup."""
    shop, routing, rounds, (_, moment) = (
        placement.shop,
        placement.shop.routing,
        Rounds.of(placement),
        _units(placement.shop),
    )
    rows = np.lexsort((rounds.start, rounds.setter))
    shown = rows[_in_period(shop, rounds.start[rows], rounds.end[rows], period)]
    op, setter, start, end = rounds.op[shown], rounds.setter[shown], rounds.start[shown], rounds.end[shown]
    columns: Columns = {
        "Setter": picked(routing.operator_labels, setter),
        f"Start{moment}": _times(shop, start),
        f"End{moment}": _times(shop, end),
        "Machine": picked(routing.machine_labels, placement.machine[op]),
        **_named(shop, op),
    }
    if shop.setups:
        before, names = placement.changeovers().before[op], [*shop.setups.family_labels, None]
        columns["From"] = picked(names, np.where(before < 0, -1, shop.setups.family[before]))
        columns["To"] = picked(names, shop.setups.family[op])
    return as_rows(_with_details(columns, shop, op)) if len(rows) else []


def send_out_list(placement: Placement, period: Period | None) -> Rows:
    """The work of the unlimited machines, which stand for outside suppliers."""
    shop, (_, moment) = placement.shop, _units(placement.shop)
    if not len(
        ops := placement.by_owner(np.where(shop.sharing.is_unlimited[placement.machine], placement.machine, -1))
    ):
        return []
    ops = ops[_in_period(shop, placement.start[ops], placement.start[ops], period)]
    arcs, transport = shop.precedence, np.zeros(len(placement.start), np.int64)
    np.maximum.at(transport, arcs.after, placement.arrivals() - (placement.end + arcs.wait)[arcs.before])
    columns: Columns = {
        "Supplier": picked(shop.routing.machine_labels, placement.machine[ops]),
        f"Send by{moment}": _times(shop, (placement.start - transport)[ops]),
        f"Done{moment}": _times(shop, placement.end[ops]),
        **_named(shop, ops),
    }
    return as_rows(_with_details(columns, shop, ops))


def shortage_list(placement: Placement) -> Rows:
    records, (_, moment) = list(map(dict, shortages_of(placement))), _units(placement.shop)

    def when(key: str) -> list[object]:
        return [record.get(f"{key}_date", record[key]) for record in records]

    return as_rows(
        {
            "Material": [record["material"] for record in records],
            "Quantity": [record["quantity"] for record in records],
            f"Needed{moment}": when("needed"),
            "Orders": [listing(cast("list[object]", record["jobs"]), _MOST_ORDERS) for record in records],
            "Covered by": [record["covered_by"] for record in records],
            f"Arrives{moment}": when("arrives"),
            f"Order by{moment}": when("order_by"),
        }
    )


def stock_list(placement: Placement) -> Rows:
    """Each movement of each material, with the stock after it."""
    shop, ledger = placement.shop, Ledger.of(placement)
    return as_rows(
        {
            "Material": picked(shop.materials.labels, ledger.material),
            f"Time{_units(shop)[1]}": _times(shop, ledger.time),
            "Movement": movement_names(shop, ledger),
            "Quantity": quantities(ledger.amount),
            "Stock": quantities(ledger.levels),
        }
    )


def erp_list(placement: Placement) -> Rows:
    """A row for each job, with the details of its first step."""
    shop, routing, (_, moment) = placement.shop, placement.shop.routing, _units(placement.shop)
    first = routing.first_operation[:-1]
    columns: Columns = {
        "Job": routing.job_labels,
        f"Planned start{moment}": _times(shop, np.minimum.reduceat(placement.start, first)),
        f"Planned end{moment}": _times(shop, placement.completion),
    }
    columns |= {"Routing": picked(shop.routes.names(routing), first)} if shop.routes else {}
    columns = _with_details(columns, shop, first)
    if len(steps := shop.splits.split_of) and "Quantity" in columns:  # a part has only its own pieces
        is_part = np.array([step is not None for step in steps]) & (steps == steps[first[routing.job]])
        lots = np.bincount(routing.job, shop.splits.pieces * is_part).astype(np.int64).tolist()
        columns["Quantity"] = [lot or quantity for lot, quantity in zip(lots, columns["Quantity"], strict=True)]
    return as_rows({title: cells for title, cells in columns.items() if title != "Step"})


def _units(shop: Shop) -> tuple[str, str]:
    """For the title of a length of time, and for that of a moment."""
    unit = f" ({shop.clock.unit})" if shop.clock.unit else ""
    return unit, "" if shop.clock.start else unit


def _times(shop: Shop, ticks: Ticks) -> list[Number] | list[datetime | None]:
    numbers = numbers_from_ticks(ticks, shop.scale)
    return list(map(shop.clock.date, numbers)) if shop.clock.start else numbers


def _in_period(shop: Shop, start: Ticks, end: Ticks, period: Period | None) -> Flags:
    """Whether any of each span is."""
    if period is None:
        return np.ones(len(start), bool)
    first, last = (float(time * shop.scale) for time in shop.clock.period(period))
    return np.asarray((start < last) & ((end > first) | (start >= first)))


def _people(shop: Shop, numbers: Indices) -> list[Label | None]:
    return [None if number < 0 else shop.routing.operator_labels[number] for number in numbers.tolist()]


def _named(shop: Shop, ops: Indices) -> Columns:
    routing = shop.routing
    return {"Job": picked(routing.job_labels, routing.job[ops]), "Operation": picked(routing.operation_labels, ops)}


def _with_details(columns: Columns, shop: Shop, ops: Indices) -> Columns:
    return columns | {title: cells[ops].tolist() for title, cells in shop.details.titled(columns).items()}
