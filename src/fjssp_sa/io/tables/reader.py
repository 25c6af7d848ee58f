"""The stages put together: sheets → tables with known columns → typed rows → a shop."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Sheet, text_of
from fjssp_sa.io.tables.columns.header import Head
from fjssp_sa.io.tables.columns.kinds import FLOW, ORDERS, PARALLEL, SETUPS
from fjssp_sa.io.tables.columns.loading import load
from fjssp_sa.io.tables.columns.roles import settle_roles
from fjssp_sa.io.tables.columns.traits import claim_traits
from fjssp_sa.io.tables.layouts.found import Found
from fjssp_sa.io.tables.layouts.sides import find_sides, load_sides
from fjssp_sa.io.tables.layouts.step_times import with_times
from fjssp_sa.io.tables.layouts.wide import load_wide, melted, melted_grid
from fjssp_sa.io.tables.options import Reading
from fjssp_sa.io.tables.rows.floor.daily import read_machine_facts
from fjssp_sa.io.tables.rows.floor.today import Today, review_state
from fjssp_sa.io.tables.rows.resources.loads import read_loads
from fjssp_sa.io.tables.rows.resources.machines import Park
from fjssp_sa.io.tables.rows.resources.owners import Owners, lenient
from fjssp_sa.io.tables.rows.resources.staff import Staff
from fjssp_sa.io.tables.rows.resources.tools import Toolroom
from fjssp_sa.io.tables.rows.sides.captions import with_named_machines
from fjssp_sa.io.tables.rows.sides.settings import Settings, read_settings
from fjssp_sa.io.tables.rows.sides.shifts import read_shifts
from fjssp_sa.io.tables.rows.sides.side_tables import SideRows, read_periods, read_setups, read_transport
from fjssp_sa.io.tables.rows.sides.traits import Traits
from fjssp_sa.io.tables.rows.tidying import tidy, without_hidden
from fjssp_sa.io.tables.rows.work.doubts import review_parts
from fjssp_sa.io.tables.rows.work.operations import read_operations
from fjssp_sa.io.tables.rows.work.orders import joined
from fjssp_sa.io.tables.values.names import SEPARATOR
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.description import side_rows
from fjssp_sa.model.edits.conversion import on_clock
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label


def read_shop(
    sheets: Sequence[Sheet], found: Found, others: Sequence[Head], reading: Reading, notices: Notices
) -> Shop:
    header, literal = found.header, reading.layout is not None
    notices.extend(found.notices)
    side_notices = Notices()
    found_sides = find_sides(others, reading, side_notices, header)
    trait_roles = claim_traits(
        [header, *(side.header for side in found_sides if side.header.kind is ORDERS)],
        [side.header for side in found_sides if side.header.kind is SETUPS],
    )
    roles = settle_roles(header, notices)
    table = load_wide(header, roles, notices, literal=literal) if header.kind.is_wide else load(header, roles)
    for sheet in sheets:
        if sheet.hidden and sheet.name != reading.sheet:
            notices.doubt(f"left out: the hidden sheet {sheet.name}")
    notices.extend(side_notices)
    sides = load_sides(found_sides, notices)
    table, machines = tidy(table, notices, literal=literal), [column.title.text for column in table.others]
    if not len(table):
        raise InputError(f"{header.place}: there are no rows below the header")
    if found.times:
        times = load(found.times, settle_roles(found.times, notices))
        table = with_times(table, without_hidden(times, notices), notices)
    elif header.kind in (FLOW, PARALLEL):
        table = melted_grid(table, notices, is_flow=header.kind is FLOW)
    elif header.kind.is_wide:
        table = melted(table, notices, literal=literal)
    elif not literal:
        review_parts(table, roles, notices, has_orders=bool(sides["orders"]))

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
        table = joined(tidy(orders, notices), table, notices)
    traits = None
    if trait_roles:
        traits, table = Traits.of(table, filter(None, trait_roles), notices)
    saved = next((read_settings(side, notices) for side in sides["settings"]), Settings())
    settings = reading.settings.over(saved)
    # Bare numbers in a workbook that names its unit and time zero stay in those, and the shop is converted afterward.
    zone = settings.zone or saved.zone
    start = settings.zero(zone)
    timing = Timing(saved.unit or settings.unit, saved.zero(zone) or start, zone, reading.order_of_dates, notices)
    layout = "wide" if header.kind.is_wide else "table"
    operations = read_operations(table, park, staff, timing, layout=layout, literal=literal, machines=machines)
    routing, dates, given = operations.routing, operations.dates, operations.given
    if staff.sheets and not routing.n_operators:
        notices.doubt(f"left out: {staff.sheets[0].sheet.place()}, since no operation needs an operator")
    owners, families = _owners(routing, park, staff, toolroom), operations.families or routing.job_labels
    given |= settings.flags() | read_loads(operations.rows, sides["machines"], owners.machines, notices)
    given["unlimited"] = [machine for name in park.unlimited for machine in lenient(owners.machines)(name) if machine]
    if "tool" in table.columns:
        given |= toolroom.read(operations.rows, park.pools | staff.people.pools)
    if toolroom.counts and not toolroom.needed and sides["tools"]:
        notices.doubt(f"left out: {sides['tools'][0].sheet.place()}, since no operation needs a tool")
    for side in sides["machines"]:
        for keyword, facts in read_machine_facts(side, owners, families).items():
            given[keyword] = facts | cast("dict[str, object]", given.get(keyword, {}))
    sides["setups"] = with_named_machines(
        sides["setups"], [*map(str, routing.machine_labels), *park.known, *park.pools], notices
    )
    if traits:
        current = cast("dict[str, object]", given.get("current_family", {})).values()
        given["setups"] = traits.setups(zip(trait_roles, sides.pop("setups"), strict=True), current, owners, timing)
    given |= _machine_rows(sides, routing, owners, timing, families)
    today = Today(operations.bookings, operations.rows.open_work(), timing)
    today.read(sides, routing, operations.details, owners)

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
    shop = replace(
        Shop.assemble(routing, given | {"unit": clock.unit, "start": clock.start}), details=operations.details
    )
    review_state(shop, notices)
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
    rows = _machine_rows(sides, shop.listed, owners, timing, families)
    today.read(sides, shop.listed, shop.details, owners)
    present, clock = side_rows(shop.arguments()), timing.clock()
    timing.tell(clock)
    given: dict[str, object] = present | {kind: [*present.get(kind, ()), *added] for kind, added in rows.items()}
    shop = shop.reassembled(shop.listed, given | flags | {"unit": clock.unit, "start": clock.start})
    return today.applied(shop, given, clock).rescaled(1)


def _owners(routing: Routing, park: Park, staff: Staff, toolroom: Toolroom) -> Owners:
    people = list(map(str, routing.operator_labels))
    return Owners(park.resolver(routing.machine_labels), staff.people.resolver(people), people, toolroom.resolve)


def _machine_rows(
    sides: Mapping[str, list[Table]],
    routing: Routing,
    owners: Owners,
    timing: Timing,
    families: Sequence[Label],
) -> dict[str, SideRows]:
    readers: dict[str, Callable[[Table, Owners, Timing], SideRows]] = {
        "setups": partial(read_setups, labels=families),
        "downtime": partial(read_periods, what="downtime"),
        "overtime": partial(read_periods, what="overtime"),
        "shifts": read_shifts,
        "transport": partial(read_transport, machines=list(map(str, routing.machine_labels))),
    }
    return {
        kind: [row for table in sides[kind] if len(table) for row in read(table, owners, timing)]
        for kind, read in readers.items()
        if sides[kind]
    }
