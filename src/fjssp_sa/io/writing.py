"""Writing instances and schedules, in the format that a path's suffix names."""

from __future__ import annotations

from pathlib import Path
from typing import Literal, cast

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.result import Result
from fjssp_sa.api.schedule import Schedule
from fjssp_sa.checks import one_of
from fjssp_sa.errors import InputError, listing, located
from fjssp_sa.io.documents.instances import instance_document
from fjssp_sa.io.documents.schedules import schedule_document, schedule_facts
from fjssp_sa.io.documents.syntax import dump_json
from fjssp_sa.io.files import File, PathLike, as_path, check_writable, is_stream, name_of, save
from fjssp_sa.io.saved import flat_columns
from fjssp_sa.io.tables.cells.delimited import check_fits_csv, csv_bytes
from fjssp_sa.io.tables.cells.xlsx_writer import check_fits_workbook, workbook_bytes
from fjssp_sa.io.tables.writing.instances import instance_sheets
from fjssp_sa.io.tables.writing.plan_sheets import plan_sheets
from fjssp_sa.io.text.formats import write_fjs
from fjssp_sa.model.plan.records import as_rows
from fjssp_sa.model.values.clock import Period

SCHEDULE_SUFFIXES = (".json", ".csv", ".xlsx")
INSTANCE_SUFFIXES = (*SCHEDULE_SUFFIXES, ".fjs", ".txt")


def write(
    item: Instance | Schedule | Result,
    path: File,
    *,
    format: Literal["json", "csv", "xlsx", "fjs"] | None = None,
    period: Period | None = None,
) -> None:
    """Save an instance, a schedule or a result as .json, .csv or .xlsx, or an instance as .fjs.

    A file is replaced only once the new content is complete. A file object is written to, and left open.

    Parameters
    ----------
    format
        "json", "csv", "xlsx" or "fjs". By default the suffix decides, and a file object that has none gets JSON.
    period
        A day, or a pair of times or dates. It limits a workbook's dispatch lists to the work in it.
    """
    target = name_of(path)
    if not isinstance(item, Instance | Schedule | Result):
        raise InputError(f"only an Instance, a Schedule or a Result can be written, not {type(item).__name__}")
    with located(target):
        if isinstance(item, Instance):
            save(path, _instance_bytes(item, _chosen_suffix(path, format, INSTANCE_SUFFIXES)))
        else:
            save(path, _schedule_bytes(item, _chosen_suffix(path, format, SCHEDULE_SUFFIXES), period))


def _chosen_suffix(file: File, format: str | None, choices: tuple[str, ...]) -> str:
    if format is not None:
        return "." + one_of("the format", format, [choice[1:] for choice in choices])
    name = name_of(file)
    return ".json" if name is None or (is_stream(file) and not name.suffix) else suffix_of(name, choices)


def check_schedule_path(path: PathLike, instance: Instance) -> None:
    """Raise what writing a schedule of this instance would, before there is one."""
    target = as_path(path)
    with located(target):
        suffix = suffix_of(target, SCHEDULE_SUFFIXES)
        labels = {*instance.job_labels, *instance.machine_labels, *instance.operator_labels, *instance.operation_labels}
        details = shop_of(instance).details
        labels |= {
            *details.kept,
            *(cell for cells in (*details.known.values(), *details.kept.values()) for cell in cells),
        }
        if suffix == ".xlsx":
            check_fits_workbook(instance.n_operations, (instance.name, *labels))
        elif suffix == ".csv":
            check_fits_csv(labels)
        check_writable(target)


def suffix_of(path: Path, choices: tuple[str, ...]) -> str:
    return one_of("the file's suffix", path.suffix.lower(), choices)


def _instance_bytes(instance: Instance, suffix: str) -> bytes:
    if suffix == ".json":
        return dump_json(instance_document(shop_of(instance))).encode()
    if suffix in (".fjs", ".txt"):
        return write_fjs(instance).encode()
    sheets = instance_sheets(shop_of(instance), with_defaults=suffix == ".xlsx")
    if suffix == ".xlsx":
        return workbook_bytes(sheets)
    if len(sheets) > 1:
        raise InputError(f"one CSV file cannot hold the {listing(list(sheets)[1:])} too; write JSON or xlsx instead")
    return csv_bytes(sheets["operations"])


def _schedule_bytes(saved: Schedule | Result, suffix: str, period: Period | None) -> bytes:
    if suffix == ".json":
        return dump_json(schedule_document(saved)).encode()
    schedule = saved.schedule if isinstance(saved, Result) else saved
    if suffix == ".csv":
        return csv_bytes(as_rows(flat_columns(schedule)))
    facts = schedule_facts(saved)
    facts |= cast("dict[str, object]", facts.pop("terms"))  # a row for each
    return workbook_bytes(*plan_sheets(saved, facts, period))
