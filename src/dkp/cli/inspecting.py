"""`dkp inspect`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
import yaml

from dkp.cli.arguments import Encoding, count, show_warning
from dkp.errors import InputError
from dkp.study.settings.files import parse_yaml
from dkp.study.settings.schema import check, converted, schema

_COLUMNS = (
    "ROLE=COLUMN, repeatable. A role is algorithm, instance, seed, iteration, value, evaluations, "
    "seconds, step_seconds, choices or deterministic. A column is a heading, a place from 1, a "
    "range such as 2..31, or a list such as [A, B]."
)


def _parsed(text: str) -> Any:
    try:
        return parse_yaml(text)
    except yaml.YAMLError:
        raise InputError(f"cannot read {text!r}") from None


def _column(text: str) -> Any:
    """Return a place or a list as such, and a heading as it was typed."""
    return _parsed(text) if text.isdecimal() or text.startswith("[") else text


def _columns(given: list[str]) -> dict[str, Any]:
    """Return the key `columns`, given as ROLE=COLUMN or as in a config."""
    columns: dict[str, Any] = {}
    for text in given:
        role, equals, column = text.partition("=")
        own = {role: _column(column)} if equals and role.isidentifier() else _parsed(text)
        if not isinstance(own, dict):
            raise InputError(f"--columns takes ROLE=COLUMN, as in value=Score, not {text!r}")
        columns |= own
    return columns


def _entry(path: str, options: dict[str, Any]) -> dict[str, Any]:
    """Return the entry of a path, or one that was pasted, checked as in a config."""
    pasted = path.removeprefix("- ")
    is_pasted = pasted.replace(" ", "").startswith("{runs:")
    entry = _parsed(pasted) if is_pasted else {"runs": path}
    entry |= {key: given for key, given in options.items() if given not in (None, [], {})}
    settings = converted({"algorithms": [entry]}, schema(), all_is_text=False)
    check(settings)
    return dict(settings["algorithms"][0])


def _check_output(file: Path, path: str, force: bool) -> None:
    from dkp.outside import files_of

    if file.suffix.lower() in (".xlsx", ".xls", ".mat", ".zip", ".json") or file.is_dir():
        raise InputError(f"{file}: the plain table is CSV; name a file such as plain.csv")
    if not file.is_file():
        return
    if any(each.exists() and file.samefile(each) for each in files_of(path)):
        raise InputError(f"{file} is also the input; choose another output")
    if not force:
        raise InputError(f"{file} exists; choose another name, or add --force to replace it")


def _show_progress(text: str) -> None:
    print(f"dkp: {text}", file=sys.stderr, flush=True)


def inspect(
    path: Annotated[
        str,
        typer.Argument(
            help="A file, folder, zip, or a pattern with *, {algorithm}, {instance} and {seed}; "
            "or a whole entry, as in '{runs: out, down: steps}'."
        ),
    ],
    columns: Annotated[list[str] | None, typer.Option(help=_COLUMNS)] = None,
    down: Annotated[str | None, typer.Option(help="What the rows are: runs or steps.")] = None,
    across: Annotated[
        str | None,
        typer.Option(help="What the columns of values are: runs, steps, instances or algorithms."),
    ] = None,
    runs_in: Annotated[
        str | None, typer.Option(help="Where the runs are: rows or columns.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="A sheet or variable, or a pattern.")] = None,
    header: Annotated[int | None, count("The line of the headings; 0 for none.")] = None,
    lines: Annotated[str | None, typer.Option(help="The lines to read, such as 1..16.")] = None,
    ignore: Annotated[list[str] | None, typer.Option(help="A column. Repeatable.")] = None,
    evaluations: Annotated[int | None, count("Of each run.")] = None,
    label: Annotated[str | None, typer.Option(help="The algorithm's name.")] = None,
    encoding: Encoding = None,
    seeds: Annotated[int | None, count("How many runs the study needs on each instance.")] = None,
    instances: Annotated[
        list[str] | None,
        typer.Option(
            "--instance",
            help="The name of an instance of your own. Repeatable. Given once, it is also the "
            "instance of files that name none.",
        ),
    ] = None,
    write: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the runs as the plain table, less histories."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Let --write replace a file.")] = False,
) -> None:
    """Show how results from elsewhere are read.

    The options are the keys of an entry such as {runs: PATH} among a config's algorithms, but for
    --write and --force, and --seeds and --instance, which stand in for the study.
    """
    from dkp.outside.inspection import inspection

    if seeds is not None and seeds < 1:
        raise InputError("--seeds must be 1 or more")
    options = {
        "sheet": sheet,
        "lines": lines,
        "header": header,
        "columns": _columns(columns or []),
        "down": down,
        "across": across,
        "runs_in": runs_in,
        "ignore": [_column(text) for text in ignore or ()],
        "evaluations": evaluations,
        "label": label,
        "encoding": encoding,
    }
    try:
        entry = _entry(path, options)
        if write:
            _check_output(write, entry["runs"], force)
        report, warnings = inspection(entry, instances or (), seeds, write, _show_progress)
    except InputError as error:  # a refusal has several lines, which `main` would join
        print(f"dkp: error: {error}", file=sys.stderr)
        raise typer.Exit(2) from None
    print(report, flush=True)
    for warning in warnings:
        show_warning(warning)
