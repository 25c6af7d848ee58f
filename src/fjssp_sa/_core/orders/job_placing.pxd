# Placing whole jobs on the engine, one after the other.

from fjssp_sa._core.common.setups cimport setup_between
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine, Slot
from fjssp_sa._core.engine.placing cimport earliest_slot, put_in, take_out, time_allowed


# How an operation's option is chosen: by its end, its handicap, and so many times its setup.
cdef struct Policy:
    const double* handicap  # by option; infinite to bar it. Each operation needs a finite one
    double thrift
    bint fill_gaps


# The engine's k-th operation is noted at place k of an array of these, from which it can be put in again.
cdef struct Placing:
    index_t op
    Slot slot


cdef inline void place_with_parts(
    Engine engine, Policy* policy, index_t job, Placing* placings, index_t* stack
) noexcept nogil:
    """Place what the job is missing, after all that it follows in other jobs. The stack has room for all operations."""
    cdef index_t i, part, height
    for i in range(engine.shop.first_operation[job], engine.shop.first_operation[job + 1]):
        stack[0] = engine.job_order[i]
        height = engine.option[stack[0]] == NONE
        while height:
            part = missing_predecessor(engine, stack[height - 1]) if engine.shop.linked else NONE
            if part == NONE:
                height -= 1
                place_by_policy(engine, policy, stack[height], &placings[engine.n_placed])
            else:
                stack[height] = part
                height += 1


cdef inline index_t missing_predecessor(Engine engine, index_t op) noexcept nogil:
    cdef index_t arc
    for arc in range(engine.shop.arcs.first_in[op], engine.shop.arcs.first_in[op + 1]):
        if engine.option[engine.shop.arcs.source[arc]] == NONE:
            return engine.shop.arcs.source[arc]
    return NONE


cdef inline void place_by_policy(Engine engine, Policy* policy, index_t op, Placing* placing) noexcept nogil:
    cdef index_t option, likeliest = engine.last_option[op]
    cdef double least = 1e300
    placing.op = op
    weigh_option(engine, policy, op, likeliest, &placing.slot, &least)  # first, since it cuts the other searches short
    for option in range(engine.shop.first_option[op], engine.shop.first_option[op + 1]):
        if option != likeliest:
            weigh_option(engine, policy, op, option, &placing.slot, &least)
    put_in(engine, op, placing.slot.option, placing.slot.span, placing.slot.before)


cdef inline void weigh_option(
    Engine engine, Policy* policy, index_t op, index_t option, Slot* best, double* least
) noexcept nogil:
    cdef Slot slot
    cdef double score = policy.handicap[option]
    cdef index_t family
    if score >= 1e300:
        return
    cdef Span allowed = time_allowed(engine, op, option)
    allowed.end = <tick_t>min(max((least[0] - score) * (1 + 1e-12) + 1, -1), 9e18)
    if not earliest_slot(engine, op, option, allowed, policy.fill_gaps, &slot):
        return
    score += slot.span.end
    if policy.thrift:
        family = engine.claims[slot.before[0]].family
        score += policy.thrift * setup_between(engine.shop, engine.shop.machine[option], family, engine.shop.family[op])
    if score < least[0] or score == least[0] and option < best.option:
        best[0], least[0] = slot, score


cdef inline void go_to(Engine engine, Placing* placings, index_t count) noexcept nogil:
    """Take operations out or put them in again, until the engine has the first so many of the placings."""
    cdef Placing* placing
    while engine.n_placed > count:
        take_out(engine, placings[engine.n_placed - 1].op)
    while engine.n_placed < count:
        placing = &placings[engine.n_placed]
        put_in(engine, placing.op, placing.slot.option, placing.slot.span, placing.slot.before)
