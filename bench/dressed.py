"""Published benchmarks with a few everyday rules on top.

Each case of dressed.json gains a fixture that a few operations share. Most also gain machine stops, a slow spare
machine and a few longest waits. These were drawn so that one good plan of the bare case keeps them all, and so its
value can still be attained.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from published import KINDS

import fjssp_sa as fj


class Case(NamedTuple):
    name: str
    instance: fj.Instance
    objective: str
    attained: int


def dressed_cases(root: Path) -> Iterator[Case]:
    """The files of the bare cases are in this folder."""
    for case in json.loads(Path(__file__).with_name("dressed.json").read_text()):
        with TemporaryDirectory() as folder:
            path = Path(folder) / "shop.json"
            fj.write(KINDS[case["kind"]][0](root / case["file"], *case["parameters"]), path)
            path.write_text(json.dumps(_dress(json.loads(path.read_text()), case)))
            yield Case(case["name"], fj.read(path), case["objective"], case["attained"])


def _dress(document: dict, case: dict) -> dict:
    steps, fixture = (
        [step for job in document["jobs"] for step in job["operations"]],
        {"resource": "Fixture", "count": 1},
    )
    for op in case["fixture"]:
        steps[op].setdefault("needs", []).append(fixture)
    for op in case["spare"]:
        steps[op]["options"].append({"machine": "Spare", "duration": 3 * steps[op]["options"][0]["duration"]})
    for op, longest in case["waits"]:
        steps[op]["max_wait"] = longest
    document.pop("machines", None)
    downtime = [{"machine": machine, "start": start, "end": end} for machine, start, end in case["stops"]]
    return document | {"resources": [*document.get("resources", []), fixture], "downtime": downtime}
