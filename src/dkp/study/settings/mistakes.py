"""The usual mistakes in a config, and the line that was probably meant."""

import math
import re
import shlex
import warnings
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from dkp.errors import InputError, suggestion

_KEYS_OF_KINDS = ("algorithm", "file", "command", "runs")
_SUFFIXES_OF_RUNS = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".mat", ".zip")
_PLACEHOLDERS = ["{instance}", "{seed}"]
_LONGEST_MESSAGE = 200
_FEWEST_EVALUATIONS = 100  # a smaller budget without a unit is more likely one of seconds


def _line(key: object, value: Any) -> str:
    """Return a key and its value as one line of YAML."""
    text = yaml.safe_dump(
        {key: value}, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    )
    return text.strip()[1:-1]


def _meant(cause: str, key: object, value: Any) -> str:
    return f"{cause}. Did you mean: {_line(key, value)}"


def _budget_meant(given: object) -> dict[str, float]:
    """Return the budget behind such as 5000, "2 s" or "100n"."""
    found = re.fullmatch(r"\s*(\d+\.?\d*)\s*\*?\s*([a-z ]*)", str(given).lower().replace(",", ""))
    if not found:
        return {"evaluations": 5000}
    number = float(found[1])
    amount = int(number) if number.is_integer() else number
    unit = found[2]
    if unit.startswith("n"):
        return {"evaluations_per_group": amount}
    if unit.startswith("ms"):
        return {"seconds": amount / 1000}
    if unit.startswith("min"):
        return {"seconds": amount * 60}
    if unit.startswith("s") or (not unit and amount < _FEWEST_EVALUATIONS):
        return {"seconds": amount}
    return {"evaluations": amount}


def _with_quotes(value: Any) -> Any:
    """Turn back into text what YAML made of an unquoted {seed}: a mapping with an empty key."""
    if isinstance(value, list):
        return [_with_quotes(item) for item in value]
    if isinstance(value, Mapping) and list(value.values()) == [None]:
        return f"{{{next(iter(value))}}}"
    return value


def _as_list(key: object, given: Any) -> list[Any]:
    if not isinstance(given, str):
        return [_with_quotes(given)]
    if key == "command":
        try:
            return shlex.split(given)
        except ValueError:
            return given.split()
    return [part.strip() for part in given.split(",")]


def _of_wrong_type(fault: Any, settings: Mapping[str, Any]) -> str | None:
    *above, key = fault.absolute_path
    given = fault.instance
    wanted = fault.validator_value
    if key == "budget":
        return _meant("a budget needs its unit", key, _budget_meant(given))
    if key == "seeds" and isinstance(given, list):
        return _meant("this is the number of seeds, which start at 1", key, len(given))
    if "array" in wanted and given is not None:
        return _meant("this must be a list", key, _as_list(key, given))
    if _with_quotes(given) != given:
        if isinstance(key, int):  # show the whole list that it stands in
            given = settings
            for step in above:
                given = given[step]
            key = above[-1]
        return _meant("a placeholder needs quotes", key, _with_quotes(given))
    return None


def _of_unexpected_key(fault: Any) -> str:
    known = fault.schema["properties"]
    key = next(key for key in fault.instance if key not in known)
    if key in _KEYS_OF_KINDS and "algorithms" in fault.absolute_path:
        return f"{key!r} was unexpected; if a new entry starts there, put a dash before it"
    for parent in ("budget", "tuning", "style"):
        rule = fault.schema.get("$defs", {}).get(parent) or known.get(parent, {})
        if key in rule.get("properties", {}):
            return f"{key!r} was unexpected; if it belongs under {parent}, indent it"
    return f"{key!r} was unexpected; {suggestion(key, known)}"


def refuse_stray_keys(value: Any, place: str = "config") -> None:
    """Refuse what YAML takes for a key without a value, as in {rate:7} or {rate: 0,5}."""
    if isinstance(value, list):
        for number, item in enumerate(value):
            refuse_stray_keys(item, f"{place}[{number}]")
    if not isinstance(value, Mapping):
        return
    for key, inner in value.items():
        if inner is None and isinstance(key, int | float):
            raise InputError(
                f"{place}: a comma ends a value. Write numbers without one, as in 0.5 or 10000"
            )
        if inner is None and (joined := re.fullmatch(r"(\w+) ?[:=] ?(.+)", str(key))):
            meant = f"{joined[1]}: {joined[2]}"
            raise InputError(f"{place}: a key needs a colon and a space. Did you mean: {meant}")
        refuse_stray_keys(inner, f"{place}.{key}")


def explain(fault: Any, settings: Mapping[str, Any]) -> str:
    """Return what to say of one of jsonschema's errors."""
    if fault.validator == "additionalProperties":
        return _of_unexpected_key(fault)
    if fault.validator == "type" and (meant := _of_wrong_type(fault, settings)):
        return meant
    if fault.validator == "maxProperties" and fault.absolute_path[-1] == "budget":
        return f"keep one of {' and '.join(fault.instance)}"
    if fault.validator == "required" and fault.validator_value == ["algorithm"]:
        return f"an entry needs one of the keys {', '.join(_KEYS_OF_KINDS)}"
    message = str(fault.message)
    return message if len(message) < _LONGEST_MESSAGE else f"...{message[-_LONGEST_MESSAGE:]}"


def _is_path(name: str) -> bool:
    return "/" in name or bool(re.search(r"\.[A-Za-z]\w{0,3}$", name)) or Path(name).exists()


def refuse_path_as_algorithm(name: str) -> None:
    """Show the entry for a file that stands where a built-in algorithm's name belongs."""
    if not _is_path(name):
        return
    path = Path(name)
    entry: dict[str, Any]
    if path.suffix == ".py":
        entry = {"file": name}
    elif path.suffix in _SUFFIXES_OF_RUNS or path.is_dir():
        entry = {"runs": name}
    else:
        entry = {"command": [name if "/" in name else f"./{name}", *_PLACEHOLDERS]}
    raise InputError(_meant(f"{name} is no built-in algorithm", "algorithms", [entry]))


def refuse_path_as_instance(name: str) -> None:
    """Show the entry for a file that stands where a known instance's name belongs."""
    if _is_path(name):
        raise InputError(_meant(f"{name} is no known instance", "instances", [{"file": name}]))


def check_for_misnamed_config(given: Sequence[Path], known_keys: Collection[str]) -> None:
    """Refuse to plan the paper's whole study beside a file such as config.yml, which is not read.

    If the study has some other config, only warn.
    """
    has_a_key = re.compile(rf"^\W*({'|'.join(known_keys)})\W*:".encode(), re.MULTILINE)
    read = {path.resolve() for path in (*given, Path("config.yaml")) if path.exists()}
    for path in sorted(Path().glob("[Cc][Oo][Nn][Ff][Ii][Gg]*")):
        is_alike = re.fullmatch(r"config(\.(ya?ml|json|txt)){0,2}", path.name.lower())
        if not is_alike or not path.is_file() or path.resolve() in read:
            continue
        if not has_a_key.search(path.read_bytes().replace(b"\0", b"")):  # UTF-16 has those
            continue
        advice = f"{path} is not read. Name it config.yaml, or add --configfile {path}"
        if not read:
            raise InputError(advice)
        warnings.warn(advice, stacklevel=1)
