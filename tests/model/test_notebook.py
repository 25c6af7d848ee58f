"""What a notebook shows."""

from xml.etree import ElementTree

from conftest import AWKWARD, LABELS

import fjssp_sa as fj


def shown(item):
    return ElementTree.fromstring(item._repr_html_())


def facts(tree):
    return {row[0].text: row[1].text for row in tree.iter("tr")}


def test_an_instance():
    shop = fj.Instance([[{"a": 1}, {"b": 2}]], release=[1], wait={(0, 0): 1}, due=[5], unit="h")
    expected = {"size": "1 job, 2 operations, 2 machines", "unit": "h", "due dates": "1"}
    assert facts(shown(shop)) == expected | {"constraints": "release times, waits"}


def test_a_plan_has_a_bar_for_each_operation(paper):
    result = fj.solve(paper, seed=1)
    assert facts(shown(result))["lower bound"].startswith(f"{result.lower_bound} (gap")
    titles = [bar[0].text for bar in shown(result.schedule).iter("rect")]
    expected = ["job {job}, operation {operation}: {start} to {end}".format(**op) for op in result.schedule.records()]
    assert sorted(titles) == sorted(expected)


def test_labels_stay_text():
    tree = shown(fj.decode(AWKWARD, sequence=range(len(LABELS)), machines=[0] * len(LABELS)))
    assert {label.replace("\n", " ") for label in LABELS} <= {node.text for node in tree.iter("text")}
    assert len(list(tree.iter("b"))) == 1 and "mathjax_ignore" in tree.get("class")


def test_a_large_plan_stays_small():
    text = fj.solve(fj.generate(jobs=1000, machines=50, operations=10, seed=1), iterations=0)._repr_html_()
    assert len(text) < 200_000 and "and 10 more machines" in text


def test_values_are_rounded_and_the_axis_has_whole_minutes():
    tree = shown(fj.solve(fj.Instance([[{"a": 0.1234567}]], unit="h", start="2027-01-04T06:00")))
    assert facts(tree)["makespan"] == facts(tree)["value"] == "0.123"
    assert [node.text for node in tree.iter("text")][-1] == "2027-01-04 06:07"
