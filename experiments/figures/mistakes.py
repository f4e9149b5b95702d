"""A figure of the motion tracks that a stored fit misclustered."""

from typing import Any

import numpy as np

from rcur.metrics import misclustered
from rcur.tracks import as_tracks

from ...datasets.problem import Problem
from .plotting import Plot, draw_tracks, literal, panels


def mistakes_plot(problem: Problem, fit: Any, method: str, dataset: str) -> Plot:
    """Draw tracks coloured by predicted cluster, with a cross on each misclustered track."""
    tracks, labels = as_tracks(problem.X), fit["labels"]
    wrong = np.zeros(len(labels), bool)
    wrong[problem.scored] = misclustered(problem.labels[problem.scored], labels[problem.scored])
    figure, [axes] = panels(1, 1, 8, 5.5)
    starts = draw_tracks(axes, tracks, labels)
    axes.plot(*starts[wrong].T, "kx", label=f"mistakes: {wrong.sum()}")
    axes.set_title(literal(f"{method} on {problem.name}: {fit['error_pct']:.1f}% error"))
    figure.legend(loc="outside lower center", ncols=3)
    caption = f"The worst stored fit of {method} on {dataset}: tracks coloured by cluster."
    return Plot("data_tracks", caption, figure)
