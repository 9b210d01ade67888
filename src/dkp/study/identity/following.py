"""Watching which files a user's function imports as it runs."""

import os
import sys
import time
from pathlib import Path
from typing import Any

from dkp.kernel.jit import cache_users_code_under
from dkp.solvers.harness.loading import load_function
from dkp.solvers.protocol import Algorithm
from dkp.study.entries.users import UserFunction
from dkp.study.identity.code import fingerprint
from dkp.study.identity.imports import is_installed, note
from dkp.study.identity.user_code import file_digest


class _Follower:
    """An audit hook. It keys Numba's cache by all of the user's code that has been run so far."""

    def __init__(self, known: list[Path], folder: Path | None) -> None:
        self.seen = {str(path.resolve()) for path in known}
        self.key = fingerprint([file_digest(path) for path in known])
        self.folder = folder and folder.resolve()
        self.home = Path.cwd()
        self.started = time.time()
        cache_users_code_under(self.key[:16])

    def __call__(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "exec":
            self.follow(getattr(arguments[0], "co_filename", None))
        elif event == "import":  # it has a file for a compiled module
            self.follow(arguments[1])
        elif event == "ctypes.dlopen":
            self.follow(arguments[0])

    def follow(self, file: object) -> None:
        if not isinstance(file, str | Path) or is_installed(str(file)):
            return
        path = Path(file).resolve()
        if str(path) in self.seen or is_installed(str(path)) or not os.path.isfile(path):  # noqa: PTH113
            return
        self.seen.add(str(path))
        if self.started <= path.stat().st_mtime <= time.time():  # the run has written it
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
    return load_function(algorithm.file, algorithm.function)
