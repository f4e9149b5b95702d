"""The transformer that fills missing entries."""

from contextlib import nullcontext
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from rcur.completion import Factors, growing_fits, ladder, regress, sweep
from rcur.memory import require_memory
from rcur.options import check_integer, check_positive
from rcur.progress import shown, steps
from rcur.threads import single_threaded_blas
from rcur.validation import Seed, dense, entropy, unmasked

_HELD_OUT = 0.1
# A higher rank must lower the held-out error by this fraction. The search ends after two
# successive ranks that do not.
_GAIN = 0.03


class LowRankImputer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Fills NaN, and the masked entries of a masked array, by low-rank completion.

    Observed entries are left unchanged. The data is not centred, so points on linear
    subspaces stay on them. A row or column with no entry at all is filled with zeros.

    Parameters
    ----------
    rank : int or "auto", default="auto"
        The rank of the completion, which is dL for L subspaces of dimension d. "auto" takes the
        rank that best predicts a held-out tenth of the entries.
    max_rank : int, default=200
        The highest rank that "auto" tries.
    max_iter : int, default=50
        The maximum number of alternating regression sweeps at the final rank.
    tol : float, default=5e-3
        The sweeps stop when the squared error changes by less than this fraction.
    random_state : int, RandomState, Generator or None, default=0
        The seed of the initialisation, and of the entries that are held out.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    rank_ : int
        The rank, as given or as chosen.
    rank_errors_ : dict
        With "auto", each rank's absolute error on the held-out entries, as a share of their size.
    components_ : ndarray of shape (rank, n_features)
        An orthonormal basis of the fitted subspace.
    n_iter_ : int
        The number of sweeps at that rank.

    Examples
    --------
    >>> import numpy as np
    >>> from rcur import LowRankImputer
    >>> X = np.outer([1.0, 2, 3, 4], [1, 2, 3])
    >>> X[3, 2] = np.nan
    >>> round(float(LowRankImputer(rank=1).fit_transform(X)[3, 2]))
    12
    """

    def __init__(
        self,
        rank: int | str | None = "auto",
        *,
        max_rank: int = 200,
        max_iter: int = 50,
        tol: float = 5e-3,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.rank = rank
        self.max_rank = max_rank
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Learn the subspace of the rows of X. ``y`` is ignored."""
        points = self._checked(X, reset=True)
        require_memory("LowRankImputer", len(points), lambda n: 64 * n * points.shape[1])
        values, seen, _ = _scaled(points)
        if not seen.any():
            raise ValueError("every entry of X is missing")
        if not values.any():  # any direction fits
            values = seen.astype(np.float64)
        rng = np.random.default_rng(entropy(self.random_state))
        max_iter, tol = check_integer("max_iter", self.max_iter), check_positive("tol", self.tol)
        with shown("LowRankImputer") if self.verbose else nullcontext(), single_threaded_blas():
            model = self._first_fit(values, seen, rng)
            self.n_iter_ = 0
            for _ in steps(range(max_iter), max_iter):
                before, model = model.noise, sweep(values, seen, model)
                self.n_iter_ += 1
                if abs(before - model.noise) <= tol * before:
                    break
        self.rank_, self.components_ = len(model.values), model.right.T
        self._ridge = model.ridge(len(points))
        return self

    def transform(self, X: ArrayLike) -> np.ndarray:
        """A copy of X with its missing entries filled."""
        check_is_fitted(self)
        points = self._checked(X, reset=False)
        rows = np.isnan(points).any(axis=1)
        values, seen, lengths = _scaled(points[rows])
        basis, start = self.components_.T, np.zeros((len(values), self.rank_))
        weights = regress(values, seen, basis, self._ridge, start, min(2 * self.rank_, 40))
        points[rows] = np.where(seen, points[rows], weights @ basis.T * lengths)
        return points

    def _first_fit(self, values: np.ndarray, seen: np.ndarray, rng: np.random.Generator) -> Factors:
        self.rank_errors_: dict[int, float] = {}
        if self.rank not in ("auto", None):
            ranks = ladder(min(check_integer("rank", self.rank), *values.shape))
            *_, model = steps(growing_fits(values, seen, ranks, rng), len(ranks))
            return model
        ranks = ladder(min(check_integer("max_rank", self.max_rank), *values.shape))
        # Sample among the observed entries. A random mask over all entries might select only
        # missing ones, if the gaps were generated with the same seed.
        held = np.zeros(values.shape, bool)
        held.flat[rng.choice(np.flatnonzero(seen), int(_HELD_OUT * seen.sum()), replace=False)] = (
            True
        )
        if not (values[held].any() and values[~held].any()):  # too few entries to judge by
            return next(growing_fits(values, seen, [1], rng))
        rows, columns = np.nonzero(held)

        def held_out_error(model: Factors) -> float:
            """Return the relative ℓ₁ error, since a few outliers would dominate a squared error."""
            misfit = model.product()[rows, columns] - values[rows, columns]
            return float(np.abs(misfit).sum() / np.abs(values[rows, columns]).sum())

        least, since = np.inf, 0
        for model in steps(growing_fits(values * ~held, seen & ~held, ranks, rng), len(ranks)):
            error = self.rank_errors_[len(model.values)] = held_out_error(model)
            since += 1
            if error < (1 - _GAIN) * least:
                best, least, since = model, error, 0
            if since >= 2 and len(model.values) > 7:  # the first few ranks may each add little
                break
        # The search skips ranks, so the best model's weakest directions may be noise.
        while len(best.values) > 1 and held_out_error(best.less_one()) < (1 + _GAIN / 4) * least:
            best = best.less_one()
        return best

    def _checked(self, X: ArrayLike, reset: bool) -> np.ndarray:
        options = {"dtype": np.float64, "accept_sparse": "csr", "ensure_all_finite": False}
        points = np.array(dense(validate_data(self, unmasked(X), reset=reset, **options)))
        if np.isinf(points).any():
            row, column = np.argwhere(np.isinf(points))[0]
            raise ValueError(f"X contains infinity at row {row}, column {column} (counted from 0)")
        return points

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags


def _scaled(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the normalised rows (0 where missing), the mask of observed entries, and the scales.

    Each row is divided by the root mean square of its observed entries. A point's length says
    nothing about its subspace, so long points should not have more weight.
    """
    seen = ~np.isnan(points)
    values = np.where(seen, points, 0)
    peaks = np.abs(values).max(axis=1, keepdims=True)
    values /= np.where(peaks > 0, peaks, 1)  # first, so that squares cannot overflow
    sizes = np.sqrt(np.square(values).sum(axis=1) / np.maximum(seen.sum(axis=1), 1))[:, None]
    return values / np.where(sizes > 0, sizes, 1), seen, peaks * sizes
