"""The critical-difference diagram of Demšar (2006)."""

import textwrap

from ..analysis.comparison import Comparison
from ..analysis.significance import Ranking
from ..records.names import format_count
from ..tables.comparisons import rank_marks
from .plotting import COLUMN, PAGE, Plot, literal, panels, with_print_style

_BAR_SPACING = 0.4  # in rows of names
_MAX_METHODS_IN_COLUMN = 8  # with more methods, the figure is as wide as the page


@with_print_style
def rank_plot(ranking: Ranking, found: list[Comparison]) -> Plot:
    """Draw methods on an axis of mean rank. Bars join methods that do not differ significantly."""
    count, half = len(ranking.ranks), (len(ranking.ranks) + 1) // 2
    width, line_length = (COLUMN, 14) if count <= _MAX_METHODS_IN_COLUMN else (PAGE, 32)
    names = {
        method: textwrap.fill(
            f"{found[0].label(method)}{rank_marks(found, method)} ({rank:.2f})", line_length
        )
        for method, rank in ranking.ranks.items()
    }
    lines = max(name.count("\n") for name in names.values()) + 1
    first_row = 0.8 + _BAR_SPACING * len(ranking.groups)
    figure, [axes] = panels(1, 1, width, 0.5 + (0.05 + 0.12 * lines) * (first_row + half))
    margin = 0.05 * count
    for position, (method, rank) in enumerate(ranking.ranks.items()):
        on_left = position < half
        row = first_row + (position if on_left else count - 1 - position)
        edge = 1 - margin if on_left else count + margin
        axes.plot([rank, rank, edge], [0, row, row], color="grey", linewidth=0.7, clip_on=False)
        axes.annotate(
            literal(names[method]),
            (edge, row),
            (-2 if on_left else 2, 0),
            textcoords="offset points",
            ha="right" if on_left else "left",
            va="center",
            annotation_clip=False,
        )
    for k, group in enumerate(ranking.groups, 1):
        ends = ranking.ranks[group[0]], ranking.ranks[group[-1]]
        axes.plot(ends, [_BAR_SPACING * k] * 2, color="black", linewidth=2, solid_capstyle="round")
    axes.set(xlim=(1 - margin, count + margin), ylim=(first_row + half - 0.5, 0), yticks=[])
    axes.set_xticks(range(1, count + 1))
    axes.xaxis.tick_top()
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    figure.suptitle(f"Mean rank over {format_count(ranking.sets, 'data set')}")
    caption = (
        "Mean ranks, where 1 is the best. A bar joins methods that do not differ significantly by "
        "Wilcoxon's test with Holm's correction."
    )
    provenances = [c.provenance(method) for c in found for method in c.methods]
    return Plot("critical_difference", caption, figure, provenances)
