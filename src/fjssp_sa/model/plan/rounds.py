"""When the setters of a plan are at work, and how much of each person's time is taken."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.rules.people import WHOLE_PERSON
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags, Indices, Ticks


class Rounds(NamedTuple):
    """A row for each operation that gives its setter something to do."""

    op: Indices
    setter: Indices
    start: Ticks  # of the changeover, as late as it can be. It is below zero if the hours leave no time for it
    end: Ticks  # of the own setup

    @classmethod
    def of(cls, placement: Placement) -> Rounds:
        """Needs turns in order."""
        shop, ops, start = placement.shop, placement.order, placement.start
        if shop.setting is None:
            return cls(ops[:0], ops[:0], start[:0], start[:0])
        option = shop.listed_option[placement.option]
        setter, own_setup = shop.setting.setter[option], shop.setting.own_setup[option]
        changeover = placement.changeovers().length[placement.load_leaders()]
        ops = ops[((setter >= 0) & (changeover + own_setup > 0))[ops]]
        may_pause = shop.pausing.on_machines[placement.machine[ops]]
        begins = _latest_starts(shop, shop.stations.to_change[option[ops]], start[ops], changeover[ops], may_pause)
        return cls(ops, setter[ops], begins, own_setup_ends(placement, ops))


def own_setup_ends(placement: Placement, ops: Indices) -> Ticks:
    shop, start = placement.shop, placement.start[ops]
    work = shop.own_setups.of(shop.listed)[shop.listed_option[placement.option[ops]]]
    within = start, np.maximum(placement.end[ops], start)
    return placement.when_open_for(shop.station[placement.option[ops]], within, start, work)


def _latest_starts(shop: Shop, station: Indices, until: Ticks, work: Ticks, may_pause: Flags) -> Ticks:
    """Of some work at each station that ends by a time."""
    calendar, starts = shop.stations.calendar, until - work
    for owner in np.unique(station[work > 0]).tolist() if calendar else ():
        rows = np.flatnonzero((station == owner) & (work > 0))
        opened = calendar.open_before(owner, until[rows]) - calendar.open_before(owner, starts[rows].clip(min=0))
        for row in rows[opened < work[rows]].tolist():
            starts[row] = calendar.latest_start(owner, int(until[row]), int(work[row]), resumable=may_pause[row])
    return starts


class Attention(NamedTuple):
    """A row for each stretch of time for which an operation takes a share of a person whose time is counted so."""

    op: Indices
    person: Indices
    share: Indices
    start: Ticks
    end: Ticks

    @classmethod
    def of(cls, placement: Placement) -> Attention:
        """A load is set up once by each of its setters, who may then go on to run it. Needs turns in order."""
        shop, rounds, leader = placement.shop, Rounds.of(placement), placement.load_leaders()
        size, operator = np.int64(shop.listed.n_operators), placement.operator
        keys, first, same = np.unique(leader[rounds.op] * size + rounds.setter, return_index=True, return_inverse=True)
        begins, ends = rounds.start[first], np.append(rounds.end[first], 0)
        np.minimum.at(begins, same, rounds.start)
        np.maximum.at(ends, same, rounds.end)

        share = shop.people.shares(shop.listed)[shop.listed_option[placement.option]]
        ops = placement.order[np.isin(operator, shop.people.shared)[placement.order]]
        own = leader[ops] * size + operator[ops]
        set_up = ends[np.searchsorted(keys, own)] * np.isin(own, keys)
        rows = cls(
            np.append(rounds.op[first], ops),
            np.append(rounds.setter[first], operator[ops]),
            np.append(np.full(len(first), WHOLE_PERSON, np.int32), share[ops]),
            np.append(begins, np.maximum(placement.start[ops], set_up)),
            np.append(ends[:-1], placement.end[ops]),
        )
        return cls._make(column[(rows.share > 0) & (rows.start < rows.end)] for column in rows)
