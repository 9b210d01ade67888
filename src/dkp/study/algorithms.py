"""The algorithms that a config lists.

Each has a `digest` that changes when its runs would. Records are filed under it, so a record can
be missing but never stale.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from dkp.errors import InputError
from dkp.solvers.harness.command import check_command
from dkp.solvers.protocol import LIMITS, RESERVED, Limits, check_limits
from dkp.solvers.registry import ALGORITHMS, built_in
from dkp.sources import source_digest
from dkp.study.identity.code import fingerprint
from dkp.study.identity.former import former_digests
from dkp.study.identity.revisions import FUNCTION, first_release, revision
from dkp.study.identity.user_code import (
    command_files,
    dependencies,
    file_digest,
    read_code,
    stated_defaults,
)
from dkp.study.imported.runs import read_outside
from dkp.study.instances import identifier
from dkp.study.tuning.trials import Tuning

_SOURCE = ("algorithm", "file", "command", "depends", "per_group", "seconds_per_group")


@dataclass(frozen=True)
class AlgorithmEntry:
    """An algorithm with its options.

    Attributes:
        key: Its name in runs.csv: the configured label, or else the built-in name.
        label: Its name in tables and figures.
        origin: That of `BuiltIn`, or "user" for a file or an entry with a label of its own.
        former_ids: The folders in which earlier releases would have filed the same runs.
        source: Its `algorithm`, `file` and `function`, `command`, or `runs`; the `options` that
            differ from the defaults; and perhaps `depends`, a function's `defaults`, `per_group`
            (its evaluations for each group) and `seconds_per_group`.
        budgeted: Whether it has the study's budget.
        tune: Its `tune` in the config, from which the plan makes its `tuning`. The chosen options
            are not in `source`; the id stands for them.
        grid: For a variant from a `grid`: the entry's label, and this variant's options.
    """

    key: str
    label: str
    origin: str
    stochastic: bool
    id: str
    former_ids: tuple[str, ...]
    source: Mapping[str, Any] = field(compare=False)
    grid: tuple[str, Mapping[str, Any]] | None = field(default=None, compare=False)
    budgeted: bool = field(default=False, compare=False)
    tune: Any = field(default=None, compare=False)
    tuning: Tuning | None = field(default=None, compare=False)

    @property
    def outside(self) -> bool:
        """Whether its runs were made elsewhere."""
        return "runs" in self.source

    @property
    def supervised(self) -> bool:
        """Whether it is a user's function or program."""
        return "file" in self.source or "command" in self.source

    @property
    def revised_as(self) -> str:
        return str(self.source.get("algorithm", FUNCTION))


def options_on(source: Mapping[str, Any], groups: int) -> dict[str, Any]:
    """Return the keyword arguments of `solve` on an instance of this size."""
    options = dict(source["options"])
    if "per_group" in source:
        options["evaluations"] = round(source["per_group"] * groups)
    if "seconds_per_group" in source:
        options["cpu_seconds"] = source["seconds_per_group"] * groups
    return options


def limits_on(source: Mapping[str, Any], groups: int) -> Limits:
    return check_limits(*map(options_on(source, groups).get, LIMITS))


def plain_label(item: Mapping[str, Any]) -> str:
    if "command" in item:  # an interpreter's script says more than the interpreter
        files = command_files(item["command"])
        return (files[0] if files else Path(item["command"][0])).stem
    return Path(item["file"]).stem if "file" in item else built_in(item["algorithm"]).label


def _budget_by_size(source: Mapping[str, Any]) -> object:
    if "seconds_per_group" in source:
        return ["seconds", source["seconds_per_group"]]
    return source.get("per_group")


def _users_entry(source: dict[str, Any], label: str | None) -> AlgorithmEntry:
    name, options = plain_label(source), source["options"]
    files, formers, used = dependencies(source.get("depends", ())), [], [FUNCTION]
    if "command" in source:
        check_command(source["command"], options_on(source, 1))
        files, code = files + command_files(source["command"]), source["command"]
    else:
        found = read_code(Path(source["file"]))
        source["defaults"] = stated_defaults(source["file"], source["function"])
        code, formers = [found.digest, source["function"]], former_digests(found, source)
        # It may hand part of its work to a built-in swarm, whose runs can be corrected.
        words = found.words | set(re.findall(r"[\w-]+", json.dumps(options)))
        used += sorted(words & ALGORITHMS.keys() - {"exact"})
    digests, revisions = list(map(file_digest, files)), list(map(revision, used))
    digest = fingerprint(code, digests, options, _budget_by_size(source), revisions)
    ids = identifier(name, digest), tuple(identifier(name, former) for former in formers)
    return AlgorithmEntry(label or name, label or name, "user", True, *ids, source)


def _built_in_entry(source: dict[str, Any], label: str | None) -> AlgorithmEntry:
    known, name, given = (
        built_in(source["algorithm"]),
        source["algorithm"].lower(),
        source["options"],
    )
    limits = check_limits(*map(given.get, LIMITS))._asdict()
    options = known.changed_options({key: x for key, x in given.items() if key not in LIMITS})
    options |= {key: limit for key, limit in limits.items() if limit is not None}
    preset, by_size, formers = dict(known.preset), _budget_by_size(source), []
    if first_release(name) and by_size is None:
        formers.append(identifier(name, fingerprint(name, preset, options, first_release(name))))
    return AlgorithmEntry(
        label or name,
        label or known.label,
        "user" if label else known.origin,
        known.stochastic,
        identifier(name, fingerprint(name, preset, options, by_size, revision(name))),
        tuple(formers),
        source | {"algorithm": name, "options": options},
    )


def _give_budget(source: dict[str, Any], budget: Mapping[str, Any]) -> None:
    ((kind, amount),) = budget.items()
    if kind == "evaluations":
        source["options"]["evaluations"] = amount
    elif kind == "seconds":
        source["options"]["cpu_seconds"] = float(amount)
    else:
        source["per_group" if kind == "evaluations_per_group" else kind] = float(amount)


def algorithm_entry(
    item: str | Mapping[str, Any], budget: Mapping[str, Any] | None = None
) -> AlgorithmEntry:
    """Return the entry for an item of the config, or for an entry's `source`."""
    spec: Mapping[str, Any] = {"algorithm": item} if isinstance(item, str) else item
    source = {key: spec[key] for key in _SOURCE if key in spec}
    options = source["options"] = dict(spec.get("options", {}))
    if taken := options.keys() & RESERVED:
        raise InputError(f"{min(taken)} is set by the workflow, and is no option of an algorithm")
    searches = "algorithm" not in spec or built_in(spec["algorithm"]).stochastic
    budgeted = bool(budget) and searches and not options.keys() & {"evaluations", "cpu_seconds"}
    if budget and budgeted:
        _give_budget(source, budget)
    if "command" in spec and isinstance(spec.get("tune"), dict):
        for option in sorted(spec["tune"].keys() - options.keys()):
            raise InputError(f"tuning starts from the defaults, so give {option} in options too")
    if "file" in spec:
        source["function"] = spec.get("function", "search")
    make = _built_in_entry if "algorithm" in spec else _users_entry
    return replace(make(source, spec.get("label")), budgeted=budgeted, tune=spec.get("tune"))


def exact_text(source: Mapping[str, Any]) -> str | None:
    """Return a digest that is quicker to check than an entry's id, for a built-in algorithm."""
    if "algorithm" not in source:
        return None
    return source_digest("dkp.solvers.solve", ALGORITHMS[source["algorithm"]].module)


def show_option(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(show_option, value))}]"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def show_options(options: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={show_option(value)}" for name, value in options.items())


def _outside_entries(
    item: Mapping[str, Any], names: Sequence[str], seeds: int
) -> Iterator[AlgorithmEntry]:
    found = read_outside(item, names, seeds)
    if "label" in item and len(found.runs) > 1:
        raise InputError(f"{item['runs']} has {len(found.runs)} algorithms, but one label")
    for name, by_instance in found.runs.items():
        runs = [run for own in by_instance.values() for run in own]
        source = {**item, "name": name, "options": {}, "reading": found.reading}
        source |= {"unchecked": not all(run.choices for run in runs), "negated": found.negated}
        label, stochastic = item.get("label", name), not all(run.deterministic for run in runs)
        id = identifier(name, fingerprint(found.digest, name))
        yield AlgorithmEntry(label, label, "user", stochastic, id, (), source)


def algorithm_entries(
    item: str | Mapping[str, Any],
    budget: Mapping[str, Any] | None,
    names: Sequence[str],
    seeds: int,
) -> Iterator[AlgorithmEntry]:
    """Yield the algorithms that an item of the config stands for, in a study of these instances."""
    if isinstance(item, str) or not item.keys() & {"runs", "grid"}:
        yield algorithm_entry(item, budget)
    elif "runs" in item:
        yield from _outside_entries(item, names, seeds)
    else:
        base, options = item.get("label") or plain_label(item), item.get("options", {})
        if item.get("tune"):
            raise InputError(f"{base} has both a grid and tune; keep one")
        if both := options.keys() & item["grid"].keys():
            raise InputError(f"{min(both)} is in both the options and the grid of {base}")
        for values in product(*item["grid"].values()):
            point = dict(zip(item["grid"], values, strict=True))
            label = f"{base} ({show_options(point)})"
            variant = {**item, "label": label, "options": options | point}
            yield replace(algorithm_entry(variant, budget), grid=(base, point))
