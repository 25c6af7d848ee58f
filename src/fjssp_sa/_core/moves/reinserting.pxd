# Moves that take one piece out, let the rest fall back, and then try several ways to put it back.

from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.types cimport NONE, tick_t
from fjssp_sa._core.engine.engine cimport SETTLED, Mark
from fjssp_sa._core.engine.journal cimport forget, mark, undo
from fjssp_sa._core.moves.drawing cimport draw_operation, draw_time, either_way
from fjssp_sa._core.moves.inserting cimport draw_aim, insert
from fjssp_sa._core.moves.judging cimport accept, as_ticks, draw_ceiling, find_slack, is_acceptable, note_limits
from fjssp_sa._core.moves.pieces cimport job_of, lift, note_layout, put_back, tied_to
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Piece

cdef enum:
    TRIES_PER_OPERATION = 3
    NEAR = 4  # units, for a part of a job

# One try. It returns whether the piece is in the plan, which otherwise is at the mark again.
ctypedef bint (*Try)(PushChain chain, Piece piece, Mark without) noexcept nogil


cdef inline void move_job_near(PushChain chain) noexcept nogil:
    retry(chain, job_of(chain, draw_operation(chain)), insert_near, True)


cdef inline void move_job_far(PushChain chain) noexcept nogil:
    retry(chain, job_of(chain, draw_operation(chain)), insert_far, True)


cdef inline void move_piece(PushChain chain) noexcept nogil:
    retry(chain, tied_to(chain, draw_operation(chain)), insert_between, True)


cdef inline void retry(PushChain chain, Piece piece, Try attempt, bint scans) noexcept nogil:
    """Each try is judged against the last that was accepted."""
    cdef Mark before = forget(chain.engine), without
    cdef bint has_moved = False
    cdef int tries = min(chain.tuning.tries, TRIES_PER_OPERATION * piece.count)
    note_limits(chain)
    lift(chain, piece)
    if chain.engine.settle(NULL) == SETTLED:
        without = mark(chain.engine)
        if chain.minds_makespan or scans:
            find_slack(chain)
        while tries:
            tries -= 1
            draw_ceiling(chain)
            if attempt(chain, piece, without) and is_acceptable(chain):
                accept(chain)
                if tries == 0:
                    return
                note_layout(chain, chain.engine, piece, chain.kept)
                has_moved = True
            undo(chain.engine, without)
    if not (has_moved and put_back(chain, chain.engine, piece, chain.kept, NULL) == SETTLED):
        undo(chain.engine, before)


cdef inline tick_t start_of(PushChain chain, Piece piece) noexcept nogil:
    """As it was before the piece was lifted."""
    while chain.kept.spots[chain.order[piece.first]].option == NONE:
        piece.first += 1
    return chain.kept.spots[chain.order[piece.first]].start


cdef inline bint insert_near(PushChain chain, Piece piece, Mark without) noexcept nogil:
    cdef tick_t distance = either_way(chain, draw_time(chain, 0.25, 2 * chain.job_length / chain.unit))
    return insert(chain, piece, draw_aim(chain, start_of(chain, piece) + distance), without, True)


cdef inline bint insert_far(PushChain chain, Piece piece, Mark without) noexcept nogil:
    cdef tick_t distance = draw_time(chain, chain.job_length / chain.unit, 2 * chain.horizon / chain.unit)
    cdef tick_t time = start_of(chain, piece) + either_way(chain, distance)
    if not 0 <= time < chain.horizon:
        time = as_ticks(uniform(&chain.rng) * (chain.horizon + chain.job_length) - chain.job_length)
    return insert(chain, piece, draw_aim(chain, time), without, True)


cdef inline bint insert_between(PushChain chain, Piece piece, Mark without) noexcept nogil:
    """Anywhere between its predecessors and its successors. Mostly near, and sooner, since a scan goes on later."""
    cdef tick_t distance = draw_time(chain, 0.25, NEAR if below(&chain.rng, 3) else chain.horizon / chain.unit)
    cdef tick_t time = start_of(chain, piece) + (-distance if below(&chain.rng, 3) else distance)
    return insert(chain, piece, draw_aim(chain, time), without, True)
