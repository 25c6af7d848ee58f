"""Annealing in sweeps under any mix of constraints and objectives, at a cost per move that no shop's size changes.

A sweep reschedules every operation in order of time, exactly and in integers, and tries moves at its front. What a move
does to the rest of the shop is estimated from *prices*, which a backward pass has left on the arcs: the derivative of a
smoothed objective by the time of each arrival. So a move is timed exactly but valued approximately, and each sweep ends
with the exact value of a feasible schedule. docs/algorithm.md has the reasons.
"""

cimport cython
from libc.math cimport fabsf, log
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.chain cimport Chain
from fjssp_sa._core.outlook cimport Outlook, earliest_end, follow, latest_start, look_from
from fjssp_sa._core.rng cimport next_bits
from fjssp_sa._core.shop cimport FlatShop, option_on, setup_between
from fjssp_sa._core.stakes cimport MOST_HOLDERS, Stakes, blend, charge, least_cost, settle_up
from fjssp_sa._core.types cimport NONE, index_t, tick_t
from fjssp_sa._core.working_time cimport WorkingTime, next_pause, worked_until

import numpy as np

cdef enum:
    DEEPEST = 12  # operations that a move may take off one machine
    THRESHOLDS = 256
    STEPS = 64  # of the table of exponentials, per unit of smoothing
    MIDDLE = 32 * STEPS
    EXCHANGES = 95  # of 256 changes of machine take an operation in exchange
    OVERTAKINGS = 80  # and these go before the new machine's last operations
    REPAIRS = 3  # tries for an operation that has just missed a closing time, since that is where a day is packed

cdef double DEEPER = 0.78  # the chance that a rotation takes in one more operation
cdef double LEAD = 0.75  # an operation is visited when so much of its machine predecessor is left to run
cdef double SLOPE = 0.015  # the weight of the mean completion, against 1 for the makespan
cdef double TOTAL_DRIFT = 0.1, MAKESPAN_DRIFT = 0.01  # the latest visit's weight in the running mean of the lag


# Nodes are the operations, then a terminal per job, then one per machine. A machine's operations form a ring with its
# terminal. A job's terminal is both its release, which its first operation follows, and its completion.
cdef struct Node:
    tick_t end
    tick_t worked  # the same moment in working time
    tick_t ready  # the later of its two arrivals, in working time. Ahead of the sweep, that of the sweep before
    tick_t limit  # the latest arrival, in real time, that delays no job by more than its tolerance
    float price  # of delaying it: the objective's derivative
    float arc_price  # the part of that which falls on the later arrival
    float machine_price  # and the part on the machine's
    index_t family
    index_t job_predecessor
    index_t job_successor
    index_t machine_predecessor
    index_t machine_successor
    index_t option  # an index into `options`
    index_t slot  # where the sweep last logged it; NONE while it is ahead of the sweep


cdef struct Option:
    tick_t duration
    index_t machine
    index_t first  # its operation's shortest option
    index_t others  # how many options the operation has besides


# What a move puts on one machine, between an operation that stays and the first one ahead of the sweep.
cdef struct Row:
    index_t machine
    index_t base
    index_t next
    int count
    index_t ops[DEEPEST + 1]
    index_t options[DEEPEST + 1]


# What a move changes, in units of the smoothing: the cost of each arc that leaves its rows.
cdef struct Bill:
    int count
    index_t payers[2 * DEEPEST + 4]  # the nodes that those arcs enter
    float amounts[2 * DEEPEST + 4]
    float total
    float turnover  # the sum of their absolute values


NODE = np.dtype(
    [(name, np.int64) for name in ("end", "worked", "ready", "limit")]
    + [(name, np.float32) for name in ("price", "arc_price", "machine_price")]
    + [(name, np.int32) for name in ("family", "job_predecessor", "job_successor")]
    + [(name, np.int32) for name in ("machine_predecessor", "machine_successor", "option", "slot")]
)
OPTION = np.dtype(
    [("duration", np.int64), ("machine", np.int32), ("first", np.int32), ("others", np.int32)], align=True
)
EXPONENTIALS = np.exp(np.arange(-MIDDLE, MIDDLE) / <double>STEPS).astype(np.float32)


@cython.final
cdef class PriceChain(Chain):
    cdef Node[::1] nodes
    cdef Option[::1] options  # in the order of shop.by_duration
    cdef index_t[::1] position  # in `options`, by the shop's own option
    cdef index_t[::1] last  # by machine, the operation that was settled last, or the terminal
    cdef bint closes, has_setups
    cdef WorkingTime axis
    cdef Outlook outlook

    # The objective is the sum of weight × max(completion - due, 0), or the makespan when there are no weights.
    cdef const int64_t[::1] weight
    cdef const tick_t[::1] due
    cdef tick_t[::1] due_worked
    cdef const double[::1] importance  # the weights as they guide the search, with 1 for a typical job
    cdef int64_t least_value  # a lower bound. Once it is reached, the makespan has a price too
    cdef readonly int64_t value
    cdef readonly tick_t makespan
    cdef Stakes stakes

    cdef index_t[::1] order  # of the coming sweep's visits
    cdef index_t[::1] log  # the operations as they were settled; one that was settled again is in it again
    cdef index_t log_size
    cdef index_t[::1] bucket, bucket_start  # for sorting by time
    cdef double drift  # a running mean of how much later the front is than in the sweep before
    cdef tick_t lag  # the same in ticks
    cdef double drift_rate

    cdef const float[::1] exponentials
    cdef double steps_per_tick
    cdef float thresholds[2][THRESHOLDS]  # for evenly spaced u, -ln u × temperature / smoothing; ordinary and critical
    cdef float critical_share  # the chance that a move is critical, per unit of the price that it touches
    cdef double tolerance  # by how much one sweep may delay a typical job that costs something

    def __init__(
        self, FlatShop shop not None, uint64_t seed, weight, due, int64_t least_value, importance, float critical_share,
        WorkingTime axis not None,
    ):
        Chain.__init__(self, shop, seed)
        cdef index_t size = shop.n_operations, i
        self.axis, self.closes, self.has_setups = axis, shop.calendar.closes, shop.setup_keys.shape[0] > 0
        self.weight, self.due, self.least_value, self.importance = weight, due, least_value, importance
        self.due_worked = np.array([worked_until(axis, time) for time in self.due], np.int64)
        self.stakes = Stakes(importance, size + shop.n_jobs + shop.n_machines)
        self.exponentials, self.critical_share = EXPONENTIALS, critical_share
        self.drift_rate = TOTAL_DRIFT if len(weight) else MAKESPAN_DRIFT

        nodes = np.zeros(size + shop.n_jobs + shop.n_machines, NODE)
        nodes["job_predecessor"][:size], nodes["job_successor"][:size] = shop.job_predecessor, shop.job_successor
        nodes["family"] = np.insert(shop.family, size, np.zeros(shop.n_jobs))
        nodes["end"][size:], nodes["slot"] = np.concatenate((shop.release, shop.resource_ready)), NONE
        self.nodes = nodes
        for i in range(size, self.nodes.shape[0]):
            self.nodes[i].worked = worked_until(axis, self.nodes[i].end)

        options, by_duration = np.zeros(shop.machine.shape[0], OPTION), np.asarray(shop.by_duration)
        for name, values in (("duration", shop.duration), ("machine", shop.machine)):
            options[name] = np.asarray(values)[by_duration]
        counts = np.diff(shop.first_option)
        options["first"], options["others"] = np.repeat(shop.first_option[:size], counts), np.repeat(counts - 1, counts)
        self.options, self.position = options, np.argsort(by_duration).astype(np.int32)

        self.last, self.outlook = np.zeros(shop.n_machines, np.int32), Outlook(shop, axis)
        self.order, self.log = np.zeros(size, np.int32), np.zeros(2 * size + 4 * DEEPEST, np.int32)
        self.bucket, self.bucket_start = np.zeros((2, size + 2), np.int32)

    def load(self, const index_t[::1] order not None, const index_t[::1] option not None):
        """Start from this schedule. `heat` must be called before `run`."""
        cdef index_t machines = self.shop.n_operations + self.shop.n_jobs, op, i
        with nogil:
            for i in range(machines, self.nodes.shape[0]):
                self.nodes[i].machine_predecessor = self.nodes[i].machine_successor = i
            for i in range(self.shop.n_operations):
                op = self.order[i] = order[i]
                self.nodes[op].option = self.position[option[op]]
                self.link(op, self.nodes[machines + self.shop.machine[option[op]]].machine_predecessor)
            self.best_makespan = NONE
            self.sweep(0)

    def heat(self, double smoothing, double cold, double hot, double tolerance):
        """Set the smoothing, the temperatures of ordinary and of critical moves, and the tolerance."""
        cdef int i
        cdef double surprise
        for i in range(THRESHOLDS):
            surprise = -log((i + 0.5) / <double>THRESHOLDS) / smoothing
            self.thresholds[0][i], self.thresholds[1][i] = surprise * cold, surprise * hot
        self.steps_per_tick, self.tolerance = STEPS / smoothing, tolerance

    def run(self, long long proposals):
        """Make this many visits, each of which may move an operation."""
        with nogil:
            while proposals > 0:
                self.price_jobs()
                self.price_operations()
                self.sweep(proposals)
                proposals -= self.shop.n_operations

    def prices(self):
        """For tests: the order, and each operation's option and price."""
        self.price_jobs()
        self.price_operations()
        nodes = np.asarray(self.nodes)[:self.shop.n_operations]
        return np.array(self.order), np.asarray(self.shop.by_duration)[nodes["option"]], nodes["price"].copy()

    # Times

    cdef inline tick_t setup(self, index_t machine, index_t before, index_t after) noexcept nogil:
        return setup_between(self.shop, machine, before, after) if self.has_setups else 0

    cdef inline tick_t finish(self, Option* option, tick_t ready, tick_t* worked) noexcept nogil:
        """The earliest end on the real time axis, and the same moment in working time."""
        if self.closes:
            return earliest_end(self.outlook, option.machine, ready, option.duration, worked)
        worked[0] = ready + option.duration
        return worked[0]

    cdef inline float exponential(self, tick_t delay) noexcept nogil:
        """exp(delay / smoothing), held between exp(±32)."""
        cdef int64_t step = <int64_t>(delay * self.steps_per_tick + (MIDDLE + 0.5))
        return self.exponentials[min(max(step, 0), 2 * MIDDLE - 1)]

    # The graph

    cdef inline void link(self, index_t op, index_t before) noexcept nogil:
        cdef index_t after = self.nodes[before].machine_successor
        self.nodes[op].machine_predecessor, self.nodes[op].machine_successor = before, after
        self.nodes[before].machine_successor = self.nodes[after].machine_predecessor = op

    cdef inline void settle(self, index_t op) noexcept nogil:
        """Reschedule one operation, whose predecessors are settled, and put it behind the sweep."""
        cdef Node* node = &self.nodes[op]
        cdef Node* by_job = &self.nodes[node.job_predecessor]
        cdef Node* by_machine = &self.nodes[node.machine_predecessor]
        assert (by_job.slot != NONE) | (node.job_predecessor >= self.shop.n_operations)
        assert (by_machine.slot != NONE) | (node.machine_predecessor >= self.shop.n_operations)
        cdef Option* option = &self.options[node.option]
        cdef tick_t setup = self.setup(option.machine, by_machine.family, node.family)
        node.end = self.finish(option, max(by_job.end, by_machine.end + setup), &node.worked)
        node.ready = max(by_job.worked, by_machine.worked + setup)
        if self.closes:
            follow(self.outlook, op, option.machine, node.end, option.duration)
        node.slot = self.log_size
        self.log[self.log_size] = self.last[option.machine] = op
        self.log_size += 1

    cdef inline bint is_movable(self, index_t op) noexcept nogil:
        """Whether a settled operation may still move: nothing in its job has been built on it."""
        return (op < self.shop.n_operations) & (self.nodes[self.nodes[op].job_successor].slot == NONE)

    # Rows

    cdef inline void open_row(self, Row* row, index_t machine) noexcept nogil:
        row.machine, row.base, row.count = machine, self.last[machine], 0
        row.next = self.nodes[row.base].machine_successor

    cdef inline index_t lift(self, Row* row) noexcept nogil:
        """Take the machine's last operation off it, in thought."""
        cdef index_t op = row.base
        row.base = self.nodes[op].machine_predecessor
        return op

    cdef inline void put(self, Row* row, index_t op, index_t option) noexcept nogil:
        assert row.count <= DEEPEST
        row.ops[row.count], row.options[row.count] = op, option
        row.count += 1

    cdef inline void apply(self, Row* row) noexcept nogil:
        cdef index_t last = row.base
        cdef int i
        self.nodes[last].machine_successor, self.nodes[row.next].machine_predecessor = row.next, last
        self.last[row.machine] = last
        for i in range(row.count):
            self.link(row.ops[i], last)
            last = row.ops[i]
            self.nodes[last].option = row.options[i]
            self.settle(last)

    # Scoring

    cdef inline void enter(self, Bill* bill, index_t payer, tick_t old, tick_t new) noexcept nogil:
        """Bill a node for another time of arrival on one of its arcs."""
        cdef Node* node = &self.nodes[payer]
        cdef tick_t ready = node.ready + self.lag
        cdef float amount = node.arc_price * (self.exponential(new - ready) - self.exponential(old - ready))
        assert bill.count < 2 * DEEPEST + 4
        bill.payers[bill.count], bill.amounts[bill.count] = payer, amount
        bill.count += 1
        bill.total += amount
        bill.turnover += fabsf(amount)

    cdef inline tick_t arrival(
        self, index_t machine, tick_t end, tick_t worked, index_t family, Node* next
    ) noexcept nogil:
        """When the machine is free for its next operation, plus any more time that this would lose to a closing."""
        cdef tick_t setup = self.setup(machine, family, next.family), next_worked
        if not self.closes:
            return worked + setup
        cdef Node* by_job = &self.nodes[next.job_predecessor]
        self.finish(&self.options[next.option], max(by_job.end, end + setup), &next_worked)
        return worked + setup + (next_worked - max(by_job.worked, worked + setup)) - (next.worked - next.ready)

    cdef inline bint score(self, Bill* bill, Row* row) noexcept nogil:
        """Time the row exactly, and bill what follows it. False if it would put an arrival off past its limit."""
        cdef Node* node = &self.nodes[row.base]
        cdef Node* next = &self.nodes[row.next]
        cdef Option* option
        cdef tick_t end = node.end, worked = node.worked, free
        cdef index_t family = node.family
        cdef int i
        for i in range(row.count):
            node, option = &self.nodes[row.ops[i]], &self.options[row.options[i]]
            free = end + self.setup(row.machine, family, node.family)
            end, family = self.finish(option, max(self.nodes[node.job_predecessor].end, free), &worked), node.family
            if end > max(self.nodes[node.job_successor].limit, node.end):
                return False
            self.enter(bill, node.job_successor, node.worked, worked)
        if row.next < self.shop.n_operations:
            node = &self.nodes[next.machine_predecessor]
            free = end + self.setup(row.machine, family, next.family)
            if free > next.limit and free > node.end + self.setup(row.machine, node.family, next.family):
                return False
            free = self.arrival(row.machine, node.end, node.worked, node.family, next)
            self.enter(bill, row.next, free, self.arrival(row.machine, end, worked, family, next))
        return True

    cdef inline bint passes(self, Bill* bill, float price, uint64_t bits) noexcept nogil:
        """A move counts as critical with a chance in proportion to the price of what it touches."""
        cdef bint critical = price * (self.critical_share * 65536) > <int>((bits >> 8) & 0xFFFF) + 0.5
        cdef float allowed = self.thresholds[critical][bits & 0xFF]
        if bill.total < allowed or self.stakes.count == 0:
            return bill.total < allowed
        if least_cost(self.stakes, (bill.turnover + bill.total) / 2, (bill.turnover - bill.total) / 2) > allowed:
            return False
        return self.cost_by_job(bill) < allowed

    cdef float cost_by_job(self, Bill* bill) noexcept nogil:
        cdef float account[MOST_HOLDERS]
        cdef int i
        for i in range(self.stakes.count):
            account[i] = 0
        for i in range(bill.count):
            charge(self.stakes, account, bill.payers[i], bill.amounts[i])
        return settle_up(self.stakes, account)

    # Moves

    cdef inline bint try_machine(self, index_t op, uint64_t bits) noexcept nogil:
        """Try another machine: in exchange for its last operation, after that, or before its last few."""
        cdef Option* old = &self.options[self.nodes[op].option]
        cdef uint64_t draw = (bits >> 24) & 0xFFFF  # squared, it favors short options
        cdef index_t option = old.first + <index_t>((draw * draw * <uint64_t>old.others) >> 32), exchanged
        option += option >= self.nodes[op].option
        cdef int kind = (bits >> 40) & 0xFF, depth = 0, i
        cdef index_t lifted[DEEPEST]
        cdef Row home, away
        cdef Bill bill
        self.open_row(&home, old.machine)
        self.open_row(&away, self.options[option].machine)
        self.lift(&home)
        if kind < EXCHANGES and self.is_movable(away.base):
            exchanged = option_on(self.shop, away.base, old.machine)
            if exchanged != NONE:
                self.put(&home, self.lift(&away), self.position[exchanged])
        elif kind < EXCHANGES + OVERTAKINGS:
            while self.is_movable(away.base) and (depth == 0 or (bits >> (46 + 2 * depth)) & 3 == 0) and depth < 8:
                lifted[depth] = self.lift(&away)
                depth += 1
        self.put(&away, op, option)
        for i in range(depth - 1, -1, -1):
            self.put(&away, lifted[i], self.nodes[lifted[i]].option)

        bill.count, bill.total, bill.turnover = 0, 0, 0
        if not (self.score(&bill, &away) and self.score(&bill, &home)):
            return False
        if not self.passes(&bill, self.nodes[op].price, bits):
            return False
        self.apply(&home)
        self.apply(&away)
        return True

    cdef inline bint try_rotation(self, index_t op, uint64_t bits) noexcept nogil:
        """Try rotating the machine's last few operations: the last goes first, the first last, or a block ahead."""
        cdef index_t lifted[DEEPEST]
        cdef int count = 1, kind = (bits >> 24) & 0xFF, cut, i
        cdef double chance = (<int>((bits >> 32) & 0xFFFF) + 0.5) / 65536 * DEEPER
        cdef Row row
        cdef Bill bill
        self.open_row(&row, self.options[self.nodes[op].option].machine)
        lifted[0] = self.lift(&row)
        while chance < DEEPER and count < DEEPEST and self.is_movable(row.base):
            lifted[count] = self.lift(&row)
            chance /= DEEPER
            count += 1
        if count == 1:
            return False
        cut = 1 if kind < 128 else count - 1 if kind < 208 else 1 + ((<int>(bits >> 48) * (count - 1)) >> 16)
        for i in range(cut - 1, -1, -1):
            self.put(&row, lifted[i], self.nodes[lifted[i]].option)
        for i in range(count - 1, cut - 1, -1):
            self.put(&row, lifted[i], self.nodes[lifted[i]].option)

        bill.count, bill.total, bill.turnover = 0, 0, 0
        if not (self.score(&bill, &row) and self.passes(&bill, self.nodes[lifted[cut - 1]].machine_price, bits)):
            return False
        self.apply(&row)
        return True

    cdef inline void visit(self, index_t op) noexcept nogil:
        cdef Node* node = &self.nodes[op]
        cdef Option* option = &self.options[node.option]
        cdef tick_t expected = node.ready
        cdef int _
        self.settle(op)
        self.drift += self.drift_rate * (node.ready - expected - self.drift)
        self.lag = <tick_t>self.drift
        for _ in range(REPAIRS if node.worked - node.ready > option.duration else 1):
            if option.others and self.try_machine(op, next_bits(&self.rng)):
                return
            if self.try_rotation(op, next_bits(&self.rng)):
                return

    # Sweeps

    cdef void sweep(self, long long proposals) noexcept nogil:
        """Pass over all operations, proposing moves at the first so many."""
        cdef index_t size = self.shop.n_operations, i
        for i in range(size):
            self.nodes[i].slot = NONE
        for i in range(self.shop.n_machines):
            self.last[i] = size + self.shop.n_jobs + i
            if self.closes:
                look_from(self.outlook, i, self.shop.resource_ready[i])
        self.log_size, self.drift = 0, 0
        for i in range(size):
            if self.log_size > 2 * size:
                self.compact_log()
            if i < proposals:
                self.visit(self.order[i])
            else:
                self.settle(self.order[i])
        self.compact_log()
        self.measure()
        self.sort()
        if self.best_makespan == NONE or self.value < self.best_value or (
            self.value == self.best_value and self.makespan < self.best_makespan
        ):
            self.keep_best()

    cdef void compact_log(self) noexcept nogil:
        cdef index_t i, op, kept = 0
        cdef bint is_last
        for i in range(self.log_size):
            op = self.log[kept] = self.log[i]
            is_last = self.nodes[op].slot == i
            self.nodes[op].slot = kept if is_last else self.nodes[op].slot
            kept += is_last
        self.log_size = kept

    cdef inline Node* last_of(self, index_t job) noexcept nogil:
        return &self.nodes[self.shop.first_operation[job + 1] - 1]

    cdef void measure(self) noexcept nogil:
        cdef index_t i
        self.makespan = 0
        for i in range(self.shop.n_machines):
            self.makespan = max(self.makespan, self.nodes[self.last[i]].end)
        self.value = 0 if self.weight.shape[0] else self.makespan
        for i in range(<index_t>self.weight.shape[0]):
            self.value += self.weight[i] * max(self.last_of(i).end - self.due[i], 0)

    cdef inline tick_t visiting_time(self, index_t op) noexcept nogil:
        """Soon after its machine predecessor starts, so that this is still movable, but not before its job is there."""
        cdef Node* node = &self.nodes[op]
        cdef Node* before = &self.nodes[node.machine_predecessor]
        cdef tick_t lead = <tick_t>(LEAD * self.options[before.option].duration)
        lead = lead if node.machine_predecessor < self.shop.n_operations else 0
        return max(before.worked - lead, self.nodes[node.job_predecessor].worked)

    cdef void sort(self) noexcept nogil:
        """Order the next sweep by time. A counting sort is stable, so the order stays topological."""
        cdef index_t size = self.shop.n_operations, i, op, bucket
        cdef tick_t earliest = self.visiting_time(self.log[0])
        cdef double scale = (size - 1) / (max(worked_until(self.axis, self.makespan) - earliest, 0) + 1.0)
        assert self.log_size == size
        self.bucket_start[:] = 0
        for i in range(size):
            op = self.log[i]
            bucket = <index_t>(scale * max(self.visiting_time(op) - earliest, 0))
            bucket = self.bucket[op] = max(bucket, self.bucket[min(self.nodes[op].machine_predecessor, size)])
            self.bucket_start[bucket + 1] += 1
        for i in range(size):
            self.bucket_start[i + 1] += self.bucket_start[i]
        for i in range(size):
            op = self.log[i]
            bucket = self.bucket[op]
            self.order[self.bucket_start[bucket]] = op
            self.bucket_start[bucket] += 1

    cdef void keep_best(self) noexcept nogil:
        cdef index_t i
        for i in range(self.shop.n_operations):
            self.best_order[i], self.best_option[i] = self.order[i], self.shop.by_duration[self.nodes[i].option]
        self.best_value, self.best_makespan = self.value, self.makespan

    # Prices

    cdef void price_jobs(self) noexcept nogil:
        """A job's completion costs its importance if it is late, and a share of the makespan's if it is the last."""
        cdef index_t size = self.shop.n_operations, n_jobs = self.shop.n_jobs, holders = self.stakes.count, job
        cdef bint is_total = self.weight.shape[0] > 0
        cdef tick_t latest = 0
        cdef float near_latest = 0, own, shared
        cdef double tolerance = self.tolerance
        cdef Node* terminal
        for job in range(n_jobs):
            latest = max(latest, self.last_of(job).worked)
        for job in range(n_jobs):
            near_latest += self.exponential(self.last_of(job).worked - latest)
        for job in range(n_jobs):
            terminal = &self.nodes[size + job]
            terminal.ready, terminal.limit = self.last_of(job).worked, self.makespan
            own, shared = SLOPE / n_jobs, self.exponential(terminal.ready - latest) / near_latest
            if is_total:
                own = self.importance[job] * self.steepness(job)
                shared = shared if self.best_value <= self.least_value else 0
                terminal.limit = max(self.last_of(job).end, self.due[job])
                tolerance = self.tolerance / (self.importance[job] + 0.01)
            terminal.limit += <tick_t>min(tolerance, 1e18)
            terminal.arc_price = own + shared + <float>1e-20
            if holders:
                self.stakes.shares[(size + job) * holders + job] = own / terminal.arc_price
                self.stakes.shares[(size + job + 1) * holders - 1] = shared / terminal.arc_price

    cdef inline float steepness(self, index_t job) noexcept nogil:
        """Of its smoothed tardiness in working time, which jumps by the length of each pause after the due date."""
        cdef Node* last = self.last_of(job)
        cdef float slope = 1 / (1 + self.exponential(self.due_worked[job] - last.worked)), odds
        cdef index_t coming = next_pause(self.axis, last.end), pause
        cdef tick_t jump
        for pause in range(max(coming - 1, 0), min(coming + 1, self.axis.start.shape[0] - 1)):
            jump = max(self.axis.end[pause] - max(self.axis.start[pause], self.due[job]), 0)
            odds = self.exponential(self.axis.start[pause] - self.axis.paused[pause] - last.worked)
            slope += jump * self.steps_per_tick / STEPS * odds / ((1 + odds) * (1 + odds))
        return slope

    cdef void price_operations(self) noexcept nogil:
        """Pass prices and limits back. A price falls on both arrivals, and the more on one the later that is."""
        cdef index_t size = self.shop.n_operations, i, op
        cdef Node* node
        cdef Node* other
        cdef Option* option
        cdef float by_job, by_machine
        cdef tick_t setup, lead, latest
        for i in range(size - 1, -1, -1):
            op = self.order[i]
            node, option = &self.nodes[op], &self.options[self.nodes[op].option]
            other = &self.nodes[node.job_successor]
            by_job, by_machine, latest = other.arc_price * self.exponential(node.worked - other.ready), 0, other.limit
            if node.machine_successor < size:
                other = &self.nodes[node.machine_successor]
                by_machine = other.machine_price
                latest = min(latest, other.limit - self.setup(option.machine, node.family, other.family))
            node.price = by_job + by_machine + <float>1e-20
            if self.stakes.count:
                by_job, by_machine = by_job / node.price, by_machine / node.price
                blend(self.stakes, op, node.job_successor, by_job, node.machine_successor, by_machine)

            other = &self.nodes[node.machine_predecessor]
            setup = self.setup(option.machine, other.family, node.family)
            lead = other.worked + setup - self.nodes[node.job_predecessor].worked
            node.arc_price = node.price / (1 + self.exponential(-max(lead, -lead)))
            node.machine_price = node.arc_price * self.exponential(min(lead, 0))
            latest = max(latest, node.end)
            if self.closes:
                node.limit = latest_start(self.outlook, op, latest, option.duration)
            else:
                node.limit = latest - option.duration
