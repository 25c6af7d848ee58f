"""The summary of a result, which fits a screen."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from fjssp_sa.model.clock import show_date
from fjssp_sa.model.instance import shop_of
from fjssp_sa.model.labels import Label
from fjssp_sa.model.schedule import Schedule, placement_of
from fjssp_sa.model.ticks import Number, numbers_from_ticks
from fjssp_sa.report.terminal import concise, printable, table
from fjssp_sa.search.result import Result

_REASONS = {
    "lower_bound": "reached the lower bound, so this is optimal",
    "target": "reached the target",
    "time_limit": "time limit",
    "iterations": "iteration limit",
    "cooled": "end of the cooling schedule",
    "callback": "by the callback",
    "interrupted": "interrupted",
}
_WIDEST_GAP = 0.5  # beyond which it speaks of the bound, and not of the plan
_MOST_ROWS = 15  # shared by machines and jobs, so that the summary fits a screen


def summary(result: Result) -> str:
    schedule, instance = result.schedule, result.schedule.instance
    size = f"{instance.n_jobs:,} jobs, {instance.n_operations:,} operations, {instance.n_machines:,} machines"
    size += f", {len(instance.operator_labels):,} operators" * bool(instance.operator_labels)
    clock = shop_of(instance).clock
    unit, end = f" {clock.unit}" if clock.unit else "", clock.date(result.makespan)
    gap = f"gap {result.gap:.1%}" if result.gap < _WIDEST_GAP else "too weak to judge the plan by"
    facts = {
        "instance": f"{printable(instance.name, 40)}: {size}",
        result.objective: f"{concise(result.value)}{unit}",
        "lower bound": f"{concise(result.lower_bound)}{unit} ({gap})",
        "makespan": f"{concise(result.makespan)}{unit}" + (f", until {show_date(end)}" if end else ""),
        "stopped": f"{_REASONS[result.stop_reason]} ({result.seconds:.2f} s, {result.iterations:,} iterations)",
        "seed": result.seed,
    }
    parts = ["\n".join(f"{name:<13}{value}" for name, value in facts.items())]
    has_jobs = result.objective != "makespan" or any(record["due"] is not None for record in schedule.job_records())
    loads = {"machine": schedule.machine_loads(), "operator": _operator_loads(schedule)}
    most = (_MOST_ROWS // 3 if has_jobs else _MOST_ROWS) // (1 + bool(loads["operator"]) * (not has_jobs))
    parts += [_busiest(kind, own, schedule.makespan, most) for kind, own in loads.items() if own]
    return "\n\n".join([*parts, _jobs(schedule, most)] if has_jobs else parts)


def _operator_loads(schedule: Schedule) -> dict[Label, Number]:
    placement = placement_of(schedule)
    routing = placement.shop.routing
    loads = np.zeros(routing.n_operators + 1, np.int64)  # the last is nobody's
    np.add.at(loads, placement.operator, routing.duration[placement.option])
    return dict(zip(routing.operator_labels, numbers_from_ticks(loads[:-1], routing.scale), strict=True))


def _busiest(kind: str, loads: Mapping[Label, Number], makespan: Number, most: int) -> str:
    shares = [(name, load, load / (makespan or 1)) for name, load in loads.items()]
    shown = shares if len(shares) <= most else sorted(shares, key=lambda row: -row[1])[: most - 1]
    text = table(
        [(kind, "load", "utilization"), *((name, concise(load), f"{share:.0%}") for name, load, share in shown)]
    )
    if rest := len(shares) - len(shown):
        mean = (sum(row[2] for row in shares) - sum(row[2] for row in shown)) / rest
        text += f"\nand {rest:,} less busy {kind}s, at {mean:.0%} on average"
    return text


def _jobs(schedule: Schedule, most: int) -> str:
    records = schedule.job_records()
    records.sort(key=lambda job: (job["lateness"] is None, -(job["lateness"] or 0), -job["completion"]))
    late = sum((job["lateness"] or 0) > 0 for job in records)
    rows = [
        (job["job"], job.get("completion_date", job["completion"]), job.get("due_date", job["due"]), job["lateness"])
        for job in records[:most]
    ]
    cells: list[list[object]] = [
        ["job", "completion", "due", "lateness"],
        *([concise(value) for value in row] for row in rows),
    ]
    more = "; --json or --output lists them all" if len(records) > most else ""
    return f"{table(cells)}\n{late:,} of {len(records):,} jobs are late{more}"
