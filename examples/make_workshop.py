"""Write workshop.csv, an invented machine shop: 24 orders for five kinds of part, with times in minutes."""

import csv
import random
from pathlib import Path

# For each kind of work, the machines that can do it and how long they take relative to the first.
MACHINES = {
    "saw": {"Saw 1": 1.0, "Saw 2": 1.3},
    "turn": {"CNC lathe": 1.0, "Mill-turn": 1.1, "Manual lathe": 1.7},
    "mill": {"5-axis mill": 1.0, "3-axis mill": 1.3, "Mill-turn": 1.4},
    "drill": {"Drill press": 1.0, "3-axis mill": 0.8, "5-axis mill": 0.7},
    "hob": {"Gear hobber": 1.0, "5-axis mill": 1.9},
    "harden": {"Furnace": 1.0},
    "grind": {"Grinder 1": 1.0, "Grinder 2": 1.2},
    "inspect": {"CMM": 1.0, "Bench": 1.6},
}
ROUTES = {
    "Shaft": [("saw", 14), ("turn", 45), ("mill", 20), ("harden", 26), ("grind", 40), ("inspect", 12)],
    "Gear": [("saw", 12), ("turn", 30), ("hob", 55), ("drill", 18), ("harden", 30), ("grind", 35), ("inspect", 16)],
    "Housing": [("mill", 60), ("drill", 35), ("turn", 25), ("mill", 25), ("grind", 20), ("inspect", 22)],
    "Flange": [("saw", 18), ("turn", 35), ("drill", 30), ("grind", 18), ("inspect", 9)],
    "Bracket": [("saw", 20), ("mill", 35), ("drill", 24), ("inspect", 8)],
}

rng = random.Random(7)
with Path(__file__).with_name("workshop.csv").open("w", newline="") as file:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["job", "operation", "machine", "duration"])
    for order in range(24):
        part, lot = list(ROUTES)[order % len(ROUTES)], rng.uniform(0.6, 1.5)
        for step, (work, minutes) in enumerate(ROUTES[part], 1):
            for machine, pace in MACHINES[work].items():
                duration = round(minutes * lot * pace * rng.uniform(0.9, 1.1))
                writer.writerow([f"{part[0]}{order + 1:02}", 10 * step, machine, duration])
