"""Annealing the sequence of one machine, on which each job has one operation.

A move exchanges two blocks of the sequence. Mostly they are adjacent, and cut where two of the three new setups are
short. Running sums give an estimate in constant time, which errs low and rejects nearly all moves. The rest are walked.
"""

cimport cython
from libc.math cimport fabs, log
from libc.stdint cimport uint64_t

from fjssp_sa._core.common.cost cimport Chain, Cost, CostEvaluator, Weights, add_job, in_energy, is_cheaper
from fjssp_sa._core.common.rng cimport next_bits
from fjssp_sa._core.common.setups cimport setup_time
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t

import numpy as np

cdef enum:
    THRESHOLDS = 256
    # Out of 256:
    APART = 40  # the moves whose blocks have others between them
    NEAR = 150  # the cuts that are chosen for a short setup. The others make a short block
    BY_STREAK = 110  # the moves of whole streaks, which are runs of one family, in a shop that has any


# Ending at time t costs rate × t, and after the due date late_rate × (t - due) + penalty more.
cdef struct Job:
    tick_t duration, release, due
    double rate, late_rate, penalty


# A place in the sequence. Place 0 stands for the machine as it is at first.
cdef struct Place:
    tick_t end
    tick_t idle  # summed up to here, as are the next two
    double cost, slope  # the slope is the cost's derivative by a delay
    index_t job, streak_first


# A sequence that is being put together from blocks of the present one.
cdef struct Trial:
    tick_t end
    double cost
    index_t job  # its last


cdef _JOB = np.dtype(
    [(name, "i8") for name in ("duration", "release", "due")]
    + [(name, "f8") for name in ("rate", "late_rate", "penalty")]
)
cdef _PLACE = np.dtype(
    [("end", "i8"), ("idle", "i8"), ("cost", "f8"), ("slope", "f8"), ("job", "i4"), ("streak_first", "i4")]
)


cdef inline tick_t above_zero(tick_t number) noexcept nogil:
    """max(number, 0), in a form that compilers do not turn into a branch, which would often be mispredicted."""
    return number & ~(number >> 63)


cdef inline double cost_at(const Job* job, tick_t end) noexcept nogil:
    cdef tick_t tardiness = above_zero(end - job.due)
    return job.rate * end + job.late_rate * tardiness + job.penalty * <tick_t>(<uint64_t>-tardiness >> 63)


cdef inline index_t skewed(uint64_t bits, index_t count) noexcept nogil:
    """From the low 12 bits, a number below the count that is more often small."""
    return <index_t>(((bits & 0xFFF) * (bits & 0xFFF) * <uint64_t>count) >> 24)


@cython.final
cdef class OneMachineChain(Chain):
    cdef CostEvaluator evaluator
    cdef index_t size, machine
    cdef Job[::1] jobs
    cdef const index_t[::1] family
    cdef uint64_t by_streak
    cdef tick_t[:, ::1] setup  # by the job before and the job after. The last row is for the machine as it is at first
    cdef index_t[:, ::1] near  # by the job before, those with the shortest setups

    cdef Place[::1] places
    cdef index_t[::1] place_of, scratch
    cdef double setup_rate, makespan_rate
    cdef double end_weight  # of the last end, beyond what the objective gives it. It keeps needless setups away
    cdef double thresholds[THRESHOLDS]  # temperature × -ln u, for evenly spaced u
    cdef double best_energy

    def __init__(self, FlatShop shop not None, uint64_t seed, CostEvaluator evaluator not None, index_t n_near):
        Chain.__init__(self, shop, seed)
        cdef index_t size = shop.n_operations, job, other
        cdef Weights rate = in_energy(evaluator)
        cdef double weight
        self.evaluator, self.size, self.machine = evaluator, size, shop.machine[0]
        self.setup_rate, self.makespan_rate = rate.setups, rate.makespan
        self.jobs, self.places = np.zeros(size, _JOB), np.zeros(size + 2, _PLACE)
        families = np.array(shop.family[:size]) if shop.setup_keys.shape[0] else np.arange(size)
        self.family = np.append(families, -2).astype(np.int32)
        self.by_streak = BY_STREAK * (len(set(families)) < size)
        self.places[size + 1].streak_first = size + 1
        self.setup = np.zeros((size + 1, size), np.int64)
        for job in range(size):
            weight = evaluator.jobs[job].weight / evaluator.typical_weight
            self.jobs[job] = Job(
                shop.duration[job], shop.release[job], evaluator.jobs[job].due, weight * rate.flowtime,
                weight * rate.tardiness, evaluator.jobs[job].late_weight / evaluator.typical_weight * rate.late,
            )
            for other in range(size + 1):
                self.setup[other, job] = setup_time(shop, self.machine, self.node_of(other), job)
            self.best_option[job] = job
        # Chance breaks the ties, or all jobs of a family would have the same few neighbors.
        distance = np.asarray(self.setup) + np.random.default_rng(seed).uniform(0, 0.5, (size + 1, size))
        np.fill_diagonal(distance, np.inf)
        self.near = np.argsort(distance, axis=1)[:, :min(n_near, size)].astype(np.int32, order="C")
        self.place_of, self.scratch = np.zeros((2, size), np.int32)
        self.places[0].job, self.places[0].end = size, shop.resource_ready[self.machine]

    def load(self, const index_t[::1] order not None, option):
        self.write(1, &order[0], self.size)
        self.best_cost = self.exact_cost()
        self.keep_best()

    def heat(self, double temperature, double end_weight):
        cdef int i
        for i in range(THRESHOLDS):
            self.thresholds[i] = -temperature * log((i + 0.5) / <double>THRESHOLDS)
        self.end_weight = end_weight

    def run(self, long long proposals):
        with nogil:
            while proposals > 0:
                proposals -= 1
                self.propose()

    def mean_slope(self):
        """What it costs to delay one job, on average over the jobs as they are now."""
        return self.places[self.size].slope / self.size

    # Moves

    cdef inline void propose(self) noexcept nogil:
        cdef uint64_t bits = next_bits(&self.rng), more = next_bits(&self.rng)
        cdef index_t one = 1 + <index_t>(((bits & 0xFFFF) * <uint64_t>self.size) >> 16), two, three
        cdef double allowed = self.thresholds[(bits >> 16) % THRESHOLDS]
        if (bits >> 24) & 0xFF < APART:
            two = 1 + <index_t>((((bits >> 32) & 0xFFFF) * <uint64_t>self.size) >> 16)
            one, two = min(one, two), max(one, two)
            three = min(two + 1 + skewed(more, 3), self.size + 1)
            if one + 1 + skewed(more >> 12, 3) < two:
                self.attempt(one, one + 1 + skewed(more >> 12, 3), two, three, allowed)
            return
        if (bits >> 48) & 0xFF < self.by_streak:
            one = self.places[one].streak_first if bits >> 63 else one
            two = self.next_streak(one, more)
            three = self.next_streak(two, more >> 32)
        else:
            two = self.next_cut(one, more)
            three = self.next_cut(two, more >> 32)
        one, two, three = min(one, two, three), max(min(one, two), min(max(one, two), three)), max(one, two, three)
        if one < two < three:
            self.attempt(one, two, two, three, allowed)

    cdef inline index_t next_cut(self, index_t cut, uint64_t bits) noexcept nogil:
        """The place of the job that is to follow the one before a cut. It is chosen without a branch."""
        cdef index_t n_near = <index_t>self.near.shape[1]
        cdef index_t by_setup = self.place_of[self.near[self.places[cut - 1].job, skewed(bits, n_near)]]
        cdef index_t step = (1 + skewed(bits, 2 << ((bits >> 12) & 3))) * (<index_t>((bits >> 14) & 2) - 1)
        cdef index_t nearby = min(max(cut + step, 1), self.size + 1)
        return nearby + ((by_setup - nearby) & -<index_t>((bits >> 16) & 0xFF < NEAR))

    cdef inline index_t next_streak(self, index_t cut, uint64_t bits) noexcept nogil:
        """The same at the beginning of a streak: one that suits the job before the cut, or any."""
        cdef index_t place = self.next_cut(cut, bits)
        if (bits >> 24) & 1:
            place = 1 + <index_t>(((bits & 0xFFFF) * <uint64_t>(self.size + 1)) >> 16)
        return self.places[place].streak_first

    cdef inline void attempt(
        self, index_t first, index_t stop, index_t later, index_t later_stop, double allowed
    ) noexcept nogil:
        """To exchange the places from `first` to `stop` with those from `later` to `later_stop`."""
        cdef Place* last = &self.places[self.size]
        cdef Place* kept = &self.places[first - 1]
        cdef double end_rate = self.makespan_rate + self.end_weight
        cdef double limit = last.cost + end_rate * last.end + allowed
        cdef Trial trial = Trial(kept.end, kept.cost, kept.job)
        self.shift(&trial, later, later_stop)
        self.shift(&trial, stop, later)
        self.shift(&trial, first, stop)
        self.shift(&trial, later_stop, self.size + 1)
        if not trial.cost + end_rate * trial.end <= limit:
            return
        trial = Trial(kept.end, kept.cost, kept.job)
        self.walk(&trial, later, later_stop)
        self.walk(&trial, stop, later)
        self.walk(&trial, first, stop)
        self.walk(&trial, later_stop, self.size + 1)
        if trial.cost + end_rate * trial.end <= limit:
            self.exchange(first, stop, later, later_stop)

    cdef inline void append(self, Trial* trial, index_t job) noexcept nogil:
        cdef tick_t setup = self.setup[trial.job, job]
        trial.end, trial.job = max(trial.end + setup, self.jobs[job].release) + self.jobs[job].duration, job
        trial.cost += cost_at(&self.jobs[job], trial.end) + self.setup_rate * setup

    cdef inline void shift(self, Trial* trial, index_t first, index_t stop) noexcept nogil:
        """Append a block by its sums. Cost is convex in a shift, but for penalties, so that errs low."""
        if first == stop:
            return
        cdef Place* head = &self.places[first]
        cdef Place* tail = &self.places[stop - 1]
        self.append(trial, head.job)
        cdef tick_t delay = trial.end - head.end
        delay -= min(above_zero(delay), tail.idle - head.idle)
        cdef double cost = tail.cost - head.cost + delay * (tail.slope - head.slope)
        trial.cost += (cost + fabs(cost)) / 2  # not below zero
        trial.end, trial.job = tail.end + delay, tail.job

    cdef inline void walk(self, Trial* trial, index_t first, index_t stop) noexcept nogil:
        cdef index_t place
        for place in range(first, stop):
            self.append(trial, self.places[place].job)

    # The sequence

    cdef void exchange(self, index_t first, index_t stop, index_t later, index_t later_stop) noexcept nogil:
        cdef index_t count = self.list_jobs(0, later, later_stop)
        count = self.list_jobs(count, stop, later)
        count = self.list_jobs(count, first, stop)
        self.write(first, &self.scratch[0], self.list_jobs(count, later_stop, self.size + 1))
        if self.energy() > self.best_energy:
            return
        cdef Cost cost = self.exact_cost()
        if is_cheaper(self.evaluator, cost, self.best_cost):
            self.best_cost = cost
            self.keep_best()

    cdef inline index_t list_jobs(self, index_t count, index_t first, index_t stop) noexcept nogil:
        cdef index_t place
        for place in range(first, stop):
            self.scratch[count + place - first] = self.places[place].job
        return count + stop - first

    cdef void write(self, index_t first, const index_t* jobs, index_t count) noexcept nogil:
        """The sequence from this place on."""
        cdef Place* before = &self.places[first - 1]
        cdef Trial trial = Trial(before.end, before.cost, before.job)
        cdef double slope = before.slope
        cdef tick_t idle = before.idle
        cdef const Job* job
        cdef index_t streak_first = before.streak_first, i
        for i in range(count):
            job = &self.jobs[jobs[i]]
            streak_first = streak_first if self.family[jobs[i]] == self.family[trial.job] else first + i
            idle += above_zero(job.release - trial.end - self.setup[trial.job, jobs[i]])
            self.append(&trial, jobs[i])
            slope += job.rate + job.late_rate * (trial.end > job.due)
            self.places[first + i] = Place(trial.end, idle, trial.cost, slope, jobs[i], streak_first)
            self.place_of[jobs[i]] = first + i

    cdef inline double energy(self) noexcept nogil:
        return self.places[self.size].cost + self.makespan_rate * self.places[self.size].end

    cdef inline index_t node_of(self, index_t job) noexcept nogil:
        """As the shop numbers it, where each machine has a beginning of its own."""
        return job + self.machine * (job == self.size)

    cdef Cost exact_cost(self) noexcept nogil:
        """In integers, and with the terms that the energy leaves out."""
        cdef Cost cost = self.evaluator.fixed
        cdef tick_t end = self.shop.resource_ready[self.machine], setup
        cdef index_t place, job
        for place in range(1, self.size + 1):
            job = self.places[place].job
            setup = setup_time(self.shop, self.machine, self.node_of(self.places[place - 1].job), job)
            end = max(end + setup, self.shop.release[job]) + self.shop.duration[job]
            cost.setups += setup * self.evaluator.counts_setups
            add_job(self.evaluator, &cost, job, end)
        return cost

    cdef void keep_best(self) noexcept nogil:
        cdef index_t place
        for place in range(self.size):
            self.best_order[place] = self.places[place + 1].job
        self.best_energy = self.energy()
