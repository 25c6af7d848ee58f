"""Alternative routings. A job lists the steps of all its routes, and a plan has those of exactly one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from fjssp_sa.checks import as_list, check_limit, is_list
from fjssp_sa.errors import InputError
from fjssp_sa.model.details import Cells
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.fields import Field, Key, Scope
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.rules.precedence import AFTER
from fjssp_sa.model.rules.sparse import SparseRule, dense, given_values, sparse_array
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label, label
from fjssp_sa.model.values.ticks import Indices

MOST_ROUTES = 100  # of one job
ROUTE = Field("route", Key.STEP, array="route", absent=None, what="the route")


class Membership(NamedTuple):
    route: Label
    label: Label  # of the step within its route, which a plan shows. Steps of two routes may have the same


@dataclass(frozen=True, eq=False)
class Routes(SparseRule):
    FIELDS = (ROUTE,)

    route: Cells  # by operation, a Membership
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Routes:
        named = given_values(ROUTE, routing, given, _membership)
        members = {
            op: Membership(name, routing.operation_labels[op] if own is None else own)
            for op, (name, own) in named.items()
        }
        routes = cls(sparse_array(ROUTE, routing, members, object))
        for job in np.unique(routing.job[list(members)]).tolist():
            routes._check(routing, job)
        return routes

    def _check(self, routing: Routing, job: int) -> None:
        first, stop = routing.first_operation[job : job + 2].tolist()
        members, name = self.route[first:stop].tolist(), f"job {routing.job_labels[job]}"
        if None in members:
            raise InputError(f"{routing.name(first + members.index(None))} is in none of its job's routes; name one")
        in_turn = [route for route, _ in groupby(str(member.route) for member in members)]
        if len(in_turn) > len(set(in_turn)):
            raise InputError(f"the steps of {name} go back and forth between its routes; list each route's together")
        check_limit(len(in_turn), MOST_ROUTES, f"routes of {name}")
        for (route, step), count in Counter((str(route), str(step)) for route, step in members).most_common(1):
            if count > 1:
                raise InputError(f"route {route} of {name} has operation {step} twice; rename one")

    def __bool__(self) -> bool:
        return any(self.route.tolist())

    def names(self, routing: Routing) -> list[Label | None]:
        """By operation."""
        return [member and member.route for member in dense(self.route, routing.n_operations, None).tolist()]

    def own_labels(self, routing: Routing) -> tuple[Label, ...]:
        if not len(self.route):
            return routing.operation_labels
        pairs = zip(self.route.tolist(), routing.operation_labels, strict=True)
        return tuple(member.label if member else name for member, name in pairs)

    def first_steps(self, routing: Routing) -> Indices:
        """Of all routes, with an end marker. A job without any is one."""
        if not len(self.route):
            return routing.first_operation
        names = self.names(routing)
        changes = [op for op, (one, other) in enumerate(pairwise(names), 1) if one != other]
        return np.union1d(routing.first_operation, changes).astype(np.int32)

    def arguments(self, routing: Routing) -> Constraints:
        members = {routing.step(op): member for op, member in enumerate(self.route.tolist()) if member}
        named = {step: one.route if one.label == step[1] else (one.route, one.label) for step, one in members.items()}
        return Constraints(route=named) if named else Constraints()

    def spelled_out(self, routing: Routing, given: Mapping[str, object], fields: Iterable[Field]) -> dict[str, object]:
        """The keyword arguments, with what is said of a job's start or end said of each of its routes.

        A route's first step does not follow the last of the route before it.
        """
        first, routes = self.first_steps(routing), dict[str, list[tuple[int, int]]]()
        for start, stop in pairwise(first.tolist()):
            routes.setdefault(str(routing.job_labels[routing.job[start]]), []).append((start, stop - 1))
        routes, result = {job: ends for job, ends in routes.items() if ends[1:]}, dict(given)
        for field in fields:
            values = given.get(field.keyword)
            if field.key is not Key.STEP or field.scope is Scope.EVERY or not isinstance(values, Mapping):
                continue
            by_step: dict[object, object] = {}
            for key, value in values.items():
                if is_list(key) or str(key) not in routes:
                    by_step[key] = value
                else:
                    by_step |= {routing.step(ends[field.scope is Scope.END]): value for ends in routes[str(key)]}
            result[field.keyword] = by_step
        said = Names(routing).keyed(AFTER, result)
        openers = {start: [] for ends in routes.values() for start, _ in ends[1:]} | said
        return result | {AFTER.keyword: {routing.step(op): others for op, others in openers.items()}}


def _membership(value: object, what: str) -> tuple[Label, Label | None]:
    if not is_list(value):
        return label(value, what), None
    route, step = as_list(value, f"{what}, as a pair of a route and a label,", 2)
    return label(route, what), label(step, what)


def route_prefix(route: Label | None) -> str:
    """With which a reader tells apart the steps of a job's routes, as in "outside/10"."""
    return f"{route}/"
