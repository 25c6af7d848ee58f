"""The stock and the receipts, and with the bill of materials all of a shop's materials."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from fjssp_sa.errors import listing
from fjssp_sa.io.tables.rows.materials.bills import Bill, Flows, Work
from fjssp_sa.io.tables.rows.materials.items import Items, labels_in
from fjssp_sa.io.tables.rows.sides.side_tables import SideRows
from fjssp_sa.io.tables.values.amounts import Amounts
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic, sheet_answer
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Exact

Stocks = dict[Label, tuple[Exact, Exact | None]]  # on hand, and the lead time


def read_material_tables(
    sides: Mapping[str, list[Table]], work: Work, timing: Timing, known: Mapping[str, Any]
) -> dict[str, object]:
    """As keywords of `Instance`, with those that are `known` already. A table's stock replaces the known one."""
    stocks: Stocks = {name: (stock, lead_time) for name, stock, lead_time in known.get("materials", ())}
    items, notices = Items(stocks), timing.notices
    bill = Bill(work, items, notices)
    for table in filter(len, sides["bom"]):
        bill.add(table)
    bill.check_levels()
    flows = dict(zip(("consumes", "produces"), bill.flows(), strict=True))
    if not (flows["consumes"] or stocks):
        for table in filter(len, () if any(map(len, sides["bom"])) else sides["stock"] + sides["receipts"]):
            text = "it was left out, since no step takes a material; add a bill of materials"
            notices.ask(
                table.sheet.place(), text, *[sheet_answer(table.sheet.name, "ignore")][: bool(table.sheet.name)]
            )
        return {}
    if not (sides["stock"] or sides["receipts"] or stocks):
        stocks = _always_there(flows, sides["bom"][0], notices)
    stocks |= _stocks(sides["stock"], items, timing, stocks)
    receipts = [row for table in filter(len, sides["receipts"]) for row in _receipts(table, items, timing)]
    return {keyword: known.get(keyword, {}) | steps for keyword, steps in flows.items()} | {
        "materials": [(name, *facts) for name, facts in stocks.items()],
        "receipts": [*known.get("receipts", ()), *receipts],
    }


def _always_there(flows: Mapping[str, Flows], bill: Table, notices: Notices) -> Stocks:
    """A bill alone may be meant only to link the orders."""
    made = {name for amounts in flows["produces"].values() for name in amounts}
    if bought := list(dict.fromkeys(name for one in flows["consumes"].values() for name in one if name not in made)):
        text = f"no order makes {listing(bought, 20)}, and there is no table of stock; they would always be there"
        notices.confirm(Topic.NO_STOCK, bill.sheet.place(), text, subjects=bought)
    return dict.fromkeys(bought, (0, 0))


def _stocks(tables: Sequence[Table], items: Items, timing: Timing, known: Stocks) -> Stocks:
    """An item's rows add up, as those of several bins do. Its longest lead time counts."""
    on_hand, lead_times = dict[Label, Exact](), dict[Label, Exact]()
    for table in filter(len, tables):
        table = table.take(np.array([items.get(name) is not None for name in labels_in(table, "item")]))
        names = [items.add(name) for name in labels_in(table, "item")]
        amounts = items.amounts(table, "on hand", names) if "on hand" in table.columns else ()
        for name, amount in zip(names, amounts, strict=False):
            on_hand[name] = on_hand.get(name, 0) + (amount or 0)
        for name, time in zip(names, _lead_times(table, timing), strict=False):
            lead_times |= {} if time is None else {name: max(time, lead_times.get(name, 0))}
    return {
        name: (on_hand.get(name, known.get(name, (0,))[0]), lead_times.get(name, known.get(name, (0, None))[-1]))
        for name in on_hand | lead_times
    }


def _lead_times(table: Table, timing: Timing) -> list[Exact | None]:
    if table.blank("lead time").all():
        return []
    amounts = Amounts.of(table, "lead time", table.notation("lead time"))
    if amounts.units == {None} and timing.unit not in (None, "d") and amounts.values.numerators.any():
        text = f"{amounts.column.name} names no unit, and would be in {timing.unit}; if it is in days, put (d) after it"
        timing.notices.confirm(Topic.BARE_NUMBERS, table.place(), text)
    return timing.lengths_in(table, "lead time", table.notation("lead time"), "lead time").exact()


def _receipts(table: Table, items: Items, timing: Timing) -> SideRows:
    """A day without a time is that day's start, as for a release."""
    table = table.take(np.array([items.get(name) is not None for name in labels_in(table, "item")]))
    names = [items.add(name) for name in labels_in(table, "item")]
    if not names:
        return []
    amounts, labels = items.amounts(table, "quantity", names), labels_in(table, "purchase order")
    times = timing.moments_in(table, "date", table.notation("date"))
    rows, overdue = SideRows(), dict[str, int]()
    for row, (name, time, amount, label) in enumerate(zip(names, times, amounts, labels, strict=True)):
        if amount is None or (amount and time is None):
            raise table.error(row, f"a receipt of {name} needs a quantity and a date; fill them in, or delete the row")
        rows += [(name, time, amount, label or None)] if amount else []
        if amount and timing.start and isinstance(time, date) and date(*time.timetuple()[:3]) < timing.start.date():
            overdue[label or str(name)] = int(table.numbers[row])
    if overdue:
        text = f"{listing(list(overdue))} should have come before today, and would count as there; or give a new date"
        timing.notices.confirm(Topic.OVERDUE_RECEIPTS, table.sheet.place(*overdue.values()), text, subjects=overdue)
    return rows
