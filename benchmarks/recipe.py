"""The paper's recipe beside its plain version, and beside the default of release 0.6.0."""

import math
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import psutil

from benchmarks.measure import seconds
from benchmarks.release import ROOT, timed_fit, timer_process, unpacked
from rcur import RCUR, plain
from rcur.conf.catalog import catalog
from rcur.datasets import Problem, load_hopkins155, load_yaleb
from rcur.datasets.problem import seeded_order

PAPER = catalog("recipe")["paper"]
_RELEASE = "5a1ea4e"
_CELLS = list(product(("uniform", "lev", "len", "deim"), (math.inf, 5, 2, 1)))


def _sample(problems: list[Problem], count: int) -> list[Problem]:
    by_name = {problem.name: problem for problem in problems}
    return [by_name[name] for name in seeded_order(by_name)[:count]]


def _settings(problem: Problem, sampler: str, kappa: float) -> dict[str, Any]:
    low, high = (6, 10) if problem.image_shape else (1, 4)
    L = problem.n_clusters
    return {"n_clusters": L, "sampler": sampler, "kappa": kappa, "rank_range": (low * L, high * L)}


def _samples(full: bool) -> Iterator[tuple[str, list[Problem]]]:
    """Yield a sample of each benchmark. Yale B's sizes are about in the protocol's proportions."""
    scale = 4 if full else 1
    yield "Hopkins155", _sample(load_hopkins155(), 24 * scale)
    counts = {2: 1, 3: 2, 5: 2, 8: 1}
    yield (
        "Yale B",
        [p for size, n in counts.items() for p in _sample(load_yaleb(subjects=size), n * scale)],
    )


def recipe_plain(full: bool) -> None:
    """recipe=paper against its plain version, with uniform sampling and all columns."""
    print("| work | plain (s) | tuned (s) | ratio |\n| --- | ---: | ---: | ---: |")
    options = {key: PAPER[key] for key in ("n_draws", "cost", "authors_bugs")}
    for title, problems in (
        ("Hopkins155", _sample(load_hopkins155(), 155 if full else 10)),
        ("Yale B, 5 subjects", _sample(load_yaleb(subjects=5), 10 if full else 2)),
    ):
        slow = fast = 0.0
        for problem in problems:
            X, settings = problem.X, _settings(problem, "uniform", math.inf)
            low, high = settings["rank_range"]
            model = RCUR(**settings, **PAPER, random_state=0).fit(X)  # compiles what it needs
            fast += seconds(partial(model.fit, X))
            ranks = range(low, high + 1)
            slow += seconds(partial(plain.rcur, X.T.copy(), problem.n_clusters, ranks, **options))
        print(
            f"| {title}, {len(problems)} problems | {slow:.2f} | {fast:.3f} | {slow / fast:.0f}× |"
        )


def recipe_release(full: bool) -> None:
    """recipe=paper against the default of 0.6.0, in turns, on all 16 samplers and values of κ."""
    if not (old := unpacked(_RELEASE)):
        return
    print("| data | fits | 0.6.0 (s) | now (s) | ratio | memory, 0.6.0 (MB) | memory now (MB) |")
    print("| --- |" + " ---: |" * 6)
    for title, problems in _samples(full):
        with timer_process(old, {}) as before, timer_process(ROOT, {}) as now:
            times, peaks = [0.0, 0.0], [0, 0]
            for problem, cell in product(problems, _CELLS):
                settings = _settings(problem, *cell) | {"random_state": 0}
                for k, (timer, recipe) in enumerate(((before, {}), (now, PAPER))):
                    times[k] += timed_fit(timer, ("rcur.RCUR", settings | recipe, problem.X))
                    peaks[k] = max(peaks[k], psutil.Process(timer.pid).memory_info().rss)
        print(
            f"| {title} | {len(problems) * len(_CELLS)} | {times[0]:.2f} | {times[1]:.2f} | "
            f"{times[0] / times[1]:.2f}× | {peaks[0] / 1e6:.0f} | {peaks[1] / 1e6:.0f} |",
            flush=True,
        )


def recipe_ranks(full: bool) -> None:
    """How often the recipe's tolerance for the eigengap changes the chosen rank."""
    for title, problems in _samples(full):
        changed = 0
        for seed, (problem, cell) in enumerate(product(problems, _CELLS)):
            settings = _settings(problem, *cell) | PAPER | {"random_state": seed}
            with warnings.catch_warnings(action="ignore"):
                tuned = RCUR(**settings).fit(problem.X)
                exact = RCUR(**settings | {"gap_tol": None}).fit(problem.X)
            changed += tuned.rank_ != exact.rank_
        print(f"{title}: another rank in {changed} of {len(problems) * len(_CELLS)} fits")
