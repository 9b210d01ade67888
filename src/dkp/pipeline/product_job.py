"""The job that makes one figure, table, list or page."""

import importlib
import json
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from dkp.analysis.marks import suspicions
from dkp.analysis.runs import Runs, load_runs
from dkp.atomic import write_atomically
from dkp.pipeline.launch import BRIEF
from dkp.pipeline.stamps import Stamps, code_behind
from dkp.publish.contents import contents
from dkp.publish.products import Output, page_maker
from dkp.study.plan import Plan

# The main study's runs, by what they were read from. A server's jobs share them.
_main_runs: dict[str, Runs] = {}


def _plan(config_file: str) -> Plan:
    with warnings.catch_warnings(action="ignore"):  # planning has shown them
        return Plan(json.loads(Path(config_file).read_bytes()))


def _is_of_main_study(plan: Plan, output: Output) -> bool:
    return output.product.select(plan) == plan.main and not output.product.histories


def _runs(stamps: Stamps, output: Output) -> Runs:
    plan, product = stamps.plan, output.product
    if not _is_of_main_study(plan, output):
        return load_runs(plan, product.select(plan), product.histories)
    origin = stamps.origin(plan.main)
    if origin not in _main_runs:
        _main_runs.clear()
        _main_runs[origin] = load_runs(plan, plan.main)
    return _main_runs[origin]


def make(stamps: Stamps, output: Output) -> Sequence[str | bytes]:
    if output.kind == "page":
        return [importlib.import_module(page_maker(output.name)).render(stamps.plan, output.name)]
    return contents(stamps.plan, output, _runs(stamps, output))


def prepare(kind: str, name: str, config_file: str) -> None:
    output = Output(kind, name)
    code_behind(output)  # now, so that the stamp names the code that is loaded next
    importlib.import_module(page_maker(name) if kind == "page" else output.product.module)
    if kind != "page" and not _main_runs and _is_of_main_study(plan := _plan(config_file), output):
        suspicions(_runs(Stamps(plan), output))


def main(kind: str, name: str, config_file: str) -> None:
    stamps, output = Stamps(_plan(config_file)), Output(kind, name)
    with warnings.catch_warnings(action="ignore"):
        needs = stamps.needs(output)
    with warnings.catch_warnings(record=True) as caught:
        files = output.files(stamps.plan.results)
        for file, content in zip(files, make(stamps, output), strict=True):
            write_atomically(file, content)
    messages = list(dict.fromkeys(str(warning.message) for warning in caught))
    stamps.write(output, needs, messages)
    if not os.environ.get(BRIEF):
        for message in messages:
            print("warning:", message, file=sys.stderr)
