"""The page, in a real browser."""

import itertools
import sys
from datetime import datetime

import pytest
from conftest import AWKWARD, EXAMPLES, LABELS
from pages import HOSTILE, middle, rows

import fjssp_sa as fj

SHOP = fj.Instance(
    {
        "Frame": {"cut": {("Saw", "P1"): 2}, "glue": {"Press": 3}},
        "Door": {"cut": {("Saw", "P1"): 4}},
        "Cabinet": {"join": {("Bench", "P2"): 3}},
    },
    name="week 1",
    after={"Cabinet": ["Frame", "Door"]},
    wait={"Frame": 1},
    due={"Door": 5, "Cabinet": 8},
    setups=[("Saw", "Frame", "Door", 1)],
    shifts=[(None, "Mon-Fri", "07:00", "15:00")],
    unit="h",
    start="2027-01-04T07:00",
)
PLAN = fj.decode(SHOP, sequence=[0, 0, 1, 2], machines=[0] * 4)


@pytest.fixture
def show(browser, tmp_path):
    """Open a plan's page. It must log no error, and ask for nothing but itself."""
    page, complaints, numbers = (
        browser.new_page(viewport={"width": 1300, "height": 700}, offline=True),
        [],
        itertools.count(),
    )
    page.set_default_timeout(10_000)
    page.on("pageerror", complaints.append)
    page.on("console", lambda message: complaints.append(message.text) if message.type == "error" else None)
    page.on("request", lambda request: None if request.url.endswith(".html") else complaints.append(request.url))

    def open_page(item):
        path = tmp_path / f"plan{next(numbers)}.html"
        fj.write_page(item, path)
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert complaints == []


def color_at(page, x, y):
    canvas = page.locator("#canvas").bounding_box()
    return page.evaluate(f"chart.draw(), [...chart.pen.getImageData({x - canvas['x']}, {y - canvas['y']}, 1, 1).data]")


def facts(page):
    return list(zip(*(page.locator(f"#details {tag}").all_inner_texts() for tag in ("dt", "dd")), strict=True))


def test_selecting_an_operation_lights_up_its_order_and_says_why_it_is_late(show):
    page = show(PLAN)
    assert "0% 0 of 2 orders" in page.inner_text("#figures") and page.title() == "week 1"
    spots = [(x - 6, y - 14) for x, y in (middle(page, op) for op in (1, 2))]
    before = [color_at(page, *spot) for spot in spots]
    page.mouse.click(*middle(page, 2))
    assert [color_at(page, *spot) == color for spot, color in zip(spots, before, strict=True)] == [False, True]
    assert page.inner_text("#details h2") == "Door · cut"
    expected = {
        ("Operator", "P1"),
        ("Start", "Mon 4 Jan 10:00"),
        ("Lateness", "2 h late"),
        ("machine Saw", "2 h"),
        ("setups", "1 h"),
        ("Since its release", "7 h"),
    }
    assert expected <= set(facts(page)) and "bottleneck is machine Saw" in page.inner_text("#details")


def test_setups_and_closed_time_are_drawn(show):
    page = show(PLAN)
    canvas, y = page.locator("#canvas").bounding_box(), middle(page, 0)[1]
    setup, idle, night = (
        color_at(page, canvas["x"] + page.evaluate(f"chart.x({time})"), y) for time in (2.5, 7.4, 12.4)
    )
    assert (setup[3], idle[3]) == (255, 0) and 0 < night[3] < 100


def test_zoom_and_pan(show):
    page = show(PLAN)
    whole = page.evaluate("[chart.from, chart.scale]")
    x, y = middle(page, 2)
    page.mouse.move(x, y)
    page.mouse.wheel(0, -300)
    page.wait_for_timeout(200)
    assert page.evaluate("chart.scale") > whole[1] and middle(page, 2)[0] == pytest.approx(x, abs=1.5)
    page.mouse.down()
    page.mouse.move(x + 90, y)
    page.mouse.up()
    assert middle(page, 2)[0] == pytest.approx(x + 90, abs=1.5) and page.evaluate("chart.selected") is None
    page.click("#zoom-fit")
    assert page.evaluate("[chart.from, chart.scale]") == whole


def test_it_works_from_the_keyboard(show):
    page, seen = show(PLAN), []
    page.focus("#scroller")
    for key in ("ArrowRight", "ArrowRight", "ArrowDown", "[", "/", *"cab", "Enter"):
        page.keyboard.press(key)
        seen.append(page.evaluate("chart.selected"))
    assert seen == [0, 2, 1, 0, 0, None, None, None, 3] and page.inner_text("#matches") == "1 of 1 operation"
    page.focus("#tab-chart")
    page.keyboard.press("ArrowRight")
    assert [row[0] for row in rows(page, "#view-orders")] == ["Cabinet"]
    page.press("#search", "Escape")
    assert page.input_value("#search") == "" and len(rows(page, "#view-orders")) == 3


def test_rows_by_order_and_by_operator(show):
    page = show(PLAN)
    for button, names in (("Orders", ["Frame", "Door", "Cabinet"]), ("Operators", ["P1", "P2"])):
        page.locator(".choice").get_by_text(button).click()
        assert page.evaluate("chart.rows.map((row) => row.name)") == names
        page.mouse.click(*middle(page, 3))
        assert page.inner_text("#details h2") == "Cabinet · join"


def test_orders_sort_and_lead_to_the_chart(show):
    page = show(PLAN)
    page.click("#tab-orders")
    assert rows(page, "#view-orders")[0][:4] == [
        "Cabinet",
        "Mon 4 Jan 15:00",
        "Tue 5 Jan 10:00",
        "19 h late",
    ]
    for expected in (["Frame", "Door", "Cabinet"], ["Cabinet", "Door", "Frame"]):
        page.get_by_role("button", name="Completion").click()
        assert page.locator("#view-orders .link").all_inner_texts() == expected
    page.get_by_role("button", name="Cabinet").click()
    assert {("waiting for parts", "7 h"), ("Door", "7 h"), ("closed", "17 h")} <= set(facts(page))


def test_dispatch_lists_print_a_page_each(show):
    page = show(PLAN)
    page.click("#tab-lists")
    assert rows(page, ".list:first-child")[2][:8] == ["2", "10:00", "14:00", "Door", "cut", "P1", "1 h", "4 h"]
    assert page.pdf().count(b"/Type /Page\n") == 3
    page.select_option("#whose", "Operator")
    assert page.locator("caption bdi").all_inner_texts() == ["P1", "P2"]


def test_a_replan_shows_what_is_frozen_and_what_moved(show):
    old = fj.decode(fj.Instance({"A": [{"x": 4}, {"x": 3, "y": 5}]}), sequence=[0, 0], machines=[0, 0])
    page = show(fj.solve(old.instance.replace(downtime=[("x", 4, 50)]), initial=old, freeze_before=2, iterations=1000))
    page.mouse.click(*middle(page, 0))
    assert ("Replan", "Frozen") in facts(page)
    page.click("#tab-changes")
    assert rows(page, "#view-changes") == [["A · 1", "Was on x", "y", "4", "4"]]


@pytest.mark.parametrize(("instance", "labels"), [(AWKWARD, LABELS), (None, HOSTILE)], ids=["awkward", "hostile"])
def test_labels_stay_text(show, instance, labels):
    instance = instance or fj.Instance(
        {label: {label: {(label, label): 1}} for label in labels}, name=labels[0], due=[0] * 4
    )
    page = show(fj.solve(instance, iterations=0))
    for op in range(instance.n_operations):
        page.evaluate(f"chart.select({op})")
    page.click("#tab-lists")
    page.click("#tab-orders")
    assert sorted(page.locator("#view-orders .link").all_text_contents()) == sorted(labels)
    assert page.evaluate("[window.hit, document.scripts.length, document.images.length]") == [None, 2, 0]


@pytest.mark.parametrize("jobs", [[[{"a": 0}]], [[{"a": 10**17}, {"b": 1}]], [[{"a": 1e-7}], [{"a": 0.25}]]])
@pytest.mark.parametrize("clock", [{}, {"unit": "h", "start": "2027-01-04"}])
@pytest.mark.one_in(2)
def test_extreme_times(show, jobs, clock):
    page = show(fj.solve(fj.Instance(jobs, **clock), iterations=0))
    for key in ("ArrowRight", "Enter", "+", "0"):
        page.press("#scroller", key)
    for view in ("orders", "lists"):
        page.click(f"#tab-{view}")
    assert not any(word in page.text_content("main") for word in ("NaN", "undefined", "Infinity"))


def test_a_large_plan_makes_a_small_file_and_few_elements(show, tmp_path):
    instance = fj.generate(jobs=400, machines=20, operations=5, constraints=True, assembly=True, operators=12, seed=1)
    page = show(fj.solve(instance, objective="tardiness", iterations=0))
    assert (tmp_path / "plan0.html").stat().st_size < 400_000
    assert page.evaluate("document.querySelectorAll('*').length") < 500


def test_the_command_writes_one_without_matplotlib(command, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    plan, page = tmp_path / "plan.json", tmp_path / "plan.html"
    assert command("solve", EXAMPLES / "workshop.csv", "--iterations", 0, "-o", plan, "--gantt", page)[0] == 0
    assert '"objective":"makespan"' in page.read_text("utf-8")
    assert command("check", EXAMPLES / "workshop.csv", plan, "--gantt", page)[0] == 0
    assert '"objective"' not in page.read_text("utf-8")


def test_the_load_is_shown_against_the_capacity(show):
    page = show(PLAN)
    page.click("#tab-load")
    assert [" ".join(cell.split()) for cell in rows(page, "#load")[0]] == ["Saw", "88% 7 of 8 h", "0% 0 of 8 h"]
    page.click("[data-days='7']")
    assert " ".join(rows(page, "#load")[0][1].split()) == "44% 7 of 16 h"


def test_dispatch_lists_keep_to_a_day_or_a_shift(show):
    page = show(PLAN)
    page.click("#tab-lists")
    page.select_option("#day", label="Mon 4 Jan")
    assert page.locator("#lists .link").all_inner_texts() == ["Frame", "Door", "Frame"]
    page.fill("#from", "12:30")
    assert page.locator("#lists .link").all_inner_texts() == ["Door"]


def test_a_replan_shows_deliveries_running_work_pins_and_warnings(show, file):
    old = fj.solve(fj.read(file("Order,Part,Op,Machine,Hours,Due (h)\nA,Hub,10,Saw,4,4\nB,Pin,10,Saw,4,8\n"))).schedule
    text = "Order,Part,Op,Machine,Hours,Due (h),Status\nA,Hub,10,Saw,5,4,running\nB,Pin,10,Saw,4,99,\n"
    text += f"{HOSTILE[2]},Pin,10,Saw,4,99,on hold\n"
    with pytest.warns(fj.InputWarning):
        today = fj.read(file(text), pins=[{"job": "B", "operation": 10, "machine": "Saw", "position": 1}])
    page = show(fj.solve(today, initial=old, firm_until=0))
    assert HOSTILE[2] in page.inner_text("#warnings") and {"running", "pinned"} <= set(
        page.inner_text("#legend").split()
    )
    page.click("#tab-deliveries")
    assert rows(page, "#view-deliveries")[0][:5] == ["A", "newly late", "4 h", "5 h", "+1 h"]
    page.click("#tab-lists")
    assert [(row[5], row[-2]) for row in rows(page, "#lists")] == [("Hub", "Running"), ("Pin", "Pinned at 1")]


def test_tools_loads_and_blocking(show):
    shop = fj.Instance(
        {name: {"bake": {"Oven": 4}, "press": {"Press": 2}, "plate": {"Plater": 3}} for name in "AB"},
        batches={"Oven": 2},
        unlimited=["Plater"],
        blocking={("A", "bake"): True, ("B", "bake"): True},
        max_wait={("A", "press"): 1},
        resources={"Die": 3},
        needs={(name, "press"): {"Die": 2} for name in "AB"},
        downtime=[("Die", 20, 21)],
    )
    page = show(fj.solve(shop, seed=1, iterations=1000))
    assert "1 resource" in page.inner_text("#size") and "blocked" in page.inner_text("#legend")
    page.mouse.click(*middle(page, 0))
    assert {("Load", "2 operations"), ("Blocks until", "6")} <= set(facts(page))
    page.click("[data-rows=resource]")
    page.mouse.click(*middle(page, 1))
    assert {("Resources", "2 × Die"), ("Longest wait after", "1")} <= set(facts(page))
    page.click("#tab-lists")
    assert [row[0] for row in rows(page, "#lists .list:first-child")] == ["1", "1"]
    page.select_option("#whose", "Resource")
    assert len(rows(page, "#lists")) == 2
    page.click("#tab-load")
    assert page.locator("#load tbody th").all_inner_texts() == ["Oven", "Press", "Plater", "Die"]


def test_the_chances_of_being_on_time(show):
    result = fj.solve(SHOP.replace(due={"Door": 5, "Cabinet": 60}), objective="tardiness", spread=0.2, seed=1)
    page, chance = show(result), f"{round(100 * result.on_time[1])}%"
    assert "On time at ±20%" in page.inner_text("#figures") and 0.5 < result.on_time[1] < 0.95
    page.click("#tab-orders")
    assert {row[0]: row[4] for row in rows(page, "#view-orders")} == {"Frame": "", "Door": chance, "Cabinet": "100%"}
    page.click("#view-orders >> text=Door")
    assert ("Chance to be on time", chance) in facts(page)


def test_materials_setters_and_the_delivery_that_an_order_waits_for(show):
    shop = fj.Instance(
        {"Frame": {"cut": {"Saw": 4}}},
        consumes={"Frame": {HOSTILE[0]: 4}},
        materials=[(HOSTILE[0], 1)],
        receipts=[(HOSTILE[0], 6, 10, "PO-9")],
        setter={"Frame": "Setter"},
        own_setup={"Frame": 1},
        due=[5],
        unit="h",
    )
    page = show(fj.solve(shop))
    page.mouse.click(*middle(page, 0))
    assert f"late mainly for its own wait for the delivery PO-9 of {HOSTILE[0]}" in page.inner_text("#details")
    page.click("#tab-materials")
    assert rows(page, "#view-materials") == [
        [HOSTILE[0], "3", "6 h", "Frame", "PO-9", "6 h"],
        [HOSTILE[0], "1", "", "7", ""],
    ]
    page.click("#tab-lists")
    page.select_option("#whose", "Operator")
    assert rows(page, "#lists")[0][:4] == ["1", "6 h", "7 h", "Frame"]


def weeks_of_work(file):
    orders = "".join(f"{n},Hub,10,Brake,7,2027-01-{5 + n // 8:02},{'PQ'[n % 2]} Ltd\n" for n in range(24))
    text = f"Order,Part,Op,Machine,Hours,Due,Customer\n{orders}99,Pin,10,Saw,2,2027-02-01,P Ltd\n"
    shop = fj.read(file(text.replace(",Brake,", ",Brake 1|Brake 2,")), keep="Customer", start="2027-01-04T07:00")
    return fj.solve(shop.replace(shifts=[(None, "Mon-Fri", "07:00", "15:00")]), iterations=2000, seed=1)


def test_it_opens_on_today_and_can_hide_the_nights(show, file):
    page = show(weeks_of_work(file))
    page.clock.set_fixed_time(datetime(2027, 1, 8, 12))
    page.reload()
    assert page.evaluate("dayText(chart.from + 2)") == "Fri 8 Jan"
    page.check("#nights")
    shift, weekend = page.evaluate("[chart.x(104) - chart.x(96), chart.x(168) - chart.x(104)]")
    assert weekend < shift / 3 and page.evaluate("chart.timeAt(chart.x(170))") == pytest.approx(170)
    page.click("#zoom-fit")
    page.mouse.click(*middle(page, 24))
    assert page.inner_text("#details h2") == "99 · 10"


def test_work_centers_colors_and_late_orders(show, file):
    result = weeks_of_work(file)
    page, late = show(result), int((result.schedule.lateness > 0).sum())
    assert page.evaluate("chart.rows.map((row) => row.center)") == ["Brake", "Brake", None]
    assert f"{100 * (25 - late) // 25}% {25 - late} of 25 orders" in page.inner_text("#figures") and 0 < late < 24
    page.select_option("#colors", label="Customer")
    first, second, third = page.evaluate("[0, 1, 2].map(chart.colorOf)")
    assert first == third != second and "Q Ltd" in page.inner_text("#legend")
    page.select_option("#colors", "lateness")
    assert page.evaluate("ops.job.filter((_, op) => chart.colorOf(op) === LATENESS_COLORS.late).length") == late
    page.click("#tab-orders")
    page.check("#only-late")
    assert len(listed := rows(page, "#view-orders")) == late and listed[0][1] == "Hub" and "Ltd" in listed[0][2]


def test_the_demand_by_due_date_shows_the_missing_hours(show, file):
    page = show(weeks_of_work(file))
    page.click("#tab-load")
    page.click("#demand")
    cells = [" ".join(cell.split()) for cell in rows(page, "#load")[0]]
    assert cells[:4] == ["Brake (2)", "0% 0 of 16 h", "24 h missing 56 of 16 h", "64 h missing 56 of 16 h"]


def test_an_order_lights_up_its_whole_tree(show):
    jobs = {name: {"make": {"Bench": 1}} for name in ("Bolt", "Wheel", "Frame", "Cart", "Other")}
    flows = {"produces": {"Bolt": {"bolts": 1}}, "consumes": {"Wheel": {"bolts": 1}}}
    page = show(fj.solve(fj.Instance(jobs, after={"Cart": ["Wheel", "Frame"]}, **flows)))
    lit = "(op) => (chart.select(op), jobs.name.filter((_, job) => chart.isLit(job)))"
    assert page.evaluate(lit, 3) == ["Bolt", "Wheel", "Frame", "Cart"]
    assert page.evaluate(lit, 0) == ["Bolt", "Wheel", "Cart"]


def test_the_header_words_the_greatest_tardiness_as_a_time(show):
    instance = fj.Instance([[{"m": 30}]], due=[4], unit="h")
    page = show(fj.solve(instance, objective="max_tardiness", iterations=0))
    assert "Greatest weighted tardiness1 d 2 h" in page.locator("#figures").text_content()
