"""The files that a path stands for: itself, a folder, a pattern or a zip archive."""

import glob
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePath

from dkp.errors import InputError
from dkp.sheets import text
from dkp.sheets.books import is_workbook
from dkp.sheets.text import natural_order, read_bytes

_NO_DATA = re.compile(r"\.|__MACOSX$|~\$|(readme|licen[cs]e|copying)\b|thumbs\.db$", re.I)


def _may_hold_data(inner: PurePath) -> bool:
    return not any(_NO_DATA.match(part) for part in inner.parts)


def _unpack(path: Path, content: bytes) -> Iterator[tuple[Path, bytes]]:
    """Yield the name and content of each file in a zip that may hold data."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise InputError(
                f"{path}: a workbook of a kind that dkp cannot read; save it as .xlsx or CSV"
            )
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        if sum(entry.file_size for entry in entries) > text.MAX_BYTES:
            raise InputError(f"{path}: unpacked, {text.too_large()}")
        for entry in sorted(entries, key=lambda entry: natural_order(entry.filename)):
            inner = PurePath(entry.filename.replace("\\", "/").lstrip("/"))
            if _may_hold_data(inner):
                with archive.open(entry) as file:
                    # Its data may unpack to far more than the size that it states.
                    yield path / inner, file.read(entry.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        cause = f"a workbook or an archive that cannot be read: {error}"
        raise InputError(f"{path}: {cause}. Save it again, or unpack it") from None


def paths_of(path: Path) -> list[Path]:
    """Return the files on disk of a file, folder or pattern, less hidden ones and readmes."""
    if path.is_dir():
        return [p for p in path.rglob("*") if p.is_file() and _may_hold_data(p.relative_to(path))]
    if not path.exists() and glob.has_magic(str(path)):
        matches = map(Path, glob.glob(str(path), recursive=True))  # noqa: PTH207  (it may be absolute)
        return [p for p in matches if p.is_file() and _may_hold_data(PurePath(p.name))]
    return [path]


def files_in(path: Path) -> Iterator[tuple[Path, Path, bytes]]:
    """Yield the file on disk, the name and the content of each file of a path, in natural order.

    The first two differ for a file in a zip.
    """
    found = False
    for file in sorted(paths_of(path), key=lambda file: natural_order(str(file))):
        content = read_bytes(file)
        is_archive = content.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not is_workbook(content)
        members = _unpack(file, content) if is_archive else [(file, content)]
        for name, member in members:
            found = True
            yield file, name, member
    if not found:
        raise InputError(f"{path}: it matches no file")
