"""One run of Snakemake, from reading the config to saying what is ready."""

import json
import logging
import shlex
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from dkp.atomic import write_atomically
from dkp.collecting import collect_rarely
from dkp.errors import InputError, some_of
from dkp.pipeline import freshness, internals, launch, server
from dkp.pipeline.jobs import Jobs
from dkp.pipeline.stamps import Stamps
from dkp.publish.products import Output, every_output, on_page
from dkp.resources import PACKAGE
from dkp.study.config import Config, load_config, module_config
from dkp.study.identity.code import fingerprint
from dkp.study.plan import Block, Plan
from dkp.study.storage.parts import remove_needless_parts
from snakemake_logger_plugin_dkp import CLOSINGS


def _lent_package() -> Path:
    """Return a folder with nothing but dkp, so that a conda environment's packages are used."""
    link = freshness.SCRATCH.resolve() / f"package-{fingerprint(PACKAGE)[:12]}" / "dkp"
    link.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(PACKAGE)
    return link.parent


class Invocation:
    """What the rules call. Making one prepares the files from which Snakemake sees what is due."""

    def __init__(
        self, workflow: Any, config: Mapping[str, Any], logger: logging.Logger, quick: bool
    ) -> None:
        collect_rarely()
        self._workflow, self._given, self._log, self._quick = workflow, dict(config), logger, quick
        self._facts = internals.facts(workflow)
        self._asked: set[Output] = set()
        self._warned: set[str] = set()
        self._server, self._started = "", False
        with self._plain_messages():
            self.config = self._load_config()
            self.jobs = Jobs(self.config)
            self.results, self._stamps = self.jobs.plan.results, Stamps(self.jobs.plan)
            if not self._facts.in_job:
                self.jobs.warn_of_edits()
                readings = (
                    a.source["reading"] for a in self.jobs.plan.main.algorithms if a.outside
                )
                for line in dict.fromkeys(readings):
                    logger.warning(line)
                for algorithm in self.jobs.plan.main.algorithms:
                    self.jobs.plan.store.note_aliases(algorithm)
                freshness.forget_older_rules(self.jobs.plan.store, self._facts.in_conda)
                freshness.settle(self._stamps)
                CLOSINGS.append(self._closing_lines)

    def _load_config(self) -> Config:
        if self._facts.imported:
            return module_config(self._given, self._quick)
        return load_config(self._facts.config_files, self._facts.settings, self._quick)

    @contextmanager
    def _plain_messages(self) -> Iterator[None]:
        """Give warnings and errors their cause alone, where Snakemake would point at our rules."""
        failure = None
        with warnings.catch_warnings(record=True) as caught:
            try:
                yield
            except (InputError, OSError) as error:
                failure = error
        for text in (str(warning.message) for warning in caught):
            if text not in self._warned:
                self._warned.add(text)
                self._log.warning(f"warning: {text}")
        if failure:
            self._log.error(f"error: {failure}")
            raise SystemExit(1)

    def target(self, outputs: Iterable[Output]) -> list[str]:
        """Return a target's files, and the marks of the kernels that its missing runs need."""
        with self._plain_messages():
            return [*self.jobs.files(outputs), *self.jobs.kernel_marks(outputs)]

    def records(self, output: Output) -> list[str]:
        self._asked.add(output)
        with self._plain_messages():
            blocks = self.jobs.blocks(output)
            if not self._facts.in_job:
                self.jobs.check_functions(output, self._start_server)
        tunings = output.product.select(self.jobs.plan).tunings
        return [*(block.file for block in blocks), *map(str, tunings)]

    def parts(self, page: Output) -> list[str]:
        self._asked.add(page)
        return self.jobs.files(on_page(self.jobs.plan, page.name))

    def trigger(self, output: Output) -> str:
        return str(freshness.trigger(self.results, output))

    def block(self, wildcards: Any) -> Block:
        name = f"{wildcards.first}-{wildcards.last}.npz"
        file = f"{self.jobs.plan.store.root}/{wildcards.algorithm}/{wildcards.instance}/{name}"
        if block := self.jobs.known.get(file):
            return block
        with self._plain_messages():
            return self.jobs.find(Path(file))

    @cached_property
    def config_file(self) -> str:
        """The config for the jobs, as a file, since a command line has a limit."""
        text = json.dumps(self.config)
        path = freshness.SCRATCH / f"config-{fingerprint(text)[:16]}.json"
        write_atomically(path, text)
        return str(path)

    def launcher(self) -> str:
        """Return the start of a job's command. Its log, module and arguments follow."""
        settings = {
            launch.SERVER: self._server,
            launch.KEEP_PARTS: "1" if self._started or self._facts.in_job else "",
        }
        python = sys.executable
        if self._facts.in_conda:
            python, settings["PYTHONPATH"] = "python", str(_lent_package())
        assignments = (f"{name}={shlex.quote(value)}" for name, value in settings.items())
        return " ".join([*assignments, shlex.join([python, "-Pu", launch.__file__])])

    def start(self) -> None:
        self._started = True
        internals.lift_default_rate_limit(self._workflow)
        if internals.drop_foreign_status_command(self._workflow):
            self._log.warning(
                "warning: without --cluster-generic-status-cmd, a killed job goes unnoticed"
            )
        self._start_server()

    def _start_server(self) -> str:
        if not (self._server or self._facts.in_conda):
            self._server = server.start()
        return self._server

    def finish(self) -> None:
        remove_needless_parts(self.jobs.plan.store.root)

    def _closing_lines(self, jobs_ran: bool) -> list[str]:
        """Check the files against the config as it is now, and say which are ready."""
        stamps = self._stamps
        if jobs_ran:
            try:
                with warnings.catch_warnings(action="ignore"):
                    stamps = Stamps(Plan(self._load_config()))
            except (InputError, OSError) as error:
                return [f"warning: the results could not be checked against the config: {error}"]

        def names(outputs: list[Output]) -> str:
            return some_of([str(output.files(Path())[0]) for output in outputs], 4)

        asked = [output for output in every_output() if output in self._asked]
        ready = [output for output in asked if stamps.is_current(output)]
        others = [o for o in every_output() if o not in asked and stamps.exists(o)]
        lines = [f"warning: {text}" for text in stamps.warnings(ready)]
        if stale := [output for output in others if not stamps.is_current(output)]:
            lines.append(f"warning: not asked for, and out of date: {names(stale)}")
        if unmade := [output for output in asked if output not in ready]:
            lines.append(f"warning: still missing or out of date: {names(unmade)}")
        shown = [output for output in asked if output.kind == "page"] or asked
        return lines + [f"Ready: {o.files(self.results)[0]}" for o in shown if o in ready]
