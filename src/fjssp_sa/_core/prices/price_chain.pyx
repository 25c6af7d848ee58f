"""Annealing in sweeps under any mix of constraints and objectives, at a cost per move that no shop's size changes.

A sweep reschedules every operation in order of time, exactly and in integers, and tries moves at its front. What a move
does to the rest of the shop is estimated from *prices*, which a backward pass has left on the arcs: the derivative of a
smoothed objective by the time of each arrival. So a move is timed exactly but valued approximately, and each sweep ends
with the exact value of a feasible schedule. docs/algorithm.md has the reasons.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from fjssp_sa._core.common.cost cimport (
    Chain, Cost, CostEvaluator, add_job, add_options, as_terms, excess_of, is_cheaper, review_restraint, value_of,
    weights_plus,
)
from fjssp_sa._core.common.kinds cimport Constrained, Linked, RealKind
from fjssp_sa._core.common.lineups cimport has_lineups
from fjssp_sa._core.common.rng cimport next_bits
from fjssp_sa._core.common.shop cimport FlatShop, option_on
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.common.views cimport copy
from fjssp_sa._core.prices.anchor cimport count_changes
from fjssp_sa._core.prices.move cimport (
    DEEPEST, Delta, Move, Row, added_cost, added_distance, added_setups, apply, begin, keeps_fixed, keeps_lineups,
    lift, row_of, score,
)
from fjssp_sa._core.prices.network cimport (
    assign, by_job, is_movable, join, option_with, settle, setup_before, shop_option,
)
from fjssp_sa._core.prices.open_hours cimport rewind_hours
from fjssp_sa._core.prices.pricing cimport last_of, price_jobs, price_operation
from fjssp_sa._core.prices.shares cimport charge, least_cost, saturated_cost
from fjssp_sa._core.prices.state cimport (
    MOST_COLUMNS, STEPS, Anchor, Network, Node, Option, Pricing, Staffing, Tables,
)
from fjssp_sa._core.prices.workloads cimport added_peak, price_workloads, shift_workloads

import numpy as np

cdef enum:
    THRESHOLDS = 256
    EXCHANGES = 95  # of 256 changes of machine take an operation in exchange
    OVERTAKINGS = 80  # and these go before the new machine's last operations
    REPAIRS = 3  # tries for an operation that has just missed a closing time, since that is where a day is packed

cdef double DEEPER = 0.78  # the chance that a rotation takes in one more operation
cdef float HELD_UP = 0.2  # the share of its price on its operator, above which an operation tries another
cdef double LEAD = 0.75  # an operation is visited when so much of its machine predecessor is left to run
cdef double RESTRAINT_STEP = 1.03  # the factor on the weight of a limit, after each sweep
cdef double SLOPE = 0.015  # the weight of the mean completion, against 1 for the makespan
cdef double TOTAL_DRIFT = 0.1, MAKESPAN_DRIFT = 0.01  # the latest visit's weight in the running mean of the drift


@cython.final
cdef class PriceChain(Chain):
    cdef Network net
    cdef Pricing pricing
    cdef Anchor old  # or None
    cdef index_t fewest_changes
    cdef Cost cost  # of the last sweep

    cdef index_t[::1] order  # of the coming sweep's visits
    cdef index_t[::1] option  # room for the shop's own, by operation
    cdef index_t first, stop  # the part of that which sweeps cover: all, or a segment
    cdef index_t seam  # operations after the segment, which neither it nor the next one moves
    cdef index_t[::1] last_before  # by resource, its last operation before the segment, or its terminal
    cdef index_t[::1] bucket, bucket_start  # for sorting by time
    cdef double drift  # a running mean of how much later the front is than in the sweep before
    cdef double drift_rate

    cdef float thresholds[2][THRESHOLDS]  # for evenly spaced u, -ln u × temperature / smoothing; ordinary and critical
    cdef float critical_share  # the chance that a move is critical, per unit of the price that it touches

    def __init__(
        self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, importance, float critical_share,
        Tables tables not None,
    ):
        Chain.__init__(self, shop, seed)
        self.net = Network(shop, tables, DEEPEST)
        self.pricing = Pricing(self.net, evaluator, importance, SLOPE)
        self.critical_share = critical_share
        self.drift_rate = TOTAL_DRIFT if evaluator.is_total else MAKESPAN_DRIFT
        self.order, self.last_before = np.zeros(shop.n_operations, np.int32), np.zeros(shop.n_resources, np.int32)
        self.option = np.zeros(shop.n_operations, np.int32)
        self.bucket, self.bucket_start = np.zeros((2, shop.n_operations + 2), np.int32)

    @property
    def terms(self):
        """After the last sweep."""
        self.count_setups()
        return as_terms(self.cost)

    def anchor(self, rank, option, int64_t enough):
        """From the next `load` on, be drawn to an old plan, and keep the nearest schedule whose value is enough."""
        self.old = Anchor(self.net, rank, option, enough)
        return self.old

    def load(self, const index_t[::1] order not None, const index_t[::1] option not None):
        """Start from this schedule. `heat` must be called before `run`."""
        with nogil:
            if self.net.linked:
                self.build(<Linked*>NULL, order, option)
            else:
                self.build(<Constrained*>NULL, order, option)

    def confine(self, index_t first, index_t stop, index_t seam, tick_t give):
        """After `load` and `heat`, sweep only this segment of the order. Chains that load one plan agree on that order.

        What lies before the segment keeps its times, and what lies after it its prices and limits.
        """
        cdef index_t i
        assert 0 <= first < stop <= self.shop.n_operations
        with nogil:
            self.take_prices()
            for i in range(self.shop.n_resources):
                self.last_before[i] = self.net.resources + i
            for i in range(self.shop.n_operations):
                self.leave_out(self.order[i], i if i < first else NONE)
            for i in range(stop - seam, self.shop.n_operations if seam else 0):
                self.hold(self.order[i], self.order[stop], give)
            self.first, self.stop, self.net.log_floor, self.seam = first, stop - seam, first, seam

    def store_segment(self, index_t[::1] order not None, index_t[::1] option not None, index_t[::1] renaming not None):
        """Write the segment into a plan. The segments before it must be there already.

        Members of a crew trade their coming work. `renaming` has, by resource, who has taken over its work so far.
        """
        cdef index_t i, next, person
        cdef index_t[::1] renamed = np.array(renaming), before = np.array(renaming)
        for i in range(self.first, self.stop):
            order[i] = self.store(self.order[i], option, before)
        for person in range(self.shop.n_machines, self.shop.n_resources):
            next = self.net.contacts[self.net.last[person]].operator_successor
            if next < self.shop.n_operations and self.shop.crews.lead[person] != NONE:
                _hand_over(renamed, self.shop.crews.lead[person], self.net.contacts[next].person, before[person])
        for i in range(self.stop, self.stop + self.seam):
            order[i] = self.store(self.order[i], option, renamed)
        renaming[:] = renamed

    cdef index_t store(self, index_t op, index_t[::1] option, index_t[::1] renaming) noexcept:
        cdef index_t person = self.net.contacts[op].person if self.net.linked else NONE
        option[op] = option_with(self.net, op, NONE if person == NONE else renaming[person])
        return op

    def heat(self, double smoothing, double cold, double hot, double tolerance):
        """Set the smoothing, the temperatures of ordinary and of critical moves, and the tolerance."""
        cdef int i
        cdef double surprise
        for i in range(THRESHOLDS):
            surprise = -log((i + 0.5) / <double>THRESHOLDS) / smoothing
            self.thresholds[0][i], self.thresholds[1][i] = surprise * cold, surprise * hot
        self.pricing.steps_per_tick, self.pricing.tolerance = STEPS / smoothing, tolerance

    def run(self, long long proposals):
        """Make this many visits, each of which may move an operation."""
        with nogil:
            while proposals > 0:
                self.take_prices()
                if self.net.linked:
                    self.sweep(<Linked*>NULL, proposals)
                else:
                    self.sweep(<Constrained*>NULL, proposals)
                proposals -= self.stop - self.first

    def prices(self):
        """For tests: the order, and each operation's option and price."""
        self.take_prices()
        option = np.array([shop_option(self.net, op) for op in range(self.net.size)], np.int32)
        return np.array(self.order), option, np.asarray(self.net.nodes)["price"][:self.net.size].copy()

    # Moves

    cdef inline bint attempt(self, RealKind* kind, Move* move, float price, uint64_t bits) noexcept nogil:
        """Make the move if it passes. The higher the price that it touches, the likelier it counts as critical."""
        cdef Delta delta
        if RealKind is Linked:  # unless other people are all that the move is about
            move.restaffs = (move.count > 1 or move.movers[0].row != &move.rows[0]) and next_bits(&self.rng) & 3
        if not score(kind, move, &delta, self.net, self.pricing):
            return False
        cdef bint critical = price * (self.critical_share * 65536) > <int>((bits >> 8) & 0xFFFF) + 0.5
        cdef float allowed = self.thresholds[critical][bits & 0xFF]
        if self.old is not None:
            allowed -= self.distance_cost(move)
        if self.pricing.weights.setups:
            allowed -= self.setups_cost(move)
        if self.pricing.weights.cost:
            allowed -= self.options_cost(move)
        if self.pricing.weights.max_load:
            allowed -= self.workload_cost(move)
        if not (delta.total < allowed or self.pricing.shares.count and self.passes_by_job(&delta, allowed)):
            return False
        if has_lineups(self.shop) and not keeps_lineups(move, self.net):
            return False
        if self.fixed and not keeps_fixed(move, self.net, self.fixed):
            return False
        if self.pricing.weights.max_load:
            shift_workloads(move, self.net, self.pricing)
        apply(kind, move, self.net)
        return True

    cdef float distance_cost(self, Move* move) noexcept nogil:
        return self.old.pull * added_distance(move, self.net, self.old)

    cdef float setups_cost(self, Move* move) noexcept nogil:
        return self.pricing.weights.setups * added_setups(move, self.net) * self.pricing.steps_per_tick / STEPS

    cdef float options_cost(self, Move* move) noexcept nogil:
        return self.pricing.weights.cost * added_cost(move, self.net) * self.pricing.steps_per_tick / STEPS

    cdef float workload_cost(self, Move* move) noexcept nogil:
        return added_peak(move, self.net, self.pricing)

    cdef inline bint passes_by_job(self, Delta* delta, float allowed) noexcept nogil:
        cdef float account[MOST_COLUMNS]
        cdef float loss = (delta.absolute + delta.total) / 2, gain = (delta.absolute - delta.total) / 2
        cdef int i
        if least_cost(self.pricing.shares, loss, gain) > allowed:
            return False
        for i in range(self.pricing.shares.count):
            account[i] = 0
        for i in range(delta.count):
            charge(self.pricing.shares, account, delta.nodes[i], delta.amounts[i])
        return saturated_cost(self.pricing.shares, account) < allowed

    cdef inline bint try_option(self, RealKind* kind, index_t op, uint64_t bits) noexcept nogil:
        """Try another machine: in exchange for its last operation, after that, or before its last few."""
        cdef Option* old = &self.net.options[self.net.nodes[op].option]
        cdef uint64_t draw = (bits >> 24) & 0xFFFF  # squared, it favors short options
        cdef index_t option = old.first + <index_t>((draw * draw * <uint64_t>old.others) >> 32), exchanged
        option += option >= self.net.nodes[op].option
        if self.old is not None and bits >> 63 and NONE != self.old.option[op] != self.net.nodes[op].option:
            option = self.old.option[op]
        cdef int variant = (bits >> 40) & 0xFF, depth = 0
        cdef Move move
        cdef Row* home = begin(kind, &move, self.net, op)
        cdef Row* away = row_of(kind, &move, self.net, self.net.options[option].machine)
        move.movers[0].option, move.movers[0].row = option, away
        if variant < EXCHANGES:
            if away != home and is_movable(kind, self.net, away.base):
                exchanged = option_on(self.shop, away.base, old.machine)
                if exchanged != NONE and lift(kind, &move, self.net, away):
                    move.movers[move.count - 1].option = self.net.position[exchanged]
                    move.movers[move.count - 1].row = home
        elif variant < EXCHANGES + OVERTAKINGS:
            while depth < 8 and lift(kind, &move, self.net, away) and (bits >> (48 + 2 * depth)) & 3 == 0:
                depth += 1
        return self.attempt(kind, &move, self.net.nodes[op].price, bits)

    cdef inline bint try_rotation(self, RealKind* kind, index_t op, uint64_t bits) noexcept nogil:
        """Try rotating the machine's last few operations."""
        cdef Move move
        if not self.rotate(kind, &move, begin(kind, &move, self.net, op), DEEPER, bits):
            return False
        return self.attempt(kind, &move, self.net.nodes[move.movers[move.cut - 1].op].machine_price, bits)

    cdef inline bint try_operator(self, Linked* kind, index_t op, uint64_t bits) noexcept nogil:
        """Try another member of the crew, or rotating the last few operations of any."""
        cdef Staffing* crew = &self.net.staffing[self.net.nodes[op].option]
        cdef uint64_t more = next_bits(&self.rng)
        cdef index_t member = crew.lead + <index_t>(((more & 0xFFFFFFFFULL) * crew.size) >> 32)
        cdef Move move
        begin(kind, &move, self.net, op)
        if member != self.net.contacts[op].person and (more >> 32) & 1:
            move.movers[0].person = member
        elif not self.rotate(kind, &move, row_of(kind, &move, self.net, member), 0.5, bits):
            return False
        return self.attempt(kind, &move, self.net.contacts[op].operator_price, bits)

    cdef inline bint rotate(self, RealKind* kind, Move* move, Row* row, double deeper, uint64_t bits) noexcept nogil:
        """Lift more off a row, and choose a cut: the last goes first, the first last, or a block ahead."""
        cdef double chance = (<int>((bits >> 32) & 0xFFFF) + 0.5) / 65536 * deeper
        cdef int variant = (bits >> 24) & 0xFF, cuts = 0
        while chance < deeper and lift(kind, move, self.net, row):
            chance, cuts = chance / deeper, move.count - 1
        move.cut = 1 if variant < 128 else cuts if variant < 208 else 1 + ((<int>(bits >> 48) * cuts) >> 16)
        return cuts > 0

    cdef inline void visit(self, RealKind* kind, index_t op) noexcept nogil:
        cdef Node* node = &self.net.nodes[op]
        cdef Option* option = &self.net.options[node.option]
        cdef tick_t expected = node.ready
        cdef int _
        settle(kind, self.net, op)
        self.drift += self.drift_rate * (node.ready - expected - self.drift)
        self.pricing.drift = <tick_t>self.drift
        for _ in range(REPAIRS if node.end.worked - node.ready > option.duration else 1):
            if option.others and self.try_option(kind, op, next_bits(&self.rng)):
                return
            if self.try_rotation(kind, op, next_bits(&self.rng)):
                return
            if RealKind is Linked:
                if self.net.contacts[op].person != NONE and self.net.contacts[op].operator_price > HELD_UP * node.price:
                    if self.try_operator(kind, op, next_bits(&self.rng)):
                        return

    # Sweeps

    cdef void build(self, RealKind* kind, const index_t[::1] order, const index_t[::1] option) noexcept nogil:
        cdef index_t i, op
        self.first, self.stop, self.net.log_floor = 0, self.shop.n_operations, 0
        for i in range(self.shop.n_resources):
            self.last_before[i] = self.net.resources + i
        for i in range(self.shop.n_operations):
            self.order[i] = order[i]
        self.rewind()
        for i in range(self.shop.n_operations):
            op = order[i]
            person = self.shop.crews.person[option[op]] if RealKind is Linked else NONE
            assign(kind, self.net, op, self.net.position[option[op]], person)
        for i in range(self.shop.n_resources):
            join(kind, self.net, i, self.net.resources + i)
        self.best_cost.makespan = NONE
        self.conclude(kind)

    cdef void take_prices(self) noexcept nogil:
        cdef index_t i
        cdef Cost cost = self.cost
        cdef int64_t factor = self.pricing.evaluator.ranks[0].makespan
        if self.old is not None and factor:
            cost.makespan += max(self.old.enough - self.value(&self.cost), 0) // factor
        price_jobs(self.pricing, self.net, &cost)
        if self.pricing.weights.max_load:
            price_workloads(self.pricing, self.net, cost.max_load)
        if self.net.linked:
            for i in range(self.stop - 1, self.first - 1, -1):
                price_operation(<Linked*>NULL, self.pricing, self.net, self.order[i])
        else:
            for i in range(self.stop - 1, self.first - 1, -1):
                price_operation(<Constrained*>NULL, self.pricing, self.net, self.order[i])

    cdef void sweep(self, RealKind* kind, long long proposals) noexcept nogil:
        """Pass over the operations, proposing moves at the first so many."""
        cdef index_t size = self.shop.n_operations, i
        self.rewind()
        for i in range(self.first, self.stop):
            if self.net.log_size > 2 * size:
                self.compact_log()
            if i - self.first < proposals:
                self.visit(kind, self.order[i])
            else:
                settle(kind, self.net, self.order[i])
        self.compact_log()
        if self.stop - self.first == size:
            self.conclude(kind)
        else:
            self.sort(kind)

    cdef inline void hold(self, index_t op, index_t next_segment, tick_t give) noexcept nogil:
        """The segment may not delay an operation after it, nor count on time in which the next segment has begun."""
        cdef Node* node = &self.net.nodes[op]
        node.limit = min(node.limit, min(self.start_of(op), self.start_of(next_segment)) + give)

    cdef tick_t start_of(self, index_t op) noexcept nogil:
        """Of an operation that may have paused, no more than when it was ready."""
        cdef Node* node = &self.net.nodes[op]
        if not self.shop.calendar.resumable[self.net.options[node.option].station]:
            return node.end.real - self.net.options[node.option].duration
        cdef tick_t ready = self.net.nodes[node.machine_predecessor].end.real + setup_before(self.net, op)
        if self.net.linked:
            return max(ready, self.net.contacts[op].by_job.real)
        return max(ready, by_job(<Constrained*>NULL, self.net, op, node.option).real)

    cdef inline void leave_out(self, index_t op, index_t slot) noexcept nogil:
        """Put an operation behind the sweep for good, or for a slot of NONE ahead of it."""
        self.net.nodes[op].slot, self.bucket[op] = slot, 0
        if slot != NONE:
            self.last_before[self.net.options[self.net.nodes[op].option].machine] = op
            if self.net.linked and self.net.contacts[op].person != NONE:
                self.last_before[self.net.contacts[op].person] = op

    cdef void rewind(self) noexcept nogil:
        cdef index_t i
        for i in range(self.first, self.stop):
            self.net.nodes[self.order[i]].slot = NONE
        copy(self.net.last, 0, self.last_before, 0, self.shop.n_resources)
        rewind_hours(self.net.hours)
        self.net.log_size, self.drift = self.first, 0

    cdef void compact_log(self) noexcept nogil:
        cdef index_t i, op, kept = self.first
        cdef bint is_last
        for i in range(self.first, self.net.log_size):
            op = self.net.log[kept] = self.net.log[i]
            is_last = self.net.nodes[op].slot == i
            self.net.nodes[op].slot = kept if is_last else self.net.nodes[op].slot
            kept += is_last
        self.net.log_size = kept

    cdef void conclude(self, RealKind* kind) noexcept nogil:
        cdef index_t i
        self.cost = self.pricing.evaluator.fixed
        for i in range(self.shop.n_jobs):
            add_job(self.pricing.evaluator, &self.cost, i, last_of(self.net, i).end.real)
        if self.pricing.evaluator.counts_cost or self.pricing.evaluator.counts_max_load:
            for i in range(self.shop.n_operations):
                self.option[i] = self.net.origin[self.net.nodes[i].option]
            add_options(self.pricing.evaluator, self.shop, &self.cost, &self.option[0], &self.pricing.workload[0])
        if self.pricing.evaluator.has_limits:
            self.restrain()
        self.sort(kind)
        if self.is_best():
            for i in range(self.shop.n_operations):
                self.best_order[i], self.best_option[i] = self.order[i], shop_option(self.net, i)
            self.best_cost = self.cost

    cdef void restrain(self) noexcept nogil:
        self.count_setups()
        review_restraint(self.pricing.evaluator, &self.cost, &self.pricing.restraint, RESTRAINT_STEP)
        self.pricing.weights = weights_plus(self.pricing.usual, self.pricing.restraint, 1)
        self.pricing.minded = weights_plus(self.pricing.evaluator.guide, self.pricing.restraint, 1)

    cdef void count_setups(self) noexcept nogil:
        cdef index_t op
        self.cost.setups = self.pricing.evaluator.fixed.setups
        for op in range(self.shop.n_operations if self.pricing.evaluator.counts_setups else 0):
            self.cost.setups += setup_before(self.net, op)

    cdef inline int64_t value(self, Cost* cost) noexcept nogil:
        """Beyond a limit, no value is enough."""
        if excess_of(self.pricing.evaluator, cost, &self.pricing.restraint):
            return INT64_MAX
        return value_of(self.pricing.evaluator, cost, 0)

    cdef bint is_best(self) noexcept nogil:
        """By the ranks. With an old plan, nearness comes first among values that are enough."""
        cdef bint is_first = self.best_cost.makespan == NONE
        cdef index_t changes
        if not (is_first or self.old is not None or is_cheaper(self.pricing.evaluator, self.cost, self.best_cost)):
            return False  # even with no setups, which then need not be counted
        self.count_setups()
        if self.old is not None and self.value(&self.cost) <= self.old.enough:
            changes = count_changes(self.old, self.net)
            if is_first or self.value(&self.best_cost) > self.old.enough or changes < self.fewest_changes:
                self.fewest_changes = changes
                return True
            if changes > self.fewest_changes:
                return False
        return is_first or is_cheaper(self.pricing.evaluator, self.cost, self.best_cost)

    cdef inline tick_t soon_after_start(self, index_t op) noexcept nogil:
        cdef Node* node = &self.net.nodes[op]
        cdef tick_t lead = <tick_t>(LEAD * self.net.options[node.option].duration)
        return node.end.worked - (lead if op < self.shop.n_operations else 0)

    cdef inline tick_t visiting_time(self, RealKind* kind, index_t op) noexcept nogil:
        """Soon after its resources' last work starts, which is then still movable, but not before its job is there."""
        cdef Node* node = &self.net.nodes[op]
        cdef tick_t time = self.soon_after_start(node.machine_predecessor)
        if RealKind is Linked:
            time = max(time, self.soon_after_start(self.net.contacts[op].operator_predecessor))
            return max(time, self.net.contacts[op].by_job.worked)
        else:
            return max(time, by_job(kind, self.net, op, node.option).worked)

    cdef void sort(self, RealKind* kind) noexcept nogil:
        """Order the next sweep by time. A counting sort is stable, so the order stays topological."""
        cdef index_t size = self.shop.n_operations, count = self.stop - self.first, i, op, bucket
        cdef tick_t earliest = self.visiting_time(kind, self.net.log[self.first]), latest = earliest
        for i in range(self.shop.n_machines):
            latest = max(latest, self.net.nodes[self.net.last[i]].end.worked)
        cdef double scale = (count - 1) / (latest - earliest + 1.0)
        assert self.net.log_size == self.stop
        for i in range(count + 2):
            self.bucket_start[i] = 0
        for i in range(self.first, self.stop):
            op = self.net.log[i]
            bucket = <index_t>min(scale * max(self.visiting_time(kind, op) - earliest, 0), count)
            bucket = max(bucket, self.bucket[min(self.net.nodes[op].machine_predecessor, size)])
            if RealKind is Linked:
                bucket = max(bucket, self.bucket[min(self.net.contacts[op].operator_predecessor, size)])
            self.bucket[op] = bucket
            self.bucket_start[bucket + 1] += 1
        for i in range(count):
            self.bucket_start[i + 1] += self.bucket_start[i]
        for i in range(self.first, self.stop):
            op = self.net.log[i]
            bucket = self.bucket[op]
            self.order[self.first + self.bucket_start[bucket]] = op
            self.bucket_start[bucket] += 1


cdef void _hand_over(index_t[::1] renaming, index_t lead, index_t old, index_t new) noexcept:
    """The old person's work goes to the new one. Whoever's work that one had goes the other way."""
    cdef index_t other = lead
    while renaming[other] != new:
        other += 1
    renaming[other], renaming[old] = renaming[old], new
