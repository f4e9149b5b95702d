"""Checks of arrays and seeds, with errors that name the bad value."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, check_random_state, validate_data

from rcur.options import check_integer

Seed = int | np.random.RandomState | np.random.Generator | None

# Bytes and single precision stay as they are: images would grow eightfold as float64.
_OPTIONS: dict[str, Any] = {"dtype": [np.float64, np.float32, np.uint8], "ensure_all_finite": False}


def check_matrix(A: ArrayLike, name: str) -> np.ndarray:
    """A as a finite two-dimensional array."""
    matrix = check_array(A, input_name=name, **_OPTIONS)
    _largest_entry(matrix, name)
    return matrix


def check_points(estimator: BaseEstimator, X: ArrayLike, *, reset: bool = True) -> np.ndarray:
    """X as a finite array of points, rescaled only if its squares would leave float64."""
    points = validate_data(estimator, X, reset=reset, **_OPTIONS)
    largest = _largest_entry(points, "X")
    if largest and not 1e-60 < largest < 1e60:
        points = np.ldexp(points, -np.frexp(largest)[1])
    return points


def _largest_entry(A: np.ndarray, name: str) -> float:
    largest = max(float(A.max()), -float(A.min()))
    if not np.isfinite(largest):
        row, column = np.argwhere(~np.isfinite(A))[0]
        value = "NaN" if np.isnan(A[row, column]) else "infinity"
        raise ValueError(f"{name} contains {value} at row {row}, column {column} (counted from 0)")
    return largest


def check_n_clusters(n_clusters: Any, n_points: int) -> int:
    """``n_clusters``, if there are that many points."""
    count = check_integer("n_clusters", n_clusters)
    if count > n_points:
        raise ValueError(
            f"n_clusters={count} is more than the number of points (n_samples={n_points})"
        )
    return count


def entropy(random_state: Seed) -> int:
    """One integer, from which a fit derives all its random streams."""
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**63))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    return check_integer("random_state", random_state, minimum=0)
