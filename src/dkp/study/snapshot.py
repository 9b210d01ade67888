"""study.json: a finished study's plan, which needs neither its config nor anyone's files."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from dkp.errors import InputError
from dkp.instances.instance import Instance
from dkp.outside import OutsideRun, Published
from dkp.study.algorithms import AlgorithmEntry, AlgorithmItem
from dkp.study.config import stored_config
from dkp.study.entries.definitions import definition_from
from dkp.study.instance_sources import InstanceInFile, instance_source
from dkp.study.instances import InstanceEntry
from dkp.study.plan import Block, Plan, Selection
from dkp.study.storage.store import Stored
from dkp.study.tuning.trials import Tuning
from dkp.study.variants import Arm, GridPoint

FILE = "study.json"
FORMAT_VERSION = 1
_PLAIN_FIELDS = ("key", "label", "origin", "stochastic", "id", "budgeted")


def _of_instance(entry: InstanceEntry) -> dict[str, Any]:
    return {
        "name": entry.name,
        "family": entry.family,
        "groups": entry.groups,
        "digest": entry.digest,
        "source": entry.source.stored(),
    }


def _instances(stored: Iterable[Mapping[str, Any]]) -> tuple[InstanceEntry, ...]:
    return tuple(
        InstanceEntry(**{**fields, "source": instance_source(fields["source"])})
        for fields in stored
    )


def _of_tuning(plan: Plan, tuning: Tuning) -> dict[str, Any]:
    return {
        "folder": tuning.folder.relative_to(plan.results).as_posix(),
        "untuned": "",
        "ranges": tuning.ranges,
        "instances": [_of_instance(entry) for entry in tuning.instances],
        "seeds": tuning.seeds,
        "trials": tuning.trials,
        "also_tested": tuning.also_tested,
    }


def _of_algorithm(plan: Plan, algorithm: AlgorithmEntry) -> dict[str, Any]:
    return {name: getattr(algorithm, name) for name in _PLAIN_FIELDS} | {
        "former_ids": [],
        "source": algorithm.definition.stored(),
        "grid": algorithm.grid,
        "arm": algorithm.arm,
        "tune": algorithm.tune,
        "tuning": algorithm.tuning and _of_tuning(plan, algorithm.tuning),
        "warnings": algorithm.warnings,
    }


def _arm(stored: Sequence[Any] | None) -> Arm | None:
    if stored is None:
        return None
    label, changes, applied = stored
    return Arm(label, tuple(changes), tuple(applied))


def _of_block(plan: Plan, block: Block) -> list[Any]:
    path = block.path.relative_to(plan.results).as_posix()
    return [block.algorithm.id, block.instance.name, block.first, block.last, path]


def _numbers(instance: Instance) -> list[Any]:
    return [instance.values.tolist(), instance.costs.tolist(), instance.capacity]


def snapshot(plan: Plan, records: Iterable[Block] | None = None) -> str:
    """Return the text of the file. `records` replace the plan's, within its results folder."""
    study = plan.main
    if records is None:
        records = plan.needed(study)
    content = {
        "format_version": FORMAT_VERSION,
        "config": plan.config.bearing_settings(with_side_studies=True),
        "optimum": _of_algorithm(plan, plan.optimum),
        "algorithms": [_of_algorithm(plan, algorithm) for algorithm in study.algorithms],
        "instances": [_of_instance(entry) for entry in study.instances],
        "numbers": {
            entry.name: _numbers(plan.instance(entry))
            for entry in study.instances
            if isinstance(entry.source, InstanceInFile)
        },
        "outside": {
            algorithm.id: {name: list(map(vars, runs)) for name, runs in algorithm.imported.items()}
            for algorithm in study.algorithms
            if algorithm.outside
        },
        "published": plan.published,
        "records": [_of_block(plan, block) for block in records],
        "warnings": {
            "config": plan.config.warnings,
            "instances": study.instance_warnings,
            "published": plan.published_warnings,
        },
    }
    return json.dumps(content) + "\n"


class StoredPlan(Plan):
    """The plan in a results folder. It opens no file outside that folder, and imports no code."""

    def __init__(self, results: Path) -> None:
        self.results = results
        file = results / FILE
        try:
            content = json.loads(file.read_bytes())
            self._open(content)
        except FileNotFoundError:
            raise InputError(f"{file} is missing; make the target runs or compare first") from None
        except InputError:
            raise
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{file} is damaged ({error!r})") from None

    def _open(self, content: Mapping[str, Any]) -> None:
        if content["format_version"] != FORMAT_VERSION:
            raise InputError(f"{self.results / FILE} has a later format; upgrade dkp to read it")
        warned = defaultdict(list, content.get("warnings", {}))
        self.config = stored_config(content["config"], self.results, warned["config"])
        self.optimum = self._algorithm(content["optimum"], {})
        self.main = Selection(
            tuple(self._algorithm(fields, content["outside"]) for fields in content["algorithms"]),
            _instances(content["instances"]),
            self.config.main.seeds,
            tuple(warned["instances"]),
        )
        self.figure_instances = self._figure_instances()
        self.reference = self._reference()
        self.published = [Published(*row) for row in content["published"]]
        self.published_warnings = warned["published"]
        self._numbers = content["numbers"]
        self._records: dict[tuple[str, str], list[Stored]] = defaultdict(list)
        for algorithm_id, name, first, last, path in content["records"]:
            self._records[algorithm_id, name].append(Stored(first, last, self._within(path)))

    def _within(self, path: str) -> Path:
        if PurePosixPath(path).is_absolute() or ".." in PurePosixPath(path).parts:
            raise InputError(f"{self.results / FILE} names {path}, which is outside its folder")
        return self.results / path

    def _tuning(self, fields: Mapping[str, Any]) -> Tuning:
        return Tuning(
            folder=self._within(fields["folder"]),
            untuned=Path(),
            ranges=fields["ranges"],
            instances=_instances(fields["instances"]),
            seeds=fields["seeds"],
            trials=fields["trials"],
            also_tested=tuple(fields.get("also_tested", ())),
        )

    def _algorithm(self, fields: Mapping[str, Any], outside: Mapping[str, Any]) -> AlgorithmEntry:
        runs_by_instance = outside.get(fields["id"], {})
        return AlgorithmEntry(
            **{name: fields[name] for name in _PLAIN_FIELDS},
            former_ids=(),
            definition=definition_from(fields["source"]),
            grid=fields["grid"] and GridPoint(*fields["grid"]),
            arm=_arm(fields.get("arm")),
            tuning=fields["tuning"] and self._tuning(fields["tuning"]),
            warnings=tuple(fields.get("warnings", ())),
            imported={
                name: [OutsideRun(**run) for run in runs] for name, runs in runs_by_instance.items()
            },
        )

    def instance(self, entry: InstanceEntry) -> Instance:
        if isinstance(entry.source, InstanceInFile):
            values, costs, capacity = self._numbers[entry.name]
            instance = Instance(values, costs, capacity, entry.name)
        else:
            instance = entry.source.load()
        if instance.digest != entry.digest:
            raise InputError(f"the numbers of {entry.name} do not match its digest")
        return instance

    def needed(self, selection: Selection) -> Iterator[Block]:
        for algorithm, instance in self._pairs(selection):
            records = self._records[algorithm.id, instance.name]
            held = {seed for record in records for seed in range(record.first, record.last + 1)}
            seeds = selection.seeds if algorithm.stochastic else 1
            if any(seed not in held for seed in range(1, seeds + 1)):
                raise InputError(f"runs of {algorithm.label} on {instance.name} are missing")
            for record in records:
                if not record.path.exists():
                    raise InputError(f"the run record {record.path} is missing")
                yield Block(algorithm, instance, *record, stored=True)

    def side_study(self, name: str, algorithms: Iterable[AlgorithmItem] = ()) -> Selection:
        raise InputError(f"the side study {name} is not kept with a study; see its files")
