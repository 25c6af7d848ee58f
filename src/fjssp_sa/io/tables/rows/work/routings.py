"""A job's alternative routings, and the one that its order may force."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import listing
from fjssp_sa.io.tables.columns.kinds import FORCED_ROUTING
from fjssp_sa.io.tables.rows.work.jobs import Jobs, refuse_look_alikes
from fjssp_sa.io.tables.rows.work.steps import Steps
from fjssp_sa.io.tables.values.names import as_labels, loosely, names_of
from fjssp_sa.io.tables.values.numbers import BLANKS
from fjssp_sa.io.tables.values.table import Table, grouped, last_where, picked
from fjssp_sa.model.rules.routes import route_prefix
from fjssp_sa.model.values.labels import Label, Step
from fjssp_sa.model.values.ticks import Flags


class Routings(NamedTuple):
    """They are numbered job by job. A job that names none has one."""

    as_jobs: Jobs  # for finding the steps of each
    names: list[str]  # by routing

    @classmethod
    def of(cls, table: Table, jobs: Jobs) -> Routings:
        """The table has only the rows of steps."""
        if "routing" not in table.columns:
            return cls(jobs, [])
        column = table.columns["routing"]
        number, first = grouped(jobs.of_row, column.codes)
        order = np.argsort(jobs.of_row[first], kind="stable")
        as_jobs = Jobs(picked(jobs.labels, jobs.of_row[first[order]]), np.argsort(order).astype(np.int32)[number])
        return cls(as_jobs, picked(names_of(column), column.codes[first[order]]))

    def members(self, steps: Steps, jobs: Jobs) -> tuple[list[Label], dict[Step, tuple[Label, Label]]]:
        """The steps' labels in the instance, and the keyword `route`."""
        if not any(self.names):
            return steps.labels, {}
        number, job = self.as_jobs.of_row[steps.first_row], jobs.of_row[steps.first_row]
        has_choice = np.bincount(job, np.diff(number, prepend=-1))[job] > 1
        rows = list(zip(picked(jobs.labels, job), picked(self.names, number), steps.labels, has_choice, strict=True))
        labels = [f"{route_prefix(name)}{step}" if is_one else step for _, name, step, is_one in rows]
        return labels, {
            (job, label): (name, step) for (job, name, step, _), label in zip(rows, labels, strict=True) if name
        }


def with_routings_named(table: Table, jobs: Jobs, is_step: Flags) -> tuple[Table, Flags]:
    """With a routing on each step of a job that names any. Also says which rows stay, where an order forces one."""
    if "routing" not in table.columns:
        return table, np.ones(len(table), bool)
    column = as_labels(table.columns["routing"], "the routing", literal=False)
    refuse_look_alikes(column, "routings", "spell them alike")
    is_named = ~column.blank
    above = last_where(is_named)
    if (lacking := is_step & column.blank & np.isin(jobs.of_row, jobs.of_row[is_named])).any():
        is_heading = len(grouped(jobs.of_row[is_named], column.codes[is_named])[1]) == is_named.sum()
        is_below = is_heading & is_named[above] & (jobs.of_row[above] == jobs.of_row)
        table.refuse(lacking & ~is_below, "the routing is missing; fill it in on every row of a job that has several")
        column = column.with_codes(np.where(lacking, column.codes[above], column.codes))
    table = table.with_columns(routing=column)
    return table, _as_forced(table, jobs, is_step)


def _as_forced(table: Table, jobs: Jobs, is_step: Flags) -> Flags:
    if FORCED_ROUTING not in table.columns:
        return np.ones(len(table), bool)
    own, forced = table.columns["routing"], as_labels(table.columns[FORCED_ROUTING], "the routing", literal=False)
    keys = [np.array(list(map(loosely, names_of(column))))[column.codes] for column in (own, forced)]
    is_kept = ~is_step | forced.where(BLANKS.__contains__) | (keys[0] == keys[1])
    for row in np.flatnonzero(~is_kept & ~np.isin(jobs.of_row, jobs.of_row[is_kept & is_step]))[:1]:
        job, rows = jobs.labels[jobs.of_row[row]], jobs.of_row == jobs.of_row[row]
        has = listing([name for name in names_of(own.with_codes(own.codes[rows])) if name]) or "none"
        cause = f"order {job} is to take routing {forced.cell(row)}, and its routings are: {has}; correct the order"
        raise forced.error(int(forced.codes[row]), cause)
    return np.asarray(is_kept)
