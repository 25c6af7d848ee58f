"""Saying which columns were understood."""

from __future__ import annotations

from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import FURTHER_TOOL, JOIN, POSSIBLE_BATCH, TRAIT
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
    "min split": "min split quantity",
    "setter": "setup operator",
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
        above = header.sheet.place(*(number for number, _ in header.top.rows[: header.index]))
        notices.note(f"left out: {above}, above the header")
    for column, role in used:
        if column in header.sheet.hidden_columns:
            notices.note(f"{where}the hidden column {header.name(column)} was read as {role}")


def _shown(role: str) -> str:
    role = "tool" if role.startswith(FURTHER_TOOL) else role
    role = "key of the join" if role.startswith(JOIN) else role
    return "what setups go by" if role.startswith(TRAIT) else _SHOWN.get(role, role)
