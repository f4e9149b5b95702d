"""Figures of several methods' affinity matrices or embeddings on one problem, side by side."""

import logging
import math
import textwrap
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import PowerNorm
from scipy.ndimage import maximum_filter

from ..analysis.comparison import Comparison
from ..analysis.titles import plain_key
from ..records.side_files import EMBEDDINGS, GRAPHS, SAMPLE, read_sketch, read_truths, sample_rows
from ..tables.escape import plain_name
from .plotting import COLUMN, Plot, literal, panel_grid, panels, set_title, with_print_style

_PANELS_PER_ROW = 3
_SPARSE = 0.05  # below this fraction of non-zero entries, each entry is drawn enlarged
_PERPLEXITY = 30
_log = logging.getLogger(__name__)


class _Sketch(NamedTuple):
    """A method's stored, reduced copy of its graph or embedding, with the record of the fit."""

    label: str
    fit: dict[str, Any]
    array: np.ndarray


def _find_problem(found: list[Comparison], problem: str | None) -> tuple[Comparison, str]:
    """Return the comparison that contains a problem, and the problem's stored name.

    ``problem`` may be None if the comparisons have only one problem.
    """
    candidates = []
    for comparison in found:
        for part in (comparison, *comparison.unfinished):
            candidates += [(part, name) for name in part.problems]
    matches = candidates
    if problem is not None:
        matches = [(c, name) for c, name in candidates if plain_key(name) == plain_key(problem)]
    if not matches or (problem is None and len(matches) > 1):
        examples = ", ".join(name for _, name in candidates[:5])
        cause = f"share no problem {problem!r}" if problem else "ran on several problems"
        raise ValueError(f"these methods {cause}; name one, such as {examples}")
    # An exact match wins over one that differs in letter case or file suffix.
    for comparison, name in matches:
        if name == problem:
            return comparison, name
    return matches[0]


def _load_sketches(
    kind: str, found: list[Comparison], problem: str | None, folder: Path | None
) -> tuple[Comparison, str, list[_Sketch]]:
    """Return the problem's comparison and title, and the sketch of each method that has one."""
    comparison, problem = _find_problem(found, problem)
    sketches, lacking = [], []
    for method in comparison.methods:
        fits = comparison.fits(method)
        fits = fits[fits["problem"] == problem]
        # Take the first trial, preferring the fits that ran with graphs=true.
        fit = dict(fits.sort_values(["graphs", "trial"], ascending=[False, True]).iloc[0])
        array = folder and read_sketch(
            kind, folder, fit["config_id"], fit["fingerprint"], fit["code"]
        )
        if isinstance(array, np.ndarray):
            label = comparison.label(method) + comparison.provenance(method).marks
            sketches.append(_Sketch(label, fit, array))
        else:
            lacking.append(method)
    advice = (
        f"picture of {', '.join(lacking)} on {problem}; a method needs graphs=true, and a graph"
    )
    if kind == EMBEDDINGS:
        advice += " or an embedding"
    if not sketches:
        raise ValueError(f"there is no {advice}")
    if lacking:
        _log.warning("The figure has no %s.", advice)
    if comparison.is_of_sets:
        return comparison, comparison.of_set(problem).title, sketches
    return comparison, f"{problem} of {comparison.title}", sketches


@with_print_style
def affinity_plot(
    found: list[Comparison], problem: str, folder: Path | None, in_pyplot: bool = False
) -> Plot:
    """Draw the methods' graphs of one problem, from a run with ``graphs=true``."""
    comparison, problem_title, sketches = _load_sketches(GRAPHS, found, problem, folder)
    columns = 2 if len(sketches) == 4 else min(_PANELS_PER_ROW, len(sketches))
    rows = math.ceil(len(sketches) / columns)
    height = rows * (COLUMN / max(2, columns) + 0.35) + 0.35
    figure, axes = panels(rows, columns, COLUMN, height, in_pyplot=in_pyplot)
    for panel, (label, fit, W) in zip(axes, sketches, strict=False):
        # Scale by a percentile: scaling by the maximum would leave all but a few entries white.
        W = W / (np.percentile(W[W > 0], 95) if W.any() else 1)
        if np.count_nonzero(W) < _SPARSE * W.size:
            W = maximum_filter(W, math.ceil(len(W) / 100))
        image = panel.imshow(W, norm=PowerNorm(0.5, 0, 1), cmap="Greys")
        name = literal(textwrap.fill(label, 50 // columns))
        panel.set(title=name, xlabel=f"{fit['error_pct']:.1f}% error", xticks=[], yticks=[])
    for panel in axes[len(sketches) :]:
        panel.set_visible(False)
    label = "Affinity, relative to the 95th percentile"
    figure.colorbar(
        image, ax=axes, location="bottom", label=label, ticks=[0, 0.1, 0.5, 1], aspect=35
    )
    caption = (
        f"Affinities on {problem_title} in the first run, with the points sorted by their true "
        "class."
    )
    provenances = list(map(comparison.provenance, comparison.methods))
    return Plot(f"{plain_name(problem)}_affinities", caption, figure, provenances)


@with_print_style
def embedding_plot(
    found: list[Comparison], problem: str | None, folder: Path | None, in_pyplot: bool = False
) -> Plot:
    """Draw each method's embedding or graph by t-SNE, in the colours of the true classes."""
    from sklearn.manifold import TSNE

    comparison, problem_title, sketches = _load_sketches(EMBEDDINGS, found, problem, folder)
    assert folder is not None
    truth, scored = read_truths(folder)[sketches[0].fit["fingerprint"]]
    classes = np.full(len(scored), -1)
    classes[scored] = np.unique(truth, return_inverse=True)[1]
    count, classes = classes.max() + 1, classes[sample_rows(len(scored))]
    if count <= 10:
        colours = colormaps["tab10"](classes)
    elif count <= 20:
        colours = colormaps["tab20"](classes)
    else:  # no categorical palette has enough colours
        colours = colormaps["turbo"](classes / (count - 1))
    colours[classes < 0] = 0.8, 0.8, 0.8, 1  # points that are not scored
    axes = panel_grid(len(sketches), None, in_pyplot)
    for panel, (label, _, points) in zip(axes, sketches, strict=True):
        perplexity = min(_PERPLEXITY, (len(points) - 1) / 3)
        # PCA cannot initialise from one dimension, or from identical points.
        start = "pca" if points.shape[1] > 1 and points.std(axis=0).any() else "random"
        x, y = TSNE(perplexity=perplexity, init=start, random_state=0).fit_transform(points).T
        panel.scatter(x, y, c=colours, s=5, linewidths=0)
        panel.set(xticks=[], yticks=[])
        set_title(panel, label)
    if len(scored) > SAMPLE:
        axes[0].figure.supxlabel(f"A random sample of {SAMPLE:,} of the {len(scored):,} points")
    caption = (
        f"t-SNE of each method's embedding or graph on {problem_title}, coloured by the true class."
    )
    name = plain_name(sketches[0].fit["problem"])
    provenances = list(map(comparison.provenance, comparison.methods))
    return Plot(f"{name}_tsne", caption, axes[0].figure, provenances)
