"""Precedence graphs, waits, transport, operators and staffed setups: what is refused, and what the validator finds."""

import pickle

import naive
import pytest

import fjssp_sa as fj
from fjssp_sa.experiments.campaign import digest_of

JOBS = {
    "Frame": {10: {("Saw", "P1"): 2, ("Saw", "P2"): 3}, 20: {"Booth": 2}},
    "Panel": {10: {("Router", "P1"): 4}},
    "Cabinet": {10: {"Bench": 1}, 20: {"Saw": 1}, 30: {("Bench", "P2"): 3}},
}
SHOP = fj.Instance(
    JOBS,
    after={("Cabinet", 20): [], ("Cabinet", 30): [("Cabinet", 10), ("Cabinet", 20), "Frame", "Panel"]},
    wait={"Frame": 6},
    transport=[("Router", "Bench", 5)],
    family={"Cabinet": [None, "pine", None], "Frame": "oak"},
    setups=[("Saw", "oak", "pine", 2)],
    staffed_setups=True,
    downtime=[("Saw", 3, 5), ("P2", 20, 30)],
    shifts=[(None, "Mon-Sun", "00:00", "00:00"), ("P2", "Mon-Fri", "00:00", "00:00")],
    unit="h",
    start="2027-01-04",
)
FIELDS = ("job", "operation", "machine", "operator", "start", "end")
PLAN = [
    ("Frame", 10, "Saw", "P1", 0, 2),
    ("Frame", 20, "Booth", None, 2, 4),
    ("Panel", 10, "Router", "P1", 2, 6),
    ("Cabinet", 10, "Bench", None, 0, 1),
    ("Cabinet", 20, "Saw", None, 7, 8),
    ("Cabinet", 30, "Bench", "P2", 11, 14),
]


def records(*changed):
    rows = {row[:2]: row for row in (*PLAN, *changed)}
    return [dict(zip(FIELDS, row, strict=True)) for row in rows.values()]


def test_a_plan_that_keeps_every_rule():
    schedule = fj.Schedule(SHOP, records())
    assert schedule.completion.tolist() == [4, 6, 14]  # a wait is no part of it
    assert schedule.operator.tolist() == [row[3] for row in PLAN]
    assert [tuple(record[field] for field in FIELDS) for record in schedule.records()] == PLAN
    assert schedule.critical_path() == [0, 2, 5]  # by an operator, and then by transport


@pytest.mark.parametrize(
    ("row", "violation"),
    [
        (("Cabinet", 10, "Bench", None, 14, 15), "starts before the end of job Cabinet, operation 10 (14 to 15)"),
        (("Cabinet", 20, "Saw", None, 11, 12), "starts before the end of job Cabinet, operation 20 (11 to 12)"),
        (("Frame", 20, "Booth", None, 13, 15), "starts before the end of job Frame, operation 20 (13 to 15)"),
        (("Frame", 20, "Booth", None, 4, 6), "needs a wait of 6 after job Frame, operation 20 (4 to 6), and has 5"),
        (
            ("Panel", 10, "Router", "P1", 3, 7),
            "needs a transport of 5 after job Panel, operation 10 (3 to 7), and has 4",
        ),
        (
            ("Panel", 10, "Router", "P1", 1, 5),
            "(0 to 2) overlaps job Panel, operation 10 (1 to 5), and both have operator P1",
        ),
        (("Panel", 10, "Router", "P2", 2, 6), "cannot run on machine Router with operator P2"),
        (("Panel", 10, "Router", "P9", 2, 6), "cannot run on machine Router with operator P9"),
        (("Panel", 10, "Router", None, 2, 6), "needs an operator on machine Router, and has none"),
        (("Frame", 10, "Saw", "P2", 0, 2), "takes 3 on machine Saw, and is given 2"),
        (("Cabinet", 30, "Bench", "P2", 18, 21), "runs into the absence of operator P2 from 20 to 30"),
        (("Cabinet", 30, "Bench", "P2", 118, 121), "runs outside the shifts of operator P2"),
        (("Cabinet", 20, "Saw", None, 6, 7), "while machine Saw is open, which takes until 7"),
    ],
)
def test_a_plan_that_breaks_one_rule(row, violation):
    (found,) = fj.check(SHOP, records(row))
    assert violation in found


@pytest.mark.parametrize(("change", "start"), [({"staffed_setups": False}, 5), ({"resumable": True}, 6)])
def test_a_setup_may_run_in_downtime_or_pause_if_the_shop_says_so(change, start):
    assert fj.check(SHOP.replace(**change), records(("Cabinet", 20, "Saw", None, start, start + 1))) == []


@pytest.mark.parametrize("features", naive.LINKED, ids="+".join)
def test_no_operation_of_a_tight_plan_can_start_a_tick_sooner(features):
    instance = naive.random_instance(7, features, jobs=(5, 5), machines=(3, 3), durations=(2, 3, 5))
    plan = [
        {key: value for key, value in record.items() if not key.endswith("date")}
        for record in fj.solve(instance, iterations=0).schedule.records()
    ]
    for op, record in enumerate(plan):
        sooner = record | {"start": record["start"] - 1, "end": record["end"] - 1}
        assert fj.check(instance, [*plan[:op], sooner, *plan[op + 1 :]])


NIGHTS = [("Saw", "Mon-Fri", "06:00", "14:00"), ("P1", "Mon-Fri", "13:00", "22:00"), ("P2", "Sat", "06:00", "14:00")]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"after": {"Frame": ["Cabinet"], "Cabinet": ["Panel"], "Panel": [("Frame", 10)]}},
            "cycle: job Frame, operation 10 → job Panel, operation 10 → job Cabinet, operation 10 → job Cabinet, "
            "operation 20 → job Cabinet, operation 30 → job Frame, operation 10; remove",
        ),
        ({"after": {"Panel": [("Panel", 10)]}}, "cycle: job Panel, operation 10 → job Panel, operation 10"),
        ({"after": {"Panel": ["Panel"]}}, "job Panel, operation 10 is to come after its own job"),
        ({"after": {"Panel": ["Door"]}}, "job Panel, operation 10 names job 'Door', which the instance does not"),
        ({"after": {"Panel": [("Frame", 30)]}}, "job Panel, operation 10 names operation 30, which job Frame does not"),
        ({"after": {"Panel": ("Frame", 10)}}, "must be a list"),
        ({"after": {"Door": []}}, "after names job 'Door'"),
        ({"after": [("Panel", "Frame")]}, "after must be a mapping"),
        ({"wait": {"Frame": -1}}, "the wait of job Frame, operation 20 is negative"),
        ({"wait": {"Frame": 1, ("Frame", 20): 2}}, "wait names job Frame, operation 20 twice"),
        ({"transport": [("Saw", "Mill", 1)]}, "the transport from Saw to Mill names machine 'Mill'"),
        ({"transport": [("Saw", "Booth", 1), ("Saw", "Booth", 2)]}, "is given as 1 and 2"),
        ({"downtime": [("P9", 1, 2)]}, "a downtime names machine or operator 'P9'"),
        ({"shifts": [((None, "Saw"), "Mon", "06:00", "14:00")]}, "a shift names operator 'Saw'"),
        (
            {"shifts": NIGHTS},
            "job Frame, operation 10 takes 2 h, and machine Saw and operator P1 are never free together",
        ),
        ({"shifts": [NIGHTS[0], ("P1", *NIGHTS[2][1:]), NIGHTS[2]], "resumable": True}, "never free together"),
        (
            {"shifts": NIGHTS[:1], "setups": [(None, "oak", "pine", 9)]},
            "the setup from oak to pine fits no shift of machine Saw",
        ),
        ({"staffed_setups": "yes"}, "staffed_setups must be of type bool"),
    ],
)
def test_what_is_refused_names_the_place(change, message):
    with pytest.raises(fj.InputError, match=message):
        SHOP.replace(**change)


def test_a_long_cycle_is_cut_short():
    with pytest.raises(
        fj.InputError, match=r"operation 0 → 4,988 more → job 0, operation 4989 → .*4999 → job 0, operation 0;"
    ):
        fj.Instance([[{"m": 1}] * 5000], after={0: [(0, 4999)]})


def test_a_pair_that_is_never_free_together_is_not_offered():
    assert SHOP.replace(shifts=[NIGHTS[0], NIGHTS[2]]).to_lists()[0][0] == {("Saw", "P1"): 2}


def test_an_operator_may_share_a_name_with_a_machine():
    shop = fj.Instance([[[(1, 1, 2)]], [{1: 2}]], downtime=[((None, 1), 0, 9)])
    assert fj.solve(shop, iterations=100).schedule.start.tolist() == [9, 0]
    assert shop == shop.replace(**shop.constraints) != shop.replace(downtime=[(1, 0, 9)])


@pytest.mark.parametrize("key", ["after", "wait", "transport", "downtime", "shifts"])
def test_each_constraint_tells_two_shops_apart(key):
    assert SHOP.replace(**{key: None}) != SHOP == pickle.loads(pickle.dumps(SHOP)) == SHOP.replace(**SHOP.constraints)
    assert digest_of(SHOP.replace(**{key: None})) != digest_of(SHOP)


@pytest.mark.parametrize("features", [f for f in naive.LINKED if "operators" in f or "graph" in f][:6], ids="+".join)
def test_what_cannot_hold_them_says_so(features, tmp_path):
    instance = naive.random_instance(1, features, jobs=(4, 4)).replace(due=None, weight=None)
    for attempt in (
        lambda: fj.solve(instance, method="paper"),
        lambda: fj.estimate_sigma(instance),
        lambda: fj.Neighborhood(fj.solve(instance, iterations=0).schedule),
        lambda: fj.write(instance, tmp_path / "shop.fjs"),
    ):
        with pytest.raises(fj.InputError, match=r"(not model|cannot hold) .*(operators|precedence graphs|after)"):
            attempt()


def test_generated_shops():
    plain, full = fj.generate(seed=1), fj.generate(assembly=True, operators=4, constraints=True, seed=1)
    assert {"after", "wait", "transport", "setups"} <= set(full.constraints)
    assert full.operator_labels == ("P1", "P2", "P3", "P4") and (full.option_counts == 3 * plain.option_counts).all()
    assert fj.solve(full, iterations=1000).makespan > fj.solve(plain, iterations=1000).makespan
