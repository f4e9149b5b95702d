"""A heat map of every method's error on each data set of a suite."""

import numpy as np
import pandas as pd
from matplotlib.colors import PowerNorm

from ..analysis.caveats import FAILED, OUTDATED
from ..analysis.comparison import Comparison
from ..tables.comparisons import comparison_notes
from ..tables.escape import plain_name
from .plotting import Plot, literal, panels

_DARK_FROM = 40  # percentage points above the best error, beyond which a cell needs white text


def leaderboard_figure(comparison: Comparison) -> Plot:
    """Draw a grid of errors, with the best method first.

    A cell's colour shows how far the error is above the lowest error on the same data set.
    """
    errors = pd.DataFrame(
        {
            comparison.label(m) + comparison.provenance(m).marks: comparison.scores(m)["error_pct"]
            for m in comparison.methods
        }
    ).T
    errors = errors.assign(mean=errors.mean(axis=1)).sort_values("mean")
    # A stale or partly failed result never counts as the best.
    is_marked = errors.index.str.endswith((OUTDATED, FAILED))
    excess = (errors - errors[~is_marked].min().fillna(0)).clip(lower=0).to_numpy()
    margin = max(4, 1.9 + 0.08 * errors.index.str.len().max())  # inches, for the names
    figure, [axes] = panels(1, 1, margin + 0.5 * errors.shape[1], 2.2 + 0.3 * len(errors))
    image = axes.imshow(excess, cmap="Oranges", norm=PowerNorm(0.7, 0, 70), aspect="auto")
    for (row, column), error in np.ndenumerate(errors.to_numpy()):
        text_colour = "white" if excess[row, column] > _DARK_FROM else "black"
        weight = "bold" if excess[row, column] == 0 and not is_marked[row] else "normal"
        style = {"color": text_colour, "weight": weight, "size": 8.5}
        axes.text(column, row, f"{error:.1f}", ha="center", va="center", **style)
    axes.set_xticks(range(errors.shape[1]), map(literal, errors.columns), rotation=40, ha="right")
    axes.set_yticks(range(len(errors)), map(literal, errors.index))
    axes.set_title(literal(f"Clustering error (%) on {comparison.title}"))
    figure.colorbar(image, label="points above the best", shrink=0.7)
    caption = f"Mean error, with the best of each column in bold. {comparison.coverage()}"
    caption = " ".join([caption, *comparison_notes([comparison])])
    return Plot(f"{plain_name(comparison.name)}_leaderboard", caption, figure)
