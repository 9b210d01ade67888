"""Archives that the releases really made: they verify, and a forgery of one does not.

To store a new release's, unzip archive-0.3.0.zip and make the target archive in its study/.
"""

import csv
import io
import json
import warnings

import pytest

import dkp
from dkp.archive.checks import changes
from dkp.archive.checks.findings import Findings
from dkp.archive.checks.settings import algorithm_faults, config_faults
from dkp.archive.checks.tables import check_tables
from dkp.archive.layout import CONFIG, Layout
from dkp.archive.verify import verify
from dkp.archive.writing import derived_files, write_out
from dkp.publish import products
from dkp.render.table import Table
from dkp.study.snapshot import StoredPlan
from tests.archive.archives import FOLDER, edited, files_in, findings_of

STORED = sorted(FOLDER.glob("archive-*.zip"))
OLD = files_in((FOLDER / "archive-0.3.0.zip").read_bytes())


@pytest.mark.parametrize("archive", STORED, ids=lambda path: path.stem)
def test_an_archive_of_each_release_verifies(archive):
    """If this fails because you compute a figure in a new way, see archive/checks/changes.py."""
    findings = verify(archive)
    assert findings.faults == []
    assert not [text for text in findings.unchecked if "do not get from study/" in text]


def test_this_release_has_a_stored_archive():
    assert FOLDER / f"archive-{dkp.__version__}.zip" in STORED
    assert not any(changes.is_before(dkp.__version__, each.release) for each in changes.CHANGES)


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("old")
    write_out(folder, OLD, Layout())
    return StoredPlan(folder)


@pytest.fixture(scope="module")
def today(plan):
    """The tables that the old archive's runs give now."""
    with warnings.catch_warnings(action="ignore"):
        return dict(derived_files(plan))


def checked(plan, files, derived, release="0.3.0"):
    findings = Findings(release)
    check_tables(plan, files, derived, findings)
    return findings


def formats(table, suffixes):
    return [f"tables/{table}.{suffix}" for suffix in suffixes.split()]


def test_a_changed_method_is_listed_with_the_release_that_can_check_it(plan, today):
    line = "Holm p in ranking, now computed otherwise; dkp 0.3.0 can check that"
    assert line in checked(plan, OLD, today).unchecked


def test_a_change_that_is_not_declared_fails(plan, today, monkeypatch):
    monkeypatch.setattr(changes, "CHANGES", changes.CHANGES[1:])
    (fault,) = checked(plan, OLD, today).faults
    assert "ranking.csv, line 2, Holm p" in fault


@pytest.mark.parametrize(
    ("table", "suffixes", "old", "new", "fault"),
    [
        ("ranking", "csv", "1.07007350746", "1.07007450746", "ranking.csv, line 2, Mean gap"),
        ("ranking", "csv", "Frogs,", "Toads,", "lacks the row 'Frogs'"),
        ("ranking", "tex", "1.0701", "1.0700", "ranking.tex, row 1, Mean gap"),
        ("ranking", "md tex", "1.0701", "1.0700", "ranking.md, row 1, Mean gap"),
        ("ranking", "md tex", "-4.1610", "4.1610", "ranking.md, row 1, Difference"),
        # Though we compute these otherwise, the archive contradicts itself.
        ("ranking", "tex", "0.814", "0.014", "ranking.tex, row 2, Holm p"),
        ("ranking", "md tex", "0.814", "0.014", "ranking.md, row 2, Holm p"),
        ("ranking", "md", "| = |", "| + |", "ranking.md, row 1, Versus"),
        ("attainment", "md tex", "never", "12", "attainment.md, row 3"),
        ("ranking", "tex", "Last\\dag{}", "Last", "ranking.tex, row 6"),
        ("ranking", "md", "Last†", "Last", "ranking.md, row 6"),
        ("ranking", "tex", "\ngreedy &", "\n% greedy &", "ranking.tex, row 4"),
        ("ranking", "md", "\n| greedy |", "\n greedy |", "has 6 rows where its CSV has 7"),
        ("ranking", "tex", "2.33", "\\textbf{2.33}", "'2.33' in bold"),
        ("ranking", "md", "| 2.33", "| **2.33**", "'2.33' in bold"),
        ("ranking", "tex", "\\midrule", "\\midrule\\iffalse", "ranking.tex, row 1"),
        ("ranking", "tex", "16.57", "61.57", "its caption or notes"),
        ("ranking", "tex", "\\dag{} Frogs: unchecked.", "", "its caption or notes"),
        ("summary", "md tex", "instance: 5", "instance: 30", "Runs on each instance: 30"),
        ("parameters", "csv md tex", "real", "repaired", "'repaired' where the runs give 'real'"),
        ("parameters", "csv", "3 trials", "30 trials", "30 trials"),
    ],
)
def test_a_forged_table_is_found(plan, today, table, suffixes, old, new, fault):
    (found,) = checked(plan, edited(OLD, formats(table, suffixes), old, new), today).faults
    assert fault in found


@pytest.mark.parametrize("gone", ["csv md tex", "tex"])
def test_a_missing_table_is_found(plan, today, gone):
    files = {name: x for name, x in OLD.items() if name not in formats("summary", gone)}
    assert checked(plan, files, today).faults == [f"{formats('summary', gone)[0]} is missing"]


def test_within_a_release_marks_and_strays_are_checked_too(plan, today):
    files = edited(today, ["tables/totals.csv"], ",unchecked", ",")
    files |= {name.replace("wins", "more"): today[name] for name in formats("wins", "csv md tex")}
    stray, mark = checked(plan, files, today, dkp.__version__).faults
    assert stray == "tables/more does not follow from the study"
    assert "Note: it has ''" in mark


def test_a_sign_that_shares_a_cell_with_its_p_is_checked(plan, today):
    files = edited(today, formats("tests", "md tex"), "(?)", "(+)")
    (fault,) = checked(plan, files, today).faults
    assert fault.startswith("tables/tests.md") and "(+)' where the runs give" in fault


def test_a_later_release_may_reword_reorder_add_and_drop(plan, monkeypatch):
    def remade(product):
        def maker(plan, runs):
            table = product.maker(plan, runs)
            rows = [[*row, 7] for row in reversed(table.rows)]
            return Table([*table.columns, "New"], rows, ["All 12 notes are new."], table.facts)

        return product._replace(maker=maker, title="New", caption="Other words, and 3 numbers.")

    tables = products.PRODUCTS["table"]
    for name in ("summary", "ranking", "parameters"):
        monkeypatch.setitem(tables, name, remade(tables[name]))
    monkeypatch.setitem(tables, "added", tables["wins"])
    monkeypatch.delitem(tables, "wins")
    monkeypatch.setattr("dkp.render.latex.floats", lambda *_, **__: "another layout")
    with warnings.catch_warnings(action="ignore"):
        later = dict(derived_files(plan))
    findings = checked(plan, OLD, later)
    assert findings.faults == []
    assert any(text.startswith("tables/wins, which this release") for text in findings.unchecked)
    rows = list(csv.reader(io.StringIO(OLD["tables/summary.csv"].decode())))
    forged = edited(OLD, ["tables/summary.csv"], f",{rows[1][2]},", f",{int(rows[1][2]) + 1},")
    assert "summary.csv, line 2, Best" in checked(plan, forged, later).faults[0]


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ("seeds: 5", "seeds: 30", "seeds"),
        ("evaluations: 100", "evaluations: 50", "budget"),
        ("margin: 0.5\n", "", "margin"),
        ("- greedy\n", "", "algorithms"),
        ("trials: 3", "trials: 2", "tuning"),
    ],
)
def test_a_config_that_differs_from_the_runs_is_found(old, new, key):
    config = edited(OLD, [CONFIG], old, new)[CONFIG]
    (fault,) = config_faults(config, json.loads(OLD["study.json"])["config"], Layout())
    assert f"for {key}, but the runs" in fault


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"seeds": 5', '"seeds": 4', "the config has 4 seeds"),
        ('"evaluations": 100', '"evaluations": 50', "ran as"),
        ('"population": 10', '"population": 20', "BSSA1 ran as"),
        ('"label": "First"', '"label": "Best"', "gives First another label"),
        ('"label": "Frogs"', '"label": "Toads"', "no entry for the runs of Frogs"),
        ('"trials": 3', '"trials": 2', "other trials"),
        ('"greedy"]', '"greedy", "ms1"]', "7 algorithms to run, but 6"),
    ],
)
def test_so_is_one_that_was_changed_in_study_json_too(tmp_path, old, new, fault):
    write_out(tmp_path, edited(OLD, ["study.json"], old, new), Layout())
    assert fault in next(algorithm_faults(StoredPlan(tmp_path)))


def test_verify_reports_all_that_differs_in_study():
    files = edited(OLD, [CONFIG], "seeds: 5", "seeds: 30")
    files = edited(files, ["study/dice.py"], "rng.integers(sides", "rng.integers(2")
    files["study/own.csv"] = files["study/own.csv"].replace(b"own", b"other")
    findings = findings_of(files)
    assert len(findings.faults) == 2
    assert "has 30 for seeds" in findings.faults[0]
    assert findings.faults[1] == "study/ does not give the instances"
    assert any(text.startswith("the id of Dice_1") for text in findings.unchecked)
