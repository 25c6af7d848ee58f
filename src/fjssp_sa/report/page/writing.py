"""Putting the page together from its files and a plan."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Sequence
from importlib.resources import files

from fjssp_sa.api.result import Result
from fjssp_sa.api.schedule import Schedule
from fjssp_sa.errors import InputError, located
from fjssp_sa.io.files import File, name_of, save
from fjssp_sa.model.values.clock import Period
from fjssp_sa.report.page.data import page_data

_VIEWS = ("chart", "details", "tables", "lists", "load", "materials")
_SCRIPTS = ("format", "plan", "colors", "ruler", "paint", *_VIEWS, "main")


def write_page(item: Schedule | Result, path: File, *, period: Period | None = None) -> None:
    """Save a plan as a web page, with a Gantt chart, the orders and why they are late, and dispatch lists.

    The file, which may be a file object, is self-contained.
    A result adds its objective, and a replan what is frozen and what moved.
    The dispatch lists open at the `period`, which is a day or a pair of times or dates.
    """
    target = name_of(path)
    if not isinstance(item, Schedule | Result):
        raise InputError(f"only a Schedule or a Result has a page, not {type(item).__name__}")
    with located(target):
        save(path, page_text(item, period).encode())


def page_text(item: Schedule | Result, period: Period | None = None) -> str:
    data = json.dumps(page_data(item, period), separators=(",", ":"))
    return assembled([asset("start.js")], "", "connect-src 'none'", data)


def assembled(scripts: Sequence[str], style: str, policy: str, data: str) -> str:
    """The page with further scripts, style and rules of its security policy.

    The user's text is only in the data, which no markup can end, and the page may run no script but its own.
    """
    script = "\n".join(['"use strict";', *(asset(f"{name}.js") for name in _SCRIPTS), *scripts])
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    parts = {"POLICY": policy, "DIGEST": digest, "STYLE": asset("page.css") + style, "SCRIPT": script}
    text = asset("page.html")
    for name, part in (parts | {"DATA": data.replace("<", "\\u003c")}).items():
        text = text.replace(f"@{name}@", part, 1)
    return text


def asset(name: str, package: str | None = __package__) -> str:
    return files(str(package)).joinpath(name).read_text("utf-8")
