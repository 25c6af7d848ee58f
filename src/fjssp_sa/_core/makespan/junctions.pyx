"""The sweep chain's view of a precedence graph."""

cimport cython

from fjssp_sa._core.common.shop cimport FlatShop

import numpy as np


@cython.final
cdef class Junctions:
    def __init__(self, owner, neighbor, lag, Py_ssize_t n_nodes, index_t start):
        """From each arc's two ends and its lag. Junctions are numbered from `start`."""
        order, counts = np.argsort(owner, kind="stable"), np.bincount(owner, minlength=n_nodes)
        first = np.append(0, counts.cumsum()).astype(np.int32)
        self.first, self.neighbor, self.lag = first, neighbor[order], lag[order]
        self.weight = np.zeros(len(order), np.int64)

        is_junction = counts > 1
        is_junction[owner[lag > 0]] = True
        stand_in = np.where(is_junction, start + is_junction.cumsum() - 1, neighbor[order[first[:n_nodes]]])
        self.stand_in, self.stop = stand_in.astype(np.int32), start + is_junction.sum()
        is_junction[owner[np.bincount(neighbor)[neighbor] > 1]] = True
        is_junction[owner[np.isin(neighbor, neighbor[lag > 0])]] = True
        self.matters = is_junction.view(np.int8)


def both_sides(FlatShop shop not None):
    """The arcs before each node, and those after it. A job's terminal precedes the operations that it can hold up."""
    cdef index_t size = shop.n_operations, n_nodes = size + shop.n_jobs
    if not shop.linked:
        first, stop = np.asarray(shop.first_operation), n_nodes + shop.n_machines
        before = _without_junctions(np.append(shop.job_predecessor, first[1:] - 1), stop)
        return before, _without_junctions(np.append(shop.job_successor, first[:shop.n_jobs]), stop)
    source, job = np.asarray(shop.arcs.source), np.asarray(shop.job)
    target = np.repeat(np.arange(n_nodes, dtype=np.int32), np.diff(shop.arcs.first_in))
    lag, inner = np.asarray(shop.arcs.wait)[source] * (target < size), target < size

    delay = np.asarray(shop.earliest)[np.asarray(shop.first_option)[:size]] - np.asarray(shop.release)[job]
    is_held = np.ones(size, bool)
    is_held[target[inner][job[source[inner]] == job[target[inner]]]] = False
    held = np.flatnonzero(is_held | (delay > 0)).astype(np.int32)
    source, target, lag = np.append(source, size + job[held]), np.append(target, held), np.append(lag, delay[held])

    before = Junctions(target, source, lag, n_nodes, n_nodes + shop.n_machines)
    return before, Junctions(source, target, lag, n_nodes, (<Junctions>before).stop)


cdef Junctions _without_junctions(neighbor, index_t stop):
    """For plain chains, whose arcs are never looked at and need no memory."""
    cdef Junctions side = Junctions.__new__(Junctions)
    side.stand_in, side.stop = neighbor, stop
    return side
