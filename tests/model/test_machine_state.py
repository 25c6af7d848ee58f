"""The family that a machine ran last."""

import pytest

import fjssp_sa as fj

COLORS = [
    (None, "black", "white", 3),
    ("b", "black", "white", 4.5),
    (None, "red", "white", 8),
    (None, None, "white", 1),
]


def shop(machine, current, setups=COLORS):
    return fj.Instance([[{machine: 8}]], machines=["a", "b"], family=["white"], setups=setups, current_family=current)


@pytest.mark.parametrize(
    ("machine", "current", "setup"),
    [
        ("a", {}, 1),
        ("a", {"b": "black"}, 1),
        ("a", {"a": "black"}, 3),
        ("b", {"b": "black"}, 4.5),
        ("a", {"a": "white"}, 0),
        ("a", {"a": "green"}, 0),
        ("a", {"a": "?"}, 8),
    ],
)
def test_it_takes_the_place_of_the_first_setup(machine, current, setup, tmp_path):
    instance = shop(machine, current)
    result = fj.solve(instance, iterations=10)
    assert (result.makespan, result.schedule.value("setups")) == (8 + setup, setup)
    fj.write(instance, tmp_path / "shop.json")
    assert fj.read(tmp_path / "shop.json") == instance == shop(machine, None).replace(current_family=current)
    assert fj.Instance(instance.to_lists(), machines=["a", "b"], **instance.constraints) == instance


def test_a_machines_own_first_setup_comes_back_when_its_state_is_taken_away():
    instance = shop("a", {"a": "black"}, [*COLORS, ("a", None, "white", 2)])
    assert [fj.solve(one).makespan for one in (instance, instance.replace(current_family=None))] == [11, 10]


def test_the_longest_changeover_may_be_from_a_family_that_the_shop_has():
    setups = [(None, "x", "y", 2), (None, "y", "x", 5), (None, "gone", "x", 4)]
    instance = fj.Instance([[{"a": 1}]] * 2, family=["x", "y"], setups=setups, current_family={"a": "?"})
    assert fj.solve(instance).makespan == 9
