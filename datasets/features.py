"""Feature transforms, which preprocess the benchmarks as each method's authors do.

Scikit-learn and the compiled kernels are imported on first use, so that a run with nothing to
compute loads neither.
"""

import hashlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from rcur.tracks import as_tracks
from rcur.validation import dense
from rcur.views import Views, presence

from .scattering import scattering_features

Shape = tuple[int, ...] | None
_MAX_COMPONENTS = 300  # as many as RCURAuto keeps
# A leaderboard asks for the same few reductions hundreds of times, so each worker caches them.
_reduction_cache: dict[tuple[object, ...], np.ndarray] = {}
_MAX_CACHED = 32


def reduce_images(images: np.ndarray, factor: int) -> np.ndarray:
    """Downsample images to the mean of each factor × factor block, keeping the dtype."""
    count, height, width = images.shape
    blocks = images.reshape(count, height // factor, factor, width // factor, factor)
    means = blocks.sum(axis=2, dtype=np.float32).sum(axis=3) / factor**2
    return (np.rint(means) if images.dtype.kind in "iu" else means).astype(images.dtype)


def _drop_ones(X: np.ndarray, _: Shape) -> np.ndarray:
    return as_tracks(X).reshape(len(X), -1)


def _shrink_images(X: np.ndarray, shape: Shape) -> np.ndarray:
    """Downsample images to a height of 48 if a whole factor does so; else return ``X``."""
    if shape is None or shape[0] <= 48 or shape[0] % 48 or shape[1] % (shape[0] // 48):
        return X
    return reduce_images(X.reshape(len(X), *shape), shape[0] // 48).reshape(len(X), -1)


def _shrink_and_rescale(X: np.ndarray, shape: Shape) -> np.ndarray:
    return _shrink_images(X, shape) / (255 if X.max() > 1 else 1)


def _project_and_append_one(X: np.ndarray, _: Shape) -> np.ndarray:
    left, values = np.linalg.svd(_drop_ones(X, None), full_matrices=False)[:2]
    return np.column_stack([(left * values)[:, :12], np.ones(len(X))])


def _balance_columns(X: np.ndarray, _: Shape) -> np.ndarray:
    from rcur.auto.preparation import column_scales

    scales = column_scales(X)
    return X if scales is None else X / scales


def _normalise_rows(X: np.ndarray, _: Shape) -> np.ndarray:
    from rcur.linalg import unit_rows

    return unit_rows(_balance_columns(X, None).astype(np.float64))


def _normalise_and_project(X: np.ndarray, _: Shape) -> np.ndarray:
    """Project the normalised points onto at most 300 singular vectors, and normalise again."""
    from sklearn.utils.extmath import randomized_svd

    from rcur.linalg import unit_rows

    if min(X.shape) <= _MAX_COMPONENTS:
        return _normalise_rows(X, None)
    key = X.shape, X.dtype.str, hashlib.sha256(np.ascontiguousarray(X).data).digest()
    if key not in _reduction_cache:
        if len(_reduction_cache) >= _MAX_CACHED:
            _reduction_cache.clear()
        unit = _normalise_rows(X, None).astype(np.float32)
        rows = randomized_svd(unit, _MAX_COMPONENTS, n_iter=2, random_state=0)[2]
        _reduction_cache[key] = unit @ rows.T
    return unit_rows(_reduction_cache[key].astype(np.float64))


def transform_features(X: Any, form: str, shape: Shape) -> Any:
    """Apply the transform ``FEATURES[form]`` to the points, or to each view separately."""
    if form == "raw":
        return X
    if isinstance(X, Views):
        return Views(map(partial(_transform_view, form), X, presence(X).T))
    return FEATURES[form](dense(X), shape)


def _transform_view(form: str, view: Any, is_present: np.ndarray) -> np.ndarray:
    """Transform one view. A point that lacks the view keeps a row of NaN."""
    present = FEATURES[form](dense(view)[is_present], None)
    transformed = np.full((len(is_present), present.shape[1]), np.nan)
    transformed[is_present] = present
    return transformed


def concatenate_views(views: Views) -> np.ndarray:
    """Concatenate the views into one matrix, with equal weights. Missing entries stay NaN."""
    parts = []
    for view in map(dense, views):
        is_present = ~np.isnan(view).all(axis=1)
        scaled = np.full(view.shape, np.nan)
        scaled[is_present] = _normalise_rows(np.nan_to_num(view[is_present]), None)
        parts.append(np.where(np.isnan(view), np.nan, scaled))
    return np.hstack(parts) / np.sqrt(len(views))


JOINED = "joined"
FEATURES: dict[str, Callable[[np.ndarray, Shape], np.ndarray]] = {
    "raw": lambda X, _: X,
    JOINED: lambda X, _: X,  # concatenated views; `Method` does the concatenation
    "balanced": _balance_columns,  # columns of much larger scale are shrunk, as in RCURAuto
    "unit": _normalise_rows,  # balanced, with each point scaled to unit length
    "unit_principal": _normalise_and_project,  # unit, in at most 300 principal components
    "planar": _drop_ones,  # trajectories without the homogeneous ones: 2F features
    "planar_one": lambda X, _: np.column_stack([_drop_ones(X, None), np.ones(len(X))]),
    "principal_one": _project_and_append_one,  # 12 principal components of planar, and a one
    "scattering": scattering_features,
    "small": _shrink_images,  # images at 48×42
    "small_unit": _shrink_and_rescale,  # small, with pixels in [0, 1]
}
