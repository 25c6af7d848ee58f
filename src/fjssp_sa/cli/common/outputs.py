"""The flags that say where a plan starts from and where it goes, which `solve` and `board` share."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.result import Result
from fjssp_sa.cli.common.past import PastOptions, add_past, add_period
from fjssp_sa.cli.common.replacing import add_force, check_replaceable
from fjssp_sa.io.writing import check_schedule_path, write
from fjssp_sa.model.values.clock import Period
from fjssp_sa.report.figures import check_picture_path, save_convergence, save_gantt


class PlanOptions(PastOptions):
    seed: int | None
    initial: str | None
    max_loss: float
    spread: float | None
    output: str | None
    gantt: str | None
    convergence: str | None
    period: Period | None
    force: bool

    def check_outputs(self, instance: Instance) -> None:
        """Raise what writing them would."""
        if self.output is not None:
            check_schedule_path(self.output, instance)
            check_replaceable(self.output, "a plan", force=self.force)
        for path, or_page in ((self.gantt, True), (self.convergence, False)):
            if path is not None:
                check_picture_path(path, or_page=or_page)
                check_replaceable(path, "a chart", force=self.force)
        if self.period is not None:
            shop_of(instance).clock.period(self.period)

    def writers(self) -> dict[str, Callable[[Result, Path], None]]:
        """By the path of each output that is asked for."""
        outputs: list[tuple[str | None, Callable[[Result, Path], None]]] = [
            (self.output, partial(write, period=self.period)),
            (self.gantt, partial(save_gantt, period=self.period)),
            (self.convergence, save_convergence),
        ]
        return {path: save for path, save in outputs if path}


def share(text: str) -> float:
    return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)


def add_start_and_output(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Returns the group of the output."""
    group = parser.add_argument_group("start")
    group.add_argument("--seed", type=int, metavar="N", help="(default: a new one)")
    group.add_argument("--initial", metavar="FILE", help="a saved schedule to improve, or an old plan to stay near")
    add_past(group)
    text = "give up so much, as 2%%, to change less"
    group.add_argument("--max-loss", type=share, default=0.0, metavar="P", help=text)
    group = parser.add_argument_group("output")
    group.add_argument("--output", "-o", metavar="FILE", help="save the schedule as .json, .csv or .xlsx")
    group.add_argument("--gantt", metavar="FILE", help="a page to work from as .html, or a chart as .png, .svg or .pdf")
    group.add_argument("--convergence", metavar="FILE", help="draw the best value over time")
    add_period(group)
    text = "give each order's chance to be on time if durations vary by, say, 20%%"
    group.add_argument("--spread", type=share, metavar="P", help=text)
    add_force(group)
    return group
