"""An entry's tables, before they are read: each text file, sheet and variable is one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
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
from dkp.outside.problems import UnclearError
from dkp.outside.progress import Report, reported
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


# A refusal reads the same files under several entries, and a workbook is slow to open.
_sources_of = lru_cache(maxsize=128)(sources_in)


def _as_stated(path_names: PathNames, ioh_info: ioh.IohInfo, names: Names) -> PathNames:
    """Add the names that IOHprofiler's JSON file gives."""
    instance = names.of(ioh_info.instance)
    if instance and path_names.instance and instance != path_names.instance:
        cause = f"it is of {instance}, but its path or entry says {path_names.instance}"
        raise InputError(f"{ioh_info.file}: {cause}")
    stated = frozenset({"algorithm", "instance"} if instance else {"algorithm"})
    instance = path_names.instance or instance or ioh_info.instance or None
    if instance == ioh_info.instance:
        stated |= {"instance"}
    path_names = replace(path_names, instance=instance, stated=stated)
    if "algorithm" in path_names.declared:
        return path_names
    return replace(path_names, names=(ioh_info.file.parent.name, ioh_info.algorithm))


@contextmanager
def refusing_at(where: RawTable | Path) -> Iterator[None]:
    """Give an error its table or file, from which a refusal finds a way forward."""
    try:
        yield
    except InputError as error:
        raise UnclearError(error, where) from None


def _ioh_infos(files: Files) -> Iterator[ioh.IohInfo]:
    for file, content in files:
        with refusing_at(file):
            found = ioh.info_in(file, content)
        if found:
            yield found


def raw_tables_of(
    description: Description, files: Files, names: Names, seeds: int | None, report: Report = None
) -> tuple[list[RawTable], list[str]]:
    """Return the tables of an entry's files, and the names of the files that are no tables."""
    ioh_infos = list(_ioh_infos(files))
    raws = []
    others = []
    for file, content in reported(files, "files opened", report):
        if file.suffix.lower() in _NO_TABLES and len(files) > 1:
            if all(file != ioh_info.file for ioh_info in ioh_infos):
                others.append(str(file))
            continue
        ioh_info = ioh.info_of(file, ioh_infos)
        with refusing_at(file):
            sources = _sources_of(file, content, description.encoding)
        for source in sources:
            path_names = names_in_path(description, file, source.titles, names)
            if ioh_info:
                with refusing_at(file):
                    path_names = _as_stated(path_names, ioh_info, names)
            raws.append(RawTable(source, path_names, ioh_info))
    settled = with_settled_seeds([raw.path_names for raw in raws], seeds)
    raws = [raw._replace(path_names=own) for raw, own in zip(raws, settled, strict=True)]
    return raws, others


def chosen_sheets(raws: list[RawTable], description: Description) -> list[RawTable]:
    """Return the tables that the entry's `sheet` names, or all if it has none."""
    if description.sheet is None or not raws:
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
