"""Whoever follows a refusal's advice gets the right shop, or another refusal."""

import random
import re
import shlex

import pytest
from spreadsheets import confirmed

import fjssp_sa as fj

TITLES = {"job": "Order", "operation": "Step", "machine": "Machine", "duration": "Duration"}
STYLES = {
    "job": ["J{}", "WO-{}", "{}", "Lid {}", "M{}"],
    "operation": ["{}", "OP{}0", "O{}", "{}0"],
    "machine": ["M{}", "CNC {}", "{}", "Left {}", "WC{}"],
    "duration": ["{}", "{} min", "{}.5", "0:0{}"],
}
DECOYS = ["{}", "10{}", "{} kg", "W{}", "2027-01-0{}", "0{}:00", "Acme"]


def table(rng):
    """Rows with their roles, among columns that mean nothing."""
    styles = {role: rng.choice(listed) for role, listed in STYLES.items()}
    styles |= {f"decoy {number}": rng.choice(DECOYS) for number in range(rng.randint(0, 3))}
    places = [
        (job, step, machine)
        for job in (1, 2, 3)
        for step in (1, 2)
        for machine in rng.sample((1, 2, 3), rng.randint(1, 2))
    ]
    numbers = [dict(zip(TITLES, place, strict=False)) for place in places]
    roles = rng.sample(list(styles), len(styles))
    return [{role: styles[role].format(row.get(role) or rng.randint(1, 9)) for role in roles} for row in numbers]


def titled(rows, known):
    titles = {role: TITLES[role] if role in known else f"Q{'xyzwvut'[i]}q" for i, role in enumerate(rows[0])}
    return [{titles[role]: cell for role, cell in row.items()} for row in rows]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.one_in(2)
def test_suggested_columns_are_right_or_refused(seed):
    rng, n_followed = random.Random(seed), 0
    for _ in range(60):
        rows = table(rng)
        known = {"operation", *rng.sample(sorted(TITLES), rng.randint(0, 2))} - {rng.choice([*TITLES, None])}
        right, given = confirmed(titled(rows, TITLES)), titled(rows, known)
        try:
            fj.read(given)
        except fj.InputError as refusal:
            assert "--format" not in str(refusal)
            advice = re.search(r"--columns ('[^']*'|[^\s.]+)", str(refusal))
            try:
                columns = shlex.split(advice[1])[0] if advice else None
                followed = confirmed(given, columns=columns) if advice else fj.read(given)
            except fj.InputError:
                continue
            assert followed == right, (given, refusal)
            n_followed += 1
    assert n_followed


@pytest.mark.parametrize(
    ("sheet", "jobs"),
    [
        ("Ordem,Centro,Centro de trabalho,Tempo\nA,1000,Corte,2\nB,1000,Prensa,3", {"A": "Corte", "B": "Prensa"}),
        ("Order,Machine hours,Work center\nA,2,Corte\nB,3,Prensa", {"A": "Corte", "B": "Prensa"}),
        ("Order,Machine,Week,Minutes\nA,Corte,12,2\nB,Prensa,13,3", {"A": "Corte", "B": "Prensa"}),
    ],
)
def test_a_column_is_held_against_its_cells(file, sheet, jobs):
    assert fj.read(file(sheet)) == fj.Instance({job: {1: {jobs[job]: 2 + (job == "B")}} for job in jobs})


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("Order,Machine,Week\nA,Saw,12\nB,Saw,13", "no duration column that we know; add it"),
        ("Ordem,Centro,Tempo\nA,1000,2\nB,1000,3", "no machine column that we know; add it"),
        ("Order,Machine,Hours\nA,08:00,2\nB,09:30,3", "holds times"),
        ("Machine,Product,Minutes\nF1,brass,10\nF2,brass,15", "could be its steps, or machines"),
        ("Part,Op,Machine,Minutes\nLid,10,Saw,5\nLid,10,Saw,5", "a further piece"),
        ("Job,Seq,Task,Machine,Minutes\nA,1,Cut,a,1\nA,1,Bend,b,1\nA,2,Weld,c,1", "the same sequence"),
        ("job,operation,machine,duration\r\nA,1,#REF!,1\r\nA,1,Saw,2\r\n", "the error #REF!"),
    ],
)
def test_what_the_cells_leave_open_is_refused(file, sheet, cause):
    with pytest.raises(fj.InputError, match=cause):
        fj.read(file(sheet))
