"""Our means against the published ones, cell by cell."""

from collections.abc import Iterator

import pandas as pd

from ..analysis.verdicts import AGREES, HIGHER, LOWER
from ..figures.plotting import Plot, panels
from .verdict_counts import is_quoted
from .verdicts import UNDECIDED, short_title, shown_verdicts

_TICKS = [0, 1, 2, 5, 10, 20, 50, 100]


def paper_figure(comparison: pd.DataFrame) -> Iterator[Plot]:
    """Yield a panel for each benchmark that was run, and a point for each published mean."""
    ran = comparison[comparison["mean"].notna()]
    if not is_quoted(ran).all():  # quoted values say nothing about the authors' own runs
        ran = ran[~is_quoted(ran)]
    if not len(ran):
        return
    count = ran["dataset"].nunique()
    figure, axes = panels(1, count, 1.2 + 3.8 * count, 4.2)
    verdict, legend = shown_verdicts(ran), {}
    kinds = {
        "agrees": (verdict == AGREES, "o", "grey", "grey"),
        "undecided": (verdict == UNDECIDED, "o", "grey", "none"),
        "ours is lower": (verdict == LOWER, "v", "C0", "C0"),
        "ours is higher": (verdict == HIGHER, "^", "C3", "C3"),
    }
    for panel, dataset in zip(axes, ran["dataset"].unique(), strict=True):
        panel.plot(_TICKS, _TICKS, color="black", linewidth=0.6)
        for name, (chosen, marker, edge, face) in kinds.items():
            points = ran[chosen & (ran["dataset"] == dataset)]
            legend[name] = panel.scatter(
                points["paper_mean"],
                points["mean"],
                22,
                marker=marker,
                edgecolors=edge,
                facecolors=face,
            )
        for scale, axis in ((panel.set_xscale, panel.xaxis), (panel.set_yscale, panel.yaxis)):
            scale("symlog", linthresh=1, linscale=0.6)
            axis.set_ticks(_TICKS, map(str, _TICKS))
        panel.set(title=short_title(dataset), xlim=(-0.1, 100), ylim=(-0.1, 100))
        panel.set(xlabel="published mean error (%)", ylabel="our mean error (%)")
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=2 * count)
    caption = f"Our mean errors against {len(ran)} published ones. On the line they are equal."
    yield Plot("ours_against_published", caption, figure)
