"""The labels of PyJobShop's jobs, tasks and resources."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from fjssp_sa.errors import InputError
from fjssp_sa.model.values.labels import Label, distinct_labels


class _Named(Protocol):
    @property
    def name(self) -> str: ...


def labels_of(things: Sequence[_Named], indices: Sequence[int], taken: Sequence[Label] = ()) -> list[Label]:
    """Their names, if each has one of its own that is not taken. Otherwise their indices."""
    try:
        return list(distinct_labels([*taken, *(things[index].name for index in indices)], "name")[len(taken) :])
    except InputError:
        return list(indices)
