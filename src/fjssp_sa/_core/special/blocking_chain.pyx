"""The makespan of a job shop without buffers.

A job is a chain of *events*: it enters a machine, and leaves it. Where it blocks, leaving one machine and entering the
next are one event. The next operation on a machine enters when the last has left, and several jobs may swap at once.

A move lets a critical operation and its neighbor on the machine change places. That alone mostly ends in a deadlock, so
the job's other operations give way too, each as little as it must (Gröflin and Klinkert 2009). The shop looks the same
with time running backward. So everything is written for a job that goes later, and takes a direction.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.cost cimport CostEvaluator, TimedChain
from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t

import numpy as np

cdef enum:
    STEPS = 14  # for each iteration: a look at one event
    MOST_PASSED = 4  # neighbors, by the operation that is drawn


# An event, as it is seen in one direction of time.
cdef struct Event:
    tick_t time, trial_time
    tick_t length  # the least time since the job's event before it, or NONE for its first
    bint is_entry  # the job enters a machine here, and leaves it at the next event
    index_t follows  # the event at which the job before leaves that machine, or NONE
    int64_t timed  # the last trial that has timed it
    int64_t reached  # the last trial in which it leads to the moving job
    index_t reach  # twice the first event of that job that it leads to, and 1 more if that takes no time


cdef _EVENT = np.dtype(
    [
        ("time", "i8"), ("trial_time", "i8"), ("length", "i8"), ("is_entry", "i4"), ("follows", "i4"), ("timed", "i8"),
        ("reached", "i8"), ("reach", "i4"),
    ],
    align=True,
)


@cython.final
cdef class BlockingChain(TimedChain):
    # Event e of one direction is event last - e of the other.
    cdef Event[:, ::1] events
    cdef index_t last
    cdef const index_t[::1] entry, job, first_event  # by operation; by event, forward; by job, with an end marker
    cdef tick_t makespan

    cdef index_t[::1] critical  # the events at which the critical path enters a machine after another job
    cdef index_t n_critical
    cdef index_t[::1] passed  # the moving job's event for each swap of this trial
    cdef index_t n_passed
    cdef tick_t[::1] starts
    cdef int64_t trial
    cdef tick_t settled  # events before this time keep theirs in the trial

    def __init__(self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, entry, job, length):
        """Each operation's event of entry, and by event its job and the least time since the one before."""
        TimedChain.__init__(self, shop, seed, evaluator)
        self.last, self.entry, self.job = len(job) - 1, entry, job
        self.first_event = np.searchsorted(job, np.arange(shop.n_jobs + 1)).astype(np.int32)
        self.events = events = np.zeros((2, len(job)), _EVENT)
        events["length"] = length, np.roll(length, -1)[::-1]
        events["is_entry"][0, entry] = events["is_entry"][1, self.last - entry - 1] = True
        self.critical, self.passed = np.zeros((2, 2 * len(job)), np.int32)
        self.starts = np.zeros(shop.n_operations, np.int64)

    def load(self, before):
        """By operation, the one before it on its machine, or -1."""
        events, entry, linked = np.asarray(self.events), np.asarray(self.entry), before >= 0
        events["follows"] = NONE
        events["follows"][0, entry[linked]] = entry[before[linked]] + 1
        events["follows"][1, self.last - entry[before[linked]] - 1] = self.last - entry[linked]
        self.credit = 0
        self.forget_best()
        self.adopt(self.time_all(0))

    def run(self, long long iterations):
        with nogil:
            self.credit += STEPS * iterations
            while self.credit > 0:
                self.credit -= STEPS
                self.attempt()

    cdef void attempt(self) noexcept nogil:
        cdef tick_t limit = self.makespan + <tick_t>(-self.temperature * log(uniform(&self.rng))), makespan
        cdef int way = below(&self.rng, 2), _
        cdef index_t event = self.entry[below(&self.rng, self.shop.n_operations)], job
        if self.n_critical and below(&self.rng, 4):
            event = self.critical[below(&self.rng, self.n_critical)]
            event = event if way else self.events[0, event].follows - 1
        job, event = self.job[event], self.last - event - 1 if way else event
        cdef index_t first = self.last + 1 - self.first_event[job + 1] if way else self.first_event[job]
        cdef index_t stop = first + self.first_event[job + 1] - self.first_event[job]
        self.trial, self.n_passed, self.settled = self.trial + 1, 0, self.events[way, first].time
        for _ in range(1 if below(&self.rng, 4) else 1 + below(&self.rng, MOST_PASSED)):
            self.let_pass(way, event, first, stop)
        if self.n_passed and self.clear_way(way, first, stop) and self.estimate(way, first, stop) <= limit:
            makespan = self.time_all(0)
            if makespan <= limit:
                self.adopt(makespan)
                return
        while self.n_passed:
            self.n_passed -= 1
            self.swap(1 - way, self.last - self.passed[self.n_passed] - 1)

    # The order on the machines

    cdef inline index_t next_entry(self, int way, index_t event) noexcept nogil:
        """Of the operation after the one that enters here, or NONE."""
        cdef index_t mirrored = self.events[1 - way, self.last - event - 1].follows
        return NONE if mirrored == NONE else self.last - mirrored

    cdef inline void link(self, int way, index_t before, index_t after) noexcept nogil:
        """Two operations, by their entries. Either may be NONE."""
        if after != NONE:
            self.events[way, after].follows = NONE if before == NONE else before + 1
        if before != NONE:
            self.events[1 - way, self.last - before - 1].follows = NONE if after == NONE else self.last - after

    cdef inline void swap(self, int way, index_t event) noexcept nogil:
        """An operation goes behind the next on its machine."""
        cdef index_t before = self.events[way, event].follows, other = self.next_entry(way, event)
        self.link(way, event, self.next_entry(way, other))
        self.link(way, NONE if before == NONE else before - 1, other)
        self.link(way, other, event)

    cdef void let_pass(self, int way, index_t event, index_t first, index_t stop) noexcept nogil:
        """The same for the job that has the events from first to stop. Marks all that it now follows."""
        cdef Event* events = &self.events[way, 0]
        cdef index_t other = self.next_entry(way, event)
        if other == NONE or self.n_passed == self.passed.shape[0]:
            return
        self.swap(way, event)
        self.passed[self.n_passed] = event
        self.n_passed += 1
        if events[other].reached == self.trial:  # it has a new neighbor before it
            self.mark(events, events[other].follows, events[other].reach, first, stop)
        self.mark(events, other + 1, 2 * event + 1, first, stop)

    cdef void mark(self, Event* events, index_t event, index_t reach, index_t first, index_t stop) noexcept nogil:
        """Back along the arcs, as far as the events could come after the moving job."""
        while event != NONE and events[event].time >= self.settled and not first <= event < stop:
            if events[event].reached == self.trial and events[event].reach <= reach:
                return
            events[event].reached, events[event].reach = self.trial, reach
            self.credit -= 1
            if events[event].length != NONE:
                self.mark(events, event - 1, reach & ~1, first, stop)
            event = events[event].follows

    cdef bint clear_way(self, int way, index_t first, index_t stop) noexcept nogil:
        """Until none of the job's operations is ahead of one that it must wait for. False if that takes too long."""
        cdef Event* events = &self.events[way, 0]
        cdef index_t event, other, n_passed = NONE
        while n_passed < self.n_passed:
            n_passed = self.n_passed
            for event in range(first, stop):
                if events[event].follows != NONE:
                    self.mark(events, events[event].follows, 2 * event + 1, first, stop)
                while events[event].is_entry and self.n_passed < self.passed.shape[0]:
                    other = self.next_entry(way, event)
                    if other == NONE or events[other].reached != self.trial or events[other].reach > 2 * (event + 1):
                        break
                    self.let_pass(way, event, first, stop)
        return self.n_passed < self.passed.shape[0]

    # Times

    cdef tick_t time_of(self, Event* events, index_t event) noexcept nogil:
        """In the trial: when its job is ready, and those of all the events that must make room for it, one by one."""
        cdef index_t other = event
        cdef tick_t time = 0
        while True:
            if events[other].timed == self.trial:
                time = max(time, events[other].trial_time)
                break
            if events[other].time < self.settled:
                time = max(time, events[other].time)
                break
            if events[other].length != NONE:
                time = max(time, self.time_of(events, other - 1) + events[other].length)
            other = events[other].follows
            self.credit -= 1
            if other == NONE or other == event:
                break
        events[event].timed, events[event].trial_time = self.trial, time
        return time

    cdef tick_t estimate(self, int way, index_t first, index_t stop) noexcept nogil:
        """The longest path through the moved job, taking all that follows it to need as long as before."""
        cdef tick_t longest = self.time_of(&self.events[way, 0], stop - 1)
        cdef index_t event, other
        for event in range(first, stop):
            other = self.next_entry(way, event) if self.events[way, event].is_entry else NONE
            if other != NONE:
                longest = max(
                    longest,
                    self.time_of(&self.events[way, 0], event + 1) + self.events[1 - way, self.last - other].time,
                )
        return longest

    cdef tick_t time_all(self, int way) noexcept nogil:
        cdef tick_t makespan = 0
        cdef index_t event
        self.trial, self.settled = self.trial + 1, 0
        for event in range(self.last + 1):
            makespan = max(makespan, self.time_of(&self.events[way, 0], event))
        return makespan

    cdef void adopt(self, tick_t makespan) noexcept nogil:
        """The trial, once it has been timed forward."""
        cdef index_t event, op
        self.makespan = makespan
        self.time_all(1)
        for event in range(self.last + 1):
            self.events[0, event].time = self.events[0, event].trial_time
            self.events[1, event].time = self.events[1, event].trial_time
        self.n_critical = 0
        for op in range(self.shop.n_operations):
            event = self.entry[op]
            self.starts[op] = self.events[0, event].time
            if self.is_critical(event):
                self.critical[self.n_critical] = event
                self.n_critical += 1
        if makespan < self.best_cost.makespan:
            self.keep_starts(&self.starts[0], &self.shop.first_option[0])

    cdef inline bint is_critical(self, index_t event) noexcept nogil:
        cdef index_t before = self.events[0, event].follows
        return before != NONE and self.events[0, before].time + self.events[1, self.last - event].time == self.makespan
