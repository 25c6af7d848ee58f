# Sorting the orders that times do not keep sorted: those of materials, and of setters with their idle claims.
#
# The plan's times stay valid, and some work may then be able to start sooner.

from fjssp_sa._core.common.claims cimport COUNTED, STOCK, count_resources
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine, Link
from fjssp_sa._core.engine.journal cimport changed_link
from fjssp_sa._core.engine.setters cimport release_of
from fjssp_sa._core.engine.stocks cimport reach_of


cdef inline bint sort_claims(Engine engine) noexcept nogil:
    """By start. Whether the order of any material that work waits for has changed."""
    cdef index_t resource, material
    cdef bint has_changed = False
    for resource in range(engine.shop.n_resources, engine.shop.first_material if engine.shop.has_setting else 0):
        if engine.links[engine.terminals + resource].service == COUNTED:
            sort_order(engine, engine.terminals + resource)
    for resource in range(engine.shop.first_material, count_resources(engine.shop)):
        material = resource - engine.shop.first_material
        if sort_order(engine, engine.terminals + resource):
            engine.stocks[material].is_stale = True
            has_changed |= engine.shop.stock.is_made[material]
            has_changed |= engine.shop.stock.first_supply[material + 1] - engine.shop.stock.first_supply[material] > 1
    return has_changed


cdef inline tick_t start_of(Engine engine, index_t number) noexcept nogil:
    """That of a terminal is before all others."""
    return engine.nodes[engine.links[number].op].run.start


cdef inline bint sort_order(Engine engine, index_t terminal) noexcept nogil:
    """By insertion, since few are out of place. Whether any was."""
    cdef index_t number = engine.links[terminal].after, following, place
    cdef bint has_moved = False
    cdef Link* link
    while number != terminal:
        following, place = engine.links[number].after, engine.links[number].before
        while start_of(engine, place) > start_of(engine, number):
            place = engine.links[place].before
        if place != engine.links[number].before:
            move_link(engine, number, place)
            has_moved = True
        number = following
    number = engine.links[terminal].after
    while has_moved and engine.links[number].op != NONE:
        link = changed_link(engine, number)
        if link.service == STOCK:
            link.reach = reach_of(engine, link)
        else:
            link.reach = max(engine.links[link.before].reach, release_of(engine, link))
        number = link.after
    return has_moved


cdef inline void move_link(Engine engine, index_t number, index_t place) noexcept nogil:
    cdef Link* link = changed_link(engine, number)
    changed_link(engine, link.before).after, changed_link(engine, link.after).before = link.after, link.before
    link.before, link.after = place, engine.links[place].after
    changed_link(engine, link.before).after = changed_link(engine, link.after).before = number
