"""Finding installed fonts that have a study's characters."""

import contextlib
import warnings
from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties, fontManager

_DEFAULT = "DejaVu Sans"


@cache
def _look_again() -> None:
    """Add the fonts that were installed after Matplotlib made its list of them."""
    known = {font.fname for font in fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):
        with contextlib.suppress(Exception):  # such as a font of bitmaps
            fontManager.addfont(path)


def _lacking(family: str, characters: set[str]) -> set[str]:
    """Return those of the characters that a font does not have."""
    try:
        path = font_manager.findfont(FontProperties(family=[family]), fallback_to_default=False)
        font = font_manager.get_font(path)
    except (ValueError, OSError, RuntimeError):
        return characters
    return {character for character in characters if not font.get_char_index(ord(character))}


def _installed() -> list[str]:
    """Return the families, plain sans-serif ones first."""
    names = {font.name for font in fontManager.ttflist if "Last Resort" not in font.name}

    def preference(name: str) -> tuple[bool, bool, bool, str]:
        is_simplified_chinese = name.endswith(" SC")
        return "Sans" not in name, "Mono" in name, not is_simplified_chinese, name

    return sorted(names, key=preference)


def _fallbacks(missing: set[str]) -> tuple[list[str], set[str]]:
    """Return installed fonts that have some of these characters, and those that none has."""
    _look_again()
    found = []
    for family in _installed():
        still_missing = _lacking(family, missing)
        if still_missing != missing:
            found.append(family)
            missing = still_missing
        if not missing:
            break
    return found, missing


def families(wanted: str | None, texts: Iterable[str]) -> list[str]:
    """Return the fonts in which to draw these texts: the wanted one, the default, and fallbacks.

    It warns if the wanted font is not installed, or if no font has some character.
    """
    found = [_DEFAULT]
    if wanted and wanted not in _installed():
        _look_again()
    if wanted in _installed():
        found.insert(0, str(wanted))
    elif wanted:
        warnings.warn(
            f"style.font {wanted!r} is not installed, so {_DEFAULT} is used", stacklevel=2
        )

    missing = set(filter(str.isprintable, "".join(texts))) - {" "}
    for family in found:
        missing = _lacking(family, missing)
    if missing:
        fallbacks, missing = _fallbacks(missing)
        found += fallbacks
    if missing:
        warnings.warn(
            f"no installed font has {' '.join(sorted(missing)[:8])}, so figures show boxes; "
            "install one that does, such as Noto Sans, name it in style.font, and run again",
            stacklevel=2,
        )
    return found
