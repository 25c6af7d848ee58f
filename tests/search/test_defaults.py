"""What a run does when it is told nothing."""

import io
import json
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fjssp_sa as fj

SHOP = fj.Instance({"A": [{"saw": 5}, {"mill": 5}], "B": [{"saw": 1}]}, due=[20, 1])


def solve(shop, **options):
    return fj.solve(shop, **({"seed": 1, "iterations": 5000} | options))


def test_due_dates_make_the_objective_tardiness():
    assert (solve(SHOP).objective, solve(SHOP).value, solve(SHOP).makespan) == ("tardiness", 0, 11)
    assert solve(SHOP.replace(due=None)).objective == solve(SHOP, method="paper").objective == "makespan"
    assert "objective=tardiness" in fj.run_campaign([SHOP], seeds=[1], iterations=100)[0].settings


@pytest.mark.parametrize("format", [None, "json", "csv", "xlsx"])
def test_a_replan_takes_the_objective_of_its_old_plan(format):
    pytest.importorskip("openpyxl")
    old = solve(SHOP, objective="makespan,flowtime").schedule
    if format:
        fj.write(old, file := io.BytesIO(), format=format)
        old = fj.read_records(io.BytesIO(file.getvalue()))
        assert list(old[0]) == ["job", "operation", "machine", "start", "end"]
    assert solve(SHOP, initial=old, firm_until=1).objective == "makespan,flowtime"
    assert solve(SHOP, initial=fj.Schedule(SHOP, old) if format else old).objective == "makespan,flowtime"
    assert solve(SHOP, initial=old, objective="late").objective == "late"


@pytest.mark.parametrize("term", ["tardiness", "late", "earliness", "cost"])
def test_a_term_with_nothing_to_count_is_zero(term):
    result = solve(SHOP.replace(due=None), objective=term, spread=0.1)
    assert (result.value, result.makespan, result.on_time) == (0, 10, (None, None))


@pytest.mark.parametrize("factor", [0.1 * 3, 1e-05, 0.0, 1 / 3, 0.7236598123456789])
def test_factors_may_be_computed(factor):
    shop = fj.Instance([[{"m": 2}], [{"m": 1}]])
    assert solve(shop, objective=f"{factor}*makespan+flowtime").value == pytest.approx(3 * factor + 4, abs=1e-8)


def test_a_second_rank_does_not_spoil_the_first(public):
    shop = public("kacem4")
    shop = shop.replace(
        cost={(j, o): options for j, job in enumerate(shop.to_lists()) for o, options in enumerate(job)}
    )
    assert [fj.solve(shop, objective="makespan,cost", seed=seed).makespan for seed in range(1, 5)] == [11] * 4


def test_changeovers_need_an_open_machine():
    rules = {"family": ["oat", "apple"], "setups": [(None, "oat", "apple", 2), (None, "apple", "oat", 2)]}
    shop = fj.Instance([[{"line": 8}], [{"line": 8}]], downtime=[("line", 8, 24)], **rules)
    assert (solve(shop).makespan, solve(shop.replace(staffed_setups=False)).makespan) == (34, 32)
    assert fj.Neighborhood(solve(shop).schedule).makespan == 34
    for staffed in (True, False):
        fj.write(shop.replace(staffed_setups=staffed), file := io.StringIO())
        document = json.loads(file.getvalue())
        assert fj.read(document) == shop.replace(staffed_setups=staffed)
    del document["staffed_setups"]
    assert [solve(fj.read(document | {"version": version})).makespan for version in (1, 3, 4)] == [32, 32, 34]


def test_a_last_wait_is_a_final_hold_but_in_older_files():
    shop = fj.Instance({"A": [{"m": 2}]}, wait={"A": 30}, due=[5])
    fj.write(shop, file := io.StringIO())
    document = json.loads(file.getvalue())
    shops = shop, fj.read(document), fj.read(document | {"version": 3}), shop.replace(wait=None)
    assert [solve(one).value for one in shops] == [27, 27, 0, 0]


def test_added_orders_bring_their_rules():
    shop, clock = fj.Instance({"A": [{"saw": 4}]}, unit="h", start="2027-01-04"), {"unit": "h", "start": "2027-01-04"}
    rush = fj.Instance({"R": [{"saw": 1}, {"kiln": 3}]}, **clock)
    rules = {
        103: {"downtime": [("kiln", 0, 100)]},
        54: {"transport": [("saw", "kiln", 50)]},
        35: {"shifts": [(None, "Tue", "08:00", "17:00")]},  # which holds for the new kiln, and not for the shop's saw
        14: {"downtime": [("kiln", 2, 12)], "resumable": True},
    }
    assert [solve(shop.advance(0, add=rush.replace(**rule))).makespan for rule in rules.values()] == list(rules)


def test_zeros_in_a_matrix_without_blanks_are_machines_that_cannot_be_used():
    assert fj.Instance.from_matrix(np.array([[[3, 0], [0, 2]], [[0, 4], [0, 0]]])).to_lists() == [
        [{0: 3}, {1: 2}],
        [{1: 4}, {0: 0, 1: 0}],
    ]
    assert fj.Instance.from_matrix([[3, 0], [None, 2]], jobs=[0, 0]).to_lists() == [[{0: 3, 1: 0}, {1: 2}]]


def test_a_run_from_a_valid_plan_says_what_it_changed():
    result = solve(SHOP, initial=fj.decode(SHOP, sequence=[0, 0, 1], machines=[0, 0, 0]))
    assert ([change["change"] for change in result.changes], result.freeze_before) == (["order"], None)


def test_fewer_changes_never_cost_a_due_date():
    shop = fj.Instance({"A": [{"m": 1}], "B": [{"m": 1}], "Late": [{"n": 500}]}, due=[9, 1, 0])
    old = fj.decode(shop, sequence=[0, 1, 2], machines=[0, 0, 0])
    assert solve(shop, initial=old, max_loss=0.5).schedule.lateness[1] == 0
    assert solve(shop.replace(due=[9, 0, 0]), initial=old, max_loss=0.5).changes == ()


def test_firm_and_pinned_work_may_wait_for_its_due_date():
    shop = fj.Instance({"A": [{"m": 2}], "B": [{"m": 3}]}, due=[10, 13])
    old = solve(shop, objective="earliness").schedule
    assert solve(shop, initial=old, firm_until=20).value == 0
    assert solve(shop.replace(pins=[("A", 0, "m", 1), ("B", 0, "m", 2)]), objective="earliness").value == 0


def test_pins_on_steps_of_no_length_keep_their_order():
    pins = [("A", 0, "m", 1), ("B", 0, "m", 2)]
    shop = fj.Instance({"A": [{"m": 0}], "B": [{"oven": 0, "m": 4}]}, due={"A": 17}, batches={"oven": 3}, pins=pins)
    start = solve(shop, objective="earliness,3*makespan+late", iterations=3000, seed=507).schedule.start
    assert start[0] <= start[1]


def test_latest_starts_that_can_be_kept_are_kept():
    jobs = [[{0: 3}, {1: 5}], [{1: 5}, {0: 1}], [{0: 1}, {1: 2}]]
    start = solve(fj.Instance(jobs, latest_start={(0, 1): 8, (1, 1): 8, (2, 1): 1})).schedule.start
    assert (start[1::2] <= [8, 8, 1]).all()


@pytest.mark.parametrize("away", ["P1", "bay"])
def test_firm_work_gives_way_to_an_absence_beyond_the_period(away):
    weld = {("bay", "P1"): 2, ("spare", "P2"): 3}
    shop = fj.Instance({"A": [weld, {"pack": 1}], "B": [{"pack": 1}]}, release=[0, 3])
    old = fj.decode(shop, sequence=[0, 0, 1], machines=[0, 0, 0])
    with pytest.warns(fj.InputWarning, match="no longer firm.*job A, operation 0 and job A, operation 1"):
        assert solve(shop.replace(downtime=[(away, 1, 100)]), initial=old, firm_until=5).makespan == 5
    assert solve(shop.replace(downtime=[(away, 0, 4)]), initial=old, firm_until=5).makespan == 8


def test_a_stopped_executor_returns_what_its_starts_have_found(shop):
    stop, seen = threading.Event(), []

    class Pool(ThreadPoolExecutor):
        def submit(self, work, task):
            """Stop once the start has looked for the signal a few times."""
            is_set = task.signal.is_set
            task.signal.is_set = lambda: (seen.append(1), len(seen) > 30 and stop.set(), is_set())[2]
            return super().submit(work, task)

    with Pool(1) as pool:
        result = fj.solve(shop, time_limit=600, executor=pool, stop=stop, seed=1)
    assert result.stop_reason == "stopped" and result.iterations and result.value < result.history[0].value
