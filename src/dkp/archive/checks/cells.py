"""Whether two cells or sentences state the same, whatever their wording."""

import math
import re
from decimal import Decimal
from enum import Enum, auto

from dkp.analysis.marks import SIGN
from dkp.paper.claims.verdicts import FAILS, HOLDS, PARTLY
from dkp.sheets.formulas import from_text

_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d{1,3})?")
_NUMBER_IN_TEXT = re.compile(rf"(?<![\w.]){_NUMBER.pattern}")  # the 2 of BSSA2 is none
_LAST_DIGITS = 1e-10  # libraries may differ in the last digits of a statistic
_VERDICTS = (HOLDS, PARTLY, FAILS)


class Match(Enum):
    SAME = auto()
    REWORDED = auto()  # so we cannot tell whether it says the same
    WRONG = auto()


def _are_close(one: str, other: str) -> bool:
    if one.isdigit() and other.isdigit():
        return one == other
    return math.isclose(float(one), float(other), rel_tol=_LAST_DIGITS)


def wording(text: str) -> str:
    """Return a text without its numbers."""
    return _NUMBER_IN_TEXT.sub("#", text)


def match_prose(stated: str, ours: str) -> Match:
    """Compare the numbers of two texts, if their words are the same."""
    if wording(stated) != wording(ours):
        return Match.REWORDED
    numbers = _NUMBER_IN_TEXT.findall(stated)
    our_numbers = _NUMBER_IN_TEXT.findall(ours)
    is_same = len(numbers) == len(our_numbers) and all(map(_are_close, numbers, our_numbers))
    return Match.SAME if is_same else Match.WRONG


def _is_phrase(cell: str) -> bool:
    return " " in cell and cell not in _VERDICTS


def match_cell(stated: str, ours: str, is_prose: bool = False) -> Match:
    """Compare two cells of CSV. A number, a sign, a blank or a single word has no other wording."""
    if stated == ours:
        return Match.SAME
    match = match_prose(stated, ours)
    both_are_phrases = _is_phrase(stated) and _is_phrase(ours)
    may_be_reworded = both_are_phrases or (is_prose and stated and ours)
    return Match.WRONG if match is Match.REWORDED and not may_be_reworded else match


def _is_rounded(shown: str, number: str) -> bool:
    exponent = int(Decimal(shown).as_tuple().exponent)
    half_a_digit = Decimal(5).scaleb(exponent - 1)
    # CSV has a number that is not whole to 12 digits, and so is rounded itself.
    slack = 0 if number.isdigit() and len(number) < 12 else abs(Decimal(number)).scaleb(-11)
    return abs(Decimal(shown) - Decimal(number)) <= half_a_digit + slack


def _unmarked(text: str) -> str:
    return " ".join(text.replace(SIGN, "").split())


def shows(shown: str, cell: str) -> bool:
    """Return whether what people see is a cell of CSV: rounded, or with marks and remarks."""
    shown = _unmarked(shown)
    content = _unmarked(from_text(cell))
    if shown == content or (content and shown.startswith(f"{content} (")):
        return True
    if content == "inf":  # people see a word, such as "never"
        return bool(shown) and not _NUMBER.search(shown)
    number = _NUMBER.search(shown)
    if not (number and _NUMBER.fullmatch(content)):
        return False
    if shown.startswith("<"):
        return float(content) <= float(number[0])
    return number.start() == 0 and _is_rounded(number[0], content)  # such as "3 of 40"
