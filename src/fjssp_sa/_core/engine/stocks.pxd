# Materials. A material's order says who is served first. A claim starts once there is enough for it and for all that
# is taken before it, from the stock, the deliveries, and what the claims before it have made by then.
#
# One for which all of that is too little is a *borrower*: it also waits for as many of the later claims as it needs.
# If those cannot help either, the plan has a shortage, which a search prices. Sorting any valid plan by start gives an
# order in which it keeps its times.

from libc.math cimport ceil
from libc.stdint cimport INT64_MAX, int64_t

from fjssp_sa._core.common.shop cimport FlatShop, Flow, Supply
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Bound, Engine, Link, Stock, at_least
from fjssp_sa._core.engine.loads cimport leader_of


# What is being made, and is not there yet at some time.
cdef struct Pending:
    int64_t amount
    tick_t first_time
    index_t first, count  # the operation that delivers first, and how many there are


cdef inline const Flow* flow_of(Engine engine, Link* link) noexcept nogil:
    return &engine.shop.stock.flows[link.amount]


cdef inline index_t material_of(Engine engine, Link* link) noexcept nogil:
    """The link may be a terminal."""
    return link.resource - engine.shop.first_material


cdef inline int64_t total_supply(FlatShop shop, index_t material) noexcept nogil:
    return shop.stock.supplies[shop.stock.first_supply[material + 1] - 1].total


cdef inline tick_t supply_time(FlatShop shop, index_t material, int64_t amount) noexcept nogil:
    """When so much has come from outside, or INT64_MAX."""
    cdef const Supply* supply = &shop.stock.supplies[shop.stock.first_supply[material]]
    cdef index_t count = shop.stock.first_supply[material + 1] - shop.stock.first_supply[material], half
    if amount > supply[count - 1].total:
        return INT64_MAX
    while count > 1:
        half = count >> 1
        supply += half if supply[half - 1].total < amount else 0
        count -= half
    return supply.time


cdef inline tick_t delivery_of(Engine engine, index_t op) noexcept nogil:
    return engine.nodes[op].run.end + engine.shop.arcs.wait[op]


cdef inline int64_t shortage_of(FlatShop shop, index_t material, int64_t balance) noexcept nogil:
    return <int64_t>ceil(min(max(-balance - total_supply(shop, material), 0) * shop.stock.worth[material], 1e12))


cdef inline bint is_borrower(Engine engine, const Flow* flow, int64_t level) noexcept nogil:
    return flow.taken > 0 and -level > total_supply(engine.shop, <index_t>flow.material)


cdef inline Stock* counted(Engine engine, index_t material) noexcept nogil:
    """The material's stock, with the levels of its links up to date."""
    cdef Stock* stock = &engine.stocks[material]
    if not stock.is_stale:
        return stock
    cdef index_t number = engine.links[engine.terminals + engine.shop.first_material + material].after
    cdef const Flow* flow
    stock[0] = Stock(0, 0, False)
    while engine.links[number].op != NONE:
        flow = flow_of(engine, &engine.links[number])
        engine.levels[number] = stock.balance - flow.taken
        stock.balance += flow.given - flow.taken
        stock.n_borrowers += is_borrower(engine, flow, engine.levels[number])
        number = engine.links[number].after
    return stock


cdef inline int64_t level_after(Engine engine, index_t number) noexcept nogil:
    cdef Link* link = &engine.links[number]
    return 0 if link.op == NONE else engine.levels[number] + flow_of(engine, link).given


cdef inline bint wait_for_stock(Engine engine, index_t via, index_t leader, Bound* bound) noexcept nogil:
    """Raise the bound of a load until the claim of this link can be met. False if only the load itself makes enough."""
    cdef Link* link = &engine.links[via]
    cdef Link* lender = &engine.links[link.after]
    cdef index_t material = material_of(engine, link)
    cdef int64_t balance = counted(engine, material).balance, total = total_supply(engine.shop, material)
    cdef int64_t need = -engine.levels[via]
    cdef Bound lent = bound[0]
    if flow_of(engine, link).taken == 0:
        return True
    while need > total and lender.op != NONE and engine.shop.stock.is_made[material]:
        if flow_of(engine, lender).given and leader_of(engine, lender.op) != leader:
            need -= flow_of(engine, lender).given
            at_least(&lent, Bound(delivery_of(engine, lender.op), lender.op, via, False))
        lender = &engine.links[lender.after]
    if need <= total and wait_until_supplied(engine, &engine.links[link.before], leader, need, via, &lent):
        bound[0] = lent
        return True
    return balance + total < 0


cdef inline bint wait_until_supplied(
    Engine engine, Link* before, index_t leader, int64_t need, index_t via, Bound* bound
) noexcept nogil:
    """`need` must come from outside even if a link and all before it have delivered. False if it never does."""
    cdef index_t material = material_of(engine, before)
    cdef Pending pending = Pending(0, INT64_MAX, NONE, 0)
    cdef tick_t supplied
    while True:
        if engine.shop.stock.is_made[material]:
            pending = pending_at(engine, before, leader, bound.time)
        supplied = supply_time(engine.shop, material, need + pending.amount)
        if supplied <= bound.time:
            return True
        if pending.first_time < supplied:
            bound[0] = Bound(pending.first_time, pending.first, via, pending.count > 1 or supplied < INT64_MAX)
        elif supplied < INT64_MAX:
            bound[0] = Bound(supplied, NONE, via, False)
        else:
            return False


cdef inline Pending pending_at(Engine engine, Link* link, index_t leader, tick_t time) noexcept nogil:
    """Among a link and those before it. What the leader's own load makes comes too late at any time."""
    cdef Pending pending = Pending(0, INT64_MAX, NONE, 0)
    cdef bint is_load = engine.nodes[leader].seat.is_in_oven
    cdef tick_t delivery
    while link.op != NONE and (is_load or link.reach > time):
        delivery = delivery_of(engine, link.op)
        if is_load and leader_of(engine, link.op) == leader:
            pending.amount += flow_of(engine, link).given
        elif delivery > time and flow_of(engine, link).given:
            pending.amount, pending.count = pending.amount + flow_of(engine, link).given, pending.count + 1
            if delivery < pending.first_time:
                pending.first_time, pending.first = delivery, link.op
        link = &engine.links[link.before]
    return pending


cdef inline tick_t reach_of(Engine engine, Link* link) noexcept nogil:
    """What a link's `reach` should be."""
    cdef tick_t reach = engine.links[link.before].reach
    return max(reach, delivery_of(engine, link.op)) if flow_of(engine, link).given else reach
