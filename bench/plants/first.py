"""Ten shapes of plant, with best known values in best.csv. A fixture or a mold is written as an operator."""

import math

from plants.parts import DAY, changeovers, fill, pool, promise, shift, step


def machining(rng, operations, fixtures=True, first=0.3):
    width = math.sqrt(operations / 1000)
    times = {"Saw": (2, 15, 1), "Turn": (5, 60, 7), "Mill": (5, 90, 8), "Bore": (2, 120, 13), "Drill": (1, 30, 2)}
    times |= {
        "Furnace": (3, 360, 0),
        "Grind": (3, 45, 4),
        "Deburr": (2, 0, 2),
        "Gauge": (1, 15, 0.6),
        "Pack": (1, 5, 0.4),
    }
    centers = {name: pool(name, count * width) for name, (count, _, _) in times.items()}
    held = pool("Fixture", 4 * width)
    routes = ["Saw Turn Mill Furnace Grind Gauge Pack", "Bore Mill Deburr Gauge Pack", "Saw Mill Drill Deburr Pack"]
    routes += ["Saw Turn Turn Furnace Grind Gauge Pack", "Saw Turn Mill Deburr Pack"]

    def part():
        for name in rng.choice(routes).split():
            needs = fixtures and name in ("Mill", "Bore") and rng.random() < 0.6
            fixture = rng.choices(held, [3 if i % 4 == 0 else 1 for i in range(len(held))]) if needs else [None]
            wait = {"wait": 3 * DAY} if name == "Deburr" and rng.random() < 0.5 else {}  # plated outside
            yield name, times[name][2] * rng.uniform(0.5, 1.5), fixture, wait

    def order(label):
        pieces, route = min(rng.lognormvariate(3.6, 0.7), 250), rng.choice(parts)
        steps = [step(centers[name], times[name][1] + pieces * each, tool, **wait) for name, each, tool, wait in route]
        return [{"job": label, "operations": steps}]

    parts = [list(part()) for _ in range(round(60 * width))]
    jobs = fill(operations, order)
    promise(jobs, rng, 2.6, first, 1.2)
    used = {o.get("operator") for job in jobs for s in job["operations"] for o in s["options"]}
    shifts = [shift("Mon-Fri", "06:00", "14:30")]
    shifts += [shift("Mon-Fri", "06:00", "22:00", machine=m) for n in ("Turn", "Mill", "Bore") for m in centers[n]]
    shifts += [shift("Mon-Sun", "00:00", "24:00", machine=m) for m in centers["Furnace"]]
    shifts += [shift("Mon-Sun", "00:00", "24:00", operator=f) for f in held if f in used]
    return {"jobs": jobs, "shifts": shifts, "resumable": True}


def backlog(rng, operations):
    return machining(rng, operations, fixtures=False, first=-0.5)


def molding(rng, operations):
    width = math.sqrt(operations / 1000)
    sizes = [pool(f"Press{tons}", 4 * width) for tons in (80, 150, 300)]
    printers, packers = pool("Print", 3 * width), pool("Pack", 3 * width)
    molds = [(f"Mold-{i}", rng.randrange(3), rng.choice((4, 6, 8, 12))) for i in range(round(20 * width))]
    items = [(*mold, color) for mold in molds for color in rng.sample(range(5), 3)]

    def order(label):
        mold, size, rate, color = rng.choice(items)
        pieces = rng.choice((500, 1000, 2000, 3000, 8000))
        steps = [step([m for group in sizes[size : size + 2] for m in group], pieces / rate, [mold])]
        steps += [step(printers, pieces / 15)] * (rate == 6) + [step(packers, pieces / 40)]
        return [{"job": label, "family": f"{mold}/{color}", "operations": steps}]

    def change(before, after):
        (mold, old), (other, new) = before.split("/"), after.split("/")
        return 120 * (mold != other) + (0 if old == new else 15 if new > old else 30 + 15 * (int(old) - int(new)))

    jobs = fill(operations, order)
    promise(jobs, rng, 1.7, 0.05, 1.0)
    fits = {m: sorted({j["family"] for j in jobs if any(o["machine"] == m for o in j["operations"][0]["options"])})
            for size in sizes for m in size}  # fmt: skip
    pairs = [(m, a, b) for m, families in fits.items() for a in families for b in families if a != b]
    setups = [{"machine": m, "from": a, "to": b, "duration": change(a, b)} for m, a, b in pairs]
    return {"jobs": jobs, "setups": setups, "shifts": [shift("Mon-Fri", "06:00", "22:00")], "resumable": True}


def campaigns(rng, operations, width=1):
    stages = [pool(name, width) for name in ("Mix", "Cook", "Fill", "Pack")]

    def order(label):
        steps = [step(stage, rng.randint(10, 50)) for stage in stages]
        return [{"job": label, "family": rng.randrange(25), "operations": steps}]

    jobs = fill(operations, order)
    return {"jobs": jobs, "setups": changeovers(jobs, lambda a, b: 180)}


def promises(rng, operations):
    plant = campaigns(rng, operations, 2)
    promise(plant["jobs"], rng, 1.5, 0.1, 1.2)
    return plant


def presses(rng, operations):
    paces = {name: rng.uniform(0.8, 1.3) for name in pool("Press", 5)}

    def order(label):
        work = rng.randint(20, 100)
        options = [{"machine": m, "duration": round(work * pace)} for m, pace in paces.items()]
        return [{"job": label, "family": rng.randrange(80), "operations": [{"options": options}]}]

    jobs = fill(operations, order)
    return {"jobs": jobs, "setups": changeovers(jobs, lambda a, b: rng.randint(30, 120))}


def wheel(rng, operations):
    """A changeover grows with the difference in width and in temperature."""
    points = [(rng.uniform(0, 300), rng.uniform(0, 300)) for _ in range(operations)]
    jobs = [
        {"job": f"J{j}", "family": j, "operations": [step(["Line"], rng.randint(5, 25))]} for j in range(operations)
    ]
    return {"jobs": jobs, "setups": changeovers(jobs, lambda a, b: round(math.dist(points[a], points[b])))}


def packing(rng, operations):
    def order(label):
        steps = [step(pool("Prepare", 2), rng.randint(20, 120)), step(pool("Test", 3), rng.randint(60, 420))]
        return [{"job": label, "operations": steps}]

    return {"jobs": fill(operations, order), "shifts": [shift("Mon-Fri", "06:00", "14:00")]}


def assembly(rng, operations):
    width = math.sqrt(operations / 1000)
    centers = {
        name: pool(name, count * width)
        for name, count in {"Cut": 3, "Bend": 3, "Weld": 4, "Paint": 2, "Bench": 5}.items()
    }
    skills = {"Weld": pool("Welder", 2 * width), "Bench": pool("Fitter", 3 * width)}

    def build(label, level):
        trees = [build(f"{label}.{i}", level + 1) for i in range(rng.randint(1, 3) if level < 3 else 0)]
        names = (
            ["Cut", "Bend"] if not trees else ["Bench"] if level == 0 else rng.choice((["Weld", "Paint"], ["Bench"]))
        )
        steps = [step(centers[n], rng.lognormvariate(4, 0.7), skills.get(n, [None])) for n in names]
        steps[0]["after"] = [{"job": tree[-1]["job"]} for tree in trees]
        return [job for tree in trees for job in tree] + [{"job": label, "operations": steps}]

    jobs = fill(operations, lambda label: build(label, 0))
    promise(jobs, rng, 2.6, 0.1, 1.0)
    for job in (job for job in jobs if "." in job["job"]):  # only whole products are promised
        del job["due"], job["release"], job["weight"]
    return {"jobs": jobs, "shifts": [shift("Mon-Fri", "06:00", "15:00")], "resumable": True}


def wafers(rng, operations):
    groups = [pool(f"Tool{g}", rng.choice((1, 2, 3))) for g in range(12)]
    stepper = pool("Stepper", 3)

    def route():
        for layer in range(rng.randint(5, 12)):
            yield stepper, rng.randint(40, 80), layer + 1
            yield from ((group, rng.randint(10, 30) * len(group), 0) for group in rng.sample(groups, 3))

    def lot(label):
        left = rng.choice(products)[rng.choice((0, 0, 8)) :]
        steps = [step(machines, time, family=layer) for machines, time, layer in left]
        return [{"job": label, "weight": rng.choice((1, 1, 1, 2, 8)), "operations": steps}]

    products = [list(route()) for _ in range(4)]
    jobs = fill(operations, lot)
    layers = sorted({s["family"] for job in jobs for s in job["operations"]} - {0})
    setups = [
        {"machine": m, "from": a, "to": b, "duration": 20} for m in stepper for a in layers for b in layers if a != b
    ]
    return {"jobs": jobs, "setups": setups}
