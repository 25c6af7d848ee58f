"""Plants with materials, routings, split lots and setters, in the instance JSON form."""

import random
from collections import defaultdict
from copy import deepcopy

from plants.parts import DAY, changeovers, fill, on, pool, promise, shift, step


def _as_version_4(body):
    """The same plant. In this version, changeovers would by default need their machine to be open."""
    return {"staffed_setups": False} | body | {"version": 4}


def with_deliveries(starts, body):
    """Each job takes one of six materials. A delivery serves five jobs, and comes just as the first of them starts."""
    rng, takers = random.Random(1), defaultdict(list)
    for job, start in zip(body["jobs"], starts, strict=True):
        name, quantity = f"Stock {rng.randrange(6)}", rng.randint(1, 20)
        job["operations"][0]["consumes"] = [{"material": name, "quantity": quantity}]
        takers[name].append((start, quantity))
    materials = []
    for name, rows in takers.items():
        rows.sort()
        lots = (rows[first : first + 5] for first in range(0, len(rows), 5))
        receipts = [{"time": lot[0][0], "quantity": sum(quantity for _, quantity in lot)} for lot in lots]
        materials.append({"material": name, "receipts": receipts})
    return _as_version_4(body) | {"materials": materials}


def with_worse_routes(body):
    """Each job lists first a routing whose steps take a third longer, and which ends with its first step again."""
    for job in body["jobs"]:
        usual = job.pop("operations")
        worse = deepcopy(usual)
        for option in (option for one in worse for option in one["options"]):
            option["duration"] += option["duration"] // 3
        worse.append({"operation": "rework", "options": usual[0]["options"]})
        job["routes"] = [{"route": "old", "operations": worse}, {"route": "new", "operations": usual}]
    return _as_version_4(body)


def with_splits(body):
    """The longest tenth of the steps may run in up to three parts, each with a setup of a tenth of its time."""
    steps = [one for job in body["jobs"] for one in job["operations"]]
    for one in sorted(steps, key=lambda one: -one["options"][0]["duration"])[: len(steps) // 10]:
        setup = min(option["duration"] for option in one["options"]) // 10
        one |= {"pieces": 120, "max_splits": 3, "setup": setup}
    return _as_version_4(body)


def fabricator(rng, operations):
    """Cut parts go into welded assemblies. Sheet comes weekly, brakes need a setter, and a person tends two lasers."""
    size = operations / 1500
    lasers, brakes, welders, booths = (
        pool(name, max(count * size**0.5, 2)) for name, count in (("Laser", 4), ("Brake", 4), ("Weld", 5), ("Booth", 2))
    )
    setters, sheets = pool("Setter", len(brakes) / 2), [f"Sheet {gauge}" for gauge in range(round(8 * size**0.5))]

    def some(machines):
        return rng.sample(machines, min(len(machines), 3))

    def part(label):
        pieces = rng.choice((5, 10, 20, 50, 200))
        cut = step(some(lasers), 10 + pieces * rng.uniform(0.5, 1.5), setup=10, attendance=0.5)
        for option in cut["options"]:
            option["operator"] = f"Tender-{lasers.index(option['machine']) // 2 + 1}"
        cut |= {"consumes": [{"material": rng.choice(sheets), "quantity": pieces / 5}]}
        cut |= {"pieces": pieces, "max_splits": 3, "min_pieces": 40}
        bend = step(some(brakes), 15 + pieces * rng.uniform(0.3, 1.2), setup=15)
        for option in bend["options"]:
            option["setter"] = setters[brakes.index(option["machine"]) // 2 % len(setters)]
        bend |= {"produces": [{"material": label, "quantity": pieces}]}
        return {"job": label, "family": rng.randrange(6), "operations": [cut, bend]}

    def assembly(label):
        parts = [part(f"{label}.{number}") for number in range(rng.randint(1, 3))]
        components = [one["operations"][1]["produces"][0] for one in parts]
        weld = step(some(welders), rng.randint(60, 260), consumes=components)
        inside, outside = step(some(booths), rng.randint(40, 110), wait=120), step(["Coater"], 3 * DAY)
        routes = [{"route": name, "operations": [weld, last]} for name, last in (("in", inside), ("out", outside))]
        return [*parts, {"job": label, "family": 0, "operations": [weld, inside], "routes": routes}]

    jobs = fill(operations, assembly)
    promise(jobs, rng, 1.3, 0.1, 1.0)
    needed, span = defaultdict(float), max(job["due"] for job in jobs)
    for job in jobs:
        for flow in job["operations"][0]["consumes"]:
            needed[flow["material"]] += flow["quantity"]
        for key in ("operations",) if "routes" in job else ("due", "release"):
            del job[key]
    times = range(0, span // 2, 7 * DAY)
    receipts = {name: [{"time": time, "quantity": needed[name] // len(times)} for time in times] for name in sheets}
    return {
        "version": 4,
        "jobs": jobs,
        "materials": [{"material": name, "receipts": receipts[name], "lead_time": span // 2} for name in sheets],
        "setups": on(brakes, changeovers(jobs, lambda a, b: 10)),
        "shifts": [shift("Mon-Fri", "06:00", "22:00"), shift("Mon-Sun", "00:00", "00:00", machine="Coater")],
        "unlimited": ["Coater"],
        "resumable": True,
    }
