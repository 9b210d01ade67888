"""The look that all figures share.

Colours are from the colour-blind-safe schemes of Okabe and Ito and of Paul Tol. They run out, so
each algorithm also has its own dashes and marker.
"""

import io
import logging
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import matplotlib as mpl
import matplotlib.backends.backend_pdf  # here, so that the jobs of a server share it
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure, SubFigure
from matplotlib.font_manager import FontProperties

from dkp.render import fonts, wrapping
from dkp.study.plan import Plan, Selection

_COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9"),
    *("#332288", "#999933", "#882255", "#44AA99", "#777777", "#AA4499"),
)
_DASHES = ("-", (0, (3, 1.5)), "-.", (0, (1, 1)), (0, (6, 1.5)))
_MARKERS = "os^vD<>PXh*dp"


class Look(NamedTuple):
    """How one algorithm is drawn."""

    color: str
    linestyle: Any
    marker: str

    def line(self) -> dict[str, Any]:
        """Return the keywords for a line without markers."""
        return {"color": self.color, "linestyle": self.linestyle}


OPTIMUM = Look("#000000", (0, (1, 2)), "")
REFERENCE = Look("#000000", "-", "o")


def look(number: int) -> Look:
    """Return the look of a study's algorithm of this number, from 0."""
    return Look(
        color=_COLOURS[number % len(_COLOURS)],
        linestyle=_DASHES[number % len(_DASHES)],
        marker=_MARKERS[number % len(_MARKERS)],
    )


def looks(plan: Plan, selection: Selection) -> dict[str, Look]:
    """Return each algorithm's look, which is the same in every figure of a study."""
    keys = dict.fromkeys(entry.key for entry in (*plan.main.algorithms, *selection.algorithms))
    return {key: look(number) for number, key in enumerate(keys)}


def width() -> float:
    """Return the figures' width in inches."""
    return float(mpl.rcParams["figure.figsize"][0])


def em() -> float:
    """Return the font's size in inches."""
    return float(mpl.rcParams["font.size"]) / 72


def text_width(text: str, bold: bool = False) -> float:
    """Return the inches of the longest line, with a little to spare."""
    font = FontProperties(weight="bold" if bold else "normal")
    renderer: Any = RendererAgg(1, 1, 300)  # type: ignore[no-untyped-call]
    lines = (line for line in text.split("\n") if line)
    widths = [renderer.get_text_width_height_descent(line, font, False)[0] for line in lines]
    return 1.05 * max(widths, default=0) / 300


def text_height(text: str) -> float:
    """Return the inches of all its lines. Scripts such as Chinese get taller ones."""
    lines = text.count("\n") + 1
    spacing = 1.3 if text.isascii() else 1.55
    return lines * spacing * em()


def wrap(text: str, inches: float, bold: bool = False) -> str:
    return wrapping.wrap(text, inches, lambda line: text_width(line, bold))


def figure(height: float) -> Figure:
    return Figure(figsize=(width(), height), layout="constrained")


def stacked(*heights: float) -> tuple[Figure, list[SubFigure]]:
    """Return a figure, and its parts of these heights from the top down."""
    whole = figure(sum(heights))
    parts = whole.subfigures(len(heights), 1, squeeze=False, height_ratios=heights, hspace=0)
    return whole, list(parts[:, 0])


def message(text: str) -> Figure:
    """Return a figure that says why there is nothing to draw."""
    text = wrap(text, width() - 0.3)
    # With no layout engine, which would warn that there are no panels.
    drawn = Figure(figsize=(width(), text_height(text) + 0.5))
    drawn.text(0.5, 0.5, text, ha="center", va="center")
    return drawn


def settings(style: Mapping[str, Any], texts: Iterable[str]) -> Any:
    """Return Matplotlib's settings for the config's style, with fonts that have these texts."""
    return {
        "figure.figsize": (style["width"], 3),
        "figure.dpi": style["dpi"],
        "font.family": fonts.families(style["font"], texts),
        "font.size": style["font_size"],
        "axes.titlesize": "medium",
        "axes.titleweight": "bold",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-6, 12),
        "legend.frameon": False,
        "lines.linewidth": 1.2,
        "lines.markersize": 4.5,
        "pdf.fonttype": 42,
        "text.parse_math": False,  # users' names stay text
    }


def render(
    draw: Callable[[], Figure], style: Mapping[str, Any], texts: Iterable[str]
) -> dict[str, bytes]:
    """Return a figure as PNG and PDF, with no timestamp, whatever the user's matplotlibrc says."""
    mpl.rcdefaults()
    for talkative in ("matplotlib.font_manager", "fontTools"):
        logging.getLogger(talkative).setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", "Glyph .* missing")  # `fonts` has said so, once
    files = {}
    with mpl.rc_context(settings(style, texts)):
        drawn = draw()
        layout = drawn.get_layout_engine()
        if layout:
            layout.execute(drawn)  # once, for both formats
            drawn.set_layout_engine(None)  # with "none", each format would still be drawn twice
        for kind, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
            content = io.BytesIO()
            drawn.savefig(content, format=kind, metadata=metadata)
            files[kind] = content.getvalue()
    return files
