"""Reading, merging and checking a study's config."""

import contextlib
import difflib
import json
import re
import warnings
from collections.abc import Iterable, Mapping
from functools import cache
from os.path import expanduser
from pathlib import Path
from typing import Any

import yaml

from dkp.errors import InputError, suggestion
from dkp.resources import ROOT
from dkp.sheets.text import decode, read_bytes

Config = dict[str, Any]

# The whole graph on a small subset. Too small to judge the paper's claims.
QUICK = {
    "results": "results/quick",
    "instances": ["IDKP1", "SDKP1", "UDKP1", "WDKP1"],
    "figure_instances": None,
}


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """YAML 1.1 takes 1e-3 for text, which nobody means."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"),
    list("-+0123456789."),
)


def parse_yaml(text: str) -> Any:
    return yaml.load(text, _Loader)


def read_config(path: Path) -> Config:
    source = decode(path, read_bytes(path), None)
    try:
        with contextlib.suppress(ValueError):  # JSON may have tabs
            if isinstance(config := json.loads(source.text), dict):
                return config
        config = parse_yaml(source.text)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line if mark else 0
        has_tab = "\t" in "".join(source.text.split("\n")[line : line + 1])
        cause = "a tab, where YAML needs spaces" if has_tab else getattr(error, "problem", error)
        raise source.error(line + 1, str(cause)) from None
    if not isinstance(config, dict | None):
        raise source.error(1, "a config consists of keys, such as seeds: 30")
    if config and config.get("__use_yte__"):  # Snakemake's templates
        from snakemake.common.configfile import load_configfile

        return dict(load_configfile(path))
    return config or {}


def _merged(base: Any, changes: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    kept = {key: value for key, value in base.items() if key != "budget" or key not in changes}
    return {**base, **{key: _merged(kept.get(key), value) for key, value in changes.items()}}


@cache
def schema() -> Config:
    return read_config(ROOT / "workflow/schemas/config.schema.yaml")


def _typed(value: Any, rule: Mapping[str, Any], untyped: bool) -> Any:
    """Give a value the type that the schema wants. `untyped` is for --config, where all is text."""
    rule = schema()["$defs"][rule["$ref"].rpartition("/")[2]] if "$ref" in rule else rule
    kinds = rule.get("type", ())
    if isinstance(value, Mapping):
        while "if" in rule:
            rule = rule["then" if rule["if"]["required"][0] in value else "else"]
        known = rule.get("properties", {})
        return {key: _typed(x, known.get(key, {}), untyped) for key, x in value.items()}
    if isinstance(value, list):
        return [_typed(item, rule.get("items", {}), untyped) for item in value]
    if untyped and isinstance(value, str):
        with contextlib.suppress(yaml.YAMLError):
            plain = parse_yaml("null" if value == "None" else value)
            number = isinstance(plain, int | float) and "string" not in kinds
            number = number and (not isinstance(plain, bool) or not kinds or "boolean" in kinds)
            if number or (plain is None and ("null" in kinds or not kinds)):
                value = plain
    if isinstance(value, float) and "integer" in kinds and value.is_integer():
        return int(value)
    if type(value) in (int, float) and "string" in kinds and "integer" not in kinds:
        return str(value)
    is_path = isinstance(value, str) and rule.get("format") == "path"
    return expanduser(value) if is_path else value  # noqa: PTH111  (no error for an unknown user)


def _check(config: Config) -> None:
    import jsonschema  # late, since `dkp solve` needs only the parser

    fault = jsonschema.exceptions.best_match(
        jsonschema.Draft202012Validator(schema()).iter_errors(config)
    )
    if fault:
        message = fault.message if len(fault.message) < 200 else "..." + fault.message[-200:]
        if fault.validator == "additionalProperties":
            known = fault.schema["properties"]
            key = next(key for key in fault.instance if key not in known)
            message = f"{key!r} was unexpected; {suggestion(key, known)}"
        raise InputError(f"config{fault.json_path[1:]}: {message}")
    try:
        json.dumps(config)
    except TypeError as error:
        raise InputError(f"the config may hold only text, numbers and lists: {error}") from None


def _completed(files: Iterable[Path], overrides: Config, quick: bool) -> Config:
    config: Config = {}
    for path in (ROOT / "config.yaml", *files):
        config = _merged(config, _typed(read_config(path), schema(), untyped=False))
    config |= _merged(config | (QUICK if quick else {}), overrides)
    _check(config)
    return config


def load_config(
    files: Iterable[Path] = (), overrides: Mapping[str, Any] | None = None, quick: bool = False
) -> Config:
    """Merge, key by key: the defaults, ./config.yaml, the files, `QUICK` and the overrides."""
    local = [Path("config.yaml")] if Path("config.yaml").exists() else []
    return _completed([*local, *files], _typed(overrides or {}, schema(), untyped=True), quick)


def module_config(given: Mapping[str, Any], quick: bool = False) -> Config:
    """Merge the defaults with what another workflow gives, less the keys that are its own."""
    known = schema()["properties"]
    for key in given:
        if key not in known and (near := difflib.get_close_matches(str(key), known, 1, 0.8)):
            warnings.warn(f"dkp ignores the key {key!r}; did you mean {near[0]}?", stacklevel=1)
    ours = {key: value for key, value in given.items() if key in known}
    # Snakemake has read it, and takes 1e-3 for text.
    return _completed([], _typed(ours, schema(), untyped=True), quick)
