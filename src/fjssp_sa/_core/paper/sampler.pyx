"""Independent random schedules, from which σ is estimated."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from fjssp_sa._core.common.appending cimport Front, JobFront, append, unstarted_job
from fjssp_sa._core.common.kinds cimport Plain
from fjssp_sa._core.common.rng cimport next_bits, scale_bits
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t

import numpy as np

from fjssp_sa._core.common.shop import FRONT, JOB_FRONT

# Each turn of a schedule waits for the turn before. Drawing several schedules side by side fills that wait.
cdef enum:
    LANES = 4


@cython.final
cdef class Sampler:
    """Draws a uniform machine for each operation, and schedules next that of a uniform unfinished job."""

    cdef FlatShop shop
    cdef uint64_t rng
    # Flat, since the stride of a second axis would not be a constant.
    cdef JobFront[::1] jobs  # by place among the unfinished jobs, and lane
    cdef Front[::1] fronts  # by machine and lane
    cdef index_t[::1] order, option  # of the last schedule kept

    def __init__(self, FlatShop shop not None, uint64_t seed):
        self.shop, self.rng = shop, seed
        self.jobs, self.fronts = np.zeros(shop.n_jobs * LANES, JOB_FRONT), np.zeros(shop.n_machines * LANES, FRONT)
        self.order, self.option = np.zeros((2, shop.n_operations), np.int32)

    def makespans(self, Py_ssize_t count):
        cdef tick_t[::1] result = np.zeros(count, np.int64)
        cdef Py_ssize_t first = 0
        with nogil:
            while first < count:
                self.draw(self.shop, self.jobs, self.fronts, False, result[first:first + LANES])
                first += LANES
        return np.asarray(result)

    def schedule(self):
        """The order and the options of one schedule."""
        self.draw(self.shop, self.jobs, self.fronts, True, np.zeros(1, np.int64))
        return np.array(self.order), np.array(self.option)

    cdef inline void draw(
        self, FlatShop shop, JobFront[::1] jobs, Front[::1] fronts, bint keep, tick_t[::1] makespans
    ) noexcept nogil:
        """A schedule for each of the makespans. The arrays are arguments so that their addresses stay in registers."""
        cdef Py_ssize_t lanes = makespans.shape[0]
        assert lanes <= LANES
        cdef uint64_t n_open[LANES]
        cdef uint64_t bits = next_bits(&self.rng), draw
        cdef Py_ssize_t lane, i
        cdef index_t turn, op, option, machine
        cdef JobFront* job
        for lane in range(lanes):
            n_open[lane] = shop.n_jobs
            for i in range(shop.n_jobs):
                jobs[i * LANES + lane] = unstarted_job(shop, <index_t>i)
            for i in range(shop.n_machines):
                fronts[i * LANES + lane].free = 0
        for turn in range(shop.n_operations):
            for lane in range(lanes):
                # A congruential step, reseeded for each draw: SplitMix would be a third of this loop's work.
                bits = bits * 6364136223846793005ULL + 1442695040888963407ULL
                draw = (bits >> 32) * n_open[lane]
                job = &jobs[(draw >> 32) * LANES + lane]
                op = job.op
                option = shop.first_option[op]
                option += scale_bits(<uint32_t>draw, shop.first_option[op + 1] - option)
                machine = shop.machine[option]
                job.ready = append(
                    <Plain*>NULL, shop, &fronts[machine * LANES + lane], op, machine, shop.duration[option], job.ready
                ).end
                if keep:
                    self.order[turn], self.option[op] = op, option
                job.op += 1
                if job.op == job.stop:
                    makespans[lane] = max(makespans[lane], job.ready)
                    n_open[lane] -= 1
                    job[0] = jobs[n_open[lane] * LANES + lane]
