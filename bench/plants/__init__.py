"""Seeded plants of unlike shapes."""

from __future__ import annotations

import csv
import json
import random
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import fjssp_sa as fj
from plants import first, mixed, second, supplied


class Shape(NamedTuple):
    make: Callable[[random.Random, int], dict]
    objective: str
    decided_by: str


SHAPES = {
    shape.make.__name__: shape
    for shape in (
        Shape(first.machining, "tardiness", "a few scarce fixtures, lots of very unlike sizes, unlike shifts"),
        Shape(first.backlog, "tardiness", "the same with no fixtures, and a third of the orders late already"),
        Shape(first.molding, "tardiness", "presses that share molds, with changeovers of mold and of color"),
        Shape(first.campaigns, "makespan", "four stages, 25 families and changeovers of three hours"),
        Shape(first.promises, "tardiness", "the same with two machines a stage, and due dates"),
        Shape(first.presses, "makespan", "five unlike machines and 80 families"),
        Shape(first.wheel, "makespan", "one line, and a changeover between any two jobs"),
        Shape(first.packing, "makespan", "long operations that cannot pause, in one shift a day"),
        Shape(first.assembly, "tardiness", "trees of parts four levels deep, and people with skills"),
        Shape(first.wafers, "flowtime", "long routes that come back to one bottleneck"),
        Shape(second.paint, "tardiness", "changeovers of color at the middle stage only"),
        Shape(second.repairs, "flowtime", "one inspector with short hours"),
        Shape(second.sites, "flowtime", "quicker machines that are two weeks away"),
        Shape(second.extrusion, "tardiness", "dies that fit a few of eight lines"),
        Shape(second.kits, "makespan", "products whose parts are of several materials"),
        Shape(second.laboratory, "tardiness", "long runs that cannot pause, with due dates"),
        Shape(second.printing, "tardiness", "two stages that change over by different things"),
        Shape(second.bottling, "makespan", "five machines with unlike changeovers, in shifts"),
    )
}
MIXED = {
    shape.make.__name__: shape
    for shape in (
        Shape(mixed.dairy, "tardiness", "tanks that block, hours within which milk must move on, cleaning, shifts"),
        Shape(mixed.plating, "makespan", "baths that block, minutes between them, routes that cross, a daily stop"),
        Shape(mixed.theaters, "flowtime", "beds and theaters that block, surgeons, one working day after another"),
        Shape(mixed.steel, "tardiness", "melts that cool within the hour, grades to change, relining"),
        Shape(mixed.hulls, "tardiness", "parts too large to put down, one crane, two shifts"),
        Shape(mixed.reactors, "makespan", "no waiting between reactions, cleaning between products, weekends"),
        Shape(mixed.bakery, "tardiness+earliness", "ovens, dough that cannot wait, packers"),
        Shape(mixed.composites, "makespan", "a crew, tables that block, autoclaves, shifts"),
        Shape(mixed.cables, "tardiness", "overlap, operators, longest waits, changeovers"),
        Shape(mixed.laundry, "flowtime", "loads that block, a crew, a day shift"),
        Shape(mixed.forge, "tardiness", "hot billets, scarce dies, ovens, overlap, shifts"),
        Shape(mixed.precast, "tardiness+earliness", "forms that block, a crew, overlap, shifts"),
    )
}
FABRICATOR = {"fabricator": Shape(supplied.fabricator, "tardiness", "deliveries, components, setters, routes, splits")}


def best_known(table: str = "best.csv") -> dict[str, int]:
    """By the plant's name. Those of the mixed plants are in mixed.csv."""
    with Path(__file__).with_name(table).open() as rows:
        return {"{kind}-{operations}-{seed}".format(**row): int(row["best"]) for row in csv.DictReader(rows)}


def plant(kind: str, operations: int, seed: int, change: Callable[[dict], dict] = dict) -> fj.Instance:
    """`change` gets the plant in its JSON form."""
    name = f"{kind}-{operations}-{seed}"
    body = (SHAPES | MIXED | FABRICATOR)[kind].make(random.Random(name), operations)
    steps = (step for job in body["jobs"] for route in job.get("routes", [job]) for step in route["operations"])
    machines = dict.fromkeys(option["machine"] for step in steps for option in step["options"])
    head = {"format": "fjssp-sa instance", "version": 3, "name": name, "unit": "min", "start": "2027-01-04T06:00:00"}
    with TemporaryDirectory() as folder:
        path = Path(folder) / "plant.json"
        path.write_text(json.dumps(change(head | {"machines": list(machines)} | body)))
        return fj.read(path)
