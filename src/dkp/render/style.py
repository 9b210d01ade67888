"""The look that all figures share.

Colours are from the colour-blind-safe schemes of Okabe and Ito and of Paul Tol. They run out, so
each algorithm also has its own dashes and marker.
"""

import io
import logging
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import lru_cache
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib as mpl
import matplotlib.backends.backend_pdf  # here, so that the jobs of a server share it
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure, SubFigure
from matplotlib.font_manager import FontProperties

from dkp.render import fonts, wrapping
from dkp.solvers.registry import ALGORITHMS
from dkp.study.plan import Plan, Selection

_COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9"),
    *("#332288", "#999933", "#882255", "#44AA99", "#777777", "#AA4499"),
    *("#000000", "#8C510A"),
)
_DASHES = ("-", (0, (3, 1.5)), "-.", (0, (1, 1)), (0, (6, 1.5)))
_MARKERS = "os^vD<>PXh*dpH"
_TALL_SCRIPT = re.compile("[^\x00-\xff\u2000-\u206f]")  # not Latin-1, nor a sign such as a dagger

PAGE_HEIGHT = 8.25  # inches of text on an A4 page of LaTeX's article class; journals have more
_CAPTION_LINE = 12 / 72  # inches, in type of 10 points
_CAPTION_CHARACTER = 4.6 / 72
_most_height = ContextVar("most_height", default=PAGE_HEIGHT)


class Look(NamedTuple):
    """How one algorithm is drawn."""

    color: str
    linestyle: Any
    marker: str
    linewidth: float = 1.2
    markersize: float = 4.5

    def line(self) -> dict[str, Any]:
        """Return the keywords for a line without markers."""
        return {"color": self.color, "linestyle": self.linestyle, "linewidth": self.linewidth}

    def point(self) -> dict[str, Any]:
        """Return the keywords for markers, which lie above all lines, and the smaller on top."""
        shape = {"marker": self.marker, "markersize": self.markersize, "linestyle": "none"}
        whole_at_an_edge = {"clip_on": False, "in_layout": False}
        return shape | whole_at_an_edge | {"color": self.color, "zorder": 2 + 1 / self.markersize}


class Drawing(Figure):
    """A figure that knows what it has left out to fit a page.

    Attributes:
        left_out: Sentences for its caption; empty if it shows everything.
        remark: A sentence for its caption on something that only this figure has.
        about: The algorithms of which its caption speaks, if that is not all of its product's.
    """

    left_out = ""
    remark = ""
    about: Selection | None = None


OPTIMUM = Look("#000000", (0, (1, 2)), "")


def looks(plan: Plan, selection: Selection) -> dict[str, Look]:
    """Return each algorithm's look by its key. It is the same in every figure of a study.

    Colours repeat in a large study, but not the reference's, which shares a panel with everyone.
    """
    of_study = [algorithm.key for algorithm in plan.main.algorithms]
    of_selection = [algorithm.key for algorithm in selection.algorithms]
    keys = dict.fromkeys([*of_study, *ALGORITHMS, *of_selection])
    reference = plan.reference.key
    of_reference = _COLOURS[min(of_study.index(reference), len(_COLOURS) - 1)]
    of_others = cycle(colour for colour in _COLOURS if colour != of_reference)
    return {
        key: Look(
            color=of_reference if key == reference else next(of_others),
            linestyle=_DASHES[number % len(_DASHES)],
            marker=_MARKERS[number % len(_MARKERS)],
        )
        for number, key in enumerate(keys)
    }


def width() -> float:
    """Return the figures' width in inches."""
    return float(mpl.rcParams["figure.figsize"][0])


def most_height() -> float:
    """Return the inches that a figure may be tall."""
    return _most_height.get()


@contextmanager
def above_caption(characters: int) -> Iterator[None]:
    """Within this, figures leave room on their page for a caption of this length.

    However long the caption is, they keep half of the page.
    """
    lines = 2 + characters * _CAPTION_CHARACTER / width()
    height = max(PAGE_HEIGHT - lines * _CAPTION_LINE, PAGE_HEIGHT / 2)
    earlier = _most_height.set(height)
    try:
        yield
    finally:
        _most_height.reset(earlier)


def em() -> float:
    """Return the font's size in inches."""
    return float(mpl.rcParams["font.size"]) / 72


@lru_cache(maxsize=4096)  # a figure may try several layouts of the same texts
def _line_width(line: str, font: FontProperties) -> float:
    renderer: Any = RendererAgg(1, 1, 300)  # type: ignore[no-untyped-call]
    return float(renderer.get_text_width_height_descent(line, font, False)[0] / 300)


def text_width(text: str, bold: bool = False) -> float:
    """Return the inches of the longest line, with a little to spare."""
    font = FontProperties(weight="bold" if bold else "normal")
    return 1.05 * max((_line_width(line, font) for line in text.split("\n") if line), default=0)


def text_height(text: str) -> float:
    """Return the inches of all its lines. Scripts such as Chinese get taller ones."""
    lines = text.count("\n") + 1
    spacing = 1.55 if _TALL_SCRIPT.search(text) else 1.3
    return lines * spacing * em()


def wrap(text: str, inches: float, bold: bool = False) -> str:
    return wrapping.wrap(text, inches, lambda line: text_width(line, bold))


def figure(height: float, left_out: str = "") -> Drawing:
    """Return an empty figure of this height or, if that is too tall, of `most_height`."""
    drawing = Drawing(figsize=(width(), min(height, most_height())), layout="constrained")
    drawing.left_out = left_out
    return drawing


def stacked(*heights: float, left_out: str = "") -> tuple[Drawing, list[SubFigure]]:
    """Return a figure, and its parts of these heights from the top down."""
    whole = figure(sum(heights), left_out)
    parts = whole.subfigures(len(heights), 1, squeeze=False, height_ratios=heights, hspace=0)
    return whole, list(parts[:, 0])


def message(text: str) -> Drawing:
    """Return a figure that says why there is nothing to draw."""
    text = wrap(text, width() - 0.3)
    # With no layout engine, which would warn that there are no panels.
    drawn = Drawing(figsize=(width(), text_height(text) + 0.5))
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


def render(drawn: Figure) -> dict[str, bytes]:
    """Return a figure as PNG and PDF, with no timestamp."""
    layout = drawn.get_layout_engine()
    if layout:
        layout.execute(drawn)  # once, for both formats
        drawn.set_layout_engine(None)  # with "none", each format would still be drawn twice
    files = {}
    for kind, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
        content = io.BytesIO()
        drawn.savefig(content, format=kind, metadata=metadata)
        files[kind] = content.getvalue()
    return files


def for_files(style: Mapping[str, Any], texts: Iterable[str]) -> AbstractContextManager[None]:
    """Within this, a job's figures have the config's style, whatever a matplotlibrc says."""
    mpl.rcdefaults()
    for talkative in ("matplotlib.font_manager", "fontTools"):
        logging.getLogger(talkative).setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", "Glyph .* missing")  # `fonts` has said so, once
    return mpl.rc_context(settings(style, texts))
