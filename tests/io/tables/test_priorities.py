"""The role priority, for ranks and for words."""

import pytest
from spreadsheets import confirmed

import fjssp_sa as fj


def sheet(*priorities):
    return "Order,Machine,Hours,Priority,Due\n" + "".join(f"J{i},M,8,{p},8\n" for i, p in enumerate(priorities))


def expected(*weights):
    jobs = {f"J{i}": {1: {"M": 8}} for i in range(len(weights))}
    return fj.Instance(jobs, due=[8] * len(jobs), weight=list(weights))


@pytest.mark.parametrize(
    ("priorities", "weights"),
    [
        ((3, 1, 2), (1, 3, 2)),
        (("P2", "P1"), (1, 2)),
        (("1 - High", "3 - Low"), (3, 1)),
        (("C", "A"), (1, 3)),
        (("", 1), (1, 2)),
        (("low", "Rush", "normal", "HIGH", ""), (0.5, 4, 1, 2, 1)),
        (("niedrig", "eilig"), (0.5, 4)),
        (("no", "yes"), (1, 4)),
    ],
)
def test_what_comes_first_weighs_most(file, priorities, weights):
    assert fj.read(file(sheet(*priorities)), columns="priority=Priority") == expected(*weights)


@pytest.mark.parametrize(("priorities", "cause"), [((1, "rush"), "numbers and words"), (("soonish",), "not known")])
def test_an_unclear_priority_is_refused(file, priorities, cause):
    with pytest.raises(fj.InputError, match=cause):
        fj.read(file(sheet(*priorities)), columns="priority=Priority")


def test_a_priority_counts_only_if_it_is_named(file):
    assert confirmed(file(sheet(3, 1)), about="has priorities") == expected(1, 1)
    assert fj.read(file(sheet(3, 1)), columns="weight=Priority") == expected(3, 1)
