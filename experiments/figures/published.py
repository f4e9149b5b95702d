"""Our means against published values, with a panel for each measure."""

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
    """Draw a point for each number. ``shown`` maps each measure to its style in the table."""
    own = panel_grid(len(shown), axes, in_pyplot, height=2.6, below=0.25)
    handles: dict[str, Any] = {}
    for panel, (measure, styled) in zip(own, shown.items(), strict=True):
        of_measure = [check for check in checks if check.quote.measure == measure]
        for verdict, style in _STYLES.items():
            points = [
                (check.quote.value, check.ours, check.judgement.margin)
                for check in of_measure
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
        shared_legend(own, handles, len(handles))
    else:
        own[0].legend(handles.values(), map(literal, handles))
    caption = (
        "Our means against the published values. A bar is the margin, so it reaches the "
        "diagonal where the two agree."
    )
    provenances = [check.comparison.provenance(check.method) for check in checks]
    return Plot("ours_against_published", caption, own[0].figure, provenances)
