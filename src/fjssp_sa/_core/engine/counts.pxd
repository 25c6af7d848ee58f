# Resources with a count. Their order is that of the starts: a claim starts no sooner than the one before it, and once
# those before it have left enough units. Every plan has such an order, and no amount is too large for it.

from libc.stdint cimport INT64_MAX, int64_t

from fjssp_sa._core.common.claims cimport units_of
from fjssp_sa._core.common.shop cimport Booking
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.engine cimport COUNT, Bound, Engine, Link, at_least, is_timed
from fjssp_sa._core.engine.loads cimport leader_of


# The claims that still hold units at some time.
cdef struct Holders:
    int64_t in_use
    tick_t first_end
    index_t first  # to end, or NONE for frozen work


cdef inline bint wait_for_units(Engine engine, Link* link, index_t leader, bint needs_any, Bound* bound) noexcept nogil:
    """Raise the bound of a load until this claim of it can be met. False if it never can."""
    cdef index_t before = engine.links[link.before].op
    cdef Holders holders
    if before != NONE and is_timed(engine, before):
        at_least(bound, Bound(engine.nodes[before].start, 0, before, link.resource, COUNT, False))
    while needs_any:
        holders = holders_at(engine, link, leader, bound.time)
        if holders.in_use + link.amount <= units_of(engine.shop, link.resource):
            break
        if holders.first_end == INT64_MAX:
            return False
        bound[0] = Bound(holders.first_end, 0, holders.first, link.resource, COUNT, True)
        bound.is_uneven = holders.in_use > units_of_first(engine, link, holders.first)
    return True


cdef inline int64_t units_of_first(Engine engine, Link* link, index_t op) noexcept nogil:
    """Those that an operation holds, if it is the one just before a claim. If it holds all, it alone is in the way."""
    return engine.links[link.before].amount if op != NONE and op == engine.links[link.before].op else 0


cdef inline Holders holders_at(Engine engine, Link* link, index_t leader, tick_t time) noexcept nogil:
    """Among those before a claim. The other members of its own load hold theirs whenever it starts."""
    cdef Holders holders = Holders(0, INT64_MAX, NONE)
    cdef Link* other = &engine.links[link.before]
    cdef bint has_members = link.op != leader or engine.shop.capacity[engine.shop.machine[engine.nodes[leader].option]]
    cdef Booking booking
    cdef index_t i
    while other.op != NONE and (other.reach > time or has_members and is_in_load(engine, other.op, leader)):
        if has_members and is_in_load(engine, other.op, leader):
            holders.in_use += other.amount
        elif engine.nodes[other.op].end > max(time, engine.nodes[other.op].start):
            hold(&holders, other.op, engine.nodes[other.op].end, other.amount)
        other = &engine.links[other.before]
    for i in range(<index_t>engine.shop.tools.frozen.shape[0]):
        booking = engine.shop.tools.frozen[i]
        if engine.shop.n_resources + booking.need.tool == link.resource and booking.end > time:
            hold(&holders, NONE, booking.end, booking.need.amount)
    return holders


cdef inline bint is_in_load(Engine engine, index_t op, index_t leader) noexcept nogil:
    return leader_of(engine, op) == leader


cdef inline void hold(Holders* holders, index_t op, tick_t end, index_t amount) noexcept nogil:
    holders.in_use += amount
    if end < holders.first_end:
        holders.first_end, holders.first = end, op
