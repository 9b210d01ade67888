"""layout.json: how an archive's study/ differs from the folder in which the study was made."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Self

FILE = "layout.json"
STUDY = "study"
CONFIG = f"{STUDY}/config.yaml"
# What the top of an archive has, in lower case.
OUR_NAMES = (
    *(STUDY, "tables", "runs", "tuning", "runs.csv", "solutions.csv", "claims.csv", "study.json"),
    *(FILE, "versions.yaml", "readme.md", "sha256sums", "replays"),
)
KEYS_WITH_PATHS = ("algorithms", "instances", "tuning", "published")  # of the config
_OPTION_KEYS = ("options", "grid", "tune", "ablate")
_NAMING_KEYS = ("label", "name", "names", "source")


@dataclass(frozen=True)
class Layout:
    """An archive of dkp 0.3 has no such file, and so has the defaults.

    Attributes:
        paths: For each text of the config that leads out of the folder, what study/ has instead.
        kept: Those of the texts that stay as they are in a function's options, which seed it.
        copies: The files that are there a second time, where the authors' code will look for them.
        confirmed: What could be recomputed from study/ when the archive was made.
        revisions: Those of dkp's solvers, which are part of the algorithms' ids.
        made_by: A digest of dkp's own source, which may change before its release number does.
    """

    paths: Mapping[str, str] = field(default_factory=dict)
    kept: Sequence[str] = ()
    copies: Sequence[str] = ()
    confirmed: Sequence[str] = ()
    revisions: Mapping[str, str] = field(default_factory=dict)
    made_by: str = ""

    @classmethod
    def from_files(cls, files: Mapping[str, bytes]) -> Self:
        stored = json.loads(files.get(FILE, b"{}"))
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})

    def to_json(self) -> bytes:
        return json.dumps(asdict(self), indent=1).encode() + b"\n"

    def moved(self, value: Any) -> Any:
        """Return a part of the config with the paths of study/."""
        if isinstance(value, str):
            is_path = "/" in value or ".." in value
            return self.paths.get(value, value) if is_path else value
        if isinstance(value, Mapping):
            return {key: self._moved_value(value, key) for key in value}
        if isinstance(value, list | tuple):
            return [self.moved(item) for item in value]
        return value

    def _moved_value(self, entry: Mapping[str, Any], key: str) -> Any:
        if key in _NAMING_KEYS:
            return entry[key]
        if "file" in entry and key in _OPTION_KEYS:
            paths = {old: new for old, new in self.paths.items() if old not in self.kept}
            return Layout(paths).moved(entry[key])
        return self.moved(entry[key])

    def moved_settings(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Return a whole config with the paths of study/."""
        return {key: self.moved(x) if key in KEYS_WITH_PATHS else x for key, x in settings.items()}
