"""`make ablation`: RCURPlus without each of its steps, and the stored runs by half of the split."""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks.split import hopkins_development, is_yale_development
from rcur import clustering_error
from rcur.datasets import load_hopkins155, load_yaleb
from rcur.experiments.analysis.aggregate import select
from rcur.experiments.analysis.runs import Runs
from rcur.experiments.records.shown import shown_records
from rcur.experiments.records.store import Store
from rcur.linalg import points_as_columns
from rcur.plus.graphs import Graphs, rank_window, spread
from rcur.plus.subspaces import coordinates, mend


class _RawLengths(Graphs):
    def graph(self, rank: int) -> np.ndarray:
        self.scale = np.ones(self.D.shape[1])
        return super().graph(rank)


class _UnsignedMedian(Graphs):
    aggregate = "median_abs"


class _EqualWeights(Graphs):
    def weights(self, costs: np.ndarray) -> np.ndarray:
        return np.ones_like(costs)


def _errors(X: np.ndarray, truth: np.ndarray, dim: int, seed: int) -> dict[str, float]:
    D, count = points_as_columns(X), len(np.unique(truth))
    settings = (D, 50, 4.5, seed, 1)
    whole = Graphs(*settings)
    F, ranks = coordinates(D, whole.scale), spread(rank_window(D, dim * count, count))
    low, high = (1, 4) if dim == 4 else (6, 10)
    vote = whole.vote(ranks, count)
    labelings = {
        "RCURPlus": vote.labels,
        "without unit length": _RawLengths(*settings).vote(ranks, count).labels,
        "with the unsigned median": _UnsignedMedian(*settings).vote(ranks, count).labels,
        "with the paper's ranks": whole.vote(
            spread(range(low * count, high * count + 1)), count
        ).labels,
        "with the best cut in place of the vote": vote.best.partition.labels,
        "with equal weights": _EqualWeights(*settings).vote(ranks, count).labels,
    }
    errors = {name: clustering_error(truth, mend(F, own, dim)) for name, own in labelings.items()}
    return {**errors, "without mending": clustering_error(truth, vote.labels)}


def ablation() -> None:
    """Mean error on the development half."""
    motions = load_hopkins155()
    chosen = hopkins_development([problem.name for problem in motions])
    faces = [p for p in load_yaleb(subjects=[2, 5, 10]) if is_yale_development(p.name)]
    sets = {
        "Hopkins155": ([p for p in motions if p.name in chosen], 4, 4),
        "Yale 2": ([p for p in faces if p.group == "2"], 9, 1),
        "Yale 5": ([p for p in faces if p.group == "5"][::10], 9, 1),
        "Yale 10": ([p for p in faces if p.group == "10"], 9, 2),
    }
    table = {}
    for name, (problems, dim, trials) in sets.items():
        calls = (
            delayed(_errors)(p.X, p.labels, dim, seed) for p in problems for seed in range(trials)
        )
        table[f"{name} ({len(problems)} × {trials})"] = pd.DataFrame(Parallel(-1)(calls)).mean()
    print(pd.DataFrame(table).round(2).to_string())


def halves(folder: str) -> None:
    """Errors, times and estimated counts of the stored records, for each half."""
    records = Runs(shown_records(Store(folder))[0]).records
    released = select(records, "recipe=released", sampler="uniform", kappa=np.inf)
    records = pd.concat([select(records), released.assign(method="rcur, released", variant="")])
    records = records[records["dataset"].isin(["hopkins", "yaleb"])]
    is_motion = records["dataset"] == "hopkins"
    development = hopkins_development(list(records.loc[is_motion, "problem"]))
    development |= set(filter(is_yale_development, records.loc[~is_motion, "problem"]))
    records = records.assign(
        half=np.where(records["problem"].isin(development), "development", "final"),
        row=np.where(is_motion, 0, records["n_clusters"]),
        right=100.0 * (records["clusters_found"] == records["n_clusters"]),
    )
    records = pd.concat([records, records.assign(half="both")])
    rcur = select(records, method="rcur", sampler="uniform", kappa=np.inf)
    pair = pd.concat(
        [rcur, *(select(records, method=name) for name in ("rcur, released", "rcur_plus"))]
    )
    print("\nRows: 0 is Hopkins155, the others are Yale B's sizes.")
    for values in ("error_pct", "seconds"):
        table = pair.pivot_table(values, "row", ["half", "method"])
        print(f"\n{values}\n{table.round(3).to_string()}")
    auto = select(records, method="rcur_plus_auto")
    for index in (["dataset", "n_clusters"], ["dataset"]):
        print(f"\nCount right (%)\n{auto.pivot_table('right', index, 'half').round(1).to_string()}")


if __name__ == "__main__":
    ablation()
    halves(sys.argv[1] if len(sys.argv) > 1 else "results")
