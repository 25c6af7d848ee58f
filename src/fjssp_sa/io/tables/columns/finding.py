"""Telling which sheet holds which table, by its header and by its name."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import timedelta

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Sheet
from fjssp_sa.io.tables.columns.advice import no_such_column
from fjssp_sa.io.tables.columns.choices import ColumnChoices
from fjssp_sa.io.tables.columns.evidence import may_be_duration
from fjssp_sa.io.tables.columns.header import TITLE_ROWS, Header, Top
from fjssp_sa.io.tables.columns.kinds import (
    ABSENCES,
    AS_IT_STANDS,
    BOM,
    DOWNTIME,
    IDENTITY,
    JOB_FACTS,
    MACHINES,
    OPERATIONS,
    ORDERS,
    PINS,
    PRECEDENCES,
    PROGRESS,
    PROGRESS_FACTS,
    RECEIPTS,
    SETUPS,
    SHIFTS,
    SIDES,
    STOCK,
    TOOLS,
    TRANSPORT,
    WIDE,
    Kind,
)
from fjssp_sa.io.tables.values.dates import is_date
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import meaning, tokens
from fjssp_sa.model.questions import OpenQuestions, Question, sheet_answer

_HEADING_ROWS = 5  # further down, two words that could be titles are more likely part of a text

_UNNAMED: tuple[Kind, ...] = (PINS, PROGRESS, SETUPS, TRANSPORT, SHIFTS, DOWNTIME, BOM, STOCK, RECEIPTS, ORDERS)
_UNNAMED += (TOOLS, MACHINES, PRECEDENCES)


def require_header(sheets: Sequence[Sheet], kind: Kind, choices: ColumnChoices) -> Header:
    """The one table of a kind in a file. Among several, that of the sheet which is named after the kind."""
    tops = [Top(sheet) for sheet in sheets if not sheet.hidden]
    if header := best([header for top in tops if (header := top.header(kind, choices))]):
        return header
    raise refusal(tops, kind, choices)


def best(headers: Sequence[Header]) -> Header | None:
    if len(headers) < 2 or not headers[0].sheet.name:
        return max(headers, key=lambda header: (len(header.ranks), len(header.titles)), default=None)
    kind = headers[0].kind.name
    named = [header for header in headers if kind in (header.sheet.kind, header.sheet.name.lower())] or [
        header for header in headers if subject(header.sheet) == kind
    ]
    if len(named) != 1:
        names = " and ".join(header.sheet.name for header in (named or headers)[:2])
        flag = ", or choose it with --sheet" if kind == "operations" else ""
        text = f"sheets {names} both hold such a table; name the right one '{kind}'{flag}"
        answers = (sheet_answer(header.sheet.name, "ignore") for header in named or headers)
        raise OpenQuestions([Question("", text, tuple(answers))])
    return named[0]


def subject(sheet: Sheet) -> str | None:
    """What the user or the sheet's name says that it holds."""
    return sheet.kind or subject_of(sheet.name)


def subject_of(name: str) -> str | None:
    parts = tokens(name)
    return next(
        filter(None, (meaning(phrase, vocabulary.SHEETS) for phrase in (parts, *([part] for part in parts)))), None
    )


def likely_header(tops: Sequence[Top], kind: Kind, choices: ColumnChoices) -> Header | None:
    """The row of titles that comes nearest to the kind, if the file looks like a table at all."""
    headers = []
    for top in tops:
        for index, (_, row) in enumerate(top.rows[:TITLE_ROWS]):
            titles = [cell for cell in row if isinstance(cell, str) and cell and not is_number(cell)]
            below = [len(later_row) for _, later_row in top.rows[index + 1 : index + 4]]
            if len(set(titles)) >= max(len(row) / 2, 2) and (
                not top.sheet.delimiter or (below and set(below) == {len(row)})
            ):
                headers.append(Header(top, index, kind, choices))
    return max(headers, key=lambda header: (len(header.claims), len(header.titles)), default=None)


def refusal(tops: Sequence[Top], kind: Kind, choices: ColumnChoices) -> InputError:
    header = likely_header(tops, kind, choices)
    if header is None or not header.missing:
        faults = [top.fault for top in tops if top.fault and top.sheet.delimiter == "," and not top.rows]
        needs = ", ".join(group[0] for group in kind.needs)
        return (
            faults[0]
            if faults
            else InputError(f"no header row with the columns {needs} was found; add one above the data")
        )
    if kind.name == "schedule":
        needs = ", ".join(group[0] for group in kind.needs)
        return InputError(f"{header.place}: the header has no {header.missing[0]} column; it needs {needs}")
    return no_such_column(header, *header.missing)


def operations_header(top: Top, layout: str | None, choices: ColumnChoices) -> Header | None:
    """In the layout named, or else the long one if the sheet has a machine or a duration column."""
    long = None if layout == "wide" else top.header(OPERATIONS, choices)
    if long or layout in ("table", "flow"):
        return long
    wide = (top.header(AS_IT_STANDS, choices) if layout == "wide" else None) or top.header(WIDE, choices)
    if wide is None or layout == "wide":
        return wide
    claims = Header(top, wide.index, OPERATIONS, choices).claims
    return None if {"machine", "center", "duration", "piece"} & set(claims) else wide


def side_header(top: Top, choices: ColumnChoices) -> Header | None:
    """A sheet whose name says what it holds must hold that. Any other is taken for what its header shows."""
    about = subject(top.sheet)
    if about == "absences":
        return top.header(ABSENCES, choices)
    if about in SIDES and (header := top.header(SIDES[about], choices)):
        return header
    if top.sheet.kind:
        return None
    if (header := top.header(DOWNTIME, choices)) and lists_holidays(header):
        return header
    kinds = {"open": (SHIFTS,), "operators": (SHIFTS, DOWNTIME)}
    for kind in kinds.get(about or "", _UNNAMED):
        if (header := top.header(kind, choices)) and _is_convincing(header):
            return header
    return None


def lists_holidays(header: Header) -> bool:
    return "date" in header.claims and any(title.has_word(vocabulary.HOLIDAYS) for title in header.titles)


def _is_convincing(header: Header) -> bool:
    """Without its name to go by, a table needs the columns that only its kind has."""
    claims = set(header.claims)
    if header.kind is PRECEDENCES:
        return not claims & {*IDENTITY} and len(header.titles) == len(header.ranks)
    if header.kind is BOM:
        return claims >= {"parent", "component"} and any(
            title.meanings.keys() & {"parent", "quantity per"} for title in header.titles
        )
    if header.kind in (STOCK, RECEIPTS):
        telling = {"on hand", "lead time"} if header.kind is STOCK else {"receipt date"}
        is_of_orders = any(title.meanings.keys() & {"job", "order", "due"} for title in header.titles)
        return not is_of_orders and any(title.meanings.keys() & telling for title in header.titles)
    if header.kind is PINS:
        return "position" in claims and len(header.titles) == len(header.ranks) and "start" not in claims
    if header.kind is PROGRESS:  # a plan has a start and an end too
        meanings = {entry for column in header.ranks for entry in header.titles[column].meanings}
        return bool(claims & {"operation", "sequence"} and meanings & {*PROGRESS_FACTS, "completed"})
    if header.kind is SHIFTS:
        return (
            "days" in claims
            and not header.mostly(header.claims["days"][0], is_date)
            and not header.mostly(header.claims["start"][0], is_date)
        )
    if header.kind is SETUPS:
        return "machine" in claims and not header.mostly(
            header.claims["from"][0], lambda cell: is_date(cell) or isinstance(cell, timedelta)
        )
    if header.kind is DOWNTIME:
        is_timed = "start" in claims and header.mostly(
            header.claims["start"][0], lambda cell: is_date(cell) or may_be_duration(cell)
        )
        return is_timed and "end" in claims and bool(claims & {"machine", "operator", "tool"})
    if header.kind is TRANSPORT:
        return "transport" in header.titles[header.claims["duration"][0]].meanings
    if header.kind is TOOLS:
        is_of_machines = any(title.meanings.keys() & {"machine", "center"} for title in header.titles)
        is_named = "name" not in header.titles[header.claims["tool"][0]].meanings
        return is_named and not is_of_machines and header.index < _HEADING_ROWS
    if header.kind is MACHINES:
        is_by_step = any(title.meanings.keys() & {"operation", "from", "duration"} for title in header.titles)
        return len(claims - {"piece", "setup", "cleanup", "batch", "efficiency"} if is_by_step else claims) > 1
    return bool(claims & {"quantity", "priority", *JOB_FACTS}) and (
        bool(claims & {"job", "order", "lot"}) or bool(claims & {"due", "release"})
    )
