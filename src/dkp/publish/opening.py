"""The findings with which a page opens.

The job that makes a table has the runs at hand, so it writes any findings at the head of that
table's HTML. The page moves them to its top, and reads no runs.
"""

from html import escape

from dkp.analysis.runs import Runs
from dkp.comparison.findings import cautions, findings
from dkp.publish.products import Output
from dkp.render.table import Table
from dkp.study.plan import Plan

_RANKING = Output("table", "ranking")
_END = "<!-- end of the findings -->\n"  # users' text is escaped, so it cannot have this


def _paragraphs(texts: list[str]) -> list[str]:
    return [f"<p>{escape(text)}</p>" for text in texts]


def _of_whole_study(plan: Plan, runs: Runs, ranking: Table) -> list[str]:
    """Return the comparison's findings and cautions. The page itself lists the plan's warnings."""
    lines = _paragraphs(findings(plan, runs, ranking))
    items = [f"<li>{escape(text)}</li>" for text in cautions(runs) if text not in plan.warnings]
    if items:
        lines.append("<p>Bear in mind, before you take this for a fair comparison:</p>")
        lines += ["<ul>", *items, "</ul>"]
    return lines


def opening(plan: Plan, output: Output, runs: Runs, table: Table) -> str:
    """Return what goes at the head of a table's HTML."""
    if output == _RANKING:
        lines = _of_whole_study(plan, runs, table)
    else:
        lines = _paragraphs(table.findings)
    return "\n".join([*lines, _END]) if lines else ""


def split_opening(fragment: str) -> tuple[str, str]:
    """Return the findings at the head of a table's HTML, if it has any, and the table itself."""
    head, _, table = fragment.rpartition(_END)
    return head, table
