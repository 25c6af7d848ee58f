"""Long columns are read by pattern. Each cell must come out as it would alone."""

import random
from datetime import datetime, timedelta

import pytest

import fjssp_sa as fj


def read(tmp_path, header, rows, **options):
    path = tmp_path / "shop.csv"
    path.write_text("\n".join([header, *rows]), encoding="utf-8")
    return fj.read(path, **options)


def durations(instance):
    return [duration for job in instance.to_lists() for options in job for duration in options.values()]


SPELLINGS = {
    "whole": lambda a, b: (f"{a}", a),
    "decimal": lambda a, b: (f"{a}.{b:02}", a + b / 100),
    "three decimals": lambda a, b: (f"{a % 12}.{b:03}", a % 12 + b / 1000),
    "grouped": lambda a, b: (f'"{a + 1},{b:03}.5"', 1000 * (a + 1) + b + 0.5),
    "clock": lambda a, b: (f"{a}:{b:02}:30", 60 * a + b + 0.5),
    "hours and minutes": lambda a, b: (f"{a}h{b:02}", 60 * a + b),
    "with a unit": lambda a, b: (f"{a}.{b:02} h", 60 * a + 0.6 * b),
    "exponent": lambda a, b: (f"{a}e{b % 3}", a * 10 ** (b % 3)),
}


@pytest.mark.parametrize("kinds", [*([kind] for kind in SPELLINGS), list(SPELLINGS)], ids=" ".join)
def test_many_durations_have_their_own_values(tmp_path, kinds):
    rng = random.Random(1)
    cells = [SPELLINGS[rng.choice(kinds)](rng.randrange(120), rng.randrange(60)) for _ in range(1500)]
    rows = [f"J{row},10,Saw,{text}" for row, (text, _) in enumerate(cells)]
    instance = read(tmp_path, "job,operation,machine,duration (min)", rows, unit="min")
    assert durations(instance) == pytest.approx([value for _, value in cells], rel=1e-12)


def test_thousands_are_reported_with_a_number_from_the_table(tmp_path):
    rows = ["A,10,Saw,1.5", *(f'J{n},10,Saw,"{n % 3 + 2},{n:03}"' for n in range(100))]
    instance = read(tmp_path, "job,operation,machine,duration", rows)
    assert "such as 2,000 were read as thousands" in str(instance.notices)
    assert durations(instance)[1:] == [(n % 3 + 2) * 1000 + n for n in range(100)]


@pytest.mark.parametrize(
    ("duration", "due", "message"),
    [("1:75", "01.03.2027", "line 52: the duration"), ("1:15", "31.04.2027", "line 52: there is no day 31 in month 4")],
)
def test_one_bad_cell_among_many_of_its_pattern_is_found(tmp_path, duration, due, message):
    rows = [f"J{n},Saw,1:{n:02},{n % 28 + 1:02}.02.2027" for n in range(60)]
    rows[50] = f"Odd,Saw,{duration},{due}"
    with pytest.raises(fj.InputError, match=message):
        read(tmp_path, "job,machine,duration,due", rows, start="2027-01-04")


@pytest.mark.parametrize(
    "form", ["%d.%m.%Y %H:%M", "%Y-%m-%dT%H:%M:%S", "%m/%d/%Y %I:%M %p", "%d/%m/%y %Hh%M", "%a %d %b %Y %H:%M"]
)
def test_many_dates_have_their_own_values(tmp_path, form):
    minutes = random.Random(1).sample(range(3 * 366 * 1440), 1000)
    rows = [f"J{n},Saw,5,{datetime(2027, 1, 4) + timedelta(minutes=n):{form}}" for n in minutes]
    instance = read(tmp_path, "job,machine,duration (min),due", rows, start="2027-01-04")
    assert instance.constraints["due"] == minutes


def test_names_that_recur_far_apart_are_one(tmp_path):
    """The reader remembers only recent cells, and merges the rest later."""
    rows = [f"J{job}{' ' * (step == 20)},{step},Saw,{job}" for step in (10, 20) for job in range(20_000)]
    instance = read(tmp_path, "job,operation,machine,duration", rows)
    assert durations(instance) == [job for job in range(20_000) for _ in range(2)]


def test_steps_with_several_numbers_run_in_their_order(tmp_path):
    rows = ["A,OP1.3,Saw,3", "A,OP1.2.1,Saw,2", "A,OP1.2,Saw,1", "A,OP1.10,Saw,4"]
    assert durations(read(tmp_path, "job,operation,machine,duration", rows)) == [1, 2, 3, 4]


def test_a_name_with_and_without_its_apostrophes_is_questioned(tmp_path):
    with pytest.raises(fj.InputError, match="look like one"):
        read(tmp_path, "job,machine,duration", ['"a,b",saw,1', "\"'a,b'\",saw,2"])
