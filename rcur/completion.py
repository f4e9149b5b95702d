"""Low-rank completion of a matrix with missing entries, by alternating ridge regressions.

The model is X ≈ U diag(s) Vᵀ plus noise, with orthonormal U and V. Each regression shrinks a
direction more, the weaker the direction is relative to the noise. So a rank that is too high does
little harm, and a row with few entries still has a sensible fit.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

_SMALL_RANK = 16  # up to this rank, exact regressions and extra sweeps are cheap
_GROWTH = 1.3
# Lower bound on the noise, as a fraction of the data's variance. Keeps the ridges positive.
_LEAST_NOISE = 1e-14


class Factors(NamedTuple):
    """U, s, V, and the variance of the noise."""

    left: np.ndarray
    values: np.ndarray
    right: np.ndarray
    noise: float

    def product(self) -> np.ndarray:
        """The completed matrix."""
        return (self.left * self.values) @ self.right.T

    def less_one(self) -> "Factors":
        """Return the model without its weakest direction."""
        return Factors(self.left[:, :-1], self.values[:-1], self.right[:, :-1], self.noise)

    def ridge(self, count: int) -> np.ndarray:
        """Return each direction's ridge penalty: the noise variance over the coefficient variance.

        ``count`` is the number of rows whose coefficients are fitted.
        """
        return self.noise / np.maximum(self.values**2 / count, 1e-6 * self.noise)


def regress(
    X: np.ndarray,
    seen: np.ndarray,
    basis: np.ndarray,
    ridge: np.ndarray,
    start: np.ndarray,
    steps: int,
) -> np.ndarray:
    """Return each row's ridge coefficients on the basis. X must be 0 where ``seen`` is false.

    Conjugate gradients run on all rows at once. They are exact after as many steps as the
    rank, and need only a few if entries are missing at random.
    """
    diagonal = seen @ np.square(basis) + ridge
    weights = start.copy()
    residual = (X - seen * (weights @ basis.T)) @ basis - ridge * weights
    direction, previous = np.zeros_like(weights), np.ones((len(X), 1))
    for _ in range(steps):
        scaled = residual / diagonal
        size = np.sum(residual * scaled, axis=1, keepdims=True)
        direction = scaled + size / previous * direction
        fitted = direction @ basis.T
        fitted *= seen
        image = fitted @ basis + ridge * direction
        length = size / (np.sum(direction * image, axis=1, keepdims=True) + 1e-300)
        weights += length * direction
        residual -= length * image
        previous = size + 1e-300
    return weights


def sweep(X: np.ndarray, seen: np.ndarray, model: Factors) -> Factors:
    """Fit the rows' coefficients, then the columns', and estimate the noise again."""
    (n, m), rank = X.shape, len(model.values)
    steps = rank if rank <= _SMALL_RANK else 2
    A = regress(X, seen, model.right, model.ridge(n), model.left * model.values, steps)
    U, s, rotation = np.linalg.svd(A, full_matrices=False)
    model = Factors(U, s, model.right @ rotation.T, model.noise)
    B = regress(X.T, seen.T, U, model.ridge(m), model.right * s, steps)
    V, s, rotation = np.linalg.svd(B, full_matrices=False)
    count = seen.sum()
    freedom = max(count - rank * (n + m - rank), count / 4)
    misfit = np.square(X - seen * (U @ B.T)).sum() / freedom
    return Factors(U @ rotation.T, s, V, max(misfit, _LEAST_NOISE * np.vdot(X, X) / count))


def ladder(top: int) -> list[int]:
    """Return ranks from 1 to ``top`` that grow about geometrically."""
    ranks = [1]
    while ranks[-1] < top:
        ranks.append(min(top, max(ranks[-1] + 1, round(_GROWTH * ranks[-1]))))
    return ranks


def growing_fits(
    X: np.ndarray, seen: np.ndarray, ranks: list[int], rng: np.random.Generator
) -> Iterator[Factors]:
    """Yield a fit at each rank, each initialised from the previous fit.

    The rank grows gradually because weak directions would be wrong if they were fitted early.
    """
    (n, m), share = X.shape, seen.mean()
    model = Factors(
        np.empty((n, 0)), np.empty(0), np.empty((m, 0)), 1e-6 * np.vdot(X, X) / seen.sum()
    )
    for rank in ranks:
        rest = (X - seen * model.product()) / share
        new = rng.standard_normal((m, rank - len(model.values)))
        for _ in range(3):  # the residual's leading directions, by the power method
            new = np.linalg.qr(rest.T @ np.linalg.qr(rest @ new)[0])[0]
        V, triangle = np.linalg.qr(np.hstack([model.right, new]))
        A = np.hstack([model.left * model.values, rest @ new]) @ triangle.T
        U, s, rotation = np.linalg.svd(A, full_matrices=False)
        model = Factors(U, s, V @ rotation.T, model.noise)
        for _ in range(4 if rank <= _SMALL_RANK else 2):
            model = sweep(X, seen, model)
        yield model
