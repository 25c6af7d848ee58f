"""A matrix of machines with a matrix of times."""

import pytest

import fjssp_sa as fj

TIMES = "Time,O1,O2,O3\nJ1,3,2,7\nJ2,4,1,9"


def shop(first, second, third):
    return fj.Instance(
        {"J1": {1: {second: 3}, 2: {third: 2}, 3: {first: 7}}, "J2": {1: {third: 4}, 2: {first: 1}, 3: {second: 9}}}
    )


@pytest.mark.parametrize(
    ("sheets", "machines"),
    [
        ({"Machines Sequence": "order,O1,O2,O3\nJ1,2,3,1\nJ2,3,1,2", "Processing Time": TIMES}, (1, 2, 3)),
        ({"Sheet1": TIMES.replace("Time", ""), "Sheet2": ",O1,O2,O3\nJ2,2,0,1\nJ1,1,2,0"}, (0, 1, 2)),
        ({"Times": TIMES, "Machines": "Job,O1,O2,O3\nJ1,Mill,Kiln,Saw\nJ2,Kiln,Saw,Mill"}, ("Saw", "Mill", "Kiln")),
        (
            {"Route": "Job,O1,O2,O3\nJ1,2,3,1\nJ2,3,1,2", "Times": "Job,M1,M2,M3\nJ1,7,3,2\nJ2,1,9,4"},
            ("M1", "M2", "M3"),
        ),
        ({"Route": "Job,1,2,3\nJ1,b,c,a\nJ2,c,a,b", "Times": "Job,a,b,c\nJ1,7,3,2\nJ2,1,9,4"}, "abc"),
        ({"Data": f"Machines\nJob,O1,O2,O3\nJ1,2,3,1\nJ2,3,1,2\n\n{TIMES}"}, (1, 2, 3)),
        ({"Data": "Machines,O1,O2,O3,,Times,O1,O2,O3\nJ1,2,3,1,,J1,3,2,7\nJ2,3,1,2,,J2,4,1,9"}, (1, 2, 3)),
        ({"Machines": ",J1,J2\nO1,2,3\nO2,3,1\nO3,1,2", "Times": ",J1,J2\nO1,3,4\nO2,2,1\nO3,7,9"}, (1, 2, 3)),
    ],
)
def test_two_matrices(workbook, sheets, machines):
    assert fj.read(workbook(**sheets)) == shop(*machines)


def test_two_matrices_in_one_text_file(file):
    assert fj.read(file(f"{TIMES}\nMachine,O1,O2,O3\nJ1,2,3,1\nJ2,3,1,2")) == shop(1, 2, 3)


def test_jobs_of_other_lengths_and_options(workbook):
    book = workbook(Machines=',O1,O2\nJ1,"a, b",b\nJ2,a,', Times=',O1,O2\nJ1,"3, 4",2\nJ2,5,')
    assert fj.read(book) == fj.Instance({"J1": {1: {"a": 3, "b": 4}, 2: {"b": 2}}, "J2": {1: {"a": 5}}})


@pytest.mark.parametrize(
    ("machines", "times", "cause"),
    [
        ("Job,M1,M2,M3\nJ1,2,3,1\nJ2,3,1,2", TIMES, "could be machines, or their places"),
        ("Job,O1,O2,O3\nJ1,2,3,1\nJ3,3,1,2", TIMES, "have other jobs"),
        ("Job,O1,O2\nJ1,0,1\nJ2,1,0", "Job,M1,M2\nJ1,7,3\nJ2,1,9", "no column for the machine '0'"),
        ("Job,O1,O2,O3\nJ1,2,3,1\nJ2,3,1,2", TIMES[:-1], "sheet Times, row 3: the duration is missing"),
    ],
)
def test_unclear_matrices_are_refused(workbook, machines, times, cause):
    with pytest.raises(fj.InputError, match=cause):
        fj.read(workbook(Machines=machines, Times=times))
