"""Planning the stage with the setups first, and the rest of the shop around it.

Alone, a stage of parallel machines can be annealed a hundred times as quickly as the shop. The work before it becomes a
release for each task, and the work after it an earlier due date. Times are in the stage's open time.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.longest_paths import heads
from fjssp_sa._core.orders.sequence_chain import SequenceChain
from fjssp_sa._core.orders.sequences import TASK, Sequences
from fjssp_sa._core.orders.supplies import PERIOD, TAKING, Supplies
from fjssp_sa.model.routing import offsets
from fjssp_sa.model.values.ticks import Floats, Indices, Ticks
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.control.lane import BATCH_SECONDS, Lane
from fjssp_sa.search.fast.deliveries import Deliveries
from fjssp_sa.search.fast.large.job_orders import JobOrder, JobOrders, Ordered
from fjssp_sa.search.fast.large.workload import Stage, Workload
from fjssp_sa.search.parameters.large import SEQUENCING


def stages_to_sequence(workload: Workload) -> list[Stage]:
    """Of the busiest, those that have setups and that the model suits."""
    routing, family = workload.problem.routing, workload.problem.shop.setups.family

    def suits(stage: Stage) -> bool:
        families, jobs = len(np.unique(family[stage.ops])), len(np.unique(routing.job[stage.ops]))
        is_small = len(stage.machines) * max(len(stage.ops), families**2) <= SEQUENCING.most_cells
        return families > 1 and is_small and len(stage.ops) <= SEQUENCING.most_visits * jobs

    return [stage for stage in workload.stages if workload.setup[stage.ops].any() and suits(stage)]


class Sequencing:
    def __init__(self, orders: JobOrders, stage: Stage) -> None:
        self.orders, self.stage, self.problem = orders, stage, orders.problem
        workload, routing, guide = orders.workload, self.problem.routing, self.problem.guide
        opened = workload.open_shares(routing.machine, routing.n_machines)
        self.clock = int(stage.machines[opened[stage.machines].argmax()])  # the machine whose open time is the axis
        self.job = routing.job[stage.ops]
        self.weights = guide.blended(1.0)

        self.duration = np.full((len(stage.machines), len(stage.ops)), np.inf, np.float32)
        options = np.flatnonzero(np.isin(routing.machine, stage.machines))
        cells = (
            np.searchsorted(stage.machines, routing.machine[options]),
            np.searchsorted(stage.ops, routing.operation[options]),
        )
        np.minimum.at(self.duration, cells, (routing.duration * opened[self.clock] / workload.open_share)[options])
        self.duration[np.isinf(self.duration)] = -1
        families, family = np.unique(self.problem.shop.setups.family[stage.ops], return_inverse=True)
        self.setup = np.array([self._setups(machine, families) for machine in stage.machines.tolist()], np.float32)

        self.tasks, importance = np.zeros(len(stage.ops), TASK), guide.importance[workload.owner[self.job]]
        importance = importance / np.bincount(workload.owner[self.job])[workload.owner[self.job]]
        self.tasks["family"], self.tasks["release"] = family, self._open_time(workload.head[stage.ops])
        for name, weight in (("rate", "flowtime"), ("late_rate", "tardiness"), ("penalty", "late")):
            self.tasks[name] = importance * getattr(self.weights, weight)
        self.due = self._open_time(self.problem.scoring.jobs.due[workload.owner[self.job]])
        self.tail = (workload.tail - workload.length)[stage.ops] * opened[self.clock]

    def _setups(self, machine: int, families: Indices) -> Ticks:
        """With a last row for the machine as it is at first."""
        count, first = len(families), self.problem.flat.first_families()[machine]
        before, after = np.repeat(np.append(families, first), count), np.tile(families, count + 1)
        table = self.problem.shop.setups.between_families(np.full(len(after), machine, np.int32), before, after)
        return table.reshape(count + 1, count)

    def _open_time(self, times: Ticks) -> Floats:
        calendar, begin = self.problem.shop.calendar, self.orders.workload.begin
        opened = calendar.open_before(self.clock, np.append(times.clip(begin, self.problem.horizon), begin))
        return np.asarray(opened[:-1] - opened[-1] + (times - begin).clip(max=0), float)

    def anneal(self, start: Plan, seed: int, lane: Lane) -> Ordered | None:
        """The best of the whole shop's plans that its rounds lead to."""
        if not lane.grant(1):
            return None
        sequences, tasks, (machine, end) = self._sequences(), self.tasks.copy(), self._state_in(start)
        chain, queueing, outcomes = None, 0.0, []
        for number in range(1, SEQUENCING.rounds + 1):
            tasks["due"] = self.due - self.tail - queueing
            sequences.load(tasks, np.argsort(end, kind="stable"), machine)
            chain = chain or self._chain(sequences, seed)
            self._cool(chain, number / SEQUENCING.rounds, end.max(), lane)
            machine, end = sequences.state()
            outcomes.append(self.orders.place(self._job_order(machine, end), lane))
            lane.run.offer(*outcomes[-1][:2], lane.iterations, lane.index)
            if not lane.grant(1):
                break
            queueing = self._queueing(outcomes[-1].plan, end)
        return min(outcomes, key=lambda outcome: outcome.cost)

    def rationed(self, start: Plan, deliveries: Deliveries, seed: int, lane: Lane) -> tuple[float, Floats]:
        """Anneal with a price on work that runs ahead of the deliveries.

        Returns the model's value, and by operation about when it would start, in the stage's open time.
        """
        routing, tasks, (machine, end) = self.problem.routing, self.tasks.copy(), self._state_in(start)
        task = np.full(routing.n_jobs, -1)
        task[self.job] = np.arange(len(self.job))
        task, head = task[routing.job], self._open_time(self.orders.workload.head)
        lead, starts = head[self.stage.ops[task]] - head, self._open_time(self.problem.times(start)[2])
        sequences = self._sequences(
            _supplies(deliveries, self._open_time(deliveries.time), len(tasks), task, lead, starts)
        )
        tasks["due"] = self.due - self.tail - self._queueing(start, end)
        sequences.load(tasks, np.argsort(end, kind="stable"), machine)
        self._cool(chain := self._chain(sequences, seed), 1.0, end.max(), lane)
        machine, end = sequences.state()
        begin = end - self.duration[machine, np.arange(len(end))]
        return chain.value, np.where(task < 0, starts, begin[task] - lead)

    def _sequences(self, supplies: Supplies | None = None) -> Sequences:
        ready = self._open_time(self.problem.flat.machines_ready()[self.stage.machines]).clip(min=0)
        return Sequences(self.duration, self.setup, self.weights.setups, ready, supplies)

    def _state_in(self, plan: Plan) -> tuple[Indices, Floats]:
        """Each task's machine and end."""
        placement, stage = self.problem.placement(plan), self.stage
        machine = np.searchsorted(stage.machines, placement.machine[stage.ops]).astype(np.int32)
        return machine, self._open_time(placement.end[stage.ops])

    def _queueing(self, plan: Plan, end: Floats) -> float:
        """How long the jobs of a plan wait after the stage, given their ends there."""
        completion = self.problem.placement(plan).last_end[self.orders.workload.owner[self.job]]
        return SEQUENCING.queueing * float(np.median(self._open_time(completion) - end - self.tail))

    def _cool(self, chain: SequenceChain, coldness: float, longest: float, lane: Lane) -> None:
        batch = max(round(min(lane.run.rate * BATCH_SECONDS, lane.nominal_iterations / 100)), 1)
        while lane.fraction < coldness and (granted := lane.grant(batch)):
            self._heat(chain, lane.fraction, longest)
            chain.run(granted)
            lane.iterations += granted

    def _chain(self, sequences: Sequences, seed: int) -> SequenceChain:
        between = self.setup[:, :-1].mean(axis=0) + np.diag(np.full(self.setup.shape[2], np.inf))
        near = np.argsort(between, axis=1, kind="stable")[:, : min(SEQUENCING.near_families, len(between) - 1)]
        share = SEQUENCING.total_streak_share if self.problem.guide.is_by_jobs else SEQUENCING.makespan_streak_share
        workload = SEQUENCING.total_workload if self.problem.guide.is_by_jobs else SEQUENCING.makespan_workload
        return SequenceChain(sequences, seed, near.astype(np.int32, order="C"), share, self.weights.makespan, workload)

    def _heat(self, chain: SequenceChain, coldness: float, longest: float) -> None:
        setup, duration = self._means
        ramp = SEQUENCING.makespan_temperature.times(setup, setup)
        if self.problem.guide.is_by_jobs:
            ramp = SEQUENCING.total_temperature.times(duration, duration)
            ramp = ramp._replace(hot=ramp.hot + SEQUENCING.total_setups * setup * len(self.job) / len(self.duration))
        sharpness = math.log2(max(longest / (setup * SEQUENCING.softness.at(coldness)), 1))
        chain.heat(ramp.at(coldness), min(round(sharpness), 20), ramp.hot * SEQUENCING.shortage_price.at(coldness))

    @cached_property
    def _means(self) -> tuple[float, float]:
        """Of the setups that take any time, and of the durations."""
        setup = float(self.setup.sum() / max(np.count_nonzero(self.setup), 1)) or 1.0
        return setup, float(self.duration[self.duration >= 0].mean()) or setup

    def _job_order(self, machine: NDArray[np.integer], end: Floats) -> JobOrder:
        """The jobs in the order in which they leave the stage, and held to their machines there."""
        workload, routing, stage = self.orders.workload, self.problem.routing, self.stage
        times = np.zeros(routing.n_operations, np.int64)
        times[stage.ops] = 1 + np.ceil(end * (2**40 / (end.max() + 1)))
        after = routing.latest(heads(self.problem.flat.arcs, times, np.ones(len(times), np.int64) * (times > 0)))
        elsewhere = self._open_time(workload.placement.start[routing.first_operation[:-1]]) * (2**40 / (end.max() + 1))
        wanted = np.full(routing.n_operations, -1)
        wanted[stage.ops] = stage.machines[machine]
        is_barred = (wanted[routing.operation] >= 0) & (wanted[routing.operation] != routing.machine)
        order = self.orders.by(np.where(after > 0, after, elsewhere), routing.latest(workload.head))
        return order._replace(handicap=np.where(is_barred, np.inf, self.orders.excess), thrift=SEQUENCING.thrift)


def _supplies(
    deliveries: Deliveries, times: Floats, n_tasks: int, task: NDArray[np.integer], lead: Floats, start: Floats
) -> Supplies:
    """`times` are the deliveries'. The others are by operation: its job's task or -1, and how long before that it
    starts.

    One whose job has no task takes its materials at this `start`, and stays there.
    """
    takers, material = deliveries.takers, deliveries.material
    periods, is_last = np.zeros(len(material), PERIOD), np.diff(material, append=-1) != 0
    periods["begin"] = np.where(np.roll(is_last, 1), -np.inf, times)
    periods["end"] = np.where(is_last, np.inf, np.roll(times, -1))
    periods["excess"] = -deliveries.total / deliveries.mean_taking[material]
    takings, owner = np.zeros(len(takers.op), TAKING), task[takers.op] + 1
    takings["amount"] = takers.taken / deliveries.mean_taking[takers.material]
    takings["lead"] = np.where(task < 0, -start, lead)[takers.op]
    takings["period"] = np.flatnonzero(is_last)[takers.material]
    return Supplies(periods, takings[np.argsort(owner)], offsets(np.bincount(owner, minlength=n_tasks + 1))[1:])
