"""One file to attach to a paper. docs/archive.md describes it, and `verify` checks it."""

import hashlib
import math
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from dkp import __version__
from dkp.analysis.effort import is_timed
from dkp.analysis.runs import StoredRun, read_runs
from dkp.analysis.trials import trials_of
from dkp.archive import layout, permissions
from dkp.archive.checks.authors_files import current_revisions, recompute
from dkp.archive.layout import Layout
from dkp.archive.study_folder import study_folder
from dkp.common.atomic import write_atomically
from dkp.common.resources import PACKAGE
from dkp.paper.products import is_reproduction
from dkp.publish import provenance
from dkp.publish.contents import Loader, contents
from dkp.publish.products import RUNS, Output, exhibits
from dkp.publish.zips import zipped
from dkp.study import snapshot
from dkp.study.identity import packages
from dkp.study.plan import Block, Plan
from dkp.study.snapshot import StoredPlan
from dkp.study.storage.records import Record, write_record
from dkp.study.storage.replays import copy_differences

MANIFEST = "SHA256SUMS"
VERSIONS = "versions.yaml"
_README = """\
# {title}

A study of {algorithms} algorithms on {instances} instances of the discounted {{0-1}} knapsack
problem, made with dkp {release}. To check it, install dkp {release} and run

    dkp verify archive.zip

That runs none of the code in here. It checks each packing against its instance, proves the optima
again, recomputes the tables and compares study/ with the runs. It cannot show that the code
produced the packings. A later release of dkp checks the same, and lists what it computes otherwise.

To run the study again, install dkp {release} and the packages in `versions.yaml`, and then:

    cd study
    dkp reproduce compare
{of_programs}
| Path | Content |
| --- | --- |
| `tables/` | The tables, as CSV, Markdown and LaTeX |
| `runs.csv`, `solutions.csv` | A row a run; the second has its packing |
| `runs/`, `tuning/`, `study.json` | The same for programs, with all that the runs logged |
| `replays/` | Any runs that did not repeat, for which the tables are marked |
| `study/` | The config, and the authors' code and data |
| `layout.json` | The paths of the config that were changed to lead into `study/` |
| `versions.yaml`, `SHA256SUMS` | What made this file, and each part's checksum |

{times}
"""
_OF_PROGRAMS = f"""
`study/{permissions.LIST}` lists the programs. If one "is not executable", your tool for unzipping
has dropped that permission: give it back with `chmod +x`. A compiled program runs only on a system
like the authors', so you may have to build it again.
"""
_WITHOUT_TIMES = "Times are left out, so that the same study gives the same file on any machine."
_WITH_TIMES = "The budget is CPU time, so the runs depend on the machine, which each record names."


def _merged_record(runs: Mapping[int, StoredRun], keeps_times: bool) -> Record:
    """Return runs as one record, without what depends on how the jobs were split."""
    headers = [run.header for run in runs.values()]
    results = {seed: run.result for seed, run in runs.items()}
    header: dict[str, Any] = {
        "threads": 1,
        "algorithm": {"options": headers[0]["algorithm"]["options"]},
        "processor": "",
    }
    if imported := packages.pooled(headers):
        header["packages"] = imported
    if keeps_times:
        header["processor"] = "; ".join(sorted({each["processor"] for each in headers}))
    else:
        results = {
            seed: replace(result, seconds=math.nan, cpu_seconds=math.nan)
            for seed, result in results.items()
        }
    return Record(header, results)


def _copy_runs(plan: Plan, folder: Path) -> list[Mapping[str, Any]]:
    """Write study.json, the trials, and one record for each algorithm and instance.

    Returns:
        The headers of the records.
    """
    blocks = {}
    headers: list[Mapping[str, Any]] = []
    for entry in plan.main.instances:
        by_algorithm = read_runs(plan, plan.main.on([entry]), plan.instance(entry))
        for algorithm, runs in by_algorithm.items():
            header, results = _merged_record(runs, is_timed(plan.main))
            header = {"algorithm_id": algorithm.id, "instance_digest": entry.digest, **header}
            place = Path("runs", algorithm.id, entry.id, f"1-{len(runs)}.npz")
            write_record(folder / place, Record(header, results))
            headers.append(header)
            block = Block(algorithm, entry, 1, len(runs), plan.results / place)
            blocks[algorithm.id, entry.name] = block  # two labels may stand for the same runs
    write_atomically(folder / snapshot.FILE, snapshot.snapshot(plan, blocks.values()))
    copy_differences(plan, StoredPlan(folder))
    for trials in plan.main.tunings:
        write_atomically(folder / trials.relative_to(plan.results), trials.read_bytes())
    return headers


def derived_files(plan: StoredPlan) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of each table and list that follows from the runs."""
    outputs = [RUNS, Output("list", "solutions"), *exhibits(plan, "archive.zip")]
    if is_reproduction(plan):
        outputs.append(Output("list", "claims"))
    loader = Loader(plan)
    for output in outputs:
        if output.product.shows_times and not is_timed(plan.main):
            continue
        made = contents(plan, output, loader.runs(output))
        for file, text in zip(output.files(Path()), made, strict=True):
            if file.suffix in (".csv", ".md", ".tex"):
                yield file.as_posix(), text.encode() if isinstance(text, str) else text


def write_out(folder: Path, files: Mapping[str, bytes], arranged: Layout) -> None:
    """Write an archive's files into a folder, without the second copies of the authors' files."""
    for name, content in files.items():
        if name not in arranged.copies:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


def source_digest() -> str:
    """Return a digest of dkp's own source. With the same one, a table is worded the same."""

    files = {
        file.relative_to(PACKAGE).as_posix(): file.read_bytes() for file in PACKAGE.rglob("*.py")
    }
    return hashlib.sha256(checksums(files)).hexdigest()


def _confirmed(plan: StoredPlan, arranged: Layout) -> Layout:
    """Note what `verify` will be able to recompute from study/, and warn of data that is lost."""
    with warnings.catch_warnings(action="ignore"):  # planning has warned of the same files
        outcomes = recompute(plan, arranged)
    for part, agrees, obstacle, _ in outcomes:
        # An id may also stand for edits to modules that only running the code would find.
        if not (agrees or part.is_code):
            cause = f" ({obstacle})" if obstacle else ""
            warnings.warn(
                f"archive.zip: study/ does not give {part.name}{cause}; keep those files in the "
                "study's folder",
                stacklevel=1,
            )
    confirmed = [outcome.part.name for outcome in outcomes if outcome.agrees]
    return replace(
        arranged, confirmed=confirmed, revisions=current_revisions(), made_by=source_digest()
    )


def _versions(plan: Plan, headers: list[Mapping[str, Any]]) -> bytes:
    """Return what made the tables, and what drew the trials and made the runs at their time."""
    versions: dict[str, Any] = dict(provenance.versions())
    trials = [trial for algorithm in plan.main.algorithms for trial in trials_of(algorithm)]
    if trials:
        versions["optuna"] = ", ".join(sorted({trial.optuna or "not recorded" for trial in trials}))
    if imported := packages.pooled(headers):
        versions["imported by the runs"] = {
            name: ", ".join(each) for name, each in imported.items()
        }
    return yaml.safe_dump(versions, sort_keys=False).encode()


def _readme(plan: Plan, has_programs: bool) -> bytes:
    return _README.format(
        title=" ".join((plan.config.title or "A comparison").split()),
        algorithms=len(plan.main.algorithms),
        instances=len(plan.main.instances),
        release=__version__,
        of_programs=_OF_PROGRAMS if has_programs else "",
        times=_WITH_TIMES if is_timed(plan.main) else _WITHOUT_TIMES,
    ).encode()


def checksums(files: Mapping[str, bytes]) -> bytes:
    """Return the manifest of these files, as sha256sum writes it."""
    lines = (f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files))
    return "".join(lines).encode()


def render(plan: Plan, _: str) -> bytes:
    """Return the archive of a study whose runs are all stored."""
    study = study_folder(plan)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        headers = _copy_runs(plan, folder)
        written = (path for path in folder.rglob("*") if path.is_file())
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in written}
        stored = StoredPlan(folder)
        files.update(derived_files(stored))
        write_out(folder, study.files, study.layout)
        files[layout.FILE] = _confirmed(stored, study.layout).to_json()
    files.update(study.files)
    files[VERSIONS] = _versions(plan, headers)
    files["README.md"] = _readme(plan, bool(study.programs))
    in_order = dict(sorted(files.items()))
    return zipped(in_order | {MANIFEST: checksums(files)}, study.programs)
