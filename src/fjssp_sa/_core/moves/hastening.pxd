# The move for work that misses its window. Its job is tried so much sooner that it could be in time.

from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport VIA_PREDECESSOR, Engine, Mark
from fjssp_sa._core.engine.totals cimport overrun_of
from fjssp_sa._core.moves.drawing cimport draw_time
from fjssp_sa._core.moves.inserting cimport draw_aim, insert
from fjssp_sa._core.moves.judging cimport as_ticks
from fjssp_sa._core.moves.bundles cimport job_of
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Aim, Bundle
from fjssp_sa._core.moves.reinserting cimport retry, start_of
from fjssp_sa._core.moves.sharing cimport waive_stint

cdef enum:
    LONGEST_LEAD = 16  # job lengths


cdef inline void hasten_job(PushChain chain) noexcept nogil:
    if chain.engine.totals.overrun:
        retry(chain, job_of(chain, draw_late(chain, chain.engine)), insert_sooner, True)
    else:
        waive_stint(chain)


cdef inline index_t draw_late(PushChain chain, Engine engine) noexcept nogil:
    """An operation that misses its window, or a predecessor that it waits for. Sets the chain's `haste`."""
    cdef index_t op = below(&chain.rng, chain.shop.n_operations)
    chain.haste = 0
    while not chain.haste:
        op = (op + 1) % chain.shop.n_operations
        chain.haste = overrun_of(engine, op, Span(engine.nodes[op].run.start, engine.nodes[op].run.end))
    while engine.nodes[op].run.via == VIA_PREDECESSOR and engine.nodes[op].run.cause != NONE and below(&chain.rng, 4):
        op = engine.nodes[op].run.cause
    return op


cdef inline bint insert_sooner(PushChain chain, Bundle bundle, Mark without) noexcept nogil:
    cdef tick_t lead = draw_time(chain, 0.25, LONGEST_LEAD * chain.job_length / chain.mean_duration)
    cdef tick_t time = start_of(chain, bundle) - as_ticks(min(2 * uniform(&chain.rng), 1) * chain.haste) - lead
    cdef Aim aim = draw_aim(chain, time)
    if not chain.minds_makespan:
        aim.allowance = draw_time(chain, 0.25, LONGEST_LEAD * chain.job_length / chain.mean_duration)
    return insert(chain, bundle, aim, without, True)
