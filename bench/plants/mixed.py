"""Plants in which several rules bind at once."""

import math

from plants.parts import DAY, changeovers, fill, on, pool, promise, shift, step


def dairy(rng, operations):
    fillers = pool("Filler", 3)
    products = [
        (rng.randint(30, 70), rng.choice((0, 0, 180, 300)), rng.sample(fillers, 2), rng.randint(50, 150))
        for _ in range(10)
    ]

    def order(label):
        product = rng.randrange(len(products))
        heat, ripen, lines, filling = products[product]
        steps = [step(pool("Mixer", 2), rng.randint(20, 45), blocking=True, max_wait=90)]
        steps += [step(pool("Pasteurizer", 2), heat, max_wait=10)]
        steps += [
            step(pool("Tank", 5), 30 + ripen, blocking=True, max_wait=360),
            step(lines, filling * rng.uniform(0.8, 1.2)),
        ]
        return [{"job": label, "family": product, "operations": steps}]

    jobs = fill(operations, order)
    promise(jobs, rng, 1.3, 0.1, 1.0)
    setups = on(fillers + pool("Pasteurizer", 2), changeovers(jobs, lambda a, b: 15 if b > a else 45))
    shifts = [shift("Mon-Sat", "04:00", "22:00", machine=m) for m in fillers + pool("Mixer", 2)]
    return {"jobs": jobs, "setups": setups, "shifts": shifts}


def plating(rng, operations):
    baths = [pool(f"Bath{b}", rng.choice((1, 1, 2))) for b in range(9)]
    routes = [
        [(bath, rng.randint(6, 30) * len(bath)) for bath in rng.sample(baths, rng.randint(4, 8))] for _ in range(8)
    ]

    def order(label):
        *dips, last = rng.choice(routes)
        steps = [step(bath, time, blocking=True, max_wait=time // 2) for bath, time in dips]
        return [{"job": label, "operations": [*steps, step(*last)]}]

    return {"jobs": fill(operations, order), "shifts": [shift("Mon-Sun", "02:00", "24:00")]}


def theaters(rng, operations):
    rooms = pool("Theater", 4)
    trades = [(rng.sample(rooms, 3), pool(f"Surgeon{t}", 2), rng.choice((40, 70, 110))) for t in range(3)]

    def order(label):
        fitting, surgeons, usual = rng.choice(trades)
        steps = [step(pool("Bay", 2), rng.randint(15, 35), blocking=True, max_wait=60)]
        steps += [step(fitting, min(usual * rng.lognormvariate(0, 0.4), 300), surgeons, blocking=True, max_wait=45)]
        steps += [step(pool("Bed", 4), rng.randint(40, 130))]
        return [{"job": label, "weight": rng.choice((1, 1, 1, 2, 5)), "operations": steps}]

    return {"jobs": fill(operations, order), "shifts": [shift("Mon-Fri", "07:00", "16:00", machine=m) for m in rooms]}


def steel(rng, operations):
    casters = pool("Caster", 2)

    def order(label):
        grade = rng.randrange(8)
        steps = [
            step(pool("Furnace", 3), rng.randint(60, 90), max_wait=25),
            step(pool("Ladle", 2), rng.randint(30, 50), max_wait=20),
        ]
        steps += [step(["Degasser"], rng.randint(30, 45), max_wait=15)] * (grade > 4)
        steps += [step(casters, rng.randint(35, 60), wait=30, max_wait=240), step(["Mill"], rng.randint(15, 35))]
        return [{"job": label, "family": grade, "operations": steps}]

    jobs = fill(operations, order)
    promise(jobs, rng, 1.0, 0.05, 0.95)
    relining = [
        (m, day * DAY + 400 * i + 300)
        for i, m in enumerate(pool("Furnace", 3))
        for day in range(0, operations // 40, 2)
    ]
    downtime = [{"machine": m, "start": start, "end": start + 180} for m, start in relining]
    return {
        "jobs": jobs,
        "setups": on(casters, changeovers(jobs, lambda a, b: 20 + 6 * abs(a - b))),
        "downtime": downtime,
    }


def hulls(rng, operations):
    bays = [pool(f"Bay{b}", rng.choice((1, 2))) for b in range(8)]
    crane = {"needs": [{"resource": "Crane", "count": 1}]}

    def order(label):
        route = rng.sample(bays, rng.randint(4, 8))
        steps = [step(bay, rng.randint(30, 150) * len(bay), **(crane if rng.random() < 0.07 else {})) for bay in route]
        return [{"job": label, "operations": [s | {"blocking": True} for s in steps[:-1]] + steps[-1:]}]

    jobs = fill(operations, order)
    promise(jobs, rng, 1.5, 0.1, 1.0)
    return {
        "jobs": jobs,
        "resources": [{"resource": "Crane", "count": 1}],
        "shifts": [shift("Mon-Fri", "06:00", "22:00")],
    }


def reactors(rng, operations):
    units = pool("Reactor", 4 * math.sqrt(operations / 150) + 2)
    finish = pool("Filter", len(units) / 3), pool("Dryer", len(units) / 3)
    recipes = [[(rng.sample(units, 2), rng.randint(60, 300)) for _ in range(rng.randint(2, 4))] for _ in range(12)]

    def order(label):
        product = rng.randrange(len(recipes))
        steps = [step(vessels, time, max_wait=0) for vessels, time in recipes[product]]
        steps += [step(finish[0], 40 + 5 * product, blocking=True), step(finish[1], 150 - 8 * product)]
        return [{"job": label, "family": product, "operations": steps}]

    jobs = fill(operations, order)
    return {
        "jobs": jobs,
        "setups": on(units, changeovers(jobs, lambda a, b: 90)),
        "shifts": [shift("Mon-Fri", "00:00", "24:00")],
    }


def bakery(rng, operations):
    """Dough must go into an oven soon after it has risen, and bread is wanted neither early nor late."""
    ovens = pool("Oven", 3)
    recipes = [(rng.randint(10, 25), rng.randint(40, 90), rng.randint(35, 70)) for _ in range(5)]

    def order(label):
        family = rng.randrange(len(recipes))
        mixing, rising, baking = recipes[family]
        steps = [step(pool("Mixer", 2), mixing, wait=rising, max_wait=rising + 45)]
        steps += [step(ovens, baking, size=rng.choice((1, 1, 2)), wait=20)]
        steps += [step(pool("Slicer", 2), rng.randint(10, 30), pool("Packer", 2))]
        return [{"job": label, "family": family, "operations": steps}]

    jobs = fill(operations, order)
    promise(jobs, rng, 0.8, 0.15, 1.0)
    batches = [{"machine": oven, "capacity": 4} for oven in ovens]
    return {"jobs": jobs, "batches": batches, "shifts": [shift("Mon-Sun", "02:00", "20:00")]}


def composites(rng, operations):
    """A crew of ten lays up parts, which must be cured within hours, in one of two autoclaves."""
    autoclaves = pool("Autoclave", 2)

    def order(label):
        cure = rng.randrange(3)
        crew = [{"resource": "Laminators", "count": rng.randint(1, 4)}]
        steps = [step(["Cutter"], rng.randint(15, 45))]
        steps += [step(pool("Table", 6), rng.randint(60, 240), needs=crew, max_wait=480, blocking=True)]
        steps += [step(autoclaves, 200 + 60 * cure, size=rng.randint(1, 3))]
        steps += [step(pool("Router", 2), rng.randint(30, 110))]
        return [{"job": label, "family": cure, "operations": steps}]

    return {
        "jobs": fill(operations, order),
        "resources": [{"resource": "Laminators", "count": 10}],
        "batches": [{"machine": autoclave, "capacity": 7} for autoclave in autoclaves],
        "shifts": [shift("Mon-Sat", "06:00", "22:00", machine=m) for m in pool("Table", 6) + pool("Router", 2)],
    }


def cables(rng, operations):
    """Reels go on before the lot is done, three people tend all lines, and sheathing must follow soon."""
    extruders, people = pool("Extruder", 2), pool("Tender", 3)

    def order(label):
        length, color = rng.uniform(0.5, 2), rng.randrange(6)
        steps = [step(pool("Drawing", 2), 50 * length, transfer=0.25)]
        steps += [step(pool("Strander", 3), rng.randint(50, 90) * length, rng.sample(people, 2), max_wait=120)]
        steps += [step(extruders, 40 * length, transfer=0.5), step(["Tester"], rng.randint(15, 35))]
        return [{"job": label, "family": color, "operations": steps}]

    jobs = fill(operations, order)
    promise(jobs, rng, 0.95, 0.1, 1.0)
    return {"jobs": jobs, "setups": on(extruders, changeovers(jobs, lambda a, b: 10 if b > a else 40))}


def laundry(rng, operations):
    """Wet loads block their washers, and four people fold for all lines."""
    washers = pool("Washer", 3)

    def order(label):
        program = rng.randrange(4)
        crew = [{"resource": "Folders", "count": rng.randint(1, 2)}]
        steps = [step(washers, 45 + 10 * program, size=rng.randint(1, 3), blocking=True)]
        steps += [step(pool("Dryer", 5), rng.randint(25, 70), max_wait=30)]
        steps += [step(pool("Ironer", 3), rng.randint(15, 45), needs=crew)]
        return [{"job": label, "family": program, "weight": rng.choice((1, 1, 3)), "operations": steps}]

    return {
        "jobs": fill(operations, order),
        "resources": [{"resource": "Folders", "count": 4}],
        "batches": [{"machine": washer, "capacity": 5} for washer in washers],
        "shifts": [shift("Mon-Sat", "06:00", "18:00")],
    }


def forge(rng, operations):
    """Billets are pressed while they are hot, with dies that are scarce, and then tempered in loads."""
    presses, dies = pool("Press", 3), pool("Die", 5)

    def order(label):
        die = rng.randrange(len(dies))
        needs = [{"resource": dies[die], "count": 1}]
        steps = [step(pool("Heater", 4), rng.randint(40, 100), max_wait=5, blocking=True)]
        steps += [step(rng.sample(presses, 2), rng.randint(25, 60), needs=needs, wait=60)]
        steps += [step(pool("Temper", 2), 180), step(pool("Lathe", 3), rng.randint(30, 90), transfer=0.2)]
        return [{"job": label, "family": die, "operations": [*steps, step(["Inspection"], rng.randint(10, 25))]}]

    jobs = fill(operations, order)
    promise(jobs, rng, 0.4, 0.15, 1.0)
    return {
        "jobs": jobs,
        "resources": [{"resource": die, "count": 1} for die in dies],
        "batches": [{"machine": oven, "capacity": 4} for oven in pool("Temper", 2)],
        "setups": on(presses, changeovers(jobs, lambda a, b: 30)),
        "shifts": [shift("Mon-Fri", "06:00", "22:00", machine=m) for m in presses + pool("Lathe", 3)],
    }


def precast(rng, operations):
    """Slabs stay in their forms until they are finished, and a site wants each on its day."""
    forms = pool("Form", 6)

    def order(label):
        crew = [{"resource": "Finishers", "count": rng.randint(1, 3)}]
        steps = [step(pool("Cage", 2), rng.randint(30, 90), transfer=0.5)]
        steps += [step(rng.sample(forms, 3), rng.randint(120, 260), blocking=True)]
        steps += [step(pool("Yard", 3), rng.randint(40, 100), needs=crew)]
        return [{"job": label, "operations": steps}]

    jobs = fill(operations, order)
    promise(jobs, rng, 1.8, 0.15, 1.0)
    resources = [{"resource": "Finishers", "count": 5}]
    return {"jobs": jobs, "resources": resources, "shifts": [shift("Mon-Fri", "05:00", "21:00")]}
