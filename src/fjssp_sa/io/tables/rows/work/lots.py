"""What rows say about how lots are run: split into parts, set up by a setter, or tended beside others."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from fjssp_sa.io.tables.rows.work.batches import count_of
from fjssp_sa.io.tables.rows.work.durations import Durations
from fjssp_sa.io.tables.rows.work.step_facts import StepRows
from fjssp_sa.io.tables.values.shares import Shares
from fjssp_sa.io.tables.values.table import Table, picked
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import role_answer
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.values.labels import Step
from fjssp_sa.model.values.ticks import Exact

T = TypeVar("T")


def read_lots(
    rows: StepRows, durations: Durations, setters: Sequence[str | None], notices: Notices
) -> dict[str, object]:
    """As keywords of `Instance`. The setters are by option, if there are any."""
    routing, given = rows.routing, _splits(rows)
    shares = picked(_attendances(rows.table), rows.of_option) if "attendance" in rows.table.columns else []
    if any(share not in (None, 1) for share in shares) and (routing.operator < 0).all():
        title = rows.table.columns["attendance"].title.text
        text = "there are shares of attendance, and no operation has an operator; name those in a column Operator"
        notices.ask(rows.table.place(), text, role_answer(title, "ignore"))
    own_setups: list[Exact | None] = [None] * routing.n_options
    needs_setup = np.zeros(routing.n_options, bool)
    needs_setup[[option for option, name in enumerate(setters) if name]] = True
    needs_setup[[option for option, share in enumerate(shares) if share == 0]] = True
    may_split = np.array([routing.step(op) in given.get("max_splits", ()) for op in range(routing.n_operations)])
    for times, options in ((durations.setup, needs_setup), (durations.per_part, may_split[routing.operation])):
        if times is not None and (options := options & (times.numerators > 0)).any():
            least = map(
                min, times.take(np.flatnonzero(options)).exact(), durations.total.take(np.flatnonzero(options)).exact()
            )
            for option, time in zip(np.flatnonzero(options).tolist(), least, strict=True):
                own_setups[option] = time
    by_option = {"own_setup": own_setups, "setter": setters, "attendance": shares}
    return given | {keyword: _by_step(routing, values) for keyword, values in by_option.items()}


def _by_step(routing: Routing, values: Sequence[T | None]) -> dict[Step, list[T | None]]:
    ops = np.unique(routing.operation[[option for option, value in enumerate(values) if value is not None]])
    return {routing.step(op): list(values[routing.options_of(op)]) for op in ops.tolist()}


def _splits(rows: StepRows) -> dict[str, dict[Step, int]]:
    table = rows.table
    if "max splits" not in table.columns:
        return {}
    notation = table.notation("quantity", "min split")

    def counts(role: str, what: str) -> dict[Step, Exact]:
        return rows.by_step(table.values(role, lambda cell: count_of(notation, cell) or None), what)

    most = {step: int(count) for step, count in counts("max splits", "numbers of splits").items() if count >= 2}
    pieces, least = (
        counts(*pair) if most else {} for pair in (("quantity", "quantities"), ("min split", "least splits"))
    )
    for op in (op for op in range(rows.routing.n_operations) if rows.routing.step(op) in most):
        if type(pieces.get(rows.routing.step(op))) is not int:
            cause = f"{rows.routing.name(op)} may be split, which needs a quantity in whole pieces; give it one"
            raise table.error(rows.steps.first_row[op], cause)
    return {
        "max_splits": most,
        "pieces": {step: int(pieces[step]) for step in most},
        "min_pieces": {step: math.ceil(least[step]) for step in most if step in least},
    }


def _attendances(table: Table) -> Sequence[Exact | None]:
    """By row."""
    shares = Shares.of(column := table.columns["attendance"], table.notation("attendance"), "the attendance")
    for code in shares.above(1):
        raise column.error(code, "an attendance cannot be more than 100%; for a crew, use a trade under Tool")
    return column.by_row(shares.values)
