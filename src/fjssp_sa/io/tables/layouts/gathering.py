"""Loading all the tables: the operations as a long table, and the side tables by their kind."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Sheet
from fjssp_sa.io.tables.columns.answered import load_table
from fjssp_sa.io.tables.columns.header import Header, Top
from fjssp_sa.io.tables.columns.joins import ask_about_centers, claim_join
from fjssp_sa.io.tables.columns.kinds import (
    FLOW,
    MACHINES,
    ORDERS,
    PARALLEL,
    SETUPS,
)
from fjssp_sa.io.tables.columns.materials import claim_routings
from fjssp_sa.io.tables.columns.roles import settle_roles
from fjssp_sa.io.tables.columns.traits import claim_traits
from fjssp_sa.io.tables.layouts.found import Found
from fjssp_sa.io.tables.layouts.sides import Side, find_sides, load_sides
from fjssp_sa.io.tables.layouts.step_times import with_times
from fjssp_sa.io.tables.layouts.wide import load_wide, melted, melted_grid
from fjssp_sa.io.tables.options import Reading
from fjssp_sa.io.tables.rows.tidying import tidy, without_hidden
from fjssp_sa.io.tables.rows.work.doubts import with_steps
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.model.notices import Notices


class Tables(NamedTuple):
    work: Table
    sides: defaultdict[str, list[Table]]
    machines: list[str]  # in the order of a wide table's columns
    trait_roles: list[list[str]]  # by table of setups, the columns that it goes by


def gather(sheets: Sequence[Sheet], found: Found, others: Sequence[Top], reading: Reading, notices: Notices) -> Tables:
    header, literal, side_notices = found.header, reading.layout is not None, Notices()
    notices.extend(found.notices)
    if found.unsure:
        notices.put(found.unsure)
    found_sides = find_sides(others, reading, side_notices, header, [sheet for sheet in sheets if sheet.hidden])
    trait_roles = _claim_shared_columns(header, found_sides, side_notices)
    try:
        if header.kind.is_wide:
            table = load_wide(header, settle_roles(header, notices), notices, literal=literal)
        else:
            table = load_table(header, notices)
    finally:
        notices.extend(side_notices)
    sides, machines = load_sides(found_sides, notices), [column.title.text for column in table.others]
    if not len(table := tidy(table, notices, literal=literal)):
        raise InputError(f"{header.place}: there are no rows below the header")
    if found.times:
        table = with_times(table, without_hidden(load_table(found.times, notices), notices), notices)
    elif header.kind in (FLOW, PARALLEL):
        table = melted_grid(table, notices, is_flow=header.kind is FLOW)
    elif header.kind.is_wide:
        table = melted(table, notices, literal=literal)
    elif not literal or reading.text("rows"):
        table = with_steps(table, reading.text("rows"), notices, has_orders=bool(sides["orders"]))
    return Tables(table, sides, machines, trait_roles)


def _claim_shared_columns(work: Header, sides: Sequence[Side], notices: Notices) -> list[list[str]]:
    """Those whose role shows only beside another table. Returns the roles that the setups go by."""
    orders, setups, machines = (
        [s.header for s in sides if s.header.kind is kind] for kind in (ORDERS, SETUPS, MACHINES)
    )
    claim_routings(work, orders, notices)
    trait_roles = claim_traits([work, *orders], setups)
    for header in orders:
        claim_join(work, header, notices)
    for header in machines:
        ask_about_centers(work, header, notices)
    return trait_roles
