"""A program in any language, which prints its improvements."""

import contextlib
import difflib
import os
import pty
import re
import shlex
import subprocess
import tempfile
import tty
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dkp.errors import InputError
from dkp.instances.files import render
from dkp.instances.instance import Instance
from dkp.kernel.types import Choices
from dkp.solvers.harness import processes
from dkp.solvers.harness.calls import submit
from dkp.solvers.harness.current import current_meter
from dkp.solvers.protocol import LIMITS, Limits

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_OURS = ("instance", "seed", "evaluations", "seconds")
_UNLIMITED = 2**31 - 1
_COUNT = re.compile(rb"(\d{1,19}(?:\.\d*)?(?:[eE]\+?\d{1,2})?)(?:[\s,;]+|$)")


def check_command(command: Sequence[str], options: Mapping[str, Any]) -> None:
    """Refuse a misspelt placeholder, an option without one, and a budget that is not there."""
    used = {name for argument in command for name in _PLACEHOLDER.findall(argument)}
    own = [name for name in options if name not in LIMITS]
    for name in sorted(used - {*_OURS, *own}):  # other braces are the program's own
        if near := difflib.get_close_matches(name, [*_OURS, *own], 1, 0.75):
            raise InputError(f"{command[0]}: unknown {{{name}}}; did you mean {{{near[0]}}}?")
    for name in ("instance", *own):
        if name not in used:
            raise InputError(f"{command[0]}: no argument has {{{name}}}")
    if used & {"evaluations", "seconds"} - {*own} and not any(map(options.get, LIMITS)):
        raise InputError(f"{command[0]} takes a budget, but the config gives none")


def _as_argument(value: Any) -> str:
    if isinstance(value, bool):
        return str(int(value))
    return ",".join(map(_as_argument, value)) if isinstance(value, list) else str(value)


def _lines(terminal: int, longest: int) -> Iterator[bytes]:
    with open(terminal, "rb", closefd=False) as file, contextlib.suppress(OSError):  # its end
        yield from iter(lambda: file.readline(longest), b"")


def _parse(line: bytes) -> tuple[int, Choices | None]:
    count = _COUNT.match(line)
    if not count or not float(count[1]).is_integer():
        raise InputError("it does not start with a count of evaluations")
    digits = line[count.end() :].translate(None, b" \t,;")
    if digits and not digits.isdigit():
        raise InputError("only digits may follow the count")
    return int(float(count[1])), np.frombuffer(digits, np.uint8) - ord("0") if digits else None


class Program:
    """An algorithm that runs a command, and submits each packing that it prints."""

    def __init__(self, command: Sequence[str]) -> None:
        self.command, self.__name__ = list(command), Path(command[0]).name

    def arguments(self, given: Mapping[str, Any], limits: Limits) -> list[str]:
        seconds = limits.cpu_seconds or limits.time_limit or _UNLIMITED
        budget = {"evaluations": limits.evaluations or _UNLIMITED, "seconds": seconds}
        known = {name: _as_argument(value) for name, value in {**budget, **given}.items()}
        return [_PLACEHOLDER.sub(lambda m: known.get(m[1], m[0]), each) for each in self.command]

    def __call__(self, instance: Instance, _: np.random.Generator, **given: Any) -> None:
        meter = current_meter()
        assert meter
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "instance.txt")
            file.write_text(render([instance], "lines"))
            ours = {"instance": file, "seed": given["seed"]}
            self._run(instance, self.arguments(given["options"] | ours, meter.limits))
        if not meter.has_best:
            raise InputError(f"{self.command[0]} printed no packing")

    def _run(self, instance: Instance, arguments: list[str]) -> None:
        # On a terminal each line comes at once; a pipe would hold back what a kill then loses.
        ours, theirs = pty.openpty()
        tty.setraw(theirs)
        try:
            process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=theirs)
        except OSError as error:
            os.close(ours)
            raise InputError(f"cannot run {arguments[0]}: {error.strerror}") from None
        finally:
            os.close(theirs)
        try:
            self._follow(instance, _lines(ours, 40 * instance.groups + 10_000))
            status = process.wait()
        finally:
            processes.kill(processes.descendants(process.pid))
            process.kill()
            process.wait()
            os.close(ours)
        if status:
            raise InputError(f"{shlex.join(self.command)} {processes.ending(status)}")

    def _follow(self, instance: Instance, lines: Iterator[bytes]) -> None:
        spent, choices = 0, None
        for number, line in enumerate(map(bytes.strip, lines), 1):
            if not line or line.startswith(b"#"):
                continue
            try:
                count, printed = _parse(line)
                if count < spent:
                    raise InputError(f"its count is below the earlier {spent}")
                choices = choices if printed is None else printed
                if choices is not None:
                    submit(instance, choices, count - spent)
                    spent = count
            except InputError as error:
                shown = line[:60].decode(errors="replace") + ("..." if len(line) > 60 else "")
                where = f"{self.command[0]}, line {number} of its output ({shown!r})"
                raise InputError(f"{where}: {error}") from None
