"""Independent random schedules, from which σ is estimated."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from fjssp_sa._core.rng cimport next_bits, scale_bits
from fjssp_sa._core.shop cimport Front, JobFront, Plain, Shop, append, unstarted_job
from fjssp_sa._core.types cimport index_t, tick_t

import numpy as np

from fjssp_sa._core.shop import FRONT, JOB_FRONT


@cython.final
cdef class Sampler:
    """Draws a uniform machine for each operation, and schedules next that of a uniform unfinished job."""

    cdef Shop shop
    cdef uint64_t rng
    cdef JobFront[::1] jobs
    cdef Front[::1] fronts
    cdef index_t[::1] order, option  # of the last schedule kept

    def __init__(self, Shop shop not None, uint64_t seed):
        self.shop, self.rng = shop, seed
        self.jobs, self.fronts = np.zeros(shop.n_jobs, JOB_FRONT), np.zeros(shop.n_machines, FRONT)
        self.order, self.option = np.zeros((2, shop.n_operations), np.int32)

    def makespans(self, Py_ssize_t count):
        cdef tick_t[::1] result = np.empty(count, np.int64)
        cdef Py_ssize_t i
        with nogil:
            for i in range(count):
                result[i] = self.draw(self.shop, False)
        return np.asarray(result)

    def schedule(self):
        """The order and the options of one schedule."""
        self.draw(self.shop, True)
        return np.array(self.order), np.array(self.option)

    cdef inline tick_t draw(self, Shop shop, bint keep) noexcept nogil:
        cdef index_t n_open = shop.n_jobs, i, turn, op, option, machine
        cdef uint64_t bits = next_bits(&self.rng), draw
        cdef tick_t makespan = 0
        cdef JobFront* job
        for i in range(shop.n_jobs):
            self.jobs[i] = unstarted_job(shop, i)
        for i in range(shop.n_machines):
            self.fronts[i].free = 0
        for turn in range(shop.n_operations):
            # A congruential step, reseeded for each schedule: SplitMix would be a third of this loop's work.
            bits = bits * 6364136223846793005ULL + 1442695040888963407ULL
            draw = (bits >> 32) * <uint64_t>n_open
            job = &self.jobs[draw >> 32]
            op = job.op
            option = shop.first_option[op]
            option += scale_bits(<uint32_t>draw, shop.first_option[op + 1] - option)
            machine = shop.machine[option]
            job.ready = append(
                <Plain*>NULL, shop, &self.fronts[machine], op, machine, shop.duration[option], job.ready
            ).end
            if keep:
                self.order[turn], self.option[op] = op, option
            job.op += 1
            if job.op == job.stop:
                makespan = max(makespan, job.ready)
                n_open -= 1
                job[0] = self.jobs[n_open]
        return makespan
