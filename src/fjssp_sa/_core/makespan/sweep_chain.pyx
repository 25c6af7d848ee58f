"""Annealing in sweeps, where scoring a move and applying it both take constant time.

The energy is a smooth makespan: smoothing × log of the sum, over all paths, of exp(length / smoothing). A sweep
visits the operations in order of time. Heads are current behind it and tails ahead of it, so the change in that sum
from a move at the sweep's front follows exactly from a few products, and only the moved operations need
rescheduling. The rest is rescheduled as the sweep passes. Then the graph is mirrored, and the next sweep runs back.

Only operations that have no settled job successor are moved, so no move can close a cycle, and a schedule stays
feasible whatever the floating-point numbers say. Makespans come from integer times.

A chain may be confined to a window of the turns, so that threads can share one schedule. See docs/algorithm.md.
"""

cimport cython
from libc.math cimport exp, log, pow

from fjssp_sa._core.common.cost cimport makespan_only
from fjssp_sa._core.common.rng cimport next_bits
from fjssp_sa._core.common.shop cimport FlatShop, option_on
from fjssp_sa._core.common.types cimport NONE
from fjssp_sa._core.common.views cimport copy
from fjssp_sa._core.makespan.wide cimport WIDE_ONE, WIDE_ZERO, add_product, gauge_of, unpack, weighted_sum, wide_exp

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
    REACH = 4  # how many operations one may overtake in a move
    LARGEST_EXPONENT = 100  # of a weight; longer options all look this long
    PRESSURE_POWER = 6

cdef double CRITICAL_SHARE = 0.45  # the chance that a move which touches every path gets the hot threshold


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
        self.members, self.order = np.zeros((2, size), np.int32)
        self.log = np.zeros((REACH + 1) * size, np.int32)
        self.last = np.zeros(shop.n_machines, np.int32)
        self.bucket, self.bucket_start = np.zeros((2, size + 2), np.int32)
        self.pressure, self.machine_load = np.zeros(shop.n_machines), np.zeros(shop.n_machines, np.int64)

    def load(self, const index_t[::1] order not None, const index_t[::1] option not None):
        """Start from this schedule. `heat` must be called before `run`."""
        self.load_window(order, option, 0, self.shop.n_operations)

    def load_window(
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
                self.assign(op, self.position[option[op]])
                self.nodes[op].slot = NONE
            self.enclose(order)
            for i in range(self.size):
                op = self.order[i] = order[first + i]
                self.link(op, self.nodes[machines + self.nodes[op].machine].machine_predecessor)
            self.fresh |= self.size == size  # one window after another is still one anneal
            self.mirrored, self.best_cost.makespan = False, NONE
            self.sweep(0)

    def store_window(self, index_t[::1] order not None, index_t[::1] option not None):
        """Write the window's turns and options, as they are now, into a schedule."""
        with nogil:
            self.store(order, option)

    def heat(self, double smoothing, double cold, double hot, double price):
        """Set the smoothing, the temperatures of ordinary and of critical moves, and the price of machine time."""
        cdef int i
        cdef double surprise
        with nogil:
            for i in range(THRESHOLDS):
                surprise = -log((i + 0.5) / <double>THRESHOLDS)
                self.thresholds[0][i] = exp(surprise * cold / smoothing)
                self.thresholds[1][i] = exp(surprise * hot / smoothing)
            self.update_pressure()
            self.weigh(smoothing, price)

    def run(self, long long proposals):
        """Make this many visits, each of which may move an operation."""
        with nogil:
            while proposals > 0:
                self.sweep(proposals)
                proposals -= self.size

    def energies(self):
        """For tests: the log of the total weight as the last sweep tracked it, and as summed afresh."""
        tracked = log(self.total) + log(2) * (self.total_gauge >> 32)
        self.sum_paths()
        return tracked, log(self.total) + log(2) * (self.total_gauge >> 32)

    # The window

    cdef void enclose(self, const index_t[::1] order) noexcept nogil:
        """Fold all operations before and after the window into the terminals, and list the others."""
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

    # The graph

    cdef inline void link(self, index_t op, index_t before) noexcept nogil:
        cdef index_t after = self.nodes[before].machine_successor
        self.nodes[op].machine_predecessor, self.nodes[op].machine_successor = before, after
        self.nodes[before].machine_successor = self.nodes[after].machine_predecessor = op

    cdef inline void unlink(self, index_t op) noexcept nogil:
        cdef Node* node = &self.nodes[op]
        self.nodes[node.machine_predecessor].machine_successor = node.machine_successor
        self.nodes[node.machine_successor].machine_predecessor = node.machine_predecessor

    cdef inline void assign(self, index_t op, index_t option) noexcept nogil:
        cdef Node* node = &self.nodes[op]
        node.option, node.machine, node.weight = option, self.options[option].machine, self.options[option].weight

    cdef inline void settle(self, index_t op) noexcept nogil:
        """Reschedule one operation, whose predecessors are settled, and put it behind the sweep."""
        cdef Node* node = &self.nodes[op]
        cdef Node* by_job = &self.nodes[node.job_predecessor]
        cdef Node* by_machine = &self.nodes[node.machine_predecessor]
        assert (by_job.slot != NONE) | (node.job_predecessor >= self.shop.n_operations)
        assert (by_machine.slot != NONE) | (node.machine_predecessor >= self.shop.n_operations)
        node.head = weighted_sum(node.weight, by_job.head, by_machine.head)
        node.end = max(by_job.end, by_machine.end) + self.options[node.option].duration
        node.slot = self.log_size
        self.log[self.log_size] = self.last[node.machine] = op
        self.log_size += 1

    cdef inline void arrive(self, index_t node) noexcept nogil:
        """The sweep has come to a node."""
        if self.shop.linked and (self.after.matters[node] if self.mirrored else self.before.matters[node]):
            if self.mirrored:
                self.gather(self.after, node)
            else:
                self.gather(self.before, node)

    cdef void gather(self, Junctions side, index_t node) noexcept nogil:
        """Sum its predecessors' heads in its junction. From now on they cannot move."""
        cdef Node* junction = &self.nodes[self.nodes[node].job_predecessor]
        cdef Node* other
        cdef wide_t head = WIDE_ZERO
        cdef tick_t end = 0
        cdef index_t arc
        for arc in range(side.first[node], side.first[node + 1]):
            other = &self.nodes[side.neighbor[arc]]
            head, end = add_product(head, side.weight[arc], other.head), max(end, other.end + side.lag[arc])
            if other.job_successor >= self.junctions:
                self.nodes[other.job_successor].slot = 0
        if self.nodes[node].job_predecessor >= self.junctions:
            junction.head, junction.end = head, end

    cdef inline void look_ahead(self, index_t node) noexcept nogil:
        if self.nodes[node].job_successor >= self.junctions:
            if self.mirrored:
                self.gather_tails(self.before, node)
            else:
                self.gather_tails(self.after, node)

    cdef void gather_tails(self, Junctions side, index_t node) noexcept nogil:
        cdef wide_t tail = WIDE_ZERO
        cdef index_t arc
        for arc in range(side.first[node], side.first[node + 1]):
            tail = add_product(tail, side.weight[arc], self.nodes[side.neighbor[arc]].tail)
        self.nodes[self.nodes[node].job_successor].tail = tail

    cdef inline bint is_movable(self, index_t op) noexcept nogil:
        """Whether a settled operation may still move: none of its successors has been built on it."""
        return (op < self.shop.n_operations) & (self.nodes[self.nodes[op].job_successor].slot == NONE)

    # Moves

    cdef inline double head(self, Visit* visit, index_t op) noexcept nogil:
        return unpack(self.nodes[op].head, visit.head_gauge)

    cdef inline double tail(self, Visit* visit, index_t op) noexcept nogil:
        return unpack(self.nodes[op].tail, visit.tail_gauge)

    cdef inline void accept(self, double change) noexcept nogil:
        self.total = max(self.total + change, self.least_total)
        self.least_total = max(self.least_total, 1e-6 * self.total)

    cdef inline bint try_machine(self, Visit* visit, uint64_t bits) noexcept nogil:
        """Try another machine: after its last settled operation, before that rival, or in exchange for it."""
        if visit.node.others == 0:
            return False
        cdef Option* old = &self.options[visit.node.option]
        cdef uint64_t draw = (bits >> 16) & 0xFFFF  # squared, it favors short options
        cdef index_t op = visit.op, option = old.first + <index_t>((draw * draw * <uint64_t>visit.node.others) >> 32)
        option += option >= visit.node.option
        cdef Option* new = &self.options[option]
        cdef bint critical = visit.through * CRITICAL_SHARE > visit.luck
        cdef double allowed = self.total * self.thresholds[critical][(bits >> 8) & 0xFF] * new.discount / old.discount

        cdef index_t rival = self.last[new.machine]
        cdef Node* other = &self.nodes[rival]
        cdef double rival_head = self.head(visit, rival), next_tail = self.tail(visit, other.machine_successor)
        cdef double closed = visit.machine_head * visit.machine_tail  # across the gap that it leaves
        cdef double removed = visit.through + rival_head * next_tail
        cdef double added = closed + new.weight * (visit.job_head + rival_head) * (visit.job_tail + next_tail)
        if self.total + added - removed < allowed:
            self.accept(added - removed)
            self.unlink(op)
            self.link(op, rival)
            self.assign(op, option)
            self.settle(op)
            return True
        if not self.is_movable(rival):
            return False

        cdef index_t place = other.machine_predecessor, exchanged = NONE
        cdef double op_head = new.weight * (visit.job_head + self.head(visit, place))
        cdef double rival_job_head = self.head(visit, other.job_predecessor)
        cdef double rival_job_tail = self.tail(visit, other.job_successor)
        removed += rival_head * rival_job_tail
        added = closed + op_head * visit.job_tail
        added += other.weight * (rival_job_head + op_head) * (rival_job_tail + next_tail)
        if not self.total + added - removed < allowed:
            exchanged = option_on(self.shop, rival, old.machine)
            if exchanged == NONE:
                return False
            exchanged = self.position[exchanged]
            rival_head = self.options[exchanged].weight * (rival_job_head + visit.machine_head)
            added = op_head * (visit.job_tail + next_tail) + rival_head * (rival_job_tail + visit.machine_tail)
            allowed *= self.options[exchanged].discount
            if not (self.total + added - removed) * self.options[other.option].discount < allowed:
                return False
            self.unlink(rival)
            self.link(rival, op)
            self.assign(rival, exchanged)
        self.accept(added - removed)
        self.unlink(op)
        self.link(op, place)
        self.assign(op, option)
        self.settle(op)
        self.settle(rival)
        return True

    cdef inline bint try_overtake(self, Visit* visit, uint64_t bits) noexcept nogil:
        """Try going ahead of the operation before it on its machine, then of two, and so on."""
        cdef Node* node = visit.node
        cdef index_t place = node.machine_predecessor, stop = node.machine_successor, op, _
        cdef double arc = visit.machine_head * node.weight * (visit.job_tail + visit.machine_tail)
        cdef bint critical = arc * CRITICAL_SHARE > visit.luck
        cdef double allowed = self.total * (self.thresholds[critical][bits & 0xFF] - 1)
        cdef double removed = visit.through, head = visit.machine_head, job_tail, change
        cdef double tail = visit.machine_tail  # of the first operation that it has overtaken
        cdef double entering = 0  # the paths that enter those operations from their jobs
        cdef Node* other
        for _ in range(REACH):
            if not self.is_movable(place):
                return False
            other = &self.nodes[place]
            job_tail = self.tail(visit, other.job_successor)
            removed += head * job_tail
            tail = other.weight * (job_tail + tail)
            entering += self.head(visit, other.job_predecessor) * tail
            place = other.machine_predecessor
            head = self.head(visit, place)
            change = entering + node.weight * (visit.job_head + head) * (visit.job_tail + tail) - removed
            if change < allowed:
                self.accept(change)
                op = visit.op
                self.unlink(op)
                self.link(op, place)
                while op != stop:
                    self.settle(op)
                    op = self.nodes[op].machine_successor
                return True
        return False

    cdef inline void visit(self, index_t op) noexcept nogil:
        cdef uint64_t bits = next_bits(&self.rng)
        cdef Node* node = &self.nodes[op]
        cdef Visit visit
        node.slot = 0  # no longer ahead of the sweep, so its job predecessor can no longer move
        visit.op, visit.node = op, node
        visit.tail_gauge = gauge_of(node.tail)
        visit.head_gauge = self.total_gauge - visit.tail_gauge
        visit.job_head = self.head(&visit, node.job_predecessor)
        visit.job_tail = self.tail(&visit, node.job_successor)
        visit.machine_head = self.head(&visit, node.machine_predecessor)
        visit.machine_tail = self.tail(&visit, node.machine_successor)
        visit.through = node.weight * (visit.job_head + visit.machine_head) * (visit.job_tail + visit.machine_tail)
        visit.luck = self.total * (<int>(bits >> 40) + 0.5) / 16777216.0
        if not self.try_machine(&visit, bits) and not self.try_overtake(&visit, bits):
            self.settle(op)

    # Sweeps

    cdef void sweep(self, long long proposals) noexcept nogil:
        """Pass over the window, proposing moves at the first so many operations, and turn around."""
        cdef index_t size = self.shop.n_operations, count = <index_t>min(proposals, self.size), i
        for i in range(self.shop.n_machines):
            self.last[i] = size + self.shop.n_jobs + i
        self.log_size = 0
        self.sum_paths()
        for i in range(count):
            self.arrive(self.order[i])
            self.visit(self.order[i])
        for i in range(count, self.size):
            self.arrive(self.order[i])
            self.settle(self.order[i])
        for i in range(size, size + self.shop.n_jobs):
            self.arrive(i)
        self.finish_sweep()
        self.mirror()
        if self.makespan < self.best_cost.makespan or self.best_cost.makespan == NONE:
            self.store(self.best_order, self.best_option)
            self.best_cost = makespan_only(self.makespan)

    cdef void sum_paths(self) noexcept nogil:
        """Sum the total afresh from the tails, over the arcs that leave the terminals."""
        cdef index_t machines = self.shop.n_operations + self.shop.n_jobs, i
        cdef wide_t total = WIDE_ZERO, tail
        cdef Node* terminal
        for i in range(self.shop.n_operations, self.junctions):
            terminal = &self.nodes[i]
            tail = self.nodes[terminal.job_successor if i < machines else terminal.machine_successor].tail
            total = add_product(total, terminal.head, tail)
        self.total_gauge = gauge_of(total)
        self.total = unpack(total, self.total_gauge)
        self.least_total = 1e-6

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
        self.sort(earliest if self.mirrored else max(earliest, self.origin), latest)

    cdef void sort(self, tick_t earliest, tick_t latest) noexcept nogil:
        """By midpoint, latest first. A counting sort is stable, so the order stays topological in any buckets."""
        cdef index_t size = self.size, i, op, bucket, kept = 0
        cdef double scale = (size - 1) / (2.0 * (latest - earliest) + 1)
        cdef Node* node
        for i in range(self.log_size):
            op = self.log[kept] = self.log[i]
            kept += self.nodes[op].slot == i
        assert kept == size
        for i in range(size + 1):
            self.bucket_start[i] = 0
        for i in range(size):
            op = self.members[i]
            node = &self.nodes[op]
            bucket = <index_t>(scale * (2 * (node.end - earliest) - self.options[node.option].duration))
            self.bucket[op] = bucket
            self.bucket_start[bucket + 1] += 1
        for i in range(size):
            self.bucket_start[i + 1] += self.bucket_start[i]
        for i in range(size):
            op = self.log[i]
            bucket = self.bucket[op]
            self.order[size - 1 - self.bucket_start[bucket]] = op
            self.bucket_start[bucket] += 1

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
            self.machine_load[i] = max(self.shop.resource_ready[i] - self.origin, 0)
        for i in range(self.shop.n_operations):
            self.machine_load[self.nodes[i].machine] += self.options[self.nodes[i].option].duration
        for i in range(self.shop.n_machines):
            share = pow(self.machine_load[i] / span, PRESSURE_POWER)
            self.pressure[i] = share if self.fresh else 0.7 * self.pressure[i] + 0.3 * share
        self.fresh = False

    cdef void weigh(self, double smoothing, double price) noexcept nogil:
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
            option.discount = exp(-min(price * self.pressure[option.machine] * length, <double>LARGEST_EXPONENT))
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
            self.look_ahead(self.order[i])
            node.tail = weighted_sum(
                node.weight, self.nodes[node.job_successor].tail, self.nodes[node.machine_successor].tail
            )
        for i in range(size, machines):
            self.look_ahead(i)
