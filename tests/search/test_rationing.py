"""Steps that compete for deliveries."""

import math
import random

import numpy as np
import pytest

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of
from fjssp_sa.search.fast.deliveries import Deliveries
from fjssp_sa.search.fast.extended.rationing import Rationing
from fjssp_sa.search.fast.extended.strategies import DecidedProposals
from fjssp_sa.search.parameters.extended import RATIONING


@pytest.mark.parametrize(
    ("turn", "credit", "releases"),
    [
        ([0, 1, 2, 3], 0, [0, 10, 10, 30]),
        ([3, 2, 1, 0], 0, [30, 30, 20, 10]),
        ([0, 1, 2, 3], 1, [0, 0, 10, 20]),
        ([0, 1, 2, 3], math.inf, [0, 0, 10, 10]),
    ],
)
def test_steps_wait_for_their_turn_unless_they_have_credit(turn, credit, releases):
    instance = fj.Instance(
        [[{"m": 1}]] * 4,
        consumes={(job, 0): {"Steel": amount} for job, amount in enumerate((2, 2, 4, 8))},
        materials=[("Steel", 0, None)],
        receipts=[("Steel", time, amount) for time, amount in ((0, 3), (10, 5), (20, 4), (30, 4))],
    )
    shop = shop_of(instance)
    assert Deliveries.of(shop).releases(shop, np.array(turn), credit).tolist() == releases


def supplied_just_in_time(shop, plan):
    """Each job takes one of three materials. A delivery serves three jobs, and comes as the first of them starts."""
    starts, rng = plan.start[np.diff(shop.operation_jobs, prepend=-1) > 0].tolist(), random.Random(1)
    taken = [rng.choice("abc") for _ in starts]
    times = {name: sorted(start for start, one in zip(starts, taken, strict=True) if one == name) for name in "abc"}
    return shop.replace(
        consumes={(job, 0): {name: 1} for job, name in enumerate(taken)},
        materials=[(name, 0, None) for name in times],
        receipts=[
            (name, own[first], len(own[first : first + 3]))
            for name, own in times.items()
            for first in range(0, len(own), 3)
        ],
    )


def test_campaigns_are_found_again_behind_deliveries_that_just_allow_them(monkeypatch):
    rng = random.Random(1)
    jobs = [[{machine: rng.randint(10, 50)} for machine in ("Mix", "Fill")] for _ in range(120)]
    setups = [(None, before, after, 180) for before in range(10) for after in range(10) if before != after]
    shop = fj.Instance(jobs, family=[rng.randrange(10) for _ in jobs], setups=setups)
    best = fj.solve(shop, iterations=1_000_000, seed=1)
    supplied = supplied_just_in_time(shop, best.schedule)
    rationed = fj.solve(supplied, iterations=3_000_000, seed=2).makespan
    monkeypatch.setattr(DecidedProposals, "_ration", lambda _: None)
    assert rationed <= 1.04 * best.makespan < fj.solve(supplied, iterations=3_000_000, seed=2).makespan


@pytest.mark.parametrize("rules", [{}, {"resources": {"Jig": 1}, "needs": {(job, 1): {"Jig": 1} for job in range(9)}}])
def test_an_anneal_that_is_pegged_as_it_cools_ends_in_a_valid_plan(monkeypatch, tuned, rules):
    shop = fj.generate(jobs=20, machines=4, operations=4, seed=1).replace(**rules)
    supplied, rounds = supplied_just_in_time(shop, fj.solve(shop, iterations=0).schedule), []
    pegged = Rationing._pegged
    monkeypatch.setattr(Rationing, "_pegged", lambda *given: rounds.append(given[-1]) or pegged(*given))
    tuned(RATIONING, round_sweeps=100)
    result = fj.solve(supplied, iterations=400_000, seed=1)
    assert rounds[0] == RATIONING.credit
    assert rounds[-1] == 0
    assert fj.check(supplied, result.schedule) == []
    assert result.makespan <= fj.solve(shop, iterations=0).makespan
