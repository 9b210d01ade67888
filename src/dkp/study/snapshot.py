"""study.json: a finished study's plan, which needs neither its config nor anyone's files."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path, PurePosixPath
from typing import Any

from dkp.errors import InputError
from dkp.instances.instance import Instance
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.imported.outside_run import OutsideRun
from dkp.study.imported.published import Published
from dkp.study.instances import InstanceEntry, load_instance
from dkp.study.plan import Block, Plan, Selection
from dkp.study.tuning.trials import Tuning

FILE = "study.json"
FORMAT_VERSION = 1
_NO_BEARING = ("results", "seeds_per_job", "threads")


def _of_algorithm(plan: Plan, algorithm: AlgorithmEntry) -> dict[str, Any]:
    fields = vars(algorithm) | {"former_ids": ()}
    if tuning := algorithm.tuning:
        fields["tuning"] = tuning._asdict() | {
            "folder": tuning.folder.relative_to(plan.results).as_posix(),
            "untuned": "",
            "instances": list(map(asdict, tuning.instances)),
        }
    return fields


def _numbers(instance: Instance) -> list[Any]:
    return [instance.values.tolist(), instance.costs.tolist(), instance.capacity]


def snapshot(plan: Plan, records: list[Block] | None = None) -> str:
    """Return the text of the file. `records` lie within the results folder."""
    study = plan.main
    content = {
        "format_version": FORMAT_VERSION,
        "config": {key: value for key, value in plan.config.items() if key not in _NO_BEARING},
        "optimum": _of_algorithm(plan, plan.optimum),
        "algorithms": [_of_algorithm(plan, algorithm) for algorithm in study.algorithms],
        "instances": list(map(asdict, study.instances)),
        "numbers": {
            entry.name: _numbers(plan.instance(entry))
            for entry in study.instances
            if "file" in entry.source
        },
        "outside": {
            algorithm.id: {
                name: list(map(vars, runs)) for name, runs in plan.outside(algorithm).items()
            }
            for algorithm in study.algorithms
            if algorithm.outside
        },
        "published": plan.published,
        "records": [
            [
                b.algorithm.id,
                b.instance.name,
                b.first,
                b.last,
                b.path.relative_to(plan.results).as_posix(),
            ]
            for b in (plan.needed(study) if records is None else records)
        ],
    }
    return json.dumps(content) + "\n"


class StoredPlan(Plan):
    """The plan in a results folder. It opens no file outside that folder, and imports no code."""

    def __init__(self, results: Path) -> None:
        file, self.results = results / FILE, results
        try:
            self._open(json.loads(file.read_bytes()))
        except FileNotFoundError:
            raise InputError(f"{file} is missing; make the target runs or compare first") from None
        except InputError:
            raise
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{file} is damaged ({error!r})") from None

    def _open(self, content: Mapping[str, Any]) -> None:
        if content["format_version"] != FORMAT_VERSION:
            raise InputError(f"{self.results / FILE} has a later format; upgrade dkp to read it")
        self.config, self._numbers = content["config"], content["numbers"]
        self.optimum = self._algorithm(content["optimum"])
        self.main = Selection(
            tuple(map(self._algorithm, content["algorithms"])),
            tuple(InstanceEntry(**fields) for fields in content["instances"]),
            self.config["seeds"],
        )
        self.figure_instances, self.reference = self._figure_instances(), self._reference()
        self.published = [Published(*row) for row in content["published"]]
        self._outside = {
            id: {name: [OutsideRun(**run) for run in runs] for name, runs in own.items()}
            for id, own in content["outside"].items()
        }
        self._records: dict[tuple[str, str], list[tuple[int, int, Path]]] = {}
        for id, name, first, last, path in content["records"]:
            self._records.setdefault((id, name), []).append((first, last, self._within(path)))

    def _within(self, path: str) -> Path:
        if PurePosixPath(path).is_absolute() or ".." in PurePosixPath(path).parts:
            raise InputError(f"{self.results / FILE} names {path}, which is outside its folder")
        return self.results / path

    def _algorithm(self, fields: Mapping[str, Any]) -> AlgorithmEntry:
        tuning = fields["tuning"]
        if tuning:
            instances = tuple(InstanceEntry(**each) for each in tuning["instances"])
            tuning = Tuning(
                **tuning | {"folder": self._within(tuning["folder"]), "instances": instances}
            )
        return AlgorithmEntry(**{**fields, "former_ids": (), "tuning": tuning})

    def instance(self, entry: InstanceEntry) -> Instance:
        if "file" in entry.source:
            values, costs, capacity = self._numbers[entry.name]
            instance = Instance(values, costs, capacity, entry.name)
        else:
            instance = load_instance(entry.source)
        if instance.digest != entry.digest:
            raise InputError(f"the numbers of {entry.name} do not match its digest")
        return instance

    def needed(self, selection: Selection) -> Iterator[Block]:
        for algorithm, instance in self._pairs(selection):
            records = self._records.get((algorithm.id, instance.name), [])
            seeds = {seed for first, last, _ in records for seed in range(first, last + 1)}
            if not seeds >= set(range(1, selection.seeds + 1 if algorithm.stochastic else 2)):
                raise InputError(f"runs of {algorithm.label} on {instance.name} are missing")
            for first, last, path in records:
                if not path.exists():
                    raise InputError(f"the run record {path} is missing")
                yield Block(algorithm, instance, first, last, path, stored=True)

    def side_study(self, name: str, algorithms: Any = None) -> Selection:
        raise InputError(f"the side study {name} is not kept with a study; see its files")
