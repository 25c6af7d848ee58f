"""A comparison, a promise and a ranking of bottlenecks as text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from fjssp_sa.advice.bottlenecks import BottleneckRecord
from fjssp_sa.advice.promising import Offer, Promise
from fjssp_sa.errors import counted, listing
from fjssp_sa.model.values.clock import as_due
from fjssp_sa.replan.comparison import VERDICTS, Comparison, DeliveryRecord
from fjssp_sa.report.terminal import concise, printable, table


def comparison_text(comparison: Comparison, unit: str | None, most: int | None = None) -> str:
    """With at most so many jobs, of those whose dates differ."""
    terms = [(name, *map(concise, (old, new, _signed(new - old)))) for name, (old, new) in comparison.terms.items()]
    worst = {record.get("order", record["job"]): record["verdict"] for record in reversed(comparison.jobs)}
    counts = Counter(verdict for order, verdict in worst.items() if order is not None)
    noun = "jobs" if counts.total() == len(comparison.jobs) else "orders"
    shown = comparison.jobs if most is None else [record for record in comparison.jobs if record["delay"] != 0][:most]
    tally = f"{noun}: " + ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts[verdict])
    jobs = f"{deliveries(shown, unit)}\n{tally}" if shown else tally
    return f"{table([('term', 'old', 'new', 'difference'), *terms])}\n\n{jobs}"


def deliveries(records: Sequence[DeliveryRecord], unit: str | None) -> str:
    rows = [
        (
            _name(record),
            concise(record.get("old_date", record["old_completion"])),
            concise(record.get("new_date", record["new_completion"])),
            concise(None if record["delay"] is None else _signed(record["delay"])),
            concise(as_due(record["due_date"]) if "due_date" in record else record["due"]),
            record["verdict"],
        )
        for record in records
    ]
    return table([("job", "old", "new", "delay" + (f" ({unit})" if unit else ""), "due", ""), *rows])


def _name(record: DeliveryRecord) -> object:
    """With its order, unless the job's own name shows that."""
    job, order = record["job"], record.get("order")
    return job if order is None or str(order) in str(job).split("/") else f"{order}/{job}"


def _signed(number: float) -> str:
    return f"{'+' if number > 0 else ''}{round(number, 4)}"


def promise_text(promise: Promise, unit: str | None) -> str:
    def when(offer: Offer) -> str:
        return f"{concise(offer.date or offer.completion)}" + (f" {unit}" if unit and not offer.date else "")

    def price(offer: Offer) -> str:
        count = len({record.get("order", record["job"]) for record in offer.payers})
        return f"and {counted(count, 'order')} would pay"

    safe, rush = promise.safe, promise.rush
    lines = [
        f"order  {printable(listing(promise.orders), 100)}",
        f"safe   none was found. The nearest is {when(safe)}, {price(safe)}"
        if safe.payers
        else f"safe   {when(safe)}, with no other order late, or later than it was",
        f"rush   {when(rush)}, {price(rush) if rush.payers else 'the same'}",
    ]
    parts = ["\n".join(lines), *([deliveries(rush.payers, unit)] if rush.payers else [])]
    if promise.behind:
        parts.append(f"these miss the plan's date even without the new order:\n{deliveries(promise.behind, unit)}")
    return "\n\n".join(parts)


def bottlenecks_text(records: Sequence[BottleneckRecord], objective: str) -> str:
    rows = [
        (
            f"{one['kind']} {one['name']}",
            one["change"],
            concise(one["value"]),
            round(one["gain"], 2),
            ("within the noise" if one["within_noise"] else ""),
        )
        for one in records
    ]
    return table([("with", "change", objective, "gain", ""), *rows])
