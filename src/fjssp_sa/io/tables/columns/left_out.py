"""The columns that have no role. One is left out with a note if its title or its cells show that it is harmless."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from fjssp_sa.errors import listing
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns.evidence import has_time_unit
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import IDENTITY, MATERIAL_TABLES, OPERATIONS
from fjssp_sa.io.tables.values.answers import answer_of, is_answer
from fjssp_sa.io.tables.values.dates import is_date
from fjssp_sa.io.tables.values.names import SEPARATOR
from fjssp_sa.io.tables.values.numbers import BLANKS, is_number
from fjssp_sa.io.tables.values.table import Column, Table, grouped, last_where, shorten
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import Title, is_all_in, key_of, meaning, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Answer, Question, role_answer

_FEW = 12  # distinct cells, up to which a column may be a flag or a status, and is looked at to its last row
_MONEY = re.compile(r"[$€£¥₺₹]|\b(?:eur|usd|gbp|chf)\b", re.IGNORECASE)
_CODE = re.compile(r"0[0-9]+|[0-9]{5,}")
# Words with these meanings only describe what another column names.
_DESCRIPTIVE = {"remark", "name", "value", "operation", "part", "center", "machine", "unit", "team", *IDENTITY}
_DESCRIPTIVE |= {"component", "purchase order", "routing", "volume"}


def filled_columns(header: Header) -> list[int]:
    """All that have a title or a cell."""
    width = max(len(row) for _, row in header.top.rows[header.index :])
    return [column for column in range(width) if header.text(column) or (column < 300 and header.sample(column))]


def to_watch(header: Header, columns: Iterable[int]) -> list[int]:
    """Those whose first rows cannot show that they are harmless, since one order further down may be canceled."""
    return [
        column
        for column in columns
        if column < min(len(header.titles), 300)
        and column not in header.settled
        and len(set(header.sample(column))) <= _FEW
    ]


def review_left_out(
    header: Header, columns: Iterable[int], table: Table, watched: Mapping[int, Column], notices: Notices
) -> None:
    """The table has the columns with roles, and the same rows as those that are `watched`."""
    where = f"{header.sheet.place()}: " if header.sheet.place() else ""
    harmless = []
    for column in columns:
        if column not in header.settled and (
            question := _LeftOut(header, column, table, watched.get(column)).question()
        ):
            notices.put(question)
        elif column not in (*header.kept, *header.terms.values()):
            harmless.append(header.name(column))
    if harmless:
        notices.note(f"left out: {where}the column{'s' if len(harmless) > 1 else ''} {listing(harmless, 20)}")


class _LeftOut:
    def __init__(self, header: Header, column: int, table: Table, whole: Column | None) -> None:
        self.header, self.column, self.table, self.whole = header, column, table, whole
        self.title = header.titles[column] if column < len(header.titles) else Title.of("")
        self.meanings, self.is_work = self.title.meanings.keys(), header.kind.name in ("operations", "orders")
        self.cells = list(dict.fromkeys(header.sample(column)))
        if whole is not None:  # without totals and footers, which have few cells
            n_filled = sum((~other.blank).astype(int) for other in table.columns.values())
            self.cells = whole.with_codes(whole.codes[n_filled >= min(3, len(table.columns))]).cells
        self.cells = [cell for cell in self.cells if cell != self.title.text or cell == ""]
        self.filled = [cell for cell in self.cells if cell not in BLANKS]

    def question(self) -> Question | None:
        if not self.filled or self.title.text.startswith("Kept "):  # as `write` marks those of --keep
            return None
        if self._splits_jobs():
            keep = (self._only([cell], f"keep the rows with {shorten(text_of(cell))}") for cell in self.filled[:4])
            text = "differs among the rows of one job, as if there were several versions of its routing"
            return self._ask(text, *keep, *self._roles(routing="they are alternatives, and the plan picks one"))
        if "remark" in self.meanings and "cost" not in self.meanings and not self.meanings - _DESCRIPTIVE:
            return None
        if self.header.kind.name in MATERIAL_TABLES and self._is_purchasing_detail():
            return None
        if self._is_flag():
            return self._about_flag()
        if 2 * sum(map(is_date, self.filled)) > len(self.filled):
            return self._about_dates()
        if 2 * sum(is_number(cell) or has_time_unit(cell) for cell in self.filled) > len(self.filled):
            return self._about_numbers()
        return self._about_text() if self.cells[1:] else None

    def _ask(self, what: str, *answers: Answer, proposal: Answer | None = None) -> Question:
        text = f"the column {self.header.name(self.column)} {what}"
        if self.title.text:
            answers = (*answers, self._role("ignore"))
        else:
            text, answers = f"{text}; give it a title, or delete it", ()
        samples = tuple(shorten(text_of(cell)) or "(blank)" for cell in self.cells[:5])
        return Question(self.header.place, text, answers, samples, proposal if proposal in answers else None)

    def _role(self, role: str, meaning: str = "") -> Answer:
        return role_answer(self.title.text, role, meaning, self.header.sheet.name)

    def _roles(self, **meanings: str) -> list[Answer]:
        """Those that the table can have, and that no other column has."""
        roles = {role.replace("_", " "): meaning for role, meaning in meanings.items()}
        free = self.header.kind.roles.keys() - self.table.columns.keys()
        return [self._role(role, meaning) for role, meaning in roles.items() if role in free]

    def _only(self, cells: Iterable[Cell], meaning: str) -> Answer:
        return Answer(("only", self.title.text), list(map(text_of, cells)), meaning)

    def _splits_jobs(self) -> bool:
        if self.whole is None or self.header.kind.name != "operations" or not self.title.has_word(vocabulary.VERSIONS):
            return False
        rows, keys = ~self.whole.blank, [self.table.columns[role] for role in IDENTITY if role in self.table.columns]
        jobs = [key.filled_from(last_where(~key.blank)).codes[rows] for key in keys]
        steps = self.table.columns.get("operation") or self.table.columns.get("sequence")
        if steps and key_of(self.title.text) not in words(
            vocabulary.VERSIONS
        ):  # a program's version may go by the step
            jobs.append(steps.codes[rows])
        return len(grouped(*jobs, self.whole.codes[rows])[1]) > len(grouped(*jobs)[1])

    def _is_purchasing_detail(self) -> bool:
        """Such as a reorder point or a level, which say nothing about what is there or what is needed."""
        return self.title.has_word(vocabulary.PURCHASING) or "position" in self.meanings

    def _is_flag(self) -> bool:
        is_counted = self.title.measure.unit or self.title.has_word(f"{vocabulary.TIME_WORDS}, {vocabulary.AMOUNTS}")
        return all(map(is_answer, self.filled)) and not (is_counted and all(map(is_number, self.filled)))

    def _about_flag(self) -> Question | None:
        yes = [cell for cell in self.cells if answer_of(cell, "")]
        no = [cell for cell in self.cells if cell not in yes]
        if not (yes and no) or self.title.has_word(vocabulary.PAPERWORK):
            return None
        if all(map(is_number, self.filled)) and self._is_harmless_number():
            return None
        without, only = self._only(no, "leave out the rows with a yes"), self._only(yes, "keep only those")
        stops, works = (self.title.has_word(listed) for listed in (vocabulary.STOPPING, vocabulary.WORKING))
        ranks = [self._role("priority", "a yes is a rush")] if "priority" in self.meanings and self.is_work else []
        is_negated = self.title.has_word(vocabulary.NEGATIONS)
        proposal = None if is_negated or stops == works else without if stops else only
        return self._ask("says yes of some rows and no of others", without, only, *ranks, proposal=proposal)

    def _about_dates(self) -> Question | None:
        """A start beside an end is the ERP system's own plan."""
        has = self.table.columns.keys()
        if self.title.has_word(vocabulary.PAPERWORK) or (self.is_work and "end" in self.meanings and "due" in has):
            return None
        has_end = any("end" in title.meanings for title in self.header.titles)
        if self.is_work and "start" in self.meanings and (has_end or "release" in has):
            return None
        answers = self._roles(due="a job is due then", release="a job cannot start before", start="", end="")
        return self._ask("has dates", *answers, *self._known_roles())

    def _is_harmless_number(self) -> bool:
        title = self.title
        is_described = title.has_word(vocabulary.HARMLESS) or _MONEY.search(title.text) or title.qualifier
        return bool(is_described) and "priority" not in self.meanings

    def _about_numbers(self) -> Question | None:
        title, texts = self.title, list(map(text_of, self.filled))
        is_time = (
            bool(title.measure.unit) or title.has_word(vocabulary.TIME_WORDS) or any(map(has_time_unit, self.filled))
        )
        is_amount = title.has_word(vocabulary.AMOUNTS)
        if set(texts) == {"0"} or title.has_word(vocabulary.BOOKED) or _MONEY.search(title.text):
            return None
        if title.has_word(vocabulary.MONEY) or self._repeats_the_run_time():
            return None
        if "priority" in self.meanings:
            answers = self._roles(priority="1 is the most urgent", weight="a larger number counts more")
            return (
                self._ask("has priorities, which plants count in both directions", *answers) if self.cells[1:] else None
            )
        is_size = title.has_word(vocabulary.SIZES) or re.fullmatch("(?i)[mck]?[mg][23²³]?|lbs?|t|in|ft", title.aside)
        if is_size and not title.has_word(vocabulary.TIME_WORDS) and "load capacity" not in self.meanings:
            return None
        lacks_quantity = self.table.columns.keys() & {"piece", "quantity"} == {"piece"}
        is_default = not self.cells[1:] and len(self.table) > 1 and not lacks_quantity
        is_telling = is_time or is_amount or self.meanings - _DESCRIPTIVE - {"position"}
        is_code = (
            (self._is_harmless_number() and not lacks_quantity)
            or self.meanings
            or is_default
            or all(map(_CODE.fullmatch, texts))
        )
        if is_code and not is_telling:
            return None
        if is_time and title.measure.is_rate:
            return self._ask("has rates", *self._roles(piece="work without a time of its own runs at that rate"))
        if is_time:
            answers = self._roles(setup="it adds to the run time", wait="the lot waits so long after the step")
            return self._ask("has times", *answers, *self._known_roles())
        answers = self._roles(quantity="the pieces of the job")
        answers += self._roles(count="so many machines") if all(map(str.isdigit, texts)) else []
        what = "has quantities" if is_amount else "has numbers"
        what += "; a formula for the duration can use them too" if self.is_work else ""
        return self._ask(what, *answers, *self._known_roles())

    def _repeats_the_run_time(self) -> bool:
        """It is a total, or the user has chosen another, or it is a plain "Duration" beside that one's parts."""
        columns = self.table.columns
        if not (run := columns.get("piece") or columns.get("duration")):
            return self.header.kind.is_wide and "total" in self.meanings
        is_sum = self.title.meanings.get("duration", (1,))[0] == 0 and columns.keys() & {"piece", "setup"}
        return bool(is_all_in(self.title) or is_sum or (run.title.is_chosen and self.meanings & {"duration", "piece"}))

    def _known_roles(self) -> list[Answer]:
        """Those that its title suggests, and which another column has taken."""
        roles = [role for role in self.header.kind.roles if role in self.meanings and role in self.table.columns]
        return [self._role(role, f"in place of {self.table.columns[role].name}") for role in roles]

    def _about_text(self) -> Question | None:
        header, texts = self.header, list(map(text_of, self.filled))
        statuses = [meaning(text, vocabulary.STATUSES) for text in texts]
        stopped = [text for text, status in zip(texts, statuses, strict=True) if status in ("canceled", "on hold")]
        stopped += [text for text in texts if key_of(text) in words(vocabulary.OUT_OF_SERVICE)]
        if stopped or ("status" in self.meanings and header.kind.name != "progress"):
            others = [cell for cell in self.cells if text_of(cell) not in stopped]
            only = [self._only(others, f"leave out the rows with {listing(stopped)}")] if stopped and others else []
            only = only or [self._only([text], "keep only those rows") for text in texts[:4]]
            roles = self._roles(status="it is the step's", order_status="it is the order's")
            proposal = roles[0] if roles and all(statuses) else None
            return self._ask("seems to say how things stand", *roles, *only, proposal=proposal)
        if "priority" in self.meanings and self.is_work:
            answer, are_words = self._role("priority"), all(meaning(text, vocabulary.PRIORITIES) for text in texts)
            return self._ask("has priorities", answer, proposal=answer if are_words else None)
        if not self.is_work or self.title.has_word(vocabulary.HARMLESS):
            return None
        if self._names("machine", "center") and not self.meanings:
            return self._ask("names machines", *self._roles(alternative="another that can do the step"))
        if self._names(*IDENTITY) and not self.meanings & _DESCRIPTIVE:
            return self._ask(
                "names jobs", *self._roles(predecessor="those come first", parent_order="those wait for it")
            )
        lacks_steps = header.kind is OPERATIONS and not header.claims.keys() & {"operation", "sequence"}
        if lacks_steps and not self.meanings and header.varies(self.column, *header.identity):
            return self._ask("may name the steps", self._role("operation"))
        if self.meanings - _DESCRIPTIVE - {"setup", "cost", "people", "tool", "mold", "operator"}:
            return self._ask("has a title that we know, and was not read", *self._known_roles())
        return None

    def _names(self, *roles: str) -> bool:
        header, sample = self.header, self.header.sample(self.column)
        columns = (other for role in roles for other in header.claims.get(role, ()) if other != self.column)
        names = {cell for other in columns if header.sample(other) != sample for cell in header.sample(other)}
        return header.mostly(self.column, lambda cell: names.intersection(SEPARATOR.split(text_of(cell))))
