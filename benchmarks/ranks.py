"""`make ranks`: the error and cost of single ranks, where the choice of rank goes wrong."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

from rcur import RCUR, clustering_error
from rcur.baselines import RSIM
from rcur.datasets import load_yaleb
from rcur.experiments.figures.plotting import panels, save
from rcur.experiments.records.atomic import write_atomically
from rcur.linalg import truncated_svd

# From 6 to 10 ranks for each subject, closer near the top, where the cut chooses.
_RANKS_OF_38 = (*range(228, 356, 16), *range(356, 381, 4))
_SETTINGS: dict[str, dict[str, Any]] = {
    "U, κ = ∞": {},
    "Len, κ = ∞": {"sampler": "len"},
    "U, κ = 5": {"kappa": 5},
}


def _profile(title: str, line: str, model: Any, X: Any, truth: Any, ranks: Any) -> pd.DataFrame:
    rows = []
    for rank in ranks:
        fit = model(rank_range=(rank, rank), random_state=0, n_jobs=1).fit(X)
        rows.append(
            (title, line, rank, clustering_error(truth, fit.labels_), fit.rank_costs_[rank])
        )
    return pd.DataFrame(rows, columns=["panel", "line", "rank", "error_pct", "cost"])


def profiles() -> pd.DataFrame:
    """A row for each fit at a single rank."""
    *tens, everyone = load_yaleb(subjects=[10, 38])
    X, truth, profile = everyone.X, everyone.labels, delayed(_profile)
    calls = [
        profile("RCUR, 38 subjects", line, partial(RCUR, 38, **own), X, truth, _RANKS_OF_38)
        for line, own in _SETTINGS.items()
    ]
    for p in tens:
        _, values, right = truncated_svd(p.X.T, 100, left=False)  # all that RSIM uses
        line = f"subjects {int(p.name[1:3])} to {p.name[-2:]}"
        model, ranks = partial(RSIM, 10), range(60, 101)
        calls.append(profile("RSIM, 10 subjects", line, model, right * values, p.labels, ranks))
    return pd.concat(Parallel(-1)(calls), ignore_index=True)


def draw(table: pd.DataFrame, path: Path) -> None:
    """Error above cost, with a ring at each line's cheapest rank."""
    figure, axes = panels(2, 2, 10, 6, sharex="col")
    for column, (title, own) in enumerate(table.groupby("panel")):
        errors, costs = axes[column], axes[column + 2]
        for line, fits in own.groupby("line", sort=False):
            best = fits.loc[fits["cost"].idxmin()]
            for panel, value in ((errors, "error_pct"), (costs, "cost")):
                panel.plot(fits["rank"], fits[value], ".-", label=line)
                panel.plot(best["rank"], best[value], "ko", fillstyle="none", markersize=10)
                panel.grid(alpha=0.3)
        cost = "cut" if "RCUR" in str(title) else "cut over eigengap"
        errors.set(title=title, ylabel="error (%)", ylim=0)
        costs.set(
            xlabel="rank", ylabel=f"cost: {cost}", yscale="linear" if cost == "cut" else "log"
        )
        errors.legend()
    save(figure, path)


if __name__ == "__main__":
    folder, table = Path(sys.argv[1] if len(sys.argv) > 1 else "outputs/ranks"), profiles()
    write_atomically(folder / "ranks.csv", table.round(4).to_csv(index=False, lineterminator="\n"))
    draw(table, folder / "error_and_cost.png")
    print(f"Wrote ranks.csv and error_and_cost.png in {folder}")
