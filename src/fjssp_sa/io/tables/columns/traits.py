"""Finding the columns, such as Mold and Color, whose values the tables of setups name."""

from __future__ import annotations

from collections.abc import Sequence

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import IDENTITY, TRAIT
from fjssp_sa.io.tables.values.names import essence
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.words.titles import key_of

_MAY_BE_TRAITS = ("family", *IDENTITY, "operation")


def claim_traits(work: Sequence[Header], setups: Sequence[Header]) -> list[str | None]:
    """For each table of setups, the role that its column in the operations or the orders now has, if there is one.

    The list is empty if all go by the family or the job, as setups do anyway.
    """
    columns = [_column_for(table, work) for table in setups]
    found = dict.fromkeys(filter(None, columns))
    usual = "family" if any("family" in header.claims for header in work) else None
    if len(found) <= 1 and all(_is_usual(header, column, usual, work) for header, column in found):
        return []
    for header, column in found:
        header.claims[TRAIT + header.text(column)] = [column]
    return [place and TRAIT + place[0].text(place[1]) for place in columns]


def _is_usual(header: Header, column: int, usual: str | None, work: Sequence[Header]) -> bool:
    """Whether it is the family, or without one the column that names the jobs."""
    role = usual or next(role for role in IDENTITY if any(role in other.claims for other in work))
    return column in header.claims.get(role, ())


def _column_for(setups: Header, work: Sequence[Header]) -> tuple[Header, int] | None:
    """The one that the table's name mentions, or else the family, or else that with most of its values there."""
    labels = {essence(text_of(cell)) for side in ("from", "to") for cell in setups.sample(setups.claims[side][0])}
    names = [key_of(name) for name in (setups.sheet.name, *setups.sheet.captions, *map(setups.text, setups.ranks))]
    fits: dict[tuple[Header, int], tuple[bool, bool, float, int]] = {}
    for header in work:
        role_of = {column: role for role, columns in header.claims.items() if role != "tool" for column in columns}
        for column in range(min(len(header.titles), 300)):
            role, key = role_of.get(column), key_of(header.text(column))
            if (
                (role and role not in _MAY_BE_TRAITS)
                or (not role and header.chosen.get(column, "tool") != "tool")
                or not key
            ):
                continue
            values = {essence(text_of(cell)) for cell in header.sample(column)}
            is_mentioned = len(key) > 2 and any(key in name for name in names)
            shared = values & labels
            if shared and (is_mentioned or role in ("family", *IDENTITY) or not all(map(is_number, shared))):
                rank = -_MAY_BE_TRAITS.index(role) if role else -len(_MAY_BE_TRAITS)
                fits[header, column] = (is_mentioned and not role, role == "family", len(shared) / len(values), rank)
    best = [place for place, fit in fits.items() if fit == max(fits.values())]
    if len(titles := list(dict.fromkeys(header.name(column) for header, column in best))) > 1:
        raise InputError(
            f"{setups.place}: these setups could go by {titles[0]} or by {titles[1]}; "
            "name the sheet after one, or give one the role family"
        )
    return best[0] if best else None
