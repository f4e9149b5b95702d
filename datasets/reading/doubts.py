"""Warnings about input that is valid, but was probably not meant to be clustered as it is."""

import logging
import re
from typing import Any

import numpy as np
import scipy.sparse
from scipy.spatial.distance import pdist

from .formats.base import Column
from .points import Points

_AS_GRAPH = "are taken as points. If it is a graph, give it to `rcur cluster` with --graph."
_NINES = re.compile(r"-9{2,}(\.9+)?|9{3,}(\.9+)?")
_MOST_CODES = 30
_log = logging.getLogger(__name__)


def warn_of_missing_codes(points: Points) -> None:
    """Warn of a value such as −999 that lies far outside the range of its feature."""
    X = points.X
    if scipy.sparse.issparse(X) or X.dtype.kind not in "if" or X.ndim != 2:
        return
    for ends in (np.fmin.reduce(X), np.fmax.reduce(X)):
        for code in np.unique(ends[np.abs(ends) >= 99]):
            text = str(code).removesuffix(".0")
            if not _NINES.fullmatch(text):
                continue
            for k in np.flatnonzero(ends == code):
                rest = X[:, k][(X[:, k] != code) & ~np.isnan(X[:, k])].astype(float)
                if len(rest) and np.abs(rest - code).min() > np.ptp(rest):
                    _log.warning(
                        "Warning: %s in %s looks like a code for a missing value, but counts as a "
                        "measurement. If it is a code, give --na-values=%s with --missing fill or "
                        "drop (in a sweep, dataset.na_values=).",
                        *(text, feature_name(points, int(k)), text),
                    )
                    break


def warn_of_deciding_column(points: Points, labels: np.ndarray) -> None:
    """Warn if the clusters merely reproduce one categorical feature."""
    X, clusters = points.X, np.unique(labels, return_inverse=True)[1]
    if points.feature_names is None or X.shape[1] < 2 or not clusters.any():
        return
    centred = np.nan_to_num(X - np.nanmean(X, axis=0))
    sums = scipy.sparse.csr_array((np.ones(len(X)), (clusters, np.arange(len(X))))) @ centred
    # The share of each feature's variance that lies between the clusters.
    shares = (sums**2 / np.bincount(clusters)[:, None]).sum(axis=0)
    shares /= np.square(centred).sum(axis=0).clip(1e-300)
    best = int(shares.argmax())
    codes = np.unique(X[:, best])
    repeats = len(set(zip(X[:, best], clusters, strict=True))) <= len(codes) <= _MOST_CODES
    if repeats and np.delete(shares, best).max() < 0.1 + 3 * clusters.max() / len(X):
        name = points.feature_names[best]
        _log.warning(
            "Warning: the clusters only repeat the column %s. If it holds codes, and no "
            "measurements, leave it out with --ignore %s.",
            *(name, name if name.isalnum() else repr(name)),
        )


def feature_name(points: Points, k: int) -> str:
    """Return a feature's name for a message."""
    return f"column {points.feature_names[k]}" if points.feature_names else f"feature {k + 1}"


def warn_of_orientation(key: str, shape: tuple[int, ...], vectors: dict[str, np.ndarray]) -> None:
    """Warn if a vector that looks like labels fits the matrix's columns but not its rows."""
    for name, vector in vectors.items():
        if shape[0] != len(vector) == shape[-1] and 1 < len(np.unique(vector)) <= len(vector) / 2:
            _log.warning(
                "Warning: the rows of %s are taken as points, but %s has a value for each column. "
                "If the columns are the points, give --transpose, and --truth %s to score them.",
                *(key, name, name),
            )


def warn_of_graph(name: object, X: Any) -> None:
    """Warn if the points form a symmetric, non-negative matrix, which suggests a graph."""
    if X.ndim == 2 and X.shape[0] == X.shape[1] > 3 and X.dtype.kind in "biuf":
        part = scipy.sparse.csr_array(X[:2000, :2000], dtype=float)
        if part.nnz and part.min() >= 0 and abs(part - part.T).max() <= 1e-6 * part.max():
            _log.warning("Warning: %s is a symmetric matrix, whose rows %s", name, _AS_GRAPH)


def warn_of_distances(name: object, W: Any) -> None:
    """Warn if a graph's dense matrix seems to hold distances instead of similarities."""
    if scipy.sparse.issparse(W) or len(W) < 4 or W.diagonal().any():
        return
    step = 1 + len(W) // 200
    part = W[::step, ::step].astype(float)
    entries, apart = part[np.triu_indices(len(part), 1)], pdist(part)
    is_full = np.mean(entries > 0) > 0.9  # the test is unreliable on a sparse graph
    # Points that are far apart also have very different rows of distances.
    if is_full and np.ptp(entries) and np.ptp(apart) and np.corrcoef(entries, apart)[0, 1] > 0.5:
        _log.warning(
            "Warning: %s looks like a matrix of distances, but its entries are taken as "
            "similarities, which are large for nodes that belong together.",
            name,
        )


def warn_of_edges(name: object, columns: list[Column]) -> None:
    """Warn if a table of two or three columns looks like a list of edges."""
    if len(columns) in (2, 3):
        if any(c.values is not None and (c.values % 1).any() for c in columns[:2]):
            return
        first, second = (np.array(column.label_text[:200_000]) for column in columns[:2])
        nodes = {*first, *second}
        # In an edge list, both columns hold the same nodes, and repeats and self-loops are rare.
        shared = len(set(first) & set(second)) > len(nodes) / 3 and len(nodes) < 1.5 * len(first)
        is_simple = len(set(zip(first, second, strict=True))) > 0.95 * len(first)
        if shared and is_simple and np.mean(first == second) < 0.5 / len(nodes) + 0.01:
            _log.warning("Warning: %s looks like a list of edges, which %s", name, _AS_GRAPH)
