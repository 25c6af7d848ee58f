"""The board command."""

from __future__ import annotations

import argparse
import html
import os
import sys
import threading
import warnings
import webbrowser
from functools import partial
from pathlib import Path

from fjssp_sa.api.result import Result
from fjssp_sa.api.solve import with_chances
from fjssp_sa.board.folder import Folder
from fjssp_sa.board.state import Board, Invocation
from fjssp_sa.checks import MAX_THREADS, real, whole
from fjssp_sa.cli.common.inputs import InputOptions, add_input
from fjssp_sa.cli.common.outputs import PlanOptions, add_start_and_output
from fjssp_sa.cli.common.replacing import check_replaceable
from fjssp_sa.cli.common.resources import usable_cores
from fjssp_sa.cli.common.searching import LimitOptions, add_goal, add_limits
from fjssp_sa.errors import InputWarning, located
from fjssp_sa.extras import require
from fjssp_sa.io.files import as_path, read_bytes


class Options(InputOptions, LimitOptions, PlanOptions):
    file: str
    objective: str | None
    target: object
    port: int
    no_browser: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("server")
    group.add_argument("--port", type=int, default=0, metavar="N", help="on 127.0.0.1 (default: 0, any that is free)")
    group.add_argument("--no-browser", action="store_true", help="only print the address")
    add_input(parser)
    add_goal(add_limits(parser, "by size, at most a minute for each replan"))
    add_start_and_output(parser)


def run(options: Options) -> None:
    """Work on a plan in the browser: move work, replan, and compare scenarios."""
    for module in ("starlette", "uvicorn", "tomlkit"):
        require(module, "board")
    from fjssp_sa.board.server import serve

    with located(options.file):
        read_bytes(as_path(options.file))
    folder = Folder(options.file)
    port, invocation = whole("the port", options.port, 0, 65535), invocation_of(options, folder)
    with folder.locked(), warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # the page has them
        serve(Board(invocation, folder), port, partial(_announce, options, folder.path))


def invocation_of(options: Options, folder: Folder) -> Invocation:
    """Without an output, an accepted plan goes into the board's own folder."""
    if options.output is None:
        options.output, options.gantt = str(folder.path / "plan.xlsx"), options.gantt or str(folder.path / "plan.html")
    options.check_distinct([options.file], options.output, options.gantt, options.convergence)
    check_replaceable(options.output, "a plan", force=options.force)
    search = {key: getattr(options, key) for key in ("time_limit", "iterations", "target", "seed", "objective")}
    search |= {"threads": whole("threads", options.threads_or(usable_cores()), 1, MAX_THREADS)}
    search |= {"max_loss": real("max_loss", options.max_loss), "freeze_before": options.freeze_before}
    if options.initial and options.initial != options.output:
        with located(options.initial):
            read_bytes(as_path(options.initial))
    return Invocation(
        file=options.file,
        reading=options.keywords(),
        search=search,
        firm_until=options.firm_end,
        initial=options.initial,
        outputs=list(options.writers()),
        hand_over=partial(_hand_over, options),
    )


def _hand_over(options: Options, result: Result) -> None:
    options.check_distinct([options.file], options.output, options.gantt, options.convergence)
    options.check_outputs(result.schedule.instance)
    result = with_chances(result, options.spread)
    for path, save in options.writers().items():
        save(result, Path(path))


def _announce(options: Options, folder: Path, address: str) -> None:
    print(address, flush=True)
    print("The board runs until you press Ctrl-C. All that you do on it is saved at once.", file=sys.stderr, flush=True)
    if not options.no_browser:
        # Other users can see a browser's command line. So it gets a file that only this user can read, and no token.
        (path := folder / "open.html").unlink(missing_ok=True)
        with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="ascii") as file:
            file.write(f'<meta http-equiv="refresh" content="0; url={html.escape(address)}">')
        threading.Thread(target=webbrowser.open, args=[path.resolve().as_uri()], daemon=True).start()
