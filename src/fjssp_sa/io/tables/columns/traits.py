"""Finding the columns, such as Mold and Color, whose values the tables of setups name."""

from __future__ import annotations

from collections.abc import Sequence

from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import IDENTITY, TRAIT
from fjssp_sa.io.tables.values.names import essence
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.words.titles import key_of
from fjssp_sa.model.questions import OpenQuestions, Question, role_answer

_MAY_BE_TRAITS = ("family", *IDENTITY, "operation")


def claim_traits(work: Sequence[Header], setups: Sequence[Header]) -> list[list[str]]:
    """For each table of setups, the roles that its columns in the operations or the orders now have.

    The list is empty if all go by the family or the job, as setups do anyway.
    """
    columns = [_columns_for(table, work) for table in setups]
    found = dict.fromkeys(place for places in columns for place in places)
    usual = "family" if any("family" in header.claims for header in work) else None
    if len(found) <= 1 and all(_is_usual(header, column, usual, work) for header, column in found):
        return []
    for header, column in found:
        header.claims[TRAIT + header.text(column)] = [column]
    return [[TRAIT + header.text(column) for header, column in places] for places in columns]


def _columns_for(setups: Header, work: Sequence[Header]) -> list[tuple[Header, int]]:
    """One table may have the changeovers of several, such as those of the material and those of the color."""
    pairs = setups.combinations(*(setups.claims[side][0] for side in ("from", "to")))
    names = [{_meant(setups, cell) for cell in pair} - {""} for pair in pairs]
    places: list[tuple[Header, int]] = []
    while (place := _column_for(setups, set().union(*names), work)) and place not in places:
        values = {_meant(setups, cell) for cell in place[0].sample(place[1])}
        if places and not any(len(pair & values) > 1 for pair in names):
            break
        places.append(place)
        names = [pair for pair in names if not pair & values]
    return places


def _meant(header: Header, cell: Cell) -> str:
    name = essence(text_of(cell))
    return essence(header.choices.words.get(name, name))


def _is_usual(header: Header, column: int, usual: str | None, work: Sequence[Header]) -> bool:
    """Whether it is the family, or without one the column that names the jobs."""
    role = usual or next(role for role in IDENTITY if any(role in other.claims for other in work))
    return column in header.claims.get(role, ())


def _column_for(setups: Header, labels: set[str], work: Sequence[Header]) -> tuple[Header, int] | None:
    """The one that the table's name mentions, or else the family, or else that with most of its values there."""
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
            values = {_meant(setups, cell) for cell in header.sample(column)}
            is_mentioned = len(key) > 2 and any(key in name for name in names)
            shared = values & labels
            if shared and (is_mentioned or role in ("family", *IDENTITY) or not all(map(is_number, shared))):
                rank = -_MAY_BE_TRAITS.index(role) if role else -len(_MAY_BE_TRAITS)
                fits[header, column] = (is_mentioned and not role, role == "family", len(shared) / len(values), rank)
    best = [place for place, fit in fits.items() if fit == max(fits.values())]
    rivals = {header.text(c): {_meant(setups, cell) for cell in header.sample(c)} & labels for header, c in best}
    are_apart = min(map(len, rivals.values()), default=0) > 1 and sum(map(len, rivals.values())) <= len(labels)
    if len(titles := list(rivals)) > 1 and not are_apart:
        text = f"these setups could go by {titles[0]} or by {titles[1]}; name the sheet after one"
        raise OpenQuestions([Question(setups.place, text, tuple(role_answer(title, "family") for title in titles))])
    return best[0] if best else None
