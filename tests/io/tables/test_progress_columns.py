"""Progress, pins, a machine's state and dated hours, as sheets have them."""

import warnings
from datetime import datetime

import pytest
from spreadsheets import confirmed, xlsx

import fjssp_sa as fj

NOW = {"start": "2027-01-11T10:00"}
ROUTING = (
    "Order,Op,Machine,Qty,Setup (min),Run (min/pc)\nA,10,Saw,60,5,2\nA,20,Mill 1|Mill 2,60,30,4\nB,10,Saw,60,5,3\n"
)


def left(instance):
    """By operation, its options. A star marks running work."""
    running, records = instance.constraints.get("running", {}), fj.solve(instance, iterations=0).schedule.records()
    steps = [(record["job"], record["operation"]) for record in records]
    options = [options for job in instance.to_lists() for options in job]
    return {" ".join(step) + "*" * (step in running): times for step, times in zip(steps, options, strict=True)}


@pytest.mark.parametrize(
    "text",
    [
        "Order,Op,Machine,Qty,Run (min/pc),Qty done\nA,10,Saw,60,2,60\nA,20,Mill,60,4,45\n",
        "Order,Op,Machine,Qty,Run (min/pc),Done\nA,10,Saw,60,2,60\nA,20,Mill,60,4,45\n",
        "Order,Op,Machine,Order qty,Open qty,Run (min/pc)\nA,10,Saw,60,0,2\nA,20,Mill,60,15,4\n",
        "Order,Op,Machine,Open qty,Qty done,Run (min/pc),Status\nA,10,Saw,0,60,2,\nA,20,Mill,15,45,4,Started\n",
        "Order,Op,Machine,Minutes,% Complete\nA,10,Saw,120,100\nA,20,Mill,240,75\n",
        "Order,Op,Machine,Minutes,Progress\nA,10,Saw,120,100%\nA,20,Mill,240,75 %\n",
        "Order,Op,Machine,Minutes,Status,Remaining (h)\nA,10,Saw,,CNF PRT REL,\nA,20,Mill,240,REL PCNF,1\n",
        "Order,Op,Machine,Minutes,Done,Actual start\nA,10,Saw,120,yes,\nA,20,Mill,240,no,2027-01-11 07:00\n",
        "Auftrag;Vorgang;Maschine;Menge;Stückzeit (min);Gutmenge;Status\n"
        "A;10;Saw;60;2;58;fertig\nA;20;Mill;60;4;45;in Arbeit\n",
        "Auftrag;Vorgang;Maschine;Dauer (min);Ist-Start;Ist-Ende\nA;10;Saw;120;11.01.2027 04:00;11.01.2027 06:30\n"
        "A;20;Mill;240;11.01.2027 07:00;00.00.0000\n",
        "OF;Opération;Poste;Durée (min);État;Temps restant (min)\nA;10;Saw;120;Soldée;0\nA;20;Mill;240;En cours;60\n",
        "Orden,Operación,Máquina,Duración (min),Estado,Avance\nA,10,Saw,120,Terminada,100\nA,20,Mill,240,En curso,75\n",
        "job,operation,Saw,Mill,status,remaining time\nA,10,120,,done,\nA,20,,240,running,60\n",
    ],
)
def test_the_same_progress_in_many_words(file, text):
    assert left(fj.read(file(text), unit="min", **NOW)) == {"A 20*": {"Mill": 60}}


def test_an_overrun_in_a_column_of_percentages_leaves_the_others_as_they_are(file):
    rows = [("Order", "Op", "Machine", "Minutes", "% Complete"), ("A", 10, "Saw", 120, (1.1, "0%"))]
    rows += [("A", 20, "Mill", 240, (0.75, "0%"))]
    assert left(fj.read(file(xlsx(rows), "shop.xlsx"), **NOW)) == {"A 20*": {"Mill": 60}}


def read(file, progress, text=ROUTING, **options):
    return confirmed(file(text), progress=file(progress, "progress.csv"), **NOW, **options)


@pytest.mark.parametrize(
    ("rows", "expected", "warning"),
    [
        ("A,20,Mill 2,09:00,,10", {"A 20*": {"Mill 2": 200}}, None),
        ("A,0020,Mill 2,09:00,,", {"A 20*": {"Mill 2": 210}}, None),
        ("A,20,Mill 2,06:00,07:00,10\nA,20,Mill 1,09:00,,20", {"A 20*": {"Mill 1": 120}}, None),
        ("A,20,Mill 2,06:00,07:00,10", {"A 20": {"Mill 1": 230, "Mill 2": 230}}, "interrupted"),
        ("A,20,Mill 2,04:00,09:00,57", {}, "a few pieces short"),
        ("A,20,Mill 2,11:00,,", {"A 20*": {"Mill 2": 270}}, "after time zero"),
        ("A,20,,09:00,,10", {"A 20*": {"Mill 1": 200, "Mill 2": 200}}, "machine that is not named"),
        ("A,20,Mill 2,09:00,,10\nZ,10,Saw,05:00,06:00,", {"A 20*": {"Mill 2": 200}}, None),
        ("A,20,Mill 2,09:00,,10\nZ,10,Saw,05:00,,", {"A 20*": {"Mill 2": 200}}, "do not have Z 10"),
    ],
)
def test_bookings(file, rows, expected, warning):
    rows = "".join(f"2027-01-11 {cell}," if ":" in cell else f"{cell}," for cell in rows.split(",")).rstrip(",")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = read(file, f"Order,Op,Machine,Start,End,Good qty\n{rows}\n")
    assert left(instance) == expected | {"B 10": {"Saw": 185}}
    told = [str(one.message) for one in caught] + [text for text in instance.notices if text.startswith("settled")]
    assert {warning in text for text in told} == ({True} if warning else set())


def test_a_rest_that_leaves_a_broken_machine_needs_its_setup_again(file):
    down = file("Machine,Start,End\nMill 2,2027-01-11 09:00,2027-01-12\n", "down.csv")
    instance = read(file, "Order,Op,Machine,Actual start\nA,20,Mill 2,2027-01-11 07:00\n", downtime=down)
    assert left(instance)["A 20*"] == {"Mill 1": 180, "Mill 2": 150}


def test_an_orders_status(file):
    orders = file("Order,Status\nA,In progress\nB,Cancelled\n", "orders.csv")
    assert list(left(fj.read(file(ROUTING), orders=orders))) == ["A 10", "A 20"]
    assert list(left(read(file, "Order,Status\nA,closed\n"))) == ["B 10"]
    instance = confirmed(
        file("Order,Op,Machine,Hours,Status\nA,10,Saw,1,Started\nA,20,Mill,2,Started\n"),
        about="every step of A is in progress",
    )
    assert list(left(instance)) == ["A 10", "A 20"]


def test_progress_goes_with_json_too(file, tmp_path):
    fj.write(fj.read(file(ROUTING), keep="Qty"), tmp_path / "shop.json")
    progress = file("job,operation,machine,pieces done\nA,20,Mill 1,30\n", "progress.csv")
    assert left(fj.read(tmp_path / "shop.json", progress=progress))["A 20*"] == {"Mill 1": 135}


def test_bookings_of_an_order_that_has_gone_show_a_machines_family(file):
    text, setups = (
        "Order,Op,Machine,Hours,Family\nB,10,Press,8,White\n",
        file("From,To,Machine,Hours\nBlack,White,,3\nRed,White,,5\n", "s.csv"),
    )
    booked = "Order,Op,Machine,Actual end,Family\nA,10,Press,2027-01-11 09:00,Black\nZ,10,Press,2027-01-11 03:00,Red\n"
    assert fj.solve(read(file, booked, text, setups=setups)).makespan == 11


def test_a_later_start_than_a_workbooks_own_moves_the_progress_along():
    book = {
        "Operations": [{"Order": "A", "Op": 10, "Machine": "Saw", "Hours": 8, "Due (h)": 9}],
        "Progress": [{"Order": "A", "Op": 10, "Actual start": datetime(2027, 1, 11, 7)}],
        "Settings": [{"Setting": "start", "Value": "2027-01-11T06:00"}],
    }
    instance = fj.read(book, unit="min", **NOW)
    assert (left(instance), instance.constraints["due"]) == ({"A 10*": {"Saw": 300}}, [300])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Order,Op,Machine,Hours,Status\nA,10,Saw,1,Open\nA,20,Saw,1,Blue\n", "line 3: the status 'Blue' is not known"),
        ("Order,Op,Machine,Hours,Status\nA,10,Saw,1,not finished\n", "is not known"),
        ("Order,Op,Machine,Hours,Status\nA,10,Saw,1,40\n", "is not known"),
        ("Order,Op,Machine,Hours,Qty,Remaining\nA,10,Saw,1,5,3\n", "could be a time or a quantity"),
        ("Order,Op,Machine,Hours,Qty done\nA,10,Saw,1,3\n", "no quantity to compare it with"),
        ("Order,Op,Machine,Hours,Percent done\nA,10,Saw,1,450\n", "is no percentage"),
        ("Order,Op,Machine,Hours,Can pause\nA,10,Saw,1,maybe\n", "must be yes or no"),
        (
            "Order,Op,Machine,Hours,Release,Actual end\nA,10,Saw,1,2027-01-04,2027-01-05 08:00\nA,20,Saw,1,,\n",
            "--start now",
        ),
        ("job,operation,machine,duration,release\nA,1,Saw,1,\nA,2,Saw,1,3\nA,2,Mill,1,4\n", "has two releases"),
    ],
)
def test_refusals(file, text, message):
    with pytest.raises(fj.InputError, match=message):
        fj.read(file(text))


def test_a_rest_time_is_no_progress(file):
    assert confirmed(
        file("Order,Op,Machine,Minutes,Rest (min)\nA,10,Mixer,9,30\n"), about="Rest .min. has times"
    ).to_lists() == [[{"Mixer": 9}]]


LINES = "Order,Part,Op No,Op Description,Machine,Hours\n7,Shaft,10,Cut,Saw,1\n7,Hub,10,Cut,Saw,2\n8,Hub,10,Cut,Saw,3\n"


def test_pins_find_their_operation_by_order_part_and_number(file):
    pins = file("Auftrag;Teil;Vorgang;Maschine;Reihenfolge\n7;Hub;10;Saw;2\n8;;Cut;Saw;1\n", "pins.csv")
    assert fj.read(file(LINES), pins=pins).constraints["pins"] == [
        ("7/Hub", "Cut", "Saw", 2),
        ("8/Hub", "Cut", "Saw", 1),
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("7,10,Saw", "line 2: '7 10' could be job 7/Shaft"),
        ("9,10,Saw", "have no '9 10'"),
        ("8,10,Mill", "no machine 'Mill'"),
    ],
)
def test_bad_pins(file, row, message):
    with pytest.raises(fj.InputError, match=message):
        fj.read(file(LINES), pins=file(f"job,operation,machine\n{row}\n", "pins.csv"))


def test_rows_of_one_operation_may_pause_by_their_machines(file):
    text = "job,operation,machine,duration,can pause\nA,1,Mill,1,yes\nA,1,Oven,1,no\nB,1,Oven,1,yes\n"
    given = fj.read(file(text)).constraints
    assert given == {"resumable_machines": {"Mill": True, "Oven": False}, "resumable_operations": {("B", "1"): True}}


@pytest.mark.parametrize(
    "shifts",
    [
        "Maschine;Tage;Beginn;Ende;Gültig ab;Gültig bis\n;Mo-Fr;06:00;14:00;;31.12.9999\n"
        ";Sa;06:00;12:00;16.01.2027;16.01.2027\n",
        "Machine,Days,From,To,Start,End\n,Mon-Fri,2027-01-01,2027-12-31,06:00,14:00\n,Sat,2027-01-12,2027-01-18,06:00,12:00\n",
        "Machine,Days,Date,Start,End\n,Mon-Fri,,06:00,14:00\n,Sat,2027-01-16,06:00,12:00\n",
    ],
)
def test_shifts_with_dates(file, shifts):
    options = {"shifts": file(shifts, "shifts.csv"), "start": "2027-01-11T06:00", "resumable": True}
    assert fj.solve(fj.read(file("Order,Op,Machine,Hours\nA,10,Mill,92\n"), **options)).makespan == 342


def test_overtime_that_nobody_works_gets_a_warning(file):
    shifts = file("Machine,Days,Start,End\n,Mon-Fri,06:00,14:00\n", "shifts.csv")
    overtime = file("Machine,Date,Start,End\nMill,2027-01-16,06:00,12:00\n", "overtime.csv")
    with pytest.warns(fj.InputWarning, match="no operator is there during the overtime of Mill"):
        fj.read(file("Order,Op,Machine,Operator,Hours\nA,10,Mill,P,2\n"), shifts=shifts, overtime=overtime, **NOW)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_saved_plan_carries_the_details_and_finds_its_steps_again(file, tmp_path, suffix):
    pytest.importorskip("openpyxl")
    titles = "Order,Part,Op No,Op Description,Machine,Qty,Run (h/pc),Customer\n"
    monday = fj.read(
        file(titles + "7,Hub,10,Wash,M,2,1,=X\n7,Hub,20,Wash,M,2,2,=X\n8,Hub,10,Wash,M,1,1,Y\n"), keep="customer"
    )
    fj.write(plan := fj.solve(monday, objective="flowtime").schedule, path := tmp_path / f"plan.{suffix}")
    assert fj.read_schedule(path, monday) == plan and list(plan.records()[0]) == [
        "job",
        "operation",
        "machine",
        "start",
        "end",
    ]
    assert [str(record["step"]) for record in fj.read_records(path)] == ["10", "20", "10"]
    tuesday = fj.read(file(titles + "7,Hub,20,Wash,M,2,2,\n7,Pin,10,Wash,M,1,1,\n8,Hub,10,Wash,M,1,1,\n"))
    result = fj.solve(tuesday, initial=fj.read_records(path), firm_until=99)
    assert [(change["job"], change["change"]) for change in result.changes] == [("7/Pin", "new")]
    assert result.schedule.start.tolist() == [1, 5, 0]
