"""Reading a config file, in YAML or JSON."""

import contextlib
import json
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from dkp.errors import InputError
from dkp.sheets.text import InputText, decode, read_bytes

Settings = dict[str, Any]

_MERGE_KEY = "tag:yaml.org,2002:merge"
_IN_QUOTES = "\"[^\"]*\"|'[^']*'"
_PLACEHOLDER_WORD = r"""(?:[^\s,\[\]{}"']*\{\w+\})+[^\s,\[\]{}]*"""  # such as --seed={seed}
_PATTERN_WORD = r"(?<![^\s,\[])\*[^\s,\[\]{}]*"  # such as *.class
_NEEDS_QUOTES = re.compile(f"({_IN_QUOTES})|({_PLACEHOLDER_WORD}|{_PATTERN_WORD})")


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """PyYAML's loader, but 1e-3 is a number, a repeated key an error, and 010 warned of."""

    def construct_whole_number(self, node: yaml.ScalarNode) -> int:
        number: int = self.construct_yaml_int(node)
        is_octal = node.value.isdigit() and int(node.value) != number
        if is_octal or ":" in node.value:
            warnings.warn(
                f"YAML reads {node.value} as the number {number}. If you mean something else, "
                "write the number plainly, or put the text in quotes.",
                stacklevel=1,
            )
        return number

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        first_lines: dict[str, int] = {}
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.tag == _MERGE_KEY:
                continue
            if key.value in first_lines:
                cause = _repeated(key.value, first_lines[key.value], key.start_mark.column > 0)
                raise yaml.MarkedYAMLError(problem=cause, problem_mark=key.start_mark)
            first_lines[key.value] = key.start_mark.line + 1
        return super().construct_mapping(node, deep)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_whole_number)
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"),
    list("-+0123456789."),
)


def _repeated(key: str, first_line: int, is_indented: bool) -> str:
    cause = f"{key} is given again, which would replace the {key} of line {first_line}"
    if is_indented:
        return f"{cause}. If a new entry starts here, put a dash before its first key"
    return f"{cause}. Join the two, or remove one"


def parse_yaml(text: str) -> Any:
    """Return the value that a text stands for, or raise `yaml.YAMLError`."""
    return yaml.load(text, _Loader)


def _syntax_error(file: InputText, error: yaml.YAMLError) -> InputError:
    mark = getattr(error, "problem_mark", None)
    number = mark.line + 1 if mark else 1
    line = "".join(file.text.split("\n")[number - 1 : number])
    if "\t" in line:
        return file.error(number, "a tab, where YAML needs spaces")
    quoted = _NEEDS_QUOTES.sub(lambda found: found[1] or f'"{found[2]}"', line)
    with contextlib.suppress(yaml.YAMLError):
        parse_yaml(file.text.replace(line, quoted))
        return file.error(number, f"braces and stars need quotes. Did you mean: {quoted.strip()}")
    return file.error(number, str(getattr(error, "problem", error)))


def _parsed(file: InputText) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> Settings:
        keys = [key for key, _ in pairs]
        if len(set(keys)) < len(keys):
            raise InputError(f"{file.path}: {max(keys, key=keys.count)} is given more than once")
        return dict(pairs)

    with contextlib.suppress(json.JSONDecodeError):  # JSON may have tabs, which YAML refuses
        return json.loads(file.text, object_pairs_hook=without_repeats)
    try:
        return parse_yaml(file.text)
    except yaml.YAMLError as error:
        raise _syntax_error(file, error) from None


def _texts(value: Any) -> Iterator[str]:
    """Yield every key and every text in a config."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts([*value, *value.values()])
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item)


def read_settings(path: Path) -> Settings:
    """Return the keys of a config file. An error names the line."""
    file = decode(path, read_bytes(path), None)
    settings = _parsed(file)
    if settings is None:
        return {}
    if not isinstance(settings, dict):
        raise file.error(1, "a config consists of keys, such as seeds: 30")
    doubtful = next((text for text in _texts(settings) if not text.isascii()), None)
    if file.guessed_encoding and doubtful:
        warnings.warn(
            f"{path} is not in UTF-8, so it was read as Windows-1252, which gives {doubtful!r}. "
            "If that is garbled, save the file as UTF-8.",
            stacklevel=1,
        )
    if settings.get("__use_yte__"):  # Snakemake's templates
        from snakemake.common.configfile import load_configfile

        return dict(load_configfile(path))
    return settings
