"""A plant's JSON form with tools, ovens, overlap and longest waits."""

from __future__ import annotations

import json
import random
from pathlib import Path

# By plant and then by the operation's number. The best plan known keeps them, so its value in best.csv still holds.
LONGEST_WAITS = json.loads(Path(__file__).with_name("longest-waits.json").read_text())


def extended(document: dict) -> dict:
    """Fixtures and molds become resources, furnaces take loads of three, and saws and presses send some lots ahead."""
    longest, rng = LONGEST_WAITS.get(document["name"], {}), random.Random(document["name"])
    tools = set()
    for index, step in enumerate(step for job in document["jobs"] for step in job["operations"]):
        first = step["options"][0]
        if first.get("operator", "").startswith(("Fixture", "Mold")):
            tools.add(first["operator"])
            step["needs"] = [{"resource": first["operator"], "count": 1}]
            step["options"] = [{key: option[key] for key in ("machine", "duration")} for option in step["options"]]
        if str(index) in longest:
            step["max_wait"] = longest[str(index)]
        if first["machine"].startswith("Furnace"):
            step["family"] = rng.choice(("Harden", "Temper"))
        elif first["machine"].startswith(("Saw", "Press")) and str(index) not in longest and rng.random() < 0.5:
            step["transfer"] = 0.25
    return document | {
        "version": 3,
        "resources": [{"resource": name, "count": 1} for name in sorted(tools)],
        "batches": [{"machine": name, "capacity": 3} for name in document["machines"] if name.startswith("Furnace")],
        "shifts": [row for row in document.get("shifts", []) if row.get("operator") not in tools],
    }


def with_every_rule(document: dict) -> dict:
    """Also a supplier at a price for one step in twenty, and as many steps that block or have a longest wait."""
    document, rng = extended(document), random.Random(0)
    for step in (step for job in document["jobs"] for step in job["operations"]):
        draw = rng.random()
        if draw < 0.05 and "needs" not in step:
            step["options"].append({"machine": "Supplier", "duration": 4 * 1440, "cost": 500})
        elif 0.05 <= draw < 0.075:
            step["blocking"] = True
        elif 0.075 <= draw < 0.1:
            step["max_wait"] = step.get("wait", 0) + 1440
    return document | {"machines": [*document["machines"], "Supplier"], "unlimited": ["Supplier"]}
