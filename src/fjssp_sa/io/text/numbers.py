"""A text file as a stream of numbers that remembers its lines."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable
from decimal import Decimal

from fjssp_sa.errors import InputError, brief, located
from fjssp_sa.model.values.ticks import Exact, exact

NUMBER = re.compile(r"[+-]?([0-9]{1,40}(\.[0-9]{0,40})?|\.[0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
Field = int | Decimal

_MOST_TITLES = 1000  # lines of text above the header, so that a wrong file is refused early
_LONGEST_HEADER = 6
_COMMENT = re.compile(r"#|//|%")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]\s)(\s*[0-9]+),([0-9]+\s*)$")


class Numbers:
    """The header and the numbers after it. Comments, blank lines and lines of text above the header are skipped."""

    def __init__(self, lines: Iterable[str], *, is_whole: bool = True) -> None:
        self.is_whole = is_whole  # or else it is only the beginning of a file
        self.header: list[Field] = []
        self.header_line = 0
        self.values: list[Field] = []
        self.line_starts: list[int] = []  # positions in `values`
        self.captions: list[str] = []  # of Taillard's matrices
        self._line_numbers: list[int] = []
        titles = 0
        for number, line in enumerate(lines, 1):
            line = _COMMENT.split(line, maxsplit=1)[0]
            if not self.header:
                fields = (_DECIMAL_COMMA.sub(r"\1.\2", line) if len(line) < 200 else line).split()
                if len(fields) > 1 and all(NUMBER.fullmatch(field) for field in fields):
                    self.header, self.header_line = _parse(" ".join(fields[:10]), number), number
                titles += bool(fields)
                if titles > _MOST_TITLES or len(self.header) > _LONGEST_HEADER:
                    break
            elif (word := line.strip().rstrip(":").lower()) in ("times", "machines"):
                self.captions.append(word)
            elif self.captions and word.startswith("nb of jobs"):
                raise InputError(f"line {number}: a second instance begins here; give each a file of its own")
            elif values := _parse(line, number):
                self.line_starts.append(len(self.values))
                self._line_numbers.append(number)
                self.values += values
        if not self.header:
            raise InputError(
                "line 1: no format fits. Expected a header line of numbers, such as 'jobs machines', "
                "a table with the columns job, operation, machine and duration, or JSON"
            )
        self.position = 0
        self.stop = len(self.values)  # reading may be confined to one line

    def rewind(self) -> None:
        self.position, self.stop = 0, len(self.values)

    def line_lengths(self) -> list[int]:
        return [
            stop - start
            for start, stop in zip(self.line_starts, [*self.line_starts[1:], len(self.values)], strict=False)
        ]

    def confine_to_line(self, index: int) -> None:
        self.stop = self.line_starts[index + 1] if index + 1 < len(self.line_starts) else len(self.values)

    def error(self, cause: object, position: int | None = None) -> InputError:
        """An error on the line of a position, by default that of the number read last."""
        index = bisect_right(self.line_starts, self.position - 1 if position is None else position) - 1
        return InputError(f"line {self._line_numbers[index] if index >= 0 else self.header_line}: {cause}")

    def header_count(self, index: int, what: str, least: int, limit: int) -> int:
        value = self.header[index]
        if not isinstance(value, int) or not least <= value <= limit:
            raise self.error(
                f"the header gives {brief(value)} {what}; it must be from {least} to the limit of {limit:,}", -1
            )
        return value

    def take(self, what: str) -> Field:
        if self.position >= self.stop:
            ending = "file ends" if self.stop == len(self.values) else "line ends"
            raise InputError(f"the {ending} where {what} should be; it is cut short, or a count before it is too high")
        self.position += 1
        return self.values[self.position - 1]

    def count(self, what: str, least: int, most: int) -> int:
        value = self.take(what)
        if not isinstance(value, int) or not least <= value <= most:
            raise InputError(f"{what} is {brief(value)}; it must be a whole number from {least} to {most:,}")
        return value

    def duration(self, what: str = "a duration") -> Exact:
        return exact(self.take(what), what)


def _parse(line: str, number: int) -> list[Field]:
    line = line.rstrip("\x1a")
    if line.isascii() and "_" not in line:
        try:
            return list(map(int, line.split()))
        except ValueError:
            pass
    with located(f"line {number}"):
        return [_parse_field(field) for field in line.split()]


def _parse_field(field: str) -> Field:
    if not NUMBER.fullmatch(field):
        raise InputError(f"{brief(field)} is not a number; write decimals with a point, and start a comment with #")
    value = Decimal(field)
    return int(value) if value == value.to_integral_value() and value.adjusted() < 40 else value
