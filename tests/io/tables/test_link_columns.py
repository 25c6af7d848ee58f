"""Predecessors, waits, operators and transport in a planner's sheets."""

import pytest
from spreadsheets import confirmed

import fjssp_sa as fj

pytestmark = pytest.mark.filterwarnings("error::fjssp_sa.InputWarning")

STEPS = "job,operation,machine,duration"
CABINET = f"{STEPS},Predecessor\nFrame,10,Saw,1,\nFrame,20,Saw,1,\nPanel,10,Saw,1,\n"
CABINET += "Cabinet,10,Saw,1,{}\nCabinet,20,Saw,1,{}\n"
OWN = ("Cabinet", 10)


def after(instance):
    def typed(name):
        return (name[0], int(name[1])) if isinstance(name, tuple) else name

    return {typed(step): set(map(typed, before)) for step, before in instance.constraints.get("after", {}).items()}


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ('"Frame, Panel"', "", {OWN: {"Frame", "Panel"}}),
        ("frame and Panel", "-", {OWN: {"Frame", "Panel"}}),
        ("Frame", "Frame", {OWN: {"Frame"}}),  # as on every row of an export
        ("", "Frame", {("Cabinet", 20): {OWN, "Frame"}}),
        ("", '"none, Frame"', {("Cabinet", 20): {None, "Frame"}}),
        ("Frame/10", "10", {OWN: {("Frame", 10)}}),
        ("job Frame; Panel: 10", "Op 10", {OWN: {"Frame", "Panel"}}),
        ("020", "keine", {OWN: {("Cabinet", 20)}, ("Cabinet", 20): set()}),
    ],
)
def test_predecessors(file, first, second, expected):
    assert after(fj.read(file(CABINET.format(first, second)))) == expected


def test_a_blank_among_named_steps_is_the_step_before_and_says_so(file):
    shop = confirmed(
        file(f"{STEPS},After\nA,10,x,1,\nA,20,y,1,\nA,30,z,1,10;20\n"),
        about="line 3: a blank predecessor was read as the step before",
    )
    assert after(shop) == {("A", 30): {("A", 10), ("A", 20)}}


def test_steps_by_their_sequence_and_by_numbers_that_run_through_all_jobs(file):
    named = "job,Seq,operation,machine,duration,Vorgänger\nA,1,cut,x,1,\nA,2,mill,y,1,none\nA,3,weld,z,1,1;2\n"
    assert fj.read(file(named)).constraints["after"][("A", "weld")] == [("A", "cut"), ("A", "mill")]
    assert after(fj.read(file(f"{STEPS},after\nA,1,x,1,\nA,2,x,1,\nB,3,x,1,1\n"))) == {("B", 3): {("A", 1)}}


def test_a_number_that_is_a_job_and_a_step(file):
    rows = f"{STEPS},after\n1,1,x,1,\n2,1,x,1,{{}}\n3,1,x,1,\n3,2,x,1,none\n3,3,x,1,1\n"
    assert after(fj.read(file(rows.format("").replace("1,none", "1,step 1"))))[("3", 3)] == {("3", 1)}
    assert after(fj.read(file(rows.format("1"))))[("3", 3)] == {("3", 2), "1"}
    with pytest.raises(fj.InputError, match=r"line 6: the predecessor '1' of job 3 could mean .* 'job 1' or 'step 1'"):
        fj.read(file(rows.format("")))


ROUTINGS = "Part,Op,Machine,Duration,After\nFrame,10,Saw,2,\nCabinet,10,Saw,1,\nCabinet,20,Bench,3,Frame\n"


def test_a_routing_names_the_part_of_the_same_order(workbook):
    shop = fj.read(workbook(Orders="Order,Part\n7,Frame\n7,Cabinet\n8,Cabinet\n8,Frame", Routings=ROUTINGS))
    assert after(shop) == {(f"{n}/Cabinet", 20): {(f"{n}/Cabinet", 10), f"{n}/Frame"} for n in (7, 8)}
    with pytest.raises(fj.InputError, match="sheet Routings, row 4: the predecessor 'Frame' is the part of several"):
        fj.read(workbook(Orders="Order,Part\n7,Frame\n8,Frame\n9,Cabinet", Routings=ROUTINGS))


def test_orders_and_routings_may_both_have_predecessors(workbook):
    shop = fj.read(workbook(Orders="Order,Part,After\nA,Frame,\nB,Cabinet,\nC,Cabinet,B", Routings=ROUTINGS))
    assert after(shop) == {("B", 20): {("B", 10), "A"}, ("C", 10): {"B"}, ("C", 20): {("C", 10), "A"}}


def test_waits_have_units_and_one_row_is_enough(file):
    shop = fj.read(file("job,op,machine,Run (min),Drying time (h)\nA,1,x,5,\nA,1,y,6,1.5\nA,2,x,5,10 min\nA,3,x,1,0\n"))
    assert shop.constraints["wait"] == {("A", "1"): 90, ("A", "2"): 10}


def test_in_the_wide_layout_drying_is_a_machine_and_a_transport_time_is_none(file):
    shop = confirmed(
        file("job,operation,Saw,Drying,Transport time,Worker\nA,1,2,,1,4\nA,2,,3,2,5\n"),
        about="Transport time has times",
    )
    assert (shop.to_lists(), shop.constraints) == ([[{"Saw": 2}, {"Drying": 3}]], {})


@pytest.mark.parametrize("name", ["Travel expenses", "Vacation"])
def test_a_sheet_that_only_sounds_like_ours_is_left_out_and_closes_nothing(workbook, name):
    shop = confirmed(
        workbook(Operations=f"{STEPS},Operator\nA,1,Saw,4,P1", **{name: "Who,From,To\nP1,1,2"}), about=f"sheet {name}"
    )
    assert shop.constraints == {}


def test_the_wide_layout_has_them_too(file):
    shop = fj.read(file("job,operation,M1,M2,Operator,Wait,After\nA,1,2,3,P1,4,\nB,1,,1,,,A\n"))
    assert shop.to_lists() == [[{("M1", "P1"): 2, ("M2", "P1"): 3}], [{"M2": 1}]]
    assert set(shop.constraints) == {"after", "wait"}


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ('A,1,"M1, M2",4,"P1, P2"', {(machine, person): 4 for machine in ("M1", "M2") for person in ("P1", "P2")}),
        ("A,cut,M1,4,P1\nA,cut,M1,5,P2\nA,cut,M2,9,", {("M1", "P1"): 4, ("M1", "P2"): 5, "M2": 9}),
        ("A,1,M1,4,any\nB,1,M1,4,P1\nB,2,M1,4,P2", {("M1", "P1"): 4, ("M1", "P2"): 4}),
        ("A,1,M1,4,none\nB,1,M1,4,17", {"M1": 4}),
    ],
)
def test_operators(file, rows, options):
    assert fj.read(file(f"{STEPS},Operator\n{rows}\n")).to_lists()[0] == [options]


@pytest.mark.parametrize(("title", "cell"), [("Operators", 2), ("Operator", "yes"), ("Operator", "x")])
def test_a_count_or_an_answer_is_no_person(file, title, cell):
    assert confirmed(file(f"{STEPS},{title}\nA,1,M1,4,{cell}\n")).operator_labels == ()


def test_a_sheet_of_operators_gives_teams_and_skills(workbook):
    shop = fj.read(
        workbook(
            Operations=f"{STEPS},Operator\nA,1,Saw,4,\nA,2,Bench,4,Fitters\nA,3,Saw,4,none\nA,4,Kiln,4,",
            Staff="Name,Team,Machines\nP1,Fitters,Saw\nP2,Fitters,\nP3,,",
            Absences="Name,From,To\nFitters,1,2\nP3,0,9",
        )
    )
    assert shop.to_lists() == [[{("Saw", "P1"): 4}, {("Bench", "P1"): 4, ("Bench", "P2"): 4}, {"Saw": 4}, {"Kiln": 4}]]
    assert shop.constraints["downtime"] == [("P1", 1, 2), ("P2", 1, 2)]


def test_calendars_name_operators_in_either_column(file):
    shop = file(f"{STEPS},Operator\nA,1,Saw,4,P1\n")
    for text in ("machine,start,end\nP1,0,5\nSaw,6,7\n", "machine,operator,start,end\n,P1,0,5\nSaw,,6,7\n"):
        assert fj.read(shop, downtime=file(text, "down.csv")).constraints["downtime"] == [("Saw", 6, 7), ("P1", 0, 5)]
    with pytest.raises(fj.InputError, match=r"down.csv: line 2: the instance has no operator 'P7'"):
        fj.read(shop, downtime=file("operator,start,end\nP7,0,5\n", "down.csv"))


def test_an_absence_closes_no_shop_that_has_no_operators(file):
    shop = fj.read(file(f"{STEPS}\nA,1,Saw,4\n"), downtime=file("operator,start,end\nP1,0,5\n", "down.csv"))
    assert "since no operation needs an operator" in str(shop.notices)
    assert shop.constraints == {}


def test_transport_between_work_centers(workbook):
    shop = fj.read(
        workbook(
            Operations="job,operation,machine,Minutes\nA,1,Saw,4\nA,2,Lathe,4",
            Machines="Work center,Count\nLathe,2",
            Moves="From,To,Travel time (h)\nSaw,Lathe 2,0\nSaw,Lathe,0.5\nLathe,Lathe,0.1",
        )
    )
    assert shop.constraints["transport"] == [
        ("Saw", "Lathe 1", 30),
        ("Lathe 1", "Lathe 2", 6),
        ("Lathe 2", "Lathe 1", 6),
    ]
    assert "transport counts only in the directions that are listed" in shop.notices


def test_a_transport_without_a_number_says_so(file):
    confirmed(
        file(f"{STEPS}\nA,1,x,1\nA,2,y,1\n"),
        transport=file("from,to,duration\nx,x,-\nx,y,n/a\n", "t.csv"),
        about="line 3: a transport without a number",
    )


def test_the_flags_apply_to_any_format(file):
    shop = fj.read(
        file("1 2 1\n2 1 1 3 1 2 4\n"), transport=file("from,to,duration\n1,2,5\n", "t.csv"), staffed_setups=False
    )
    assert shop.constraints == {"staffed_setups": False, "transport": [(1, 2, 5)]}


@pytest.mark.parametrize(
    ("content", "transport", "message"),
    [
        (CABINET.format("Door", ""), None, "line 5: the predecessor 'Door' is no job, and no step of job Cabinet"),
        (CABINET.format("Frame or Panel", ""), None, "line 5: the predecessor 'Frame or Panel' is no job"),
        (CABINET.format("20", ""), None, "line 5: .*cycle: job Cabinet, operation 10 → job Cabinet, operation 20 →"),
        (CABINET.format("", "Cabinet"), None, "line 6: job Cabinet, operation 20 is to come after its own job"),
        (f"{STEPS},wait\nA,1,x,1,2\nA,1,y,1,3\n", None, "line 3: job A, operation 1 has two waits"),
        (f"{STEPS},wait\nA,1,x,1,2\nA,2,y,1,-3\n", None, "line 3: the wait is negative"),
        (f"{STEPS},wait\nA,1,x,1,2 min each\n", None, "line 2: a wait cannot be per piece"),
        (f"{STEPS},operator\nA,1,x,1,P1 + P2\n", None, "line 2: .* several operators at once"),
        (f"{STEPS},operator\nA,1,x,1,P1\nA,2,x,1,p1\n", None, "line 3: the operators 'P1' and 'p1' look like one"),
        (f"{STEPS},operator\nA,1,x,1,P1\nA,1,x,2,P1\n", None, "line 3: machine x with operator P1 is listed twice"),
        (f"{STEPS},operator\nA,1,x,1,any\n", None, "line 2: any names no operator"),
        (f"{STEPS}\nA,1,x,1\nA,2,y,1\n", "x,z,1", "t.csv: line 2: the instance has no machine 'z'"),
        (f"{STEPS}\nA,1,x,1\nA,2,y,1\n", "x,,1", "t.csv: line 2: a transport needs the machines"),
        (f"{STEPS}\nA,1,x,1\nA,2,y,1\n", "x,y,1\nx,y,2", "t.csv: line 3: this transport has two durations"),
    ],
)
@pytest.mark.filterwarnings("ignore::fjssp_sa.InputWarning")
def test_what_is_refused_says_where(file, content, transport, message):
    with pytest.raises(fj.InputError, match=message):
        fj.read(file(content), transport=transport and file(f"from,to,duration\n{transport}\n", "t.csv"))
