"""The files of an entry's path, and what the names of folders, files and sheets say of them."""

import glob
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import takewhile
from pathlib import Path

from dkp.errors import InputError, suggestion
from dkp.outside import ioh
from dkp.outside.layout import NAMING_ROLES, Description
from dkp.outside.words import Names, is_filler, role_of, words_in
from dkp.sheets.files import files_in, paths_of
from dkp.sheets.text import natural_order

_WILDCARD = re.compile(r"\{(\w+)\}")
_PIECE = re.compile(r"\{\w+\}|\*\*/|\*+|\[[^]]+\]|.", re.S)
_NO_NAME = re.compile(r"(sheet|tabelle|feuil|hoja|工作表)\s*\d*|IOHprofiler.*|data_f\d+", re.I)
_NAMED_RUN = re.compile(r"(?:^|[ _.-])(?:run|seed|trial|rep)[ _=-]?(\d+)(?=$|[ _.-])", re.I)
_LAST_NUMBER = re.compile(r"(?:^|[ _-])(\d+)$")


@dataclass(frozen=True)
class PathNames:
    """What a table's path and sheet say of its runs.

    Attributes:
        names: The names that may be its algorithm's, from the outermost folder to the sheet.
        seed: The number of the one run that it holds, or "".
        seed_is_sure: Whether that number is marked as a run's, as in `run3`, or only ends a name.
        declared: The roles that a wildcard has filled.
        stated: Those that IOHprofiler's JSON file has filled.
    """

    names: tuple[str, ...]
    instance: str | None = None
    seed: str = ""
    seed_is_sure: bool = False
    declared: frozenset[str] = frozenset()
    stated: frozenset[str] = frozenset()

    @property
    def algorithm(self) -> str:
        return self.names[-1]


def has_wildcards(path: str) -> bool:
    """Whether a path has such as `{seed}`, and is not a file's own name."""
    return bool(_WILDCARD.search(path)) and not Path(path).exists()


@lru_cache(maxsize=64)
def _as_regex(pattern: str, instance: str, seed: str) -> re.Pattern[str]:
    """Translate a pattern, given what `{instance}` and `{seed}` may match."""
    matches = {"algorithm": "[^/]+", "instance": instance, "seed": seed}
    pieces = []
    seen = set()
    for piece in _PIECE.findall(pattern):
        if wildcard := _WILDCARD.fullmatch(piece):
            role = wildcard[1]
            if role not in NAMING_ROLES:
                offer = suggestion(role, NAMING_ROLES)
                raise InputError(f"{pattern}: unknown wildcard {piece}; {offer}")
            pieces.append(f"(?P={role})" if role in seen else f"(?P<{role}>{matches[role]})")
            seen.add(role)
        elif piece == "**/":
            pieces.append("(?:.*/)?")
        elif piece.startswith("*"):
            pieces.append("[^/]*?" if piece == "*" else ".*?")
        elif len(piece) > 1:
            pieces.append(re.sub(r"^\[!", "[^", piece.replace("\\", r"\\")))
        else:
            pieces.append("[^/]" if piece == "?" else re.escape(piece))
    return re.compile("".join(pieces))


def match(pattern: str, text: str, names: Names | None = None) -> dict[str, str] | None:
    """Return what each wildcard stands for, or None if the text does not match.

    Where it could be divided in several ways, an instance is a known one and a seed is a number.
    """
    anything = "[^/]+?"
    known = rf"(?i:{names.pattern})(?!\d)" if names else anything
    for instance in (rf"(?<![^\W_]){known}", known, anything):
        for seed in (r"(?<!\d)\d+", anything):
            if found := _as_regex(pattern, instance, seed).fullmatch(text):
                return found.groupdict()
    return None


def as_glob(path: str) -> str:
    """Return a path with a star in place of its wildcards."""
    return re.sub(r"\*?(\{\w+\}\*?)+", "*", path)


def fixed_part(path: str) -> Path:
    """Return the part of a path before its first pattern or wildcard."""
    if Path(path).exists():
        return Path(path)
    return Path(*takewhile(lambda p: not glob.has_magic(as_glob(p)), Path(path).parts))


def _is_selected(path: str, name: Path) -> bool:
    """Whether a file, or the zip that has it, matches a path with wildcards."""
    pattern = Path(path).as_posix()
    return any(match(pattern, each.as_posix()) is not None for each in (name, *name.parents))


def zip_of(path: str | Path) -> Path | None:
    """Return the zip that a path such as `all.zip/*.csv` leads into."""
    return next((parent for parent in Path(path).parents if parent.is_file()), None)


def files_of(path: str) -> list[Path]:
    """Return the files on disk that an entry with this path reads, in natural order."""
    if archive := zip_of(path):
        return [archive]
    if has_wildcards(path):
        match(path, "")  # so that a misspelt wildcard is named even if there are no files
        candidates = paths_of(Path(as_glob(path)))
        files = [file for file in candidates if _is_selected(path, file)]
    else:
        files = paths_of(Path(path))
    ioh_infos = [ioh_info for file in files for ioh_info in ioh.info_files_beside(file)]
    return sorted({*files, *ioh_infos}, key=lambda file: (natural_order(str(file)), file))


def contents_of(path: str) -> Iterator[tuple[Path, bytes]]:
    """Yield the name and content of each file of a path, those in zips too."""
    files = files_of(path)
    contents = [(name, content) for file in files for _, name, content in files_in(file)]
    if zip_of(path):
        contents = [
            (name, content)
            for name, content in contents
            if _is_selected(path, name) or name.match("IOHprofiler_*.json")
        ]
    if not contents:
        raise InputError(f"{path}: it matches no file; a path starts at {Path.cwd()}")
    yield from contents


def without_fillers(name: str) -> str:
    """Return a name without the words, such as `convergence`, that end it."""
    while (last := re.search(r"(?:^|[ _.-]+)([^\W_]+)$", name)) and is_filler(last[1]):
        name = name[: last.start()]
    return name


def _with_title(path_names: PathNames, title: str, names: Names) -> PathNames:
    """Add what the name of a folder, file or sheet seems to say."""
    instance, rest = names.split(title)
    path_names = replace(path_names, instance=instance or path_names.instance)
    if _NO_NAME.fullmatch(rest):
        return path_names
    may_end_in_seed = path_names.instance and not path_names.seed_is_sure
    if run := _NAMED_RUN.search(rest):
        path_names = replace(path_names, seed=run[1], seed_is_sure=True)
        rest = (rest[: run.start()] + without_fillers(rest[run.end() :])).strip(" _.-")
    elif (number := _LAST_NUMBER.search(without_fillers(rest))) and may_end_in_seed:
        path_names = replace(path_names, seed=number[1])
        rest = rest[: number.start()]
    if role_of(rest) == "value" or all(map(is_filler, words_in(rest))):
        return path_names
    return replace(path_names, names=(*path_names.names, rest))


def names_in_path(
    description: Description, file: Path, titles: Sequence[str], names: Names
) -> PathNames:
    """Return what its path and sheet say of a table, given the entry's patterns for both."""
    path = description.path
    sheet = description.sheet
    instance = description.instance_among(names)
    top = fixed_part(path)
    inner = file.relative_to(top) if file.is_relative_to(top) and file != top else Path(file.name)
    path_names = PathNames((top.stem or "runs",), instance)
    for title in (*inner.parent.parts, inner.stem):
        path_names = _with_title(path_names, title, names)
    number = without_fillers(inner.stem)
    if number.isdecimal() and inner.stem in path_names.names[1:]:
        path_names = replace(
            path_names, names=path_names.names[:-1], seed=path_names.seed or number
        )
    if file == top and not titles and not names.split(file.stem)[0]:
        path_names = PathNames((file.stem,), instance)

    declared: dict[str, str] = {}
    if has_wildcards(path):
        for matched in (file, *file.parents):  # the pattern may name an archive
            declared = declared or match(Path(path).as_posix(), matched.as_posix(), names) or {}
    if sheet is None:
        for title in titles:
            path_names = _with_title(path_names, title, names)
    else:
        declared |= match(sheet, ".".join(titles), names) or {}

    if "algorithm" in declared:
        path_names = replace(path_names, names=(declared["algorithm"],))
        if not path_names.seed_is_sure:
            path_names = replace(path_names, seed="")
    elif "seed" in declared and not titles:  # the rest of the file's name may have the seed in it
        spare = [name for name in path_names.names[1:] if declared["seed"] not in name]
        path_names = replace(path_names, names=(path_names.names[0], *spare))
    if "instance" in declared:
        instance = names.of(declared["instance"]) or declared["instance"]
        unused = [name for name in path_names.names[1:] if declared["instance"] not in name]
        path_names = replace(path_names, instance=instance, names=(path_names.names[0], *unused))
    if "seed" in declared:
        path_names = replace(path_names, seed=declared["seed"], seed_is_sure=True)
    return replace(path_names, declared=frozenset(declared))


def with_settled_seeds(every: Sequence[PathNames], seeds: int | None) -> list[PathNames]:
    """Judge the numbers in names by how many files differ only in them.

    A lone `Frogs_UDKP1_30.txt` is not run 30, but `seeds` such files are the runs.
    """
    siblings = Counter((path_names.algorithm, path_names.instance) for path_names in set(every))
    judged = []
    for path_names in every:
        count = siblings[path_names.algorithm, path_names.instance]
        may_be_alone = path_names.seed_is_sure and path_names.instance and seeds in (None, 1)
        if count == 1 and "seed" not in path_names.declared and not may_be_alone:
            judged.append(replace(path_names, seed=""))
        else:
            judged.append(
                replace(path_names, seed_is_sure=path_names.seed_is_sure or count == seeds)
            )
    return judged
