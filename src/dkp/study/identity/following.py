"""Watching which files a user's function imports as it runs."""

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from dkp.kernel.jit import cache_users_code_under
from dkp.solvers.protocol import Algorithm
from dkp.study.entries.users import UserFunction
from dkp.study.identity.code import fingerprint
from dkp.study.identity.imports import is_installed, note
from dkp.study.identity.packages import report_import
from dkp.study.identity.user_code import file_digest

_WRITING = os.O_WRONLY | os.O_RDWR


class _Follower:
    """An audit hook. It keys Numba's cache by all of the user's code that has been run so far."""

    def __init__(self, known: list[Path], folder: Path | None) -> None:
        self.seen = {str(path.resolve()) for path in known}
        self.key = fingerprint([file_digest(path) for path in known])
        self.folder = folder and folder.resolve()
        self.home = Path.cwd()
        self.started = time.time()
        self.written: set[str] = set()
        cache_users_code_under(self.key[:16])

    def __call__(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "exec":
            self.follow(getattr(arguments[0], "co_filename", None))
        elif event == "import":  # it has a file for a compiled module
            self.follow(arguments[1])
        elif event == "ctypes.dlopen":
            self.follow(arguments[0])
        elif event == "open" and isinstance(arguments[0], str | Path) and arguments[2] & _WRITING:
            self.written.add(os.path.realpath(arguments[0]))

    def is_made_by_the_run(self, path: Path) -> bool:
        """Whether a file is a product of the user's code, and so need not be followed itself."""
        if str(path) in self.written:
            return True
        is_temporary = path.is_relative_to(Path(tempfile.gettempdir()).resolve())
        # Other processes build libraries, and we cannot see them write. Unlike a file's time of
        # modification, that of its last change cannot lie in the future.
        is_new = path.stat().st_ctime >= self.started
        return is_new and (is_temporary or path.suffix != ".py")

    def follow(self, file: object) -> None:
        """Note a file that is being loaded, unless it is installed or already known."""
        if not isinstance(file, str | Path):
            return
        if is_installed(str(file)):
            report_import(str(file))
            return
        path = Path(file).resolve()
        if str(path) in self.seen or is_installed(str(path)) or not os.path.isfile(path):  # noqa: PTH113
            return
        self.seen.add(str(path))
        if self.is_made_by_the_run(path):
            return
        digest = file_digest(path)
        self.key = fingerprint(self.key, digest)
        cache_users_code_under(self.key[:16])
        if self.folder:
            note(self.folder, os.path.relpath(path, self.home), digest)


def load_followed(algorithm: UserFunction, folder: Path | None = None) -> Algorithm:
    """Import a user's function, in a process that does nothing else from now on.

    Any further file of the user's that it imports, now or during a run, is noted in `folder`.
    """
    sys.addaudithook(_Follower(algorithm.files(), folder))
    return algorithm.load()
