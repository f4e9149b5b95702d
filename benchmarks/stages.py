"""Where one rank's time goes, and how near the Gram stage comes to the machine's limit."""

import time
from functools import partial
from typing import Any

import numpy as np

from benchmarks.assembly import vector_instructions
from benchmarks.measure import seconds
from rcur.datasets import Problem, load_hopkins155, load_yaleb
from rcur.kernels import median
from rcur.kernels.power import soft_threshold
from rcur.linalg import points_as_columns
from rcur.ranks import clustering_cost
from rcur.sampling import Sampler
from rcur.similarity import cur_factors
from rcur.spectral.step import partition


def stages(full: bool) -> None:
    """Shares of the time at the middle rank."""
    A, B = np.ones((2, 2000, 2000), np.float32)
    limit = 2 * 2000**3 / min(seconds(lambda: A @ B) for _ in range(10))
    print(f"float32 matrix product: {limit / 1e9:.0f} GFLOP/s")
    print("Vector instructions in the kernels:", ", ".join(sorted(vector_instructions())), "\n")
    print(
        "| problem | draws | factors | Gram and median | threshold | spectral | cost | Gram rate |"
    )
    print("| --- |" + " ---: |" * 7)
    ten, *_, everyone = load_yaleb(subjects=[10, 38])
    for title, problem, rank, repeats in (
        ("Hopkins155, 1R2RC", load_hopkins155()[0], 8, 20),
        ("Yale B, 10 subjects", ten, 80, 5),
        ("Yale B, 38 subjects", everyone, 304, 1),
    ):
        spent, flops = _profile(problem, rank, repeats * (5 if full else 1))
        shares = " | ".join(f"{value / sum(spent.values()):.0%}" for value in spent.values())
        rate = flops / spent["median"]
        print(f"| {title} | {shares} | {rate / 1e9:.0f} GFLOP/s, {rate / limit:.0%} |", flush=True)


def _profile(problem: Problem, rank: int, repeats: int) -> tuple[dict[str, float], float]:
    """Seconds by stage, and the operations of the Gram products that the result needs."""
    D, rng = points_as_columns(problem.X), np.random.default_rng(0)
    n, sampler = D.shape[1], Sampler(D, "uniform", rank)
    spent: dict[str, float] = {}

    def timed(stage: str, function: Any, *args: Any) -> Any:
        start = time.perf_counter()
        result = function(*args)
        spent[stage] = spent.get(stage, 0) + time.perf_counter() - start
        return result

    for _ in range(repeats):
        draws = timed("draws", sampler.draw, rank, np.inf, 50, False, rng)
        panels = timed("factors", cur_factors, D, draws)
        W = timed("median", median.median_gram, panels, n, False)
        W = timed("threshold", soft_threshold, W, 4.5)
        labels = timed("spectral", partition, W, problem.n_clusters, rng).labels
        timed("cost", clustering_cost, W, labels, "cut")
    return spent, repeats * 50 * rank * n * (n + 1)


def draws(full: bool) -> None:
    """The Gram and median stage on 10 subjects at rank 80: milliseconds for each draw."""
    D, rng = points_as_columns(load_yaleb(subjects=10)[0].X), np.random.default_rng(0)
    for count in (10, 25, 50, 100, 200, 500):
        panels = cur_factors(D, Sampler(D, "uniform", 80).draw(80, np.inf, count, False, rng))
        work = partial(median.median_gram, panels, D.shape[1], False)
        print(f"N = {count}: {1e3 * min(seconds(work) for _ in range(4)) / count:.2f}", flush=True)
