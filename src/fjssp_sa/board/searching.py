"""A search that runs beside the server."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from fjssp_sa.api.instance import Instance
from fjssp_sa.api.result import Progress, Result
from fjssp_sa.api.solve import solve
from fjssp_sa.board.drafts import Draft
from fjssp_sa.errors import InputError

_PREVIEW_MOVES, _PREVIEW_SWEEPS, _PREVIEW_SECONDS = 60_000, 4, 0.7
_SECOND_TRY = 20  # times as many moves, if the first has gained nothing


class Search:
    def __init__(
        self, number: int, instance: Instance, arguments: Mapping[str, Any], report: Callable[[Draft | Exception], None]
    ) -> None:
        """For the scenario with this number. The outcome is reported from the search's own thread."""
        self.number, self.fraction = number, 0.0
        self.best: Draft | None = None
        self._value = math.inf  # of that
        self._stop, self._freeze_before = threading.Event(), arguments.get("freeze_before")
        self._thread = threading.Thread(target=lambda: report(self._outcome(instance, arguments)))
        self._thread.start()

    def _outcome(self, instance: Instance, arguments: Mapping[str, Any]) -> Draft | Exception:
        try:
            preview = self._preview(instance, arguments)
            result = solve(instance, callback=self._follow, stop=self._stop, **arguments)
        except Exception as error:  # whatever it is, the board must learn that the search is over
            return error
        if preview and result.value > preview.value * (1 + arguments["max_loss"]):
            result = preview
        return Draft.found(result, self._freeze_before)

    def _preview(self, instance: Instance, arguments: Mapping[str, Any]) -> Result | None:
        """A long anneal begins hot, and beats a good plan only late. A short one stays near it, and gains at once."""
        if arguments["iterations"] is not None or (arguments["time_limit"] or math.inf) < 2 * _PREVIEW_SECONDS:
            return None
        # It is counted in moves, since in a large shop a time limit this short would all go into preparing.
        moves, result = _PREVIEW_MOVES + _PREVIEW_SWEEPS * instance.n_operations, None
        with suppress(InputError):  # a deadline may take longer to keep
            for iterations in (moves, _SECOND_TRY * moves):
                limits = {"iterations": iterations, "time_limit": _PREVIEW_SECONDS}
                result = solve(instance, stop=self._stop, **{**arguments, **limits})
                self.best, self._value = Draft.found(result, self._freeze_before), result.value
                if result.value < result.history[0].value:
                    break
        return result

    def _follow(self, progress: Progress) -> None:
        self.fraction = progress.fraction
        if progress.improved and progress.value < self._value:
            self.best, self._value = Draft(lambda: progress.schedule, self._freeze_before), progress.value

    def stop(self) -> None:
        """And wait until its best plan has been reported."""
        self._stop.set()
        self._thread.join()
