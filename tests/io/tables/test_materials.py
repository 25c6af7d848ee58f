"""Bills of materials, stock, receipts, routings, split lots, setters and vessels, from tables to a plan's lists."""

import re
from datetime import datetime

import pytest

import fjssp_sa as fj

START = "2027-01-11T06:00"
CARTS = "Order,Part,Op,Machine,Quantity,Hours,Due (h)\n7,Cart,10,Saw,2,1,6\n7,Cart,20,Bench,2,3,\n8,Axle,10,Lathe,4,2,"
BOM = "Parent,Component,Quantity per,Operation\nCart,Axle,2,20\nCart,Bolt,8,20\nAxle,Bar,0.5,"
STOCK = "Item,On hand,Lead time (h)\nBolt,10,\nbolt ,6,\nBar,0,\nGlue,-3,"
RECEIPTS = "Item,Quantity,Date,PO\nBar,5,2027-01-11 11:00,PO-1"
GATES = (
    "Part,Routing,Op,Machine,Hours\nGate,in,10,Weld,2\nGate,in,20,Booth,9\nGate,out,10,Weld 2,2\nGate,out,20,Coater,4"
)


@pytest.fixture
def read(file):
    def read_tables(operations=CARTS, answers=None, **sides):
        paths = {kind: file(text, f"{kind}.csv") for kind, text in sides.items()}
        return fj.read(file(operations, "work.csv"), start=START, answers=answers, **paths)

    return read_tables


def solved(instance):
    return fj.solve(instance, iterations=20_000, seed=1).schedule


def test_a_bill_becomes_what_steps_take_and_make(read):
    given = read(bom=BOM, stock=STOCK, receipts=RECEIPTS).constraints
    assert given["consumes"] == {("7", "20"): {"Axle": 4, "Bolt": 16}, ("8", "10"): {"Bar": 2}}
    assert given["produces"] == {("8", "10"): {"Axle": 4}}
    assert sorted(given["materials"]) == [("Axle", 0, None), ("Bar", 0, None), ("Bolt", 16, None)]
    assert given["receipts"] == [("Bar", 5, 5, "PO-1")]


def test_why_late_names_the_delivery_behind_a_component(read):
    plan = solved(read(bom=BOM, stock=STOCK, receipts=RECEIPTS))
    cart, axle = plan.explain()
    assert (cart["cause"], cart["cause_job"], cart["cause_delivery"]) == ("delivery", "8", "the delivery PO-1 of Bar")
    assert (cart["awaited_jobs"], axle["awaited_deliveries"]) == ({"8": 6}, {"the delivery PO-1 of Bar": 5})
    assert plan.critical_path() == [2, 1]


def test_the_shortages_say_what_covers_them_and_what_to_buy(read):
    plan = solved(read(bom=BOM, stock="Item,On hand,Lead time (h)\nBolt,6,3", receipts=RECEIPTS))
    keys = "material", "quantity", "jobs", "needed", "covered_by", "order_by"
    assert [[record[key] for key in keys] for record in plan.shortages()] == [
        ["Bar", 2, ["8"], 5, "PO-1", None],
        ["Bolt", 10, ["7"], 7, "to buy", 4],
    ]


def test_every_shortage_is_named_at_once(read):
    with pytest.raises(fj.InputError, match=r"(?s)Bolt: 6 short \(16 needed, 10 .*for 7.*Bar: 2 short.*for 8"):
        solved(read(bom=BOM, stock="Item,On hand\nBolt,10"))


@pytest.mark.parametrize(
    "bill",
    [
        "Material,Component,Quantity,Op\nCart,Axle,2,20\nCart,Bolt,8,20\nAxle,Bar,0.5,",
        "Item,Material,Qty per,Operation\ncart,AXLE,2,0020\n,Bolt,8,20\nAxle,Bar,0.5,",
        "Order,Component,Required qty,Op\n7,Axle,4,20\n7,Bolt,10,20\n7,Bolt,6,20\n8,Bar,2,",
        "Baugruppe;Komponente;Einsatzmenge;Basismenge;Vorgang\nCart;Axle;20;10;20\nCart;Bolt;8;;20\nAxle;Bar;0,5;1;",
        BOM + "\nCart,Paint,1,5\nSled,Rope,3,",
    ],
)
def test_bills_as_systems_export_them(read, bill):
    def amounts(instance):
        return {step: sorted(taken.values()) for step, taken in instance.constraints["consumes"].items()}

    assert amounts(read(bom=bill, stock=STOCK)) == amounts(read(bom=BOM, stock=STOCK))


@pytest.mark.parametrize(
    ("sides", "message"),
    [
        ({"bom": BOM + "\nBar,Cart,1,"}, r"bom.csv: line \d: the bill of materials has a cycle: \w+ needs \w+ needs"),
        ({"bom": BOM + "\nCart,Nut,-1,"}, "bom.csv: line 5: the quantity.*negative"),
        ({"bom": BOM + "\nCart,Nut,,"}, "bom.csv: line 5: the quantity of Nut is missing"),
        ({"bom": BOM + "\nCart,Nut,1,30"}, "line 5: job 7 has no operation '30' to take Nut"),
        ({"bom": BOM + "".join(f"\nP{n},P{n + 1},1," for n in range(102))}, "more than 100 levels"),
        ({"stock": STOCK + "\nBolt,-2,"}, "stock.csv: line 6: the quantity.*negative"),
        (
            {"bom": BOM.replace("0.5", "500 g"), "stock": "Item,On hand,Unit\nBar,3,kg"},
            "Bar is in kg here, and in g in",
        ),
        ({"receipts": "Item,Quantity,Date\nBar,5,"}, "line 2: a receipt of Bar needs a quantity and a date"),
    ],
)
def test_bad_materials_are_refused_with_their_place(read, sides, message):
    with pytest.raises(fj.InputError, match=message):
        read(**{"bom": BOM, "stock": STOCK} | sides)


@pytest.mark.parametrize(
    ("sides", "text"),
    [
        ({"bom": BOM}, "no order makes Bolt and Bar"),
        ({"bom": BOM, "stock": STOCK, "receipts": RECEIPTS.replace("01-11", "01-08")}, "PO-1 should have come before"),
        ({"bom": BOM, "stock": "Item,On hand,Lead time\nBar,0,5\nBolt,99,"}, "Lead time names no unit"),
        ({"bom": "Order,Component,Quantity\n7,Bolt,8", "stock": STOCK}, "for one piece of an order, or for all"),
    ],
)
def test_doubts_about_materials_are_asked_and_can_be_answered(read, sides, text):
    with pytest.raises(fj.OpenQuestions, match=text) as asked:
        read(**sides)
    assert solved(read(answers=[question.answers[0] for question in asked.value.questions], **sides)).makespan


def test_tables_update_the_stock_of_a_saved_instance(read, file, tmp_path):
    fj.write(read(bom=BOM, stock=STOCK), tmp_path / "shop.json")
    assert solved(fj.read(tmp_path / "shop.json", stock=file("Item,On hand\nBar,2"))).makespan == 5


def test_a_parent_waits_for_all_its_components_on_whichever_routing(read):
    orders = "Order,Part,Parent order\nA,Gate,A\nB,Gate,A\nC,Gate,A"
    plan = solved(read(GATES, orders=orders))
    assert plan.start[0] == max(plan.completion[1:]) == 10


def test_a_parent_that_is_no_job_is_asked_about(read):
    with pytest.raises(fj.OpenQuestions, match="names Z, which no job is called"):
        read(GATES, orders="Order,Part,Parent order\nA,Gate,Z")


def test_predecessors_stay_within_their_routing(read):
    rows = 'A,Gate,{0},10,Saw,1,\nA,Gate,{0},20,Mill,{1},none\nA,Gate,{0},30,Bench,1,"10, 20"\n'
    plan = solved(read("Order,Part,Routing,Op,Machine,Hours,After\n" + rows.format(1, 5) + rows.format(2, 3)))
    assert (plan.makespan, plan.job_records()[0]["route"]) == (4, "2")


@pytest.mark.parametrize(
    ("booking", "machines"),
    [
        ("Order,Routing,Op,Status\nA,in,10,finished", ["Booth"]),
        ("Order,Op,Machine,Status\nA,10,Weld,running", ["Weld", "Booth"]),
    ],
)
def test_a_routing_that_has_begun_stays(read, booking, machines):
    assert solved(read(GATES, orders="Order,Part\nA,Gate", progress=booking)).machine.tolist() == machines


@pytest.mark.parametrize(
    ("sides", "message"),
    [
        ({"progress": "Order,Routing,Op,Status\nA,far,10,finished"}, "line 2: .*routing in and out, and not in far"),
        ({"progress": "Order,Op,Status\nA,10,finished"}, "line 2: .*add the part, the routing, the machine"),
        ({"orders": "Order,Part,Routing\nA,Gate,far"}, "line 2: order A is to take routing far, .*: in and out"),
    ],
)
def test_a_routing_that_the_job_lacks_is_refused(read, sides, message):
    with pytest.raises(fj.InputError, match=message):
        read(GATES, **{"orders": "Order,Part\nA,Gate"} | sides)


def test_a_routing_is_named_on_every_row_or_only_on_its_first(read):
    headed = re.sub(",(in|out),20", ",,20", GATES)
    assert read(headed) == read(GATES)
    with pytest.raises(fj.InputError, match="line 6: the routing is missing"):
        read(GATES + "\nGate,,30,Pack,1")


def test_each_part_pays_its_setup_and_its_cleanup(read):
    table = 'Job,Op,Machine,Qty,Setup (min),Cleanup (min),Run (min/pc),Max splits\nA,1,"L1, L2",240,20,10,1,2'
    records = solved(read(table)).records()
    assert [(one["operation"], one["end"]) for one in records] == [(f"1 ({n} of 2, 120 pieces)", 150) for n in (1, 2)]
    with pytest.raises(fj.InputError, match=r"line 2: .* needs a quantity in whole pieces"):
        read(table.replace("240", "2.5"))


def test_any_of_a_teams_setters_will_do(workbook):
    rows = "".join(f"\n{job},CNC {job},60,100,Setters" for job in "ABC")
    book = workbook(
        work="Job,Machine,Setup (min),Run (min),Setter" + rows, operators="Name,Team\nS1,Setters\nS2,Setters"
    )
    assert sorted(solved(fj.read(book)).start.tolist()) == [0, 0, 60]


@pytest.mark.parametrize("shares", [("50%", "100%"), ("50", "100"), ("0.5", "1"), ("50", "")])
def test_attendance_as_people_type_it(read, shares):
    table = "Job,Machine,Hours,Operator,Attendance\nA,M1,1,P,{}\nB,M2,1,P,{}".format(*shares)
    assert read(table).constraints["attendance"] == {("A", "1"): 0.5}


def test_a_hold_that_is_neither_start_nor_end_is_refused(read):
    with pytest.raises(fj.InputError, match=r"line 2: .*write next step starts, or next step ends"):
        read("Job,Op,Machine,Hours,Hold until\nA,1,Tank,1,later\nA,2,Line,1,")


def test_a_lot_that_fits_no_vessel_is_refused(workbook):
    book = workbook(work="Job,Machine,Hours,Volume (l)\nA,Vat,1,900", machines="Machine,Max volume (l)\nVat,500")
    with pytest.raises(fj.InputError, match=r"job A.*900.*Vat.*500"):
        fj.read(book)


def test_a_volume_without_vessels_does_not_matter(read):
    assert read("Job,Machine,Hours,Volume\nA,Vat,1,2 x 40 l") == read("Job,Machine,Hours\nA,Vat,1")


def test_the_workbook_says_what_to_do(workbook, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = workbook(
        work="Order,Part,Op,Machine,Qty,Setup (h),Run (h/pc),Setter,Max splits,Customer\n"
        '7,Gate,10,"Saw 1, Saw 2",8,1,1,Sam,2,Harbor\n7,Gate,20,Coater,8,0,0.5,,,Harbor',
        machines="Machine,Count\nCoater,unlimited",
        bom="Parent,Component,Quantity per\nGate,Tube,2",
        receipts="Item,Quantity,Date,PO\nTube,20,2027-01-11 08:00,PO-9",
    )
    fj.write(solved(fj.read(book, start=START, keep="Customer")), tmp_path / "plan.xlsx")
    sheets = {sheet.title: list(sheet.values)[1:] for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx")}

    def at(hour):
        return datetime(2027, 1, 11, hour)

    assert [row[:3] for row in sheets["by setter"]] == [("Sam", at(8), at(9)), ("Sam", at(9), at(10))]
    assert [row[:3] for row in sheets["send out"]] == [("Coater", at(14), at(18))]
    assert sheets["shortages"] == [("Tube", 16, at(8), "7", "PO-9", at(8), None)]
    assert [row[-1] for row in sheets["stock"]] == [0, 20, 12, 4]
    assert sheets["erp"] == [("7", at(8), at(18), 7, "Gate", 8, "Harbor")]
