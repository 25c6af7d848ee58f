# Resources with a count. Their order is that of the starts: a claim starts no sooner than the one before it, and once
# those before it have left enough units. Every plan has such an order, and no amount is too large for it.

from libc.stdint cimport INT64_MAX, int64_t

from fjssp_sa._core.common.claims cimport DURING_THE_SETUP, count_of
from fjssp_sa._core.common.shop cimport Booking
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Bound, Engine, Link, Run, at_least
from fjssp_sa._core.engine.loads cimport leader_of
from fjssp_sa._core.engine.setters cimport is_idle, release_of


# The claims that still hold units at some time.
cdef struct Holders:
    int64_t in_use
    tick_t first_end
    index_t first  # to end, or NONE for frozen work


cdef inline bint wait_for_units(
    Engine engine, index_t via, index_t leader, bint needs_any, Bound* bound
) noexcept nogil:
    """Raise the bound of a load until the claim of this link can be met. False if it never can."""
    cdef Link* link = &engine.links[via]
    cdef Link* before = &engine.links[link.before]
    cdef bint may_meet_itself = engine.nodes[leader].seat.is_in_oven or engine.shop.has_setting
    cdef Holders holders
    if link.phase == DURING_THE_SETUP:
        return engine.wait_for_setter(via, leader, bound)
    while is_idle(engine, before):
        before = &engine.links[before.before]
    at_least(bound, Bound(engine.nodes[before.op].run.start, before.op, via, False))
    while needs_any:
        holders = holders_at(engine, before, leader if may_meet_itself else NONE, bound.time)
        if holders.in_use + link.amount <= count_of(engine.shop, link.resource):
            break
        if holders.first_end == INT64_MAX:
            return False
        bound[0] = Bound(holders.first_end, holders.first, via, True)
        if holders.first == before.op != NONE:  # if it holds all that are in use, it alone is in the way
            bound.is_uneven = holders.in_use > before.amount
    return True


cdef inline Holders holders_at(Engine engine, Link* link, index_t leader, tick_t time) noexcept nogil:
    """Among a link and those before it. The members of the leader's load, if that is not NONE, hold theirs anyway.

    Whoever sets that load up may also run it.
    """
    cdef Holders holders = Holders(0, INT64_MAX, NONE)
    cdef index_t resource = link.resource, i
    cdef Booking booking
    cdef Run* run
    while link.op != NONE:
        run = &engine.nodes[link.op].run
        if leader != NONE and leader_of(engine, link.op) == leader:
            holders.in_use += link.amount if link.phase != DURING_THE_SETUP else 0
        elif link.reach <= time:
            break
        elif release_of(engine, link) > max(time, run.start):
            hold(&holders, link.op, release_of(engine, link), link.amount)
        link = &engine.links[link.before]
    for i in range(<index_t>engine.shop.tools.frozen.shape[0]):
        booking = engine.shop.tools.frozen[i]
        if engine.shop.n_resources + booking.need.tool == resource and booking.end > time:
            hold(&holders, NONE, booking.end, booking.need.amount)
    return holders


cdef inline void hold(Holders* holders, index_t op, tick_t end, index_t amount) noexcept nogil:
    holders.in_use += amount
    if end < holders.first_end:
        holders.first_end, holders.first = end, op
