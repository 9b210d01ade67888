"""A program in any language, which prints its improvements."""

import errno
import math
import os
import pty
import shlex
import shutil
import subprocess
import tempfile
import time
import tty
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from dkp.errors import InputError
from dkp.harness import processes
from dkp.harness.calls import submit
from dkp.harness.command import filled_in
from dkp.harness.current import current_meter, end_run
from dkp.harness.lookout import Lookout
from dkp.harness.meter import Meter
from dkp.harness.output import Line, Output, good_line, parse
from dkp.instances.files import render
from dkp.instances.instance import Instance
from dkp.kernel.types import Choices
from dkp.solvers.result import Times

# For a program that is due to be killed to end the line that it is printing.
_CPU_TO_END_A_LINE = 0.02
_WALL_TO_END_A_LINE = 0.5
_WALL_FOR_A_FILTER = 0.25  # such as tee, to pass on the last lines of a program that has ended
_SMALLEST_BUFFER = 500  # bytes a write, on average, from which output is taken to come in blocks


def _first_line(file: str) -> bytes:
    """Return the start of a file up to its first line end, or nothing if it is no such file."""
    try:
        if Path(file).is_file():
            with Path(file).open("rb") as content:
                return content.readline(500)
    except OSError:
        pass
    return b""


def _windows_line_ends(arguments: Sequence[str]) -> str | None:
    """Say so if a command has a script that cannot work for its line ends."""
    program, *others = arguments
    scripts = [each for each in others if each.endswith(".sh")]
    path = shutil.which(program) or program
    if _first_line(path).startswith(b"#!"):
        scripts.insert(0, path)
    for script in scripts:
        if _first_line(script).endswith(b"\r\n"):
            return (
                f"{script} has a Windows line end in its first line; save it with Unix line ends, "
                f"or run dos2unix {shlex.quote(script)}"
            )
    return None


def _why_it_cannot_start(arguments: Sequence[str], error: OSError) -> str:
    if line_ends := _windows_line_ends(arguments[:1]):
        return line_ends
    first_line = _first_line(shutil.which(arguments[0]) or arguments[0])
    if error.errno == errno.ENOENT and first_line.startswith(b"#!"):
        interpreter = first_line[2:].strip().decode(errors="replace")
        return f"its first line names {interpreter}, which is not there"
    if error.errno == errno.ENOEXEC:
        return "it is neither compiled for this system, nor a script that starts with #!"
    return str(error.strerror)


@contextmanager
def _started(arguments: list[str], groups: int) -> Iterator[tuple[subprocess.Popen[bytes], Output]]:
    """Start a command, and kill it and all that it started at the end of the block."""
    # On a terminal most languages write each line at once; for a pipe they would collect them.
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    try:
        process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=theirs)
    except OSError as error:
        os.close(ours)
        cause = _why_it_cannot_start(arguments, error)
        raise InputError(f"cannot run {arguments[0]}: {cause}") from None
    finally:
        os.close(theirs)
    try:
        yield process, Output(ours, longest_line=40 * groups + 10_000)
    finally:
        if process.returncode is None:
            strays = processes.descendants(process.pid)
            process.kill()  # first, or a shell would report the others' end
            processes.kill(strays)
            process.wait()
        os.close(ours)


class _Reader:
    """Checks a program's lines, and submits their packings."""

    def __init__(self, program: str, instance: Instance) -> None:
        self.program = program
        self.instance = instance
        self.spent = 0
        self.choices: Choices | None = None

    def take(self, line: Line) -> None:
        try:
            self._submit(line)
        except InputError as error:
            shown = line.text[:60].decode(errors="replace") + ("..." if len(line.text) > 60 else "")
            raise InputError(
                f"{self.program}, line {line.number} of its output ({shown!r}): {error}.\n"
                + good_line(self.instance.groups)
            ) from None

    def _submit(self, line: Line) -> None:
        count, printed = parse(line.text)
        if count < self.spent:
            raise InputError(f"its count is below the earlier {self.spent}")
        if printed is not None:
            # The first third of 3n bits would pass for n choices.
            if not line.is_ended and self.choices is not None and len(printed) < len(self.choices):
                raise InputError("it is cut short")
            self.choices = printed
        if self.choices is not None:
            submit(self.instance, self.choices, count - self.spent)
            self.spent = count


class _Timekeeper:
    """Looks at a program's clocks now and then, between reads of its output."""

    def __init__(self, lookout: Lookout, output: Output) -> None:
        self.lookout = lookout
        self.output = output
        self.next_look = time.monotonic() + lookout.interval
        self.due_at: Times | None = None

    def seconds_to_next_look(self) -> float:
        return max(0, self.next_look - time.monotonic())

    def _look(self) -> None:
        lookout = self.lookout
        meter = lookout.meter
        was_in_time = not lookout.is_past_a_limit
        if lookout.must_kill() and not self.due_at:
            self.due_at = lookout.times
        meter.check_time()
        if was_in_time and lookout.is_past_a_limit:
            meter.state.held_back = _holds_output_back(self.output)
        if lookout.is_past_a_limit and not meter.has_best:
            meter.state.keeps_time = True  # all its lines may come when it ends
        self.next_look = time.monotonic() + lookout.interval

    def must_kill(self) -> bool:
        """Whether the program's time is up, and it is not just ending a line, or ending."""
        if not self.seconds_to_next_look():
            self._look()
        if not self.due_at:
            return False
        if not self.output.is_closed and not self.output.unended_line():
            return True
        return (
            self.lookout.cpu >= self.due_at.cpu + _CPU_TO_END_A_LINE
            or self.lookout.wall >= self.due_at.wall + _WALL_TO_END_A_LINE
        )


def _holds_output_back(output: Output) -> bool:
    """Whether a running program visibly collects its lines in a buffer, which a kill would lose.

    A full buffer is written either up to the middle of a line, or as several lines at once.
    """
    writes = processes.writes_of_descendants(os.getpid())
    comes_in_blocks = 0 < writes < min(output.lines_read, output.bytes_read / _SMALLEST_BUFFER)
    return output.unended_line() is not None or comes_in_blocks


class Program:
    """An algorithm that runs a command, and submits each packing that it prints.

    What it prints after its time is up counts if it then ends by itself, since that may have been
    in its buffer. If it has to be killed, only what it printed in time counts.
    """

    def __init__(self, command: Sequence[str]) -> None:
        self.command = list(command)
        self.__name__ = Path(command[0]).name

    def __call__(self, instance: Instance, _: np.random.Generator, **given: Any) -> None:
        meter = current_meter()
        assert meter
        meter.allow_overtime(math.inf)
        meter.check_time()  # so that Numba loads the meter now, and not while lines are waiting
        is_told_its_time = any("{seconds}" in argument for argument in self.command)
        meter.state.keeps_time = is_told_its_time and "seconds" not in given["options"]
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "instance.txt")
            file.write_text(render([instance], "lines"))
            values = given["options"] | {"instance": file, "seed": given["seed"]}
            arguments = filled_in(self.command, values, meter.limits)
            lookout = Lookout(meter, os.getpid())
            with _started(arguments, instance.groups) as (process, output):
                self._follow(process, output, lookout)
        if not meter.has_best:
            raise InputError(f"{self.command[0]} printed no packing.\n{good_line(instance.groups)}")

    def _follow(self, process: subprocess.Popen[bytes], output: Output, lookout: Lookout) -> None:
        """Take the program's lines until it has ended, or end the run when it must be killed."""
        reader = _Reader(self.command[0], lookout.meter.instance)
        timekeeper = _Timekeeper(lookout, output)
        while process.poll() is None:
            for line in output.read(timeout=timekeeper.seconds_to_next_look()):
                reader.take(line)
            if timekeeper.must_kill() and process.poll() is None:
                self._cut_off(output, lookout.meter)
        self._take_the_rest(output, reader)
        if process.returncode:
            raise self._failure(process.returncode)
        if last := output.unended_line():  # only now do we know that no crash has cut it short
            reader.take(last)

    def _take_the_rest(self, output: Output, reader: _Reader) -> None:
        """Take the last lines of a program that has ended, whose helpers may live on."""
        for line in output.read(timeout=0):
            reader.take(line)
        late_lines: list[Line] = []
        deadline = time.monotonic() + _WALL_FOR_A_FILTER
        while not output.is_closed and (left := deadline - time.monotonic()) > 0:
            late_lines += output.read(timeout=left)
        if late_lines and not output.is_closed:
            raise InputError(
                f"{self.command[0]} ended while a process that it started was still printing. "
                "Wait for that process, or send its output elsewhere"
            )
        for line in late_lines:
            reader.take(line)

    def _cut_off(self, output: Output, meter: Meter) -> NoReturn:
        if not meter.has_best:
            raise InputError(
                f"{self.command[0]} printed no packing within its time. It must print each "
                "improvement, and flush its output after each line.\n"
                + good_line(meter.instance.groups)
            )
        meter.state.held_back = _holds_output_back(output)
        end_run()

    def _failure(self, status: int) -> InputError:
        message = f"{shlex.join(self.command)} {processes.ending(status)}"
        line_ends = _windows_line_ends(self.command)
        return InputError(f"{message}: {line_ends}" if line_ends else message)
