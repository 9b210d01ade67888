"""Runs made elsewhere: a CSV file with a row a run."""

import hashlib
import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dkp.errors import InputError, some_of, unknown_name
from dkp.instances.instance import Instance, totals
from dkp.sheets.columns import Sheet, find_sheet
from dkp.sheets.formulas import from_text
from dkp.sheets.text import decode, read_bytes
from dkp.solvers.result import Result

UNKNOWN_COST = -1
_NEEDED = ("instance", "seed", "value")
_OPTIONAL = ("algorithm", "choices", "evaluations", "seconds")
_SYNONYMS = {
    **dict.fromkeys(("problem", "dataset"), "instance"),
    **dict.fromkeys(("method", "solver"), "algorithm"),
    **dict.fromkeys(("run", "trial"), "seed"),
    **dict.fromkeys(("profit", "fitness", "objective"), "value"),
    "time": "seconds",
}


class OutsideRun(NamedTuple):
    line: int
    value: int
    choices: list[int] | None
    evaluations: int | None
    seconds: float


class Outside(NamedTuple):
    """A file's runs by algorithm, instance and seed."""

    path: str
    digest: str
    rows: dict[str, dict[str, dict[int, OutsideRun]]]

    def error(self, run: OutsideRun, cause: str) -> InputError:
        return InputError(f"{self.path}, line {run.line}: {cause}")

    def select(
        self, algorithm: str, names: Sequence[str], seeds: int
    ) -> dict[str, list[OutsideRun]]:
        """Return the first `seeds` runs on each of these instances, or name those missing."""
        own = self.rows[algorithm]
        folded = {name.casefold(): runs for name, runs in own.items()}
        found = {name: own.get(name) or folded.get(name.casefold(), {}) for name in names}
        numbers = sorted({seed for runs in own.values() for seed in runs})
        first = min(numbers[0], 1)
        wanted = numbers if len(numbers) == seeds else range(first, first + seeds)
        missing = [
            f"{name} (seed {some_of(lacking, 8)})"
            if runs
            else f"{name} (all;{str(unknown_name('', name, own)).rpartition(';')[2][:80]})"
            for name, runs in found.items()
            if (lacking := [str(seed) for seed in wanted if seed not in runs])
        ]
        if missing:
            listed = some_of(missing, 6, "; ")
            raise InputError(f"{self.path}: runs of {algorithm} are missing for {listed}")
        return {name: [runs[seed] for seed in wanted] for name, runs in found.items()}

    def checked(self, run: OutsideRun, instance: Instance, bound: int) -> Result:
        """Return a run as a result, unless it is impossible."""
        if run.value > bound:
            cause = f"is above the proven optimum of {instance.name}, at most {bound}"
            raise self.error(run, f"the value {run.value} {cause}")
        cost, choices = UNKNOWN_COST, np.array(run.choices or (), np.uint8)
        if run.choices:
            try:
                choices = instance.check_choices(choices)
                value, cost = totals(instance, choices)
            except InputError as error:
                raise self.error(run, str(error)) from None
            if cost > instance.capacity:
                raise self.error(run, f"its choices cost {cost}, over the capacity")
            if value != run.value:
                raise self.error(run, f"its choices are worth {value}, not {run.value}")
        effort, own_word = (run.evaluations, run.seconds), run.evaluations is not None
        history = np.array([run.value])
        return Result("", run.value, cost, choices, history, *effort, None, None, None, own_word)


def _run(sheet: Sheet, line: int, row: dict[str, str]) -> OutsideRun:
    digits, seconds = re.sub(r"[\s,;|'\[\]]", "", row.get("choices", "")), math.nan
    if re.search("[^0-3]", digits):
        raise sheet.source.error(line, "choices are a digit from 0 to 3 for each group")
    if row.get("seconds"):
        seconds = sheet.real(line, row["seconds"])
    evaluations = sheet.number(line, row["evaluations"], False) if row.get("evaluations") else None
    value = sheet.number(line, row["value"], False)
    return OutsideRun(line, value, list(map(int, digits)) or None, evaluations, seconds)


@cache
def _parse(path: str, content: bytes, encoding: str | None) -> Outside:
    source = decode(Path(path), content, encoding)
    sheet = find_sheet(
        source, str, lambda c: len({_SYNONYMS.get(x, x) for x in c} & {*_NEEDED}) > 1
    )
    if sheet is None:
        raise source.error(1, "expected a header with instance, algorithm, seed and value")
    given = sheet.columns  # a synonym counts only where the word itself is absent
    sheet = sheet._replace(
        columns=[c if _SYNONYMS.get(c, c) in given else _SYNONYMS[c] for c in given]
    )
    sheet.require(_NEEDED, _OPTIONAL)
    found = Outside(path, hashlib.sha256(content).hexdigest(), {})
    spelt: dict[str, str] = {}
    for line, row in sheet.body():
        algorithm, instance = (
            from_text(row.get("algorithm", Path(path).stem)),
            from_text(row["instance"]),
        )
        if not algorithm or not instance:
            raise source.error(line, "a run needs its instance and its algorithm")
        if source.guessed_encoding and not (algorithm + instance).isascii():
            source.warn_of_encoding(algorithm if instance.isascii() else instance)
        algorithm = spelt.setdefault(unicodedata.normalize("NFKC", algorithm).casefold(), algorithm)
        seed, run = sheet.number(line, row["seed"], False), _run(sheet, line, row)
        first = found.rows.setdefault(algorithm, {}).setdefault(instance, {}).setdefault(seed, run)
        if first is not run:
            cause = f"seed {seed} of {algorithm} on {instance} is repeated from line {first.line}"
            raise source.error(line, cause)
    if not found.rows:
        raise source.error(sheet.line, "no runs below the header")
    return found


def read_outside(path: str, encoding: str | None) -> Outside:
    return _parse(path, read_bytes(Path(path)), encoding)
