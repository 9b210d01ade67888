"""A few lines of pandas that turn a user's files into the plain table.

Only the user knows which numbers are the values, so the lines leave that open. A guess would come
back as a plain table, and so as a confirmed one.
"""

import contextlib
import glob
import re
from collections.abc import Iterator
from pathlib import Path

from dkp.common.notices import distinct
from dkp.errors import InputError
from dkp.outside.layout import Description
from dkp.outside.paths import as_glob, fixed_part, zip_of
from dkp.outside.problems import UnclearError
from dkp.outside.raw_tables import Files, RawTable
from dkp.outside.table import read_table
from dkp.outside.words import Names

_OUTPUT = "plain.csv"

# Code that a user may put for VALUES, and what it takes from a file.
_FOR_TEXT = {
    "pd.read_csv(file{options})['best']": "a column of runs",
    "[pd.read_csv(file{options}, header=None)[2].max()]": "one run's steps, in column 3",
    r"re.findall(r'best = (\d+)', file.read_text({encoding}))": "from sentences",
}
_BY_SUFFIX = {
    ".json": {
        "[max(json.loads(file.read_bytes())['history'])]": "the steps of one run",
        "[run['best'] for run in json.loads(file.read_bytes())]": "a list of runs",
    },
    ".jsonl": {"pd.read_json(file, lines=True)['best']": "a line a run"},
    ".mat": {
        "loadmat(file)['best'].ravel()": "a vector of runs",
        "loadmat(file)['curves'].max(axis=1)": "a row a run, a column a step",
    },
    ".npy": {"np.load(file).ravel()": "a vector of runs"},
    ".pkl": {"pd.read_pickle(file)['best']": "a column of runs"},
    ".xlsx": {"pd.read_excel(file, 'Sheet1')['best']": "a column of runs"},
}
_IMPORTS = {
    "json.loads(": "import json",
    "re.findall(": "import re",
    "re.search(": "import re",
    "shutil.unpack_archive(": "import shutil",
    "tempfile.mkdtemp(": "import tempfile",
    "Path(": "from pathlib import Path",
    "np.load(": "import numpy as np",
    "pd.": "import pandas as pd",
    "loadmat(": "from scipy.io import loadmat",
}


def _csv_options(raw: RawTable, names: Names) -> Iterator[str]:
    with contextlib.suppress(InputError):
        separator = read_table(raw.source, Description(""), names, False).sheet.delimiter
        if separator != ",":
            yield r"sep=r'\s+'" if separator == " " else f"sep={separator!r}"
    if raw.source.encoding != "utf-8":
        yield f"encoding={raw.source.encoding!r}"


def _examples(error: UnclearError, names: Names) -> dict[str, str]:
    """Return code for VALUES, and the use of each, for the kind of file that was refused."""
    if examples := _BY_SUFFIX.get(error.file.suffix.lower()):
        return examples
    raw = error.raw
    options = "".join(f", {option}" for option in _csv_options(raw, names)) if raw else ""
    encoding = repr(raw.source.encoding if raw else "utf-8")
    return {code.format(options=options, encoding=encoding): use for code, use in _FOR_TEXT.items()}


def _loop_over_files(file: Path, path: str) -> list[str]:
    """Return the start of a loop over the files under `path` that have the suffix of `file`."""
    archive = zip_of(file)
    top = archive or fixed_part(path)
    if top == file:
        return [f"for file in [Path({str(file)!r})]:"]
    pattern = Path(as_glob(path))
    if top in pattern.parents and pattern.suffix == file.suffix:
        inner = pattern.relative_to(top).as_posix()
    else:
        inner = f"**/*{glob.escape(file.suffix)}"
    lines = [f"folder = Path({str(top)!r})"]
    if archive:
        lines = ["folder = Path(tempfile.mkdtemp())"]
        lines.append(f"shutil.unpack_archive({str(archive)!r}, folder, 'zip')")
    return [*lines, f"for file in sorted(filter(Path.is_file, folder.glob({inner!r}))):"]


def _instance(description: Description, files: list[Path], names: Names) -> str:
    """Return code for a file's instance, as far as the entry or the paths name it."""
    if description.instance:
        return repr(description.instance)
    in_paths = [names.split(file.as_posix())[0] or "" for file in files]
    if not all(in_paths):
        return "'NAME'"
    longest_first = sorted(distinct(in_paths), key=len, reverse=True)
    pattern = "|".join(map(re.escape, longest_first))
    return f"re.search({pattern!r}, str(file), re.I)[0]"


def pandas_lines(
    error: UnclearError, description: Description, files: Files, names: Names
) -> list[str]:
    """Return the end of a refusal."""
    of_its_kind = [file for file, _ in files if file.suffix == error.file.suffix]
    for_each_file = [
        "# The final value of each run in the file. For example:",
        *(f"#   {example}  # {use}" for example, use in _examples(error, names).items()),
        "runs = pd.DataFrame({'value': VALUES})",
        f"runs['instance'] = {_instance(description, of_its_kind, names)}  # or one for each run",
        f"runs['algorithm'] = {description.label or 'NAME'!r}  # likewise",
        "tables.append(runs)",
    ]
    code = [
        "tables = []",
        *_loop_over_files(error.file, description.path),
        *(f"    {line}" for line in for_each_file),
        "plain = pd.concat(tables)",
        "plain['seed'] = plain.groupby(['instance', 'algorithm']).cumcount() + 1",
        f"plain.to_csv({_OUTPUT!r}, index=False, mode='x')",
    ]
    imports = distinct(line for use, line in _IMPORTS.items() if use in "\n".join(code))
    return [
        "The plain table is always read. To write it, put in VALUES and each NAME below. Then",
        f"check it with dkp inspect {_OUTPUT}, and use the entry {{runs: {_OUTPUT}}}:",
        *(f"    {line}" for line in [*imports, *code]),
    ]
