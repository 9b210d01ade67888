"""No text leaves the canvas or overprints."""

import warnings
from itertools import combinations

import matplotlib as mpl
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from dkp.analysis.grids import option_grids
from dkp.analysis.runs import load_runs
from dkp.comparison.grid import HeatMap
from dkp.publish.contents import figure_of
from dkp.publish.products import PRODUCTS, Output
from dkp.render import axes, facets, fonts, style
from tests.analysis import synthetic
from tests.studies import TWO, Study, dice

pytestmark = pytest.mark.usefixtures("here")
LONG = "Random restarts (tries={}, repair=greedy, start=uniform, ties=first)"
SMALL = {"instances": TWO, "seeds": 4}
STUDIES = {
    "built in": {
        "algorithms": ["bssa1", "bssa2", "bssa3", "bssa4", "mmbo", "greedy", "exact"],
        "instances": ["IDKP1", "UDKP1", "WDKP1"],
    },
    "thirty": {
        "algorithms": [
            dice("Restarts")
            | {"grid": {"tries": [1, 4, 9, 16, 25, 36, 49, 64, 81, 100], "sides": [2, 3, 4]}}
        ]
    },
    "long": {
        "algorithms": [dice(LONG.format(n), tries=n) for n in (1, 25)] + [dice("_x" * 40 + "$^$")],
        "instances": [
            TWO[0] | {"name": "A catalogue of the winter season, second edition"},
            TWO[1],
        ],
    },
}
FIGURES = [
    "critical_difference",
    "boxes",
    "grid",
    "convergence",
    "attainment",
    "gap_time",
    "fig3",
    "fig4",
]


def drawn_texts(study, name):
    """Return the figure, and the box of each text that was really drawn."""
    product = PRODUCTS["figure"][name]
    plan = study.solved(Output("figure", name))
    runs = load_runs(plan, product.select(plan), histories=True)
    boxes = {}
    draw = Text.draw

    def noting(text, renderer):
        if text.get_visible() and text.get_text().strip():
            boxes[text] = text.get_window_extent(renderer)
        draw(text, renderer)

    with mpl.rc_context(style.settings(plan.config.style, [])), warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)  # such as a layout that has collapsed
        warnings.filterwarnings("ignore", "The figure .* To fit a page")
        figure = figure_of(plan, Output("figure", name), runs)
        FigureCanvasAgg(figure).draw()
        figure.set_layout_engine("none")
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Text, "draw", noting)
            figure.canvas.draw()
    return figure, boxes


def assert_legible(study, name):
    """Return all its text without spaces, and what it leaves out."""
    figure, boxes = drawn_texts(study, name)
    canvas = figure.bbox
    assert boxes
    assert figure.get_figheight() < style.PAGE_HEIGHT
    assert canvas.width == pytest.approx(100 * study.config.style["width"])
    for text, box in boxes.items():
        assert canvas.padded(1).contains(*box.min) and canvas.padded(1).contains(*box.max), (
            name,
            text,
        )
    for (one, its), (other, theirs) in combinations(boxes.items(), 2):
        assert not its.padded(-0.5).overlaps(theirs.padded(-0.5)), (name, one, other)
    return "".join("".join(text.get_text().split()) for text in boxes), figure.left_out


@pytest.mark.parametrize("width", [3.4, 7.2])
@pytest.mark.parametrize("case", STUDIES)
def test_a_studys_figures_are_legible_and_name_or_count_everyone(case, width):
    study = Study(**STUDIES[case], style={"width": width, "dpi": 100})
    for name in FIGURES:
        shown, left_out = assert_legible(study, name)
        if name == "grid":  # it names options, not algorithms
            continue
        selection = PRODUCTS["figure"][name].select(study.solved(Output("figure", name)))
        labels = [algorithm.label.replace(" ", "") for algorithm in selection.algorithms]
        named = sum(label in shown for label in labels)
        if named < len(labels):
            assert case == "thirty"
            assert f"only {named} of 30 algorithms" in left_out


@pytest.mark.parametrize("width", [3.4, 7.2])
def test_the_other_figures_are_legible(width):
    readings = {"bounds": [[-5, 5]], "leaders": [25], "positions": ["repaired"]}
    sides = {"sensitivity": SMALL | readings, "encodings": SMALL, "scaling": SMALL}
    study = Study(**sides, style={"width": width, "dpi": 100})
    for name in ("fig1", "fig2", *sides):
        assert_legible(study, name)


@pytest.mark.parametrize("width", [3.4, 7.2])
def test_the_effects_and_the_sizes_are_legible(width):
    ablate = {"Many more tries than the baseline ever makes": {"tries": 40}, "β": {"sides": 2}}
    instances = [*TWO, *({"generate": "strong", "groups": groups} for groups in (10, 300))]
    algorithms = [dice("Dice") | {"ablate": ablate}]
    study = Study(algorithms=algorithms, instances=instances, style={"width": width, "dpi": 100})
    for name in ("effects", "by_size"):
        assert assert_legible(study, name)[1] == ""


@pytest.mark.parametrize("reference", ["7", "20"])
def test_thirty_algorithms_can_be_told_apart(reference):
    keys = [str(number) for number in range(30)]
    algorithms = [{"algorithm": "bssa1", "label": key} for key in keys]
    plan = synthetic.plan(algorithms=algorithms, instances=TWO, reference=reference)
    looks = style.looks(plan, plan.main)
    groups = facets.split(keys, reference)
    assert [key for group in groups for key in group[1:]] == [k for k in keys if k != reference]
    for group in groups:
        assert group[0] == reference
        assert len({looks[key].color for key in group}) == len(group) <= 7
    assert len({looks[key] for key in keys}) == 30


def test_a_run_without_a_history_is_marked_as_a_final_value(here):
    (here / "blind.py").write_text("def search(instance, rng):\n    return [0] * instance.groups")
    study = Study(algorithms=[{"file": "blind.py"}, dice("Dice")], style={"dpi": 100})
    assert "blind†(finalvalueonly)Dice" in assert_legible(study, "convergence")[0]


def test_the_heat_map_has_each_variants_gap():
    study = Study(algorithms=[dice("S") | {"grid": {"tries": [1, 50], "sides": [2, 3, 4]}}])
    gaps = {row["Algorithm"]: float(row["All"]) for row in study.rows("overview")}
    plan = study.solved(Output("figure", "grid"))
    runs = load_runs(plan, plan.main)
    (grid,) = option_grids(plan.main)
    cells = HeatMap.of(grid, runs.table("gap").mean(), runs.keys).gaps
    assert cells.shape == (2, 3)
    assert cells.loc["50", "3"] == pytest.approx(gaps["S (tries=50, sides=3)"])


@pytest.mark.parametrize(
    ("gaps", "scale"),
    [([2, 3], "linear"), ([0, 0], "linear"), ([0.01, 9], "log"), ([0, 0.01, 9], "symlog")],
)
def test_the_gap_axis_follows_the_data(gaps, scale):
    panel, other = style.figure(4).subplots(1, 2)
    panel.set_ylabel("Gap")
    axes.gap_axes([(panel, gaps), (other, [0.4, 0.5])], "y")
    low, high = panel.get_ylim()
    assert (panel.get_ylabel(), other.get_yscale()) == (f"Gap, {scale} scale", scale)
    assert min(len(each.get_yticks()) for each in (panel, other)) >= 3
    assert min(gaps) / 2 - 0.1 < low < min(gaps) <= max(gaps) < high < 2 * max(gaps) + 0.1


def test_other_scripts_get_a_font_or_one_warning():
    with pytest.warns(UserWarning, match="no installed font has .* style.font") as caught:
        fonts.families(None, ["\U00016fe4\U00030000"])
    assert len(caught) == 1
    with pytest.warns(UserWarning, match="'Absent' is not installed"):
        assert fonts.families("Absent", ["Thuật"]) == ["DejaVu Sans"]
    assert fonts.families("DejaVu Serif", ["x"])[0] == "DejaVu Serif"
    first, fallback = fonts.families(None, ["\N{SCRIPT SMALL G}"])  # Matplotlib's STIX has it
    assert fonts._lacking(first, {"ℊ"}) and not fonts._lacking(fallback, {"ℊ"})
