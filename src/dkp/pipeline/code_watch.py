"""Making sure that no run is filed under code that changed while its job ran."""

from collections.abc import Callable
from pathlib import Path

from dkp.errors import InputError, some_of
from dkp.pipeline.job_arguments import PlannedAlgorithm
from dkp.solvers.result import Result
from dkp.study.identity.imports import noted
from dkp.study.identity.user_code import file_digest


class CodeChangedError(InputError):
    """An algorithm's files are no longer those for which its job was planned."""


def _state(file: Path) -> tuple[int, ...] | None:
    """Return what any write to a file changes, even one that is undone again."""
    try:
        stat = file.stat()
    except OSError:
        return None
    return stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns


class CodeWatch:
    """Looks at an algorithm's files before the first run of a job, and after each.

    Args:
        algorithm: What was planned.
        notes: The folder in which the further files that its runs import are noted.
    """

    def __init__(self, algorithm: PlannedAlgorithm, notes: Path) -> None:
        self._algorithm = algorithm
        self._notes = notes
        self._states = {file: _state(file) for file in algorithm.definition.files()}
        if algorithm.has_changed():
            raise self._error(list(self._states))

    @property
    def files(self) -> list[Path]:
        """The user's files that the runs have used so far."""
        return list(self._states)

    def _error(self, files: list[Path]) -> CodeChangedError:
        if not files:
            return CodeChangedError("the code changed while the workflow ran; run it again")
        names = some_of([str(file) for file in files], 4)
        return CodeChangedError(
            f"the code of {self._algorithm.label} changed while the workflow ran (among: {names}), "
            "so later runs were not kept; run it again. If it writes to one of these files "
            "itself, do not name that in its entry."
        )

    def _was_touched(self) -> bool:
        """Return whether a file was written since the last look. Raise if it differs now."""
        touched = [file for file, state in self._states.items() if _state(file) != state]
        imported = [(Path(file), digest) for file, digest in noted([self._notes])]
        to_read = [(f, digest) for f, digest in imported if f in touched or f not in self._states]
        self._states = {file: _state(file) for file in (*self._states, *dict(imported))}
        if edited := [file for file, digest in to_read if file_digest(file) != digest]:
            raise self._error(edited)
        if touched and self._algorithm.has_changed():
            raise self._error(touched)
        return bool(touched)

    def run(self, make: Callable[[], Result]) -> Result:
        """Make a run of the code that was planned, or raise `CodeChangedError`."""
        try:
            result = make()
        except InputError:
            self._was_touched()  # a file that is half edited explains more than the failure
            raise
        if self._was_touched():  # as by an edit that was undone, which the run may have seen
            result = make()
            self._was_touched()
        return result
