"""The board as a process of its own, in a real browser and by plain requests."""

import http.client
import json
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from pages import HOSTILE, middle, rows

import fjssp_sa as fj

pytest.importorskip("starlette")

EXPORT = """Order,Op,Machine,Hours,Due,Canceled
A,10,Saw,3,2027-01-04,no
A,20,Brake 1|Brake 2,4,2027-01-04,no
B,10,Saw,4,2027-01-05,no
B,20,Brake 1|Brake 2,2,2027-01-05,no
C,10,Saw,1,2027-01-05,yes
"""
SETTINGS = """input = "export.csv"
start = "2027-01-04T06:00"
shifts = "shifts.csv"
output = "plan.json"
iterations = 3000
threads = 1
"""
IDLE = "() => board.state && !board.isBusy && !board.state.search && (!wanted() || board.taken === wanted())"


class Server:
    def __init__(self, path, *flags, opens=False):
        command = [sys.executable, "-m", "fjssp_sa", "board", str(path), "--port", "0", *flags]
        command += ["--no-browser"] * (not opens)
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()

    def request(self, path, body=None, *, token=True, **headers):
        parts = urlsplit(self.address)
        connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=30)
        body = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", f"{path}?{parts.query * token}", body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()

    def kill(self):
        self.process.kill()
        return self.process.communicate()[1]


@pytest.fixture
def serve():
    servers = []

    def start(*arguments, **options):
        servers.append(Server(*arguments, **options))
        return servers[-1]

    yield start
    assert not any("Traceback" in server.kill() for server in servers if server.process.returncode is None)


@pytest.fixture
def plant(file):
    file(EXPORT, "export.csv")
    file("Days,Start,End\nMon-Fri,06:00,14:00\n", "shifts.csv")
    return file(SETTINGS + 'only.Canceled = ["no"]\n', "plant.toml")


@pytest.fixture
def visit(browser):
    """Open a board. It must raise no error, and ask nothing of anyone else."""
    pages, complaints = [], []

    def open_tab(server):
        pages.append(page := browser.new_page(viewport={"width": 1300, "height": 760}))
        page.set_default_timeout(30_000)
        page.on("pageerror", complaints.append)
        page.on(
            "request",
            lambda request: request.url.startswith(("http://127.0.0.1:", "file:")) or complaints.append(request),
        )
        page.goto(server.address)
        page.wait_for_selector("#toolbar")
        page.wait_for_function(IDLE)
        return page

    yield open_tab
    for page in pages:
        page.close()
    assert complaints == []


def settle(page):
    page.wait_for_timeout(30)
    page.wait_for_function(IDLE)
    return page.inner_text("#status")


def places(page):
    return page.evaluate("ops.job.map((_, op) => `${resources[ops.machine[op]]} ${momentText(ops.start[op])}`)")


def drag(page, op, row, hours):
    x, y = middle(page, op)
    dx, dy = page.evaluate(f"[{hours} * data.scale * chart.scale, ({row} - chart.rowOf({op})) * chart.rowHeight]")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + dx, y + dy, steps=4)
    page.wait_for_selector("#tip")
    tip = page.inner_text("#tip")
    page.mouse.up()
    page.wait_for_function("() => !chart.grip.isHolding")
    page.wait_for_timeout(100)
    return tip, settle(page)


def accepted(page, plant, command):
    page.click("#accept")
    assert "written to plan.json" in settle(page)
    assert command("check", plant, plant.with_name("plan.json"))[0] == 0
    return fj.read_records(plant.with_name("plan.json"))


def test_drag_undo_and_a_kill(serve, visit, plant, command):
    server = serve(plant)
    page = visit(server)
    first = places(page)
    page.click("#zoom-out")
    page.click("#zoom-out")
    tip, said = drag(page, 1, 2, 22)
    assert tip.endswith("Brake 2, Tue 5 Jan 07:00") and "Newly late: A +22 h" in said
    pinned = places(page)
    assert pinned[1] == "Brake 2 Tue 5 Jan 07:00"
    assert "Saw cannot run it" in drag(page, 3, 0, 0)[1] and places(page) == pinned
    drag(page, 2, 0, -3)
    assert places(page)[2] == "Saw Mon 4 Jan 06:00"
    page.keyboard.press("Control+z")
    assert "Undone" in settle(page) and places(page) == pinned
    server.kill()
    page.wait_for_selector("#status >> text=does not answer")
    page = visit(serve(plant))
    assert places(page) == pinned and accepted(page, plant, command)[1]["start"] == 25
    page.click("#tab-pins")
    page.get_by_role("button", name="Lift").click()
    assert "Now on time: A" in settle(page) and places(page)[0] == first[0]


def test_the_keyboard_and_a_refusal_with_an_offer(serve, visit, plant):
    page = visit(serve(plant))
    page.focus("#scroller")
    for key in ("ArrowRight", "]", "m"):
        page.keyboard.press(key)
    page.wait_for_function("() => $('move').elements.machine.length === 2")
    page.fill("#move [name=start]", "2027-01-04T20:00")
    page.keyboard.press("Enter")
    assert "is closed" in settle(page)
    page.click("#status .link")
    assert "at Tue 5 Jan 06:00" in settle(page) and page.inner_text("#tab-pins") == "Pins (1)"
    page.keyboard.press("Delete")
    assert "Lifted" in settle(page)
    page.keyboard.press("p")
    assert "is pinned" in settle(page)


def test_a_replan_is_followed_stopped_and_accepted(serve, visit, tmp_path, command):
    shop = fj.generate(jobs=40, machines=8, constraints=True, seed=1)
    fj.write(shop, path := tmp_path / "shop.json")
    fj.write(fj.solve(shop, iterations=0), tmp_path / "plan.json")
    page = visit(serve(path, "--time-limit", "600", "--threads", "1", "--output", tmp_path / "plan.json"))
    value, current = page.evaluate("data.value"), places(page)
    page.click("#replan")
    page.wait_for_function(f"() => data.value < {value} && board.state.search")
    page.click("#stop")
    settle(page)
    better = page.evaluate("data.value")
    page.select_option("#plans", label="Current plan")
    settle(page)
    assert places(page) == current
    page.select_option("#plans", label="Replan")
    settle(page)
    assert fj.Schedule(shop, accepted(page, path, command)).value("tardiness") == better < value


def test_a_question_and_two_scenarios(serve, visit, plant, command):
    plant.write_text(SETTINGS)
    page = visit(serve(plant))
    assert page.locator(".cells .marked").all_inner_texts() == ["Canceled", "no", "no", "no", "yes"]
    page.click(".proposed")
    assert "plant.toml now has" in settle(page) and fj.read(plant).n_jobs == 2 == page.evaluate("jobs.name.length")
    page.click("#tab-scenarios")
    for name, kind, start, end in [
        (HOSTILE[1], "breakdown", "06:00", "08:00"),
        ("Late shift", "overtime", "14:00", "22:00"),
    ]:
        page.select_option("[name=kind]", kind)
        page.fill("#what-if [name=start]", f"2027-01-04T{start}")
        page.fill("#what-if [name=end]", f"2027-01-04T{end}")
        page.fill("#scenario-name", name)
        page.get_by_role("button", name="Plan it").click()
        settle(page)
    page.wait_for_selector("[aria-label='Accept: Late shift']")
    table = {row[0].strip().split("\n")[0]: [cell.strip() for cell in row[1:5]] for row in rows(page, "#scenarios")}
    assert table["Current plan"] == ["100%", "0 of 2", "0 h", "0 h"]
    assert table[HOSTILE[1]][:2] == ["50%", "1 of 2"] and table["Late shift"][::3] == ["100%", "1 h"]
    assert max(record["end"] for record in accepted(page, plant, command)) == 9
    assert page.evaluate("[window.hit, document.images.length]") == [None, 0]


def test_two_tabs_do_not_overwrite_each_other(serve, visit, plant):
    server = serve(plant)
    one, other = visit(server), visit(server)
    other.evaluate("clearTimeout(nextPoll)")
    drag(one, 1, 2, 22)
    assert "perhaps in another tab" in drag(other, 1, 1, 23)[1]
    other.wait_for_function("() => board.state.pins.length")
    settle(other)
    assert places(other) == places(one)


def test_only_its_own_page_is_answered_and_a_bad_request_changes_nothing(serve, plant):
    server, pin = serve(plant), {"revision": 0, "op": 0, "machine": 0, "start": 1}
    assert server.address.startswith("http://127.0.0.1:") and server.request("/")[0] == 200
    files = {path: path.read_bytes() for path in plant.parent.rglob("*.*") if path.is_file()}
    for path, body in [("/", None), ("/pin", pin), ("/nothing", None)]:
        assert server.request(path, body, token=False)[0] == 403
        for headers in ({"Host": "example.org"}, {"Origin": "http://example.org"}, {"Origin": "null"}):
            assert server.request(path, body, **headers)[0] == 403
    assert [server.request(path)[0] for path in ("/export.csv", "/../export.csv", "/pin")] == [405, 404, 405]
    assert server.request("/pin", b" " * 100_001)[0] == 413
    odd = [None, True, -1, 1.5, 10**30, float("nan"), "x", "\ud800", "9999-12-31", [], {}]
    bodies = [
        b"",
        b"\xff",
        b"[" * 50_000,
        b"[]",
        *(pin | {key: value} for key in (*pin, "ticks", "more") for value in odd),
    ]
    for body in (body for body in bodies if body != pin | {"start": 1.5}):
        status, text = server.request("/pin", body)
        assert status in (400, 422) and json.loads(text)["error"], body
    for name in ("lift", "undo", "save", "discard", "accept", "answer", "replan", "take-in", "plan", "places"):
        assert server.request(f"/{name}", {"revision": 0, "scenario": 7})[0] == 400
    assert files == {path: path.read_bytes() for path in plant.parent.rglob("*.*") if path.is_file()}
    assert server.request("/pin", pin)[0] == 200


def test_one_board_at_a_time_and_its_end(serve, plant, command):
    server = serve(plant)
    status, _, said = command("board", plant, "--no-browser")
    assert status == 2 and "another board is open" in said
    status, _, said = command("board", plant.with_name("export.csv"), "--port", urlsplit(server.address).port)
    assert status == 2 and "cannot be used" in said
    assert server.request("/state", {})[0] == 200
    server.process.send_signal(signal.SIGINT)
    assert "Traceback" not in server.process.communicate(timeout=30)[1] and server.process.returncode == 130


@pytest.mark.skipif(sys.platform == "win32", reason="it has no echo, and other permissions")
def test_the_browser_gets_the_address_through_a_private_file(serve, visit, plant, monkeypatch):
    monkeypatch.setenv("BROWSER", "echo")
    server = serve(plant, opens=True)
    server.address = server.process.stdout.readline().strip()
    assert (
        "token" not in server.address and (plant.with_name("plant.toml.board") / "open.html").stat().st_mode & 0o77 == 0
    )
    assert visit(server).url.startswith("http://127.0.0.1:")


def test_a_bar_is_dragged_to_another_person(serve, visit, tmp_path):
    jobs = {"A": {"weld": {("Cell", "P1"): 2, ("Cell", "P2"): 3}}, "B": {"saw": {("Saw", "P2"): 9}}}
    fj.write(fj.Instance(jobs), tmp_path / "shop.json")
    page = visit(serve(tmp_path / "shop.json", "--iterations", "100"))
    page.click("[data-rows=operator]")
    assert "A · weld is pinned" in drag(page, 0, 1, 0)[1]
    assert page.evaluate("[board.state.pins[0].operator, ops.start, ops.end]") == ["P2", [0, 3], [3, 12]]
