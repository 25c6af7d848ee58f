"""Units, time zero, dates and weekly shifts."""

from datetime import date, datetime, time

import naive
import pytest
from conftest import SAVED

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of

MONDAY = datetime(2027, 1, 4, 8)
WEEK = [(None, "Mon-Fri", "08:00", "17:00")]


def hours(jobs, **options):
    return fj.Instance(jobs, **{"unit": "h", "start": MONDAY} | options)


def test_dates_become_times():
    instance = hours(
        [[{"a": 1}]] * 3,
        release=[datetime(2027, 1, 4, 8, 20), date(2027, 1, 5), date(2026, 1, 1)],
        due=[date(2027, 1, 4), datetime(2027, 1, 4), None],
        downtime=[("a", date(2027, 1, 6), date(2027, 1, 6)), ("a", date(2020, 1, 1), date(2020, 1, 2))],
    )
    assert instance.constraints == {
        "unit": "h",
        "start": MONDAY,
        "release": [1 / 3, 16, 0],
        "due": [16, -8, None],
        "downtime": [("a", 40, 64)],
    }
    assert fj.Instance(instance.to_lists(), **instance.constraints) == instance != instance.replace(start="2027-01-05")


def test_a_unit_alone_is_a_caption():
    instance = fj.Instance([[{"a": 1}]], unit="minutes")
    assert (instance.unit, instance.start, instance.constraints) == ("min", None, {})
    assert instance == fj.Instance([[{"a": 1}]]) and instance.replace(due=[1]).unit == "min"


@pytest.mark.parametrize(
    ("shifts", "duration", "resumable", "span"),
    [
        (WEEK, 9, False, (0, 9)),
        (WEEK, 100, True, (0, 361)),
        (WEEK, 45 * 520, True, (0, 519 * 168 + 105)),
        ([(None, "Sun-Thu", time(22), time(6))], 8, False, (14, 22)),
        ([(None, "Sun", "22:00", "09:00")], 1, False, (0, 1)),
        ([(None, "Sun", "22:00", "09:00")], 11, False, (158, 169)),
        ([(None, ["Tue", "Wednesday"], "00:00", "24:00")], 48, False, (16, 64)),
        ([*WEEK, ("a", "Sat", "08:30", "12:00")], 2, False, (120.5, 122.5)),
        ([(None, "Mon-Sun", "06:00", "06:00")], 1000, False, (0, 1000)),
    ],
)
def test_shifts(shifts, duration, resumable, span):
    schedule = fj.solve(hours([[{"a": duration}]], shifts=shifts, resumable=resumable)).schedule
    assert naive.spans(schedule) == [span]


def test_an_option_that_fits_no_shift_is_kept_but_not_offered(tmp_path):
    instance = hours([[{"a": 10, "b": 12}]], shifts=[*WEEK, ("b", "Tue", "06:00", "22:00")])
    assert instance.to_lists() == [[{"b": 12}]] and fj.solve(instance).makespan == 34
    fj.write(instance, tmp_path / "shop.json")
    assert fj.solve(fj.read(tmp_path / "shop.json").replace(resumable=True)).makespan == 25


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shifts": [(None, "Mon", "08:00", "09:00")]}, "job 0, operation 0 takes 2 h, and fits no shift.*--resumable"),
        ({"shifts": [(None, "Mon", "08:00", "08:00:01")], "resumable": True}, "century"),
        ({"shifts": [(None, "Mon-", "08:00", "17:00")]}, "like Mon-Fri"),
        ({"shifts": [(None, "Mon", "08:00", "25:00")]}, "time of day"),
        ({"shifts": [("b", "Mon", "08:00", "17:00")]}, "a shift names machine 'b'"),
        ({"shifts": WEEK, "start": None}, "need a time zero"),
        ({"due": [date(2027, 1, 4)], "start": None}, "needs a time zero"),
        ({"unit": None}, "needs the unit"),
        ({"unit": "ms"}, "unit must be one of"),
        ({"start": "Monday"}, "must be a date"),
    ],
)
def test_bad_calendars(options, message):
    with pytest.raises(fj.InputError, match=message):
        hours([[{"a": 2}]], **options)


def test_the_validator_knows_shifts_at_any_distance():
    instance = hours([[{"a": 2}]], shifts=WEEK)
    for start, expected in ((7, 0), (8, 1), (120, 1), (168 * 10**12 + 7, 0), (168 * 10**12 + 8, 1)):
        problems = fj.check(instance, [{"job": 0, "operation": 0, "machine": "a", "start": start, "end": start + 2}])
        assert [problem.endswith("runs outside the shifts of machine a") for problem in problems] == [True] * expected


def test_an_operation_of_no_length_waits_for_its_machine():
    assert fj.solve(hours([[{"a": 0}]], shifts=WEEK, release=[9])).makespan == 9
    assert fj.solve(hours([[{"a": 0}]], shifts=WEEK, release=[10])).makespan == 24
    assert fj.solve(hours([[{"a": 0}]], shifts=WEEK, release=[9], downtime=[("a", 8, 9)])).makespan == 24


def test_downtime_for_all_is_stored_once():
    instance = fj.Instance([[{name: 1}] for name in range(50)], downtime=[(None, 2, 3), (7, 3, 4)])
    assert len(shop_of(instance).calendar.downtime.start) == 2
    assert len(instance.constraints["downtime"]) == 50 and (7, 2, 4) in instance.constraints["downtime"]
    assert instance == instance.replace(downtime=instance.constraints["downtime"])


def test_records_have_dates_which_carry_them_to_another_clock():
    instance = hours([[{"a": 1 / 3}, {"b": 2}]], due=[date(2027, 1, 4)], release=[1])
    schedule = fj.solve(instance).schedule
    assert [record["end_date"] for record in schedule.records()] == [MONDAY.replace(hour=h, minute=20) for h in (9, 11)]
    assert schedule.job_records()[0]["due_date"] == datetime(2027, 1, 5)
    in_minutes = fj.Instance([[{"a": 20}, {"b": 120}]], unit="min", start="2027-01-04T06:00")
    assert fj.Schedule(in_minutes, schedule.records()).start.tolist() == [180, 200]

    edited = schedule.records()
    edited[1]["end_date"] = datetime(2027, 1, 4, 12)
    with pytest.raises(fj.InputError, match="end_date of record 2 is not the time that its number gives"):
        fj.Schedule(instance, edited)


def test_freezing_at_a_date():
    instance = hours([[{"a": 2}, {"b": 2}]])
    plan = fj.solve(instance).schedule
    assert fj.solve(instance, initial=plan, freeze_before=datetime(2027, 1, 4, 9, 30)).makespan == 4
    an_hour_later = fj.solve(instance.replace(start="2027-01-04T09:00"), initial=plan, freeze_before=0)
    assert an_hour_later.schedule.end.tolist() == [1, 3]


def test_an_instance_of_format_version_2_opens():
    instance = fj.read(SAVED / "instance-v2.json")
    assert (instance.unit, instance.start) == ("h", MONDAY)
    assert instance.constraints["shifts"] == [
        ("Oven", "Mon-Sun", "06:00", "22:00"),
        (None, "Mon-Fri", "08:00", "17:00"),
    ]
    assert fj.read_schedule(SAVED / "schedule-v1-dates.json", instance).makespan == 29 + 1 / 3
