"""The rules that a planner applies by hand: sort the jobs, and give each step the machine where it ends soonest."""

from __future__ import annotations

import numpy as np

import fjssp_sa as fj
from fjssp_sa._core.orders.order_chain import OrderChain
from fjssp_sa.api.instance import shop_of
from fjssp_sa.api.schedule import schedule_of
from fjssp_sa.search.problem import Problem


def planners_values(instance: fj.Instance, objective: str) -> dict[str, float]:
    """For each rule, the better of filling gaps and not. Parts are made just before their assembly."""
    problem = Problem(shop_of(instance), objective)
    routing, orders, first = problem.routing, problem.shop.orders, problem.routing.first_operation[:-1]
    family = np.maximum.reduceat(problem.shop.setups.family, first)
    rules = {
        "due date": (orders.due,),
        "weight": (orders.due, -orders.weight),
        "family": (orders.due, family),
        "longest first": (-np.add.reduceat(routing.shortest, first),),
    }
    chain = OrderChain(problem.flat, 0, problem.evaluator, family, 0)

    def value(keys: tuple[np.ndarray, ...], fill_gaps: bool) -> float:
        chain.load(np.lexsort(keys).astype(np.int32), np.zeros(routing.n_options), 0, fill_gaps)
        return schedule_of(instance, problem.placement(problem.best_of(chain)[1])).value(objective)

    return {name: min(value(keys, False), value(keys, True)) for name, keys in rules.items()}
