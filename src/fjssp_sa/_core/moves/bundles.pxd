# Taking a bundle out of the plan, and putting it back.

from fjssp_sa._core.common.choices cimport entry_of
from fjssp_sa._core.common.claims cimport count_claims
from fjssp_sa._core.common.shop cimport Choice
from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.engine.engine cimport NO_LOAD, Ceiling, Engine, Node, Outcome, is_placed, op_after
from fjssp_sa._core.engine.loads cimport leader_of, next_member
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Layout, Bundle, Revision, Spot


cdef inline Bundle job_of(PushChain chain, index_t op) noexcept nogil:
    cdef index_t first = chain.shop.first_operation[chain.shop.job[op]]
    return Bundle(first, chain.shop.first_operation[chain.shop.job[op] + 1] - first)


cdef inline Bundle bundle_around(PushChain chain, index_t op) noexcept nogil:
    """The operation with all that it is coupled to in its job."""
    return Bundle(chain.coupled[chain.turn[op], 0], chain.coupled[chain.turn[op], 1])


cdef inline bint is_in(PushChain chain, Bundle bundle, index_t op) noexcept nogil:
    """The operation may be NONE, or a job's node."""
    return 0 <= op < chain.shop.n_operations and 0 <= chain.turn[op] - bundle.first < bundle.count


cdef inline index_t first_in(PushChain chain, Bundle bundle) noexcept nogil:
    """Of the bundle's operations that are in the plan. There must be one."""
    while not is_placed(chain.engine, chain.order[bundle.first]):
        bundle.first += 1
    return chain.order[bundle.first]


cdef inline index_t last_in(PushChain chain, Bundle bundle) noexcept nogil:
    while not is_placed(chain.engine, chain.order[bundle.first + bundle.count - 1]):
        bundle.count -= 1
    return chain.order[bundle.first + bundle.count - 1]


cdef inline void note_layout(PushChain chain, Engine engine, Bundle bundle, Layout layout) noexcept nogil:
    """Where the bundle is now."""
    cdef index_t i, op, number, before
    cdef Node* node
    for i in range(bundle.first, bundle.first + bundle.count):
        op = chain.order[i]
        node = &engine.nodes[op]
        if not is_placed(engine, op):
            layout.spots[op] = Spot(NONE, False, 0, 0, 0)
            continue
        for number in range(node.first_link, node.first_link + node.seat.n_claims):
            before = engine.links[number].before
            while is_in(chain, bundle, engine.links[before].op):
                before = engine.links[before].before
            layout.places[number] = before
        before = leader_of(engine, op)  # one of its load that stays
        while is_in(chain, bundle, before):
            before = next_member(engine, before)
        layout.spots[op] = Spot(node.seat.option, before != NONE, node.seat.floor, node.run.start, node.run.end)
        if before != NONE:
            layout.places[node.first_link] = engine.nodes[last_staying(chain, engine, bundle, before)].first_link


cdef inline index_t last_staying(PushChain chain, Engine engine, Bundle bundle, index_t member) noexcept nogil:
    cdef index_t last = member
    while member != NONE:
        last, member = last if is_in(chain, bundle, member) else member, next_member(engine, member)
    return last


cdef inline void lift(PushChain chain, Bundle bundle) noexcept nogil:
    """Take it out, and keep where it was."""
    cdef index_t i
    note_layout(chain, chain.engine, bundle, chain.kept)
    for i in range(bundle.first, bundle.first + bundle.count):
        if is_placed(chain.engine, chain.order[i]):
            chain.engine.take_out(chain.order[i])
            chain.engine.effort += 2


cdef inline void lift_all(PushChain chain, index_t count) noexcept nogil:
    """The chain's bundles. They are to go back with the options of any revisions."""
    cdef index_t i
    for i in range(count):
        lift(chain, chain.bundles[i])
    for i in range(chain.n_revisions):
        revise(chain, chain.revisions[i])


cdef inline void revise(PushChain chain, Revision revision) noexcept nogil:
    cdef Choice choice = chain.shop.choices.choices[revision.choice]
    cdef index_t op, option
    for op in range(choice.first_op, choice.first_op + choice.n_ops):
        option = entry_of(chain.shop, choice, revision.variant, op)
        chain.engine.count_absent(op, (option == NONE) - (chain.kept.spots[op].option == NONE))
        chain.kept.spots[op].option = option


cdef inline void restore_layout(PushChain chain, Bundle bundle) noexcept nogil:
    """Make the one that is tried like the one that is kept."""
    cdef index_t i, op, number
    for i in range(bundle.first, bundle.first + bundle.count):
        op = chain.order[i]
        chain.tried.spots[op] = chain.kept.spots[op]
        for number in range(chain.engine.nodes[op].first_link, chain.engine.nodes[op + 1].first_link):
            chain.tried.places[number] = chain.kept.places[number]


cdef inline bint is_as_before(PushChain chain, Bundle bundle) noexcept nogil:
    """Whether the layout that is tried is the one that is kept."""
    cdef index_t i, op, first, number
    for i in range(bundle.first, bundle.first + bundle.count):
        op = chain.order[i]
        if chain.tried.spots[op].option != chain.kept.spots[op].option:
            return False
        if chain.tried.spots[op].option == NONE:
            continue
        if chain.tried.spots[op].joins != chain.kept.spots[op].joins:
            return False
        first = chain.engine.nodes[op].first_link
        for number in range(first, first + count_claims(chain.shop, chain.tried.spots[op].option)):
            if chain.tried.places[number] != chain.kept.places[number]:
                return False
    return True


cdef inline Outcome put_back(
    PushChain chain, Engine engine, Bundle bundle, Layout layout, Ceiling* ceiling
) noexcept nogil:
    """Those of its operations that have the same place go there in turn. The ceiling may be NULL."""
    cdef index_t i, op, nth, place
    cdef Spot* spot
    for i in range(bundle.first, bundle.first + bundle.count):
        op = chain.order[i]
        spot = &layout.spots[op]
        if spot.option == NONE:
            continue
        for nth in range(count_claims(chain.shop, spot.option)):
            place = layout.places[engine.nodes[op].first_link + nth]
            while is_in(chain, bundle, op_after(engine, place)) and not (nth == 0 and spot.joins):
                place = engine.links[place].after
            chain.places[nth] = place
        if not engine.put_in(op, spot.option, chain.places, spot.joins, spot.floor):
            return NO_LOAD
    engine.effort += bundle.count
    return engine.settle(ceiling)


cdef inline bint is_free(PushChain chain, index_t op) noexcept nogil:
    """To change its machine and its turn."""
    return chain.fixed == NULL or chain.fixed[op].machine == NONE
