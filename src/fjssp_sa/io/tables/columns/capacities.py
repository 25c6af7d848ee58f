"""Numbers that could count pieces, batches or machines."""

from __future__ import annotations

from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import POSSIBLE_BATCH
from fjssp_sa.io.tables.values.answers import is_unlimited
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import role_answer

_MOST_PARALLEL = 20  # a larger "production capacity" is more likely pieces or minutes per day


def settle_batches(header: Header, claims: dict[str, list[int]]) -> None:
    """A batch size alone is the quantity. Beside another quantity, it may be what one run makes."""
    quantities = claims.get("quantity", [])
    sizes = [c for c in quantities if "batch" in header.titles[c].meanings and c not in header.chosen]
    if len(sizes) < len(quantities):
        claims["quantity"] = [column for column in quantities if column not in sizes]
        claims["batch"] = claims.get("batch", []) + sizes
    if claims.get("batch") and claims["batch"][0] not in header.chosen:
        claims[POSSIBLE_BATCH] = claims.pop("batch")[:1]


def settle_capacities(header: Header, claims: dict[str, list[int]]) -> None:
    """On a sheet of machines. A capacity with a unit, as in kg or hours per day, counts neither machines nor pieces."""

    def fits(column: int) -> bool:
        title = header.titles[column]
        if column in header.chosen or not title.meanings.keys() & {"parallel", "capacity"}:
            return True
        texts = [text_of(cell) for cell in header.sample(column)]
        counts = [text for text in texts if not is_unlimited(text)]
        is_few = all(text.isdecimal() and len(text) < 3 and 0 < int(text) <= _MOST_PARALLEL for text in counts)
        return not (title.aside or any(title.measure)) and (is_few or "capacity" in title.meanings)

    for role in claims.keys() & {"count", "batch"}:
        claims[role] = list(filter(fits, claims[role]))


def settle_count(header: Header, claims: dict[str, list[int]], notices: Notices) -> None:
    """Among the operations, "Count" is of machines if it follows them and goes by them, whatever the job."""
    machine = claims["machine"][0]
    column, jobs = machine + 1, header.identity
    if column not in claims.get("quantity", ()) or column in header.chosen or claims.get("count"):
        return
    if key_of(header.text(column)) not in words(vocabulary.COUNTS) or (
        claims.get("piece") and not claims["quantity"][1:]
    ):
        return
    machines, counts, visits = (len(set(header.combinations(machine, *more))) for more in ((), (column,), jobs))
    if machines == counts < visits:
        claims["quantity"].remove(column)
        claims["count"] = [column]
        count, pieces = (role_answer(header.text(column), role) for role in ("count", "quantity"))
        text = f"{header.name(column)} could count machines or pieces"
        notices.ask(header.place, text, count, pieces, samples=header.sample(column), proposal=count)
