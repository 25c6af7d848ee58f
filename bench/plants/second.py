"""Eight more shapes, unlike the first ten."""

import math

from plants.parts import DAY, changeovers, fill, on, pool, promise, shift, step


def paint(rng, operations):
    """Going from a dark color to a light one takes a long wash. A few colors make up most of the orders."""
    welders, booths, benches = pool("Weld", 4), pool("Booth", 2), pool("Bench", 5)

    def order(label):
        size, color = rng.lognormvariate(0, 0.5), min(int(rng.expovariate(0.2)), 17)
        steps = [step(welders, 50 * size), step(booths, 24 * size, wait=120), step(benches, rng.randint(20, 90))]
        return [{"job": label, "family": color, "operations": steps}]

    jobs = fill(operations, order)
    promise(jobs, rng, 1.25, 0.1, 1.0)
    return {"jobs": jobs, "setups": on(booths, changeovers(jobs, lambda a, b: 20 if b > a else 60 + 5 * (a - b)))}


def repairs(rng, operations):
    """Half of the jobs need the one inspector, who works fewer hours than the shop, and some more than once."""
    benches, cells = pool("Bench", 6), [pool(f"Cell{n}", 2) for n in range(3)]

    def order(label):
        size = min(rng.paretovariate(2), 8)
        steps = [step(benches, 40 * size)]
        for _ in range(rng.randint(1, 3)):
            steps.append(step(rng.choice(cells), rng.uniform(10, 50) * size))
            steps += [step(["Gauge-1", "Gauge-2"], rng.randint(5, 70), ["Inspector"])] * (rng.random() < 0.3)
        return [{"job": label, "weight": rng.choice((1, 1, 2, 5)), "operations": steps}]

    jobs = fill(operations, order)
    for job in jobs:
        job["release"] = round(rng.uniform(0, 10 * operations))
    hours = [shift("Mon-Sat", "06:00", "18:00"), shift("Mon-Fri", "08:00", "16:00", operator="Inspector")]
    return {"jobs": jobs, "shifts": hours, "resumable": True}


def sites(rng, operations):
    """Some steps are quicker at a second site, which is two weeks away."""
    home, far = [pool(name, 2) for name in ("Cut", "Form", "Finish")], "Abroad"

    def order(label):
        steps = [step(stage, rng.randint(10, 50)) for stage in home]
        steps[rng.randrange(2)]["options"].append({"machine": far, "duration": rng.randint(5, 25)})
        return [{"job": label, "operations": steps}]

    routes = [pair for stage in home for machine in stage for pair in ((machine, far), (far, machine))]
    transport = [{"from": origin, "to": goal, "duration": 20_000} for origin, goal in routes]
    return {"jobs": fill(operations, order), "transport": transport}


def extrusion(rng, operations):
    """Each die fits a few of the lines, which differ in speed."""
    speeds = {line: rng.uniform(0.7, 1.4) for line in pool("Line", 8)}
    dies = [(rng.sample(sorted(speeds), rng.randint(1, 4)), rng.random()) for _ in range(60)]

    def order(label):
        die, work = int(60 * rng.random() ** 2), rng.lognormvariate(4, 0.6)
        options = [{"machine": line, "duration": math.ceil(work / speeds[line])} for line in dies[die][0]]
        return [{"job": label, "family": die, "operations": [{"options": options}]}]

    jobs = fill(operations, order)
    promise(jobs, rng, 0.7, 0.1, 1.0)
    return {"jobs": jobs, "setups": changeovers(jobs, lambda a, b: 60 + round(120 * abs(dies[a][1] - dies[b][1])))}


def kits(rng, operations):
    """A product's parts are cut from several materials, and the lasers change over between those."""
    lasers, brakes, benches = pool("Laser", 2), pool("Brake", 3), pool("Bench", 4)

    def product(label):
        parts = [
            {
                "job": f"{label}.{n}",
                "family": rng.randrange(12),
                "operations": [step(lasers, rng.randint(5, 30)), step(brakes, rng.randint(10, 40))],
            }
            for n in range(rng.randint(2, 6))
        ]
        joining = step(benches, rng.randint(60, 220), after=[{"job": part["job"]} for part in parts])
        return [*parts, {"job": label, "family": 0, "operations": [joining]}]

    jobs = fill(operations, product)
    return {"jobs": jobs, "setups": on(lasers, changeovers(jobs, lambda a, b: 45))}


def laboratory(rng, operations):
    """Runs of up to ten hours that cannot pause, with due dates."""
    rigs = [pool("Shaker", 2), pool("Chamber", 4)]

    def order(label):
        runs = [step(rig, rng.randint(1, 10) * 15 * len(rig)) for rig in rng.sample(rigs, rng.randint(1, 2))]
        return [{"job": label, "operations": [*runs, step(pool("Desk", 2), rng.randint(20, 90))]}]

    jobs = fill(operations, order)
    promise(jobs, rng, 3.0, 0.05, 1.1)
    return {"jobs": jobs, "shifts": [shift("Mon-Thu", "07:00", "19:00"), shift("Fri", "07:00", "13:00")]}


def printing(rng, operations):
    """The presses change over by paper and the folders by format, so no one order suits both."""
    presses, folders = pool("Press", 3), pool("Folder", 2)

    def order(label):
        run = rng.choice((1, 1, 2, 3, 6))
        steps = [step(presses, 18 * run, family=f"paper {rng.randrange(10)}", wait=DAY // 6)]
        steps += [step(folders, 12 * run, family=f"format {rng.randrange(6)}"), step(["Dock"], 4, family="any")]
        return [{"job": label, "operations": steps}]

    jobs = fill(operations, order)
    promise(jobs, rng, 1.05, 0.1, 1.1)
    setups = []
    for machines, index, duration in ((presses, 0, 40), (folders, 1, 75)):
        setups += on(machines, changeovers([job["operations"][index] for job in jobs], lambda a, b, d=duration: d))
    return {"jobs": jobs, "setups": setups}


def bottling(rng, operations):
    """One line of five machines in two shifts, each with its own changeovers between forty products."""
    line = ["Rinse", "Fill", "Cap", "Label", "Pack"]
    paces = [[rng.uniform(0.6, 1.4) for _ in line] for _ in range(40)]

    def order(label):
        product, size = rng.randrange(40), rng.randint(15, 60)
        steps = [step([machine], size * pace) for machine, pace in zip(line, paces[product], strict=True)]
        return [{"job": label, "family": product, "operations": steps}]

    jobs = fill(operations, order)
    setups = [row for machine in line for row in on([machine], changeovers(jobs, lambda a, b: rng.randint(10, 150)))]
    return {"jobs": jobs, "setups": setups, "shifts": [shift("Mon-Fri", "06:00", "22:00")], "resumable": True}
