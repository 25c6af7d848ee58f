# Moves that take one bundle out, let the rest fall back, and then try several ways to put it back.

from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.types cimport NONE, tick_t
from fjssp_sa._core.engine.engine cimport SETTLED, Mark
from fjssp_sa._core.engine.journal cimport forget, mark, undo
from fjssp_sa._core.moves.drawing cimport draw_operation, draw_time, either_way
from fjssp_sa._core.moves.inserting cimport draw_aim, insert
from fjssp_sa._core.moves.judging cimport accept, as_ticks, draw_ceiling, find_slack, is_acceptable, note_limits
from fjssp_sa._core.moves.bundles cimport job_of, lift, note_layout, put_back, bundle_around
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Bundle

cdef enum:
    TRIES_PER_OPERATION = 3
    NEAR = 4  # mean durations, for a part of a job

# One try. It returns whether the bundle is in the plan, which otherwise is at the mark again.
ctypedef bint (*Try)(PushChain chain, Bundle bundle, Mark without) noexcept nogil


cdef inline void move_job_near(PushChain chain) noexcept nogil:
    retry(chain, job_of(chain, draw_operation(chain)), insert_near, True)


cdef inline void move_job_far(PushChain chain) noexcept nogil:
    retry(chain, job_of(chain, draw_operation(chain)), insert_far, True)


cdef inline void move_bundle(PushChain chain) noexcept nogil:
    retry(chain, bundle_around(chain, draw_operation(chain)), insert_between, True)


cdef inline void retry(PushChain chain, Bundle bundle, Try attempt, bint scans) noexcept nogil:
    """Each try is judged against the last that was accepted."""
    cdef Mark before = forget(chain.engine), without
    cdef bint has_moved = False
    cdef int tries = min(chain.tuning.tries, TRIES_PER_OPERATION * bundle.count)
    note_limits(chain)
    lift(chain, bundle)
    if chain.engine.settle(NULL) == SETTLED:
        without = mark(chain.engine)
        if chain.minds_makespan or scans:
            find_slack(chain)
        while tries:
            tries -= 1
            draw_ceiling(chain)
            if attempt(chain, bundle, without) and is_acceptable(chain):
                accept(chain)
                if tries == 0:
                    return
                note_layout(chain, chain.engine, bundle, chain.kept)
                has_moved = True
            undo(chain.engine, without)
    if not (has_moved and put_back(chain, chain.engine, bundle, chain.kept, NULL) == SETTLED):
        undo(chain.engine, before)


cdef inline tick_t start_of(PushChain chain, Bundle bundle) noexcept nogil:
    """As it was before the bundle was lifted."""
    while chain.kept.spots[chain.order[bundle.first]].option == NONE:
        bundle.first += 1
    return chain.kept.spots[chain.order[bundle.first]].start


cdef inline bint insert_near(PushChain chain, Bundle bundle, Mark without) noexcept nogil:
    cdef tick_t distance = either_way(chain, draw_time(chain, 0.25, 2 * chain.job_length / chain.mean_duration))
    return insert(chain, bundle, draw_aim(chain, start_of(chain, bundle) + distance), without, True)


cdef inline bint insert_far(PushChain chain, Bundle bundle, Mark without) noexcept nogil:
    cdef double mean = chain.mean_duration
    cdef tick_t distance = draw_time(chain, chain.job_length / mean, 2 * chain.horizon / mean)
    cdef tick_t time = start_of(chain, bundle) + either_way(chain, distance)
    if not 0 <= time < chain.horizon:
        time = as_ticks(uniform(&chain.rng) * (chain.horizon + chain.job_length) - chain.job_length)
    return insert(chain, bundle, draw_aim(chain, time), without, True)


cdef inline bint insert_between(PushChain chain, Bundle bundle, Mark without) noexcept nogil:
    """Anywhere between its predecessors and its successors. Mostly near, and sooner, since a scan goes on later."""
    cdef tick_t distance = draw_time(chain, 0.25, NEAR if below(&chain.rng, 3) else chain.horizon / chain.mean_duration)
    cdef tick_t time = start_of(chain, bundle) + (-distance if below(&chain.rng, 3) else distance)
    return insert(chain, bundle, draw_aim(chain, time), without, True)
