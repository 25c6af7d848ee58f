# The move of a replan that is to stay near its old plan. It gives changed work its old option and its old turn back.

from fjssp_sa._core.common.choices cimport are_siblings
from fjssp_sa._core.common.claims cimport claim_of, count_claims
from fjssp_sa._core.common.rng cimport below
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.changes cimport is_unchanged
from fjssp_sa._core.engine.editing cimport place_by_time
from fjssp_sa._core.engine.engine cimport Engine, Mark
from fjssp_sa._core.moves.giving_way cimport put_back_giving_way
from fjssp_sa._core.moves.nudging cimport draw_load
from fjssp_sa._core.moves.bundles cimport job_of, restore_layout, bundle_around
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Bundle
from fjssp_sa._core.moves.reinserting cimport retry
from fjssp_sa._core.moves.sharing cimport waive_stint


cdef inline void restore_bundle(PushChain chain) noexcept nogil:
    cdef index_t size = chain.shop.n_operations, op = below(&chain.rng, size)
    if not chain.engine.totals.changes:
        waive_stint(chain)
        return
    while not chain.engine.nodes[op].seat.is_change:
        op = (op + 1) % size
    retry(chain, job_of(chain, op) if below(&chain.rng, 2) else bundle_around(chain, op), restore, False)


cdef inline bint restore(PushChain chain, Bundle bundle, Mark without) noexcept nogil:
    cdef bint later = below(&chain.rng, 2)
    cdef index_t turn, old, option
    restore_layout(chain, bundle)
    for turn in range(bundle.first, bundle.first + bundle.count):
        old, option = chain.engine.origins[chain.order[turn]].option, chain.kept.spots[chain.order[turn]].option
        if old >= 0 and option != NONE and are_siblings(chain.shop, old, option):
            aim_at_origin(chain, chain.engine, chain.order[turn])
    return put_back_giving_way(chain, bundle, later, without, &chain.ceiling, chain.tuning.concessions)


cdef inline void aim_at_origin(PushChain chain, Engine engine, index_t op) noexcept nogil:
    """Between its old neighbors on the machine, and on its other resources at the time that this comes to."""
    cdef index_t option = engine.origins[op].option, nth
    cdef index_t* places = &chain.tried.places[engine.nodes[op].first_link]
    cdef tick_t start = chain.kept.spots[op].start
    cdef index_t near = place_by_time(engine, chain.shop.machine[option], start)
    chain.tried.spots[op].option, places[0] = option, in_old_turn(engine, op, near)
    if places[0] != near:
        start = engine.nodes[engine.links[places[0]].op].run.end
    for nth in range(1, count_claims(chain.shop, option)):
        places[nth] = place_by_time(engine, claim_of(chain.shop, op, option, nth).resource, start)
    draw_load(chain, engine, op)


cdef inline index_t in_old_turn(Engine engine, index_t op, index_t place) noexcept nogil:
    """The nearest place on the same machine that keeps the old order with all unchanged work."""
    cdef index_t number, other, found = place
    cdef int later
    for later in range(2):
        number = engine.links[place].after if later else place
        other = engine.links[number].op
        while other != NONE:
            if is_unchanged(engine, other):
                if (engine.origins[other].rank > engine.origins[op].rank) == later:
                    break
                found = number if later else engine.links[number].before
            number = engine.links[number].after if later else engine.links[number].before
            other = engine.links[number].op
    return found
