"""The two-vector chromosome of genetic algorithms: decoding one, and evaluating many."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.engine.engine import Engine
from fjssp_sa._core.gaps.decoder import Decoder
from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.schedule import Schedule, schedule_of
from fjssp_sa.checks import MAX_THREADS, as_list, whole
from fjssp_sa.embedding.timetables import Timetables
from fjssp_sa.errors import InputError, brief, located
from fjssp_sa.model.features import COUPLINGS, EXTENDED, WINDOWS, Feature
from fjssp_sa.model.notices import warn_of
from fjssp_sa.model.plan.objective import Objective
from fjssp_sa.model.plan.objective_text import ObjectiveLike, Sum, as_text
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import Terms
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import index_by_text
from fjssp_sa.model.values.ticks import MAX_TICKS, Times, from_ticks
from fjssp_sa.replan.settled_work import has_settled_work, settled_work
from fjssp_sa.search.compiled.flat_shop import flat_shop
from fjssp_sa.search.compiled.plans import State
from fjssp_sa.search.compiled.timing import stuck_at
from fjssp_sa.search.objectives.scoring import Scoring, scoring_for

_BATCH_GENES = 2_000_000  # per kernel call, so that Ctrl-C is noticed between calls


def decode(
    instance: Instance, *, sequence: ArrayLike, machines: ArrayLike, fill_gaps: bool = False, by_label: bool = False
) -> Schedule:
    """Schedule the operations in the order of `sequence`, each as early as it can go.

    `sequence` holds job indices from 0, and the k-th occurrence of a job stands for its k-th operation. `machines` has
    an entry per operation, job by job: an index from 0 into that operation's options, in the order listed. An option
    that cannot be used, say since no shift holds it, keeps its index. It stands for the shortest one that can.

    In a precedence graph, an operation whose predecessors come later in the sequence is held back until they are
    placed. A gene may also be n_jobs + i, for operation i, which lets the branches of one job take turns in any order.

    With longest waits, blocking, pins or deadlines, the sequence is the order on each resource if that can be kept, and
    each operation starts as early as it allows. Running work goes first. Otherwise the work that is pinned or has a
    deadline keeps the places that `solve` would begin with. Operations that are coupled are then placed as one bundle,
    when the first of them comes up, and if their machines cannot keep the couplings, others are taken. The same holds
    with `fill_gaps`, and in a shop with ovens. There, an operation joins a load that has room for it, if it is there in
    time and takes no longer.

    A chromosome cannot say that work should wait for a fuller load or for its due date. So a schedule that waits on
    purpose may come back from `encode` and `decode` with earlier times.

    Parameters
    ----------
    fill_gaps
        Let an operation use the earliest idle gap that holds it, instead of going after all else on its machine.
    by_label
        `machines` holds machine labels, not option indices. Strings are always taken as labels. The operator is
        then the one who is done soonest.
    """
    shop = shop_of(instance)
    population = _Population(shop, sequence, machines, by_label, 1)
    decoder = population.decoder(scoring_for(population.shop, "makespan"), bool(fill_gaps), keep=True)
    if population.run(decoder, 0, 1) >= 0:
        population.explain(0)
    return schedule_of(instance, Placement(population.shop, *decoder.state()))


def evaluate(
    instance: Instance,
    *,
    sequences: ArrayLike,
    machines: ArrayLike,
    fill_gaps: bool = False,
    by_label: bool = False,
    objective: ObjectiveLike = "makespan",
    terms: Sequence[Sum] | None = None,
    threads: int = 1,
) -> Times:
    """The value of each row of a population, as `decode` would schedule it. The GIL is released.

    Parameters
    ----------
    objective
        As in `solve`.
    terms
        In place of an objective, several terms or sums, such as ``["makespan", "max_load"]``. The result then has a
        column for each, from one decoding.
    """
    population = _Population(shop_of(instance), sequences, machines, by_label, 2)
    if terms is None:
        return population.evaluate([objective], fill_gaps, threads)[0]
    if as_text(objective) != "makespan" or not (sums := as_list(terms, "terms")):
        raise InputError("give either an objective or some terms")
    return cast("Times", np.column_stack(population.evaluate(sums, fill_gaps, threads)))


def timetables(
    instance: Instance,
    *,
    sequences: ArrayLike,
    machines: ArrayLike,
    fill_gaps: bool = False,
    by_label: bool = False,
    objective: ObjectiveLike = "makespan",
    threads: int = 1,
) -> Timetables:
    """As `evaluate`, with each row's times and options beside its value. They are what other objectives need."""
    shop = shop_of(instance)
    population = _Population(shop, sequences, machines, by_label, 2)
    shape = population.sequences.shape
    (start, end), option = np.empty((2, *shape), np.int64), np.empty(shape, np.int32)
    last_end = np.empty((shape[0], instance.n_jobs), np.int64)
    population.outputs += [start, end, option, last_end]
    return Timetables(
        value=population.evaluate([objective], fill_gaps, threads)[0],
        start=from_ticks(start, shop.scale),
        end=from_ticks(end, shop.scale),
        option=option if shop.routing is shop.listed else shop.listed_option[option],
        completion=from_ticks(last_end + shop.orders.hold, shop.scale),
    )


class _Population:
    """Genes of the right shape and type. The kernel checks their values, and `explain` says what it found."""

    def __init__(self, shop: Shop, sequences: ArrayLike, machines: ArrayLike, by_label: bool, ndim: int) -> None:
        self.settled = settled_work(shop) if shop.features & EXTENDED or has_settled_work(shop) else None
        warn_of(self.settled.notices if self.settled else ())
        self.shop = (self.settled and self.settled.amended) or shop
        self.routing, self.flat = self.shop.routing, self.settled.flat if self.settled else flat_shop(shop)
        self.given_sequences = self._shaped(sequences, "sequence" if ndim == 1 else "sequences", ndim)
        self.given_machines = self._shaped(machines, "machines", ndim)
        if len(self.given_sequences) != len(self.given_machines):
            raise InputError(f"sequences has {len(self.given_sequences)} rows, and machines {len(self.given_machines)}")
        kind = self.given_machines.dtype.kind
        self.by_label = (
            bool(by_label) or kind == "U" or (kind == "O" and any(isinstance(g, str) for g in self.given_machines.flat))
        )
        self.sequences = _integers(self.given_sequences, "job indices")
        self.machines = self._machine_indices() if self.by_label else _integers(self.given_machines, "option indices")
        terms = np.empty((len(self.sequences), len(Terms._fields)), np.int64)
        self.outputs: list[NDArray[Any]] = [terms]  # and any times

    def _shaped(self, genes: ArrayLike, name: str, ndim: int) -> NDArray[np.generic]:
        size = self.routing.n_operations
        try:
            array = np.asarray(genes)
        except (ValueError, TypeError):
            raise InputError(f"{name} must be an array, or lists of equal length") from None
        if not (ndim == 2 and array.shape == (0,)) and (array.ndim != ndim or array.shape[-1] != size):
            wanted = f"({size},)" if ndim == 1 else f"(rows, {size})"
            raise InputError(f"{name} must have the shape {wanted}, a gene per operation, not {array.shape}")
        return array.reshape(-1, size)

    def _machine_indices(self) -> NDArray[np.int64]:
        index, genes = index_by_text(self.routing.machine_labels), self.given_machines
        labels, inverse = np.unique(genes if genes.dtype.kind in "iuU" else genes.astype(str), return_inverse=True)
        return np.array([index.get(str(label), -1) for label in labels], np.int64)[inverse.ravel()].reshape(genes.shape)

    def decoder(self, scored: tuple[Objective, Scoring], fill_gaps: bool, *, keep: bool) -> Decoder:
        """It counts the terms of the first rank."""
        evaluator = CostEvaluator(scored[0].ranks[:1], scored[1].jobs)
        listed = None if self.routing is self.shop.listed else (self.shop.listed.first_option, self.shop.usable_option)
        if self.settled is None:
            return Decoder(self.flat, evaluator, self.by_label, fill_gaps, keep, None, listed)
        engine = None if fill_gaps else self._engine(evaluator, self.settled.state)
        return Decoder(
            self.flat,
            evaluator,
            self.by_label,
            fill_gaps,
            keep,
            self.settled.bundles,
            listed,
            self.settled.state,
            engine,
        )

    def _engine(self, evaluator: CostEvaluator, settled: State | None) -> Engine | None:
        """With the running work, if the very order of a sequence can give a plan that the bundles would not."""
        shop = self.shop
        is_chosen = self.by_label and shop.routing.n_operators  # the placer then chooses who runs an operation
        if (
            is_chosen
            or Feature.LOADS in shop.features
            or not shop.features & (COUPLINGS | WINDOWS | {Feature.POSITIONS})
        ):
            return None
        engine = Engine(self.flat, evaluator, MAX_TICKS)
        if settled and engine.load(
            settled[0][shop.is_running[settled[0]]], settled[1], None, settled[2] * shop.is_running
        ):
            return None
        return engine

    def evaluate(self, objectives: Sequence[ObjectiveLike], fill_gaps: bool, threads: int) -> list[Times]:
        """For each objective, the rows' values."""
        scored = [scoring_for(self.shop, objective) for objective in objectives]
        ranks, size, n_ops = [one.ranks[0] for one, _ in scored], len(self.sequences), self.routing.n_operations
        terms = [term for term in Terms._fields if any(getattr(rank.factors, term) for rank in ranks)]
        measure = scored[0] if len(scored) == 1 else scoring_for(self.shop, "+".join(terms))
        threads = min(whole("threads", threads, 1, MAX_THREADS), max(size * n_ops // 50_000, 1))
        batch = max(min(-(-size // threads), _BATCH_GENES // n_ops // (20 if fill_gaps else 1)), 1)

        def run(first: int) -> int:
            return self.run(self.decoder(measure, bool(fill_gaps), keep=False), first, first + batch)

        if threads == 1:
            faults = list(map(run, range(0, size, batch)))
        else:
            with ThreadPoolExecutor(threads, "fjssp-sa") as pool:
                faults = list(pool.map(run, range(0, size, batch)))
        for row in faults:
            if row >= 0:
                with located(f"row {row}"):
                    self.explain(row)
        return [objective.values(self.outputs[0]) for objective, _ in scored]

    def run(self, decoder: Decoder, first: int, stop: int) -> int:
        """Evaluate some rows. Returns the first with a bad gene, or -1."""
        rows = slice(first, stop)
        bad = decoder.run(self.sequences[rows], self.machines[rows], *(output[rows] for output in self.outputs))
        if decoder.stuck >= 0:
            raise stuck_at(self.shop, decoder.stuck)
        return bad if bad < 0 else first + bad

    def explain(self, row: int) -> None:
        routing, sequence, machines = self.routing, self.sequences[row], self.machines[row]
        direct = (sequence >= routing.n_jobs) & (sequence < routing.n_jobs + routing.n_operations) & self.flat.linked
        for place in np.flatnonzero((sequence < 0) | (sequence >= routing.n_jobs) & ~direct):
            gene = brief(self.given_sequences[row, place])
            raise InputError(f"sequence[{place}] is {gene}, and job indices go from 0 to {routing.n_jobs - 1}")
        named, sequence = sequence[direct] - routing.n_jobs, sequence.copy()
        sequence[direct] = routing.job[named]
        found, wanted = np.bincount(sequence, minlength=routing.n_jobs), np.diff(routing.first_operation)
        for job in np.flatnonzero(found != wanted):
            raise InputError(f"job index {job} occurs {found[job]} times in the sequence, and must occur {wanted[job]}")
        counted = routing if self.by_label else self.shop.listed
        for op, gene in enumerate(machines.tolist()):
            eligible = counted.machine[counted.options_of(op)].tolist()
            if gene not in (eligible if self.by_label else range(len(eligible))):
                choices = (
                    [routing.machine_labels[m] for m in dict.fromkeys(eligible)]
                    if self.by_label
                    else f"0 to {len(eligible) - 1}"
                )
                raise InputError(
                    f"machines[{op}] is {self.given_machines[row, op]}, and {routing.name(op)} takes {choices}"
                )
        if direct.any():
            raise InputError("the sequence names an operation twice, by its own number or by its job's")
        raise InputError("the genes changed while they were being read")


def _integers(genes: NDArray[np.generic], what: str) -> NDArray[np.int64]:
    if genes.dtype.kind == "O" and all(isinstance(gene, int | np.integer) for gene in genes.flat):
        genes = genes.astype(object).clip(-1, 2**62)
    elif genes.dtype.kind not in "iu" and genes.size:
        raise InputError(f"{what} must be integers, not {genes.dtype}")
    return np.require(genes, np.int64, ["C", "A"])
