"""`dkp generate` and `dkp convert`, which write instances."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import dkp
from dkp.cli.arguments import (
    Capacity,
    Encoding,
    Format,
    InstanceNames,
    Scale,
    count,
    read_instances,
    refuse_overwriting,
)
from dkp.instances.files import render
from dkp.instances.generator import FAMILIES


def generate(
    family: Annotated[str, typer.Argument(help=", ".join(FAMILIES) + ".")],
    groups: Annotated[int, count("The number of groups.", "--groups", "-n")] = 100,
    seed: Annotated[int, count("From 0 to 2**31 - 1.")] = 1,
    capacity_ratio: Annotated[float, typer.Option(help="Of the bundles' total cost.")] = 0.5,
    largest: Annotated[int | None, count("The top price, for percent and rebate.")] = None,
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


def convert(
    source: Annotated[str, typer.Argument(help="A file, or a benchmark name.")],
    output: Annotated[Path, typer.Argument(help="The file to write: .json, .csv or .txt.")],
    file_format: Format = None,
    names: InstanceNames = None,
    capacity: Capacity = None,
    encoding: Encoding = None,
    scale: Scale = 1,
) -> None:
    """Write instances in another format."""
    refuse_overwriting([source], output)
    dkp.write(output, read_instances([source], names, capacity, encoding, scale), file_format)
