"""Batches and cycles, and what a work center does to the time of its work."""

import pytest
from spreadsheets import confirmed, questions

import fjssp_sa as fj

PER_PIECE = "Order,Quantity,Operation,Work Center,Time per unit (min)\nA,10,10,Old,6"


def lone(minutes, machine="Old"):
    return fj.Instance({"A": {10: {machine: minutes}}})


@pytest.mark.parametrize(
    ("titles", "cells", "columns", "minutes"),
    [
        ("Batch Size,Time per batch", "20,30", None, 120),
        ("Batch Size,Batch time,Setup", "70,30,5", None, 35),
        ("Cavities,Cycle time", "4,2", None, 36),
        ("Pieces per cycle,Time per cycle", "7,2", None, 20),
        ("Cavities,Cycle time", ",2", None, 140),
        ("Batch Size,Operation Time", "20,30", "batch=Batch Size", 120),
        ("Batch Size,Operation Time", "20,30", "ignore=Batch Size", 30),
        ("Batch Size,Operation Time", "70,30", None, 30),
        ("Batch Size,Operation Time", "1,30", None, 30),
        ("Batch Size,Total time", "20,30", None, 30),
        ("Batch Size,Time per piece", "20,2", None, 140),
        ("Setup,Time per piece,Teardown", "5,2,3", None, 148),
        ("Time per piece,Efficiency", "2,80%", "efficiency=Efficiency", 175),
    ],
)
def test_on_the_operations(file, titles, cells, columns, minutes):
    assert fj.read(file(f"Order,Op,Machine,Qty,{titles}\nA,10,Old,70,{cells}\n"), columns=columns) == lone(minutes)


@pytest.mark.parametrize("time", ["Operation Time", "Cycle time"])
def test_a_time_that_may_be_for_a_batch_is_refused(file, time):
    with pytest.raises(fj.InputError, match="could be the time for one batch"):
        fj.read(file(f"Order,Op,Machine,Qty,Batch Size,{time}\nA,10,Old,70,20,30\n"))


def test_a_batch_size_is_the_quantity_unless_the_orders_have_one(file):
    assert fj.read(file("Order,Op,Machine,Batch Size,Cycle time\nA,10,Old,20,2\n")) == lone(40)
    routing = file("Part,Op,Machine,Batch Size,Time per batch\nP,10,Old,20,30\n")
    assert fj.read(routing, orders=[{"Order": "A", "Part": "P", "Qty": 50}]) == lone(90)


@pytest.mark.parametrize(
    ("titles", "cells", "minutes"),
    [
        ("Efficiency", "50", 120),
        ("Efficiency", "0.5", 120),
        ("Efficiency", "120%", 50),
        ("Efficiency", "", 60),
        ("Efficiency,Setup Time,Cleanup Time", "50,5,7", 132),
        ("Setup (h)", "0.5", 90),
        ("Capacity,Time Efficiency", "4,100", 18),
        ("Capacity,Efficiency", "480,100", 60),
        ("Capacity (kg)", "3", 60),
        ("Production Capacity", "500", 60),
    ],
)
def test_on_the_work_centers(workbook, titles, cells, minutes):
    assert confirmed(workbook(Operations=PER_PIECE, Machines=f"Work Center,{titles}\nOld,{cells}")) == lone(minutes)


def test_each_machine_has_its_own_rates(workbook):
    steps = "Order,Op,Machine,Setup,Minutes\nA,10,Mills,,60\nA,20,Mills,1,60"
    machines = "Work Center,Machine,Efficiency,Setup\nMills,Old,50,10\nMills,New,100,4\nSaws,Idle,70,"
    expected = fj.Instance({"A": {10: {"Old": 130, "New": 64}, 20: {"Old": 121, "New": 61}}})
    assert fj.read(workbook(Operations=steps, Machines=machines)) == expected


def test_an_expected_duration_has_the_rates_in_it(workbook):
    steps = "Order,Op,Work Center,Expected Duration\nA,10,Old,60"
    assert fj.read(workbook(Operations=steps, Machines="Work Center,Time Efficiency\nOld,50")) == lone(60)


@pytest.mark.parametrize(
    ("machines", "cause"),
    [
        ("Machine,Efficiency\nOld,0", "the efficiency is zero"),
        ("Machine,Efficiency\nOld,0.8\nNew,90", "mixes percentages and factors"),
        ("Machine,Efficiency\nOld,80\nOld,90", "two values of efficiency"),
        ("Machine,Capacity\nOld,2", "could count machines"),
    ],
)
def test_unclear_rates_are_refused(workbook, machines, cause):
    with pytest.raises(fj.InputError, match=cause):
        fj.read(workbook(Operations=PER_PIECE, Machines=machines))


def test_a_capacity_is_what_the_user_says(workbook):
    book = workbook(Operations=PER_PIECE, Machines="Machine,Capacity\nOld,2")
    assert fj.read(book, columns="batch=Capacity") == lone(30)
    assert fj.read(book, columns="count=Capacity").machine_labels == ("Old 1", "Old 2")


@pytest.mark.parametrize(("counts", "machines"), [((2, 2), ("Press 1", "Press 2")), ((2, 3), ("Press",))])
def test_a_count_that_goes_by_the_work_center_is_of_machines(file, counts, machines):
    rows = "".join(f"{job},10,Press,{count},5\n" for job, count in zip("AB", counts, strict=True))
    path = file("job,operation,work center,count,duration\n" + rows)
    assert fj.read(path, answers=[question.proposal for question in questions(path)]).machine_labels == machines


@pytest.mark.parametrize(
    "rate", ["Units per hour\nF1,Fill,60\nF2,Fill,30", "Time per piece (min)\nF1,Fill,1\nF2,Fill,2"]
)
def test_operations_without_times_run_at_their_machines_rates(workbook, rate):
    book = workbook(
        Operations="Order,Op,Machine,Qty\nA,10,Fill,120\nB,10,F2,15", Machines=f"Machine,Work center,{rate}"
    )
    assert fj.read(book, unit="min") == fj.Instance({"A": {10: {"F1": 120, "F2": 240}}, "B": {10: {"F2": 30}}})


def test_an_operations_own_time_comes_before_its_machines_rate(workbook):
    steps = "Order,Op,Machine,Qty,Duration (min)\nA,10,Old,120,\nA,20,Old,120,7"
    book = workbook(Operations=steps, Machines="Machine,Units per hour\nOld,240")
    assert fj.read(book) == fj.Instance({"A": {10: {"Old": 30}, 20: {"Old": 7}}})


def test_a_machine_without_a_rate_needs_a_time(workbook):
    book = workbook(Operations="Order,Op,Machine,Qty\nA,10,New,5", Machines="Machine,Units per hour\nOld,240\nNew,")
    with pytest.raises(fj.InputError, match="the duration is missing"):
        fj.read(book)


@pytest.mark.parametrize("title", ["Units per hour", "speed_units_per_hour"])
def test_a_rate_that_no_operation_uses_is_asked_about_and_never_offered_as_a_setup(workbook, title):
    (question,) = questions(workbook(Operations=PER_PIECE, Machines=f"Machine,{title}\nOld,12\nNew,10"))
    assert {answer.value for answer in question.answers} <= {"piece", "ignore"}


def test_a_column_of_the_machines_with_the_operations_names_for_them_is_asked_about(workbook):
    book = workbook(Operations=PER_PIECE, Machines="Machine,Capability\nM1,Old\nM2,Old\nM3,New")
    (question,) = questions(book)
    assert fj.read(book, answers=[question.proposal]) == fj.Instance({"A": {10: {"M1": 60, "M2": 60}}})


def test_a_sheet_that_the_user_calls_the_machines_is_read_so(workbook):
    book = workbook(Operations=PER_PIECE, Cells="Machine,Count,Start\nOld,2,480")
    answers = {"sheets": {"Cells": "machines"}, "columns": {"Start": "ignore"}}
    assert fj.read(book, answers=answers).machine_labels == ("Old 1", "Old 2")
