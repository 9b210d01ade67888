"""Finding the run records that no config uses."""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import yaml

from dkp.errors import InputError
from dkp.study.config import load_config
from dkp.study.earlier_releases import ALIAS
from dkp.study.plan import Plan, Selection
from dkp.study.settings.files import parse_yaml
from dkp.study.settings.schema import known_keys
from dkp.study.storage.replays import remove_notes
from dkp.study.storage.store import FILE_NAMES


def configs_here() -> Iterator[Path]:
    """Yield the files of this folder that are configs, or that may be damaged ones."""
    for path in sorted(p for suffix in ("yaml", "yml", "json") for p in Path().glob(f"*.{suffix}")):
        with contextlib.suppress(UnicodeDecodeError, yaml.YAMLError):
            content = parse_yaml(path.read_text(encoding="utf-8"))
            if not isinstance(content, dict) or not content.keys() & known_keys():
                continue
        yield path


def plans(files: Iterable[Path]) -> list[Plan]:
    """Return the plan of a plain run here, and one for each further config."""
    found = [Plan(load_config())]
    for file in files:
        try:
            found.append(Plan(load_config([file])))
        except InputError as error:
            raise InputError(
                f"cannot tell what {file} uses, so nothing is removed: {error}"
            ) from None
    return found


def unused_records(
    studies: list[Plan], selections: Callable[[Plan], Iterable[Selection]]
) -> dict[Path, list[Path]]:
    """Return, by an algorithm's folder, the records that none of the studies would read."""
    used = set()
    for plan in studies:
        for selection in selections(plan):
            for block in plan.needed(selection):
                used.add(block.path.resolve())
                used.update(part.resolve() for part in block.path.parent.glob("*.part.npz"))
    unused = defaultdict(list)
    for root in {plan.store.root.resolve(): plan.store.root for plan in studies}.values():
        for path in sorted(root.glob("*/*/[0-9]*-[0-9]*.npz")):
            if path.resolve() not in used:
                unused[path.parents[1]].append(path)
    return unused


def remove(unused: dict[Path, list[Path]]) -> None:
    """Delete what `unused_records` found, and the folders that this empties."""
    for folder, records in unused.items():
        for record in records:
            record.unlink()
            remove_notes(record)
        if not any(folder.glob("*/*.npz")):
            for alias in (*folder.glob(f"{ALIAS}*"), *folder.glob(f"{FILE_NAMES}*")):
                alias.unlink()
        for emptied in (*{record.parent for record in records}, folder):
            with contextlib.suppress(OSError):  # it still holds something
                emptied.rmdir()
