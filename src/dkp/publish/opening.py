"""The findings with which a page opens.

The job that makes the ranking has the runs at hand, so it writes the findings at the head of that
table's HTML. The page moves them to its top, and reads no runs.
"""

from html import escape

from dkp.analysis.runs import Runs
from dkp.comparison.findings import cautions, findings
from dkp.publish.products import Output
from dkp.render.table import Table
from dkp.study.plan import Plan

RANKING = Output("table", "ranking")
_END = "<!-- end of the findings -->\n"  # users' text is escaped, so it cannot have this


def opening(plan: Plan, runs: Runs, ranking: Table) -> str:
    """Return the findings and cautions as HTML. The page itself lists the plan's warnings."""
    lines = [f"<p>{escape(paragraph)}</p>" for paragraph in findings(plan, runs, ranking)]
    items = [f"<li>{escape(text)}</li>" for text in cautions(runs) if text not in plan.warnings]
    if items:
        lines.append("<p>Bear in mind, before you take this for a fair comparison:</p>")
        lines += ["<ul>", *items, "</ul>"]
    return "\n".join([*lines, _END])


def split_opening(fragment: str) -> tuple[str, str]:
    """Return the findings at the head of a table's HTML, if it has any, and the table itself."""
    head, _, table = fragment.rpartition(_END)
    return head, table
