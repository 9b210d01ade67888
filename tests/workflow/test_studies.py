"""Whole studies, end to end."""

import html
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import dkp
from tests.workflow.folder import TINY, Folder

NAME, LABEL = "=é a_b & <i> {x} $(touch oops) '", "_mine $\\x$ & <b>"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("a study")
    costs = np.random.default_rng(1).integers(1, 10**15, (40, 3))
    hard = dkp.Instance(
        costs * 2, costs * 2 + (costs == costs.max()), costs[:, 0].sum() | 1, "hard"
    )
    dkp.write(path / "own.json", [dkp.generate("weak", 20, name=NAME), hard])
    own = {"algorithm": "bssa2", "label": LABEL, "options": {"bounds": [0, 10]}}
    folder = Folder(
        path, instances=["UDKP1", {"file": "own.json"}], exact={"memory_mb": 1, "time_limit": 0.2}
    )
    folder.configure(algorithms=[*dkp.ALGORITHMS, own], style={"dpi": 40})
    folder.output = folder.run()
    return folder


def test_every_output_is_there(study):
    expected = [f"figures/fig{n}.{x}" for n in range(1, 5) for x in ("png", "pdf")]
    expected += [f"tables/table{n}.{x}" for n in range(1, 11) for x in ("csv", "md", "tex")]
    assert all((study.results / name).stat().st_size for name in expected)
    assert {row["verdict"] for row in study.rows("claims.csv")} == {
        "cannot be tested with this config"
    }


def test_runs_are_those_of_the_library(study):
    rows = study.rows("runs.csv")
    assert len(rows) == 3 * (14 * 30 + 2)
    assert list(rows[0])[:5] == ["algorithm", "instance", "seed", "value", "cost"]
    for row in rows:
        if (row["instance"], row["seed"]) == ("UDKP1", "7") and row["algorithm"] != LABEL:
            assert dkp.solve(dkp.benchmark("UDKP1"), row["algorithm"], 7).value == int(row["value"])


def test_runs_match_the_reference_runs(study):
    outcomes = {row["Algorithm"]: row["Outcome"] for row in study.rows("tables/agreement.csv")}
    unknown = {name for name, outcome in outcomes.items() if outcome != "identical"}
    assert len(outcomes) == len(dkp.ALGORITHMS) + 1
    assert unknown == {LABEL, "salps (ours)"}  # not in the default study


def test_an_unproven_value_is_never_opt(study):
    rows = study.rows("tables/table_other.csv")
    assert {(row["OPT"], row["Gap"]) for row in rows if row["Instance"] == "hard"} == {("", "")}
    assert all(row["OPT"] for row in rows if row["Instance"] == "'" + NAME)
    assert "stopped at its memory limit" in (study.results / "tables/table_other.md").read_text()


def test_the_page_is_self_contained_and_names_stay_text(study):
    page = (study.results / "report.html").read_text(encoding="utf-8")
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert page.count("data:image/png") == 11
    assert html.escape(NAME) in page
    assert "<i>" not in page
    assert not list(study.path.rglob("oops"))


def test_the_run_says_little_and_ends_with_the_report(study):
    *lines, log, ready = [line for line in study.output.splitlines() if "warning" not in line]
    assert len(lines) < 15
    assert ready == "Ready: results/report.html"
    assert Path(log.removeprefix("Full log: ")).read_text().count("Finished jobid") > 50


def test_a_study_that_is_not_the_papers_leads_with_the_comparison(study):
    page = (study.results / "report.html").read_text(encoding="utf-8")
    assert page.index('id="table-ranking"') < page.index('id="figure-fig1"')
    assert "cannot be tested" not in page


def test_snakemakes_own_report_has_captions(study):
    study.run("--report", "other.html")
    assert "Boxes span the quartiles" in (study.path / "other.html").read_text(encoding="utf-8")


def test_the_default_target_solves_a_deleted_folder_again(study):
    shutil.rmtree(next(study.results.glob("runs/greedy-*")))
    assert set(re.findall(r"algorithm=(\w+)-", study.run("--dry-run"))) == {"greedy"}


def test_the_job_layout_changes_nothing(tmp_path):
    config = TINY | {"algorithms": ["bssa1", "bssa2"], "instances": ["UDKP1"]}
    first = Folder(tmp_path / "plain", **config, seeds_per_job=30)
    second = Folder(tmp_path / "with space", **config, seeds_per_job=1, threads=2, results="o u t")
    targets = "runs", "table3", "table7", "friedman"
    first.run(*targets, cores=1)
    second.run(*targets, cores=2)
    files = [first.results / "runs.csv", *first.results.glob("tables/*")]
    assert len(files) == 13
    for file in files:
        twin = second.path / "o u t" / file.relative_to(first.results)
        assert file.read_bytes() == twin.read_bytes()
    assert "Too few algorithms" in first.rows("tables/friedman.csv")[0]["note"]


@pytest.fixture(scope="module")
def side_studies(tmp_path_factory):
    small = {"instances": [{"generate": "weak", "groups": 20}], "seeds": 4}
    sides = dict.fromkeys(("ablation", "scaling", "dai2022", "encodings"), small)
    sides["sensitivity"] = small | {"bounds": [[-5, 5]], "leaders": [2], "positions": ["repaired"]}
    sides["tuned"] = small | {"tuning": {"trials": 2}}
    grid = {"algorithm": "salps", "grid": {"transfer": ["s1", "v2"], "lead": ["paper", "levy"]}}
    sides["parts"] = small | {"algorithms": ["bssa2", grid]}
    main = small | {"algorithms": ["bssa2", "greedy"], "style": {"dpi": 40}}
    folder = Folder(tmp_path_factory.mktemp("sides"), **main, **sides)
    folder.run(*sides, "replication")
    return folder


def test_the_side_studies(side_studies):
    rows = {"ablation": 11, "scaling": 5, "dai2022": 2, "encodings": 27, "sensitivity": 2}
    rows |= {"tuned": 8, "parts": 5}
    assert {name: len(side_studies.rows(f"tables/{name}.csv")) for name in rows} == rows


def test_the_replication_speaks_of_its_own_runs(side_studies):
    page = html.unescape((side_studies.results / "replication.html").read_text(encoding="utf-8"))
    opening = page[page.index('id="findings"') : page.index('id="limits"')]
    gap = float(side_studies.rows("tables/control.csv")[-1]["BSSA2"])
    assert f"On 1 instance, the mean gap to the optimum is {gap:.3g}% for BSSA2" in opening
    assert "We tried 1 reading" in page and "Of the 4 choices of parts" in page
    assert "cannot be tested with this config" in opening
    assert "holds" not in opening and "noisy-greedy" not in opening
