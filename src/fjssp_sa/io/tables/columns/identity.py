"""Settling which columns name the job and which its steps, where their titles could mean either."""

from __future__ import annotations

from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.values.names import SEPARATOR
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, words


def settle_orders(header: Header, claims: dict[str, list[int]]) -> None:
    orders, steps = claims.get("order", []), claims.get("operation", [])
    titled = {key_of(header.text(c)): c for c in range(len(header.titles)) if c not in header.chosen}

    # In Odoo, a work order is one step of a manufacturing order.
    works = [column for key, column in titled.items() if key in words(vocabulary.WORK_ORDERS) and column in orders]
    wholes = [column for key, column in titled.items() if key in words(vocabulary.WHOLE_ORDERS) and column in orders]
    if works and wholes and len(set(pairs := header.combinations(wholes[0], works[0]))) == len(pairs):
        orders.remove(works[0])
        claims["operation"] = steps or works[:1]

    # In Portuguese and Spanish, OP is short for a production order.
    if len(steps) > 1 and (short := titled.get("op")) in steps and not orders:
        other = next(column for column in steps if column != short)
        if header.titles[other].has_word("operação, operación") and _has_several(header, short, other, most=True):
            claims |= {"order": [short], "operation": [column for column in steps if column != short]}

    # Beside a product, "Reference" or "ID" may tell one order for it from the next.
    parts = claims.get("part", [])
    if parts and not any(claims.get(role) for role in ("job", "order", "lot")):
        for column in (titled[key] for key in ("reference", "referenz", "id", "name") if key in titled):
            part = next((other for other in parts if other != column), column)
            is_row_number = column not in parts and not header.repeats(column)
            if _has_several(header, part, column) and not _has_several(header, column, part) and not is_row_number:
                claims |= {"order": [column], "part": [other for other in parts if other != column]}
                break


def _has_several(header: Header, owner: int, column: int, *, most: bool = False) -> bool:
    """Whether some name in one column, or most, stand beside several names in the other."""
    beside: dict[Cell, set[Cell]] = {}
    for name, cell in header.combinations(owner, column):
        beside.setdefault(name, set()).add(cell)
    return sum(len(cells) > 1 for cells in beside.values()) > most * (len(beside) - 1) / 2


def settle_steps(header: Header, claims: dict[str, list[int]]) -> None:
    """Beside the operation's name, its number is the sequence. So is an "Order" that counts within each job."""
    if not claims.get("operation") and _follows_machines(header, claims):
        claims["operation"] = claims["machine"][:1]
    steps = claims.get("operation", [])
    if not claims.get("sequence"):
        for column in steps[1:]:
            title = header.titles[column]
            if header.is_ordinal(column) and (
                title.qualifier == "no"
                or title.has_word(vocabulary.STEP_WORDS)
                or not (title.qualifier or header.is_ordinal(steps[0]))
            ):
                claims["sequence"] = [column]
                break
    if not claims.get("sequence") and (claims.get("job") or claims.get("part")):
        owner = (claims.get("job") or claims["part"])[0]
        for column in claims.get("order", []):
            if column not in header.chosen and _counts_within(header, column, owner, steps[:1]):
                claims["order"].remove(column)
                claims["sequence"] = [column]
                break
    del steps[1 + (len(steps) > 1 and header.ranks[steps[0]] == header.ranks[steps[1]]) :]


def _follows_machines(header: Header, claims: dict[str, list[int]]) -> bool:
    """Whether the predecessors are named by their stations, which then name the steps too."""
    if not (claims.get("predecessor") and claims.get("machine")):
        return False
    named = {name for cell in header.sample(claims["predecessor"][0]) for name in SEPARATOR.split(text_of(cell))}
    others = {text_of(cell) for c in (*header.identity, *claims.get("sequence", ())) for cell in header.sample(c)}
    return bool(named.intersection(map(text_of, header.sample(claims["machine"][0]))) - others)


def _counts_within(header: Header, column: int, owner: int, steps: list[int]) -> bool:
    """Whether the column numbers the steps of each job from about 1, or 10, rather than naming orders."""
    if key_of(header.text(column)) not in ("order", "ordre", "orden", "ordine", "ordem"):
        return False
    jobs: dict[Cell, dict[Cell, set[tuple[Cell, ...]]]] = {}
    job: Cell = ""
    for _, row in header.top.rows[header.index + 1 :]:
        if len(row) > max(column, owner, *steps) and is_number(row[column]):
            job = row[owner] or job
            jobs.setdefault(job, {}).setdefault(row[column], set()).add(tuple(row[step] for step in steps))
    return any(len(by_number) > 1 for by_number in jobs.values()) and all(
        min(float(text_of(number).replace(",", ".")) for number in by_number) <= 10
        and all(len(names) == 1 for names in by_number.values())
        and (len(by_number) == 1 or not steps or len(set().union(*by_number.values())) > 1)
        for by_number in jobs.values()
    )
