"""What a sheet says about each operation besides its constraints. No detail changes which plan is best."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.labels import Label, Step
from fjssp_sa.model.ticks import Exact, Flags, Floats

Cells = NDArray[np.object_]  # by operation: text, a number, or None

NAMING = ("order", "lot", "part")  # which tell jobs apart, whatever they came to be called
KNOWN = (*NAMING, "step", "quantity")


@dataclass(frozen=True, eq=False)
class Details:
    known: Mapping[str, Cells] = field(default_factory=dict)  # some of KNOWN. The step is the operation's number
    kept: Mapping[str, Cells] = field(default_factory=dict)  # the further columns that the user asked for, by title
    setup_share: Floats | None = None  # by option that is listed, the part of its duration that is the lot's setup
    whole_runs: Mapping[Step, Exact] = field(default_factory=dict)  # the run times of those that are partly done
    has_progress: bool = False  # the floor has reported on it

    # Where a replan had to depart from the instance. A plan's records then say what it has instead.
    amended_steps: frozenset[Step] = frozenset()  # they have other work left than their duration, or had to pause
    amended_machines: frozenset[Label] = frozenset()  # they have a shorter first setup

    def titled(self, taken: Container[str] = ()) -> dict[str, Cells]:
        """The columns for a list that people read, under titles that are not taken."""
        known = {name.title(): cells for name, cells in self.known.items()}
        return known | {
            f"{title} (kept)" if title in taken or title in known else title: cells
            for title, cells in self.kept.items()
        }

    def subset(self, operations: Flags, options: Flags) -> Details:
        return replace(
            self,
            known={name: cells[operations] for name, cells in self.known.items()},
            kept={name: cells[operations] for name, cells in self.kept.items()},
            setup_share=None if self.setup_share is None else self.setup_share[options],
        )


NO_DETAILS = Details()


def as_cells(values: list[object]) -> Cells:
    return np.array(values, object)
