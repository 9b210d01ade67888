"""A few lines of pandas that turn a user's files into the plain table, for the user to adapt.

They are fitted to one of the files, so that they run as they stand.
"""

import contextlib
import glob
import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dkp.errors import InputError
from dkp.outside.layout import Description
from dkp.outside.paths import PathNames, fixed_part, names_in_path, zip_of
from dkp.outside.proposals import known_columns
from dkp.outside.raw_tables import Files, sources_of
from dkp.outside.table import Table, read_table, sizes
from dkp.outside.words import Names, is_filler, is_run, role_of
from dkp.sheets.text import InputText

JSON_SUFFIXES = (".json", ".jsonl")
_OUTPUT = "plain.csv"
_MOST_SAMPLES = 8  # files of different names, among which one with likely values is sought
_NUMBER_AFTER_TEXT = re.compile(r"([^\d\n]{1,20})(\d{1,18})")
_LOADERS = {
    ".npy": "pd.DataFrame(np.load(file))",
    ".pkl": "pd.DataFrame(pd.read_pickle(file))",
    ".gz": "pd.read_csv(file)",
}
_IMPORTS = {
    "json.loads(": "import json",
    "re.search(": "import re",
    "shutil.": "import shutil",
    "tempfile.": "import tempfile",
    "Path(": "from pathlib import Path",
    "(np.": "import numpy as np",
    "pd.": "import pandas as pd",
    "loadmat(": "from scipy.io import loadmat",
}

Key = str | int  # a column of a data frame


@dataclass
class Loading:
    """How to load a file into the data frame `cells`, and what its columns seem to be.

    Attributes:
        lines: The code.
        values: The columns that seem to have the values.
        likeness: How much they look like values; see `_likeness`.
        columns: Those of the instance and the algorithm, if there are any.
        titles: The name of the sheet or variable.
        instances: The instance of each column that is headed by one.
    """

    lines: list[str]
    values: list[Key]
    likeness: float = 0
    columns: dict[str, Key] = field(default_factory=dict)
    titles: tuple[str, ...] = ()
    instances: Mapping[Any, str] = field(default_factory=dict)


def _likeness(numbers: Sequence[float], optimum: int | None) -> float:
    """Return the largest number, or 0 if it is above the optimum."""
    top = max(map(abs, numbers), default=0)
    return top if optimum is None or top <= optimum else 0


def _indexed(name: str, keys: Sequence[str]) -> str:
    return name + "".join(f"[{key!r}]" for key in keys)


def _of_sentences(source: InputText, optimum: int | None) -> Loading:
    """Take the numbers that follow the same words as the likeliest number does."""
    found = _NUMBER_AFTER_TEXT.findall(source.text[:100_000]) or [("", "0")]
    before, digits = max(found, key=lambda each: _likeness([int(each[1])], optimum))
    pattern = re.escape(before).replace("\\ ", " ") + r"(\d+\.?\d*)"
    lines = [
        f"text = pd.Series([file.read_text({source.encoding!r}, 'replace')])",
        f"cells = text.str.extractall({pattern!r})",
    ]
    return Loading(lines, [0], _likeness([int(digits)], optimum))


def _read_csv(table: Table) -> str:
    source = table.source
    separator = table.sheet.delimiter
    width = max(len(cells) for _, cells in table.sheet.rows())
    arguments = ["file", "sep=r'\\s+'" if separator == " " else f"sep={separator!r}"]
    arguments += [f"names=range({width})", "index_col=False"]
    if table.header:
        arguments.append(f"skiprows={table.header}")
    if source.encoding != "utf-8":
        arguments.append(f"encoding={source.encoding!r}")
    return f"pd.read_csv({', '.join(arguments)})"


def _of_variable(loading: Loading, table: Table, content: bytes) -> Loading:
    """Load a MATLAB variable. SciPy makes any vector a column, and an array of structs a list."""
    import scipy.io

    variable: Any = scipy.io.loadmat(io.BytesIO(content), simplify_cells=True)
    for title in loading.titles:
        variable = variable[title]
    code = _indexed("loadmat(file, simplify_cells=True)", loading.titles)
    if isinstance(variable, list):
        return replace(loading, lines=[f"cells = pd.DataFrame({code}).T.reset_index(drop=True).T"])
    if getattr(variable, "ndim", 0) < 2:
        lines = [f"cells = pd.DataFrame(np.ravel({code}))"]
        return replace(loading, lines=lines, values=[0], columns={})
    below_header = f"[{table.header}:]" if table.header else ""
    return replace(loading, lines=[f"cells = pd.DataFrame({code}{below_header})"])


def _of_sheet(loading: Loading, table: Table, sheets: Sequence[str]) -> Loading:
    """Load a workbook's sheet or, if it is named for an instance, all that are."""
    title = loading.titles[0]
    how = f"header=None, skiprows={table.header}"
    if "instance" in loading.columns or not table.names.of(title):
        return replace(loading, lines=[f"cells = pd.read_excel(file, {title!r}, {how})"])
    of_instances = [sheet for sheet in sheets if table.names.of(sheet)]
    lines = [
        f"sheets = pd.read_excel(file, {of_instances!r}, {how})",
        "cells = pd.concat(sheets, names=['sheet']).reset_index('sheet')",
    ]
    return replace(loading, lines=lines, columns=loading.columns | {"instance": "sheet"})


def _of_table(
    table: Table, content: bytes, path_names: PathNames, sheets: Sequence[str]
) -> Loading:
    source = table.source
    known: Mapping[str, tuple[int, ...]] = {}
    with contextlib.suppress(InputError):
        known = known_columns(table, Description(""), path_names)
    columns: dict[str, Key] = {r: known[r][0] for r in ("instance", "algorithm") if r in known}

    optimum = None if "instance" in known else table.names.optimum(path_names.instance or "")
    places = range(len(table.headings))
    likeness = [_likeness(sizes(table.rows, place), optimum) for place in places]
    best = known.get("value", [likeness.index(max(likeness))])[0]
    instances = {p: name for p in places if (name := table.names.of(table.headings[p]))}
    runs = [place for place in places if is_run(table.headings[place])]
    samples = len(set(table.column(known["instance"][0]))) if "instance" in known else 1
    if not runs and "value" not in known and len(table.rows) == samples:  # a row has all its runs
        runs = [place for place in places if likeness[place] > likeness[best] / 2]
    chosen = list(instances) or runs or [best]
    values: list[Key] = [place for place in chosen if place not in columns.values()]
    loading = Loading([], values, likeness[best], columns, source.titles, instances)

    if not source.titles:
        loading.lines = [f"cells = {_read_csv(table)}"]
    elif content.startswith(b"MATLAB"):
        loading = _of_variable(loading, table, content)
    else:
        loading = _of_sheet(loading, table, sheets)
    if any("," in cell for place in chosen for cell in table.column(place)):
        loading.lines.append(r"cells = cells.replace(r'(\d),(\d)', r'\1.\2', regex=True)")
    if table.summaries:
        loading.lines.append(f"cells = cells[~cells.isin({table.summaries!r}).any(axis=1)]")
    return loading


def _numbers_in(data: Any) -> list[float]:
    if isinstance(data, list):
        return [number for item in data for number in _numbers_in(item)]
    return [data] if isinstance(data, int | float) else []


def _fields(data: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Yield all that is no object within nested JSON objects, with the keys that lead to it."""
    if isinstance(data, dict):
        for key, inner in data.items():
            yield from _fields(inner, (*keys, key))
    else:
        yield keys, data


def _are_records(data: Any) -> bool:
    return isinstance(data, list) and bool(data) and isinstance(data[0], dict)


def _first_record(records: list[dict[str, Any]]) -> tuple[dict[str, Any], str]:
    """Return the first row that `pd.json_normalize` makes, and its further arguments.

    Records may hold lists of records, as an instance holds its runs. The inner ones are the rows.
    """

    def flat(record: dict[str, Any]) -> dict[str, Any]:
        return {".".join(keys): item for keys, item in _fields(record)}

    outer = records[0]
    for key, inner in outer.items():
        if _are_records(inner):
            names = {k: x for k, x in outer.items() if isinstance(x, str) and k not in inner[0]}
            return names | flat(inner[0]), f", {key!r}, {list(names)!r}"
    return flat(outer), ""


def _of_json(content: bytes, optimum: int | None, names: Names) -> Iterator[Loading]:
    """Yield a way for each field that has numbers, at the top or in a list of objects."""
    try:
        data = json.loads(content)
        load = "data = json.loads(file.read_bytes())"
    except ValueError:
        data = [json.loads(line) for line in content.splitlines()]
        load = "data = [json.loads(line) for line in file.read_bytes().splitlines()]"
    if isinstance(data, dict) and all(names.of(key) and _numbers_in(data[key]) for key in data):
        lines = [load, "cells = pd.DataFrame({name: pd.Series(data[name]) for name in data})"]
        likeness = _likeness(_numbers_in(list(data.values())), None)
        yield Loading(lines, list(data), likeness, instances={key: key for key in data})
    for keys, found in _fields(data):
        code = _indexed("data", keys)
        if numbers := _numbers_in(found):
            column = code if isinstance(found, list) else f"[{code}]"
            lines = [load, f"cells = pd.DataFrame({column})"]
            if isinstance(found, list) and isinstance(found[0], list):
                lines.append("cells[0] = cells.max(axis=1)  # the best of a history")
            yield Loading(lines, [0], _likeness(numbers, optimum), titles=keys)
        elif _are_records(found):
            record, arguments = _first_record(found)
            roles = {role_of(name): name for name in record}
            columns: dict[str, Key] = {r: roles[r] for r in ("instance", "algorithm") if r in roles}
            for name in [roles["value"]] if "value" in roles else record:
                lines = [load, f"cells = pd.json_normalize({code}{arguments})"]
                if isinstance(record[name], list):
                    lines.append(f"cells[{name!r}] = cells[{name!r}].map(max)  # of a history")
                likeness = _likeness(_numbers_in(record[name]), optimum)
                yield Loading(lines, [name], likeness, columns, keys)


def _loadings(
    file: Path, content: bytes, description: Description, names: Names
) -> Iterator[Loading]:
    """Yield the ways to load a file; last of all, one that needs nothing from it."""
    path_names = names_in_path(description, file, (), names)
    optimum = names.optimum(path_names.instance or "")
    with contextlib.suppress(ValueError):  # the file is no JSON, or has no tables
        if file.suffix.lower() in JSON_SUFFIXES:
            yield from _of_json(content, optimum, names)
        else:
            sources = list(sources_of(file, content, description.encoding))
            sheets = [title for source in sources for title in source.titles[:1]]
            for source in sources:
                own_names = names_in_path(description, file, source.titles, names)
                with contextlib.suppress(InputError):
                    table = read_table(source, Description(""), names, bool(own_names.seed))
                    if table.rows:
                        yield _of_table(table, content, own_names, sheets)
                if not source.titles:
                    yield _of_sentences(source, optimum)
    loader = _LOADERS.get(file.suffix.lower(), "pd.DataFrame({0: []})  # load the file here")
    yield Loading([f"cells = {loader}", "cells[0] = cells.iloc[:, -1]  # the last column"], [0])


def _likeliest(
    samples: Sequence[tuple[Path, bytes]], description: Description, names: Names
) -> tuple[Path, Loading]:
    """Return the file and loading with the likeliest values; of several alike, the first."""
    found = [
        (f, way) for f, content in samples for way in _loadings(f, content, description, names)
    ]
    enough = max(way.likeness for _, way in found) / 2
    return next((file, way) for file, way in found if way.likeness >= enough)


def _glob(file: Path, top: Path, names: Names) -> str:
    """Return a pattern for the files whose names differ only in their instance and numbers."""
    stem = glob.escape(file.relative_to(top).with_suffix("").as_posix())
    return re.sub(rf"(?i)(?:{names.pattern}|\d)+", "*", stem) + glob.escape(file.suffix)


def _instance(alike: Sequence[Path], path_names: PathNames, names: Names) -> str:
    """Return code for the instance of a file that has no column for it."""
    in_paths = [names.split(file.as_posix())[0] for file in alike]
    found = list(dict.fromkeys(filter(None, in_paths)))
    if len(found) > 1 and all(in_paths):
        pattern = "|".join(map(re.escape, sorted(found, key=len, reverse=True)))
        return f"re.search({pattern!r}, str(file), re.I)[0]"
    return repr(path_names.instance or "NAME")


def _for_each_file(
    loading: Loading, alike: Sequence[Path], description: Description, names: Names
) -> Iterator[str]:
    """Yield the code that makes the data frame `runs` of one file."""
    unsheeted = replace(description, sheet=None)
    path_names = names_in_path(unsheeted, alike[0], (), names)
    titled = names_in_path(unsheeted, alike[0], loading.titles, names)
    named = (name for name in path_names.names if not is_filler(name))
    given = {
        "instance": _instance(alike, titled, names),
        "algorithm": repr(description.label or next(named, path_names.algorithm)),
    }
    if loading.instances:
        given["instance"] = f"runs['variable'].map({loading.instances})"
    yield "# adapt: is this where all the values are?"
    yield from loading.lines
    kept = list(loading.columns.values())
    yield f"runs = cells.melt({kept}, {loading.values}, value_name='cell')  # adapt: names, values"
    yield "runs['value'] = pd.to_numeric(runs['cell'], errors='coerce').abs()  # without a sign"
    for role, code in given.items():
        own = f"runs[{loading.columns[role]!r}]" if role in loading.columns else f"{code}  # adapt"
        yield f"runs[{role!r}] = {own}"
    if path_names.seed and len(alike) > 1 and not loading.columns:
        yield "tables.append(runs.nlargest(1, 'value'))  # adapt: a file is one run"
    else:
        yield "tables.append(runs)  # adapt: each value is a run"


def pandas_lines(file: Path, description: Description, files: Files, names: Names) -> list[str]:
    """Return the end of a refusal. `file` is where the entry's `files` could not be read."""
    archive = zip_of(file)
    top = archive or fixed_part(description.path)
    if top not in file.parents:
        top = file.parent
    patterns = {each: _glob(each, top, names) for each, _ in files if top in each.parents}
    samples = {patterns[file]: (file, dict(files)[file])}
    for each, content in files:
        if each in patterns and each.suffix == file.suffix:
            samples.setdefault(patterns[each], (each, content))
    sample, loading = _likeliest(list(samples.values())[:_MOST_SAMPLES], description, names)
    alike = [sample, *(f for f in patterns if patterns[f] == patterns[sample] and f != sample)]
    pattern = patterns[sample] if alike[1:] else glob.escape(sample.relative_to(top).as_posix())

    code = [f"folder = Path({str(top)!r})"]
    if archive:
        code = ["folder = Path(tempfile.mkdtemp())"]
        code.append(f"shutil.unpack_archive({str(archive)!r}, folder, 'zip')")
    code += [
        "tables = []",
        f"for file in sorted(folder.glob({pattern!r})):",
        *(f"    {line}" for line in _for_each_file(loading, alike, description, names)),
        "plain = pd.concat(tables).dropna(subset='value')  # a cell without a number is no run",
        "plain['seed'] = plain.groupby(['instance', 'algorithm']).cumcount() + 1",
        "plain = plain[['instance', 'algorithm', 'seed', 'value']]",
        f"plain.to_csv({_OUTPUT!r}, index=False, mode='x')",
    ]
    imports = [line for use, line in _IMPORTS.items() if use in "\n".join(code)]
    share = (
        f"{len(alike)} of the {len(files)} files" if len(alike) < len(files) else "what they find"
    )
    return [
        f"The plain table is always read. These lines write {share} as one. Adapt their guesses,",
        f"check the result with dkp inspect {_OUTPUT}, and use the entry {{runs: {_OUTPUT}}}:",
        *(f"    {line}" for line in [*imports, *code]),
    ]
