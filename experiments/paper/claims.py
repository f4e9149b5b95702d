"""The paper's claims, each as paired comparisons on the problems that both sides ran."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..analysis.aggregate import select
from ..analysis.runs import Runs
from ..analysis.significance import paired

CLOSE = 0.5  # percentage points


class Test(NamedTuple):
    """The claim holds if ``a`` is below ``b``, or with ``close``, within CLOSE of it."""

    claim: str
    dataset: str
    a: dict[str, Any]
    b: dict[str, Any]
    measure: str = "error_pct"
    close: bool = False


def _rcur(sampler: str = "uniform", kappa: float = np.inf, variant: str = "") -> dict[str, Any]:
    return {"method": "rcur", "sampler": sampler, "kappa": kappa, "variant": variant}


_BOTH, _OTHERS = ("hopkins", "yaleb"), ("lev", "len", "deim")
_NO_ONES = "features=planar"
_ONES = "Length sampling fails on Hopkins155 because of the rows of ones"
TESTS = [
    *(
        Test("Uniform sampling is best overall", d, _rcur(), _rcur(s))
        for d in _BOTH
        for s in _OTHERS
    ),
    *(Test("κ = ∞ is best", d, _rcur(), _rcur(kappa=k)) for d in _BOTH for k in (5, 2, 1)),
    *(Test("κ = 5 is close to κ = ∞", d, _rcur(), _rcur(kappa=5), close=True) for d in _BOTH),
    Test(_ONES, "hopkins", _rcur("len", variant=_NO_ONES), _rcur("len")),
    Test(_ONES, "hopkins", _rcur(variant=_NO_ONES), _rcur("len", variant=_NO_ONES), close=True),
    *(
        Test("DEIM is poor on Yale B", "yaleb", _rcur(s), _rcur("deim"))
        for s in ("uniform", "lev", "len")
    ),
    *(Test("RCUR beats RSIM", d, _rcur(), {"method": "rsim"}) for d in _BOTH),
    *(
        Test("Uniform is the fastest sampler", d, _rcur(), _rcur(s), "seconds")
        for d in _BOTH
        for s in _OTHERS
    ),
]


def check_claims(runs: Runs, cells: pd.DataFrame) -> pd.DataFrame:
    """A row for each test that has at least ten paired problems, by the test of any comparison."""
    rows = []
    configs = cells.drop_duplicates("config_id")
    datasets = set(configs["dataset"])
    for test in (test for test in TESTS if test.dataset in datasets):
        a, b = (select(configs, dataset=test.dataset, **side) for side in (test.a, test.b))
        if not len(a) or not len(b):
            continue
        a, b = a["config"].iloc[0], b["config"].iloc[0]
        pairs = runs.scores(a).add_suffix("_a").join(runs.scores(b).add_suffix("_b"), how="inner")
        if len(pairs) < 10:
            continue
        first, second = pairs[f"{test.measure}_a"], pairs[f"{test.measure}_b"]
        _, low, high, *_ = paired(first - second, pairs["scene_a"])
        if test.close:
            holds, fails = low > -CLOSE and high < CLOSE, high < -CLOSE or low > CLOSE
        else:
            holds, fails = high < 0, low > 0
        rows.append(
            {
                **test._asdict(),
                "a": a.label,
                "b": b.label,
                "problems": len(pairs),
                "mean_a": first.mean(),
                "mean_b": second.mean(),
                "low": low,
                "high": high,
                "verdict": "holds" if holds else "fails" if fails else "undecided",
            }
        )
    return pd.DataFrame(rows)
