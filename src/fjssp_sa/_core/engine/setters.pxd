# Setters. A setter is a counted resource, all of which is held for the changeover and for the operation's own setup.
#
# The changeover comes just before the start, so a setter's order is that of the starts. A claim with nothing to set up
# is *idle*: it keeps its place, since a new neighbor on the machine may give it work, and all others look past it.

from fjssp_sa._core.common.calendar cimport after_work, open_from
from fjssp_sa._core.common.claims cimport DURING_THE_SETUP
from fjssp_sa._core.common.shop cimport Booking, FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Bound, Engine, Link, Node, at_least, is_timed, untimed
from fjssp_sa._core.engine.loads cimport leader_of, next_member
from fjssp_sa._core.engine.queues cimport machine_turn

cdef enum:
    MOST_OPENINGS = 200  # that are tried for a changeover which cannot pause


cdef inline tick_t changeover_of(Engine engine, index_t op) noexcept nogil:
    """The setters of all members of a load are held for it."""
    return engine.nodes[leader_of(engine, op)].seat.setup


cdef inline bint is_idle(Engine engine, Link* link) noexcept nogil:
    if link.phase != DURING_THE_SETUP:
        return False
    return engine.shop.setting.own_setup[engine.nodes[link.op].seat.option] + changeover_of(engine, link.op) == 0


cdef inline tick_t release_of(Engine engine, Link* link) noexcept nogil:
    """When a claim on a counted resource ends."""
    return engine.setter_leaves(link.op) if link.phase == DURING_THE_SETUP else engine.nodes[link.op].run.end


cdef inline tick_t setter_leaves(Engine engine, index_t op) noexcept nogil:
    cdef Node* node = &engine.nodes[op]
    cdef tick_t own_setup = engine.shop.setting.own_setup[node.seat.option]
    if not is_timed(engine, op) or own_setup + changeover_of(engine, op) == 0:
        return untimed()
    return after_work(engine.shop.calendar, node.seat.hours.station, node.run.start, own_setup)


cdef inline bint wait_for_setter(Engine engine, index_t via, index_t leader, Bound* bound) noexcept nogil:
    """Raise the bound of a load until the setter of this link has done its changeover. False if no hours hold that."""
    cdef Link* link = &engine.links[via]
    cdef Node* node = &engine.nodes[leader]
    cdef index_t option = engine.nodes[link.op].seat.option
    if is_idle(engine, link):
        return True
    cdef Bound free = setter_free(engine, &engine.links[link.before], leader, via)
    if node.seat.setup:
        at_least(&free, machine_turn(engine, &engine.links[engine.links[node.first_link].before], node.first_link, 0))
    cdef tick_t ready = changeover_end(engine.shop, option, free.time, node.seat.setup)
    at_least(bound, Bound(ready, free.cause, free.via, free.is_uneven or ready > free.time + node.seat.setup))
    return ready != NONE


cdef inline Bound setter_free(Engine engine, Link* link, index_t leader, index_t via) noexcept nogil:
    """After a link and those before it, but for the claims of the leader's own load."""
    cdef Bound free = Bound(0, NONE, via, False)
    cdef index_t resource = link.resource, i
    cdef Booking booking
    while link.op != NONE and link.reach > free.time:
        if leader_of(engine, link.op) != leader:
            at_least(&free, Bound(release_of(engine, link), link.op, via, False))
        link = &engine.links[link.before]
    for i in range(<index_t>engine.shop.tools.frozen.shape[0]):
        booking = engine.shop.tools.frozen[i]
        if engine.shop.n_resources + booking.need.tool == resource:
            at_least(&free, Bound(booking.end, NONE, via, False))
    return free


cdef inline tick_t changeover_end(FlatShop shop, index_t option, tick_t free, tick_t changeover) noexcept nogil:
    """With the option's setter, if both that person and the machine are free from a time on. NONE if it never fits."""
    cdef index_t station = shop.setting.to_change[option], _
    cdef Span opening
    if changeover == 0 or not shop.calendar.closes or shop.calendar.resumable[shop.machine[option]]:
        return after_work(shop.calendar, station, free, changeover)
    for _ in range(MOST_OPENINGS):
        opening = open_from(shop.calendar, station, free)
        if opening.end - opening.start >= changeover:
            return opening.start + changeover
        free = opening.end
    return NONE


cdef inline tick_t chance_with_company(FlatShop shop, index_t option, tick_t start) noexcept nogil:
    """This start, if whoever must be there for it and for the own setup is. Otherwise the next time worth a try."""
    cdef index_t station = shop.setting.to_start[option]
    if station == NONE:
        return start
    cdef Span opening = open_from(shop.calendar, station, start)
    cdef tick_t own_setup = shop.setting.own_setup[option]
    if opening.start > start or start + own_setup <= opening.end:
        return opening.start
    cdef tick_t alone = after_work(shop.calendar, shop.station[option], start, own_setup)
    return start if after_work(shop.calendar, station, start, own_setup) == alone else opening.end


cdef inline tick_t chance_to_start(Engine engine, index_t op, tick_t start) noexcept nogil:
    """The same for a whole load, given its leader."""
    cdef tick_t chance = start
    while op != NONE and chance == start:
        chance, op = chance_with_company(engine.shop, engine.nodes[op].seat.option, start), next_member(engine, op)
    return chance
