"""The content of a product's files."""

import importlib
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from dkp.analysis.marks import caveats, suspicions
from dkp.analysis.runs import Runs
from dkp.errors import TooFewError
from dkp.publish.products import Output
from dkp.render.table import Table, frame_text
from dkp.study.plan import Plan


def _or_else(make: Callable[[], Any], explain: Callable[[str], Any]) -> Any:
    try:
        return make()
    except TooFewError as error:
        return explain(str(error))


def contents(plan: Plan, output: Output, runs: Runs) -> Sequence[str | bytes]:
    """Return the content of each of an output's files."""
    product = output.product
    maker = getattr(importlib.import_module(product.module), product.maker.partition(":")[2])
    if runs.selection == plan.main:
        for suspicion in suspicions(runs):
            warnings.warn(suspicion, stacklevel=1)
    if output.kind == "list":
        return [frame_text(maker(plan, runs))]
    if output.kind == "table":
        table = _or_else(lambda: maker(plan, runs), lambda reason: Table(notes=[reason]))
        table.notes += product.notes(plan, runs.selection)
        if not runs.frame.empty:
            table.notes += caveats(runs)
        heading = product.title, product.caption
        return [
            table.csv(),
            table.markdown(*heading),
            table.latex(output.name, *heading),
            table.html(),
        ]
    from dkp.render import style  # only here, to spare the other jobs Matplotlib

    texts = [*runs.labels.values(), *runs.names]
    drawn = style.render(
        lambda: _or_else(lambda: maker(plan, runs), style.message), plan.config["style"], texts
    )
    return [drawn["png"], drawn["pdf"]]
