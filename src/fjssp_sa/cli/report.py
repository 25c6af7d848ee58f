"""What people see: aligned tables, the summary of a result, and the progress bar."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm

from fjssp_sa.model.schedule import Schedule
from fjssp_sa.search.result import Progress, Result

_REASONS = {
    "lower_bound": "reached the lower bound, so this is optimal",
    "target": "reached the target",
    "time_limit": "time limit",
    "iterations": "iteration limit",
    "cooled": "end of the cooling schedule",
    "callback": "by the callback",
    "interrupted": "interrupted",
}
_MOST_ROWS = 15  # shared by machines and jobs, so that the summary fits a screen


def printable(cell: object, width: int = 1000) -> str:
    """No label can move the cursor or change the terminal's colors."""
    text = "".join(character if character.isprintable() else "?" for character in str(cell))
    return text if len(text) <= width else text[: width - 3] + "..."


def table(rows: Sequence[Sequence[object]]) -> str:
    """Names on the left and figures on the right."""
    cells = [[printable(cell, 36) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in cells)
    return "\n".join("  ".join(line).rstrip() for line in lines)


def summary(result: Result) -> str:
    schedule, instance = result.schedule, result.schedule.instance
    size = f"{instance.n_jobs:,} jobs, {instance.n_operations:,} operations, {instance.n_machines:,} machines"
    facts = {
        "instance": f"{printable(instance.name, 40)}: {size}",
        result.objective: result.value,
        "lower bound": f"{result.lower_bound} (gap {result.gap:.1%})",
        "makespan": result.makespan,
        "stopped": f"{_REASONS[result.stop_reason]} ({result.seconds:.2f} s, {result.iterations:,} iterations)",
        "seed": result.seed,
    }
    parts = ["\n".join(f"{name:<13}{value}" for name, value in facts.items())]
    if result.objective != "makespan" or any(record["due"] is not None for record in schedule.job_records()):
        parts += [_machines(schedule, _MOST_ROWS // 3), _jobs(schedule, _MOST_ROWS // 3)]
    else:
        parts.append(_machines(schedule, _MOST_ROWS))
    return "\n\n".join(parts)


def _machines(schedule: Schedule, most: int) -> str:
    shares = [(name, load, load / (schedule.makespan or 1)) for name, load in schedule.machine_loads().items()]
    shown = shares if len(shares) <= most else sorted(shares, key=lambda row: -row[1])[: most - 1]
    text = table([("machine", "load", "utilization"), *((name, load, f"{share:.0%}") for name, load, share in shown)])
    if rest := len(shares) - len(shown):
        mean = (sum(row[2] for row in shares) - sum(row[2] for row in shown)) / rest
        text += f"\nand {rest:,} less busy machines, at {mean:.0%} on average"
    return text


def _jobs(schedule: Schedule, most: int) -> str:
    records = schedule.job_records()
    records.sort(key=lambda job: (job["lateness"] is None, -(job["lateness"] or 0), -job["completion"]))
    late = sum((job["lateness"] or 0) > 0 for job in records)
    rows = [["-" if value is None else value for value in job.values()] for job in records[:most]]
    more = "; --json or --output lists them all" if len(records) > most else ""
    return f"{table([list(records[0]), *rows])}\n{late:,} of {len(records):,} jobs are late{more}"


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None] | None]:
    """A callback that shows the time left and the best so far, or None unless standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    with tqdm(total=1.0, leave=False, miniters=0, bar_format="{percentage:3.0f}%|{bar}| {desc}") as bar:

        def show(progress: Progress) -> None:
            left = progress.seconds * (1 - progress.fraction) / progress.fraction if progress.fraction else None
            time = "" if left is None else f"{tqdm.format_interval(left + 0.5)} left, "
            bar.set_description_str(f"{time}best {progress.value}, bound {progress.lower_bound}", refresh=False)
            bar.update(progress.fraction - bar.n)

        yield show
