"""The prefix of a plan in an extended shop: work that must go first, because of its window or of couplings to the past.

A step must start in time if it is pinned to a time, if its longest wait is running, or if its lot still blocks a
machine. If no way is found to keep all that, the least that must give is excused, with a warning.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.errors import InputError
from fjssp_sa.model.features import EXTENDED, Feature
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.plan.broken_couplings import excused, overruns, overtaken, pin_delays
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import JobTerms
from fjssp_sa.model.rules.pin_order import with_lineups
from fjssp_sa.model.rules.pins import NO_POSITION
from fjssp_sa.model.rules.precedence import reached
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import NEVER, Flags, Indices, Ticks
from fjssp_sa.replan.commitments import Commitments
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.search.compiled.bundles import Genes, Prefix, coupled_roots, genes_of
from fjssp_sa.search.compiled.plans import State
from fjssp_sa.search.compiled.timing import by_time, in_turn

_OLD_ORDERS = 2  # the first that are tried: an old plan's, without its times and with them
_RANDOM_ORDERS = 40  # that are tried after the likely ones
_RANDOM_OPERATIONS = 20_000  # over all of those
_MOVES_PER_OPERATION = 60  # of the prefix, in the local search that follows if no order keeps every coupling
_MOVED_OPERATIONS = 300_000  # that its moves may time in all
_UPHILL = 0.1  # the chance that it takes a move that does more harm


def with_prefix(
    commitments: Commitments, old: OldPlan | None, notices: Notices, *, always: bool = False
) -> Commitments:
    """Unless nothing must go first. The kernels of a shop that is not extended keep its pins without one."""
    if not ((always or commitments.frozen.shop.features & EXTENDED) and commitments.open.any()):
        return commitments
    commitments = with_past_excused(commitments, notices)
    if found := prefix_in_time(commitments, old):
        return found
    urgent = _Urgent(commitments, old)
    if not (states := list(urgent.timings(is_lenient=True))):
        raise InputError(
            "no way was found to keep the pins with a position and the firm period together with the longest waits and "
            "the blocking; take out some positions, or end the firm period sooner"
        )
    state = urgent.improved(min(states, key=lambda state: _harm(commitments.placement(*state))))
    return replace(commitments.in_shop(excused(commitments.placement(*state), notices)), prefix=_prefix(state))


def with_past_excused(commitments: Commitments, notices: Notices) -> Commitments:
    """Without the couplings that the frozen work has broken."""
    frozen = commitments.frozen
    is_waiting = np.isin(np.arange(len(frozen.start)), frozen.shop.precedence.before[commitments.crossing])
    return commitments.in_shop(excused(frozen, notices, is_waiting & frozen.shop.handover.is_blocking))


def prefix_in_time(commitments: Commitments, old: OldPlan | None) -> Commitments | None:
    """With a prefix that keeps every window and every coupling, if a few likely orders give one.

    Work can need a neighbor to be in time, as one that shortens its setup. So the whole of an old plan is tried too.
    """
    urgent = _Urgent(commitments, old)
    if not urgent.is_prefix.any():
        return commitments
    state = next(urgent.timings(is_lenient=False), None)
    has_windows = urgent.shop.pins.has_start.any() or Feature.DEADLINES in urgent.shop.features
    if state is None and old is not None and has_windows:
        urgent.is_prefix[:] = True
        state = next(urgent.timings(is_lenient=False, most=_OLD_ORDERS), None)
    return state and replace(commitments, prefix=_prefix(state))


def with_all_needed(shop: Shop, ops: Flags) -> Flags:
    """These operations, the rest of their bundles, and all the bundles that those follow."""
    root, precedence = coupled_roots(shop), shop.precedence
    bundles = np.isin(np.arange(len(root)), root[ops])
    return np.asarray((bundles | reached(root[precedence.after], root[precedence.before], bundles))[root])


def _prefix(state: State) -> Prefix:
    order, option, start, _ = state
    return Prefix(order, genes_of(len(option), option, start))


def _harm(placement: Placement) -> tuple[int, int]:
    late = overruns(placement) + pin_delays(placement)
    return int(np.count_nonzero(late) + overtaken(placement).sum()), int(late.sum())


class _Urgent:
    """In the smaller shop."""

    def __init__(self, commitments: Commitments, old: OldPlan | None) -> None:
        self.commitments, self.old, self.shop = commitments, old, commitments.shop
        self.is_due = self.shop.windows.closes
        self.is_due[[op for _, op, _ in commitments.leftovers.blocked]] = True
        self.is_prefix = with_all_needed(self.shop, self.is_due | (self.shop.pins.position != NO_POSITION))

    def timings(self, *, is_lenient: bool, most: int | None = None) -> Iterator[State]:
        attempts = islice(self._attempts(is_lenient), most)
        return filter(None, (self._timed(order, genes, is_lenient) for order, genes in attempts))

    def _timed(self, order: Indices, genes: Genes, is_lenient: bool) -> State | None:
        shop = self.shop
        if shop.pins:
            option = np.where(genes["option"] < 0, shop.routing.first_option[:-1], genes["option"])
            order = with_lineups(shop.routing, shop.precedence, shop.pins, order, option)[0]
        return in_turn(shop, *self._kernels, order[self.is_prefix[order]], genes, is_lenient=is_lenient)

    @cached_property
    def _kernels(self) -> tuple[FlatShop, CostEvaluator]:
        return FlatShop(self.shop, *self.commitments.leftovers), CostEvaluator((), JobTerms.of(self.shop))

    def improved(self, state: State) -> State:
        """A local search for less harm. A move gives one operation another turn, and perhaps another option."""
        routing, precedence, rng = self.shop.routing, self.shop.precedence, np.random.default_rng(0)
        size, prefix = routing.n_operations, np.flatnonzero(self.is_prefix)
        best, least = state, _harm(self.commitments.placement(*state))
        harm = least
        for _ in range(min(_MOVES_PER_OPERATION * len(prefix), _MOVED_OPERATIONS // (size + 200))):
            if not least[0]:
                break
            key, option, op = np.full(size, float(size)), np.where(self.is_prefix, state[1], -1), rng.choice(prefix)
            key[state[0]] = np.arange(len(prefix))
            key[op] = rng.uniform(-1, len(prefix))
            option[op] = rng.choice([option[op], rng.integers(*routing.first_option[op : op + 2])])
            if moved := self._timed(precedence.in_order(np.arange(size), key), genes_of(size, option), is_lenient=True):
                new = _harm(self.commitments.placement(*moved))
                if new <= harm or new[1] <= harm[1] or rng.random() < _UPHILL:
                    state, harm = moved, new
                if new < least:
                    best, least = moved, new
        return best

    def _latest_starts(self) -> Ticks:
        """By operation, to be in time for its own window and for those of all that follows it, in an empty shop."""
        windows, precedence, shortest = self.shop.windows, self.shop.precedence, self.shop.routing.shortest
        latest, length = (
            np.minimum(windows.latest_start, windows.latest_end - shortest).tolist(),
            (shortest + precedence.wait).tolist(),
        )
        arcs = np.flatnonzero(self.is_prefix[precedence.after])
        arcs = arcs[np.argsort(-np.argsort(precedence.order)[precedence.after[arcs]], kind="stable")]
        for before, after in zip(precedence.before[arcs].tolist(), precedence.after[arcs].tolist(), strict=True):
            latest[before] = min(latest[before], latest[after] - length[before])
        return np.array(latest)

    def _attempts(self, is_lenient: bool) -> Iterator[tuple[Indices, Genes]]:
        """Orders of all operations: the old plan's, by deadline, job by job, and at random."""
        routing, precedence = self.shop.routing, self.shop.precedence
        size, ops = routing.n_operations, np.arange(routing.n_operations)
        if self.old is not None:
            start, end = self.commitments.times_in(self.old)
            order, option = self.commitments.plan_like(self.old)
            order = by_time(self.shop, order, option, start, end)
            yield order, genes_of(size, option)
            yield from [(order, genes_of(size, option, start))] * (not is_lenient)
            yield order, genes_of(size)
        is_soon = self.is_due | reached(precedence.after, precedence.before, self.is_due)
        latest = self._latest_starts()
        deadline = -routing.latest(-np.where(self.is_due, latest, NEVER))[routing.job]
        for keys in ((deadline, ~is_soon), (routing.job, deadline), (latest,)):
            yield precedence.in_order(ops, np.argsort(np.lexsort(keys))), genes_of(size)
        rng = np.random.default_rng(0)
        for _ in range(min(_RANDOM_ORDERS, _RANDOM_OPERATIONS // size)):
            option = routing.first_option[:-1] + rng.integers(np.diff(routing.first_option))
            order = precedence.in_order(ops, rng.random(size) + ~is_soon * rng.random())
            yield order, genes_of(size, np.where(rng.random(size) < 0.5, option, -1))
