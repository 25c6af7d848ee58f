"""What a sheet says about each operation besides its constraints. No detail changes which plan is best."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.values.labels import Label, Step
from fjssp_sa.model.values.ticks import Exact, Floats, Indices

Cells = NDArray[np.object_]  # by operation: text, a number, or None

NAMING = ("order", "lot", "part")  # which tell jobs apart, whatever they came to be called
KNOWN = (*NAMING, "step", "quantity")


@dataclass(frozen=True)
class Departures:
    """Where a replan had to depart from its instance, because of what has happened. The plan's records say so."""

    rests: frozenset[Step] = frozenset()  # they have other work left than their duration, or had to pause
    first_setups: frozenset[Label] = frozenset()  # machines that need another than the instance gives
    past_longest_wait: frozenset[Step] = frozenset()  # they start too late for one
    unblocked: frozenset[Step] = frozenset()  # their lots left the machine before the next step could start
    past_pin: frozenset[Step] = frozenset()  # they start later than they are pinned to
    pinned: frozenset[Step] = frozenset()  # someone has edited their starts in a saved plan
    skipped: frozenset[Step] = frozenset()  # left out, since a later step of the job had started
    done_before: frozenset[Step] = frozenset()  # left out, since they ended before time zero
    begun_at: Mapping[Step, Exact] = field(default_factory=dict)  # of the past work that any of this goes back to

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def renamed(self, steps: Mapping[Any, Step]) -> Departures:
        sets = {name: frozenset(steps.get(one, one) for one in ours) for name, ours in vars(self).items()}
        begun_at = {steps.get(step, step): time for step, time in self.begun_at.items()}
        return Departures(**cast("dict[str, Any]", sets | {"begun_at": begun_at}))

    def __or__(self, other: Departures) -> Departures:
        return Departures(**{name: ours | getattr(other, name) for name, ours in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Details:
    known: Mapping[str, Cells] = field(default_factory=dict)  # some of KNOWN. The step is the operation's number
    kept: Mapping[str, Cells] = field(default_factory=dict)  # the further columns that the user asked for, by title
    setup_share: Floats | None = None  # by option that is listed, the part of its duration that is the lot's setup
    whole_runs: Mapping[Step, Exact] = field(default_factory=dict)  # the run times of those that are partly done
    centers: Mapping[str, str] = field(default_factory=dict)  # by machine, its work center if the sheets name one
    has_progress: bool = False  # the floor has reported on it

    departures: Departures = Departures()

    def titled(self, taken: Container[str] = ()) -> dict[str, Cells]:
        """The columns for a list that people read, under titles that are not taken."""
        known = {name.title(): cells for name, cells in self.known.items()}
        return known | {
            f"{title} (kept)" if title in taken or title in known else title: cells
            for title, cells in self.kept.items()
        }

    def subset(self, operations: Indices, options: Indices) -> Details:
        return replace(
            self,
            known={name: cells[operations] for name, cells in self.known.items()},
            kept={name: cells[operations] for name, cells in self.kept.items()},
            setup_share=None if self.setup_share is None else self.setup_share[options],
        )


NO_DETAILS = Details()


def as_cells(values: list[object]) -> Cells:
    return np.array(values, object)
