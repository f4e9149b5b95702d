"""RCURMultiView: RCURAuto on several views of the same points. It is not in the paper."""

import warnings
from itertools import compress, permutations
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from rcur.auto.estimator import RCURAuto
from rcur.auto.preparation import FEW_FEATURES, column_scales
from rcur.auto.spaces import Coordinates
from rcur.base import Clusterer
from rcur.linalg import unit_rows
from rcur.near_empty import NearEmptyClusterWarning
from rcur.neighbours import nearest
from rcur.options import check_choice, check_integer
from rcur.streams import VIEWS_SAMPLE_STREAM
from rcur.threads import single_threaded_blas
from rcur.validation import Matrix, Seed, dense, entropy
from rcur.views import Views, align_frames, are_views, checked_views, donors, rows_of

_NEIGHBOURS, _TESTED = 10, 2000  # the test for noise views: neighbours per point, and points
_BEYOND_CHANCE = 6  # standard errors
_PREDICT_ROWS = 10_000


class DroppedViewWarning(UserWarning):
    """RCURMultiView has left out a view that shares no structure with any other.

    Examples
    --------
    >>> import warnings
    >>> from rcur import DroppedViewWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", DroppedViewWarning)
    """


class RCURMultiView(Clusterer):
    """Multi-view clustering: rescale the views, drop those that are noise, and apply RCURAuto.

    This is our method, and not the paper's. X is a list of views, which may be sparse. A point that
    lacks a view has a row of NaN there. With one view, the labels are those of RCURAuto.

    DataFrames are aligned by their index. The labels follow the first view's order, and points that
    the first view lacks come last.

    Parameters
    ----------
    n_clusters : int or "auto", default=2
        The number of clusters. "auto" chooses it, from 2 to ``max_clusters``.
    max_clusters : int, default=100
        The largest count that "auto" considers.
    max_points : int, default=10000
        With more points, a uniform sample of this size is clustered. ``predict`` labels the rest.
    keep_all_views : bool, default=False
        By default, a view that shares no structure with any other is dropped as noise, with a
        warning. True keeps every view, which is right if a view holds independent information.
    random_state : int, RandomState, Generator or None, default=None
        The seed. The same seed gives the same labels.
    n_jobs : int, default=-1
        The number of threads. Does not affect the labels.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each point.
    views_used_ : ndarray of bool
        Whether each view was used. A view that shares no structure with any other is dropped.
    index_ : pandas.Index or None
        The id of each point in ``labels_``, if the views were DataFrames.
    n_clusters_, suggested_counts_, confidence_, summary_, affinity_matrix_, landmarks_
        As for ``RCURAuto``.

    References
    ----------
    The method is unpublished. The manual's page on several views describes it, with results.

    Examples
    --------
    >>> from rcur import RCURMultiView, clustering_error
    >>> from rcur.datasets import make_views
    >>> (colour, texture), truth = make_views(3, random_state=0)  # simulated
    >>> texture[:10] = float("nan")  # ten points lack this view
    >>> clustering_error(truth, RCURMultiView(3, random_state=0).fit_predict([colour, texture]))
    0.0
    """

    def __init__(
        self,
        n_clusters: int | str = 2,
        *,
        max_clusters: int = 100,
        max_points: int = 10_000,
        keep_all_views: bool = False,
        random_state: Seed = None,
        n_jobs: int | None = -1,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_clusters = max_clusters
        self.max_points = max_points
        self.keep_all_views = keep_all_views
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _fit(self, X: Any) -> None:
        check_choice("keep_all_views", self.keep_all_views, (False, True))
        aligned, self.index_ = align_frames(X if are_views(X) else [X])
        views, has = checked_views(aligned if are_views(X) else X, may_lack=True)
        seed, n = entropy(self.random_state), len(has)
        self._widths, self.views_used_ = [view.shape[1] for view in views], np.ones(1, bool)
        self._auto = RCURAuto(
            self.n_clusters,
            max_clusters=self.max_clusters,
            max_points=self.max_points,
            random_state=seed,
            n_jobs=self.n_jobs,
        )
        rows = np.arange(n)
        if len(views) > 1:
            size = max(check_integer("max_points", self.max_points), _TESTED)
            rows = np.sort(np.random.default_rng([seed, VIEWS_SAMPLE_STREAM]).permutation(n)[:size])
        with single_threaded_blas(), warnings.catch_warnings():
            warnings.simplefilter("ignore", NearEmptyClusterWarning)  # `fit` issues this warning
            if len(views) > 1:
                self._learn_scales(rows_of(views, rows), has[rows], seed)
            self._auto.fit(self._joined(rows_of(views, rows), has[rows]))
        self.labels_ = np.empty(n, int)
        self.labels_[rows] = self._auto.labels_
        if len(rest := np.setdiff1d(np.arange(n), rows)):
            self.labels_[rest] = self._predict(views, has, rest)
        for name in ("n_clusters_", "suggested_counts_", "count_evidence_", "confidence_"):
            setattr(self, name, getattr(self._auto, name))
        self.affinity_matrix_, self.landmarks_ = (
            self._auto.affinity_matrix_,
            rows[self._auto.landmarks_],
        )
        self.summary_ = self._auto.summary_
        if not self.views_used_.all():
            dropped = ", ".join(f"view {k + 1}" for k in np.flatnonzero(~self.views_used_))
            message = f"Dropped as noise, for sharing no structure with another view: {dropped}."
            self.summary_ += f" {message}"
            warnings.warn(
                f"{message} Views are counted from 1; keep_all_views=True keeps them all.",
                DroppedViewWarning,
                stacklevel=3,
            )

    def _keeps_small_clusters(self) -> bool:
        return self._auto._keeps_small_clusters()

    def _learn_scales(self, views: Views, has: np.ndarray, seed: int) -> None:
        self._scales = [_Scale(view[own], seed) for view, own in zip(views, has.T, strict=True)]
        parts = [scale(view) for scale, view in zip(self._scales, views, strict=True)]
        self.views_used_ = np.ones(len(views), bool)
        if not self.keep_all_views:
            shares = _share_structure([part[:: len(has) // (_TESTED + 1) + 1] for part in parts])
            if shares.any():  # if no two views agree, none is known to be noise
                self.views_used_ = shares
        self._known = list(compress(parts, self.views_used_))

    def _joined(self, views: Views, has: np.ndarray) -> Matrix:
        """Concatenate the used views. A missing view is imputed as the mean over similar points."""
        if len(views) == 1:
            return views[0]
        parts = [
            scale(view)
            for scale, view in compress(zip(self._scales, views, strict=True), self.views_used_)
        ]
        has, guides = has[:, self.views_used_], np.hstack(parts)
        if has.all():
            return guides
        known_has = np.column_stack([part.any(axis=1) for part in self._known])
        known = np.hstack(self._known)
        for part, own, source, holds in zip(parts, has.T, self._known, known_has.T, strict=True):
            if holds.any() and not own.all():
                near = donors(guides[~own], has[~own], known[holds], known_has[holds])
                part[~own] = source[holds][near].mean(axis=1)
        # A mean is shorter than a point, and short points would be everyone's neighbours.
        joined, lacks = np.hstack(parts), ~has.all(axis=1)
        joined[lacks] = unit_rows(joined[lacks]) * np.sqrt(len(parts))
        return joined

    def predict(self, X: Any) -> np.ndarray:
        """Return the cluster of each new point. X is a list of the same views."""
        check_is_fitted(self)
        views, has = checked_views(X, may_lack=True)
        if (widths := [view.shape[1] for view in views]) != self._widths:
            raise ValueError(
                f"the views have {widths} features, and the fitted ones {self._widths}"
            )
        return self._predict(views, has, np.arange(len(has)))

    def _predict(self, views: Views, has: np.ndarray, rows: np.ndarray) -> np.ndarray:
        blocks = np.split(rows, range(_PREDICT_ROWS, len(rows), _PREDICT_ROWS))
        return np.concatenate(
            [self._auto.predict(self._joined(rows_of(views, b), has[b])) for b in blocks]
        )


class _Scale:
    """Maps one view to centred points of unit length, in its leading directions.

    With few features, angles carry little information, so the points are instead scaled by one
    factor, to a mean squared length of 1. A row of zeros, such as an empty text, stays zero.
    """

    def __init__(self, view: Matrix, seed: int) -> None:
        self._directions = np.zeros((view.shape[1], 1))
        self._columns, self._centre, self._length = None, 0.0, 1.0
        self._is_narrow = True
        if (is_filled := _has_entries(view)).any():
            view = view[is_filled]
            self._columns = column_scales(view)
            self._directions = Coordinates(self._balanced(view), seed).directions()
            self._is_narrow = self._directions.shape[1] < FEW_FEATURES
            points = self._uncentred(view)
            self._centre, self._length = (
                points.mean(axis=0),
                np.sqrt(points.var(axis=0).sum()) or 1.0,
            )

    def _balanced(self, view: Matrix) -> Matrix:
        return view if self._columns is None else dense(view) / self._columns

    def _uncentred(self, view: Matrix) -> np.ndarray:
        points = self._balanced(view) @ self._directions
        return points if self._is_narrow else unit_rows(points)

    def __call__(self, view: Matrix) -> np.ndarray:
        points = (self._uncentred(view) - self._centre) * _has_entries(view)[:, None]
        return points / self._length if self._is_narrow else unit_rows(points)


def _has_entries(view: Matrix) -> np.ndarray:
    return np.asarray((view != 0).sum(axis=1) > 0)


def _share_structure(parts: list[np.ndarray]) -> np.ndarray:
    """Return a mask of the views that share structure with at least one other view.

    Two views share structure if the nearest neighbours in one are significantly more similar in the
    other than they would be by chance.
    """
    shares = np.zeros(len(parts), bool)
    links = []
    for part in parts:
        rows = np.flatnonzero(part.any(axis=1))
        points = part[rows].astype(np.float32)
        count = min(_NEIGHBOURS, len(rows) - 1)
        near = (
            rows[nearest(points, points, count)[0]] if count > 0 else np.empty((len(rows), 0), int)
        )
        links.append((rows, near))
    for own, other in permutations(range(len(parts)), 2):
        if not shares[own]:
            rows, near = links[other]
            products = np.array([np.vecdot(parts[own][rows], parts[own][of]) for of in near.T])
            # By chance the products have the mean 0, and a link may be counted from both ends.
            error = np.sqrt(2 * np.square(products).sum())
            shares[[own, other]] |= products.sum() > _BEYOND_CHANCE * error
    return shares
