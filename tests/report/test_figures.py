from xml.etree import ElementTree

import pytest
from conftest import AWKWARD

import fjssp_sa as fj
from fjssp_sa.report.figures import save_convergence, save_gantt


@pytest.fixture
def axes():
    return pytest.importorskip("matplotlib.figure").Figure(figsize=(12, 5)).add_subplot()


def test_a_gantt_chart_shows_everything(axes):
    instance = fj.generate(jobs=8, machines=3, constraints=True, seed=1).replace(due=[50] * 8)
    schedule = fj.solve(instance, iterations=100, seed=1).schedule
    assert fj.plot_gantt(schedule, ax=axes) is axes
    bars, *marks = axes.collections
    assert len(bars.get_paths()) == 24 and len({tuple(color) for color in bars.get_facecolors()}) == 8
    assert [text.get_text() for text in axes.get_legend().texts] == ["downtime", "setup", "past due", "critical path"]
    assert len(marks[-1].get_paths()) == len(schedule.critical_path())
    assert len(axes.texts) > 12


def test_a_gantt_chart_has_rows_for_operators_and_marks_waits(axes):
    instance = fj.generate(jobs=6, machines=3, assembly=True, operators=2, seed=1)
    bars = fj.plot_gantt(fj.solve(instance, iterations=100, seed=1).schedule, ax=axes).collections[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["1", "2", "3", "P1", "P2"]
    assert len(bars.get_paths()) == 2 * 18
    assert [text.get_text() for text in axes.get_legend().texts] == ["wait and transport", "critical path"]


def test_a_convergence_plot_ends_at_the_result(axes, shop):
    result = fj.solve(shop, iterations=50_000, seed=1)
    best, bound = fj.plot_convergence(result, ax=axes).lines
    assert (best.get_ydata()[-1], bound.get_ydata()[0]) == (result.makespan, result.lower_bound)


def test_pictures_keep_labels_as_text(tmp_path):
    matplotlib = pytest.importorskip("matplotlib")
    result = fj.solve(AWKWARD, iterations=0)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save_gantt(result.schedule, tmp_path / "plan.svg")
    assert {"<b>&", "$x^$"} <= {element.text for element in ElementTree.parse(tmp_path / "plan.svg").iter()}
    for save, name, start in ((save_gantt, "plan.pdf", b"%PDF"), (save_convergence, "run.png", b"\x89PNG")):
        save(result, tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)


def test_charts_name_the_objective_and_have_dates_or_the_unit(axes):
    instance = fj.Instance([[{"m": 60}]], name="week", due=[50], unit="h", start="2027-01-04T06:00")
    result = fj.solve(instance, objective="tardiness", iterations=0)
    fj.plot_gantt(result, ax=axes).figure.draw_without_rendering()
    assert axes.get_title("left") == "week: tardiness 10 h, makespan 60 h"
    ticks = dict(zip(axes.get_xticks(), (label.get_text() for label in axes.get_xticklabels()), strict=True))
    assert ticks[18] == "00:00\nTue 05 Jan"
    other = fj.plot_convergence(result, ax=axes.figure.add_subplot())
    assert (other.get_title("left"), other.get_ylabel()) == ("week: tardiness 10 h", "tardiness (h)")


@pytest.mark.parametrize(("objective", "value"), [("late", 1), ("cost", 7)])
def test_a_term_that_is_no_time_has_no_unit(axes, objective, value):
    instance = fj.Instance([[{"m": 60}]], due=[50], cost=7, unit="h")
    result = fj.solve(instance, objective=objective, iterations=0)
    assert fj.plot_gantt(result, ax=axes).get_title("left") == f"{objective} {value}, makespan 60 h"
    other = fj.plot_convergence(result, ax=axes.figure.add_subplot())
    assert (other.get_title("left"), other.get_ylabel()) == (f"{objective} {value}", objective)


@pytest.mark.filterwarnings("error")
def test_chinese_and_japanese_labels_get_a_font_that_has_them(axes):
    from matplotlib import font_manager

    if not any("cjk" in path.lower() for path in font_manager.findSystemFonts()):
        pytest.skip("no font for them is known to be installed")
    fj.plot_gantt(fj.solve(fj.Instance({"订单": [{"旋盤": 1}]}, name="ライン"), iterations=0), ax=axes)
    axes.figure.draw_without_rendering()  # which warns of a missing glyph
    assert len(axes.get_yticklabels()[0].get_fontfamily()) == 2


def test_a_load_shares_its_row_and_a_resource_has_one(axes):
    shop = fj.Instance([[{"Oven": 4}]] * 2, batches={"Oven": 2}, resources={"Rack": 1}, needs={(0, 0): "Rack"})
    fj.plot_gantt(fj.solve(shop, seed=1), ax=axes)
    assert [label.get_text() for label in axes.get_yticklabels()] == ["Oven", "Rack"]
    first, second, rack = (path.get_extents() for path in axes.collections[0].get_paths())
    assert first.height == pytest.approx(rack.height / 2) and first.y0 != second.y0
