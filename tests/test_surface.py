"""The public surface: names, signatures and flags. surface.txt lists it, and nothing is ever taken out of that file."""

import argparse
import dataclasses
import inspect
from pathlib import Path

import pytest

import fjssp_sa as fj
from fjssp_sa.cli.commands import build_parser

RELEASED = Path(__file__).with_name("surface.txt")


def parameters(function):
    """Those that may be given by position carry it."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}".replace(" ", "")
        prefix = {parameter.KEYWORD_ONLY: "", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, f"{position}:")
        if not parameter.name.startswith("_"):
            yield f"{prefix}{parameter.name}{default}"


def members(owner):
    name = owner.__name__
    yield from ((name, f"<{base.__name__}") for base in owner.__mro__[1:-1] if base.__module__ == "builtins")
    if issubclass(owner, dict):
        yield from ((name, f"[{key}]") for key in owner.__annotations__)
        return
    if inspect.isfunction(owner.__init__) or issubclass(owner, tuple):
        yield from ((name, parameter) for parameter in parameters(owner))
    fields = [field.name for field in dataclasses.fields(owner)] if dataclasses.is_dataclass(owner) else []
    for member in dict.fromkeys(member for member in (*fields, *vars(owner)) if not member.startswith("_")):
        yield name, f".{member}"
        value = getattr(owner, member, None)
        if inspect.isfunction(value) or inspect.ismethod(value):
            yield from ((f"{name}.{member}", parameter) for parameter in parameters(value))


def flags():
    (commands,) = (action for action in build_parser()._actions if isinstance(action, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        for position, action in enumerate(action for action in parser._actions if not action.option_strings):
            yield f"fjssp-sa {name}", f"{position}:{action.metavar}{action.nargs or ''}"
        for action in parser._actions:
            values = [""] if action.nargs == 0 else [f"={choice}" for choice in action.choices or ["…"]]
            if action.dest == "objective":
                values += [
                    f"={action.type(term)}"
                    for term in ("makespan", "tardiness", "flowtime", "setups", "late", "changes")
                ]
            yield from ((f"fjssp-sa {name}", flag + value) for flag in action.option_strings for value in values)


def surface():
    for name in fj.__all__:
        yield "fjssp_sa", name
        item = getattr(fj, name)
        yield from members(item) if inspect.isclass(item) else ((name, parameter) for parameter in parameters(item))
    yield from flags()


def released():
    lines = (line.split(": ", 1) for line in RELEASED.read_text("utf-8").splitlines())
    return {(owner, entry) for owner, entries in lines for entry in entries.split()}


def test_nothing_that_was_released_has_gone():
    assert sorted(released() - set(surface())) == []


def test_what_is_added_gets_listed():
    assert sorted(set(surface()) - released()) == []


@pytest.mark.parametrize("name", ["fjs", "jobshop", "precedence", "json", "table", "wide"])
def test_released_format_names(file, name):
    with pytest.raises(fj.InputError, match="the file is empty"):
        fj.read(file(""), format=name)
