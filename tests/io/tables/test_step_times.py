"""Steps on one sheet, with their machines and times on another."""

import pytest
from spreadsheets import confirmed

import fjssp_sa as fj

CUT, BEND = {"M1": 3, "M2": 5}, {"M2": 2}
TIMES = "Machine,Task,Minutes\nM1,T2,3\nM2,T2,5\nM2,T1,2\nM3,Unused,1"
JOBS = {"A": {"T2": CUT, "T1": BEND}, "B": {"T1": BEND}}


@pytest.mark.parametrize(
    ("steps", "times"),
    [
        ("Job,Task\nA,T2\n,T1\nB,T1", TIMES),
        ("Job,Seq,Task\nA,2,T1\nB,1,T1\nA,1,T2", TIMES),
        ("Job,Task\nA,T2\nA,T1\nB,T1", "Task,Work Center,Time\nT2,M1,3\n,M2,5\nT1,M2,2"),
        ("Job,Task name,Task ID\nA,Cut,T2\nA,Bend,T1\nB,Bend,T1", TIMES),
        ("Job,Seq,Task,Machine\nA,1,T2,M1\nA,1,T2,M2\nA,2,T1,M2\nB,1,T1,M2", TIMES),
        ("Job,Seq,Task\nA,2,T1\nB,1,T1\nA,1,T2", "Job,Task,Machine,Time\nA,T1,M2,2\nA,T2,M1,3\nA,T2,M2,5\nB,T1,M2,2"),
    ],
)
def test_steps_get_their_times(workbook, steps, times):
    assert fj.read(workbook(Steps=steps, Times=times)) == fj.Instance(JOBS)


def test_orders_steps_and_times_per_piece(workbook):
    book = workbook(
        Orders="Order,Part,Qty\nA,Lid,10",
        Routing="Part,Operation\nLid,Cut\nLid,Wash\nLid,Cut",
        Rates="Operation,Machine,Setup,Cycle time\nCut,Saw,5,2\nWash,Tub,0,1",
    )
    assert fj.read(book) == fj.Instance({"A": {"Cut": {"Saw": 25}, "Wash": {"Tub": 10}, "Cut (2)": {"Saw": 25}}})


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ("Task,Machine,Time\nT1,M1,3", "sheet Steps, row 3: 'T2' has no time"),
        ("Task,Machine,Time\nT2,M1,3\nT0,M1,3\nT1,M1,soon", "sheet Times, row 4"),
    ],
)
def test_an_error_names_its_own_sheet(workbook, times, cause):
    with pytest.raises(fj.InputError, match=cause):
        fj.read(workbook(Steps="Job,Task\nA,T1\nA,T2", Times=times))


def test_steps_stand_for_machines_only_if_nothing_else_could(file):
    instance = confirmed(file("Job,Task,Minutes\nA,Cut,3\nA,Bend,2\nB,Cut,1"), about="taken for one machine")
    assert instance == fj.Instance({"A": {"Cut": {"Cut": 3}, "Bend": {"Bend": 2}}, "B": {"Cut": {"Cut": 1}}})
    with pytest.raises(fj.InputError, match="no machine column"):
        fj.read(file("Job,Task,Minutes,Where\nA,Cut,3,Left\nA,Bend,2,Back\nB,Cut,1,Right"))
