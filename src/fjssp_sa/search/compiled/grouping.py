"""Things that belong together: nodes that are coupled, and operations that have the same choice of machines."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.routing import Routing
from fjssp_sa.model.values.ticks import Indices


def components(size: int, one: NDArray[np.integer], other: NDArray[np.integer]) -> Indices:
    """By node, the lowest node that it is coupled to, directly or not. Each of `one` is coupled to that of `other`."""
    root = np.arange(size, dtype=np.int32)
    while (root[one] != root[other]).any():  # hook the greater root to the lesser, and shorten all ways to a root
        np.minimum.at(root, np.maximum(root[one], root[other]), np.minimum(root[one], root[other]))
        while (root[root] != root).any():
            root = root[root]
    return root


def strong_components(size: int, tail: Indices, head: Indices) -> Indices:
    """By node, one that stands for all which it reaches and is reached by. This is Kosaraju's method."""
    successors: list[list[int]] = [[] for _ in range(size)]
    predecessors: list[list[int]] = [[] for _ in range(size)]
    for one, other in zip(tail.tolist(), head.tolist(), strict=True):
        successors[one].append(other)
        predecessors[other].append(one)
    finished, is_seen = [], [False] * size
    for start in range(size):
        path, is_seen[start] = [start] * (not is_seen[start]), True
        while path:
            if not successors[path[-1]]:
                finished.append(path.pop())
            elif not is_seen[node := successors[path[-1]].pop()]:
                is_seen[node] = True
                path.append(node)
    root = [-1] * size
    for start in reversed(finished):
        coming = [start]
        while coming:
            if root[node := coming.pop()] < 0:
                root[node] = start
                coming += predecessors[node]
    return np.array(root, np.int32)


def choice_keys(routing: Routing) -> NDArray[np.int64]:
    """By operation, a number that those with the same machines share. Others do so only by a rare chance."""
    marks = np.random.default_rng(0).integers(2**40, size=routing.n_machines)
    return np.add.reduceat(marks[routing.machine], routing.first_option[:-1])
