"""Draw the pictures that open the pages on the methods, from simulated data.

python -m maintenance.pictures docs/figures
"""

import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import scipy.sparse
from sklearn.datasets import make_circles, make_moons

from rcur import RCUR, RCURAuto, RCURMultiView, RCURPlus, baselines
from rcur.datasets import make_subspaces
from rcur.experiments.figures.plotting import show_matrix


def rcur(axes: Any) -> None:
    """Draw one draw's similarity, the median of 50, and its power."""
    X, truth = make_subspaces(3, 2, 20, 30, noise=0.03, random_state=0)
    steps = {"One draw": (1, 1), "The median of 50 draws": (50, 1), "Its power": (50, 4.5)}
    for ax, (title, (draws, power)) in zip(axes, steps.items(), strict=True):
        model = RCUR(3, rank_range=(6, 6), n_draws=draws, power=power, random_state=0)
        _matrix(ax, model.fit(X), truth, title)


def plus(axes: Any) -> None:
    """Draw RCUR's graph at three ranks, and the graph of RCURPlus."""
    X, truth = make_subspaces(3, 4, 30, 30, noise=0.08, random_state=0)
    for ax, rank in zip(axes, (6, 12, 18), strict=False):
        model = RCUR(3, rank_range=(rank, rank), power=4.5, random_state=0)
        _matrix(ax, model.fit(X), truth, f"Rank {rank}")
    model = RCURPlus(3, 4, random_state=0).fit(X)
    labels = model.labels_[np.argsort(truth, kind="stable")]
    show_matrix(axes[3], labels[:, None] == labels, "The vote")


def auto(axes: Any) -> None:
    """Draw RCURAuto's clusters on three shapes of data."""
    shapes = {
        "Moons": (make_moons(300, noise=0.06, random_state=0)[0], 2),
        "Rings": (make_circles(300, noise=0.04, factor=0.5, random_state=0)[0], 2),
        "Planes in R²⁰": (make_subspaces(3, 2, 20, 100, noise=0.01, random_state=0)[0], 3),
    }
    for ax, (title, (X, count)) in zip(axes, shapes.items(), strict=True):
        labels = RCURAuto(count, random_state=0).fit_predict(X)
        ax.scatter(*X[:, :2].T, c=[f"C{label}" for label in labels], s=8)
        ax.set(title=title, xticks=[], yticks=[])


def views(axes: Any) -> None:
    """Draw two views that each confuse two of three clusters, and the clusters found in both."""
    rng, truth = np.random.default_rng(0), np.repeat([0, 1, 2], 80)
    centres = [[0, 0], [0, 0], [7, 3]], [[0, 3], [7, 0], [7, 0]]
    X = [np.array(own)[truth] + rng.standard_normal((len(truth), 2)) for own in centres]
    found = RCURMultiView(3, random_state=0).fit_predict(X)
    panels = {
        "View 1, by true class": (X[0].T, truth),
        "View 2, by true class": (X[1].T, truth),
        "Both, by the clusters found": ([view[:, 0] for view in X], found),
    }
    for ax, (title, (points, labels)) in zip(axes, panels.items(), strict=True):
        ax.scatter(*points, c=[f"C{label}" for label in pd.factorize(labels)[0]], s=8)
        ax.set(title=title, xticks=[], yticks=[])


def graphs(axes: Any) -> None:
    """Draw the graphs of four baselines on the same points."""
    X, truth = make_subspaces(3, 4, 30, 30, noise=0.03, random_state=0)
    for ax, name in zip(axes, ("SSC", "LRR", "LSR", "TSC"), strict=True):
        _matrix(ax, getattr(baselines, name)(3, random_state=0).fit(X), truth, name)


def _matrix(ax: Any, model: Any, labels: np.ndarray, title: str) -> None:
    W, order = model.affinity_matrix_, np.argsort(labels, kind="stable")
    W = (W.toarray() if scipy.sparse.issparse(W) else W)[order][:, order]
    show_matrix(ax, W, title, top=np.quantile(W, 0.97))


if __name__ == "__main__":
    for draw, panels in {rcur: 3, plus: 4, auto: 3, views: 3, graphs: 4}.items():
        size = 8, min(3.2, 8 / panels + 0.2)
        figure, axes = plt.subplots(1, panels, figsize=size, layout="constrained")
        draw(axes)
        figure.supxlabel("Simulated data", size=9)
        figure.savefig(Path(sys.argv[1], f"{draw.__name__}.png"), dpi=100, bbox_inches="tight")
