"""Checks of arrays and seeds, with errors that name the bad value.

Scikit-learn is imported on use, since the harness shares this module and may never fit anything.
"""

from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from rcur.memory import require_memory
from rcur.options import check_integer

Seed = int | np.random.RandomState | np.random.Generator | None

Matrix = Any  # an array, or a sparse one in CSR form

# Bytes and single precision stay as they are: images would grow eightfold as float64.
_OPTIONS: dict[str, Any] = {
    "dtype": [np.float64, np.float32, np.uint8],
    "ensure_all_finite": False,
    "accept_sparse": "csr",
}


def check_matrix(A: ArrayLike, name: str, *, sparse: bool = False) -> Matrix:
    """A as a finite two-dimensional array. It stays sparse only if ``sparse`` is set."""
    from sklearn.utils.validation import check_array

    matrix = check_array(unmasked(A), input_name=name, **_OPTIONS)
    _largest_entry(matrix, name)
    return _canonical(matrix) if sparse else dense(matrix)


def check_points(
    estimator: Any, X: ArrayLike, *, reset: bool = True, sparse: bool = False
) -> Matrix:
    """Return X as a finite array, rescaled only if its squares might overflow or underflow."""
    from sklearn.utils.validation import validate_data

    points = validate_data(estimator, unmasked(X), reset=reset, **_OPTIONS)
    largest = _largest_entry(points, "X")
    points = _canonical(points) if sparse else dense(points)
    if largest and not 1e-60 < largest < 1e60:
        half = 2.0 ** -(np.frexp(largest)[1] // 2)  # the whole factor might overflow
        points = points * half * half
    return points


def unmasked(A: Any) -> Any:
    """A, with NaN for the masked entries of a masked array."""
    return A.astype(np.float64).filled(np.nan) if np.ma.is_masked(A) else A


def dense(A: Matrix) -> np.ndarray:
    """Return A as a dense array. Raise NotEnoughMemoryError if that would not fit in memory."""
    if not scipy.sparse.issparse(A):
        return A
    require_memory("The dense form of the data", A.shape[0], lambda n: 16 * n * A.shape[1])
    return A.toarray()


def _canonical(A: Matrix) -> Matrix:
    if not scipy.sparse.issparse(A):
        return A
    matrix = scipy.sparse.csr_array(A, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    return matrix


def _largest_entry(A: Matrix, name: str) -> float:
    values = A.data if scipy.sparse.issparse(A) else A
    largest = max(float(values.max()), -float(values.min())) if values.size else 0.0
    if not np.isfinite(largest):
        first = np.argwhere(~np.isfinite(values))[0]
        row, column = first if values is A else (axis[first[0]] for axis in A.tocoo().coords)
        value = "NaN" if np.isnan(values[tuple(first)]) else "infinity"
        hint = "; rcur.LowRankImputer fills missing or masked entries" if value == "NaN" else ""
        raise ValueError(
            f"{name} contains {value} at row {row}, column {column} (counted from 0){hint}"
        )
    return largest


def check_n_clusters(n_clusters: Any, n_points: int) -> int:
    """Return ``n_clusters`` as an int. Raise ValueError unless it is from 1 to ``n_points``."""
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
        return int((random_state or np.random).randint(2**31 - 1))
    return check_integer("random_state", random_state, minimum=0)
