"""Sets of machines that work is confined to."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.routing import Routing
from fjssp_sa.model.values.ticks import Flags
from fjssp_sa.search.compiled.grouping import choice_keys

_EFFORT = 3_000_000  # option visits that the sets may cost
_MOST = 40


def machine_sets(routing: Routing, ops: NDArray[np.intp]) -> list[Flags]:
    """All machines, and the sets that the most work of these operations is confined to."""
    _, example, group = np.unique(choice_keys(routing)[ops], return_index=True, return_inverse=True)
    heaviest = np.argsort(-np.bincount(group, routing.shortest[ops]), kind="stable")
    sets = [np.ones(routing.n_machines, bool)]
    for op in ops[example[heaviest[: min(_EFFORT // routing.n_options, _MOST)]]]:
        sets.append(np.zeros(routing.n_machines, bool))
        sets[-1][routing.machine[routing.first_option[op] : routing.first_option[op + 1]]] = True
    return sets
