"""Many algorithms: figures keep the best, all pairs stay in CSV, and notes stay short."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.text import Text

from dkp.analysis.naming import who, who_by_text
from dkp.analysis.runs import load_runs
from dkp.archive.checks.displays import Display, against_csv, against_markdown
from dkp.archive.checks.figures import Sheet
from dkp.archive.checks.typeset import read_latex, read_markdown
from dkp.common.notices import gathered_warnings
from dkp.comparison import significance
from dkp.errors import InputError
from dkp.publish import document, workbook
from dkp.publish.contents import contents, figure_caption, figure_of
from dkp.publish.products import Output
from dkp.render.table import frame_text
from tests.analysis.synthetic import made_up, plan
from tests.comparison.test_figure_size import drawn, study
from tests.studies import Study, dice

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("ignore:The figure")]


def labelled(count, instances=2, **config):
    """Return a study of A00, A01 and so on, in which each is better than the one before."""
    algorithms = [{"algorithm": "bssa1", "label": f"A{number:02}"} for number in range(count)]
    planned, runs = study(algorithms, instances, **config)
    frame = runs.frame
    values = 90_000 + 100 * frame["algorithm"].str[1:].astype(int) + frame["seed"]
    return planned, replace(runs, frame=frame.assign(value=values, gap=100 - values / 1000))


@pytest.mark.parametrize(
    "name",
    ["boxes", "convergence", "attainment", "gap_time", "critical_difference", "fig3", "fig4"],
)
def test_a_crowded_figure_keeps_the_reference_and_the_best(name):
    planned, runs = labelled(30, style={"width": 3.4, "font_size": 16}, reference="A03")
    figure = drawn(planned, runs, name)
    texts = " ".join(text.get_text() for text in figure.findobj(Text))
    shown = [key for key in runs.keys if key in texts]
    assert 2 <= len(shown) < 27
    assert shown == ["A03", *runs.keys[1 - len(shown) :]]
    assert f"only {len(shown)} of 30 algorithms" in figure.left_out


@pytest.mark.parametrize("reference", ["A00", "A02"])
def test_the_references_marker_shows_where_all_end_alike(reference):
    planned, runs = labelled(4, instances=1, style={"dpi": 200}, reference=reference)
    figure = drawn(planned, replace(runs, frame=runs.frame.assign(gap=1.0)), "convergence")
    panel = figure.axes[0]
    markers = [line for line in panel.lines if len(line.get_xdata()) == 1]
    for artist in {*panel.lines, *panel.collections} - {*markers}:
        artist.remove()
    canvas = FigureCanvasAgg(figure)

    def pixels_of(marker):
        canvas.draw()
        colours = np.asarray(canvas.buffer_rgba())[..., :3] / 255
        return np.isclose(colours, to_rgb(marker.get_color()), atol=0.01).all(axis=2).sum()

    of_reference, *_, on_top = markers
    seen = [pixels_of(of_reference), pixels_of(on_top)]
    for marker in markers:
        marker.remove()
    in_legend = [pixels_of(of_reference), pixels_of(on_top)]
    assert min(np.subtract(seen, in_legend)) > 50


@pytest.mark.parametrize("maker", [significance.wins, significance.pairwise])
def test_all_pairs_of_more_than_twelve_are_in_csv_only_and_every_other_format_says_so(maker):
    planned, runs = labelled(13, instances=1, alpha=0.2)  # which three seeds can reach
    runs = replace(runs, notes={"A01": "odd"})
    twelve = runs.restrict(runs.selection.where(lambda algorithm: algorithm.key != "A12"))
    assert len(maker(planned, twelve).for_reading()[0].cells) == 66

    table = maker(planned, runs)
    table.notes.append("† A01: odd.")
    assert len(Sheet.read(table.csv()).rows) == 78
    markdown = table.markdown("Title", "")
    latex = table.latex("name", "Title", "")
    word = document._blank()
    document._add_table(word, table, "Title", "")
    sheet = openpyxl.Workbook().active
    workbook._fill(sheet, table, "Title", "")
    assert not word.tables
    in_word = " ".join(paragraph.text for paragraph in word.paragraphs)
    for text in (markdown, latex, table.html(), in_word, str(list(sheet.values))):
        assert "Its 78 rows are in its CSV file only." in text
        assert "A12" not in text

    def faults(csv):
        return list(against_csv("md", Display(Sheet.read(csv), read_markdown(markdown))))

    assert faults(table.csv()) == []
    assert faults("".join(table.csv().splitlines(keepends=True)[:-1]))
    assert list(against_markdown("tex", read_latex(latex), read_markdown(markdown))) == []


def test_many_names_become_all_or_a_count():
    _, runs = labelled(20)
    assert who(runs, {"A01", "A00"}) == "A00, A01"
    assert who(runs, runs.keys) == "all 20 algorithms"
    assert who(runs, runs.keys[2:]) == "all algorithms but A00 and A01"
    assert who(runs, runs.keys[:10]) == "A00, A01, A02, A03, A04, A05 and 4 more"


def test_many_notes_that_differ_only_in_numbers_become_one():
    _, runs = labelled(20)
    notes = [(key, f"used {5 + place}% of 1.5 seconds") for place, key in enumerate(runs.keys)]
    assert who_by_text(runs, notes) == {"used 5 to 24% of 1.5 seconds": "all 20 algorithms"}
    assert list(who_by_text(runs, notes[:2]).values()) == ["A00", "A01"]


def test_a_file_of_many_algorithms_gives_short_captions_without_its_path_and_few_warnings():
    lines = ["instance,algorithm,seed,value"]
    lines += [f"UDKP1,B{n:02},{seed},{80_000 + n}" for n in range(12) for seed in range(1, 6)]
    Path("theirs.csv").write_text("\n".join(lines))
    output = Output("figure", "boxes")
    planned = Study(instances=["UDKP1"], algorithms=[{"runs": "theirs.csv"}]).solved(output)
    runs = load_runs(planned, planned.main)
    caption = figure_caption(planned, output, runs)
    assert "† all 12 algorithms: unchecked." in caption
    assert "have warnings" in caption
    assert "theirs.csv" not in caption
    assert "B05" not in caption
    with gathered_warnings() as warned:
        contents(planned, Output("list", "traces"), runs)
    for words in ("takes only the first 4", "gave the same run", "traces.csv lacks"):
        assert sum(words in text for text in warned) == 1


def test_a_list_has_the_text_that_pandas_would_write():
    columns = {
        "name": ['a, "b"', "", "a\nb", None],
        "real": [0.1 + 0.2, np.nan, 1e-7, 1e16],
        "whole": pd.array([2**62 + 1, None, 0, 0], "Int64"),
        "flag": [True, False, True, True],
    }
    frame = pd.DataFrame(columns)
    assert frame_text(frame) == frame.to_csv(index=False, lineterminator="\n")


def test_the_caption_of_recorded_quantities_speaks_only_of_those_that_recorded():
    algorithms = [{"algorithm": "salps", "options": {"record": True}}, dice("Stuck", sides=1)]
    output = Output("figure", "recorded")
    planned = Study(algorithms=algorithms, budget={"evaluations": 200}).solved(output)
    runs = load_runs(planned, planned.main)
    assert "Stuck" in figure_caption(planned, Output("figure", "boxes"), runs)
    assert "Stuck" not in figure_caption(planned, output, runs)


def test_figure_quantities_chooses_what_is_drawn_and_explained():
    def with_only(chosen):
        algorithms = [{"algorithm": "salps", "options": {"record": True}}]
        study = Study(algorithms=algorithms, budget={"evaluations": 200}, figure_quantities=chosen)
        planned = study.solved(output)
        return figure_of(planned, output, load_runs(planned, planned.main))

    output = Output("figure", "recorded")
    figure = with_only(["diversity"])
    titles = {panel.get_title().split()[0] for panel in figure.axes if panel.get_title()}
    assert titles == {"diversity"}
    assert "diversity is" in figure.remark and "differing_bits" not in figure.remark
    with pytest.raises(InputError, match=r"figure_quantities: 'diversty'.*diversity"):
        with_only(["diversty"])


def test_many_variants_are_named_by_what_they_share():
    grid = {"leaders": [1, 2], "population": [10, 20, 30, 40, 50]}
    study = plan(algorithms=[{"algorithm": "bssa2", "label": "G", "grid": grid}], seeds=1).main
    runs = made_up(study, lambda *_: [1])
    assert who(runs, runs.keys[5:]) == "5 variants of G with leaders=2"
    assert who(runs, runs.keys[4:9]).startswith("G (leaders=1, population=50), G (leaders=2")
