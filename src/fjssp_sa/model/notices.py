"""What a reader says about a file that it has read."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple


class Gravity(IntEnum):
    PLAIN = 0  # the file says so in our own words
    NOTE = 1
    DOUBT = 2  # it could change the answer


class Notice(NamedTuple):
    text: str
    gravity: Gravity = Gravity.NOTE
