"""Whether an output is up to date, judged by content and from the results folder alone.

Snakemake's own judgement needs its metadata and the files' times, which do not survive a copy. So
each job leaves a stamp: a digest of all that it depended on, and one of what it wrote.
"""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from dkp.atomic import write_atomically
from dkp.errors import InputError
from dkp.publish.products import RUNS, SIDE_STUDIES, Output, on_page, page_maker
from dkp.publish.sources import users_files
from dkp.resources import DATA, REPORT_TEMPLATE
from dkp.sources import source_digest
from dkp.study.identity.code import fingerprint
from dkp.study.plan import Plan, Selection

_NO_BEARING = ("results", "seeds_per_job", "threads")


def _file_digest(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None


def code_behind(output: Output) -> str:
    if output.kind == "page":
        return source_digest(page_maker(output.name))
    return source_digest(output.product.module, "dkp.publish.contents")


class Stamps:
    """A plan's stamps. Each file is read once, so a later look needs a new object."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self._digest = plan, cache(_file_digest)
        self._data = [self._digest(path) for path in sorted(DATA.glob("*.csv"))]
        self._records = cache(lambda s: [*(block.path for block in plan.needed(s)), *s.tunings])
        self.origin = cache(self._origin)
        self.is_current = cache(self._is_current)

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
            [a.source.get(key) for a in selection.algorithms for key in ("defaults", "reading")],
        )

    def needs(self, output: Output) -> str:
        """Return a digest of the config, code, data and records behind an output."""
        plan, code = self.plan, code_behind(output)
        keys = plan.config.keys() - {*_NO_BEARING, *SIDE_STUDIES}
        if output.kind == "page":
            selection = plan.main
            files = [REPORT_TEMPLATE, *self.inputs(output)]
            if output.name == "archive.zip":
                files += users_files(plan)
        else:
            product = output.product
            selection = product.select(plan)
            files = [plan.published_file] if plan.published_file else []
            if product.section in SIDE_STUDIES:
                keys = {product.section, "exact", "style", "alpha", "margin"}
            if output == RUNS:  # study.json has the whole config, and says where the records are
                code += fingerprint([p.relative_to(plan.results) for p in self.inputs(output)])
            elif output.kind != "figure":
                keys.remove("style")
        # Each is dumped by itself, because the order of a grid's keys counts.
        config = [(key, json.dumps(plan.config[key])) for key in sorted(keys)]
        digests = [*self._data, *map(self._digest, files)]
        return fingerprint(code, config, self.origin(selection), digests)

    def _is_current(self, output: Output) -> bool:
        stamp = self._read(output)
        if stamp.get("written") != self._written(output):
            return False
        if output.kind == "page" and not all(map(self.is_current, on_page(self.plan, output.name))):
            return False
        try:
            return stamp.get("needs") == self.needs(output)
        except InputError:  # in a side study's part of the config; its own target will say so
            return False

    def warnings(self, outputs: Iterable[Output]) -> list[str]:
        """Return what the jobs behind these outputs warned of, each once."""
        return list(
            dict.fromkeys(w for output in outputs for w in self._read(output).get("warnings", ()))
        )

    def write(self, output: Output, needs: str, warnings: list[str]) -> None:
        stamp = {"needs": needs, "written": self._written(output), "warnings": warnings}
        write_atomically(self._path(output), json.dumps(stamp))
