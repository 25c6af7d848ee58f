"""Settling the columns of routings and of a bill of materials, whose titles may also name a part."""

from __future__ import annotations

from collections.abc import Sequence

from fjssp_sa.io.tables.columns.advice import no_such_column
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import role_answer


def claim_routings(work: Header, orders: Sequence[Header], notices: Notices) -> None:
    """Beside a part, "Routing" tells that part's alternatives apart. Alone, it stands for the part."""
    column = _routing_column(work)
    if column is not None and len(work.claims["part"]) == 1:
        others = [other for other in work.identity if other != column]
        if others and work.varies(column, *others):
            title = work.text(column)
            answers = role_answer(title, "routing", "it takes one"), role_answer(title, "part", "it takes them all")
            notices.ask(work.place, f"an order has several values of {work.name(column)}", *answers)
        return
    is_key = any(  # the orders have nothing else to find their operations by
        header.claims.get("part") == [_routing_column(header)]
        and not header.claims.keys() & work.claims.keys() & {"job", "order", "lot"}
        for header in orders
    )
    for header in (work, *orders) if "routing" in work.claims or (column is not None and not is_key) else ():
        if (own := _routing_column(header)) is not None:
            header.claims["part"].remove(own)
            header.claims = {role: columns for role, columns in header.claims.items() if columns} | {"routing": [own]}


def _routing_column(header: Header) -> int | None:
    columns = (column for column in header.claims.get("part", ()) if column not in header.chosen)
    return next((column for column in columns if "routing" in header.titles[column].meanings), None)


def settle_bom(header: Header, claims: dict[str, list[int]]) -> None:
    """ "Material" is the component beside "Item", and the parent beside "Component"."""
    components, parents = claims.setdefault("component", []), claims.setdefault("parent", [])
    if not parents and components[1:]:
        parents.append(components.pop(1))
    elif not components and parents[1:]:
        components.append(parents.pop())
    if missing := [role for role in ("parent", "component") if not claims[role]]:
        raise no_such_column(header, *missing)
    if claims.get("quantity per"):
        claims.pop("quantity", None)
