"""What IOHprofiler's JSON and .info files say of the data files beside them."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dkp.errors import InputError
from dkp.outside.outside_run import OutsideRun

_NAME = re.compile(rb'"algorithm"\s*:\s*\{\s*"name"\s*:\s*"([^"]+)"|algId\s*=\s*[\'"]([^\'"]+)')


class IohInfo(NamedTuple):
    """What a file says of an experiment. `bests` has each run's best, by data file."""

    file: Path
    algorithm: str
    info: str
    instance: str
    bests: dict[Path, list[float]]


def info_files_beside(file: Path) -> list[Path]:
    """Return the JSON files that speak of a data file, which a pattern may have left out."""
    function = re.fullmatch(r"(IOHprofiler_f\d+)_DIM\d+\.dat", file.name)
    return list(file.parent.parent.glob(f"{function[1]}_*.json")) if function else []


def info_in(file: Path, content: bytes) -> IohInfo | None:
    """Return what a file says, if it is one of IOHprofiler's."""
    named = _NAME.search(content[:10_000]) if file.suffix in (".json", ".info") else None
    if not named:
        return None
    algorithm = (named[1] or named[2]).decode(errors="replace")
    if file.suffix == ".info":
        return IohInfo(file, algorithm, "", "", {})
    try:
        said: Any = json.loads(content)
        bests = {
            file.parent / each["path"].replace("\\", "/"): [
                float(run["best"]["y"]) for run in each["runs"]
            ]
            for each in said.get("scenarios", ())
        }
        info = str(said["algorithm"].get("info", ""))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{file}: it is cut off or damaged ({error})") from None
    return IohInfo(file, algorithm, info, str(said.get("function_name", "")), bests)


def info_of(file: Path, ioh_infos: Sequence[IohInfo]) -> IohInfo | None:
    """Return the JSON file that lists a data file, or else the nearest one above it."""
    for ioh_info in ioh_infos:
        if file in ioh_info.bests:
            return ioh_info
    above = (each for folder in file.parents for each in ioh_infos if each.file.parent == folder)
    return next((each._replace(instance="") for each in above), None)


def agree(runs: Sequence[OutsideRun], file: Path, ioh_info: IohInfo) -> str | None:
    """Hold a data file's runs to their stated bests. Return a warning if that changed any.

    A logger also writes a run's last candidate, whose raw value may be that of a packing over the
    capacity. Steps after the stated best that exceed it are left out.
    """
    if file not in ioh_info.bests:
        return None
    bests = ioh_info.bests[file]
    if len(bests) != len(runs):
        raise InputError(f"{file} has {len(runs)} runs, but {ioh_info.file} lists {len(bests)}")
    changed = 0
    for run, best in zip(runs, bests, strict=True):
        top = max(run.values, key=abs)
        if top == best:
            continue
        is_last_row = abs(best) == max(map(abs, run.values[:-1]), default=None)
        if not is_last_row:
            cause = f"this run's best is {top}, but {ioh_info.file} says {best:.12g}"
            raise InputError(f"{run.place}: {cause}")
        run.values.pop()
        if run.counts:
            run.counts.pop()
        changed += 1
    if not changed:
        return None
    return f"the last row of a run is above the best in {ioh_info.file.name}, and is not used"
