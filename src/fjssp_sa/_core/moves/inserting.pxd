# Putting a bundle back from some time on: scanning.pxd looks for room, and the engine times what it has found.

from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.engine cimport CYCLE, SETTLED, TOO_LATE, Mark, Outcome, op_after
from fjssp_sa._core.engine.journal cimport undo
from fjssp_sa._core.moves.drawing cimport draw_time
from fjssp_sa._core.moves.giving_way cimport blamed_link
from fjssp_sa._core.moves.judging cimport as_ticks
from fjssp_sa._core.moves.bundles cimport is_as_before, put_back
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Aim, Bundle, Tuning
from fjssp_sa._core.moves.scanning cimport begin_scan, scan

cdef enum:
    LONGEST_LOAD_WAIT = 8  # mean durations
    LONE_LOADS = 8  # one scan in so many joins no load, so that loads also come apart


cdef inline Aim draw_aim(PushChain chain, tick_t time) noexcept nogil:
    """No one way of looking suits every shop, so each scan draws its own."""
    cdef Tuning* tuning = &chain.tuning
    cdef Aim aim
    aim.time, aim.until, aim.allowance = time, chain.engine.latest, chain.ceiling.allowance
    if chain.minds_makespan:
        aim.until = chain.slack_makespan + aim.allowance
    else:
        aim.allowance = draw_time(chain, tuning.least_allowance, tuning.most_allowance)
    aim.most_push = draw_time(chain, tuning.least_push, tuning.most_push)
    aim.lead = as_ticks(uniform(&chain.rng) * tuning.lead * chain.mean_duration)
    aim.load_wait = draw_time(chain, 1.0 / LONGEST_LOAD_WAIT, LONGEST_LOAD_WAIT)
    aim.load_wait = aim.load_wait if below(&chain.rng, LONE_LOADS) else NONE
    aim.noise = uniform(&chain.rng) * uniform(&chain.rng) * tuning.noise * chain.mean_duration
    aim.crowding = uniform(&chain.rng) * tuning.crowding
    aim.frugality = 2 * uniform(&chain.rng) * chain.ceiling.shortage_penalty if chain.shop.has_stock else 0
    return aim


cdef inline Aim aim_at_site(PushChain chain, index_t number) noexcept nogil:
    """From a little before it."""
    cdef tick_t sooner = draw_time(chain, 0.25, chain.job_length / chain.mean_duration)
    return draw_aim(chain, chain.sites[number].start - as_ticks(chain.tuning.sooner * sooner))


cdef inline bint insert(PushChain chain, Bundle bundle, Aim aim, Mark without, bint must_change) noexcept nogil:
    """Where the scan first finds room. If the engine finds a fault with that, the scan goes on past its cause.

    If that fails, the plan is `without` the bundle again.
    """
    cdef index_t number, op, passed, _
    cdef Outcome outcome
    begin_scan(chain, bundle)
    for _ in range(chain.tuning.concessions):
        if not scan(chain, chain.engine, bundle, &aim) or must_change and is_as_before(chain, bundle):
            break
        outcome = put_back(chain, chain.engine, bundle, chain.tried, &chain.ceiling)
        if outcome == SETTLED:
            return True
        number = blamed_link(chain, chain.engine, bundle, True) if outcome in (CYCLE, TOO_LATE) else NONE
        if number == NONE:
            break
        op, passed = chain.engine.links[number].op, op_after(chain.engine, number)
        undo(chain.engine, without)
        chain.findings[op].behind = max(chain.findings[op].behind, chain.engine.nodes[passed].run.start) + 1
    undo(chain.engine, without)
    return False
