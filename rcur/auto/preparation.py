"""Preprocess what would distort a neighbour graph: duplicates, mixed units and rounded columns."""

import hashlib
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import scipy.sparse

from rcur.auto.islands import FEWEST
from rcur.validation import Matrix

FEW_FEATURES = 8  # with fewer, angles say little, and a rounded column cuts a graph into stripes
TABLE_FEATURES = 100  # more features suggest pixels, words or the like, which share one unit
_OTHER_UNIT = 10  # the ratio of two columns' spreads that suggests different units
_DOMINANT = 0.9  # a column with this fraction of the total variance is in other units
_WIDE_GAP = 5  # standard deviations of the groups on its sides
_MOST_GAPS = 10
_FEWEST_LEVELS = 5  # a column with fewer values holds categories, and not a rounded measurement


def row_keys(X: Matrix) -> Iterator[bytes]:
    """Bytes for each row, which are the same for equal rows."""
    if isinstance(X, list):  # of views
        return map(b"".join, zip(*map(row_keys, X), strict=True))
    if not scipy.sparse.issparse(X):
        return ((row + 0).tobytes() for row in X)  # -0.0 becomes 0.0
    X = X.copy()
    X.eliminate_zeros()
    parts = (slice(*ends) for ends in pairwise(X.indptr))
    return (X.indices[part].astype(np.int64).tobytes() + X.data[part].tobytes() for part in parts)


def first_copies(X: Matrix) -> np.ndarray:
    """For each row, the first row that equals it."""
    seen: dict[bytes, int] = {}
    keys = (hashlib.sha256(key).digest() for key in row_keys(X))
    return np.array([seen.setdefault(key, row) for row, key in enumerate(keys)])


def column_scales(X: Matrix) -> np.ndarray | None:
    """Return a divisor for each column if the columns seem to have different units, else None.

    Scaling the columns maps subspaces to subspaces.
    """
    if scipy.sparse.issparse(X) or (X.dtype == np.uint8 and X.shape[1] > TABLE_FEATURES):
        return None
    spreads = X.std(axis=0, dtype=np.float64)
    is_varied = spreads > 1e-12 * np.abs(X).max(axis=0)
    if np.count_nonzero(is_varied) < 2:
        return None
    usual, is_mixed = _usual_spread(spreads[is_varied], X.shape[1])
    if not is_mixed:
        return None
    # Far clusters widen a column too, and scaling it down would hide them.
    within = spreads.copy()
    for column in np.flatnonzero(spreads > 2 * usual):
        within[column] = _spread_between_gaps(X[:, column])
    if not _usual_spread(within[is_varied], X.shape[1])[1]:
        return None
    return np.maximum(spreads / usual, 1)


def _usual_spread(spreads: np.ndarray, n_features: int) -> tuple[float, bool]:
    """Return the reference standard deviation of the columns, and whether any is far above it."""
    ordered = np.sort(spreads)
    if n_features > TABLE_FEATURES:
        return ordered[-2], ordered[-1] ** 2 > _DOMINANT * np.square(ordered).sum()
    # Columns below the usual spread stay small, since a nearly constant one is mostly noise.
    usual = ordered[0] if n_features < FEW_FEATURES else ordered[(len(ordered) - 1) // 2]
    return usual, ordered[-1] > _OTHER_UNIT * usual


def _spread_between_gaps(column: np.ndarray) -> float:
    """Split a column's values at wide gaps, and return the within-group standard deviation.

    Repeated category codes do not count as groups, and neither do the lone values of a long tail.
    """
    values = np.sort(column.astype(np.float64))
    gaps = np.diff(values)
    widest = np.argsort(-gaps)[:_MOST_GAPS]
    spread = values.std()
    for count, last in enumerate(widest, 1):
        groups = np.split(values, np.sort(widest[:count]) + 1)
        within = np.sqrt(sum(len(group) * group.var() for group in groups) / len(values))
        are_clusters = min(map(len, groups)) >= FEWEST and np.median(gaps) > 0
        if are_clusters and gaps[last] > _WIDE_GAP * within:
            spread = within
    return float(spread)


def rounding_steps(X: Matrix, n_clusters: int) -> np.ndarray:
    """Return the step to which each column was rounded, or 0. The rows of X must be distinct.

    Only dense data with few features is examined.
    """
    steps = np.zeros(X.shape[1])
    if X.shape[1] < FEW_FEATURES and not scipy.sparse.issparse(X):
        for j, column in enumerate(X.T):
            levels = np.unique(column).astype(float)
            if max(_FEWEST_LEVELS, n_clusters + 1) <= len(levels) <= len(column) / 2:
                steps[j] = np.median(np.diff(levels))
    return steps


def prepared(
    X: Matrix, firsts: np.ndarray, n_clusters: int, rng: np.random.Generator
) -> tuple[Matrix, np.ndarray, np.ndarray | None]:
    """Return the points to cluster, their rows in X, and the scales of the columns.

    Duplicates are removed, and rounded values are jittered uniformly within their rounding step. If
    every column is rounded, duplicates carry the local density, so they are kept.
    """
    is_first = firsts == np.arange(len(firsts))
    distinct = X if is_first.all() else X[is_first]
    steps, scales = rounding_steps(distinct, n_clusters), column_scales(distinct)
    rows = np.arange(len(firsts)) if steps.all() else np.flatnonzero(is_first)
    points = X if len(rows) == len(firsts) else X[rows]
    if steps.any():
        points = points + steps * rng.uniform(-0.5, 0.5, points.shape)
    return points if scales is None else points / scales, rows, scales


def shared_by_copies(labels: np.ndarray, rows: np.ndarray, firsts: np.ndarray) -> np.ndarray:
    """A label for each row of X: the commonest among the clustered ``rows`` that equal it."""
    votes = scipy.sparse.csr_array((np.ones(len(rows)), (firsts[rows], labels)))
    shared = np.ravel(votes.argmax(axis=1))[firsts]
    for lost in np.setdiff1d(labels, shared):  # an emptied cluster takes its best-supported point
        has_company = np.bincount(shared[np.unique(firsts)], minlength=lost + 1)[shared] > 1
        support = 1 + np.bincount(firsts[rows], labels == lost, len(firsts))
        shared[firsts == firsts[np.argmax(support * has_company)]] = lost
    return shared
