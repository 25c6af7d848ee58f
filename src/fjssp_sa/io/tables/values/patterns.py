"""Cells that differ only in their digits share a pattern, such as 00.00.0000, which needs understanding only once."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.values.ticks import Indices

RUN = re.compile("[0-9]+")
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_BETWEEN = b"\xff"  # which UTF-8 never has
_LONGEST_RUN = 18  # digits that count


class Patterns:
    """Some texts, each as a pattern and the numbers that its runs of digits spell."""

    def __init__(self, texts: Sequence[str], joined: str = "") -> None:
        data = (joined or "\0".join(texts)).encode(errors="surrogatepass").replace(b"\0", _BETWEEN)
        if data.count(_BETWEEN) >= len(texts):
            data = _BETWEEN.join(text.encode(errors="surrogatepass") for text in texts)
        distinct: defaultdict[bytes, int] = defaultdict(count().__next__)
        self.of_text: Indices = np.fromiter(
            map(distinct.__getitem__, data.translate(_ZEROS).split(_BETWEEN)), np.int32, len(texts)
        )
        self.distinct = [pattern.decode(errors="surrogatepass") for pattern in distinct]  # as they first occur
        self._numbers = _numbers_in(data)
        self.run_counts = np.array([len(RUN.findall(pattern)) for pattern in self.distinct], np.int32)[self.of_text]
        self._first_run = np.cumsum(self.run_counts) - self.run_counts

    def numbers(
        self, run: int | NDArray[np.integer], texts: slice | NDArray[np.integer] = slice(None)
    ) -> NDArray[np.int64]:
        """What each text has in a run, which counts from 1. Run 0 stands for one that it lacks, and gives 0."""
        return np.take(self._numbers, (self._first_run[texts] + run) * np.not_equal(run, 0))


def filled(pattern: str, numbers: Iterable[int]) -> str:
    """The text that has these numbers in the pattern's runs."""
    remaining = iter(numbers)
    return RUN.sub(lambda run: str(next(remaining)).zfill(len(run[0])), pattern)


def _numbers_in(data: bytes) -> NDArray[np.int64]:
    """Those of all runs of digits, after a zero."""
    digits = np.frombuffer(b"0 " + data + b" ", np.uint8) - ord("0")
    is_digit = digits < 10
    edges = np.flatnonzero(is_digit[1:] != is_digit[:-1])
    position, last = np.append(0, edges[1::2] + 1), edges[::2]
    numbers: NDArray[np.int64] = digits[position].astype(np.int64)
    longer = np.flatnonzero(position < last)
    for offset in range(1, _LONGEST_RUN):
        next_digit = position[longer] + offset
        numbers[longer] = 10 * numbers[longer] + digits[next_digit]
        longer = longer[next_digit < last[longer]]
    return numbers
