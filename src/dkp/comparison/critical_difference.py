"""The critical-difference diagram: mean ranks, with bars from the signed-rank tests of all pairs.

It is laid out in inches, so that any label has room.
"""

import math
from collections.abc import Mapping, Sequence, Set
from itertools import combinations, groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dkp.analysis.marks import marked_labels
from dkp.analysis.over_instances import OverInstances, Pair
from dkp.analysis.runs import Runs
from dkp.analysis.statistics import require
from dkp.analysis.summaries import ranks
from dkp.comparison.disagreement import against_ranks, disagreement
from dkp.comparison.lines import highlighted
from dkp.errors import counted
from dkp.render import style
from dkp.render.leaving_out import Parts, fit_rows
from dkp.study.plan import Plan

_BAR_SPACING = 0.6  # in ems
_MOST_UNJOINED = 8  # pairs that the footer names


def bars_of(mean_ranks: Mapping[str, float], apart: Set[Pair]) -> list[list[str]]:
    """Return the algorithms of each bar: a longest stretch of ranks with no pair told apart.

    Algorithms of equal rank stand on one spot, so a bar takes all of them or none.

    Args:
        mean_ranks: By key, from the best to the worst.
        apart: The pairs that differ significantly, each in that order.
    """
    spots = [list(keys) for _, keys in groupby(mean_ranks, mean_ranks.__getitem__)]
    bars: list[list[str]] = []
    for start in range(len(spots)):
        bar: list[str] = []
        for spot in spots[start:]:
            if not apart.isdisjoint(combinations(bar + spot, 2)):
                break
            bar += spot
        is_within_the_last = bool(bars) and set(bar) <= set(bars[-1])
        if len(bar) > 1 and not is_within_the_last:
            bars.append(bar)
    return bars


def without_a_bar(keys: Sequence[str], apart: Set[Pair], bars: list[list[str]]) -> list[Pair]:
    """Return the pairs that are not told apart, but whose bar would join two that are."""
    joined = {pair for bar in bars for pair in combinations(bar, 2)}
    return [pair for pair in combinations(keys, 2) if pair not in apart and pair not in joined]


def _footer(tests: OverInstances, unjoined: list[Pair], labels: Mapping[str, str]) -> str:
    """Return the text under the diagram: what a bar means, and what the bars cannot show."""
    level = f"at {tests.alpha:g}, with Holm's correction over {counted(len(tests.p), 'pair')}"
    if all(map(tests.tells_apart, tests.p)):
        sentences = [f"Signed-rank tests tell every pair apart {level}."]
    else:
        sentences = [f"A bar joins algorithms that signed-rank tests do not tell apart {level}."]
    listed = [
        f"{labels[first]} from {' or '.join(labels[second] for _, second in pairs)}"
        for first, pairs in groupby(unjoined, key=lambda pair: pair[0])
    ]
    if len(unjoined) > _MOST_UNJOINED:
        sentences.append(f"Nor do they tell apart {len(unjoined)} pairs that no bar can join.")
    elif listed:
        sentences.append(f"Nor do they tell {'; '.join(listed)}.")
    return " ".join(sentences + tests.notes())


class _Axis:
    """The axis of ranks from 1 to `count`, at a depth `y`, between two margins for the labels."""

    def __init__(self, count: int, margin: float, y: float) -> None:
        self.count = count
        self.margin = margin
        self.y = y

    def x(self, rank: float) -> float:
        length = style.width() - 2 * self.margin - 0.2
        return self.margin + 0.1 + (rank - 1) / (self.count - 1) * length

    def draw(self, panel: Axes) -> None:
        em = style.em()
        panel.plot([self.x(1), self.x(self.count)], [self.y] * 2, color="black", linewidth=0.8)
        ranks_a_tick = math.ceil(2 * em / (self.x(2) - self.x(1)))
        for rank in range(1, self.count + 1, ranks_a_tick):
            panel.plot([self.x(rank)] * 2, [self.y, self.y - em / 3], color="black", linewidth=0.8)
            panel.text(self.x(rank), self.y - em / 2, str(rank), ha="center", va="bottom")

    def draw_bar(self, panel: Axes, number: int, first_rank: float, last_rank: float) -> None:
        """Draw the bar of this number, from 1. If it has no length, it is a square."""
        ends = [self.x(first_rank), self.x(last_rank)]
        y = self.y + _BAR_SPACING * style.em() * number
        square = "s" if first_rank == last_rank else ""
        panel.plot(
            ends, [y, y], square + "-k", markersize=2.5, linewidth=2.2, solid_capstyle="butt"
        )

    def draw_label(
        self, panel: Axes, label: str, rank: float, y: float, look: style.Look, is_left: bool
    ) -> None:
        """Draw a label in a margin, and a line from it to its rank."""
        at = self.x(rank)
        end = self.margin if is_left else style.width() - self.margin
        panel.plot([at, at, end], [self.y, y, y], color=look.color, linewidth=0.8 * look.linewidth)
        if is_left:
            panel.text(end - 0.05, y, label, ha="right", va="center")
        else:
            panel.text(end + 0.05, y, label, ha="left", va="center")


class _Layout:
    """A diagram's wrapped texts, and how far below its top each part is.

    Args:
        mean_ranks: Of the algorithms that it shows, by key, from the best to the worst.
        bars: As from `bars_of`.
        names: Of all algorithms that were ranked, by key.
        heading: The text above.
        footer: The text below.
    """

    def __init__(
        self,
        mean_ranks: Mapping[str, float],
        bars: list[list[str]],
        names: Mapping[str, str],
        heading: str,
        footer: str,
    ) -> None:
        em = style.em()
        width = style.width()
        self.mean_ranks = mean_ranks
        self.bars = bars
        self.heading = style.wrap(heading, width - 0.2)
        self.footer = style.wrap(footer, width - 0.2)
        self.labels = {
            key: style.wrap(f"{names[key]} ({rank:.2f})", 0.31 * width)
            for key, rank in mean_ranks.items()
        }
        margin = max(map(style.text_width, self.labels.values())) + 0.15
        self.axis = _Axis(len(names), margin, y=style.text_height(self.heading) + 3 * em)
        self.rows = math.ceil(len(self.labels) / 2)
        self.row_height = max(map(style.text_height, self.labels.values())) + em / 2
        self.first_row = self.axis.y + (len(bars) + 1) * _BAR_SPACING * em + self.row_height / 2
        self.footer_top = self.first_row + (self.rows - 0.5) * self.row_height + em / 2
        self.height = self.footer_top + style.text_height(self.footer) + em / 2

    def draw(self, looks: Mapping[str, style.Look]) -> style.Drawing:
        width = style.width()
        figure = style.Drawing(figsize=(width, self.height))
        panel = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(self.height, 0))
        panel.set_axis_off()
        panel.text(width / 2, style.em() / 2, self.heading, ha="center", va="top")
        panel.text(width / 2, self.footer_top, self.footer, ha="center", va="top")
        self.axis.draw(panel)
        for place, (key, rank) in enumerate(self.mean_ranks.items()):
            is_left = place < self.rows
            row = place if is_left else len(self.labels) - 1 - place
            y = self.first_row + row * self.row_height
            self.axis.draw_label(panel, self.labels[key], rank, y, looks[key], is_left)
        for number, bar in enumerate(self.bars, 1):
            self.axis.draw_bar(panel, number, self.mean_ranks[bar[0]], self.mean_ranks[bar[-1]])
        return figure


def diagram(plan: Plan, runs: Runs) -> Figure:
    """Draw the algorithms by mean rank, and say which pairs the tests do not tell apart."""
    require("a critical-difference diagram", "algorithms", len(runs.keys), 2)
    in_order = ranks(runs.table("value")).mean().sort_values(kind="stable")
    mean_ranks = {str(key): float(rank) for key, rank in in_order.items()}
    keys = list(mean_ranks)
    pairs = list(combinations(keys, 2))
    tests = OverInstances(runs, plan.config.alpha, pairs)
    apart = set(filter(tests.tells_apart, pairs))
    heading = f"Mean rank over {counted(len(runs.names), 'instance')}"
    names = marked_labels(runs)
    labels = runs.labels

    def layout_of(shown: list[str]) -> _Layout:
        shown_ranks = {key: mean_ranks[key] for key in shown}
        bars = bars_of(shown_ranks, apart)
        footer = _footer(tests, without_a_bar(shown, apart, bars), labels)
        if contrary := against_ranks(tests, shown_ranks):
            footer += f" {disagreement(tests, contrary, labels)}"
        return _Layout(shown_ranks, bars, names, heading, footer)

    best_first = Parts("algorithms", {key: labels[key] for key in keys}, plan.reference.key, keys)
    shown = fit_rows(best_first, lambda some: layout_of(some).height)
    figure = layout_of(shown).draw(highlighted(plan, runs))
    figure.left_out = best_first.left_out(shown)
    return figure
