"""How the rows and columns of a CUR decomposition are chosen."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from rcur.kernels.race import first_arrivals
from rcur.linalg import row_blocks, truncated_svd
from rcur.options import check_integer, parse_sampler
from rcur.validation import check_matrix


class Draws(NamedTuple):
    """Index sets I and J, one row for each draw. ``columns`` is None for all columns."""

    rows: np.ndarray
    columns: np.ndarray | None
    first_is_zero: bool = False  # whether a zero matrix replaces the first draw's similarity


def deim(vectors: ArrayLike) -> np.ndarray:
    """Row indices chosen by the discrete empirical interpolation method.

    Parameters
    ----------
    vectors : array of shape (m, k)
        Linearly independent columns, usually the leading singular vectors.

    Returns
    -------
    ndarray of shape (k,)
        One index for each column. The first j of them are DEIM's choice for rank j.

    References
    ----------
    Sorensen and Embree. A DEIM induced CUR factorization. SIAM J. Sci. Comput., 2016.

    Examples
    --------
    >>> from rcur import deim
    >>> deim([[0.1, 0.2], [0.9, 0.1], [0.2, 0.8]]).tolist()
    [1, 2]
    """
    return deim_in_place(np.array(check_matrix(vectors, "vectors"), dtype=np.float64, order="F"))


def deim_in_place(basis: np.ndarray) -> np.ndarray:
    """Return DEIM's indices. The float64 ``basis`` is not validated, and may be overwritten."""
    m, k = basis.shape
    # DEIM's residuals are the columns of Gaussian elimination, so its indices are the
    # pivots of an LU factorisation with partial pivoting.
    _, swaps, singular = scipy.linalg.lapack.dgetrf(basis, overwrite_a=True)
    if k > m or singular:
        raise ValueError(f"DEIM needs linearly independent columns; these {k} are not")
    order = np.arange(m)
    for step, other in enumerate(swaps):
        order[step], order[other] = order[other], order[step]
    return order[:k].copy()


def sampling_probabilities(
    D: ArrayLike, sampler: str = "uniform", rank: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The paper's distributions p over the rows and q over the columns of a matrix.

    Parameters
    ----------
    D : array of shape (m, n)
        The paper's matrix, which has a point in each column.
    sampler : {"uniform", "len", "lev"}
        Equal probabilities, or probabilities proportional to squared length or leverage score.
    rank : int, optional
        The rank of the leverage scores. Required for "lev".

    Returns
    -------
    p : ndarray of shape (m,)
        The probability of each row.
    q : ndarray of shape (n,)
        The probability of each column.

    Examples
    --------
    >>> from rcur import sampling_probabilities
    >>> p, q = sampling_probabilities([[3, 0], [0, 4]], "len")
    >>> p.round(2).tolist()
    [0.36, 0.64]
    """
    name = parse_sampler(sampler)
    if name == "deim":
        raise ValueError("sampler='deim' is deterministic and has no distribution; call deim()")
    rank = check_integer("rank", rank) if name == "lev" else 1
    return Sampler(check_matrix(D, "D"), name, rank).probabilities(rank)


class Sampler:
    """Draws index sets for any rank up to ``max_rank``. One SVD serves all the ranks."""

    def __init__(self, D: np.ndarray, name: str, max_rank: int) -> None:
        self.name = name
        self.shape = m, n = D.shape
        # Row k holds the weights for rank k + 1; the last row serves all higher ranks.
        self._row_weights, self._column_weights = np.ones((1, m)), np.ones((1, n))
        if name == "len":
            self._column_weights[:] = 0
            lengths = []
            for block in row_blocks(D):
                lengths.append(np.einsum("ij,ij->i", block, block))
                self._column_weights += np.einsum("ij,ij->j", block, block)
            self._row_weights = np.concatenate(lengths)[None]
        elif name == "lev":
            svd = truncated_svd(D, max_rank)
            self._row_weights, self._column_weights = _leverage(svd.left), _leverage(svd.right)
        elif name == "deim":
            self._deim_rows = deim_in_place(truncated_svd(D, max_rank).left)
        self._fixed = None if name == "lev" else [*map(Distribution, self.probabilities(1))]

    def probabilities(self, rank: int) -> tuple[np.ndarray, np.ndarray]:
        """The distributions over rows and over columns at this rank."""
        level = min(rank, len(self._row_weights)) - 1
        return _normalise(self._row_weights[level]), _normalise(self._column_weights[level])

    def draw(
        self, rank: int, kappa: float, n_draws: int, replace: bool, rng: np.random.Generator
    ) -> Draws:
        """``n_draws`` sets of r rows and min(n, κr) columns. DEIM makes a single draw."""
        p, q = self._fixed or map(Distribution, self.probabilities(rank))
        if self.name == "deim":
            rows = self._deim_rows[None, :rank]
        else:
            rows = p.sample(rank, n_draws, replace, rng)
        n = self.shape[1]
        count = math.ceil(min(n, round(kappa * rank, 9)))
        if math.isinf(kappa) or (count == n and not replace):
            return Draws(rows, None)
        return Draws(rows, q.sample(count, len(rows), replace, rng))


def _leverage(vectors: np.ndarray) -> np.ndarray:
    scores = np.square(vectors.T, out=vectors.T)
    for k in range(1, len(scores)):
        scores[k] += scores[k - 1]
    return scores


def _normalise(weights: np.ndarray) -> np.ndarray:
    total = weights.sum()
    return weights / total if total > 0 else np.full(len(weights), 1 / len(weights))


class Distribution:
    """Probabilities p over indices."""

    def __init__(self, p: np.ndarray) -> None:
        self.p, self._support, self._is_uniform = (
            p,
            int(np.count_nonzero(p > 0)),
            p.min() == p.max(),
        )

    @cached_property
    def _cumulative(self) -> np.ndarray:
        cumulative = np.cumsum(self.p)
        return cumulative / cumulative[-1]

    def _indices(self, shares: np.ndarray) -> np.ndarray:
        if self._is_uniform:
            return (shares * len(self.p)).astype(np.intp)
        return self._cumulative.searchsorted(shares, side="right")

    def sample(
        self, count: int, n_draws: int, replace: bool, rng: np.random.Generator
    ) -> np.ndarray:
        """``n_draws`` independent samples of ``count`` indices, each sorted.

        Without replacement, a sample has the law of ``rng.choice(..., replace=False, p=p)``,
        and is cut short if fewer than ``count`` indices have a probability above zero.
        """
        if not replace:
            count = min(count, self._support)
            if len(self.p) < 32 * count:
                return _race(self.p, np.empty((n_draws, 0), np.intp), count, rng)
        picks = self._indices(np.sort(rng.random((n_draws, count))))
        if replace:
            return picks
        # When few of many indices are drawn, redrawing the duplicates is far cheaper than
        # generating a random key for every index.
        for _ in range(4):
            repeats = picks[:, 1:] == picks[:, :-1]
            if not repeats.any():
                return picks
            picks[:, 1:][repeats] = self._indices(rng.random(repeats.sum()))
            picks.sort(axis=1)
        unfinished = (picks[:, 1:] == picks[:, :-1]).any(axis=1)
        picks[unfinished] = _race(self.p, picks[unfinished], count, rng)
        return picks


def _race(p: np.ndarray, chosen: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Extend each row of ``chosen`` to ``count`` distinct indices, sampled without replacement.

    Each index gets an exponential arrival time with rate p, and the earliest arrivals are taken.
    """
    with np.errstate(divide="ignore", over="ignore"):
        arrival = rng.standard_exponential((len(chosen), len(p)))
        arrival /= p
    if chosen.size:
        np.put_along_axis(arrival, chosen, -1, axis=1)
    places, failed = first_arrivals(arrival, count)
    if failed.any():
        places[failed] = np.sort(np.argpartition(arrival[failed], count - 1)[:, :count])
    return places
