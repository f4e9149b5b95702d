"""The CUR decomposition."""

import numpy as np
from numpy.typing import ArrayLike

from rcur.linalg import truncated_svd
from rcur.sampling import deim
from rcur.validation import check_matrix


def cur_decomposition(
    X: ArrayLike, rows: ArrayLike | None = None, columns: ArrayLike | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """C = X[:, J], U = X[I, J] and R = X[I, :]. If U has the rank of X, then X = C U⁺ R.

    Parameters
    ----------
    X : array of shape (m, n)
        The matrix to decompose.
    rows, columns : arrays of int, optional
        The index sets I and J. One that is left out is chosen by DEIM at the rank of X;
        with both left out, the decomposition is exact.

    Returns
    -------
    C, U, R : ndarray
        The chosen columns, their intersection with the chosen rows, and the chosen rows.

    Examples
    --------
    >>> import numpy as np
    >>> from rcur import cur_decomposition
    >>> X = np.outer([1, 2, 3], [1, 10])
    >>> C, U, R = cur_decomposition(X, rows=[0], columns=[1])
    >>> np.allclose(C @ np.linalg.pinv(U) @ R, X)
    True
    """
    matrix = check_matrix(X, "X").astype(np.float64, copy=False)
    if rows is None or columns is None:
        svd = truncated_svd(matrix, min(matrix.shape))
        rows = deim(svd.left) if rows is None else rows
        columns = deim(svd.right) if columns is None else columns
    R = matrix[_check_indices("rows", rows, matrix.shape[0])]
    chosen = _check_indices("columns", columns, matrix.shape[1])
    return matrix[:, chosen], R[:, chosen], R


def _check_indices(name: str, indices: ArrayLike, size: int) -> np.ndarray:
    found = np.asarray(indices)
    if found.ndim != 1 or found.dtype.kind not in "iu" or ((found < 0) | (found >= size)).any():
        raise ValueError(f"{name}={indices!r} is not valid; list indices from 0 to {size - 1}")
    return found
