"""The self-contained pages: the report, the replication, and the comparison by itself."""

import base64
import csv
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2
import yaml

from dkp.common.resources import TEMPLATES
from dkp.instances.benchmark import by_digest
from dkp.paper.claims.verdicts import FAILS, HOLDS, PARTLY, UNTESTED
from dkp.paper.products import is_reproduction
from dkp.publish import provenance
from dkp.publish.opening import split_opening
from dkp.publish.products import ON_THE_VERDICTS, REPORTS, Output, exhibits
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


def _verdicts(plan: Plan) -> list[dict[str, str]]:
    """Return the rows of claims.csv. The verdict on a claim that was fitted says so."""
    rows = _rows(plan.results / "claims.csv")
    for row in rows:
        if row["fitted"] == "yes":
            row["verdict"] += " (fitted)"
    return rows


def _tally(rows: list[dict[str, str]]) -> list[tuple[str, int]]:
    """Count the verdicts, from the best to the worst."""
    counts = Counter(row["verdict"] for row in rows)
    graded = [each + mark for each in (HOLDS, PARTLY, FAILS) for mark in ("", " (fitted)")]
    return [(each, counts[each]) for each in dict.fromkeys([*graded, *counts]) if counts[each]]


def render(plan: Plan, page: str) -> str:
    """Return a page, from the files of its figures and tables."""
    is_report = page in REPORTS
    verdicts = _verdicts(plan) if is_report else []
    claims = [row for row in verdicts if row["id"].isdigit()]
    counts = [row for row in verdicts if row not in claims and row["verdict"] != UNTESTED]
    times = _rows(plan.results / "tables/table10.csv") if is_report else []
    config = plan.config.bearing_settings()
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["tally"] = _tally
    return environment.get_template("report.html").render(
        plan=plan,
        is_report=is_report,
        is_article=page == "replication.html",
        reproduction=page == "replication.html" or (is_report and is_reproduction(plan)),
        claims=claims,
        tested=[row for row in claims if row["verdict"] != UNTESTED],
        counts=counts,
        seconds=[_mean(times, label) for label in ("BSSA2", "BPSO8")],
        exhibits=[_exhibit(plan, output) for output in exhibits(plan, page)],
        side_studies=ON_THE_VERDICTS,
        known=by_digest(),
        commit=provenance.commit(),
        versions=provenance.versions(),
        config=yaml.safe_dump(config, allow_unicode=True, sort_keys=False, default_flow_style=None),
    )
