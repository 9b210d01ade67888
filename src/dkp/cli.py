"""The `dkp` command."""

import csv
import glob
import io
import json
import runpy
import shlex
import sys
import warnings
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer
import yaml

import dkp
from dkp.atomic import write_atomically
from dkp.collecting import collect_rarely
from dkp.errors import AlgorithmError, InputError, unknown_name
from dkp.instances.benchmark import by_digest, by_name
from dkp.instances.files import FORMATS, render, scaled_capacity
from dkp.instances.generator import FAMILIES
from dkp.instances.instance import Instance
from dkp.resources import EXAMPLES
from dkp.sheets.files import paths_of
from dkp.sheets.formulas import as_text
from dkp.solvers.harness.command import check_command
from dkp.solvers.harness.concerns import concerns
from dkp.solvers.protocol import LIMITS, RESERVED, check_limits
from dkp.solvers.registry import ALGORITHMS
from dkp.solvers.result import Result
from dkp.study.settings.files import parse_yaml


def _whole(text: str) -> int:
    """Read a whole number, such as 5000 or 5e3."""
    try:
        number = Fraction(text)
    except (ValueError, ZeroDivisionError):
        number = Fraction(1, 2)
    if number.denominator > 1:
        raise typer.BadParameter(f"{text!r} is not a whole number")
    return int(number)


def _count(help: str, *names: str) -> Any:
    return typer.Option(*names, parser=_whole, metavar="N", help=help)


app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

Capacity = Annotated[str | None, typer.Option(help="Use this capacity, whatever the file says.")]
Scale = Annotated[int, _count("Multiply a file's amounts by this: 100 for prices in cents.")]
Encoding = Annotated[str | None, typer.Option(help="A legacy code page, such as cp1250.")]
Names = Annotated[
    list[str] | None, typer.Option("--name", help="Only the instance of this name. Repeatable.")
]
Format = Annotated[
    str | None, typer.Option("--format", help=f"{', '.join(FORMATS)}; by default from the suffix.")
]


@app.callback(invoke_without_command=True)
def _top(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Solve discounted {0-1} knapsack problems, and reproduce Dang and Truong (2022)."""
    if version or context.invoked_subcommand is None:
        print(f"dkp {dkp.__version__}" if version else context.get_help())
        raise typer.Exit


def _instances(
    sources: list[str],
    names: list[str] | None,
    capacity: str | None,
    encoding: str | None,
    scale: int,
) -> list[Instance]:
    found = []
    for source in sources:
        path = Path(source)
        if source.upper() in by_name() and not path.is_file():
            known = dkp.benchmark(source)
            room = known.capacity if capacity is None else scaled_capacity(capacity, 1)
            found.append(Instance(known.values, known.costs, room, known.name))
        elif path.exists() or path.suffix or path.name != source or glob.has_magic(source):
            found += dkp.read(path, capacity, encoding, scale, names if len(sources) == 1 else None)
        else:
            raise unknown_name("file or benchmark instance", source, by_name())
    for name in names or ():
        if all(instance.name != name for instance in found):
            raise unknown_name("instance", name, [instance.name for instance in found])
    return [instance for instance in found if not names or instance.name in names]


def _protect(sources: list[str], output: Path) -> None:
    inputs = (file for source in sources for file in paths_of(Path(source)) if file.exists())
    if output.is_file() and any(map(output.samefile, inputs)):
        raise InputError(f"{output} is also the input; choose another output")


def _algorithm(
    name: str, function: str, command: str | None, options: dict[str, Any]
) -> "AbstractContextManager[str | dkp.Supervised]":
    from dkp.kernel.jit import announce_compiling  # late, like all that needs Numba
    from dkp.solvers.harness.program import Program
    from dkp.study.entries.users import UserFunction
    from dkp.study.identity.following import load_followed

    announce_compiling()
    if command is not None:
        try:
            program, *arguments = shlex.split(command)
        except ValueError:
            raise InputError(f"cannot read --command {command!r}") from None
        check_command([program, *arguments], options)
        return dkp.Supervised(Program([program, *arguments]))
    if name.lower() in ALGORITHMS or not (name.endswith(".py") or Path(name).is_file()):
        collect_rarely()  # only here, since a user's function may need the collector
        return nullcontext(name)
    return dkp.Supervised.loading(lambda: load_followed(UserFunction(file=name, function=function)))


def _parse_options(pairs: list[str]) -> dict[str, Any]:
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
    known = by_digest().get(instance.digest)
    alias = f" (known as {known.name})" if known and known.name != instance.name else ""
    text = f"{instance.name}{alias}: {result.algorithm} found value {result.value}"
    text += " (optimal)" if result.optimal else ""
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


@app.command()
def solve(
    sources: Annotated[
        list[str], typer.Argument(help="Files, folders, patterns, zips, or names such as UDKP1.")
    ],
    algorithm: Annotated[
        str,
        typer.Option("--algorithm", "-a", help=", ".join(ALGORITHMS) + ", or a Python file."),
    ] = "exact",
    function: Annotated[str, typer.Option(help="The function in that file.")] = "search",
    command: Annotated[
        str | None, typer.Option(help="A program instead, such as './anneal {instance} {seed}'.")
    ] = None,
    seed: Annotated[int, _count("The same seed gives the same run.")] = 1,
    iterations: Annotated[int | None, _count("By default twice the groups.")] = None,
    evaluations: Annotated[int | None, _count("The most candidates to evaluate.")] = None,
    population: Annotated[int | None, _count("By default 50.")] = None,
    option: Annotated[
        list[str] | None, typer.Option(help="Another option, such as 'bounds=[0,10]'. Repeatable.")
    ] = None,
    threads: Annotated[int, _count("For one large BSSA run.")] = 1,
    time_limit: Annotated[float | None, typer.Option(help="Seconds; 60 for exact.")] = None,
    seconds: Annotated[float | None, typer.Option(help="A budget of CPU time.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a line.")] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the chosen items as CSV.")
    ] = None,
    names: Names = None,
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
    options = _parse_options(option or []) | {k: v for k, v in given.items() if v is not None}
    if output:
        _protect(sources, output)
    instances, solved = _instances(sources, names, capacity, encoding, scale), []
    with _algorithm(algorithm, function, command, options) as chosen:
        for instance in instances:
            result = dkp.solve(instance, chosen, seed, threads=threads, **options)
            limits = check_limits(*map(options.get, LIMITS))
            notes = [] if isinstance(chosen, str) else concerns([(result, limits)])
            print(_as_json(instance, result, notes) if as_json else _describe(instance, result))
            sys.stdout.flush()
            if notes:
                _show_warning(f"{result.algorithm} on {instance.name}: {'; '.join(notes)}")
            solved.append((instance, result))
    if output:
        write_atomically(output, _chosen_items(solved))


@app.command()
def generate(
    family: Annotated[str, typer.Argument(help=", ".join(FAMILIES) + ".")],
    groups: Annotated[int, _count("The number of groups.", "--groups", "-n")] = 100,
    seed: Annotated[int, _count("From 0 to 2**31 - 1.")] = 1,
    capacity_ratio: Annotated[float, typer.Option(help="Of the bundles' total cost.")] = 0.5,
    largest: Annotated[int | None, _count("The top price, for percent and rebate.")] = None,
    name: Annotated[str | None, typer.Option(help="By default made of the arguments.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="By default, JSON on standard output.")
    ] = None,
    file_format: Format = None,
) -> None:
    """Make an instance, by the benchmark's recipe or priced as in a shop."""
    instance = dkp.generate(family, groups, seed, capacity_ratio, name, largest)
    if output:
        dkp.write(output, instance, file_format)
    else:
        sys.stdout.write(render([instance], file_format or "json"))


@app.command()
def convert(
    source: Annotated[str, typer.Argument(help="A file, or a benchmark name.")],
    output: Annotated[Path, typer.Argument(help="The file to write: .json, .csv or .txt.")],
    file_format: Format = None,
    names: Names = None,
    capacity: Capacity = None,
    encoding: Encoding = None,
    scale: Scale = 1,
) -> None:
    """Write instances in another format."""
    _protect([source], output)
    dkp.write(output, _instances([source], names, capacity, encoding, scale), file_format)


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def reproduce() -> None:
    """Run the workflow in this folder.

    Targets and options go to Snakemake, as in: dkp reproduce --cores 2 fig3. A config.yaml here
    replaces the defaults key by key. Without --cores, all cores are used.
    --verbose shows Snakemake's full log.
    """
    from dkp.pipeline import server
    from dkp.pipeline.command_line import snakemake_arguments

    given = sys.argv[sys.argv.index("reproduce") + 1 :]  # as typed: the parser drops a --
    arguments = snakemake_arguments(given)
    if not sys.flags.safe_path:
        del sys.path[0]  # so that a user's queue.py cannot stand in for the standard library's
    collect_rarely()
    server.start_early()
    sys.argv[1:] = arguments
    runpy.run_module("snakemake", run_name="__main__", alter_sys=True)


@app.command()
def prune(
    configs: Annotated[
        list[Path] | None, typer.Argument(help="Configs to respect besides those in this folder.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Remove them without asking.")] = False,
) -> None:
    """List the run records that no config uses, and offer to remove them."""
    from dkp.publish.products import selections
    from dkp.study.storage import prune as pruning

    files = [*pruning.configs_here(), *(configs or ())]
    unused = pruning.unused_records(pruning.plans(files), selections)
    print("Configs:", ", ".join(map(str, files)) or "the defaults")
    for folder, records in unused.items():
        size = sum(record.stat().st_size for record in records) / 1e6
        print(f"{folder}: {len(records)} unused of {len([*folder.glob('*/*.npz')])}, {size:.2f} MB")
    if not unused:
        print("Every record is in use.")
    elif yes or (sys.stdin.isatty() and typer.confirm("Remove these records?")):
        pruning.remove(unused)
        print(f"Removed {sum(map(len, unused.values()))} records.")
    else:
        print("Nothing was removed; --yes removes these.")


@app.command()
def verify(archive: Annotated[Path, typer.Argument(help="The archive.zip of a study.")]) -> None:
    """Check an archive's packings, optima and tables, without running any of its code."""
    from dkp.publish.verify import verify

    findings = verify(archive)
    print(*findings.report(archive), sep="\n")
    raise typer.Exit(1 if findings.faults else 0)


@app.command()
def init(folder: Annotated[Path, typer.Argument(help="Where to start the study.")]) -> None:
    """Start a study folder: a config, example algorithms and a manuscript."""
    examples = sorted(file for file in EXAMPLES.iterdir() if file.is_file())
    examples.remove(EXAMPLES / "large.yaml")  # without its instances, it would stop dkp prune
    if taken := [file.name for file in examples if (folder / file.name).exists()]:
        raise InputError(f"{folder} already has {', '.join(taken)}; nothing was written")
    for file in examples:
        write_atomically(folder / file.name, file.read_bytes())
    print(f"Next: cd {shlex.quote(str(folder))} && dkp reproduce --cores 2 compare")


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"dkp: warning: {message}", file=sys.stderr)


def main() -> None:
    """Run the command. Bad input gives one line on standard error, and exit status 2."""
    warnings.showwarning = _show_warning
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names in an ASCII locale
    try:
        sys.exit(app(prog_name="dkp", standalone_mode=False))
    except typer.Abort:
        sys.exit(130)
    except AlgorithmError as error:
        sys.exit(f"dkp: error: the algorithm failed:\n{error}")
    except (InputError, OSError, MemoryError, typer.TyperException) as error:
        message = error.format_message() if isinstance(error, typer.TyperException) else str(error)
        print("dkp: error:", *(message or "out of memory").splitlines(), file=sys.stderr)
        sys.exit(2)
