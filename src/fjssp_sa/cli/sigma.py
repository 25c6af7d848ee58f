"""The sigma command."""

from __future__ import annotations

import argparse
import json

from fjssp_sa.api.sigma import estimate_spread
from fjssp_sa.cli.common.inputs import InputOptions, add_input
from fjssp_sa.search.paper.sigma import SAMPLINGS


class Options(InputOptions):
    file: str
    samples: int
    sets: int
    sampling: str
    seed: int
    json: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument("--samples", type=int, default=65_000, metavar="N", help="schedules per set (default: 65000)")
    parser.add_argument("--sets", type=int, default=30, metavar="N", help="(default: 30)")
    parser.add_argument("--sampling", choices=SAMPLINGS, default="independent")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="(default: 1)")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: Options) -> None:
    """Estimate the standard deviation of the makespan over random schedules."""
    spread = estimate_spread(
        options.read_and_tell(options.file), options.samples, options.sets, options.sampling, options.seed
    )
    print(json.dumps(spread._asdict()) if options.json else f"sigma  {spread.sigma:.6g}\nmean   {spread.mean:.6g}")
