"""What rows say about the order of work beyond a job's own sequence: predecessors and waits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError, brief, listing, located
from fjssp_sa.io.tables.columns.kinds import IDENTITY, JOB_PREDECESSOR
from fjssp_sa.io.tables.rows.resources.machines import parts_of
from fjssp_sa.io.tables.rows.work.jobs import Jobs
from fjssp_sa.io.tables.rows.work.steps import Steps
from fjssp_sa.io.tables.values.names import SEPARATOR, as_labels, loosely, names_of, texts, unguarded
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation
from fjssp_sa.io.tables.values.references import References, Target
from fjssp_sa.io.tables.values.table import Table, agreed, grouped, last_where, picked
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic, role_answer
from fjssp_sa.model.routing import MAX_OPTIONS, Routing
from fjssp_sa.model.rules.precedence import CycleError, Precedence
from fjssp_sa.model.values.labels import Label, Step
from fjssp_sa.model.values.ticks import Exact, Flags, Indices


def read_waits(table: Table, steps: Steps, routing: Routing, timing: Timing, notation: Notation) -> dict[Step, Exact]:
    """One of an operation's rows is enough."""
    waits, is_given = timing.lengths_in(table, "wait", notation, "wait")
    codes = np.where(is_given, np.unique(waits.numerators, return_inverse=True)[1], -1).astype(np.int32)
    for row in agreed(steps.of_row, codes, routing.n_operations)[1][:1]:
        raise table.error(row, f"{routing.name(steps.of_row[row])} has two waits; keep one")
    rows = np.flatnonzero(waits.numerators != 0)
    return dict(zip(map(routing.step, steps.of_row[rows].tolist()), waits.take(rows).exact(), strict=True))


class _Mention(NamedTuple):
    """A name in a cell."""

    op: int
    is_for_job: bool  # it is on a row of the orders, or on one that only heads a job
    place: str
    name: str
    targets: list[Target]


def read_predecessors(
    table: Table, is_step: Flags, jobs: Jobs, steps: Steps, references: References, notices: Notices
) -> dict[Step, list[Label | Step]]:
    """Steps of its own job, or "none", replace the step before an operation. Other jobs add to it."""
    routing = references.routing
    op_of_row = routing.first_operation[jobs.of_row]
    op_of_row[is_step] = steps.of_row
    mentions = [
        mention
        for role, is_for_job in (("predecessor", ~is_step), (JOB_PREDECESSOR, np.ones_like(is_step)))
        if role in table.columns
        for mention in _mentions(table, role, op_of_row, is_for_job, references)
    ]
    by_op: dict[int, list[Target]] = {}
    by_job: dict[int, list[Target]] = {}
    for mention, target in zip(mentions, _decided(mentions, routing), strict=True):
        owners, owner = (by_job, int(routing.job[mention.op])) if mention.is_for_job else (by_op, mention.op)
        owners.setdefault(owner, []).append(target)
    for component, parent in _parents(table, jobs, references, notices):
        by_job.setdefault(parent, []).append(Target((component,)))

    named = (target for owners in (by_op, by_job) for targets in owners.values() for target in targets)
    check_limit(sum(len(target.jobs) or 1 for target in named), MAX_OPTIONS, "precedences")
    _side_by_side(by_op, table.take(is_step), steps, routing, notices)
    after, defaulted = {}, []
    for job in {*by_job, *routing.job[list(by_op)].tolist()}:
        ops = range(routing.n_operations)[references.runs[job]]
        replaced = [op for op in ops if any(_is_own(target, op, routing) for target in by_op.get(op, ()))]
        later = [op for op in ops[1:] if not references.are_alternatives(op - 1, op)]
        defaulted += [op for op in later if op not in by_op] if replaced else []
        for op in ops:
            targets = by_op.get(op, [])
            if (
                op != ops[0]
                and not references.are_alternatives(op - 1, op)
                and not any(_is_own(target, op, routing) for target in targets)
            ):
                targets = [Target(op=op - 1), *(target for target in targets if target not in by_op.get(op - 1, ()))]
            if not any(target.op in ops for target in targets if target.op is not None):
                targets = targets + by_job.get(job, [])
            after[routing.step(op)] = [name for target in targets for name in _named(target, routing)]
    if defaulted:
        rows = np.isin(op_of_row, defaulted) & is_step
        text = "a blank predecessor was read as the step before; if it has none, write none"
        notices.confirm(Topic.BLANK_PREDECESSOR, table.place(rows), text)
    try:
        Precedence.of_names(routing, after, None)
    except CycleError as error:
        raise table.error(((op_of_row == error.op) & is_step).argmax(), error) from None
    return after


def _side_by_side(
    by_op: dict[int, list[Target]], table: Table, steps: Steps, routing: Routing, notices: Notices
) -> None:
    """Of two steps with the same sequence that a later one names together, neither follows the other."""
    if "sequence" not in table.columns or "operation" not in table.columns:
        return
    sequence, is_placed = table.columns["sequence"].codes[steps.first_row], ~table.blank("sequence")[steps.first_row]
    is_tied = np.append(False, (np.diff(sequence) == 0) & (np.diff(routing.job) == 0)) & is_placed
    named = [{target.op for target in targets} for targets in by_op.values()]
    together, first = {op for ops in named for op in ops if op and op - 1 in ops}, last_where(~is_tied)
    for op in np.flatnonzero(is_tied).tolist():
        if op not in by_op and op in together:
            before = int(first[op]) - 1
            is_first = first[op] == routing.first_operation[routing.job[op]]
            by_op[op] = [Target() if is_first else Target(op=before)]
        elif op not in by_op:
            text = f"{routing.name(op - 1)} and {routing.name(op)} have the same sequence, and run in turn"
            notices.confirm(Topic.TIED_SEQUENCE, table.sheet.place(int(table.numbers[steps.first_row[op]])), text)
            return


def _parents(table: Table, jobs: Jobs, references: References, notices: Notices) -> Iterator[tuple[int, int]]:
    """Pairs of a job and one that waits for it. Some systems call the top order its own parent."""
    if "parent order" not in table.columns:
        return
    column, unknown = as_labels(table.columns["parent order"], "the parent order", literal=False), dict[str, int]()
    rows = grouped(jobs.of_row, column.codes)[1]
    for row in rows[~column.where(BLANKS.__contains__)[rows]].tolist():
        job, cell = int(jobs.of_row[row]), unguarded(texts(column)[column.codes[row]])
        with located(column.sheet.place(int(column.origins[column.codes[row]]))):
            for name in [cell] if references.jobs_called(cell, job) else parts_of(cell, SEPARATOR):
                parents = references.jobs_called(name, job)
                yield from ((job, parent) for parent in parents if job not in parents)
                if not (parents or loosely(name) in {"", *references.closed}):
                    unknown.setdefault(name, int(column.origins[column.codes[row]]))
    if unknown:
        text = f"{column.name} names {listing(list(unknown))}, which no job is called, so nothing waits"
        ignore = role_answer(column.title.text, "ignore")
        notices.confirm(Topic.OTHER_PARENTS, column.sheet.place(*unknown.values()), text, ignore, subjects=unknown)


def references_in(
    table: Table,
    first_rows: Indices,
    routing: Routing,
    routes: Mapping[Step, tuple[Label, Label]],
    closed: Iterable[str],
) -> References:
    def at(role: str, rows: Indices) -> list[str]:
        column = as_labels(table.columns[role], f"the {role}", literal=True)
        return picked(names_of(column), column.codes[rows])

    identities = {
        role: at(role, first_rows[routing.first_operation[:-1]]) for role in IDENTITY if role in table.columns
    }
    sequence = at("sequence", first_rows) if "sequence" in table.columns else ()
    return References(routing, identities, sequence, routes, closed)


def _mentions(
    table: Table, role: str, op_of_row: Indices, is_for_job: Flags, references: References
) -> Iterator[_Mention]:
    column, routing = as_labels(table.columns[role], "the predecessor", literal=True), references.routing
    op_of_row = np.where(is_for_job, routing.first_operation[routing.job[op_of_row]], op_of_row)
    rows = grouped(op_of_row, column.codes, is_for_job.astype(np.int32))[1]
    for row in rows[~column.where(BLANKS.__contains__)[rows]].tolist():
        code, op = column.codes[row], int(op_of_row[row])
        number = column.origins[code] if role == JOB_PREDECESSOR else table.numbers[row]
        with located(place := column.sheet.place(int(number))):
            named = references.read(texts(column)[code], op)
        for name, targets in named:
            others = [target for target in targets if not (is_for_job[row] and _is_own(target, op, routing))]
            yield _Mention(op, bool(is_for_job[row]), place, name, others or targets)


def _is_own(target: Target, op: int, routing: Routing) -> bool:
    return target == Target() or (target.op is not None and bool(routing.job[target.op] == routing.job[op]))


def _decided(mentions: list[_Mention], routing: Routing) -> Iterator[Target]:
    """A number that is both a job and a step is of the kind that all the column's other names are."""
    kinds = {
        bool(mention.targets[0].jobs)
        for mention in mentions
        if len(mention.targets) == 1 and mention.targets != [Target()]
    }
    for mention in mentions:
        targets = mention.targets
        if len(targets) > 1 and len(kinds) == 1:
            targets = [target for target in targets if bool(target.jobs) in kinds]
        if len(targets) != 1:
            name, job = mention.name, routing.step(mention.op)[0]
            raise InputError(
                f"{mention.place}: the predecessor {brief(name)} of job {job} could mean more than one job or step; "
                f"write {brief(f'job {name}')} or {brief(f'step {name}')}, or give each a name of its own"
            )
        yield targets[0]


def _named(target: Target, routing: Routing) -> list[Label | Step]:
    return [routing.job_labels[job] for job in target.jobs] if target.op is None else [routing.step(target.op)]
