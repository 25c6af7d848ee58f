"""One value for all, arrays and matrices, which must give the instance that the long form does."""

import itertools

import numpy as np
import pandas as pd
import pytest

import fjssp_sa as fj

JOBS = {"A": [{"x": 4, "y": 5}, {"z": 2}], "B": [{"y": 3}, {"x": 1}], "C": [{"z": 6}]}
STEPS = [("A", 0), ("A", 1), ("B", 0), ("B", 1), ("C", 0)]
MATRIX = [[0, 1, 2], [3, 0, 0], [0.5, 6, 0]]
COSTS = {("A", 0): [1, 2], ("A", 1): [3], ("B", 0): [4], ("B", 1): [5], ("C", 0): [6]}


def rows(labels, *first):
    pairs = itertools.product(enumerate(labels), repeat=2)
    return [(*first, one, other, MATRIX[i][j]) for (i, one), (j, other) in pairs if MATRIX[i][j]]


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ({"due": 9, "weight": 2.5, "hold": np.int64(1)}, {"due": [9] * 3, "weight": [2.5] * 3, "hold": [1] * 3}),
        ({"wait": 2}, {"wait": {("A", 0): 2, ("B", 0): 2}}),
        (
            {"blocking": True, "after": {"C": "B"}},
            {"blocking": {("A", 0): True, ("B", 0): True, "B": True}, "after": {"C": "B"}},
        ),
        ({"max_wait": np.array([3, np.nan, 0, np.nan, np.nan])}, {"max_wait": {("A", 0): 3, ("B", 0): 0}}),
        ({"batches": 3, "size": 2}, {"batches": dict.fromkeys("xyz", 3), "size": dict.fromkeys(STEPS, 2)}),
        ({"resources": {"jig": 1}, "needs": "jig"}, {"resources": {"jig": 1}, "needs": dict.fromkeys(STEPS, "jig")}),
        ({"cost": np.arange(1, 7)}, {"cost": COSTS}),
        ({"cost": [[1, 2, 0], [0, 0, 3], [0, 4, 0], [5, 0, 0], [0, 0, 6]]}, {"cost": COSTS}),
        ({"transport": 2}, {"transport": [(*pair, 2) for pair in itertools.permutations("xyz", 2)]}),
        ({"transport": MATRIX}, {"transport": rows("xyz")}),
        ({"transport": pd.DataFrame(MATRIX, list("zxy"), list("zxy"))}, {"transport": rows("zxy")}),
        ({"setups": 2}, {"setups": [(None, *pair, 2) for pair in itertools.permutations("ABC", 2)]}),
        ({"setups": np.array(MATRIX)}, {"setups": rows("ABC", None)}),
        ({"setups": MATRIX, "family": [2, 0, 0]}, {"setups": rows(range(3), None), "family": [2, 0, 0]}),
        ({"setups": MATRIX, "family": [3, 1, 2]}, {"setups": rows((1, 2, 3), None), "family": [3, 1, 2]}),
        ({"setups": np.array([np.zeros((3, 3)), MATRIX, np.zeros((3, 3))])}, {"setups": rows("ABC", "y")}),
    ],
    ids=lambda given: "+".join(given),
)
def test_the_short_form_gives_the_long_form(short, long):
    expected = fj.Instance(JOBS, **long)
    assert fj.Instance(JOBS, **short) == expected != fj.Instance(JOBS)
    assert fj.Instance(JOBS).replace(**short) == expected


def test_three_rows_of_transport_stay_rows_and_an_array_that_could_be_either_is_refused():
    shop, moves = fj.Instance([[{0: 1}, {1: 1}, {2: 1}]]), [[0, 1, 2], [1, 2, 1], [2, 0, 1]]
    assert shop.replace(transport=moves).constraints["transport"] == list(map(tuple, moves))
    with pytest.raises(fj.InputError, match="could be 3 rows or a matrix"):
        shop.replace(transport=np.array(moves))
    assert (1, 1, 2) in shop.replace(transport=np.array(moves)[None]).constraints["transport"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"setups": MATRIX, "family": ["red", "blue", "green"]}, "give it as a DataFrame"),
        ({"setups": np.ones((2, 2))}, "must have 3 rows and columns, not 2"),
        ({"setups": np.ones((2, 3, 3))}, "has 2 matrices"),
        ({"transport": -np.array(MATRIX)}, "negative"),
        ({"wait": [1, 2]}, "with an entry per operation, must have 5 entries"),
        ({"cost": np.ones((4, 3))}, "with an entry per option"),
        ({"route": "inside"}, "must be a mapping"),
    ],
    ids=lambda given: "+".join(given) if isinstance(given, dict) else "",
)
def test_a_wrong_shape_is_refused(given, message):
    with pytest.raises(fj.InputError, match=message):
        fj.Instance(JOBS, **given)


@pytest.mark.parametrize(
    ("others", "before"), [(["C"], [0, 4]), ("C", [0, 4]), ([None, "C"], [4]), ([], []), ([("A", 0), ("B", 0)], [0, 2])]
)
def test_a_predecessor_in_another_job_adds_to_the_step_before(others, before, tmp_path):
    shop = fj.Instance(JOBS, after={("A", 1): others})
    assert [one for one, other in shop.arcs.tolist() if other == 1] == before
    assert fj.Instance(JOBS, **shop.constraints) == shop == shop.replace(name="again")
    fj.write(shop, tmp_path / "shop.json")
    assert fj.read(tmp_path / "shop.json") == shop


def test_arrays_go_with_routes():
    routes = {("A", 0): "inside", ("A", 1): "outside"}
    shop = fj.Instance(JOBS, route=routes, due=np.array([1, 2, 3]), wait=2)
    assert shop == fj.Instance(JOBS, route=routes, due=[1, 2, 3], wait={("B", 0): 2})
