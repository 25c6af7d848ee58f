"""One way in which a plan breaks a rule."""

from __future__ import annotations

from collections.abc import Iterable

from fjssp_sa.model.values.labels import Step
from fjssp_sa.model.values.ticks import Number


class Violation(str):
    """A sentence that says what is wrong with a plan, with the same as data.

    Attributes
    ----------
    rule
        "record", "option", "release", "precedence", "longest wait", "machine", "blocking", "load", "operator",
        "resource", "setup", "setter", "material", "split", "volume", "running", "pin", "deadline", "hours" or
        "duration".
    operations
        Those that the sentence is about, as ``(job, operation)`` pairs.
    times
        The start and the end of each of them, or `None` for one that the plan lacks.
    limit
        The time that the rule asks for, if it asks for one: a release, a deadline or the end of a setup, say.
    """

    rule: str
    operations: tuple[Step, ...]
    times: tuple[tuple[Number, Number] | None, ...]
    limit: Number | None


def violation(
    rule: str,
    text: str,
    operations: Iterable[tuple[Step, tuple[Number, Number] | None]] = (),
    limit: Number | None = None,
) -> Violation:
    found, pairs = Violation(text), list(operations)
    found.rule, found.limit = rule, limit
    found.operations, found.times = tuple(step for step, _ in pairs), tuple(times for _, times in pairs)
    return found
