"""The options that rows offer, as a routing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import listing
from fjssp_sa.io.tables.columns.kinds import FURTHER_TOOL
from fjssp_sa.io.tables.rows.work.jobs import Jobs
from fjssp_sa.io.tables.rows.work.steps import Steps
from fjssp_sa.io.tables.values.names import alike, first_look_alike
from fjssp_sa.io.tables.values.numbers import Rationals, is_number
from fjssp_sa.io.tables.values.table import Table, grouped, numbered, picked, repeated
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic
from fjssp_sa.model.routing import MAX_MACHINES, MAX_OPERATIONS, Routing, means_name, offsets, unmanned
from fjssp_sa.model.values.ticks import Indices, frozen, plain, rescale, scale_for


class Offered(NamedTuple):
    """One for each machine that a row names, and each operator, sorted by operation."""

    row: Indices
    op: Indices
    machine: Indices  # into `names`
    names: list[str]
    operator: Indices  # into `people`, or -1
    people: list[str]

    @classmethod
    def of(cls, steps: Steps, offers: list[list[str]], offer: Indices) -> Offered:
        index: dict[str, int] = {}
        members = np.array([index.setdefault(name, len(index)) for offer in offers for name in offer], np.int32)
        check_limit(len(index), MAX_MACHINES, "machines")
        check_limit(len(steps.labels), MAX_OPERATIONS, "operations")
        sizes = np.array([len(offer) for offer in offers], np.int32)
        row, nth = repeated(sizes[offer])
        options = cls(
            row, steps.of_row[row], members[offsets(sizes)[offer[row]] + nth], list(index), unmanned(len(row)), []
        )
        return options.take(np.argsort(options.op, kind="stable")) if (np.diff(options.op) < 0).any() else options

    def take(self, which: NDArray[np.integer]) -> Offered:
        operator = self.operator[which] if self.people else unmanned(len(which))
        return Offered(self.row[which], self.op[which], self.machine[which], self.names, operator, self.people)

    def staffed(self, offers: Sequence[list[str] | None], offer: Indices, skills: Mapping[str, list[str]]) -> Offered:
        """With the operators that each row offers, or else those who can run the machine."""
        if not skills and not any(offers):
            return self
        case, first = grouped(offer[self.row], self.machine)
        named = zip(picked(offers, offer[self.row[first]]), picked(self.names, self.machine[first]), strict=True)
        lists = [skills.get(machine, []) if people is None else people for people, machine in named]
        index = {name: code for code, name in enumerate(dict.fromkeys(name for people in lists for name in people))}
        check_limit(len(index), MAX_MACHINES, "operators")
        members = np.array([code for people in lists for code in [index[name] for name in people] or [-1]], np.int32)
        sizes = np.array([len(people) or 1 for people in lists], np.int32)
        which, nth = repeated(sizes[case])
        return self.take(which)._replace(operator=members[offsets(sizes)[case[which]] + nth], people=list(index))

    def with_setters(
        self, offers: Sequence[list[str] | None], offer: Indices
    ) -> tuple[Offered, Indices, list[str | None]]:
        """Each once for every setter that its row offers. Also returns by new option the old one, and its setter."""
        lists: list[list[str | None]] = [[*people] if people else [None] for people in offers]
        sizes = np.array(list(map(len, lists)), np.int32)
        which, nth = repeated(sizes[offer[self.row]])
        setters = picked([name for people in lists for name in people], offsets(sizes)[offer[self.row[which]]] + nth)
        people = list(dict.fromkeys([*self.people, *filter(None, setters)]))
        check_limit(len(people), MAX_MACHINES, "operators")
        return self.take(which)._replace(people=people), which, setters

    def refuse_look_alikes(self, table: Table, remedy: str) -> None:
        for kind, names, codes in (("machines", self.names, self.machine), ("operators", self.people, self.operator)):
            for code, one, other in first_look_alike(names):
                row = min(self.row[codes == code].tolist(), default=0)  # a setter has no code
                raise table.error(row, alike(kind, one, other, remedy))

    def distinct(self, table: Table, durations: Rationals, notices: Notices) -> Indices | None:
        """Those to keep, if some are listed twice. That is allowed only if nothing is lost by reading them once.

        Rows with other durations and other tools or costs are not listed twice. They are modes.
        """
        keys = self.op * np.int64(len(self.names))
        keys += self.machine
        if self.people:
            keys = keys * (len(self.people) + 1) + self.operator
        keys.sort()
        if not (keys[1:] == keys[:-1]).any():
            return None
        terms = [column.codes[self.row] for role, column in table.columns.items() if _makes_a_mode(role)]
        length = np.unique(durations.numerators, return_inverse=True)[1].astype(np.int32)
        option, first = grouped(self.op, self.machine, self.operator + 1, *terms)
        setters = [table.columns["setter"].codes[self.row]] if "setter" in table.columns else []
        kept = grouped(self.op, self.machine, self.operator + 1, length, *setters)[1]
        for i in np.flatnonzero(durations.numerators[first[option]] != durations.numerators)[:1]:
            both = listing([plain(time) for time in durations.take(np.array([first[option[i]], i])).exact()])
            machine, operator = self.names[self.machine[i]], self.operator[i]
            means = machine if operator < 0 else (machine, self.people[operator])
            cause = f"{means_name(means)} is listed twice, with durations {both}; keep one of them"
            raise table.error(self.row[i], cause)
        if (again := np.isin(np.arange(len(table)), self.row[kept], invert=True)).any():
            text = "left out, since an earlier row has the same job, operation and machine"
            notices.confirm(Topic.COPIES, table.place(again), text)
        return kept

    def routing(self, jobs: Jobs, steps: Steps, durations: Rationals, listed: Sequence[str]) -> Routing:
        """Machines are shown as listed, by number, or else as they occur when the rows are taken job by job."""
        job, first_option = jobs.of_row[steps.first_row], offsets(np.bincount(self.op))
        as_met = np.lexsort((steps.first_row, job))
        op, nth = repeated(np.diff(first_option)[as_met])
        machines = self.machine[first_option[as_met][op] + nth]
        del op, nth  # a table may fill the memory
        labels = [self.names[code] for code in machines[numbered(machines, len(self.names))[1]].tolist()]
        if not listed and all(map(is_number, labels)):
            labels.sort(key=lambda name: float(name.replace(",", ".")))
        position = {name: place for place, name in enumerate(dict.fromkeys([*listed, *labels]))}
        scale = scale_for(durations.denominator)
        return Routing(
            offsets(np.bincount(job)),
            first_option,
            frozen(np.array([position[name] for name in self.names], np.int32)[self.machine]),
            frozen(self.operator),
            rescale(durations.numerators, durations.denominator, scale),
            scale,
            tuple(jobs.labels),
            tuple(steps.labels),
            tuple(position),
            tuple(self.people),
        )


def _makes_a_mode(role: str) -> bool:
    return role in ("tool", "people", "cost", "setter") or role.startswith(FURTHER_TOOL)
