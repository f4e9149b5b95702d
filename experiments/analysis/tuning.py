"""Three figures for a method whose settings were swept: default, tuned, and oracle."""

import numpy as np
import pandas as pd


def tuned_choices(errors: pd.DataFrame, scenes: pd.Series) -> np.ndarray | None:
    """Return for each problem (row) the setting (column) that was best on the other scenes.

    A tie goes to the first column. With a single scene there is nothing to tune on.
    """
    sums = errors.groupby(scenes).sum()
    if len(sums) < 2 and errors.shape[1] > 1:
        return None
    elsewhere = (sums.sum() - sums).round(9)  # so that rounding breaks no tie
    return np.asarray(elsewhere.loc[scenes].to_numpy().argmin(axis=1))


def oracle_choices(errors: pd.DataFrame, each_alone: bool) -> np.ndarray:
    """Return the setting that is best on the test labels, of all problems or of each alone."""
    if each_alone:
        return np.asarray(errors.to_numpy().argmin(axis=1))
    return np.full(len(errors), errors.mean().to_numpy().argmin())


def chosen_scores(tables: list[pd.DataFrame], choices: np.ndarray) -> pd.DataFrame:
    """Each problem's row from the table that was chosen for it. The tables have one index."""
    rows = [table[choices == k] for k, table in enumerate(tables)]
    return pd.concat(rows).loc[tables[0].index]
