"""What PyJobShop can say and an instance cannot. Each is refused by PyJobShop's own name for it."""

from __future__ import annotations

from dataclasses import fields
from typing import TYPE_CHECKING

from fjssp_sa.errors import InputError
from fjssp_sa.extras import require

if TYPE_CHECKING:
    from pyjobshop import ProblemData

_KNOWN_CONSTRAINTS = {"end_before_start", "end_at_start", "start_at_end", "start_before_end", "setup_times"}
_KNOWN_CONSTRAINTS |= {"select_all_or_none", "select_at_least_one", "select_exactly_one"}
_KNOWN_CONSTRAINTS |= {"start_before_start", "start_at_start"}  # where they stand for a setter


def refusal(what: str) -> InputError:
    return InputError(f"fjssp-sa cannot express this PyJobShop model: it has {what}")


def check_type(data: object) -> None:
    pyjobshop = require("pyjobshop", "pyjobshop")
    if not isinstance(data, pyjobshop.ProblemData):
        advice = "; pass model.data()" if isinstance(data, pyjobshop.Model) else ""
        raise InputError(f"data must be PyJobShop's ProblemData, not {type(data).__name__}{advice}")


def check_fields(data: ProblemData) -> None:
    """Refuse, all at once, the fields and the kinds of constraint that have no counterpart."""
    found = [f"no_idle on resource ({index})" for index in data.machine_idcs if data.resources[index].no_idle][:1]
    found += [
        f"{field.name} constraints"
        for field in fields(data.constraints)
        if field.name not in _KNOWN_CONSTRAINTS and getattr(data.constraints, field.name)
    ]
    if found:
        raise refusal(", ".join(found))
