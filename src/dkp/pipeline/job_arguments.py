"""What a job that solves or tunes is told. It travels as JSON on the job's command line.

These jobs never read the config, since planning would take longer than most of their runs.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from dkp.common.sources import source_digest
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.entries.definitions import runnable_from
from dkp.study.entries.runnable import Runnable
from dkp.study.instance_sources import InstanceSource, instance_source
from dkp.study.tuning.ranges import Range


def _quick_digest(definition: Runnable) -> str | None:
    """Return a digest of a built-in algorithm's text, which is quicker to take than its id."""
    if not isinstance(definition, BuiltInAlgorithm):
        return None
    return source_digest("dkp.solvers.built_in", definition.registered.module)


@dataclass(frozen=True)
class PlannedAlgorithm:
    """An algorithm, and what its code was when the workflow planned its runs."""

    label: str
    definition: Runnable
    digest: str
    quick_digest: str | None

    @classmethod
    def of(cls, entry: AlgorithmEntry) -> Self:
        return cls(entry.label, entry.runnable, entry.digest, _quick_digest(entry.runnable))

    def has_changed(self) -> bool:
        """Return whether the code is no longer what was planned."""
        if self.quick_digest and self.quick_digest == _quick_digest(self.definition):
            return False
        return self.definition.digest() != self.digest

    def stored(self) -> dict[str, Any]:
        return vars(self) | {"definition": self.definition.stored()}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        return cls(**{**stored, "definition": runnable_from(stored["definition"])})


@dataclass(frozen=True)
class SolveJob:
    """One algorithm on one instance, for seeds `first` to `last`.

    Attributes:
        trials: For a tuned algorithm, the file with the trials whose best options it gets.
    """

    algorithm: PlannedAlgorithm
    instance: InstanceSource
    instance_digest: str
    first: int
    last: int
    trials: Path | None

    @property
    def seeds(self) -> range:
        return range(self.first, self.last + 1)

    def to_json(self) -> str:
        plain = {
            "algorithm": self.algorithm.stored(),
            "instance": self.instance.stored(),
            "trials": self.trials and str(self.trials),
        }
        return json.dumps(vars(self) | plain)

    @classmethod
    def from_json(cls, text: str) -> Self:
        fields = json.loads(text)
        fields["algorithm"] = PlannedAlgorithm.from_stored(fields["algorithm"])
        fields["instance"] = instance_source(fields["instance"])
        fields["trials"] = fields["trials"] and Path(fields["trials"])
        return cls(**fields)


@dataclass(frozen=True)
class TuneJob:
    """The trials of one algorithm, up to number `last`.

    Attributes:
        instances: The training instances, on each of which a trial makes `seeds` runs.
        untuned: The folder in which the files that its trials import are noted.
        exact: The options with which the training instances' optima are proven.
        is_final: Whether no round follows this one.
        record_folders: Where the runs with the options of an earlier tuning may be.
    """

    algorithm: PlannedAlgorithm
    ranges: Mapping[str, Range]
    instances: tuple[InstanceSource, ...]
    seeds: int
    untuned: Path
    exact: Mapping[str, Any]
    last: int
    is_final: bool
    record_folders: tuple[Path, ...]

    def to_json(self) -> str:
        plain = {
            "algorithm": self.algorithm.stored(),
            "instances": [source.stored() for source in self.instances],
            "untuned": str(self.untuned),
            "record_folders": [str(folder) for folder in self.record_folders],
        }
        return json.dumps(vars(self) | plain)

    @classmethod
    def from_json(cls, text: str) -> Self:
        fields = json.loads(text)
        fields["algorithm"] = PlannedAlgorithm.from_stored(fields["algorithm"])
        fields["instances"] = tuple(map(instance_source, fields["instances"]))
        fields["untuned"] = Path(fields["untuned"])
        fields["record_folders"] = tuple(map(Path, fields["record_folders"]))
        return cls(**fields)
