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

Line = tuple[int, str]


def recognises(source: InputText) -> bool:
    return bool(_SIZE.search(in_english(source.text[:100_000])))


def _is_list(text: str) -> bool:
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
    plain = in_english(text)
    return _is_list(text) or bool(_heading(plain) and _is_list(_after_heading(plain).strip()))


def _sections(source: InputText) -> Iterator[tuple[Line | None, Line, list[Line]]]:
    """Yield each instance's name, its sentence and its other lines."""
    name: Line | None = None
    sentence: Line | None = None
    body: list[Line] = []
    for number, text in source.lines():
        if text.startswith("*"):
            continue
        if not _SIZE.search(in_english(text[:200])):
            body.append((number, text))
            continue
        following = body.pop() if body and not _has_list(body[-1][1]) else None
        if sentence:
            yield name, sentence, body
        for stray, words in () if sentence else body:
            if re.match(r"\d+\s*,\s*\d+\s*,", words):
                raise source.error(stray, "a list before any line that gives d=3*n")
        name, sentence, body = following, (number, text), []
    if sentence:
        yield name, sentence, body


def _capacity(source: InputText, line: int, text: str) -> int:
    numbers = _CAPACITY.findall(text)
    if len(numbers) != 1:
        raise source.error(line, "expected one capacity after d=3*n")
    tokens = source.tokens(numbers[0].rstrip(".,"))
    return source.number(line, tokens[0] if len(tokens) == 1 else numbers[0])


def _parse_section(source: InputText, name: Line | None, sentence: Line, body: list[Line]) -> Draft:
    draft = Draft(sentence[0])
    if name:
        draft.line, draft.name = name[0], re.sub("[:\uff1a]$", "", name[1]).strip()
    with draft.keeping_fault():
        _fill(source, draft, sentence, [(line, in_english(text)) for line, text in body])
    return draft


def _fill(source: InputText, draft: Draft, sentence: Line, body: list[Line]) -> None:
    line, text = sentence[0], in_english(sentence[1])
    size = _SIZE.search(text)
    assert size
    groups, rest = source.number(line, size[1], scaled=False), text[size.end() :]
    check_size(source, line, groups)
    apart = [entry for entry in body if _CAPACITY_LINE.match(entry[1])]
    if apart and not _CAPACITY.search(rest):
        line, rest = body.pop(body.index(apart[0]))
    draft.capacity = _capacity(source, line, rest)
    headings: dict[str, int] = {}
    current: array[int] | None = None
    for line, text in body:
        if not _is_list(text):
            kind = _heading(text)
            if kind is None and re.fullmatch(r"\W*(the )?end\W*", text, re.IGNORECASE):
                continue
            if kind is None or kind in headings:
                raise source.error(line, f"unexpected {text[:40]!r}; is an instance incomplete?")
            headings[kind], current, text = line, getattr(draft, kind), _after_heading(text)
        if current is None:
            raise source.error(line, "a list with no heading for profits or weights")
        current.extend(source.numbers(line, source.tokens(text.rstrip(". "))))
    for kind in ("values", "costs"):
        found = len(getattr(draft, kind))
        if found != 3 * groups:
            hint = "; is the file cut off?" if found < 3 * groups else ""
            cause = f"{found} {kind}, but line {sentence[0]} announces 3*{groups}{hint}"
            raise source.error(headings.get(kind, line), cause)


def parse(source: InputText) -> list[Draft]:
    drafts = [_parse_section(source, *section) for section in _sections(source)]
    banners = [(line, text) for line, text in source.lines() if text.startswith("*")]
    promised = [(line, int(match[1])) for line, text in banners if (match := _PROMISE.search(text))]
    # More than promised is no fault: the circulating IDKP file holds an extra one.
    if (total := sum(count for _, count in promised)) > len(drafts):
        cause = f"the banner announces {total} instances, but there are {len(drafts)}"
        if not re.search(r"\bend\b", banners[-1][1], re.IGNORECASE):
            cut = source.error(promised[0][0], f"{cause}; is the file cut off?")
            if drafts:  # even a last list of the right length may have lost digits
                drafts[-1].fault = drafts[-1].fault or cut
            return drafts or [Draft(promised[0][0], fault=cut)]
        warnings.warn(str(source.error(promised[0][0], cause)), stacklevel=3)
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
