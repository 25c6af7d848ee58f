"""Finding a sheet's header, and deciding what each of its columns is."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import islice

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Cell, Sheet, text_of
from fjssp_sa.io.tables.columns.choices import ColumnChoices
from fjssp_sa.io.tables.columns.evidence import may_be_duration
from fjssp_sa.io.tables.columns.kinds import DOWNTIME, IDENTITY, LABELS, MACHINES, OPERATIONS, OVERTIME, Kind
from fjssp_sa.io.tables.values.dates import is_date
from fjssp_sa.io.tables.values.numbers import BLANKS, is_number
from fjssp_sa.io.tables.values.table import shorten
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import Measure, Title, key_of, tokens, words

TITLE_ROWS = 50  # the header is looked for this far down
_SAMPLE_ROWS = 200  # whose cells help to tell what a column is
_MOST_TITLES = 300  # that are looked up in a row
_ORDINAL = re.compile(r"[^0-9]{0,12}[0-9]+(?:[.,][0-9]+)?")
_MASS = re.compile(r"\b(?:kg|g|t|lbs?|oz|tons?|kilos?)\b", re.IGNORECASE)


class Top:
    """A sheet's first rows."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.rows: list[tuple[int, list[Cell]]] = []
        self.fault: InputError | None = None
        try:
            self.rows.extend(islice(sheet.rows(), TITLE_ROWS + _SAMPLE_ROWS))
        except InputError as error:
            if not sheet.delimiter:
                raise
            self.fault = error  # it may not be CSV with this delimiter. If it is, reading it will say so again
        self._titles: dict[int, list[Title]] = {}

    @property
    def is_cut_short(self) -> bool:
        """Whether the sheet may have further rows."""
        return len(self.rows) == TITLE_ROWS + _SAMPLE_ROWS

    def titles(self, index: int) -> list[Title]:
        if index not in self._titles:
            texts = [text_of(cell) for cell in self.rows[index][1]]
            while not texts[-1]:
                texts.pop()
            self._titles[index] = [
                _title(text) if column < _MOST_TITLES else Title(text, {}, Measure(), "")
                for column, text in enumerate(texts)
            ]
        return self._titles[index]

    def header(self, kind: Kind, choices: ColumnChoices) -> Header | None:
        """The first row that has the columns which the kind needs, if need be under titles that are less clear."""
        fewest = min(len(kind.needs), 2 - (kind in (DOWNTIME, OVERTIME)))
        headers = []
        for index, (number, row) in enumerate(self.rows[:TITLE_ROWS]):
            if number not in self.sheet.hidden_rows and len(set(row) - {""}) >= fewest:
                headers.append(Header(self, index, kind, choices))
                if headers[-1].is_complete:
                    return headers[-1]
        if kind is OPERATIONS:
            return next((header for header in headers if header.claims and header.complete_loosely()), None)
        if kind is DOWNTIME:
            return next((header for header in reversed(headers) if header.complete_by_dates()), None)
        return None


@lru_cache(4096)
def _title(text: str) -> Title:
    return Title(text, {}, Measure(), "") if is_number(text) else Title.of(text)


def _is_changed(title: Title) -> bool:
    """By a word such as "actual" or "queue". A "min" at the end is the unit."""
    parts = tokens(re.split(r"[(\[]", title.text)[0])
    return any(key_of(part) in words(vocabulary.CHANGING) for part in parts[: -1 if parts[-1:] == ["min"] else None])


class Header:
    """A row of titles, read as the header of one kind of table."""

    def __init__(self, top: Top, index: int, kind: Kind, choices: ColumnChoices) -> None:
        self.top, self.index, self.kind = top, index, kind
        self.sheet, self.number, self.choices = top.sheet, top.rows[index][0], choices
        roles = [choices.role_of(title, self.sheet.name, kind.name) for title in top.titles(index)]
        self.chosen = {column: role for column, role in enumerate(roles) if role}
        self.titles = [
            title._replace(is_chosen=True) if role else title
            for title, role in zip(top.titles(index), roles, strict=True)
        ]
        is_work = kind.name in ("operations", "orders")
        self.kept = list(choices.find(self.titles, choices.kept if is_work else ()).values())
        self.terms = choices.find(self.titles, choices.formula.titles if is_work and choices.formula else ())
        # The columns about which the user has said all that is needed.
        self.settled = {
            *self.chosen,
            *self.kept,
            *self.terms.values(),
            *choices.find(self.titles, choices.only).values(),
        }
        self.claims: dict[str, list[int]] = {}  # the columns that could fill each role, best first
        ranked = sorted(
            (claim[0], column, claim[1]) for column in range(len(self.titles)) if (claim := self._claim(column))
        )
        self.ranks = {column: rank for rank, column, _ in ranked}
        for _, column, role in ranked:
            self.claims.setdefault(role, []).append(column)

    def _claim(self, column: int) -> tuple[tuple[int, ...], str] | None:
        title = self.titles[column]
        if column in self.chosen:
            role = self.chosen[column]
            role = "machine" if role == "center" and role not in self.kind.roles else role
            return ((-1,), role) if role in self.kind.roles else None
        if self.terms and (title.meanings.keys() & {"duration", "piece", "total"} or column in self.terms.values()):
            is_quantity = "quantity" in title.meanings and "quantity" in self.kind.roles
            return ((0, *title.meanings["quantity"]), "quantity") if is_quantity else None
        if self.counts_time(column) and title.meanings.keys() & set(LABELS) - {"from", "to"}:
            is_run_time = title.meanings.keys() & {"machine", "center", "operation"} and "duration" in self.kind.roles
            return ((8,), "piece" if title.measure.pieces else "duration") if is_run_time else None
        if self.is_plant_code(column) or self._is_booked_time(column):
            return None
        if title.text.lower() == "id" and self.kind is OPERATIONS and self._is_only_identity(column):
            return (8,), "order"
        for role, entries in self.kind.roles.items():
            for preference, entry in enumerate(entries):
                if entry in title.meanings and not (role == "weight" and _MASS.search(title.aside)):
                    rank, qualifier = title.meanings[entry]
                    if title.qualifier in ("name", "description") and role not in ("job", "operation"):
                        qualifier = 9 if title.qualifier == "name" else 10  # names need not be distinct
                    if title.qualifier and role not in LABELS:
                        continue  # "Setup no." is no time
                    if role == "piece" and self.kind is MACHINES and not title.measure.pieces:
                        continue  # a machine's "Hours" are more likely its capacity
                    is_piece = role == "duration" and title.measure.pieces and "piece" in self.kind.roles
                    return (preference, rank, qualifier), "piece" if is_piece else role
        return None

    def counts_time(self, column: int) -> bool:
        """Whether it has numbers under a unit, as "Machine hours" has. "Machine(s)" and "Machine D" have no unit."""
        title = self.titles[column]
        is_unit = title.measure.unit and (len(tokens(title.text)[-1]) > 1 or title.text.lower().endswith("(h)"))
        return bool(is_unit) and self.mostly(column, may_be_duration)

    def is_plant_code(self, column: int) -> bool:
        """One number on every row, under a title that may mean the plant."""
        if key_of(self.text(column)) not in words(vocabulary.PLANT_WORDS):
            return False
        cells = self.sample(column)
        return len(cells) > 1 and len(set(cells)) == 1 and any(map(str.isdigit, text_of(cells[0])))

    def _is_booked_time(self, column: int) -> bool:
        """On ERPNext's job cards, the total time is what has been booked so far."""
        return key_of(self.text(column)) in words("total time in mins") and any(
            key_of(title.text.partition("(")[0]) in words(vocabulary.SYSTEMS["ERPNext"]) for title in self.titles
        )

    def _is_only_identity(self, column: int) -> bool:
        """Whether nothing else names the jobs, and it does not just number the rows."""
        if any(title.meanings.keys() & set(IDENTITY) for title in self.titles) or {*self.chosen.values()} & {*IDENTITY}:
            return False
        return self.repeats(column)

    def complete_loosely(self) -> bool:
        """Take for each column that is missing the only one whose title comes near it, and whose cells fit it."""
        free = [
            column
            for column, title in enumerate(self.titles[:_MOST_TITLES])
            if not (title.meanings or column in self.settled or _is_changed(title))
        ]
        for group in [group for group in self.kind.needs if group[0] in self.missing]:
            found = [(column, role) for column in free if (role := self._loose_role(column, group))]
            if not found and "duration" in group and "remaining" in self.claims:  # open work may have no other
                found = [(self.claims.pop("remaining")[0], "duration")]
            if len(found) != 1:
                return False
            ((column, role),) = found
            self.claims[role], self.ranks[column] = [column], (9,)
        return self.is_complete

    def _loose_role(self, column: int, roles: tuple[str, ...]) -> str | None:
        """A duration needs a unit or a word for time. A name needs a known title after one more word."""
        title = self.titles[column]
        if "duration" in roles:
            is_timed = title.measure.unit or title.has_word(vocabulary.TIME_WORDS)
            role = "piece" if title.measure.pieces else "duration"
            return role if is_timed and self.mostly(column, may_be_duration) else None
        entries = Title.of(" ".join(tokens(title.text)[1:])).meanings
        is_name = not self.mostly(column, may_be_duration) or "machine" not in roles
        return next((role for role in roles if role in entries and is_name), None)

    def complete_by_dates(self) -> bool:
        """A list of holidays may call its one column of dates anything."""
        dated = [column for column in range(min(len(self.titles), _MOST_TITLES)) if self.mostly(column, is_date)]
        if len(dated) != 1 or not self.text(dated[0]) or is_date(self.text(dated[0])) or dated[0] in self.settled:
            return False
        self.claims["date"], self.ranks[dated[0]] = dated, (9,)
        return self.is_complete

    @property
    def is_complete(self) -> bool:
        excluded = self.sheet.kind != self.kind.name and any(
            entry in title.meanings and column not in self.ranks and column not in self.chosen
            for column, title in enumerate(self.titles)
            for entry in self.kind.excludes
        )
        return not self.missing and not excluded

    @property
    def missing(self) -> list[str]:
        has = {*self.claims, *(["duration"] if self.terms and self.kind is OPERATIONS else ())}
        return [group[0] for group in self.kind.needs if not has.intersection(group)]

    @property
    def identity(self) -> list[int]:
        """The columns that together tell one job from another."""
        return [self.claims[role][0] for role in IDENTITY if role in self.claims]

    @property
    def place(self) -> str:
        return self.sheet.place(self.number)

    def fitting(self, columns: Iterable[int], test: Callable[[Header, int], object]) -> list[int]:
        """Those that pass the test, or to which the user has given their role."""
        return [column for column in columns if column in self.chosen or test(self, column)]

    def repeats(self, column: int) -> bool:
        return len(set(cells := self.combinations(column))) < len(cells)

    def varies(self, column: int, *within: int) -> bool:
        """Whether it differs among rows that agree in those other columns."""
        return len(set(self.combinations(*within, column))) > len(set(self.combinations(*within)))

    def sample(self, column: int) -> list[Cell]:
        """The first cells of a column that are not blank."""
        rows = (row for _, row in self.top.rows[self.index + 1 :] if column < len(row))
        return [row[column] for row in rows if row[column] not in BLANKS and row[column] != self.text(column)]

    def combinations(self, *columns: int) -> list[tuple[Cell, ...]]:
        """The first rows' cells in some columns, where a blank continues the cell above."""
        rows: list[tuple[Cell, ...]] = [("",) * len(columns)]
        for _, row in self.top.rows[self.index + 1 :]:
            cells = (row[column] if column < len(row) else "" for column in columns)
            rows.append(tuple(above if cell == "" else cell for cell, above in zip(cells, rows[-1], strict=True)))
        return rows[1:]

    def text(self, column: int) -> str:
        return self.titles[column].text if column < len(self.titles) else ""

    def mostly(self, column: int, test: Callable[[Cell], object]) -> bool:
        cells = self.sample(column)
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    def is_ordinal(self, column: int) -> bool:
        return self.mostly(column, lambda cell: _ORDINAL.fullmatch(text_of(cell)))

    def name(self, column: int) -> str:
        """For messages."""
        return shorten(self.text(column)) or f"no. {column + 1} (no title)"
