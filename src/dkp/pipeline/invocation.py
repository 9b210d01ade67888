"""One run of Snakemake, from reading the config to saying what is ready."""

import logging
import os
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from dkp.analysis.repeatability import warnings_of_replays
from dkp.common.atomic import write_atomically
from dkp.common.collecting import collect_rarely
from dkp.common.notices import distinct, gathered_warnings
from dkp.common.resources import PACKAGE
from dkp.errors import InputError
from dkp.pipeline import freshness, internals, interrupting, launch, server
from dkp.pipeline.jobs import Jobs
from dkp.pipeline.stamps import Stamps
from dkp.pipeline.upgrades import warnings_of_upgrades
from dkp.publish.products import RUNS, Output, every_output, names_of, on_page
from dkp.study import earlier_releases
from dkp.study.config import Config, load_config, module_config
from dkp.study.entries.imported import ImportedRuns
from dkp.study.identity.code import fingerprint
from dkp.study.plan import Block, Plan
from dkp.study.settings.mistakes import check_for_misnamed_config
from dkp.study.settings.schema import known_keys
from dkp.study.storage.parts import remove_needless_parts
from dkp.study.storage.replays import take_over_older_notes
from snakemake_logger_plugin_dkp import CLOSINGS, Message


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
        self._workflow = workflow
        self._given = dict(config)
        self._log = logger
        self._quick = quick
        self._facts = internals.facts(workflow)
        self._asked: set[Output] = set()
        self._warned: set[str] = set()
        self._settled_tunings: set[str] = set()
        self._server = ""
        self._started = False
        with self._plain_messages():
            if not (self._facts.imported or self._facts.in_job):
                check_for_misnamed_config(self._facts.config_files, known_keys())
            self.config = self._load_config()
            self._warn(self.config.warnings)  # now, since they may explain an error in the plan
            self.results = self.config.results
            self.jobs = Jobs(self.config)
            self._stamps = Stamps(self.jobs.plan)
            if not self._facts.in_job:
                take_over_older_notes(self.jobs.plan)
                self._say_what_was_read()
                self._prepare_files()
                CLOSINGS.append(self._closing_messages)

    def _load_config(self) -> Config:
        if self._facts.imported:
            return module_config(self._given, self._quick)
        return load_config(self._facts.config_files, self._facts.settings, self._quick)

    def _say_what_was_read(self) -> None:
        definitions = [algorithm.definition for algorithm in self.jobs.plan.main.algorithms]
        for reading in distinct(d.reading for d in definitions if isinstance(d, ImportedRuns)):
            Message("note", reading).log_to(self._log)
        self._warn([*self.jobs.plan.warnings, *self.jobs.warnings_of_edits()])
        self._warn(warnings_of_replays(self.jobs.plan).values())
        if not self._facts.in_conda:  # where the jobs have other packages than we do
            self._warn(warnings_of_upgrades(self.jobs.plan))

    def _prepare_files(self) -> None:
        store = self.jobs.plan.store
        earlier_releases.keep_notes_with_trials(store.root, store.tuning_notes)
        for algorithm in self.jobs.plan.main.algorithms:
            store.note_aliases(algorithm)
        freshness.forget_older_rules(store, self._facts.in_conda)
        freshness.settle(self._stamps)

    def _warn(self, texts: Iterable[str]) -> None:
        """Show those warnings that have not been shown yet."""
        for text in texts:
            if text not in self._warned:
                self._warned.add(text)
                Message("warning", text).log_to(self._log)

    @contextmanager
    def _plain_messages(self) -> Iterator[None]:
        """Give warnings and errors their cause alone, where Snakemake would point at our rules."""
        failure = None
        with gathered_warnings() as warned:
            try:
                yield
            except (InputError, OSError) as error:
                failure = error
        self._warn(warned)
        if failure:
            Message("error", str(failure)).log_to(self._log)
            raise SystemExit(1)

    def target(self, outputs: Iterable[Output]) -> list[str]:
        """Return a target's files, with the kernels and replays that they need first."""
        with self._plain_messages():
            replays = distinct(note for each in outputs for note in self.jobs.replay_notes(each))
            return [*self.jobs.files(outputs), *self.jobs.kernel_marks(outputs), *replays]

    def records(self, output: Output) -> list[str]:
        """Return the inputs of a figure, table or list: its records, and any trials.

        One file stands for those of the whole study, since Snakemake spends time on each input.
        """
        self._asked.add(output)
        records = self._records(output)
        is_of_whole_study = output.product.select(self.jobs.plan) == self.jobs.plan.main
        is_batched = output == RUNS  # `--batch collect=1/2` splits its inputs
        return [self._gathered] if is_of_whole_study and not is_batched else records

    @cached_property
    def _gathered(self) -> str:
        records = self.study_records()
        gathered = freshness.gathered_file(self.results, records)
        if not self._facts.in_job:
            freshness.settle_gathered(gathered, records)
        return str(gathered)

    def study_records(self) -> list[str]:
        return self._records(RUNS)

    def _records(self, output: Output) -> list[str]:
        with self._plain_messages():
            selection = output.product.select(self.jobs.plan)
            blocks = self.jobs.blocks(output)
            if not self._facts.in_job:
                self._warn(selection.warnings)  # a side study is planned only now
                self.jobs.check_functions(output, self._start_server)
        return [*(block.file for block in blocks), *map(str, selection.tunings)]

    def replay_notes(self, output: Output) -> list[str]:
        """Return the further inputs of a figure or table, which say whether its runs repeat."""
        with self._plain_messages():
            return self.jobs.replay_notes(output)

    def parts(self, page: Output) -> list[str]:
        """Return the inputs of a page: the files of its figures and tables."""
        self._asked.add(page)
        return self.jobs.files(on_page(self.jobs.plan, page.name))

    def round_trigger(self, folder: str, last: int) -> str:
        """Return the trigger of a round of trials. Those of an entry are written on first use."""
        with self._plain_messages():
            _, tuning = self.jobs.tuned(folder)
            if not self._facts.in_job and folder not in self._settled_tunings:
                self._settled_tunings.add(folder)
                freshness.settle_rounds(self.results, tuning)
        return str(freshness.round_trigger(self.results, tuning, last))

    def block(self, wildcards: Any) -> Block:
        """Return the job behind the wildcards of the rules `solve` and `replay_one`."""
        name = f"{wildcards.first}-{wildcards.last}.npz"
        file = f"{self.jobs.plan.store.root}/{wildcards.algorithm}/{wildcards.instance}/{name}"
        if block := self.jobs.known.get(file):
            return block
        with self._plain_messages():
            return self.jobs.find(Path(file))

    @cached_property
    def config_file(self) -> str:
        """The config for the jobs, as a file, since a command line has a limit."""
        text = self.config.to_json()
        path = freshness.SCRATCH / f"config-{fingerprint(text)[:16]}.json"
        write_atomically(path, text)
        return str(path)

    def launcher(self) -> str:
        """Return the start of a job's command. Its log, module and arguments follow."""
        settings = {
            **launch.SAME_HASHES,
            launch.SERVER: self._server,
            launch.KEEP_PARTS: "1" if self._started or self._facts.in_job else "",
        }
        python = sys.executable
        if self._facts.in_conda:
            python = "python"
            settings["PYTHONPATH"] = str(_lent_package())
        assignments = (f"{name}={shlex.quote(value)}" for name, value in settings.items())
        return " ".join([*assignments, shlex.join([python, "-Pu", launch.__file__])])

    def start(self) -> None:
        """Prepare for running jobs. Snakemake calls this once it knows that some are due."""
        self._started = True
        interrupting.take_back_from_snakemake()
        internals.lift_default_rate_limit(self._workflow)
        if internals.drop_foreign_status_command(self._workflow):
            self._warn(["without --cluster-generic-status-cmd, a killed job goes unnoticed"])
        self._start_server()

    def _start_server(self) -> str:
        if not (self._server or self._facts.in_conda):
            self._server = server.start()
        return self._server

    def finish(self) -> None:
        """Tidy up, and fail if a result is out of date. Snakemake calls this after the last job."""
        remove_needless_parts(self.jobs.plan.store.root)
        if os.environ.get(launch.BRIEF):
            return  # our logger does the same, after all other messages
        for message in self._closing_messages(jobs_ran=True):
            if message.kind == "error":
                message.log_to(self._log)
                raise SystemExit(1)

    def _closing_messages(self, jobs_ran: bool) -> list[Message]:
        """Check the files against the config as it is now, and say which are ready."""
        stamps = self._stamps
        if jobs_ran:
            try:
                with gathered_warnings():  # they were shown at the start
                    stamps = Stamps(Plan(self._load_config()))
            except (InputError, OSError) as error:
                text = f"the results could not be checked against the config: {error}"
                return [Message("error", text)]

        asked = [output for output in every_output() if output in self._asked]
        ready = [output for output in asked if stamps.is_current(output)]

        warned = [text for text in stamps.warnings(ready) if text not in self._warned]
        if stale := [output for output in stamps.outdated() if output not in asked]:
            warned.append(f"not asked for, and out of date: {names_of(stale)}")

        shown = [output for output in asked if output.kind == "page"] or asked
        files = [output.files(self.results)[0] for output in shown if output in ready]
        messages = [Message("warning", text) for text in warned]
        messages += [Message("status", f"Ready: {file}") for file in files]
        if unmade := [output for output in asked if output not in ready]:
            messages.append(self._of_unmade(unmade))
        return messages

    def _of_unmade(self, outputs: list[Output]) -> Message:
        text = f"still missing or out of date: {names_of(outputs)}"
        if internals.stops_short(self._workflow):
            return Message("warning", text)
        return Message(
            "error", f"something changed while the workflow ran, so run it again; {text}"
        )
