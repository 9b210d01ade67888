"""Reading and writing instance files."""

import os
import warnings
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from types import ModuleType

import numpy as np

from dkp.common.atomic import write_atomically
from dkp.common.checks import one_of, whole_number
from dkp.errors import InputError, unknown_name
from dkp.instances.formats import lines, listing, objects, sheet
from dkp.instances.formats.draft import Draft
from dkp.instances.instance import Instance
from dkp.sheets.books import sources_in
from dkp.sheets.files import files_in
from dkp.sheets.text import InputText

# In the order in which they are tried: each is easier to mistake than the one before.
FORMATS: dict[str, ModuleType] = {"json": objects, "csv": sheet, "he": listing, "lines": lines}
_BY_SUFFIX = {".json": "json", ".csv": "csv", ".txt": "he"}
_MOST_FAULTS_SHOWN = 3
_MOST_GROUPS_SHOWN = 20


class IrregularGroupWarning(UserWarning):
    """`read` warns with this if a group breaks the discount rules. The group is solved as given.

    See `Instance.irregular_groups` for the rules.

    Example:
        Where such groups are meant, silence it:

        >>> import dkp
        >>> import warnings
        >>> dkp.write("odd.json", dkp.Instance([[3, 5, 9]], [[4, 6, 7]], capacity=6))
        >>> with warnings.catch_warnings(action="ignore", category=dkp.IrregularGroupWarning):
        ...     dkp.read("odd.json")
        [Instance('instance', groups=1, capacity=6)]
    """


def read(
    path: str | os.PathLike[str],
    capacity: float | str | None = None,
    encoding: str | None = None,
    scale: int = 1,
    names: Collection[str] | None = None,
) -> list[Instance]:
    """Return a list of the instances in a file, whose format is recognised by its content.

    Args:
        path: He et al.'s layout, the line-per-group layout, CSV, a workbook or JSON; or a folder,
            a pattern or a zip of such files. An instance without a name is named after its file.
        capacity: Used for every instance, in place of any that the file gives, and in its units.
        encoding: For a legacy code page other than Windows-1252 and GBK.
        scale: Multiplies values, costs and capacity exactly, such as by 100 for prices in cents.
        names: Only those that have one of these names. Damage to the others is then a warning.

    Raises:
        InputError: With the file, the line and the cause.

    Example:
        >>> import dkp
        >>> with open("shelf.csv", "w") as file:
        ...     print("value1,value2,cost1,cost2,cost3", file=file)
        ...     print("3,5,4,6,7", file=file)
        ...     print("2,9,3,8,10", file=file)
        >>> dkp.read("shelf.csv", capacity=15)
        [Instance('shelf', groups=2, capacity=15)]
    """
    return [instance for _, instance in read_each(Path(path), capacity, encoding, scale, names)]


def read_each(
    path: Path,
    capacity: float | str | None = None,
    encoding: str | None = None,
    scale: int = 1,
    names: Collection[str] | None = None,
) -> list[tuple[Path, Instance]]:
    """Return the instances that `read` does, each after the file or archive that holds it."""
    scale = whole_number("scale", scale, 1, 10**18)
    scaled = None if capacity is None else scaled_capacity(capacity, scale)
    instances: dict[str, tuple[Path, Instance]] = {}
    passed_over: dict[str, InputError | None] = {}
    for on_disk, file, content in files_in(path):
        for name, found in _read_file(file, content, scaled, encoding, scale):
            if names is not None and name not in names:
                passed_over[name] = found if isinstance(found, InputError) else None
            elif isinstance(found, InputError):
                raise found
            elif name in instances:
                raise InputError(f"{file}: duplicate name {name!r}, which an earlier file has")
            else:
                instances[name] = on_disk, found
                _warn_if_irregular(file, found)
    faults = [fault for fault in passed_over.values() if fault]
    if names is not None and not instances:
        if len(faults) == len(passed_over):  # nothing could be read, so the name is not to blame
            raise faults[0]
        raise unknown_name(f"instance in {path}:", next(iter(names), ""), passed_over)
    for fault in faults[:_MOST_FAULTS_SHOWN]:
        warnings.warn(f"{fault} (not among the instances asked for)", stacklevel=3)
    return list(instances.values())


def scaled_capacity(capacity: float | str, scale: int) -> int:
    """Return capacity times scale, exactly. With a scale above 1, a comma is a decimal mark."""
    text = str(capacity).replace(",", ".") if scale > 1 else str(capacity)
    try:
        exact = Fraction(text) * scale
    except (ValueError, ZeroDivisionError):
        exact = None
    if exact is None or exact.denominator > 1:
        raise InputError(f"capacity must be a whole number, not {capacity!r}")
    return whole_number("capacity", int(exact))


def _read_file(
    file: Path,
    content: bytes,
    capacity: int | None,
    encoding: str | None,
    scale: int,
) -> Iterator[tuple[str, Instance | InputError]]:
    """Yield the name of each instance in a file, with the instance or what is wrong with it."""
    try:
        sources = sources_in(file, content, encoding, scale)
        if len(sources) > 1:  # a workbook may have other sheets too
            sources = list(filter(sheet.recognises, sources)) or sources[:1]
        parsed = [(source, _parse(source)) for source in sources]
        if not parsed:
            raise InputError(f"{file}: the file is empty")
    except InputError as error:
        yield file.stem, error
        return
    for source, drafts in parsed:
        title = source.titles[-1] if len(parsed) > 1 else file.stem
        yield from _instances_of(source, drafts, title, capacity)


def _instances_of(
    source: InputText, drafts: list[Draft], title: str, capacity: int | None
) -> Iterator[tuple[str, Instance | InputError]]:
    """Do as `_read_file` for one text or sheet. Drafts with no name are called `title`."""
    seen = set()
    for number, draft in enumerate(drafts, 1):
        default_name = f"{title}-{number}" if len(drafts) > 1 else title
        name = draft.name or default_name
        if source.guessed_encoding and draft.name and not name.isascii():
            source.warn_of_encoding(name)
        with draft.keeping_fault():
            if name in seen:
                raise source.error(draft.line, f"duplicate name {name!r}")
            instance = _build(source, draft, name, capacity)
            if draft is drafts[-1]:
                _check_ending(source, instance)
        seen.add(name)
        yield name, draft.fault or instance


def _warn_if_irregular(file: Path, instance: Instance) -> None:
    groups = instance.irregular_groups()
    if not len(groups):
        return
    listed = ", ".join(map(str, groups[:_MOST_GROUPS_SHOWN]))
    if len(groups) > _MOST_GROUPS_SHOWN:
        listed += ", ..."
    message = (
        f"{file}: {instance.name} breaks the discount rules in {len(groups)} of its "
        f"groups ({listed}, counting from 0) and is solved as given"
    )
    warnings.warn(message, IrregularGroupWarning, stacklevel=3)


def _parse(source: InputText) -> list[Draft]:
    """Return the drafts in a text, by the first format that recognises it."""
    for layout in FORMATS.values():
        if layout.recognises(source):
            drafts: list[Draft] = layout.parse(source)
            if not drafts:
                raise source.error(1, "the file holds no instance")
            return drafts
    if not source.text.strip():
        raise source.error(1, "the file is empty")
    raise source.error(
        1,
        "no known format; expected JSON, a header such as value1,value2,cost1,cost2,cost3, "
        "a line with d=3*n, or the number of groups alone on a line",
    )


def _build(source: InputText, draft: Draft, name: str, capacity: int | None) -> Instance:
    """Turn a draft into an instance. A `capacity` takes the place of the draft's own."""
    if draft.fault:
        raise draft.fault
    capacity = draft.capacity if capacity is None else capacity
    if capacity is None:
        raise source.error(draft.line, f"no capacity for {name!r}; add it, or give it as an option")
    values = np.asarray(draft.values).reshape(-1, 3)
    costs = np.asarray(draft.costs).reshape(-1, 3)
    try:
        return Instance(values, costs, capacity, name)
    except InputError as error:
        raise source.error(draft.line, str(error)) from None


def _check_ending(source: InputText, last: Instance) -> None:
    """Refuse a file that seems cut off inside its last number.

    The sign is that the file ends with the last bundle's cost, with no line break, and that this
    is the only bundle to cost less than one of its items.
    """
    too_cheap = last.costs[:, 2] < last.costs[:, :2].max(axis=1)
    only_last_is_too_cheap = too_cheap[-1] and too_cheap.sum() == 1
    may_end_with_cost = source.scale > 1 or source.text.endswith(str(last.costs[-1, 2]))
    if may_end_with_cost and source.text[-1].isdigit() and only_last_is_too_cheap:
        raise source.error(
            source.text.count("\n") + 1,
            "the last bundle costs less than its items, so the file seems cut off; "
            "if it is whole, end it with a line break",
        )


def _can_hold_name(layout: ModuleType, name: str) -> bool:
    """Return whether an instance of this name, written in a format, is read back under it."""
    sample = Instance([[1, 2, 3]], [[2, 3, 4]], 1, name)
    text = "".join(layout.render([sample])).replace("\r", "\n")
    try:
        drafts = _parse(InputText(Path(), text, guessed_encoding=False))
    except InputError:
        return False
    return len(drafts) == 1 and drafts[0].fault is None and drafts[0].name == name


def render(instances: Sequence[Instance], format: str) -> str:
    """Return the text of a file in one of `FORMATS`."""
    layout = FORMATS[one_of("format", format, FORMATS)]
    names = [instance.name for instance in instances]
    if not names or len(set(names)) < len(names):
        raise InputError("a file needs at least one instance, and a different name for each")
    if format != "lines":  # which has no names
        for name in names:
            if not _can_hold_name(layout, name):
                raise InputError(f"the {format} format cannot hold the name {name!r}; use json")
    return "".join(layout.render(instances))


def write(
    path: str | os.PathLike[str],
    instances: Instance | Sequence[Instance],
    format: str | None = None,
) -> None:
    """Write instances to a file, atomically, so that `read` gives them back.

    Args:
        path: The file. It is replaced if it exists, and missing folders are made.
        instances: One, or several with different names.
        format: "json", "csv", "he" or "lines"; by default from the suffix, .txt meaning "he".

    Raises:
        InputError: For an unknown format, or instances that the format cannot hold.

    Example:
        >>> import dkp
        >>> instances = [dkp.benchmark("IDKP1"), dkp.benchmark("UDKP1")]
        >>> dkp.write("two.csv", instances)
        >>> dkp.read("two.csv") == instances
        True
    """
    format = format or _BY_SUFFIX.get(Path(path).suffix.lower())
    if format is None:
        raise InputError(
            f"cannot tell a format from {str(path)!r}; name one of {', '.join(FORMATS)}"
        )
    if isinstance(instances, Instance):
        instances = [instances]
    write_atomically(path, render(instances, format))
