# Putting operations into the orders of their resources, and taking them out. `settle` must follow, once for any number.

from libc.stdint cimport INT64_MAX
from libc.stdlib cimport llabs

from fjssp_sa._core.common.calendar cimport Hours
from fjssp_sa._core.common.claims cimport LOADS, STOCK, UNLIMITED, Claim, claim_of, count_claims, has_setter
from fjssp_sa._core.common.cost cimport Fixed
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.agenda cimport enqueue, free_slot, op_of_rank
from fjssp_sa._core.engine.bounds cimport window_opens
from fjssp_sa._core.engine.changes cimport is_change
from fjssp_sa._core.engine.engine cimport VIA_WINDOW, Engine, Link, Node, Run, Seat, is_placed, op_after, op_before
from fjssp_sa._core.engine.journal cimport changed_link, changed_run, changed_seat, count_work
from fjssp_sa._core.engine.loads cimport can_join, last_member, leader_of, longest_seat, next_member
from fjssp_sa._core.engine.queues cimport is_queue, setup_after
from fjssp_sa._core.engine.stocks cimport counted
from fjssp_sa._core.engine.timing cimport LATER, NEW, key_of, let_fall, take_times, tell, tell_followers
from fjssp_sa._core.engine.totals cimport count_missing

cdef enum:
    MOST_HOMES = 200  # that are looked through for an operation on some resource


# Finding a place

cdef inline index_t place_by_time(Engine engine, index_t resource, tick_t time) noexcept nogil:
    """The last link of a resource whose operation starts before a time, or its terminal. INT64_MAX is after all."""
    cdef index_t terminal = engine.terminals + resource, number = engine.cursor[resource]
    if time == INT64_MAX or engine.links[terminal].service == UNLIMITED:
        return engine.links[terminal].before
    if engine.links[number].resource != resource:
        number = link_before(engine, number, terminal)
    if llabs(key_of(engine, engine.links[number].op) - 2 * time) > engine.far:
        number = link_by_rank(engine, resource, time, number)
    while number != terminal and key_of(engine, engine.links[number].op) >= 2 * time:
        number = engine.links[number].before
    while engine.links[number].after != terminal and key_of(engine, op_after(engine, number)) < 2 * time:
        number = engine.links[number].after
    engine.cursor[resource] = number
    return number


cdef inline index_t link_before(Engine engine, index_t gone, index_t terminal) noexcept nogil:
    """One that is in a resource's order, near where another was if that can still be told."""
    cdef index_t before = engine.links[gone].before
    if before != NONE and engine.links[before].resource == engine.links[terminal].resource:
        return before
    return engine.links[terminal].before


cdef inline index_t link_by_rank(Engine engine, index_t resource, tick_t time, index_t otherwise) noexcept nogil:
    """One of a resource near a time, by bisection of the homes. That saves walking through a long order."""
    cdef index_t low = 0, count = engine.shop.n_operations, half, rank, number
    cdef Node* node
    while count > 1:
        half = count >> 1
        low += half if key_of(engine, op_of_rank(engine, low + half)) < 2 * time else 0
        count -= half
    for rank in range(low, max(low - MOST_HOMES, NONE), -1):
        node = &engine.nodes[op_of_rank(engine, rank)]
        for number in range(node.first_link, node.first_link + node.seat.n_claims):
            if engine.links[number].resource == resource:
                return number
    return otherwise


cdef inline index_t allowed_place(Engine engine, index_t op, index_t before) noexcept nogil:
    """The nearest on its machine that keeps running work first, and pins with a position next and in turn."""
    if not engine.shop.has_windows or engine.links[before].service == UNLIMITED:
        return before
    cdef const index_t* priority = &engine.shop.windows.priority[0]
    while engine.links[before].op != NONE and priority[engine.links[before].op] > priority[op]:
        before = engine.links[before].before
    while op_after(engine, before) != NONE and priority[op_after(engine, before)] < priority[op]:
        before = engine.links[before].after
    return before


cdef inline bint stays_fixed(Engine engine, index_t op, index_t option, index_t before, bint after_load) noexcept nogil:
    """Whether it is free to move, or has its own machine there and its turn among the others that are fixed."""
    cdef Fixed own = engine.fixed[op]
    cdef index_t after = engine.links[before].after
    while after_load and engine.nodes[engine.links[after].op].seat.joins:
        before, after = after, engine.links[after].after
    if own.machine == NONE or own.machine != engine.shop.machine[option] or engine.links[before].service == UNLIMITED:
        return own.machine in (NONE, engine.shop.machine[option])
    while engine.links[before].op != NONE and engine.fixed[engine.links[before].op].machine == NONE:
        before = engine.links[before].before
    while engine.links[after].op != NONE and engine.fixed[engine.links[after].op].machine == NONE:
        after = engine.links[after].after
    if engine.links[before].op != NONE and engine.fixed[engine.links[before].op].rank > own.rank:
        return False
    return engine.links[after].op == NONE or engine.fixed[engine.links[after].op].rank > own.rank


# Changing the orders

cdef inline bint put_in(
    Engine engine, index_t op, index_t option, const index_t* places, bint joins, tick_t floor, bint goes_home
) noexcept nogil:
    """Each claim goes after the link that `places` has for it. False, with nothing changed, if it cannot go there.

    One that does not join a load goes between two.
    """
    cdef index_t before = allowed_place(engine, op, places[0]), neighbor = engine.links[before].op, nth
    cdef Node* node = &engine.nodes[op]
    assert not is_placed(engine, op)
    cdef bint is_beside_load = not joins and neighbor != NONE and engine.links[before].service == LOADS
    if joins and not can_join(engine, op, neighbor):
        return False
    if engine.fixed and not stays_fixed(engine, op, option, before, is_beside_load):
        return False
    if joins:
        open_load(engine, leader_of(engine, neighbor), engine.duration[option])
    elif is_beside_load:
        before = beside_load(engine, op, neighbor)
    if shortens_setup(engine, op, option, before):
        review_follower(engine, engine.links[before].after)
    let_fall(engine)

    take_seat(engine, op, option, joins, floor)
    for nth in range(node.seat.n_claims):
        link(engine, op, nth, claim_of(engine.shop, op, option, nth), places[nth] if nth else before)
    take_slot(engine, op, goes_home)
    node.seat.is_change = engine.origins != NULL and is_change(engine, op)
    engine.totals.changes += node.seat.is_change
    review_setup(engine, op)
    review_setup(engine, op_after(engine, node.first_link))
    count_missing(engine, op, -1)
    engine.totals.cost.cost += engine.shop.cost[option] if engine.evaluator.counts_cost else 0
    count_work(engine, &node.seat, 1)
    node.seeded = engine.round
    enqueue(engine, leader_of(engine, op))
    if engine.can_entangle:
        tell_followers(engine, op, NEW)
    if node.blocks:  # its successors may have their times already
        tell(engine, op_after(engine, engine.nodes[last_member(engine, op)].first_link), LATER, True)
    if engine.shop.engine_only:
        let_fall(engine)
    return True


cdef inline bint put_at(
    Engine engine, index_t op, index_t option, tick_t time, bint joins, tick_t floor, bint goes_home
) noexcept nogil:
    """On each resource, after the work that starts before a time."""
    cdef index_t nth
    for nth in range(count_claims(engine.shop, option)):
        engine.places[nth] = place_by_time(engine, claim_of(engine.shop, op, option, nth).resource, time)
    return put_in(engine, op, option, engine.places, joins, floor, goes_home)


cdef inline void take_out(Engine engine, index_t op) noexcept nogil:
    assert is_placed(engine, op)
    cdef Node* node = &engine.nodes[op]
    cdef index_t follower = op_after(engine, node.first_link), number
    count_missing(engine, op, 1)
    take_times(engine, leader_of(engine, op))
    review_follower(engine, engine.links[node.first_link].after)
    let_fall(engine)
    if not node.seat.joins:
        promote(engine, next_member(engine, op))
    cdef Seat* seat = changed_seat(engine, op)
    for number in range(node.first_link, node.first_link + seat.n_claims):
        unlink(engine, number)
    engine.totals.cost.setups -= seat.setup
    engine.totals.changes -= seat.is_change
    engine.totals.cost.cost -= engine.shop.cost[seat.option] if engine.evaluator.counts_cost else 0
    count_work(engine, seat, -1)
    seat.option, seat.slot, seat.setup = NONE, NONE, 0
    seat.joins = seat.is_in_oven = seat.is_change = False
    review_setup(engine, follower)
    if engine.shop.engine_only:
        let_fall(engine)


cdef inline void set_floor(Engine engine, index_t op, tick_t floor) noexcept nogil:
    """Of an operation that is in the plan."""
    cdef Seat* seat = changed_seat(engine, op)
    if floor < seat.floor:
        take_times(engine, leader_of(engine, op))
        let_fall(engine)
    seat.floor, seat.opens = floor, max(floor, window_opens(engine, op, seat.option))
    enqueue(engine, leader_of(engine, op))


cdef inline void take_seat(Engine engine, index_t op, index_t option, bint joins, tick_t floor) noexcept nogil:
    cdef Seat* seat = changed_seat(engine, op)
    cdef Run* run = changed_run(engine, op)
    seat.option, seat.machine, seat.work = option, engine.shop.machine[option], engine.duration[option]
    seat.floor, seat.opens = floor, max(floor, window_opens(engine, op, option))
    seat.n_claims = count_claims(engine.shop, option)
    seat.hours = Hours(engine.shop.station[option], engine.may_pause[option])
    seat.joins, seat.is_in_oven = joins, engine.links[engine.terminals + seat.machine].service == LOADS
    run.cause, run.via, run.is_entangled = NONE, VIA_WINDOW, False


cdef inline void take_slot(Engine engine, index_t op, bint goes_home) noexcept nogil:
    """Its home, or one just after all that it now follows. Until it is timed, it counts as starting right after."""
    cdef Node* node = &engine.nodes[op]
    cdef index_t slot = NONE, i
    node.key = 0
    for i in range(node.first_in, node.stop_in):
        follow(engine, node, engine.shop.arcs.source[i], &slot)
    for i in range(node.first_link, node.first_link + node.seat.n_claims):
        if engine.links[i].service not in (UNLIMITED, STOCK):
            follow(engine, node, engine.links[engine.links[i].before].op, &slot)
    node.seat.slot = node.home if goes_home else free_slot(engine, op, slot)
    engine.by_slot[node.seat.slot] = op


cdef inline void follow(Engine engine, Node* node, index_t before, index_t* slot) noexcept nogil:
    if is_placed(engine, before):
        node.key, slot[0] = max(node.key, key_of(engine, before) + 1), max(slot[0], engine.nodes[before].seat.slot)


cdef inline void open_load(Engine engine, index_t leader, tick_t work) noexcept nogil:
    """For a new member. If that makes it work longer, a longest wait may let it start sooner."""
    take_times(engine, leader)
    if work <= longest_seat(engine, leader).work:
        engine.n_falling = 0


cdef inline index_t beside_load(Engine engine, index_t op, index_t member) noexcept nogil:
    """The link of the load's last member. If a pin puts the operation ahead of that one, the load is split."""
    cdef index_t last = last_member(engine, member)
    if engine.shop.windows.priority[last] > engine.shop.windows.priority[op]:
        split_after(engine, member)
        return engine.nodes[member].first_link
    return engine.nodes[last].first_link


cdef inline void split_after(Engine engine, index_t member) noexcept nogil:
    take_times(engine, leader_of(engine, member))
    let_fall(engine)
    promote(engine, next_member(engine, member))


cdef inline void promote(Engine engine, index_t op) noexcept nogil:
    """To the leader of the members after it, which have no times. Work of no length cannot lead any."""
    while op != NONE:
        changed_seat(engine, op).joins = False
        review_setup(engine, op)
        enqueue(engine, op)
        op = NONE if engine.shop.duration[engine.nodes[op].seat.option] else next_member(engine, op)


cdef inline void review_setup(Engine engine, index_t op) noexcept nogil:
    """An operation, which may be NONE, has a new neighbor before it on its machine."""
    if op == NONE or engine.shop.setup_keys.shape[0] == 0:
        return
    cdef Node* node = &engine.nodes[op]
    cdef tick_t setup = 0
    if is_queue(&engine.links[node.first_link]) and not (node.seat.joins or node.is_running):
        setup = setup_after(engine, node.seat.machine, op_before(engine, node.first_link), op)
    if setup != node.seat.setup:
        engine.totals.cost.setups += setup - node.seat.setup
        changed_seat(engine, op).setup = setup
        if has_setter(engine.shop, node.seat.option) or engine.shop.has_setting and node.seat.is_in_oven:
            take_times(engine, leader_of(engine, op))  # its setter has more to do, or less


cdef inline bint shortens_setup(Engine engine, index_t op, index_t option, index_t before) noexcept nogil:
    """Whether the work after a place might be ready sooner with this operation in between, as after a light color."""
    cdef index_t follower = op_after(engine, before)
    cdef Node* node = &engine.nodes[follower]
    if node.seat.setup == 0:
        return False
    cdef tick_t needed = setup_after(engine, engine.shop.machine[option], op, follower)
    if engine.setups_vary and (node.run.is_uneven or node.run.is_entangled):  # it may have waited for a shift
        return node.seat.setup > needed or engine.duration[option] == 0
    return node.seat.setup >= needed + engine.duration[option]


cdef inline void review_follower(Engine engine, index_t number) noexcept nogil:
    """A link is about to get another neighbor before it. If it has waited for the old one, it may start sooner."""
    cdef index_t op = engine.links[number].op
    if op == NONE or engine.holds_times:
        return
    if engine.nodes[op].run.via == number or engine.nodes[op].run.is_entangled:
        take_times(engine, leader_of(engine, op))


cdef inline void link(Engine engine, index_t op, index_t nth, Claim claim, index_t before) noexcept nogil:
    cdef index_t number = engine.nodes[op].first_link + nth, after = engine.links[before].after
    cdef Link* new = changed_link(engine, number)
    assert engine.links[before].resource == claim.resource
    if engine.links[before].service == STOCK:
        counted(engine, claim.resource - engine.shop.first_material)
    new.before, new.after, new.resource, new.amount = before, after, claim.resource, claim.amount
    new.service, new.phase, new.reach = engine.links[before].service, claim.phase, engine.links[before].reach
    changed_link(engine, before).after = changed_link(engine, after).before = number
    if new.service == STOCK:
        engine.review_stock(number, 1)


cdef inline void unlink(Engine engine, index_t number) noexcept nogil:
    cdef Link* old = changed_link(engine, number)
    if old.service == STOCK:
        counted(engine, old.resource - engine.shop.first_material)
    changed_link(engine, old.before).after, changed_link(engine, old.after).before = old.after, old.before
    old.resource = NONE
    if old.service == STOCK:
        engine.review_stock(number, -1)
        return
    tell(engine, engine.links[old.after].op, NEW, True)
    tell(engine, engine.links[old.after].op, LATER, True)
