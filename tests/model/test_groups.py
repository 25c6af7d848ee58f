"""Rows of transport and of setups that name several machines, against the same rows written out."""

import random
from itertools import product

import pytest

import fjssp_sa as fj
from fjssp_sa._core.common import shop as shop_module
from fjssp_sa.api.instance import instance_of, shop_of
from fjssp_sa.experiments.campaign import digest_of
from fjssp_sa.model.edits.capacity import with_twin

MACHINES = list("abcdef")


def jobs(rng):
    return [[{name: rng.randint(1, 9) for name in rng.sample(MACHINES, 3)} for _ in range(3)] for _ in range(6)]


def assert_alike(short, long, monkeypatch):
    assert short == long == short.replace(name="again") and digest_of(short) == digest_of(long)
    assert instance_of(with_twin(shop_of(short), 0)) == instance_of(with_twin(shop_of(long), 0))
    assert fj.Instance(short.to_lists(), machines=MACHINES, **short.constraints) == long
    for room in (1 << 21, 0):
        monkeypatch.setattr(shop_module, "LARGEST_TABLE", room)
        first, second = (fj.solve(one.replace(name=""), iterations=300, threads=1, seed=1) for one in (short, long))
        assert first.schedule.records() == second.schedule.records()


@pytest.mark.parametrize("seed", range(12))
def test_transport(seed, monkeypatch):
    rng = random.Random(seed)
    sizes = rng.sample([(6, 6), (1, 5), (2, 2), (3, 1), (3, 4), (1, 1)], 4)
    rows = [(rng.sample(MACHINES, a), rng.sample(MACHINES, b), rng.choice((0, 1, 2.5, 7))) for a, b in sizes]
    pairs = {}
    for origins, goals, duration in sorted(rows, key=lambda row: -len(row[0]) * len(row[1])):
        pairs |= {(a, b): duration for a, b in product(origins, goals) if a != b or len(origins + goals) == 2}
    work = jobs(rng)
    assert_alike(*(fj.Instance(work, machines=MACHINES, transport=given) for given in (rows, pairs)), monkeypatch)


@pytest.mark.parametrize("seed", range(12))
def test_setups(seed, monkeypatch):
    rng, families = random.Random(seed), ["red", "blue", "old"]
    pairs = list(product([*families, None], families))
    owners = [None, rng.sample(MACHINES, 4), rng.sample(MACHINES, 2), "a"]
    owned = [rng.sample(pairs, 6), pairs[::2], pairs[1::2], rng.sample(pairs, 4)]
    rows = [(owner, *pair, rng.randint(0, 9)) for owner, some in zip(owners, owned, strict=True) for pair in some]
    long = {
        (one, *pair): time for owner, *pair, time in rows for one in (owner if isinstance(owner, list) else [owner])
    }
    current = {name: rng.choice([*families, "?"]) for name in rng.sample(MACHINES, seed % 4)}
    work, others = jobs(rng), {"machines": MACHINES, "family": ["red", "blue"] * 3, "current_family": current}
    assert_alike(*(fj.Instance(work, setups=given, **others) for given in (rows, long)), monkeypatch)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_the_setups_of_a_work_center_are_stored_and_saved_once(tmp_path, suffix):
    pytest.importorskip("openpyxl")
    work = [{"job": job, "work center": "Press", "duration": 5} for job in range(20)]
    setups = [{"machine": "Press", "from": a, "to": b, "duration": a + b} for a in range(20) for b in range(20)]
    instance = fj.read({"operations": work, "machines": [{"work center": "Press", "count": 60}], "setups": setups})
    assert len(shop_of(instance).setups.keys) == 400 and len(instance.constraints["setups"]) == 24_000
    fj.write(instance, path := tmp_path / f"shop.{suffix}")
    assert fj.read(path) == instance and len(shop_of(fj.read(path)).setups.keys) == 400


def test_rows_of_one_size_must_agree():
    with pytest.raises(fj.InputError, match="from a to c is given as 1 and 2"):
        fj.Instance(jobs(random.Random(0)), transport=[(["a", "b"], "c", 1), ("a", ["c", "d"], 2)])


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_transport_between_all_machines_is_stored_and_saved_once(tmp_path, suffix):
    pytest.importorskip("openpyxl")
    work = [{"job": job // 2, "operation": job % 2, "machine": f"M{job}", "duration": 5} for job in range(300)]
    moves = [{"from": "all", "to": "all", "duration": 15}, {"from": "M0", "to": "M1", "duration": 0}]
    instance = fj.read(work, transport=moves)
    assert len(shop_of(instance).arguments()["transport"]) == 2
    fj.write(instance, path := tmp_path / f"shop.{suffix}")
    assert fj.read(path) == instance and path.stat().st_size < 200_000
    assert fj.solve(instance, iterations=10).schedule.makespan == 25
