"""A clustering problem, and the errors of loading one."""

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
    """A file cannot be read as what it should be."""


class DataNotFoundError(DataError, FileNotFoundError):
    """A data set is not where it was looked for."""


class Problem:
    """Points with their true labels.

    Parameters
    ----------
    name, group : str
        The name is unique in its data set. Tables have a row for each group.
    X : ndarray, or a list of them
        Rows are points, and NaN is a missing entry. A list holds views of the same points, and a
        point that lacks a view has a row of NaN there. With ``rows``, it is a pool that many
        problems share.
    labels : ndarray of shape (n_points,)
        The true class of each point. One with NaN, None or a masked label is not scored.
        A pandas Series is matched to a DataFrame of points by their index.
    rows : ndarray of int, optional
        This problem's rows of the pool. They are copied only when ``X`` is read.
    image_shape : tuple of int, optional
        Height and width, and 3 for colour, if each point is an image in row-major order.
    variant : str
        How the data differs from the benchmark's usual form. Tables keep variants apart.
    scored : ndarray of bool, optional
        The points whose labels count. The others are clustered too, but not judged.
    outlier_label : optional
        The label of the points that belong to no cluster, and are scored as a class of their own.
        A method with a parameter ``reject_outliers`` is asked to find them; any other is told
        of one more cluster.
    altered : bool
        Whether its file differs from the benchmark's own. Tables say so.
    origin : tuple of str
        The user's files that it was read from, to tell two of one name apart.
    decimals : int, optional
        For computed data, whose last bits depend on the processor: the digits that identify it.
    labels_from : str, optional
        Where the labels came from, in words that a run prints.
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
        self.pool: Any = _points(views if are_views(X) else X)
        self.rows = rows
        self.labels, unlabelled = with_gaps_marked(paired)
        how = "order" if paired is labels else "their index"
        self.labels_from = labels_from or f"your program, paired by {how}"
        self.scored: Any = slice(None) if scored is None else np.asarray(scored)
        self.image_shape, self.variant = image_shape, variant
        self.altered, self.origin, self.decimals = altered, origin, decimals
        self.outlier_label = outlier_label
        self.seed_name = self.name  # seeds stay when a results folder gives it another name
        count = len(rows) if rows is not None else (*self.pool.shape, 0)[0]
        if self.labels.shape != (count,):
            raise DataError(f"{name}: {count} points, but labels of shape {self.labels.shape}")
        if unlabelled.any():
            chosen = np.zeros(count, bool)
            chosen[self.scored] = True
            self.scored = chosen & ~unlabelled

    def renamed(self, name: str) -> "Problem":
        """A copy under another name. A group that was named after it follows."""
        duplicate = copy.copy(self)
        duplicate.name = name
        duplicate.group = name if self.group == self.name else self.group
        return duplicate

    @property
    def X(self) -> Any:
        """The points, one in each row, or a list of their views."""
        return rows_of(self.pool, self.rows)

    @property
    def has_views(self) -> bool:
        """Whether its points have several views."""
        return isinstance(self.pool, Views)

    @cached_property
    def n_clusters(self) -> int:
        """The true number of clusters."""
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


def _points(X: Any) -> Any:
    if are_views(X):
        views = as_views(list(map(_points, X)))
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
    """A shuffle by hash: the same on every machine, and stable when names come or go."""
    return sorted(names, key=lambda name: hashlib.sha256(f"{seed}:{name}".encode()).digest())


def _row_bytes(X: Any) -> Iterator[bytes]:
    if isinstance(X, Views):
        widths = repr([view.shape[1] for view in X]).encode()
        return (widths + b"".join(parts) for parts in zip(*map(_row_bytes, X), strict=True))
    if not scipy.sparse.issparse(X):
        return (row.tobytes() for row in X)
    parts = (slice(*ends) for ends in pairwise(X.indptr))
    return (X.indices[part].astype("<i8").tobytes() + X.data[part].tobytes() for part in parts)


def fingerprints(problems: Iterable[Problem], *, exact: bool = False) -> dict[str, str]:
    """A hash of each problem's points and labels. A shared pool is read only once."""
    digests: dict[int, np.ndarray] = {}
    found = {}
    for problem in problems:
        if id(problem.pool) not in digests:
            pool = problem.pool
            if problem.decimals is not None and not exact and not problem.has_views:
                pool = pool.round(problem.decimals) + 0.0  # -0.0 becomes 0.0
            rows = [hashlib.sha256(row).digest() for row in _row_bytes(pool)]
            digests[id(problem.pool)] = np.array(rows, "S32")
        row_digests = digests[id(problem.pool)][
            slice(None) if problem.rows is None else problem.rows
        ]
        classes = np.unique(problem.labels, return_inverse=True)[1].astype("<i8")
        content = problem.pool.dtype.str.encode() + row_digests.tobytes() + classes.tobytes()
        if isinstance(problem.scored, np.ndarray):
            content += problem.scored.tobytes()
        found[problem.name] = hashlib.sha256(content).hexdigest()[:16]
    return found
