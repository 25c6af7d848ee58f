"""What the search for the operations comes to."""

from __future__ import annotations

from typing import NamedTuple

from fjssp_sa.io.tables.columns.header import Head, Header
from fjssp_sa.model.notices import Notice


class Found(NamedTuple):
    header: Header  # of the table that is to be loaded, which may have been rewritten
    used: tuple[Head, ...]  # the sheets that went into it
    notices: tuple[Notice, ...] = ()
    times: Header | None = None  # of a table that has the steps' machines and times
