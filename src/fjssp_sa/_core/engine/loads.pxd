# Resources that take loads. The members of a load stand together in the oven's order, and are timed as one.
#
# The first is the load's leader. Outside of ovens, each operation is a load of its own.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.calendar cimport Hours, fit_run, open_from
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine, Seat, op_after, op_before


cdef inline index_t leader_of(Engine engine, index_t op) noexcept nogil:
    while engine.nodes[op].seat.joins:
        op = op_before(engine, engine.nodes[op].first_link)
    return op


cdef inline index_t next_member(Engine engine, index_t op) noexcept nogil:
    """Or NONE after the last."""
    if not engine.nodes[op].seat.is_in_oven:
        return NONE
    cdef index_t after = op_after(engine, engine.nodes[op].first_link)
    return after if engine.nodes[after].seat.joins else NONE


cdef inline index_t last_member(Engine engine, index_t op) noexcept nogil:
    while next_member(engine, op) != NONE:
        op = next_member(engine, op)
    return op


cdef inline Seat* longest_seat(Engine engine, index_t leader) noexcept nogil:
    """Among those of a load's members. It says for how long the load works."""
    cdef Seat* longest = &engine.nodes[leader].seat
    cdef index_t op = next_member(engine, leader)
    while op != NONE:
        if engine.nodes[op].seat.work > longest.work:
            longest = &engine.nodes[op].seat
        op = next_member(engine, op)
    return longest


cdef inline bint can_join(Engine engine, index_t op, index_t member) noexcept nogil:
    """Whether the load of another operation, which may be NONE, is of this one's family and has room for it."""
    if not engine.nodes[member].seat.is_in_oven or engine.shop.family[member] != engine.shop.family[op]:
        return False
    member = leader_of(engine, member)
    cdef Seat* seat = &engine.nodes[member].seat
    cdef int64_t room = engine.shop.capacity[seat.machine] - engine.shop.size[op]
    while member != NONE and room >= 0:
        room -= engine.shop.size[member]
        member = next_member(engine, member)
    return room >= 0 and engine.shop.duration[seat.option] > 0


cdef inline tick_t next_chance(Engine engine, index_t leader, Seat* longest, Span run) noexcept nogil:
    """The run's start if the hours of every member allow just this run. Otherwise the next time that is worth a try."""
    cdef index_t op = leader
    cdef tick_t work = longest.work, unused
    cdef Span own, opening
    cdef Hours hours
    while op != NONE and work:
        hours, op = engine.nodes[op].seat.hours, next_member(engine, op)
        if hours.station == longest.hours.station:
            continue
        opening = open_from(engine.shop.calendar, hours.station, run.start)
        own = Span(opening.start, opening.start + work if opening.start + work <= opening.end else NONE)
        if hours.may_pause:
            own = fit_run(engine.shop.calendar, hours, run.start, work, &unused)
        if own.start > run.start:
            return own.start
        if own.end != run.end:
            return min(opening.end, open_from(engine.shop.calendar, longest.hours.station, run.start).end)
    return run.start
