"""Orders of the jobs that a planner might try by hand, and a few that take more arithmetic."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.orders.order_chain import OrderChain
from fjssp_sa.model.values.ticks import Floats
from fjssp_sa.search.fast.large.job_orders import JobOrder, JobOrders
from fjssp_sa.search.parameters.large import JOB_ORDERS
from fjssp_sa.search.problem import Problem

Key = NDArray[np.number]


def sorted_orders(orders: JobOrders, completions: Floats | None) -> Iterator[JobOrder]:
    """The likeliest first. `completions` are those of a rough-cut plan, if there is one."""
    workload, problem = orders.workload, orders.problem
    routing, given, owner = problem.routing, problem.shop.orders, workload.owner
    work = np.bincount(owner, np.add.reduceat(routing.shortest, routing.first_operation[:-1]), routing.n_jobs)[owner]
    depth = routing.latest(workload.head)  # which puts parts before their assembly
    timely: Key = workload.placement.last_end[owner] if completions is None else completions

    if problem.shop.setups:
        yield orders.by(orders.family, timely)
    yield orders.by(timely, depth)
    if (
        problem.shop.calendar
        and not problem.shop.stations.resumable[problem.shop.station].all()
        and not problem.guide.is_total
    ):
        yield orders.by(_packed_starts(orders), depth)
    for periods in JOB_ORDERS.periods if problem.shop.setups else ():
        yield _by_period_and_family(orders, timely, periods)
    for keys in (
        (given.due[owner], -given.weight[owner]),
        (-given.weight[owner], given.due[owner]),
        (work / (given.weight[owner] + 1e-9),),
        (-work,),
        (given.release[owner],),
        *[(orders.family, given.due[owner])] * bool(problem.shop.setups),
    ):
        yield orders.by(*keys, depth)._replace(handicap=orders.excess * 0, thrift=0.0)


def other_policies(orders: JobOrders, order: JobOrder) -> Iterator[JobOrder]:
    """The same jobs, with other ways to choose their machines."""
    if orders.problem.routing.n_options > orders.problem.routing.n_operations:
        for handicap, thrift in JOB_ORDERS.policies:
            yield order._replace(handicap=handicap * orders.excess, thrift=thrift)
    yield order._replace(fill_gaps=False)


def _by_period_and_family(orders: JobOrders, timely: Key, periods: int) -> JobOrder:
    """Each family gets one streak in each period. Every other period goes through them backward, to save a setup."""
    workload = orders.workload
    period = np.argsort(np.argsort(timely, kind="stable"))[workload.owner] * periods // len(timely)
    is_assembly = np.bincount(workload.parent, workload.parent != np.arange(len(timely)), len(timely)) > 0
    return orders.by(period, is_assembly * 1, np.where(period % 2, -orders.family, orders.family), timely)


def _packed_starts(orders: JobOrders) -> Key:
    """By job, when it starts at the busiest stage, if that alone is packed into its shifts longest first."""
    workload, shop, routing = orders.workload, orders.problem.shop, orders.problem.routing
    starts = workload.placement.start[routing.first_operation[:-1]]
    for stage in workload.stages[:1]:
        inside = np.isin(np.arange(routing.n_operations), stage.ops)
        head = np.minimum.reduceat(np.where(inside, workload.head, workload.head.max()), routing.first_operation[:-1])
        alone = Problem(shop.released_at(head).subset(shop.usable & inside[shop.listed.operation]), "makespan")
        first = alone.routing.first_operation[:-1]
        chain = OrderChain(alone.flat, 0, alone.evaluator, np.zeros(len(first), np.int32), 0)
        longest_first = np.argsort(-alone.routing.latest(alone.routing.shortest), kind="stable").astype(np.int32)
        chain.load(longest_first, np.zeros(alone.routing.n_options), 1.0, True)
        starts[routing.job[stage.ops[first]]] = alone.times(alone.best_of(chain)[1])[2][first]
    return starts
