"""Why a table or an entry is not read. `refusals` turns these into what the user sees."""

from pathlib import Path
from typing import TYPE_CHECKING

from dkp.errors import InputError
from dkp.outside.layout import Column

if TYPE_CHECKING:
    from dkp.outside.raw_tables import RawTable


class DoubtError(InputError):
    """A table's cells can be read, but it is not clear what they are."""


class DetailError(InputError):
    """A cell is wrong in a column, such as the time, without which the runs can still be read."""

    def __init__(self, message: str, role: str, column: Column) -> None:
        super().__init__(message)
        self.role = role
        self.column = column


class NoRunsError(InputError):
    """A table gives no runs. That is a refusal only if no other table of the entry does."""


class NoInstanceError(NoRunsError):
    """Nothing names the instance of a table's values."""


class SummariesError(NoRunsError):
    """A table has a best and a mean of runs, and not the runs."""


class UnclearError(InputError):
    """An entry cannot be read as it stands.

    Attributes:
        cause: What was found.
        file: Where it was found.
        raw: The table in that file, unless the file could not be opened as tables.
    """

    def __init__(self, cause: InputError, where: "RawTable | Path") -> None:
        super().__init__(str(cause))
        self.cause = cause
        self.raw = None if isinstance(where, Path) else where
        self.file = where if isinstance(where, Path) else where.source.path
