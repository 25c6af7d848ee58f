"""Breaks, as rows or as columns of the shifts."""

import random

import pytest
from spreadsheets import confirmed

import fjssp_sa as fj

WORK = "Job,Machine,Hours\nA,Saw,5\nB,Mill,5\n"
START = "2027-01-04T00:00"  # a Monday
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def shop(*shifts):
    jobs = {"A": {1: {"Saw": 5}}, "B": {1: {"Mill": 5}}}
    return fj.Instance(jobs, unit="h", start=START, shifts=shifts, resumable=True)


@pytest.mark.parametrize(
    "shifts",
    [
        "Days,Period,From,To\nMon-Fri,Early,8:00,12:00\nMon-Fri,Break,12:00,13:00\nMon-Fri,After lunch,13:00,16:00",
        "Shift,Days,Start,End\nDay,Mon-Fri,8:00,16:00\nLunch,daily,12:00,13:00",
        "Tage;Von;Bis;Bemerkung\nMo-Fr;8:00;16:00;\nMo-Fr;12:00;13:00;Mittagspause",
        "Days,Start,End,Break start,Break end\nMon-Fri,8:00,16:00,12:00,13:00",
        "Days,Start,End,Breaks\nMon-Fri,8:00,16:00,12:00-12:30; 12:30 - 13:00",
    ],
)
def test_a_break_is_no_working_time(file, shifts):
    instance = fj.read(file(WORK), shifts=file(shifts, "shifts.csv"), start=START, resumable=True)
    assert fj.solve(instance, iterations=10).schedule.makespan == 14


def test_a_break_of_one_machine_leaves_the_others_alone(file):
    shifts = file("Machine,Days,Start,End,Type\n,Mon,8:00,20:00,\nSaw,Mon,12:00,13:00,Break", "shifts.csv")
    own = [("Saw", "Mon", "08:00", "12:00"), ("Saw", "Mon", "13:00", "20:00")]
    assert fj.read(file(WORK), shifts=shifts, start=START, resumable=True) == shop(
        (None, "Mon", "08:00", "20:00"), *own
    )


def test_random_breaks_against_a_week_of_hours(file):
    for rng in map(random.Random, range(40)):
        start, length, days = rng.randrange(24), rng.randint(8, 24), rng.sample(range(7), rng.randint(1, 6))
        gap, pause = start + rng.randint(0, length - 1), rng.randint(1, 3)
        named = " ".join(DAYS[day] for day in days)
        times = [f"{hour % 24}:00" for hour in (start, start + length, gap, gap + pause)]
        hours = {
            (24 * day + hour) % 168
            for day in days
            for hour in range(start, start + length)
            if (hour - gap) % 24 >= pause
        }
        expected = shop(*((None, DAYS[hour // 24], f"{hour % 24}:00", f"{hour % 24 + 1}:00") for hour in hours))
        rows = "Days,Start,End,Type\n{},{},{},Work\ndaily,{},{},Break".format(named, *times)
        columns = "Days,Start,End,Break from,Break to\n{},{},{},{},{}".format(named, *times)
        for shifts in (rows, columns):
            assert fj.read(file(WORK), shifts=file(shifts, "shifts.csv"), start=START, resumable=True) == expected


@pytest.mark.parametrize(
    ("shifts", "cause"),
    [
        ("Days,Start,End,Type\nMon,12:00,13:00,Break", "lies in no shift"),
        ("Days,Start,End,Type\nMon,8:00,9:00,\nMon,7:00,13:00,Break", "leave nothing"),
        ("Days,Start,End,Break start,Break end\nMon,8:00,16:00,12:00,", "a break needs a start and an end"),
        ("Days,Start,End,Valid from,Type\nMon,8:00,16:00,,\nMon,12:00,13:00,2027-02-01,Break", "only some dates"),
    ],
)
def test_an_unclear_break_is_refused(file, shifts, cause):
    with pytest.raises(fj.InputError, match=cause):
        fj.read(file(WORK), shifts=file(shifts, "shifts.csv"), start=START)


def test_a_break_without_a_time_of_day_is_asked_about(file):
    confirmed(
        file(WORK),
        shifts=file("Days,Start,End,Break (min)\nMon,8:00,16:00,30", "shifts.csv"),
        start=START,
        about="the column Break",
    )
