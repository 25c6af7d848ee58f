"""A route in one cell."""

import pytest

import fjssp_sa as fj

ROUTES = {"A": {1: {"M1": 3}, 2: {"M2": 2.5}}, "B": {1: {"M2": 4}}}
OPTIONS = {"A": {1: {"M1": 3, "M2": 5}, 2: {"M2": 2}}}


@pytest.mark.parametrize(
    "sheet",
    [
        "Job,Phases\nA,M1[3] -> M2[2.5]\nB,M2[4]",
        "Job;Whatever\nA;M1 (3) → M2 (2,5)\nB;M2 (4)",
        'Order,Routing,Total time\nA,"M1:3, M2:2.5",5.5\nB,M2:4,4',
        "Job,Route\nA,M1=3; M2=2.5\nB,M2=4",
        'Job,Operations\nA,"[(M1, 3), (M2, 2.5)]"\nB,"[(M2, 4)]"',
        "Job,Route\nA,M1(3)-M2(2.5)\nB,M2(4)",
        "Job,Step 1,Step 2\nA,M1(3),M2(2.5)\nB,M2(4),",
        'Job,Machine sequence,Processing times\nA,"M1, M2","3, 2.5"\nB,M2,4',
        "Job;Machines;Duration\nA;M1 -> M2;3 -> 2,5\nB;M2;4",
    ],
)
def test_a_route(file, sheet):
    assert fj.read(file(sheet)) == fj.Instance(ROUTES)


@pytest.mark.parametrize(
    "sheet",
    [
        "Job,Route\nA,M1(3)|M2(5) -> M2(2)",
        "Job,Route\nA,M1(3) or M2(5) > M2(2)",
        'Job,Route\nA,"{M1:3, M2:5} -> {M2:2}"',
        'Job,Route\nA,"M1:3,M2:5;M2:2"',
        'Job,Operation,Machines\nA,1,"M1:3, M2:5"\nA,2,M2:2',
        'Job,Operation,Machines,Time\nA,1,"M1, M2","3, 5"\nA,2,M2,2',
    ],
)
def test_options_in_a_cell(file, sheet):
    assert fj.read(file(sheet)) == fj.Instance(OPTIONS)


def test_the_other_columns_and_units_count(file):
    instance = fj.read(file("Job,Due (h),Route\nA,2,Band saw(30 min) -> Mill-2(1 h)"))
    assert (instance, instance.unit) == (fj.Instance({"A": {1: {"Band saw": 30}, 2: {"Mill-2": 60}}}, due=[120]), "min")


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ('Job,Machines\nA,"M1(3), M2(5)"', "could list steps, or machines"),
        ("Job,Route\nA,M1(3)\nB,M1(3)\nC,M1(3) -> M2", "line 4: 'M2' is not understood"),
        ("Job,Route\nA,M1(3)\nB,M1(3)\nC,M1 - M2(3)", "line 4"),
        ("Job,Route\nA,M1(3)\nA,M2(3)", "no job of its own"),
        ("Job,Op,Machines\nA,1,M1(3) -> M2(4)", "several steps for one operation"),
        ("Job,Route,Times\nA,M1 -> M2 -> M3,3 -> 2", "differ in length"),
    ],
)
def test_an_unclear_route_is_refused(file, sheet, cause):
    with pytest.raises(fj.InputError, match=cause):
        fj.read(file(sheet))
