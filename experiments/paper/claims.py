"""Tests the paper's claims on our records. Most are paired comparisons on shared problems."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..analysis.aggregate import select
from ..analysis.rows import Row
from ..analysis.runs import Runs
from ..analysis.significance import paired, t_quantile
from ..records.names import SAMPLERS, kappa_label

CLOSE = 0.5  # percentage points
_MIN_PROBLEMS = 10
_MNIST_ERROR, _MNIST_SLACK = 20.0, 5.0  # the paper's error in %, and what counts as near it
_TWICE = 1.5  # the least ratio of times that counts as "about twice"


class Side(NamedTuple):
    """The settings of one side of a comparison."""

    method: str = "rcur"
    sampler: str = "uniform"
    kappa: float = np.inf
    variant: str = ""


class Test(NamedTuple):
    """A comparison that holds if ``first``, times ``factor``, is below ``second``.

    With ``close``, it holds if the two are within CLOSE. ``group`` limits the problems.
    """

    claim: str
    dataset: str
    first: Side
    second: Side
    measure: str = "error_pct"
    close: bool = False
    factor: float = 1.0
    group: str | None = None


class Outcome(NamedTuple):
    """The result of one test. ``low`` and ``high`` bound the 95% interval of first − second."""

    claim: str
    dataset: str
    comparison: str
    verdict: str
    first: float
    second: float
    low: float
    high: float
    problems: int
    is_time: bool = False


_BOTH, _OTHER_SAMPLERS = ("hopkins", "yaleb"), ("lev", "len", "deim")
_UNIFORM, _RSIM = Side(), Side("rsim")
_NO_ONES = "features=planar"
_LENGTH_WITHOUT_ONES = Side(sampler="len", variant=_NO_ONES)
_ONES = "The rows of ones make length sampling fail"
_TABLE_3 = "RCUR beats the other methods of Table 3"
_TABLE_3_METHODS = ("sim", "ssc", "lrr_h", "lrr", "edsc", "edsc_h", "rsim")
TESTS = [
    *(
        Test("Uniform sampling is best overall", dataset, _UNIFORM, Side(sampler=sampler))
        for dataset in _BOTH
        for sampler in _OTHER_SAMPLERS
    ),
    *(
        Test("κ = ∞ is best", dataset, _UNIFORM, Side(kappa=kappa))
        for dataset in _BOTH
        for kappa in (5, 2, 1)
    ),
    *(Test("κ = 5 is close to κ = ∞", d, _UNIFORM, Side(kappa=5), close=True) for d in _BOTH),
    Test(_ONES, "hopkins", _LENGTH_WITHOUT_ONES, Side(sampler="len")),
    Test(_ONES, "hopkins", Side(variant=_NO_ONES), _LENGTH_WITHOUT_ONES, close=True),
    *(
        Test("DEIM is poor on Yale B", "yaleb", Side(sampler=sampler), Side(sampler="deim"))
        for sampler in ("uniform", "lev", "len")
    ),
    *(Test("RCUR beats RSIM", dataset, _UNIFORM, _RSIM) for dataset in _BOTH),
    *(
        Test("Uniform is the fastest sampler", dataset, _UNIFORM, Side(sampler=sampler), "seconds")
        for dataset in _BOTH
        for sampler in _OTHER_SAMPLERS
    ),
    *(Test(_TABLE_3, "yaleb", _UNIFORM, Side(method)) for method in _TABLE_3_METHODS),
    Test(_TABLE_3, "yaleb", _UNIFORM, Side("ssc"), group="2"),
    *(
        Test(
            "Leverage sampling wins at small κ on Yale B",
            "yaleb",
            Side(sampler="lev", kappa=kappa),
            Side(kappa=kappa),
        )
        for kappa in (1, 2)
    ),
    Test(
        "κ = ∞ takes about twice as long as κ = 5",
        "yaleb",
        Side(kappa=5),
        _UNIFORM,
        "seconds",
        factor=_TWICE,
    ),
]


def check_claims(runs: Runs, cells: pd.DataFrame) -> list[Outcome]:
    """Return the outcome of each test for which at least ten problems have run."""
    outcomes = [outcome for test in TESTS for outcome in _paired_test(runs, cells, test)]
    return [*outcomes, *_growth_test(runs, cells), *_mnist_test(runs, cells)]


def _configuration(cells: pd.DataFrame, dataset: str, side: Side) -> Row | None:
    """Return the configuration that fills most of a side's cells, if any has run."""
    wanted = {"sampler": side.sampler, "kappa": side.kappa} if side.method == "rcur" else {}
    found = select(cells, side.variant, dataset=dataset, method=side.method, **wanted)
    if not len(found):
        return None
    commonest = found["config_id"].value_counts().idxmax()
    return found.loc[found["config_id"] == commonest, "config"].iloc[0]


def _shared_scores(runs: Runs, first: Row, second: Row) -> pd.DataFrame:
    """Return both sides' scores on the problems with the same data. The second's end in ``_b``."""
    pairs = runs.scores(first).join(runs.scores(second).add_suffix("_b"), how="inner")
    return pairs[pairs["fingerprint"] == pairs["fingerprint_b"]]


def _name(config: Row, side: Side) -> str:
    """Return a side's short name, such as ``U (κ = 5)``. The table's notes give the recipe."""
    if side.method != "rcur":
        return config.method_title
    details = f"κ = {kappa_label(side.kappa)}" + ", no ones" * bool(side.variant)
    return f"{SAMPLERS[side.sampler]} ({details})"


def _verdict(holds: bool, fails: bool) -> str:
    if holds:
        return "holds"
    return "fails" if fails else "undecided"


def _paired_test(runs: Runs, cells: pd.DataFrame, test: Test) -> Iterator[Outcome]:
    first = _configuration(cells, test.dataset, test.first)
    second = _configuration(cells, test.dataset, test.second)
    if first is None or second is None:
        return
    pairs = _shared_scores(runs, first, second)
    if test.group:
        pairs = pairs[pairs["group"] == test.group]
    if len(pairs) < _MIN_PROBLEMS:
        return
    a, b = test.factor * pairs[test.measure], pairs[f"{test.measure}_b"]
    _, low, high, *_ = paired(a - b, pairs["scene"])
    if test.close:
        verdict = _verdict(low > -CLOSE and high < CLOSE, high < -CLOSE or low > CLOSE)
    else:
        verdict = _verdict(high < 0, low > 0)
    relation = "close to" if test.close else "below"
    text = f"{_name(first, test.first)} {relation} {_name(second, test.second)}"
    if test.factor != 1:
        text = f"{test.factor:g} × {text}"
    if test.group:
        text += f", on {test.group} subjects"
    numbers = a.mean(), b.mean(), low, high, len(pairs)
    yield Outcome(test.claim, test.dataset, text, verdict, *numbers, test.measure == "seconds")


def _growth_test(runs: Runs, cells: pd.DataFrame) -> Iterator[Outcome]:
    """Regress the paired difference between uniform sampling and RSIM on the subjects."""
    uniform, rsim = (_configuration(cells, "yaleb", side) for side in (_UNIFORM, _RSIM))
    if uniform is None or rsim is None:
        return
    pairs = _shared_scores(runs, uniform, rsim)
    pairs = pairs[pairs["group"] != "38"]  # the paper has no RSIM there
    if len(pairs) < _MIN_PROBLEMS or pairs["group"].nunique() < 2:
        return
    subjects = pairs["group"].astype(float).to_numpy()
    centred = subjects - subjects.mean()
    weights = centred / (centred @ centred)  # a least-squares slope is this weighted sum
    a, b = pairs["error_pct"].to_numpy(), pairs["error_pct_b"].to_numpy()
    slope = weights @ (a - b)
    residuals = a - b - (a - b).mean() - slope * centred
    # White's standard error, since the spread of the errors depends on the number of subjects.
    half = t_quantile(len(pairs) - 2) * np.linalg.norm(weights * residuals)
    low, high = slope - half, slope + half
    yield Outcome(
        "Uniform's error grows more slowly than RSIM's",
        "yaleb",
        f"Points per subject: {_name(uniform, _UNIFORM)} below RSIM",
        _verdict(high < 0, low > 0),
        weights @ a,
        weights @ b,
        low,
        high,
        len(pairs),
    )


def _mnist_test(runs: Runs, cells: pd.DataFrame) -> Iterator[Outcome]:
    """Compare the mean error on our subsets of the digits with the published error."""
    config = _configuration(cells, "mnist", _UNIFORM)
    if config is None or len(scores := runs.scores(config)) < _MIN_PROBLEMS:
        return
    _, low, high, *_ = paired(scores["error_pct"] - _MNIST_ERROR, scores["scene"])
    holds = low > -_MNIST_SLACK and high < _MNIST_SLACK
    yield Outcome(
        "The error on MNIST is about 20%",
        "mnist",
        f"{_name(config, _UNIFORM)} within {_MNIST_SLACK:g} points of 20%",
        _verdict(holds, high < -_MNIST_SLACK or low > _MNIST_SLACK),
        scores["error_pct"].mean(),
        _MNIST_ERROR,
        low,
        high,
        len(scores),
    )
