"""Tools, ovens, longest waits, blocking, overlap, earliness and cost in tables."""

import naive_rules
import pytest

import fjssp_sa as fj


def read(file, title, first, second=""):
    rows = f"A,10,Saw,2,40,{first}\nA,20,Oven,3,40,{second}\n"
    return fj.read(file(f"job,operation,machine,total time (h),quantity,{title}\n{rows}", "shop.csv"))


@pytest.mark.parametrize(
    ("title", "cell", "key", "value"),
    [
        ("Fixture", "FX-2", "needs", {"FX-2": 1}),
        ("Werkzeug", '"Jig, Die"', "needs", {"Jig": 1, "Die": 1}),
        ("Max wait (min)", "90", "max_wait", 1.5),
        ("Max wait (h)", "0", "max_wait", 0),
        ("No wait", "yes", "max_wait", 0),
        ("Blocking", "yes", "blocking", True),
        ("Transfer batch", "10", "transfer", 0.25),
        ("Transfer batch", "25%", "transfer", 0.25),
        ("Cost", "12.5", "cost", {"Saw": 12.5}),
    ],
)
def test_a_column_gives_its_rule(file, title, cell, key, value):
    assert read(file, title, cell).constraints[key] == {("A", "10"): value}


def with_a_last_row(file, titles, cells, others=""):
    """Far below the rows by which a column's role is judged."""
    rows = "".join(f"J{job},10,Saw,2,{others}\n" for job in range(1000))
    return fj.read(file(f"job,operation,machine,duration,{titles}\n{rows}Z,10,Saw,2,{cells}\n", "shop.csv"))


@pytest.mark.parametrize("title", ["Tool", "Mold", "Trade"])
def test_a_tool_that_only_the_last_row_needs_is_read(file, title):
    assert with_a_last_row(file, title, "Jig").constraints["needs"] == {("Z", "10"): {"Jig": 1}}


def test_a_second_column_of_tools_may_begin_blank(file):
    needs = with_a_last_row(file, "Mold,Fixture", "Die,Jig", others=",Jig").constraints["needs"]
    assert needs["J0", "10"] == {"Jig": 1} and needs["Z", "10"] == {"Jig": 1, "Die": 1}


def test_a_late_yes_among_the_tools_is_asked_about(file):
    with pytest.raises(fj.OpenQuestions, match="yes was taken for the name of a tool"):
        with_a_last_row(file, "Tool", "yes")


def test_a_blank_column_of_tools_changes_nothing(file):
    assert read(file, "Tool", "").constraints == read(file, "Remark", "").constraints


@pytest.mark.parametrize(("title", "cell"), [("Max wait (h)", "soon"), ("Blocking", "perhaps")])
def test_a_column_that_cannot_be_read_is_asked_about(file, title, cell):
    with pytest.raises(fj.OpenQuestions, match=f"the column {title[:8]}"):
        read(file, title, cell)


def test_sheets_of_machines_and_tools(workbook):
    path = workbook(
        Operations="job,machine,duration,tool,load size\nA,Oven,3,2 x Rack,2\nB,Oven,2,Rack,\nC,Plater,9,,",
        Machines="machine,count,load capacity\nOven,1,3\nPlater,unlimited,",
        Tools="tool,copies\nRack,3",
    )
    given = fj.read(path).constraints
    assert (given["resources"], given["batches"], given["unlimited"]) == ({"Rack": 3}, {"Oven": 3}, ["Plater"])
    assert list(given["size"].values()) == [2]
    assert list(given["needs"].values()) == [{"Rack": 2}, {"Rack": 1}]


@pytest.mark.parametrize(("features", "rules"), naive_rules.MIXES[::3])
def test_a_workbook_holds_every_rule(features, rules, tmp_path):
    pytest.importorskip("openpyxl")
    instance = naive_rules.random_instance(9, features, rules, jobs=(3, 4), durations=(1, 2, 3))
    fj.write(instance, tmp_path / "shop.xlsx")
    assert fj.read(tmp_path / "shop.xlsx") == instance


def test_dispatch_lists_show_loads_tools_and_longest_waits(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    shop = fj.Instance(
        {name: {1: {"Oven": 4}, 2: {"Press": 1}} for name in "AB"},
        batches={"Oven": 2},
        max_wait={("A", 1): 0},
        resources={"Die": 2},
        needs={("A", 2): {"Die": 2}},
    )
    fj.write(fj.solve(shop, seed=1).schedule, tmp_path / "plan.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["by machine"].values
    columns = [header.index(title) for title in ("Machine", "No.", "Job", "Resources", "Next step by")]
    assert sorted(tuple(row[column] for column in columns) for row in rows) == [
        ("Oven", 1, "A", None, 4),
        ("Oven", 1, "B", None, None),
        ("Press", 1, "A", "2 x Die", None),
        ("Press", 2, "B", None, None),
    ]
