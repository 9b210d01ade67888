"""What the checks of an archive have found."""

from dataclasses import dataclass, field
from pathlib import Path

from dkp import __version__
from dkp.archive.checks.changes import is_before


@dataclass
class Findings:
    """A phrase for each thing that was checked, could not be checked, or is wrong.

    Attributes:
        release: That of the dkp which made the archive.
        is_of_this_code: Whether that had our very source and libraries.
    """

    release: str = __version__
    is_of_this_code: bool = False
    checked: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def is_of_earlier_release(self) -> bool:
        return is_before(self.release, __version__)

    def leave_to_its_release(self, what: str) -> None:
        """List something as not checked, and name the release that can check it."""
        remedy = f"dkp {self.release} can check that"
        if self.release == __version__:
            remedy = "it names this very release, so it was edited or made with other code"
        self.unchecked.append(f"{what}; {remedy}")

    def report(self, archive: Path) -> list[str]:
        """Return a line for each finding, and then the verdict."""
        by_label = {"checked": self.checked, "not checked": self.unchecked, "WRONG": self.faults}
        lines = [
            f"{label}: {' '.join(phrase.split())}"
            for label, phrases in by_label.items()
            for phrase in dict.fromkeys(phrases)
        ]
        verdict = "it does not verify" if self.faults else "nothing differs"
        return [*lines, f"{archive}: {verdict}"]
