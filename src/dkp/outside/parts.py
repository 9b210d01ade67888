"""The parts of an entry: its text files, sheets and variables, each with its origin."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from dkp.errors import InputError, unknown_name
from dkp.outside import ioh
from dkp.outside.layout import Description
from dkp.outside.paths import (
    Origin,
    match,
    origin_of,
    weighed,
)
from dkp.outside.words import Names
from dkp.sheets.books import sources_in
from dkp.sheets.text import InputText

Files = Sequence[tuple[Path, bytes]]
_NO_TABLES = (".json", ".info", ".png", ".jpg", ".svg", ".eps", ".pdf", ".fig", ".m", ".py")


class Part(NamedTuple):
    """A text file, sheet or variable of an entry."""

    source: InputText
    origin: Origin
    statement: ioh.Statement | None

    @property
    def title(self) -> str:
        return ", ".join([str(self.source.path), ".".join(self.source.titles)]).rstrip(", ")


class UnclearError(InputError):
    """An entry cannot be read as it stands.

    Attributes:
        part: Where that shows.
        is_of_a_cell: Whether the message already points at one wrong cell or row.
    """

    def __init__(self, message: str, part: Part, is_of_a_cell: bool = False) -> None:
        super().__init__(message)
        self.part = part
        self.is_of_a_cell = is_of_a_cell


# A refusal reads the same files under several entries, and a workbook is slow to open.
_sources_in = lru_cache(maxsize=128)(sources_in)


def parts_of(
    description: Description, files: Files, names: Names, seeds: int | None
) -> tuple[list[Part], list[str]]:
    """Return the tables of an entry's files, and the names of the files that are no tables."""
    statements = [found for file in files if (found := ioh.statement_in(*file))]
    parts = []
    others = []
    for file, content in files:
        if file.suffix.lower() in _NO_TABLES and len(files) > 1:
            if all(file != statement.file for statement in statements):
                others.append(str(file))
            continue
        statement = ioh.statement_of(file, statements)
        for source in _sources_in(file, content, description.encoding):
            origin = origin_of(description.path, description.sheet, file, source.titles, names)
            if statement:
                origin = _as_stated(origin, statement, names)
            parts.append(Part(source, origin, statement))
    origins = weighed([part.origin for part in parts], seeds)
    return [p._replace(origin=origin) for p, origin in zip(parts, origins, strict=True)], others


def _as_stated(origin: Origin, statement: ioh.Statement, names: Names) -> Origin:
    instance = names.of(statement.instance)
    if instance and origin.instance and instance != origin.instance:
        raise InputError(f"{statement.file} is of {instance}, but its path says {origin.instance}")
    origin = replace(origin, instance=origin.instance or instance or statement.instance or None)
    if "algorithm" in origin.declared:
        return origin
    return replace(origin, names=(statement.file.parent.name, statement.algorithm))


def chosen_sheets(parts: list[Part], description: Description) -> list[Part]:
    """Return the parts that the entry's `sheet` names, or all if it has none."""
    if description.sheet is None:
        return parts
    titles = [".".join(part.source.titles) for part in parts]
    chosen = [
        part
        for part, title in zip(parts, titles, strict=True)
        if match(description.sheet, title) is not None
    ]
    if not chosen:
        error = unknown_name("sheet or variable", description.sheet, filter(None, titles))
        raise InputError(f"{description.path}: {error}")
    return chosen
