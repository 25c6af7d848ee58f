"""Units, dates, and the side tables that have them."""

from datetime import date, datetime, time, timedelta

import pytest
from spreadsheets import confirmed

import fjssp_sa as fj

H = "job,operation,machine,duration (h)"
START = "2027-01-04T06:00"
ORDERS = H + ",family\nA,1,Saw,1,oak\nB,1,Mill,2,pine\n"


def dues(file, *cells, **options):
    rows = "".join(f'{job},1,a,1,"{cell}"\n' for job, cell in enumerate(cells))
    return confirmed(file(f"{H},due\n{rows}"), **{"start": START} | options).constraints["due"]


@pytest.mark.parametrize(
    "text",
    [
        "2027-01-05 14:30",
        "2027-01-05T14:30:00.000",
        "2027-01-05T14:30:00+01:00",
        "2027/1/5 2:30 pm",
        "05.01.2027 14:30",
        "Di, 5.1.27, 14.30 Uhr",
        "5 Jan 2027 14:30",
        "Tuesday, January 5th, 2027 2:30 PM",
        "05-Jan-27 14:30",
        "mar. 5 janvier 2027 à 14h30",
        "5 de enero de 2027 14:30",
        "2027年1月5日 14:30",
    ],
)
def test_ways_to_write_a_moment(file, text):
    assert dues(file, text) == [32.5]


def test_days_numbers_and_no_date_in_one_column(file):
    assert dues(file, "2027-01-04", "3", "90 min", "", "31.12.9999", "4.1.2027 24:00") == [18, 3, 1.5, None, None, 18]


def test_for_slashes_the_column_decides(file):
    assert dues(file, "5/1/2027", "13/1/2027") == dues(file, "1/5/27", "1-13-27") == [42, 234]
    assert dues(file, "5/1/2027", dates="dmy") == dues(file, "1/5/2027", dates="mdy") == [42]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["5/1/2027"], {}, "line 2: .*does not show whether day or month.*--dates dmy"),
        (["13/1/2027", "1/13/2027"], {}, "day first and with the month first"),
        (["2027-01-05", "30.02.2027"], {}, "line 3: there is no day 30"),
        (["2027-01-05"], {"start": None}, "line 2: dates and shifts need a time zero; give --start"),
        (["46392"], {}, "looks like a date that has lost its format"),
        (["14:30"], {}, "a time without a day"),
        (["next week"], {}, "line 2: the due date, 'next week'"),
    ],
)
def test_dates_that_are_refused(file, cells, options, message):
    with pytest.raises(fj.InputError, match=message):
        dues(file, *cells, **options)


def test_time_zero_is_the_earliest_release(file):
    header = "job,op,machine,Minutes,Release,Due date,Due time\n"
    instance = fj.read(file(header + "A,1,a,5,2027-01-05,2027-01-05,08:00\nB,1,a,5,2027-01-04 23:00,2027-01-05,\n"))
    assert instance.constraints == {
        "unit": "min",
        "start": datetime(2027, 1, 4, 23),
        "release": [60, 0],
        "due": [540, 1500],
    }
    assert abs(fj.read(file(ORDERS), start="now").start - datetime.now()) < timedelta(hours=1)


def test_the_unit_of_results_and_of_bare_numbers(file):
    path = file("job,op,machine,Time (min),Release (d),Due\nA,1,a,20,1,30\n")
    assert fj.read(path).constraints == {"release": [1440], "due": [30]}
    in_hours = fj.read(path, unit="Stunden")
    assert (in_hours.unit, in_hours.to_lists(), in_hours.constraints) == (
        "h",
        [[{"a": 1 / 3}]],
        {"release": [24], "due": [30]},
    )


def test_durations_without_a_unit(file):
    header = "job,op,machine,time,Release (h),Due"
    with pytest.raises(fj.OpenQuestions, match=r"name no unit.*--unit"):
        fj.read(file(f"{header}\nA,1,a,2,1,3\n"))
    for content in (f"{header} (d)\nA,1,a,2,1,3\n", f"{header}\nA,1,a,2,,2027-01-05\n"):
        with pytest.raises(fj.InputError, match="--unit"):
            fj.read(file(content), start=START)
        assert fj.read(file(content), start=START, unit="min").to_lists() == [[{"a": 2}]]


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("Maschine;Von;Bis\nSaw;04.01.2027 08:00;04.01.2027 09:30\n", [("Saw", 2, 3.5)]),
        ('machine,start (min),end (min)\n"Saw, Mill",30,90\n', [("Saw", 0.5, 1.5), ("Mill", 0.5, 1.5)]),
        ("machine,start,end\nall,2027-01-05,2027-01-06\n", [("Saw", 18, 66), ("Mill", 18, 66)]),
        ("Holiday\n2027-01-05\n2026-12-25\n", [("Saw", 18, 42), ("Mill", 18, 42)]),
        ("Machine,Date,From,To\nSaw,2027-01-04,22:00,02:00\n", [("Saw", 16, 20)]),
        ("Machine,Start date,Start time,End date,End time\nSaw,2027-01-04,7:00,2027-01-05,7:00\n", [("Saw", 1, 25)]),
        ("Machine,Start,Minutes\nSaw,2027-01-04 05:00,90\n", [("Saw", 0, 0.5)]),
    ],
)
def test_downtime(file, content, rows):
    assert fj.read(file(ORDERS), start=START, downtime=file(content, "down.csv")).constraints["downtime"] == rows


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (
            "Maschine;Tage;Beginn;Ende\n;Mo-Do;6;14:30\nSaw;Fr, So;22:00;6:00\n",
            [(None, "Mon-Thu", "06:00", "14:30"), ("Saw", "Fri,Sun", "22:00", "06:00")],
        ),
        ("Machine;Jours;Début;Fin\n;du lundi au vendredi;8h;17h30\n", [(None, "Mon-Fri", "08:00", "17:30")]),
        ("Máquina;Días;Inicio;Fin\n;Lu-Mi y Do;0800;1600\n", [(None, "Mon-Wed,Sun", "08:00", "16:00")]),
        ("machine,days,start,end\n,weekdays,7 AM,3:30 PM\n,Sat,,\n", [(None, "Mon-Fri", "07:00", "15:30")]),
        ("machine,days,start,end\n,1-6,00:00,24:00\n", [(None, "Mon-Sat", "00:00", "24:00")]),
    ],
)
def test_shifts(file, content, rows):
    assert confirmed(file(ORDERS), start=START, shifts=file(content, "week.csv")).constraints["shifts"] == rows


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("shifts", "machine,days,start,end\n,M-X,8:00,9:00\n", "line 2: the days, 'M-X'"),
        ("shifts", "machine,days,start,end\n,Mon,8.30,9:00\n", "line 2: the start, '8.30', is not a time of day"),
        ("shifts", "machine,days,start,end\nSow,Mon,8:00,9:00\n", "line 2: the instance has no machine 'Sow'"),
        (
            "downtime",
            "machine,start,end\nSaw,2027-01-06,2027-01-04\n",
            "line 2: the downtime ends at 2027-01-04, before",
        ),
        ("downtime", "machine,start,end\nSaw,3,\n", "line 2: the end is missing"),
        (
            "setups",
            "machine,alt,neu,duration\nSaw,oak,pine,1\n",
            "line 1: .*--columns from=TITLE,to=TITLE and take each TITLE from alt and neu",
        ),
        ("setups", "machine,from,to,duration\n,oak,pine,1\n,oak,pine,2\n", "line 3: this setup has two durations"),
    ],
)
def test_a_fault_in_a_side_table_names_that_file(file, kind, content, message):
    path = file(content, "side.csv")
    with pytest.raises(fj.InputError, match=message) as caught:
        fj.read(file(ORDERS), start=START, **{kind: path})
    assert str(caught.value).startswith(f"{path}: line")


def test_other_formats_take_the_options_and_side_tables(file, tmp_path):
    week = file("machine,days,start,end\n,Mon-Fri,08:00,17:00\n", "week.csv")
    instance = fj.read(file("1 1 1\n1 1 1 3\n"), unit="h", start=START, shifts=week).replace(due=[5], release=[1])
    assert fj.solve(instance).makespan == 5
    fj.write(instance, tmp_path / "shop.json")
    moved = fj.read(tmp_path / "shop.json", unit="min", start="2027-01-04T05:00")
    assert (moved.constraints["due"], moved.constraints["release"], fj.solve(moved).makespan) == ([360], [120], 360)


def test_cells_with_dates_and_times(workbook):
    rows = [["job", "op", "machine", "duration", "due"], ["A", 1, "a", time(1, 30), date(2027, 1, 4)]]
    rows += [
        ["B", 1, "a", timedelta(hours=30), datetime(2027, 1, 5)],
        ["C", 1, "a", time(0, 0, 30), datetime(2027, 1, 5, 6)],
    ]
    shifts = [["machine", "days", "start", "end"], [None, "Mon-Sat", time(6), time(0)]]
    instance = fj.read(workbook(plan=rows, shifts=shifts), start=START, resumable=True)
    assert instance.to_lists() == [[{"a": 90}], [{"a": 1800}], [{"a": 0.5}]]
    assert instance.constraints["due"] == [1080, 1080, 1440] and instance.constraints["shifts"][0][2:] == (
        "06:00",
        "00:00",
    )


def test_a_plan_is_carried_to_the_next_day(file, command, tmp_path):
    path, plan = file(H + "\nA,1,a,2\nA,2,b,30\nA,3,a,1\n"), tmp_path / "plan.csv"
    assert command("solve", path, "--start", START, "--output", plan)[0] == 0
    assert plan.read_text().splitlines()[1] == "A,1,a,0,2,2027-01-04 06:00,2027-01-04 08:00,0,2"
    again = ["--unit", "min", "--start", "2027-01-04", "--initial", plan, "--freeze-before", "5.1.2027 13:00"]
    assert "makespan     2340" in command("solve", path, *again)[1]


@pytest.mark.parametrize(
    ("kind", "table", "what"),
    [
        ("transport", "From,To,Duration (min/piece)\nSaw,Mill,2\n", "transport"),
        ("setups", "Machine,From,To,Duration\nSaw,A,B,2 min each\n", "setup"),
    ],
)
def test_a_side_table_has_no_times_per_piece(file, kind, table, what):
    shop = file("Job,Step,Machine,Minutes\nA,1,Saw,5\nA,2,Mill,5\nB,1,Saw,5\n")
    with pytest.raises(fj.InputError, match=f"line 2: a {what} cannot be per piece"):
        fj.read(shop, **{kind: file(table, "side.csv")})
