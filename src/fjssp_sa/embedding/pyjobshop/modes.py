"""PyJobShop's modes as options: which of a mode's resources is the machine, which the operator, and which a tool."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from fjssp_sa.embedding.pyjobshop.limits import refusal
from fjssp_sa.model.values.labels import Label, Means

if TYPE_CHECKING:
    from pyjobshop import ProblemData

NO_MACHINE = "none"  # an unlimited machine, for the modes that have none


class Modes:
    """Resources keep their indices as labels.

    Attributes
    ----------
    machines, operators, tools
        The resources in each role.
    options
        By task, the mode behind each of its options.
    needs
        By task, how much it holds of each tool.
    """

    def __init__(self, data: ProblemData) -> None:
        self._data = data
        self._held = [self._holdings(mode) for mode in range(data.num_modes)]
        unary = {*data.machine_idcs, *self._chosen_renewables()}
        self.tools = sorted(set(range(data.num_resources)) - unary)
        self.operators = self._operators([[index for index in held if index in unary] for held in self._held])
        self.machines = sorted(unary - self.operators)
        self._unary = unary
        self.options = [self._options(task) for task in range(data.num_tasks)]
        self.needs = [self._needs(mode[0]) for mode in map(data.task2modes, range(data.num_tasks))]

    def _holdings(self, index: int) -> dict[int, int]:
        """A machine is held whatever the demand. A renewable resource is not, but its breaks still apply."""
        mode, held = self._data.modes[index], {}
        for resource, demand in zip(mode.resources, mode.demands, strict=True):
            has_breaks = bool(self._data.resources[resource].breaks)
            if has_breaks and not mode.duration:
                raise refusal(f"a mode of no duration ({index}) on a resource with breaks")
            if demand or resource in self._data.machine_idcs:
                held[resource] = demand
            elif has_breaks:
                raise refusal(f"a mode ({index}) with no demand on a resource with breaks")
        return held

    def _chosen_renewables(self) -> set[int]:
        """Those whose use depends on the mode. They stand in for machines, so no two tasks may fit one at once."""
        data, chosen = self._data, dict[int, int]()
        for task in range(data.num_tasks):
            first, *others = (self._held[mode] for mode in data.task2modes(task))
            for other in others:
                chosen |= {resource: task for resource, _ in first.items() ^ other.items()}
        renewables = chosen.keys() & set(data.renewable_idcs)
        for held in self._held:
            for resource in renewables & held.keys():
                if not held[resource] <= data.resources[resource].capacity < 2 * held[resource]:
                    raise refusal(
                        f"modes of task {chosen[resource]} that differ in their demands on resource {resource}"
                    )
        return renewables

    def _operators(self, teams: list[list[int]]) -> set[int]:
        """Of two machines that a mode holds together, one becomes the operator. It must be one that has no setups."""
        partners = defaultdict[int, set[int]](set)
        for mode, team in enumerate(teams):
            if len(team) > 2:
                raise refusal(f"a mode ({mode}) that holds more than two machines")
            if len(team) == 2:
                partners[team[0]].add(team[1])
                partners[team[1]].add(team[0])
        with_setups = {setup.machine for setup in self._data.constraints.setup_times if setup.duration}
        is_operator: dict[int, bool] = {}
        for root in sorted(partners, key=lambda index: (index not in with_setups, index)):
            coming = [] if root in is_operator else [root]
            is_operator.setdefault(root, False)
            while coming:
                resource = coming.pop()
                coming += partners[resource] - is_operator.keys()
                for partner in partners[resource]:
                    role = is_operator.setdefault(partner, not is_operator[resource])
                    if role == is_operator[resource] or (role and partner in with_setups):
                        raise refusal(
                            f"machines that modes hold in pairs, such as {resource} and {partner}, and that do not "
                            "divide into machines and operators without setup_times"
                        )
        return {resource for resource, role in is_operator.items() if role}

    def _options(self, task: int) -> dict[Means, int]:
        options: dict[Means, int] = {}
        for mode in self._data.task2modes(task):
            team = self._held[mode].keys() & self._unary
            machine: Label = min(team - self.operators, default=NO_MACHINE)
            means: Means = (machine, min(team & self.operators)) if team & self.operators else machine
            if options.setdefault(means, mode) != mode:
                raise refusal(f"two modes of task {task} on the same resources")
        return options

    def _needs(self, mode: int) -> dict[Label, int]:
        return {resource: demand for resource, demand in self._held[mode].items() if resource not in self._unary}

    @property
    def use_no_machine(self) -> bool:
        return any(self._unary.isdisjoint(held.keys() - self.operators) for held in self._held)

    def hold_only_open_machines(self, task: int) -> bool:
        """Whether all its modes hold nothing but a machine that has no breaks."""
        held = [resource for mode in self._data.task2modes(task) for resource in self._held[mode]]
        return all(
            resource in self._unary and resource not in self.operators and not self._data.resources[resource].breaks
            for resource in held
        )
