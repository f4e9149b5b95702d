"""Today's code beside a release's, in turns, each in a process of its own."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.sets import wide_sets
from rcur.datasets import Problem, load_hopkins155, load_yaleb
from rcur.datasets.features import FEATURES

FIRST, SECOND = "55824b1", "64a4fbf"
ROOT = Path(__file__).parents[1]
# What a processor without AVX-512 would use, for Numba, OpenBLAS and NumPy.
_AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2,+sse4.1,+sse4.2",
    "OPENBLAS_CORETYPE": "Haswell",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}
Fit = tuple[str, dict[str, Any], Any]  # the estimator's class, its settings, and the points


def release(full: bool) -> None:
    """Whole fits on one thread, with this machine's vectors."""
    _compare(FIRST, {}, _rcur_work(full), _other_work(full))


def release_avx2(full: bool) -> None:
    """RCUR again, with both versions held to AVX2. It needs an x86 processor."""
    _compare(FIRST, _AVX2, _rcur_work(full))


def release_ours(full: bool) -> None:
    """RCURAuto and RCURMotion on one thread, against the second release."""

    def fits(name: str, problems: list[Problem], **more: Any) -> list[Fit]:
        return [
            (name, {"n_clusters": p.n_clusters, "random_state": 0, **more}, p.X) for p in problems
        ]

    motions = load_hopkins155()[:: 1 if full else 4]
    works = [
        (
            "RCURAuto, the twelve development sets",
            fits("rcur.RCURAuto", wide_sets("development"), n_jobs=1),
        ),
        (f"RCURMotion, Hopkins155, {len(motions)} sequences", fits("rcur.RCURMotion", motions)),
    ]
    _compare(SECOND, {}, iter(works))


def _fits(name: str, problems: list[Problem], ranks: tuple[float, float], **more: Any) -> list[Fit]:
    def settings(count: int) -> dict[str, Any]:
        span = tuple(round(count * rank) for rank in ranks)
        return {"n_clusters": count, "rank_range": span, "random_state": 0, **more}

    return [(name, settings(p.n_clusters), p.X) for p in problems]


def _rcur_work(full: bool) -> Iterator[tuple[str, list[Fit]]]:
    motions, five = load_hopkins155()[:: 1 if full else 4], load_yaleb(subjects=5)[:5]
    yield f"RCUR, Hopkins155, {len(motions)} sequences", _fits("rcur.RCUR", motions, (1, 4))
    yield "RCUR, Yale B, 5 problems of 5 subjects", _fits("rcur.RCUR", five, (6, 10))
    ranks, share = ((6, 10), "all") if full else ((7.97, 8.03), "3")
    yield f"RCUR, 38 subjects, {share} ranks", _fits("rcur.RCUR", load_yaleb(subjects=38), ranks)


def _other_work(full: bool) -> Iterator[tuple[str, list[Fit]]]:
    motions, five = load_hopkins155()[::4], load_yaleb(subjects=5)[:5]
    yield "DEIM, Hopkins155", _fits("rcur.RCUR", motions, (1, 4), sampler="deim")
    yield "DEIM, 5 subjects", _fits("rcur.RCUR", five, (6, 10), sampler="deim")
    everyone = load_yaleb(subjects=38)
    ranks, share = ((6, 10), "all") if full else ((7.84, 8.16), "13")
    yield f"RSIM, 38 subjects, {share} ranks", _fits("rcur.baselines.RSIM", everyone, ranks)
    eight = load_yaleb(subjects=8)[0]
    for name, features, settings in (
        ("SSC", "small", {"alpha": 20, "outliers": True, "max_iter": 150}),
        ("LRR", "small_unit", {"lam": 0.18}),
        ("EDSC", "small_unit", {"lam": 0.06, "lam_outliers": 0.01}),
    ):
        X = FEATURES[features](eight.X, eight.image_shape)
        yield f"{name}, 8 subjects", [(f"rcur.baselines.{name}", {"n_clusters": 8, **settings}, X)]


def _compare(
    commit: str, variables: dict[str, str], *works: Iterator[tuple[str, list[Fit]]]
) -> None:
    if not (old := unpacked(commit)):
        return
    print(f"| work | {commit} (s) | now (s) | ratio |\n| --- | ---: | ---: | ---: |")
    with timer_process(old, variables) as before, timer_process(ROOT, variables) as now:
        for title, fits in (row for work in works for row in work):
            times = [[timed_fit(timer, fit) for timer in (before, now)] for fit in fits]
            slow, fast = map(sum, zip(*times, strict=True))
            print(f"| {title} | {slow:.2f} | {fast:.2f} | {slow / fast:.1f}× |", flush=True)


def unpacked(commit: str) -> Path | None:
    """The folder of a release's code. If that cannot be had, it says so, and returns None."""
    folder = ROOT / "build" / commit
    if not folder.exists():
        try:
            archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        except (OSError, subprocess.CalledProcessError):
            print(f"Skipped: this needs git, and a clone that has commit {commit}.")
            return None
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def timer_process(code: Path, variables: dict[str, str]) -> "subprocess.Popen[bytes]":
    """Start a process that times fits with the code in this folder."""
    return subprocess.Popen(
        [sys.executable, ROOT / "benchmarks" / "timer.py", code],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | variables | {"PYTHONPATH": str(code)},
    )


def timed_fit(timer: "subprocess.Popen[bytes]", fit: Fit) -> float:
    """Return the seconds that such a process takes for a fit."""
    assert timer.stdin is not None
    assert timer.stdout is not None
    pickle.dump(fit, timer.stdin)
    timer.stdin.flush()
    return float(timer.stdout.readline())
