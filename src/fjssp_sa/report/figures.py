"""Gantt charts and convergence plots. matplotlib is imported only when a picture is asked for."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, cast
from unicodedata import east_asian_width

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.result import Result
from fjssp_sa.api.schedule import Schedule, placement_of
from fjssp_sa.checks import of_type
from fjssp_sa.errors import counted, located
from fjssp_sa.extras import require
from fjssp_sa.io.files import PathLike, as_path, check_writable, write_bytes
from fjssp_sa.io.writing import suffix_of
from fjssp_sa.model.notices import doubts
from fjssp_sa.model.plan.objective_text import first_rank
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.resource_use import Holds, Resources
from fjssp_sa.model.plan.terms import TIMES
from fjssp_sa.model.values.clock import Period
from fjssp_sa.model.values.ticks import Floats, Number, Times
from fjssp_sa.report.lettering import caption, label_time_axis, text_style
from fjssp_sa.report.page.writing import write_page
from fjssp_sa.report.terminal import concise, term_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection

SUFFIXES = (".png", ".svg", ".pdf")
PAGE_SUFFIXES = (".html", ".htm")
_BAR = 0.72  # of a machine's row
_FONT = 7  # points
_MOST_LANES = 8
_MOST_ROW_LABELS = 50
_MOST_WEEKS = 500  # of shifts that are drawn, before the first operation and after it
_MOST_VECTOR_BARS = 20_000  # beyond this, SVG and PDF files hold the bars as an image


def plot_gantt(schedule: Schedule | Result, *, ax: Axes | None = None) -> Axes:
    """Draw a row per machine, operator and resource and a color per job, and mark the critical path and the rules.

    A bar is labeled with its job and operation, or its job alone, where there is room. Given a result, the title names
    its objective.
    """
    values = {first_rank(schedule.objective): schedule.value} if isinstance(schedule, Result) else {}
    schedule = schedule.schedule if isinstance(schedule, Result) else schedule
    placement = placement_of(schedule)
    instance, ax, routing = schedule.instance, ax or _new_axes(_gantt_size(schedule)), placement.shop.routing
    ops, row, height = _rows(placement)
    start, end, (names, kinds, _) = schedule.start[ops], schedule.end[ops], Resources.of(placement.shop)
    makespan = schedule.makespan
    first = 0 if start.min() < makespan / 2 else start.min()  # times may be far from zero, as timestamps are
    ax.set(
        xlim=(first, first + (makespan - first or 1) * 1.01),
        ylim=(len(names) - 0.5, -0.5),
    )
    label_time_axis(ax, placement.shop.clock)
    style = text_style((instance.name, *names, *routing.job_labels, *routing.operation_labels))
    rows = range(0, len(names), -(-len(names) // _MOST_ROW_LABELS))
    ax.set_yticks(rows, [caption(names[i]) for i in rows], **style)
    ax.set_ylabel(" and ".join(reversed(dict.fromkeys(kinds))))
    for border in map(kinds.index, set(kinds) - {"machine"}):
        ax.axhline(border - 0.5, color="0.3", linewidth=0.8)
    _set_title(ax, instance, values | {"makespan": makespan}, style, 20)  # above the legend

    dense = instance.n_operations > 1500
    _bars(
        ax,
        row,
        start,
        end,
        height,
        facecolors=_job_colors(instance.n_jobs)[routing.job[ops]],
        edgecolors="white",
        linewidths=0 if dense else 0.5,
    )
    marks = _mark_constraints(ax, schedule)
    critical = np.isin(ops, schedule.critical_path())
    outline = {"facecolors": "none", "edgecolors": "black", "linewidths": 0.4 if dense else 1.4}
    marks.append(
        _bars(ax, row[critical], start[critical], end[critical], height[critical], label="critical path", **outline)
    )
    shown = [mark for mark in marks if mark.get_paths()]
    ax.legend(
        handles=shown,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=5,
        frameon=False,
        borderaxespad=0,
        fontsize="small",
    )
    _label_bars(ax, schedule, ops, row, height, style)
    return ax


def plot_convergence(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw the best value against time, above the lower bound."""
    of_type("result", result, Result)
    ax = ax or _new_axes((7, 4))
    seconds, values = [step.seconds for step in result.history], [step.value for step in result.history]
    ax.step([*seconds, result.seconds], [*values, result.value], where="post", label=f"best, {concise(result.value)}")
    ax.axhline(result.lower_bound, color="0.4", linestyle="--", label=f"lower bound, {concise(result.lower_bound)}")
    instance = result.schedule.instance
    first = first_rank(result.objective)
    ax.set(
        xlabel="seconds",
        ylabel=first + (f" ({instance.unit})" if instance.unit and first in TIMES else ""),
        xscale="log",
    )
    _set_title(ax, instance, {first: result.value}, text_style([instance.name]), 6)
    ax.legend(frameon=False)
    return ax


def check_picture_path(path: PathLike, *, or_page: bool = False) -> None:
    with located(path):
        suffix = suffix_of(as_path(path), SUFFIXES + PAGE_SUFFIXES if or_page else SUFFIXES)
        check_writable(as_path(path))
    if suffix in SUFFIXES:
        require("matplotlib", "plot")


def save_gantt(item: Schedule | Result, path: PathLike, *, period: Period | None = None) -> None:
    """As a page or as a picture, by the suffix."""
    if as_path(path).suffix.lower() in PAGE_SUFFIXES:
        write_page(item, path, period=period)
    else:
        _save(partial(plot_gantt, item), _gantt_size(item.schedule if isinstance(item, Result) else item), path)


def save_convergence(result: Result, path: PathLike) -> None:
    _save(partial(plot_convergence, result), (7, 4), path)


def _save(draw: Callable[..., Axes], size: tuple[float, float], path: PathLike) -> None:
    """With no window and no global state."""
    figure = require("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained")
    draw(ax=figure.add_subplot())
    buffer = io.BytesIO()
    with located(path), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=suffix_of(as_path(path), SUFFIXES)[1:], dpi=130)
        write_bytes(as_path(path), buffer.getvalue())


def _new_axes(size: tuple[float, float]) -> Axes:
    require("matplotlib", "plot")
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def _gantt_size(schedule: Schedule) -> tuple[float, float]:
    instance = schedule.instance
    rows = len(Resources.of(shop_of(instance)).names)
    return 9 if instance.n_operations < 50 else 14, min(1.4 + 0.4 * rows, 11)


def _rows(placement: Placement) -> tuple[NDArray[np.integer], Floats, Floats]:
    """Each bar's operation, middle and height: all on their machines, and then again on their operators and tools.

    Bars that run side by side share the height of their row.
    """
    shop, (ops, row, _) = placement.shop, Holds.of(placement)
    start, end, lane = placement.start[ops], placement.end[ops], np.zeros(len(ops))
    is_shared = np.isin(row, np.flatnonzero(shop.sharing.is_shared)) | (row >= shop.routing.n_resources)
    lane_ends: dict[int, list[int]] = {}
    for bar in sorted(np.flatnonzero(is_shared).tolist(), key=start.__getitem__):
        ends = lane_ends.setdefault(int(row[bar]), [])
        free = next((i for i, time in enumerate(ends) if time <= start[bar]), min(len(ends), _MOST_LANES - 1))
        lane[bar], ends[free : free + 1] = free, [int(end[bar])]
    height = _BAR / np.array([len(lane_ends.get(one, ())) or 1 for one in range(row.max() + 1)])[row]
    return ops, row - _BAR / 2 + (lane + 0.5) * height, height


def _set_title(
    ax: Axes, instance: Instance, values: Mapping[str, Number], style: Mapping[str, Any], pad: float
) -> None:
    figures = ", ".join(f"{name} {term_text(name, value, instance.unit)}" for name, value in values.items())
    count = len(doubts(shop_of(instance).notices))
    caveat = f" ({counted(count, 'warning')} about the input)" if count else ""
    ax.set_title(
        (f"{caption(instance.name)}: " if instance.name else "") + figures + caveat, loc="left", pad=pad, **style
    )


def _job_colors(count: int) -> NDArray[np.float64]:
    """Light enough for black text. Hues step by the golden ratio, which keeps any few of them apart."""
    from matplotlib.colors import hsv_to_rgb

    index = np.arange(count)
    hsv = np.column_stack(
        (index * 0.618034 % 1, np.array([0.55, 0.3, 0.42])[index % 3], np.array([0.95, 0.85])[index % 2])
    )
    return hsv_to_rgb(hsv)


def _bars(
    ax: Axes, row: NDArray[np.integer | np.floating], start: Times, end: Times, height: float | Floats, **style: object
) -> PolyCollection:
    """All bars of one kind as one artist, which is what keeps ten thousand of them quick."""
    from matplotlib.collections import PolyCollection

    top, bottom = row - height / 2, row + height / 2
    corners = np.array([(start, top), (end, top), (end, bottom), (start, bottom)], float).transpose(2, 0, 1)
    bars = PolyCollection(cast("list[ArrayLike]", corners), rasterized=len(row) > _MOST_VECTOR_BARS)
    bars.update(style)
    ax.add_collection(bars, autolim=False)
    return bars


def _mark_constraints(ax: Axes, schedule: Schedule) -> list[PolyCollection]:
    """Downtime, setups and blocking as thin bars, waits and transport as lines, and work done after its due date."""
    placement = placement_of(schedule)
    shop = placement.shop
    row, start, end = placement.machine, schedule.start, schedule.end
    latest = int(placement.end.max())
    earliest = max(int(placement.start.min()) - _MOST_WEEKS * shop.calendar.week, 0) if shop.calendar.week else 0
    latest = min(latest, earliest + 2 * _MOST_WEEKS * shop.calendar.week) if shop.calendar.week else latest
    owners = range(shop.routing.n_resources + len(shop.tools.labels))
    closed = [shop.calendar.closed_between(owner, earliest, latest) for owner in owners]
    down_rows = np.repeat(np.arange(len(closed)), [len(starts) for starts, _ in closed])
    down, up = (np.concatenate(side) / shop.scale for side in zip(*closed, strict=True))
    hatched = {"facecolors": "0.88", "edgecolors": "0.6", "hatch": "////", "linewidths": 0}
    setup, setup_start, setup_end = placement.setups_as_planned()
    due, before = shop.orders.due[shop.routing.job] / shop.scale, shop.precedence.before
    arrival = placement.arrivals()
    changed, late, lagging = setup > 0, end > due, arrival > placement.end[before]
    waiting = row[before[lagging]] - 0.43, end[before[lagging]], arrival[lagging] / shop.scale
    changing = row[changed], setup_start[changed] / shop.scale, setup_end[changed] / shop.scale
    leaves = placement.leaving_times() / shop.scale
    blocked = leaves > end
    return [
        _bars(ax, row[blocked], end[blocked], leaves[blocked], 0.3, label="blocked", facecolors="goldenrod"),
        _bars(ax, down_rows, down, up, 0.9, label="downtime", **hatched),
        _bars(ax, *changing, 0.3, label="setup", facecolors="0.35"),
        _bars(ax, *waiting, 0.08, label="wait and transport", facecolors="tab:blue"),
        _bars(ax, row[late] + 0.43, np.maximum(start, due)[late], end[late], 0.1, label="past due", facecolors="red"),
    ]


def _label_bars(
    ax: Axes, schedule: Schedule, ops: NDArray[np.integer], row: Floats, height: Floats, style: Mapping[str, Any]
) -> None:
    routing, (left, right) = shop_of(schedule.instance).routing, ax.get_xlim()
    points = 72 / ax.figure.dpi
    is_tall = ax.bbox.height * points / abs(np.ptp(ax.get_ylim())) * height / _BAR >= _FONT * 1.2
    start, end = schedule.start[ops], schedule.end[ops]
    room = (end - start) / (right - left) * ax.bbox.width * points / (0.58 * _FONT)  # in characters
    for bar in np.flatnonzero(is_tall & (room >= 1)).tolist():
        job, operation = map(caption, routing.step(ops[bar]))
        for text in (f"{job}·{operation}", job):
            if sum(1 + (east_asian_width(character) in "WF") for character in text) <= room[bar]:
                ax.text(
                    (start[bar] + end[bar]) / 2, row[bar], text,
                    ha="center", va="center", fontsize=_FONT, in_layout=False, **style,
                )  # fmt: skip
                break
