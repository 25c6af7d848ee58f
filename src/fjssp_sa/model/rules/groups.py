"""Rows that name several machines at once, as one for a work center does. They are stored once for all of them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from fjssp_sa.checks import is_list
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.values.labels import Label, find, index_by_text
from fjssp_sa.model.values.ticks import Indices

Group = tuple[int, ...]


class Machines:
    """Looks up what a row has in a machine's place. A list that many rows share is looked up once."""

    def __init__(self, routing: Routing) -> None:
        self._index = index_by_text(routing.machine_labels)
        self._lists: dict[int, tuple[object, Group]] = {}  # by id. Holding the list keeps its id its own
        self._groups: dict[Group, Group] = {}

    def __call__(self, named: object, asker: str) -> int | Group:
        """Equal groups are one object."""
        if type(named) is str or not is_list(named):
            return find(self._index, named, "machine", asker)
        if id(named) not in self._lists:
            group = tuple(sorted({find(self._index, name, "machine", asker) for name in named}))
            self._lists[id(named)] = named, self._groups.setdefault(group, group)
        group = self._lists[id(named)][1]
        return group[0] if len(group) == 1 else group


def classes_of(groups: Iterable[Group], n_machines: int) -> Indices:
    """By machine, a number that it shares with those that are in the same groups. 0 is for those in none."""
    classes, count = np.zeros(n_machines + 1, np.int64), 1
    for members in map(list, groups):
        old, new = np.unique(classes[members], return_inverse=True)
        classes[members], count = count + new, count + len(old)
    return np.unique(classes, return_inverse=True)[1][:-1].astype(np.int32)


def members_of(classes: Indices) -> list[Indices]:
    """By class."""
    order = np.argsort(classes, kind="stable").astype(np.int32)
    return np.split(order, np.bincount(classes).cumsum()[:-1])


def names_of(members: Indices, routing: Routing) -> tuple[Label, ...]:
    return tuple(routing.machine_labels[machine] for machine in members.tolist())
