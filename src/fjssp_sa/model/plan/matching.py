"""Finding today's operations by the names that another file has for them, such as yesterday's plan.

A job is called after whichever columns tell it from the others that day. Order 101 is "101" while it has one line,
and "101/Flange" once it has two. So jobs are matched by all that is known of their order, lot and part.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import combinations, takewhile
from operator import ne

import numpy as np

from fjssp_sa.model.details import NAMING, Details
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label, Spellings, index_by_text, respelled, unpadded
from fjssp_sa.model.values.ticks import Flags, Indices

_VISIT = re.compile(r" \([0-9]+\)'*$")  # as in "Wash (2)"
_MOST_CANDIDATES = 100  # jobs that are compared with one old job
_MOST_FRAGMENTS = 6  # of a name, whose subsets are tried


def key_of(name: object) -> str:
    """Without what a spreadsheet changes: 0010, 10 and 10.0 are one step."""
    return unpadded(str(name).strip()).casefold()


def _fragments(names: Sequence[object]) -> frozenset[str]:
    return frozenset(key_of(fragment) for name in names if name is not None for fragment in str(name).split("/"))


class Finder:
    def __init__(self, routing: Routing, details: Details, step_labels: Sequence[Label] = ()) -> None:
        """The steps may go by other labels than the routing's, as those of a job with several routes do."""
        self.routing, self.known, self.step_labels = routing, details.known, step_labels or routing.operation_labels
        self._labels = index_by_text(self.routing.job_labels)
        self._first = self.routing.first_operation.tolist()

    def _facts(self, job: int) -> dict[str, object]:
        return {role: self.known[role][self._first[job]] for role in NAMING if role in self.known}

    @cached_property
    def _names(self) -> list[frozenset[str]]:
        return [_fragments([label, *self._facts(job).values()]) for job, label in enumerate(self.routing.job_labels)]

    @cached_property
    def _index(self) -> dict[str | frozenset[str], list[int]]:
        """The jobs by each fragment of their names, and by all of them."""
        index: dict[str | frozenset[str], list[int]] = {}
        for job, name in enumerate(self._names):
            index.setdefault(name, []).append(job)
            for fragment in name:
                index.setdefault(fragment, []).append(job)
        return index

    def jobs(self, label: str | None, facts: Mapping[str, object]) -> list[int]:
        """Those that could be meant by a label, by some of NAMING, or by both."""

        def agrees(job: int) -> bool:
            pairs = ((value, facts.get(role)) for role, value in self._facts(job).items())
            return all(a == b or a is None or b is None or key_of(a) == key_of(b) for a, b in pairs)

        if label is not None and label in self._labels and agrees(self._labels[label]):
            return [self._labels[label]]
        name = _fragments([label, *facts.values()])
        if same := list(filter(agrees, self._index.get(name, ()))):
            return same
        if not name or not (facts or self.known):  # then a slash is only a part of a label
            return []
        rarest = min((self._index.get(fragment, []) for fragment in name), key=len)
        sizes = range(len(name) - 1, 0, -1) if len(name) <= _MOST_FRAGMENTS else ()
        shorter = (self._index.get(frozenset(some), ()) for size in sizes for some in combinations(sorted(name), size))
        return [job for job in rarest if name <= self._names[job] and agrees(job)] or next(
            filter(None, (list(filter(agrees, jobs)) for jobs in shorter)), []
        )

    def operations(self, job: int, name: object, step: object = None) -> list[int]:
        """Those of a job that could be meant by a name or a number, by the step's number, or by both."""
        ops, labels, numbers = range(*self._first[job : job + 2]), self.step_labels, self.known.get("step")
        if step is not None and numbers is not None:
            return [op for op in ops if key_of(numbers[op]) == key_of(step)]

        def readings() -> Iterator[list[int]]:
            for text in (str(given) for given in (name, step) if given is not None):
                yield [op for op in ops if text in (str(labels[op]), _VISIT.sub("", str(labels[op])))]
                yield [op for op in ops if key_of(labels[op]) == key_of(text)]
                yield [op for op in ops if numbers is not None and key_of(numbers[op]) == key_of(text)]

        return next(filter(None, readings()), [])

    def steps(self, job: int, names: Sequence[str], numbers: Sequence[object]) -> list[int]:
        """For all the steps that a job had, in turn: each one's operation, or -1.

        Without numbers, the visits to a step that recurs are counted from the last, since the first ones leave first.
        """
        ops, visits = [-1] * len(names), dict[tuple[str, object], list[int]]()
        for index, (name, number) in enumerate(zip(names, numbers, strict=True)):
            visits.setdefault((_VISIT.sub("", name), number if "step" in self.known else None), []).append(index)
        for (name, _), indices in visits.items():
            found = self.operations(job, name, numbers[indices[0]])
            for index, op in zip(indices[-len(found) :], found, strict=False):
                ops[index] = op
        return ops


def by_label(routing: Routing, entries: Entries) -> Indices:
    """By entry, the operation that has its labels, or -1."""
    jobs = list(map([*map(str, routing.job_labels)].__getitem__, routing.job.tolist()))
    steps = list(map(str, routing.operation_labels))
    if jobs == entries.job and steps == entries.operation:
        return np.arange(len(jobs), dtype=np.int32)
    operations = dict(zip(zip(jobs, steps, strict=True), range(len(jobs)), strict=True))
    ops = np.array([operations.get(key, -1) for key in zip(entries.job, entries.operation, strict=True)], np.int32)
    known_jobs, known_steps = Spellings(routing.job_labels), dict[int, Spellings]()
    named = set(entries.job) if (ops < 0).any() else set()
    for row in np.flatnonzero(ops < 0).tolist():  # a spreadsheet saves 0042 as 42, and a data frame as 42.0
        if (job := known_jobs.index(name := entries.job[row])) is None:
            continue
        first, stop = routing.first_operation[job : job + 2].tolist()
        if respelled(name) == jobs[first] or name == jobs[first] or jobs[first] not in named:  # else it is another job
            if job not in known_steps:
                known_steps[job] = Spellings(steps[first:stop])
            step = known_steps[job].index(entries.operation[row])
            ops[row] = -1 if step is None else first + step
    return ops


def match(shop: Shop, entries: Entries) -> Indices:
    """By entry of a plan, the operation that it has become, or -1.

    The parts of a lot are those with their labels, or else go by their size. If the shop has the lot whole, it is the
    largest.
    """
    ops = match_steps(shop, entries)
    for op, rows in parts_by_step(entries, ops).items():
        parts = list(takewhile(lambda other, op=op: _is_same_step(shop, op, other), range(op, len(shop.route))))  # type: ignore[misc]
        by_label = {str(shop.listed.operation_labels[part]): part for part in parts}
        named = [by_label.get(entries.operation[row], -1) for row in rows]
        ops[rows] = named if max(named) >= 0 else [*parts, *named][: len(rows)]
    return ops


def parts_by_step(entries: Entries, ops: Indices) -> dict[int, list[int]]:
    """Given `match_steps`, by operation the entries that are its parts, the largest first."""
    pieces, parts = entries.pieces(), dict[int, list[int]]()
    for row in sorted(np.flatnonzero(pieces).tolist(), key=lambda row: (-pieces[row], entries.operation[row])):
        parts.setdefault(int(ops[row]), []).append(row)
    parts.pop(-1, None)
    return parts


def _is_same_step(shop: Shop, op: int, other: int) -> bool:
    return bool(shop.route[op] == shop.route[other] and shop.step_labels[op] == shop.step_labels[other])


def match_steps(shop: Shop, entries: Entries) -> Indices:
    """By entry, the first operation of its step in the route that the plan gives its job, or -1."""
    if not (shop.routes or len(shop.splits.split_of) or "split_of" in entries.facts):
        return _match(shop.listed, shop.details, entries)
    pairs = list(zip(entries.operation, entries.cells("split_of"), strict=True))
    entries = entries._replace(operation=[name if step is None else respelled(str(step)) for name, step in pairs])
    first: dict[object, int] = {}  # by step, the entry that stands for it
    keys = [row if step is None else (entries.job[row], str(step)) for row, (_, step) in enumerate(pairs)]
    source = np.array([first.setdefault(key, len(first)) for key in keys], np.int32)
    steps = entries.only(np.unique(source, return_index=True)[1].tolist())

    labels, (in_route, is_lost) = shop.step_labels, _named_routes(shop, steps)
    is_visible = in_route & ((np.diff(shop.route, prepend=-1) != 0) | [True, *map(ne, labels[1:], labels)])
    ops = np.flatnonzero(is_visible).astype(np.int32)
    routing = replace(shop.listed.subset(is_visible), operation_labels=tuple(labels[op] for op in ops.tolist()))
    found = _match(routing, shop.details.subset(ops, ops[:0]), steps)
    return np.where((found < 0) | is_lost[ops[found]], -1, ops[found]).astype(np.int32)[source]


def _named_routes(shop: Shop, entries: Entries) -> tuple[Flags, Flags]:
    """By operation, whether it is in the route that the entries mean, and whether they name one that its job lacks.

    Where they name none, it is the one that they fit best.
    """
    routing, first, names = shop.listed, shop.first_of_route.tolist(), shop.routes.names(shop.listed)
    finder, rows_of_job = Finder(routing, shop.details), dict[str, list[int]]()
    chosen, is_lost = shop.route[routing.first_operation[:-1]].copy(), np.zeros(routing.n_jobs, bool)
    for row, label in enumerate(entries.job if shop.routes else ()):
        rows_of_job.setdefault(label, []).append(row)

    def fit(route: int, rows: list[int]) -> tuple[int, int]:
        steps = {key_of(shop.step_labels[op]): op for op in range(first[route], first[route + 1])}
        ops = [steps.get(key_of(entries.operation[row]), -1) for row in rows]
        return _fit(routing, ops, [entries.machine[row] for row in rows])

    for label, rows in rows_of_job.items():
        facts = {role: entries.facts[role][rows[0]] for role in NAMING if role in entries.facts}
        for job in finder.jobs(label, facts)[:_MOST_CANDIDATES]:
            routes = list(range(shop.route[routing.first_operation[job]], shop.route[routing.last_operation[job]] + 1))
            if (name := entries.cells("route")[rows[0]]) is not None and names[first[routes[0]]] is not None:
                named = [route for route in routes if key_of(names[first[route]]) == key_of(name)]
                routes, is_lost[job] = named or routes, not named
            chosen[job] = max(routes, key=partial(fit, rows=rows)) if routes[1:] else routes[0]
    return np.isin(shop.route, chosen), is_lost[routing.job]


def _match(routing: Routing, details: Details, entries: Entries) -> Indices:
    finder, ops = Finder(routing, details), by_label(routing, entries)
    rows_of_job: dict[tuple[object, ...], list[int]] = {}
    naming = [role for role in NAMING if role in entries.facts]
    if not (doubtful := _doubtful_jobs(details, entries, ops)):
        return ops
    for row in np.argsort(entries.start, kind="stable").tolist():
        if entries.job[row] in doubtful:
            rows_of_job.setdefault((entries.job[row], *(str(entries.facts[role][row]) for role in naming)), []).append(
                row
            )
            ops[row] = -1
    taken, numbers = set(routing.job[ops[ops >= 0]].tolist()), entries.facts.get("step", [None] * len(ops))
    present = set(map(str, routing.job_labels))
    for rows in sorted(rows_of_job.values(), key=lambda rows: entries.job[rows[0]] not in present):
        jobs = finder.jobs(entries.job[rows[0]], {role: entries.facts[role][rows[0]] for role in naming})
        names, steps = [entries.operation[row] for row in rows], [numbers[row] for row in rows]
        readings = {job: finder.steps(job, names, steps) for job in jobs[:_MOST_CANDIDATES] if job not in taken}
        if readings:
            machines = [entries.machine[row] for row in rows] * (len(readings) > 1)
            job = max(readings, key=lambda job: _fit(routing, readings[job], machines))
            ops[rows] = readings[job]
            taken.add(job)
    return ops


def _fit(routing: Routing, ops: list[int], machines: list[str]) -> tuple[int, int]:
    """How many of a job's steps can run where they did, and how many match at all."""
    offered = (
        name in (str(routing.machine_labels[machine]) for machine in routing.machine[routing.options_of(op)])
        for op, name in zip(ops, machines, strict=False)
        if op >= 0
    )
    return sum(offered), sum(op >= 0 for op in ops)


def _doubtful_jobs(details: Details, entries: Entries, ops: Indices) -> set[str]:
    """The old labels of those that their labels alone do not match. The others need no closer look."""
    differs = ops < 0
    for role in (*NAMING, "step"):
        if role in entries.facts and role in details.known:
            differs |= details.known[role][ops].astype(str) != np.array(entries.facts[role], object).astype(str)
    return {entries.job[row] for row in np.flatnonzero(differs).tolist()}


def named_by_order(shop: Shop, entries: Entries, ops: Indices) -> Shop:
    """With jobs called as in "101/Flange", if the old plan knew them by their orders and today they have only parts.

    That happens on the day when an order gets a second line.
    """
    routing, known = shop.listed, shop.details.known
    if "order" not in known or "part" not in known or (ops < 0).all():
        return shop
    orders, parts = (known[role][routing.first_operation[:-1]].tolist() for role in ("order", "part"))
    if None in orders or list(map(str, parts)) != list(routing.job_labels):
        return shop
    rows = np.flatnonzero(ops >= 0)
    pairs = set(zip(map(entries.job.__getitem__, rows.tolist()), routing.job[ops[rows]].tolist(), strict=True))
    labels = tuple(f"{order}/{part}" for order, part in zip(orders, parts, strict=True))
    if len(set(labels)) < len(labels) or not all(
        old != parts[job] and old in (str(orders[job]), labels[job]) for old, job in pairs
    ):
        return shop
    return replace(shop, listed=replace(routing, job_labels=labels))
