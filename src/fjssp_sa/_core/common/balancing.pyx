"""Prices of machine time, which turn the workloads of all machines into that of one."""

from libc.math cimport INFINITY

from fjssp_sa._core.common.types cimport index_t, tick_t

import numpy as np

cdef enum:
    EFFORT = 3_000_000  # option visits
    FEWEST_STEPS = 3
    MOST_STEPS = 60


def machine_prices(routing):
    """They sum to 1, and choosing the options that are cheapest by them about balances the workload.

    They approximate the dual of the linear program that minimizes the greatest workload, by multiplicative updates.
    """
    cdef const index_t[::1] first_option = routing.first_option, machine = routing.machine
    cdef const tick_t[::1] duration = routing.duration
    cdef double[::1] best, prices, workload
    cdef double least_work, most = 0
    cdef Py_ssize_t step, steps = min(max(EFFORT // machine.shape[0], FEWEST_STEPS), MOST_STEPS)
    best, prices, workload = np.full((3, routing.n_machines), 1.0 / routing.n_machines)
    with nogil:
        for step in range(steps if machine.shape[0] >= first_option.shape[0] else 0):
            least_work = _share_out(first_option, machine, duration, prices, workload)
            if least_work > most:
                best[:] = prices
                most = least_work
            _adjust(prices, workload, 3.0 / (step + 10))
    return np.asarray(best)


cdef double _share_out(
    const index_t[::1] first_option, const index_t[::1] machine, const tick_t[::1] duration, double[::1] prices,
    double[::1] workload,
) noexcept nogil:
    """Fill in the workloads, and return the price of the cheapest options.

    Those within a few percent of the cheapest share the operation, which keeps the prices from swinging.
    """
    cdef double least, total, share, priced = 0
    cdef index_t op, option
    workload[:] = 0
    for op in range(<index_t>first_option.shape[0] - 1):
        least, total = INFINITY, 0
        for option in range(first_option[op], first_option[op + 1]):
            least = min(least, prices[machine[option]] * duration[option])
        for option in range(first_option[op], first_option[op + 1]):
            total += _share(least, prices[machine[option]] * duration[option])
        for option in range(first_option[op], first_option[op + 1]):
            share = _share(least, prices[machine[option]] * duration[option]) / total
            workload[machine[option]] += share * duration[option]
        priced += least
    return priced


cdef inline double _share(double least, double price) noexcept nogil:
    """Their ratio to the power of 16."""
    cdef double share = least / price if price else 1
    share *= share
    share *= share
    share *= share
    return share * share


cdef void _adjust(double[::1] prices, double[::1] workload, double pace) noexcept nogil:
    """Up for a machine that has more than the weighted mean workload, and down for the others."""
    cdef double mean = 0, total = 0
    cdef Py_ssize_t i
    for i in range(prices.shape[0]):
        mean += prices[i] * workload[i]
    for i in range(prices.shape[0]):
        prices[i] = max(prices[i] * (1 + pace * min(max(workload[i] / max(mean, 1e-9) - 1, -0.9), 1)), 1e-9)
        total += prices[i]
    for i in range(prices.shape[0]):
        prices[i] /= total
