"""A finished study, for Python."""

import html
import io
import warnings
from functools import cached_property
from typing import Any

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure

from dkp.analysis.runs import Runs
from dkp.checks import one_of
from dkp.comparison.lists import runs as listed_runs
from dkp.errors import counted
from dkp.publish.contents import Loader, figure_caption, figure_of, warn_of
from dkp.publish.products import PRODUCTS, RUNS, SIDE_STUDIES, Output
from dkp.render import style
from dkp.study.plan import Plan


def _names(kind: str) -> list[str]:
    return [name for name, product in PRODUCTS[kind].items() if product.section not in SIDE_STUDIES]


class Study:
    """What `dkp.compare` and `dkp.load` return. Every run is checked when it is read.

    Attributes:
        tables: The names that `table` takes.
        figures: The names that `figure` takes.
    """

    tables, figures = _names("table"), _names("figure")

    def __init__(self, plan: Plan) -> None:
        self._plan, self._loader = plan, Loader(plan)
        self._runs: Runs = self._loader.runs(RUNS)
        warn_of(plan, RUNS, self._runs)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row a run: the columns of runs.csv, then `seconds`, `stopped` and `note`."""
        frame = self._runs.frame
        more = frame[["seconds", "stopped"]].assign(note=frame["algorithm"].map(self._runs.notes))
        return (
            listed_runs(self._plan, self._runs)
            .join(more.fillna({"note": ""}))
            .reset_index(drop=True)
        )

    def table(self, name: str) -> pd.DataFrame:
        """Return a table with the columns of its CSV file, and `caption` and `notes` in `attrs`."""
        output = Output("table", one_of("table", name, self.tables))
        table = self._loader.table(output)
        header, *rows = table.plain_rows()
        frame = pd.DataFrame(rows, columns=header)
        frame.attrs = {"caption": output.product.caption_in(self._plan), "notes": table.notes}
        return frame

    def figure(self, name: str, **settings: Any) -> Figure:
        """Draw a figure anew. `settings` replace those of the config's `style`, such as `width`."""
        output, looks = (
            Output("figure", one_of("figure", name, self.figures)),
            self._plan.config["style"],
        )
        for setting in settings:
            one_of("style setting", setting, looks)
        runs = self._loader.runs(output)
        with rc_context(style.settings(looks | settings, [*runs.labels.values(), *runs.names])):
            figure: Figure = figure_of(self._plan, output, runs)
            figure.draw_without_rendering()  # so that the ticks too have the style

        def as_png() -> bytes:
            content = io.BytesIO()
            figure.savefig(content, format="png", dpi=120)
            return content.getvalue()

        figure._repr_png_ = as_png  # type: ignore[attr-defined]  # for a notebook without pyplot
        return figure

    def caption(self, name: str) -> str:
        """Return a figure's caption, with what its signs stand for."""
        output = Output("figure", one_of("figure", name, self.figures))
        return figure_caption(self._plan, output, self._loader.runs(output))

    def __repr__(self) -> str:
        study = self._plan.main
        labels = ", ".join(algorithm.label for algorithm in study.algorithms)
        size = f"{counted(len(study.instances), 'instance')}, {counted(study.seeds, 'seed')}"
        return f"<Study of {labels} on {size}>"

    def _repr_html_(self) -> str:
        with warnings.catch_warnings(action="ignore"):
            ranking = self._loader.table(Output("table", "ranking")).html()
        return f"<p><b>{html.escape(repr(self)[1:-1])}</b></p>{ranking}"
