"""The paper's worked example, its neighborhood, σ and its annealing."""

import random
import statistics

import naive
import numpy as np
import pytest

import fjssp_sa as fj
from fjssp_sa.search.paper import annealing
from fjssp_sa.search.paper.sigma import SampleSet, Spread

SCHEDULERS = ("partial", "total", "incremental")


def table(neighborhood):
    """Rows of (operation from 1, machine, start, end), in turn order."""
    schedule = neighborhood.schedule
    turns = neighborhood._evaluator.schedule.state()[0]
    return [(op + 1, schedule.machine[op], schedule.start[op], schedule.end[op]) for op in turns]


@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_tables_2_and_3(paper, scheduler):
    first = fj.decode(paper, sequence=[1, 0, 2, 1, 2, 0, 2, 0, 1], machines=[3, 1, 1, 1, 3, 3, 1, 2, 2], by_label=True)
    search = fj.Neighborhood(first, scheduler=scheduler)
    table_2 = [(4, 1, 0, 4), (1, 3, 0, 5), (7, 1, 4, 6), (5, 3, 5, 11), (8, 2, 6, 8), (2, 1, 6, 8)]
    table_2 += [(9, 2, 8, 12), (3, 1, 8, 14), (6, 3, 11, 14)]
    assert table(search) == table_2
    assert [op + 1 for op in search._evaluator.candidates()] == [7, 5, 2]

    assert search.score(fj.Move(1, 2)) == 15
    if scheduler != "incremental":
        assert search._evaluator.turns_visited == (6 if scheduler == "partial" else 9)
    assert search.apply(fj.Move(1, 2)) == 15
    table_3 = [(4, 1, 0, 4), (1, 3, 0, 5), (7, 1, 4, 6), (2, 2, 5, 9), (5, 3, 5, 11), (8, 2, 9, 11)]
    table_3 += [(3, 1, 9, 15), (9, 2, 11, 15), (6, 3, 11, 14)]
    assert table(search) == table_3
    assert [op + 1 for op in search._evaluator.candidates()] == [7, 5, 8]
    assert search.undo() == 14
    assert table(search) == table_2


def naive_neighbor(shop, search, move):
    """The times after a move, from machine sequences alone, or None if they have a cycle."""
    schedule, op = search.schedule, move.operation
    turns = search._evaluator.schedule.state()[0].tolist()
    machine = schedule.machine.tolist()
    rows = {name: [other for other in turns if machine[other] == name] for name in schedule.instance.machine_labels}
    place = rows[machine[op]].index(op)
    rows[machine[op]].remove(op)
    if move.machine == machine[op]:
        rows[move.machine].insert(place - 1, op)
    else:
        first = shop.job.index(shop.job[op]) == op
        ready, turn = (shop.release[shop.job[op]], -1) if first else (schedule.end[op - 1], turns.index(op - 1))
        earlier = [other for other in rows[move.machine] if schedule.start[other] < ready or turns.index(other) <= turn]
        rows[move.machine].insert(len(earlier), op)
        machine[op] = move.machine
    order = []
    while len(order) < len(turns):
        heads = [
            row for row in rows.values() if row and (row[0] - 1 in order or shop.job.index(shop.job[row[0]]) == row[0])
        ]
        if not heads:
            return None
        order.append(heads[0].pop(0))
    return shop.times(order, machine)


@pytest.mark.parametrize("seed", range(90))
@pytest.mark.one_in(3)
def test_every_scheduler_agrees_with_a_naive_one_on_every_move(seed):
    features = naive.COMBINATIONS[seed % len(naive.COMBINATIONS)] if seed >= 60 else ()
    durations = {"durations": (1, 2, 3, 8)} if seed % 3 else {}  # the graph is only used without durations of zero
    instance = naive.random_instance(seed, features, jobs=(2, 6), operations=(1, 5), **durations)
    rng = random.Random(seed)
    sequence, machines = naive.random_genes(instance, rng)
    start, shop = fj.decode(instance, sequence=sequence, machines=machines), naive.Shop(instance)
    searches = [fj.Neighborhood(start, scheduler=name) for name in SCHEDULERS[: 2 if features else 3]]
    for _ in range(15):
        search = searches[0]
        every = [fj.Move(op, name) for op in search._evaluator.candidates() for name in shop.options[op]]
        expected = {move: times for move in every if (times := naive_neighbor(shop, search, move))}
        assert search.moves() == list(expected)
        if not expected:
            break
        for move, times in expected.items():
            assert {other.score(move) for other in searches} == {shop.value(times, "makespan")}
        move = rng.choice(list(expected))
        for other in searches:
            other.apply(move)
            assert naive.spans(other.schedule) == expected[move]


@pytest.mark.parametrize("machine_choice", ["random", "load"])
@pytest.mark.parametrize("durations", [(0, 1, 2, 5), (1, 2), (1, 4, 9, 30)], ids=str)
@pytest.mark.parametrize("seed", range(5))
def test_one_seed_gives_one_schedule_under_any_scheduler(seed, durations, machine_choice):
    instance = naive.random_instance(seed, jobs=(6, 12), operations=(3, 8), machines=(2, 6), durations=durations)
    methods = [fj.PaperAnnealing(scheduler=name, machine_choice=machine_choice) for name in SCHEDULERS]
    first, *others = (fj.solve(instance, method=method, iterations=20_000, seed=seed) for method in methods)
    assert others == [first, first]


def test_illegal_moves_raise_and_change_nothing(paper):
    search = fj.Neighborhood(fj.solve(paper, seed=1).schedule)
    before = search.schedule
    first = int(before.start.argmin())
    for move, message in (
        (fj.Move(first, before.machine[first]), "cannot make this move now"),
        (fj.Move(2, 3), "cannot run on machine 3"),
        (fj.Move(9, 1), "operation must be at most 8"),
        (fj.Move(-1, 1), "operation must be a whole number"),
        ((1.5, 1), "operation must be a whole number"),
        (None, "must be a list"),
    ):
        for action in (search.score, search.apply):
            with pytest.raises(fj.InputError, match=message):
                action(move)
    with pytest.raises(fj.InputError, match="no move to undo"):
        search.undo()
    assert search.schedule == before


def test_undo_goes_back_many_moves(shop):
    search, rng, past = fj.Neighborhood(fj.solve(shop, iterations=0).schedule), random.Random(1), []
    for _ in range(30):
        past.append(search.schedule)
        search.apply(rng.choice(search.moves()))
    while past:
        search.undo()
        assert search.schedule == past.pop()


def test_sigma_matches_a_naive_sampler(paper):
    shop, rng, makespans = naive.Shop(paper), random.Random(1), []
    for _ in range(8000):
        left, sequence = [3, 3, 3], []
        while any(left):
            sequence.append(rng.choice([job for job in range(3) if left[job]]))
            left[sequence[-1]] -= 1
        makespans.append(shop.value(shop.decode(sequence, naive.random_genes(paper, rng)[1]), "makespan"))
    assert fj.estimate_sigma(paper, sets=1, seed=1) == pytest.approx(statistics.stdev(makespans), rel=0.03)


def test_sigma_is_in_the_users_units_and_keeps_its_digits():
    coin = fj.Instance([[{"a": 10**14, "b": 10**14 + 2}]])
    assert fj.estimate_sigma(coin, sets=1, seed=1) == pytest.approx(1, rel=0.01)
    assert fj.estimate_sigma(fj.Instance([[{"a": 0.1, "b": 0.3}]]), sets=1, seed=1) == pytest.approx(0.1, rel=0.01)
    assert fj.estimate_sigma(fj.Instance([[{"a": 3}], [{"a": 4}]]), samples=100, sampling="walk") == 0


TABLES = {"mk01": (11.9, 40), "mk02": (10.54, 28), "mk03": (47.30, 216), "mk04": (16.58, 60)}
TABLES |= {"mk05": (22.43, 168), "mk06": (23.87, 59), "mk07": (36.79, 147)}


@pytest.mark.parametrize("name", TABLES)
def test_sigma_matches_table_4(public, name):
    assert fj.estimate_sigma(public(name), sets=1, seed=1) == pytest.approx(TABLES[name][0], rel=0.08)


def test_single_runs_are_near_table_5(public):
    method = fj.PaperAnnealing(sets=1)
    ratios = [fj.solve(public(name), method=method, seed=1).makespan / best for name, (_, best) in TABLES.items()]
    assert np.mean(ratios) <= 1.05


def test_the_whole_cooling_schedule_runs_without_a_limit(shop):
    result = fj.solve(shop, method=fj.PaperAnnealing(sigma=5, cooling=0.5, attempt_factor=1), seed=1)
    assert result.stop_reason == "cooled"
    assert result.parameters == {"sigma": 5, "initial_temperature": 10, "chain_length": 2 * 8 * 11}
    assert result.iterations == 7 * 176  # from 10 down to 0.156


def test_noncontrolled_annealing_draws_its_temperature(paper):
    method = fj.PaperAnnealing(controlled=False)
    runs = [fj.solve(paper, method=method, iterations=10, seed=seed).parameters for seed in range(20)]
    temperatures = {parameters["initial_temperature"] for parameters in runs}
    assert len(temperatures) == 20 and min(temperatures) >= 10 and max(temperatures) <= 2000
    assert "sigma" not in runs[0]


def test_the_cutoff_rejects_worse_moves_at_any_temperature(shop):
    start = fj.solve(shop, iterations=20_000, seed=1).schedule
    hot = {"sigma": 1000, "final_temperature": 1000, "cooling": 0.99}
    free = fj.solve(shop, method=fj.PaperAnnealing(**hot), initial=start, seed=1)
    cut = fj.solve(shop, method=fj.PaperAnnealing(**hot, cutoff_factor=0), initial=start, seed=1)
    assert cut.iterations > 2 * free.iterations  # chains need that many more attempts to fill


@pytest.mark.parametrize(
    "bad",
    [{"cooling": 1}, {"scheduler": "x"}, {"sigma": -1}, {"samples": 1}, {"final_temperature": 0}, {"controlled": 1}],
)
def test_bad_parameters(bad):
    with pytest.raises(fj.InputError, match=next(iter(bad))):
        fj.PaperAnnealing(**bad)


@pytest.mark.parametrize(
    ("constraints", "options", "word"),
    [
        ({"release": [0, 1, 0]}, {}, "release"),
        ({"setups": [(None, 0, 1, 2)]}, {}, "setups"),
        ({"downtime": [(1, 2, 3)]}, {}, "downtime"),
        ({}, {"objective": "flowtime"}, "objectives"),
        ({}, {"freeze_before": 2}, "replanning"),
    ],
)
def test_it_refuses_what_it_does_not_model(paper, constraints, options, word):
    with pytest.raises(fj.InputError, match=f"does not model {word}"):
        fj.solve(paper.replace(**constraints), method="paper", **options)


def test_threads_with_unequal_numbers_of_sets_count_by_their_sets(paper, monkeypatch):
    def measure_sets(shop, samples, sets, *_):
        return [SampleSet(samples, Spread(3.0 * sets, 0))] * sets

    monkeypatch.setattr(annealing, "measure_sets", measure_sets)
    result = fj.solve(paper, method=fj.PaperAnnealing(samples=10, sets=3), iterations=1000, threads=2)
    assert result.parameters["sigma"] == (6 + 6 + 3) / 3
