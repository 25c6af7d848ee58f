"""What goes wrong with input, and how messages say where and quote what."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class InputError(ValueError):
    """An instance, a schedule, a file or an argument is not valid. The message says where and why."""

    def _at(self, place: object) -> InputError:
        """The same, with where it happened in front."""
        return InputError(f"{place}: {self}")


class InputWarning(UserWarning):
    """The plan is right, but there is news for the planner, such as an order on hold or a pin that is not kept."""


class ScheduleError(InputError):
    """A schedule does not fit its instance."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Prefix the message of an `InputError` with where it happened, unless that is None."""
    try:
        yield
    except InputError as error:
        if place is None:
            raise
        raise error._at(place) from None  # noqa: SLF001


def brief(value: object) -> str:
    """A value as a message quotes it, cut short."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    try:
        text = str(value) if isinstance(value, numbers.Number) else repr(value)
    except RecursionError:  # from Python 3.14 on, JSON can be nested more deeply than it can be shown
        return f"a deeply nested {type(value).__name__}"
    return text if len(text) <= 60 else text[:57] + "..."


def listing(items: Sequence[object], most: int = 4) -> str:
    """A few items for a message, and how many more there are."""
    shown = [str(item) for item in items[:most]] + [f"{len(items) - most:,} more"] * (len(items) > most)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, noun: str) -> str:
    """As in "1 job" and "1,200 jobs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
