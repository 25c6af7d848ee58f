"""A shop as a PyJobShop model that has the same schedules, with all times in ticks.

Its first tasks are the operations and its first modes the options, in their order. Further tasks stand for transport
and for the state in which a machine begins.
"""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError
from fjssp_sa.extras import require
from fjssp_sa.model.features import Feature, named
from fjssp_sa.model.plan.objective import Objective, worst_terms
from fjssp_sa.model.plan.terms import JobTerms
from fjssp_sa.model.routing import runs
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import NEVER, Indices

if TYPE_CHECKING:
    from pyjobshop import Model

WEIGHTS = {
    "makespan": "weight_makespan",
    "late": "weight_tardy_jobs",
    "flowtime": "weight_total_flow_time",
    "tardiness": "weight_total_tardiness",
    "earliness": "weight_total_earliness",
    "max_tardiness": "weight_max_tardiness",
    "setups": "weight_total_setup_time",
}
_UNSTATED = {Feature.STAFFED_SETUPS, Feature.LOADS, Feature.TANKS, Feature.OVERLAP, Feature.SPLITS}
_UNSTATED |= {Feature.SHARED_PEOPLE, Feature.POSITIONS, Feature.RUNNING}
_MOST_ROWS = 2_000_000  # of setups, of moves, and of options times closed periods


def exported(shop: Shop, objective: Objective, until: int) -> Model:
    """For the objective's first rank. No plan that is worth having ends later than `until`."""
    pyjobshop = require("pyjobshop", "pyjobshop")
    if lacking := _lacking(shop, objective):
        raise InputError(f"PyJobShop cannot state {' or '.join(lacking)}")
    largest = max(until, objective.ranks[0].of(worst_terms(JobTerms.of(shop), until)))
    if largest > require("pyjobshop.constants", "pyjobshop").MAX_VALUE:
        raise InputError("the times or the weights are too large for PyJobShop; use coarser ones")
    builder = _Builder(pyjobshop.Model(), shop, until)
    builder.add_work()
    builder.add_arcs()
    builder.add_routes()
    factors = objective.ranks[0].factors._asdict() | ({} if builder.add_setups() else {"setups": 0})
    builder.model.set_objective(**{weight: factors[term] for term, weight in WEIGHTS.items()})
    return builder.model


def _lacking(shop: Shop, objective: Objective) -> list[str]:
    factors, jobs, flows, routing = objective.ranks[0].factors, JobTerms.of(shop), shop.flows, shop.routing
    pauses = shop.stations.resumable[shop.station]
    arcs = np.bincount(shop.precedence.before, minlength=routing.n_operations)[shop.handover.is_blocking]
    is_bare = not (shop.calendar or shop.tools or shop.transport or routing.n_operators or shop.has_routes)
    is_bare &= not (shop.precedence.wait.any() or shop.handover.has_max_wait.any() or (arcs > 1).any())
    is_stock = not (flows and (flows.given.any() or len(flows.receipts.time) or (flows.lead_time < NEVER).any()))
    lacks = {
        named(shop.features & _UNSTATED): shop.features & _UNSTATED,
        "the terms cost and max_load": factors.cost or factors.max_load,
        "the flow time of jobs with a hold": factors.flowtime and shop.orders.hold.any(),
        "earliness with weights of its own": factors.earliness and (jobs.early_weight != jobs.weight).any(),
        "materials that are delivered or made": Feature.MATERIALS in shop.features and not is_stock,
        "a step that may pause on only some machines": (routing.least(pauses)[routing.operation] != pauses).any(),
        "work of no length under a calendar": shop.calendar and Feature.ZERO_DURATIONS in shop.features,
        "blocking beside waits, calendars, people, tools, routes or branches": arcs.any() and not is_bare,
        "routes beside earliness, transport or holds of their own": shop.has_routes
        and (factors.earliness or shop.transport or shop.further_hold.any()),
    }
    return [what for what, is_there in lacks.items() if is_there]


class _Builder:
    def __init__(self, model: Model, shop: Shop, until: int) -> None:
        self.model, self.shop, self.routing, self.until = model, shop, shop.routing, until
        self.never: int = require("pyjobshop.constants", "pyjobshop").MAX_VALUE
        routing, calendar = self.routing, shop.calendar
        check_limit((until // calendar.week if calendar.week else 0) * 7 * routing.n_options, _MOST_ROWS, "breaks")
        labels = [*routing.machine_labels, *routing.operator_labels, *shop.tools.labels]
        counts = [*(0 if free else None for free in shop.sharing.is_unlimited), *[None] * routing.n_operators]
        self.resources: list[Any] = []
        self.hours: dict[int, Any] = {}  # of a machine with first setups, whose beginning may be in closed time
        for owner, (label, count) in enumerate(zip(labels, [*counts, *shop.tools.count.tolist()], strict=True)):
            closed = (side.tolist() for side in calendar.closed_between(owner, 0, until))
            given = {"breaks": [(max(start, 0), end) for start, end in zip(*closed, strict=True)], "name": str(label)}
            if owner < routing.n_machines and shop.setups.cold >= 0 and given["breaks"]:
                self.hours[owner] = model.add_renewable(0, given.pop("breaks"), name=f"hours of {label}")
            self.resources.append(model.add_machine(**given) if count is None else model.add_renewable(count, **given))
        self.tasks: list[Any] = []
        self.modes: list[Any] = []

    def add_work(self) -> None:
        shop, routing, model, until = self.shop, self.routing, self.model, self.until
        orders, windows, held = shop.orders, shop.windows, self._holdings()
        dues = np.minimum(JobTerms.of(shop).due, until + orders.has_due * NEVER)
        never = until if shop.calendar.week else self.never  # the breaks end there
        deadlines = np.maximum((-routing.latest(-windows.latest_end)).clip(max=never), orders.release)
        columns = (column.tolist() for column in (orders.weight, orders.release, deadlines, dues))
        jobs = [
            model.add_job(*facts, name=str(label)) for label, *facts in zip(routing.job_labels, *columns, strict=True)
        ]
        is_followed = np.bincount(shop.precedence.before, minlength=routing.n_operations) > 0
        for op, options in enumerate(runs(routing.first_option)):
            earliest, latest = int(shop.release[op]), int(min(windows.latest_start[op], self.never))
            task = model.add_task(
                jobs[routing.job[op]],
                earliest_start=earliest,
                latest_start=max(latest, earliest),
                allow_idle=bool(shop.handover.is_blocking[op] and is_followed[op]),
                allow_breaks=bool(shop.stations.resumable[shop.station[options.start]]),
                optional=bool(shop.has_routes and shop.choices.of_route[op] >= 0),
                name=str(routing.operation_labels[op]),
            )
            self.tasks.append(task)
            for option in range(options.start, options.stop):
                resources, demands = map(list, zip(*held[option], strict=True))
                self.modes.append(model.add_mode(task, resources, int(routing.duration[option]), demands))

    def _holdings(self) -> list[list[tuple[Any, int]]]:
        """By option, its resources with its demands on them."""
        shop, routing = self.shop, self.routing
        held = [[(self.resources[machine], 0)] for machine in routing.machine.tolist()]
        for option in np.flatnonzero(np.isin(routing.machine, list(self.hours))).tolist():
            held[option].append((self.hours[int(routing.machine[option])], 0))
        for option in np.flatnonzero(routing.operator >= 0).tolist():
            held[option].append((self.resources[routing.n_machines + routing.operator[option]], 0))
        for option, tool, amount in zip(*(column.tolist() for column in shop.needs_by_option), strict=True):
            held[option].append((self.resources[routing.n_resources + tool], amount))
        if Feature.MATERIALS in shop.features:
            scarce, supply = np.flatnonzero(shop.flows.is_scarce).tolist(), shop.flows.supply()
            options, materials, taken, _ = shop.scarce_flows
            step = int(np.gcd.reduce(taken))
            stocks = [self.model.add_consumable(int(supply[n]) // step, name=str(shop.flows.labels[n])) for n in scarce]
            for option, material, amount in zip(options.tolist(), materials.tolist(), taken.tolist(), strict=True):
                held[option].append((stocks[material], amount // step))
        return held

    def add_arcs(self) -> None:
        precedence, handover, model = self.shop.precedence, self.shop.handover, self.model
        counts = np.diff(self.routing.first_option).astype(np.int64)
        n_moves = int(counts[precedence.before] @ counts[precedence.after]) if self.shop.transport else 0
        check_limit(n_moves, _MOST_ROWS, "moves between machines")
        for before, after in zip(precedence.before.tolist(), precedence.after.tolist(), strict=True):
            one, other, wait = self.tasks[before], self.tasks[after], int(precedence.wait[before])
            model.add_end_before_start(one, other, wait)
            if handover.is_blocking[before] or handover.has_max_wait[before]:
                model.add_start_before_end(other, one, 0 if one.allow_idle else -int(handover.max_wait[before]))
            if self.shop.transport:
                move = self._move(before, after)
                model.add_end_before_start(one, move, wait)
                model.add_end_before_start(move, other)

    def _move(self, before: int, after: int) -> Any:  # noqa: ANN401
        """A task with a mode for each pair of options."""
        task, routing = self.model.add_task(name="transport"), self.routing
        options = [range(*routing.first_option[op : op + 2]) for op in (before, after)]
        pairs = np.array(list(product(*options)))
        times = self.shop.transport.between(routing.machine[pairs[:, 0]], routing.machine[pairs[:, 1]])
        for pair, time in zip(pairs.tolist(), times.tolist(), strict=True):
            mode = self.model.add_mode(task, [], time)
            for option in pair:
                self.model.add_mode_dependency(mode, [self.modes[option]])
        return task

    def add_routes(self) -> None:
        firsts: dict[int, list[Any]] = {}
        for route in runs(self.shop.first_of_route):
            if self.tasks[route.start].optional:
                self.model.add_select_all_or_none(self.tasks[route])
                firsts.setdefault(int(self.routing.job[route.start]), []).append(self.tasks[route.start])
        for tasks in firsts.values():
            self.model.add_select_exactly_one(tasks)

    def add_setups(self) -> bool:
        """Whether there are any."""
        routing, setups, has_any = self.routing, self.shop.setups, False
        counts = np.bincount(routing.machine).astype(np.int64) * bool(setups)
        check_limit(int(counts @ counts), _MOST_ROWS, "setups between pairs of tasks")
        for machine in np.flatnonzero(~self.shop.sharing.is_unlimited).tolist() if setups else ():
            ops = np.unique(routing.operation[routing.machine == machine])
            before, after = np.repeat(np.append(ops, -1), len(ops)), np.tile(ops, len(ops) + 1)
            times = setups.between(np.full(len(before), machine, np.int32), before, after) * (before != after)
            tasks = [*self.tasks, self._beginning(machine, ops) if times[before < 0].any() else None]
            for one, other, time in zip(*(side[times > 0].tolist() for side in (before, after, times)), strict=True):
                has_any = True
                self.model.add_setup_time(self.resources[machine], tasks[one], tasks[other], time)
        return has_any

    def _beginning(self, machine: int, ops: Indices) -> Any:  # noqa: ANN401
        """A task of no length at time zero, which no other can come before. First setups are those after it."""
        task = self.model.add_task(latest_start=0, name="beginning")
        self.model.add_mode(task, self.resources[machine], 0)
        for op in ops.tolist():
            self.model.add_setup_time(self.resources[machine], self.tasks[op], task, 1)
        return task
