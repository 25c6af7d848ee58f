"""The table of what each kernel supports, and that nothing goes around it."""

import naive
import pytest
from plans import problem_for

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of
from fjssp_sa.model.features import Feature
from fjssp_sa.search.compiled.support import SUPPORT, Kernel
from fjssp_sa.search.fast.cooling.prices import PriceCooling
from fjssp_sa.search.fast.cooling.sweeps import SweepCooling
from fjssp_sa.search.fast.cooling.turns import TurnCooling
from fjssp_sa.search.fast.finishing import Finishers
from fjssp_sa.search.fast.proving import Provers
from fjssp_sa.search.fast.relaxing import RelaxedAnnealers
from fjssp_sa.search.parameters.ranks import RANKS

DRIVERS = {
    Kernel.SWEEPS: (SweepCooling, "chain"),
    Kernel.PRICES: (PriceCooling, "chain"),
    Kernel.TURNS: (TurnCooling, "chain"),
    Kernel.RELAXED_SWEEPS: (RelaxedAnnealers, "anneal"),
    Kernel.TABU: (Finishers, "finish"),
    Kernel.EXACT: (Provers, "beat"),
}
BROUGHT = {
    "release": {Feature.RELEASES},
    "setups": {Feature.SETUPS},
    "downtime": {Feature.DOWNTIME},
    "shifts": {Feature.SHIFTS},
    "resumable": {Feature.PAUSING},
    "pausing": {Feature.PAUSING, Feature.OWN_STATIONS},
    "overtime": set(),
    "late steps": {Feature.STEP_RELEASES},
    "holds": set(),
    "graph": {Feature.GRAPH},
    "waits": {Feature.WAITS},
    "transport": {Feature.TRANSPORT},
    "operators": {Feature.OPERATORS},
    "staffed": {Feature.STAFFED_SETUPS},
}


def shop_with(*features, jobs=6):
    return naive.random_instance(1, features, (jobs, jobs), (5, 5), (4, 4), durations=range(2, 9))


@pytest.fixture
def kernels_run(monkeypatch, tuned):
    """Solves a shop, and returns the kernels that were used."""
    used = set()

    def watch(kernel, owner, name):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: used.add(kernel) or original(*given))

    for kernel, driver in DRIVERS.items():
        watch(kernel, *driver)
    monkeypatch.setattr("fjssp_sa.search.control.run.Run.stop_at_bound", lambda *_: None)
    tuned(RANKS, fewest_tie_sweeps=10**9, closing_iterations=0)  # the first rank gets the whole budget

    def solve(instance, **options):
        used.clear()
        fj.solve(instance, iterations=2_000_000, seed=1, **{"objective": "makespan"} | options)
        return set(used)

    return solve


def forget(monkeypatch, feature, *kernels):
    for kernel in kernels:
        monkeypatch.setitem(SUPPORT, kernel, SUPPORT[kernel] - {feature})


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
def test_a_shop_names_its_features(features):
    assert shop_of(shop_with(*features)).features == set().union(*(BROUGHT[name] for name in features))


def test_a_problem_adds_its_objective_and_operations_of_no_length():
    assert problem_for(fj.Instance([[{"m": 0}]]), "flowtime").features == {Feature.ZERO_DURATIONS, Feature.TOTAL}


@pytest.mark.parametrize(
    ("features", "objective", "expected"),
    [
        (("release",), "makespan", {Kernel.SWEEPS, Kernel.TABU, Kernel.EXACT}),
        (("graph", "waits"), "makespan", {Kernel.SWEEPS}),
        *(((name,), "makespan", {Kernel.TURNS}) for name in ("setups", "shifts", "transport", "operators")),
        ((), "flowtime", {Kernel.TURNS}),
    ],
)
def test_the_kernels_of_a_small_shop(kernels_run, features, objective, expected):
    assert kernels_run(shop_with(*features), objective=objective) == expected


@pytest.mark.parametrize("kernel", DRIVERS, ids=lambda kernel: kernel.name)
@pytest.mark.one_in(2)
def test_a_feature_that_a_kernel_has_not_declared_keeps_it_from_being_chosen(monkeypatch, kernels_run, kernel):
    is_plain = kernel in (Kernel.SWEEPS, Kernel.TABU, Kernel.EXACT)
    instance = shop_with("release") if is_plain else shop_with("release", "operators", jobs=13)
    assert kernel in kernels_run(instance)
    forget(monkeypatch, Feature.RELEASES, kernel)
    assert kernel not in kernels_run(instance)


def test_a_feature_that_no_kernel_has_declared_is_refused_by_name(monkeypatch):
    instance = shop_with("setups")
    schedule = fj.solve(instance, iterations=0).schedule
    forget(monkeypatch, Feature.SETUPS, *Kernel)
    for call in (
        lambda: fj.solve(instance),
        lambda: fj.solve(instance, initial=schedule, freeze_before=3),
        lambda: fj.Neighborhood(schedule),
        lambda: fj.estimate_sigma(instance),
    ):
        with pytest.raises(fj.InputError, match="does not model setups"):
            call()


def test_every_kernel_has_a_row():
    assert set(SUPPORT) == set(Kernel)
