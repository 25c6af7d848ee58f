"""What a scenario supposes: other hours, another date for a delivery or an order, or one more order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple, cast

from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.edits.merging import merged
from fjssp_sa.model.edits.repeating import repeated
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.plan.matching import Finder
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import index_by_text
from fjssp_sa.replan.scenario.pinning import pinned_operations, with_pins
from fjssp_sa.replan.scenario.rows import OutdatedError, Row, Scenario

_OF_AN_ORDER = ("release", "due", "weight")


def with_scenario(shop: Shop, scenario: Scenario, notices: Notices) -> Shop:
    """Unless it has been accepted, all that it names must be there: a misspelled name would give a wrong plan."""
    if scenario.is_accepted:
        return with_pins(with_assumptions(shop, scenario.assumptions, notices)[0], scenario.pins, notices)
    shop = reduce(assuming, scenario.assumptions, shop)
    for pin, op in zip(scenario.pins, pinned_operations(shop, scenario.pins), strict=True):
        if op < 0:
            raise OutdatedError(f"a pin names job {pin['job']}, operation {pin['operation']}, which the shop lacks")
    shop = with_pins(shop, scenario.pins, faults := Notices())
    for fault in faults:
        raise OutdatedError(fault.text)
    return shop


def with_assumptions(shop: Shop, rows: Sequence[Row], notices: Notices) -> tuple[Shop, tuple[Row, ...]]:
    """Also returns those that still apply. Each of the others is a warning."""
    kept = []
    for row in rows:
        try:
            shop = assuming(shop, row)
            kept.append(row)
        except OutdatedError as error:
            notices.doubt(f"an assumption was left out, since {error}")
    return shop, tuple(kept)


def assuming(shop: Shop, row: Row) -> Shop:
    return KINDS[row["kind"]].apply(shop, row)


def _given(shop: Shop, keyword: str) -> list[Any]:
    return list(cast("dict[str, Any]", shop.arguments()).get(keyword, ()))


def _with_period(shop: Shop, row: Row) -> Shop:
    keyword, owners = "overtime" if row["kind"] == "overtime" else "downtime", list[object]()
    for kind, labels in (("machine", shop.listed.machine_labels), ("operator", shop.listed.operator_labels)):
        if kind in row:
            if str(row[kind]) not in index_by_text(labels):
                raise OutdatedError(f"the shop has no {kind} {brief(row[kind])}")
            owners.append(row[kind] if kind == "machine" else (None, row[kind]))
    start = shop.clock.time(row["start"], "the start", signed=True)
    if (end := shop.clock.time(row["end"], "the end", day_ends=True, signed=True)) <= start:
        raise InputError(f"the {row['kind']} must end after it starts")
    if end <= 0:
        raise OutdatedError(f"the {row['kind']} is over before the plan begins")
    if keyword == "overtime" and not shop.calendar.week:
        raise OutdatedError("the shop has no shifts, so overtime adds no hours")
    return shop.changed({keyword: _given(shop, keyword) + [(owner, max(start, 0), end) for owner in owners or [None]]})


def _with_delivery(shop: Shop, row: Row) -> Shop:
    """A receipt is known by its label, or else by the time for which it was expected."""
    receipts, is_found = _given(shop, "receipts"), False
    expected = shop.clock.time(row["expected"], "the expected time") if "expected" in row else None
    for number, (material, time, quantity, label) in enumerate(receipts):
        is_meant = str(row.get("receipt", label)) == str(label) and expected in (None, shop.clock.time(time, "a time"))
        if str(material) == str(row["material"]) and is_meant:
            receipts[number], is_found = (material, row["arrives"], quantity, label), True
    if not is_found:
        raise OutdatedError(f"no such delivery of {brief(row['material'])} is expected")
    return shop.changed({"receipts": receipts})


def _job(shop: Shop, name: object) -> int:
    if len(jobs := Finder(shop.listed, shop.details).jobs(str(name), {})) != 1:
        raise OutdatedError(f"the shop has {'more than one' if jobs else 'no'} job {brief(name)}")
    return jobs[0]


def _with_order(shop: Shop, row: Row) -> Shop:
    job, changes = _job(shop, row["job"]), dict[str, object]()
    for keyword in row.keys() & _OF_AN_ORDER:
        changes[keyword] = column = _given(shop, keyword) or [None] * shop.listed.n_jobs
        column[job] = row[keyword]
    if not changes:
        raise InputError(f"say what changes for job {row['job']}: its release, its due date or its weight")
    return shop.changed(changes)


def _with_rush_order(shop: Shop, row: Row) -> Shop:
    if str(row["job"]) in index_by_text(shop.listed.job_labels):
        raise OutdatedError(f"the shop has a job {brief(row['job'])} already")
    added = repeated(shop, _job(shop, row["like"]), row["job"])
    whole = replace(merged(shop, added), elapsed=shop.elapsed).rescaled(1)
    return _with_order(whole, row) if row.keys() & _OF_AN_ORDER else whole


class AssumptionKind(NamedTuple):
    apply: Callable[[Shop, Row], Shop]
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()


KINDS = {
    "overtime": AssumptionKind(_with_period, ("start", "end"), ("machine", "operator")),
    "breakdown": AssumptionKind(_with_period, ("machine", "start", "end")),
    "absence": AssumptionKind(_with_period, ("operator", "start", "end")),
    "delivery": AssumptionKind(_with_delivery, ("material", "arrives"), ("receipt", "expected")),
    "rush order": AssumptionKind(_with_rush_order, ("job", "like"), _OF_AN_ORDER),
    "order": AssumptionKind(_with_order, ("job",), _OF_AN_ORDER),
}
