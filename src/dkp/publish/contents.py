"""The content of a product's files."""

import re
import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from dkp.analysis.marks import caveats, footnotes, of_machines, suspicions
from dkp.analysis.runs import Runs, load_runs
from dkp.comparison.published import impossible_figures
from dkp.errors import TooFewError
from dkp.notices import distinct
from dkp.publish.opening import RANKING, opening
from dkp.publish.products import RUNS, Output
from dkp.render import latex
from dkp.render.table import Table, frame_text
from dkp.study.plan import Plan
from dkp.study.snapshot import snapshot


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


def figure_of(plan: Plan, output: Output, runs: Runs) -> Any:
    from dkp.render import style  # only here, to spare the other jobs Matplotlib

    return _or_else(lambda: output.product.maker(plan, runs), style.message)


def figure_caption(plan: Plan, output: Output, runs: Runs) -> str:
    return " ".join([output.product.caption_in(plan), *_caveats(output, runs)])


class Loader:
    """Gives each product of a plan its runs, reading them once."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._load = cache(partial(load_runs, plan))

    def runs(self, output: Output) -> Runs:
        return self._load(output.product.select(self.plan), output.product.histories)

    def table(self, output: Output) -> Table:
        return table_of(self.plan, output, self.runs(output))


def study_warnings(plan: Plan, runs: Runs, shows_times: bool = False) -> list[str]:
    """Return all that there is to warn of in the main study: of its plan, and of its runs."""
    of_times = of_machines(runs) if runs.timed or shows_times else []
    of_runs = [*footnotes(runs), *of_times, *suspicions(runs), *impossible_figures(plan, runs)]
    return distinct([*plan.warnings, *of_runs])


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
        findings = opening(plan, runs, table) if output == RANKING else ""
        return [table.csv(), *typeset, findings + table.html()]
    from dkp.render import style

    texts = [*runs.labels.values(), *runs.names]
    drawn = style.render(lambda: figure_of(plan, output, runs), plan.config.style, texts)
    caption = figure_caption(plan, output, runs)
    unnumbered = re.sub(r"^Fig [0-9]+[.] ", "", title)
    in_latex = latex.escape(f"{unnumbered}. {caption}")
    return [drawn["png"], drawn["pdf"], f"{in_latex}%\n", f"{title}. {caption}\n"]
