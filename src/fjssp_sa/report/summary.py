"""The summary of a result, which fits a screen."""

from __future__ import annotations

from collections import Counter

import numpy as np

from fjssp_sa.advice.comparing import against_old_plan
from fjssp_sa.api.instance import shop_of
from fjssp_sa.api.result import Result, old_plan_of
from fjssp_sa.api.schedule import Schedule, placement_of
from fjssp_sa.errors import counted, listing
from fjssp_sa.model.notices import doubts
from fjssp_sa.model.plan.customers import CustomerOrders
from fjssp_sa.model.plan.delays import PARTS
from fjssp_sa.model.plan.objective_text import first_rank
from fjssp_sa.model.plan.records import JobRecord
from fjssp_sa.model.plan.resource_use import KINDS
from fjssp_sa.model.plan.supplies import ShortageRecord
from fjssp_sa.model.plan.terms import Terms, count_changeovers, reported
from fjssp_sa.model.values.clock import as_due, show_date
from fjssp_sa.model.values.labels import Label
from fjssp_sa.report.advice import comparison_text
from fjssp_sa.report.terminal import concise, printable, table, term_text
from fjssp_sa.report.usage import Usage, bottleneck, cause_text, usage

_REASONS = {
    "lower_bound": "reached the lower bound, so this is optimal",
    "target": "reached the target",
    "time_limit": "time limit",
    "iterations": "iteration limit",
    "cooled": "end of the cooling schedule",
    "callback": "by the callback",
    "stopped": "by another thread",
    "interrupted": "interrupted",
    "executor": "the workers failed",
}
_WIDEST_GAP = 0.5  # beyond which it speaks of the bound, and not of the plan
_SCREEN = 24  # lines
_MOST_ROWS = 15  # shared by machines and jobs, so that the summary fits a screen
_SAFE = 0.9  # the chance of being on time, below which a job that the plan has on time is named
_MOST_DELAYS = 3
_MOST_DELIVERIES = 8


def summary(result: Result) -> str:
    schedule, instance = result.schedule, result.schedule.instance
    size = ", ".join(
        map(counted, (instance.n_jobs, instance.n_operations, instance.n_machines), ("job", "operation", "machine"))
    )
    size += f", {counted(count, 'operator')}" if (count := len(instance.operator_labels)) else ""
    clock = shop_of(instance).clock
    unit, end = f" {clock.unit}" if clock.unit else "", clock.date(result.makespan)
    gap = f"gap {result.gap:.1%}" if result.gap < _WIDEST_GAP else "too weak to judge the plan by"
    first = first_rank(result.objective)
    amount = term_text(first, result.value, clock.unit)
    if first in ("tardiness", "max_tardiness", "late", "earliness") and not shop_of(instance).orders.has_due.any():
        amount += ", since no job has a due date"
    value = {first: amount} if first in Terms._fields else {"value": f"{amount}, of {printable(first, 80)}"}
    facts = {
        "instance": f"{printable(instance.name, 40)}: {size}",
        **value,
        "lower bound": f"{term_text(first, result.lower_bound, clock.unit)} ({gap})",
        "makespan": f"{concise(result.makespan)}{unit}" + (f", until {show_date(end)}" if end else ""),
        **_other_terms(schedule, first, clock.unit),
        "stopped": f"{_REASONS[result.stop_reason]} ({result.seconds:.2f} s, {result.iterations:,} iterations)",
        "seed": result.seed,
    }
    if count := len(doubts(shop_of(instance).notices)):
        facts["warnings"] = f"{count:,} on standard error, which could change this plan"
    if purchases := [record for record in schedule.shortages() if record["order_by"] is not None]:
        facts["to buy"] = _purchases(purchases)
    if old_plan_of(result) is not None:
        facts["changes"] = _changes(result)
    if result.spread is not None:
        facts["on time"] = _reliability(result)
    head = "\n".join(f"{name:<13}{value}" for name, value in facts.items())
    has_jobs = result.objective != "makespan" or any(record["due"] is not None for record in schedule.job_records())
    used = [one for one in usage(schedule) if one.utilization is not None]
    kinds = [group for kind in KINDS if (group := [one for one in used if one.kind == kind])]
    comparison = against_old_plan(result)
    why = _delays(schedule, unit) if has_jobs and not comparison else ""
    most = (3 if why or comparison or len(kinds) > 1 else 5) if has_jobs else _MOST_ROWS // max(len(kinds), 1)
    moved = comparison_text(comparison, clock.unit, _MOST_DELIVERIES) if comparison else ""

    def with_tables(rows: int) -> str:
        tables = [_busiest(group, rows) for group in kinds] + ([_jobs(schedule, rows)] if has_jobs else [])
        return "\n\n".join(filter(None, [head, *tables, why, moved]))

    text = with_tables(most)
    return text if text.count("\n") < _SCREEN else with_tables(most - 1)


def _other_terms(schedule: Schedule, first: str, unit: str | None) -> dict[str, str]:
    placement, facts = placement_of(schedule), {}
    terms = reported(placement)
    if "setups" in terms:
        count = count_changeovers(placement)
        facts["setups"] = f"{term_text('setups', terms['setups'], unit)} in {counted(count, 'changeover')}"
    if others := [name for name in terms if name not in ("makespan", "setups", first)]:
        facts["also"] = ", ".join(f"{name} {term_text(name, terms[name], unit)}" for name in others)
    return facts


def _purchases(purchases: list[ShortageRecord]) -> str:
    totals: dict[Label, float] = {}
    for record in purchases:
        totals[record["material"]] = totals.get(record["material"], 0) + record["quantity"]
    names = listing([f"{concise(amount)} {printable(name, 30)}" for name, amount in totals.items()], 3)
    first = min(purchases, key=lambda record: record["order_by"] or 0)
    return f"{names}; order the first by {concise(first.get('order_by_date', first['order_by']))}"


def _reliability(result: Result) -> str:
    chances = {job: chance for job, chance in enumerate(result.on_time) if chance is not None}
    text = f"{sum(chances.values()):,.1f} of {len(chances):,} jobs on average, if durations vary by {result.spread:.0%}"
    lateness = result.schedule.lateness
    at_risk = sorted((job for job in chances if lateness[job] <= 0 and chances[job] < _SAFE), key=chances.__getitem__)
    names = [f"{printable(result.schedule.instance.job_labels[job], 20)} ({chances[job]:.0%})" for job in at_risk]
    return text + (f"; at risk: {listing(names, 3)}" if names else "")


def _changes(result: Result) -> str:
    counts = Counter(record["change"] for record in result.changes)
    words = {"machine": "to another machine", "operator": "to another operator", "order": "out of turn", "new": "new"}
    return ", ".join(f"{counts[kind]:,} {text}" for kind, text in words.items() if counts[kind]) or "none but in time"


def _busiest(used: list[Usage], most: int) -> str:
    shown = used if len(used) <= most else sorted(used, key=lambda resource: -(resource.utilization or 0))[: most - 1]
    kind = used[0].kind
    text = table(
        [
            (kind, "load", "utilization"),
            *((resource.name, concise(resource.workload), f"{resource.utilization:.0%}") for resource in shown),
        ]
    )
    if rest := len(used) - len(shown):
        mean = sum(resource.utilization or 0 for resource in used if resource not in shown) / rest
        text += f"\nand {rest:,} less busy {kind}s, at {mean:.0%} on average"
    return text


def _delays(schedule: Schedule, unit: str) -> str:
    """Why the latest jobs are late."""
    lateness = np.nan_to_num(schedule.lateness)
    if not (lateness > 0).any():
        return ""
    delays = schedule.explain()
    late = [delays[job] for job in np.argsort(-lateness, kind="stable")[: np.count_nonzero(lateness > 0)]]
    shown = [dict(record) for record in late[:_MOST_DELAYS]]
    titles = [name for name in PARTS if any(record[name] for record in shown)] + ["bottleneck"]
    text = table(
        [("why late", *titles), *((delay["job"], *(concise(delay[name]) for name in titles)) for delay in shown)]
    )
    text += "".join(
        f"\n{printable(cause_text(delay), 110)}"
        for delay in late[:_MOST_DELAYS]
        if delay["cause"] not in ("queue", None)
    )
    if worst := bottleneck(schedule):
        kind, name, time = worst
        text += (
            f"\nthe bottleneck is {kind} {printable(name, 40)}, where late jobs queue for {concise(time)}{unit} in all"
        )
    return text


def _due(job: JobRecord) -> object:
    return as_due(job["due_date"]) if "due_date" in job else job["due"]


def _jobs(schedule: Schedule, most: int) -> str:
    records = schedule.job_records()
    records.sort(key=lambda job: (job["lateness"] is None, -(job["lateness"] or 0), -job["completion"]))
    orders = CustomerOrders.of(shop_of(schedule.instance))
    late = len(orders.having(schedule.lateness > 0))
    rows = [
        (job["job"], job.get("completion_date", job["completion"]), _due(job), job["lateness"])
        for job in records[:most]
    ]
    cells: list[list[object]] = [
        ["job", "completion", "due", "lateness"],
        *([concise(value) for value in row] for row in rows),
    ]
    noun = "jobs" if len(orders.names) == len(records) else "orders"
    more = "; --json or --output lists them all" if len(records) > most else ""
    return f"{table(cells)}\n{late:,} of {len(orders.names):,} {noun} are late{more}"
