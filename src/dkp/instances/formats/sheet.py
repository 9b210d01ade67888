"""CSV: a header, then one row a group, or one row an item in any order.

An instance's facts are its name, its capacity and its number of groups. Each may be a column, or a
row such as "capacity,100".
"""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dkp.instances.formats.draft import Draft, check_size
from dkp.instances.instance import MAX_GROUPS, Instance
from dkp.sheets.columns import Sheet, find_sheet
from dkp.sheets.formulas import as_text, from_text
from dkp.sheets.text import InputText, in_english, natural_order

_GROUP_COLUMNS = ("value1", "value2", "value3", "cost1", "cost2", "cost3")  # with a row a group
_ITEM_COLUMNS = ("group", "value", "cost")  # with a row an item
_FACTS = ("instance", "name", "capacity", "groups")
_SYNONYMS = {
    **dict.fromkeys(("profit", "v", "p"), "value"),
    **dict.fromkeys(("weight", "c", "w"), "cost"),
    **dict.fromkeys(("class", "set", "itemset", "groupid"), "group"),
    "itemid": "item",
}
_FACT_ROW = re.compile(r"[#\s]*(instance|name|capacity|groups)\s*(?:[:=\n]\s*)+(.+)", re.IGNORECASE)


class _Stated(NamedTuple):
    """A capacity or a number of groups, and the line that first gave it."""

    line: int
    number: int


class _Item(NamedTuple):
    line: int
    label: str
    value: int | None  # a bundle's may be left out
    cost: int


@dataclass
class _Found:
    """What the rows have given of one instance."""

    draft: Draft
    facts: dict[str, _Stated] = field(default_factory=dict)
    items_by_group: dict[str, list[_Item]] = field(default_factory=dict)


def _column(word: str) -> str:
    """Return our name for a heading, such as "value1" for "profit1"."""
    stem = word.rstrip("123")
    return _SYNONYMS.get(stem, stem) + word[len(stem) :]


def _label(cell: str) -> str:
    """Return the name of a group or an item, so that "A" equals "a" and "1.0" equals "1"."""
    return in_english(cell).casefold().removesuffix(".0")


def _folded(name: str) -> str:
    """Return a name without regard to letter case, spacing, or how its accents are encoded."""
    lower = unicodedata.normalize("NFKD", name).casefold()
    return " ".join(unicodedata.normalize("NFKD", lower).split())


def _has_a_row_a_group(columns: set[str]) -> bool:
    return len(columns.intersection(_GROUP_COLUMNS)) >= 2


def _is_header(columns: set[str]) -> bool:
    return _has_a_row_a_group(columns) or columns.issuperset(_ITEM_COLUMNS)


def _find(source: InputText) -> Sheet | None:
    return find_sheet(source, _column, _is_header)


def recognises(source: InputText) -> bool:
    return _find(source) is not None


class _Reader:
    """Collects a sheet's rows into instances."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.error = sheet.source.error
        self.by_item = not _has_a_row_a_group(set(sheet.columns))
        if self.by_item:
            sheet.require(_ITEM_COLUMNS, ("item", *_FACTS))
        else:
            sheet.require(("value1", "value2", "cost1", "cost2", "cost3"), ("value3", *_FACTS))
        # With a row an item, a column "name" names the items.
        self.name_column = "instance" if self.by_item or "instance" in sheet.columns else "name"
        self.found: list[_Found] = []
        self.current: _Found | None = None
        self.spellings: dict[str, tuple[str, int]] = {}  # each name as first seen, with its line
        # Facts on rows of their own hold for every instance.
        self.shared_facts: dict[str, _Stated] = {}
        self.shared_name: str | None = None

    def add_fact(self, line: int, fact: str, text: str) -> None:
        """Take a row such as "capacity,100"."""
        if fact in ("instance", "name"):
            self.shared_name = from_text(text)
        else:
            self._note(self.shared_facts, fact, self._stated(line, fact, text))

    def add_row(self, line: int, cells: list[str]) -> None:
        """Take the row of a group or of an item."""
        row = self.sheet.named(line, cells)
        if cells[0].lower().rstrip(":") in ("total", "totals", "sum"):
            raise self.error(line, "a row of totals is not a group; remove it")
        found = self._instance_named(from_text(row.get(self.name_column, "")), line)
        self.current = found
        with found.draft.keeping_fault():
            if self.by_item:
                self._add_item(found.items_by_group, line, row)
            else:
                self._add_group(found.draft, line, row)
            for fact in ("capacity", "groups"):
                if row.get(fact):
                    self._note(found.facts, fact, self._stated(line, fact, row[fact]))

    def finish(self) -> list[Draft]:
        """Return the instances, once all rows have been added."""
        drafts = [found.draft for found in self.found]
        if not drafts:
            raise self.error(self.sheet.line, "no groups below the header")
        each_has_one_group = all(len(draft.costs) == 3 for draft in drafts)
        if self.name_column == "name" and len(drafts) > 1 and each_has_one_group:
            cause = "each row has its own name; call that column 'group', or 'instance'"
            raise self.error(self.sheet.line, cause)
        for found in self.found:
            found.draft.name = found.draft.name or self.shared_name
            with found.draft.keeping_fault():
                self._join_items(found)
                self._apply_facts(found)
        return drafts

    def _stated(self, line: int, fact: str, text: str) -> _Stated:
        return _Stated(line, self.sheet.number(line, text, scaled=fact == "capacity"))

    def _note(self, facts: dict[str, _Stated], fact: str, stated: _Stated) -> None:
        """Add a fact, unless an earlier line contradicts it."""
        first = facts.setdefault(fact, stated)
        if stated.number != first.number:
            cause = f"{fact} {stated.number}, but line {first.line} says {first.number}"
            raise self.error(stated.line, cause)

    def _instance_named(self, name: str, line: int) -> _Found:
        """Return the instance that a row belongs to. With no name, it is that of the row above."""
        if self.current and (not name or name == self.current.draft.name):
            return self.current
        if self.by_item:  # such rows may come in any order
            for found in self.found:
                if found.draft.name == name:
                    return found
        self._warn_if_spelt_otherwise(name, line)
        self.found.append(_Found(Draft(line, name or None)))
        return self.found[-1]

    def _warn_if_spelt_otherwise(self, name: str, line: int) -> None:
        """Two spellings may be meant as one name or as two, and only the user knows which."""
        first, first_line = self.spellings.setdefault(_folded(name), (name, line))
        if name == first:
            return
        looks_the_same = unicodedata.normalize("NFKC", name) == unicodedata.normalize("NFKC", first)
        shown = ascii if looks_the_same else repr
        cause = (
            f"{shown(name)} and {shown(first)} of line {first_line} are read as two instances. "
            "If they are one, spell its name in one way"
        )
        warnings.warn(str(self.error(line, cause)), stacklevel=1)

    def _add_group(self, draft: Draft, line: int, row: dict[str, str]) -> None:
        number = self.sheet.number
        first = number(line, row["value1"])
        second = number(line, row["value2"])
        bundle = number(line, row["value3"]) if row.get("value3") else first + second
        draft.values.extend([first, second, bundle])
        draft.costs.extend([number(line, row[column]) for column in ("cost1", "cost2", "cost3")])

    def _add_item(self, groups: dict[str, list[_Item]], line: int, row: dict[str, str]) -> None:
        """File an item under its group. If that cell is empty, it joins the newest group."""
        group = _label(row["group"]) or next(reversed(groups), "")
        label = _label(row.get("item", ""))
        value = self.sheet.number(line, row["value"]) if row["value"] else None
        cost = self.sheet.number(line, row["cost"])
        groups.setdefault(group, []).append(_Item(line, label, value, cost))

    def _in_order(self, group: str, items: list[_Item]) -> list[_Item]:
        """Return item 1, item 2 and the bundle: by their labels, or without labels by cost."""
        if len(items) != 3:
            raise self.error(items[-1].line, f"group {group} has {len(items)} items, not 3")
        if "item" not in self.sheet.columns:  # the rows' order must not matter
            return sorted(items, key=lambda item: (item.cost, item.value or 0))
        if len({item.label for item in items}) < 3:
            raise self.error(items[-1].line, f"group {group} has one item twice")
        return sorted(items, key=lambda item: (item.label == "bundle", natural_order(item.label)))

    def _join_items(self, found: _Found) -> None:
        """Add the items to the draft, a group at a time."""
        for group in sorted(found.items_by_group, key=natural_order):
            first, second, bundle = self._in_order(group, found.items_by_group[group])
            if first.value is None:
                raise self.error(first.line, "a number is missing")
            if second.value is None:
                raise self.error(second.line, "a number is missing")
            bundle_value = first.value + second.value if bundle.value is None else bundle.value
            found.draft.values.extend([first.value, second.value, bundle_value])
            found.draft.costs.extend([first.cost, second.cost, bundle.cost])

    def _apply_facts(self, found: _Found) -> None:
        """Give the draft its capacity, and check its number of groups."""
        for fact, stated in self.shared_facts.items():
            self._note(found.facts, fact, stated)
        if "capacity" in found.facts:
            found.draft.capacity = found.facts["capacity"].number
        groups = len(found.draft.costs) // 3
        announced = found.facts.get("groups")
        if announced and announced.number != groups:
            cause = f"{announced.number} groups announced, but there are {groups}"
            raise self.error(announced.line, cause)


def _as_fact(filled_cells: list[str]) -> tuple[str, str] | None:
    """Return the fact and its text, if the row is like "capacity,100" or "# name: mine"."""
    if len(filled_cells) > 2:
        return None
    first, *rest = filled_cells
    word, mark, stated = re.split(r"([:=\uff1a]|$)", first, maxsplit=1)
    match = _FACT_ROW.fullmatch("\n".join([in_english(word + mark) + stated, *rest]))
    return (match[1].lower(), match[2]) if match else None


def _check_row_count(sheet: Sheet, rows_a_group: int) -> None:
    """Refuse a sheet with too many groups, without reading its cells."""
    source = sheet.source
    if source.text.count("\n") > MAX_GROUPS + sheet.line:
        rows_with_digits = sum(1 for _ in re.finditer(r"\d.*", source.text))
        groups = (rows_with_digits - sheet.line) // rows_a_group
        check_size(source, sheet.line + MAX_GROUPS + 1, groups)


def parse(source: InputText) -> list[Draft]:
    """Return the instances. Titles above the header and comments below it are skipped."""
    sheet = _find(source)
    assert sheet
    reader = _Reader(sheet)
    _check_row_count(sheet, rows_a_group=3 if reader.by_item else 1)
    for line, cells in sheet.rows():
        filled_cells = [cell for cell in cells if cell]
        fact = _as_fact(filled_cells)
        is_comment = len(filled_cells) <= 4 and cells[0].startswith("#")
        if fact:
            reader.add_fact(line, *fact)
        elif line < sheet.line and sum(cell.isdigit() for cell in cells) >= 5:
            raise source.error(line, "a row of numbers above the header")
        elif line > sheet.line and not is_comment:
            reader.add_row(line, cells)
    return reader.finish()


def render(instances: Sequence[Instance]) -> Iterator[str]:
    """Yield a header and a row a group. An instance's facts stand only in its first row."""
    yield ",".join((*_GROUP_COLUMNS, "instance", "groups", "capacity")) + "\n"
    for instance in instances:
        facts = io.StringIO()
        row = as_text(instance.name), instance.groups, instance.capacity
        csv.writer(facts, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerow(row)
        ending = facts.getvalue()
        for values, costs in zip(instance.values.tolist(), instance.costs.tolist(), strict=True):
            yield ",".join(map(str, (*values, *costs, ending)))
            ending = ",,\n"
