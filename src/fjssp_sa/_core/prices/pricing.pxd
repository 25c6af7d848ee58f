# What a delay costs: the derivative of a smoothed objective by the time of each arrival, and a limit on that time.

from libc.math cimport fabs
from libc.stdint cimport INT64_MAX, int64_t

from fjssp_sa._core.common.arcs cimport lag_after
from fjssp_sa._core.common.cost cimport Cost, Weights, completion_within
from fjssp_sa._core.common.kinds cimport Linked, RealKind
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.prices.network cimport by_arc, by_job as arrival_by_job, delivered, setup_for
from fjssp_sa._core.prices.open_hours cimport latest_start
from fjssp_sa._core.prices.shares cimport blend
from fjssp_sa._core.prices.state cimport MIDDLE, STEPS, Contacts, Network, Node, Option, Pricing
from fjssp_sa._core.prices.working_time cimport next_pause

cdef enum:
    LATE_WIDTH = 3  # smoothings


cdef inline float exponential(Pricing pricing, tick_t delay) noexcept nogil:
    """exp(delay / smoothing), held between exp(±32)."""
    cdef double step = delay * pricing.steps_per_tick + (MIDDLE + 0.5)  # which may be beyond any integer
    return pricing.exponentials[<int64_t>min(max(step, 0.0), <double>(2 * MIDDLE - 1))]


cdef inline Node* last_of(Network net, index_t job) noexcept nogil:
    """The operation that completes the job."""
    cdef index_t first = net.shop.arcs.first_in[net.size + job], arc
    cdef Node* last = &net.nodes[net.shop.arcs.source[first]]
    for arc in range(first + 1, net.shop.arcs.first_in[net.size + job + 1]):
        if net.nodes[net.shop.arcs.source[arc]].end.real > last.end.real:
            last = &net.nodes[net.shop.arcs.source[arc]]
    return last


cdef inline float arriving_by_arcs(Pricing pricing, Network net, index_t node) noexcept nogil:
    """The sum of exp((arrival - ready) / smoothing) over its predecessors, if it has several. Otherwise 0."""
    cdef index_t first = net.shop.arcs.first_in[node], stop = net.shop.arcs.first_in[node + 1], arc
    cdef float total = 0
    for arc in range(first, stop if stop > first + 1 else first):
        total += exponential(
            pricing, by_arc(net, net.shop.arcs.source[arc], net.contacts[node].machine).worked - net.nodes[node].ready
        )
    return total


cdef inline void price_jobs(Pricing pricing, Network net, Cost* cost) noexcept nogil:
    """A job's completion has a price of its own, and a share of the makespan's if it is nearly the last. The same goes
    for the greatest tardiness.
    """
    cdef index_t n_jobs = net.shop.n_jobs, columns = pricing.shares.count, job
    cdef tick_t latest = 0
    cdef float near_latest = 0, near_worst = 0, alone, shared, price
    cdef Node* terminal
    for job in range(n_jobs):
        net.nodes[net.size + job].ready = last_of(net, job).end.worked
        latest = max(latest, net.nodes[net.size + job].ready)
    for job in range(n_jobs):
        near_latest += exponential(pricing, net.nodes[net.size + job].ready - latest)
    if pricing.weights.max_tardiness:  # a plan with no late job has nothing to gain
        near_worst = exponential(pricing, -<tick_t>(cost.max_tardiness / pricing.evaluator.typical_weight))
        for job in range(n_jobs):
            near_worst += nearness_to_worst(pricing, net, job, cost.max_tardiness)
    for job in range(n_jobs):
        terminal = &net.nodes[net.size + job]
        terminal.limit = latest_completion(pricing, job, last_of(net, job).end.real, cost)
        alone = pricing.importance[job] * job_price(pricing, net, job)
        alone += 0 if pricing.evaluator.is_total else pricing.slope / n_jobs
        shared = pricing.weights.makespan * exponential(pricing, terminal.ready - latest) / near_latest
        if pricing.weights.max_tardiness:
            price = pricing.weights.max_tardiness * pricing.importance[job]
            shared += price * nearness_to_worst(pricing, net, job, cost.max_tardiness) / near_worst
        price = alone + shared + <float>1e-20
        terminal.arc_price = price / max(arriving_by_arcs(pricing, net, net.size + job), <float>1)
        if columns:
            pricing.shares.by_node[(net.size + job) * columns + job] = alone / price
            pricing.shares.by_node[(net.size + job + 1) * columns - 1] = shared / price


cdef inline float nearness_to_worst(Pricing pricing, Network net, index_t job, int64_t worst) noexcept nogil:
    """exp(-x / smoothing), if the job could end x later and have no more than the greatest tardiness."""
    return exponential(pricing, last_of(net, job).end.real - completion_within(pricing.evaluator, job, worst))


cdef inline tick_t latest_completion(Pricing pricing, index_t job, tick_t end, Cost* cost) noexcept nogil:
    """The rank that is being worked on may rise by the tolerance, a limit be passed by as much, and an earlier rank not
    rise at all.
    """
    cdef Weights* guide = &pricing.evaluator.guide
    cdef Weights* guard = &pricing.evaluator.guard
    cdef Cost* limits = &pricing.evaluator.limits
    cdef tick_t due = pricing.evaluator.jobs[job].due, tolerance = <tick_t>min(pricing.tolerance, 1e18)
    cdef tick_t own_tolerance = <tick_t>min(pricing.tolerance / (pricing.importance[job] + 0.01), 1e18)
    cdef tick_t limit = free_until(guard, end, due)
    if pricing.evaluator.is_total:
        limit = min(limit, free_until(&pricing.minded, end, due) + own_tolerance)
    elif guide.makespan:
        limit = min(limit, cost.makespan + tolerance)
    if pricing.restraint.makespan:
        limit = min(limit, max(cost.makespan, limits.makespan) + tolerance)
    if guide.max_tardiness and not pricing.evaluator.is_total:
        limit = min(limit, completion_within(pricing.evaluator, job, cost.max_tardiness) + own_tolerance)
    if pricing.restraint.max_tardiness:
        due = completion_within(pricing.evaluator, job, max(cost.max_tardiness, limits.max_tardiness))
        limit = min(limit, due + own_tolerance)
    if guard.max_tardiness:
        limit = min(limit, completion_within(pricing.evaluator, job, cost.max_tardiness))
    return min(limit, cost.makespan) if guard.makespan else limit


cdef inline tick_t free_until(Weights* weights, tick_t end, tick_t due) noexcept nogil:
    """Until when a job's completion could be put off without a rise in these sums over jobs."""
    if weights.flowtime:
        return end
    if weights.tardiness or weights.late and end <= due:
        return max(end, due)
    return INT64_MAX // 2


cdef inline float job_price(Pricing pricing, Network net, index_t job) noexcept nogil:
    """For a job of typical weight."""
    cdef Node* last = last_of(net, job)
    cdef float price = 0
    cdef double distance
    if pricing.weights.tardiness:
        price += pricing.weights.tardiness * steepness(
            pricing, net, last, pricing.evaluator.jobs[job].due, pricing.due_worked[job]
        )
    if pricing.weights.flowtime:
        price += pricing.weights.flowtime * steepness(pricing, net, last, 0, net.nodes[net.size + job].end.worked)
    if pricing.weights.late and pricing.evaluator.jobs[job].late_weight:
        # The step at the due date is spread widely, so that a job that is a little late is drawn over it.
        distance = LATE_WIDTH + fabs(last.end.worked - pricing.due_worked[job]) * pricing.steps_per_tick / STEPS
        price += pricing.weights.late * pricing.steps_per_tick / STEPS * LATE_WIDTH / (2 * distance * distance)
    return price


cdef inline float steepness(Pricing pricing, Network net, Node* last, tick_t due, tick_t due_worked) noexcept nogil:
    """Of a job's smoothed tardiness in working time, which jumps by the length of each pause after the due date."""
    cdef float slope = 1 / (1 + exponential(pricing, due_worked - last.end.worked)), odds
    cdef index_t coming = next_pause(net.axis, last.end.real), pause
    cdef tick_t jump
    for pause in range(max(coming - 1, 0), min(coming + 1, net.axis.start.shape[0] - 1)):
        jump = max(net.axis.end[pause] - max(net.axis.start[pause], due), 0)
        odds = exponential(pricing, net.axis.start[pause] - net.axis.paused[pause] - last.end.worked)
        slope += jump * pricing.steps_per_tick / STEPS * odds / ((1 + odds) * (1 + odds))
    return slope


cdef inline void price_operation(RealKind* kind, Pricing pricing, Network net, index_t op) noexcept nogil:
    """Take over the prices and limits of its successors, and pass them on to its arrivals."""
    cdef Node* node = &net.nodes[op]
    cdef Option* option = &net.options[node.option]
    cdef Node* other
    cdef float by_job, by_machine = 0
    cdef tick_t latest, setup
    cdef index_t via  # a node that has the shares of `by_job`
    if RealKind is Linked:
        latest, via = collect_from_contacts(pricing, net, op), op
        by_job = node.price
    else:
        other, via = &net.nodes[node.job_successor], node.job_successor
        by_job, latest = other.arc_price * exponential(pricing, node.end.worked - other.ready), other.limit
    if node.machine_successor < net.size:
        other = &net.nodes[node.machine_successor]
        by_machine, setup = other.machine_price, setup_for(net, option.machine, node.family, other.family)
        if RealKind is Linked and net.shop.staffed and setup:
            latest = min(latest, latest_start(net.hours, op, option.machine, other.limit, setup))
        else:
            latest = min(latest, other.limit - setup)
    node.price = by_job + by_machine + <float>1e-20
    if pricing.shares.count:
        blend(pricing.shares, op, via, by_job / node.price, node.machine_successor, by_machine / node.price)

    share_out(kind, pricing, net, op)
    latest = max(latest, node.end.real)
    if net.closes:
        node.limit = latest_start(net.hours, op, option.station, latest, option.duration)
    else:
        node.limit = latest - option.duration


cdef inline tick_t collect_from_contacts(Pricing pricing, Network net, index_t op) noexcept nogil:
    """Give it the price of its successors in jobs and on its operator. Returns the latest end that they allow."""
    cdef Node* node = &net.nodes[op]
    cdef Contacts* contacts = &net.contacts[op]
    cdef Node* other
    cdef index_t arc, after, goal
    cdef tick_t latest = INT64_MAX, arrival, lag
    node.price = 0
    for arc in range(net.shop.arcs.first_out[op], net.shop.arcs.first_out[op + 1]):
        after = net.shop.arcs.target[arc]
        other, goal = &net.nodes[after], net.contacts[after].machine
        arrival = delivered(net, op, node.end, contacts.machine, goal).worked
        collect(pricing, net, op, after, other.arc_price * exponential(pricing, arrival - other.ready))
        lag = 0 if goal == NONE else lag_after(net.shop.arcs, op, contacts.machine, goal)
        latest = min(latest, other.limit - lag)
    if contacts.operator_successor < net.size:
        collect(pricing, net, op, contacts.operator_successor, net.contacts[contacts.operator_successor].operator_price)
        latest = min(latest, net.nodes[contacts.operator_successor].limit)
    return latest


cdef inline void collect(Pricing pricing, Network net, index_t op, index_t successor, float amount) noexcept nogil:
    cdef float earlier = net.nodes[op].price, total = earlier + amount + <float>1e-20
    net.nodes[op].price = total
    if pricing.shares.count:
        blend(pricing.shares, op, op, earlier / total, successor, 1 - earlier / total)


cdef inline void share_out(RealKind* kind, Pricing pricing, Network net, index_t op) noexcept nogil:
    """A price falls on all arrivals, and the more on one the later that is."""
    cdef Node* node = &net.nodes[op]
    cdef Node* before
    cdef Contacts* contacts
    cdef float by_job, by_machine, by_operator = 0
    cdef tick_t lead
    if RealKind is Linked:
        contacts = &net.contacts[op]
        by_job = max(exponential(pricing, contacts.by_job.worked - node.ready), arriving_by_arcs(pricing, net, op))
        by_machine = exponential(pricing, contacts.by_machine.worked - node.ready)
        if contacts.person != NONE:
            by_operator = exponential(pricing, net.nodes[contacts.operator_predecessor].end.worked - node.ready)
        node.arc_price = node.price / (by_job + by_machine + by_operator)
        node.machine_price, contacts.operator_price = node.arc_price * by_machine, node.arc_price * by_operator
    else:
        before = &net.nodes[node.machine_predecessor]
        lead = before.end.worked + setup_for(net, net.options[node.option].machine, before.family, node.family)
        lead -= arrival_by_job(kind, net, op, node.option).worked
        node.arc_price = node.price / (1 + exponential(pricing, -max(lead, -lead)))
        node.machine_price = node.arc_price * exponential(pricing, min(lead, 0))
