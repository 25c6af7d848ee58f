"""Telling the columns of progress apart, where a title such as "Done" or "Remaining" could mean several things."""

from __future__ import annotations

from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import PROGRESS_FACTS
from fjssp_sa.io.tables.values.dates import is_date
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, tokens, words
from fjssp_sa.model.questions import OpenQuestions, Question, role_answer

TICKED = "ticked"  # the role of a column of yes and no, which says whether an operation is finished


def settle_progress(header: Header, claims: dict[str, list[int]]) -> None:
    if not claims.keys() & set(PROGRESS_FACTS) - {"remaining"}:  # then "Rest" may be what dough needs
        columns = claims.get("remaining", [])
        columns[:] = [
            column for column in columns if tokens(header.text(column))[:1] != ["rest"] or column in header.chosen
        ]
    quantities = claims.get("quantity", [])
    for column in [column for column in quantities if "left" in header.titles[column].meanings]:
        if column not in header.chosen and (len(quantities) > 1 or header.kind.name == "progress"):
            quantities.remove(column)
            claims.setdefault("left", []).append(column)
    for role in ("done", "percent", "remaining", "started", "ended"):
        for column in [column for column in claims.get(role, ()) if column not in header.chosen]:
            if (meant := _by_cells(header, column, role, has_quantity=bool(quantities))) != role:
                claims[role].remove(column)
                claims.setdefault(meant, []).append(column)
    claims.pop("", None)
    claims["scrap"] = [c for c in claims.get("scrap", ()) if c in header.chosen or _counts_scrap(header, c, claims)]
    if claims.get("left") and not quantities and header.kind.name == "operations":
        claims["quantity"] = claims.pop("left")
    if claims.get("quantity") and "left" in header.titles[claims["quantity"][0]].meanings:
        claims["left"] = claims["quantity"][:1]  # so that a quantity done is not taken off once more


def _counts_scrap(header: Header, column: int, claims: dict[str, list[int]]) -> bool:
    """Beside the good pieces, and not as a rate that is expected."""
    return bool(claims.get("done")) and "%" not in header.text(column) and all(map(is_number, header.sample(column)))


def _by_cells(header: Header, column: int, role: str, *, has_quantity: bool) -> str:
    """The role that the column has, or "" if it is to be left out."""
    title, texts = header.titles[column], [text_of(cell) for cell in header.sample(column)]
    is_percent = "%" in title.text or any(text.endswith("%") for text in texts)
    answers = {*words(vocabulary.YES), *words(vocabulary.NO), "x", ""}
    are_answers = bool(texts) and all(key_of(text) in answers for text in texts)
    if role in ("started", "ended"):
        return role if not are_answers or set(texts) == {"0"} else TICKED * (role == "ended")
    if role == "remaining":
        if is_percent or "rest" not in title.meanings or title.measure.unit or not all(map(is_number, texts)):
            return "" if is_percent else role
        if key_of(title.aside) in words(vocabulary.PIECES):
            return "left"
        if texts and (has_quantity or header.kind.name == "progress"):
            text = f"{header.name(column)} could be a time or a quantity; add its unit to the title, as in (h) or (pcs)"
            either = role_answer(title.text, "remaining", "a time"), role_answer(title.text, "left", "a quantity")
            raise OpenQuestions([Question(header.place, text, either, tuple(texts[:5]))])
        return role
    if is_percent:
        return "percent"
    if title.measure.unit:
        return ""  # hours that have been booked do not say what is left
    if "completed" in title.meanings and header.mostly(column, is_date):
        return "ended"
    if "completed" in title.meanings and are_answers:
        return TICKED
    return role if "done" in title.meanings or not texts or header.mostly(column, is_number) else "status"
