"""Summarise the per-iteration histories of fits, for convergence plots."""

import json
from typing import NamedTuple

import numpy as np
import pandas as pd

from .comparison import Comparison


class History(NamedTuple):
    """A request for a convergence plot of one series, over all problems or on the named one."""

    comparisons: list[Comparison]
    series: str
    problem: str | None
    log: bool


def series_names(records: pd.DataFrame) -> list[str]:
    """Return the names of the series in the records' histories."""
    texts = records.loc[records["history"] != ""].drop_duplicates("config_id")["history"]
    return sorted({name for text in texts for name in json.loads(text)})


def convergence(
    comparison: Comparison, method: str, series: str, problem: str | None
) -> pd.DataFrame:
    """Return a series' quartiles at each iteration, over all fits or a problem's first trial.

    A fit that has stopped keeps its last value, so that the tail is not made of slow fits alone.
    """
    fits = comparison.fits(method)
    if problem is not None:
        fits = fits[fits["problem"] == problem].nsmallest(1, "trial")
        if not len(fits):
            examples = ", ".join(comparison.problems[:5])
            raise ValueError(f"these methods share no problem {problem!r}; they have {examples}")
    curves = [json.loads(text)[series] for text in fits["history"]]
    iterations = max((steps for steps, _ in curves), key=max)
    values = [np.interp(iterations, steps, values) for steps, values in curves]
    quartiles = pd.DataFrame(values, columns=iterations).quantile([0.25, 0.5, 0.75]).T
    return quartiles.set_axis(["low", "median", "high"], axis=1)
