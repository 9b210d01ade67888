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
from dkp.common.checks import one_of
from dkp.comparison.lists import runs as listed_runs
from dkp.errors import counted
from dkp.publish.contents import Loader, figure_caption, figure_of, study_warnings
from dkp.publish.products import PRODUCTS, RUNS, Output
from dkp.render import style
from dkp.study.config import SIDE_STUDIES
from dkp.study.plan import Plan


def _names(kind: str) -> list[str]:
    return [name for name, product in PRODUCTS[kind].items() if product.section not in SIDE_STUDIES]


class Study:
    """A finished study, as `dkp.compare` and `dkp.load` return it. Every run has been checked.

    Attributes:
        tables: The names that `table` takes.
        figures: The names that `figure` takes.
        warnings: What a reader of its results should know, as the console shows it.

    Example:
        >>> import dkp
        >>> study = dkp.compare(algorithms=["greedy"], instances=["UDKP1"], progress=False)
        >>> "summary" in study.tables, study.warnings
        (True, [])
    """

    tables = _names("table")
    figures = _names("figure")

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._loader = Loader(plan)
        self._runs: Runs = self._loader.runs(RUNS)
        self.warnings = study_warnings(plan, self._runs)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A data frame with a row a run: the columns of runs.csv, `seconds`, `stopped` and `note`.

        Example:
            >>> import dkp
            >>> study = dkp.compare(algorithms=["greedy"], instances=["UDKP1"], progress=False)
            >>> study.runs[["algorithm", "instance", "seed", "optimum"]].to_numpy().tolist()
            [['greedy', 'UDKP1', 1, 85740]]
        """
        frame = self._runs.frame
        notes = frame["algorithm"].map(lambda key: self._runs.notes.get(key, ""))
        more = frame[["seconds", "stopped"]].assign(note=notes)
        return listed_runs(self._plan, self._runs).join(more).reset_index(drop=True)

    def table(self, name: str) -> pd.DataFrame:
        """Make one of the study's tables.

        Args:
            name: One of `tables`, such as "summary" or "ranking".

        Returns:
            A data frame with the columns of the CSV file, and `caption` and `notes` in its `attrs`.

        Example:
            >>> import dkp
            >>> study = dkp.compare(algorithms=["greedy"], instances=["UDKP1"], progress=False)
            >>> study.table("summary")["OPT"].tolist()
            [85740]
        """
        output = Output("table", one_of("table", name, self.tables))
        table = self._loader.table(output)
        header, *rows = table.plain_rows()
        frame = pd.DataFrame(rows, columns=header)
        frame.attrs = {"caption": output.product.caption_in(self._plan), "notes": table.notes}
        return frame

    def figure(self, name: str, **settings: Any) -> Figure:
        """Draw one of the study's figures anew.

        Args:
            name: One of `figures`, such as "boxes" or "convergence".
            **settings: Any of `width` in inches, `font`, `font_size` and `dpi`, in place of those
                of the config's `style`.

        Returns:
            A Matplotlib figure.

        Example:
            >>> import dkp
            >>> study = dkp.compare(algorithms=["greedy"], instances=["UDKP1"], progress=False)
            >>> study.figure("boxes", width=3.4).savefig("boxes.svg")
        """
        output = Output("figure", one_of("figure", name, self.figures))
        self._check_settings(settings)
        looks = {**self._plan.config.style, **settings}
        runs = self._loader.runs(output)
        with rc_context(style.settings(looks, [*runs.labels.values(), *runs.names])):
            figure: Figure = figure_of(self._plan, output, runs)
            figure.draw_without_rendering()  # so that the ticks too have the style

        def as_png() -> bytes:
            content = io.BytesIO()
            figure.savefig(content, format="png", dpi=120)
            return content.getvalue()

        figure._repr_png_ = as_png  # type: ignore[attr-defined]  # for a notebook without pyplot
        return figure

    def _check_settings(self, settings: dict[str, Any]) -> None:
        for setting in settings:
            one_of("style setting", setting, self._plan.config.style)

    def caption(self, name: str, **settings: Any) -> str:
        """Return the caption of one of `figures`, with what its signs stand for.

        Give it the same `settings` as `figure`, since a narrow figure may have to leave panels out.

        Example:
            >>> import dkp
            >>> study = dkp.compare(algorithms=["greedy"], instances=["UDKP1"], progress=False)
            >>> study.caption("boxes")[:24]
            'Boxes span the quartiles'
        """
        output = Output("figure", one_of("figure", name, self.figures))
        self._check_settings(settings)
        return figure_caption(self._plan, output, self._loader.runs(output), **settings)

    def __repr__(self) -> str:
        study = self._plan.main
        labels = ", ".join(algorithm.label for algorithm in study.algorithms)
        size = f"{counted(len(study.instances), 'instance')}, {counted(study.seeds, 'seed')}"
        return f"<Study of {labels} on {size}>"

    def _repr_html_(self) -> str:
        with warnings.catch_warnings(action="ignore"):
            ranking = self._loader.table(Output("table", "ranking")).html()
        return f"<p><b>{html.escape(repr(self)[1:-1])}</b></p>{ranking}"
