"""Corruptions that test the robustness of methods: noise, outliers and missing entries.

The random seeds depend only on the data, so every method receives the same corrupted data.
"""

import copy
import hashlib
import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from rcur.options import check_integer
from rcur.tracks import as_tracks
from rcur.validation import dense
from rcur.views import Views, presence

from .problem import Problem

PIXELS_ACROSS = 500  # tracks have arbitrary units, so their width is defined as this many pixels
MAX_OUTLIER_RATIO = 10  # outliers per real point

Change = Callable[[np.ndarray, np.random.Generator], np.ndarray]


def with_noise(problems: list[Problem], size: object, tracks: bool) -> list[Problem]:
    """Return copies with Gaussian noise of standard deviation ``size`` added to each entry.

    ``size`` is in pixels for ``tracks``, and otherwise in standard deviations of all entries.
    """
    amount = _check_amount("added_noise", size, math.inf, "a number of at least 0")

    def add_noise(X: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if tracks:
            coordinates = _coordinates(X)
            x = coordinates[:, :, 0]
            pixel = (np.nanmax(x) - np.nanmin(x)) / PIXELS_ACROSS
            coordinates += amount * pixel * rng.standard_normal(coordinates.shape)
        else:
            # Round, because the last bits of a sum depend on the processor and the data must not.
            unit = float(f"{np.nanstd(X, dtype=np.float64):.3g}")
            X += amount * unit * rng.standard_normal(X.shape, np.float32)
        return X

    return _apply_to_pools(problems, add_noise, "noise")


def with_outliers(problems: list[Problem], share: object, tracks: bool) -> list[Problem]:
    """Return copies with ``share`` unscored outliers added per real point.

    For ``tracks``, an outlier simulates a feature that the tracker has lost. Otherwise each entry
    of an outlier is copied from a random real point.
    """
    amount = _check_amount(
        "outliers", share, MAX_OUTLIER_RATIO, f"a share from 0 to below {MAX_OUTLIER_RATIO}"
    )

    def add_outliers(X: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        count = round(amount * len(X))
        if tracks:
            return np.vstack([X, _make_outlier_tracks(X, count, rng)])
        present = np.flatnonzero(~np.isnan(X).all(axis=1))  # the points that have this view
        donors = present[rng.integers(len(present), size=(count, X.shape[1]))]
        return np.vstack([X, np.take_along_axis(X, donors, axis=0)])

    copies = _apply_to_pools(problems, add_outliers, "outliers")
    for problem, extended in zip(problems, copies, strict=True):
        real = np.zeros(len(problem.labels), bool)
        real[problem.scored] = True
        count = round(amount * len(real))
        if problem.rows is not None:
            extended.rows = np.append(problem.rows, problem.pool.shape[0] + np.arange(count))
        # The outliers' labels are placeholders, which are never scored.
        extended.labels = np.append(problem.labels, np.repeat(problem.labels[:1], count))
        extended.scored = np.append(real, np.zeros(count, bool))
    return copies


def with_missing(problems: list[Problem], share: object, tracks: bool) -> list[Problem]:
    """Return copies in which each entry is NaN with probability ``share``.

    For ``tracks``, a point's x and y in a frame are removed together, and the homogeneous ones are
    kept. The entries removed at a larger share include those removed at a smaller share.
    """
    amount = _check_amount("missing", share, 1, "a share from 0 to below 1")

    def remove_entries(X: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if tracks:
            coordinates = _coordinates(X)
            coordinates[rng.random(coordinates.shape[:2]) < amount] = np.nan
        else:
            X[rng.random(X.shape, np.float32) < amount] = np.nan
        return X

    return _apply_to_pools(problems, remove_entries, "")


def select_view(problems: list[Problem], number: object, tracks: bool) -> list[Problem]:
    """Return copies with only view ``number`` (from 1). Omit problems with fewer views."""
    index = check_integer("dataset.view", number) - 1
    max_views = max(len(problem.pool) for problem in _require_views(problems, "view"))
    if index >= max_views:
        raise ValueError(f"dataset.view={number} is not valid; the data has {max_views} views")
    copies = [copy.copy(p) for p in problems if index < len(p.pool)]
    for problem in copies:
        problem.pool = problem.pool[index]
    return copies


def with_missing_views(problems: list[Problem], share: object, tracks: bool) -> list[Problem]:
    """Return copies in which a fraction ``share`` of the points lose some, but not all, views.

    The views removed at a larger share include those removed at a smaller share.
    """
    amount = _check_amount("missing_views", share, 1 + 1e-12, "a share from 0 to 1")
    copies = list(map(copy.copy, _require_views(problems, "missing_views")))
    for problem in copies:
        views, rng = problem.pool, _make_generator(problem.pool.shape, "views")
        has_view, n = presence(views), views.shape[0]
        # Each point keeps at least one of the views that it has, and loses at least one.
        # The views are ranked at random, with the absent views last.
        ranks = np.argsort(np.argsort(rng.random(has_view.shape) + ~has_view, axis=1), axis=1)
        n_kept = rng.integers(1, has_view.sum(axis=1).clip(2))
        is_affected = rng.permutation(n) < round(amount * n)
        is_lost = (ranks >= n_kept[:, None]) & is_affected[:, None]
        problem.pool = Views(map(_as_floats, views))
        for view, rows in zip(problem.pool, is_lost.T, strict=True):
            view[rows] = np.nan
    return copies


def _require_views(problems: list[Problem], key: str) -> list[Problem]:
    for problem in problems:
        if not problem.has_views:
            raise ValueError(f"dataset.{key} needs several views, and {problem.name} has one")
    return problems


def shuffle_points(problems: list[Problem], wanted: object, tracks: bool) -> list[Problem]:
    """Return copies with the points shuffled. Most benchmarks sort their points by class."""
    if wanted is not True:
        raise ValueError(f"dataset.shuffle={wanted!r} is not valid; choose true or false")
    copies = list(map(copy.copy, problems))
    for problem in copies:
        order = np.random.default_rng(len(problem.labels)).permutation(len(problem.labels))
        scored = np.zeros(len(order), bool)
        scored[problem.scored] = True
        problem.rows = order if problem.rows is None else problem.rows[order]
        problem.labels, problem.scored = problem.labels[order], scored[order]
    return copies


# The function for each `dataset.*` setting, in order of application.
CORRUPTIONS = {
    "view": select_view,
    "added_noise": with_noise,
    "outliers": with_outliers,
    "missing": with_missing,
    "missing_views": with_missing_views,
    "shuffle": shuffle_points,
}


def _check_amount(name: str, value: object, limit: float, choices: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < limit:
        raise ValueError(f"dataset.{name}={value!r} is not valid; choose {choices}")
    return float(value)


def _apply_to_pools(problems: list[Problem], change: Change, stream: str) -> list[Problem]:
    """Return copies of the problems, with ``change`` applied once to a copy of each pool.

    The random generator is seeded by the pool's shape and by ``stream``.
    """
    pools: dict[int, Any] = {}
    copies = []
    for problem in problems:
        pool = problem.pool
        if id(pool) not in pools:
            rng = _make_generator(pool.shape, stream)
            if problem.has_views:
                pools[id(pool)] = Views(change(_as_floats(view), rng) for view in pool)
            else:
                pools[id(pool)] = change(_as_floats(pool), rng)
        copies.append(copy.copy(problem))
        copies[-1].pool = pools[id(pool)]
    return copies


def _make_generator(shape: tuple[int, ...], stream: str) -> np.random.Generator:
    seed = int.from_bytes(hashlib.sha256(f"{shape!r}{stream}".encode()).digest()[:8])
    return np.random.default_rng(seed)


def _as_floats(X: Any) -> np.ndarray:
    return dense(X).astype(np.result_type(X.dtype, np.float32), order="C")


def _coordinates(X: np.ndarray) -> np.ndarray:
    """Return a view of the tracks as points × frames × 2, without the homogeneous ones."""
    return X.reshape(len(X), as_tracks(X).shape[1], -1)[:, :, :2]


def _make_outlier_tracks(X: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Return ``count`` random walks that imitate features lost by a tracker.

    Each walk starts at a real point, and at each frame takes the step of a random real track. A
    walk is visible in the same frames as the track on which the walk starts.
    """
    lost = X[rng.integers(len(X), size=count)]
    if not count:
        return lost
    coordinates, steps = _coordinates(lost), np.diff(_coordinates(X), axis=1)
    seen = ~np.isnan(coordinates[:, :, 0])
    paths = np.zeros(coordinates.shape)
    for frame in range(steps.shape[1]):
        known = steps[~np.isnan(steps[:, frame, 0]), frame]
        step = known[rng.integers(len(known), size=count)] if len(known) else 0
        paths[:, frame + 1] = paths[:, frame] + step
    # Shift each walk so that it meets its real track in the first visible frame.
    first = np.arange(count), seen.argmax(axis=1)
    paths += (coordinates[first] - paths[first])[:, None]
    coordinates[seen] = paths[seen]
    return lost
