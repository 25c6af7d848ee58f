"""What a work center does to the time of its work: its rate, efficiency, batch size, setup and cleanup."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from fjssp_sa.io.tables.rows.resources.machines import Park
from fjssp_sa.io.tables.rows.resources.owners import lenient
from fjssp_sa.io.tables.rows.work.batches import batch_sizes
from fjssp_sa.io.tables.values.amounts import Amounts
from fjssp_sa.io.tables.values.numbers import Rationals
from fjssp_sa.io.tables.values.shares import Shares
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.io.tables.words.titles import is_all_in
from fjssp_sa.model.questions import role_answer
from fjssp_sa.model.values.ticks import Exact

Rates = dict[str, Rationals]  # by role, where 0 stands for a blank. Under "efficiency" is its inverse
_FASTEST = 3  # as a factor. An efficiency above it is a percentage


def rates_by_machine(park: Park, machines: Sequence[str], work: Table, timing: Timing) -> Rates:
    """From the sheets of machines. `work` is the table of operations."""
    found: dict[str, dict[str | None, Exact]] = {}
    for table in park.sheets:
        if not (rates := _by_row(table, work, timing)):
            continue
        resolve = lenient(park.resolver(machines))
        named = [table.columns[role] for role in ("machine", "center") if role in table.columns]
        names = named[0].mixed(named[-1], named[0].blank)
        owners = names.by_row(names.read(lambda cell: [] if cell == "" else resolve(cell)))  # noqa: B023
        for role, values in rates.items():
            for row, value in enumerate(values.exact()):
                for machine in owners[row] if value else ():
                    if found.setdefault(role, {}).setdefault(machine, value) != value:
                        raise table.error(row, f"{machine or 'every machine'} has two values of {role}; keep one")
    return {
        role: Rationals.of([values.get(machine, values.get(None, 0)) for machine in machines])
        for role, values in found.items()
    }


def _by_row(table: Table, work: Table, timing: Timing) -> Rates:
    rates = {} if (sizes := batch_sizes(table, work, timing.notices)) is None else {"batch": sizes}
    roles = [role for role in ("piece", "efficiency", "setup", "cleanup") if role in table.columns]
    time = work.columns.get("piece") or work.columns["duration"]
    if "piece" in roles and not time.blank.any():
        column = table.columns[roles.pop(0)]
        text = f"{column.name} is not used, since each operation has a time of its own; give an efficiency instead"
        timing.notices.ask(table.place(), text, role_answer(column.title.text, "ignore", "", table.sheet.name))
    if is_all_in(time.title):
        for role in roles:
            timing.notices.note(f"left out: {table.columns[role].name}, since {time.name} should have it in it")
        return rates
    notation = table.notation(*roles)
    if "piece" in roles:
        timing.adopt(Amounts.of(table, "piece", notation))
    for role in roles:
        rates[role] = slowness(table) if role == "efficiency" else timing.lengths(Amounts.of(table, role, notation))
    notation.report(timing.notices)
    return rates


def slowness(table: Table) -> Rationals:
    """By row, 2 for an efficiency of 50%, 50 or 0.5. A blank is 0."""
    column = table.columns["efficiency"]
    shares, bare = Shares.of(column, table.notation("efficiency"), "the efficiency", largest=_FASTEST)
    if 0 in shares:
        raise column.error(shares.index(Fraction(0)), "the efficiency is zero; correct it, or leave it blank")
    if bare and min(bare.values()) <= _FASTEST < max(bare.values()):
        cause = f"{column.name} mixes percentages and factors; write them all alike"
        raise column.error(min(bare, key=bare.__getitem__), cause)
    return Rationals.of([1 / share if share else 0 for share in shares]).take(column.codes)
