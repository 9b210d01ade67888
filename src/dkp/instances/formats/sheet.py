"""CSV: a header, then one row a group, or one row an item in any order.

The name, capacity and number of groups may each be a column, or a row such as "capacity,100".
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence

from dkp.instances.formats.draft import Draft, check_size
from dkp.instances.instance import MAX_GROUPS, Instance
from dkp.sheets.columns import Sheet, find_sheet
from dkp.sheets.formulas import as_text, from_text
from dkp.sheets.text import InputText, in_english, natural_order

_ITEMS = ("value1", "value2", "value3", "cost1", "cost2", "cost3")
_ITEM = ("group", "value", "cost")
_FACTS = ("instance", "name", "capacity", "groups")
_SYNONYMS = {
    **dict.fromkeys(("profit", "v", "p"), "value"),
    **dict.fromkeys(("weight", "c", "w"), "cost"),
    **dict.fromkeys(("class", "set", "itemset", "groupid"), "group"),
    "itemid": "item",
}
_FACT_ROW = re.compile(r"[#\s]*(instance|name|capacity|groups)\s*(?:[:=\n]\s*)+(.+)", re.IGNORECASE)

_Facts = dict[str, tuple[int, int]]  # the line that first stated each, and the number
_Item = tuple[int, str, int | None, int]  # its line, its label, its value if given, and its cost


def _column(word: str) -> str:
    stem = word.rstrip("123")
    return _SYNONYMS.get(stem, stem) + word[len(stem) :]


def _label(cell: str) -> str:
    return in_english(cell).casefold().removesuffix(".0")


def _find(source: InputText) -> Sheet | None:
    return find_sheet(source, _column, lambda c: len(c & {*_ITEMS}) >= 2 or c >= {*_ITEM})


def recognises(source: InputText) -> bool:
    return _find(source) is not None


class _Reader:
    """The instances read so far."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.error = sheet, sheet.source.error
        self.by_item = len({*sheet.columns} & {*_ITEMS}) < 2
        if self.by_item:
            sheet.require(_ITEM, ("item", *_FACTS))
        else:
            sheet.require((*_ITEMS[:2], *_ITEMS[3:]), ("value3", *_FACTS))
        # Beside single items, a name is the item's.
        self.name_column = "instance" if self.by_item or "instance" in sheet.columns else "name"
        self.found: list[tuple[Draft, _Facts, dict[str, list[_Item]]]] = []
        self.current = -1
        self.shared: _Facts = {}
        self.shared_name: str | None = None

    def state(self, facts: _Facts, fact: str, line: int, number: int) -> None:
        first, before = facts.setdefault(fact, (line, number))
        if number != before:
            raise self.error(line, f"{fact} {number}, but line {first} says {before}")

    def add_fact(self, line: int, fact: str, text: str) -> None:
        if fact in ("instance", "name"):
            self.shared_name = from_text(text)
        else:
            self.state(self.shared, fact, line, self.sheet.number(line, text, fact == "capacity"))

    def add_row(self, line: int, cells: list[str]) -> None:
        row, number = self.sheet.named(line, cells), self.sheet.number
        if cells[0].lower().rstrip(":") in ("total", "totals", "sum"):
            raise self.error(line, "a row of totals is not a group; remove it")
        name = from_text(row.get(self.name_column, ""))
        if not self.found or (name and name != self.found[self.current][0].name):
            earlier = [draft.name for draft, *_ in self.found] if self.by_item else []
            self.current = earlier.index(name) if name in earlier else len(self.found)
            if name not in earlier:
                self.found.append((Draft(line, name or None), {}, {}))
        draft, facts, groups = self.found[self.current]
        with draft.keeping_fault():
            if self.by_item:
                group = _label(row["group"]) or next(reversed(groups), "")
                value = number(line, row["value"]) if row["value"] else None
                item = (
                    line,
                    _label(row.get("item", "")),
                    value,
                    number(line, row["cost"]),
                )
                groups.setdefault(group, []).append(item)
            else:
                values = [number(line, row[column]) for column in _ITEMS[:2]]
                values.append(number(line, row["value3"]) if row.get("value3") else sum(values))
                draft.values.extend(values)
                draft.costs.extend([number(line, row[column]) for column in _ITEMS[3:]])
            for fact in ("capacity", "groups"):
                if row.get(fact):
                    self.state(facts, fact, line, number(line, row[fact], fact == "capacity"))

    def _join_items(self, draft: Draft, groups: dict[str, list[_Item]]) -> None:
        for group in sorted(groups, key=natural_order):
            items = groups[group]
            if len(items) != 3:
                raise self.error(items[-1][0], f"group {group} has {len(items)} items, not 3")
            if "item" not in self.sheet.columns:  # the rows' order must not matter
                items.sort(key=lambda item: (item[3], item[2] or 0))
            elif len({label for _, label, *_ in items}) < 3:
                raise self.error(items[-1][0], f"group {group} has one item twice")
            else:
                items.sort(key=lambda item: (item[1] == "bundle", natural_order(item[1])))
            first, second, bundle = (item[2] for item in items)
            if first is None or second is None:
                raise self.error(items[first is not None][0], "a number is missing")
            draft.values.extend([first, second, first + second if bundle is None else bundle])
            draft.costs.extend(item[3] for item in items)

    def finish(self) -> list[Draft]:
        drafts = [draft for draft, *_ in self.found]
        if not drafts:
            raise self.error(self.sheet.line, "no groups below the header")
        if (
            self.name_column == "name"
            and len(drafts) > 1
            and all(len(d.costs) == 3 for d in drafts)
        ):
            cause = "each row has its own name; call that column 'group', or 'instance'"
            raise self.error(self.sheet.line, cause)
        for draft, facts, groups in self.found:
            draft.name = draft.name or self.shared_name
            with draft.keeping_fault():
                self._join_items(draft, groups)
                for fact, stated in self.shared.items():
                    self.state(facts, fact, *stated)
                draft.capacity = facts["capacity"][1] if "capacity" in facts else None
                found = len(draft.costs) // 3
                line, announced = facts.get("groups", (0, found))
                if found != announced:
                    raise self.error(line, f"{announced} groups announced, but there are {found}")
        return drafts


def parse(source: InputText) -> list[Draft]:
    sheet = _find(source)
    assert sheet
    reader = _Reader(sheet)
    if source.text.count("\n") > MAX_GROUPS + sheet.line:
        filled = sum(1 for _ in re.finditer(r"\d.*", source.text)) - sheet.line
        check_size(source, sheet.line + MAX_GROUPS + 1, filled // (3 if reader.by_item else 1))
    for line, cells in sheet.rows():
        filled_cells = [cell for cell in cells if cell]
        fact = None
        if len(filled_cells) <= 2:
            first, *rest = filled_cells
            word, mark, stated = re.split(r"([:=\uff1a]|$)", first, maxsplit=1)
            fact = _FACT_ROW.fullmatch("\n".join([in_english(word + mark) + stated, *rest]))
        if fact:
            reader.add_fact(line, fact[1].lower(), fact[2])
        elif line < sheet.line and sum(cell.isdigit() for cell in cells) >= 5:
            raise source.error(line, "a row of numbers above the header")
        elif line > sheet.line and (len(filled_cells) > 4 or not cells[0].startswith("#")):
            reader.add_row(line, cells)
    return reader.finish()


def render(instances: Sequence[Instance]) -> Iterator[str]:
    yield ",".join((*_ITEMS, "instance", "groups", "capacity")) + "\n"
    for instance in instances:
        facts = io.StringIO()
        row = as_text(instance.name), instance.groups, instance.capacity
        csv.writer(facts, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerow(row)
        ending = facts.getvalue()
        for values, costs in zip(instance.values.tolist(), instance.costs.tolist(), strict=True):
            yield ",".join(map(str, (*values, *costs, ending)))
            ending = ",,\n"
