"""A shop with more of one machine, operator or tool: one more, or longer shifts."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial
from itertools import count, product
from typing import Any, cast

import numpy as np

from fjssp_sa.model.rules.base import Subset
from fjssp_sa.model.rules.rows import Owner
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import DAY
from fjssp_sa.model.values.labels import Label

LONGER = 0.25  # the share by which shifts are lengthened


def _owner(shop: Shop, resource: int) -> Owner:
    """As the calendar's rows name it."""
    routing = shop.listed
    if resource >= routing.n_resources:
        return None, None, shop.tools.labels[resource - routing.n_resources]
    return (
        routing.machine_labels[resource]
        if resource < routing.n_machines
        else (None, routing.operator_labels[resource - routing.n_machines])
    )


def _shifts(shop: Shop, owner: int, name: Owner, share: float = 0.0) -> list[tuple[object, ...]]:
    """An owner's own rows under another name, and longer by a share."""
    return [
        (
            name,
            *shift._replace(end=(shift.start + min(round(shift.seconds * (1 + share) / 60) * 60, DAY)) % DAY).texts(),
        )
        for whose, shift in shop.calendar.shifts
        if whose == owner
    ]


def with_twin(shop: Shop, resource: int) -> Shop:
    """With one more that can do the same work in the same shifts. All that the shop had keeps its number."""
    listed, given = shop.listed, cast("dict[str, Any]", shop.arguments())
    if resource >= listed.n_resources:
        tool = shop.tools.labels[resource - listed.n_resources]
        return shop.changed({"resources": given["resources"] | {tool: given["resources"][tool] + 1}})
    is_machine, names = resource < listed.n_machines, listed.machine_labels + listed.operator_labels
    name = names[resource]
    twin = next(label for number in count(2) if (label := f"{name} ({number})") not in names)
    field, labels = ("machine", "machine_labels") if is_machine else ("operator", "operator_labels")
    person = resource - listed.n_machines
    uses = getattr(listed, field) == (resource if is_machine else person)
    sets_up = (shop.people.setters(listed) == person) & (not is_machine)
    source = np.repeat(np.arange(listed.n_options, dtype=np.int32), 1 + (uses | sets_up))
    is_new = np.diff(source, prepend=-1) == 0
    columns = {key: getattr(listed, key)[source] for key in ("machine", "operator", "duration")}
    columns[field][is_new & uses[source]] = len(getattr(listed, labels))
    changed = {
        "first_option": np.searchsorted(source, listed.first_option).astype(np.int32),
        labels: (*getattr(listed, labels), twin),
    }

    changes: dict[str, object] = {
        "shifts": [*given.get("shifts", ()), *_shifts(shop, resource, twin if is_machine else (None, twin))]
    }
    if is_machine:
        beside = cache(partial(_beside, name=name, twin=twin))
        changes["setups"] = [(owner, *row[1:]) for row in given.get("setups", ()) for owner in beside(row[0])]
        moves = {tuple(ends): duration for *ends, duration in given.get("transport", ())}
        changes["transport"] = [
            (*pair, duration)
            for ends, duration in ({(name, name): 0} | moves).items()
            for pair in product(*map(beside, ends))
        ]
        for key in given.keys() & {"resumable_machines", "current_family"}:
            changes[key] = given[key] | {twin: given[key].get(name)}
        for key in given.keys() & {"batches", "min_volume", "max_volume"}:
            changes[key] = given[key] | {twin: given[key].get(name)}
    listed = replace(listed, **cast("dict[str, Any]", columns | changed))
    ops, jobs = (np.arange(size, dtype=np.int32) for size in (listed.n_operations, listed.n_jobs))
    copied = shop.copied(Subset(ops, jobs, listed, source))
    if not is_machine and len(setter := copied.people.setter):
        setter = np.where(is_new & (setter == person), listed.n_operators - 1, setter).astype(np.int32)
        copied = replace(copied, people=replace(copied.people, setter=setter))
    for rule in (copied.costs, copied.tools, copied.materials, copied.own_setups, copied.people):
        changes |= rule.arguments(listed)
    shop = replace(shop, details=replace(shop.details, setup_share=None))
    return shop.reassembled(listed, changes).rescaled(1)


def _beside(named: object, name: Label, twin: Label) -> list[object]:
    """What takes the place of a row's machine, or of its list of them."""
    if isinstance(named, tuple):
        return [(*named, twin) if name in named else named]
    return [name, twin] if named == name else [named]


def with_longer_shifts(shop: Shop, resource: int) -> Shop | None:
    """Each of its shifts ends later. None if that opens no time, as when it has no shifts."""
    calendar, name = shop.calendar, _owner(shop, resource)
    is_own = resource >= shop.listed.n_resources or any(whose == resource for whose, _ in calendar.shifts)
    if not (longer := _shifts(shop, resource if is_own else calendar.shared, name, LONGER)):
        return None
    changed = shop.changed({"shifts": [*shop.arguments().get("shifts", ()), *longer]})
    return changed if changed.calendar.open_share[resource] > calendar.open_share[resource] else None
