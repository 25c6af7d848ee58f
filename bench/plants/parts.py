"""The pieces that plants are written with, in the instance JSON form. Times are minutes."""

from collections import Counter

DAY = 1440


def pool(name, count):
    return [f"{name}-{unit + 1}" for unit in range(max(round(count), 1))]


def step(machines, duration, people=(None,), **rest):
    pairs = [{"machine": m} | ({"operator": p} if p else {}) for m in machines for p in people]
    return {"options": [pair | {"duration": max(round(duration), 1)} for pair in pairs], **rest}


def shift(days, start, end, **owner):
    return (owner or {"machine": None}) | {"days": days, "start": start, "end": end}


def fill(operations, draw):
    """Jobs from `draw`, which gives a list of them, until they have so many operations."""
    jobs = []
    while operations > 0:
        for job in draw(f"J{len(jobs)}"):
            jobs.append(job)
            operations -= len(job["operations"])
    return jobs


def promise(jobs, rng, pace, first, last):
    """Due dates between two shares of the time that the busiest machine needs, at `pace` minutes for one of work."""
    load = Counter()
    for options in (s["options"] for job in jobs for s in job["operations"]):
        for option in options:
            load[option["machine"]] += option["duration"] / len(options)
    span = pace * max(load.values())
    for job in jobs:
        job["release"] = round(rng.choice((0, 0, 0, rng.uniform(0, 0.3))) * span)
        job["due"] = job["release"] + round(rng.uniform(first, last) * span)
        job["weight"] = rng.choice((1, 1, 1, 1, 1, 3, 3, 10))


def changeovers(jobs, duration):
    families = sorted({job["family"] for job in jobs})
    return [
        {"machine": None, "from": a, "to": b, "duration": duration(a, b)} for a in families for b in families if a != b
    ]


def on(machines, setups):
    return [row | {"machine": machine} for machine in machines for row in setups]
