"""Saying which columns were understood, and which were left out."""

from __future__ import annotations

import shlex
from collections.abc import Iterable

from fjssp_sa.errors import listing
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.evidence import begins_with_digit
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import FURTHER_TOOL, IDENTITY, OPERATIONS, POSSIBLE_BATCH, TRAIT
from fjssp_sa.io.tables.values.names import SEPARATOR
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import Title
from fjssp_sa.model.notices import Gravity, Notices

_SHOWN = {
    "done": "quantity done",
    "left": "quantity left",
    "percent": "percent done",
    "remaining": "remaining time",
    "started": "actual start",
    "ended": "actual end",
    "on": "actual machine",
    "ready": "step release",
    "pause": "can pause",
    "hold": "final hold",
    "current": "current family",
    "first": "first date",
    "last": "last date",
    "piece": "time per piece",
    "center": "work center",
    "count": "number of machines",
    "base": "base quantity",
    "batch": "pieces per batch",
    "transfer": "transfer batch",
    "max wait": "longest wait",
    POSSIBLE_BATCH: "pieces per batch",
}


def report(header: Header, roles: dict[str, int], notices: Notices) -> None:
    where = f"{header.sheet.place()}: " if header.sheet.place() else ""
    used = sorted((column, role) for role, column in roles.items())
    pairs = [
        role if header.text(column).lower() == role else f"{header.name(column)} as {_shown(role)}"
        for column, role in used
    ]
    is_plain = pairs == [role for _, role in used]
    kind = f"{header.kind.name}, with " if where else ""
    notices.add(f"{where}{kind}the columns {', '.join(pairs)}", Gravity.PLAIN if is_plain else Gravity.NOTE)
    if header.index:
        above = header.sheet.place(*(number for number, _ in header.head.rows[: header.index]))
        notices.note(f"left out: {above}, above the header")
    for column, role in used:
        if column in header.sheet.hidden_columns:
            notices.doubt(f"{where}the hidden column {header.name(column)} was read as {role}")
        if role == "duration" and not header.titles[column].meanings and column not in header.chosen:
            notices.doubt(f"{where}{header.name(column)} was taken for the duration, as the only column with a time")
    if not header.kind.is_wide:
        unused = set(filled_columns(header)) - {*roles.values(), *header.kept}
        report_left_out(header, sorted(unused), notices)


def _shown(role: str) -> str:
    role = "tool" if role.startswith(FURTHER_TOOL) else role
    return "what setups go by" if role.startswith(TRAIT) else _SHOWN.get(role, role)


def filled_columns(header: Header) -> list[int]:
    """All that have a title or a cell."""
    width = max(len(row) for _, row in header.head.rows[header.index :])
    return [column for column in range(width) if header.text(column) or (column < 300 and header.sample(column))]


def report_left_out(header: Header, columns: Iterable[int], notices: Notices) -> None:
    """A column could matter if it is known to, or if its cells suggest so."""
    names: dict[bool, list[str]] = {True: [], False: []}
    where = f"{header.sheet.place()}: " if header.sheet.place() else ""
    for column in columns:
        known = header.titles[column].meanings if column < len(header.titles) else {}
        if (
            "priority" in known
            and "priority" in header.kind.roles
            and column not in header.chosen
            and header.sample(column)
        ):
            notices.doubt(
                f"left out: {where}the column {header.name(column)}; if it has ranks with 1 first, or words such as "
                f"rush, give --columns {shlex.quote(f'priority={header.text(column)}')}"
            )
            continue
        is_harmless = (
            column in header.chosen
            or not header.sample(column)
            or bool({"remark", "operation", "part", "center", "machine"} & set(known) and not header.kind.is_wide)
            or "remark" in known
        )
        matters = not is_harmless and (bool(known) or _looks_relevant(header, column))
        names[matters].append(header.name(column))
    for matters, left_out in names.items():
        if left_out:
            text = f"left out: {where}the column{'s' if len(left_out) > 1 else ''} {listing(left_out, 20)}"
            notices.add(
                text + ("; if that matters, give it a role with --columns" if matters else ""),
                Gravity.DOUBT if matters else Gravity.NOTE,
            )


def _looks_relevant(header: Header, column: int) -> bool:
    """It has numbers or dates, what changeovers go by, names of machines or jobs, or maybe the missing steps."""
    if header.mostly(column, begins_with_digit):
        return True
    if header.kind.name not in ("operations", "orders") or len(set(header.sample(column))) < 2 <= len(
        header.sample(column)
    ):
        return False
    named = (other for role in ("machine", "center", *IDENTITY) for other in header.claims.get(role, ()))
    names = {cell for other in named if header.sample(other) != header.sample(column) for cell in header.sample(other)}
    lacks_steps = header.kind is OPERATIONS and not header.claims.keys() & {"operation", "sequence"}
    return (
        (lacks_steps and len(set(jobs := header.combinations(*header.identity))) < len(jobs))
        or Title.of(header.text(column)).has_word(vocabulary.TRAITS)
        or header.mostly(column, lambda cell: names.intersection(SEPARATOR.split(text_of(cell))))
    )
