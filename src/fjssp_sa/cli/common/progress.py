"""The progress bar."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from fjssp_sa.api.result import Progress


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
