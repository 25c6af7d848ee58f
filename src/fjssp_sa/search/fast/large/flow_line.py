"""The flow time of a line on which all jobs take the same route, by beam search."""

from __future__ import annotations

import numpy as np

from fjssp_sa._core.orders.beam import Beam
from fjssp_sa.model.routing import Routing
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.lane import Lane
from fjssp_sa.search.fast.large.job_orders import JobOrder, JobOrders, Ordered
from fjssp_sa.search.parameters.large import BEAM
from fjssp_sa.search.problem import Problem


def is_flow_line(problem: Problem) -> bool:
    routing, guide = problem.routing, problem.guide
    if not (Kernel.BEAM.supports(problem.features) and guide.is_total and guide.weights.flowtime):
        return False
    return routing.n_jobs <= BEAM.most_jobs and has_one_route(routing)


def has_one_route(routing: Routing) -> bool:
    """All jobs visit the same machines once each, and in the same order."""
    steps = np.diff(routing.first_operation)
    if routing.n_options > routing.n_operations or steps.min() != steps.max():
        return False
    routes = routing.machine.reshape(routing.n_jobs, -1)
    return bool((routes == routes[0]).all() and len(np.unique(routes[0])) == routes.shape[1] > 1)


def search_beam(orders: JobOrders, lane: Lane) -> Ordered | None:
    """The beam is as wide as the lane's allowance lets it be."""
    problem, routing = orders.problem, orders.problem.routing
    n_jobs, per_order = routing.n_jobs, routing.n_operations / BEAM.steps_per_iteration + BEAM.order_iterations
    widest = int(min(2 * lane.nominal_iterations / per_order / n_jobs, BEAM.most_cells / n_jobs, BEAM.most_width))
    if widest < 2:
        return None
    duration = (routing.duration.reshape(n_jobs, -1).T / problem.mean_duration).astype(np.float32, order="C")
    upstream = min(n_jobs / BEAM.jobs_per_upstream, BEAM.most_upstream)
    idle_weight = BEAM.idle_weights[lane.index % len(BEAM.idle_weights)] / (1 + upstream / BEAM.halving_upstream)
    beam = Beam(duration, problem.guide.importance.astype(np.float32), widest, idle_weight, upstream)
    width = widest // 2
    while beam.length < n_jobs:
        if not lane.grant(1) and (lane.run.stop_reason or lane.run.reached_goal):
            return None
        beam.extend(width)
        lane.spend(round(width * per_order))
        lead = (1 - lane.fraction) / max(1 - beam.length / n_jobs, 1e-9)  # above 1 if it is ahead of its allowance
        width = int(min(max(widest / 2 * max(lead, 0) ** 2, 1), widest))
    return orders.place(JobOrder(beam.best(), orders.excess, fill_gaps=False), lane)
