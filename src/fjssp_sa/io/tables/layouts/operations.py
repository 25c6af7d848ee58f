"""Finding the operations among the sheets, in whichever layout they are."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from fjssp_sa.checks import one_of
from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Sheet
from fjssp_sa.io.tables.columns.finding import (
    best,
    likely_header,
    operations_header,
    refusal,
    side_header,
    subject,
)
from fjssp_sa.io.tables.columns.header import Header, Top
from fjssp_sa.io.tables.columns.kinds import DAILY_TABLES, MACHINE_TABLES, MACHINES, OPERATIONS, SIDES
from fjssp_sa.io.tables.layouts.found import Found
from fjssp_sa.io.tables.layouts.job_grids import find_job_grid, refuse_job_grid
from fjssp_sa.io.tables.layouts.matrices import find_matrices
from fjssp_sa.io.tables.layouts.routes import find_routes
from fjssp_sa.io.tables.layouts.step_times import find_step_times
from fjssp_sa.io.tables.options import Reading
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.model.questions import (
    OpenQuestions,
    Question,
    Topic,
    confirmation,
    questions_in,
    role_answer,
    sheet_answer,
)


def find_operations(sheets: Sequence[Sheet], reading: Reading, *, required: bool) -> tuple[Found, list[Top]] | None:
    """The operations and the other sheets. Text that looks like no table at all is left to other readers."""
    tops = [Top(sheet) for sheet in sheets if not sheet.hidden]
    usable = [top for top in tops if subject(top.sheet) not in (*MACHINE_TABLES, "settings", "precedences")]
    usable = [top for top in usable if top.sheet.kind in ("", "operations")] or tops
    candidates = usable
    if reading.sheet is not None:
        one_of("--sheet", reading.sheet, [sheet.name for sheet in sheets if sheet.name])
        candidates = [top for top in tops if top.sheet.name == reading.sheet]
    headers = [header for top in candidates if (header := operations_header(top, reading.layout, reading.choices))]
    headers = [header for header in headers if subject(header.sheet) not in DAILY_TABLES] or headers
    headers = [header for header in headers if not header.kind.is_wide] or headers
    nameless = [top for top in candidates if subject(top.sheet) not in SIDES] or candidates
    likely = None if headers else likely_header(nameless, OPERATIONS, reading.choices)
    if not (headers or likely or required):
        return None
    found = _in_another_layout(candidates, usable, headers, likely, reading)
    if found is None and (header := best(headers)):
        found = Found(header, (header.top,))
    if found is None:
        raise _refusal(sheets, nameless, likely, reading)
    return found, [top for top in tops if top not in found.used and top.sheet.name]


def _in_another_layout(
    candidates: list[Top], usable: list[Top], headers: list[Header], likely: Header | None, reading: Reading
) -> Found | None:
    """`headers` are those of the long or the wide layout. Without any, `likely` is the nearest to one."""
    choices = reading.choices
    if reading.layout is not None:
        is_grid = reading.layout in ("flow", "wide") and not headers
        return find_job_grid(candidates, reading.layout, choices) if is_grid else None
    found = find_step_times(usable, choices) or (None if headers else find_matrices(usable, choices))
    if found and {*found.used} & {*candidates} and all(header.top in found.used for header in headers):
        return found
    if not (header := best(headers) or likely):
        return None
    header = Header(header.top, header.index, OPERATIONS, choices) if header.kind.is_wide else header
    return find_routes(header, choices) or _with_steps_as_machines(header) or _with_machines_rates(header, usable)


def _with_machines_rates(header: Header, tops: list[Top]) -> Found | None:
    """The operations need no times if a sheet of machines says how fast each machine is."""
    sides = (side_header(top, header.choices) for top in tops if top is not header.top and top.sheet.name)
    has_rates = header.missing == ["duration"] and any(s and s.kind is MACHINES and "piece" in s.claims for s in sides)
    return Found(header, (header.top,)) if has_rates else None


def _with_steps_as_machines(header: Header) -> Found | None:
    """Where nothing else could name the machines, steps such as "Cut" that several jobs have may stand for them."""
    if header.missing != ["machine"]:
        return None
    named = [column for column in header.claims.get("operation", ()) if not header.is_ordinal(column)]
    others = (c for c, title in enumerate(header.titles) if c not in header.ranks and "remark" not in title.meanings)
    samples = (set(header.sample(column)) for column in others if column not in header.chosen)
    if len(named) != 1 or any(len(cells) > 1 or not all(map(is_number, cells)) for cells in samples):
        return None
    if len(set(header.combinations(*named))) == len(set(header.combinations(*named, *header.identity))):
        return None
    header.claims["machine"] = named
    text = f"there is no machine column, so each name in {header.name(named[0])} was taken for one machine"
    titles = (title.text for c, title in enumerate(header.titles) if c not in header.ranks and title.text)
    answers = confirmation(Topic.STEPS_AS_MACHINES), *(role_answer(title, "machine") for title in islice(titles, 8))
    return Found(header, (header.top,), unsure=Question(header.place, text, answers))


def _refusal(sheets: Sequence[Sheet], candidates: list[Top], likely: Header | None, reading: Reading) -> InputError:
    entries = {entry for title in likely.titles for entry in title.meanings} if likely else set()
    if likely and {"start", "end"} <= entries and likely.missing == ["duration"]:
        return InputError("this is a schedule, where an instance was expected")
    reading.choices.check_all_found()
    if reading.layout is None:
        refuse_job_grid(candidates, reading.choices)
    hidden = [sheet.name for sheet in sheets if sheet.hidden]
    error = refusal(candidates, OPERATIONS, reading.choices)
    if not hidden:
        return error
    text = f"the hidden sheet {hidden[0]} was left out; choose it with --sheet if it has the operations"
    return OpenQuestions([*questions_in(error), Question("", text, (sheet_answer(hidden[0], "operations"),))])
