"""Validate the values of the points, and handle their missing entries."""

import logging
from dataclasses import replace

import numpy as np
import scipy.sparse

from ..problem import DataError
from .points import Points

_MOST_EMPTY = 100_000  # by how much a sparse matrix's points may outnumber its entries

_log = logging.getLogger(__name__)


def missing_error(what: str) -> DataError:
    """Return the error for a missing entry, which names the options for handling it."""
    return DataError(
        f"{what}. Give --missing fill to complete missing entries, or --missing drop to leave "
        "out the points that have any (in a sweep, dataset.missing=fill or drop)."
    )


def checked(name: object, points: Points, missing: str | None) -> Points:
    """Validate the points, and drop the incomplete ones if ``missing`` is "drop".

    Raises DataError for complex or infinite values, for identical points, and for NaN unless
    ``missing`` is set or the points are tracks.
    """
    X, sparse = points.X, scipy.sparse.issparse(points.X)
    if X.dtype.kind == "c":
        raise DataError(f"{name} holds complex numbers; only real ones can be clustered")
    if sparse and X.shape[0] > X.nnz + _MOST_EMPTY:
        raise DataError(
            f"{name} declares {X.shape[0]:,} points, but has only {X.nnz:,} entries; the limit "
            f"is {_MOST_EMPTY:,} more points than entries"
        )
    values = X.data if sparse else X
    if X.dtype.kind == "f" and not np.isfinite(values).all():
        allowed = bool(missing) or points.kind == "motion"
        bad = np.isinf(values) if allowed else ~np.isfinite(values)
        if bad.any():
            first = np.argwhere(bad)[0]
            row, column = (axis[first[0]] for axis in X.tocoo().coords) if sparse else first
            value = values[tuple(first)]
            what = f"{name}, row {row + 1}, column {column + 1}: {value} is not a finite number"
            raise missing_error(what) if np.isnan(value) else DataError(what)
        if sparse:
            points = replace(points, X=X.toarray())
        if missing == "drop":
            points = _drop_incomplete(name, points)
    if points.X.shape[0] > 1 and _are_identical(points.X):
        raise DataError(f"{name}: all its points are the same, so there is nothing to cluster")
    return points


def _drop_incomplete(name: object, points: Points) -> Points:
    kept = ~np.isnan(points.X).any(axis=1)
    if not kept.any():
        raise DataError(f"every point of {name} has a missing entry; give --missing fill")
    _log.warning(
        "Leaving out %d of %d points, which have missing entries.", (~kept).sum(), len(kept)
    )
    return points.keeping(kept)


def _are_identical(X: np.ndarray) -> bool:
    if scipy.sparse.issparse(X):
        return not (X[1:] != X[:-1]).nnz
    return not (np.fmax.reduce(X, axis=0) > np.fmin.reduce(X, axis=0)).any()
