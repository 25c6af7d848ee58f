"""Annealing in sweeps, where scoring a move and applying it both take constant time.

The energy is a smooth makespan: smoothing × log of the sum, over all paths, of exp(length / smoothing). A sweep
visits the operations in order of time. Heads are current behind it and tails ahead of it, so the change in that sum
from a move at the sweep's front follows exactly from a few products, and only the moved operations need
rescheduling. The rest is rescheduled as the sweep passes. Then the graph is mirrored, and the next sweep runs back.

The moves are in sweep_moves.pxd. Makespans come from integer times.

A chain may be confined to a segment of the turns, so that threads can share one schedule. See docs/algorithm.md.
"""

cimport cython
from libc.math cimport exp, log, pow
from libc.stdint cimport uint64_t

from fjssp_sa._core.common.cost cimport makespan_only
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE
from fjssp_sa._core.common.views cimport copy
from fjssp_sa._core.makespan.path_sums cimport Form, Narrow, Wide, as_double, narrowed, no_paths, with_product
from fjssp_sa._core.makespan.sweep_moves cimport REACH, assign, link, settle, visit
from fjssp_sa._core.makespan.wide cimport WIDE_ONE, WIDE_ZERO, gauge_of, unpack, weighted_sum, wide_exp, wide_t

import numpy as np

from fjssp_sa._core.makespan.junctions import both_sides

NODE = np.dtype(
    [(name, np.int32) for name in ("job_predecessor", "job_successor", "machine_predecessor", "machine_successor")]
    + [(name, np.int32) for name in ("machine", "option", "slot", "others")]
    + [("head", np.int64), ("tail", np.int64), ("weight", np.float64), ("end", np.int64)]
)
OPTION = np.dtype(
    [("weight", np.float64), ("discount", np.float64), ("duration", np.int64), ("machine", np.int32)]
    + [("first", np.int32)]
)

cdef enum:
    LARGEST_EXPONENT = 100  # of a weight; longer options all look this long
    PRESSURE_POWER = 6
    SWEEPS_PER_SORT = 3  # odd, so that both directions are sorted. Sorting more often finds no better schedules
    # Of two, up to which the total may be narrow. Heads and tails then take half each of a double's range, with room
    # for the schedule to worsen. The weight of a wait has no such offset, and must fit as it is.
    NARROW_EXPONENT = 1700
    NARROW_EXPONENT_WITH_WAITS = 1000

cdef Narrow NARROW
cdef Wide WIDE


cdef inline void turn_around(Node* node) noexcept nogil:
    node.job_predecessor, node.job_successor = node.job_successor, node.job_predecessor
    node.machine_predecessor, node.machine_successor = node.machine_successor, node.machine_predecessor
    node.head, node.tail = node.tail, node.head
    node.slot = NONE


@cython.final
cdef class SweepChain(Chain):
    def __init__(self, FlatShop shop not None, uint64_t seed):
        Chain.__init__(self, shop, seed)
        cdef index_t size = shop.n_operations, op, first, i, option
        self.before, self.after = both_sides(shop)
        self.nodes, self.junctions = np.zeros(self.after.stop, NODE), size + shop.n_jobs + shop.n_machines
        self.options = np.zeros(shop.machine.shape[0], OPTION)
        self.position = np.zeros(shop.machine.shape[0], np.int32)
        for op in range(size):
            first = shop.first_option[op]
            self.nodes[op].others = shop.first_option[op + 1] - first - 1
            for i in range(first, shop.first_option[op + 1]):
                option = shop.by_duration[i]
                self.options[i] = Option(1, 1, shop.duration[option], shop.machine[option], first)
                self.position[option] = i
        self.ready, self.delivery = np.zeros((2, shop.n_jobs + shop.n_machines), np.int64)
        self.origin, self.fresh = np.min(shop.release), True
        self.members, self.order = np.zeros(size, np.int32), np.zeros(size + 1, np.int32)  # `retrace` writes one more
        self.log = np.zeros((REACH + 1) * size, np.int32)
        self.last = np.zeros(shop.n_machines, np.int32)
        self.bucket, self.bucket_start = np.zeros((2, size + 2), np.int32)
        self.pressure, self.machine_workload = np.zeros(shop.n_machines), np.zeros(shop.n_machines, np.int64)
        self.front = Front(
            &self.nodes[0], &self.options[0], &self.position[0], &self.last[0], &self.log[0], 0, seed, NULL, 1, 0, 0,
            &self.thresholds[0],
        )

    def fix(self, machine, rank):
        Chain.fix(self, machine, rank)
        self.front.fixed = self.fixed
        np.asarray(self.nodes)["others"][np.flatnonzero(machine != NONE)] = 0

    def load(self, const index_t[::1] order not None, const index_t[::1] option not None):
        """Start from this schedule. `heat` must be called before `run`."""
        self.load_segment(order, option, 0, self.shop.n_operations)

    def load_segment(
        self, const index_t[::1] order not None, const index_t[::1] option not None, index_t first, index_t stop
    ):
        """The same, but only these turns may change. With forks, joins or waits they must be all."""
        cdef index_t size = self.shop.n_operations, machines = size + self.shop.n_jobs, op, i
        with nogil:
            self.first_turn, self.size = first, stop - first
            copy(self.best_order, 0, order, 0, size)
            copy(self.best_option, 0, option, 0, size)
            for i in range(size, self.nodes.shape[0]):
                self.nodes[i] = Node(i, i, i, i, 0, 0, NONE, 0, WIDE_ONE, WIDE_ONE, 1, 0)
            for i in range(machines):
                self.nodes[i].job_predecessor = self.before.stand_in[i]
                self.nodes[i].job_successor = self.after.stand_in[i]
            for op in range(size):
                assign(&self.nodes[op], self.front.options, self.position[option[op]])
                self.nodes[op].slot, self.nodes[op].tail = NONE, WIDE_ONE
            self.enclose(order)
            for i in range(self.size):
                op = self.order[i] = order[first + i]
                link(self.front.nodes, op, self.nodes[machines + self.nodes[op].machine].machine_predecessor)
            self.fresh |= self.size == size  # one segment after another is still one anneal
            self.mirrored, self.narrow_exponent, self.best_cost.makespan = False, NONE, NONE
            self.unsorted_sweeps = 0
            for i in range(<index_t>self.before.lag.shape[0] if self.shop.linked else 0):
                self.before.weight[i] = self.after.weight[i] = WIDE_ONE
            self.sweep(0)

    def store_segment(self, index_t[::1] order not None, index_t[::1] option not None):
        """Write the segment's turns and options, as they are now, into a schedule."""
        with nogil:
            self.store(order, option)

    def heat(self, double smoothing, double cold, double hot, double fee):
        """Set the smoothing, the temperatures of ordinary and of critical moves, and the fee of machine time."""
        cdef int i
        cdef double surprise
        with nogil:
            for i in range(THRESHOLDS):
                surprise = -log((i + 0.5) / <double>THRESHOLDS)
                self.thresholds[i][0] = exp(surprise * cold / smoothing)
                self.thresholds[i][1] = exp(surprise * hot / smoothing)
            self.update_pressure()
            self.weigh(smoothing, fee)
            self.narrow_if_possible()

    def run(self, long long proposals):
        """Make this many visits, each of which may move an operation."""
        with nogil:
            while proposals > 0:
                self.sweep(proposals)
                proposals -= self.size

    def energies(self):
        """For tests: the log of the total weight as the last sweep tracked it, and as summed afresh."""
        tracked = energy_of(&self.front)
        self.sum_paths()
        return tracked, energy_of(&self.front)

    # The segment

    cdef void enclose(self, const index_t[::1] order) noexcept nogil:
        """Fold all operations before and after the segment into the terminals, and list the others."""
        cdef index_t size = self.shop.n_operations, jobs = self.shop.n_jobs, count = 0, i
        copy(self.ready, 0, self.shop.release, 0, jobs)
        copy(self.ready, jobs, self.shop.resource_ready, 0, self.shop.n_machines)
        self.delivery[:] = 0
        for i in range(self.first_turn):
            self.fold(order[i], self.ready)
        for i in range(size - 1, self.first_turn + self.size - 1, -1):
            self.fold(order[i], self.delivery)
        for i in range(size, self.junctions):
            self.nodes[i].end = self.ready[i - size]
        for i in range(size):
            if self.nodes[i].slot == NONE:
                self.members[count] = i
                count += 1

    cdef inline void fold(self, index_t op, tick_t[::1] lengths) noexcept nogil:
        cdef Node* node = &self.nodes[op]
        cdef index_t job = self.shop.job[op], machine = self.shop.n_jobs + node.machine
        lengths[job] = lengths[machine] = max(lengths[job], lengths[machine]) + self.options[node.option].duration
        self.nodes[node.job_predecessor].job_successor = node.job_successor
        self.nodes[node.job_successor].job_predecessor = node.job_predecessor
        node.slot = 0

    cdef void store(self, index_t[::1] order, index_t[::1] option) noexcept nogil:
        cdef index_t i
        for i in range(self.size):
            order[self.first_turn + i] = self.order[self.size - 1 - i if self.mirrored else i]
            option[self.members[i]] = self.shop.by_duration[self.nodes[self.members[i]].option]

    # Sweeps

    cdef void sweep(self, long long proposals) noexcept nogil:
        """Pass over the segment, proposing moves at the first so many operations, and turn around."""
        cdef index_t machines = self.shop.n_operations + self.shop.n_jobs, count = <index_t>min(proposals, self.size), i
        for i in range(self.shop.n_machines):
            self.last[i], self.nodes[machines + i].slot = machines + i, 0
        self.front.log_size = 0
        self.sum_paths()
        if self.narrow_exponent == NONE:
            advance(WIDE, self, count)
        else:
            advance(NARROW, self, count)
        self.finish_sweep()
        self.mirror()
        if self.makespan < self.best_cost.makespan or self.best_cost.makespan == NONE:
            self.store(self.best_order, self.best_option)
            self.best_cost = makespan_only(self.makespan)

    cdef void sum_paths(self) noexcept nogil:
        """Sum the total afresh."""
        cdef wide_t total
        if self.narrow_exponent == NONE:
            total = summed_paths(WIDE, self)
            self.front.gauge, self.front.total = gauge_of(total), unpack(total, gauge_of(total))
        else:
            self.front.gauge = <wide_t>(2 * self.narrow_exponent) << 32
            self.front.total = as_double(summed_paths(NARROW, self))
        self.front.least_total = 1e-6 * self.front.total

    cdef void finish_sweep(self) noexcept nogil:
        """Find the makespan, and order the next sweep."""
        cdef index_t size = self.shop.n_operations, machines = size + self.shop.n_jobs, i
        cdef tick_t end, earliest = self.nodes[machines].end, latest = 0
        cdef Node* node
        self.makespan = 0
        for i in range(size, self.junctions):
            node = &self.nodes[i]
            end = self.nodes[node.job_predecessor if i < machines else node.machine_predecessor].end
            earliest, latest = earliest if i < machines else min(earliest, node.end), max(latest, end)
            end += self.ready[i - size] if self.mirrored else self.delivery[i - size]
            self.makespan = max(self.makespan, end)
        self.retrace()
        if self.unsorted_sweeps == 0:
            self.sort(earliest if self.mirrored else max(earliest, self.origin), latest)
        self.unsorted_sweeps = (self.unsorted_sweeps + 1) % SWEEPS_PER_SORT

    cdef void retrace(self) noexcept nogil:
        """Order the operations as they were last settled, latest first."""
        cdef Node* nodes = self.front.nodes
        cdef index_t* order = &self.order[0]
        cdef index_t* settled = self.front.log
        cdef index_t kept = 0, i, op
        for i in range(self.front.log_size - 1, -1, -1):
            op = order[kept] = settled[i]
            kept += nodes[op].slot == i
        assert kept == self.size

    cdef void sort(self, tick_t earliest, tick_t latest) noexcept nogil:
        """By midpoint, latest first. A counting sort is stable, so the order stays topological in any buckets."""
        cdef index_t size = self.size, i, op, bucket, earlier = 0
        cdef double scale = (size - 1) / (2.0 * (latest - earliest) + 1)
        cdef Node* nodes = self.front.nodes
        cdef index_t* bucket_of = &self.bucket[0]
        cdef index_t* bucket_start = &self.bucket_start[0]
        for i in range(size + 1):
            bucket_start[i] = 0
        for i in range(size):
            op = self.members[i]
            bucket = <index_t>(scale * (2 * (nodes[op].end - earliest) - self.front.options[nodes[op].option].duration))
            bucket_of[op] = bucket
            bucket_start[bucket + 1] += 1
        for i in range(size):
            earlier += bucket_start[i]
            bucket_start[i] = size - 1 - earlier
        copy(self.log, 0, self.order, 0, size)
        for i in range(size - 1, -1, -1):
            op = self.log[i]
            self.order[bucket_start[bucket_of[op]]] = op
            bucket_start[bucket_of[op]] -= 1

    cdef void mirror(self) noexcept nogil:
        cdef index_t size = self.shop.n_operations, i
        self.mirrored = not self.mirrored
        for i in range(self.size):
            turn_around(&self.nodes[self.members[i]])
        for i in range(size, self.nodes.shape[0]):
            turn_around(&self.nodes[i])
        for i in range(size, self.junctions):
            self.nodes[i].end = self.delivery[i - size] if self.mirrored else self.ready[i - size]

    # Weights

    cdef void update_pressure(self) noexcept nogil:
        cdef index_t i
        cdef double share, span = max(self.makespan - self.origin, 1)
        for i in range(self.shop.n_machines):
            self.machine_workload[i] = max(self.shop.resource_ready[i] - self.origin, 0)
        for i in range(self.shop.n_operations):
            self.machine_workload[self.nodes[i].machine] += self.options[self.nodes[i].option].duration
        for i in range(self.shop.n_machines):
            share = pow(self.machine_workload[i] / span, PRESSURE_POWER)
            self.pressure[i] = share if self.fresh else 0.7 * self.pressure[i] + 0.3 * share
        self.fresh = False

    cdef void weigh(self, double smoothing, double fee) noexcept nogil:
        """Recompute every weight, and the tails that the coming sweep needs."""
        cdef index_t size = self.shop.n_operations, machines = size + self.shop.n_jobs, i
        cdef double length
        cdef wide_t source, sink
        cdef Option* option
        cdef Node* node
        for i in range(self.options.shape[0]):
            option = &self.options[i]
            length = min(option.duration / smoothing, <double>LARGEST_EXPONENT)
            option.weight = exp(length)
            option.discount = exp(-min(fee * self.pressure[option.machine] * length, <double>LARGEST_EXPONENT))
        for i in range(<index_t>self.before.lag.shape[0] if self.shop.linked else 0):
            self.before.weight[i] = wide_exp(self.before.lag[i] / smoothing) if self.before.lag[i] else WIDE_ONE
            self.after.weight[i] = wide_exp(self.after.lag[i] / smoothing) if self.after.lag[i] else WIDE_ONE
        for i in range(size, self.junctions):
            node = &self.nodes[i]
            length = (self.ready[i - size] - self.origin) / smoothing
            source = wide_exp(length) if i < machines or length > 0 else WIDE_ZERO
            length = self.delivery[i - size] / smoothing
            sink = wide_exp(length) if i < machines or length > 0 else WIDE_ZERO
            node.head = sink if self.mirrored else source
            node.tail = source if self.mirrored else sink
        for i in range(self.size - 1, -1, -1):
            node = &self.nodes[self.order[i]]
            node.weight = self.options[node.option].weight
            look_ahead(self, self.order[i])
            node.tail = weighted_sum(
                node.weight, self.nodes[node.job_successor].tail, self.nodes[node.machine_successor].tail
            )
        for i in range(size, machines):
            look_ahead(self, i)
        self.narrow_exponent = NONE

    cdef void narrow_if_possible(self) noexcept nogil:
        """Turn the wide numbers that the coming sweep reads into plain doubles, if the total leaves room for that."""
        self.sum_paths()
        cdef index_t exponent = <index_t>min(self.front.gauge >> 32, NARROW_EXPONENT + 1), i
        if exponent > (NARROW_EXPONENT_WITH_WAITS if self.shop.linked else NARROW_EXPONENT):
            return
        exponent = self.narrow_exponent = exponent // 2
        for i in range(self.size):
            self.nodes[self.members[i]].tail = narrowed(self.nodes[self.members[i]].tail, exponent)
        for i in range(self.shop.n_operations, self.nodes.shape[0]):
            self.nodes[i].tail = narrowed(self.nodes[i].tail, exponent)
            if i < self.junctions:  # a junction gets its head anew in each sweep
                self.nodes[i].head = narrowed(self.nodes[i].head, exponent)
        for i in range(<index_t>self.before.lag.shape[0] if self.shop.linked else 0):
            self.before.weight[i] = narrowed(self.before.weight[i], 0)
            self.after.weight[i] = narrowed(self.after.weight[i], 0)


cdef inline double energy_of(Front* front) noexcept:
    return log(front.total) + log(2) * (front.gauge >> 32)


cdef void advance(Form form, SweepChain chain, index_t count) noexcept nogil:
    """Carry the front over the segment, with moves at the first so many operations."""
    cdef Front front = chain.front
    cdef const index_t* order = &chain.order[0]
    cdef bint is_linked = chain.shop.linked
    cdef index_t size = chain.shop.n_operations, i
    for i in range(count):
        if is_linked:
            arrive(form, chain, order[i])
        visit(form, chain.shop, &front, order[i])
    for i in range(count, chain.size):
        if is_linked:
            arrive(form, chain, order[i])
        settle(form, &front, order[i])
    for i in range(size, size + chain.shop.n_jobs if is_linked else 0):
        arrive(form, chain, i)
    chain.front = front


cdef wide_t summed_paths(Form form, SweepChain chain) noexcept nogil:
    """From the tails, over the arcs that leave the terminals."""
    cdef index_t machines = chain.shop.n_operations + chain.shop.n_jobs, i
    cdef wide_t total = no_paths(form), tail
    cdef Node* terminal
    for i in range(chain.shop.n_operations, chain.junctions):
        terminal = &chain.nodes[i]
        tail = chain.nodes[terminal.job_successor if i < machines else terminal.machine_successor].tail
        total = with_product(form, total, terminal.head, tail)
    return total


# Junctions

cdef inline void arrive(Form form, SweepChain chain, index_t node) noexcept nogil:
    """The sweep has come to a node."""
    if chain.mirrored and chain.after.matters[node]:
        gather(form, chain, chain.after, node)
    elif not chain.mirrored and chain.before.matters[node]:
        gather(form, chain, chain.before, node)


cdef void gather(Form form, SweepChain chain, Junctions side, index_t node) noexcept nogil:
    """Sum its predecessors' heads in its junction. From now on they cannot move."""
    cdef Node* junction = &chain.nodes[chain.nodes[node].job_predecessor]
    cdef Node* other
    cdef wide_t head = no_paths(form)
    cdef tick_t end = 0
    cdef index_t arc
    for arc in range(side.first[node], side.first[node + 1]):
        other = &chain.nodes[side.neighbor[arc]]
        head, end = with_product(form, head, side.weight[arc], other.head), max(end, other.end + side.lag[arc])
        if other.job_successor >= chain.junctions:
            chain.nodes[other.job_successor].slot = 0
    if chain.nodes[node].job_predecessor >= chain.junctions:
        junction.head, junction.end = head, end


cdef inline void look_ahead(SweepChain chain, index_t node) noexcept nogil:
    if chain.nodes[node].job_successor >= chain.junctions:
        if chain.mirrored:
            gather_tails(chain, chain.before, node)
        else:
            gather_tails(chain, chain.after, node)


cdef void gather_tails(SweepChain chain, Junctions side, index_t node) noexcept nogil:
    cdef wide_t tail = WIDE_ZERO
    cdef index_t arc
    for arc in range(side.first[node], side.first[node + 1]):
        tail = with_product(WIDE, tail, side.weight[arc], chain.nodes[side.neighbor[arc]].tail)
    chain.nodes[chain.nodes[node].job_successor].tail = tail
