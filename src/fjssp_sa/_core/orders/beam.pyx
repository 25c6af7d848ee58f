"""Beam search for the flow time of a line on which all jobs take the same route.

Orders grow one job at a time, and only the most promising of each length are kept. Idle time on a machine is lost to
all later jobs, so an order is judged by its flow time so far and by its idle time (after Libralesso, Focke, Secardin
and Jost, 2022). Times are floats, so that the loop over the next job vectorizes; the filler times the result.
"""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from fjssp_sa._core.common.heap cimport Entry, Heap, pop, push
from fjssp_sa._core.common.types cimport index_t

import numpy as np

cdef enum:
    RESOLUTION = 1 << 16  # steps of a score in the heap. Durations and weights are given as about 1


# One order in the beam.
cdef struct Node:
    double flow  # the weighted sum of its jobs' ends
    double idle  # weighted by machine
    double weight_left


cdef _NODE = np.dtype("f8, f8, f8")


@cython.final
cdef class Beam:
    cdef const float[:, ::1] duration  # by machine and job
    cdef const float[::1] weight
    cdef index_t n_machines, n_jobs
    cdef double idle_weight, upstream

    # By generation, of which there are two that take turns, and by order.
    cdef Node[:, ::1] nodes
    cdef float[:, :, ::1] fronts  # and by machine, when it is free
    cdef char[:, :, ::1] has  # and by job
    cdef int64_t[:, ::1] origins  # by length and order: its parent × n_jobs + its last job
    cdef index_t size
    cdef readonly index_t length

    cdef float[::1] end, idle  # by job, if it came next
    cdef Entry[::1] entries

    def __init__(self, duration, weight, index_t widest, double idle_weight, double upstream):
        """Idle time on the first machines counts for up to `upstream` more, while many jobs are left."""
        self.duration, self.weight, (self.n_machines, self.n_jobs) = duration, weight, duration.shape
        self.idle_weight, self.upstream = idle_weight, upstream
        self.nodes, self.fronts = np.zeros((2, widest), _NODE), np.zeros((2, widest, self.n_machines), np.float32)
        self.has, self.origins = np.zeros((2, widest, self.n_jobs), np.int8), np.zeros((self.n_jobs, widest), np.int64)
        self.end, self.idle = np.zeros((2, self.n_jobs), np.float32)
        self.entries = np.zeros(widest, "i8, i8")
        self.nodes[0, 0].weight_left, self.size = weight.sum(), 1

    def extend(self, index_t width):
        """Add a job to the orders, and keep the best so many."""
        cdef Heap kept = Heap(0, 0, min(width, <index_t>self.entries.shape[0]))
        cdef index_t number
        assert self.length < self.n_jobs and width > 0
        with nogil:
            for number in range(self.size):
                self.offer_children(number, &kept)
            self.size = kept.size
            for number in range(self.size - 1, -1, -1):
                self.make_child(number, pop(self.entries, &kept).item)
            self.length += 1

    def best(self):
        """The jobs of the most promising order."""
        jobs, number = np.zeros(self.length, np.int32), 0
        for place in range(self.length - 1, -1, -1):
            number, jobs[place] = divmod(self.origins[place, number], self.n_jobs)
        return jobs

    cdef inline float idle_share(self, index_t machine) noexcept nogil:
        cdef double left = (1 - <double>self.length / self.n_jobs) * (1 - <double>machine / self.n_machines)
        return (1 + self.upstream * left) / self.n_machines

    cdef void offer_children(self, index_t number, Heap* kept) noexcept nogil:
        """The heap has the worst on top."""
        cdef int now = self.length & 1
        cdef Node* node = &self.nodes[now, number]
        cdef index_t machine, job
        cdef double left, score
        cdef int64_t key
        for job in range(self.n_jobs):
            self.end[job], self.idle[job] = self.fronts[now, number, 0] + self.duration[0, job], 0
        for machine in range(1, self.n_machines):
            _pass_machine(
                &self.end[0], &self.idle[0], &self.duration[machine, 0], self.n_jobs, self.fronts[now, number, machine],
                self.idle_share(machine),
            )
        for job in range(self.n_jobs):
            left = node.weight_left - self.weight[job]
            score = node.flow + self.weight[job] * self.end[job]
            score += self.idle_weight * left * (node.idle + self.idle[job])
            key = -<int64_t>min(RESOLUTION * score, 4e18)
            if (kept.size < kept.room or key > self.entries[0].key) and not self.has[now, number, job]:
                if kept.size == kept.room:
                    pop(self.entries, kept)
                push(self.entries, kept, Entry(key, <int64_t>number * self.n_jobs + job))

    cdef void make_child(self, index_t number, int64_t origin) noexcept nogil:
        cdef int now = self.length & 1, later = 1 - now
        cdef index_t parent = <index_t>(origin // self.n_jobs), job = <index_t>(origin % self.n_jobs), i
        cdef Node node = self.nodes[now, parent]
        cdef float end = 0, free
        for i in range(self.n_machines):
            free = self.fronts[now, parent, i]
            node.idle += self.idle_share(i) * max(end - free, 0)
            end = self.fronts[later, number, i] = max(end, free) + self.duration[i, job]
        memcpy(&self.has[later, number, 0], &self.has[now, parent, 0], self.n_jobs)
        self.has[later, number, job], self.origins[self.length, number] = True, origin
        node.flow += self.weight[job] * end
        node.weight_left -= self.weight[job]
        self.nodes[later, number] = node


cdef inline void _pass_machine(
    float* end, float* idle, const float* duration, index_t n_jobs, float free, float share
) noexcept nogil:
    cdef index_t job
    cdef float start
    for job in range(n_jobs):
        start = end[job] if end[job] > free else free
        idle[job] += share * (start - free)
        end[job] = start + duration[job]
