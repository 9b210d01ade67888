"""A user's table of published figures."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dkp.errors import InputError, some_of, unknown_name
from dkp.outside.table import Row, is_missing, is_number, rounding_of
from dkp.outside.words import Names, figure_of, heading, is_quantity, is_summary, role_of
from dkp.sheets.books import sources_in
from dkp.sheets.columns import Sheet, find_sheet
from dkp.sheets.formulas import from_text
from dkp.sheets.text import InputText, read_bytes

_VALUES = ("best", "average", "worst")
_RESULTS = (*_VALUES, "stdev", "gap", "seconds")
FIGURES = (*_RESULTS, "runs", "optimum")
_SAMPLE = """A table in this layout is always read; any figure may be left out:
    instance,algorithm,best,mean,worst,std
    UDKP1,Frogs,85500,85300,85100,158.1
Other headings can be mapped, as in published: {file: FILE, columns: {best: Top}}"""
_SHARED = ""  # the algorithm of a column that holds for all of them, such as the optimum


class Published(NamedTuple):
    """An algorithm's figures on an instance.

    Attributes:
        figures: A blank one is NaN.
        rounding: How far off the mean may be, if it was printed without its last digits.
    """

    instance: str
    algorithm: str
    figures: dict[str, float]
    source: str
    rounding: float = 0.0


class _Column(NamedTuple):
    heading: str
    algorithm: str
    meaning: str | None  # a figure, "source", "instance" or "algorithm"


class _Cell(NamedTuple):
    line: int
    instance: str
    algorithm: str
    figure: str
    text: str


class _Headings:
    """What headings mean: as `columns` declares, or else as is usual."""

    def __init__(self, columns: Mapping[str, str]) -> None:
        self.declared = {heading(name): figure_of(key) or key for key, name in columns.items()}

    def meaning(self, cell: str) -> str | None:
        if heading(cell) in self.declared:
            return self.declared[heading(cell)]
        role = role_of(cell)
        usual = role if role in ("instance", "algorithm") else figure_of(cell)
        return None if usual in self.declared.values() else usual

    def figure(self, cell: str) -> str | None:
        meaning = self.meaning(cell)
        return None if meaning in ("instance", "algorithm") else meaning

    def has(self, meaning: str, cells: Sequence[str]) -> bool:
        return meaning in map(self.meaning, cells)


def _refusal(source: InputText, cause: str) -> InputError:
    return InputError("\n".join([cause, f"{source.path} starts:", *source.first_lines(), _SAMPLE]))


def _header_and_body(sheet: Sheet, headings: _Headings) -> tuple[list[Row], list[Row]]:
    """Return the one or two rows of the header, and the rows below, less titles and comments."""
    rows = [Row(*row) for row in sheet.rows()]
    rows = [row for row in rows if not row.cells[0].startswith("#") and any(row.cells[1:])]
    start = next((n for n, row in enumerate(rows) if headings.has("instance", row.cells)), None)
    if start is None:
        return [], []
    first, *body = rows[start:]
    if body and sum(bool(headings.figure(cell)) for cell in body[0].cells) > 1:
        return [first, body[0]], body[1:]
    has_names_above = start > 0 and sum(map(bool, rows[start - 1].cells)) > 1
    if has_names_above and not headings.has("algorithm", first.cells):
        return [rows[start - 1], first], body
    return [first], body


def _columns(header: list[Row], default: str, headings: _Headings) -> list[_Column]:
    """Return the columns. An algorithm's name above one figure holds for those after it too."""
    upper = header[0] if len(header) > 1 else Row(0, [])
    columns = []
    algorithm = default
    for place in range(max(len(row.cells) for row in header)):
        over = upper.at(place)
        name = header[-1].at(place)
        if headings.figure(over) and name and not headings.figure(name):
            raise InputError("put the algorithms' names above the figures' names")
        if over and name and not (role_of(over) or headings.meaning(over)):
            algorithm = from_text(over)
        is_shared = not name or (len(header) == 1 and headings.meaning(name) == "optimum")
        owner = _SHARED if is_shared else algorithm
        columns.append(_Column(name or over, owner, headings.meaning(name or over)))
    return columns


def _with_joined_names(columns: list[_Column]) -> list[_Column]:
    """Read headings such as `Frogs_best` and `Bees_best`, if no figure is headed plainly."""
    meanings = {column.meaning for column in columns}
    if meanings & {"algorithm", "best", "average", "worst", "stdev"}:
        return columns
    joined = {}
    for place, column in enumerate(columns):
        parts = re.fullmatch(r"(.+?)[ _.-]+([^ _.-]+)", column.heading)
        if parts and not column.meaning and figure_of(parts[2]) and not is_quantity(parts[1]):
            joined[place] = _Column(column.heading, from_text(parts[1]), figure_of(parts[2]))
    if len(joined) < 2:
        return columns
    return [joined.get(p, column._replace(algorithm=_SHARED)) for p, column in enumerate(columns)]


def _instance_rows(
    sheet: Sheet, body: list[Row], columns: list[_Column], known: Names
) -> Iterator[tuple[str, Row]]:
    """Yield each row with its instance. A merged cell stands for the rows below it too."""
    instance_at = [column.meaning for column in columns].index("instance")
    instance = None
    for row in body:
        if any(row.cells[len(columns) :]):
            raise sheet.source.error(row.line, f"more cells than the header's {len(columns)}")
        given = row.at(instance_at)
        if sum(map(bool, row.cells)) == 1 or (is_summary(given) and not known.of(given)):
            continue
        if given and not known.of(given):
            raise sheet.source.error(row.line, str(unknown_name("instance", given, known.study)))
        instance = known.of(given) or instance
        if not instance:
            raise sheet.source.error(row.line, "a row needs an instance and an algorithm")
        yield instance, row


def _cells(sheet: Sheet, default: str, known: Names, headings: _Headings) -> Iterator[_Cell]:
    """Yield every figure of a table, and warn of the numbers that are none."""
    header, body = _header_and_body(sheet, headings)
    columns = _with_joined_names(_columns(header, default, headings)) if header else []
    meanings = [column.meaning for column in columns]
    if "instance" not in meanings:
        raise _refusal(sheet.source, f"{sheet.source.path}: no column is headed instance")
    algorithm_at = meanings.index("algorithm") if "algorithm" in meanings else None
    # A column may instead say which figure each row has. Those after it are then algorithms.
    labelling = (p for p in range(len(columns)) if body and headings.figure(body[0].at(p)))
    figure_at = next((p for p in labelling if meanings[p] not in ("algorithm", "source")), None)
    if figure_at is None and not set(meanings) & set(_RESULTS):
        unknown = [column.heading for column in columns if column.heading and not column.meaning]
        cause = unknown_name("column", unknown[0], FIGURES) if unknown else "no figure is headed"
        raise _refusal(sheet.source, f"{sheet.source.place(header[0].line)}: {cause}")

    unused = []
    for instance, row in _instance_rows(sheet, body, columns, known):
        if algorithm_at is not None and not row.at(algorithm_at):
            raise sheet.source.error(row.line, "a row needs an instance and an algorithm")
        for place, (name, algorithm, meaning) in enumerate(columns):
            text = row.at(place)
            if meaning in ("instance", "algorithm") or place == figure_at:
                continue
            if figure_at is not None and place > figure_at and algorithm_at is None:
                algorithm = from_text(name)
            elif algorithm_at is not None:
                algorithm = from_text(row.at(algorithm_at))
            elif figure_at is not None:
                algorithm = _SHARED
            if figure_at is not None and place > figure_at:
                name = row.at(figure_at)
                meaning = headings.figure(name)
            if is_missing(text) or text in ("\u2013", "\u2014"):
                continue
            if meaning:
                yield _Cell(row.line, instance, algorithm, meaning, text)
            elif name or is_number(text):
                unused.append(name or f"column {place + 1}")
    if unused:
        listed = some_of(list(dict.fromkeys(unused)), 8)
        warnings.warn(f"{sheet.source.path}: the figures in {listed} are not used.", stacklevel=1)


def _refuse_mixed_marks(sheet: Sheet, cells: list[_Cell]) -> None:
    """Refuse a number such as 1.072 if another has a decimal comma, since it may mean 1072."""
    if any(re.fullmatch(r"\d+,\d+", cell.text) for cell in cells):
        for cell in cells:
            if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell.text):
                cause = f"{cell.text!r} may have a thousands separator; save it without"
                raise sheet.source.error(cell.line, cause)


def _rows(sheet: Sheet, cells: Iterator[_Cell], item: Mapping[str, Any]) -> list[Published]:
    """Gather the figures of each algorithm on each instance."""
    gathered: dict[tuple[str, str], dict[str, _Cell]] = {}
    for cell in cells:
        own = gathered.setdefault((cell.instance, cell.algorithm), {})
        earlier = own.get(cell.figure)
        if earlier and (cell.algorithm != _SHARED or earlier.text != cell.text):
            whose = f"the {cell.figure} of {cell.algorithm or 'all'} on {cell.instance}"
            raise sheet.source.error(cell.line, f"a second row or column for {whose}")
        own[cell.figure] = cell
        if cell.figure == "average" and len(parts := re.split(r"±|\+/-", cell.text)) == 2:
            own["average"] = cell._replace(text=parts[0].strip())
            own["stdev"] = cell._replace(text=parts[1].strip())

    given = [cell for own in gathered.values() for cell in own.values()]
    _refuse_mixed_marks(sheet, [cell for cell in given if cell.figure in (*_VALUES, "stdev")])

    rows = []
    for (instance, algorithm), own in gathered.items():
        stated = gathered.get((instance, _SHARED), {}) | own
        source = item.get("source") or Path(item["file"]).name
        if "source" in stated:
            source = stated.pop("source").text
        figures = dict.fromkeys(FIGURES, math.nan) | {"runs": item.get("runs", math.nan)}
        for figure, cell in stated.items():
            figures[figure] = sheet.real(cell.line, cell.text.removesuffix("%"))
        rounding = rounding_of(stated["average"].text) if "average" in stated else 0.0
        if algorithm != _SHARED:
            rows.append(Published(instance, algorithm, figures, source, rounding))

    of_values = (own[name] for own in gathered.values() for name in _VALUES if name in own)
    if rounded := next((cell.text for cell in of_values if rounding_of(cell.text)), None):
        warnings.warn(
            f"{sheet.source.path}: figures such as {rounded} have lost digits, so their gaps are "
            "rough. A row gets no sign if the lost digits could change it.",
            stacklevel=1,
        )
    return rows


def read_published(
    given: str | Mapping[str, Any] | None, instances: Sequence[str]
) -> list[Published]:
    """Return the published figures on these instances, and warn of all that is passed over.

    Args:
        given: The config's `published`: a path, or a mapping with the key `file`.
        instances: The study's. Rows for other known instances are left out.
    """
    if given is None:
        return []
    item: Mapping[str, Any] = {"file": given} if isinstance(given, str) else given
    path = Path(item["file"])
    known = Names(instances)
    headings = _Headings(item.get("columns") or {})
    sources = sources_in(path, read_bytes(path), item.get("encoding"))

    def is_header(cells: set[str]) -> bool:
        return len(cells) > 1 and headings.has("instance", list(cells))

    sheets = [find_sheet(source, str, is_header) for source in sources]
    if not any(sheets):
        cause = f"{path}: the header needs instance, and figures such as best and mean"
        raise _refusal(sources[0], cause) if sources else InputError(cause)
    present = {
        heading(name) for sheet in sheets if sheet for _, row in sheet.rows() for name in row
    }
    for name in (item.get("columns") or {}).values():
        if heading(name) not in present:
            raise _refusal(sources[0], f"{path}: there is no column {name!r}")

    rows = []
    for source, sheet in zip(sources, sheets, strict=True):
        default = source.titles[-1] if len(sources) > 1 else item.get("label", path.stem)
        if sheet:
            rows += _rows(sheet, _cells(sheet, default, known, headings), item)
        else:
            warnings.warn(f"{path}: the sheet {default} is not used.", stacklevel=1)
    counts = Counter((row.algorithm, row.instance) for row in rows)
    if repeated := [key for key, count in counts.items() if count > 1]:
        raise InputError(f"{path}: two sheets have {' on '.join(repeated[0])}; keep one")
    if not rows:
        warnings.warn(f"{path}: found no figures below the header.", stacklevel=1)
    return [row for row in rows if row.instance in instances]


def faults(row: Published, optimum: int | None) -> list[str]:
    """Return why a row's figures cannot be true. A comparison with NaN is false."""
    best = row.figures["best"]
    mean = row.figures["average"]
    worst = row.figures["worst"]
    top = math.nan if optimum is None else optimum
    largest_stdev = (best - worst) / 2**0.5 + 0.5  # that of two runs, and rounding
    checks = {
        "the best is above the optimum": best > top,
        "the mean is above the optimum": mean > top,
        "the best is below the worst": best < worst,
        "the mean is above the best": mean > best,
        "the mean is below the worst": mean < worst,
        "the deviation is too large for the range": row.figures["stdev"] > largest_stdev > 0,
        f"its optimum is not ours, {optimum}": abs(row.figures["optimum"] - top) > 0,
        "its values look like distances from the optimum": min(best, mean) < top / 10,
    }
    return [fault for fault, found in checks.items() if found]
