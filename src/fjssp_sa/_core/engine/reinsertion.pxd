# Taking some operations out of a plan, and putting them back in other places.
#
# Their places are kept as links of the work that has stayed, so they hold however that is pushed. If they close a
# cycle, one of the operations on it gives way by one place, always in the same direction, until none is left. That is
# the idea of Gröflin and Klinkert (2009) for blocking, here for any rule.

from fjssp_sa._core.common.claims cimport claim_of, count_claims
from fjssp_sa._core.common.cost cimport Cost, worsening
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.editing cimport place_by_time, put_in, take_out
from fjssp_sa._core.engine.engine cimport CYCLE, NO_LOAD, SETTLED, TOO_LATE, Bound, Engine, Mark, Outcome
from fjssp_sa._core.engine.journal cimport undo
from fjssp_sa._core.engine.loads cimport leader_of, next_member
from fjssp_sa._core.engine.timing cimport end_round, settle, time_next
from fjssp_sa._core.engine.totals cimport cost_of

cdef enum:
    MOST_CONCESSIONS = 40  # by which the operations give way, before a try is given up
    TIMINGS_PER_LOOK = 4  # at the cost


# What a try may cost: so much more energy than a plan that is known.
cdef struct Ceiling:
    Cost cost
    tick_t overrun
    double overrun_price, rise
    const tick_t* tails  # as in tails.pxd, of the work that has stayed; or NULL unless the makespan is all that counts


# Where operations are to go. The arrays are by operation, and `places` by link.
cdef struct Layout:
    index_t* option
    index_t* places
    char* joins


cdef struct Lifted:
    const index_t* ops  # each after its predecessors
    index_t count
    char* is_lifted  # by operation


cdef inline void lift(Engine engine, Lifted lifted, Layout layout) noexcept nogil:
    """Note where the operations are, and take them out."""
    cdef index_t i, op, nth, number, before
    for i in range(lifted.count):
        lifted.is_lifted[lifted.ops[i]] = True
    for i in range(lifted.count):
        op = lifted.ops[i]
        layout.option[op] = engine.nodes[op].option
        for nth in range(count_claims(engine.shop, layout.option[op])):
            number = engine.first_link[op] + nth
            before = engine.links[number].before
            while engine.links[before].op != NONE and lifted.is_lifted[engine.links[before].op]:
                before = engine.links[before].before
            layout.places[number] = before
        before = fellow_member(engine, op, lifted)
        layout.joins[op] = before != NONE
        if before != NONE:
            layout.places[engine.first_link[op]] = engine.first_link[before]
    for i in range(lifted.count):
        take_out(engine, lifted.ops[i])


cdef inline index_t fellow_member(Engine engine, index_t op, Lifted lifted) noexcept nogil:
    """One of its load that stays, or NONE."""
    op = leader_of(engine, op)
    while op != NONE and lifted.is_lifted[op]:
        op = next_member(engine, op)
    return op


cdef inline void copy_layout(Engine engine, Lifted lifted, Layout source, Layout target) noexcept nogil:
    cdef index_t i, op, number
    for i in range(lifted.count):
        op = lifted.ops[i]
        target.option[op], target.joins[op] = source.option[op], source.joins[op]
        for number in range(engine.first_link[op], engine.first_link[op + 1]):
            target.places[number] = source.places[number]


cdef inline void aim(Engine engine, Layout layout, index_t op, index_t option, tick_t time) noexcept nogil:
    """At this option, and on each of its resources after the work that starts before a time."""
    cdef index_t number
    layout.option[op], layout.joins[op] = option, False
    for number in range(count_claims(engine.shop, option)):
        layout.places[engine.first_link[op] + number] = place_by_time(
            engine, claim_of(engine.shop, op, option, number).resource, time
        )


cdef inline Outcome put_back(Engine engine, Lifted lifted, Layout layout, Ceiling* ceiling) noexcept nogil:
    cdef index_t i, op, number, place, after
    for i in range(lifted.count):
        op = lifted.ops[i]
        for number in range(count_claims(engine.shop, layout.option[op])):  # after those of them that have that place
            place = layout.places[engine.first_link[op] + number]
            after = engine.links[engine.links[place].after].op
            while after != NONE and lifted.is_lifted[after] and not (number == 0 and layout.joins[op]):
                place = engine.links[place].after
                after = engine.links[engine.links[place].after].op
            engine.places[number] = place
        if not put_in(engine, op, layout.option[op], &engine.places[0], layout.joins[op]):
            return NO_LOAD
    return settle_below(engine, ceiling) if ceiling else settle(engine)


cdef inline double rise_of(Engine engine, Ceiling* ceiling) noexcept nogil:
    cdef double missing = ceiling.overrun_price * (engine.totals.overrun - ceiling.overrun)
    return worsening(engine.evaluator, cost_of(engine), ceiling.cost) + missing


cdef inline bint is_too_late(Engine engine, Ceiling* ceiling, index_t op) noexcept nogil:
    cdef tick_t longer = engine.nodes[op].start + ceiling.tails[op] - ceiling.cost.makespan
    return longer > ceiling.rise + ceiling.overrun_price * ceiling.overrun


cdef inline Outcome settle_below(Engine engine, Ceiling* ceiling) noexcept nogil:
    """Times only rise while they settle, so a try is given up as soon as it costs too much."""
    cdef Outcome outcome = SETTLED
    while engine.queue.size and outcome == SETTLED:
        outcome = time_next(engine)
        if outcome == SETTLED and ceiling.tails and is_too_late(engine, ceiling, engine.culprit):
            outcome = TOO_LATE
        if outcome == SETTLED and (engine.effort % TIMINGS_PER_LOOK == 0 or engine.queue.size == 0):
            outcome = TOO_LATE if rise_of(engine, ceiling) > ceiling.rise else SETTLED
    end_round(engine)
    return outcome


cdef inline bint reinsert(
    Engine engine, Lifted lifted, Layout layout, bint later, Mark without, Ceiling* ceiling
) noexcept nogil:
    """Put them back, and let them give way as far as they must. If that fails, the plan is `without` them again."""
    cdef Outcome outcome
    cdef int _
    for _ in range(MOST_CONCESSIONS):
        outcome = put_back(engine, lifted, layout, ceiling)
        if outcome == SETTLED:
            return True
        if outcome != CYCLE or not give_way(engine, lifted, layout, later):
            break
        undo(engine, without)
    undo(engine, without)
    return False


cdef inline bint give_way(Engine engine, Lifted lifted, Layout layout, bint later) noexcept nogil:
    """Change the place of a lifted operation on the cycle that was found. False if none of them can move."""
    cdef index_t op = engine.culprit, cause
    cdef Bound bound
    while True:
        bound = engine.nodes[op].bound
        cause = leader_of(engine, bound.cause)
        if bound.resource != NONE and later and not lifted.is_lifted[op]:
            if pass_over(engine, lifted, layout, link_on(engine, op, bound.resource)):
                return True
        elif bound.resource != NONE and not later and lifted.is_lifted[op]:
            if move_ahead(engine, lifted, layout, link_on(engine, op, bound.resource)):
                return True
        op = cause
        if op == engine.culprit:
            return False


cdef inline index_t link_on(Engine engine, index_t leader, index_t resource) noexcept nogil:
    """That of a load on a resource which one of its members has a claim on."""
    cdef index_t op = leader, number
    while op != NONE:
        for number in range(engine.first_link[op], engine.first_link[op + 1]):
            if engine.links[number].resource == resource:
                return number
        op = next_member(engine, op)
    return NONE


cdef inline bint pass_over(Engine engine, Lifted lifted, Layout layout, index_t waiting) noexcept nogil:
    """The lifted operation that stands just before a link goes after it."""
    cdef index_t number = engine.links[waiting].before, op = engine.links[number].op
    if op == NONE or not lifted.is_lifted[op] or lifted.is_lifted[engine.links[waiting].op]:
        return False
    layout.places[number] = waiting
    if number == engine.first_link[op]:
        layout.joins[op] = False
    return True


cdef inline bint move_ahead(Engine engine, Lifted lifted, Layout layout, index_t number) noexcept nogil:
    """A lifted operation goes before the work that has stayed just ahead of it."""
    cdef index_t op = engine.links[number].op, ahead = layout.places[number]
    if not lifted.is_lifted[op] or engine.links[ahead].op == NONE:
        return False
    if number == engine.first_link[op]:
        ahead, layout.joins[op] = engine.first_link[leader_of(engine, engine.links[ahead].op)], False
    ahead = engine.links[ahead].before
    while engine.links[ahead].op != NONE and lifted.is_lifted[engine.links[ahead].op]:
        ahead = engine.links[ahead].before
    layout.places[number] = ahead
    return True
