"""The two bugs of Arian and Hamm's public code, which their published tables reflect.

One of the N matrices in the median is zero, and DEIM's second step subtracts a constant in place
of a projection. Both concern the draws, so both are in this sampler.
"""

import numpy as np
from scipy.linalg.blas import dgemm

from rcur.linalg import truncated_svd
from rcur.sampling import Draws, Sampler, deim_in_place


def authors_deim(vectors: np.ndarray) -> np.ndarray:
    """Return DEIM's row indices, with the authors' bug in the second step.

    The second index is where the second vector is farthest from its value at the first index.
    ``vectors`` may be overwritten.
    """
    first = np.abs(vectors[:, :1]).argmax(axis=0)
    if vectors.shape[1] == 1:
        return first
    chosen = np.append(first, np.abs(vectors[:, 1] - vectors[first, 1]).argmax())
    if vectors.shape[1] == 2:
        return chosen
    # The later steps are correct. They work on the residual of interpolation at these two rows.
    weights = np.linalg.lstsq(vectors[chosen, :2], vectors[chosen, 2:])[0]
    residuals = dgemm(-1, vectors[:, :2], weights, 1, vectors[:, 2:], overwrite_c=True)
    return np.append(chosen, deim_in_place(residuals))


class AuthorsSampler(Sampler):
    """Draws index sets as ``Sampler`` does, but with both bugs."""

    def __init__(self, D: np.ndarray, name: str, max_rank: int) -> None:
        # With DEIM, the columns are uniform, and ``draw`` replaces the rows.
        super().__init__(D, "uniform" if name == "deim" else name, max_rank)
        self._rows = authors_deim(truncated_svd(D, max_rank).left) if name == "deim" else None

    def draw(
        self, rank: int, kappa: float, n_draws: int, replace: bool, rng: np.random.Generator
    ) -> Draws:
        """Return one rank's draws. If there are several, the first gives a zero similarity."""
        if self._rows is not None:
            columns = super().draw(rank, kappa, 1, replace, rng).columns
            return Draws(self._rows[None, :rank], columns)
        draws = super().draw(rank, kappa, n_draws, replace, rng)
        return draws._replace(first_is_zero=n_draws > 1)
