"""Pins with a time or a person, deadlines and modes, in every call that takes a shop."""

import csv
import io
import itertools
import json
import pickle
import random
from pathlib import Path

import naive
import naive_rules
import numpy as np
import pytest
import shops
from plans import problem_for, schedule_for

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of
from fjssp_sa.api.schedule import placement_of
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.fast.extended.proposals import placed_plans
from fjssp_sa.search.fast.extended.stand_in import stand_in

MIXES = naive_rules.MIXES[::2] + [(features, ()) for features in naive.MIXES[::4]]
every_mix = pytest.mark.parametrize("number", range(len(MIXES)))
SEEDS = range(1)
SAVED = Path(__file__).parent.parent / "saved"
BRAKES = fj.Instance(
    {"A": [{"laser": 2}, {("brake", "P1"): 3, ("brake", "P2"): 3}], "B": [{("brake", "P1"): 4}]}, due={"B": 4}
)


def pin(job, operation, **decided):
    return {"job": job, "operation": operation, **decided}


def solve(shop, **options):
    return fj.solve(shop, **{"iterations": 3000, "seed": 1} | options)


def saved(plan, format):
    fj.write(plan, file := io.BytesIO(), format=format)
    return file.getvalue()


def with_modes(shop, rng):
    """Some options get a slower twin, which needs no jig."""
    jobs, given = shop.to_lists(), shop.constraints
    needs, costs = given.get("needs", {}), given.get("cost", {})
    for job, steps in enumerate(jobs):
        for op in [op for op in range(len(steps)) if rng.random() < 0.4]:
            means, time = rng.choice(list(steps[op].items()))
            own = needs.get((job, op), {})
            needs[job, op] = [own | {"Mold": 1}] * len(steps[op]) + [own]
            steps[op] = [*steps[op].items(), (means, time + 1)]
            costs.pop((job, op), None)
    given |= {"needs": needs, "resources": given.get("resources", {}) | {"Mold": 1}, "cost": None}
    return fj.Instance(jobs, machines=shop.machine_labels, operators=shop.operator_labels, **given)


def with_windows(number, seed):
    """A shop with some windows that a known plan keeps, and that plan."""
    rng = random.Random(number + 1000 * seed)
    shop = naive_rules.random_instance(number + 1000 * seed, *MIXES[number], jobs=(3, 5))
    shop = with_modes(shop, rng) if rng.random() < 0.5 else shop
    known = solve(shop, objective=rng.choice(["flowtime", "earliness+tardiness"]), iterations=300).schedule
    pins = [
        pin(record["job"], record["operation"], **{part: record[field] for part, field in parts if record.get(field)})
        for record in known.records()
        if record["start"] and rng.random() < 0.25
        for parts in [rng.choice(_PARTS)]
    ]
    deadline = [end + rng.choice((0, 0, 3)) if rng.random() < 0.4 else None for end in known.completion.tolist()]
    return shop.replace(pins=pins, deadline=deadline), known, rng


_PARTS = [
    [("start", "start")],
    [("start", "start"), ("machine", "machine"), ("operator", "operator")],
    [("not_before", "start"), ("operator", "operator")],
]


@every_mix
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.one_in(2)
def test_windows_that_can_be_kept_are_kept_saved_and_replanned(number, seed):
    shop, known, rng = with_windows(number, seed)
    assert fj.check(shop, known.records()) == []
    result = solve(shop, objective=rng.choice(["makespan", "tardiness", "flowtime", "earliness+tardiness"]))
    assert "past_pin" not in result.schedule.records()[0] and result.lower_bound <= result.value
    assert fj.check(shop, fj.read_records(io.BytesIO(saved(result, rng.choice(["csv", "json"]))))) == []
    assert fj.read(io.BytesIO(saved(shop, "json"))) == shop
    again = solve(shop, initial=result.schedule, freeze_before=rng.randint(0, int(result.makespan)))
    assert fj.check(shop, again.schedule.records()) == []


@every_mix
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.one_in(4)
def test_the_calls_for_other_optimizers_take_any_shop(number, seed):
    shop, known, rng = with_windows(number, seed)
    if rng.random() < 0.6 and known.start.any():  # a later day, with running work
        shop = shop.advance(rng.randrange(int(known.start.max())), progress=known)
        shop = shop.replace(deadline=[time and time + 400 for time in shop.constraints.get("deadline", ())] or None)
    plan = solve(shop).schedule
    sequences, machines = zip(plan.encode(), *(naive.random_genes(shop, rng) for _ in range(3)), strict=True)
    for fill_gaps in (False, True):
        values = fj.evaluate(shop, sequences=sequences, machines=machines, fill_gaps=fill_gaps, objective="flowtime")
        for value, sequence, genes in zip(values, sequences, machines, strict=True):
            decoded = fj.decode(shop, sequence=sequence, machines=genes, fill_gaps=fill_gaps)
            assert fj.check(shop, decoded.records()) == [] and decoded.value("flowtime") == value
    for engine in (fj.Engine(shop), fj.Engine(plan)):
        engine.repair()
        engine.remove(rng.sample(range(shop.n_jobs), min(2, shop.n_jobs)))
        engine = pickle.loads(pickle.dumps(engine))
        engine.repair(rule="spt")
        engine.shift_left()
        assert fj.check(shop, engine.schedule.records()) == []
    assert fj.Engine(plan).schedule == plan
    work = plan.instance.option_durations[np.cumsum(shop.option_counts) - shop.option_counts + plan.encode()[1]]
    carried_out = fj.simulate(plan, durations=[work, work * 1.37], early_starts=False)
    assert carried_out.end[0].tolist() == plan.end.tolist() and (carried_out.end[1] >= plan.end).all()


@every_mix
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.one_in(2)
def test_a_plan_without_ovens_survives_its_chromosome(number, seed):
    features, rules = MIXES[number]
    shop = naive_rules.random_instance(number + 1000 * seed, features, set(rules) - {"loads"}, jobs=(3, 5))
    plan = solve(shop, objective="makespan").schedule
    sequence, machines = plan.encode()
    assert (fj.decode(shop, sequence=sequence, machines=machines).end <= plan.end).all()


@pytest.mark.parametrize("seed", range(12))
def test_one_machine_with_a_pin_and_deadlines_against_every_order(seed):
    rng = random.Random(seed)
    times, weights, at = (
        [rng.randint(1, 6) for _ in range(6)],
        [rng.randint(1, 9) for _ in range(6)],
        rng.randint(2, 12),
    )
    deadlines = {1: rng.randint(times[1], 14), 2: rng.randint(10, 22)}

    def flow_time(order):
        now, ends = 0, {}
        for job in order:
            if job == 0 and now > at:
                return None
            now = ends[job] = (at if job == 0 else now) + times[job]
        is_kept = all(ends[job] <= deadline for job, deadline in deadlines.items())
        return sum(weights[job] * end for job, end in ends.items()) if is_kept else None

    shop = fj.Instance(
        [[{"m": time}] for time in times], weight=weights, deadline=deadlines, pins=[pin(0, 0, start=at)]
    )
    if values := list(filter(None, map(flow_time, itertools.permutations(range(6))))):
        assert solve(shop, objective="flowtime", iterations=100_000).value == min(values)
    else:
        with pytest.raises(fj.InputError, match=r"misses that of job [12]"):
            solve(shop, objective="flowtime")


def test_tight_deadlines_on_every_job_are_searched_for():
    shop = fj.generate(jobs=15, machines=6, seed=2)
    known = fj.solve(shop, objective="flowtime", iterations=200_000, seed=1).schedule
    tight = shop.replace(deadline=np.ceil(known.completion * 1.05))
    assert (solve(tight, iterations=3_000_000).schedule.completion <= np.ceil(known.completion * 1.05)).all()


def test_a_pin_that_is_too_soon_starts_as_soon_as_it_can_and_its_plan_says_so():
    shop = BRAKES.replace(pins=[pin("A", 1, start=1)])
    with pytest.warns(fj.InputWarning, match="later than pinned.*job A, operation 1 by 1"):
        records = solve(shop).schedule.records()
    assert (records[1]["start"], records[1]["past_pin"]) == (2, "yes") and fj.check(shop, records) == []
    records[1]["past_pin"] = None
    assert fj.check(shop, records) == ["job A, operation 1 (2 to 5) is pinned to start at 1"]


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        ([pin("A", 1, start=5), pin("B", 0, start=3)], "contradict each other: both need machine brake at once"),
        ([pin("A", 0, not_before=5), pin("A", 1, start=6)], "contradict each other: the first must be done before"),
        ([pin("A", 0, start=1, not_before=2)], "before its own 'not before'"),
        ([pin("A", 0, start=1), pin("A", 0, start=2)], "pinned twice"),
        ([pin("B", 0, operator="P2")], "operator P2, who cannot run it"),
        ([pin("B", 0, position=1)], "to no machine"),
        ([pin("B", 0)], "decides nothing"),
        ([pin("B", 0, begin=1)], "has the fields"),
    ],
)
def test_pins_that_are_refused(pins, message):
    with pytest.raises(fj.InputError, match=message):
        BRAKES.replace(pins=pins)


def test_windows_follow_time_zero_and_outrank_a_firm_period():
    shop = BRAKES.replace(pins=[pin("A", 1, start=20, operator="P2")], deadline={"A": 30})
    later = shop.advance(5)
    assert later.constraints["pins"] == [("A", 1, None, None, "P2", 15, None)]
    assert later.constraints["deadline"] == [25, None]
    assert solve(shop, initial=solve(BRAKES).schedule, firm_until=50).schedule.start.tolist() == [0, 20, 0]


def edited_csv(plan, **changes):
    rows = list(csv.DictReader(io.StringIO(saved(plan, "csv").decode("utf-8-sig"))))
    rows[2] |= changes
    writer = csv.DictWriter(text := io.StringIO(), rows[0])
    writer.writeheader()
    writer.writerows(rows)
    return fj.read_records(io.BytesIO(text.getvalue().encode()))


def edited_json(plan, **changes):
    document = json.loads(saved(plan, "json"))
    document["operations"][2] |= changes
    return fj.read_records(io.BytesIO(json.dumps(document).encode()))


@pytest.mark.parametrize("edited", [edited_csv, edited_json])
@pytest.mark.parametrize("changes", [{"start": 5}, {"start": 5, "end": 9}, {"start": 30, "end": 34}])
def test_an_edited_start_is_kept_from_replan_to_replan(edited, changes):
    with pytest.warns(fj.InputWarning, match="pinned, since the start was edited in the old plan: job B"):
        plan = solve(BRAKES, initial=edited(solve(BRAKES), **changes)).schedule
    assert plan.start[2] == changes["start"] and fj.check(BRAKES, edited(plan)) == []
    assert solve(BRAKES, initial=edited(plan)).schedule.start[2] == changes["start"]
    assert solve(BRAKES, initial=edited(plan, pinned="")).schedule.start[2] == 0


@pytest.mark.parametrize("edited", [edited_csv, edited_json])
def test_an_end_that_is_edited_alone_is_refused(edited):
    with pytest.raises(fj.InputError, match="the end of job B, operation 0 was edited"):
        solve(BRAKES, initial=edited(solve(BRAKES), end=9))


MODES = "job,operation,machine,duration,tool\nA,1,Press,4,Mold\nA,1,Press,6,\nB,1,Oven,5,Mold\n"


def test_further_rows_are_modes_in_tables_json_and_saved_plans(file, tmp_path):
    pytest.importorskip("openpyxl")
    shop = fj.read(file(MODES, "shop.csv"))
    assert shop.to_lists()[0] == [[("Press", 4), ("Press", 6)]]
    assert shop.constraints["needs"] == {("A", "1"): [{"Mold": 1}, {}], ("B", "1"): {"Mold": 1}}
    plan = solve(shop).schedule
    assert (plan.makespan, [record["option"] for record in plan.records()]) == (6, [1, 0])
    for suffix in ("json", "csv", "xlsx"):
        fj.write(shop, tmp_path / f"copy.{suffix}")
        fj.write(plan, tmp_path / f"plan.{suffix}")
        assert fj.read_schedule(tmp_path / f"plan.{suffix}", fj.read(tmp_path / f"copy.{suffix}")) == plan
    with pytest.raises(fj.InputError, match="cannot hold modes"):
        fj.write(fj.Instance([[[("m", 1), ("m", 2)]]]), tmp_path / "shop.fjs")
    records = [{key: value for key, value in record.items() if key != "option"} for record in plan.records()]
    assert fj.Schedule(shop, records) == plan
    assert {one.rule for one in fj.check(shop, [records[0] | {"option": 0}, records[1]])} == {"resource", "duration"}


def test_a_row_that_differs_only_in_its_duration_is_still_a_slip(file):
    with pytest.raises(fj.InputError, match="listed twice"):
        fj.read(file("job,operation,machine,duration,tool\nA,1,Press,4,Mold\nA,1,Press,6,Mold\n", "shop.csv"))


def test_pins_and_deadlines_go_through_a_workbook_and_reach_the_page(tmp_path):
    pytest.importorskip("openpyxl")
    pins = [pin("A", 1, start=20.5, operator="P2"), pin("B", 0, not_before=1, machine="brake", position=1)]
    shop = BRAKES.replace(pins=pins, deadline={"A": 30}, unit="h", start="2027-01-04T06:00")
    fj.write(shop, tmp_path / "shop.xlsx")
    assert fj.read(tmp_path / "shop.xlsx") == shop
    fj.write_page(solve(shop), tmp_path / "plan.html")
    assert '"deadline":[300,null]' in (tmp_path / "plan.html").read_text("utf-8")


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "flowtime", "late,setups"])
def test_windows_that_a_good_plan_keeps_cost_a_larger_shop_little(objective):
    shop = shops.shop("all", 120, 1)
    free = solve(shop, objective=objective, iterations=400_000)
    records = free.schedule.records()[7::25]
    pins = [pin(one["job"], one["operation"], machine=one["machine"], start=one["start"]) for one in records]
    bound = shop.replace(pins=pins, deadline={0: free.schedule.completion[0]})
    result = solve(bound, objective=objective, iterations=8_000_000)
    assert result.value <= 1.5 * free.value + 3 and fj.check(bound, result.schedule.records()) == []
    assert solve(bound, objective=objective, initial=free.schedule).value <= free.value


def test_a_step_of_no_length_does_not_complete_its_job_before_the_lot_has_arrived():
    shop = fj.Instance([[{"a": 4}, {"b": 0}]], transfer={(0, 0): 0.25}, downtime=[("b", 1, 9)])
    genes = {"sequences": [[0, 0]], "machines": [[0, 0]]}
    assert fj.evaluate(shop, **genes, objective="flowtime").tolist() == [9]


def test_the_saved_samples_with_windows_and_modes_open():
    shop = fj.read(SAVED / "instance-v4-windows.json")
    assert shop.constraints["deadline"] == [9, None] and shop.constraints["cost"] == {("Table", 10): [5, 0]}
    assert shop.constraints["pins"] == [
        ("Shelf", 10, None, None, "P2", None, 1),
        ("Shelf", 20, None, None, None, 7, None),
    ]
    assert shop.constraints["needs"] == {("Table", 10): [{"Mold": 1}, {}]}
    plan = fj.read_schedule(SAVED / "schedule-v1-modes.json", shop)
    assert plan.makespan == solve(shop).makespan == 8 and plan.records()[0]["option"] == 0


def test_pins_displace_only_a_few_jobs_of_a_proposal():
    shop = shops.shop("all", 300, 1)
    plan = solve(shop, iterations=300_000).schedule
    record = min(plan.records(), key=lambda one: abs(one["start"] - 2000) + 10**6 * one["operation"])
    pinned = shop.replace(pins=[pin(record["job"], 0, machine=record["machine"], start=1440)])
    real = problem_for(pinned, "tardiness", plan)
    simpler = stand_in(real)
    order = np.argsort(plan.start, kind="stable").astype(np.int32)
    option = shop_of(pinned).usable_option[placement_of(plan).option]
    proposal = Plan(order, np.searchsorted(simpler.origin, option).astype(np.int32))
    kept = schedule_for(real, next(placed_plans(real, simpler, proposal)))
    assert (kept.start == simpler.problem.times(proposal)[2]).mean() > 0.85
