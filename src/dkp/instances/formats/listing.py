"""The layout in which the instances of He et al. circulate.

Each instance is a name, a sentence with "d=3*n" and the capacity, a list of values under a
heading, and a list of costs under another. Lines of stars are banners. The capacity may have a line
of its own, and the words and punctuation may be Chinese.
"""

import difflib
import re
import warnings
from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dkp.instances.formats.draft import Draft, check_size
from dkp.instances.instance import Instance
from dkp.sheets.text import InputText, in_english

_SIZE = re.compile(
    r"(?<![a-z0-9_])(?:d|size|dimension)[\s=:]*[=:]\s*3\s*[*x\u00d7]\s*([^\s,;]+)", re.IGNORECASE
)
_CAPACITY = re.compile(r"[-+\u2212]?\d[\w.,+-]*")
_PROMISE = re.compile(r"\*\s*(\d{1,9})\s.*\binstances\b", re.IGNORECASE)
_LISTS = {"profit": "values", "value": "values", "weight": "costs", "cost": "costs"}
_CAPACITY_LINE = re.compile(r"(capacity|cubage)(?![a-z])", re.IGNORECASE)


class _Line(NamedTuple):
    number: int
    text: str


class _Section(NamedTuple):
    """The lines of one instance."""

    name: _Line | None
    sentence: _Line  # the one with d=3*n
    body: list[_Line]


def recognises(source: InputText) -> bool:
    return bool(_SIZE.search(in_english(source.text[:100_000])))


def _is_list(text: str) -> bool:
    """Return whether a line starts with a number, and is not a name that ends in a colon."""
    return bool(re.match(r"[\s,;]*[-+\u2212]?\.?\d", text)) and not text.endswith((":", "\uff1a"))


def _heading(text: str) -> str | None:
    """Return "values" or "costs" for a heading, even a misspelt one."""
    for word in re.findall(r"[a-z]+", text[:200].lower()):
        if near := difflib.get_close_matches(word, _LISTS, 1, 0.75):
            return _LISTS[near[0]]
    return None


def _after_heading(text: str) -> str:
    return text.partition(":")[2] if ":" in text else text.partition("=")[2]


def _has_list(text: str) -> bool:
    """Return whether a line is a list of numbers, or a heading with a list after it."""
    plain = in_english(text)
    return _is_list(text) or bool(_heading(plain) and _is_list(_after_heading(plain).strip()))


def _sections(source: InputText) -> Iterator[_Section]:
    """Split a text at its sentences. The line before one is its name, unless that has a list."""
    section: _Section | None = None
    body: list[_Line] = []  # the lines since the last sentence
    for number, text in source.lines():
        if text.startswith("*"):
            continue
        if not _SIZE.search(in_english(text[:200])):
            body.append(_Line(number, text))
            continue
        name = None
        if body and not _has_list(body[-1].text):
            name = body.pop()
        if section:
            yield section._replace(body=body)
        else:
            _refuse_lists(source, body)
        section = _Section(name, _Line(number, text), [])
        body = []
    if section:
        yield section._replace(body=body)


def _refuse_lists(source: InputText, preamble: list[_Line]) -> None:
    for line, text in preamble:
        if re.match(r"\d+\s*,\s*\d+\s*,", text):
            raise source.error(line, "a list before any line that gives d=3*n")


def _capacity(source: InputText, line: int, text: str) -> int:
    """Return the one number in the text."""
    numbers = _CAPACITY.findall(text)
    if len(numbers) != 1:
        raise source.error(line, "expected one capacity after d=3*n")
    tokens = source.tokens(numbers[0].rstrip(".,"))
    return source.number(line, tokens[0] if len(tokens) == 1 else numbers[0])


def _parse_section(source: InputText, section: _Section) -> Draft:
    if section.name:
        name = re.sub("[:\uff1a]$", "", section.name.text).strip()
        draft = Draft(section.name.number, name)
    else:
        draft = Draft(section.sentence.number)
    with draft.keeping_fault():
        _fill(source, draft, section)
    return draft


def _fill(source: InputText, draft: Draft, section: _Section) -> None:
    """Give a draft the section's capacity, values and costs, and check their number."""
    start = section.sentence.number
    sentence = in_english(section.sentence.text)
    body = [_Line(line, in_english(text)) for line, text in section.body]
    size = _SIZE.search(sentence)
    assert size
    groups = source.number(start, size[1], scaled=False)
    check_size(source, start, groups)

    capacity = _Line(start, sentence[size.end() :])
    own_lines = [line for line in body if _CAPACITY_LINE.match(line.text)]
    if own_lines and not _CAPACITY.search(capacity.text):
        capacity = own_lines[0]
        body.remove(capacity)
    draft.capacity = _capacity(source, capacity.number, capacity.text)

    headings = _read_lists(source, draft, body)
    last_line = body[-1].number if body else capacity.number
    for kind, numbers in (("values", draft.values), ("costs", draft.costs)):
        if len(numbers) != 3 * groups:
            hint = "; is the file cut off?" if len(numbers) < 3 * groups else ""
            cause = f"{len(numbers)} {kind}, but line {start} announces 3*{groups}{hint}"
            raise source.error(headings.get(kind, last_line), cause)


def _read_lists(source: InputText, draft: Draft, body: list[_Line]) -> dict[str, int]:
    """Add the numbers to the draft. Return the lines of the headings of "values" and "costs"."""
    headings: dict[str, int] = {}
    current: array[int] | None = None
    for line, text in body:
        if not _is_list(text):
            kind = _heading(text)
            if kind is None and re.fullmatch(r"\W*(the )?end\W*", text, re.IGNORECASE):
                continue
            if kind is None or kind in headings:
                raise source.error(line, f"unexpected {text[:40]!r}; is an instance incomplete?")
            headings[kind] = line
            current = draft.values if kind == "values" else draft.costs
            text = _after_heading(text)
        if current is None:
            raise source.error(line, "a list with no heading for profits or weights")
        current.extend(source.numbers(line, source.tokens(text.rstrip(". "))))
    return headings


def parse(source: InputText) -> list[Draft]:
    """Return the instances, and check their number against what the banners announce."""
    drafts = [_parse_section(source, section) for section in _sections(source)]
    banners = [_Line(line, text) for line, text in source.lines() if text.startswith("*")]
    promised = {line: int(match[1]) for line, text in banners if (match := _PROMISE.search(text))}
    total = sum(promised.values())
    if total <= len(drafts):  # more is no fault: the circulating IDKP file holds an extra one
        return drafts

    line = min(promised)
    cause = f"the banner announces {total} instances, but there are {len(drafts)}"
    has_its_end = re.search(r"\bend\b", banners[-1].text, re.IGNORECASE)
    if has_its_end:
        warnings.warn(str(source.error(line, cause)), stacklevel=3)
        return drafts
    cut_off = source.error(line, f"{cause}; is the file cut off?")
    if not drafts:
        return [Draft(line, fault=cut_off)]
    # Even a last list of the right length may have lost digits.
    drafts[-1].fault = drafts[-1].fault or cut_off
    return drafts


def render(instances: Sequence[Instance]) -> Iterator[str]:
    yield f"*** {len(instances)} instances ***\n\n"
    for instance in instances:
        yield f"{instance.name}:\n"
        yield f"Size d=3*{instance.groups}, capacity {instance.capacity}.\n"
        for heading, table in (("Profits", instance.values), ("Weights", instance.costs)):
            yield f"{heading}:\n{','.join(map(str, table.ravel().tolist()))}.\n"
        yield "\n"
    yield "*** end ***\n"
