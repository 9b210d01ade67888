"""Zip files whose bytes follow from their content alone."""

import io
import stat
import zipfile
from collections.abc import Container, Mapping

_DATE = (2000, 1, 1, 0, 0, 0)
_UNIX = 3  # only an entry from this system has permissions


def zipped(files: Mapping[str, bytes], programs: Container[str] = ()) -> bytes:
    """Return a zip of these files, by name. Those among `programs` may be run."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            permissions = 0o755 if name in programs else 0o644
            entry = zipfile.ZipInfo(name, _DATE)
            entry.create_system = _UNIX
            entry.external_attr = (stat.S_IFREG | permissions) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return content.getvalue()
