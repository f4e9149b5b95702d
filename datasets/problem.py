"""The ``Problem`` class, hashes of problems, and the exceptions that loaders raise."""

import copy
import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse

from rcur.matching import plain_name, with_gaps_marked
from rcur.row_matching import are_comparable, index_ids, match_labels
from rcur.views import Views, align_frames, are_views, as_views, rows_of


class DataError(ValueError):
    """A data file or array is invalid, or does not have the expected format."""


class DataNotFoundError(DataError, FileNotFoundError):
    """A data set was not found in any of the searched locations."""


class Problem:
    """A clustering problem: points and their true labels.

    Parameters
    ----------
    name, group : str
        The name is unique within the data set. Tables have a row for each group.
    X : ndarray or list of ndarray
        Rows are points, and NaN is a missing entry. A list holds views of the same points, and a
        point that lacks a view has a row of NaN in that view. With ``rows``, ``X`` is a pool of
        points that many problems share.
    labels : ndarray of shape (n_points,)
        The true class of each point. A point whose label is NaN, None or masked is not scored.
        A pandas Series is aligned with a DataFrame of points by index.
    rows : ndarray of int, optional
        The rows of the pool that belong to this problem. They are copied only when ``X`` is read.
    image_shape : tuple of int, optional
        Height and width, and 3 for colour, if each point is an image in row-major order.
    variant : str
        How the data differs from the benchmark's standard form. Tables separate variants.
    scored : ndarray of bool, optional
        A mask of the points to score. The other points are clustered, but not scored.
    outlier_label : optional
        The label of the points that belong to no cluster, which are scored as a separate class.
        A method with a parameter ``reject_outliers`` is asked to detect the outliers; any other
        method is asked for one more cluster.
    altered : bool
        Whether the problem's file differs from the published file. Tables note altered data.
    origin : tuple of str
        The user's files that the problem was read from, to distinguish problems of the same name.
    decimals : int, optional
        The number of decimals to round to before hashing. For computed data, whose last bits
        depend on the processor.
    labels_from : str, optional
        A description of the source of the labels, which a run prints.
    """

    def __init__(
        self,
        name: str,
        group: str,
        X: Any,
        labels: np.ndarray,
        *,
        rows: np.ndarray | None = None,
        image_shape: tuple[int, ...] | None = None,
        variant: str = "",
        scored: np.ndarray | None = None,
        outlier_label: Any = None,
        altered: bool = False,
        origin: tuple[str, ...] = (),
        decimals: int | None = None,
        labels_from: str = "",
    ) -> None:
        self.name, self.group = str(name), str(group)
        try:
            views, index = align_frames(X if are_views(X) else [X])
            paired = _align_labels(labels, index) if rows is None else labels
        except ValueError as error:
            raise DataError(f"{name}: {error}") from error
        self.pool: Any = _convert_points(views if are_views(X) else X)
        self.rows = rows
        self.labels, unlabelled = with_gaps_marked(paired)
        how = "order" if paired is labels else "their index"
        self.labels_from = labels_from or f"your program, paired by {how}"
        self.scored: Any = slice(None) if scored is None else np.asarray(scored)
        self.image_shape, self.variant = image_shape, variant
        self.altered, self.origin, self.decimals = altered, origin, decimals
        self.outlier_label = outlier_label
        self.seed_name = self.name  # renaming the problem must not change its seeds
        count = len(rows) if rows is not None else (*self.pool.shape, 0)[0]  # 0 for a scalar
        if self.labels.shape != (count,):
            raise DataError(f"{name}: {count} points, but labels of shape {self.labels.shape}")
        if unlabelled.any():
            chosen = np.zeros(count, bool)
            chosen[self.scored] = True
            self.scored = chosen & ~unlabelled

    def renamed(self, name: str) -> "Problem":
        """Return a copy with a new name. A group named after the problem is renamed too."""
        duplicate = copy.copy(self)
        duplicate.name = name
        duplicate.group = name if self.group == self.name else self.group
        return duplicate

    @property
    def X(self) -> Any:
        """The points, one in each row, or a list of views."""
        return rows_of(self.pool, self.rows)

    @property
    def has_views(self) -> bool:
        """Whether the points have several views."""
        return isinstance(self.pool, Views)

    @cached_property
    def n_clusters(self) -> int:
        """The true number of clusters, not counting the outliers."""
        return sum(
            label != self.outlier_label for label in np.unique(self.labels[self.scored]).tolist()
        )

    def __repr__(self) -> str:
        shape = (len(self.labels), *self.pool.shape[1:])
        return f"Problem({self.name!r}, group={self.group!r}, shape={shape})"


def _align_labels(labels: Any, index: Any) -> Any:
    """Return a pandas Series of labels in the order of the points' index, with None for gaps."""
    label_ids = index_ids(labels)
    if index is None or label_ids is None:
        return labels
    point_ids = [plain_name(name) for name in index]
    if not are_comparable(point_ids, label_ids):
        return labels
    values = np.ravel(labels).tolist()
    rows = match_labels(point_ids, label_ids, values, ("the points' index", "the labels' index"))
    return np.array([values[row] if row >= 0 else None for row in rows], object)


def _convert_points(X: Any) -> Any:
    """Convert points to an ndarray, a CSR matrix or ``Views``. Masked entries become NaN."""
    if are_views(X):
        views = as_views(list(map(_convert_points, X)))
        return views if len(views) > 1 else views[0]
    if scipy.sparse.issparse(X):
        return X if X.format == "csr" else scipy.sparse.csr_array(X)
    if np.ma.is_masked(X):
        return X.astype(np.float64).filled(np.nan)
    points = np.asarray(X)
    if points.dtype.kind == "O":  # a data frame with columns of several types
        with suppress(TypeError, ValueError):
            points = points.astype(np.float64)
    return points


def seeded_order(names: Iterable[Any], seed: int = 0) -> list[Any]:
    """Shuffle names by their hash.

    The order is the same on every machine, and adding or removing a name does not reorder the other
    names.
    """
    return sorted(names, key=lambda name: hashlib.sha256(f"{seed}:{name}".encode()).digest())


def _row_bytes(X: Any) -> Iterator[bytes]:
    """Yield the bytes of each row of dense, sparse or multi-view points, for hashing."""
    if isinstance(X, Views):
        widths = repr([view.shape[1] for view in X]).encode()
        return (widths + b"".join(parts) for parts in zip(*map(_row_bytes, X), strict=True))
    if not scipy.sparse.issparse(X):
        return (row.tobytes() for row in X)
    parts = (slice(*ends) for ends in pairwise(X.indptr))
    return (X.indices[part].astype("<i8").tobytes() + X.data[part].tobytes() for part in parts)


def fingerprints(problems: Iterable[Problem], *, exact: bool = False) -> dict[str, str]:
    """Return a hash of each problem's points and labels, by problem name.

    A shared pool is hashed only once. With ``exact``, ``Problem.decimals`` is ignored.
    """
    digests: dict[int, np.ndarray] = {}
    hashes = {}
    for problem in problems:
        if id(problem.pool) not in digests:
            pool = problem.pool
            if problem.decimals is not None and not exact and not problem.has_views:
                pool = pool.round(problem.decimals) + 0.0  # -0.0 becomes 0.0
            rows = [hashlib.sha256(row).digest() for row in _row_bytes(pool)]
            digests[id(problem.pool)] = np.array(rows, "S32")
        row_digests = digests[id(problem.pool)]
        if problem.rows is not None:
            row_digests = row_digests[problem.rows]
        classes = np.unique(problem.labels, return_inverse=True)[1].astype("<i8")
        content = problem.pool.dtype.str.encode() + row_digests.tobytes() + classes.tobytes()
        if isinstance(problem.scored, np.ndarray):
            content += problem.scored.tobytes()
        hashes[problem.name] = hashlib.sha256(content).hexdigest()[:16]
    return hashes
