"""Workbooks and MATLAB's files, as CSV text, so that one reader of cells serves them all."""

import csv
import io
import math
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dkp.errors import InputError
from dkp.sheets import text
from dkp.sheets.text import InputText, decode

MAX_CELLS = 20_000_000


def _cell(content: Any) -> str:
    if content is None or (isinstance(content, float) and math.isnan(content)):
        return ""
    if isinstance(content, float) and content.is_integer():
        return str(int(content))
    return " ".join(str(content).split())


def _as_source(path: Path, titles: tuple[str, ...], rows: Iterable[Iterable[Any]]) -> InputText:
    lines, cells = io.StringIO(), 0
    writer = csv.writer(lines, lineterminator="\n")
    for row in rows:
        writer.writerow(written := list(map(_cell, row)))
        if (cells := cells + len(written) + 1) > MAX_CELLS:
            raise InputError(f"{path}: more cells than the limit of {MAX_CELLS:,}")
    return InputText(path, lines.getvalue(), False, titles=titles)


def is_workbook(content: bytes) -> bool:
    if not (content.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(content))):
        return False
    return "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist()


def _sheets(path: Path, content: bytes) -> Iterator[InputText]:
    import openpyxl

    if sum(e.file_size for e in zipfile.ZipFile(io.BytesIO(content)).infolist()) > text.MAX_BYTES:
        raise InputError(f"{path}: unpacked, {text.too_large()}")
    for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True):
        sheet.reset_dimensions()  # some writers state a wrong size
        yield _as_source(path, (sheet.title,), sheet.iter_rows(values_only=True))


def _check_unpacked_size(path: Path, content: bytes) -> None:
    """Inflate a MAT file's compressed variables a piece at a time, keeping nothing."""
    order: Any = "little" if content[126:128] == b"IM" else "big"
    at, total = 128, 0
    while at + 8 <= len(content):
        kind, size = (int.from_bytes(content[n : n + 4], order) for n in (at, at + 4))
        rest, inflater, at = content[at + 8 : at + 8 + size], zlib.decompressobj(), at + 8 + size
        while kind == 15 and rest and not inflater.eof:
            total += len(inflater.decompress(rest, 10**7))
            rest = inflater.unconsumed_tail
            if total > text.MAX_BYTES:
                raise InputError(f"{path}: unpacked, {text.too_large()}")


def _plain(element: Any) -> Any:
    return element.item() if isinstance(element, np.ndarray) and element.size == 1 else None


def _variable(path: Path, titles: tuple[str, ...], value: Any) -> Iterator[InputText]:
    if type(value).__name__ == "MatlabOpaque":
        raise InputError(
            f"{path} holds a MATLAB table or string, which SciPy cannot read; use writetable, or "
            "save plain arrays, cell arrays or structs"
        )
    if not isinstance(value, np.ndarray) or value.ndim != 2 or not value.size:
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _variable(path, (*titles, field), value[0, 0][field])
    elif value.dtype.names:  # an array of structs is a table
        rows = ([_plain(each[field]) for field in value.dtype.names] for each in value.flat)
        yield _as_source(path, titles, [value.dtype.names, *rows])
    elif value.dtype.kind == "O":
        yield _as_source(path, titles, (map(_plain, row) for row in value))
    elif value.dtype.kind in "iuf":
        yield _as_source(path, titles, (row.tolist() for row in value))


def _variables(path: Path, content: bytes) -> Iterator[InputText]:
    import scipy.io

    if not content.startswith(b"MATLAB 5.0"):
        raise InputError(
            f"{path}: SciPy cannot read this version of MAT file; save it again with "
            "save('results.mat', '-v7')"
        )
    _check_unpacked_size(path, content)
    for name, value in scipy.io.loadmat(io.BytesIO(content)).items():
        if not name.startswith("__"):
            yield from _variable(path, (name,), value)


def sources_in(path: Path, content: bytes, encoding: str | None, scale: int = 1) -> list[InputText]:
    """Return a text file, or each sheet or variable that has anything in it."""
    is_mat = content.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"\x89HDF", b"Octave-1-"))
    is_mat |= path.suffix == ".mat" and content.startswith(b"# Created by Octave")
    if not (is_mat or is_workbook(content)):
        return [decode(path, content, encoding, scale)]
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and the like
            found = list((_variables if is_mat else _sheets)(path, content))
    except InputError:
        raise
    except Exception as error:  # the libraries raise all kinds
        raise InputError(f"{path}: it is cut off or damaged ({error})") from None
    for source in found:
        source.scale = scale
    return [source for source in found if source.text.strip(',"\n')]
