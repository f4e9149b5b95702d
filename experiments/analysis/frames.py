"""The figures of a comparison, as data frames: means, paired tests, mean ranks, and tuning."""

from itertools import combinations

import numpy as np
import pandas as pd

from .comparison import Contest
from .measures import Measure
from .scores import per_trial, spread_over_problems, spread_over_trials
from .significance import Paired, Ranking, holm, over_trials, paired, ranking

_FEWEST_SETS = 3  # for mean ranks
_ALWAYS = ["error_pct", "nmi", "ari", "seconds"]


def means(found: list[Contest], measures: list[Measure]) -> pd.DataFrame:
    """A row for each method and data set. A column ``_std`` is the spread over the trials."""
    rows = []
    more = [m.column for m in measures if m.column not in (*_ALWAYS, "acc_pct")]
    for contest in found:
        for method in contest.methods:
            scores, fits, basis = (
                contest.scores(method),
                contest.fits(method),
                contest.basis(method),
            )
            rows.append(
                {
                    "method": method,
                    "dataset": contest.name,
                    "problems": len(scores),
                    **scores[_ALWAYS].mean(skipna=False),
                    "median_error_pct": scores["error_pct"].median(),
                    "trials": scores["trials"].min(),
                    **scores[["acc_pct", *more]].mean(skipna=False),
                    "error_std": spread_over_trials(fits, "error_pct"),
                    "error_std_over_problems": spread_over_problems(scores, "error_pct"),
                    "failed": basis.failed,
                    "unassigned_pct": 100 * basis.unassigned,
                    "features": basis.features,
                    "outdated": basis.is_outdated,
                }
            )
    return pd.DataFrame(rows)


def is_over_trials(contest: Contest) -> bool:
    """Whether its problems are one observation, so that only the trials can be tested."""
    return bool(contest.scores(next(iter(contest.methods)))["scene"].nunique() == 1)


def pair_test(contest: Contest, first: str, second: str, measure: Measure) -> Paired:
    """The test of two methods: over the scenes, or with a single scene, over the trials."""
    a, b = contest.scores(first), contest.scores(second)
    test = paired(a[measure.column] - b[measure.column], a["scene"])
    if test.scenes > 1:
        return test
    return over_trials(test, *(per_trial(contest.fits(m), measure.column) for m in (first, second)))


def pair_tests(found: list[Contest], measure: Measure) -> pd.DataFrame:
    """A row for each two methods and data set. Holm's correction is over a data set's pairs."""
    tables = []
    for contest in found:
        rows = [
            (first, second, contest.name, *pair_test(contest, first, second, measure))
            for first, second in combinations(contest.methods, 2)
        ]
        table = pd.DataFrame(rows, columns=["first", "second", "dataset", *Paired._fields])
        outdated = [method for method in contest.methods if contest.basis(method).is_outdated]
        tables.append(
            table.assign(
                p_holm=holm(table["p_value"].to_numpy(float)),
                measure=measure.column,
                over="trials" if is_over_trials(contest) else "scenes",
                outdated=table["first"].isin(outdated) | table["second"].isin(outdated),
            )
        )
    return pd.concat(tables, ignore_index=True)


def ranked_contests(found: list[Contest]) -> list[Contest]:
    """A mean rank would combine definitions if it took in data on which a cell is outdated."""
    return [c for c in found if not any(c.basis(method).is_outdated for method in c.methods)]


def mean_ranks(found: list[Contest], measure: Measure) -> Ranking | None:
    """Over the data sets, if there are enough. Several forms of one data set count once."""
    blocks: dict[tuple[str, str], list[pd.Series]] = {}
    for contest in ranked_contests(found):
        values = pd.DataFrame({m: contest.scores(m)[measure.column] for m in contest.methods})
        rows = values.iterrows() if contest.is_of_sets else [("", values.mean())]
        for name, row in rows:
            blocks.setdefault((contest.example.dataset, name), []).append(row)
    values = pd.DataFrame([pd.DataFrame(rows).mean() for rows in blocks.values()]).dropna()
    if len(values) < _FEWEST_SETS or values.shape[1] < 2:
        return None
    return ranking(-values if measure.higher_is_better else values)


def tuning_table(found: list[Contest]) -> pd.DataFrame:
    """For each method and data set, the mean error by default, tuned, and in hindsight."""

    def error(scores: pd.DataFrame | None) -> float:
        return np.nan if scores is None else float(scores["error_pct"].mean())

    rows = []
    for contest in found:
        for method, configs in contest.configs.items():
            hindsight, best = contest.hindsight(method)
            tuned = contest.tuned(method)
            rows.append(
                {
                    "method": method,
                    "dataset": contest.name,
                    "problems": len(contest.problems),
                    "default": error(contest.default(method)),
                    "tuned": error(tuned),
                    "hindsight": error(hindsight),
                    "best_setting": best,
                    "settings": len(configs),
                    "trials": hindsight["trials"].min(),
                    "seconds": np.nan if tuned is None else tuned["seconds"].mean(),
                    "outdated": bool(configs[0].definition),
                }
            )
    return pd.DataFrame(rows)
