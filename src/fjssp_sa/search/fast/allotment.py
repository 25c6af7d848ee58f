"""Dividing a budget in advance, though each stage is given a share of what is left when it begins."""

from __future__ import annotations


class Allotment:
    def __init__(self, share: float, weight: float) -> None:
        """This share of what is left now goes to stages whose weights add up to this one."""
        self._left = weight / share

    def take(self, weight: float) -> float:
        """The next stage's share."""
        share = weight / max(self._left, weight)
        self._left -= weight
        return share
