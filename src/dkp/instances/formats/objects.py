"""JSON: an object with name, capacity, values and costs; a list of them; or one a line."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from dkp.errors import InputError
from dkp.instances.formats.draft import Draft, check_size
from dkp.instances.instance import MAX_GROUPS, Instance
from dkp.sheets.text import InputText

_SYNONYMS = {"profits": "values", "weights": "costs"}
_GAP = re.compile(r"[\s,]*")


class _Fields(list[tuple[str, Any]]):
    """An object's pairs, so that a repeated key is not lost."""


class _Number(str):
    """A number as spelt, so that no digit is rounded away."""


def recognises(source: InputText) -> bool:
    return bool(re.match(r'\s*(\{\s*("|\}|$)|\[\s*(\{|\]|$))', source.text))


def _objects(source: InputText) -> Iterator[tuple[int, int, Any]]:
    """Yield the line, offset and content of each instance."""
    text = source.text.rstrip()
    decoder = json.JSONDecoder(
        object_pairs_hook=_Fields, parse_float=_Number, parse_constant=_Number
    )
    is_list = text.lstrip().startswith("[")
    closing = "]" if is_list else ""
    at = text.index("[") + 1 if is_list else 0
    line = 1
    counted_to = 0  # the offset that `line` belongs to
    while True:
        gap = _GAP.match(text, at)
        assert gap
        start = gap.end()
        line += text.count("\n", counted_to, start)
        counted_to = start
        if start == len(text) - len(closing) and text.endswith(closing):
            return
        try:
            content, at = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            cause = "the file is cut off" if error.pos >= len(text) else error.msg
            raise source.error(error.lineno, f"not JSON: {cause}") from None
        except (ValueError, RecursionError):
            raise source.error(line, "a number is too long, or lists nest too deep") from None
        yield line, start, content


def _number(source: InputText, line: int, start: int, entry: Any, scaled: bool = True) -> int:
    """Return an entry as a whole number. Its object begins on `line`, at the offset `start`."""
    if type(entry) is int and 0 <= entry < 2**62 and source.scale == 1:
        return entry
    token = entry if isinstance(entry, str) else json.dumps(entry)
    try:
        return source.number(line, token, scaled)
    except InputError:  # only now is it worth finding the line
        spelt = re.compile(rf"(?<![\w.-]){re.escape(token[:200])}(?![\w.])")
        found = spelt.search(source.text, start)
        if found:
            line += source.text.count("\n", start, found.start())
        return source.number(line, token, scaled)  # the same error, on its own line


def _draft(source: InputText, line: int, start: int, content: Any) -> Draft:
    """Return the draft of the object that begins on `line`, at the offset `start`."""
    if not isinstance(content, _Fields):
        raise source.error(line, "expected an object with capacity, values and costs")
    fields: dict[str, Any] = {}
    for key, entry in content:
        key = key.strip().lower()
        key = _SYNONYMS.get(key, key)
        if key in fields:
            raise source.error(line, f"the key {key!r} is there twice")
        fields[key] = entry
    name = fields.get("name")
    draft = Draft(line, None if name is None else str(name))
    with draft.keeping_fault():
        _fill(source, draft, start, fields)
    return draft


def _fill(source: InputText, draft: Draft, start: int, fields: dict[str, Any]) -> None:
    """Give a draft the object's capacity, values and costs, and check their number."""
    line = draft.line
    if fields.get("capacity") is not None:
        draft.capacity = _number(source, line, start, fields["capacity"])
    for key, table in (("values", draft.values), ("costs", draft.costs)):
        if type(fields.get(key)) is not list:
            raise source.error(line, f"expected a list of {key}")
        for group, row in enumerate(fields[key]):
            if type(row) is not list or len(row) != 3:
                raise source.error(line, f"{key}[{group}] is not a list of 3 numbers")
            table.extend([_number(source, line, start, entry) for entry in row])
    found = len(draft.values) // 3
    announced = fields.get("groups")
    if announced is not None and _number(source, line, start, announced, scaled=False) != found:
        raise source.error(line, f"{announced} groups announced, but there are {found}")


def parse(source: InputText) -> list[Draft]:
    # A group has two lists. The allowance is for other brackets, such as those around all groups.
    estimated_groups = source.text.count("[") // 2
    check_size(source, 1, estimated_groups - MAX_GROUPS // 100)
    return [_draft(source, *found) for found in _objects(source)]


def render(instances: Sequence[Instance]) -> Iterator[str]:
    for index, instance in enumerate(instances):
        fields = {
            "name": instance.name,
            "capacity": instance.capacity,
            "values": instance.values.tolist(),
            "costs": instance.costs.tolist(),
        }
        yield (",\n" if index else "[\n") + json.dumps(fields, separators=(",", ":"))
    yield "\n]\n"
