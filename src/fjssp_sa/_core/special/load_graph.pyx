"""Changing a plan of loads, timing it again, and undoing that."""

cimport cython
from libc.math cimport INFINITY

from fjssp_sa._core.common.arcs cimport completion_of, job_arrival
from fjssp_sa._core.common.bits cimport lowest_bit
from fjssp_sa._core.common.calendar cimport fit
from fjssp_sa._core.common.cost cimport add_job, count_job, worsening
from fjssp_sa._core.common.setups cimport setup_between, setup_end
from fjssp_sa._core.common.types cimport NONE, Span

import numpy as np

cdef enum:
    SPREAD = 4  # places for each operation

cdef _LOAD = np.dtype("i8, i8, i8, i8, i8, i4, i4, i4, i4, i4, i4", align=True)
cdef _MEMBER = np.dtype("i8, i4, i4, i4", align=True)
cdef _SAVED_LOAD = np.dtype([("load", _LOAD), ("place", "i4")], align=True)
cdef _SAVED_MEMBER = np.dtype([("end", "i8"), ("op", "i8"), ("member", _MEMBER)], align=True)


@cython.final
cdef class LoadGraph:
    def __init__(self, FlatShop shop not None, CostEvaluator evaluator not None, slope):
        size = shop.n_operations
        self.shop, self.evaluator, self.slope, self.n_places = shop, evaluator, slope, SPREAD * (size + 1)
        self.loads, self.members = np.zeros(self.n_places + shop.n_machines, _LOAD), np.zeros(size, _MEMBER)
        self.saved_loads, self.saved_members = np.zeros(self.loads.shape[0], _SAVED_LOAD), np.zeros(size, _SAVED_MEMBER)
        self.end, self.machine = np.zeros(size, np.int64), np.zeros(size, np.int32)
        self.stale = np.zeros(self.n_places // 64 + 1, np.uint64)

    cdef void build(self, const index_t* order, const index_t* option, const tick_t* start) noexcept nogil:
        """From operations in order of time. Those that start together in an oven are a load."""
        cdef index_t place, i, op, machine, terminal
        self.cost = self.evaluator.fixed
        for i in range(self.n_places):
            self.loads[i].first = NONE
        for machine in range(self.shop.n_machines):
            terminal = self.n_places + machine
            self.loads[terminal].end, self.loads[terminal].machine = self.shop.resource_ready[machine], machine
            self.loads[terminal].family = self.shop.family[self.shop.n_operations + machine]
            self.loads[terminal].before = self.loads[terminal].after = terminal
        for i in range(self.shop.n_operations):
            self.members[i].place, self.end[i] = self.n_places, 0
        for i in range(self.shop.n_jobs):
            add_job(self.evaluator, &self.cost, i, 0)
        self.begin_change()
        for i in range(self.shop.n_operations):
            op = order[i]
            place = self.loads[self.n_places + self.shop.machine[option[op]]].before
            if place >= self.n_places or self.loads[place].start != start[op]:
                self.open_load(SPREAD * (i + 1), place, self.shop.family[op])
                place = SPREAD * (i + 1)
                self.loads[place].start = start[op]
            self.put_in(op, option[op], place)
        self.retime(INFINITY)

    cdef void begin_change(self) noexcept nogil:
        self.n_changes += 1
        self.n_saved_loads = self.n_saved_members = self.last_stale = self.last_hope = 0
        self.first_stale, self.old_cost, self.drift = self.n_places, self.cost, 0

    cdef void open_load(self, index_t place, index_t before, index_t family) noexcept nogil:
        """An empty one, after another on its machine."""
        cdef index_t after = self.loads[before].after
        self.save_load(place)
        self.save_load(before)
        self.save_load(after)
        self.loads[place] = Load(
            0, NONE, 0, 0, self.n_changes, self.loads[before].machine, family, NONE, before, after, 0
        )
        self.loads[before].after = self.loads[after].before = place
        self.make_stale(after, False)

    cdef void take_out(self, index_t op) noexcept nogil:
        """A load that this leaves empty is closed when the plan is timed."""
        cdef index_t place = self.members[op].place, other = self.loads[place].first
        self.save_load(place)
        self.make_stale(place, True)
        self.loads[place].size -= self.shop.size[op]
        self.loads[place].count -= 1
        self.cost.cost -= self.shop.cost[self.members[op].option] if self.evaluator.counts_cost else 0
        if other == op:
            self.loads[place].first = self.members[op].following
            return
        while self.members[other].following != op:
            other = self.members[other].following
        self.save_member(other)
        self.members[other].following = self.members[op].following

    cdef void put_in(self, index_t op, index_t option, index_t place) noexcept nogil:
        cdef Load* load = &self.loads[place]
        self.save_load(place)
        self.save_member(op)
        self.members[op] = Member(self.n_changes, place, option, load.first)
        load.first, load.count, load.size = op, load.count + 1, load.size + self.shop.size[op]
        load.family, self.machine[op] = self.shop.family[op], load.machine
        self.cost.cost += self.shop.cost[option] if self.evaluator.counts_cost else 0
        self.make_stale(place, True)
        if self.shop.arcs.has_transport:
            self.make_successors_stale(op, True)
        if self.shop.setup_keys.shape[0]:
            self.make_stale(load.after, True)

    cdef bint retime(self, double allowed) noexcept nogil:
        """Whether the change costs no more than is allowed. Once only delays are left, it may stop half way."""
        cdef index_t word = self.first_stale >> 6, place, machine
        cdef uint64_t bits
        cdef bint has_news = False
        while word <= self.last_stale >> 6:
            bits = self.stale[word]
            if bits == 0:
                word += 1
                continue
            place = (word << 6) + lowest_bit(bits)
            self.stale[word] = bits & (bits - 1)
            has_news |= self.time_load(place)
            if has_news and place >= self.last_hope:
                if worsening(self.evaluator, self.cost, self.old_cost) + self.drift > allowed:
                    return False
                has_news = False
        self.cost.makespan = self.evaluator.fixed.makespan
        for machine in range(self.shop.n_machines):
            place = self.loads[self.n_places + machine].before
            self.cost.makespan = max(self.cost.makespan, self.loads[place].end if place < self.n_places else 0)
        return worsening(self.evaluator, self.cost, self.old_cost) + self.drift <= allowed

    cdef void undo(self) noexcept nogil:
        cdef SavedMember* saved
        cdef index_t i
        for i in range(self.n_saved_loads):
            self.loads[self.saved_loads[i].place] = self.saved_loads[i].load
        for i in range(self.n_saved_members):
            saved = &self.saved_members[i]
            self.members[saved.op], self.end[saved.op] = saved.member, saved.end
            self.machine[saved.op] = self.shop.machine[saved.member.option]
        for i in range(self.first_stale >> 6, (self.last_stale >> 6) + 1):
            self.stale[i] = 0
        self.cost = self.old_cost

    cdef inline void save_load(self, index_t place) noexcept nogil:
        if self.loads[place].saved != self.n_changes:
            self.saved_loads[self.n_saved_loads] = SavedLoad(self.loads[place], place)
            self.n_saved_loads += 1
            self.loads[place].saved = self.n_changes

    cdef inline void save_member(self, index_t op) noexcept nogil:
        if self.members[op].saved != self.n_changes:
            self.saved_members[self.n_saved_members] = SavedMember(self.end[op], op, self.members[op])
            self.n_saved_members += 1
            self.members[op].saved = self.n_changes

    cdef inline void make_stale(self, index_t place, bint has_hope) noexcept nogil:
        if place < self.n_places:
            self.stale[place >> 6] |= <uint64_t>1 << (place & 63)
            self.first_stale, self.last_stale = min(self.first_stale, place), max(self.last_stale, place)
            self.last_hope = max(self.last_hope, place * has_hope)

    cdef inline void make_successors_stale(self, index_t op, bint has_hope) noexcept nogil:
        cdef index_t arc
        for arc in range(self.shop.arcs.first_out[op], self.shop.arcs.first_out[op + 1]):
            if self.shop.arcs.target[arc] < self.shop.n_operations:
                self.make_stale(self.members[self.shop.arcs.target[arc]].place, has_hope)

    cdef inline bint time_load(self, index_t place) noexcept nogil:
        """Whether some job's completion has changed."""
        cdef Load* load = &self.loads[place]
        cdef Load* before = &self.loads[load.before]
        cdef index_t op = load.first
        cdef tick_t setup = 0, work = 0, unused
        cdef bint has_news = False
        self.save_load(place)
        self.cost.setups -= load.setup
        if op == NONE:
            self.save_load(load.before)
            self.save_load(load.after)
            before.after, self.loads[load.after].before = load.after, load.before
            self.make_stale(load.after, True)
            return False
        if self.shop.setup_keys.shape[0]:
            setup = setup_between(self.shop, load.machine, before.family, load.family)
        cdef Span run = Span(setup_end(self.shop, load.machine, before.end, setup, NONE), 0)
        while op != NONE:
            run.start = max(
                run.start, job_arrival(self.shop, op, self.members[op].option, &self.end[0], &self.machine[0])
            )
            work, op = max(work, self.shop.duration[self.members[op].option]), self.members[op].following
        run.end = run.start + work
        if self.shop.calendar.closes:
            run = fit(self.shop.calendar, load.machine, run.start, work, &unused)
        if run.end != load.end:
            self.make_stale(load.after, run.end < load.end)
        load.start, load.end, load.setup, op = run.start, run.end, setup, load.first
        self.cost.setups += setup
        while op != NONE:
            if self.end[op] != run.end:
                has_news |= self.set_end(op, run.end)
            op = self.members[op].following
        return has_news

    cdef inline bint set_end(self, index_t op, tick_t end) noexcept nogil:
        """Whether that changes its job's completion."""
        cdef index_t job = self.shop.job[op]
        cdef tick_t old = completion_of(self.shop, job, &self.end[0]), new
        self.save_member(op)
        self.make_successors_stale(op, end < self.end[op])
        self.end[op] = end
        new = completion_of(self.shop, job, &self.end[0])
        if new != old:
            count_job(self.evaluator, &self.cost, job, old, -1)
            add_job(self.evaluator, &self.cost, job, new)
            self.drift += self.slope[job] * (new - old)
        return new != old
