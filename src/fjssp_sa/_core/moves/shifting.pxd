# The move for earliness. A job's last operation has a floor, which holds it near its due date. The move changes that
# floor, and perhaps its turn. Later work is pushed as always, and earlier work has its own floors lowered to make room.

from fjssp_sa._core.common.claims cimport claim_of, count_claims
from fjssp_sa._core.common.rng cimport below
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.editing cimport place_by_time
from fjssp_sa._core.engine.engine cimport SETTLED, Engine, Mark, Node, is_placed, op_after, op_before
from fjssp_sa._core.engine.journal cimport forget, undo
from fjssp_sa._core.moves.drawing cimport draw_between, draw_option, either_way
from fjssp_sa._core.moves.judging cimport accept, as_ticks, draw_ceiling, is_acceptable
from fjssp_sa._core.moves.bundles cimport job_of, last_in
from fjssp_sa._core.moves.push_chain cimport PushChain

cdef enum:
    REACH = 4  # mean durations
    PUNCTUAL_ONE_IN = 8  # of the moves aims at the due date itself


cdef inline void shift_in_time(PushChain chain) noexcept nogil:
    shift(chain, chain.engine, False)


cdef inline void shift_in_turn(PushChain chain) noexcept nogil:
    shift(chain, chain.engine, True)


cdef inline void shift(PushChain chain, Engine engine, bint changes_turn) noexcept nogil:
    cdef Mark before = forget(engine)
    cdef index_t job = below(&chain.rng, chain.shop.n_jobs)
    cdef index_t op = last_in(chain, job_of(chain, chain.shop.first_operation[job]))
    cdef Node* node = &engine.nodes[op]
    cdef tick_t distance = as_ticks(draw_between(chain, 1, REACH * chain.mean_duration + 2))
    cdef tick_t start = node.run.start + either_way(chain, distance)
    if below(&chain.rng, PUNCTUAL_ONE_IN) == 0 and chain.evaluator.rare[job].early_weight:
        start = min(node.run.start + chain.evaluator.jobs[job].due - node.run.end, engine.latest)
    if changes_turn:
        start = take_turn(chain, engine, op, start)
    else:
        engine.set_floor(op, floor_at(chain, op, start))
    draw_ceiling(chain)
    if is_placed(engine, op) and engine.settle(NULL) == SETTLED:
        if node.run.start > start >= 0:
            engine.make_room(op, start)
        if engine.settle(NULL) == SETTLED and is_acceptable(chain):
            accept(chain)
            return
    undo(engine, before)


cdef inline tick_t floor_at(PushChain chain, index_t op, tick_t start) noexcept nogil:
    """No job is held back until it is late, or if its earliness does not count."""
    cdef index_t job = chain.shop.job[op]
    cdef tick_t punctual = chain.evaluator.jobs[job].due - chain.engine.nodes[op].seat.work
    return max(min(start, punctual), 0) if chain.evaluator.rare[job].early_weight else 0


cdef inline tick_t take_turn(PushChain chain, Engine engine, index_t op, tick_t start) noexcept nogil:
    """Near this time and past at least one neighbor. If it is not free to go there, it stays out.

    Returns a start that suits the turn.
    """
    cdef Node* node = &engine.nodes[op]
    cdef index_t option = draw_option(chain, op) if below(&chain.rng, 2) else node.seat.option, nth, other
    cdef bint later = start > node.run.start
    cdef tick_t time = start
    other = op_after(engine, node.first_link) if later else op_before(engine, node.first_link)
    if option == node.seat.option and other != NONE:
        time = max(start, engine.nodes[other].run.start + 1) if later else min(start, engine.nodes[other].run.start)
        if below(&chain.rng, 2):
            start = engine.nodes[other].run.end - node.seat.work if later else engine.nodes[other].run.start
    engine.take_out(op)
    for nth in range(count_claims(chain.shop, option)):
        chain.places[nth] = place_by_time(engine, claim_of(chain.shop, op, option, nth).resource, time)
    engine.put_in(op, option, chain.places, False, floor_at(chain, op, start))
    return max(start, 0)
