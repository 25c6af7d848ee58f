# The move that makes small changes to a bundle. It needs no room, since the bundle gives way wherever it closes a
# cycle.

from fjssp_sa._core.common.choices cimport Options, siblings_of
from fjssp_sa._core.common.claims cimport claim_of, count_claims
from fjssp_sa._core.common.rng cimport below
from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.engine.editing cimport place_by_time
from fjssp_sa._core.engine.engine cimport Engine, Mark, op_after
from fjssp_sa._core.engine.loads cimport can_join, last_member, leader_of
from fjssp_sa._core.moves.drawing cimport draw_operation
from fjssp_sa._core.moves.giving_way cimport put_back_giving_way
from fjssp_sa._core.moves.bundles cimport is_as_before, restore_layout, bundle_around
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Bundle, Spot
from fjssp_sa._core.moves.reinserting cimport retry


cdef inline void nudge_bundle(PushChain chain) noexcept nogil:
    retry(chain, bundle_around(chain, draw_operation(chain)), nudge, False)


cdef inline bint nudge(PushChain chain, Bundle bundle, Mark without) noexcept nogil:
    """One operation passes a neighbor or takes another option."""
    cdef index_t op = chain.order[bundle.first + below(&chain.rng, bundle.count)]
    cdef bint later = below(&chain.rng, 2)
    if chain.kept.spots[op].option == NONE:
        return False
    restore_layout(chain, bundle)
    if siblings_of(chain.shop, op, chain.kept.spots[op].option).count > 1 and below(&chain.rng, 2):
        take_other_option(chain, chain.engine, op, later)
    else:
        pass_neighbor(chain, chain.engine, op, later)
    if is_as_before(chain, bundle):
        return False
    return put_back_giving_way(chain, bundle, later, without, &chain.ceiling, chain.tuning.concessions)


cdef inline void take_other_option(PushChain chain, Engine engine, index_t op, bint later) noexcept nogil:
    """At about the same time."""
    cdef Spot* spot = &chain.tried.spots[op]
    cdef Options options = siblings_of(chain.shop, op, spot.option)
    cdef index_t option = options.first + below(&chain.rng, options.count - 1), nth, resource
    cdef index_t* places = &chain.tried.places[engine.nodes[op].first_link]
    cdef index_t n_old = count_claims(chain.shop, spot.option)
    spot.option = option + (option >= spot.option)
    for nth in range(count_claims(chain.shop, spot.option)):
        resource = claim_of(chain.shop, op, spot.option, nth).resource
        if nth >= n_old or engine.links[places[nth]].resource != resource:
            places[nth] = place_by_time(engine, resource, spot.start + later)
    draw_load(chain, engine, op)


cdef inline void pass_neighbor(PushChain chain, Engine engine, index_t op, bint later) noexcept nogil:
    """On one of its resources."""
    cdef index_t nth = below(&chain.rng, count_claims(chain.shop, chain.tried.spots[op].option))
    cdef index_t* place = &chain.tried.places[engine.nodes[op].first_link + nth]
    cdef index_t other = op_after(engine, place[0]) if later else engine.links[place[0]].op
    if other != NONE and nth:
        place[0] = engine.links[place[0]].after if later else engine.links[place[0]].before
    elif other != NONE:
        place[0] = engine.nodes[last_member(engine, other) if later else leader_of(engine, other)].first_link
        place[0] = place[0] if later else engine.links[place[0]].before
    if nth == 0:
        draw_load(chain, engine, op)


cdef inline void draw_load(PushChain chain, Engine engine, index_t op) noexcept nogil:
    """In an oven, it mostly joins the load before its place if it can."""
    cdef index_t neighbor = engine.links[chain.tried.places[engine.nodes[op].first_link]].op
    chain.tried.spots[op].joins = can_join(engine, op, neighbor) and below(&chain.rng, 4) > 0
