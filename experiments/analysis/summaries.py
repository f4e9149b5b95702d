"""The values of a comparison, as data frames: means, paired tests, mean ranks, and tuning."""

from itertools import combinations

import numpy as np
import pandas as pd

from .comparison import Comparison
from .measures import ERROR, MEASURES, MEDIAN, Measure
from .requests import ORACLE, TUNED
from .rows import BY_SET
from .scores import per_trial, spread_over_problems, spread_over_trials
from .significance import Paired, Ranking, holm, over_trials, paired, ranking

_FEWEST_SETS = 3  # the fewest data sets for which mean ranks are computed
_STANDARD_MEASURES = [MEASURES[name] for name in ("error", "nmi", "ari", "time")]


def means(found: list[Comparison], measures: list[Measure]) -> pd.DataFrame:
    """Return a row of means for each method and data set.

    ``error_std`` is the standard deviation of the error over the trials.
    """
    rows = []
    extra_measures = [MEASURES["acc"], *(measure for measure in measures if not measure.is_median)]
    for comparison in found:
        for method in comparison.methods:
            scores = comparison.scores(method)
            fits = comparison.fits(method)
            provenance = comparison.provenance(method)
            rows.append(
                {
                    "method": method,
                    "dataset": comparison.name,
                    "problems": len(scores),
                    **{measure.column: measure.of(scores) for measure in _STANDARD_MEASURES},
                    "median_error_pct": MEDIAN.of(scores),
                    "trials": scores["trials"].min(),
                    **{measure.column: measure.of(scores) for measure in extra_measures},
                    "error_std": spread_over_trials(fits, "error_pct"),
                    "error_std_over_problems": spread_over_problems(scores, "error_pct"),
                    "failed": provenance.failed + comparison.failed_elsewhere(method),
                    "unassigned_pct": 100 * provenance.unassigned,
                    "features": provenance.features,
                    "outdated": provenance.is_outdated,
                }
            )
    return pd.DataFrame(rows)


def is_over_trials(comparison: Comparison) -> bool:
    """Return whether all problems come from one scene, so that a test must use the trials."""
    return bool(comparison.scores(next(iter(comparison.methods)))["scene"].nunique() == 1)


def pair_test(comparison: Comparison, first: str, second: str, measure: Measure) -> Paired:
    """Return the test of two methods: over the scenes, or with a single scene, over the trials."""
    a, b = comparison.scores(first), comparison.scores(second)
    test = paired(a[measure.column] - b[measure.column], a["scene"])
    if test.scenes > 1:
        return test
    random_methods = (
        m for m in (first, second) if not comparison.configs[m][0].facts.deterministic
    )
    return over_trials(
        test, [per_trial(comparison.fits(m), measure.column) for m in random_methods]
    )


def has_one_trial(comparison: Comparison, method: str) -> bool:
    """Return True if a method may be random, and has too few trials to estimate its variance."""
    if comparison.configs[method][0].facts.deterministic:
        return False
    return len(per_trial(comparison.fits(method), ERROR.column)) < 2


def pair_tests(found: list[Comparison], measure: Measure, versus: str | None) -> pd.DataFrame:
    """Return a row for each data set and pair of methods, or each pair that includes ``versus``.

    Holm's correction is applied within each data set.
    """
    tables = []
    for comparison in found:
        pairs = list(combinations(comparison.methods, 2))
        if versus is not None:
            pairs = [(versus, b if a == versus else a) for a, b in pairs if versus in (a, b)]
        rows = [
            (first, second, comparison.name, *pair_test(comparison, first, second, measure))
            for first, second in pairs
        ]
        table = pd.DataFrame(rows, columns=["first", "second", "dataset", *Paired._fields])
        outdated = [
            method for method in comparison.methods if comparison.provenance(method).is_outdated
        ]
        tables.append(
            table.assign(
                p_holm=holm(table["p_value"].to_numpy(float)),
                measure=measure.column,
                over="trials" if is_over_trials(comparison) else "scenes",
                outdated=table["first"].isin(outdated) | table["second"].isin(outdated),
            )
        )
    return pd.concat(tables, ignore_index=True)


def ranked_comparisons(found: list[Comparison]) -> list[Comparison]:
    """Return the comparisons that count towards mean ranks: those with no stale result."""
    return [c for c in found if not any(c.provenance(method).is_outdated for method in c.methods)]


def mean_ranks(found: list[Comparison], measure: Measure) -> Ranking | None:
    """Return the methods' mean ranks, or None with too few data sets or methods.

    Each data set counts once: the values on its variants are averaged before ranking.
    """
    blocks: dict[tuple[str, str], list[pd.Series]] = {}
    for comparison in ranked_comparisons(found):
        values = pd.DataFrame({m: comparison.scores(m)[measure.column] for m in comparison.methods})
        if comparison.is_of_sets:
            rows = list(values.iterrows())
        else:
            rows = [("", values.apply(lambda column: measure.of({measure.column: column})))]
        for name, row in rows:
            blocks.setdefault((comparison.example.dataset, name), []).append(row)
    values = pd.DataFrame([pd.DataFrame(rows).mean() for rows in blocks.values()]).dropna()
    if len(values) < _FEWEST_SETS or values.shape[1] < 2:
        return None
    return ranking(-values if measure.higher_is_better else values)


def tuning_table(found: list[Comparison], measure: Measure) -> pd.DataFrame:
    """Return a measure's default, tuned and oracle values for each method on each data set."""
    rows = []
    for comparison in found:
        for method in comparison.methods:
            default = comparison.default(method)
            tuned, oracle = (comparison.selection(method, kind) for kind in (TUNED, ORACLE))
            assert oracle is not None
            best = {row.name for row in oracle.chosen()}
            rows.append(
                {
                    "method": method,
                    "dataset": comparison.name,
                    "problems": len(comparison.problems),
                    "default": np.nan if default is None else measure.of(default),
                    "tuned": np.nan if tuned is None else measure.of(tuned.scores),
                    "hindsight": measure.of(oracle.scores),
                    "best_setting": best.pop() if len(best) == 1 else BY_SET,
                    "settings": comparison.count_settings(method),
                    "trials": oracle.scores["trials"].min(),
                    "seconds": np.nan if tuned is None else tuned.scores["seconds"].mean(),
                    "outdated": comparison.provenance(method, of_all_settings=True).is_outdated,
                    "measure": measure.name,
                }
            )
    return pd.DataFrame(rows)
