"""Annealing on the engine, under any rule. A round lifts a job or one operation, and tries some ways to put it back.

Windows may be missed on the way, at a price. Only a plan that keeps them all can be the best.
"""

cimport cython
from libc.math cimport log, pow
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from fjssp_sa._core.common.claims cimport LOADS, count_claims, service_of
from fjssp_sa._core.common.cost cimport CostEvaluator, TimedChain, is_cheaper
from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.editing cimport place_by_time
from fjssp_sa._core.engine.engine cimport SETTLED, Engine, Link, Mark
from fjssp_sa._core.engine.journal cimport forget, mark, undo
from fjssp_sa._core.engine.loads cimport can_join, leader_of
from fjssp_sa._core.engine.reinsertion cimport Ceiling, Layout, Lifted, aim, copy_layout, lift, put_back, reinsert
from fjssp_sa._core.engine.tails cimport find_tails, sort_by_start
from fjssp_sa._core.engine.timing cimport settle
from fjssp_sa._core.engine.totals cimport cost_of

import numpy as np

cdef enum:
    OPTIONS_DRAWN = 3
    TIMINGS_PER_ITERATION = 3  # which take about as long as the filler needs to place one operation


@cython.final
cdef class PushChain(TimedChain):
    cdef readonly Engine engine
    cdef const index_t[::1] job_order  # the operations job by job, each after its predecessors
    cdef index_t tries
    cdef double job_share, shift_share, packed_share, overrun_price, unit

    cdef Lifted lifted
    cdef Layout kept, tried
    cdef index_t[:, ::1] options, places
    cdef char[:, ::1] flags
    cdef tick_t[::1] starts  # by operation that is lifted, in the kept layout
    cdef int64_t[::1] best_turn
    cdef bint minds_makespan  # and nothing else
    cdef index_t[::1] by_start
    cdef tick_t[::1] tails
    cdef readonly bint has_best  # some plan since the last load has kept the windows

    def __init__(
        self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, tick_t latest,
        const index_t[::1] job_order not None, moves, double unit, bint minds_makespan,
    ):
        """`moves` is a `Pushing` of search/parameters/pushing.py, and `unit` a typical duration."""
        TimedChain.__init__(self, shop, seed, evaluator)
        self.engine, self.job_order, self.unit = Engine(shop, evaluator, latest), job_order, unit
        self.tries, self.shift_share, self.overrun_price = moves.tries, moves.shift_share, moves.overrun_price
        self.job_share, self.packed_share = moves.job_share, moves.packed_share
        self.options, self.flags = np.zeros((2, shop.n_operations), np.int32), np.zeros((3, shop.n_operations), np.int8)
        self.places, self.starts = np.zeros((2, self.engine.terminals), np.int32), np.zeros(shop.n_operations, np.int64)
        self.best_turn = np.zeros(shop.n_operations, np.int64)
        self.minds_makespan, self.tails = minds_makespan, np.zeros(shop.n_operations, np.int64)
        self.kept = Layout(&self.options[0, 0], &self.places[0, 0], &self.flags[0, 0])
        self.tried = Layout(&self.options[1, 0], &self.places[1, 0], &self.flags[1, 0])
        self.lifted.is_lifted = &self.flags[2, 0]

    def load(self):
        """Begin with the whole plan that the engine has."""
        self.forget_best()
        self.has_best, self.by_start = False, self.engine.state()[0]
        self.keep_if_best()

    def run(self, long long iterations):
        cdef int64_t effort
        self.credit += iterations * TIMINGS_PER_ITERATION
        with nogil:
            while self.credit > 0:
                effort = self.engine.effort
                self.do_round()
                self.credit -= self.engine.effort - effort + self.tries

    def best(self):
        option, start = np.array(self.best_option), np.asarray(self.best_start)
        keys = -np.asarray(self.shop.duration)[option], np.asarray(self.best_turn), start
        return np.lexsort(keys).astype(np.int32), option

    cdef void do_round(self) noexcept nogil:
        cdef Mark before = forget(self.engine), without
        cdef Ceiling ceiling = Ceiling(cost_of(self.engine), self.engine.totals.overrun, self.overrun_price, 0, NULL)
        cdef bint has_moved = False, later
        cdef index_t i, _
        self.choose()
        lift(self.engine, self.lifted, self.kept)
        if settle(self.engine) == SETTLED:
            without = mark(self.engine)
            if self.minds_makespan and self.lifted.count > 1:
                ceiling.tails = &self.tails[0]
                sort_by_start(self.engine, &self.by_start[0])
                find_tails(self.engine, &self.by_start[0], &self.tails[0])
            for _ in range(min(self.tries, 3 * self.lifted.count)):
                copy_layout(self.engine, self.lifted, self.kept, self.tried)
                later, ceiling.rise = self.propose(), -self.temperature * log(uniform(&self.rng))
                if reinsert(self.engine, self.lifted, self.tried, later, without, &ceiling):
                    ceiling.cost, ceiling.overrun, has_moved = cost_of(self.engine), self.engine.totals.overrun, True
                    self.kept, self.tried = self.tried, self.kept
                    self.note_starts()
                    self.keep_if_best()
                    undo(self.engine, without)
        if not (has_moved and put_back(self.engine, self.lifted, self.kept, NULL) == SETTLED):
            undo(self.engine, before)
        for i in range(self.lifted.count):
            self.lifted.is_lifted[self.lifted.ops[i]] = False

    cdef void choose(self) noexcept nogil:
        """An operation that is tied to others is lifted with all its job."""
        cdef index_t turn = below(&self.rng, self.shop.n_operations), op = self.job_order[turn]
        cdef index_t first = self.shop.first_operation[self.shop.job[op]]
        self.lifted.ops, self.lifted.count = &self.job_order[turn], 1
        if self.shop.extended and self.shop.handover.is_tied[op] or uniform(&self.rng) < self.job_share:
            self.lifted.ops = &self.job_order[first]
            self.lifted.count = self.shop.first_operation[self.shop.job[op] + 1] - first
        self.note_starts()

    cdef void note_starts(self) noexcept nogil:
        cdef index_t i
        for i in range(self.lifted.count):
            self.starts[self.lifted.ops[i]] = self.engine.nodes[self.lifted.ops[i]].start

    cdef bint propose(self) noexcept nogil:
        """Change the layout that is to be tried. Returns whether to give way toward later places."""
        cdef index_t op = self.lifted.ops[below(&self.rng, self.lifted.count)]
        cdef index_t first = self.shop.first_option[op], n_options = self.shop.first_option[op + 1] - first
        cdef bint later = below(&self.rng, 2)
        if uniform(&self.rng) < self.shift_share:
            self.shift(later)
            return below(&self.rng, 2)
        if n_options > 1 and below(&self.rng, 2):
            aim(self.engine, self.tried, op, first + below(&self.rng, n_options), self.starts[op] + later)
            self.draw_load(op)
        else:
            self.pass_neighbor(op, later)
        return later

    cdef void shift(self, bint later) noexcept nogil:
        """All that is lifted, by anything from half a duration to the makespan. It may also lose its idle time."""
        cdef double longest = max(<double>cost_of(self.engine).makespan, self.unit)
        cdef tick_t delay = <tick_t>(self.unit / 2 * pow(2 * longest / self.unit, uniform(&self.rng))) + 1
        cdef bint is_packed = uniform(&self.rng) < self.packed_share
        cdef index_t i, op, option
        cdef tick_t time = self.starts[self.lifted.ops[0]] + (delay if later else -delay)
        for i in range(self.lifted.count):
            op = self.lifted.ops[i]
            option = self.tried.option[op]
            if is_packed:
                option = self.idlest_option(op, time)
            else:
                time = self.starts[op] + (delay if later else -delay)
            aim(self.engine, self.tried, op, option, time)
            self.draw_load(op)
            time = max(time, 0) + self.shop.duration[option] + self.shop.arcs.wait[op]

    cdef index_t idlest_option(self, index_t op, tick_t time) noexcept nogil:
        """Of its own and some others that are drawn, the one that would end first after its machine's work by then."""
        cdef index_t first = self.shop.first_option[op], n_options = self.shop.first_option[op + 1] - first
        cdef index_t option = self.tried.option[op], best = option, before, _
        cdef tick_t end, soonest = INT64_MAX
        for _ in range(min(n_options, OPTIONS_DRAWN) if n_options > 1 else 0):
            before = self.engine.links[place_by_time(self.engine, self.shop.machine[option], time)].op
            end = max(time, 0 if before == NONE else self.engine.nodes[before].end) + self.shop.duration[option]
            if end < soonest:
                best, soonest = option, end
            option = first + below(&self.rng, n_options)
        return best

    cdef void pass_neighbor(self, index_t op, bint later) noexcept nogil:
        """On one of its resources."""
        cdef index_t nth = below(&self.rng, count_claims(self.shop, self.tried.option[op]))
        cdef index_t* place = &self.tried.places[self.engine.first_link[op] + nth]
        cdef Link* link = &self.engine.links[place[0]]
        if later and self.engine.links[link.after].op != NONE:
            place[0] = link.after
        elif not later and link.op != NONE:
            place[0] = link.before if nth else self.engine.links[self.leading_link(link.op)].before
        if nth == 0:
            self.draw_load(op)

    cdef index_t leading_link(self, index_t op) noexcept nogil:
        return self.engine.first_link[leader_of(self.engine, op)]

    cdef void draw_load(self, index_t op) noexcept nogil:
        """In an oven, it mostly joins the load before its place if it can."""
        cdef index_t neighbor = self.engine.links[self.tried.places[self.engine.first_link[op]]].op
        self.tried.joins[op] = (
            service_of(self.shop, self.shop.machine[self.tried.option[op]]) == LOADS
            and can_join(self.engine, op, neighbor) and below(&self.rng, 4) > 0
        )

    cdef void keep_if_best(self) noexcept nogil:
        cdef index_t op
        if self.engine.totals.overrun:
            return
        if self.has_best and not is_cheaper(self.evaluator, cost_of(self.engine), self.best_cost):
            return
        self.best_cost, self.has_best = cost_of(self.engine), True
        for op in range(self.shop.n_operations):
            self.best_option[op], self.best_turn[op] = self.engine.nodes[op].option, self.engine.nodes[op].bound.turn
            self.best_start[op], self.best_end[op] = self.engine.nodes[op].start, self.engine.nodes[op].end
