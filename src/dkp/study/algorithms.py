"""The algorithms that a config lists.

Each has a `digest` that changes when its runs would. Records are filed under it, so a record can
be missing but never stale.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from dkp.errors import InputError
from dkp.solvers.protocol import LIMITS
from dkp.solvers.registry import ALGORITHMS, built_in
from dkp.solvers.solve import RESERVED, check_limits
from dkp.study.identity.code import fingerprint
from dkp.study.identity.revisions import FUNCTION, first_release, revision
from dkp.study.identity.user_code import read_code
from dkp.study.imported.runs import read_outside
from dkp.study.instances import identifier


@dataclass(frozen=True)
class AlgorithmEntry:
    """An algorithm with its options.

    Attributes:
        key: Its name in runs.csv: the configured label, or else the built-in name.
        label: Its name in tables and figures.
        origin: That of `BuiltIn`, or "user" for a file or an entry with a label of its own.
        former_id: The folder in which dkp 0.1 would have filed the same runs, if any.
        source: Its `algorithm`, `file` and `function`, or `runs`; the `options` that differ from
            the defaults; and perhaps `per_group`, its evaluations for each group.
        grid: For a variant from a `grid`: the entry's label, and this variant's options.
    """

    key: str
    label: str
    origin: str
    stochastic: bool
    id: str
    former_id: str
    source: Mapping[str, Any] = field(compare=False)
    grid: tuple[str, Mapping[str, Any]] | None = field(default=None, compare=False)

    @property
    def outside(self) -> bool:
        """Whether its runs were made elsewhere."""
        return "runs" in self.source

    @property
    def revised_as(self) -> str:
        return str(self.source.get("algorithm", FUNCTION))


def options_on(source: Mapping[str, Any], groups: int) -> dict[str, Any]:
    """Return the keyword arguments of `solve` on an instance of this size."""
    if "per_group" not in source:
        return dict(source["options"])
    return {**source["options"], "evaluations": round(source["per_group"] * groups)}


def _function_entry(source: dict[str, Any], label: str | None) -> AlgorithmEntry:
    path, function, options = Path(source["file"]), source["function"], source["options"]
    code = read_code(path, json.dumps([function, options], ensure_ascii=False))
    # It may hand part of its work to a built-in swarm, whose runs can be corrected.
    called = sorted(name for name in code.words & ALGORITHMS.keys() if name != "exact")
    revisions = [revision(name) for name in (FUNCTION, *called)]
    digest = fingerprint(code.digest, function, options, source.get("per_group"), revisions)
    former = ""
    if all(map(first_release, (FUNCTION, *called))) and "per_group" not in source:
        former = fingerprint(code.texts, function, options, first_release(FUNCTION))
    ids = identifier(path.stem, digest), former and identifier(path.stem, former)
    return AlgorithmEntry(label or path.stem, label or path.stem, "user", True, *ids, source)


def _built_in_entry(source: dict[str, Any], label: str | None) -> AlgorithmEntry:
    known, name, given = (
        built_in(source["algorithm"]),
        source["algorithm"].lower(),
        source["options"],
    )
    limits = dict(zip(LIMITS, check_limits(*map(given.get, LIMITS)), strict=True))
    options = known.changed_options({key: x for key, x in given.items() if key not in LIMITS})
    options |= {key: limit for key, limit in limits.items() if limit is not None}
    digest = fingerprint(name, dict(known.preset), options, source.get("per_group"), revision(name))
    former = ""
    if first_release(name) and "per_group" not in source:
        former = identifier(
            name, fingerprint(name, dict(known.preset), options, first_release(name))
        )
    return AlgorithmEntry(
        label or name,
        label or known.label,
        "user" if label else known.origin,
        known.stochastic,
        identifier(name, digest),
        former,
        source | {"algorithm": name, "options": options},
    )


def algorithm_entry(
    item: str | Mapping[str, Any], budget: Mapping[str, Any] | None = None
) -> AlgorithmEntry:
    """Return the entry for an item of the config, or for an entry's `source`."""
    spec: Mapping[str, Any] = {"algorithm": item} if isinstance(item, str) else item
    source = {key: spec[key] for key in ("algorithm", "file", "per_group") if key in spec}
    options = source["options"] = dict(spec.get("options", {}))
    if taken := options.keys() & RESERVED:
        raise InputError(f"{min(taken)} is set by the workflow, and is no option of an algorithm")
    searches = "file" in spec or built_in(spec["algorithm"]).stochastic
    if budget and searches and "evaluations" not in options:
        if "evaluations" in budget:
            options["evaluations"] = budget["evaluations"]
        else:
            source["per_group"] = float(budget["evaluations_per_group"])
    if "file" in spec:
        source["function"] = spec.get("function", "search")
        return _function_entry(source, spec.get("label"))
    return _built_in_entry(source, spec.get("label"))


def show_option(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(show_option, value))}]"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def algorithm_entries(
    item: str | Mapping[str, Any], budget: Mapping[str, Any] | None
) -> Iterator[AlgorithmEntry]:
    """Yield the algorithms that one item of the config stands for."""
    if isinstance(item, str) or not item.keys() & {"runs", "grid"}:
        yield algorithm_entry(item, budget)
    elif "runs" in item:
        found = read_outside(item["runs"], item.get("encoding"))
        if "label" in item and len(found.rows) > 1:
            raise InputError(f"{item['runs']} has {len(found.rows)} algorithms, but one label")
        for name, by_instance in found.rows.items():
            label, source = item.get("label", name), {**item, "name": name, "options": {}}
            runs = (run for by_seed in by_instance.values() for run in by_seed.values())
            source["unchecked"] = not all(run.choices for run in runs)
            yield AlgorithmEntry(
                label, label, "user", True, identifier(name, found.digest), "", source
            )
    else:
        plain = Path(item["file"]).stem if "file" in item else built_in(item["algorithm"]).label
        base, options = item.get("label", plain), item.get("options", {})
        if both := options.keys() & item["grid"].keys():
            raise InputError(f"{min(both)} is in both the options and the grid of {base}")
        for values in product(*item["grid"].values()):
            point = dict(zip(item["grid"], values, strict=True))
            label = f"{base} ({', '.join(f'{key}={show_option(x)}' for key, x in point.items())})"
            variant = {**item, "label": label, "options": options | point}
            yield replace(algorithm_entry(variant, budget), grid=(base, point))
