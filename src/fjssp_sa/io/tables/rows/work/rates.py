"""What a work center does to the time of its work: its rate, efficiency, batch size, setup and cleanup."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Cell, Suffixed, text_of
from fjssp_sa.io.tables.rows.resources.machines import Park
from fjssp_sa.io.tables.rows.resources.owners import lenient
from fjssp_sa.io.tables.rows.work.batches import batch_sizes
from fjssp_sa.io.tables.values.amounts import Amounts
from fjssp_sa.io.tables.values.numbers import BLANKS, Rationals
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
    column, notation = table.columns["efficiency"], table.notation("efficiency")

    def parse(cell: Cell) -> tuple[Fraction, bool]:
        """The number, and whether it is known to be a factor."""
        if cell in BLANKS:
            return Fraction(0), True
        has_sign = isinstance(cell, str) and cell.endswith("%")
        number = Fraction(notation.number(text_of(cell).rstrip("% ") if has_sign else cell, "the efficiency"))
        if not number:
            raise InputError("the efficiency is zero; correct it, or leave it blank")
        return number / 100 if has_sign else number, has_sign or (isinstance(cell, Suffixed) and "%" in cell.suffix)

    read = column.read(parse)
    bare = [number for number, is_factor in read if not is_factor]
    whole = 100 if max(bare, default=0) > _FASTEST else 1
    if whole == 100 and min(bare) <= _FASTEST:
        cause = f"{column.name} mixes percentages and factors; write them all alike"
        raise column.error(read.index((min(bare), False)), cause)
    inverses = [(1 if is_factor else whole) / number if number else 0 for number, is_factor in read]
    return Rationals.of(inverses).take(column.codes)
