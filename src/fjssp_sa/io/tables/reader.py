"""The stages put together: sheets → tables with known columns → typed rows → a shop."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import chain
from typing import cast

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Sheet, text_of
from fjssp_sa.io.tables.columns.header import Header, Top
from fjssp_sa.io.tables.columns.kinds import (
    JOB_PREDECESSOR,
    MATERIAL_TABLES,
    SIDES,
)
from fjssp_sa.io.tables.layouts.found import Found
from fjssp_sa.io.tables.layouts.gathering import gather
from fjssp_sa.io.tables.layouts.sides import find_sides, load_sides
from fjssp_sa.io.tables.options import Reading
from fjssp_sa.io.tables.rows.floor.daily import RouteFinder, closed_orders, read_machine_facts
from fjssp_sa.io.tables.rows.floor.today import Today
from fjssp_sa.io.tables.rows.materials.bills import Work
from fjssp_sa.io.tables.rows.materials.supplies import read_material_tables
from fjssp_sa.io.tables.rows.resources.machines import Park
from fjssp_sa.io.tables.rows.resources.owners import Owners
from fjssp_sa.io.tables.rows.resources.plant import Plant
from fjssp_sa.io.tables.rows.sides.captions import with_named_machines
from fjssp_sa.io.tables.rows.sides.review import review_families, review_own_shifts, review_state
from fjssp_sa.io.tables.rows.sides.settings import LAST_BOOKING, Settings, read_settings
from fjssp_sa.io.tables.rows.sides.shifts import read_shifts
from fjssp_sa.io.tables.rows.sides.side_tables import SideRows, read_periods, read_setups, read_transport
from fjssp_sa.io.tables.rows.sides.traits import Traits
from fjssp_sa.io.tables.rows.tidying import tidy
from fjssp_sa.io.tables.rows.work.computed import with_durations, with_precedences
from fjssp_sa.io.tables.rows.work.operations import read_operations
from fjssp_sa.io.tables.rows.work.orders import joined
from fjssp_sa.io.tables.values.names import SEPARATOR
from fjssp_sa.io.tables.values.table import Sides, Table
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.description import side_rows
from fjssp_sa.model.details import Details
from fjssp_sa.model.edits.conversion import on_clock
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.routes import Routes
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label


def read_shop(sheets: Sequence[Sheet], found: Found, others: Sequence[Top], reading: Reading, notices: Notices) -> Shop:
    header, tables = found.header, gather(sheets, found, others, reading, notices)
    sides, resources = tables.sides, Plant(notices, tables.sides)
    table = _with_sides_joined(tables.work, sides, resources.park, reading, notices)
    traits = None
    if tables.trait_roles:
        traits, table = Traits.of(table, chain.from_iterable(tables.trait_roles), notices)

    saved = next((read_settings(side, notices) for side in sides["settings"]), Settings())
    settings = reading.settings.over(saved)
    # Bare numbers in a workbook that names its unit and time zero stay in those, and the shop is converted afterward.
    zone = settings.zone or saved.zone
    start = settings.zero(zone)
    timing = Timing(saved.unit or settings.unit, saved.zero(zone) or start, zone, reading.order_of_dates, notices)
    operations = read_operations(
        with_durations(table, reading.choices.formula, timing.unit, notices),
        resources.park,
        resources.staff,
        timing,
        layout="wide" if header.kind.is_wide else "table",
        literal=reading.layout is not None,
        machines=tables.machines,
        closed=closed_orders(sides) if table.columns.keys() & {"predecessor", JOB_PREDECESSOR, "parent order"} else (),
    )
    routing, details = operations.routing, replace(operations.details, centers=resources.centers())
    owners, families = resources.owners(routing), operations.families or routing.job_labels
    given = operations.given | settings.flags() | resources.read(operations.rows, header, owners)
    for side in sides["machines"]:
        for keyword, facts in read_machine_facts(side, owners, families).items():
            given[keyword] = facts | cast("dict[str, object]", given.get(keyword, {}))
    sides["setups"] = with_named_machines(sides["setups"], resources.machine_names(routing), notices)
    if traits:
        current = cast("dict[str, object]", given.get("current_family", {})).values()
        named = zip(tables.trait_roles, sides.pop("setups"), strict=True)
        given["setups"] = traits.setups(named, current, owners, timing)
    given |= _machine_rows(sides, routing, owners, timing, families, reading)

    routes = Routes.parse(routing, Clock(), given)
    today = Today(operations.bookings, operations.rows.open_work(), timing)
    today.read(sides, RouteFinder(routing, details, routes), owners)
    if settings.start == LAST_BOOKING:
        timing.start = start = today.last_booking()
    if any(map(sides.get, MATERIAL_TABLES)):
        given |= read_material_tables(sides, _work(routing, details, routes, operations.rows.parts()), timing, {})

    clock = timing.clock(first_release := operations.first_release())
    wanted = Clock(settings.unit or clock.unit, start or clock.start)
    timing.tell(wanted, first_release)
    given |= operations.dates_on(clock)
    shop = replace(Shop.assemble(routing, given | {"unit": clock.unit, "start": clock.start}), details=details)
    review_state(shop, notices)
    review_own_shifts(shop, notices)
    if not (traits and traits.roles[1:]):
        review_families(shop, cast("SideRows", given.get("setups", ())), notices)
    if _is_saved(sheets, header, reading):
        _take_as_saved(notices)
    shop = today.applied(shop, given, wanted)
    if (shop.orders.hold > shop.orders.stated_hold).any():
        notices.note("the wait of a step that nothing follows delays its job's completion")
    return shop.rescaled(1)


def _with_sides_joined(table: Table, sides: Sides, park: Park, reading: Reading, notices: Notices) -> Table:
    """The orders and the precedences become columns of the operations."""
    for orders in sides["orders"]:
        if column := table.columns.get("machine"):  # they are known even if no order needs them
            park.known.update(name for name in map(text_of, column.cells) if not SEPARATOR.search(name))
        plans_all = reading.text("jobs-without-order") != "leave out"
        if not len(table := joined(tidy(orders, notices), table, notices, plans_all=plans_all)):
            raise InputError(f"{orders.place()}: none of these orders has operations")
    return reduce(with_precedences, sides["precedences"], table)


def complete(shop: Shop, reading: Reading, notices: Notices) -> Shop:
    """Apply the options and the side tables to a shop that came from another format."""
    settings = reading.settings.over(Settings(shop.clock.unit, shop.clock.start, timezone=shop.clock.zone))
    flags = settings.flags()
    if "orders" in reading.sides:
        raise InputError("--orders needs routings in a table")
    sides = load_sides(find_sides((), reading, notices), notices)
    if not (reading.sides or reading.settings.unit or reading.settings.start or reading.settings.timezone):
        return shop.changed(flags) if flags else shop
    timing = Timing(settings.unit, settings.zero(settings.zone), settings.zone, reading.order_of_dates, notices)
    if timing.unit:
        shop = on_clock(shop, Clock(timing.unit, timing.start))
    families = [name for name in shop.setups.family_labels if name is not None] or shop.listed.job_labels
    owners = Plant(notices, {}, map(str, shop.tools.labels)).owners(shop.listed)
    today = Today({}, (), timing)
    sides["setups"] = with_named_machines(sides["setups"], map(str, shop.listed.machine_labels), notices)
    rows = _machine_rows(sides, shop.listed, owners, timing, families, reading)
    today.read(sides, RouteFinder(shop.listed, shop.details, shop.routes), owners)
    if settings.start == LAST_BOOKING:
        timing.start = today.last_booking()
        shop = on_clock(shop, timing.clock())
    present = side_rows(shop.arguments())
    given: dict[str, object] = present | {kind: [*present.get(kind, ()), *added] for kind, added in rows.items()}
    if any(map(sides.get, MATERIAL_TABLES)):
        parts = shop.details.known.get("part", np.full(shop.listed.n_operations, None))
        work = _work(shop.listed, shop.details, shop.routes, parts[shop.listed.first_operation[:-1]].tolist())
        given |= read_material_tables(sides, work, timing, shop.arguments())
    timing.tell(clock := timing.clock())
    shop = shop.reassembled(shop.listed, given | flags | {"unit": clock.unit, "start": clock.start})
    if "shifts" in rows:
        review_own_shifts(shop, notices)
    if "setups" in rows:
        review_families(shop, cast("SideRows", given["setups"]), notices)
    return today.applied(shop, given, clock).rescaled(1)


def _work(routing: Routing, details: Details, routes: Routes, parts: Sequence[object]) -> Work:
    return Work(routing, details, routes.own_labels(routing), routes.first_steps(routing), parts)


def _is_saved(sheets: Sequence[Sheet], header: Header, reading: Reading) -> bool:
    """Whether `write` has made it, by its titles, its sheets' names and its line ends."""
    is_ours = all(sheet.has_crlf or sheet.name in ("operations", *SIDES) for sheet in sheets)
    titles = [title.text for title in header.titles[:3]]
    return is_ours and not reading.sides and header.number == 1 and titles == ["job", "operation", "machine"]


def _take_as_saved(notices: Notices) -> None:
    """What we wrote means what it says. Only a column of yes and no is likely to have been added since."""
    asked, notices.questions = notices.questions, []
    for question in asked:
        if any(answer.key[0] in ("only", "hidden-rows", "words") for answer in question.answers[:1]):
            notices.put(question)
        else:
            notices.note(str(question))


def _machine_rows(
    sides: Sides, routing: Routing, owners: Owners, timing: Timing, families: Sequence[Label], reading: Reading
) -> dict[str, SideRows]:
    readers: dict[str, Callable[[Table, Owners, Timing], SideRows]] = {
        "setups": partial(read_setups, labels=families),
        "downtime": partial(read_periods, what="downtime"),
        "overtime": partial(read_periods, what="overtime"),
        "shifts": partial(read_shifts, days=reading.text("shift-days"), adds_own=reading.text("own-shifts") == "add"),
        "transport": partial(read_transport, machines=list(map(str, routing.machine_labels))),
    }
    return {
        kind: [row for table in sides[kind] if len(table) for row in read(table, owners, timing)]
        for kind, read in readers.items()
        if sides[kind]
    }
