"""Grids of jobs and machines."""

import pytest

import fjssp_sa as fj

FLOW = {"A": {1: {"M1": 3}, 2: {"M2": 2}}, "B": {1: {"M1": 1}, 2: {"M2": 4}}}
PARALLEL = {"A": {1: {"M1": 3, "M2": 2}}, "B": {1: {"M1": 1, "M2": 4}}}
GRIDS = [
    "Job,M1,M2\nA,3,2\nB,1,4",
    ",M1,M2\nA,3,2\nB,1,4",
    "Week 12\n\nJob / Machine,M1,M2\nA,3,2\n\nB,1,4",
    "Job,Times,\n,M1,M2\nA,3,2\nB,1,4",
    ",,M1,M2\n,A,3,2\n,B,1,4",
    "Order,M1,M2,Total\nA,3,2,5\nB,1,4,5\nTotal,4,6,10",
    "No.,Order,Customer,M1,M2\n1,A,Acme,3,2\n2,B,Acme,1,4",
    ",A,B\nM1,3,1\nM2,2,4",
    "Machine,A,B\nM1,3,1\nM2,2,4",
]


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize(("layout", "jobs"), [("flow", FLOW), ("wide", PARALLEL)])
def test_a_grid_is_read_as_the_user_says(file, workbook, grid, layout, jobs):
    for path in (file(grid), file(grid.replace(",", ";"), "semicolons.csv"), workbook(Sheet1=grid)):
        assert fj.read(path, format=layout) == fj.Instance(jobs)


@pytest.mark.parametrize("grid", GRIDS)
def test_a_grid_alone_is_refused_with_both_readings(workbook, grid):
    with pytest.raises(fj.InputError, match=r"--format flow.*--format wide"):
        fj.read(workbook(Sheet1=grid))


def test_a_grid_has_the_facts_of_its_jobs_and_a_unit(file):
    grid = file("Order,Qty,Due (h),Saw (min/pc),Mill (min/pc)\nA,2,1,3,0\nB,3,2,,4")
    expected = fj.Instance({"A": {1: {"Saw (min/pc)": 6}}, "B": {1: {"Mill (min/pc)": 12}}}, due=[60, 120])
    assert fj.read(grid, format="flow") == fj.read(grid, format="wide") == expected
    assert fj.read(file("Time (h),M1,M2\nA,3,2\nB,1,4"), format="flow").unit == "h"


@pytest.mark.parametrize(
    "grid",
    [
        "Part,Saw,Weld\nA,1,2\nB,2,1",
        "Job,Machine 1,Time 1,Machine 2,Time 2\nA,1,5,2,6\nB,2,7,1,3",
        "Job,Qwe,Rtz\nA,1,5\nA,2,6",
        "Job,Qwe,Rtz,Uio\nA,Saw,1,5\nB,Mill,2,6",
    ],
)
def test_no_format_is_suggested_for_what_may_be_something_else(file, grid):
    with pytest.raises(fj.InputError, match="template") as refusal:
        fj.read(file(grid))
    assert "--format" not in str(refusal.value)


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        ("Job,M1,M2\nA,3,2\nA,1,4", "several rows"),
        ("Job,M1,M2\nA,3,2\nB,1,4\n\nJob,M1,M2\nA,3,2\nB,1,4", "two grids"),
        ("Job,M1,M2\nA,3,2\nB,1,soon\nC,1,1", "line 3"),
    ],
)
def test_a_faulty_grid_is_refused(file, grid, cause):
    with pytest.raises(fj.InputError, match=cause):
        fj.read(file(grid), format="flow")
