"""A job's whole route in one cell, as in "M1[3] -> M2[2]", or an operation's machines, as in "M1: 3, M2: 5"."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError, brief, located
from fjssp_sa.io.tables.cells.sheet import Cell, Row, text_of
from fjssp_sa.io.tables.columns.choices import ColumnChoices
from fjssp_sa.io.tables.columns.evidence import may_be_duration
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import IDENTITY, OPERATIONS
from fjssp_sa.io.tables.layouts.found import Found
from fjssp_sa.io.tables.layouts.grids import rewritten, timed
from fjssp_sa.io.tables.values.names import SEPARATOR
from fjssp_sa.io.tables.values.numbers import BLANKS, is_number, usable
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import Measure
from fjssp_sa.model.notices import Notice
from fjssp_sa.model.routing import MAX_OPTIONS

Step = list[tuple[str, Cell]]  # its machines, each with its time

_ARROW = re.compile(r"-{0,2}>{1,2}|=>|[→⇒➔⟶]|(?<= )[-–](?= )")
_OR = re.compile(rf"[|/]|\b(?:{vocabulary.OR.replace(', ', '|')})\b")
_GAP = re.compile(rf"(?:[\s,;|/{{}}\[\]→⇒➔⟶>=–-]|\b(?:{vocabulary.OR.replace(', ', '|')})\b)*")
_NAME = r"\w(?:[\w .#-]{0,60}?\w)??"
_TIME = r"[0-9]{1,12}(?:[.,][0-9]{1,18})?(?: ?[^\W\d]{1,10})?"
_BARE_TIME = r"[0-9]{1,12}(?:\.[0-9]{1,18}|,[0-9]{1,18}(?![0-9]| ?[:=]))?(?: ?(?:min|h|hrs?|s|sec)\b)?"
_VISIT = re.compile(rf"({_NAME}) ?(?:[(\[] ?({_TIME}) ?[)\]]|[:=] ?({_BARE_TIME}))|\( ?({_NAME}) ?, ?({_TIME}) ?\)")


def find_routes(header: Header, choices: ColumnChoices) -> Found | None:
    """In a row of titles that is no complete header, or one whose machines and times are lists."""
    free = [c for c in range(min(len(header.titles), 300)) if header.chosen.get(c, "machine") == "machine"]
    routes = [column for column in free if not header.is_complete and header.mostly(column, _has_visits)]
    named = [c for role in ("operation", "sequence") for c in header.claims.get(role, ()) if c not in routes]
    read: Callable[[Row], list[Step]]
    if routes:
        used, measure = routes, header.titles[routes[0]].measure
        read = partial(_steps_in, header, routes, is_one_step=bool(named) or len(routes) > 1)
    elif pair := _parallel_lists(header, free):
        used, measure = list(pair), header.titles[pair[1]].measure
        named = [column for column in named if column not in used]
        read = partial(_paired_steps, header, *pair, is_one_step=bool(named))
    else:
        return None
    if not any(column not in used for role in IDENTITY for column in header.claims.get(role, ())):
        return None
    return _long_table(header, used, read, measure, choices, is_numbered=not named)


def _long_table(
    header: Header,
    used: list[int],
    read: Callable[[Row], list[Step]],
    measure: Measure,
    choices: ColumnChoices,
    *,
    is_numbered: bool,
) -> Found:
    """The other columns stay as they are, but for a sum of the times."""
    timings = {column for role in ("duration", "piece", "total") for column in header.claims.get(role, ())}
    kept = [column for column in range(len(header.titles)) if column not in {*used, *timings}]
    jobs = [header.claims[role][0] for role in IDENTITY if header.claims.get(role, used)[0] in kept]

    def lines() -> Iterator[tuple[int, Row]]:
        seen, n_rows = set[tuple[Cell, ...]](), 0
        for number, row in header.sheet.rows():
            row += [""] * (len(header.titles) - len(row))
            if number <= header.number or list(map(text_of, row)) == [title.text for title in header.titles]:
                continue
            with located(header.sheet.place(number)):
                steps, others = read(row), [row[column] for column in kept]
                check_limit(n_rows := n_rows + sum(map(len, steps)), MAX_OPTIONS, "options")
                job = tuple(row[column] for column in jobs)
                if is_numbered and steps and (job in seen or set(job) == {""}):
                    raise InputError("this route has no job of its own; give each route a job with another name")
                seen.add(job)
            for step, options in enumerate(steps, 1):
                for machine, time in options:
                    yield number, [*others, *[str(step)] * is_numbered, machine, time]
            if not steps:
                yield number, others

    titles = [*map(header.text, kept), *["Operation"] * is_numbered, "Machine", timed("Duration", measure)]
    top = rewritten(header.sheet, header.number, titles, lines())
    meaning = "a job's steps" if is_numbered else "the machines of which an operation needs one"
    notices = [
        f"{header.name(used[0])} lists {meaning}",
        *(f"left out: the column {header.name(c)}" for c in timings - {*used}),
    ]
    return Found(Header(top, 0, OPERATIONS, choices), (header.top,), tuple(map(Notice, notices)))


def _has_visits(cell: Cell) -> bool:
    """Names with times, which "08:30" is not."""
    with suppress(InputError):
        return isinstance(cell, str) and not re.fullmatch("[0-9]+:[0-9]+", cell) and bool(_visits(cell)[0])
    return False


def _visits(text: str) -> tuple[Step, list[str]]:
    """The machines with their times, and what stands between each and the next."""
    visits: Step = []
    gaps: list[str] = []
    place = 0
    while (gap := _GAP.match(text, place)) and gap.end() < len(text):
        if not (visit := _VISIT.match(text, gap.end())) or _ARROW.search(visit[1] or ""):
            raise InputError(f"{brief(text[gap.end() :])} is not understood; write a route like Saw(30) -> Mill(45)")
        gaps += [gap[0]] * bool(visits)
        visits.append((visit[1] or visit[4], visit[2] or visit[3] or visit[5]))
        place = visit.end()
    return visits, gaps


def _steps_in(header: Header, columns: Sequence[int], row: Row, *, is_one_step: bool) -> list[Step]:
    steps = []
    for column in columns:
        if row[column] not in BLANKS:
            steps += _grouped(*_visits(usable(row[column], "the route")), header, column, is_one_step)
    return steps


def _grouped(visits: Step, gaps: list[str], header: Header, column: int, is_one_step: bool) -> list[Step]:
    """Arrows part steps, and "|", "/" and "or" part options. Without arrows, the title must say that it is a route."""
    is_next = [bool(_ARROW.search(gap)) for gap in gaps]
    if is_one_step and any(is_next):
        raise InputError(f"{header.name(column)} has several steps for one operation; give each step a row")
    if not is_one_step and not any(is_next):
        has_semicolons = any(";" in gap or "\n" in gap for gap in gaps)
        is_next = [";" in gap or "\n" in gap if has_semicolons else not _OR.search(gap) for gap in gaps]
        if any(is_next) and not header.titles[column].has_word(vocabulary.ROUTES):
            raise InputError(
                f"{header.name(column)} could list steps, or machines of which one will do; "
                "put -> between steps, and | between such machines"
            )
    steps: list[Step] = []
    for visit, begins in zip(visits, [True, *is_next], strict=False):
        if begins:
            steps.append([])
        steps[-1].append(visit)
    return steps


def _parallel_lists(header: Header, free: list[int]) -> tuple[int, int] | None:
    """A column with lists of machines, and one with as many times. "3,5" alone is a number."""
    times = [
        column
        for column, title in enumerate(header.titles[:300])
        if column in header.claims.get("duration", ()) or title.has_word(vocabulary.TIME_WORDS + ", times, durations")
        if any(not is_number(cell) and len(listed_times(cell)) > 1 for cell in header.sample(column))
    ]
    machines = [
        column
        for column in free
        if column in (*header.claims.get("machine", ()), *header.claims.get("center", ()))
        or header.titles[column].has_word(vocabulary.ROUTES)
        if column not in times and any(len(_listed(text_of(cell))[0]) > 1 for cell in header.sample(column))
    ]
    return (machines[0], times[0]) if len(machines) == len(times) == 1 else None


def _listed(text: str, separator: re.Pattern[str] = SEPARATOR) -> tuple[list[str], list[str]]:
    """The parts of a list, and what stands between them."""
    parts = re.split(f"({_ARROW.pattern}|/|{separator.pattern})", text[:100_000].strip("[]() "))
    return [part.strip("'\" ") for part in parts[::2]], parts[1::2]


def listed_times(cell: Cell) -> list[Cell]:
    """Those of a list such as "3, 2" or "1,5 -> 2". Anything else is one."""
    if not isinstance(cell, str):
        return [cell]
    has_decimal_commas = bool(re.search("[;|/>→]|, ", cell))
    parts = _listed(cell, re.compile(r"[;|\n]|, ") if has_decimal_commas else SEPARATOR)[0]
    units = {part.lstrip("0123456789., ") for part in parts}  # "1 h, 30 min" is one time
    return list(parts) if len(units) == 1 and all(map(may_be_duration, parts)) else [cell]


def paired(machines: Cell, times: Cell) -> tuple[Step, list[str]]:
    """Each machine of one list with its time from the other, and what stands between the machines."""
    names, gaps = _listed(usable(machines, "the machine"))
    listed = [times] if len(names) == 1 else listed_times(times)
    if len(listed) != len(names) or (len(names) > 1 and "/" in text_of(times) and "/" not in gaps):  # as 1/2 is
        raise InputError(
            f"{brief(text_of(machines))} and {brief(text_of(times))} differ in length; give each machine a time"
        )
    return list(zip(names, listed, strict=True)), gaps


def _paired_steps(header: Header, machines: int, times: int, row: Row, *, is_one_step: bool) -> list[Step]:
    if row[machines] in BLANKS and row[times] in BLANKS:
        return []
    if is_one_step and len(listed_times(row[times])) == 1:  # all the machines take as long
        return [[(text_of(row[machines]), row[times])]]
    return _grouped(*paired(row[machines], row[times]), header, machines, is_one_step)
