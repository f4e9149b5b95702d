"""The spaces in which RCURAuto looks for each point's neighbours."""

from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse
from sklearn.utils.extmath import randomized_svd

from rcur.auto.preparation import FEW_FEATURES
from rcur.linalg import gram, inverse_lengths, points_as_columns, row_blocks, unit_rows
from rcur.validation import Matrix

DIRECTIONS = 300  # principal directions that are kept
_EXACT_UP_TO = 800  # points or features; past it the directions come from a randomised SVD
_COMPILED_FROM = 2**18  # entries
_SMALL_RIDGE, _LARGE_RIDGE = 0.01, 10
ANGLE_SPACE, JUDGING_SPACE, RIDGE_SPACE = "angle", "large ridge", "small ridge"


class Coordinates:
    """Points in their leading principal directions, which keep lengths and angles.

    The directions are those of the points at unit length, without centring. A sparse matrix
    is never made dense.
    """

    def __init__(self, X: Matrix, seed: int) -> None:
        self._X = X
        n, m = X.shape
        if scipy.sparse.issparse(X):
            squares = X.multiply(X).sum(axis=1)
            self._scale = 1 / np.sqrt(np.where(squares, squares, np.inf))
        else:
            self._scale = inverse_lengths(X.T)
        self._directions = None
        if min(n, m) > _EXACT_UP_TO:
            unit = self._unit(np.float32)
            rows = randomized_svd(unit, DIRECTIONS, n_iter=2, random_state=seed % 2**31)[2]
            self._directions = rows.T.astype(np.float64)
            self._on_sphere = (unit @ rows.T).astype(np.float64)
        elif n <= m:
            G = (X @ X.T).toarray() if scipy.sparse.issparse(X) else _gram(X)
            squares, U = _leading(G * self._scale * self._scale[:, None])
            self._on_sphere = U * np.sqrt(squares)
        else:
            unit = self._unit(np.float64)
            G = unit.T @ unit
            self._directions = _leading(G.toarray() if scipy.sparse.issparse(G) else G)[1]
            self._on_sphere = unit @ self._directions
        self.points = self._on_sphere / np.where(self._scale > 0, self._scale, 1)[:, None]

    def _unit(self, dtype: type) -> Matrix:
        return (self._X * self._scale[:, None]).astype(dtype, copy=False)

    def directions(self) -> np.ndarray:
        """The matrix that takes new points to these coordinates."""
        if self._directions is not None:
            return self._directions
        squares = np.square(self._on_sphere).sum(axis=0)
        weights = self._on_sphere * self._scale[:, None] / np.where(squares > 0, squares, 1)
        if scipy.sparse.issparse(self._X):
            return self._X.T @ weights
        return np.vstack([block @ weights for block in row_blocks(self._X.T)])


def _gram(X: np.ndarray) -> np.ndarray:
    if X.size < _COMPILED_FROM:  # too small to be worth compiling the fast uint8 kernel
        X = X.astype(np.float64)
    return gram(points_as_columns(X))


def _leading(G: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    squares, vectors = scipy.linalg.eigh(G, driver="evd", check_finite=False)
    count = max(1, min(DIRECTIONS, int(np.sum(squares > 1e-13 * squares[-1]))))
    return squares[: -count - 1 : -1].clip(0), vectors[:, : -count - 1 : -1].copy()


class Space(NamedTuple):
    """A transform of the coordinates: centring, then optional unit scaling and whitening."""

    name: str
    centre: np.ndarray
    unit: bool
    whitening: np.ndarray | None = None
    is_axial: bool = False  # whether x and −x are the same, as they are on a subspace

    def __call__(self, points: np.ndarray) -> np.ndarray:
        if not self.unit:
            return points - self.centre
        moved = unit_rows(points - self.centre).astype(np.float32)
        return moved if self.whitening is None else unit_rows(moved @ self.whitening)


def principal_axes(unit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The squared singular values of points, and their directions as columns."""
    return _leading(unit.T @ unit)


def whitening(squares: np.ndarray, directions: np.ndarray, ridge: float) -> np.ndarray:
    """The map to (G + λI)^-½ X. Inner products after it are the weights of ridge regression."""
    return (directions / np.sqrt(squares + ridge)).astype(np.float32)


def spaces_of(points: np.ndarray) -> list[Space]:
    """Return the Euclidean space and, if there are enough dimensions, three angular spaces.

    Whitening with a small ridge separates subspaces, even if they share directions. A large ridge
    only damps the few strongest directions.
    """
    mean = points.mean(axis=0)
    spaces = [Space("distance", mean, unit=False)]
    if points.shape[1] < FEW_FEATURES:
        return spaces
    of_subspaces = whitening(*principal_axes(unit_rows(points)), _SMALL_RIDGE)
    squares, directions = principal_axes(unit_rows(points - mean))
    return [
        *spaces,
        Space(ANGLE_SPACE, mean, True),
        Space(JUDGING_SPACE, mean, True, whitening(squares, directions, _LARGE_RIDGE)),
        Space(RIDGE_SPACE, 0 * mean, True, of_subspaces, is_axial=True),
    ]
