"""What all Metropolis chains have in common: their random state, and the best schedule that they have seen."""

import numpy as np


cdef class Chain:
    def __init__(self, FlatShop shop not None, uint64_t seed):
        self.shop = shop
        self.rng = seed
        self.best_order, self.best_option = np.zeros((2, shop.n_operations), np.int32)

    def best(self):
        """Copies of the best schedule's order and options."""
        return np.array(self.best_order), np.array(self.best_option)
