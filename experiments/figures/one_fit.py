"""The figure of `rcur cluster --plot`."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rcur.tracks import as_tracks

from ...datasets.reading.points import Points
from .plotting import draw_tracks, panels, save, show_matrix

_MAX_POINTS = 1500


def plot_fit(model: Any, points: Points, labels: np.ndarray, path: Path) -> None:
    """Save a figure of one fit, chosen by the kind of data.

    An image cube is drawn as a map of clusters, motion data as tracks, and other data as the
    method's affinity matrix.
    """
    if points.map_shape is not None:
        save(_map_figure(points, labels), path)
    elif points.kind == "motion":
        tracks = as_tracks(points.X)
        width, height = np.nanmax(tracks, axis=(0, 1)) - np.nanmin(tracks, axis=(0, 1))
        figure, [axes] = panels(1, 1, 10, 0.6 + np.clip(10 * height / (width or 1), 2, 6))
        draw_tracks(axes, tracks, labels)
        figure.legend(loc="outside lower center", ncols=5)
        save(figure, path)
    else:
        save(_affinity_figure(model), path)


def _map_figure(points: Points, labels: np.ndarray) -> Figure:
    """Draw the pixels coloured by cluster, beside the true labels if there are any."""
    maps = {"Clusters": np.unique(labels, return_inverse=True)[1]}
    if points.labels is not None:
        classes = np.unique(points.labels, return_inverse=True)[1]
        if points.scored is not None:
            classes = np.where(points.scored, classes, -1)
        maps["True labels (blank: none)"] = classes
    figure, axes = panels(1, len(maps), 5 * len(maps), 5)
    for panel, (title, map_labels) in zip(axes, maps.items(), strict=True):
        picture = np.ma.masked_less(points.for_all(map_labels), 0).reshape(points.map_shape)
        # The ten strong colours of tab20 first, then the pale ones.
        panel.imshow(
            2 * picture % 20 + picture // 10 % 2,
            cmap="tab20",
            vmin=0,
            vmax=19,
            interpolation="nearest",
        )
        panel.set(title=title, xticks=[], yticks=[])
    return figure


def _affinity_figure(model: Any) -> Figure:
    """Draw the sorted affinity, the cost by rank, and the evidence for the number of clusters."""
    if not hasattr(model, "affinity_matrix_"):
        raise ValueError(f"--plot needs an affinity matrix, and {type(model).__name__} has none")
    curves = []
    for attribute, axis_labels in (
        ("rank_costs_", {"title": "Cost by rank", "xlabel": "rank", "ylabel": "cost"}),
        ("cluster_scores_", {"title": "Evidence", "xlabel": "number of clusters"}),
    ):
        values = getattr(model, attribute, None)
        if values:
            curves.append((values, axis_labels))
    evidence = getattr(model, "count_evidence_", {})
    if evidence:  # the panel of all scores replaces the curve of the deciding score
        curves = []
    best = list(getattr(model, "candidate_scores_", {}).items())[:14]
    count = 1 + len(curves) + bool(evidence) + bool(best)
    figure, axes = panels(1, count, 4.6 * count + 2 * bool(best), 4.4)
    if best:
        axes[-1].barh(*zip(*best[::-1], strict=True))
        axes[-1].set(title="The best candidates", xlabel="score")
    labels = model.labels_[getattr(model, "landmarks_", slice(None))]
    # Sort the points by cluster, and subsample them evenly if there are too many to draw.
    order = np.argsort(labels, kind="stable")[:: math.ceil(len(labels) / _MAX_POINTS)]
    W = model.affinity_matrix_[order][:, order]
    W = W.toarray() if scipy.sparse.issparse(W) else W
    image = show_matrix(
        axes[0],
        W,
        "Affinity, sorted by cluster",
        np.percentile(W, 98) or np.percentile(W, 99.9) or 1,
    )
    figure.colorbar(image, ax=axes[0], shrink=0.8, extend="max")
    for panel, (values, text) in zip(axes[1:], curves, strict=False):
        panel.plot(list(values), list(values.values()), "o-")
        panel.set(**text)
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    if evidence:
        _draw_count_evidence(axes[1], evidence, model.suggested_counts_)
    if hasattr(model, "rank_costs_"):
        axes[1].axvline(model.rank_, color="grey", linestyle=":", label="the rank shown")
        axes[1].legend()
        if min(model.rank_costs_.values()) > 0:
            axes[1].set_yscale("log")
    return figure


def _draw_count_evidence(
    axes: Any, evidence: dict[str, dict[int, float]], counts: list[int]
) -> None:
    """Draw each score of the number of clusters, with a line at each suggested number."""
    for (name, scores), marker in zip(evidence.items(), "osD", strict=False):
        values = np.array(list(scores.values()))
        axes.plot(
            list(scores),
            (values - values.min()) / (np.ptp(values) or 1),
            marker=marker,
            markersize=3,
            label=name,
        )
    for count in counts:
        axes.axvline(count, color="grey", linestyle="-" if count == counts[0] else ":", zorder=0)
    axes.set_xscale("log")
    ticks = sorted({2, *counts, max(map(max, evidence.values()))})
    axes.set_xticks(ticks, map(str, ticks))
    axes.minorticks_off()
    suggested = ", ".join(map(str, counts))
    axes.set(title=f"Evidence; suggested: {suggested}", xlabel="number of clusters", yticks=[])
    axes.legend()
