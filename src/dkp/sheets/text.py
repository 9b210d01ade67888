"""A text file: decoding, numbers, and errors that name file and line."""

import codecs
import re
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import islice
from pathlib import Path

from dkp.common.checks import MAX_TOTAL
from dkp.errors import InputError

MAX_BYTES = 400_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_CHINESE = {
    **dict.fromkeys(("尺寸", "规模", "维数", "维度"), "d"),
    **dict.fromkeys(("背包容量", "容积", "容量", "载重量", "载重"), "capacity"),
    **dict.fromkeys(("价值", "利润", "收益"), "value"),
    **dict.fromkeys(("重量", "成本", "费用"), "weight"),
    **dict.fromkeys(("项集", "分组", "组别", "组号"), "group"),
    **{"物品": "item", "实例": "instance", "名称": "name", "组数": "groups", "组": "group"},
    "为": "=",
}
_CHINESE_TERM = re.compile("|".join(_CHINESE))


def in_english(text: str) -> str:
    """Translate Chinese headings and full-width characters."""
    if text.isascii():
        return text
    plain = unicodedata.normalize("NFKC", text).replace("\u3002", ".").replace("\u3001", ",")
    return _CHINESE_TERM.sub(lambda term: f" {_CHINESE[term[0]]} ", plain).strip()


def natural_order(text: str) -> list[tuple[int, int | str]]:
    """Return a key that puts 2 before 10."""
    parts = re.findall(r"(\d{1,30})|(\D+)", text.casefold())
    return [(1, letters) if letters else (0, int(digits)) for digits, letters in parts]


def is_plain_integer(token: str) -> bool:
    """Whether a token is digits alone, and too few of them to pass the limit on numbers."""
    return token.isdigit() and token.isascii() and len(token) < 19


@dataclass
class InputText:
    """A file's text, with every line end made a line feed.

    Attributes:
        guessed_encoding: Whether it was taken for Windows-1252, since it is no UTF-8.
        scale: What its amounts are multiplied by, to make them whole.
        titles: The name of its sheet or MATLAB variable, if it is one made into CSV.
        encoding: That in which it was read.
        unread: The fields of an array of structs that hold arrays, for which a table has no room.
    """

    path: Path
    text: str
    guessed_encoding: bool
    scale: int = 1
    titles: tuple[str, ...] = ()
    encoding: str = "utf-8"
    unread: tuple[str, ...] = ()

    def place(self, line: int) -> str:
        """Return such as "runs.csv, line 3", for a message."""
        if self.titles:
            return f"{self.path}, {'.'.join(self.titles)}, row {line}"
        return f"{self.path}, line {line}"

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.place(line)}: {cause}")

    def encoding_warning(self, name: str) -> str:
        """Return the warning for a name that was decoded by a guess."""
        cause = f"{name!r} was read as Windows-1252; give the encoding if that is wrong"
        return f"{self.path}: {cause}"

    def warn_of_encoding(self, name: str) -> None:
        warnings.warn(self.encoding_warning(name), stacklevel=2)

    def raw_lines(self) -> Iterator[str]:
        return (match[0] for match in _LINE.finditer(self.text))

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield the numbers and trimmed text of the lines that are not blank."""
        for number, line in enumerate(self.raw_lines(), 1):
            if line.strip(" \t\n\xa0,;"):
                yield number, line.strip()

    def first_lines(self) -> list[str]:
        """Return the first few lines, indented and cut short, to show in a message."""
        texts = (text for _, text in islice(self.lines(), 4))
        return [f"    {text[:92]}{' ...' if text[92:] else ''}" for text in texts]

    @cached_property
    def _decimal_comma(self) -> bool:
        """Whether commas are decimal marks: decimals are expected, and no commas make a list."""
        if self.scale <= 1:
            return False
        stand_apart = re.search(r"\d,\d+[ \t;]+\d|\d[ \t;]+\d+,\d", self.text)
        return bool(stand_apart) and not re.search(r"\d,\d+,\d", self.text)

    def tokens(self, text: str) -> list[str]:
        """Split a list of numbers at spaces, semicolons, and commas that are no decimal marks."""
        if self._decimal_comma:
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        return text.replace(",", " ").replace(";", " ").split()

    def number(self, line: int, token: str, scaled: bool = True) -> int:
        """Return a whole number of at least 0, however it is spelt. A count is not `scaled`."""
        shown = repr(token if len(token) < 40 else token[:37] + "...")
        text = in_english(token).replace("\u2212", "-")
        if not _DECIMAL.fullmatch(text):
            raise self.error(line, f"{shown} is not a number" if token else "a number is missing")
        given = Decimal(text)
        number = Fraction(given) * (self.scale if scaled else 1)
        exponent = int(given.as_tuple().exponent)
        if number < 0:
            raise self.error(line, f"{shown} is negative")
        if number > MAX_TOTAL:
            raise self.error(line, f"{shown} is too large; the limit is 2**62 - 1")
        if number.denominator > 1:
            cause = f"{shown} is not a whole number"
            if scaled:
                cause += f"; for decimals give --scale {10 ** min(-exponent, 18)}"
                cause += ", or scale in a config"
            raise self.error(line, cause)
        if given >= 10**11 and exponent > 0:
            raise self.error(line, f"{shown} may have lost digits; save it with all of them")
        return int(number)

    def numbers(self, line: int, tokens: Sequence[str]) -> list[int]:
        """Return the amounts of a line."""
        return [
            int(token) if self.scale == 1 and is_plain_integer(token) else self.number(line, token)
            for token in tokens
        ]


def _detect(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:1000]
    if 4 * head[1::2].count(0) > len(head):
        return "utf-16-le"
    return "utf-16-be" if 4 * head[::2].count(0) > len(head) else None


def too_large() -> str:
    return f"larger than the limit of {MAX_BYTES // 10**6} MB"


def read_bytes(path: Path) -> bytes:
    """Return the content of a file or pipe, unless it is too large."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size  # 0 for a pipe
            content = b"" if size > MAX_BYTES else file.read((size or MAX_BYTES) + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if max(size, len(content)) > MAX_BYTES:
        raise InputError(f"{path}: {too_large()}")
    return content


def _in_gbk(content: bytes) -> str | None:
    """Return the text if it is GBK, which Chinese headings or punctuation show."""
    try:
        text = content.decode("gb18030")
    except UnicodeDecodeError:
        return None
    signs = [term for term in _CHINESE if len(term) > 1] + ["\uff0c", "\uff1a"]
    return text if any(sign in text for sign in signs) else None


def decode(path: Path, content: bytes, encoding: str | None, scale: int = 1) -> InputText:
    """Return a file's text: by its own mark, else in `encoding`, else as UTF-8, GBK or cp1252."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(
            f"{path}: a workbook or an archive of a kind that dkp cannot read; "
            "save it as .xlsx or CSV, or unpack it"
        )
    encoding = _detect(content) or encoding
    guessed = False
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        if encoding:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"{path}, line {line}: not {encoding}: {error.reason}") from None
        chinese = _in_gbk(content)
        text = chinese or content.decode("cp1252", errors="replace")
        encoding = "gb18030" if chinese else "cp1252"
        guessed = not chinese
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    source = InputText(path, text, guessed, scale, encoding=encoding or "utf-8")
    if "\0" in text:
        raise source.error(text.count("\n", 0, text.index("\0")) + 1, "not a text file")
    return source
