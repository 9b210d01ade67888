"""An entry such as `{runs: matlab.xlsx}`. This is all that the plan knows of reading such runs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from dkp.outside import OutsideRun, files_of, first_runs, read_outside
from dkp.study.identity.code import fingerprint, identifier

_FROM_READING = ("name", "reading", "detected", "unchecked", "negated")


@dataclass(frozen=True, kw_only=True)
class ImportedRuns:
    """Runs that were made elsewhere. The last five fields are known once they have been read.

    Attributes:
        path: A file, folder, pattern or zip, perhaps with wildcards such as `{seed}`.
        keys: The entry's keys that say how to read it, such as `columns`.
        label: The entry's, so that an entry which is shown to be pasted keeps it.
        name: Which algorithm in the files this is.
        reading: What the console says of how the files were read.
        detected: Whether their layout was detected, and is not confirmed.
        unchecked: Whether some runs have no packing, so that their values are only claimed.
        negated: Whether the values were negative, and were read as positive.
    """

    path: str
    keys: Mapping[str, Any] = field(default_factory=dict)
    label: str | None = field(default=None, compare=False)
    name: str = ""
    reading: str = ""
    detected: bool = False
    unchecked: bool = False
    negated: bool = False

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """Read an entry of the config, or what `stored` returned."""
        others = ("runs", "label", "options", *_FROM_READING)
        keys = {key: value for key, value in stored.items() if key not in others}
        found = {key: stored[key] for key in _FROM_READING if key in stored}
        return cls(path=stored["runs"], keys=keys, label=stored.get("label"), **found)

    def stored(self) -> dict[str, Any]:
        """Return it as study.json has it."""
        found = {key: getattr(self, key) for key in _FROM_READING}
        return {"runs": self.path, **self.keys, "options": {}, **found}

    def files(self) -> list[Path]:
        """Return the files that it is read from."""
        return files_of(self.path)

    def read(self, instances: Sequence[str], seeds: int) -> Iterator["ImportedAlgorithm"]:
        """Yield each algorithm in the files, with the runs that a study of this size uses."""
        entry = {"runs": self.path, **self.keys, "label": self.label}
        found = read_outside(entry, instances, seeds)
        used = first_runs(self.path, found.runs, instances, seeds)
        for name, by_instance in found.runs.items():
            runs = [run for own in by_instance.values() for run in own]
            stochastic = not all(run.deterministic for run in runs)
            definition = replace(
                self,
                name=name,
                reading=found.reading,
                detected=found.detected,
                unchecked=not all(run.choices for run in runs),
                negated=found.negated,
            )
            algorithm_id = identifier(name, fingerprint(found.digest, name))
            yield ImportedAlgorithm(definition, algorithm_id, stochastic, used[name])


class ImportedAlgorithm(NamedTuple):
    """One algorithm that was found in an entry's files, with its runs by instance."""

    definition: ImportedRuns
    id: str
    stochastic: bool
    runs: dict[str, list[OutsideRun]]
