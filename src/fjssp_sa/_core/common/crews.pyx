"""Operators as the kernels see them."""

cimport cython

import numpy as np


@cython.final
cdef class FlatCrews:
    def __init__(self, shop, linked):
        routing = shop.routing
        size, resources = np.zeros(routing.n_resources, np.int32), list(range(routing.n_machines))
        person, colleague = np.full((2, routing.n_options if linked else 0), NONE, np.int32)
        lead = np.full(routing.n_resources, NONE, np.int32)
        for crew in _crews(shop):
            lead[len(resources):len(resources) + len(crew)] = len(resources) if len(crew) > 1 else NONE
            size[len(resources)], previous = len(crew), None
            for member, options in crew.items():
                person[options] = len(resources)
                resources.append(member)
                if previous is not None:
                    colleague[previous] = options
                previous = options
        self.resources, self.size, self.lead = np.array(resources), size, lead
        self.person, self.colleague = person, colleague


def _crews(shop):
    """Each as a mapping from its members to their options, by operation and machine."""
    routing, calendar, crews = shop.routing, shop.calendar, {}
    if not routing.n_operators:
        return []
    order = np.lexsort((routing.machine, routing.operation, routing.operator))
    first = np.searchsorted(routing.operator[order], np.arange(routing.n_operators + 1))
    for person in range(routing.n_operators):
        options, resource = order[first[person]:first[person + 1]], routing.n_machines + person
        work = routing.operation[options], routing.machine[options], routing.duration[options]
        hours = *calendar.downtime.of(resource), *calendar.off_shift.of(calendar.shift_owner[resource])
        crews.setdefault(tuple([part.tobytes() for part in work + hours]), {})[resource] = options
    return crews.values()
