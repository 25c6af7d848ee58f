"""Matching a schedule's records, which name things by label, to an instance's operations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime, tzinfo
from typing import TypedDict, cast

import numpy as np

from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.plan.entries import Entries, check_records
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.violation import Violation, violation
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import zoned_moment
from fjssp_sa.model.values.frames import Frame
from fjssp_sa.model.values.labels import Label, Spellings, Step
from fjssp_sa.model.values.ticks import Indices, Number, plain
from fjssp_sa.model.values.zones import in_zone

STRANGER = -2
Columns = dict[str, Sequence[object]]  # records as a list for each key, which takes a fraction of their memory
Rows = list[Sequence[object]]  # the keys, and then a row for each record


class _Times(TypedDict):
    job: Label
    operation: Label
    machine: Label
    start: Number
    end: Number


class OperationRecord(_Times, total=False):
    """Where and when an operation runs. `operator` is there only if the instance has operators, `option` only if it
    has modes, `turn` only if the times do not show a machine's order, and the dates only if it has a time zero.

    `route` and `setter` are there if the instance has any. A part of a split lot has a label such as "10 (1 of 2, 120
    pieces)", the step that it is a `split_of`, and its `pieces`.

    A replan that had to depart from the instance says so. `work_left` is what it planned of an operation that was
    begun, and `first_setup` is a machine's first setup where the old plan had made it shorter. `past_longest_wait` and
    `unblocked` are "yes" where a longest wait or blocking could not be kept. `skipped` and `done_before` list the steps
    that it leaves out. `begun_at` is when the past work began that any of this goes back to. `past_pin` is "yes" where
    a pinned start could not be kept, and `pinned` where someone has edited the start in a saved plan.
    """

    operator: Label | None
    route: Label | None
    split_of: Label | None
    pieces: int | None
    setter: Label | None
    option: int
    turn: int
    start_date: datetime | None
    end_date: datetime | None
    work_left: Number | None
    first_setup: Number | None
    begun_at: Number | None
    past_longest_wait: str | None
    unblocked: str | None
    past_pin: str | None
    pinned: str | None
    skipped: str | None
    done_before: str | None


class _Completion(TypedDict):
    job: Label
    completion: Number
    due: Number | None
    lateness: Number | None


class JobRecord(_Completion, total=False):
    """When a job ends. Without a due date, `due` and `lateness` are `None`. The dates need a time zero."""

    route: Label | None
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


def modes_of(entries: Entries) -> Indices:
    """By entry, the place of its option among those of its operation, or -1 if it does not say."""
    cells = entries.facts.get("option", [None] * len(entries.job))
    texts = {cell: str(cell).removesuffix(".0") for cell in set(cells) - {None}}
    for cell in (cell for cell, text in texts.items() if not (text.isdecimal() and len(text) < 10)):
        raise InputError(f"an operation's option must be a whole number from 0, not {brief(cell)}")
    return np.array([-1 if cell is None else int(texts[cell]) for cell in cells], np.int32)


def about_entry(rule: str, text: str, entries: Entries, row: int, step: Step | None = None) -> Violation:
    times = plain(entries.time(entries.start[row])), plain(entries.time(entries.end[row]))
    return violation(rule, text, [(step or (entries.job[row], entries.operation[row]), times)])


def place(shop: Shop, entries: Entries, ops: Indices) -> tuple[Placement, list[Violation]]:
    """Place the entries as these operations, but those for -1. Also says why any other could not be placed."""
    shop = shop.rescaled(entries.scale)
    routing, entries = shop.routing, entries.rescaled(shop.scale)
    machine, operator = resources_of(routing, entries)
    rows, named = np.flatnonzero(ops >= 0), np.zeros(len(ops), bool)
    named[rows[np.unique(ops[rows], return_index=True)[1]]] = True
    modes = _likeliest_modes(shop, entries, ops, machine, operator) if routing.has_modes else None
    chosen, problems = shop.find_options(np.where(named, ops, -1), machine, operator, modes), []
    for row in rows[chosen[rows] < 0].tolist():
        rule, fault = _misplaced(shop, entries, row, ops[row], machine[row], operator[row])
        rule, fault = (rule, fault) if named[row] else ("record", "is scheduled more than once")
        problems.append(about_entry(rule, f"{entries.name(row)} {fault}", entries, row, routing.step(ops[row])))
    rows = np.flatnonzero(chosen >= 0)
    option, (start, end) = routing.first_option[:-1].copy(), np.zeros((2, routing.n_operations), np.int64)
    option[ops[rows]], start[ops[rows]], end[ops[rows]] = chosen[rows], entries.start[rows], entries.end[rows]
    return Placement(shop, shop.precedence.in_order(ops[rows], entries.turn[rows]), option, start, end), problems


def _likeliest_modes(shop: Shop, entries: Entries, ops: Indices, machine: Indices, operator: Indices) -> Indices:
    """Where an entry names none, that of its resources whose duration is nearest its length without being longer."""
    modes, listed = modes_of(entries), shop.listed
    for row in np.flatnonzero((modes < 0) & (ops >= 0)).tolist():
        options = listed.options_of(ops[row])
        fits = (listed.machine[options] == machine[row]) & (listed.operator[options] == operator[row])
        if (setter := entries.cells("setter")[row]) is not None:
            fits &= shop.people.setters(listed)[options] == Spellings(listed.operator_labels).index(str(setter))
        fits &= listed.duration[options] <= entries.end[row] - entries.start[row]
        modes[row] = np.where(fits, listed.duration[options], -1).argmax()
    return modes


def _misplaced(shop: Shop, entries: Entries, row: int, op: int, machine: int, operator: int) -> tuple[str, str]:
    """The rule and the reason, for an entry whose resources are none of its operation's options."""
    routing, on = shop.routing, f"machine {entries.machine[row]}"
    if machine in routing.machine[routing.options_of(op)] and operator == -1:
        return "option", f"needs an operator on {on}, and has none"
    if 0 <= shop.pins.operator[op] != operator:
        person = routing.operator_labels[shop.pins.operator[op]]
        return "pin", f"is pinned to operator {person}, and has {entries.operator[row] or 'none'}"
    if machine in routing.machine[routing.options_of(op)]:
        return "option", f"cannot run on {on} with operator {entries.operator[row]}"
    listed = shop.listed.options_of(op)
    if shop.volumes and machine in shop.listed.machine[listed][~shop.volumes.holds(shop.listed)[listed]]:
        return "volume", f"has the volume {shop.volumes.volume[op]:g}, and {on} takes {shop.volumes.range_of(machine)}"
    if op in shop.going_on:
        return "running", f"is running on {routing.resource_name(shop.going_on[op][0])}, and is on {on}"
    if shop.pins.machine[op] >= 0:
        return "pin", f"is pinned to {routing.resource_name(shop.pins.machine[op])}, and is on {on}"
    return "option", f"cannot run on {on}"


def summarize(heading: str, problems: Sequence[str], most: int = 10) -> str:
    more = [f"and {len(problems) - most} more"] if len(problems) > most else []
    return "\n  ".join([f"{heading}:", *problems[:most], *more])


def records_by_row(columns: Columns) -> Iterator[dict[str, object]]:
    return (dict(zip(columns, row, strict=False)) for row in zip(*columns.values(), strict=True))


def as_rows(columns: Columns) -> Rows:
    return [list(columns), *zip(*columns.values(), strict=True)]
