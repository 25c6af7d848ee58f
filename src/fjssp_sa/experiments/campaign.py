"""Benchmark campaigns: instances × seeds, on any executor, logged so that a killed campaign resumes."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.reporter import check_callback
from fjssp_sa.api.result import Result
from fjssp_sa.api.schedule import Schedule, placement_of
from fjssp_sa.api.solve import SearchArguments, chosen_objective, solve
from fjssp_sa.checks import as_list, of_type, one_of, whole
from fjssp_sa.errors import InputError, located
from fjssp_sa.experiments.log import RunKey, RunRecord, append_to_log, resume_log
from fjssp_sa.io.files import PathLike, as_path, check_writable
from fjssp_sa.io.reading_plans import read_schedule
from fjssp_sa.io.writing import write
from fjssp_sa.model.features import FIRST_VERSION
from fjssp_sa.model.plan.objective import TIE_BREAKS, Objective
from fjssp_sa.model.plan.objective_text import parse_objective
from fjssp_sa.model.plan.terms import measure
from fjssp_sa.model.rules.base import Fingerprint
from fjssp_sa.search.executors.watch import Cluster, ExecutorError, Watch, as_executor, describe
from fjssp_sa.search.methods import resolve_method

if TYPE_CHECKING:
    from typing_extensions import Unpack

_DEFAULTS: SearchArguments = {
    "time_limit": None,
    "iterations": None,
    "target": None,
    "threads": 1,
    "method": "fast",
    "objective": None,
}


def run_campaign(
    instances: Iterable[Instance],
    *,
    seeds: Iterable[int] = (1, 2, 3),
    output: PathLike | None = None,
    schedules: PathLike | None = None,
    executor: Executor | Cluster | None = None,
    callback: Callable[[RunRecord], object] | None = None,
    **options: Unpack[SearchArguments],
) -> list[RunRecord]:
    """Solve each instance with each seed, and return a record per run, in that order.

    Parameters
    ----------
    output
        A CSV file that gets each run as it ends. A run that it already has, with the same instance, seed and
        options, is not repeated.
    schedules
        A folder that keeps each instance's best schedule, as NAME.json.
    executor
        Where the runs go. By default they run here, one after the other. If some fail there, the rest are finished
        and logged, and an `InputError` says what happened.
    callback
        Called with each record, those from an earlier attempt included.
    options
        `time_limit`, `iterations`, `target`, `threads`, `method` and `objective`, as for `solve`.
    """
    shops, seed_list = as_list(instances, "instances"), [whole("a seed", seed, 0) for seed in as_list(seeds, "seeds")]
    for name in options:
        one_of("an option of a campaign", name, _DEFAULTS)
    check_callback(callback)
    executor = as_executor(executor)
    runs = {}
    for instance in shops:
        of_type("each of the instances", instance, Instance)
        digest, settings = digest_of(instance), _describe(instance, options)
        runs.update({(instance.name, digest, settings, seed): instance for seed in seed_list})
    folder = None if schedules is None else _prepare_folder(as_path(schedules), runs)
    log = None if output is None else as_path(output)
    records = {record.key: record for record in (resume_log(log) if log else ()) if record.key in runs}
    if callback:
        for record in records.values():
            callback(record)

    pending = {key: instance for key, instance in runs.items() if key not in records}
    with closing(_execute(pending, options, executor)) as finished:
        for key, result in finished:
            if folder:
                _keep_if_best(result, folder / f"{key[0]}.json")
            records[key] = RunRecord.of(key, result)
            if log:
                append_to_log(log, records[key])
            if callback:
                callback(records[key])
    return [records[key] for key in runs]


def _describe(instance: Instance, options: SearchArguments) -> str:
    """The options as text, which a resumed run must match."""
    settings = _DEFAULTS | options
    method = settings["method"] = resolve_method(settings["method"])
    parse_objective(objective := chosen_objective(instance, settings["objective"], method))
    settings["objective"] = "".join(objective.split())
    texts = {name: f"{value:.15g}" if isinstance(value, float) else str(value) for name, value in settings.items()}
    return " ".join(f"{name}={texts[name]}" for name, value in settings.items() if value is not None)


def digest_of(instance: Instance) -> str:
    """Tells apart two instances of one name, so that results are never taken from another's runs."""
    shop = shop_of(instance)
    routing = shop.routing
    options = routing.first_operation, routing.first_option, routing.machine, routing.duration
    parts = [Fingerprint((routing.scale,), options, [routing.operator])]
    for record in shop.rules:
        parts.append(record.fingerprint(routing))
        if record is shop.setups:  # whether they are staffed matters only beside a calendar
            parts.append(Fingerprint(later_arrays=[np.array(shop.setups_need_shifts)]))
    digest = hashlib.sha256(" ".join(str(setting) for part in parts for setting in part.settings).encode())
    arrays = chain(*(part.arrays for part in parts))
    if shop.features - FIRST_VERSION:
        arrays = chain(arrays, *(part.later_arrays for part in parts))
    for array in arrays:
        digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()[:12]


def _prepare_folder(folder: Path, runs: Iterable[RunKey]) -> Path:
    digests: dict[str, str] = {}
    for name, digest, _, _ in runs:
        if not name or Path(name).name != name or digests.setdefault(name, digest) != digest:
            raise InputError(f"to keep schedules, each instance needs a file name of its own, and {name!r} is not one")
    with located(folder):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be made a folder: {error.strerror}") from None
        check_writable(folder / "schedule.json")
    return folder


def _keep_if_best(result: Result, path: Path) -> None:
    if path.exists():
        kept = read_schedule(path, result.schedule.instance)
        if _ranks(kept, result.objective) <= _ranks(result.schedule, result.objective):
            return
    write(result, path)


def _ranks(schedule: Schedule, objective: str) -> list[int]:
    placement = placement_of(schedule)
    terms, ranks = measure(placement), Objective.of(placement.shop, objective).ranks
    return [*(rank.of(terms) for rank in ranks), *(getattr(terms, name) for name in TIE_BREAKS)]


def _execute(
    runs: dict[RunKey, Instance], options: SearchArguments, executor: Executor | None
) -> Generator[tuple[RunKey, Result], None, None]:
    """Yield each run's key and result as it ends."""
    if executor is None:
        yield from ((key, solve(instance, seed=key[3], **options)) for key, instance in runs.items())
        return
    futures, failure, watch, left = {}, None, Watch[Result](executor), len(runs)
    try:
        futures = {executor.submit(solve, instance, seed=key[3], **options): key for key, instance in runs.items()}
        while futures:
            for future in watch.finished(list(futures)):
                key, error = futures.pop(future), CancelledError() if future.cancelled() else future.exception()
                if isinstance(error, InputError):
                    raise error
                if error is None:
                    left -= 1
                    yield key, future.result()
                failure = failure or error
    except (BrokenExecutor, ExecutorError) as error:
        failure = error
    finally:
        for future in futures:
            future.cancel()
    if failure:
        raise ExecutorError(f"{left:,} of {len(runs):,} runs failed: {describe(failure)}")
