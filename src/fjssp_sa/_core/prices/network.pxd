# A schedule as the price chain holds it: a graph of operations with their times, which a sweep settles one by one.

from fjssp_sa._core.common.arcs cimport lag_after
from fjssp_sa._core.common.kinds cimport Linked, RealKind
from fjssp_sa._core.common.setups cimport setup_between
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.prices.open_hours cimport earliest_end, follow
from fjssp_sa._core.prices.state cimport Moment, Network, Node, Option, Contacts
from fjssp_sa._core.prices.working_time cimport next_pause


# Times

cdef inline Moment later(Moment a, Moment b) noexcept nogil:
    return Moment(max(a.real, b.real), max(a.worked, b.worked))


cdef inline Moment moment_at(Network net, tick_t time) noexcept nogil:
    if not net.closes:
        return Moment(time, time)
    if time >= net.axis.end[net.pause] or net.pause and time < net.axis.end[net.pause - 1]:
        net.pause = next_pause(net.axis, time)
    return Moment(time, min(time, net.axis.start[net.pause]) - net.axis.paused[net.pause])


cdef inline Moment finish(Network net, index_t station, tick_t ready, tick_t duration) noexcept nogil:
    """The earliest end."""
    cdef tick_t worked = ready + duration, real = worked
    if net.closes:
        real = earliest_end(net.hours, station, ready, duration, &worked)
    return Moment(real, worked)


cdef inline tick_t setup_for(Network net, index_t machine, index_t before, index_t after) noexcept nogil:
    return setup_between(net.shop, machine, before, after) if net.has_setups else 0


cdef inline tick_t setup_before(Network net, index_t op) noexcept nogil:
    cdef Node* node = &net.nodes[op]
    return setup_for(net, net.options[node.option].machine, net.nodes[node.machine_predecessor].family, node.family)


cdef inline Moment changed_over(
    RealKind* kind, Network net, index_t machine, Moment free, index_t before, index_t after
) noexcept nogil:
    """When a machine that is free has been set up from one family to another."""
    cdef tick_t setup = setup_for(net, machine, before, after)
    if RealKind is Linked and net.shop.staffed and setup:
        return finish(net, machine, free.real, setup)
    return Moment(free.real + setup, free.worked + setup)


cdef inline Moment delivered(Network net, index_t op, Moment end, index_t origin, index_t goal) noexcept nogil:
    """When an operation that ends on one machine arrives at another, or at its job's completion for NONE."""
    cdef tick_t lag = 0 if goal == NONE else lag_after(net.shop.arcs, op, origin, goal)
    return moment_at(net, end.real + lag) if lag else end


cdef inline Moment by_arc(Network net, index_t before, index_t machine) noexcept nogil:
    return delivered(net, before, net.nodes[before].end, net.contacts[before].machine, machine)


cdef inline Moment by_job(RealKind* kind, Network net, index_t op, index_t option) noexcept nogil:
    """When all that the operation follows is at the option's machine."""
    cdef Moment ready
    cdef index_t arc
    if RealKind is not Linked:
        ready = net.nodes[net.nodes[op].job_predecessor].end
        return later(ready, net.releases[op]) if net.releases.shape[0] else ready
    else:
        ready = net.staffing[option].earliest
        for arc in range(net.shop.arcs.first_in[op], net.shop.arcs.first_in[op + 1]):
            ready = later(ready, by_arc(net, net.shop.arcs.source[arc], net.options[option].machine))
        return ready


# The sweep's front

cdef inline void settle(RealKind* kind, Network net, index_t op) noexcept nogil:
    """Reschedule one operation, whose predecessors are settled, and put it behind the sweep."""
    cdef Node* node = &net.nodes[op]
    cdef Node* before = &net.nodes[node.machine_predecessor]
    cdef Option* option = &net.options[node.option]
    cdef Moment job_ready = by_job(kind, net, op, node.option)
    cdef Moment machine_ready = changed_over(kind, net, option.machine, before.end, before.family, node.family)
    cdef Moment ready = later(job_ready, machine_ready)
    assert is_behind(net, node.machine_predecessor)
    if RealKind is Linked:
        net.contacts[op].by_job, net.contacts[op].by_machine = job_ready, machine_ready
        ready = later(ready, net.nodes[net.contacts[op].operator_predecessor].end)
        note_contacts(net, op, option.machine)
    else:
        assert is_behind(net, node.job_predecessor)
    node.end, node.ready = finish(net, option.station, ready.real, option.duration), ready.worked
    if net.closes:
        follow(net.hours, op, option.station, node.end.real, option.duration)
    node.slot = net.log_size
    net.log[net.log_size] = net.last[option.machine] = op
    net.log_size += 1


cdef inline void note_contacts(Network net, index_t op, index_t machine) noexcept nogil:
    cdef Contacts* contacts = &net.contacts[op]
    cdef index_t arc
    assert is_behind(net, contacts.operator_predecessor)
    contacts.machine, contacts.is_built_on = machine, False
    contacts.person = net.contacts[contacts.operator_predecessor].person
    if contacts.person != NONE:
        net.last[contacts.person] = op
    for arc in range(net.shop.arcs.first_in[op], net.shop.arcs.first_in[op + 1]):
        assert is_behind(net, net.shop.arcs.source[arc])
        net.contacts[net.shop.arcs.source[arc]].is_built_on = True


cdef inline bint is_behind(Network net, index_t node) noexcept nogil:
    return (node >= net.size) | (net.nodes[node].slot != NONE)


cdef inline bint is_movable(RealKind* kind, Network net, index_t op) noexcept nogil:
    """Whether a settled operation may still move: none of its successors has been built on it. Terminals cannot."""
    if RealKind is Linked:
        return (net.nodes[op].slot >= net.log_floor) & (not net.contacts[op].is_built_on)
    else:
        return (net.nodes[op].slot >= net.log_floor) & (net.nodes[net.nodes[op].job_successor].slot == NONE)


cdef inline void join(RealKind* kind, Network net, index_t resource, index_t op) noexcept nogil:
    """Make an operation, or a terminal, the next after the resource's last."""
    cdef index_t before = net.last[resource]
    if RealKind is Linked and resource >= net.shop.n_machines:
        net.contacts[before].operator_successor, net.contacts[op].operator_predecessor = op, before
    else:
        net.nodes[before].machine_successor, net.nodes[op].machine_predecessor = op, before


cdef inline void assign(RealKind* kind, Network net, index_t op, index_t option, index_t person) noexcept nogil:
    """Put an operation after the last of its machine and its operator, and settle it."""
    net.nodes[op].option = option
    join(kind, net, net.options[option].machine, op)
    if RealKind is Linked:
        net.contacts[op].operator_predecessor = net.contacts[op].operator_successor = net.nobody
        if person != NONE:
            join(kind, net, person, op)
    settle(kind, net, op)


cdef inline index_t shop_option(Network net, index_t op) noexcept nogil:
    """The shop's option for a settled operation."""
    return option_with(net, op, net.contacts[op].person if net.linked else NONE)


cdef inline index_t option_with(Network net, index_t op, index_t person) noexcept nogil:
    """The same with any member of its crew."""
    cdef index_t option = net.origin[net.nodes[op].option]
    while net.linked and net.shop.crews.person[option] != person:
        option = net.shop.crews.colleague[option]
    return option
