"""Longest paths through the jobs' graph, as if no operation ever waited for a machine. Bounds and rules use them."""

from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t

from fjssp_sa._core.common.arcs cimport lag_after, overlaps
from fjssp_sa._core.common.calendar cimport fit
from fjssp_sa._core.common.shop cimport FlatArcs, FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t

import numpy as np

cdef enum:
    MOST_PAIRS = 1024  # of options along an arc, up to which a job's earliest end takes account of transport


def heads(FlatArcs arcs not None, least, lengths):
    """By operation, the greatest of its `least`, and of each predecessor's head plus that one's length."""
    cdef tick_t[::1] head = np.array(least, np.int64)
    cdef const tick_t[::1] length = np.ascontiguousarray(lengths, np.int64)
    cdef index_t i, op, arc
    assert head.shape[0] == length.shape[0] == arcs.order.shape[0]
    with nogil:
        for i in range(<index_t>arcs.order.shape[0]):
            op = arcs.order[i]
            for arc in range(arcs.first_in[op], arcs.first_in[op + 1]):
                head[op] = max(head[op], head[arcs.source[arc]] + length[arcs.source[arc]])
    return np.asarray(head)


def tails(FlatArcs arcs not None, by_job, lengths, gaps):
    """By operation, the longest path from its start to a job's completion, plus that job's term.

    An operation's gap comes between it and its successors.
    """
    cdef const tick_t[::1] gap = np.ascontiguousarray(gaps, np.int64)
    cdef tick_t[::1] tail = np.concatenate((lengths, by_job), dtype=np.int64)
    cdef index_t size = <index_t>arcs.order.shape[0], i, op, arc, after
    cdef tick_t longest
    assert tail.shape[0] + 1 == arcs.first_in.shape[0] and gap.shape[0] == size
    with nogil:
        for i in range(size - 1, -1, -1):
            op, longest = arcs.order[i], INT64_MIN
            for arc in range(arcs.first_out[op], arcs.first_out[op + 1]):
                after = arcs.target[arc]
                longest = max(longest, tail[after] + (gap[op] if after < size else 0))
            tail[op] += longest
    return np.asarray(tail)[:size]


def earliest_ends(FlatShop shop not None, bint of_options=False):
    """When each operation, or each option, would end if it and all that it follows had the shop to themselves."""
    cdef tick_t[::1] end = np.full(shop.n_operations, INT64_MAX), by_option = np.array(shop.duration)
    cdef tick_t ready, delivered, overlapped, clear
    cdef index_t i, op, option, arc, machine, before
    for i in range(shop.n_operations):
        op = shop.arcs.order[i]
        for option in range(shop.first_option[op], shop.first_option[op + 1]):
            machine = shop.machine[option]
            ready = shop.earliest[option] if shop.linked else shop.release[shop.job[op]]
            ready, overlapped = max(ready, shop.resource_ready[machine]), 0
            for arc in range(shop.arcs.first_in[op], shop.arcs.first_in[op + 1]):
                before = shop.arcs.source[arc]
                delivered = _delivered(shop, before, op, machine, end, by_option)
                if overlaps(shop, before):  # it may start sooner, but not end sooner
                    overlapped = max(overlapped, delivered)
                else:
                    ready = max(ready, delivered)
            if shop.calendar.closes:
                by_option[option] = fit(shop.calendar, shop.station[option], ready, by_option[option], &clear).end
            else:
                by_option[option] += ready
            by_option[option] = max(by_option[option], overlapped)
            end[op] = min(end[op], by_option[option])
    return np.asarray(by_option if of_options else end)


cdef inline tick_t _delivered(
    FlatShop shop, index_t before, index_t op, index_t machine, tick_t[::1] end, tick_t[::1] by_option
) noexcept:
    cdef index_t first = shop.first_option[before], stop = shop.first_option[before + 1], option
    if not shop.arcs.has_transport or _count_pairs(shop, before, op) > MOST_PAIRS:
        return end[before] + shop.arcs.wait[before]
    cdef tick_t earliest = INT64_MAX
    for option in range(first, stop):
        earliest = min(earliest, by_option[option] + lag_after(shop.arcs, before, shop.machine[option], machine))
    return earliest


def onward_lengths(FlatShop shop not None):
    """By option, the least time from its end until all that follows it is done, with transport and no queues."""
    cdef tick_t[::1] onward = np.zeros(shop.machine.shape[0], np.int64)
    cdef index_t i, op, option, arc, after, other
    cdef tick_t least, lag
    for i in range(shop.n_operations - 1, -1, -1):
        op = shop.arcs.order[i]
        for arc in range(shop.arcs.first_out[op], shop.arcs.first_out[op + 1]):
            after = shop.arcs.target[arc]
            if after >= shop.n_operations or _count_pairs(shop, op, after) > MOST_PAIRS:
                continue
            for option in range(shop.first_option[op], shop.first_option[op + 1]):
                least = INT64_MAX
                for other in range(shop.first_option[after], shop.first_option[after + 1]):
                    lag = lag_after(shop.arcs, op, shop.machine[option], shop.machine[other])
                    least = min(least, lag + shop.duration[other] + onward[other])
                onward[option] = max(onward[option], least)
    return np.asarray(onward)


cdef inline int64_t _count_pairs(FlatShop shop, index_t op, index_t other) noexcept:
    cdef int64_t count = shop.first_option[op + 1] - shop.first_option[op]
    return count * (shop.first_option[other + 1] - shop.first_option[other])
