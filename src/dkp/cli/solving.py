"""`dkp solve`."""

import csv
import io
import json
import shlex
import sys
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated, Any

import typer
import yaml

import dkp
from dkp.cli.arguments import (
    Capacity,
    Encoding,
    InstanceNames,
    Scale,
    count,
    read_instances,
    refuse_overwriting,
    show_warning,
)
from dkp.common.atomic import write_atomically
from dkp.common.collecting import collect_rarely
from dkp.errors import InputError
from dkp.harness.command import check_command
from dkp.harness.concerns import concerns
from dkp.instances.benchmark import by_digest
from dkp.instances.instance import Instance
from dkp.sheets.formulas import as_text
from dkp.solvers.protocol import LIMITS, RESERVED, check_limits
from dkp.solvers.registry import ALGORITHMS
from dkp.solvers.result import Result
from dkp.study.settings.files import parse_yaml


def _algorithm(
    name: str, function: str, command: str | None, parts: str | None, options: dict[str, Any]
) -> "AbstractContextManager[str | dkp.Supervised]":
    """Return the algorithm to solve with: a program, a built-in one, or a user's function."""
    from dkp.kernel.jit import announce_compiling  # late, like all that needs Numba
    from dkp.pipeline.runner import runner_of
    from dkp.study.entries.definitions import runnable_from
    from dkp.study.entries.users import UserFunction, UserProgram

    announce_compiling()
    if command is not None:
        try:
            program, *arguments = shlex.split(command)
        except ValueError:
            raise InputError(f"cannot read --command {command!r}") from None
        check_command([program, *arguments], options)
        return runner_of(UserProgram(command=(program, *arguments)), None)
    if parts is not None:
        return runner_of(runnable_from({"algorithm": name, "parts": parts}), None)
    is_file = name.endswith(".py") or Path(name).is_file()
    if name.lower() in ALGORITHMS or not is_file:
        collect_rarely()  # only here, since a user's function may need the collector
        return runner_of(runnable_from({"algorithm": name}), None)
    return runner_of(UserFunction(file=name, function=function), None)


def _parse_options(pairs: list[str]) -> dict[str, Any]:
    """Return the options that were given as name=value. A value is read as in a config."""
    options = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals or name in RESERVED:
            raise InputError(f"--option takes an algorithm's name=value, not {pair!r}")
        try:
            options[name] = parse_yaml(text)
        except yaml.YAMLError:
            raise InputError(f"cannot read the value in --option {pair!r}") from None
    return options


def _describe(instance: Instance, result: Result) -> str:
    """Return a line on a result."""
    known = by_digest().get(instance.digest)
    alias = f" (known as {known.name})" if known and known.name != instance.name else ""
    text = f"{instance.name}{alias}: {result.algorithm} found value {result.value}"
    if result.optimal:
        text += " (optimal)"
    text += f" at cost {result.cost} of {instance.capacity}"
    if result.stopped:
        text += f"; stopped at the {result.stopped}"
    if result.bound is not None and not result.optimal:
        text += f"; not proven optimal, the optimum is at most {result.bound}"
    return text


def _as_json(instance: Instance, result: Result, notes: list[str]) -> str:
    facts = ("algorithm", "value", "cost", "optimal", "bound", "stopped", "evaluations")
    fields = {"name": instance.name} | {fact: getattr(result, fact) for fact in facts}
    fields |= {"capacity": instance.capacity, "choices": result.choices.tolist()}
    return json.dumps(fields | {"notes": notes})


def _chosen_items(solved: list[tuple[Instance, Result]]) -> str:
    """Return CSV text with a row for each item that was chosen."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["instance", "group", "choice", "value", "cost"])
    for instance, result in solved:
        name = as_text(instance.name)
        for group, choice in enumerate(result.choices.tolist()):
            if choice:
                item = group, choice - 1
                writer.writerow([name, group, choice, instance.values[item], instance.costs[item]])
    return text.getvalue()


def solve(
    sources: Annotated[
        list[str], typer.Argument(help="Files, folders, patterns, zips, or names such as UDKP1.")
    ],
    algorithm: Annotated[
        str,
        typer.Option("--algorithm", "-a", help=", ".join(ALGORITHMS) + ", or a Python file."),
    ] = "exact",
    function: Annotated[str, typer.Option(help="The function in that file.")] = "search",
    parts: Annotated[str | None, typer.Option(help="For salps, a file of your own parts.")] = None,
    command: Annotated[
        str | None, typer.Option(help="A program instead, such as './anneal {instance} {seed}'.")
    ] = None,
    seed: Annotated[int, count("The same seed gives the same run.")] = 1,
    iterations: Annotated[int | None, count("By default twice the groups.")] = None,
    evaluations: Annotated[int | None, count("The most candidates to evaluate.")] = None,
    population: Annotated[int | None, count("By default 50.")] = None,
    option: Annotated[
        list[str] | None, typer.Option(help="Another option, such as 'bounds=[0,10]'. Repeatable.")
    ] = None,
    threads: Annotated[int, count("For one large BSSA run.")] = 1,
    time_limit: Annotated[float | None, typer.Option(help="Seconds; 60 for exact.")] = None,
    seconds: Annotated[float | None, typer.Option(help="A budget of CPU time.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a line.")] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the chosen items as CSV.")
    ] = None,
    names: InstanceNames = None,
    capacity: Capacity = None,
    encoding: Encoding = None,
    scale: Scale = 1,
) -> None:
    """Solve instances, by default to proven optimality."""
    given: dict[str, Any] = {
        "iterations": iterations,
        "evaluations": evaluations,
        "population": population,
        "time_limit": time_limit,
        "cpu_seconds": seconds,
    }
    options = _parse_options(option or [])
    options |= {name: value for name, value in given.items() if value is not None}
    if output:
        refuse_overwriting(sources, output)
    instances = read_instances(sources, names, capacity, encoding, scale)
    solved = []
    with _algorithm(algorithm, function, command, parts, options) as chosen:
        for instance in instances:
            result = dkp.solve(instance, chosen, seed, threads=threads, **options)
            limits = check_limits(*map(options.get, LIMITS))
            notes = [] if isinstance(chosen, str) else concerns([(result, limits)])
            notes += result.warnings
            print(_as_json(instance, result, notes) if as_json else _describe(instance, result))
            sys.stdout.flush()
            if notes:
                show_warning(f"{result.algorithm} on {instance.name}: {'; '.join(notes)}")
            solved.append((instance, result))
    if output:
        write_atomically(output, _chosen_items(solved))
