"""A scatter plot of our means against published values, with a panel for each measure."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..analysis.measures import Measure
from ..analysis.published import UNDECIDED, Check
from ..analysis.verdicts import AGREES, HIGHER, LOWER
from .plotting import COLOURS, Plot, literal, panel_grid, set_title, shared_legend, with_print_style

_STYLES: dict[str, dict[str, Any]] = {
    AGREES: {"color": COLOURS[0], "marker": "o"},
    LOWER: {"color": COLOURS[4], "marker": "v"},
    HIGHER: {"color": COLOURS[1], "marker": "^"},
    UNDECIDED: {"color": "grey", "marker": "o", "markerfacecolor": "white"},
}


@with_print_style
def published_plot(
    checks: Sequence[Check],
    shown: dict[Measure, Measure],
    axes: Any = None,
    in_pyplot: bool = False,
) -> Plot:
    """Draw our mean against each published value, with the margin as an error bar.

    ``shown`` maps each measure to the styled measure that the table of verdicts uses.
    """
    panel_axes = panel_grid(len(shown), axes, in_pyplot, height=2.6, below=0.25)
    handles: dict[str, Any] = {}
    for panel, (measure, styled) in zip(panel_axes, shown.items(), strict=True):
        measure_checks = [check for check in checks if check.quote.measure == measure]
        for verdict, style in _STYLES.items():
            points = [
                (check.quote.value, check.ours, check.judgement.margin)
                for check in measure_checks
                if check.judgement.verdict == verdict
            ]
            if points:
                x, y, margins = styled.factor * np.array(points).T
                bars = np.nan_to_num(margins)
                handles[verdict] = panel.errorbar(x, y, bars, linestyle="", elinewidth=0.7, **style)
        ends = [*panel.get_xlim(), *panel.get_ylim()]
        limits = min(ends), max(ends)
        panel.plot(limits, limits, color="black", linewidth=0.6, zorder=0)
        panel.set(xlim=limits, ylim=limits, xlabel="Published", ylabel="Ours")
        set_title(panel, styled.title)
        panel.grid(alpha=0.3)
    if axes is None:
        shared_legend(panel_axes, handles, len(handles))
    else:
        panel_axes[0].legend(handles.values(), map(literal, handles))
    caption = (
        "Our means against the published values. An error bar shows the margin, and reaches the "
        "diagonal where the two values agree."
    )
    provenances = [check.comparison.provenance(check.method) for check in checks]
    return Plot("ours_against_published", caption, panel_axes[0].figure, provenances)
