"""PyJobShop's modes as options: which of a mode's resources is the machine, which the operator, and which a tool."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from fjssp_sa.embedding.pyjobshop.refusals import refusal

if TYPE_CHECKING:
    from pyjobshop import ProblemData


class Option(NamedTuple):
    """Resources are PyJobShop's indices."""

    mode: int
    machine: int | None
    operator: int | None
    needs: dict[int, int]
    consumes: dict[int, int]
    starting: int | None = None  # the mode of the task that starts this one


class Modes:
    """`machines`, `operators`, `setters`, `tools` and `materials` are the resources in each role."""

    def __init__(self, data: ProblemData, starters: dict[int, int]) -> None:
        self._data, self._starters, self._machines = data, starters, set(data.machine_idcs)
        self._held = [self._holdings(mode) for mode in range(data.num_modes)]
        self.setters = {person for task in starters.values() for person in data.task2resources(task)}
        self._unary = {*self._machines, *self._chosen_renewables()} - self.setters
        self.materials = set(data.consumable_idcs)
        self.tools = sorted(set(data.renewable_idcs) - self._unary)
        self.operators = self._operators([[index for index in held if index in self._unary] for held in self._held])
        self.machines = sorted(self._unary - self.operators)

    def _holdings(self, index: int) -> dict[int, int]:
        """A machine is held whatever the demand. A renewable resource is not, but its breaks still apply."""
        mode, held = self._data.modes[index], {}
        for resource, demand in zip(mode.resources, mode.demands, strict=True):
            has_breaks = bool(self._data.resources[resource].breaks)
            if has_breaks and not mode.duration:
                raise refusal(f"a mode of no duration ({index}) on a resource with breaks")
            if has_breaks and resource in self._data.consumable_idcs:
                raise refusal(f"breaks on a consumable resource ({resource})")
            if demand or resource in self._machines:
                held[resource] = demand
            elif has_breaks:
                raise refusal(f"a mode ({index}) with no demand on a resource with breaks")
        return held

    def _chosen_renewables(self) -> set[int]:
        """Those whose use depends on the mode, and that never fit two tasks at once. As machines, they are quicker."""
        data, chosen = self._data, set[int]()
        for task in range(data.num_tasks):
            first, *others = (self._held[mode] for mode in data.task2modes(task))
            chosen.update(resource for other in others for resource in first.keys() ^ other.keys())
        chosen &= set(data.renewable_idcs)
        for mode, held in zip(data.modes, self._held, strict=True):
            for resource in chosen & held.keys():
                fits_one = held[resource] <= data.resources[resource].capacity < 2 * held[resource]
                if not (fits_one and mode.duration) or len(held.keys() & (chosen | self._machines)) > 1:
                    chosen.remove(resource)
        return chosen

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

    def options(self, task: int) -> list[Option]:
        """Without the modes that need more than a resource has."""
        data, options = self._data, []
        starting = data.task2modes(self._starters[task]) if task in self._starters else [None]
        for mode, held in ((mode, self._held[mode]) for mode in data.task2modes(task)):
            team = held.keys() & self._unary
            shares = {resource: demand for resource, demand in held.items() if resource not in team}
            if all(demand <= data.resources[resource].capacity for resource, demand in shares.items()):
                roles = min(team - self.operators, default=None), min(team & self.operators, default=None)
                consumes = {resource: shares.pop(resource) for resource in self.materials & shares.keys()}
                options += [Option(mode, *roles, shares, consumes, start) for start in starting]
        return options

    def hold_only_open_machines(self, task: int) -> bool:
        """Whether all its modes hold nothing but a machine that has no breaks."""
        held = [resource for mode in self._data.task2modes(task) for resource in self._held[mode]]
        return all(
            resource in self._unary and resource not in self.operators and not self._data.resources[resource].breaks
            for resource in held
        )
