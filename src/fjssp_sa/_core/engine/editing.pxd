# Putting operations into the orders of their resources, and taking them out. `settle` must follow, once for any number.

from libc.stdint cimport INT64_MAX, int64_t

from fjssp_sa._core.common.claims cimport LOADS, UNLIMITED, Claim, claim_of, count_claims, service_of
from fjssp_sa._core.common.setups cimport setup_between
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine, Link, Node
from fjssp_sa._core.engine.journal cimport changed_link, changed_node
from fjssp_sa._core.engine.loads cimport can_join, last_member, leader_of, next_member
from fjssp_sa._core.engine.queues cimport review_setup
from fjssp_sa._core.engine.timing cimport NEW, enqueue, key_of, let_fall, take_times, tell, tell_followers


# Finding a place

cdef inline index_t place_by_time(Engine engine, index_t resource, tick_t time) noexcept nogil:
    """The last link of a resource whose operation starts before a time, or its terminal. INT64_MAX is after all."""
    cdef index_t terminal = engine.terminals + resource, number = engine.cursor[resource]
    if time == INT64_MAX or service_of(engine.shop, resource) == UNLIMITED:
        return engine.links[terminal].before
    if engine.links[number].resource != resource:
        number = engine.links[terminal].before
    while number != terminal and key_of(engine, engine.links[number].op) >= 2 * time:
        number = engine.links[number].before
    while engine.links[number].after != terminal:
        if key_of(engine, engine.links[engine.links[number].after].op) >= 2 * time:
            break
        number = engine.links[number].after
    engine.cursor[resource] = number
    return number


cdef inline index_t allowed_place(Engine engine, index_t op, index_t machine, index_t before) noexcept nogil:
    """The nearest on its machine that keeps running work first, and pins with a position next and in turn."""
    if not engine.shop.has_windows or service_of(engine.shop, machine) == UNLIMITED:
        return before
    cdef const index_t* priority = &engine.shop.windows.priority[0]
    while engine.links[before].op != NONE and priority[engine.links[before].op] > priority[op]:
        before = engine.links[before].before
    while engine.links[engine.links[before].after].op != NONE:
        if priority[engine.links[engine.links[before].after].op] >= priority[op]:
            break
        before = engine.links[before].after
    return before


# Changing the orders

cdef inline bint put_in(Engine engine, index_t op, index_t option, const index_t* places, bint joins) noexcept nogil:
    """Each claim goes after the link that `places` has for it. False, with nothing changed, if it cannot join there.

    One that does not join a load goes between two.
    """
    cdef index_t machine = engine.shop.machine[option], before = allowed_place(engine, op, machine, places[0]), number
    cdef index_t neighbor = engine.links[before].op
    assert engine.nodes[op].option == NONE
    if joins and not can_join(engine, op, neighbor):
        return False
    if joins:
        take_times(engine, leader_of(engine, neighbor))  # its work may grow, which lets some loads start sooner
    elif neighbor != NONE and service_of(engine.shop, machine) == LOADS:
        before = beside_load(engine, op, neighbor)
    if shortens_setup(engine, op, option, before):
        review_follower(engine, &engine.links[engine.links[before].after])
    let_fall(engine)

    cdef Node* node = changed_node(engine, op)
    node.option, node.joins, node.setup, node.bound.cause, node.is_entangled = option, joins, 0, NONE, False
    engine.visits[op].key = key_after_predecessors(engine, op)
    for number in range(count_claims(engine.shop, option)):
        link(engine, op, number, claim_of(engine.shop, op, option, number), places[number] if number else before)
    review_setup(engine, op)
    review_setup(engine, engine.links[engine.links[engine.first_link[op]].after].op)
    engine.totals.n_placed += 1
    engine.totals.cost.cost += engine.shop.cost[option] if engine.evaluator.counts_cost else 0
    tell(engine, op, NEW)
    tell_followers(engine, op, NEW)
    return True


cdef inline bint put_at(
    Engine engine, index_t op, index_t option, tick_t time, bint joins, index_t* places
) noexcept nogil:
    """On each resource, after the work that starts before a time. `places` is room for its claims."""
    cdef index_t number
    for number in range(count_claims(engine.shop, option)):
        places[number] = place_by_time(engine, claim_of(engine.shop, op, option, number).resource, time)
    return put_in(engine, op, option, places, joins)


cdef inline void take_out(Engine engine, index_t op) noexcept nogil:
    cdef index_t option = engine.nodes[op].option, number
    assert option != NONE
    cdef index_t follower = engine.links[engine.links[engine.first_link[op]].after].op
    take_times(engine, leader_of(engine, op))
    review_follower(engine, &engine.links[engine.links[engine.first_link[op]].after])
    let_fall(engine)
    if not engine.nodes[op].joins:
        promote(engine, next_member(engine, op))
    for number in range(count_claims(engine.shop, option)):
        unlink(engine, engine.first_link[op] + number)
    cdef Node* node = changed_node(engine, op)
    engine.totals.n_placed -= 1
    engine.totals.cost.setups -= node.setup
    engine.totals.cost.cost -= engine.shop.cost[option] if engine.evaluator.counts_cost else 0
    node.option, node.joins, node.setup = NONE, False, 0
    review_setup(engine, follower)


cdef inline index_t beside_load(Engine engine, index_t op, index_t member) noexcept nogil:
    """The link of the load's last member. If a pin puts the operation ahead of that one, the load is split."""
    cdef index_t last = last_member(engine, member)
    if engine.shop.windows.priority[last] > engine.shop.windows.priority[op]:
        split_after(engine, member)
        return engine.first_link[member]
    return engine.first_link[last]


cdef inline void split_after(Engine engine, index_t member) noexcept nogil:
    take_times(engine, leader_of(engine, member))
    let_fall(engine)
    promote(engine, next_member(engine, member))


cdef inline void promote(Engine engine, index_t op) noexcept nogil:
    """To the leader of the members after it, which have no times. Work of no length cannot lead any."""
    while op != NONE:
        changed_node(engine, op).joins = False
        review_setup(engine, op)
        enqueue(engine, op)
        op = NONE if engine.shop.duration[engine.nodes[op].option] else next_member(engine, op)


cdef inline bint shortens_setup(Engine engine, index_t op, index_t option, index_t before) noexcept nogil:
    """Whether the work after a place might be ready sooner with this operation in between, as after a light color."""
    cdef index_t follower = engine.links[engine.links[before].after].op, machine = engine.shop.machine[option]
    if follower == NONE or engine.nodes[follower].setup == 0:
        return False
    cdef tick_t needed = setup_between(engine.shop, machine, engine.shop.family[op], engine.shop.family[follower])
    if engine.shop.staffed:  # a long setup may have to wait for a shift that holds it
        return engine.nodes[follower].setup > needed or engine.duration[option] == 0
    return engine.nodes[follower].setup >= needed + engine.duration[option]


cdef inline void review_follower(Engine engine, Link* follower) noexcept nogil:
    """A claim is about to get another neighbor before it. If it has waited for the old one, it may start sooner."""
    if follower.op == NONE:
        return
    if engine.nodes[follower.op].bound.resource == follower.resource or engine.nodes[follower.op].is_entangled:
        take_times(engine, leader_of(engine, follower.op))


cdef inline int64_t key_after_predecessors(Engine engine, index_t op) noexcept nogil:
    cdef int64_t key = 0
    cdef index_t arc
    for arc in range(engine.shop.arcs.first_in[op], engine.shop.arcs.first_in[op + 1]):
        if engine.nodes[engine.shop.arcs.source[arc]].option != NONE:
            key = max(key, key_of(engine, engine.shop.arcs.source[arc]) + 1)
    return key


cdef inline void link(Engine engine, index_t op, index_t nth, Claim claim, index_t before) noexcept nogil:
    cdef index_t number = engine.first_link[op] + nth, after = engine.links[before].after
    cdef Link* new = changed_link(engine, number)
    assert engine.links[before].resource == claim.resource
    new.before, new.after, new.resource, new.amount = before, after, claim.resource, claim.amount
    new.reach = engine.links[before].reach
    changed_link(engine, before).after = changed_link(engine, after).before = number
    if engine.links[before].op != NONE and service_of(engine.shop, claim.resource) != UNLIMITED:
        engine.visits[op].key = max(engine.visits[op].key, key_of(engine, engine.links[before].op) + 1)


cdef inline void unlink(Engine engine, index_t number) noexcept nogil:
    cdef Link* old = changed_link(engine, number)
    changed_link(engine, old.before).after, changed_link(engine, old.after).before = old.after, old.before
    old.resource = NONE
    tell(engine, engine.links[old.after].op, NEW)
