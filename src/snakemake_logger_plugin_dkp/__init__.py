"""`--logger dkp`: a few lines of progress, then what was made or what went wrong.

Snakemake finds this package by its name and imports it for every workflow, so it imports nothing
of dkp. The full log still goes to its file.
"""

import contextlib
import json
import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, NamedTuple

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

BRIEF = "DKP_BRIEF"  # tells a job to leave its failure beside its log, and not to print it
AS_JSON = "DKP_AS_JSON"  # asks for each `Message` as a line of JSON, for a program to read

_COLOURS = {"note": "33", "warning": "33", "error": "31", "detail": "31"}
_INTERRUPTED = ("Terminating processes on user request", "Will exit after finishing")
_LOG_FILE = "Complete log(s): "


class Message(NamedTuple):
    """Something that a run of the workflow says.

    Attributes:
        kind: "error" for the cause of a failure, and "detail" for more on it. "warning" for a
            doubt about the results, and "note" for what the user should check, such as how a file
            was read. "progress" and "status" for the rest.
    """

    kind: Literal["error", "detail", "warning", "note", "progress", "status"]
    text: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.text}" if self.kind in ("error", "warning") else self.text

    def log_to(self, logger: logging.Logger) -> None:
        """Send it through Snakemake, so that its log file and any other logger get the text."""
        level = logging.ERROR if self.kind == "error" else logging.WARNING
        logger.log(level, str(self), extra={"dkp_message": self})


# Each is told whether any job ran, and gives the last messages of a run in which no job failed.
# An error among them fails the run.
CLOSINGS: list[Callable[[bool], list[Message]]] = []


def _tail(path: str, lines: int) -> list[str]:
    with contextlib.suppress(OSError):
        return Path(path).read_text(encoding="utf-8", errors="replace").splitlines()[-lines:]
    return []


def misplaced_target(arguments: list[str]) -> str | None:
    """Return advice if a target stands where Snakemake takes it for part of the config."""
    flag = ""
    place = 0  # of the argument, counted from its flag
    for argument in arguments:
        place += 1
        if argument.startswith("-"):
            flag = argument
            place = 0
            continue
        is_no_setting = flag in ("--config", "-C") and "=" not in argument
        is_no_file = flag in ("--configfile", "--configfiles") and place > 1
        if is_no_setting or (is_no_file and not argument.endswith((".yaml", ".yml", ".json"))):
            return f"{flag} takes all that follows it; if {argument} is a target, put it first"
    return None


class LogHandler(LogHandlerBase):
    """Turns Snakemake's log records into messages, and shows them."""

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
        self.as_json = bool(os.environ.pop(AS_JSON, ""))
        self.executing = False  # and not drawing a graph, say
        self.started = False  # whether any job is due
        self.failing = False
        self.interrupted = False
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
        event = getattr(record, "event", None)
        is_error = record.levelno >= logging.ERROR
        self.executing |= event == LogEvent.WORKFLOW_STARTED
        self.failing = is_error  # a failed run ends with an error; a retry may follow any other
        is_brief = self.brief and self.executing
        if is_error and not self.executing and (advice := misplaced_target(sys.argv[1:])):
            self._say(Message("error", advice))
        elif is_brief and is_error and self.started:
            self._note_error(event, vars(record))
        elif is_brief and record.levelno < logging.WARNING:
            self._follow(event, vars(record))
        elif ours := getattr(record, "dkp_message", None):
            self._say(ours)
        else:
            self._say(Message("detail" if is_error else "status", self.format(record)))

    def _say(self, message: Message) -> None:
        if message.text in ("", "None"):  # an event without a message
            return
        line = json.dumps(message._asdict()) if self.as_json else str(message)
        if message.kind in _COLOURS and self.stream.isatty() and not self.common_settings.nocolor:
            line = f"\033[{_COLOURS[message.kind]}m{line}\033[0m"
        with contextlib.suppress(BrokenPipeError):
            print(line, file=self.stream, flush=True)

    def _follow(self, event: LogEvent | None, fields: dict[str, Any]) -> None:
        message = str(fields["msg"])
        if event == LogEvent.RUN_INFO:
            self.started = True
            if not self.common_settings.quiet:
                self._start(fields["stats"]["total"])
        elif event == LogEvent.PROGRESS:
            self._advance(fields["done"], fields["total"])
        elif message.startswith("Nothing to be done") and not self.common_settings.quiet:
            self._say(Message("status", message))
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
            self._say(Message("progress", f"Running {total} jobs"))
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
        elif self.as_json or (10 * done // total > self.tenths and total >= 50):
            self.tenths = 10 * done // total
            self._say(Message("progress", f"{done} of {total} jobs done"))

    def _failures(self) -> list[Message]:
        """Return why the run failed, in the words of a failed job if there are any."""
        logs = sorted(set(self.failed_logs))
        explained = [log for log in logs if Path(f"{log}.failure").exists()]
        if explained:
            cause = "\n".join(_tail(f"{explained[0]}.failure", 30)) or explained[0]
            if len(explained) == 1:
                return [Message("error", cause)]
            others = f"{len(explained) - 1} more jobs failed, such as that of {explained[-1]}"
            return [Message("detail", others), Message("error", cause)]
        if self.interrupted:
            text = "Interrupted. Finished runs are kept; run the same command to go on."
            return [Message("detail", text)]
        # Killed, or never started: only Snakemake and the job's own output can tell.
        lines = [line[:300] for line in dict.fromkeys(self.errors) if line.strip()]
        messages = [Message("detail", line) for line in lines[:15]]
        if self.failed_logs:
            log = self.failed_logs[-1]
            cause = f"the job of {log} ended with no message, as when it is killed."
            messages.append(Message("error", "\n".join([cause, *_tail(log, 10)])))
        return messages

    def _last_messages(self) -> list[Message]:
        messages = []
        if self.log_file and (self.failing or not self.common_settings.quiet):
            messages.append(Message("status", f"Full log: {self.log_file}"))
        if self.failing:
            return messages + self._failures()
        return messages + [message for closing in CLOSINGS for message in closing(self.started)]

    def close(self) -> None:
        """Snakemake closes its handlers last of all, and Python closes them again."""
        if self.bar:
            self.bar.stop()
        messages = self._last_messages() if self.executing and self.brief else []
        self.executing = False
        for message in messages:
            self._say(message)
        super().close()
        if not self.failing and any(message.kind == "error" for message in messages):
            raise SystemExit(1)
