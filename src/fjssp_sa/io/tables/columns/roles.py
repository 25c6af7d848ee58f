"""Settling which column fills each role, where a title alone does not tell."""

from __future__ import annotations

import re
from datetime import date, timedelta

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Unusable, text_of
from fjssp_sa.io.tables.columns.advice import two_columns
from fjssp_sa.io.tables.columns.breaks import settle_breaks
from fjssp_sa.io.tables.columns.capacities import settle_batches, settle_capacities, settle_count
from fjssp_sa.io.tables.columns.evidence import are_answers, begins_with_digit
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.identity import settle_orders, settle_steps
from fjssp_sa.io.tables.columns.kinds import BOM, DAILY_TABLES, IDENTITY, KEPT, MACHINES, OPERATIONS, TERM, TIMES
from fjssp_sa.io.tables.columns.materials import settle_bom
from fjssp_sa.io.tables.columns.needs import settle_needs
from fjssp_sa.io.tables.columns.progress import settle_progress
from fjssp_sa.io.tables.columns.report import report
from fjssp_sa.io.tables.columns.systems import settle_system
from fjssp_sa.io.tables.values.answers import is_answer, is_unlimited
from fjssp_sa.io.tables.values.dates import is_date
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, measure_of, tokens, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic

_DATES = ("release", "due", "deadline")
_NUMERIC: tuple[str, ...] = ("setup", "cleanup", "wait", "hold", "max wait", "ready", *_DATES, "quantity", "base")
_NUMERIC += ("batch", "count", "efficiency", "transfer", "load size", "load capacity", "people", "earliness", "volume")
# The roles that a unit column may follow.
_PER_ROW = (*TIMES, "cleanup", "wait", "max wait", "start", "end", *_DATES, "remaining")
_CLOCK = re.compile(r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?: ?[AaPp][Mm])?")


def settle_roles(header: Header, notices: Notices) -> dict[str, int]:
    """The column of each role. Besides the kind's own there are "ROLE unit", "ROLE time" and "alternative N"."""
    claims = {role: list(columns) for role, columns in header.claims.items()}
    claims |= {role: header.fitting(claims[role], _has_numbers) for role in _NUMERIC if role in claims}
    settle_system(header, claims)
    if "operator" in claims:
        claims["operator"] = header.fitting(claims["operator"], _names_people)
    if header.kind.name == "operations":
        settle_orders(header, claims)
        settle_needs(header, claims)
        _settle_machines(header, claims)
        _settle_fixed(header, claims)
        _settle_times(header, claims)
    if header.kind is OPERATIONS:
        settle_count(header, claims, notices)
    if header.kind is BOM:
        settle_bom(header, claims)
    if header.kind.name in DAILY_TABLES and claims.get("routing") and not claims.keys() & {*IDENTITY}:
        claims["part"] = claims.pop("routing")
    if header.kind is MACHINES:
        settle_capacities(header, claims)
    if "batch" in header.kind.roles:
        settle_batches(header, claims)
    if header.kind.name == "pins" and claims.get("operation") and "position" not in claims:
        claims["position"] = claims.pop("sequence", [])
    if header.kind.name in ("operations", "progress", "pins"):
        settle_steps(header, claims)
        settle_progress(header, claims)
    _attach_units(header, claims)
    _attach_times_of_day(header, claims)
    if header.kind.name == "shifts":
        settle_breaks(header, claims)
    if header.kind.name == "downtime":
        _settle_holidays(header, claims)
    if len(claims.get("job", ())) > 1 and "order" not in claims:  # as "Job name" and "Job no." are
        claims["order"] = [claims["job"].pop(1)]
    for role, columns in claims.items():
        if len(columns) > 1 and header.ranks[columns[0]] == header.ranks[columns[1]]:
            raise two_columns(header, role, columns[0], columns[1])
    roles = {role: columns[0] for role, columns in claims.items() if columns}
    if header.kind.name == "operations":
        _hold_against_cells(header, roles, notices)
    report(header, roles, notices)
    roles |= {TERM + title: column for title, column in header.terms.items()}
    return roles | {KEPT + header.text(column): column for column in header.kept}


def _has_numbers(header: Header, column: int) -> bool:
    """An optional column without a single digit, such as a setup that names a tool, is not what its title suggests."""
    return header.text(column).lower() in ("release", "due") or any(
        isinstance(cell, Unusable) or begins_with_digit(cell) or is_date(cell) or is_unlimited(cell)
        for cell in header.sample(column) or ["0"]
    )


def _has_units(header: Header, column: int) -> bool:
    return any(measure_of(tokens(text_of(cell))) for cell in header.sample(column))


def _hold_against_cells(header: Header, roles: dict[str, int], notices: Notices) -> None:
    """Also a column that the user has named may be the wrong one."""

    def confirm(name: str, what: str) -> None:
        notices.confirm(Topic.ODD_COLUMNS, header.place, f"{name} was read as {what}", subjects=[name])

    if (column := roles.get("machine")) is not None:
        name, is_timed = header.name(column), header.titles[column].has_word(vocabulary.TIME_WORDS)
        if header.mostly(column, lambda cell: isinstance(cell, date | timedelta) or _CLOCK.fullmatch(text_of(cell))):
            raise InputError(
                f"{header.place}: {name} holds times, and no machines; name those with --columns machine=TITLE"
            )
        is_fractional = header.mostly(column, lambda cell: is_number(cell) and not text_of(cell).isdigit())
        if header.counts_time(column) or is_fractional or (is_timed and header.mostly(column, is_number)):
            confirm(name, "the machine, though it seems to hold times")
        if header.is_plant_code(column):
            confirm(name, "the machine, though it seems to hold a plant's code")
    if (column := roles.get("duration")) is not None and column in header.chosen:
        title = header.titles[column]
        if key_of(title.text) in words(vocabulary.CALENDAR_WORDS) or title.qualifier:
            confirm(header.name(column), "the duration, though its title suggests a mere number")


def _names_people(header: Header, column: int) -> bool:
    """Numbers under a plural, or among machines, are counts or times. Yes and no say only whether one is needed."""
    is_count = (header.kind.is_wide or _is_plural(header.text(column))) and header.mostly(column, is_number)
    return not (is_count or are_answers(header.sample(column)))


def _is_plural(title: str) -> bool:
    return "".join(tokens(title)[-1:]).endswith(("s", "en"))


def _settle_machines(header: Header, claims: dict[str, list[int]]) -> None:
    """Beside a work center, "Machines" is their number. A work center alone stands for the machine."""
    named = claims.get("machine", [])
    for column in list(named):
        if (
            (len(named) > 1 or claims.get("center"))
            and _is_plural(header.text(column))
            and column not in header.chosen
            and header.mostly(column, is_number)
        ):
            named.remove(column)
            claims.setdefault("count", []).append(column)
    if not named and "center" in claims:
        claims["machine"] = claims.pop("center")
    elif named and named[0] in header.chosen:
        claims.pop("center", None)
    for number, column in enumerate(claims.pop("alternative", [])):
        claims[f"alternative {number + 1}"] = [column]


def _settle_fixed(header: Header, claims: dict[str, list[int]]) -> None:
    """A yes under "Fixed time" says that the row's time is for the whole lot. A length of time there adds to it."""
    for column in list(claims.get("fixed", ())):
        is_flag = all(map(is_answer, header.sample(column))) and not header.titles[column].measure.unit
        if not is_flag and column not in header.chosen:
            claims["fixed"].remove(column)
            claims.setdefault("setup", [column])


def _settle_times(header: Header, claims: dict[str, list[int]]) -> None:
    """One column is the run time. A total stands alone, since it has the setup in it."""
    runs = sorted(
        (*claims.get("duration", ()), *claims.get("piece", ())), key=lambda column: column not in header.chosen
    )
    totals = claims.pop("total", [])
    if totals and (totals[0] in header.chosen or not runs) and not (runs and runs[0] in header.chosen):
        claims |= {"duration": totals, "piece": [], "setup": [], "cleanup": []}
    elif len(runs) > 1:
        # Beside a setup and a run time, "Duration" is probably their sum. Otherwise it is the plainest word.
        def fitness(column: int) -> tuple[object, ...]:
            is_generic = header.titles[column].meanings.get("duration", (1,))[0] == 0
            is_piece = column in claims.get("piece", ())
            return column not in header.chosen, *((not is_piece, is_generic) if claims.get("setup") else (is_piece,))

        role = "piece" if min(runs, key=fitness) in claims.get("piece", ()) else "duration"
        claims |= {"duration": [], "piece": [], role: sorted(claims[role], key=fitness)}


def _settle_holidays(header: Header, claims: dict[str, list[int]]) -> None:
    """ERPNext's list of holidays has the first and the last day of its year beside them."""
    if claims.get("date") and claims.get("start") and header.mostly(claims["start"][0], is_date):
        days, starts = (set(header.sample(claims[role][0])) for role in ("date", "start"))
        if len(starts) == 1 and (len(days) > 1 or header.titles[claims["date"][0]].aside):
            claims |= {"start": [], "end": []}


def _attach_units(header: Header, claims: dict[str, list[int]]) -> None:
    """One unit column serves the durations, or the times of downtime. Of several, each serves the column before it."""
    units = header.fitting(sorted(claims.pop("unit", [])), _has_units)
    timed = {claims[role][0]: role for role in _PER_ROW if claims.get(role)}
    apart = () if header.kind.name == "progress" else (*_DATES, "remaining")
    for column in units:
        governed = [role for role in timed.values() if role not in apart] + ["duration"] * header.kind.is_wide
        if header.titles[column].has_word(vocabulary.COLUMNS["setup"]):
            governed = ["setup"]
        elif len(units) > 1 or timed.get(column - 1) in _DATES:
            governed = [timed[before] for before in sorted(timed) if before < column][-1:]
        claims |= {f"{role} unit": [column] for role in governed}


def _attach_times_of_day(header: Header, claims: dict[str, list[int]]) -> None:
    """A date and its time of day may have a column each."""

    def is_clock(column: int) -> bool:
        return header.mostly(column, lambda cell: isinstance(cell, timedelta) or _CLOCK.fullmatch(text_of(cell)))

    for role in ("release", "ready", "due", "deadline", "start", "end", "started", "ended"):
        columns = claims.get(role, [])
        days, clocks = [c for c in columns if header.mostly(c, is_date)], [c for c in columns if is_clock(c)]
        if days and clocks and header.kind.name == "shifts":
            claims[role], claims["first" if role == "start" else "last"] = clocks[:1], days[:1]
        elif days and clocks:
            claims[role], claims[f"{role} time"] = days[:1], clocks[:1]
