"""A plant that is planned from its files alone, day after day, while its floor goes its own way."""

import csv
import json
import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import pytest

ZERO, DAY = datetime(2027, 1, 11, 6), 24 * 60
ROUTINGS = {  # step, name, machines, setup, minutes per piece, wait
    "Shaft": [
        (10, "Cut", ["Saw"], 10, 2, 0),
        (20, "Mill", ["Mill 1", "Mill 2"], 30, 9, 0),
        (30, "Pack", ["Bench"], 0, 1, 0),
    ],
    "Cover": [
        (10, "Wash", ["Washer"], 0, 2, 0),
        (20, "Paint", ["Booth"], 10, 5, 180),
        (30, "Wash", ["Washer"], 0, 1, 0),
    ],
    "Hub": [
        (10, "Mill", ["Mill 1", "Mill 2"], 20, 7, 0),
        (20, "Paint", ["Booth"], 10, 3, 120),
        (30, "Pack", ["Bench"], 0, 1, 0),
    ],
}
CHANGEOVERS = {("black", "white"): 90, ("white", "black"): 20}


def dated(minute):
    return "" if minute is None else f"{ZERO + timedelta(minutes=minute):%Y-%m-%d %H:%M}"


def on_shift(minute):
    return minute % DAY < 16 * 60 and minute // DAY % 7 < 5


@dataclass(eq=False)
class Step:
    key: tuple  # order, part and step, as a plan has them
    routing: tuple
    color: str
    due: int
    quantity: int
    before: "Step | None"
    pace: float  # its true time, over the standard one
    worked: float = 0  # standard minutes of its run
    bookings: list = field(default_factory=list)  # machine, start, end, pieces
    is_done: bool = False

    @property
    def pieces(self):
        return min(int(self.worked / self.routing[4]), self.quantity)

    @property
    def ready(self):
        if not self.before:
            return 0
        return self.before.bookings[-1][2] + self.before.routing[5] if self.before.is_done else float("inf")


class Floor:
    def __init__(self, seed):
        self.rng, self.steps, self.n_orders = random.Random(seed), [], 100
        self.running, self.busy_until, self.color, self.down = {}, {}, None, []

    def take_orders(self, now, count):
        for _ in range(count):
            self.n_orders += 1
            for part in self.rng.sample(list(ROUTINGS), self.rng.choice((1, 1, 2))):
                before, color, due = None, self.rng.choice(("black", "white")), now + self.rng.randint(1, 4) * DAY
                quantity = self.rng.randint(15, 50)
                for routing in ROUTINGS[part]:
                    key, pace = (str(self.n_orders), part, str(routing[0])), self.rng.uniform(0.7, 1.5)
                    self.steps.append(before := Step(key, routing, color, due, quantity, before, pace))

    def cancel_an_order(self):
        begun = {step.key[0] for step in self.steps if step.bookings}
        gone = next((step.key[0] for step in self.steps if step.key[0] not in begun), None)
        self.steps = [step for step in self.steps if step.key[0] != gone]

    def is_down(self, machine, minute):
        return any(name == machine and start <= minute < end for name, start, end in self.down)

    def work(self, plan, since, until):
        """Each machine goes down its list."""
        steps, queues = {step.key: step for step in self.steps}, {}
        for record in sorted(plan, key=lambda record: (record["start"], record["end"])):
            step = steps[record["order"], record["part"], record["step"]]
            queues.setdefault(record["machine"], []).extend([step] * (not step.is_done))
            if step.bookings and step.bookings[-1][2] is None and step.bookings[-1][0] != record["machine"]:
                step.bookings[-1][2] = since  # its rest goes elsewhere
        self.running = {machine: step for machine, step in self.running.items() if step.bookings[-1][2] is None}
        for minute in filter(on_shift, range(since, until)):
            for machine, queue in queues.items():
                if queue and not self.is_down(machine, minute) and self.busy_until.get(machine, 0) <= minute:
                    self.tick(machine, queue, minute)

    def tick(self, machine, queue, minute):
        step = self.running.get(machine, queue[0])
        if machine not in self.running:
            if step.ready > minute:
                return
            self.running[machine] = step
            step.bookings.append([machine, minute, None, 0])
            changeover = CHANGEOVERS.get((self.color, step.color), 0) if machine == "Booth" else 0
            self.color = step.color if machine == "Booth" else self.color
            self.busy_until[machine] = minute + changeover + step.routing[3]
            return
        before = step.pieces
        step.worked += 1 / step.pace
        step.bookings[-1][3] += step.pieces - before
        if step.pieces == step.quantity:
            scrap = self.rng.choice((0, 0, 2))
            step.is_done, step.bookings[-1][2], step.bookings[-1][3] = (
                True,
                minute + 1,
                max(step.bookings[-1][3] - scrap, 0),
            )
            for later in self.steps:
                later.quantity -= scrap * (later.key[:2] == step.key[:2] and not later.is_done)
            queue.remove(self.running.pop(machine))

    def export(self, folder):
        """Closed orders leave the export, and their bookings stay."""
        live = {step.key[:2] for step in self.steps if not step.is_done}
        tables = {
            "work": [
                [
                    "Order",
                    "Part",
                    "Op No",
                    "Op Description",
                    "Machine",
                    "Qty",
                    "Setup (min)",
                    "Run (min/pc)",
                    "Wait (min)",
                    "Family",
                    "Due",
                ],
                *(
                    [
                        *step.key,
                        step.routing[1],
                        ", ".join(step.routing[2]),
                        step.quantity,
                        *step.routing[3:],
                        step.color,
                        dated(step.due),
                    ]
                    for step in self.steps
                    if step.key[:2] in live
                ),
            ],
            "bookings": [
                ["Order", "Part", "Op", "Machine", "Actual start", "Actual end", "Good qty"],
                *(
                    [*step.key, machine, dated(start), dated(end), pieces]
                    for step in self.steps
                    for machine, start, end, pieces in step.bookings
                ),
            ],
            "shifts": [["Machine", "Days", "Start", "End"], ["", "Mon-Fri", "06:00", "22:00"]],
            "setups": [
                ["Machine", "From", "To", "Minutes"],
                *(["Booth", *pair, time] for pair, time in CHANGEOVERS.items()),
            ],
            "down": [
                ["Machine", "Start", "End"],
                *([name, dated(start), dated(end)] for name, start, end in self.down),
            ],
        }
        for name, rows in tables.items():
            with (folder / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(rows)

    def check(self, plan, now):
        """That the plan can be carried out from here."""
        planned = {(record["order"], record["part"], record["step"]): record for record in plan}
        assert planned.keys() == {step.key for step in self.steps if not step.is_done}
        for step in (step for step in self.steps if not step.is_done):
            record, is_on = planned[step.key], step in self.running.values()
            machine, start, end = record["machine"], now + record["start"], now + record["end"]
            earlier = [other for other in plan if other["machine"] == machine and other["start"] < record["start"]]
            assert start >= step.ready or not step.before.is_done
            assert not any(name == machine and start < up and down < end for name, down, up in self.down)
            if is_on and not self.is_down(step.bookings[-1][0], now):
                assert (machine, earlier) == (step.bookings[-1][0], [])
            if step.pieces or not is_on:  # without any, an overrun cannot be told from the standard time
                assert end - start >= (step.quantity - step.pieces) * step.routing[4]
            if machine == "Booth" and not earlier and machine not in self.running:
                assert record["start"] >= CHANGEOVERS.get((self.color, step.color), 0)


class Fabricator:
    """A floor that keeps to its plans, while its steel comes a day later than promised."""

    ROUTINGS = (
        "Part,Routing,Op,Machine,Setup (min),Run (min/pc),Max splits,Setter\n"
        'Gate,in,10,"Laser 1, Laser 2",20,9,2,Setter\nGate,in,20,Booth,10,8,,\n'
        'Gate,out,10,"Laser 1, Laser 2",20,9,2,Setter\nGate,out,20,Coater,900,0,,\n'
    )

    def __init__(self):
        self.orders, self.worked, self.routes, self.late, self.steel = {}, {}, {}, set(), 150
        self.receipts = {f"PO-{day}": day * DAY for day in range(1, 14)}

    def export(self, folder, now):
        for label, time in list(self.receipts.items()):
            if time <= now and label not in self.late and int(label[3:]) % 3 == 0:
                self.late.add(label)
                self.receipts[label] = now + DAY
        self.steel += 180 * sum(time <= now for time in self.receipts.values())
        self.receipts = {label: time for label, time in self.receipts.items() if time > now}
        bookings = [
            [order, self.routes[order], step, machine, "finished" if share >= 1 else "running", f"{share:.2%}"]
            for (order, step), (machine, share) in self.worked.items()
        ]
        tables = {
            "orders": [["Order", "Part", "Qty", "Due"], *([name, "Gate", *rest] for name, rest in self.orders.items())],
            "bookings": [["Order", "Routing", "Op", "Machine", "Status", "Percent done"], *bookings],
            "bom": [["Parent", "Component", "Quantity per"], ["Gate", "Steel", 1]],
            "stock": [["Item", "On hand"], ["Steel", self.steel]],
            "receipts": [
                ["Item", "Qty", "Date", "PO"],
                *(["Steel", 180, dated(t), po] for po, t in self.receipts.items()),
            ],
        }
        (folder / "routings.csv").write_text(self.ROUTINGS)
        for name, rows in tables.items():
            with (folder / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(rows)

    def work(self, plan, now, minutes):
        """A lot's steel is issued when its first part starts. Returns the lots that stood split at the end."""
        lots = {}
        for record in sorted(plan, key=lambda record: record["start"]):
            lots.setdefault((record["job"], record.get("split_of") or record["operation"]), []).append(record)
        coming = sum(180 for time in self.receipts.values() if time <= now + minutes)
        for (order, step), parts in lots.items():
            assert parts[0]["route"] == self.routes.get(order, parts[0]["route"])
            if parts[0]["start"] < minutes:
                self.routes[order], share = parts[0]["route"], self.worked.get((order, step), (None, 0))[1]
                self.steel -= self.orders[order][0] * (step == "10" and (order, step) not in self.worked)
                done = sum(max(min(one["end"], minutes) - one["start"], 0) for one in parts)
                done = done / sum(one["end"] - one["start"] for one in parts) if done else 1
                self.worked[order, step] = parts[0]["machine"], 1 if done == 1 else share + (1 - share) * done * 0.99
        self.steel = max(self.steel, -coming)
        return [key for key, parts in lots.items() if parts[1:] and parts[0]["start"] < minutes < parts[-1]["end"]]


def test_ten_days_with_late_deliveries_started_routings_and_split_lots(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    floor, rng, past, split = Fabricator(), random.Random(1), [], []
    flags = [word for name in ("orders", "bom", "stock", "receipts") for word in (f"--{name}", f"{name}.csv")]
    for day in range(10):
        now = day * DAY
        floor.orders |= {f"G{day}-{n}": (rng.choice((20, 50, 80)), dated(now + 900)) for n in range(3)}
        floor.export(tmp_path, now)
        reading = [*flags, "--progress", "bookings.csv", "--start", dated(now)]
        search = ["--iterations", 100_000, "--seed", 1, "--threads", 1, "--output", f"{day}.csv", "--json"]
        status, out, err = command("solve", "routings.csv", *reading, *search, *past)
        assert status == 0, err
        assert command("check", "routings.csv", f"{day}.csv", *reading)[0] == 0
        plan = json.loads(out)["operations"]
        fresh = [one for one in plan if one["machine"].startswith("Laser") and (one["job"], "10") not in floor.worked]
        for start in (one["start"] for one in fresh):
            taken = sum(one["quantity"] for one in fresh if one["start"] <= start)
            assert taken <= floor.steel + sum(180 for time in floor.receipts.values() if time <= now + start)
        split += floor.work(plan, now, 500)
        past = ["--initial", f"{day}.csv"]
    assert split and floor.late and set(floor.routes.values()) == {"in", "out"}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.one_in(2)
def test_no_day_is_refused_and_every_plan_can_be_carried_out(seed, command, tmp_path, monkeypatch):
    pytest.importorskip("openpyxl")
    monkeypatch.chdir(tmp_path)
    floor, now, past = Floor(seed), 0, []
    floor.take_orders(now, 8)
    flags = "--progress bookings.csv --shifts shifts.csv --setups setups.csv --downtime down.csv --resumable"
    for day in range(1, 11):
        floor.export(tmp_path)
        reading, name = (
            ["work.csv", *flags.split(), "--start", dated(now)],
            f"plan{day}.{('xlsx', 'json', 'csv')[day % 3]}",
        )
        search = ["--objective", "tardiness", "--iterations", 20_000, "--seed", seed, "--threads", 1]
        status, out, err = command("solve", *reading, *search, *past, "--output", name, "--json")
        assert status == 0, err
        floor.check(plan := json.loads(out)["operations"], now)
        assert command("check", *reading[:1], name, *reading[1:])[0] == 0

        tomorrow = day * DAY + floor.rng.randint(60, 15 * 60)
        floor.work(plan, now, tomorrow - 30)
        if day in (2, 8) and floor.running:  # in mid-job
            floor.down.append(
                (min(floor.running, key=lambda name: "Mill" not in name), tomorrow - 30, tomorrow + DAY // 2)
            )
        floor.work(plan, tomorrow - 30, tomorrow)
        now, past = tomorrow, ["--initial", name, *["--firm-until", 240] * (day % 2)]
        floor.take_orders(now, 4)
        floor.cancel_an_order()
