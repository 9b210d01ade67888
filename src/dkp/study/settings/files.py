"""Reading a config file, in YAML or JSON."""

import contextlib
import json
import re
import unicodedata
import warnings
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import yaml
from yaml.constructor import ConstructorError

from dkp.errors import InputError
from dkp.sheets.text import InputText, decode, read_bytes

Settings = dict[str, Any]

_MERGE_KEY = "tag:yaml.org,2002:merge"
_IN_QUOTES = "\"[^\"]*\"|'[^']*'"
_PLACEHOLDER_WORD = r"""(?:[^\s,\[\]{}"']*\{\w+\})+[^\s,\[\]{}]*"""  # such as --seed={seed}
_PATTERN_WORD = r"(?<![^\s,\[])\*[^\s,\[\]{}]*"  # such as *.class
_NEEDS_QUOTES = re.compile(f"({_IN_QUOTES})|({_PLACEHOLDER_WORD}|{_PATTERN_WORD})")
_ODD_SPACE = "[\u00a0\u1680\u2000-\u200b\u202f\u205f\u3000]"  # as in text from a web page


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

    def construct_document(self, node: yaml.Node) -> Any:
        _refuse_circles(node, set(), set())
        return super().construct_document(node)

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


def _refuse_circles(node: yaml.Node, entered: set[yaml.Node], left: set[yaml.Node]) -> None:
    """Refuse an alias that stands within the value of its own anchor."""
    if isinstance(node, yaml.ScalarNode) or node in left:
        return
    if node in entered:
        cause = "this value holds itself: its anchor, &NAME, is used as *NAME within it"
        raise ConstructorError(problem=cause, problem_mark=node.start_mark)
    entered.add(node)
    is_mapping = isinstance(node, yaml.MappingNode)
    for child in chain.from_iterable(node.value) if is_mapping else node.value:
        _refuse_circles(child, entered, left)
    left.add(node)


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
    if isinstance(error, ConstructorError):  # the syntax is right
        return file.error(number, str(error.problem))
    if "\t" in line:
        return file.error(number, "a tab, where YAML needs spaces")
    quoted = _NEEDS_QUOTES.sub(lambda found: found[1] or f'"{found[2]}"', line)
    with contextlib.suppress(yaml.YAMLError):
        parse_yaml(file.text.replace(line, quoted))
        return file.error(number, f"braces and stars need quotes. Did you mean: {quoted.strip()}")
    return file.error(number, str(getattr(error, "problem", error)))


def _plain(text: object) -> str:
    return re.sub(_ODD_SPACE, " ", str(text))


def _with_plain_spaces(value: Any) -> Any:
    """Return a value with plain spaces in place of odd ones, in all its keys and texts."""
    if isinstance(value, dict):
        return [(_plain(key), _with_plain_spaces(item)) for key, item in value.items()]
    if isinstance(value, list):
        return [_with_plain_spaces(item) for item in value]
    return _plain(value).rstrip() if isinstance(value, str) else (repr(value),)


def _reading(text: str) -> Any:
    """Return what YAML makes of a text, whatever the kinds of spaces within its keys and texts."""
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(yaml.YAMLError):
        return _with_plain_spaces(parse_yaml(text))
    return None


def _refuse_odd_spaces(file: InputText) -> None:
    """Refuse a space that YAML takes for a letter, where a plain one would mean something else."""
    places = [found.start() for found in re.finditer(_ODD_SPACE, file.text)]
    plain = _plain(file.text)
    meant = _reading(plain) if places else None
    if meant is None or _reading(file.text) == meant:
        return
    at = next(at for at in places if _reading(file.text[: at + 1] + plain[at + 1 :]) != meant)
    column = at - file.text.rfind("\n", 0, at)
    cause = f"column {column} has the character {unicodedata.name(file.text[at])}"
    raise file.error(file.text.count("\n", 0, at) + 1, f"{cause}, where YAML needs a plain space")


def _parsed(file: InputText) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> Settings:
        keys = [key for key, _ in pairs]
        if len(set(keys)) < len(keys):
            raise InputError(f"{file.path}: {max(keys, key=keys.count)} is given more than once")
        return dict(pairs)

    with contextlib.suppress(json.JSONDecodeError):  # JSON may have tabs, which YAML refuses
        return json.loads(file.text, object_pairs_hook=without_repeats)
    _refuse_odd_spaces(file)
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
