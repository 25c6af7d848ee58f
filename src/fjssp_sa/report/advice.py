"""A comparison, a promise and a ranking of bottlenecks as text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from fjssp_sa.advice.bottlenecks import BottleneckRecord
from fjssp_sa.advice.promising import Offer, Promise
from fjssp_sa.errors import listing
from fjssp_sa.model.clock import as_due
from fjssp_sa.model.comparison import VERDICTS, Comparison, DeliveryRecord
from fjssp_sa.report.terminal import concise, printable, table


def comparison_text(comparison: Comparison, unit: str | None, most: int | None = None) -> str:
    """With at most so many jobs, of those whose dates differ."""
    terms = [(name, *map(concise, (old, new, _signed(new - old)))) for name, (old, new) in comparison.terms.items()]
    counts = Counter(record["verdict"] for record in comparison.jobs)
    shown = comparison.jobs if most is None else [record for record in comparison.jobs if record["delay"] != 0][:most]
    tally = "jobs: " + ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts[verdict])
    jobs = f"{deliveries(shown, unit)}\n{tally}" if shown else tally
    return f"{table([('term', 'old', 'new', 'difference'), *terms])}\n\n{jobs}"


def deliveries(records: Sequence[DeliveryRecord], unit: str | None) -> str:
    rows = [
        (
            record["job"],
            concise(record.get("old_date", record["old_completion"])),
            concise(record.get("new_date", record["new_completion"])),
            concise(None if record["delay"] is None else _signed(record["delay"])),
            concise(as_due(record["due_date"]) if "due_date" in record else record["due"]),
            record["verdict"],
        )
        for record in records
    ]
    return table([("job", "old", "new", "delay" + f" ({unit})" * bool(unit), "due", ""), *rows])


def _signed(number: float) -> str:
    return f"{'+' * (number > 0)}{round(number, 4)}"


def promise_text(promise: Promise, unit: str | None) -> str:
    def when(offer: Offer) -> str:
        return f"{concise(offer.date or offer.completion)}" + f" {unit}" * bool(unit and not offer.date)

    count = len(promise.rush.payers)
    lines = [
        f"order  {printable(listing(promise.jobs), 100)}",
        f"safe   {when(promise.safe)}, with no other order late, or later than it was",
        f"rush   {when(promise.rush)}, "
        + (f"and {count:,} order{'s' * (count > 1)} would pay" if count else "the same"),
    ]
    return "\n".join(lines) + f"\n\n{deliveries(promise.rush.payers, unit)}" * bool(count)


def bottlenecks_text(records: Sequence[BottleneckRecord], objective: str) -> str:
    rows = [
        (
            f"{one['kind']} {one['name']}",
            one["change"],
            concise(one["value"]),
            round(one["gain"], 2),
            "within the noise" * one["within_noise"],
        )
        for one in records
    ]
    return table([("with", "change", objective, "gain", ""), *rows])
