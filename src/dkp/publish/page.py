"""The self-contained pages: the report, the replication, and the comparison by itself."""

import base64
import csv
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2
import yaml

from dkp.common.resources import TEMPLATES
from dkp.errors import all_of
from dkp.instances.benchmark import by_digest
from dkp.paper.claims.verdicts import CONTRADICTS, FAILS, HOLDS, PARTLY, UNTESTABLE, UNTESTED
from dkp.paper.products import is_reproduction
from dkp.publish import provenance
from dkp.publish.opening import split_opening
from dkp.publish.products import REPORTS, Output, exhibits
from dkp.study.plan import Plan

_FITTED = " (fitted)"
_PREDICATES = {  # of one claim, and of several
    HOLDS: (HOLDS, "hold"),
    PARTLY: (PARTLY, "partly hold"),
    FAILS: (FAILS, "do not hold"),
    UNTESTABLE: ("is untestable", "are untestable"),
    CONTRADICTS: (CONTRADICTS, "contradict their own definition"),
}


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
            row["verdict"] += _FITTED
    return rows


def _holds_only_without_reconstructions(row: dict[str, str]) -> bool:
    return row["verdict"] != HOLDS and row["verdict_without_reconstructions"] == HOLDS


def tally(rows: list[dict[str, str]]) -> str:
    """Count the verdicts from the best to the worst, as in "3 hold and 1 does not hold"."""
    counts = Counter(row["verdict"] for row in rows)
    graded = [each + mark for each in (HOLDS, PARTLY, FAILS) for mark in ("", _FITTED)]
    phrases = []
    for verdict in dict.fromkeys([*graded, *counts]):
        if number := counts[verdict]:
            plain = verdict.removesuffix(_FITTED)
            of_one, of_several = _PREDICATES.get(plain, (plain, plain))
            predicate = of_one if number == 1 else of_several
            phrases.append(f"{number} {verdict.replace(plain, predicate)}")
    return all_of(phrases)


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
    environment.filters |= {"tally": tally, "all_of": all_of}
    return environment.get_template("report.html").render(
        plan=plan,
        is_article=page == "replication.html",
        reproduction=page == "replication.html" or (is_report and is_reproduction(plan)),
        claims=claims,
        tested=[row for row in claims if row["verdict"] != UNTESTED],
        counts=counts,
        seconds=[_mean(times, label) for label in ("BSSA2", "BPSO8")],
        exhibits=[_exhibit(plan, output) for output in exhibits(plan, page)],
        failed=[row for row in claims if row["verdict"] == FAILS],
        rescued=[row["id"] for row in claims if _holds_only_without_reconstructions(row)],
        known=by_digest(),
        commit=provenance.commit(),
        versions=provenance.versions(),
        config=yaml.safe_dump(config, allow_unicode=True, sort_keys=False, default_flow_style=None),
    )
