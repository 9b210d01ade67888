"""A solver job. It imports no more than its algorithm needs, since most runs are short."""

import json
import os
import shlex
import shutil
import sys
import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import dkp
from dkp.atomic import write_atomically
from dkp.errors import InputError
from dkp.pipeline.launch import KEEP_PARTS
from dkp.solvers.harness.function import check_options
from dkp.solvers.harness.loading import failure_of
from dkp.solvers.harness.program import Program
from dkp.study.algorithms import algorithm_entry, exact_text, options_on
from dkp.study.identity.following import load_followed
from dkp.study.identity.revisions import FUNCTION
from dkp.study.instances import load_instance
from dkp.study.machine import processor, solver_versions
from dkp.study.storage.parts import part_path, read_parts, remove_parts
from dkp.study.storage.records import Record, write_record
from dkp.study.tuning.trials import best_of, read_trials

_UNSAVED_SECONDS = 0.25  # saving takes a few milliseconds


def _call_all(instance: dkp.Instance, rng: np.random.Generator) -> None:
    bits = rng.random((2, 2 * instance.groups)) < 0.5
    dkp.repair_bits(instance, bits)
    dkp.submit(instance, dkp.evaluate(instance, dkp.repair_bits(instance, bits[0]).choices).choices)


@cache
def warm_up(algorithm: str) -> None:
    """Load or compile the kernels that a usual run of an algorithm calls."""
    dkp.solve(
        dkp.benchmark("UDKP1"), _call_all if algorithm == FUNCTION else algorithm, evaluations=100
    )


def repeat_command(job: Mapping[str, Any], options: Mapping[str, Any], seed: int) -> str:
    """Return a shell command for one run."""
    installed = Path(sys.executable).with_name("dkp")
    program = ["dkp"] if shutil.which("dkp") == str(installed) else [sys.executable, "-Pm", "dkp"]

    def flags(given: Mapping[str, Any]) -> list[str]:
        return [f"--{key.replace('_', '-')}={value}" for key, value in given.items()]

    instance, source, before = dict(job["instance"]), job["algorithm"], ""
    if "generate" in instance:
        before = (
            shlex.join([*program, "generate", instance.pop("generate"), *flags(instance)]) + " | "
        )
        instance = {"file": "/dev/stdin"}
    where = instance.pop("benchmark", None) or instance.pop("file")
    chosen: dict[str, Any] = {"seed": seed}
    if "command" in source:
        chosen["command"] = shlex.join(source["command"])
    else:
        chosen["algorithm"] = source.get("algorithm") or source["file"]
    chosen |= (
        {"function": source["function"]} if source.get("function", "search") != "search" else {}
    )
    given = [f"--option={name}={json.dumps(value)}" for name, value in options.items()]
    return before + shlex.join([*program, "solve", where, *flags(instance | chosen), *given])


def algorithm_of(source: Mapping[str, Any], folder: Path) -> str | dkp.Supervised:
    if "command" in source:
        return dkp.Supervised(Program(source["command"]))
    if "file" in source:
        return dkp.Supervised.loading(lambda: load_followed(source, folder))
    return str(source["algorithm"])


def unchanged(job: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return a job's algorithm, if its code still is what was planned."""
    source: Mapping[str, Any] = job["algorithm"]
    same_text = job["text"] and job["text"] == exact_text(source)
    if not (same_text or algorithm_entry(source).id == job["stated_id"]):
        raise InputError("the code changed while the workflow ran; run it again")
    return source


def solve_block(job: Mapping[str, Any], path: Path, threads: int) -> None:
    source, instance = unchanged(job), load_instance(job["instance"])
    if instance.digest != job["instance_digest"]:
        raise InputError("the instance changed while the workflow ran; run it again")
    if job["tuning"]:
        chosen = best_of(read_trials(Path(job["tuning"]))).options
        source = {**source, "options": source["options"] | chosen}
    header: dict[str, Any] = {
        "algorithm_id": path.parts[-3],
        "instance_digest": instance.digest,
        "algorithm": source,
    }
    header |= {"instance": instance.name, "processor": processor(), "threads": threads}
    header |= {"versions": solver_versions()}
    seeds, results = range(job["first"], job["last"] + 1), dict[int, dkp.Result]()
    for part in read_parts(path.parent, instance):
        results |= part.results
        if part.header["processor"] not in header["processor"]:  # the times are partly from there
            header["processor"] += f"; {part.header['processor']}"
    options, unsaved = options_on(source, instance.groups), dict[int, dkp.Result]()

    def save() -> None:
        if unsaved:
            write_record(
                part_path(path.parent, min(unsaved), max(unsaved)), Record(header, unsaved)
            )
            unsaved.clear()

    algorithm, saved_at = algorithm_of(source, path.parents[1]), time.monotonic()
    try:
        for seed in seeds:
            if seed in results or time.monotonic() > saved_at + _UNSAVED_SECONDS:
                save()
                saved_at = time.monotonic()
            if seed not in results:
                result = dkp.solve(
                    instance, algorithm, seed, threads=threads, progress=False, **options
                )
                results[seed] = unsaved[seed] = result
    except KeyboardInterrupt:
        save()
        raise
    except BaseException as error:
        save()
        raise InputError(
            f"{job['label']} failed on {instance.name} with seed {seed}:\n"
            f"{failure_of(error)}\n"
            f"Finished seeds are kept. To repeat this run:\n  {repeat_command(job, options, seed)}"
        ) from None
    finally:
        if isinstance(algorithm, dkp.Supervised):
            algorithm.close()
    if os.environ.get(KEEP_PARTS):
        save()
    write_record(path, Record(header, {seed: results[seed] for seed in seeds}))
    if not os.environ.get(KEEP_PARTS):
        remove_parts(path)


def check_functions(sources: list[Mapping[str, Any]]) -> None:
    """Refuse a misspelt function or option in one user's file, without a run."""
    for source in sources:
        try:
            function = load_followed(source)
        except ImportError:
            return  # the jobs may have another environment, and will say so if not
        except BaseException as error:
            raise InputError(f"{source['file']}:\n{failure_of(error)}") from None
        try:
            check_options(function, source["function"], options_on(source, 1))
        except InputError as error:
            raise InputError(f"{source['file']}: {error}") from None


def prepare(action: str, subject: str, *_: str) -> None:
    if action == "solve":
        warm_up(json.loads(subject)["algorithm"].get("algorithm", FUNCTION))


def main(action: str, subject: str, output: str = "", threads: str = "1") -> None:
    """Do `solve JOB RECORD THREADS`, `compile ALGORITHM MARKER` or `check SOURCES`."""
    if action == "compile":
        warm_up(subject)
        write_atomically(output, "")
    elif action == "check":
        check_functions(json.loads(subject))
    else:
        solve_block(json.loads(subject), Path(output), int(threads))
