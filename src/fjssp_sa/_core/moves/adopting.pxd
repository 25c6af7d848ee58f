# Taking up a plan of a simpler shop. Its orders may break the rules that it has not known, and work then gives way.

from libc.stdint cimport INT64_MAX, int64_t

from fjssp_sa._core.common.calendar cimport open_from
from fjssp_sa._core.common.choices cimport Options, siblings_of
from fjssp_sa._core.common.claims cimport LOADS, Claim, claim_of, count_claims, count_held, has_setter
from fjssp_sa._core.common.rng cimport below
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.agenda cimport set_home
from fjssp_sa._core.engine.engine cimport Engine, Link, is_placed, op_before
from fjssp_sa._core.engine.journal cimport forget
from fjssp_sa._core.engine.loads cimport can_join
from fjssp_sa._core.moves.giving_way cimport put_back_giving_way
from fjssp_sa._core.moves.bundles cimport bundle_around
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Bundle, Spot

cdef enum:
    MOST_CONCESSIONS = 100  # after which a bundle goes behind all other work
    MOST_TIMINGS = 30  # for each operation so far
    FREE_TIMINGS = 150_000  # beyond those and the budget

# The attempts to place a bundle. From the third on, it has options that are drawn at random.
cdef enum:
    AS_PROPOSED = 0
    AFTER_ALL_WORK = 1
    MOST_ATTEMPTS = 100


# By operation, but for the order.
cdef struct Proposal:
    const index_t* order  # by start, and without the absent operations
    index_t count
    const index_t* option
    const tick_t* start
    const tick_t* floor
    bint has_setters  # or else each operation takes the one who is free first


cdef inline bint adopt(PushChain chain, Engine engine, Proposal proposal, int64_t budget) noexcept nogil:
    """Bundle by bundle, in the order of their starts. False if one fits nowhere, or if the proposal is too far off.

    Where only the engine knows the rules, no other kernel can step in. So it then tries harder, and other options.
    """
    cdef int64_t until = engine.effort + FREE_TIMINGS
    cdef index_t rank = proposal.count, op
    cdef bint is_overdue
    engine.clear()
    for op in range(chain.shop.n_operations):
        if proposal.option[op] == NONE:
            set_home(engine, op, rank)
            engine.count_absent(op, 1)
            rank += 1
    for rank in range(proposal.count):
        set_home(engine, proposal.order[rank], rank)
    for rank in range(proposal.count):
        if not is_placed(engine, proposal.order[rank]):
            is_overdue = engine.effort > until + min(MOST_TIMINGS * <int64_t>rank, budget)
            if not place_somehow(chain, engine, proposal.order[rank], proposal, is_overdue):
                return False
    return True


cdef inline bint place_somehow(
    PushChain chain, Engine engine, index_t op, Proposal proposal, bint is_overdue
) noexcept nogil:
    cdef int attempt
    if is_overdue and not chain.shop.engine_only:
        return False
    for attempt in range(is_overdue, MOST_ATTEMPTS if chain.shop.engine_only else AFTER_ALL_WORK + 1):
        if place(chain, engine, bundle_around(chain, op), proposal, attempt):
            return True
    chain.stuck = op
    return False


cdef inline bint place(PushChain chain, Engine engine, Bundle bundle, Proposal proposal, int attempt) noexcept nogil:
    cdef index_t i, op, option, nth, number
    cdef bint joins, goes_last = attempt != AS_PROPOSED
    cdef Link* link
    for i in range(bundle.first, bundle.first + bundle.count):
        op = chain.order[i]
        chain.tried.spots[op].option = option = option_for(chain, engine, op, proposal, attempt)
        if option == NONE:
            continue
        for nth in range(count_claims(chain.shop, option) - 1, NONE, -1):
            number = engine.links[engine.terminals + claim_of(chain.shop, op, option, nth).resource].before
            while not goes_last and is_proposed_later(engine, proposal, &engine.links[number], op):
                number = engine.links[number].before
            chain.tried.places[engine.nodes[op].first_link + nth], link = number, &engine.links[number]
        joins = not goes_last and can_join(engine, op, link.op) and proposal.start[link.op] == proposal.start[op]
        chain.tried.spots[op] = Spot(option, joins, proposal.floor[op], 0, 0)
    return put_back_giving_way(chain, bundle, True, forget(engine), NULL, MOST_CONCESSIONS)


cdef inline index_t option_for(
    PushChain chain, Engine engine, index_t op, Proposal proposal, int attempt
) noexcept nogil:
    cdef index_t option = proposal.option[op]
    if option == NONE:
        return NONE
    cdef Options options = siblings_of(chain.shop, op, option)
    if attempt > AFTER_ALL_WORK:
        return options.first + below(&chain.rng, options.count)
    if proposal.has_setters or not has_setter(chain.shop, option):
        return option
    cdef index_t other, best = option, last = op_before(engine, engine.terminals + chain.shop.machine[option])
    cdef tick_t least = INT64_MAX, free
    for other in range(options.first, options.first + options.count):
        if differs_by_setter(chain.shop, op, option, other):
            free = engine.links[engine.links[engine.terminals + chain.shop.setting.setter[other]].before].reach
            free = setter_arrives(chain.shop, other, free, max(proposal.start[op], engine.nodes[last].run.end))
            best, least = other if free < least else best, min(free, least)
    return best


cdef inline tick_t setter_arrives(FlatShop shop, index_t option, tick_t free, tick_t wanted) noexcept nogil:
    """When an option's setter is free, or if that is not at work when wanted, when both hold."""
    cdef index_t station = shop.setting.to_start[option]
    station = shop.setting.to_change[option] if station == NONE else station
    cdef tick_t there = open_from(shop.calendar, station, max(free, wanted)).start if shop.calendar.closes else wanted
    return there if there > wanted else free


cdef inline bint differs_by_setter(FlatShop shop, index_t op, index_t option, index_t other) noexcept nogil:
    """And at most by that, as far as its duration, its cost and what it holds go."""
    cdef index_t nth
    cdef Claim one, another
    if not has_setter(shop, other) or count_claims(shop, option) != count_claims(shop, other):
        return False
    if shop.duration[option] != shop.duration[other] or shop.cost[option] != shop.cost[other]:
        return False
    for nth in range(count_held(shop, option)):
        one, another = claim_of(shop, op, option, nth), claim_of(shop, op, other, nth)
        if one.resource != another.resource or one.amount != another.amount:
            return False
    return True


cdef inline bint is_proposed_later(Engine engine, Proposal proposal, Link* link, index_t op) noexcept nogil:
    """Than another operation. In an oven, those that start together are not."""
    if link.op == NONE or link.service == LOADS and proposal.start[link.op] == proposal.start[op]:
        return False
    return engine.nodes[link.op].home > engine.nodes[op].home
