"""The rows of the rules that are tables, by name, so that a type checker finds a misspelled one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import SupportsFloat, TypedDict

from fjssp_sa.model.values.clock import Day, Moment
from fjssp_sa.model.values.labels import Label

# Of a calendar: a machine, an operator or a resource; surely an operator; surely a resource; or all.
Owner = Label | tuple[None, Label] | tuple[None, None, Label] | None
Machines = Label | Iterable[Label]

SetupRow = TypedDict(
    "SetupRow", {"machine": Machines | None, "from": Label | None, "to": Label, "duration": SupportsFloat}, total=False
)
TransportRow = TypedDict("TransportRow", {"from": Machines, "to": Machines, "duration": SupportsFloat})


class PeriodRow(TypedDict, total=False):
    machine: Owner
    start: Moment
    end: Moment


class ShiftRow(TypedDict, total=False):
    machine: Owner
    days: object
    start: object
    end: object
    first_date: Day | None
    last_date: Day | None


class PinRow(TypedDict, total=False):
    job: Label
    operation: Label
    machine: Label | None
    position: int | None
    operator: Label | None
    start: Moment | None
    not_before: Moment | None


class MaterialRow(TypedDict, total=False):
    material: Label
    stock: SupportsFloat | None
    lead_time: SupportsFloat | None


class ReceiptRow(TypedDict, total=False):
    material: Label
    time: Moment
    quantity: SupportsFloat
    label: Label | None
