"""An entry's tables, before they are read: each text file, sheet and variable is one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from dkp.errors import InputError, unknown_name
from dkp.outside import ioh
from dkp.outside.layout import Description
from dkp.outside.paths import (
    PathNames,
    match,
    names_in_path,
    with_settled_seeds,
)
from dkp.outside.words import Names
from dkp.sheets.books import sources_in
from dkp.sheets.text import InputText

Files = Sequence[tuple[Path, bytes]]
_NO_TABLES = (".json", ".info", ".png", ".jpg", ".svg", ".eps", ".pdf", ".fig", ".m", ".py")


class RawTable(NamedTuple):
    """A text file, sheet or variable of an entry."""

    source: InputText
    path_names: PathNames
    ioh_info: ioh.IohInfo | None

    @property
    def title(self) -> str:
        return ", ".join([str(self.source.path), ".".join(self.source.titles)]).rstrip(", ")


class UnclearError(InputError):
    """An entry cannot be read as it stands.

    Attributes:
        raw: Where that shows.
        is_of_a_cell: Whether the message already points at one wrong cell or row.
    """

    def __init__(self, message: str, raw: RawTable, is_of_a_cell: bool = False) -> None:
        super().__init__(message)
        self.raw = raw
        self.is_of_a_cell = is_of_a_cell


# A refusal reads the same files under several entries, and a workbook is slow to open.
_sources_in = lru_cache(maxsize=128)(sources_in)


def raw_tables_of(
    description: Description, files: Files, names: Names, seeds: int | None
) -> tuple[list[RawTable], list[str]]:
    """Return the tables of an entry's files, and the names of the files that are no tables."""
    ioh_infos = [found for file in files if (found := ioh.info_in(*file))]
    raws = []
    others = []
    for file, content in files:
        if file.suffix.lower() in _NO_TABLES and len(files) > 1:
            if all(file != ioh_info.file for ioh_info in ioh_infos):
                others.append(str(file))
            continue
        ioh_info = ioh.info_of(file, ioh_infos)
        for source in _sources_in(file, content, description.encoding):
            path_names = names_in_path(
                description.path, description.sheet, file, source.titles, names
            )
            if ioh_info:
                path_names = _as_stated(path_names, ioh_info, names)
            raws.append(RawTable(source, path_names, ioh_info))
    every = with_settled_seeds([raw.path_names for raw in raws], seeds)
    return [
        p._replace(path_names=path_names) for p, path_names in zip(raws, every, strict=True)
    ], others


def _as_stated(path_names: PathNames, ioh_info: ioh.IohInfo, names: Names) -> PathNames:
    instance = names.of(ioh_info.instance)
    if instance and path_names.instance and instance != path_names.instance:
        raise InputError(
            f"{ioh_info.file} is of {instance}, but its path says {path_names.instance}"
        )
    path_names = replace(
        path_names, instance=path_names.instance or instance or ioh_info.instance or None
    )
    if "algorithm" in path_names.declared:
        return path_names
    return replace(path_names, names=(ioh_info.file.parent.name, ioh_info.algorithm))


def chosen_sheets(raws: list[RawTable], description: Description) -> list[RawTable]:
    """Return the tables that the entry's `sheet` names, or all if it has none."""
    if description.sheet is None:
        return raws
    titles = [".".join(raw.source.titles) for raw in raws]
    chosen = [
        raw
        for raw, title in zip(raws, titles, strict=True)
        if match(description.sheet, title) is not None
    ]
    if not chosen:
        error = unknown_name("sheet or variable", description.sheet, filter(None, titles))
        raise InputError(f"{description.path}: {error}")
    return chosen
