"""Bring data/revisions.csv up to date: python -m dkp.study.identity.revise [CHANGED...]

An algorithm whose probes give the stated runs keeps its revision, and so its records. One whose
runs are meant to change must be named, and gets a new revision.
"""

import sys
from collections.abc import Collection, Iterator
from typing import Any, NoReturn

import numpy as np

import dkp
from dkp.common.atomic import write_atomically
from dkp.errors import InputError, unknown_name
from dkp.study.identity.code import fingerprint
from dkp.study.identity.revisions import FUNCTION, TABLE, Row, current_code, stated

_VARIED: dict[str, Any] = {  # each is tried alone, by the algorithms that have it
    "population": 70,
    "bounds": (-50, 50),
    "leaders": 25,
    "positions": "fixed",
    "core": None,
    "repair": "paper",
    "bits": 2,
    "keep": "value",
    "encoding": "sigmoid",
    "write_back": "sign",
    "start": "opposition",
    "lead": "levy",
    "transfer": "v2",
    "rule": "elitist",
    "improve": "flip",
}


def _restarts(instance: dkp.Instance, rng: np.random.Generator) -> NoReturn:
    while True:
        dkp.repair(instance, rng.integers(4, size=instance.groups))
        dkp.repair(instance, np.random.randint(4, size=(5, instance.groups)))
        dkp.repair_bits(instance, rng.integers(2, size=(9, 3 * instance.groups)))


def _probes(name: str) -> Iterator[dkp.Result]:
    instances = [dkp.generate("uncorrelated", 70), dkp.benchmark("SDKP2"), dkp.generate("weak", 3)]
    if name == FUNCTION:
        yield from (dkp.solve(instance, _restarts, evaluations=500) for instance in instances)
        return
    yield from (dkp.solve(instance, name) for instance in instances)
    yield dkp.solve(dkp.benchmark("IDKP10"), name, evaluations=3333)
    defaults = vars(dkp.ALGORITHMS[name].options({}))
    for option in sorted(defaults.keys() & _VARIED):
        options = {option: _VARIED[option]}
        if defaults.get("bits") == 2 and option == "keep":
            options |= {"bits": 3, "positions": "repaired"}
        yield dkp.solve(instances[0], name, **options)


def probe_digest(name: str) -> str:
    runs = (
        [np.asarray(x).tolist() for x in (r.choices, r.history, r.evaluations, r.improvements)]
        for r in _probes(name)
    )
    return fingerprint(*runs)[:16]


def revised(changed: Collection[str] = ()) -> list[Row]:
    """Return the table for today's code."""
    names = [*dkp.ALGORITHMS, FUNCTION]
    if unknown := set(changed) - set(names):
        raise unknown_name("algorithm", min(unknown), names)
    rows = []
    for name in names:
        row = stated().get(name)
        code = current_code(name)
        runs = probe_digest(name)
        if row is None or name in changed:
            number = int(row.revision.partition(".")[0]) + 1 if row else 1
            row = Row(name, f"{number}.{code[:6]}", code, runs, "")  # no other clone's revision
        elif row.runs != runs:
            raise InputError(
                f"the runs of {name} have changed; if that is meant, give it a new revision with "
                f"make revisions CHANGED={name}"
            )
        rows.append(row._replace(code=code))
    return rows


if __name__ == "__main__":
    try:
        table = [Row._fields, *revised(sys.argv[1:])]
    except InputError as error:
        sys.exit(f"error: {error}")
    write_atomically(TABLE, "".join(",".join(row) + "\n" for row in table))
