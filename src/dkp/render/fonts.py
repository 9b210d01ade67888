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
    """Matplotlib remembers the fonts that it first found, and misses those installed since."""
    known = {font.fname for font in fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):
        with contextlib.suppress(Exception):  # such as a font of bitmaps
            fontManager.addfont(path)


def _lacking(family: str, characters: set[str]) -> set[str]:
    try:
        path = font_manager.findfont(FontProperties(family=[family]), fallback_to_default=False)
        font = font_manager.get_font(path)
    except (ValueError, OSError, RuntimeError):
        return characters
    return {character for character in characters if not font.get_char_index(ord(character))}


def _installed() -> list[str]:
    """Return the families, plain sans-serif ones first."""
    names = {font.name for font in fontManager.ttflist if "Last Resort" not in font.name}
    return sorted(names, key=lambda n: ("Sans" not in n, "Mono" in n, not n.endswith(" SC"), n))


def families(wanted: str | None, texts: Iterable[str]) -> list[str]:
    """Return the wanted font, then fallbacks for whatever it lacks. Warn once of the rest."""
    found, missing = [_DEFAULT], {c for text in texts for c in text if c.isprintable() and c != " "}
    if wanted and wanted not in _installed():
        _look_again()
    if wanted in _installed():
        found.insert(0, str(wanted))
    elif wanted:
        warnings.warn(
            f"style.font {wanted!r} is not installed, so {_DEFAULT} is used", stacklevel=2
        )
    for family in found:
        missing = _lacking(family, missing)
    if missing:
        _look_again()
    for family in _installed() if missing else ():
        if missing and (rest := _lacking(family, missing)) != missing:
            found, missing = [*found, family], rest
    if missing:
        warnings.warn(
            f"no installed font has {' '.join(sorted(missing)[:8])}, so figures show boxes; "
            "install one that does, such as Noto Sans, name it in style.font, and run again",
            stacklevel=2,
        )
    return found
