"""`make counts`: what it costs to let RCURAuto choose the number of clusters.

ARGS names the sets: "development", "test", or folders of .npz files with ``X`` and ``y``.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from rcur import RCURAuto, clustering_error
from rcur.datasets import Problem

from .sets import development_sets, wide_sets


def _sets(name: str) -> list[Problem]:
    if name == "development":
        return development_sets()
    if name == "test":
        return wide_sets("test")
    files = {path.stem: np.load(path) for path in sorted(Path(name).glob("*.npz"))}
    if not files:
        sys.exit(f"{name} is neither development nor test, and has no .npz files")
    return [Problem(stem, stem, arrays["X"], arrays["y"]) for stem, arrays in files.items()]


def _errors(problem: Problem) -> dict[str, float]:
    warnings.simplefilter("ignore")

    def error(count: int) -> float:
        labels = RCURAuto(count, random_state=0, n_jobs=1).fit_predict(problem.X)
        return clustering_error(problem.labels, labels)

    model = RCURAuto("auto", random_state=0, n_jobs=1).fit(problem.X)
    chosen = clustering_error(problem.labels, model.labels_)
    return {
        "count given": error(problem.n_clusters),
        "auto": chosen,
        "best suggestion": min([chosen, *map(error, model.suggested_counts_[1:])]),
    }


def main(names: list[str]) -> None:
    """Print the mean errors of each group of sets, and of all."""
    named = [(name, problem) for name in names for problem in _sets(name)]
    rows = Parallel(-1)(delayed(_errors)(problem) for _, problem in named)
    errors = pd.DataFrame(rows, [name for name, _ in named])
    means = errors.groupby(level=0).mean()
    means.loc["all"] = errors.mean()
    print(means.round(1).to_string())


if __name__ == "__main__":
    main(sys.argv[1:] or ["development"])
