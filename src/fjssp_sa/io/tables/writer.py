"""An instance as the sheets that the reader gives back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.rows.side_tables import Settings
from fjssp_sa.io.tables.values.names import alike, guarded, look_alikes
from fjssp_sa.model.constraints.arguments import ROW_FIELDS, side_rows
from fjssp_sa.model.labels import Label
from fjssp_sa.model.routing import Routing, runs
from fjssp_sa.model.shop import Shop

Sheets = dict[str, list[Sequence[object]]]


def instance_sheets(shop: Shop) -> Sheets:
    """The long layout, and a sheet for each other table that the shop needs."""
    routing, constraints, unit = shop.listed, shop.arguments(), shop.clock.unit
    families = [name for job in constraints.get("family", ()) for name in job]
    _check_names(routing, constraints.get("family", ()))
    dates, has_sequence = shop.orders.columns(), not _shows_its_order(routing)

    def titled(*names: str) -> list[str]:
        return [f"{name} ({unit})" if unit and name in ("duration", "release", "due") else name for name in names]

    def shown(name: Label | None) -> Label | None:
        return guarded(name) if isinstance(name, str) else name

    rows: list[Sequence[object]] = [
        titled(
            "job",
            "operation",
            "machine",
            "duration",
            *dates,
            *["family"] * bool(families),
            *["sequence"] * has_sequence,
        )
    ]
    jobs, machines = list(map(shown, routing.job_labels)), {name: shown(name) for name in routing.machine_labels}
    for op, (job, name, options) in enumerate(
        zip(routing.job.tolist(), map(shown, routing.operation_labels), routing.options(), strict=True)
    ):
        extra: list[object] = [column[job] for column in dates.values()]
        extra += [*map(shown, families[op : op + 1]), *[op - int(routing.first_operation[job]) + 1] * has_sequence]
        rows += [(jobs[job], name, machines[machine], duration, *extra) for machine, duration in options.items()]

    sheets = {"operations": rows}
    used = {None, *(routing.machine_labels[machine] for machine in np.unique(routing.machine))}  # only those have rows
    for key, table in side_rows(constraints).items():
        header = (
            titled(*ROW_FIELDS[key])
            if key != "downtime" or not unit
            else ["machine", f"start ({unit})", f"end ({unit})"]
        )
        sheets[key] = [header, *(row for row in table if row[0] in used)]
    settings = [(key, value) for key, value in constraints.items() if key in Settings._fields]
    if settings:
        sheets["settings"] = [
            ("setting", "value"),
            *((key, "yes" if value is True else value) for key, value in settings),
        ]
    return sheets


def _shows_its_order(routing: Routing) -> bool:
    """Whether each job's labels are rising whole numbers, or plain names."""
    labels = list(map(str, routing.operation_labels))
    if not any(character.isdigit() for label in set(labels) for character in label):
        return True
    if not all(label.isascii() and label.isdigit() and len(label) < 16 for label in set(labels)):
        return False
    return bool((np.diff(np.array(labels, np.int64)) > 0)[np.diff(routing.job) == 0].all())


def _check_names(routing: Routing, families: Iterable[Sequence[Label | None]]) -> None:
    """Refuse to write a table that reading would question, or change."""
    steps = {
        routing.operation_labels[run]: job
        for job, run in zip(routing.job_labels, runs(routing.first_operation), strict=True)
    }
    groups: list[tuple[str, Iterable[Label | None]]] = [
        ("jobs", routing.job_labels),
        ("machines", routing.machine_labels),
    ]
    groups += [("families", {name for job in families for name in job} - {None})]
    groups += [(f"operations of job {job},", names) for names, job in steps.items()]
    for kind, labels in groups:
        names = list(map(str, labels))
        for index, first in enumerate(look_alikes(names) or ()):
            if first != index:
                raise InputError(alike(kind, names[first], names[index], "write JSON instead"))
    for job, own in zip(routing.job_labels, families, strict=False):
        if None in own and len(set(own)) == 2:
            raise InputError(f"a table would give one family to all operations of job {job}; write JSON instead")
