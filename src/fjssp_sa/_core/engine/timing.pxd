# Settling the times after an edit. They are the least that keep every rule.
#
# Operations are timed in the order of their old starts. One that gets later passes that on to its followers, and so a
# push goes only as far as it matters. Each remembers the bound that has decided its start. When work leaves or may fall
# back, all that rests on it loses its times, and is timed anew.
#
# If a push comes back to where it began, the operations on its way wait for each other. Closed time can end such a
# cycle, as when two steps with a longest wait move on to the next shift. So an uneven one may go round some more.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.claims cimport COUNTED, UNTIL_SUCCESSORS_START, count_claims, machine_phase, service_of
from fjssp_sa._core.common.heap cimport Entry, pop, push
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.bounds cimport find_timing
from fjssp_sa._core.engine.engine cimport (
    COUNT,
    CYCLE,
    NO_LOAD,
    PREDECESSOR,
    QUEUE,
    SETTLED,
    TOO_LATE,
    Engine,
    Link,
    Node,
    Outcome,
    Timing,
    Visit,
    is_running,
    is_timed,
    untimed,
)
from fjssp_sa._core.engine.journal cimport changed_link
from fjssp_sa._core.engine.loads cimport last_member, leader_of, next_member
from fjssp_sa._core.engine.queues cimport is_queue
from fjssp_sa._core.engine.totals cimport set_run

cdef enum:
    RAISES_PER_CHECK = 4  # for a cycle, at an operation that has no new arc


# What an operation's followers are told.
cdef enum News:
    LATER  # it has new times
    GONE  # it has lost its times
    NEW  # it has come into the plan


cdef inline int64_t key_of(Engine engine, index_t op) noexcept nogil:
    return 2 * engine.nodes[op].start if is_timed(engine, op) else engine.visits[op].key


cdef inline void enqueue(Engine engine, index_t leader) noexcept nogil:
    if not engine.visits[leader].is_queued:
        engine.visits[leader].is_queued = True
        push(engine.entries, &engine.queue, Entry(key_of(engine, leader), leader))


cdef inline void tell(Engine engine, index_t op, News news) noexcept nogil:
    """About a neighbor. The operation may be NONE, or out of the plan."""
    if op == NONE or engine.nodes[op].option == NONE:
        return
    op = leader_of(engine, op)
    cdef Node* node = &engine.nodes[op]
    if news == NEW:
        engine.visits[op].seeded = engine.round
    if news != GONE:
        enqueue(engine, op)
    elif node.is_entangled or node.bound.cause != NONE and not is_timed(engine, node.bound.cause):
        take_times(engine, op)


cdef inline void tell_followers(Engine engine, index_t op, News news) noexcept nogil:
    """Each operation whose start depends on this one's times."""
    cdef index_t i
    cdef Link* link
    for i in range(engine.shop.arcs.first_out[op], engine.shop.arcs.first_out[op + 1]):
        if engine.shop.arcs.target[i] < engine.shop.n_operations:
            tell(engine, engine.shop.arcs.target[i], news)
    for i in range(count_claims(engine.shop, engine.nodes[op].option)):
        link = &engine.links[engine.first_link[op] + i]
        if is_queue(engine, link.resource):
            if i or next_member(engine, op) == NONE:
                tell(engine, engine.links[link.after].op, news)
        elif service_of(engine.shop, link.resource) == COUNTED:
            tell_overlapping(engine, engine.first_link[op] + i, news)
    if engine.shop.extended and engine.shop.handover.is_tied[op]:
        tell_tied(engine, op, news)


cdef inline void tell_tied(Engine engine, index_t op, News news) noexcept nogil:
    """Its predecessors with a longest wait, and the work that waits for its lot to leave their machines."""
    cdef index_t i, before
    for i in range(engine.shop.arcs.first_in[op], engine.shop.arcs.first_in[op + 1]):
        before = engine.shop.arcs.source[i]
        if engine.shop.handover.max_wait[before] <= engine.latest:
            tell(engine, before, news)
        if engine.nodes[before].option != NONE and machine_phase(engine.shop, before) == UNTIL_SUCCESSORS_START:
            tell(engine, engine.links[engine.links[engine.first_link[last_member(engine, before)]].after].op, news)
    for i in range(<index_t>engine.shop.handover.frozen.shape[0]):
        if engine.shop.handover.frozen[i].op == op:
            before = engine.terminals + engine.shop.handover.frozen[i].machine
            tell(engine, engine.links[engine.links[before].after].op, news)


cdef inline void tell_overlapping(Engine engine, index_t number, News news) noexcept nogil:
    """On a counted resource, the claims that start while this one or an earlier one holds units. Updates `reach`."""
    cdef Link* link = &engine.links[number]
    cdef tick_t limit = link.reach, reach
    cdef bint has_changed = False
    if news == LATER:
        limit = max(engine.links[link.before].reach, engine.nodes[link.op].end)
    while True:
        if news == LATER:
            reach = max(engine.links[link.before].reach, engine.nodes[link.op].end)
            has_changed, changed_link(engine, number).reach = reach != link.reach, reach
        number = link.after
        link = &engine.links[number]
        if link.op == NONE:
            return
        tell(engine, link.op, news)
        if news != GONE and not is_timed(engine, link.op):  # it passes the news on once it is
            return
        if not has_changed and key_of(engine, link.op) > 2 * limit:
            return


# Falling back

cdef inline void take_times(Engine engine, index_t leader) noexcept nogil:
    """From a load, so that it is timed anew. `let_fall` does the same for all that rests on it."""
    cdef index_t op = leader
    while op != NONE:
        if is_timed(engine, op):
            engine.visits[op].key = key_of(engine, op)
            set_run(engine, op, Span(untimed(), untimed()))
            engine.falling[engine.n_falling] = op
            engine.n_falling += 1
        op = next_member(engine, op)
    enqueue(engine, leader)


cdef inline void let_fall(Engine engine) noexcept nogil:
    while engine.n_falling:
        engine.n_falling -= 1
        tell_followers(engine, engine.falling[engine.n_falling], GONE)


# Pushing

cdef inline Outcome settle(Engine engine) noexcept nogil:
    """Time all that is queued, and all that this pushes. After a failure, `culprit` says where it was."""
    cdef Outcome outcome = SETTLED
    while engine.queue.size and outcome == SETTLED:
        outcome = time_next(engine)
    end_round(engine)
    return outcome


cdef inline Outcome time_next(Engine engine) noexcept nogil:
    cdef index_t op = <index_t>pop(engine.entries, &engine.queue).item
    engine.culprit, engine.visits[op].is_queued = op, False
    return SETTLED if engine.nodes[op].option == NONE or engine.nodes[op].joins else retime(engine, op)


cdef inline void end_round(Engine engine) noexcept nogil:
    engine.round += 1
    engine.n_raised = 0


cdef inline Outcome retime(Engine engine, index_t leader) noexcept nogil:
    cdef Timing timing
    cdef Visit* visit = &engine.visits[leader]
    cdef index_t op = leader
    engine.effort += 1
    if not find_timing(engine, leader, &timing):
        return NO_LOAD
    if not is_later(&timing, &engine.nodes[leader]):
        return SETTLED
    if visit.round != engine.round:
        visit.round, visit.raises = engine.round, 0
        engine.n_raised += 1
    visit.raises += 1
    cdef bint is_seed = visit.seeded == engine.round, is_same_time = timing.run.start == engine.nodes[leader].start
    cdef bint is_entangled = engine.shop.extended and (is_seed or visit.raises > 1 or timing.bound.reason == COUNT)
    while op != NONE:
        set_run(engine, op, timing.run)
        engine.nodes[op].bound, engine.nodes[op].is_entangled = timing.bound, is_entangled or is_running(engine, op)
        op = next_member(engine, op)
    if visit.raises > 1 and (is_seed or visit.raises % RAISES_PER_CHECK == 0):
        if is_in_cycle(engine, leader, is_same_time):
            return CYCLE
    if timing.run.start > engine.latest:
        return TOO_LATE
    op = leader
    while op != NONE:
        tell_followers(engine, op, LATER)
        op = next_member(engine, op)
    return SETTLED


cdef inline bint is_later(Timing* timing, Node* node) noexcept nogil:
    if timing.run.start != node.start:
        return timing.run.start > node.start
    return timing.run.end > node.end or timing.bound.turn > node.bound.turn


cdef inline bint is_in_cycle(Engine engine, index_t leader, bint is_same_time) noexcept nogil:
    """Whether the causes of this round lead from an operation back to itself, with no hope that this ends.

    If it has only got a later turn at the same time, that goes round only along predecessors and queues.
    """
    cdef index_t op = leader, _
    cdef bint is_uneven = False
    for _ in range(engine.n_raised):
        is_uneven |= engine.nodes[op].bound.is_uneven
        if engine.nodes[op].bound.cause == NONE:
            return False
        if is_same_time and engine.nodes[op].bound.reason not in (PREDECESSOR, QUEUE):
            return False
        op = leader_of(engine, engine.nodes[op].bound.cause)
        if op == leader:
            return not is_uneven or engine.visits[leader].raises > engine.patience
        if engine.visits[op].round != engine.round:
            return False
    return False
