"""Reading what a program prints: from the bytes on its terminal to counts and packings."""

import os
import re
import select
import time
from typing import NamedTuple

import numpy as np

from dkp.errors import InputError
from dkp.kernel.types import Choices

_MOST_AT_ONCE = 2**16  # bytes; about what a terminal can hold
_COUNT = re.compile(rb"(\d{1,19}(?:\.\d*)?(?:[eE]\+?\d{1,2})?)(?:[\s,;]+|$)")
_INVISIBLE = re.compile(
    rb"""
    \x1b\[ [0-?]* [ -/]* [@-~]            # a colour, or a move of the cursor
    | \x1b\] [^\x07\x1b]* (?:\x07|\x1b\\) # a window's title
    | \x1b [ -/]* [0-Z\\^-~]              # the short escapes
    | \xef\xbb\xbf                        # a byte order mark
    """,
    re.VERBOSE,
)


class Line(NamedTuple):
    """A line that is neither blank nor a comment. The last one may lack its line end."""

    number: int
    text: bytes
    is_ended: bool = True


def _visible(text: bytes) -> bytes:
    """Return a line as a terminal shows it, or nothing if it is a comment."""
    text = _INVISIBLE.sub(b"", text).strip()
    return b"" if text.startswith(b"#") else text


def parse(text: bytes) -> tuple[int, Choices | None]:
    """Return a line's count of evaluations, and its digits if it has any."""
    count = _COUNT.match(text)
    if not count or not float(count[1]).is_integer():
        raise InputError("it does not start with a count of evaluations")
    evaluations = int(float(count[1]))
    digits = text[count.end() :].translate(None, b" \t,;")
    if not digits:
        return evaluations, None
    if not digits.isdigit():
        raise InputError("only digits may follow the count")
    return evaluations, np.frombuffer(digits, np.uint8) - ord("0")


def good_line(groups: int) -> str:
    """Return the sentence that ends each message about a program's output."""
    digits = ("3010200310" * 2)[:groups] + ("..." if groups > 20 else "")
    return (
        f"A good line is '250 {digits}': the evaluations so far, then a digit from 0 to 3 for each "
        f"of the {groups} groups. Start any other line with #."
    )


class Output:
    """Our end of a program's terminal.

    Attributes:
        is_closed: Whether all that the program will ever print has been read.
        lines_read: How many lines `read` has returned.
        bytes_read: How many bytes it has read.
    """

    def __init__(self, terminal: int, longest_line: int) -> None:
        self.is_closed = False
        self.lines_read = 0
        self.bytes_read = 0
        self._terminal = terminal
        self._longest_line = longest_line
        self._number = 1
        self._unended = b""

    def unended_line(self) -> Line | None:
        """Return what has come since the last line end, unless that is blank or a comment."""
        text = _visible(self._unended)
        return Line(self._number, text, is_ended=False) if text else None

    def _receive(self, timeout: float) -> bytes:
        """Wait for output, and return all that there is. One read gives only a part of that."""
        received = b""
        while len(received) < _MOST_AT_ONCE and select.select([self._terminal], [], [], timeout)[0]:
            try:
                more = os.read(self._terminal, _MOST_AT_ONCE)
            except OSError:  # how Linux says that the other end is closed
                more = b""
            if not more:
                self.is_closed = True
                break
            received += more
            timeout = 0
        return received

    def read(self, timeout: float) -> list[Line]:
        """Wait for output, and return the lines that it completes."""
        if self.is_closed:
            time.sleep(min(timeout, 0.001))  # the program is most likely just ending
            return []
        received = self._receive(timeout)
        if not received:
            return []
        self.bytes_read += len(received)
        pieces = (self._unended + received).splitlines(keepends=True)  # also at a lone \r
        self._unended = b"" if received.endswith((b"\n", b"\r")) else pieces.pop()
        if len(self._unended) > self._longest_line:
            pieces.append(self._unended)  # to be refused, unless it is a comment
            self._unended = b"#"
        lines = []
        for piece in pieces:
            if text := _visible(piece):
                lines.append(Line(self._number, text))
            self._number += piece.endswith(b"\n")
        self.lines_read += len(lines)
        return lines
