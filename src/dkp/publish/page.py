"""The self-contained pages: the report, and the comparison by itself."""

import base64
import csv
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2
import yaml

from dkp.common.resources import REPORT_TEMPLATE
from dkp.instances.benchmark import by_digest
from dkp.paper.claims.verdicts import UNTESTED
from dkp.paper.products import is_reproduction
from dkp.publish import provenance
from dkp.publish.opening import split_opening
from dkp.publish.products import Output, exhibits
from dkp.study.plan import Plan


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _exhibit(plan: Plan, output: Output) -> dict[str, Any]:
    """Return what the template shows of a figure or table, from its files."""
    files = output.files(plan.results)
    shown = {"id": f"{output.kind}-{output.name}", "product": output.product}
    if output.kind == "figure":
        caption = files[-1].read_text(encoding="utf-8").removeprefix(f"{output.product.title}. ")
        return shown | {"caption": caption, "png": base64.b64encode(files[0].read_bytes()).decode()}
    findings, table = split_opening(files[-1].read_text(encoding="utf-8"))
    return shown | {"caption": output.product.caption_in(plan), "html": table, "findings": findings}


def _mean(rows: list[dict[str, str]], column: str) -> float | None:
    numbers = [float(row[column]) for row in rows if row.get(column)]
    return sum(numbers) / len(numbers) if numbers else None


def render(plan: Plan, page: str) -> str:
    """Return report.html or compare.html, from the files of its figures and tables."""
    outputs = exhibits(plan, page)
    verdicts = []
    times = []
    if page == "report.html":
        verdicts = [row for row in _rows(plan.results / "claims.csv") if row["verdict"] != UNTESTED]
        times = _rows(plan.results / "tables/table10.csv")
    claims = [row for row in verdicts if row["id"].isdigit()]
    counts = [row for row in verdicts if not row["id"].isdigit()]
    config = plan.config.bearing_settings()
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    return environment.from_string(REPORT_TEMPLATE.read_text(encoding="utf-8")).render(
        plan=plan,
        reproduction=page == "report.html" and is_reproduction(plan),
        claims=claims,
        claim_tally=Counter(row["verdict"] for row in claims).most_common(),
        counts=counts,
        count_tally=Counter(row["verdict"] for row in counts).most_common(),
        seconds=[_mean(times, label) for label in ("BSSA2", "BPSO8")],
        gaps={r["Algorithm"]: r["All"] for r in _rows(plan.results / "tables/overview.csv")},
        exhibits=[_exhibit(plan, output) for output in outputs],
        known=by_digest(),
        commit=provenance.commit(),
        versions=provenance.versions(),
        config=yaml.safe_dump(config, allow_unicode=True, sort_keys=False, default_flow_style=None),
    )
