"""Average records: first over each problem's trials, and then over the problems."""

import numpy as np
import pandas as pd

_PROBLEM_COLUMNS = ["group", "fingerprint", "n_points", "n_clusters"]


def per_problem(fits: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Return a row for each problem of one configuration, with the means over the trials.

    ``variance`` is the sample variance of the error over the trials, and ``stopped`` is the
    fraction of the fits that reached their iteration limit.
    """
    codes, names = pd.factorize(fits["problem"], sort=True)
    _, first, counts = np.unique(codes, return_index=True, return_counts=True)

    def means(values: np.ndarray) -> np.ndarray:
        return np.bincount(codes, values) / counts

    table = {name: fits[name].array[first] for name in _PROBLEM_COLUMNS}
    table |= {name: means(fits[name].to_numpy(float)) for name in columns}
    squares = means((fits["error_pct"].to_numpy(float) - table["error_pct"][codes]) ** 2)
    table["variance"] = squares * counts / np.where(counts > 1, counts - 1, np.nan)
    table["stopped"] = means(fits["converged"].to_numpy() == 0)
    table["trials"] = counts
    return pd.DataFrame(table, index=pd.Index(names, name="problem"))


def per_trial(fits: pd.DataFrame, column: str, median: bool = False) -> np.ndarray:
    """Return the mean or the median over the problems, for each trial that covers all problems.

    A run with another seed counts as further trials.
    """
    trials = fits.groupby(["base_seed", "trial"])[column]
    is_complete = trials.size() == fits["problem"].nunique()
    values = trials.median() if median else trials.mean()
    return np.asarray(values[is_complete], float)


def spread_over_trials(fits: pd.DataFrame, column: str) -> float:
    """Return the sample standard deviation of the trials' means, or NaN with one trial."""
    means = per_trial(fits, column)
    return float(np.std(means, ddof=1)) if len(means) > 1 else np.nan


def spread_over_problems(scores: pd.DataFrame, column: str) -> float:
    """Return the standard deviation of the problems' means, or NaN with a single problem.

    This is the population standard deviation, since the problems are not a sample.
    """
    return float(np.std(scores[column].to_numpy())) if len(scores) > 1 else np.nan
