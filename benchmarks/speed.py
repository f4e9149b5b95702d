"""The tuned path beside the plain one, on real data and one thread each."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks import plain_peers
from benchmarks.measure import seconds
from rcur import RCUR, plain
from rcur.baselines import RSIM
from rcur.baselines.bdr import solve_bdr
from rcur.datasets import Problem, load_hopkins155, load_yaleb
from rcur.datasets.features import FEATURES
from rcur.datasets.problem import seeded_order
from rcur.linalg import unit_rows


def _row(work: str, slow: float, fast: float) -> None:
    print(f"| {work} | {slow:.2f} | {fast:.3f} | {slow / fast:.1f}× |", flush=True)


def _header() -> None:
    print("| work | plain (s) | tuned (s) | ratio |\n| --- | ---: | ---: | ---: |")


def hopkins(full: bool) -> None:
    """Whole fits, in turns, on a fixed sample of the sequences (all of them with --full)."""
    by_name = {problem.name: problem for problem in load_hopkins155()}
    order = [by_name[name] for name in seeded_order(by_name)]
    _header()
    for sampler, kappa, count in (
        ("uniform", np.inf, 10),
        ("lev", np.inf, 4),
        ("len", np.inf, 4),
        ("uniform", 5, 4),
        ("deim", np.inf, 30),
    ):
        chosen, slow, fast = order if full else order[:count], 0.0, 0.0
        for problem in chosen:
            X, L = problem.X, problem.n_clusters
            options: dict[str, Any] = {"sampler": sampler, "kappa": kappa}
            slow += seconds(partial(plain.rcur, X.T, L, range(L, 4 * L + 1), **options))
            fast += seconds(
                partial(RCUR(L, rank_range=(L, 4 * L), random_state=0, **options).fit, X)
            )
        _row(f"Hopkins155, {sampler}, κ = {kappa:g}, {len(chosen)} sequences", slow, fast)


def yale(full: bool) -> None:
    """The plain version runs on evenly spaced ranks, and its time is scaled to all of them."""
    ten, *_, everyone = load_yaleb(subjects=[10, 38])
    _header()
    ranks = range(60, 101, 1 if full else 20)
    for name, slow, fast in (("RCUR", plain.rcur, RCUR), ("RSIM", plain.rsim, RSIM)):
        times = _in_turns(ten, slow, ranks, fast(10, rank_range=(60, 100), random_state=0))
        _row(
            f"Yale B, 10 subjects, {name} (plain: {len(ranks)} of 41 ranks)",
            times[0] * 41,
            times[1],
        )
    # The middle ranks stand for the 153 of a whole fit.
    times = _in_turns(
        everyone, plain.rcur, range(304, 305), RCUR(38, rank_range=(303, 305), random_state=0)
    )
    _row("Yale B, 38 subjects, RCUR, for one rank", times[0], times[1] / 3)


def bdr(full: bool) -> None:
    """BDR's solver with its authors' settings. Each is the better of two runs, in turns."""
    motions = load_hopkins155()[:: 1 if full else 16]
    faces = load_yaleb(subjects=[2])[:10], load_yaleb(subjects=[5])[:2]
    _header()
    for title, problems, features, lam, gamma in (
        ("Hopkins155", motions, "planar_one", 0.07, 0.007),
        ("Yale B, 2 subjects", faces[0], "small", 50, 1),
        ("Yale B, 5 subjects", faces[1], "small", 50, 1),
    ):
        total = np.zeros(2)
        for problem in problems:
            X = FEATURES[features](problem.X, problem.image_shape).astype(np.float64)
            D = (unit_rows(X) if features == "small" else X).T
            settings: dict[str, Any] = {"lam": lam, "gamma": gamma, "max_iter": 1000, "tol": 1e-3}
            solvers = [
                partial(solve, D, problem.n_clusters, **settings)
                for solve in (plain_peers.bdr, solve_bdr)
            ]
            total += np.min([list(map(seconds, solvers)) for _ in range(2)], axis=0)
        _row(f"BDR, {title}, {len(problems)} problems", *total)


def _in_turns(
    problem: Problem, slow: Callable[..., Any], ranks: range, model: Any
) -> tuple[float, float]:
    """The plain time for one rank, and the mean of a tuned fit before and one after."""
    X = problem.X
    D = np.ascontiguousarray(X.T)
    before = seconds(partial(model.fit, X))
    between = seconds(partial(slow, D, problem.n_clusters, ranks))
    return between / len(ranks), (before + seconds(partial(model.fit, X))) / 2
