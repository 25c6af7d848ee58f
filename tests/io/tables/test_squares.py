"""Changeovers and transport as square matrices, and changeovers that add up."""

import random
from itertools import pairwise, product

import pytest
from spreadsheets import confirmed

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of

WORK = "Job,Machine,Minutes,Family\nA,Press 1,5,red\nA,Press 2,5,red\nB,Press 1,5,blue\nB,Press 2,5,blue"
JOBS = {job: {1: {"Press 1": 5}, 2: {"Press 2": 5}} for job in "AB"}
BOTH_WAYS = [("red", "blue", 1), ("blue", "red", 6)]


def same(read, *setups, **others):
    """Zeros aside."""
    expected = fj.Instance(JOBS, family=["red", "blue"], setups=setups, **others)
    return read.replace(setups=[row for row in shop_of(read).arguments().get("setups", ()) if row[-1]]) == expected


@pytest.mark.parametrize(
    "matrix",
    [
        "Setup time,red,blue\nred,0,1\nblue,6,0",
        ",blue,red,green\nred,1,-,9\nblue,x,6,9\ngreen,9,9,",
        "From\\To,red,blue\nred,,1\nblue,6,",
        "To\\From,red,blue\nred,,6\nblue,1,",
        "Changeovers (s)\n\n,red,blue\nred,0,60\nblue,360,0",
        ",,To,\n,,red,blue\nFrom,red,0,1\n,blue,6,0",
        ",,From,\n,,red,blue\nTo,red,0,6\n,blue,1,0",
    ],
)
def test_a_matrix_of_changeovers(file, workbook, matrix):
    expected = [(None, *row) for row in BOTH_WAYS]
    assert same(fj.read(file(WORK), setups=file(matrix, "matrix.csv")), *expected)
    assert same(fj.read(workbook(Operations=WORK, Changeovers=matrix)), *expected)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Setups": "Machine,From,red,blue\nPress 1,red,0,1\n,blue,6,0\nPress 2,red,0,2\n,blue,3,0"},
        {"Setups": "Press 1,red,blue\nred,0,1\nblue,6,0\nPress 2,red,blue\nred,0,2\nblue,3,0"},
        {"Setups": "Press 1\n,red,blue\nred,0,1\nblue,6,0\n\nPress 2\n,red,blue\nred,0,2\nblue,3,0"},
        {
            "Setups press 1": ",red,blue\nred,0,1\nblue,6,0",
            "Setups_Press2": ",red,blue\nred,0,2\nblue,3,0",
            "Setups Press 9": ",red,blue\nred,0,7\nblue,7,0",
        },
    ],
)
def test_a_matrix_for_each_machine(workbook, sheets):
    rows = [*(("Press 1", *row) for row in BOTH_WAYS), ("Press 2", "red", "blue", 2), ("Press 2", "blue", "red", 3)]
    assert same(confirmed(workbook(Operations=WORK, **sheets)), *rows)


def test_a_triangle_holds_both_ways_and_a_row_may_have_the_first_setups(workbook):
    instance = confirmed(workbook(Operations=WORK, Setups=",red,blue\nStart,2,3\nred,,4\nblue,,"), about="both ways")
    rows = [("red", "blue", 4), ("blue", "red", 4), (None, "red", 2), (None, "blue", 3)]
    assert same(instance, *((None, *row) for row in rows))


def test_a_matrix_of_transport(workbook):
    matrix = ",Press 1,Press 2,Idle\nPress 1,0,2,9\nPress 2,3,0,9\nIdle,9,9,0"
    moves = [("Press 1", "Press 2", 2), ("Press 2", "Press 1", 3)]
    assert same(fj.read(workbook(Operations=WORK, Transport=matrix)), transport=moves)
    for name in ("Distances", "Sheet2"):
        assert same(confirmed(workbook(Operations=WORK, **{name: matrix}), about="this matrix"))


def test_changeovers_add_up(workbook):
    for rng in map(random.Random, range(5)):
        traits = {"Mold": ["M1", "M2", "M3"], "Color": ["white", "black"]}
        times = {pair: rng.randint(1, 90) for names in traits.values() for pair in product(names, names)}
        jobs = {f"J{i}": [rng.choice(names) for names in traits.values()] for i in range(6)}
        sheets = {
            f"{trait} changeovers": [
                ["From", *names],
                *([one, *(times[one, other] for other in names)] for one in names),
            ]
            for trait, names in traits.items()
        }
        work = [["Order", "Machine", "Minutes", "Mold"], *([job, "M1", 60, mold] for job, (mold, _) in jobs.items())]
        orders = [["Order", "Due", "Color"], *([job, 999, color] for job, (_, color) in jobs.items())]
        machines = "Machine,Current family\nM1,M3/black"
        instance = fj.read(workbook(Operations=work, Orders=orders, Machines=machines, **sheets))
        schedule = fj.solve(instance, iterations=100).schedule
        order = [
            ["M3", "black"],
            *(jobs[one["job"]] for one in sorted(schedule.records(), key=lambda one: one["start"])),
        ]
        changes = (pair for before, after in pairwise(order) for pair in zip(before, after, strict=True))
        assert schedule.makespan == 360 + sum(map(times.get, changes))


def test_setups_may_go_by_any_column_that_has_their_names(file):
    work = file(WORK.replace("Family", "Shade"))
    setups = file("From,To,Minutes\nred,blue,1\nblue,red,6", "setups.csv")
    assert same(fj.read(work, setups=setups), *((None, *row) for row in BOTH_WAYS))


@pytest.mark.parametrize(
    ("work", "matrix", "cause"),
    [
        (WORK, "To,red,blue\nred,0,1\nblue,6,0", "could mean the rows or the columns"),
        (WORK, ",red,blue\nred,0,1\nblue,soon,0", "sheet Setups, row 3"),
        ("Job,Machine,Minutes,Lid,Tub\nA,M,5,red,blue", ",red,blue\nred,0,1\nblue,6,0", "by Lid or by Tub"),
    ],
)
def test_an_unclear_matrix_is_refused(workbook, work, matrix, cause):
    with pytest.raises(fj.InputError, match=cause):
        fj.read(workbook(Operations=work, Setups=matrix))
