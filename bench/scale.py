"""Time and memory of whole `fjssp-sa solve` processes on large instances, as a Markdown table. For Linux."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fjssp_sa.experiments.references import gap_above, read_best_known

COMMAND = [sys.executable, "-m", "fjssp_sa"]
# A process inherits its parent's peak memory, so a small one starts the solver and reports on it.
METER = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
GENERATED = {"1,000": (100, 20, 10), "10,000": (500, 50, 20), "100,000": (5000, 100, 20)}  # jobs, machines, operations


def solve(path: Path, seconds: float) -> tuple[dict, float, float]:
    """The saved result, and the process's seconds and peak megabytes."""
    started, command = time.perf_counter(), [*COMMAND, "solve", path, "--json", "--seed=1", f"--time-limit={seconds}"]
    output = subprocess.run([sys.executable, "-c", METER, *command], stdout=subprocess.PIPE, check=True).stdout
    elapsed = time.perf_counter() - started
    document, kilobytes = output.rsplit(maxsplit=1)
    result = json.loads(document)
    return result | {"operations": len(result["operations"]), "jobs": None}, elapsed, int(kilobytes) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="to run after three generated shops")
    parser.add_argument("--bounds", type=Path, help="FJSPLib's bks.json")
    parser.add_argument("--time-limit", type=float, default=30)
    options = parser.parse_args()
    known = read_best_known(options.bounds) if options.bounds else {}

    print("| instance | operations | first schedule | its gap | makespan | reference | gap | process | memory |")
    print("| --- |" + " --: |" * 8)
    with tempfile.TemporaryDirectory() as folder:
        generated = [Path(folder, f"generated {size}.fjs") for size in GENERATED]
        for path, (jobs, machines, operations) in zip(generated, GENERATED.values(), strict=True):
            shape = [f"--jobs={jobs}", f"--machines={machines}", f"--operations={operations}", "--seed=1"]
            subprocess.run([*COMMAND, "generate", *shape, "--output", path], check=True, capture_output=True)
        for path in [*generated, *options.files]:
            (first, first_seconds, _), (result, seconds, megabytes) = solve(path, 0), solve(path, options.time_limit)
            reference = known.get(path.stem, result["lower_bound"])
            print(
                f"| {path.stem} | {result['operations']:,} "
                f"| {first_seconds:.1f} s | {gap_above(first['makespan'], reference):.2%} "
                f"| {result['makespan']:,} | {reference:,.0f}{'' if path.stem in known else '*'} "
                f"| {gap_above(result['makespan'], reference):.2%} | {seconds:.1f} s | {megabytes:.0f} MB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
