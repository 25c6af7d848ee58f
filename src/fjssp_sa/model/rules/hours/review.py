"""Hours that are valid, and probably not what their author meant."""

from __future__ import annotations

import numpy as np

from fjssp_sa.errors import listing
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.hours.calendar import Calendar
from fjssp_sa.model.rules.hours.periods import union
from fjssp_sa.model.values.labels import Label


def dropping_hours(routing: Routing, calendar: Calendar) -> list[Label]:
    """The machines whose own shifts have less than half of the hours of those for all, which they replace."""
    owners, span = {owner for owner, _ in calendar.shifts}, calendar.since + calendar.week
    common, dropping = calendar.off_shift.of(calendar.shared), []
    for machine in sorted(owners & set(range(routing.n_machines))) if calendar.shared in owners else ():
        closed = [int((end - start).sum()) for start, end in (common, union(common, calendar.off_shift.of(machine)))]
        if 2 * (span - closed[1]) < span - closed[0]:
            dropping.append(routing.machine_labels[machine])
    return dropping


def review_overtime(routing: Routing, calendar: Calendar, notices: Notices) -> None:
    overtime, alone = calendar.overtime, []
    if len(overtime.start) and not calendar.shifts:
        notices.doubt("there are no shifts, so every machine is always open and the overtime changes nothing")
    for machine in np.flatnonzero(np.diff(overtime.first)[: routing.n_machines]).tolist():
        operators, times = np.unique(routing.operator[routing.machine == machine]), np.array(overtime.of(machine))
        there = (
            np.ptp(calendar.open_before(routing.n_machines + operator, times), axis=0).any() for operator in operators
        )
        if len(operators) and operators[0] >= 0 and not any(there):
            alone.append(routing.machine_labels[machine])
    if alone:
        notices.doubt(f"no operator is there during the overtime of {listing(alone)}; give one the same overtime")
