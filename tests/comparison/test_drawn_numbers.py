"""The figures draw the right numbers. Nothing is rendered, so these are quick."""

from dataclasses import replace

import numpy as np
import pytest

from dkp.comparison import attainment, boxes, convergence, timing
from dkp.comparison.lines import Effort, entries, highlighted
from dkp.harness.concerns import SELF_REPORTED
from tests.analysis import synthetic
from tests.analysis.synthetic import OPTIMUM
from tests.comparison.made_up import study

SHORTFALLS = np.array([0, 500, 1000, 1500, 2000, 3000])


def traced(timed=False):
    """BSSA1 has a gap of 10% from an effort of 2, and its final one from 20 until its end at 50."""
    plan, runs = study({"bssa1": [SHORTFALLS], "greedy": [2000]})
    frame = runs.frame.assign(effort=[50.0] * 6 + [3.0], seconds=[0.25] * 6 + [0.002])
    courses = {
        ("bssa1", "i0"): [np.array([[2, 90_000], [20, OPTIMUM - each]]) for each in SHORTFALLS],
        ("greedy", "i0"): [np.array([[3, OPTIMUM - 2000]])],
    }
    return plan, replace(runs, frame=frame, courses=courses, timed=timed)


def points(line):
    return line.get_xydata()


@pytest.mark.parametrize(("timed", "unit"), [(False, 1), (True, 1e-6)])
def test_convergence_has_the_median_and_its_band(timed, unit):
    panel = convergence.over_evaluations(*traced(timed)).axes[0]
    curve, end, baseline, baselines_end = map(points, panel.lines)
    assert panel.get_xlabel().startswith("CPU seconds" if timed else "Evaluations")
    assert curve[[0, -1]].ravel() == pytest.approx([2 * unit, 10, 50 * unit, 1.25])
    assert end[0] == pytest.approx([50 * unit, 1.25])
    assert baseline[[0, -1]].ravel() == pytest.approx([3 * unit, 2, 50 * unit, 2])
    assert baselines_end[0] == pytest.approx([3 * unit, 2])
    band = panel.collections[0].get_paths()[0].vertices
    at_the_end = band[np.isclose(band[:, 0], 50 * unit, atol=0), 1]
    assert [at_the_end.min(), at_the_end.max()] == pytest.approx([0.25, 2.5])


@pytest.mark.parametrize(("timed", "unit"), [(False, 1), (True, 1e-6)])
def test_attainment_has_the_share_of_runs_within_each_gap(timed, unit):
    panels = attainment.shares(*traced(timed)).axes
    assert [panels[2].get_title(), panels[-1].get_title()] == ["Within 1%", "Optimal"]
    curve, end, *_ = map(points, panels[2].lines)
    assert curve[:, 1].tolist() == [50 * (at >= 20 * unit) for at in curve[:, 0]]
    assert curve[-1] == pytest.approx(end[0]) == [50 * unit, 50]


def test_the_axis_of_effort_covers_all_runs_and_an_unknown_end_is_not_guessed():
    _, runs = traced()
    assert Effort(runs).span(["i0"]) == (1, 50)
    assert Effort(replace(runs, timed=True)).span(["i0"]) == (2, 50)
    frame = runs.frame.assign(effort=runs.frame["effort"].mask(runs.frame["seed"] == 2))
    unknown = Effort(replace(runs, frame=frame))
    assert np.isnan(unknown.end("bssa1", ["i0"]))
    assert unknown.span(["i0"]) == (1, 10)


def test_the_gap_is_drawn_against_milliseconds():
    figure = timing.gap_against_time(*traced())
    drawn = np.concatenate([points(line) for line in figure.axes[0].lines])
    assert drawn.ravel() == pytest.approx([250, SHORTFALLS.mean() / 1000, 2, 2])
    (legend,) = [legend for part in figure.subfigs for legend in part.legends]
    assert [text.get_text() for text in legend.texts] == ["BSSA1", "greedy"]


def test_a_box_spans_the_gaps_or_the_values_where_there_is_no_optimum():
    shortfalls = [0, 10, 20, 30, 40, 9000]
    figure = boxes.gaps(*study({"bssa1": [shortfalls] * 2, "greedy": [5, 5]}, unproven=["i1"]))
    spans = []
    for panel in figure.axes:
        first_box = np.concatenate([line.get_xdata() for line in panel.lines[:5]])
        spans.append([first_box.min(), first_box[-1], first_box.max()])  # the last is the median
    assert spans[0] == pytest.approx([0, 0.025, 9])
    assert spans[1] == [OPTIMUM - 9000, OPTIMUM - 25, OPTIMUM]
    assert [panel.get_xlabel()[:3] for panel in figure.axes] == ["Gap", "Fin"]


def test_a_line_ends_where_its_runs_do_and_one_evaluation_is_on_the_axis():
    plan, runs = traced()
    longer = replace(runs, frame=runs.frame.assign(effort=[50.0] * 6 + [900.0]))
    assert Effort(longer).line_end("bssa1", ["i0"]) == 50
    once = replace(runs, frame=runs.frame.assign(effort=[50.0] * 6 + [1.0]))
    assert points(convergence.over_evaluations(plan, once).axes[0].lines[-1]).tolist() == [[1, 2]]


def test_the_legend_says_whose_count_is_its_own_and_who_has_no_line():
    plan, runs = traced()
    runs = replace(runs, frame=runs.frame.assign(self_reported=[True] * 6 + [False]))

    def texts(runs):
        legend = entries(runs, highlighted(plan, runs), {"bssa1": True, "greedy": False})
        return [text for text, _ in legend.values()]

    assert texts(runs) == [f"BSSA1 ({SELF_REPORTED})", "greedy (final value only)"]
    assert texts(replace(runs, timed=True))[0] == "BSSA1"


def test_each_family_has_a_panel_of_times():
    plan = synthetic.plan(algorithms=["bssa1"], instances=["IDKP1", "UDKP1"])
    figure = timing.gap_against_time(plan, synthetic.made_up(plan.main, lambda *_: [90_000]))
    assert [panel.get_title() for panel in figure.axes] == ["IDKP", "UDKP"]
