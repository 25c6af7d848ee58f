"""How long each option takes: its setup, its run time for the whole quantity, and its cleanup.

Of several columns of units, each serves the time before it. A length of time under "Fixed time" is a setup. Odoo's
"Manual Duration" is for one cycle. A total, or an "Expected Duration", has its batches, efficiency and setup in it
already, and stays as it is.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.rows.resources.machines import Park
from fjssp_sa.io.tables.rows.work.batches import batch_sizes, batches_for, count_of
from fjssp_sa.io.tables.rows.work.jobs import Jobs
from fjssp_sa.io.tables.rows.work.options import Offered
from fjssp_sa.io.tables.rows.work.rates import Rates, rates_by_machine, slowness
from fjssp_sa.io.tables.values.amounts import Amounts
from fjssp_sa.io.tables.values.answers import answer_of
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation, Rationals
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import is_all_in
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import role_answer
from fjssp_sa.model.values.ticks import Flags, Floats


class Durations(NamedTuple):
    """By option."""

    total: Rationals
    setup: Rationals | None  # the part that sets the machine up for the lot
    per_part: Rationals | None  # and where lots may be split, all that each part takes whatever its size

    def take(self, options: NDArray[np.integer]) -> Durations:
        return Durations(self.total.take(options), *(times and times.take(options) for times in self[1:]))

    @property
    def setup_share(self) -> Floats | None:
        return None if self.setup is None else self.setup.floats / self.total.floats.clip(min=1e-300)


def durations_of(
    table: Table, jobs: Jobs, options: Offered, park: Park, timing: Timing, notation: Notation
) -> Durations:
    amounts = _amounts(table, timing, notation)
    by_machine = rates_by_machine(park, options.names, table, timing)
    rates = {role: values.take(options.machine) for role, values in by_machine.items()}
    rows = options.row if rates else np.arange(len(table))  # without rates, a row's options all take as long
    rates |= _own_rates(table, timing.notices, rows, rates)

    times = {part: timing.lengths(given).take(rows) for part, given in amounts.items()}
    per_piece = {part: given.where(lambda measure: measure and measure.pieces)[rows] for part, given in amounts.items()}
    if "base" in table.columns and "quantity" in table.columns:
        per_piece["run"] = amounts["run"].where(bool)[rows]
    has_own = amounts["run"].where(bool)[rows]
    is_rated = ~has_own & (rates["piece"].numerators > 0) if "piece" in rates else np.zeros(len(rows), bool)
    _review_missing(table, amounts, rows[~has_own & ~is_rated], timing.notices)
    if is_rated.any():
        times["run"], per_piece["run"] = times["run"].where(has_own, rates["piece"]), per_piece["run"] | is_rated
    batched = rates["batch"].numerators > 0 if "batch" in rates else np.zeros(len(rows), bool)
    varies = np.ones(len(rows), bool)
    if fixed := table.columns.get("fixed"):
        varies = ~np.array(fixed.read(partial(answer_of, what=fixed.name)), bool)[fixed.codes][rows]
        per_piece["run"], batched = per_piece["run"] & varies, batched & varies
    counted = np.zeros(len(table), bool)
    counted[rows[reduce(np.logical_or, per_piece.values(), batched)]] = True
    _review_quantity(table, amounts["run"], counted, timing.notices)
    if counted.any():
        pieces = _pieces(table, jobs, counted, timing.notices, notation).take(rows)
        factors = {part: pieces.where(flags, 1) for part, flags in per_piece.items()}
        if batched.any():
            factors["run"] = batches_for(pieces, rates["batch"]).where(batched, factors["run"])
        times = {part: time.times(factors[part]) for part, time in times.items()}
    if slow := rates.get("efficiency"):
        times["run"] = times["run"].times(slow.where(slow.numerators > 0, 1))
    for part in sorted(rates.keys() & {"setup", "cleanup"}):  # the operation's own time replaces the work center's
        times[part] = times[part].where(amounts[part].where(bool)[rows], rates[part]) if part in times else rates[part]
    if len(times) > 1 or counted.any() or rates:
        factor = " × batches" if batched.any() else (" × quantity" if counted.any() else "")
        timing.notices.note(f"an operation takes {_formula(amounts, rates, factor)}")

    total = timing.settled(reduce(Rationals.plus, times.values()), "some duration")
    per_part = None
    if "max splits" in table.columns:
        varying = per_piece | {"run": varies}
        whole = (time.where(~varying.get(part, ~np.ones_like(varies)), 0) for part, time in times.items())
        per_part = reduce(Rationals.plus, whole).settled()
    durations = Durations(total, times["setup"].settled() if "setup" in times else None, per_part)
    return durations if by_machine else durations.take(options.row)


def _amounts(table: Table, timing: Timing, notation: Notation) -> dict[str, Amounts]:
    """Of the parts of an operation that the table has: the run, the setup and the cleanup."""
    roles = {"run": "piece" if "piece" in table.columns else "duration", "setup": "setup", "cleanup": "cleanup"}
    amounts = {part: Amounts.of(table, role, notation) for part, role in roles.items() if role in table.columns}
    timing.adopt(amounts["run"])
    return amounts


def _review_missing(table: Table, amounts: Mapping[str, Amounts], rows: NDArray[np.integer], notices: Notices) -> None:
    """These rows have no run time, and nor have their machines."""
    missing = np.isin(np.arange(len(table)), rows)
    table.refuse(
        missing & ~amounts.get("setup", amounts["run"]).where(bool),
        "the duration is missing; fill it in, or delete the row",
    )
    if missing.any():
        notices.note(f"{table.place(missing)}: there is a setup time and no run time, which was taken to be zero")


def _own_rates(table: Table, notices: Notices, rows: NDArray[np.integer], others: Rates) -> Rates:
    """Those that the operations' rows give. Where they are blank, the others hold."""
    own = {
        "batch": batch_sizes(table, table, notices),
        "efficiency": slowness(table) if "efficiency" in table.columns else None,
    }
    rates = {role: values.take(rows) for role, values in own.items() if values is not None}
    return {role: values.where(values.numerators > 0, others.get(role, 0)) for role, values in rates.items()}


def _review_quantity(table: Table, run: Amounts, counted: Flags, notices: Notices) -> None:
    if "quantity" not in table.columns or counted.all():
        return
    quantity, time = table.columns["quantity"], run.column
    is_settled = time.title.is_chosen or is_all_in(time.title) or time.title.has_word(vocabulary.LOTS)
    # "Duration" and "Hours" are of a whole operation, but no routing can know how many pieces an order has.
    is_settled |= time.title.meanings.get("duration", (1,))[0] in (0, 1000) and time.sheet is quantity.sheet
    if counted.any() or is_settled or set(map(text_of, quantity.cells)) <= {"", "0", "1"}:
        where = f" in {table.place(~counted)}" if counted.any() else ""
        notices.note(f"left out: {quantity.name}{where}, since the time is not per piece")
    elif "row" in table.columns and not time.title.meanings:  # a column per machine
        text = (
            f"the times could be for one piece of {quantity.name}, or for all; if for one, put (min/pc) in the titles"
        )
        notices.ask(table.place(), text, role_answer(quantity.title.text, "ignore", "they are for all"))
    else:
        answers = (role_answer(time.title.text, *pair) for pair in (("piece", "for one"), ("duration", "for all")))
        text = f"{time.name} could be the time for one piece of {quantity.name}, or for all"
        notices.ask(table.place(), text, *answers, samples=time.cells)


def _formula(amounts: Mapping[str, Amounts], rates: Rates, factor: str) -> str:
    names = {part: f"the work center's {part}" for part in rates} | {
        part: given.column.name for part, given in amounts.items()
    }
    if "piece" in rates:
        own = [] if amounts["run"].column.blank.all() else [names["run"]]
        names["run"] = " or ".join([*own, "the machine's time per piece"])
    elif factor == " × quantity" and amounts["run"].where(lambda measure: measure and measure.is_rate).any():
        names["run"], factor = f"quantity / {names['run']}", ""
    names["run"] += factor + (" / efficiency" if "efficiency" in rates else "")
    return " + ".join(names[part] for part in ("setup", "run", "cleanup") if part in names)


def _pieces(table: Table, jobs: Jobs, needed: Flags, notices: Notices, notation: Notation) -> Rationals:
    """By row, in multiples of the base quantity."""
    if "quantity" not in table.columns:
        notices.note("times are per piece and there is no quantity, so each job is one piece")
        return Rationals(np.ones(len(table), np.int64))
    column = table.columns["quantity"]
    values = Rationals.of(column.read(partial(count_of, notation)))
    for row in np.flatnonzero(needed & column.where(BLANKS.__contains__))[:1]:
        raise column.error(
            int(column.codes[row]), f"the quantity of job {jobs.labels[jobs.of_row[row]]} is missing; fill it in"
        )
    pieces = values.take(column.codes)
    if base := table.columns.get("base"):
        shares = [1 / Fraction(size or 1) for size in base.read(partial(count_of, notation))]
        pieces = pieces.times(Rationals.of(shares).take(base.codes))
    return pieces
