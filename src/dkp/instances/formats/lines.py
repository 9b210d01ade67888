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


def _rows(source: InputText) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows from the first that is all numbers, which skips a title."""
    plain = ((line, in_english(text)) for line, text in source.lines())
    lines = dropwhile(lambda line: re.search(r"[^\d\s,;.eE+-]|^\D*$", line[1]), plain)
    return ((line, source.tokens(text)) for line, text in lines)


def recognises(source: InputText) -> bool:
    return any(len(tokens) in (0, 1, 2, 5, 6) for _, tokens in islice(_rows(source), 1))


def parse(source: InputText) -> list[Draft]:
    widest = max(islice(_rows(source), 4), key=lambda row: len(row[1]))
    if len(widest[1]) in (5, 6):
        cause = f"{'five' if len(widest[1]) == 5 else 'six'} numbers a row need a header"
        example = "value1,value2,value3,cost1,cost2,cost3"
        raise source.error(widest[0], f"{cause} that gives their order, such as {example}")
    rows = _rows(source)
    start, head = next(rows)
    groups, line = source.number(start, head[0], scaled=False), start
    check_size(source, start, groups)
    line, capacity = (line, head[1:]) if head[1:] else next(rows, (line, []))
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
    for extra, (line, tokens) in enumerate(rows):
        if extra or len(tokens) > 2:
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
