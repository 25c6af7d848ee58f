"""Finding the columns that join orders and machines to the operations, where their roles alone may not do."""

from __future__ import annotations

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import IDENTITY, JOIN
from fjssp_sa.io.tables.values.names import essence
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Answer, role_answer


def claim_join(work: Header, orders: Header, notices: Notices) -> None:
    """Those that the user has named. Otherwise, of an item and a bill of materials, one that both tables have."""
    choices = work.choices
    for number, (in_orders, in_work) in enumerate(choices.join.items()):
        for header, title in ((orders, in_orders), (work, in_work)):
            if not (found := choices.find(header.titles, [title])):
                raise InputError(f"join names {brief(title)}, which is no column of the {header.kind.name}")
            header.claims[f"{JOIN}{number}"] = [found[title]]
    if choices.join:
        return
    titled = {essence(title.text): column for column, title in enumerate(orders.titles) if title.text}
    shared = {column: titled[key] for column, title in enumerate(work.titles) if (key := essence(title.text)) in titled}
    for role in work.claims.keys() & orders.claims.keys() & {*IDENTITY}:
        pairs = [(column, shared[column]) for column in work.claims[role] if shared.get(column) in orders.claims[role]]
        for header, column in zip((work, orders), pairs[0], strict=True) if pairs else ():
            if header.claims[role][0] not in header.chosen:
                header.claims[role].sort(key=column.__ne__)
                header.ranks[column] = (-1,)
    keys = [work.text(column) for column in work.identity if column in shared]
    for column, other in shared.items():
        is_free = not any(columns[0] == column for columns in work.claims.values())
        if (
            is_free
            and column not in work.settled
            and other not in orders.settled
            and _could_join(work, column, orders, other)
        ):
            title, wanted = work.text(column), {text_of(cell) for cell in orders.sample(other)}
            join = Answer(("join",), [*keys, title], "an order takes only the rows with its own")
            notices.ask(
                work.place,
                f"the orders have the column {work.name(column)} too, and it may say which rows an order takes",
                *([join] if keys else []),
                role_answer(title, "ignore"),
                samples=work.sample(column),
                proposal=join if keys and wanted <= set(map(text_of, work.sample(column))) else None,
            )
            work.settled.add(column)
            orders.settled.add(other)


def _could_join(work: Header, column: int, orders: Header, other: int) -> bool:
    """It names a version, or it differs among one part's rows and has some of the orders' values."""
    own, wanted = (set(map(text_of, cells)) for cells in (work.sample(column), orders.sample(other)))
    if work.titles[column].has_word(vocabulary.VERSIONS):
        return bool(own and wanted) and (len(own | wanted) > 1 or work.top.is_cut_short)
    return work.varies(column, *work.identity) and bool(own & wanted) and "remark" not in work.titles[column].meanings


def ask_about_centers(work: Header, machines: Header, notices: Notices) -> None:
    """A column of the machines without a role may have the names by which the operations call for them."""

    def names(header: Header, *columns: int) -> set[str]:
        return {text_of(cell) for column in columns for cell in header.sample(column)}

    def naming(header: Header) -> list[int]:
        return [header.claims[role][0] for role in ("machine", "center") if role in header.claims]

    unknown = names(work, *naming(work)) - names(machines, *naming(machines))
    for column, title in enumerate(machines.titles):
        own = names(machines, column)
        if title.text and column not in machines.settled and 2 * len(own & unknown) > min(len(own), len(unknown)):
            center = role_answer(title.text, "center", "each stands for the machines beside it", machines.sheet.name)
            ignore = role_answer(title.text, "ignore", "", machines.sheet.name)
            text = f"the column {machines.name(column)} has names that the operations give as their machines"
            notices.ask(machines.place, text, center, ignore, samples=machines.sample(column), proposal=center)
            machines.settled.add(column)
