"""The deliveries of the materials that no step makes, and the steps that compete for them."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.rules.materials import Materials, Quantities, running_totals
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Floats, Indices, Ticks


class Deliveries(NamedTuple):
    takers: Materials
    # By delivery, sorted by material and time. The stock is a delivery at time zero.
    material: Indices
    time: Ticks
    total: Quantities  # of its material, that has come by then

    @classmethod
    def of(cls, shop: Shop) -> Deliveries:
        """For a shop in which all options of an operation have the same flows."""
        flows = scarce_flows(shop)
        is_made = np.isin(flows.material, flows.material[flows.given > 0])
        return cls(flows.only((flows.taken > 0) & ~is_made), *shop.flows.scarce_supplies())

    @property
    def are_contested(self) -> bool:
        """Whether several steps wait for those of some material."""
        return bool(np.isin(np.flatnonzero(np.bincount(self.takers.material) > 1), self.material[self.time > 0]).any())

    @property
    def mean_taking(self) -> Floats:
        """By material."""
        takers, count = self.takers, int(self.material[-1]) + 1
        takings = np.bincount(takers.material, minlength=count).clip(min=1)
        return np.asarray(np.bincount(takers.material, takers.taken, count).clip(min=1) / takings)

    def releases(self, shop: Shop, turn: NDArray[np.number], credit: float = math.inf) -> Ticks:
        """By operation: the shop's own, or when its materials are there if the steps are served by their turn.

        With a credit, the steps may run ahead of the deliveries by so many mean takings. None gets more than has come.
        """
        takers, release = self.takers, shop.step_releases.time.copy()
        takers = takers.only(np.lexsort((turn[takers.op], takers.material)))
        before = running_totals(takers.material, takers.taken) - takers.taken
        need = takers.taken + before - np.minimum(credit * self.mean_taking[takers.material], before).astype(np.int64)
        np.maximum.at(release, takers.op, self.time[self._first_enough(takers.material, need)])
        return release

    def _first_enough(self, material: Indices, need: Quantities) -> Indices:
        """For each need, the first delivery by which so much of its material has come, or else the last."""
        order = np.lexsort((np.append(need, self.total), np.append(material, self.material)))
        is_supply, rows = order >= len(need), np.zeros(len(need), np.int32)
        rows[order[~is_supply]] = is_supply.cumsum()[~is_supply]
        return np.minimum(rows, np.searchsorted(self.material, material, "right") - 1).astype(np.int32)


def scarce_flows(shop: Shop) -> Materials:
    """Those of each operation's first option, with the materials numbered among the scarce ones."""
    flows, is_scarce = shop.flows.of_options(shop.listed.first_option[:-1]), shop.flows.is_scarce
    flows = flows.only(is_scarce[flows.material])
    return replace(flows, material=(is_scarce.cumsum() - 1)[flows.material].astype(np.int32))
