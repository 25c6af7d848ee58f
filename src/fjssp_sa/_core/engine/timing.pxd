# Settling the times after an edit. They are the least that keep every rule.
#
# Operations are timed in about the order of their old starts. One that gets later passes that on to its followers, and
# so a push goes only as far as it matters. Each remembers the bound that has decided its start. When work leaves or may
# fall back, all that rests on it loses its times, and is timed anew.
#
# If a push comes back to where it began, the operations on its way wait for each other. Closed time can end such a
# cycle, as when two steps with a longest wait move on to the next shift. So an uneven one may go round some more.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.arcs cimport lag_after
from fjssp_sa._core.common.claims cimport COUNTED, STOCK
from fjssp_sa._core.common.handover cimport earliest_end
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.agenda cimport enqueue, enqueue_slot, next_slot
from fjssp_sa._core.engine.bounds cimport find_timing, reason_of
from fjssp_sa._core.engine.engine cimport (
    BLOCKING,
    CYCLE,
    LONGEST_WAIT,
    NO_LOAD,
    PREDECESSOR,
    QUEUE,
    SETTLED,
    TOO_LATE,
    Engine,
    Link,
    Node,
    Outcome,
    Reason,
    Run,
    Timing,
    is_placed,
    is_timed,
    op_after,
    untimed,
)
from fjssp_sa._core.engine.journal cimport changed_link
from fjssp_sa._core.engine.loads cimport last_member, leader_of, next_member
from fjssp_sa._core.engine.queues cimport is_queue
from fjssp_sa._core.engine.setters cimport is_idle, release_of
from fjssp_sa._core.engine.totals cimport set_run


# What an operation's followers are told.
cdef enum News:
    LATER  # it has new times
    GONE  # it has lost its times
    NEW  # it has come into the plan


cdef inline int64_t key_of(Engine engine, index_t op) noexcept nogil:
    return 2 * engine.nodes[op].run.start if is_timed(engine, op) else engine.nodes[op].key


cdef inline void tell(Engine engine, index_t op, News news, bint may_push) noexcept nogil:
    """About a neighbor, whose new times may push it or not. The operation may be NONE, or out of the plan."""
    if not is_placed(engine, op):
        return
    op = leader_of(engine, op)
    cdef Node* node = &engine.nodes[op]
    if news == LATER:
        enqueue_slot(engine, node.seat.slot, may_push)
    elif news == NEW:
        node.seeded = engine.round
    elif node.run.is_entangled or node.run.cause != NONE and not is_timed(engine, node.run.cause):
        take_times(engine, op)


cdef inline void tell_by(Engine engine, index_t op, News news, tick_t time) noexcept nogil:
    """The neighbor asks for no later start than this."""
    tell(engine, op, news, time + engine.has_instants > engine.nodes[op].run.start)


cdef inline void tell_on_machine(Engine engine, index_t op, News news, tick_t free) noexcept nogil:
    """The same, but for the setup that comes between."""
    cdef tick_t setup = engine.nodes[op].seat.setup
    cdef bint may_push = free + setup + engine.has_instants > engine.nodes[op].run.start
    tell(engine, op, news, may_push | (engine.setups_vary & (setup > 0)))


cdef inline void tell_followers(Engine engine, index_t op, News news) noexcept nogil:
    """Each operation whose start depends on this one's times."""
    cdef Node* node = &engine.nodes[op]
    cdef Link* link = &engine.links[node.first_link]
    cdef index_t i, after
    cdef tick_t lag
    for i in range(node.first_out, node.stop_out):
        after = engine.shop.arcs.target[i]
        lag = lag_after(engine.shop.arcs, op, node.seat.machine, engine.nodes[after].seat.machine)
        tell_by(engine, after, news, node.run.end + lag)
    if is_queue(link) and next_member(engine, op) == NONE:
        tell_on_machine(engine, op_after(engine, node.first_link), news, node.run.end)
    for i in range(node.first_link + is_queue(link), node.first_link + node.seat.n_claims):
        if is_queue(&engine.links[i]):
            tell_by(engine, op_after(engine, i), news, node.run.end)
        elif engine.links[i].service == COUNTED:
            tell_overlapping(engine, i, news)
        elif engine.links[i].service == STOCK:
            engine.tell_takers(i, news)
    if node.is_awaited:
        tell_coupled(engine, op, news)


cdef inline void tell_coupled(Engine engine, index_t op, News news) noexcept nogil:
    """Its predecessors with a longest wait, and the work that waits for its lot to leave their machines."""
    cdef tick_t start = engine.nodes[op].run.start, end = engine.nodes[op].run.end
    cdef index_t i, before
    cdef Node* other
    for i in range(engine.nodes[op].first_in, engine.nodes[op].stop_in):
        before = engine.shop.arcs.source[i]
        other = &engine.nodes[before]
        if other.has_longest_wait:
            tell(engine, before, news, earliest_end(engine.shop, before, start) > other.run.end)
        if other.blocks and is_placed(engine, before):
            before = engine.nodes[last_member(engine, before)].first_link
            tell_on_machine(engine, op_after(engine, before), news, end if other.is_tank else start)
    for i in range(<index_t>engine.shop.handover.frozen.shape[0]):
        if engine.shop.handover.frozen[i].op == op:
            before = engine.terminals + engine.shop.handover.frozen[i].machine
            tell_on_machine(engine, op_after(engine, before), news, end)


cdef inline void tell_overlapping(Engine engine, index_t number, News news) noexcept nogil:
    """On a counted resource, the claims that start while this one or an earlier one holds units. Updates `reach`."""
    cdef Link* link = &engine.links[number]
    cdef tick_t limit = link.reach, reach
    cdef bint has_changed = False
    if news == LATER:
        limit = max(engine.links[link.before].reach, release_of(engine, link))
    while True:
        if news == LATER:
            reach = max(engine.links[link.before].reach, release_of(engine, link))
            has_changed = reach != link.reach
            if has_changed:
                changed_link(engine, number).reach = reach
        number = link.after
        link = &engine.links[number]
        if link.op == NONE:
            return
        tell(engine, link.op, news, True)
        if news != GONE and not is_timed(engine, link.op):  # it passes the news on once it is
            return
        if not has_changed and key_of(engine, link.op) > 2 * limit and not is_idle(engine, link):
            return


# Falling back

cdef inline void take_times(Engine engine, index_t leader) noexcept nogil:
    """From a load, so that it is timed anew. `let_fall` does the same for all that rests on it."""
    cdef index_t op = leader
    while op != NONE:
        if is_timed(engine, op):
            engine.nodes[op].key = key_of(engine, op)
            set_run(engine, op, Span(untimed(), untimed()))
            engine.falling[engine.n_falling] = op
            engine.n_falling += 1
        op = next_member(engine, op)
    enqueue(engine, leader)


cdef inline void let_fall(Engine engine) noexcept nogil:
    engine.n_falling *= not engine.holds_times
    while engine.n_falling:
        engine.n_falling -= 1
        engine.effort += 1
        tell_followers(engine, engine.falling[engine.n_falling], GONE)


# Pushing

cdef inline bint time_next(Engine engine, Outcome* outcome) noexcept nogil:
    """The first on the agenda, which becomes the `culprit`. False if there is none."""
    cdef index_t slot = next_slot(engine)
    if slot == NONE:
        return False
    engine.culprit = engine.by_slot[slot]
    if is_placed(engine, engine.culprit) and not engine.nodes[engine.culprit].seat.joins:
        outcome[0] = retime(engine, engine.culprit)
    return True


cdef inline Outcome retime(Engine engine, index_t leader) noexcept nogil:
    cdef Timing timing
    cdef Node* node = &engine.nodes[leader]
    cdef index_t op = leader
    cdef Run* run
    engine.effort += 1
    if not find_timing(engine, leader, &timing):
        return NO_LOAD
    if not is_later(&timing, &node.run):
        return SETTLED
    engine.n_raised += node.raised != engine.round
    node.raises, node.raised = 1 + (node.raises if node.raised == engine.round else 0), engine.round
    cdef int64_t since = node.raised_at
    cdef bint is_seed = node.seeded == engine.round, is_same_time = timing.run.start == node.run.start
    node.raised_at = engine.effort
    cdef bint is_entangled = engine.can_entangle and (
        is_seed or node.raises > 1 or is_counted(engine, timing.bound.via)
    )
    while op != NONE:
        run = set_run(engine, op, timing.run)
        run.cause, run.via, run.turn = timing.bound.cause, timing.bound.via, timing.turn
        run.is_uneven, run.is_entangled = timing.bound.is_uneven, is_entangled | engine.nodes[op].is_running
        op = next_member(engine, op)
    if node.raises > 1 and is_in_cycle(engine, leader, since, is_same_time):
        return CYCLE
    if timing.run.start > engine.latest:
        return TOO_LATE
    op = leader
    while op != NONE:
        tell_followers(engine, op, LATER)
        op = next_member(engine, op)
    return SETTLED


cdef inline bint is_counted(Engine engine, index_t via) noexcept nogil:
    """Whether any of several claims could make room for it, as with a count or a material that is made."""
    if via < 0 or engine.links[via].service not in (COUNTED, STOCK):
        return False
    cdef index_t material = engine.links[via].resource - engine.shop.first_material
    return material < 0 or engine.shop.stock.is_made[material]


cdef inline bint is_later(Timing* timing, Run* run) noexcept nogil:
    if timing.run.start != run.start:
        return timing.run.start > run.start
    return timing.run.end > run.end or timing.turn > run.turn


cdef inline bint is_in_cycle(Engine engine, index_t leader, int64_t since, bint is_same_time) noexcept nogil:
    """Whether the pushes since its last raise lead from an operation back to itself, with no hope that this ends.

    If it has only got a later turn at the same time, that goes round only along predecessors and queues.
    """
    cdef index_t op = leader, _
    cdef bint is_uneven = False
    for _ in range(engine.n_raised):
        is_uneven |= engine.nodes[op].run.is_uneven
        if is_same_time and reason_of(engine, op) not in (PREDECESSOR, QUEUE):
            return False
        op = leader_of(engine, engine.nodes[op].run.cause)
        if op == leader:
            return not is_uneven or engine.nodes[leader].raises > engine.patience or must_grow(engine, leader)
        if engine.nodes[op].raised_at <= since:
            return False
    return False


cdef inline bint must_grow(Engine engine, index_t leader) noexcept nogil:
    """Whether a cycle waits for some work to end, and nowhere leads back in time. No closed time can end that one."""
    cdef index_t op = NONE
    cdef Node* node = &engine.nodes[leader]
    cdef bint has_work = False
    cdef Reason reason
    while op != leader:
        reason = reason_of(engine, leader if op == NONE else op)
        if reason == LONGEST_WAIT or is_counted(engine, node.run.via):
            return False
        if reason == BLOCKING and engine.shop.arcs.has_transport:
            return False
        if node.is_running or node.seat.is_in_oven or engine.nodes[node.run.cause].overlaps:
            return False
        has_work |= reason != BLOCKING and engine.nodes[node.run.cause].seat.work > 0
        op = leader_of(engine, node.run.cause)
        node = &engine.nodes[op]
    return has_work
