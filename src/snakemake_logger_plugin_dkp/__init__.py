"""`--logger dkp`: a few lines of progress, then what was made or what went wrong.

Snakemake finds this package by its name and imports it for every workflow, so it imports nothing
of dkp. The full log still goes to its file.
"""

import contextlib
import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

BRIEF = "DKP_BRIEF"  # tells a job to leave its failure beside its log, and not to print it
EVERY_JOB = "DKP_EVERY_JOB"  # asks for a line of progress after each job, for a program to show
# Each is told whether any job ran, and gives the last lines of a run that did not fail.
CLOSINGS: list[Callable[[bool], list[str]]] = []

_COLOURS = {logging.WARNING: "33", logging.ERROR: "31"}
_INTERRUPTED = ("Terminating processes on user request", "Will exit after finishing")
_LOG_FILE = "Complete log(s): "


def _tail(path: str, lines: int) -> list[str]:
    with contextlib.suppress(OSError):
        return Path(path).read_text(encoding="utf-8", errors="replace").splitlines()[-lines:]
    return []


def misplaced_target(arguments: list[str]) -> str | None:
    """Return advice if a target stands where Snakemake takes it for part of the config."""
    flag, place = "", 0
    for argument in arguments:
        place += 1
        if argument.startswith("-"):
            flag, place = argument, 0
            continue
        is_no_setting = flag in ("--config", "-C") and "=" not in argument
        is_no_file = flag in ("--configfile", "--configfiles") and place > 1
        if is_no_setting or (is_no_file and not argument.endswith((".yaml", ".yml", ".json"))):
            return f"{flag} takes all that follows it; if {argument} is a target, put it first"
    return None


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = False
    has_formatter = False
    needs_rulegraph = False

    def __post_init__(self) -> None:
        asked = self.common_settings
        silent = "all" in map(str, asked.quiet or ())
        detailed = (
            asked.verbose or asked.printshellcmds or asked.debug_dag or asked.show_failed_logs
        )
        self.brief = not (silent or detailed or asked.dryrun)
        self.stream = sys.stdout if asked.stdout else sys.stderr
        self.executing = self.started = self.failing = self.interrupted = False
        self.failed_logs: list[str] = []
        self.errors: list[str] = []
        self.log_file = ""
        self.bar: Any = None
        self.tenths = 0
        os.environ[BRIEF] = "1" if self.brief else ""

    @property
    def has_filter(self) -> bool:
        """Unless the output is brief, Snakemake's filter decides what is shown."""
        return self.brief

    def emit(self, record: logging.LogRecord) -> None:
        event, is_error = getattr(record, "event", None), record.levelno >= logging.ERROR
        self.executing |= event == LogEvent.WORKFLOW_STARTED  # and not drawing a graph, say
        self.failing = is_error  # a failed run ends with an error; a retry may follow any other
        if is_error and not self.executing and (advice := misplaced_target(sys.argv[1:])):
            self._say(f"error: {advice}", record.levelno)
        elif not (self.brief and self.executing):
            self._say(self.format(record), record.levelno)
        elif is_error and self.started:
            self._note_error(event, vars(record))
        elif record.levelno >= logging.WARNING:
            self._say(self.format(record), record.levelno)
        else:
            self._follow(event, vars(record))

    def _say(self, text: str, level: int = logging.INFO) -> None:
        if text in ("", "None"):  # an event without a message
            return
        if level in _COLOURS and self.stream.isatty() and not self.common_settings.nocolor:
            text = f"\033[{_COLOURS[level]}m{text}\033[0m"
        with contextlib.suppress(BrokenPipeError):
            print(text, file=self.stream, flush=True)

    def _follow(self, event: LogEvent | None, fields: dict[str, Any]) -> None:
        message = str(fields["msg"])
        if event == LogEvent.RUN_INFO:
            self.started = True
            if not self.common_settings.quiet:
                self._start(fields["stats"]["total"])
        elif event == LogEvent.PROGRESS:
            self._advance(fields["done"], fields["total"])
        elif message.startswith("Nothing to be done") and not self.common_settings.quiet:
            self._say(message)
        elif message.startswith(_INTERRUPTED):
            self.interrupted = True
        elif message.startswith(_LOG_FILE):
            self.log_file = message.removeprefix(_LOG_FILE)

    def _note_error(self, event: LogEvent | None, fields: dict[str, Any]) -> None:
        if event == LogEvent.JOB_ERROR:
            self.failed_logs += fields["log"][:1]
            self.errors += str(fields["rule_msg"] or "").splitlines()
        elif event != LogEvent.GROUP_ERROR:
            self.errors += str(fields["msg"]).splitlines()

    def _start(self, total: int) -> None:
        if not self.stream.isatty():
            self._say(f"Running {total} jobs")
            return
        from rich import console, progress

        columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
        terminal = console.Console(file=self.stream)
        self.bar = progress.Progress("Jobs", *columns, console=terminal, refresh_per_second=2)
        self.bar.add_task("", total=total)
        self.bar.start()

    def _advance(self, done: int, total: int) -> None:
        if self.bar:
            self.bar.update(self.bar.task_ids[0], completed=done, total=total)
        elif os.environ.get(EVERY_JOB) or (10 * done // total > self.tenths and total >= 50):
            self.tenths = 10 * done // total
            self._say(f"{done} of {total} jobs done")

    def _failures(self) -> list[str]:
        logs = sorted(set(self.failed_logs))
        explained = [log for log in logs if Path(f"{log}.failure").exists()]
        if explained:
            first, *rest = _tail(f"{explained[0]}.failure", 30) or explained[:1]
            lines = [f"error: {first}", *rest]
            if others := len(explained) - 1:
                lines.insert(0, f"{others} more jobs failed, such as that of {explained[-1]}")
            return lines
        if self.interrupted:
            return ["Interrupted. Finished runs are kept; run the same command to go on."]
        # Killed, or never started: only Snakemake and the job's own output can tell.
        lines = [line[:300] for line in dict.fromkeys(self.errors) if line.strip()][:15]
        for log in self.failed_logs[-1:]:
            lines += [f"error: the job of {log} ended with no message, as when it is killed."]
            lines += _tail(log, 10)
        return lines

    def close(self) -> None:
        """Snakemake closes its handlers last of all, and Python closes them again."""
        executing, self.executing = self.executing, False
        if self.bar:
            self.bar.stop()
        if executing and self.brief:
            if self.log_file and (self.failing or not self.common_settings.quiet):
                self._say(f"Full log: {self.log_file}")
            if self.failing:
                self._say("\n".join(self._failures()))
            else:
                self._say("\n".join(line for closing in CLOSINGS for line in closing(self.started)))
        super().close()
