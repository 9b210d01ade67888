"""The line-per-group layout: n, the capacity, n lines of values and n lines of costs.

A last line of two numbers, left by some generators, is ignored. The layout has no name.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile, islice

from dkp.errors import InputError
from dkp.instances.formats.draft import Draft, check_size
from dkp.instances.instance import Instance
from dkp.sheets.text import InputText, in_english


def _is_title(text: str) -> bool:
    """Return whether a line has no digit, or has something that is no part of a number."""
    return bool(re.search(r"[^\d\s,;.eE+-]|^\D*$", text))


def _rows(source: InputText) -> Iterator[tuple[int, list[str]]]:
    """Yield each line's number and tokens, from the first line that is all numbers."""
    plain = ((line, in_english(text)) for line, text in source.lines())
    lines = dropwhile(lambda numbered: _is_title(numbered[1]), plain)
    return ((line, source.tokens(text)) for line, text in lines)


def recognises(source: InputText) -> bool:
    """Look for a short first row. Five or six numbers count too, so that `parse` can explain."""
    return any(len(tokens) in (0, 1, 2, 5, 6) for _, tokens in islice(_rows(source), 1))


def _refuse_table_without_header(source: InputText) -> None:
    line, tokens = max(islice(_rows(source), 4), key=lambda row: len(row[1]))
    if len(tokens) in (5, 6):
        count = "five" if len(tokens) == 5 else "six"
        raise source.error(
            line,
            f"{count} numbers a row need a header that gives their order, "
            "such as value1,value2,value3,cost1,cost2,cost3",
        )


def parse(source: InputText) -> list[Draft]:
    """Return the one instance in the text."""
    _refuse_table_without_header(source)
    rows = _rows(source)
    start, head = next(rows)
    groups = source.number(start, head[0], scaled=False)
    check_size(source, start, groups)

    line = start
    capacity = head[1:]
    if not capacity:  # then it has a line of its own
        line, capacity = next(rows, (start, []))
    if len(capacity) != 1:
        raise source.error(line, "expected the capacity alone, after the number of groups")
    draft = Draft(start, capacity=source.number(line, capacity[0]))

    for table in (draft.values, draft.costs):
        for line, tokens in islice(rows, groups):
            if len(tokens) != 3:
                cause = f"{len(tokens)} numbers where one of {groups} groups should have 3"
                raise source.error(line, f"{cause}; is the count wrong, or the file cut off?")
            table.extend(source.numbers(line, tokens))

    announced = f"line {start} announces {groups} groups, which take {2 * groups} rows"
    if len(draft.costs) < 3 * groups:
        found = (len(draft.values) + len(draft.costs)) // 3
        raise source.error(line, f"{announced}, but there are {found}; is the file cut off?")
    for index, (line, tokens) in enumerate(rows):
        is_ignored = index == 0 and len(tokens) <= 2
        if not is_ignored:
            raise source.error(line, f"{announced}, but there are more")
    return [draft]


def render(instances: Sequence[Instance]) -> Iterator[str]:
    if len(instances) != 1:
        raise InputError(f"the lines format holds one instance, not {len(instances)}; select one")
    (instance,) = instances
    yield f"{instance.groups}\n{instance.capacity}\n"
    yield from (f"{a} {b} {c}\n" for a, b, c in instance.values.tolist())
    yield "\n"
    yield from (f"{a} {b} {c}\n" for a, b, c in instance.costs.tolist())
