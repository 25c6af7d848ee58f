"""Gantt charts and convergence plots. matplotlib is imported only when a picture is asked for."""

from __future__ import annotations

import io
import warnings
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjssp_sa.errors import located, of_type, require
from fjssp_sa.io.files import PathLike, as_path, check_writable, write_bytes
from fjssp_sa.io.writing import suffix_of
from fjssp_sa.model.clock import show_date
from fjssp_sa.model.instance import Instance, shop_of
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.schedule import Schedule, placement_of
from fjssp_sa.model.ticks import Indices, Times
from fjssp_sa.report.terminal import concise
from fjssp_sa.search.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection

SUFFIXES = (".png", ".svg", ".pdf")
_BAR = 0.72  # of a machine's row
_FONT = 7  # points
_MOST_ROW_LABELS = 50
_MOST_WEEKS = 500  # of shifts that are drawn, before the first operation and after it
_MOST_VECTOR_BARS = 20_000  # beyond this, SVG and PDF files hold the bars as an image


def plot_gantt(schedule: Schedule, *, ax: Axes | None = None) -> Axes:
    """Draw a row per machine and operator and a color per job, and mark the critical path and the constraints.

    A bar is labeled with its job and operation, or its job alone, where there is room.
    """
    placement = placement_of(schedule)
    instance, ax, routing = schedule.instance, ax or _new_axes(_gantt_size(schedule)), placement.shop.routing
    ops, row = _rows(placement)
    start, end, names = schedule.start[ops], schedule.end[ops], (*routing.machine_labels, *routing.operator_labels)
    makespan = schedule.makespan
    first = 0 if start.min() < makespan / 2 else start.min()  # times may be far from zero, as timestamps are
    ax.set(
        xlim=(first, first + (makespan - first or 1) * 1.01),
        ylim=(len(names) - 0.5, -0.5),
        xlabel=_time_axis(instance),
    )
    rows = range(0, len(names), -(-len(names) // _MOST_ROW_LABELS))
    ax.set_yticks(rows, [_printable(names[i]) for i in rows], parse_math=False, usetex=False)
    ax.set_ylabel("operator and machine" if routing.n_operators else "machine")
    if routing.n_operators:
        ax.axhline(routing.n_machines - 0.5, color="0.3", linewidth=0.8)
    title = f"{_printable(instance.name)}: " if instance.name else ""
    ax.set_title(
        f"{title}makespan {concise(makespan)} {instance.unit or ''}".rstrip(),
        loc="left",
        parse_math=False,
        usetex=False,
    )

    dense = instance.n_operations > 1500
    _bars(
        ax,
        row,
        start,
        end,
        facecolors=_job_colors(instance.n_jobs)[routing.job[ops]],
        edgecolors="white",
        linewidths=0 if dense else 0.5,
    )
    marks = _mark_constraints(ax, schedule)
    critical = np.isin(ops, schedule.critical_path())
    outline = {"facecolors": "none", "edgecolors": "black", "linewidths": 0.4 if dense else 1.4}
    marks.append(_bars(ax, row[critical], start[critical], end[critical], _BAR, label="critical path", **outline))
    shown = [mark for mark in marks if mark.get_paths()]
    ax.legend(handles=shown, loc="lower right", bbox_to_anchor=(1, 1), ncols=5, frameon=False, borderaxespad=0)
    _label_bars(ax, schedule)
    return ax


def plot_convergence(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw the best value against time, above the lower bound."""
    of_type("result", result, Result)
    ax = ax or _new_axes((7, 4))
    seconds, values = [step.seconds for step in result.history], [step.value for step in result.history]
    ax.step([*seconds, result.seconds], [*values, result.value], where="post", label=f"best, {concise(result.value)}")
    ax.axhline(result.lower_bound, color="0.4", linestyle="--", label=f"lower bound, {concise(result.lower_bound)}")
    ax.set(xlabel="seconds", ylabel=result.objective, xscale="log")
    ax.set_title(_printable(result.schedule.instance.name), loc="left", parse_math=False, usetex=False)
    ax.legend(frameon=False)
    return ax


def check_picture_path(path: PathLike) -> None:
    require("matplotlib", "plot")
    with located(path):
        suffix_of(as_path(path), SUFFIXES)
        check_writable(as_path(path))


def save_picture(item: Schedule | Result, path: PathLike) -> None:
    """Write a schedule's Gantt chart or a result's convergence plot, with no window and no global state."""
    size = _gantt_size(item) if isinstance(item, Schedule) else (7, 4)
    figure = require("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained")
    if isinstance(item, Schedule):
        plot_gantt(item, ax=figure.add_subplot())
    else:
        plot_convergence(item, ax=figure.add_subplot())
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
    return 9 if instance.n_operations < 50 else 14, min(
        1.4 + 0.4 * (instance.n_machines + len(instance.operator_labels)), 11
    )


def _rows(placement: Placement) -> tuple[NDArray[np.intp], Indices]:
    """Each bar's operation and row: all on their machines, and then again on their operators."""
    staffed = np.flatnonzero(placement.operator >= 0)
    rows = np.append(placement.machine, placement.shop.routing.n_machines + placement.operator[staffed])
    return np.append(np.arange(len(placement.option)), staffed), rows


def _time_axis(instance: Instance) -> str:
    return (
        "time"
        + f", {instance.unit}" * bool(instance.unit)
        + (f" from {show_date(instance.start)}" if instance.start else "")
    )


def _printable(label: object) -> str:
    text = "".join(character if character.isprintable() else " " for character in str(label))
    return text if len(text) <= 40 else text[:39] + "…"


def _job_colors(count: int) -> NDArray[np.float64]:
    """Light enough for black text. Hues step by the golden ratio, which keeps any few of them apart."""
    from matplotlib.colors import hsv_to_rgb

    index = np.arange(count)
    hsv = np.column_stack(
        (index * 0.618034 % 1, np.array([0.55, 0.3, 0.42])[index % 3], np.array([0.95, 0.85])[index % 2])
    )
    return hsv_to_rgb(hsv)


def _bars(
    ax: Axes, row: NDArray[np.integer | np.floating], start: Times, end: Times, height: float = _BAR, **style: object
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
    """Downtime, setups as thin bars, waits and transport as lines, and work done after its due date."""
    placement = placement_of(schedule)
    shop = placement.shop
    row, start, end = placement.machine, schedule.start, schedule.end
    latest = int(placement.end.max())
    earliest = max(int(placement.start.min()) - _MOST_WEEKS * shop.calendar.week, 0) if shop.calendar.week else 0
    latest = min(latest, earliest + 2 * _MOST_WEEKS * shop.calendar.week) if shop.calendar.week else latest
    closed = [shop.calendar.closed_between(owner, earliest, latest) for owner in range(shop.routing.n_resources)]
    down_rows = np.repeat(np.arange(len(closed)), [len(starts) for starts, _ in closed])
    down, up = (np.concatenate(side) / shop.scale for side in zip(*closed, strict=True))
    hatched = {"facecolors": "0.88", "edgecolors": "0.6", "hatch": "////", "linewidths": 0}
    _, setup, setup_start, setup_end = placement.changeovers()
    if not shop.setups_need_shifts:  # it may as well end where its operation starts
        setup_start, setup_end = placement.start - setup, placement.start
    due, before = shop.orders.due[shop.routing.job] / shop.scale, shop.precedence.before
    changed, late, lagging = setup > 0, end > due, placement.arrivals() > placement.end[before]
    waiting = row[before[lagging]] - 0.43, end[before[lagging]], placement.arrivals()[lagging] / shop.scale
    changing = row[changed], setup_start[changed] / shop.scale, setup_end[changed] / shop.scale
    return [
        _bars(ax, down_rows, down, up, 0.9, label="downtime", **hatched),
        _bars(ax, *changing, 0.3, label="setup", facecolors="0.35"),
        _bars(ax, *waiting, 0.08, label="wait and transport", facecolors="tab:blue"),
        _bars(ax, row[late] + 0.43, np.maximum(start, due)[late], end[late], 0.1, label="past due", facecolors="red"),
    ]


def _label_bars(ax: Axes, schedule: Schedule) -> None:
    routing, (left, right) = shop_of(schedule.instance).routing, ax.get_xlim()
    points = 72 / ax.figure.dpi
    if ax.bbox.height * points / routing.n_resources < _FONT * 1.2:
        return
    ops, row = _rows(placement_of(schedule))
    start, end = schedule.start[ops], schedule.end[ops]
    room = (end - start) / (right - left) * ax.bbox.width * points / (0.58 * _FONT)  # in characters
    for bar in np.flatnonzero(room >= 1).tolist():
        job, operation = map(_printable, routing.step(ops[bar]))
        for text in (f"{job}·{operation}", job):
            if len(text) <= room[bar]:
                ax.text(
                    (start[bar] + end[bar]) / 2, row[bar], text,
                    ha="center", va="center", fontsize=_FONT, parse_math=False, usetex=False, in_layout=False,
                )  # fmt: skip
                break
