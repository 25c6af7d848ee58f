"""What follows from the fields that each rule declares, and what a violation says."""

import inspect
import io
import pickle

import pytest

import fjssp_sa as fj
from fjssp_sa.model.description import FIELDS
from fjssp_sa.model.rules.arguments import Arguments, Constraints

JOBS = {"A": [{"x": 2}, {"y": 2}], "B": [{"x": 1}, {"y": 1}]}


def test_every_keyword_of_an_instance_is_a_declared_field():
    keywords = set(inspect.signature(fj.Instance).parameters) - {"jobs", "machines", "operators", "decimals"}
    assert keywords == set(Arguments.__annotations__) == {*FIELDS, "name", "unit", "start"}
    assert set(Constraints.__annotations__) == keywords - {"name"}


@pytest.mark.parametrize(
    ("keyword", "value", "steps"),
    [
        ("step_release", 3, [0]),
        ("latest_start", 3, [0]),
        ("running", True, [0]),
        ("wait", 3, [1]),
        ("max_wait", 3, [1]),
        ("blocking", True, [1]),
        ("transfer", 0.5, [1]),
        ("needs", "Jig", [0, 1]),
        ("size", 2, [0, 1]),
        ("resumable_operations", True, [0, 1]),
    ],
)
def test_a_job_alone_stands_for_the_whole_job(keyword, value, steps):
    shop = fj.Instance(JOBS, after={"B": "A"}, resources={"Jig": 1})
    by_job, by_step = ({keyword: dict.fromkeys(keys, value)} for keys in (["A"], [("A", op) for op in steps]))
    assert shop.replace(**by_job).constraints == shop.replace(**by_step).constraints != shop.constraints


def test_a_step_overrules_its_job():
    assert fj.Instance(JOBS, size={("A", 0): 3, "A": 2}).constraints["size"] == {("A", 0): 3, ("A", 1): 2}


def test_a_handover_of_a_job_that_nothing_follows_is_refused():
    with pytest.raises(fj.InputError, match="max_wait names job A as a whole, and no work follows that job"):
        fj.Instance(JOBS, max_wait={"A": 0})


def test_a_field_is_rounded_converted_merged_and_saved_by_its_declaration():
    added = fj.Instance({"C": [{"x": 1}]}, deadline=[7.004], decimals=1, unit="h", start="2027-01-04T01:00")
    shop = fj.Instance(JOBS, unit="min", start="2027-01-04T00:00").advance(30, add=added)
    assert shop.constraints["deadline"] == [None, None, 450]
    fj.write(shop, file := io.BytesIO(), format="json")
    assert fj.read(io.BytesIO(file.getvalue())) == shop != shop.replace(deadline=None)


def test_a_violation_is_a_sentence_and_a_record():
    shop = fj.Instance(JOBS, deadline={"B": 4})
    rows = [("A", 0, "x", 0, 2), ("B", 0, "x", 1, 2), ("B", 1, "y", 4, 5)]
    records = [dict(zip(("job", "operation", "machine", "start", "end"), row, strict=True)) for row in rows]
    found = pickle.loads(pickle.dumps(fj.check(shop, records)))
    assert [(one.rule, one.operations, one.times, one.limit) for one in found] == [
        ("record", (("A", 1),), (None,), None),
        ("machine", (("A", 0), ("B", 0)), ((0, 2), (1, 2)), None),
        ("deadline", (("B", 1),), ((4, 5),), 4),
    ]
    assert found[0] == "job A, operation 1 is missing" and isinstance(found[0], fj.Violation)
