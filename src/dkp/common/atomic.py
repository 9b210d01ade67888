"""Writing files so that a reader sees the old content or the new, never a part."""

import os
from pathlib import Path


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write bytes, or text as UTF-8 with its line ends unchanged. Missing folders are made.

    Raises:
        OSError: With `path` as its file name, not that of the temporary file.
    """
    target = Path(path)
    data = content.encode() if isinstance(content, str) else content
    if target.is_char_device() or target.is_fifo():  # such as /dev/stdout, not to be replaced
        target.write_bytes(data)
        return
    target = target.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _replace(target, data)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _replace(target: Path, data: bytes) -> None:
    """Write a temporary file beside the target, and rename it once it is on the disk."""
    temporary = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
