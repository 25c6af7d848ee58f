"""Calls with few iterations, on a shop that an outer optimizer changes each time."""

import pickle
import random

import naive
import numpy as np
import pytest

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of
from fjssp_sa.model.shop import Shop
from fjssp_sa.search.problem import Problem


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_replacing_some_rules_gives_the_shop_that_reading_all_again_would(features, monkeypatch):
    instance, rng = naive.random_instance(4, features, jobs=(3, 6)), random.Random(len(features))
    changes = {
        "durations": instance.option_durations // 2 * rng.choice([1, 0.5]),
        "due": [rng.choice([4, 7.25]) for _ in range(instance.n_jobs)],
        "hold": {0: 2},
        "family": ["a"] * instance.n_jobs,
        "cost": {(0, 0): [1.5] * instance.option_counts[0]},
    }
    steps = [dict(rng.sample(sorted(changes.items()), 2)) for _ in range(3)] + [{"due": None}]

    def chain():
        shops = [instance]
        for step in steps:
            shops.append(shops[-1].replace(**step))
        return [(shop, shop_of(shop).scale, shop.constraints) for shop in shops]

    quick = chain()
    monkeypatch.setattr(Shop, "amended", lambda *_: None)
    assert quick == chain()


@pytest.mark.parametrize("bad", [-1, np.nan, np.inf, 1e19])
def test_an_array_of_durations_is_checked(paper, bad):
    with pytest.raises(fj.InputError, match="the duration"):
        paper.replace(durations=np.append(paper.option_durations[1:], bad))


def test_the_best_bound_is_worked_out_only_when_it_is_read(monkeypatch):
    shop, calls, best_bound = fj.generate(jobs=20, machines=5, seed=1), [], Problem.best_bound
    monkeypatch.setattr(Problem, "best_bound", lambda problem: calls.append(1) or best_bound(problem))
    result = fj.solve(shop, iterations=1000, seed=1)
    assert not calls
    assert pickle.loads(pickle.dumps(result)).lower_bound == result.lower_bound and len(calls) == 1
    assert result.lower_bound == fj.solve(shop, iterations=20_000, seed=1).lower_bound


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(4)
def test_an_old_plan_of_the_same_work_is_only_a_start(features, monkeypatch):
    instance = naive.random_instance(6, features, jobs=(4, 7), durations=(2, 3, 4))
    old = fj.solve(instance, iterations=2000, seed=1).schedule
    quicker = instance.replace(durations=instance.option_durations - 1)
    monkeypatch.setattr("fjssp_sa.api.solve.steady", None)
    if [len(ways) for job in quicker.to_lists() for ways in job] == [
        len(ways) for job in instance.to_lists() for ways in job
    ]:
        sequence, machines = old.encode()
        carried = fj.decode(quicker, sequence=sequence, machines=machines).value("tardiness")
        kept = fj.solve(quicker, initial=old, iterations=0)
        assert (kept.value, kept.changes) == (carried, ())
        assert fj.solve(quicker, initial=old, iterations=200, seed=1).value <= carried
