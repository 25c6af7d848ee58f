"""The fjssp-sa command. Results go to standard output, and all else to standard error."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from fjssp_sa.cli.common.signals import SIGNALS
from fjssp_sa.cli.common.streams import safe_streams


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0, or 1 for an invalid schedule, 2 for bad input and 128 plus its number after a signal."""
    with safe_streams():
        try:
            with SIGNALS.caught():
                with SIGNALS.postponed():  # an import that is interrupted may raise anything
                    from fjssp_sa.cli.commands import run
                return run(arguments)
        except KeyboardInterrupt:
            print("fjssp-sa: interrupted", file=sys.stderr)
            return SIGNALS.status
