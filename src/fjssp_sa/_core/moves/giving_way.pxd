# Finding the operation of a bundle that must give way, when putting the bundle back has failed.
#
# Each start knows its cause. From the engine's culprit, the causes lead around the cycle, or back to the bundle's push.
# If the bundle always gives way in the same direction, it comes to a layout without a cycle. That is the idea of
# Gröflin and Klinkert (2009) for blocking, here for any rule.

from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.engine.engine cimport CYCLE, SETTLED, Ceiling, Engine, Mark, Outcome, Run, op_before
from fjssp_sa._core.engine.journal cimport undo
from fjssp_sa._core.engine.loads cimport last_member, leader_of
from fjssp_sa._core.moves.bundles cimport is_in, put_back
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Bundle


cdef inline bint put_back_giving_way(
    PushChain chain, Bundle bundle, bint later, Mark without, Ceiling* ceiling, int concessions
) noexcept nogil:
    """In the layout that is tried, changed at most so often. If that fails, the plan is `without` the bundle again."""
    cdef Outcome outcome
    cdef int _
    for _ in range(concessions):
        outcome = put_back(chain, chain.engine, bundle, chain.tried, ceiling)
        if outcome == SETTLED:
            return True
        if outcome != CYCLE or not give_way(chain, chain.engine, bundle, later):
            break
        undo(chain.engine, without)
    undo(chain.engine, without)
    return False


cdef inline index_t blamed_link(PushChain chain, Engine engine, Bundle bundle, bint later) noexcept nogil:
    """The bundle's link that holds up other work, if it is to go later, or else that waits for other work. Or NONE."""
    cdef index_t op = engine.culprit, waiting, ahead, _
    cdef Run* run
    for _ in range(chain.shop.n_operations):
        run = &engine.nodes[op].run
        if run.via >= 0:
            waiting, ahead = engine.links[run.via].op, op_before(engine, run.via)
            if later and is_in(chain, bundle, ahead) and not is_in(chain, bundle, waiting):
                return engine.links[run.via].before
            if not later and is_in(chain, bundle, waiting) and ahead != NONE and not is_in(chain, bundle, ahead):
                return run.via
        op = leader_of(engine, run.cause)
        if op == NONE or op == engine.culprit:
            break
    return NONE


cdef inline bint give_way(PushChain chain, Engine engine, Bundle bundle, bint later) noexcept nogil:
    """Change one place in the layout that is tried, by one neighbor. False if that cannot help."""
    cdef index_t number = blamed_link(chain, engine, bundle, later), place
    if number == NONE:
        return False
    cdef index_t op = engine.links[number].op
    cdef bint is_machine = number == engine.nodes[op].first_link
    place = engine.links[number].after if later else chain.tried.places[number]
    if engine.links[place].op == NONE:
        return False
    if is_machine:
        chain.tried.spots[op].joins = False
        op = engine.links[place].op
        place = engine.nodes[last_member(engine, op) if later else leader_of(engine, op)].first_link
    if not later:
        place = engine.links[place].before
    while is_in(chain, bundle, engine.links[place].op):
        place = engine.links[place].before
    chain.tried.places[number] = place
    return True
