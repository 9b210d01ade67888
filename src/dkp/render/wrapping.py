"""Breaking text into lines by its measured width, which counting characters cannot do."""

from collections.abc import Callable


def wrap(text: str, room: float, width: Callable[[str], float]) -> str:
    """Return the text with line breaks, so that no line's `width` is more than `room`.

    It breaks at spaces, and inside a word that is too long by itself.
    """
    lines = [""]
    for word in text.split():
        joined = f"{lines[-1]} {word}".lstrip()
        if width(joined) <= room:
            lines[-1] = joined
            continue
        if lines[-1]:
            lines.append("")
        for character in word:
            if lines[-1] and width(lines[-1] + character) > room:
                lines.append("")
            lines[-1] += character
    return "\n".join(lines)
