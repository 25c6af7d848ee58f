"""A job's alternative routings in our own instance form.

Steps of two routes may have the same label. In the instance, and for other jobs and pins, the label then has its route
in front, as in "outside/10".
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from fjssp_sa.errors import InputError, located
from fjssp_sa.io.documents.syntax import Document, objects
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.routes import route_prefix
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label, Step, distinct_labels
from fjssp_sa.model.values.ticks import Exact, exact


class ListedStep(NamedTuple):
    name: Label  # in the instance
    place: str
    document: Document
    member: tuple[Label, Label] | None  # its route, and its label there
    prefix: str
    route_cost: Exact  # which the route's first step bears


def listed_steps(job: Document, place: str, fields: Sequence[str]) -> Iterator[ListedStep]:
    if ("routes" in job) == ("operations" in job):
        fault = "has both operations and routes; keep one" if "routes" in job else "has no operations"
        raise InputError(f"{place} {fault}")
    routes = (
        dict(objects(job["routes"], f"{place}.routes", ("operations",), ("route", "cost")))
        if "routes" in job
        else {place: job}
    )
    with located(place):
        names = distinct_labels((route.get("route", index) for index, route in enumerate(routes.values())), "route")
    for name, (route_place, route) in zip(names, routes.items(), strict=True):
        steps = dict(objects(route["operations"], f"{route_place}.operations", ("options",), fields))
        if route is not job and not steps:
            raise InputError(f"{route_place} has no operations")
        with located(route_place):
            labels = distinct_labels(
                (step.get("operation", index) for index, step in enumerate(steps.values())), "operation"
            )
        prefix = route_prefix(name) if names[1:] else ""
        cost = 0 if route is job or route.get("cost") is None else exact(route["cost"], f"the cost of {route_place}")
        for index, (own, (step_place, step)) in enumerate(zip(labels, steps.items(), strict=True)):
            member = None if route is job else (name, own)
            yield ListedStep(f"{prefix}{own}" if prefix else own, step_place, step, member, prefix, cost * (not index))


def by_route(steps: list[Document], routes: Sequence[Label | None]) -> Document:
    """A job's "operations", or its "routes"."""
    if routes[0] is None:
        return {"operations": steps}
    runs = groupby(zip(routes, steps, strict=True), itemgetter(0))
    return {"routes": [{"route": route, "operations": [step for _, step in run]} for route, run in runs]}


def as_saved(shop: Shop) -> Shop:
    """With the labels that its steps will have once it is read back."""
    if not shop.routes:
        return shop
    routing, names, own = shop.listed, shop.routes.names(shop.listed), shop.routes.own_labels(shop.listed)
    has_choice = (shop.route[routing.first_operation[:-1]] != shop.route[routing.last_operation])[routing.job]
    labels = (
        f"{route_prefix(name)}{step}" if flag else step for name, step, flag in zip(names, own, has_choice, strict=True)
    )
    return replace(shop, listed=replace(routing, operation_labels=tuple(labels)))


def saved_step(step: Step, constraints: Constraints, asking_job: Label) -> Step:
    """As a predecessor. Within its own job, a step goes by its label in its route."""
    member = constraints.get("route", {}).get(step)
    return (step[0], member[1]) if step[0] == asking_job and isinstance(member, tuple) else step
