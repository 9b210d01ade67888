"""Every figure fits a page, says what it leaves out, and keeps each algorithm's colour."""

import re
import shutil
import subprocess
import warnings
from dataclasses import replace
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.colors import to_hex

from dkp.publish.contents import contents, figure_caption, figure_of
from dkp.publish.products import Output
from dkp.render import style
from dkp.render.leaving_out import Parts, fit
from tests.analysis.synthetic import OPTIMUM, made_up, plan

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("ignore:The figure")]
THIRTEEN = [
    *("bssa1", "bssa2", "bssa3", "bssa4", "bpso8", "firega", "ms1", "mmbo", "ihho"),
    *("pso-grdkp", "greedy", "exact", "bssa-hull"),
]
LONG = [
    {"algorithm": "bssa1", "label": f"Salps, number {number} (leaders=25, positions=repaired)"}
    for number in range(13)
]
GRID = [{"algorithm": "bssa1", "grid": {"population": [*range(10, 70)], "leaders": [1, 2]}}]


def study(algorithms, instances, style=(), **config):
    """Return a plan and made-up runs, with a panel for every instance."""
    names = [f"inst{number:02}" for number in range(instances)]
    entries = [
        {"generate": "weak", "groups": 5, "seed": seed, "name": name}
        for seed, name in enumerate(names)
    ]
    config["style"] = {"dpi": 30, "font_size": 8, "width": 7.2, "font": None} | dict(style)
    planned = plan(
        algorithms=algorithms, instances=entries, figure_instances=names, seeds=3, **config
    )
    rng = np.random.default_rng(1)
    runs = made_up(planned.main, lambda *_: OPTIMUM - rng.integers(1, 5000, 3))
    traces = {
        pair: [np.array([[1, OPTIMUM // 2], [100, value]]) for (value,) in values]
        for pair, values in runs.histories.items()
    }
    frame = runs.frame.assign(effort=100.0, evaluations=100.0)
    return planned, replace(runs, frame=frame, traces=traces, courses=traces)


def drawn(planned, runs, name):
    with mpl.rc_context(style.settings(planned.config.style, [])):
        return figure_of(planned, Output("figure", name), runs)


def test_panels_go_before_algorithms_and_the_reference_stays():
    panels = Parts.named("instances", list("abcde"))
    algorithms = Parts("algorithms", {"p": "P", "q": "Q", "r": "R"}, first="r")

    def fitted(rows_a_page):
        inches = style.PAGE_HEIGHT / (rows_a_page + 0.5)
        return fit(panels, algorithms, lambda some, keys: len(some) * len(keys) * inches)

    start = "To fit a page, it shows only"
    assert fitted(15) == (list("abcde"), list("pqr"), "")
    assert fitted(9) == (
        list("ace"),
        list("pqr"),
        f"{start} 3 of 5 instances, and leaves out b and d.",
    )
    assert fitted(2).keys == ["p", "r"]
    assert fitted(2).left_out.endswith(f"{start} 2 of 3 algorithms, and leaves out Q.")


@pytest.mark.parametrize("name", ["boxes", "convergence", "fig4"])
@pytest.mark.parametrize(("algorithms", "instances", "width"), [(7, 6, 3.4), (13, 8, 7.2)])
def test_a_usual_study_is_shown_whole(name, algorithms, instances, width):
    planned, runs = study(THIRTEEN[:algorithms], instances, style={"width": width})
    selected = runs.restrict(Output("figure", name).product.select(planned))
    figure = drawn(planned, selected, name)
    assert figure.left_out == ""
    assert {panel.get_title() for panel in figure.axes} >= set(runs.names)
    assert figure.get_figheight() < 7.75


@pytest.mark.parametrize("name", ["boxes", "convergence"])
def test_the_caption_and_a_warning_say_which_instances_are_left_out(name):
    planned, runs = study(THIRTEEN, 8, style={"width": 3.4})
    with pytest.warns(UserWarning, match=f"The figure {name}: To fit a page"):
        shown = {panel.get_title() for panel in drawn(planned, runs, name).axes}
    caption = figure_caption(planned, Output("figure", name), runs)
    assert f"only {len(shown)} of 8 instances" in caption
    assert set(re.findall(r"inst\d\d", caption)) == set(runs.names) - shown
    assert "To fit" not in figure_caption(planned, Output("figure", name), runs, width=7.2)


@pytest.mark.parametrize(
    ("name", "settings"),
    [("fig1", {"width": 30}), ("boxes", {"width": 3, "font_size": 24})],
)
def test_no_style_makes_a_figure_taller_than_a_page(name, settings):
    planned, runs = study(THIRTEEN, 40, style=settings)
    assert drawn(planned, runs, name).get_figheight() < 8.25


def test_a_diagram_that_is_too_tall_keeps_the_best_and_the_reference():
    planned, runs = study(LONG, 2, style={"width": 3.4, "font_size": 12})
    ranks = runs.table("value").rank(axis=1, ascending=False).mean().sort_values(kind="stable")
    figure = drawn(planned, runs, "critical_difference")
    text = " ".join(" ".join(each.get_text().split()) for each in figure.axes[0].texts)
    shown = [key for key in ranks.index if key.partition("(")[0] in text]
    others = [key for key in ranks.index if key != planned.reference.key]
    assert set(shown) == {planned.reference.key, *others[: len(shown) - 1]}
    assert f"only {len(shown)} of 13 algorithms" in figure.left_out
    assert figure.get_figheight() < 7


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_finds_room_for_each_figure_and_its_caption():
    cases = [
        (THIRTEEN, 40, ["boxes", "convergence"]),
        (LONG, 8, ["boxes"]),
        (GRID, 2, ["grid"]),
    ]
    floats = []
    for algorithms, instances, names in cases:
        planned, runs = study(algorithms, instances, style={"width": 3.4})
        for name in names:
            with warnings.catch_warnings(action="ignore"):
                _, pdf, caption, _ = contents(planned, Output("figure", name), runs)
            assert "To fit a page" in caption
            file = f"figure{len(floats)}.pdf"
            Path(file).write_bytes(pdf)
            floats.append(
                rf"\begin{{figure}}\includegraphics[width=\columnwidth]{{{file}}}"
                rf"\caption{{{caption}}}\end{{figure}}"
            )
    Path("paper.tex").write_text(
        r"\documentclass[a4paper,twocolumn]{article}\usepackage{graphicx}\begin{document}Text"
        + "\n".join(floats)
        + r"\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Float too large" not in log


def legend_colours(figure):
    legends = [legend for part in figure.subfigs for legend in part.legends]
    legends += filter(None, (panel.get_legend() for panel in figure.axes))
    return {
        text.get_text().split()[0].rstrip(","): to_hex(line.get_color())
        for legend in legends
        for text, line in zip(legend.get_texts(), legend.get_lines(), strict=True)
    }


@pytest.mark.parametrize("reference", ["bssa1", "firega"])
def test_an_algorithm_has_one_colour_in_every_figure(reference):
    planned, runs = study(["firega", "bssa2", "bssa1"], 1, reference=reference)
    colours = legend_colours(drawn(planned, runs, "convergence"))
    assert len(set(colours.values())) == 3
    for name in ("attainment", "gap_time", "fig2", "fig3"):
        others = legend_colours(drawn(planned, runs, name))
        assert (others["BSSA1"], others["BSSA2"]) == (colours["BSSA1"], colours["BSSA2"]), name
    for name in ("boxes", "fig4"):
        boxes = drawn(planned, runs, name).axes[0].patches
        edges = [to_hex(box.get_edgecolor()) for box in boxes]
        assert edges == [colours[label] for label in runs.labels.values()], name
    lines = drawn(planned, runs, "critical_difference").axes[0].lines
    assert {to_hex(line.get_color()) for line in lines} >= set(colours.values())
