"""Overtime, and shifts that have a first or a last date."""

from datetime import date, datetime

import pytest

import fjssp_sa as fj

WEEKDAYS = (None, "Mon-Fri", "06:00", "14:00")
SATURDAY = ("mill", datetime(2027, 1, 16, 6), datetime(2027, 1, 16, 12))


def shop(*hours, **options):
    given = {"unit": "h", "start": "2027-01-11T06:00", "shifts": [WEEKDAYS], "resumable": True} | options
    return fj.Instance([[{"mill": length}] for length in hours], **given)


@pytest.mark.parametrize(
    ("options", "makespan"),
    [
        ({}, 364),
        ({"overtime": [SATURDAY]}, 342),
        ({"overtime": {None: [SATURDAY[1:]]}}, 342),
        ({"overtime": [SATURDAY], "downtime": [("mill", 120, 122)]}, 344),
        ({"overtime": [("mill", 4, 10)]}, 362),
        ({"overtime": [("mill", date(2027, 1, 16), date(2027, 1, 17))]}, 172),
        ({"shifts": [WEEKDAYS, (None, "Sat", "06:00", "12:00", "2027-01-16", date(2027, 1, 16))]}, 342),
        ({"shifts": [WEEKDAYS, (None, "Sat", "06:00", "12:00", "2027-01-17")]}, 342),
        ({"shifts": [WEEKDAYS, (None, "Sat", "06:00", "12:00", None, "2027-01-15")]}, 364),
        ({"shifts": [WEEKDAYS, (None, "Sun", "23:00", "05:00", None, "2027-01-17")]}, 342),
        ({"shifts": [(*WEEKDAYS, "2020-01-01", "9999-12-31")]}, 364),
        ({"shifts": [(*WEEKDAYS, "2027-01-01", "2027-12-31")]}, 364),
        ({"shifts": [(*WEEKDAYS, "2027-01-18", None)]}, 532),
    ],
)
def test_the_end_of_92_hours_of_work(options, makespan, tmp_path):
    instance = shop(92, **options)
    result = fj.solve(instance, iterations=10)
    assert result.makespan == result.lower_bound == makespan
    fj.write(instance, tmp_path / "shop.json")
    assert fj.read(tmp_path / "shop.json") == instance == fj.Instance(instance.to_lists(), **instance.constraints)


def test_work_that_fits_only_the_overtime_gets_it():
    schedule = fj.solve(shop(6, 11, 6, resumable=False, overtime=[("mill", 32, 36)]), seed=1).schedule
    assert 24 <= schedule.start[1] <= 25


@pytest.mark.parametrize(
    "instance",
    [
        shop(11, 11, resumable=False, overtime=[("mill", 32, 36)]),
        shop(30, 30, shifts=[(*WEEKDAYS, None, "2027-01-15")]),
        shop(4, release=[10**6], shifts=[(*WEEKDAYS, None, "2027-01-15")]),
    ],
)
def test_work_for_which_the_hours_run_out_is_refused(instance):
    with pytest.raises(fj.InputError, match="found no room before the last shift or overtime of machine mill"):
        fj.solve(instance, iterations=100)


def test_a_machine_whose_shifts_end_is_used_while_they_last():
    shifts = [WEEKDAYS, ("old", *WEEKDAYS[1:], None, "2027-01-12")]
    instance = fj.Instance([[{"old": 4, "new": 8}]] * 9, unit="h", start="2027-01-11T06:00", shifts=shifts)
    schedule = fj.solve(instance, seed=1).schedule
    assert (schedule.makespan, schedule.machine.tolist().count("old")) == (104, 4)
    late = {"job": 0, "operation": 0, "machine": "old", "start": 10**6, "end": 10**6 + 4}
    assert "runs outside the shifts of machine old" in fj.check(instance, [late, *schedule.records()[1:]])[0]


def test_overtime_moves_with_time_zero(tmp_path):
    fj.write(shop(92, overtime=[SATURDAY]), tmp_path / "shop.json")
    assert fj.read(tmp_path / "shop.json", start="2027-01-12T06:00").constraints["overtime"] == [("mill", 96, 102)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"overtime": [("mill", 5, 4)]}, "an overtime ends at 4, before it starts at 5"),
        ({"overtime": [("lathe", 1, 4)]}, "an overtime names machine 'lathe'"),
        ({"shifts": [(*WEEKDAYS, "2027-02-01", "2027-01-01")]}, "is before its first"),
        ({"shifts": [(*WEEKDAYS, "soon")]}, "the first date of a shift must be a date"),
        ({"shifts": [(*WEEKDAYS, None, "2026-12-31")]}, "no shift"),
    ],
)
def test_bad_hours(options, message):
    with pytest.raises(fj.InputError, match=message):
        shop(4, **options)
