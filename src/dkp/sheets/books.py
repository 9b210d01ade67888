"""Workbooks and MATLAB's files, as CSV text, so that one reader of cells serves them all."""

import csv
import io
import math
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Literal

import numpy as np

from dkp.errors import InputError
from dkp.sheets import text
from dkp.sheets.text import InputText, decode

MAX_CELLS = 20_000_000
_MAT_HEADER_BYTES = 128
_MAT_COMPRESSED = 15  # the type of a data element that zlib has packed
_MAT_STARTS = (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"\x89HDF", b"Octave-1-")


def _cell(content: Any) -> str:
    """Return a cell as text on one line, and a whole number without a point."""
    if content is None or (isinstance(content, float) and math.isnan(content)):
        return ""
    if isinstance(content, float) and content.is_integer():
        return str(int(content))
    return " ".join(str(content).split())


def _as_source(path: Path, titles: tuple[str, ...], rows: Iterable[Iterable[Any]]) -> InputText:
    """Return the rows of a sheet or variable as CSV text."""
    lines = io.StringIO()
    cells = 0
    writer = csv.writer(lines, lineterminator="\n")
    for row in rows:
        written = list(map(_cell, row))
        writer.writerow(written)
        cells += len(written) + 1  # an empty row counts too
        if cells > MAX_CELLS:
            raise InputError(f"{path}: more cells than the limit of {MAX_CELLS:,}")
    return InputText(path, lines.getvalue(), False, titles=titles)


def is_workbook(content: bytes) -> bool:
    """Whether a file is an .xlsx workbook, and not some other zip."""
    if not (content.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(content))):
        return False
    return "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist()


def _sheets(path: Path, content: bytes) -> Iterator[InputText]:
    import openpyxl

    members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    if sum(member.file_size for member in members) > text.MAX_BYTES:
        raise InputError(f"{path}: unpacked, {text.too_large()}")
    for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True):
        sheet.reset_dimensions()  # some writers state a wrong size
        yield _as_source(path, (sheet.title,), sheet.iter_rows(values_only=True))


def _check_unpacked_size(path: Path, content: bytes) -> None:
    """Refuse a MAT file that is too large once unpacked. Each piece is dropped at once."""
    order: Literal["little", "big"] = "little" if content[126:128] == b"IM" else "big"
    start = _MAT_HEADER_BYTES
    total = 0
    while start + 8 <= len(content):  # an element has its type and size, and then its data
        kind = int.from_bytes(content[start : start + 4], order)
        size = int.from_bytes(content[start + 4 : start + 8], order)
        packed = content[start + 8 : start + 8 + size]
        start += 8 + size
        inflater = zlib.decompressobj()
        while kind == _MAT_COMPRESSED and packed and not inflater.eof:
            total += len(inflater.decompress(packed, 10**7))
            packed = inflater.unconsumed_tail
            if total > text.MAX_BYTES:
                raise InputError(f"{path}: unpacked, {text.too_large()}")


def _plain(element: Any) -> Any:
    """Return the one number or text in a cell of a MATLAB array; None if it has more or none."""
    return element.item() if isinstance(element, np.ndarray) and element.size == 1 else None


def _fields_with_arrays(structs: Any) -> Iterator[str]:
    for field in structs.dtype.names:
        if any(np.size(each[field]) > 1 for each in structs.flat):
            yield field


def _variable(path: Path, titles: tuple[str, ...], value: Any) -> Iterator[InputText]:
    """Yield a variable as a table, or each field of a struct as one."""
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
        table = _as_source(path, titles, [value.dtype.names, *rows])
        table.unread = tuple(_fields_with_arrays(value))
        yield table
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


def _is_mat(path: Path, content: bytes) -> bool:
    is_octave_text = path.suffix == ".mat" and content.startswith(b"# Created by Octave")
    return content.startswith(_MAT_STARTS) or is_octave_text


def sources_in(path: Path, content: bytes, encoding: str | None, scale: int = 1) -> list[InputText]:
    """Return a text file, or each sheet or variable that has anything in it."""
    is_mat = _is_mat(path, content)
    if not (is_mat or is_workbook(content)):
        return [decode(path, content, encoding, scale)]
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and the like
            found = list(_variables(path, content) if is_mat else _sheets(path, content))
    except InputError:
        raise
    except Exception as error:  # the libraries raise all kinds
        raise InputError(f"{path}: it is cut off or damaged ({error})") from None
    for source in found:
        source.scale = scale
    return [source for source in found if source.text.strip(',"\n')]
