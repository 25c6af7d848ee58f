"""What is left out, and could change the plan, is a warning."""

import warnings

import pytest

import fjssp_sa as fj

WORK = "Job,Operation,Machine,Hours\nA,10,Saw,1\nB,10,Mill,2"


def test_an_error_names_a_further_file_once(file):
    with pytest.raises(fj.InputError) as refusal:
        fj.read(file(WORK), pins=file("job,operation,machine\n,10,Saw", "pins.csv"))
    assert str(refusal.value).count("pins.csv") == 1


def doubts(source):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fj.read(source)
    return "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("rows", "matters"),
    [
        ("Occasion,When\nNew Year,2027-01-01", True),
        ("Job,Operation,Tool\nA,10,T7", True),
        ("Which,Speed\nSaw,80", True),
        ("Customer,Phone\nAcme,555", False),
        ("Ask the foreman first", False),
    ],
)
def test_a_sheet(workbook, rows, matters):
    assert ("sheet Extra" in doubts(workbook(Operations=WORK, Extra=rows))) == matters


@pytest.mark.parametrize(
    ("title", "cells", "matters"),
    [
        ("Color", ("Lid", "Tub"), True),
        ("Color", ("Lid", "Lid"), False),
        ("Else on", ("Mill", "Saw; Mill"), True),
        ("Needs", ("", "A"), True),
        ("Salesperson", ("North", "South"), False),
    ],
)
def test_a_column_of_text(file, title, cells, matters):
    rows = [f"{row},{cell}" for row, cell in zip(WORK.splitlines(), (title, *cells), strict=True)]
    assert (title in doubts(file("\n".join(rows)))) == matters


def test_a_column_that_may_hold_the_missing_steps(file):
    assert "Was" in doubts(file("Job,Was,Machine,Hours\nA,Cut,Saw,1\nA,Cut,Mill,2\nA,Bend,Press,1"))


def test_orders_of_which_none_has_operations(workbook):
    assert "for want of operations" in doubts(workbook(Operations=WORK, Orders="Job,Qty\nZ,10"))
