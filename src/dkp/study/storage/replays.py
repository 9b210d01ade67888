"""What the last `replay` found of an algorithm's stored runs."""

import json
from collections.abc import Iterable
from pathlib import Path

from dkp.common.atomic import write_atomically
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.identity.code import ID_DIGITS
from dkp.study.identity.user_code import file_digest


def _note(results: Path, algorithm: AlgorithmEntry) -> Path:
    return results / ".workflow" / f"replayed-{algorithm.id[-ID_DIGITS:]}"


def note_replay(results: Path, algorithm: AlgorithmEntry, differing: Iterable[Path]) -> None:
    """Note that an algorithm was replayed, and which records had a run that came out otherwise."""
    digests = {path.relative_to(results).as_posix(): file_digest(path) for path in differing}
    write_atomically(_note(results, algorithm), json.dumps(digests))


def _differing(results: Path, algorithm: AlgorithmEntry) -> dict[str, str] | None:
    """Return the digest of each record that differed, or None if there was no replay."""
    try:
        return dict(json.loads(_note(results, algorithm).read_bytes()))
    except (OSError, ValueError):
        return None


def has_passed_replay(results: Path, algorithm: AlgorithmEntry) -> bool:
    return _differing(results, algorithm) == {}


def has_failed_replay(results: Path, algorithm: AlgorithmEntry) -> bool:
    """Whether a record that did not repeat is still there, and has not been solved again."""
    differing = _differing(results, algorithm) or {}
    return any(file_digest(results / path) == digest for path, digest in differing.items())
