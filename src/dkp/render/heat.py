"""Heat maps of gaps."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, SymLogNorm

from dkp.render import style


def gap_colours(gaps: pd.DataFrame | pd.Series) -> Normalize:
    """Return a colour scale for these gaps, which is logarithmic if they differ over 30-fold."""
    low = np.nanmin(gaps)
    high = np.nanmax(gaps)
    if high > 30 * low and high > 0:
        return SymLogNorm(max(low, high / 1000), vmin=low, vmax=high)
    return Normalize(low, high if high > low else low + 1)


def heat_map(panel: Axes, gaps: pd.DataFrame, colours: Normalize, cell_width: float) -> None:
    """Draw gaps, darker where larger, with numbers that fit a cell of `cell_width` inches."""
    digits = 3 if style.text_width("0.0000") <= cell_width else 2
    numbers = gaps.map(lambda gap: "" if np.isnan(gap) else f"{gap:.{digits}g}")
    widest = max(style.text_width("\n".join(numbers.values.flat)), 0.01)
    font_scale = min(1.0, 0.95 * cell_width / widest)
    sns.heatmap(
        gaps,
        ax=panel,
        annot=numbers,
        fmt="",
        annot_kws={"fontsize": 72 * style.em() * font_scale},
        norm=colours,
        cmap="YlGnBu",
        cbar=False,
        linewidths=0.5,
        xticklabels=False,
        yticklabels=False,
    )
    panel.tick_params(length=0)
