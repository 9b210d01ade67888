"""The content of a product's files."""

import re
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from dkp.analysis.marks import caveats, footnotes, of_machines, suspicions
from dkp.analysis.repeatability import with_replay_marks
from dkp.analysis.runs import Runs, load_runs
from dkp.analysis.trials import trial_notes
from dkp.common.notices import distinct
from dkp.comparison.published import impossible_figures
from dkp.errors import TooFewError
from dkp.publish.opening import opening
from dkp.publish.products import RUNS, Output
from dkp.render import latex
from dkp.render.table import Table, frame_text
from dkp.study.plan import Plan, Selection
from dkp.study.snapshot import snapshot

_ROOM_FOR_LEFT_OUT = 150  # characters of a caption
_MORE_ROOM = (
    "Its caption says so. For more room, raise style.width or lower style.font_size; "
    "figure_instances and figure_quantities choose what gets a panel."
)
_SEE_THE_WARNINGS = "The notes under the study's tables have warnings about these runs."


def _or_else(make: Callable[[], Any], explain: Callable[[str], Any]) -> Any:
    """Return what `make` does or, if the study is too small for it, something that says so."""
    try:
        return make()
    except TooFewError as error:
        return explain(str(error))


def _caveats(output: Output, runs: Runs) -> list[str]:
    return [] if runs.frame.empty else caveats(runs, output.product.shows_times)


def table_of(plan: Plan, output: Output, runs: Runs) -> Table:
    table: Table = _or_else(
        lambda: output.product.maker(plan, runs), lambda why: Table(notes=[why])
    )
    table.notes += output.product.notes(plan, runs.selection) + _caveats(output, runs)
    return table


def _caption_caveats(plan: Plan, output: Output, runs: Runs) -> list[str]:
    """A caption is for a manuscript, so it only points to the warnings that may name a file."""
    of_files = {*output.product.select(plan).warnings, *trial_notes(runs.selection)}
    notes = _caveats(output, runs)
    kept = [note for note in notes if note not in of_files]
    return kept if kept == notes else [*kept, _SEE_THE_WARNINGS]


def _usual_caption(plan: Plan, output: Output, runs: Runs) -> str:
    return " ".join([output.product.caption_in(plan), *_caption_caveats(plan, output, runs)])


def figure_of(plan: Plan, output: Output, runs: Runs) -> Any:
    """Return a figure that fits a page with its caption. It warns if it leaves anything out."""
    from dkp.render import style  # only here, to spare the other jobs Matplotlib

    caption = f"{output.product.title}. {_usual_caption(plan, output, runs)}"
    with style.above_caption(len(caption) + _ROOM_FOR_LEFT_OUT):
        figure = _or_else(lambda: output.product.maker(plan, runs), style.message)
    if figure.left_out:
        warnings.warn(f"The figure {output.name}: {figure.left_out} {_MORE_ROOM}", stacklevel=1)
    return figure


def _caption_of(figure: Any, plan: Plan, output: Output, runs: Runs) -> str:
    product = output.product
    if figure.about:
        runs = runs.restrict(figure.about)
    notes = [*product.notes(plan, runs.selection), *_caption_caveats(plan, output, runs)]
    sentences = [product.caption_in(plan), figure.remark, figure.left_out, *notes]
    return " ".join(filter(None, sentences))


def _texts(runs: Runs) -> list[str]:
    """Return the user's own words in a figure, for which it needs fonts."""
    return [*runs.labels.values(), *runs.names]


def figure_caption(plan: Plan, output: Output, runs: Runs, **settings: Any) -> str:
    """Return a figure's caption. What it leaves out depends on `settings` of the style."""
    from matplotlib import rc_context

    from dkp.render import style

    with (
        warnings.catch_warnings(action="ignore"),
        rc_context(style.settings({**plan.config.style, **settings}, _texts(runs))),
    ):
        return _caption_of(figure_of(plan, output, runs), plan, output, runs)


class Loader:
    """Gives each product of a plan its runs, reading them once."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._load = cache(self._read)

    def _read(self, selection: Selection, histories: bool) -> Runs:
        return with_replay_marks(self.plan, load_runs(self.plan, selection, histories))

    def runs(self, output: Output) -> Runs:
        return self._load(output.product.select(self.plan), output.product.histories)

    def table(self, output: Output) -> Table:
        return table_of(self.plan, output, self.runs(output))


def study_warnings(plan: Plan, runs: Runs, shows_times: bool = False) -> list[str]:
    """Return all that there is to warn of in the main study: of its plan, and of its runs."""
    of_times = of_machines(runs) if runs.timed or shows_times else []
    of_runs = [*footnotes(runs), *of_times, *suspicions(runs), *impossible_figures(plan, runs)]
    return distinct([*plan.warnings, *runs.selection.warnings, *of_runs])


def contents(plan: Plan, output: Output, runs: Runs) -> Sequence[str | bytes]:
    """Return the content of each of an output's files."""
    title = output.product.title
    caption = output.product.caption_in(plan)
    # Only products of the whole study warn, so that each text is the same and is shown once.
    if runs.selection == plan.main:
        for text in study_warnings(plan, runs, output.product.shows_times):
            warnings.warn(text, stacklevel=1)
    if output.kind == "list":
        listed = frame_text(output.product.maker(plan, runs))
        return [listed, snapshot(plan)] if output == RUNS else [listed]
    if output.kind == "table":
        table = table_of(plan, output, runs)
        typeset = table.markdown(title, caption), table.latex(output.name, title, caption)
        return [table.csv(), *typeset, opening(plan, output, runs, table) + table.html()]
    from dkp.render import style

    with style.for_files(plan.config.style, _texts(runs)):
        figure = figure_of(plan, output, runs)
        drawn = style.render(figure)
    caption = _caption_of(figure, plan, output, runs)
    unnumbered = re.sub(r"^Fig [0-9]+[.] ", "", title)
    in_latex = latex.escape(f"{unnumbered}. {caption}")
    return [drawn["png"], drawn["pdf"], f"{in_latex}%\n", f"{title}. {caption}\n"]
