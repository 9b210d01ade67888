"""What several commands share: options, the reading of instances, and warnings."""

import glob
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer

import dkp
from dkp.errors import InputError, unknown_name
from dkp.instances.benchmark import by_name
from dkp.instances.files import FORMATS, scaled_capacity
from dkp.instances.instance import Instance
from dkp.sheets.files import paths_of


def _whole(text: str) -> int:
    """Read a whole number, such as 5000 or 5e3."""
    with suppress(ValueError, ZeroDivisionError):
        number = Fraction(text)
        if number.denominator == 1:
            return int(number)
    raise typer.BadParameter(f"{text!r} is not a whole number")


def count(help: str, *names: str) -> Any:
    """Return an option that takes a whole number."""
    return typer.Option(*names, parser=_whole, metavar="N", help=help)


Capacity = Annotated[str | None, typer.Option(help="Use this capacity, whatever the file says.")]
Scale = Annotated[int, count("Multiply a file's amounts by this: 100 for prices in cents.")]
Encoding = Annotated[str | None, typer.Option(help="A legacy code page, such as cp1250.")]
InstanceNames = Annotated[
    list[str] | None, typer.Option("--name", help="Only the instance of this name. Repeatable.")
]
Format = Annotated[
    str | None, typer.Option("--format", help=f"{', '.join(FORMATS)}; by default from the suffix.")
]


def _benchmark(name: str, capacity: str | None) -> Instance:
    known = dkp.benchmark(name)
    if capacity is None:
        return known
    return Instance(known.values, known.costs, scaled_capacity(capacity, 1), known.name)


def _looks_like_path(source: str) -> bool:
    path = Path(source)
    return path.exists() or bool(path.suffix) or path.name != source or glob.has_magic(source)


def read_instances(
    sources: list[str],
    names: list[str] | None,
    capacity: str | None,
    encoding: str | None,
    scale: int,
) -> list[Instance]:
    """Return the instances of some paths and benchmark names; only those in `names`, if given."""
    found = []
    for source in sources:
        if source.upper() in by_name() and not Path(source).is_file():
            found.append(_benchmark(source, capacity))
        elif _looks_like_path(source):
            wanted = names if len(sources) == 1 else None  # of several, each has only some
            found += dkp.read(Path(source), capacity, encoding, scale, wanted)
        else:
            raise unknown_name("file or benchmark instance", source, by_name())
    present = [instance.name for instance in found]
    for name in names or ():
        if name not in present:
            raise unknown_name("instance", name, present)
    return [instance for instance in found if not names or instance.name in names]


def refuse_overwriting(sources: list[str], output: Path) -> None:
    """Refuse an output that is one of the files to be read."""
    inputs = (file for source in sources for file in paths_of(Path(source)) if file.exists())
    if output.is_file() and any(map(output.samefile, inputs)):
        raise InputError(f"{output} is also the input; choose another output")


def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    """Print a warning. It also stands in for `warnings.showwarning`."""
    print(f"dkp: warning: {message}", file=sys.stderr)
