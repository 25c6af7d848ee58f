"""The stages put together: sheets → tables with known columns → typed rows → a shop."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import cast

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Sheet, text_of
from fjssp_sa.io.tables.columns.answered import load_table
from fjssp_sa.io.tables.columns.header import Header, Top
from fjssp_sa.io.tables.columns.joins import ask_about_centers, claim_join
from fjssp_sa.io.tables.columns.kinds import (
    FLOW,
    JOB_PREDECESSOR,
    MACHINES,
    MATERIAL_TABLES,
    ORDERS,
    PARALLEL,
    SETUPS,
    SIDES,
)
from fjssp_sa.io.tables.columns.materials import claim_routings
from fjssp_sa.io.tables.columns.roles import settle_roles
from fjssp_sa.io.tables.columns.traits import claim_traits
from fjssp_sa.io.tables.layouts.found import Found
from fjssp_sa.io.tables.layouts.sides import find_sides, load_sides
from fjssp_sa.io.tables.layouts.step_times import with_times
from fjssp_sa.io.tables.layouts.wide import load_wide, melted, melted_grid
from fjssp_sa.io.tables.options import Reading
from fjssp_sa.io.tables.rows.floor.daily import RouteFinder, closed_orders, read_machine_facts
from fjssp_sa.io.tables.rows.floor.today import Today
from fjssp_sa.io.tables.rows.materials.bills import Work
from fjssp_sa.io.tables.rows.materials.supplies import read_material_tables
from fjssp_sa.io.tables.rows.resources.loads import read_loads, read_volumes
from fjssp_sa.io.tables.rows.resources.machines import Park
from fjssp_sa.io.tables.rows.resources.owners import Owners, lenient
from fjssp_sa.io.tables.rows.resources.staff import Staff
from fjssp_sa.io.tables.rows.resources.tools import Toolroom
from fjssp_sa.io.tables.rows.sides.captions import with_named_machines
from fjssp_sa.io.tables.rows.sides.review import review_families, review_own_shifts, review_state
from fjssp_sa.io.tables.rows.sides.settings import LAST_BOOKING, Settings, read_settings
from fjssp_sa.io.tables.rows.sides.shifts import read_shifts
from fjssp_sa.io.tables.rows.sides.side_tables import SideRows, read_periods, read_setups, read_transport
from fjssp_sa.io.tables.rows.sides.traits import Traits
from fjssp_sa.io.tables.rows.tidying import tidy, without_hidden
from fjssp_sa.io.tables.rows.work.computed import with_formula, with_precedences
from fjssp_sa.io.tables.rows.work.doubts import with_steps
from fjssp_sa.io.tables.rows.work.operations import read_operations
from fjssp_sa.io.tables.rows.work.orders import joined
from fjssp_sa.io.tables.values.names import SEPARATOR
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.description import side_rows
from fjssp_sa.model.details import Details
from fjssp_sa.model.edits.conversion import on_clock
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import sheet_answer
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.routes import Routes
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label


def read_shop(sheets: Sequence[Sheet], found: Found, others: Sequence[Top], reading: Reading, notices: Notices) -> Shop:
    header, literal = found.header, reading.layout is not None
    notices.extend(found.notices)
    if found.unsure:
        notices.put(found.unsure)
    side_notices = Notices()
    found_sides = find_sides(others, reading, side_notices, header, [sheet for sheet in sheets if sheet.hidden])
    order_headers = [side.header for side in found_sides if side.header.kind is ORDERS]
    claim_routings(header, order_headers, side_notices)
    trait_roles = claim_traits(
        [header, *order_headers], [side.header for side in found_sides if side.header.kind is SETUPS]
    )
    for orders_header in order_headers:
        claim_join(header, orders_header, side_notices)
    for machines_header in (side.header for side in found_sides if side.header.kind is MACHINES):
        ask_about_centers(header, machines_header, side_notices)
    try:
        if header.kind.is_wide:
            table = load_wide(header, settle_roles(header, notices), notices, literal=literal)
        else:
            table = load_table(header, notices)
    finally:
        notices.extend(side_notices)
    sides = load_sides(found_sides, notices)
    table, machines = tidy(table, notices, literal=literal), [column.title.text for column in table.others]
    if not len(table):
        raise InputError(f"{header.place}: there are no rows below the header")
    if found.times:
        times = load_table(found.times, notices)
        table = with_times(table, without_hidden(times, notices), notices)
    elif header.kind in (FLOW, PARALLEL):
        table = melted_grid(table, notices, is_flow=header.kind is FLOW)
    elif header.kind.is_wide:
        table = melted(table, notices, literal=literal)
    elif not literal or reading.text("rows"):
        table = with_steps(table, reading.text("rows"), notices, has_orders=bool(sides["orders"]))

    park, staff, toolroom = Park(notices), Staff(notices), Toolroom(notices)
    for side in sides["tools"]:
        toolroom.add_counts(side)
    for side in sides["operators"]:
        staff.add_sheet(side)
    for side in sides["machines"]:
        park.add_sheet(side)
    for orders in sides["orders"]:
        if "machine" in table.columns:
            park.known.update(
                name
                for cell in table.columns["machine"].cells
                for name in SEPARATOR.split(text_of(cell))
                if len(SEPARATOR.split(text_of(cell))) == 1
            )
        table = joined(
            tidy(orders, notices), table, notices, plans_all=reading.text("jobs-without-order") != "leave out"
        )
        if not len(table):
            raise InputError(f"{orders.place()}: none of these orders has operations")
    for precedences in sides["precedences"]:
        table = with_precedences(table, precedences)
    traits = None
    if trait_roles:
        traits, table = Traits.of(table, chain.from_iterable(trait_roles), notices)
    saved = next((read_settings(side, notices) for side in sides["settings"]), Settings())
    settings = reading.settings.over(saved)
    # Bare numbers in a workbook that names its unit and time zero stay in those, and the shop is converted afterward.
    zone = settings.zone or saved.zone
    start = settings.zero(zone)
    timing = Timing(saved.unit or settings.unit, saved.zero(zone) or start, zone, reading.order_of_dates, notices)
    if formula := reading.choices.formula:
        table = with_formula(table, formula, timing.unit, notices)
    if not table.columns.keys() & {"duration", "piece"}:  # the machines' rates give them
        table = table.with_columns(piece=table.counting(np.zeros(len(table), np.int32), first=""))
    layout = "wide" if header.kind.is_wide else "table"
    closed = closed_orders(sides) if table.columns.keys() & {"predecessor", JOB_PREDECESSOR, "parent order"} else ()
    operations = read_operations(
        table, park, staff, timing, layout=layout, literal=literal, machines=machines, closed=closed
    )
    routing, dates, given = operations.routing, operations.dates, operations.given
    if staff.sheets and not routing.n_operators:
        _ask_about_unused(staff.sheets[0], "no operation needs an operator", notices)
    owners, families = _owners(routing, park, staff, toolroom), operations.families or routing.job_labels
    unread = [
        title for column, title in enumerate(header.titles) if column not in header.ranks or "volume" in title.meanings
    ]
    given |= settings.flags() | read_loads(operations.rows, sides["machines"], owners.machines, unread, notices)
    given |= read_volumes(operations.rows, sides["machines"], owners.machines, notices)
    given["unlimited"] = [machine for name in park.unlimited for machine in lenient(owners.machines)(name) if machine]
    if "tool" in table.columns:
        given |= toolroom.read(operations.rows, park.pools | staff.people.pools)
    if toolroom.counts and not toolroom.needed and sides["tools"]:
        _ask_about_unused(sides["tools"][0], "no operation needs a tool", notices)
    for side in sides["machines"]:
        for keyword, facts in read_machine_facts(side, owners, families).items():
            given[keyword] = facts | cast("dict[str, object]", given.get(keyword, {}))
    sides["setups"] = with_named_machines(
        sides["setups"], [*map(str, routing.machine_labels), *park.known, *park.pools], notices
    )
    if traits:
        current = cast("dict[str, object]", given.get("current_family", {})).values()
        given["setups"] = traits.setups(zip(trait_roles, sides.pop("setups"), strict=True), current, owners, timing)
    given |= _machine_rows(sides, routing, owners, timing, families, reading)
    today = Today(operations.bookings, operations.rows.open_work(), timing)
    routes = Routes.parse(routing, Clock(), given)
    today.read(sides, RouteFinder(routing, operations.details, routes), owners)
    if settings.start == LAST_BOOKING:
        timing.start = start = today.last_booking()

    if any(map(sides.get, MATERIAL_TABLES)):
        given |= read_material_tables(
            sides, _work(routing, operations.details, routes, operations.rows.parts()), timing, {}
        )

    releases = [
        *([dates["release"]] if "release" in dates else []),
        *(moments for _, moments in operations.step_releases),
    ]
    first_release = min(filter(None, (moments.earliest_date() for moments in releases)), default=None)
    clock = timing.clock(first_release)
    wanted = Clock(settings.unit or clock.unit, start or clock.start)
    timing.tell(wanted, first_release)
    given |= {role: moments.on(clock, are_due=role != "release") for role, moments in dates.items()}
    given["step_release"] = {
        routing.step(op): moment
        for ops, moments in operations.step_releases
        for op, moment in zip(ops.tolist(), moments.values(), strict=True)
    }
    centers = {machine: center for center, members in reversed(park.pools.items()) for machine in members}
    shop = replace(
        Shop.assemble(routing, given | {"unit": clock.unit, "start": clock.start}),
        details=replace(operations.details, centers=centers),
    )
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
    toolroom = Toolroom(notices, map(str, shop.tools.labels))
    owners, today = _owners(shop.listed, Park(notices), Staff(notices), toolroom), Today({}, (), timing)
    sides["setups"] = with_named_machines(sides["setups"], map(str, shop.listed.machine_labels), notices)
    rows = _machine_rows(sides, shop.listed, owners, timing, families, reading)
    today.read(sides, RouteFinder(shop.listed, shop.details, shop.routes), owners)
    if settings.start == LAST_BOOKING:
        timing.start = today.last_booking()
        shop = on_clock(shop, timing.clock())
    present = side_rows(shop.arguments())
    given: dict[str, object] = present | {kind: [*present.get(kind, ()), *added] for kind, added in rows.items()}
    if any(map(sides.get, MATERIAL_TABLES)):
        parts = shop.details.known.get("part", np.full(shop.listed.n_operations, None))[
            shop.listed.first_operation[:-1]
        ]
        given |= read_material_tables(
            sides, _work(shop.listed, shop.details, shop.routes, parts.tolist()), timing, shop.arguments()
        )
    timing.tell(clock := timing.clock())
    shop = shop.reassembled(shop.listed, given | flags | {"unit": clock.unit, "start": clock.start})
    if "shifts" in rows:
        review_own_shifts(shop, notices)
    if "setups" in rows:
        review_families(shop, cast("SideRows", given["setups"]), notices)
    return today.applied(shop, given, clock).rescaled(1)


def _work(routing: Routing, details: Details, routes: Routes, parts: Sequence[object]) -> Work:
    return Work(routing, details, routes.own_labels(routing), routes.first_steps(routing), parts)


def _ask_about_unused(table: Table, why: str, notices: Notices) -> None:
    if len(table):
        text = f"it was left out, since {why}; name them in a column of the operations"
        notices.ask(table.sheet.place(), text, sheet_answer(table.sheet.name, "ignore"))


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


def _owners(routing: Routing, park: Park, staff: Staff, toolroom: Toolroom) -> Owners:
    people = list(map(str, routing.operator_labels))
    return Owners(park.resolver(routing.machine_labels), staff.people.resolver(people), people, toolroom.resolve)


def _machine_rows(
    sides: Mapping[str, list[Table]],
    routing: Routing,
    owners: Owners,
    timing: Timing,
    families: Sequence[Label],
    reading: Reading,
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
