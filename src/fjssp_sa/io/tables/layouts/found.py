"""What the search for the operations comes to."""

from __future__ import annotations

from typing import NamedTuple

from fjssp_sa.io.tables.columns.header import Header, Top
from fjssp_sa.model.notices import Notice
from fjssp_sa.model.questions import Question, Topic, confirmation


class Found(NamedTuple):
    header: Header  # of the table that is to be loaded, which may have been rewritten
    used: tuple[Top, ...]  # the sheets that went into it
    notices: tuple[Notice, ...] = ()
    unsure: Question | None = None  # about the layout
    times: Header | None = None  # of a table that has the steps' machines and times

    @classmethod
    def described(cls, header: Header, used: tuple[Top, ...], text: str, *, is_sure: bool) -> Found:
        if is_sure:
            return cls(header, used, (Notice(text),))
        return cls(header, used, unsure=Question("", text, (confirmation(Topic.LAYOUT),)))
