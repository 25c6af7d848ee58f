"""Text in a figure: the user's labels as they are, in a font that has them, and the time axis in dates."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from fjssp_sa.model.values.clock import DAY, UNITS, Clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_FONTS = 3  # besides the usual one
_PLAIN_FACES = ("sans", "gothic", "hei", "meiryo", "pingfang")  # words in the names of fonts that are tried first
_STEPS = (1, 5, 15, 60, 300, 900, 3600, 3 * 3600, 6 * 3600, 12 * 3600, DAY, 2 * DAY)  # in seconds; then weeks


def caption(label: object) -> str:
    text = "".join(character if character.isprintable() else " " for character in str(label))
    return text if len(text) <= 40 else text[:39] + "…"


def text_style(labels: Iterable[object]) -> dict[str, Any]:
    """For text that is never mathematics, with installed fonts to fall back on for what the usual one lacks."""
    from matplotlib import font_manager, rcParams

    missing = {ord(character) for label in set(labels) for character in caption(label) if not character.isascii()}
    missing -= _characters(font_manager.findfont(font_manager.FontProperties())) if missing else set()
    families = list(rcParams["font.family"])
    for _ in range(_MOST_FONTS):
        best = max(_installed(), key=lambda path: len(missing & _characters(path)), default=None) if missing else None
        if best is None or not missing & _characters(best):
            break
        missing -= _characters(best)
        families.append(_registered(best))
    return {"parse_math": False, "usetex": False, "fontfamily": families}


@cache
def _installed() -> list[str]:
    """matplotlib's own list may be older than a font."""
    from matplotlib import font_manager

    def rank(path: str) -> tuple[bool, bool, str]:
        name = path.lower()
        return (
            any(word in name for word in ("bold", "black", "light", "italic")),
            not any(word in name for word in _PLAIN_FACES),
            name,
        )

    return sorted(font_manager.findSystemFonts(), key=rank)


@cache
def _characters(path: str) -> frozenset[int]:
    from matplotlib import ft2font

    with suppress(OSError, RuntimeError):
        font = ft2font.FT2Font(path)
        return frozenset(font.get_charmap() if font.scalable else ())
    return frozenset()


@cache
def _registered(path: str) -> str:
    from matplotlib import font_manager

    font_manager.fontManager.addfont(path)
    return font_manager.get_font(path).family_name


def label_time_axis(ax: Axes, clock: Clock) -> None:
    """Coordinates stay numbers in the shop's unit. With a time zero, ticks fall on round dates at any zoom."""
    from matplotlib.ticker import FuncFormatter, Locator

    ax.set_xlabel("date" if clock.start else "time" + (f" ({clock.unit})" if clock.unit else ""))
    if clock.start is None or clock.unit is None:
        return
    unit, start = UNITS[clock.unit], clock.start
    since_monday = timedelta(
        start.weekday(), hours=start.hour, minutes=start.minute, seconds=start.second
    ).total_seconds()

    def step() -> float:
        left, right = ax.get_xlim()
        least = abs(right - left) * unit / max(ax.bbox.width / ax.figure.dpi * 1.1, 2)  # about a tick per inch
        return next((step for step in _STEPS if step >= least), 7 * DAY * -(-least // (7 * DAY)))

    class Dates(Locator):
        def __call__(self) -> list[float]:
            first, last = ((time * unit + since_monday) / step() for time in sorted(ax.get_xlim()))
            by_the_wall = np.arange(-(-first // 1), last // 1 + 1) * step() - since_monday
            real = clock.real_seconds(by_the_wall.astype(np.int64)) if clock.zone else by_the_wall
            return [float(seconds) / unit for seconds in real]

    def text(time: float, _: object) -> str:
        form = "%a\n%Y-%m-%d" if step() >= DAY else "%H:%M" + (":%S" if step() < 60 else "") + "\n%a %d %b"
        return f"{moment:{form}}" if (moment := clock.date(time)) else ""

    ax.xaxis.set_major_locator(Dates())
    ax.xaxis.set_major_formatter(FuncFormatter(text))
