"""Chains over the paper's neighborhood: the Metropolis loop of Fig. 4, the walk of Fig. 3, and a timing sample."""

cimport cython
from libc.math cimport exp
from libc.stdint cimport uint64_t

from fjssp_sa._core.common.cost cimport Chain, makespan_only
from fjssp_sa._core.common.rng cimport uniform
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, tick_t
from fjssp_sa._core.common.views cimport copy
from fjssp_sa._core.paper.neighborhood cimport INCREMENTAL, Evaluator, Move, Scorer

import numpy as np

MOVE = np.dtype([("op", np.int32), ("option", np.int32), ("turn", np.int32), ("place", np.int32)])


@cython.final
cdef class PaperChain(Chain):
    cdef readonly Evaluator evaluator
    cdef Scorer scorer
    cdef bint balance  # choose machines by load instead of at random
    cdef Move[::1] sample  # moves drawn from the current schedule, for timing
    cdef tick_t[::1] sample_scores
    cdef Py_ssize_t sample_size

    def __init__(self, FlatShop shop not None, uint64_t seed, Scorer scorer, bint balance, bint keep_turns=False):
        """An incremental chain that keeps the turns too is slower, and can time a sample with every scorer."""
        Chain.__init__(self, shop, seed)
        self.evaluator = Evaluator(shop, scorer == INCREMENTAL, not keep_turns)
        self.scorer, self.balance = scorer, balance

    def load(self, order, option):
        self.evaluator.load(order, option)
        self.keep_best()

    cdef void keep_best(self) noexcept nogil:
        copy(self.best_order, 0, self.evaluator.order, 0, self.shop.n_operations)
        copy(self.best_option, 0, self.evaluator.option, 0, self.shop.n_operations)
        self.best_cost = makespan_only(self.evaluator.makespan)

    def run(self, double temperature, double cutoff, long long max_accepted, long long max_attempts):
        """Run Metropolis steps, and return how many were accepted and attempted. No attempt means no candidate."""
        cdef long long accepted = 0, attempts = 0
        cdef tick_t makespan, worsening
        cdef Move move
        with nogil:
            while accepted < max_accepted and attempts < max_attempts:
                if not self.evaluator.draw(&self.rng, self.balance, &move):
                    break
                attempts += 1
                makespan = self.evaluator.score(move, self.scorer, self.evaluator.makespan)  # any gain is taken
                worsening = makespan - self.evaluator.makespan
                if makespan == NONE or worsening > cutoff:
                    continue
                if worsening > 0 and uniform(&self.rng) > exp(-worsening / temperature):
                    continue
                self.evaluator.apply(move)
                assert self.evaluator.makespan == makespan or (worsening == 0 and self.evaluator.makespan < makespan)
                accepted += 1
                if self.evaluator.makespan < self.best_cost.makespan:
                    self.keep_best()
        return accepted, attempts

    def walk(self, Py_ssize_t steps):
        """Apply random moves whatever they cost, and return the makespan after each."""
        cdef tick_t[::1] makespans = np.empty(steps, np.int64)
        cdef Py_ssize_t step
        cdef Move move
        with nogil:
            for step in range(steps):
                if self.evaluator.draw(&self.rng, self.balance, &move):
                    if self.evaluator.score(move, self.scorer, 0) != NONE:
                        self.evaluator.apply(move)
                makespans[step] = self.evaluator.makespan
        return np.asarray(makespans)

    def draw_sample(self, Py_ssize_t size):
        """Draw moves from the current schedule. Returns the array, empty without candidates, that scoring fills."""
        self.sample, self.sample_scores = np.empty(size, MOVE), np.empty(size, np.int64)
        self.sample_size = 0
        while self.sample_size < size and self.evaluator.draw(&self.rng, self.balance, &self.sample[self.sample_size]):
            self.sample_size += 1
        self.evaluator.refresh_arcs()
        return np.asarray(self.sample_scores)[:self.sample_size]

    def score_sample(self, Scorer scorer):
        cdef Py_ssize_t i
        for i in range(self.sample_size):
            self.sample_scores[i] = self.evaluator.score(self.sample[i], scorer, 0)
