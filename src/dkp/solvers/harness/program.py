"""A program in any language, which prints its improvements."""

import contextlib
import os
import pty
import re
import shlex
import subprocess
import tempfile
import tty
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dkp.errors import InputError
from dkp.instances.files import render
from dkp.instances.instance import Instance
from dkp.kernel.types import Choices
from dkp.solvers.harness import processes
from dkp.solvers.harness.calls import submit
from dkp.solvers.harness.command import filled_in
from dkp.solvers.harness.current import current_meter

_COUNT = re.compile(rb"(\d{1,19}(?:\.\d*)?(?:[eE]\+?\d{1,2})?)(?:[\s,;]+|$)")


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
        self.command = list(command)
        self.__name__ = Path(command[0]).name

    def __call__(self, instance: Instance, _: np.random.Generator, **given: Any) -> None:
        meter = current_meter()
        assert meter
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "instance.txt")
            file.write_text(render([instance], "lines"))
            ours = {"instance": file, "seed": given["seed"]}
            self._run(instance, filled_in(self.command, given["options"] | ours, meter.limits))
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
        spent = 0
        choices = None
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
