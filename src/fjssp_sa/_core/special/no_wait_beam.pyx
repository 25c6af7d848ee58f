"""The makespan of a job shop in which no job may wait, by beam search.

A job then has fixed distances between its steps, and only its start is free. Plans grow by a job at a time, and only
the most promising of each size are kept. That is far ahead of the no-wait chain where the jobs are about equally long,
and behind it where not.

For each pair of jobs, a row of bits marks the differences between their starts that are forbidden. So the rows of the
placed jobs, laid over each other, leave clear the openings in which another job can start.

One beam follows another, each wider than the last and built from the other end of time. A bit stands for a *beat* of
one or more ticks, which keeps the rows short, and jobs start only on beats.
"""

cimport cython
from libc.stdint cimport UINT64_MAX, int64_t, uint64_t
from libc.string cimport memcpy, memset

from fjssp_sa._core.common.bits cimport lowest_bit
from fjssp_sa._core.common.cost cimport CostEvaluator, TimedChain
from fjssp_sa._core.common.heap cimport Entry, Heap, pop, push
from fjssp_sa._core.common.rng cimport uniform
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t

import numpy as np

cdef enum:
    STEPS = 5  # for each iteration: a look at one pair of jobs
    WORD = 64  # bits
    OPENINGS = 3  # the earliest so many are tried for a job
    UNPLACED = -1
    RESOLUTION = 16  # steps of a score in the heap, for each beat
    STARTS = 1 << 24  # no job starts on so late a beat
    SLOTS = 8  # in the table of plans that were seen, for each in the beam


# A placed job that is still in the way, in beats.
cdef struct Running:
    index_t job, start, end


# The plan that is being extended. Its *front* is the latest start.
cdef struct Parent:
    index_t number, front, n_running
    int64_t work  # the sum of its jobs' lengths
    uint64_t name  # a hash of the set of its jobs


@cython.final
cdef class NoWaitBeam(TimedChain):
    cdef index_t n_jobs
    cdef const tick_t[::1] offset, length  # by operation, from its job's start to its own; by job
    cdef tick_t beat
    cdef const index_t[::1] beats  # by job, its length rounded up
    cdef index_t reach  # a job may start so many beats before the front

    # By direction of time, by the job that comes and by the one that is placed. Bit `reach` + d is set if the first
    # must not start d beats after the second.
    cdef uint64_t[:, :, :, ::1] forbidden
    cdef uint64_t[::1] taken  # the beats on which the job that comes cannot start

    cdef index_t[:, :, ::1] starts  # by generation, of which there are two that take turns, by plan and by job
    cdef index_t n_placed, n_plans, n_extended
    cdef bint is_mirrored
    cdef Heap kept  # of the children, with the worst on top
    cdef Entry[::1] entries, seen
    cdef Running[::1] running
    cdef tick_t[::1] operation_start

    cdef double growth, credit_for_work, overhang_share
    cdef (double, double) work_range, overhang_range

    def __init__(
        self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, offset, length, beat, parameters
    ):
        TimedChain.__init__(self, shop, seed, evaluator)
        self.n_jobs, self.offset, self.length, self.beat = shop.n_jobs, offset, length, beat
        self.growth, self.work_range, self.overhang_range = parameters.growth, parameters.work, parameters.overhang
        self.beats, self.reach = (-(-length // beat)).astype(np.int32), round(parameters.reach * length.mean() / beat)
        words, widest = (self.reach + np.max(self.beats)) // WORD + 3, max(parameters.cells // shop.n_jobs, 1)
        self.forbidden, self.taken = np.zeros((2, shop.n_jobs, shop.n_jobs, words), np.uint64), np.zeros(words, "u8")
        self.starts = np.zeros((2, widest, shop.n_jobs), np.int32)
        self.entries, self.seen = np.zeros(widest, "i8, i8"), np.zeros(SLOTS * widest, "i8, i8")
        self.running = np.zeros(shop.n_jobs, "i4, i4, i4")
        self.operation_start = np.zeros(shop.n_operations, np.int64)

    def forbid(self, const index_t[::1] placed not None, const index_t[::1] coming not None):
        """Keep apart these pairs of operations, which share a machine."""
        cdef index_t i, one, other, one_job, other_job
        cdef tick_t lead, one_time, other_time
        with nogil:
            for i in range(placed.shape[0]):
                one, other = placed[i], coming[i]
                one_job, other_job = self.shop.job[one], self.shop.job[other]
                one_time, other_time = self.shop.duration[one], self.shop.duration[other]
                lead = self.offset[one] - self.offset[other]
                self.mark(&self.forbidden[0, other_job, one_job, 0], lead - other_time, lead + one_time)
                lead = self.length[one_job] - self.length[other_job] - lead
                self.mark(&self.forbidden[1, other_job, one_job, 0], lead - one_time, lead + other_time)

    def load(self, const tick_t[::1] start not None):
        """The plan to beat, by each operation's start."""
        self.keep_starts(&start[0], &self.shop.first_option[0])
        self.credit, self.is_mirrored = 0, uniform(&self.rng) < 0.5
        self.begin(1)

    def run(self, long long iterations):
        with nogil:
            self.credit += STEPS * iterations
            while self.credit > 0:
                self.credit -= STEPS
                if self.n_extended < self.n_plans:
                    self.extend(self.n_extended)
                    self.n_extended += 1
                else:
                    self.make_children()

    cdef void mark(self, uint64_t* row, tick_t after, tick_t before) noexcept nogil:
        """Set the bits of the differences in ticks that are strictly between two."""
        cdef tick_t zero = (self.reach + 1) * self.beat, word
        cdef tick_t first = max(zero + after, 0) // self.beat, stop = max(zero + before - 1, 0) // self.beat
        for word in range(first // WORD, stop // WORD + 1):
            row[word] |= _bits_below(stop - word * WORD) & ~_bits_below(first - word * WORD)

    cdef void begin(self, double width) noexcept nogil:
        """A new beam. The weights of its score are drawn anew, since none suit all shops."""
        cdef index_t job
        cdef double work = 1
        for job in range(self.n_jobs):
            self.starts[0, 0, job] = UNPLACED
            work += self.beats[job] * <double>self.beat
        self.credit_for_work = self.drawn(self.work_range) * self.best_cost.makespan / work
        self.overhang_share = self.drawn(self.overhang_range)
        self.n_placed, self.n_plans, self.n_extended, self.is_mirrored = 0, 1, 0, not self.is_mirrored
        self.kept = Heap(0, 0, <index_t>min(width, <double>self.entries.shape[0]))
        self.forget_seen()

    cdef inline double drawn(self, (double, double) between) noexcept nogil:
        return between[0] + uniform(&self.rng) * (between[1] - between[0])

    cdef inline void forget_seen(self) noexcept nogil:
        memset(&self.seen[0], 0, SLOTS * self.kept.room * sizeof(Entry))

    cdef void extend(self, index_t number) noexcept nogil:
        """Offer each job that the plan lacks, at the beginning of each of its first openings."""
        cdef const index_t* start = &self.starts[self.n_placed & 1, number, 0]
        cdef Parent parent = Parent(number, 0, 0, 0, 0)
        cdef index_t job
        for job in range(self.n_jobs):
            if start[job] != UNPLACED:
                parent.front, parent.work = max(parent.front, start[job]), parent.work + self.beats[job]
                parent.name += _scrambled(job, -1)
        for job in range(self.n_jobs):
            if start[job] != UNPLACED and start[job] + self.beats[job] > parent.front - self.reach:
                self.running[parent.n_running] = Running(job, start[job], start[job] + self.beats[job])
                parent.n_running += 1
        for job in range(self.n_jobs):
            if start[job] == UNPLACED:
                self.offer_openings(&parent, job)
                self.credit -= parent.n_running

    cdef inline void offer_openings(self, const Parent* parent, index_t job) noexcept nogil:
        cdef uint64_t* taken = &self.taken[0]
        cdef index_t first = max(parent.front - self.reach, 0), n_offered = 0, i
        cdef uint64_t openings, was_taken = first == 0
        cdef Running* other
        memset(taken, 0, self.taken.shape[0] * sizeof(uint64_t))
        for i in range(parent.n_running):
            other = &self.running[i]
            _overlay(
                taken, &self.forbidden[<int>self.is_mirrored, job, other.job, 0], self.reach + first - other.start,
                other.end - first,
            )
        for i in range(<index_t>self.taken.shape[0]):
            openings, was_taken = ~taken[i] & (taken[i] << 1 | was_taken), taken[i] >> (WORD - 1)
            while openings and n_offered < OPENINGS:
                self.offer(parent, job, first + i * WORD + lowest_bit(openings))
                openings, n_offered = openings & (openings - 1), n_offered + 1
        if not n_offered:
            self.offer(parent, job, first)

    cdef void offer(self, const Parent* parent, index_t job, index_t start) noexcept nogil:
        """A plan is judged by its front, less a credit for its work. What hangs over the front earns less of it."""
        cdef index_t front = max(parent.front, start), end = start + self.beats[job], i
        cdef int64_t work = parent.work + self.beats[job], overhang = max(end - front, 0), key
        cdef uint64_t name = parent.name + _scrambled(job, -1) + _scrambled(job, front - start)
        cdef Entry* seen
        if start * self.beat + self.length[job] >= self.best_cost.makespan:
            return
        for i in range(parent.n_running):
            overhang += max(self.running[i].end - front, 0)
        key = <int64_t>(RESOLUTION * (self.credit_for_work * (work - self.overhang_share * overhang) - front))
        if self.kept.size == self.kept.room and key <= self.entries[0].key:
            return

        # Two plans have the same future if they have the same jobs, and those in the way lie alike.
        for i in range(parent.n_running):
            if self.running[i].end > front - self.reach:
                name += _scrambled(self.running[i].job, front - self.running[i].start)
        seen = &self.seen[(name >> 32) * (SLOTS * self.kept.room) >> 32]
        if seen.item == <int64_t>name and seen.key >= key:
            return
        seen[0] = Entry(key, <int64_t>name)
        if self.kept.size == self.kept.room:
            pop(self.entries, &self.kept)
        push(self.entries, &self.kept, Entry(key, (<int64_t>parent.number * self.n_jobs + job) * STARTS + start))

    cdef void make_children(self) noexcept nogil:
        """The kept children become the beam, with the best first. If they are whole, or none is left, begin anew."""
        cdef int now = self.n_placed & 1
        cdef index_t number
        cdef index_t* child
        cdef int64_t item
        self.n_placed, self.n_plans, self.n_extended = self.n_placed + 1, self.kept.size, 0
        for number in range(self.n_plans - 1, -1, -1):
            item, child = pop(self.entries, &self.kept).item, &self.starts[1 - now, number, 0]
            memcpy(child, &self.starts[now, item // STARTS // self.n_jobs, 0], self.n_jobs * sizeof(index_t))
            child[item // STARTS % self.n_jobs] = item % STARTS
            if self.n_placed == self.n_jobs:
                self.keep_if_best(child)
        self.credit -= STEPS * self.n_plans
        if self.n_placed == self.n_jobs or not self.n_plans:
            self.begin(self.kept.room * self.growth + 1)
        else:
            self.forget_seen()

    cdef void keep_if_best(self, const index_t* starts) noexcept nogil:
        cdef index_t job, op
        cdef tick_t makespan = 0, start
        for job in range(self.n_jobs):
            makespan = max(makespan, starts[job] * self.beat + self.length[job])
        if makespan >= self.best_cost.makespan:
            return
        for job in range(self.n_jobs):
            start = starts[job] * self.beat
            start = makespan - start - self.length[job] if self.is_mirrored else start
            for op in range(self.shop.first_operation[job], self.shop.first_operation[job + 1]):
                self.operation_start[op] = start + self.offset[op]
        self.keep_starts(&self.operation_start[0], &self.shop.first_option[0])


cdef inline void _overlay(uint64_t* bits, const uint64_t* row, size_t first, size_t count) noexcept nogil:
    """Set the bits that the row sets from its `first` on, for at least so many."""
    cdef size_t i, shift = first % WORD
    row += first // WORD
    for i in range(count // WORD + 1):
        bits[i] |= row[i] >> shift | row[i + 1] << 1 << (WORD - 1 - shift)


cdef inline uint64_t _bits_below(tick_t place) noexcept nogil:
    return UINT64_MAX if place >= WORD else (<uint64_t>1 << max(place, 0)) - 1


cdef inline uint64_t _scrambled(index_t job, index_t lead) noexcept nogil:
    cdef uint64_t bits = ((<uint64_t>job + 1 << 32) + <uint64_t>lead) * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ bits >> 31) * 0xBF58476D1CE4E5B9ULL
    return bits ^ bits >> 29
