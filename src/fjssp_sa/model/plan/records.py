"""Matching a schedule's records, which name things by label, to an instance's operations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, tzinfo
from typing import TypedDict, cast

import numpy as np

from fjssp_sa.model.plan.entries import Entries, check_records
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import zoned_moment
from fjssp_sa.model.values.frames import Frame
from fjssp_sa.model.values.labels import Label, Spellings
from fjssp_sa.model.values.ticks import Indices, Number
from fjssp_sa.model.values.zones import in_zone

STRANGER = -2


class _Times(TypedDict):
    job: Label
    operation: Label
    machine: Label
    start: Number
    end: Number


class OperationRecord(_Times, total=False):
    """Where and when an operation runs. `operator` is there only if the instance has operators, `turn` only if the
    times do not show a machine's order, and the dates only if the instance has a time zero.

    A replan that had to depart from the instance says so. `work_left` is what it planned of an operation that was
    begun, and `first_setup` is a machine's first setup where the old plan had made it shorter. `past_longest_wait` and
    `unblocked` are "yes" where a longest wait or blocking could not be kept. `skipped` and `done_before` list the steps
    that it leaves out. `begun_at` is when the past work began that any of this goes back to.
    """

    operator: Label | None
    turn: int
    start_date: datetime | None
    end_date: datetime | None
    work_left: Number | None
    first_setup: Number | None
    begun_at: Number | None
    past_longest_wait: str | None
    unblocked: str | None
    skipped: str | None
    done_before: str | None


class _Completion(TypedDict):
    job: Label
    completion: Number
    due: Number | None
    lateness: Number | None


class JobRecord(_Completion, total=False):
    """When a job ends. Without a due date, `due` and `lateness` are `None`. The dates need a time zero."""

    completion_date: datetime | None
    due_date: datetime | None


Records = Iterable[Mapping[str, object]] | Frame


class SavedRecords(list[OperationRecord]):
    """The records of a saved plan. They remember its objective, which a replan takes over."""

    objective: str | None = None


def checked_records(rows: Sequence[object], zone: tzinfo | None) -> list[OperationRecord]:
    """What a file holds, once it is known to have the shape of records, and with dates for the text of dates."""
    check_records(rows)
    records = cast("list[OperationRecord]", rows)
    for number, record in enumerate(records, 1):
        for field in ("start_date", "end_date"):
            if record.get(field) is not None:
                moment = zoned_moment(record[field], f"the {field} of record {number}")
                record[field] = in_zone(moment, zone) if zone else moment
    return records


def resources_of(routing: Routing, entries: Entries) -> tuple[Indices, Indices]:
    """By entry, its machine and its operator: -1 for nobody, and STRANGER for one that the shop does not have.

    A shop without operators does not ask who ran a machine.
    """

    def numbers(names: Sequence[str | None], labels: Sequence[Label]) -> Indices:
        known = Spellings(labels)
        found = {name: STRANGER if (i := known.index(name)) is None else i for name in set(names) if name is not None}
        return np.array([-1 if name is None else found[name] for name in names], np.int32)

    nobody = np.full(len(entries.job), -1, np.int32)
    operator = numbers(entries.operator, routing.operator_labels) if routing.n_operators else nobody
    return numbers(entries.machine, routing.machine_labels), operator


def place(shop: Shop, entries: Entries, ops: Indices) -> tuple[Placement, list[str]]:
    """Place the entries as these operations, but those for -1. Also says why any other could not be placed."""
    shop = shop.rescaled(entries.scale)
    routing, entries = shop.routing, entries.rescaled(shop.scale)
    machine, operator = resources_of(routing, entries)
    rows, named = np.flatnonzero(ops >= 0), np.zeros(len(ops), bool)
    named[rows[np.unique(ops[rows], return_index=True)[1]]] = True
    chosen = routing.find_options(np.where(named, ops, -1), machine, operator)
    problems = []
    for row in rows[chosen[rows] < 0].tolist():
        op, name, on = ops[row], entries.name(row), f"machine {entries.machine[row]}"
        if not named[row]:
            problems.append(f"{name} is scheduled more than once")
        elif machine[row] in routing.machine[routing.options_of(op)]:
            staffed = f"{name} cannot run on {on} with operator {entries.operator[row]}"
            problems.append(f"{name} needs an operator on {on}, and has none" if operator[row] == -1 else staffed)
        elif op in shop.going_on:
            problems.append(f"{name} is running on {routing.resource_name(shop.going_on[op][0])}, and is on {on}")
        elif shop.pins.machine[op] >= 0:
            problems.append(f"{name} is pinned to {routing.resource_name(shop.pins.machine[op])}, and is on {on}")
        else:
            problems.append(f"{name} cannot run on {on}")
    rows = np.flatnonzero(chosen >= 0)
    option, (start, end) = routing.first_option[:-1].copy(), np.zeros((2, routing.n_operations), np.int64)
    option[ops[rows]], start[ops[rows]], end[ops[rows]] = chosen[rows], entries.start[rows], entries.end[rows]
    return Placement(shop, shop.precedence.in_order(ops[rows], entries.turn[rows]), option, start, end), problems


def summarize(heading: str, problems: list[str], most: int = 10) -> str:
    more = [f"and {len(problems) - most} more"] if len(problems) > most else []
    return "\n  ".join([f"{heading}:", *problems[:most], *more])
