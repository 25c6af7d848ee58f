# The moves that give a job another route, or a lot another split. They lift the work, and put it back as it is to be.

from fjssp_sa._core.common.choices cimport entry_of
from fjssp_sa._core.common.rng cimport below
from fjssp_sa._core.common.shop cimport Choice
from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.engine.engine cimport is_placed
from fjssp_sa._core.moves.drawing cimport DRAWS, add_bundle, draw_between, draw_operation, draw_rival, either_way
from fjssp_sa._core.moves.bundles cimport job_of, bundle_around
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.rebuilding cimport rebuild
from fjssp_sa._core.moves.records cimport Bundle, Revision
from fjssp_sa._core.moves.refilling cimport refill

cdef enum:
    MOST_RIVAL_JOBS = 3  # that are lifted with the first


cdef inline void revise_and_rebuild(PushChain chain) noexcept nogil:
    rebuild(chain, revised_bundles(chain))


cdef inline void revise_and_refill(PushChain chain) noexcept nogil:
    refill(chain, revised_bundles(chain))


cdef inline index_t revised_bundles(PushChain chain) noexcept nogil:
    """The parts of one lot. Or a job with some rivals, which can use the room that it leaves or must make some."""
    cdef index_t op = draw_with_choice(chain), count, other, _
    if op == NONE or not add_revision(chain, op):
        return 0
    if chain.revisions[0].choice == chain.shop.choices.of_split[op] and below(&chain.rng, 2):
        return add_bundle(chain, 0, bundle_of(chain, chain.shop.choices.choices[chain.revisions[0].choice]))
    count = add_bundle(chain, 0, job_of(chain, op))
    for _ in range(below(&chain.rng, MOST_RIVAL_JOBS + 1)):
        other = draw_rival(chain, op)
        if add_bundle(chain, count, job_of(chain, other)) > count:
            count += 1
            if below(&chain.rng, 2):
                add_revision(chain, other)
    return count


cdef inline index_t draw_with_choice(PushChain chain) noexcept nogil:
    """An operation in the plan, and if possible one that holds up work whose time matters. NONE if none was found."""
    cdef index_t op, _
    cdef Choice choice
    for _ in range(DRAWS):
        op = draw_operation(chain)
        if chain.shop.choices.of_route[op] != NONE or chain.shop.choices.of_split[op] != NONE:
            return op
    if chain.shop.choices.choices.shape[0] == 0:
        return NONE
    choice = chain.shop.choices.choices[below(&chain.rng, <index_t>chain.shop.choices.choices.shape[0])]
    for op in range(choice.first_op, choice.first_op + choice.n_ops):
        if is_placed(chain.engine, op):
            return op
    return NONE


cdef inline bint add_revision(PushChain chain, index_t op) noexcept nogil:
    """Of the operation's split or its job's route. False if it has neither."""
    cdef index_t route = chain.shop.choices.of_route[op], split = chain.shop.choices.of_split[op]
    if split != NONE and (route == NONE or below(&chain.rng, 2)):
        chain.revisions[chain.n_revisions] = Revision(split, other_split(chain, chain.shop.choices.choices[split], op))
    elif route != NONE:
        chain.revisions[chain.n_revisions] = Revision(route, other_route(chain, chain.shop.choices.choices[route], op))
    else:
        return False
    chain.n_revisions += 1
    return True


cdef inline index_t other_route(PushChain chain, Choice choice, index_t op) noexcept nogil:
    cdef index_t variant = below(&chain.rng, choice.n_variants - 1), split = chain.shop.choices.of_split[op]
    op = op if split == NONE else chain.shop.choices.choices[split].first_op
    return variant if entry_of(chain.shop, choice, variant, op) == NONE else choice.n_variants - 1


cdef inline index_t other_split(PushChain chain, Choice choice, index_t op) noexcept nogil:
    """The usual ones are listed first, and similar ones side by side."""
    cdef index_t old = chain.shop.choices.variant[chain.engine.nodes[op].seat.option]
    cdef index_t step = <index_t>draw_between(chain, 1, choice.n_variants + 1), variant = step - 1
    if below(&chain.rng, 2):
        variant = (old + choice.n_variants + <index_t>either_way(chain, step)) % choice.n_variants
    variant = min(variant, choice.n_variants - 1)
    return variant if variant != old else (old + 1) % choice.n_variants


cdef inline Bundle bundle_of(PushChain chain, Choice choice) noexcept nogil:
    """The least that has all its operations, and what they are coupled to."""
    cdef index_t first = chain.shop.n_operations, stop = 0, op
    cdef Bundle bundle
    for op in range(choice.first_op, choice.first_op + choice.n_ops):
        bundle = bundle_around(chain, op)
        first, stop = min(first, bundle.first), max(stop, bundle.first + bundle.count)
    return Bundle(first, stop - first)
