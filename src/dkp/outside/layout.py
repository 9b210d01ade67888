"""How runs are laid out: what an entry declares, and the whole layout of one table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import yaml

from dkp.outside.words import Names

Down = Literal["runs", "steps"]
Across = Literal["runs", "steps", "instances", "algorithms"]
Column = str | int  # a heading, a place from 1, or a range of places such as "2..31" or "2.."

NAMING_ROLES = ("algorithm", "instance", "seed")
DETAIL_ROLES = ("evaluations", "seconds", "step_seconds", "choices", "deterministic")
COLUMN_ROLES = (*NAMING_ROLES, "iteration", "value", *DETAIL_ROLES)

PLAIN_HEADINGS = ("instance", "algorithm", "seed", "value")
OPTIONAL_HEADINGS = ("evaluations", "seconds", "choices", "deterministic", "cost", "source")


def yaml_line(keys: Mapping[str, Any]) -> str:
    """Return keys in braces, as a config may have them."""
    line = yaml.safe_dump(
        dict(keys), default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    )
    return line.strip()


def _as_tuple(given: Any) -> tuple[Column, ...]:
    return tuple(given) if isinstance(given, list | tuple) else (given,)


@dataclass(frozen=True)
class Description:
    """What an entry says of its files. What it leaves out is proposed, and then checked.

    Attributes:
        path: A file, folder, zip or pattern, perhaps with wildcards such as `{seed}`.
        sheet: The sheets or variables to read, as a pattern of the same kind.
        instance: That of the files which name none.
        lines: The lines or rows to read, as a range such as "1..16".
        header: The line of the headings, or 0 if there are none.
        columns: The columns of each role in `COLUMN_ROLES`.
        down: Whether the rows of one algorithm and instance are runs, or steps of a run.
        across: What the columns of values stand for, if there are several.
        ignore: Columns that have no bearing on the runs.
        evaluations: Of each run. It gives way only to a declared column in a table of runs.
        label: The name that the study gives the algorithm. It has no bearing on the reading.
    """

    path: str
    sheet: str | None = None
    instance: str | None = None
    lines: str | None = None
    header: int | None = None
    columns: tuple[tuple[str, tuple[Column, ...]], ...] = ()
    down: Down | None = None
    across: Across | None = None
    ignore: tuple[Column, ...] = ()
    encoding: str | None = None
    evaluations: int | None = None
    label: str | None = None

    @classmethod
    def of(cls, entry: Mapping[str, Any]) -> Self:
        """Return the description in an entry of the config."""
        runs_in = entry.get("runs_in")
        columns = entry.get("columns") or {}
        return cls(
            path=str(entry["runs"]),
            sheet=entry.get("sheet"),
            instance=entry.get("instance"),
            lines=entry.get("lines"),
            header=entry.get("header"),
            columns=tuple((role, _as_tuple(given)) for role, given in columns.items()),
            down=entry.get("down") or ("runs" if runs_in == "rows" else None),
            across=entry.get("across") or ("runs" if runs_in == "columns" else None),
            ignore=_as_tuple(entry.get("ignore") or ()),
            encoding=entry.get("encoding"),
            evaluations=entry.get("evaluations"),
            label=entry.get("label"),
        )

    def declares(self, role: str) -> bool:
        """Whether the entry names a column for this role."""
        return role in dict(self.columns)

    @property
    def vouches_for_runs(self) -> bool:
        """Whether the entry says where the values are and what their rows are."""
        return self.declares("value") and self.down is not None

    def instance_among(self, names: Names) -> str | None:
        """Return its `instance`, as the study spells it."""
        return self.instance and (names.of(self.instance) or self.instance)

    def as_yaml(self) -> str:
        """Return it as a line of the config's `algorithms`."""
        columns = {role: own[0] if len(own) == 1 else list(own) for role, own in self.columns}
        keys = {
            "runs": self.path,
            "sheet": self.sheet,
            "instance": self.instance,
            "lines": self.lines,
            "header": self.header,
            "columns": columns or None,
            "down": self.down,
            "across": self.across,
            "ignore": list(self.ignore) or None,
            "encoding": self.encoding,
            "evaluations": self.evaluations,
            "label": self.label,
        }
        return "- " + yaml_line({key: given for key, given in keys.items() if given is not None})


@dataclass(frozen=True)
class Layout:
    """Where the runs are in one table.

    Attributes:
        columns: The places, from 0, of the columns of each role that the table has. An algorithm,
            instance or seed that has none comes from `across`, or else from the table's path.
        down: As in `Description`.
        across: As in `Description`; None if one column has the values.
    """

    columns: Mapping[str, tuple[int, ...]]
    down: Down
    across: Across | None

    @property
    def values(self) -> tuple[int, ...]:
        """The places of the columns of values."""
        return self.columns["value"]

    @property
    def used(self) -> set[int]:
        """The places of all columns that have a role."""
        return {place for places in self.columns.values() for place in places}

    def place(self, role: str) -> int | None:
        """Return the place of a role's first column, if it has any."""
        return self.columns[role][0] if role in self.columns else None

    @property
    def counter(self) -> int | None:
        """The place of the column that counts a run's steps, if there is one."""
        return self.place("iteration" if "iteration" in self.columns else "evaluations")

    def in_words(self) -> str:
        """Return such as "a row a step, a column a run"."""
        if self.down == self.across == "runs":
            return "a column a run"
        column = {
            None: "",
            "runs": ", a column a run",
            "steps": ", a column a step",
            "instances": ", a column an instance",
            "algorithms": ", a column an algorithm",
        }
        return ("a row a run" if self.down == "runs" else "a row a step") + column[self.across]
