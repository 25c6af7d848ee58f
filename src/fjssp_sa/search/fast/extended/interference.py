"""How long machines stand while their setter is at another, by Sakasegawa's (1977) estimate for a queue."""

from __future__ import annotations

import numpy as np

from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Indices, Ticks
from fjssp_sa.search.parameters.extended import STANDING_IN


def setter_waits(shop: Shop, chosen: Indices) -> Ticks:
    """By option that can be used, if the work were done with the `chosen` ones and the busiest machines never idled."""
    routing, setter = shop.routing, shop.people.setters(shop.listed)[shop.listed_option]
    chosen = chosen[np.argsort(routing.machine[chosen], kind="stable")]
    machine, ops, person, size = routing.machine[chosen], routing.operation[chosen], setter[chosen], routing.n_machines
    before = np.where(np.diff(machine, prepend=-1), -1, np.roll(ops, 1))
    changeover = shop.setups.between(machine, before, ops) * STANDING_IN.changeover_share
    setting = (shop.own_setups.of(shop.listed)[shop.listed_option[chosen]] + changeover) * (person >= 0)
    load, span = np.bincount(machine, routing.duration[chosen] + changeover, size), np.ones(routing.n_operators + 1)
    np.maximum.at(span, person, load[machine])
    count = np.bincount(machine, person >= 0, size).clip(min=1)

    # By machine, how busy its setters are, and for how long each of its operations needs one.
    own = np.bincount(machine, setting, size)
    is_busy = (np.bincount(person + 1, setting, len(span))[person + 1] / span[person]) * (person >= 0)
    busy, length = np.bincount(machine, is_busy, size) / count, own / count
    pairs = np.unique(routing.machine[setter >= 0] * np.int64(len(span)) + setter[setter >= 0])
    n_setters = np.bincount(pairs // len(span), minlength=size).clip(min=1)
    elsewhere = (busy - own / load.clip(min=1) / n_setters).clip(0, STANDING_IN.busiest_setter)
    queueing = elsewhere ** (np.sqrt(2 * (n_setters + 1)) - 1) / (n_setters * (1 - elsewhere)) * length
    overload = (busy - 1) * load / count
    waits = np.maximum(STANDING_IN.setter_waits * queueing, overload)
    return np.asarray(waits[routing.machine] * (setter >= 0), np.int64)
