"""Where the authors' files go in an archive's study/.

Files from outside the study's folder go to study/elsewhere/, where they keep their places relative
to each other.
"""

import os
import re
from pathlib import Path

from dkp.outside.paths import fixed_part

# A path within a longer argument, as in --table=../w.txt or addpath('/home/me/lib').
_PATH_IN_TEXT = re.compile(r"""(?<![^\s'",;:=(])(?:/|\.\./)[^\s'",;:()]+""")


def absolute(path: str | Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100  (a link keeps its name)


def is_inside(path: str | Path) -> bool:
    return absolute(path).is_relative_to(Path.cwd())


class Places:
    """Where each of the authors' files goes, and what the config must then call it."""

    def __init__(self, files: list[Path], texts: list[str]) -> None:
        self._outside = [absolute(file) for file in files if not is_inside(file)]
        candidates = [*texts, *(path for text in texts for path in _PATH_IN_TEXT.findall(text))]
        named = [absolute(fixed_part(path)) for path in candidates if self._leads_to_files(path)]
        # Above the folders that the config names, since their names may be algorithms'.
        parents = [path.parent for path in (*self._outside, *named)]
        self._top = Path(os.path.commonpath(parents or [Path.cwd()]))
        self._elsewhere = "elsewhere"
        while any(Path(self._elsewhere) in file.parents for file in files):
            self._elsewhere += "_"

    def _leads_to_files(self, path: str) -> bool:
        """Whether a text is a file, folder or pattern with some of the files from outside."""
        if not is_movable(path):
            return False
        start = absolute(fixed_part(path))
        return start != Path("/") and any(file.is_relative_to(start) for file in self._outside)

    def of(self, path: str | Path) -> str:
        """Return a file's path from study/."""
        if is_inside(path):
            return absolute(path).relative_to(Path.cwd()).as_posix()
        return Path(self._elsewhere, absolute(path).relative_to(self._top)).as_posix()

    def _moved_path(self, path: str) -> str:
        is_of_study = is_movable(path) and is_inside(path) and fixed_part(path).exists()
        if not (is_of_study or self._leads_to_files(path)):
            return path
        place = self.of(path)
        start = "" if "/" in place else "./"  # or a program would be sought on the PATH
        end = "/" if path.endswith("/") else ""
        return f"{start}{place}{end}"

    def moved(self, text: str) -> str:
        """Return a text of the config, with the paths in it as they are in study/."""
        if os.path.exists(text) or not _PATH_IN_TEXT.search(text):  # noqa: PTH110  (it may be too long)
            return self._moved_path(text)
        flag, equals, value = text.partition("=")
        if self._moved_path(value) != value:
            return f"{flag}{equals}{self._moved_path(value)}"
        if self._moved_path(text) != text and ":" not in text:  # a pattern, not a list of paths
            return self._moved_path(text)
        return _PATH_IN_TEXT.sub(lambda found: self._moved_path(found[0]), text)


def is_movable(path: str) -> bool:
    """Whether a text is a path whose meaning depends on where the study's folder is."""
    is_too_long = any(len(part.encode()) > 255 for part in Path(path).parts)
    return (Path(path).is_absolute() or ".." in Path(path).parts) and not is_too_long


def paths_in(text: str) -> list[str]:
    is_one_path = os.path.exists(text)  # noqa: PTH110  (it may be too long)
    return [text] if is_one_path else _PATH_IN_TEXT.findall(text)
