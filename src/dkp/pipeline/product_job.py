"""The job that makes one figure, table, list or page."""

import importlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from dkp.analysis.marks import suspicions
from dkp.analysis.repeatability import with_replay_marks
from dkp.analysis.runs import Runs, load_runs
from dkp.common.atomic import write_atomically
from dkp.common.notices import gathered_warnings
from dkp.pipeline.launch import BRIEF
from dkp.pipeline.stamps import Stamps, code_behind
from dkp.publish.contents import contents
from dkp.publish.products import Output, page_maker
from dkp.study.config import Config
from dkp.study.plan import Plan

# The main study's runs, by what they were read from. A server's jobs share them.
_main_runs: dict[str, Runs] = {}


def _plan(config_file: str) -> Plan:
    return Plan(Config.from_json(Path(config_file).read_bytes()))


def _is_of_main_study(plan: Plan, output: Output) -> bool:
    return output.product.select(plan) == plan.main and not output.product.histories


def _runs(stamps: Stamps, output: Output) -> Runs:
    plan = stamps.plan
    product = output.product
    if not _is_of_main_study(plan, output):
        return load_runs(plan, product.select(plan), product.histories)
    origin = stamps.origin(plan.main)
    if origin not in _main_runs:
        _main_runs.clear()
        _main_runs[origin] = load_runs(plan, plan.main)
    return _main_runs[origin]


def make(stamps: Stamps, output: Output) -> Sequence[str | bytes]:
    """Return the content of each of an output's files."""
    if output.kind == "page":
        return [importlib.import_module(page_maker(output.name)).render(stamps.plan, output.name)]
    runs = _runs(stamps, output)
    if output.kind != "list":  # a list shows no marks, and so waits for no replay
        runs = with_replay_marks(stamps.plan, runs)
    return contents(stamps.plan, output, runs)


def prepare(kind: str, name: str, config_file: str) -> None:
    """In the fork server, load what this job will need, so that later jobs find it loaded."""
    output = Output(kind, name)
    code_behind(output)  # now, so that the stamp names the code that is loaded next
    importlib.import_module(page_maker(name) if kind == "page" else output.product.module)
    if kind == "page" or _main_runs:
        return
    plan = _plan(config_file)
    if _is_of_main_study(plan, output):
        suspicions(_runs(Stamps(plan), output))


def main(kind: str, name: str, config_file: str) -> None:
    """Make an output's files, and stamp them."""
    output = Output(kind, name)
    stamps = Stamps(_plan(config_file))
    needs = stamps.needs(output)
    with gathered_warnings() as warned:
        made = make(stamps, output)
    for file, content in zip(output.files(stamps.plan.results), made, strict=True):
        write_atomically(file, content)
    stamps.write(output, needs, warned)
    if not os.environ.get(BRIEF):  # or else the workflow shows them at its end, from the stamp
        for text in warned:
            if text not in stamps.plan.warnings:
                print("warning:", text, file=sys.stderr)
