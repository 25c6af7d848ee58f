# Taking up a plan of a simpler shop. Its orders may break the rules that it has not known, and work then gives way.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.claims cimport LOADS, claim_of, count_claims
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.agenda cimport set_home
from fjssp_sa._core.engine.engine cimport Engine, Link, is_placed
from fjssp_sa._core.engine.journal cimport forget
from fjssp_sa._core.engine.loads cimport can_join
from fjssp_sa._core.moves.giving_way cimport put_back_giving_way
from fjssp_sa._core.moves.pieces cimport tied_to
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Piece, Spot

cdef enum:
    MOST_CONCESSIONS = 100  # after which a piece goes behind all other work
    MOST_TIMINGS = 30  # for each operation so far
    FREE_TIMINGS = 150_000  # beyond those and the budget


# By operation, but for the order.
cdef struct Proposal:
    const index_t* order  # by start
    const index_t* option
    const tick_t* start
    const tick_t* floor


cdef inline bint adopt(PushChain chain, Engine engine, Proposal proposal, int64_t budget) noexcept nogil:
    """Piece by piece, in the order of their starts. False if one fits nowhere, or if the proposal is too far off."""
    cdef int64_t until = engine.effort + FREE_TIMINGS
    cdef index_t rank
    cdef Piece piece
    engine.clear()
    for rank in range(chain.shop.n_operations):
        set_home(engine, proposal.order[rank], rank)
    for rank in range(chain.shop.n_operations):
        if not is_placed(engine, proposal.order[rank]):
            piece = tied_to(chain, proposal.order[rank])
            if engine.effort > until + min(MOST_TIMINGS * <int64_t>rank, budget):
                return False
            if not (place(chain, engine, piece, proposal, False) or place(chain, engine, piece, proposal, True)):
                return False
    return True


cdef inline bint place(PushChain chain, Engine engine, Piece piece, Proposal proposal, bint goes_last) noexcept nogil:
    cdef index_t i, op, option, nth, number
    cdef bint joins
    cdef Link* link
    for i in range(piece.first, piece.first + piece.count):
        op = chain.order[i]
        option = proposal.option[op]
        for nth in range(count_claims(chain.shop, option) - 1, NONE, -1):
            number = engine.links[engine.terminals + claim_of(chain.shop, op, option, nth).resource].before
            while not goes_last and is_proposed_later(engine, proposal, &engine.links[number], op):
                number = engine.links[number].before
            chain.tried.places[engine.nodes[op].first_link + nth], link = number, &engine.links[number]
        joins = not goes_last and can_join(engine, op, link.op) and proposal.start[link.op] == proposal.start[op]
        chain.tried.spots[op] = Spot(option, joins, proposal.floor[op], 0, 0)
    return put_back_giving_way(chain, piece, True, forget(engine), NULL, MOST_CONCESSIONS)


cdef inline bint is_proposed_later(Engine engine, Proposal proposal, Link* link, index_t op) noexcept nogil:
    """Than another operation. In an oven, those that start together are not."""
    if link.op == NONE or link.service == LOADS and proposal.start[link.op] == proposal.start[op]:
        return False
    return engine.nodes[link.op].home > engine.nodes[op].home
