"""An instance while it is being read."""

from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from dkp.errors import InputError
from dkp.instances.instance import MAX_GROUPS
from dkp.sheets.text import InputText


@dataclass
class Draft:
    """An instance as a file gives it, the line where it starts, and its first fault."""

    line: int
    name: str | None = None
    capacity: int | None = None
    values: "array[int]" = field(default_factory=lambda: array("q"))
    costs: "array[int]" = field(default_factory=lambda: array("q"))
    fault: InputError | None = None

    @contextmanager
    def keeping_fault(self) -> Iterator[None]:
        """Note an error and go on, so that the file's other instances can still be read."""
        try:
            yield
        except InputError as error:
            self.fault = self.fault or error


def check_size(source: InputText, line: int, groups: int) -> None:
    """Refuse a number of groups above the limit, before they fill the memory."""
    if groups > MAX_GROUPS:
        raise source.error(line, f"more groups than the limit of {MAX_GROUPS:,}")
