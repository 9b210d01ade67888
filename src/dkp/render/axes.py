"""Scales and ticks that suit the data and the room."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator
from numpy.typing import ArrayLike, NDArray

from dkp.render import style

GAP = "Gap (%)"
_FEWEST_TICKS = 3


def _short(number: float, _: object = None) -> str:
    """Return a tick's label, such as "20k". Matplotlib also passes its position."""
    for size, prefix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if number >= size:
            return f"{number / size:g}{prefix}"
    return f"{number:.4g}".replace("e-0", "e-")


def height_of(panel: Axes) -> float:
    """Return about how many inches tall a panel will be, once its figure is laid out."""
    return float(panel.bbox.height / panel.figure.dpi)


def _finish(panel: Axes, which: str, limits: tuple[float, float], ticks: list[float]) -> None:
    """Set the limits and ticks, and name the scale in the axis's label, if it has one."""
    axis = getattr(panel, f"{which}axis")
    panel.set(**{f"{which}lim": limits})
    axis.set_major_locator(FixedLocator(ticks))
    axis.set_major_formatter(FuncFormatter(_short))
    axis.set_minor_locator(NullLocator())
    if label := axis.get_label_text():
        scale = f"{axis.get_scale()} scale"
        room = height_of(panel) if which == "y" else math.inf
        separator = " " if style.text_width(f"{label}, {scale}") <= room else "\n"
        axis.set_label_text(f"{label},{separator}{scale}")


def _even_ticks(low: float, high: float, most: int) -> list[float]:
    """Return evenly spaced ticks: up to `most`, or more if that would give too few."""
    for bins in range(most - 1, 4 * most):
        ticks = [t for t in MaxNLocator(bins).tick_values(low, high) if low <= t <= high]
        if len(ticks) >= _FEWEST_TICKS:
            break
    return ticks


def _log_ticks(low: float, high: float, most: int, fewest: int = _FEWEST_TICKS) -> list[float]:
    """Return ticks at powers of ten, from the highest down, and at multiples if those are too few.

    A range that is too short even for those gets `_even_ticks`.
    """
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for leads in ((1,), (1, 3), (1, 2, 5)):
        ticks = [lead * 10.0**power for power in powers for lead in leads]
        ticks = [tick for tick in ticks if low * (1 - 1e-9) <= tick <= high * (1 + 1e-9)]
        if len(ticks) >= fewest:
            stride = min(math.ceil(len(ticks) / most), (len(ticks) - 1) // (fewest - 1))
            return ticks[::-stride]
    return _even_ticks(low, high, most)


def _positive(numbers: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the numbers above 0, or just 1 if there are none."""
    return numbers[numbers > 0] if (numbers > 0).any() else np.ones(1)


def log_axis(panel: Axes, which: str, values: ArrayLike, most_ticks: int = 4) -> None:
    """Make the "x" or "y" axis logarithmic around these values."""
    positive = _positive(np.asarray(values, float))
    margin = max(positive.max() / positive.min(), 100) ** 0.04
    low = positive.min() / margin
    high = positive.max() * margin
    panel.set(**{f"{which}scale": "log"})
    _finish(panel, which, (low, high), _log_ticks(low, high, most_ticks))


def _symlog_axis(panel: Axes, which: str, gaps: NDArray[np.float64], most_ticks: int) -> None:
    """Make an axis logarithmic, but linear from 0 to its first tick."""
    positive = _positive(gaps)
    high = 1.5 * positive.max()
    least = np.clip(positive.min(), high / 500, high / 10)
    finest = 10.0 ** math.floor(math.log10(least))
    ticks = _log_ticks(finest, high, most_ticks - 1, fewest=2)
    stride = math.log10(ticks[0] / ticks[1])
    getattr(panel, f"set_{which}scale")("symlog", linthresh=finest, linscale=0.9 * stride)
    _finish(panel, which, (-0.3 * finest, high), [0, *ticks])


def _linear_axis(panel: Axes, which: str, gaps: NDArray[np.float64], most_ticks: int) -> None:
    """Fit an axis to the gaps, with a margin even if they are all equal, or all 0."""
    low = gaps.min() if len(gaps) else 0
    high = gaps.max() if len(gaps) else 0
    margin = 0.07 * (high - low) or 0.1 * high or 0.01
    low -= margin
    high += margin
    _finish(panel, which, (low, high), _even_ticks(max(low, 0), high, most_ticks))


def gap_axes(shown: Sequence[tuple[Axes, ArrayLike]], which: str, most_ticks: int = 5) -> None:
    """Fit the "x" or "y" axis of each panel to the gaps that it shows.

    All get the same kind of scale: linear, unless some panel's gaps differ over 30-fold.
    """
    arrays = [np.asarray(gaps, float) for _, gaps in shown]
    samples = [gaps[np.isfinite(gaps)] for gaps in arrays]
    positives = [gaps[gaps > 0] for gaps in samples if (gaps > 0).any()]
    is_wide = any(gaps.max() > 30 * gaps.min() for gaps in positives)
    has_zero = any((gaps <= 0).any() for gaps in samples)
    for (panel, _), gaps in zip(shown, samples, strict=True):
        if which == "y":
            ticks_that_fit = int(height_of(panel) / (2 * style.em()))
            most_ticks = max(_FEWEST_TICKS, min(most_ticks, ticks_that_fit))
        if not is_wide:
            _linear_axis(panel, which, gaps, most_ticks)
        elif has_zero:
            _symlog_axis(panel, which, gaps, most_ticks)
        else:
            log_axis(panel, which, gaps, most_ticks)
