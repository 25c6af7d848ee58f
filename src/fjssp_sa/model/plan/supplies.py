"""What a plan's operations wait for among the materials, and the shortages that deliveries and purchases cover."""

from __future__ import annotations

from datetime import datetime
from typing import NamedTuple, TypedDict

import numpy as np

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.stock import Ledger, Movement
from fjssp_sa.model.routing import split_by
from fjssp_sa.model.rules.materials import quantities
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import show_date
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Indices, Number, Ticks, from_ticks


class _Dates(TypedDict, total=False):
    needed_date: datetime | None
    arrives_date: datetime | None
    order_by_date: datetime | None


class ShortageRecord(_Dates):
    """Some material that is neither in stock nor made, the jobs that take it, and when the first of them does.

    `covered_by` is the label of a receipt, "a receipt" if that has none, or "to buy". A receipt `arrives` at its time.
    A purchase must be placed by `order_by`, which is its lead time before it is needed.
    """

    material: Label
    quantity: Number
    jobs: list[Label]
    needed: Number
    covered_by: Label
    arrives: Number
    order_by: Number | None


class LastSupplies(NamedTuple):
    """By operation, the last of its materials to come."""

    time: Ticks  # or 0
    maker: Indices  # the operation that has made it, or -1
    delivery: Indices  # or else its place among the `names`, or -1
    names: list[str]

    @classmethod
    def of(cls, placement: Placement) -> LastSupplies:
        size, materials = len(placement.start), placement.shop.materials
        found = cls(np.zeros(size, np.int64), np.full(size, -1, np.int32), np.full(size, -1, np.int32), [])
        if not materials:
            return found
        ledger = Ledger.of(placement)
        takers, givers, _ = ledger.pegs()
        is_bought = ledger.kind[givers] == Movement.BOUGHT
        time = np.where(is_bought, materials.lead_time[ledger.material[givers]], ledger.time[givers])
        rows = np.lexsort((time, ledger.source[takers]))
        rows = rows[(np.diff(ledger.source[takers[rows]], append=-1) != 0) & (time[rows] > 0)]
        ops, givers, numbers = ledger.source[takers[rows]], givers[rows], dict[str, int]()
        is_made = ledger.kind[givers] == Movement.MADE
        found.time[ops], found.maker[ops] = time[rows], np.where(is_made, ledger.source[givers], -1)
        for op, row in zip(ops[~is_made].tolist(), givers[~is_made].tolist(), strict=True):
            found.delivery[op] = numbers.setdefault(_delivery_name(placement.shop, ledger, row), len(numbers))
        return found._replace(names=list(numbers))


def _delivery_name(shop: Shop, ledger: Ledger, row: int) -> str:
    material = shop.materials.labels[ledger.material[row]]
    if ledger.kind[row] == Movement.BOUGHT:
        return f"the purchase of {material}"
    if (label := shop.materials.receipts.label[ledger.source[row]]) is not None:
        return f"the delivery {label} of {material}"
    time = from_ticks(int(ledger.time[row]), shop.scale)
    return f"the delivery of {material} " + (
        f"on {show_date(day)}" if (day := shop.clock.date(time)) else f"at {time:g}"
    )


def shortages_of(placement: Placement) -> list[ShortageRecord]:
    """In the order in which they are needed."""
    shop, records = placement.shop, list[ShortageRecord]()
    if not shop.materials:
        return records
    ledger, routing = Ledger.of(placement), shop.routing
    takers, givers, amounts = ledger.pegs()
    rows = np.flatnonzero(np.isin(ledger.kind[givers], (Movement.RECEIPT, Movement.BOUGHT)))
    for pegs in split_by(givers[rows], rows):
        row, needed = givers[pegs[0]], int(ledger.time[takers[pegs[0]]])
        material, is_bought = ledger.material[row], ledger.kind[row] == Movement.BOUGHT
        jobs = dict.fromkeys(routing.job[ledger.source[takers[pegs]]].tolist())
        record = ShortageRecord(
            material=shop.materials.labels[material],
            quantity=quantities(amounts[pegs].sum(keepdims=True))[0],
            jobs=[routing.job_labels[job] for job in jobs],
            needed=from_ticks(needed, shop.scale),
            covered_by="to buy" if is_bought else shop.materials.receipts.label[ledger.source[row]] or "a receipt",
            arrives=from_ticks(int(ledger.time[row]), shop.scale),
            order_by=from_ticks(needed - int(shop.materials.lead_time[material]), shop.scale) if is_bought else None,
        )
        if (clock := shop.clock).start:
            record["needed_date"], record["arrives_date"] = clock.date(record["needed"]), clock.date(record["arrives"])
            record["order_by_date"] = None if record["order_by"] is None else clock.date(record["order_by"])
        records.append(record)
    return sorted(records, key=lambda record: record["needed"])


def movement_names(shop: Shop, ledger: Ledger) -> list[str]:
    """By row, such as "taken by A 10"."""
    words = {
        Movement.ON_HAND: "on hand",
        Movement.BOUGHT: "to buy",
        Movement.MADE: "made by",
        Movement.TAKEN: "taken by",
    }

    def name(kind: Movement, source: int) -> str:
        if kind == Movement.RECEIPT:
            return f"receipt {shop.materials.receipts.label[source] or ''}".rstrip()
        return words[kind] if source < 0 else "{} {} {}".format(words[kind], *shop.routing.step(source))

    return list(map(name, ledger.kind.tolist(), ledger.source.tolist()))
