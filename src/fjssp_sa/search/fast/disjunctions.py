"""A shop as variables, clauses and arcs, for the exact search."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjssp_sa._core.makespan.activity import Activity
from fjssp_sa._core.makespan.clauses import Clauses
from fjssp_sa._core.makespan.learner import Learner
from fjssp_sa._core.makespan.paths import Paths
from fjssp_sa.model.routing import in_runs, offsets
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags, Ticks
from fjssp_sa.search.compiled.plans import Plan, TimedPlan
from fjssp_sa.search.parameters.breeding import EXACT
from fjssp_sa.search.problem import Problem

Integers = NDArray[np.int64]

_TRUE = 0  # the literal that always holds


def count_pairs(shop: Shop) -> int:
    """Of options on one resource. The model grows with it."""
    by_resource = np.bincount(_claims(shop)[1])
    return int((by_resource * (by_resource - 1) // 2).sum())


class Disjunctions:
    """A literal for each option that is a choice, and one for each order of two options on a machine or a tool.

    Nodes are the operations' starts, then the end of the plan and time zero. Durations must be positive.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, routing = problem, problem.routing
        counts = np.diff(routing.first_option)
        is_choice = counts[routing.operation] > 1
        self.choices = np.flatnonzero(is_choice)
        self.takes = np.where(is_choice, 2 * np.cumsum(is_choice), _TRUE)  # by option

        # One variable orders two options that are certain. Others need one for each order, since neither may hold.
        first, second = _pairs(problem.shop)
        is_open = is_choice[first] | is_choice[second]
        self.first, self.second = np.append(first, second[is_open]), np.append(second, first[is_open])
        self.n_variables = 1 + len(self.choices) + len(self.first)
        ahead, spare = np.split(2 * np.arange(1 + len(self.choices), self.n_variables), [len(first)])
        behind = ahead + 1
        behind[is_open] = spare

        one, other, taken, rival = ahead[is_open], spare, self.takes[first[is_open]], self.takes[second[is_open]]
        tables = [np.column_stack((one, other, taken ^ 1, rival ^ 1)), np.column_stack((one ^ 1, other ^ 1))]
        tables += [np.column_stack((order ^ 1, needed)) for order in (one, other) for needed in (taken, rival)]
        self.sizes = np.concatenate([counts[counts > 1], *(np.full(len(table), table.shape[1]) for table in tables)])
        self.literals = np.concatenate([self.takes[self.choices], *(table.ravel() for table in tables)])

        size, op, duration = routing.n_operations, routing.operation, routing.duration
        ops, release = np.arange(size), problem.shop.orders.release[routing.job]
        precedence, final = problem.shop.precedence, np.flatnonzero(problem.shop.precedence.is_final)
        before, after = np.append(precedence.before, final), np.append(precedence.after, final * 0 + size)
        after, leaving = after[np.argsort(before, kind="stable")], np.bincount(before, minlength=size)
        ready = problem.flat.machines_ready()[routing.machine]
        slow, late = np.flatnonzero(duration > routing.shortest[op]), np.flatnonzero(ready > release[op])
        slow_after, slow = after[in_runs(offsets(leaving), op[slow])], np.repeat(slow, leaving[op[slow]])
        kinds: list[tuple[ArrayLike, ...]] = [
            (size + 1, ops, release, _TRUE),
            (size + 1, op[late], ready[late], self.takes[late]),
            (np.repeat(ops, leaving), after, np.repeat(routing.shortest, leaving), _TRUE),
            (op[slow], slow_after, duration[slow], self.takes[slow]),
            (op[first], op[second], duration[first], ahead),
            (op[second], op[first], duration[second], behind),
        ]
        columns = zip(*(np.broadcast_arrays(*kind) for kind in kinds), strict=True)
        source, target, length, literal = map(np.concatenate, columns)
        self.arcs = source, target, length, literal

    def learner(self, seed: int) -> Learner:
        clauses = Clauses(
            self.n_variables, self.sizes.astype(np.int32), self.literals.astype(np.int32), EXACT.clause_room
        )
        paths = Paths(clauses, self.problem.routing.n_operations + 2, *self.arcs, EXACT.record_room)
        noise = EXACT.activity_noise * np.random.default_rng(seed).random(self.n_variables)
        return Learner(clauses, paths, Activity(noise))

    def values(self, plan: Plan) -> NDArray[np.uint8]:
        """By variable."""
        op = self.problem.routing.operation
        is_taken, turn = plan.option[op] == np.arange(len(op)), np.argsort(plan.order)[op]
        is_ahead = is_taken[self.first] & is_taken[self.second] & (turn[self.first] < turn[self.second])
        return np.concatenate(([True], is_taken[self.choices], is_ahead)).astype(np.uint8)

    def plan(self, holds: Flags, start: Ticks) -> Plan:
        """An operation may be left with several options, any of which will do."""
        routing = self.problem.routing
        option = np.maximum.reduceat(holds[self.takes] * np.arange(len(self.takes)), routing.first_option[:-1])
        start = start[: routing.n_operations]
        plan = Plan(np.argsort(start, kind="stable").astype(np.int32), option.astype(np.int32))
        return TimedPlan.of(*plan, start, start + routing.duration[option]) if self.problem.is_timed else plan


def _claims(shop: Shop) -> tuple[Integers, Integers]:
    """The option and the resource of each. Tools are numbered after the machines."""
    routing, (option, tool, _) = shop.routing, shop.needs_by_option
    return np.append(np.arange(routing.n_options), option), np.append(routing.machine, routing.n_machines + tool)


def _pairs(shop: Shop) -> tuple[Integers, Integers]:
    """The options that share a resource, each pair once, unless they are steps of one chain."""
    routing, (option, resource) = shop.routing, _claims(shop)
    counts = np.bincount(resource)
    first = np.repeat(option, counts[resource])
    second = option[np.argsort(resource, kind="stable")[in_runs(offsets(counts), resource)]]
    owner = routing.job[routing.operation] if shop.precedence.is_chain else routing.operation
    apart = owner[first] < owner[second]
    first, second = first[apart], second[apart]
    once = np.sort(np.unique(first * routing.n_options + second, return_index=True)[1])
    return first[once], second[once]
