"""One file to attach to a paper. `verify` checks it."""

import hashlib
import math
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from dkp.analysis.effort import is_timed
from dkp.analysis.runs import read_runs
from dkp.atomic import write_atomically
from dkp.paper.products import is_reproduction
from dkp.publish import provenance
from dkp.publish.contents import Loader, contents
from dkp.publish.products import RUNS, Output, exhibits
from dkp.publish.sources import users_files
from dkp.publish.zips import zipped
from dkp.study import snapshot
from dkp.study.plan import Block, Plan
from dkp.study.snapshot import StoredPlan
from dkp.study.storage.records import Record, write_record

MANIFEST = "SHA256SUMS"
VERSIONS = "versions.yaml"
_README = """\
# {title}

A study of {algorithms} algorithms on {instances} instances of the discounted {{0-1}} knapsack
problem, made with dkp. To check it, install dkp and run

    dkp verify archive.zip

That runs none of the code in here. It checks each packing against its instance, proves the optima
again and recomputes the tables. It cannot show that the code produced the packings.

| Path | Content |
| --- | --- |
| `tables/` | The tables, as CSV, Markdown and LaTeX |
| `runs.csv`, `solutions.csv` | A row a run; the second has its packing |
| `runs/`, `tuning/`, `study.json` | The same for programs, with histories, trials and instances |
| `study/` | The config, and the authors' code and data; `dkp reproduce` there runs it again |
| `versions.yaml`, `SHA256SUMS` | What made this file, and each part's checksum |

{times}
"""
_WITHOUT_TIMES = "Times are left out, so that the same study gives the same file on any machine."
_WITH_TIMES = "The budget is CPU time, so the runs depend on the machine, which each record names."


def _copy_records(plan: Plan, folder: Path) -> list[Block]:
    """Write one record for each algorithm and instance, however the jobs were split."""
    blocks, keeps_times = {}, is_timed(plan.main)
    for entry in plan.main.instances:
        instance = plan.instance(entry)
        for algorithm, found in read_runs(plan, plan.main.on([entry]), instance).items():
            headers = [header for _, header, _ in found.values()]
            header: dict[str, Any] = {
                "algorithm_id": algorithm.id,
                "instance_digest": entry.digest,
                "threads": 1,
            }
            header |= {"algorithm": {"options": headers[0]["algorithm"]["options"]}}
            header["processor"] = ""
            results = {seed: result for seed, (result, *_) in found.items()}
            if keeps_times:
                header["processor"] = "; ".join(sorted({each["processor"] for each in headers}))
            else:
                results = {
                    s: replace(r, seconds=math.nan, cpu_seconds=math.nan)
                    for s, r in results.items()
                }
            place = Path("runs", algorithm.id, entry.id, f"1-{len(results)}.npz")
            write_record(folder / place, Record(header, results))
            blocks[algorithm.id, entry.name] = Block(
                algorithm, entry, 1, len(results), plan.results / place
            )
    return list(blocks.values())


def derived_files(plan: StoredPlan) -> Iterator[tuple[str, bytes]]:
    """Yield all that follows from the runs."""
    outputs, loader = (
        [RUNS, Output("list", "solutions"), *exhibits(plan, "archive.zip")],
        Loader(plan),
    )
    if is_reproduction(plan):
        outputs.append(Output("list", "claims"))
    for output in outputs:
        if is_timed(plan.main) or not output.product.shows_times:
            made = zip(
                output.files(Path()), contents(plan, output, loader.runs(output)), strict=True
            )
            for file, text in made:
                if file.suffix in (".csv", ".md", ".tex"):
                    yield file.as_posix(), text.encode() if isinstance(text, str) else text


def _authors_files(plan: Plan) -> Iterator[tuple[str, bytes]]:
    config = plan.config.bearing_settings()
    text = yaml.safe_dump(config, allow_unicode=True, sort_keys=False, default_flow_style=None)
    yield "study/config.yaml", text.encode()
    for file in users_files(plan):
        content = file.read_bytes()
        if file.is_absolute() or ".." in file.parts:
            file = Path("elsewhere", hashlib.sha256(content).hexdigest()[:8], file.name)
        if file != Path("config.yaml"):
            yield f"study/{file.as_posix()}", content


def checksums(files: dict[str, bytes]) -> bytes:
    lines = (f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files))
    return "".join(lines).encode()


def render(plan: Plan, _: str) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_atomically(
            folder / snapshot.FILE, snapshot.snapshot(plan, _copy_records(plan, folder))
        )
        for trials in plan.main.tunings:
            write_atomically(folder / trials.relative_to(plan.results), trials.read_bytes())
        stored = (path for path in folder.rglob("*") if path.is_file())
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in stored}
        files.update(derived_files(StoredPlan(folder)))
    files.update(_authors_files(plan))
    files["versions.yaml"] = yaml.safe_dump(provenance.versions(), sort_keys=False).encode()
    files["README.md"] = _README.format(
        title=" ".join((plan.config.title or "A comparison").split()),
        algorithms=len(plan.main.algorithms),
        instances=len(plan.main.instances),
        times=_WITH_TIMES if is_timed(plan.main) else _WITHOUT_TIMES,
    ).encode()
    return zipped(dict(sorted(files.items())) | {MANIFEST: checksums(files)})
