"""Holding settings to workflow/schemas/config.schema.yaml."""

import contextlib
import json
from collections.abc import Mapping
from functools import cache
from os.path import expanduser
from typing import Any

import yaml

from dkp.common.resources import ROOT
from dkp.errors import InputError
from dkp.study.settings.files import Settings, parse_yaml, read_settings
from dkp.study.settings.mistakes import explain, refuse_stray_keys

Rule = Mapping[str, Any]  # the part of the schema for one value


@cache
def schema() -> Settings:
    return read_settings(ROOT / "workflow/schemas/config.schema.yaml")


def known_keys() -> list[str]:
    """Return the keys that a config may have at its top."""
    return list(schema()["properties"])


def _rule_for(value: Any, rule: Rule) -> Rule:
    """Follow a reference and, for an entry, choose the branch of its kind."""
    if "$ref" in rule:
        rule = schema()["$defs"][rule["$ref"].rpartition("/")[2]]
    while "if" in rule and isinstance(value, Mapping):
        key_of_kind = rule["if"]["required"][0]
        rule = rule["then" if key_of_kind in value else "else"]
    return rule


def _from_text(text: str, kinds: Any) -> Any:
    """Return the number, truth value or null that a text spells, if its place allows one."""
    with contextlib.suppress(yaml.YAMLError):
        value = parse_yaml("null" if text == "None" else text)
        if value is None and (not kinds or "null" in kinds):
            return None
        if isinstance(value, bool):
            return value if not kinds or "boolean" in kinds else text
        if isinstance(value, int | float) and "string" not in kinds:
            return value
    return text


def converted(value: Any, rule: Rule, all_is_text: bool) -> Any:
    """Give a value the type that the schema wants, where that is safe: 5.0 becomes 5 for `seeds`.

    `all_is_text` is for --config, which gives even numbers as text.
    """
    rule = _rule_for(value, rule)
    if isinstance(value, Mapping):
        rules = rule.get("properties", {})
        return {key: converted(x, rules.get(key, {}), all_is_text) for key, x in value.items()}
    if isinstance(value, list):
        return [converted(item, rule.get("items", {}), all_is_text) for item in value]

    kinds = rule.get("type", ())
    if all_is_text and isinstance(value, str):
        value = _from_text(value, kinds)
    if isinstance(value, float) and "integer" in kinds and value.is_integer():
        return int(value)
    if type(value) in (int, float) and "string" in kinds and "integer" not in kinds:
        return str(value)
    if isinstance(value, str) and rule.get("format") == "path":
        return expanduser(value)  # noqa: PTH111  (no error for an unknown user)
    return value


def check(settings: Settings) -> None:
    """Refuse settings that do not fit the schema, showing what was probably meant."""
    import jsonschema  # late, since `dkp solve` needs only the parser

    refuse_stray_keys(settings)
    faults = jsonschema.Draft202012Validator(schema()).iter_errors(settings)
    if fault := jsonschema.exceptions.best_match(faults):
        raise InputError(f"config{fault.json_path[1:]}: {explain(fault, settings)}")
    try:
        json.dumps(settings)
    except TypeError as error:
        raise InputError(f"the config may hold only text, numbers and lists: {error}") from None
