"""The flags that a settings file holds. `read` takes those that are about reading, and a command the others."""

from __future__ import annotations

import argparse
import os
from collections.abc import Mapping

from fjssp_sa.checks import one_of
from fjssp_sa.cli.common.inputs import InputOptions
from fjssp_sa.errors import InputError, brief, located
from fjssp_sa.io.settings.files import read_settings_file

_SHARED = ("objective", "firm_until", "freeze_before")  # all other flags of solve mean something else elsewhere


def defaults_from(path: str, parser: argparse.ArgumentParser, given: Mapping[str, object]) -> dict[str, object]:
    """By the names of the parser's flags. `given` has the flags of the command line, which come first."""
    entries, command = read_settings_file(path), parser.prog.split()[-1]
    takes_all = command in ("solve", "board")
    defaults: dict[str, object] = {}
    for action in parser._actions:  # noqa: SLF001
        key = action.dest.replace("_", "-")
        if key in entries and action.dest not in InputOptions.__annotations__ and (takes_all or action.dest in _SHARED):
            with located(f"{path}: {key}"):
                defaults[action.dest] = entries[key] if action.nargs == 0 else _parsed(action, str(entries[key]))
    initial = entries.get("initial")
    if (
        command == "solve"
        and not given["initial"]
        and initial
        and initial == entries.get("output")
        and not os.path.exists(str(initial))
    ):
        return {key: value for key, value in defaults.items() if key not in ("initial", "firm_until", "freeze_before")}
    return defaults


def _parsed(action: argparse.Action, text: str) -> object:
    try:
        value = action.type(text) if callable(action.type) else text
    except (ValueError, argparse.ArgumentTypeError) as error:
        is_told = isinstance(error, InputError | argparse.ArgumentTypeError)
        raise InputError(str(error) if is_told else f"{brief(text)} is not valid") from None
    return one_of("it", value, list(action.choices)) if action.choices else value
