"""What a journal and a referee get, and the same from Python."""

import io
import shutil
import subprocess
import sys
import zipfile

import docx
import nbformat
import numpy as np
import openpyxl
import pytest
from nbclient import NotebookClient

import dkp
from dkp.archive.verify import verify
from dkp.archive.writing import MANIFEST, checksums
from dkp.publish.zips import zipped
from dkp.study.records import read_record
from dkp.study.storage.records import _checksum
from tests.studies import DICE, Study, dice
from tests.workflow.folder import Folder

TARGETS = "runs", "summary", "solutions", "workbook", "document", "archive"


def prepare(path, **config):
    algorithms = [dice("=A", tries=100) | {"tune": {"sides": [3, 4]}}, "firega", "greedy"]
    folder = Folder(path, seeds=4, instances=[{"file": "own.csv"}], algorithms=algorithms, **config)
    folder.configure(budget={"evaluations": 100}, tuning={"trials": 7}, style={"dpi": 40})
    (path / "dice.py").write_text(f"open('imported', 'w').close(){DICE}")
    dkp.write(path / "own.csv", dkp.generate("weak", 20, name="own"))
    return folder


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("study"))
    folder.run(*TARGETS)
    return folder


def test_the_workbook_has_numbers_bold_bests_and_text(study):
    sheet = openpyxl.load_workbook(study.results / "tables.xlsx")["summary"]
    header, *rows = list(sheet.iter_rows(min_row=4, max_row=7))
    place = {cell.value: number for number, cell in enumerate(header)}
    averages = [float(row["Average"]) for row in study.rows("tables/summary.csv")]
    assert [row[place["Average"]].value for row in rows] == averages
    assert [row[place["Average"]].font.b for row in rows] == [x == max(averages) for x in averages]
    name = rows[0][place["Algorithm"]]
    assert (name.value, name.data_type) == ("=A†", "s")
    assert "budget of 100 evaluations" in sheet["A2"].value
    assert any(str(cell.value).startswith("† =A: tuned") for cell in sheet["A"])


def test_the_document_has_tables_figures_and_captions(study):
    document = docx.Document(study.results / "tables.docx")
    summary = next(table for table in document.tables if table.cell(0, 1).text == "OPT")
    assert summary.cell(1, 3).text == study.rows("tables/summary.csv")[0]["Best"]
    assert len(document.inline_shapes) == len(list(study.results.glob("figures/*.png"))) > 3
    captions = [paragraph.text for paragraph in document.paragraphs]
    assert (study.results / "figures/boxes.txt").read_text().strip() in captions


def test_solutions_read_back_as_checked(study, here):
    shutil.copy(study.results / "solutions.csv", here)
    shutil.copy(study.path / "own.csv", here)
    again = Study(instances=[{"file": "own.csv"}], algorithms=[{"runs": "solutions.csv"}])
    rows, before = again.rows("summary"), study.rows("tables/summary.csv")
    assert [list(row.values())[:8] for row in rows] == [list(row.values())[:8] for row in before]
    assert not any("unchecked" in row["Note"] for row in rows)


def test_the_same_study_gives_the_same_archive_on_other_cores(study, tmp_path):
    other = prepare(tmp_path, seeds_per_job=1)
    other.run("archive", cores=1)
    assert (other.results / "archive.zip").read_bytes() == (
        study.results / "archive.zip"
    ).read_bytes()


def test_a_copy_of_a_tuned_study_does_nothing_again(study, tmp_path):
    ignored = shutil.ignore_patterns(".snakemake")
    shutil.copytree(
        study.path, tmp_path, copy_function=shutil.copy, ignore=ignored, dirs_exist_ok=True
    )
    assert "Nothing to be done" in Folder(tmp_path, **study.config).run(*TARGETS)


def test_verify_needs_nothing_else_and_runs_no_code(study, here):
    shutil.copy(study.results / "archive.zip", here)
    command = [sys.executable, "-m", "dkp", "verify", "archive.zip"]
    assert "9 packings" in subprocess.check_output(command, text=True)
    assert [path.name for path in here.iterdir()] == ["archive.zip"]
    assert {"study/dice.py", "study/own.csv"} < set(zipfile.ZipFile("archive.zip").namelist())


def overfilled(content):
    arrays, changed = dict(np.load(io.BytesIO(content))), io.BytesIO()
    del arrays["checksum"]
    arrays["choices"][0] = 3
    np.savez(changed, checksum=_checksum(arrays), **arrays)
    return changed.getvalue()


@pytest.mark.parametrize(
    ("part", "change", "resummed", "fault"),
    [
        ("study/dice.py", lambda text: text + b"#", False, "dice.py does not match"),
        ("tables/summary.csv", lambda text: text.replace(b"own,", b"own,1"), True, "csv, line 2"),
        (
            "tables/summary.tex",
            lambda text: text.replace(b"\\dag{}", b""),
            True,
            "summary.tex, row",
        ),
        ("runs/firega", overfilled, True, "exceeds the capacity"),
        ("runs/firega", None, True, "is missing"),
        ("study.json", lambda text: text.replace(b'"runs/', b'"../'), True, "outside its folder"),
    ],
)
def test_verify_names_what_was_changed(study, here, part, change, resummed, fault):
    archive = zipfile.ZipFile(study.results / "archive.zip")
    files = {name: archive.read(name) for name in archive.namelist()}
    sums, name = files.pop(MANIFEST), next(name for name in files if name.startswith(part))
    content = files.pop(name)
    if change:
        files[name] = change(content)
    (here / "a.zip").write_bytes(zipped(files | {MANIFEST: checksums(files) if resummed else sums}))
    (found,) = verify(here / "a.zip").faults
    assert fault in found


def test_load_needs_neither_config_nor_code(study, here):
    shutil.copytree(study.results, here / "copy")
    loaded = dkp.load("copy")
    assert loaded.runs["value"].tolist() == [int(row["value"]) for row in study.rows("runs.csv")]
    assert list(loaded.table("summary")) == list(study.rows("tables/summary.csv")[0])
    assert "tries" in set(loaded.table("parameters")["Parameter"])
    assert loaded.figure("boxes", width=4).get_figwidth() == 4
    assert read_record(str(min(study.records()))).results
    with pytest.raises(ValueError, match="did you mean summary"):
        loaded.table("sumary")
    with pytest.raises(ValueError, match="make the target runs"):
        dkp.load("nowhere")


def test_in_a_notebook(tmp_path):
    (tmp_path / "dice.py").write_text(DICE)
    cells = [
        "import dkp, dice\nsmall = dict(seeds=2, instances=['UDKP1'], style={'dpi': 40})",
        "dkp.compare(algorithms=['greedy', dice.search], **small)",
        "dkp.load().figure('boxes')",
        "def mine(instance, rng): ...\ndkp.compare(algorithms=[mine], **small)",
        "dkp.compare(algorithms=['gredy'], **small)",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, allow_errors=True).execute(cwd=str(tmp_path))
    _, compared, drawn, in_a_cell, misspelt = (cell.outputs for cell in notebook.cells)
    assert "jobs done" in "".join(output.get("text", "") for output in compared)
    assert "Mean rank" in compared[-1].data["text/html"]
    assert "image/png" in drawn[-1].data
    assert "%%writefile mine.py" in in_a_cell[-1].evalue
    assert "did you mean greedy" in misspelt[-1].evalue
