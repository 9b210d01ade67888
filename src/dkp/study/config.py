"""A study's config as frozen, typed values. The rest of the package reads only these."""

import difflib
import json
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypedDict

from dkp.common.notices import gathered_warnings
from dkp.common.resources import ROOT
from dkp.study.algorithms import AlgorithmItem
from dkp.study.budget import Budget
from dkp.study.instance_sources import InstanceItem, instance_item
from dkp.study.settings.files import Settings, read_settings
from dkp.study.settings.schema import check, converted, known_keys, schema

SIDE_STUDIES = ("sensitivity", "encodings", "parts", "dai2022", "ablation", "scaling", "tuned")
# The keys that change where and how the work is done, but no result.
_NO_BEARING = ("results", "seeds_per_job", "threads")
# The whole graph on a small subset. Too small to judge the paper's claims.
QUICK = {
    "results": "results/quick",
    "instances": ["IDKP1", "SDKP1", "UDKP1", "WDKP1"],
    "figure_instances": None,
}


class ExactLimits(TypedDict):
    """The options of the exact solver when it proves an optimum."""

    time_limit: float
    memory_mb: int


class Style(TypedDict):
    """The look of the figures. The width is in inches."""

    dpi: int
    font_size: float
    width: float
    font: str | None


@dataclass(frozen=True)
class TuningEffort:
    """What each entry with `tune` gets. Without `instances`, some are generated."""

    trials: int
    seeds: int
    instances: tuple[InstanceItem, ...]


@dataclass(frozen=True)
class Section:
    """What the main study, or a side study, is to run."""

    instances: tuple[InstanceItem, ...]
    algorithms: tuple[AlgorithmItem, ...]
    seeds: int
    budget: Budget | None
    tuning: TuningEffort

    @classmethod
    def from_settings(cls, given: Mapping[str, Any], usual_tuning: Mapping[str, Any]) -> Self:
        tuning = {**usual_tuning, **given.get("tuning", {})}
        training = tuple(map(instance_item, tuning["instances"] or ()))
        return cls(
            instances=tuple(map(instance_item, given["instances"] or ())),
            algorithms=tuple(map(AlgorithmItem.from_config, given.get("algorithms", ()))),
            seeds=given["seeds"],
            budget=Budget.from_config(given.get("budget")),
            tuning=TuningEffort(tuning["trials"], tuning["seeds"], training),
        )


@dataclass(frozen=True)
class OpenPoints:
    """The values that the sensitivity study tries for what the paper leaves open."""

    bounds: tuple[tuple[float, float], ...]
    leaders: tuple[int, ...]
    positions: tuple[str, ...]


@dataclass(frozen=True)
class PublishedFile:
    """A file of published figures, and the keys that say how to read it, such as `source`."""

    path: Path
    keys: Mapping[str, Any]

    @classmethod
    def from_settings(cls, given: str | Mapping[str, Any] | None) -> Self | None:
        if given is None:
            return None
        keys = {"file": given} if isinstance(given, str) else given
        return cls(Path(keys["file"]), keys)


@dataclass(frozen=True)
class Config:
    """The keys of config.yaml, which docs/workflow.md explains.

    Attributes:
        main: The keys `instances`, `algorithms`, `seeds`, `budget` and `tuning`.
        side_studies: The same for each of `SIDE_STUDIES`.
        settings: The dictionary that all this came from. It is only for storing and showing.
        warnings: What reading the files gave cause to warn of.
    """

    title: str | None
    main: Section
    reference: str | None
    alpha: float
    margin: float | None
    figure_instances: tuple[str, ...] | None
    figure_quantities: tuple[str, ...]
    published: PublishedFile | None
    exact: ExactLimits
    style: Style
    results: Path
    seeds_per_job: int
    threads: int
    side_studies: Mapping[str, Section]
    open_points: OpenPoints
    settings: Mapping[str, Any]
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], warnings: Iterable[str] = ()) -> Self:
        """Return the values of complete, checked settings. No file is opened."""
        tuning = settings["tuning"]
        shown = settings["figure_instances"]
        sensitivity = settings["sensitivity"]
        return cls(
            title=settings["title"],
            main=Section.from_settings(settings, tuning),
            reference=settings["reference"],
            alpha=settings["alpha"],
            margin=settings["margin"],
            figure_instances=None if shown is None else tuple(shown),
            figure_quantities=tuple(settings["figure_quantities"] or ()),
            published=PublishedFile.from_settings(settings["published"]),
            exact=settings["exact"],
            style=settings["style"],
            results=Path(settings["results"]),
            seeds_per_job=settings["seeds_per_job"],
            threads=settings["threads"],
            side_studies={
                name: Section.from_settings(settings[name], tuning) for name in SIDE_STUDIES
            },
            open_points=OpenPoints(
                bounds=tuple((lower, upper) for lower, upper in sensitivity["bounds"]),
                leaders=tuple(sensitivity["leaders"]),
                positions=tuple(sensitivity["positions"]),
            ),
            settings=settings,
            warnings=tuple(warnings),
        )

    def bearing_settings(self, with_side_studies: bool = False) -> Settings:
        """Return the settings that have a bearing on the results."""
        left_out = _NO_BEARING if with_side_studies else (*_NO_BEARING, *SIDE_STUDIES)
        return {key: value for key, value in self.settings.items() if key not in left_out}

    def to_json(self) -> str:
        """Return it as text for a job."""
        return json.dumps({"settings": self.settings, "warnings": self.warnings})

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        return cls.from_settings(**json.loads(text))


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Settings:
    """Merge key by key at every depth. A budget is replaced whole, since it has only one key."""
    merged = dict(base)
    for key, value in changes.items():
        old = base.get(key)
        both_have_keys = isinstance(old, Mapping) and isinstance(value, Mapping)
        merged[key] = _merged(base[key], value) if both_have_keys and key != "budget" else value
    return merged


def _completed(files: Iterable[Path], overrides: Mapping[str, Any], quick: bool) -> Settings:
    settings: Settings = {}
    for path in (ROOT / "config.yaml", *files):
        settings = _merged(settings, converted(read_settings(path), schema(), all_is_text=False))
    if quick:
        settings |= QUICK
    settings = _merged(settings, converted(overrides, schema(), all_is_text=True))
    check(settings)
    return settings


def load_config(
    files: Iterable[Path] = (), overrides: Mapping[str, Any] | None = None, quick: bool = False
) -> Config:
    """Merge, key by key: the defaults, ./config.yaml, the files, `QUICK` and the overrides."""
    local = [Path("config.yaml")] if Path("config.yaml").exists() else []
    with gathered_warnings() as warned:
        settings = _completed([*local, *files], overrides or {}, quick)
    return Config.from_settings(settings, warned)


def module_config(given: Mapping[str, Any], quick: bool = False) -> Config:
    """Merge the defaults with what another workflow gives, less the keys that are its own."""
    ours = {}
    for key, value in given.items():
        if key in known_keys():
            ours[key] = value
        elif near := difflib.get_close_matches(str(key), known_keys(), 1, 0.8):
            warnings.warn(f"dkp ignores the key {key!r}; did you mean {near[0]}?", stacklevel=1)
    # They count as overrides because Snakemake has read them, and takes 1e-3 for text.
    return Config.from_settings(_completed([], ours, quick))


def stored_config(settings: Mapping[str, Any], results: Path, warned: Iterable[str]) -> Config:
    """Return the config of a finished study, with the defaults for the keys that it lacks."""
    defaults = read_settings(ROOT / "config.yaml")
    return Config.from_settings({**defaults, **settings, "results": str(results)}, warned)
