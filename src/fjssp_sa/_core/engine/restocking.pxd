# Telling the claims on a material what has changed: the times of one that makes it, or the order of them all.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.shop cimport Flow
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.agenda cimport enqueue
from fjssp_sa._core.engine.engine cimport Engine, Link, Run, Stock, is_placed
from fjssp_sa._core.engine.journal cimport changed_link
from fjssp_sa._core.engine.loads cimport leader_of
from fjssp_sa._core.engine.stocks cimport (
    counted,
    delivery_of,
    flow_of,
    is_borrower,
    level_after,
    material_of,
    reach_of,
    shortage_of,
    supply_time,
)
from fjssp_sa._core.engine.timing cimport LATER, News, take_times, tell

cdef enum:
    LINKS_PER_TIMING = 16  # that can be looked through in the time of one


cdef inline void tell_takers(Engine engine, index_t giver, News news) noexcept nogil:
    """Those after a link, and any borrowers before it. Updates `reach`."""
    cdef Link* link = &engine.links[giver]
    if flow_of(engine, link).given == 0:
        return
    cdef tick_t delivery = delivery_of(engine, link.op)
    cdef index_t number = giver, count = 0
    while news == LATER and link.op != NONE and reach_of(engine, link) != link.reach:
        changed_link(engine, number).reach = reach_of(engine, link)
        number, link = link.after, &engine.links[link.after]
    number = engine.links[giver].after
    if counted(engine, material_of(engine, link)).n_borrowers:
        number = engine.links[engine.terminals + link.resource].after
    while engine.links[number].op != NONE:
        link, count = &engine.links[number], count + 1
        if number != giver and flow_of(engine, link).taken:
            tell(engine, link.op, news, delivery > engine.nodes[link.op].run.start)
        number = link.after
    engine.effort += count // LINKS_PER_TIMING


cdef inline void review_stock(Engine engine, index_t changed, index_t sign) noexcept nogil:
    """A link has come into its order, or for a sign of -1 has just left it. The levels are still those from before."""
    cdef Link* link = &engine.links[changed]
    cdef const Flow* flow = flow_of(engine, link)
    cdef index_t material = <index_t>flow.material, number = link.after, count = 0
    cdef Stock* stock = &engine.stocks[material]
    cdef int64_t change = sign * (flow.given - flow.taken), old
    cdef bint had_borrowers = stock.n_borrowers > 0 and engine.shop.stock.is_made[material]
    engine.totals.shortage -= shortage_of(engine.shop, material, stock.balance)
    stock.balance += change
    engine.totals.shortage += shortage_of(engine.shop, material, stock.balance)
    if sign > 0:
        engine.levels[changed] = level_after(engine, link.before) - flow.taken
    stock.n_borrowers += sign * is_borrower(engine, flow, engine.levels[changed])
    while engine.links[number].op != NONE:
        flow, old, count = flow_of(engine, &engine.links[number]), engine.levels[number], count + 1
        engine.levels[number] += change
        stock.n_borrowers += is_borrower(engine, flow, old + change) - is_borrower(engine, flow, old)
        if flow.taken:
            review_taker(engine, number, old)
        number = engine.links[number].after
    number = link.before
    while had_borrowers and engine.links[number].op != NONE:
        if is_borrower(engine, flow_of(engine, &engine.links[number]), engine.levels[number]):
            review_taker(engine, number, engine.levels[number])
        number, count = engine.links[number].before, count + 1
    engine.effort += count // LINKS_PER_TIMING


cdef inline void review_taker(Engine engine, index_t number, int64_t old_level) noexcept nogil:
    """It falls back if it may have waited for something that it no longer needs, and is timed again if it may wait."""
    cdef Link* link = &engine.links[number]
    cdef Run* run = &engine.nodes[link.op].run
    cdef index_t material = material_of(engine, link)
    cdef tick_t supplied = supply_time(engine.shop, material, -engine.levels[number])
    cdef bint may_fall = True, may_wait = supplied > run.start or link.reach > run.start
    if not engine.shop.stock.is_made[material]:
        if engine.shop.stock.first_supply[material + 1] - engine.shop.stock.first_supply[material] == 1:
            return  # a budget, for which nobody waits
        may_fall = supplied != supply_time(engine.shop, material, -old_level)
        may_wait &= may_fall
    if not is_placed(engine, link.op):
        return
    if may_fall and not engine.holds_times and (run.via == number or run.is_entangled):
        take_times(engine, leader_of(engine, link.op))
    elif may_wait:
        enqueue(engine, leader_of(engine, link.op))
