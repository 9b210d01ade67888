"""Scales and ticks that suit the data and the room."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator
from numpy.typing import ArrayLike, NDArray

GAP = "Gap (%)"
_FEWEST_TICKS = 3


def _short(number: float, _: object = None) -> str:
    for size, prefix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if number >= size:
            return f"{number / size:g}{prefix}"
    return f"{number:.4g}".replace("e-0", "e-")


def _finish(panel: Axes, which: str, limits: tuple[float, float], ticks: list[float]) -> None:
    """Set the limits and ticks, and name the scale in the axis's label, if it has one."""
    axis = getattr(panel, f"{which}axis")
    panel.set(**{f"{which}lim": limits})
    axis.set_major_locator(FixedLocator(ticks))
    axis.set_major_formatter(FuncFormatter(_short))
    axis.set_minor_locator(NullLocator())
    if label := axis.get_label_text():
        axis.set_label_text(f"{label}, {axis.get_scale()} scale")


def _even_ticks(low: float, high: float, most: int) -> list[float]:
    for bins in range(most - 1, 4 * most):
        ticks = [t for t in MaxNLocator(bins).tick_values(low, high) if low <= t <= high]
        if len(ticks) >= _FEWEST_TICKS:
            break
    return ticks


def _log_ticks(low: float, high: float, most: int, fewest: int = _FEWEST_TICKS) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for leads in ((1,), (1, 3), (1, 2, 5)):
        ticks = [lead * 10.0**power for power in powers for lead in leads]
        ticks = [tick for tick in ticks if low * (1 - 1e-9) <= tick <= high * (1 + 1e-9)]
        if len(ticks) >= fewest:
            stride = min(math.ceil(len(ticks) / most), (len(ticks) - 1) // (fewest - 1))
            return ticks[::-stride]
    return _even_ticks(low, high, most)


def log_axis(panel: Axes, which: str, values: ArrayLike, most_ticks: int = 4) -> None:
    """Make the "x" or "y" axis logarithmic around these values."""
    positive = np.asarray(values, float)[np.asarray(values, float) > 0]
    low, high = (positive.min(), positive.max()) if len(positive) else (1.0, 1.0)
    margin = max(high / low, 100) ** 0.04
    low, high = low / margin, high * margin
    panel.set(**{f"{which}scale": "log"})
    _finish(panel, which, (low, high), _log_ticks(low, high, most_ticks))


def _symlog_axis(panel: Axes, which: str, gaps: NDArray[np.float64], most_ticks: int) -> None:
    """Make an axis logarithmic, but linear from 0 to its first tick."""
    positive = gaps[gaps > 0] if (gaps > 0).any() else np.ones(1)
    high = 1.5 * positive.max()
    finest = 10.0 ** math.floor(math.log10(min(max(positive.min(), high / 500), high / 10)))
    ticks = _log_ticks(finest, high, most_ticks - 1, fewest=2)
    stride = math.log10(ticks[0] / ticks[1])
    getattr(panel, f"set_{which}scale")("symlog", linthresh=finest, linscale=0.9 * stride)
    _finish(panel, which, (-0.3 * finest, high), [0, *ticks])


def _linear_axis(panel: Axes, which: str, gaps: NDArray[np.float64], most_ticks: int) -> None:
    low, high = (gaps.min(), gaps.max()) if len(gaps) else (0, 0)
    margin = 0.07 * (high - low) or 0.1 * high or 0.01
    low, high = low - margin, high + margin
    _finish(panel, which, (low, high), _even_ticks(max(low, 0), high, most_ticks))


def gap_axes(shown: Sequence[tuple[Axes, ArrayLike]], which: str, most_ticks: int = 5) -> None:
    """Scale each panel to its gaps, all with one kind of scale: linear if that does for each."""
    samples = [np.asarray(gaps, float)[np.isfinite(np.asarray(gaps, float))] for _, gaps in shown]
    positives = [gaps[gaps > 0] for gaps in samples if (gaps > 0).any()]
    is_wide = any(gaps.max() > 30 * gaps.min() for gaps in positives)
    has_zero = any((gaps <= 0).any() for gaps in samples)
    for (panel, _), gaps in zip(shown, samples, strict=True):
        if not is_wide:
            _linear_axis(panel, which, gaps, most_ticks)
        elif has_zero:
            _symlog_axis(panel, which, gaps, most_ticks)
        else:
            log_axis(panel, which, gaps, most_ticks)
