"""Choosing the members of crews again, once a schedule's times are settled."""

from fjssp_sa._core.common.crews cimport is_leading
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t

import numpy as np


def keep_members(
    FlatShop shop not None, const index_t[::1] order, options, const tick_t[::1] start,
    const tick_t[::1] end, const index_t[::1] wanted,
):
    """A schedule's options, with the member of each crew whom `wanted` has wherever that person is free.

    The order must be by start. Some member is then always free, and no time changes.
    """
    cdef index_t[::1] option = np.array(options), lead = _leading_options(shop)
    cdef tick_t[::1] free = np.array(shop.resource_ready)
    cdef index_t[::1] demand = np.full(shop.n_resources, shop.n_operations, np.int32)  # the next turn that wants it
    cdef index_t[::1] later = np.zeros(shop.n_operations, np.int32)
    cdef index_t turn, op, other, person, best
    for turn in range(shop.n_operations - 1, -1, -1):
        op = order[turn]
        if wanted[op] != NONE and lead[wanted[op]] == lead[option[op]] and shop.crews.person[option[op]] != NONE:
            person = shop.crews.person[wanted[op]]
            later[turn], demand[person] = demand[person], turn
    for turn in range(shop.n_operations):
        op, best = order[turn], NONE
        other = lead[option[op]] if shop.crews.person[option[op]] != NONE else NONE
        while other != NONE:
            person = shop.crews.person[other]
            if other == wanted[op]:
                demand[person] = later[turn]
            if free[person] <= start[op] and (
                best == NONE or other == wanted[op]
                or best != wanted[op] and demand[person] > demand[shop.crews.person[best]]
            ):
                best = other
            other = shop.crews.colleague[other]
        if best != NONE:
            option[op], free[shop.crews.person[best]] = best, end[op]
    return np.asarray(option)


cdef index_t[::1] _leading_options(FlatShop shop):
    """By option, the one that stands for its crew."""
    cdef index_t[::1] lead = np.arange(shop.machine.shape[0], dtype=np.int32)
    cdef index_t option, colleague
    for option in range(<index_t>lead.shape[0]):
        if is_leading(shop.crews, option):
            colleague = shop.crews.colleague[option]
            while colleague != NONE:
                lead[colleague], colleague = option, shop.crews.colleague[colleague]
    return lead
