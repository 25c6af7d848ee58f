# What time is worth, in the plan as it is. The quick moves go by this where they do not work out their effects.

from fjssp_sa._core.common.cost cimport Weights, tardiness_of
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.agenda cimport op_of_rank
from fjssp_sa._core.engine.engine cimport Engine, Node, is_placed, op_after, op_before
from fjssp_sa._core.engine.queues cimport setup_after
from fjssp_sa._core.engine.totals cimport overrun_of
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Bundle

cdef enum:  # the columns of the chain's `scarcity`
    SHARE
    PULL
    PRESSURE


cdef inline void find_pressure(PushChain chain, Engine engine) noexcept nogil:
    """An operation's pressure is what a tick of delay to all work from it on would cost. Its pull is the part of that
    which waits for it. Summed over a machine and over many plans, their ratio says how scarce the machine's time is.
    """
    cdef index_t rank, op, machine
    cdef double pressure = 0, own
    cdef tick_t makespan = chain.opening.cost.makespan
    cdef Node* node
    for op in range(chain.shop.n_operations):
        chain.pull[op] = 0
    for rank in range(chain.shop.n_operations - 1, NONE, -1):
        op = op_of_rank(engine, rank)
        node = &engine.nodes[op]
        if not is_placed(engine, op):
            chain.pressure[op] = pressure
            continue
        own = node.weight + (urgency(chain, chain.shop.job[op], node.run.end) if node.is_final else 0)
        own += chain.ceiling.weights.makespan * (node.run.end == makespan)
        makespan = NONE if node.run.end == makespan else makespan
        if engine.totals.overrun and overrun_of(engine, op, Span(node.run.start, node.run.end)):
            own += chain.ceiling.overrun_penalty
        pressure += own
        chain.pressure[op] = pressure
        chain.pull[op] += own
        if node.run.cause != NONE:
            chain.pull[node.run.cause] += chain.pull[op]
        chain.scarcity[node.seat.machine, PULL] += chain.pull[op]
        chain.scarcity[node.seat.machine, PRESSURE] += pressure
    for machine in range(chain.shop.n_machines):
        chain.scarcity[machine, SHARE] = chain.scarcity[machine, PULL] / (chain.scarcity[machine, PRESSURE] + 1e-9)
        chain.scarcity[machine, PULL] *= chain.tuning.memory
        chain.scarcity[machine, PRESSURE] *= chain.tuning.memory


cdef inline double urgency(PushChain chain, index_t job, tick_t completion) noexcept nogil:
    """What a tick more costs."""
    cdef Weights* weights = &chain.ceiling.weights
    cdef bint is_late = completion > chain.evaluator.jobs[job].due
    cdef double rate = weights.flowtime + weights.tardiness * is_late
    if weights.max_tardiness and is_late:
        is_late = tardiness_of(chain.evaluator, job, completion) >= chain.opening.cost.max_tardiness
        rate += weights.max_tardiness * is_late
    return chain.evaluator.jobs[job].weight * rate


cdef inline double scarce_time(PushChain chain, Engine engine, Bundle bundle) noexcept nogil:
    """That a bundle takes of its machines, with the setups that it causes."""
    cdef index_t i, op, after
    cdef double total = 0
    cdef tick_t taken
    cdef Node* node
    for i in range(bundle.first, bundle.first + bundle.count):
        op = chain.order[i]
        node = &engine.nodes[op]
        if not is_placed(engine, op):
            continue
        after = op_after(engine, node.first_link)
        if not (node.seat.joins or engine.nodes[after].seat.joins):
            taken = node.seat.work + node.seat.setup + engine.nodes[after].seat.setup
            taken -= setup_after(engine, node.seat.machine, op_before(engine, node.first_link), after)
            total += chain.scarcity[node.seat.machine, SHARE] * taken
    return total
