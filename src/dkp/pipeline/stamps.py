"""Whether an output is up to date, judged by content and from the results folder alone.

Snakemake's own judgement needs its metadata and the files' times, which do not survive a copy. So
each job leaves a stamp: a digest of all that it depended on, and one of what it wrote.
"""

import hashlib
import json
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path
from typing import Any

from dkp.analysis.repeatability import replay_notes, warnings_of_replays
from dkp.archive.sources import users_files
from dkp.common.atomic import write_atomically
from dkp.common.notices import distinct
from dkp.common.resources import DATA, TEMPLATES
from dkp.common.sources import source_digest
from dkp.errors import InputError
from dkp.publish.products import RUNS, Output, every_output, on_page, page_maker
from dkp.study.config import SIDE_STUDIES
from dkp.study.identity.code import fingerprint
from dkp.study.plan import Plan, Selection


def _file_digest(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None


def code_behind(output: Output) -> str:
    """Return a digest of our code that makes an output."""
    if output.kind == "page":
        return source_digest(page_maker(output.name))
    return source_digest(output.product.module, "dkp.publish.contents")


class Stamps:
    """A plan's stamps. Each file is read once, so a later look needs a new object."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._digest = cache(_file_digest)
        self._data = [self._digest(path) for path in sorted(DATA.glob("*.csv"))]
        self._records = cache(self._list_records)
        self._replay_notes = cache(partial(replay_notes, plan))
        self.origin = cache(self._origin)
        self.is_current = cache(self._is_current)

    def _list_records(self, selection: Selection) -> list[Path]:
        return [*(block.path for block in self.plan.needed(selection)), *selection.tunings]

    def _path(self, output: Output) -> Path:
        return self.plan.results / ".workflow" / f"{output.kind}-{output.name}.json"

    def _read(self, output: Output) -> dict[str, Any]:
        try:
            return dict(json.loads(self._path(output).read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}

    def _written(self, output: Output) -> list[str | None]:
        return [self._digest(path) for path in output.files(self.plan.results)]

    def exists(self, output: Output) -> bool:
        return output.files(self.plan.results)[0].exists()

    def inputs(self, output: Output) -> list[Path]:
        """Return a page's parts, or a product's records and trials."""
        if output.kind == "page":
            parts = on_page(self.plan, output.name)
            return [file for part in parts for file in part.files(self.plan.results)]
        return self._records(output.product.select(self.plan))

    def _origin(self, selection: Selection) -> str:
        """Return a digest of a selection and its records."""
        return fingerprint(
            [(a.id, a.label) for a in selection.algorithms],
            [(i.digest, i.name, i.family) for i in selection.instances],
            list(map(self._digest, self._records(selection))),
            [a.definition.stored() for a in selection.algorithms],
            selection.warnings,
        )

    def _settings(self, output: Output) -> list[tuple[str, str]]:
        """Return the parts of the config that can change an output."""
        config = self.plan.config
        settings = config.bearing_settings(with_side_studies=output == RUNS)  # study.json has all
        if output.kind != "page" and output.product.section in SIDE_STUDIES:
            keys = [output.product.section, "exact", "style", "alpha", "margin"]
            if output.kind == "figure":  # the main study decides the colours
                keys += ["algorithms", "reference"]
            settings = {key: config.settings[key] for key in keys}
        if output.kind in ("table", "list") and output != RUNS:
            del settings["style"]
        # Each is dumped by itself, because the order of a grid's keys counts.
        return [(key, json.dumps(settings[key])) for key in sorted(settings)]

    def _files(self, output: Output) -> list[Path]:
        """Return the files, other than records and our data, that an output is made from."""
        if output.kind != "page":
            published = self.plan.config.published
            return [published.path] if published else []
        files = [*sorted(TEMPLATES.iterdir()), *self.inputs(output)]
        return files + users_files(self.plan) if output.name == "archive.zip" else files

    def needs(self, output: Output) -> str:
        """Return a digest of the config, code, data and records behind an output."""
        plan = self.plan
        selection = plan.main if output.kind == "page" else output.product.select(plan)
        parts: list[object] = [
            code_behind(output),
            self._settings(output),
            self.origin(selection),
            [*self._data, *map(self._digest, self._files(output))],
            plan.warnings,
        ]
        if output.kind != "list" and (marked := self._replay_notes(selection)):
            warned = warnings_of_replays(plan)
            parts += [marked, [warned.get(algorithm.id) for algorithm in selection.algorithms]]
        if output == RUNS:  # study.json says where the records are
            parts.append([path.relative_to(plan.results) for path in self.inputs(output)])
        return fingerprint(*parts)

    def _is_current(self, output: Output) -> bool:
        """Return whether an output's files are as written, and all behind them is unchanged."""
        stamp = self._read(output)
        if stamp.get("written") != self._written(output):
            return False
        if output.kind == "page" and not all(map(self.is_current, on_page(self.plan, output.name))):
            return False
        try:
            return stamp.get("needs") == self.needs(output)
        except InputError:  # in a side study's part of the config; its own target will say so
            return False

    def outdated(self) -> list[Output]:
        """Return the outputs that are in the results folder, and are not current."""
        return [each for each in every_output() if self.exists(each) and not self.is_current(each)]

    def warnings(self, outputs: Iterable[Output]) -> list[str]:
        """Return what the jobs behind these outputs warned of, each once."""
        return distinct(text for each in outputs for text in self._read(each).get("warnings", ()))

    def write(self, output: Output, needs: str, warnings: list[str]) -> None:
        """Stamp an output that has just been made from what `needs` stands for."""
        stamp = {"needs": needs, "written": self._written(output), "warnings": warnings}
        write_atomically(self._path(output), json.dumps(stamp))
