"""Significance tests and mean ranks for comparing methods."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

LEVEL = 0.05


class Paired(NamedTuple):
    """The first method's mean minus the second's, with a 95% interval and a two-sided p-value.

    The test is over the scenes. With a single scene the test is over the trials, and the interval
    and the p-value are NaN if a method has only one trial or neither method varies. ``wins`` and
    ``losses`` count the problems on which the first method has the lower and the higher value.
    """

    difference: float
    low: float
    high: float
    p_value: float
    problems: int
    scenes: int
    wins: int
    losses: int


def paired(differences: pd.Series, scenes: pd.Series) -> Paired:
    """Test the mean difference by a t-test in which each scene is one observation.

    With scenes of equal size, this is the paired t-test of the scenes' means.
    """
    mean = float(differences.mean(skipna=False))
    codes = pd.factorize(np.asarray(scenes))[0]
    sizes = np.bincount(codes)
    count = len(sizes)
    residuals = np.bincount(codes, differences.to_numpy(float) - mean) / sizes
    squared_error, freedom = _cluster_robust_variance(residuals, sizes / sizes.sum())
    low, high, p_value = _t_test(mean, squared_error, freedom, count)
    wins, losses = int((differences < -1e-12).sum()), int((differences > 1e-12).sum())
    return Paired(
        difference=mean,
        low=low,
        high=high,
        p_value=p_value,
        problems=len(differences),
        scenes=count,
        wins=wins,
        losses=losses,
    )


def _cluster_robust_variance(residuals: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    """Return the variance of a weighted mean of scenes, and its degrees of freedom.

    A large scene pulls the mean towards itself, which shrinks its residual. So each squared
    residual is divided by its expectation, and the degrees of freedom follow from the effective
    number of scenes. Otherwise a test on a few unequal scenes rejects about twice too often.
    """
    if len(weights) < 2:
        return np.nan, np.nan
    concentration = float(weights @ weights)  # one over the effective number of scenes
    expected = 1 - 2 * weights + concentration  # for independent scenes of variance 1
    return float(weights**2 @ (residuals**2 / expected)), 1 / concentration - 1


def over_trials(test: Paired, sides: list[np.ndarray]) -> Paired:
    """Return the test for a single scene. ``sides`` has the trial means of each random method.

    Welch's test rejects too often if one method has few trials, and Student's test if the variances
    differ, so the more conservative result is used. ``test`` is returned unchanged if a method has
    a single trial, or if neither method's results vary.
    """
    counts = np.array(list(map(len, sides)))
    if not sides or counts.min() < 2:
        return test
    errors = np.array(list(map(_squared_error, sides)))
    if errors.sum() < 1e-24:
        return test
    freedom = errors.sum() ** 2 / (errors**2 / (counts - 1)).sum()
    pooled = errors @ (counts * (counts - 1)) / (counts - 1).sum() * (1 / counts).sum()
    tests = (
        _t_test(test.difference, errors.sum(), freedom, counts.min()),
        _t_test(test.difference, pooled, (counts - 1).sum(), counts.min()),
    )
    lows, highs, p_values = zip(*tests, strict=True)
    return test._replace(low=min(lows), high=max(highs), p_value=max(p_values))


def t_quantile(freedom: float) -> float:
    """Return the half-width of a two-sided 95% t-interval, in standard errors."""
    from scipy.special import stdtrit  # far quicker to import than scipy.stats

    return float(stdtrit(freedom, 1 - LEVEL / 2))


def _squared_error(observations: np.ndarray) -> float:
    """Return the squared standard error of the mean, or NaN for a single observation."""
    count = len(observations)
    return float(observations.var(ddof=1) / count) if count > 1 else np.nan


def _t_test(
    mean: float, squared_error: float, freedom: float, count: int
) -> tuple[float, float, float]:
    """Return the interval's ends and the p-value, from ``count`` observations."""
    from scipy.special import stdtr

    error = float(np.sqrt(squared_error))
    if np.isnan(error):
        return np.nan, np.nan, np.nan
    if error < 1e-12:  # the t-test is undefined without variance, so use a sign test
        return mean, mean, 1.0 if abs(mean) < 1e-12 else float(0.5 ** (count - 1))
    half_width = t_quantile(freedom) * error
    return mean - half_width, mean + half_width, float(2 * stdtr(freedom, -abs(mean) / error))


def holm(p_values: np.ndarray) -> np.ndarray:
    """Apply Holm's correction for multiple comparisons. NaN p-values stay NaN and do not count."""
    corrected = np.full(len(p_values), np.nan)
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    scaled = p_values[order] * np.arange(len(order), 0, -1)
    corrected[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return corrected


class Ranking(NamedTuple):
    """Mean ranks, best first; each pair's test; and the groups that do not differ significantly."""

    ranks: pd.Series
    tests: pd.DataFrame
    groups: list[list[str]]
    sets: int

    @property
    def has_enough_sets(self) -> bool:
        """Whether there are enough data sets for Wilcoxon's test ever to be significant."""
        return 2 * 0.5**self.sets < LEVEL


def ranking(values: pd.DataFrame) -> Ranking:
    """Rank methods (columns) over data sets (rows), following Demšar (2006). Lower is better."""
    values = values.round(9)  # so that floating-point noise breaks no tie
    ranks = values.rank(axis=1).mean().sort_values(kind="stable")
    rows = []
    for first, second in combinations(ranks.index, 2):
        differences = (values[first] - values[second]).round(9).to_numpy()
        rows.append((first, second, _wilcoxon(differences[differences != 0])))
    tests = pd.DataFrame(rows, columns=["first", "second", "p_value"])
    tests["p_holm"] = holm(tests["p_value"].to_numpy(float))
    significant_pairs = {
        (row.first, row.second) for row in tests.itertuples() if row.p_holm < LEVEL
    }
    return Ranking(ranks, tests, _similar_groups(list(ranks.index), significant_pairs), len(values))


def _wilcoxon(differences: np.ndarray) -> float:
    """Return the two-sided p-value of Wilcoxon's signed-rank test. No difference may be zero."""
    from scipy import stats

    if not len(differences):
        return 1.0
    # SciPy's "exact" distribution is wrong with ties. Its default then takes every permutation
    # of up to 13 signs, and otherwise the normal approximation with a correction for ties.
    return float(stats.wilcoxon(differences).pvalue)


def _similar_groups(names: list[str], significant_pairs: set[tuple[str, str]]) -> list[list[str]]:
    """Return the maximal groups of consecutive methods that do not differ significantly."""
    groups, last_end = [], 0
    for start in range(len(names)):
        end = start + 1
        while end < len(names) and not any(
            (n, names[end]) in significant_pairs for n in names[start:end]
        ):
            end += 1
        if end > max(last_end, start + 1):
            groups.append(names[start:end])
        last_end = max(last_end, end)
    return groups
