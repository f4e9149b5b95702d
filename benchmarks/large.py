"""Large inputs: a long table, dense tracks, 70,000 images, and the baselines on 10,000 points."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.linear_model import orthogonal_mp

from benchmarks.measure import in_new_process, peak_gb, seconds
from rcur import RCURAuto, RCURMotion, clustering_error
from rcur.baselines import SSCOMP, EnSC
from rcur.datasets import DataNotFoundError, load_file
from rcur.datasets.benchmarks.digits import read_idx_part
from rcur.datasets.download.locate import find_files
from rcur.datasets.reading.files import in_folder, on_disk
from rcur.linalg import unit_rows

_DEBIAN = Path("/usr/share/datasets/fashion-mnist")
_LOOPED = 300  # of the points; each costs the loop the same


def _read(path: Path, with_pandas: bool) -> tuple[float, float]:
    import pandas as pd

    read = partial(pd.read_csv if with_pandas else load_file, path)
    read()  # it also imports what it needs
    peak = peak_gb()
    return min(seconds(read) for _ in range(3)), peak


def reading(full: bool) -> None:
    """A clean CSV of 100,000 × 100 simulated numbers with six decimals."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "points.csv"
        X = np.random.default_rng(0).standard_normal((100_000, 100))
        np.savetxt(path, X, "%.6f", ",", header=",".join(f"x{k}" for k in range(100)), comments="")
        (ours, peak), (theirs, their_peak) = (in_new_process(_read, path, p) for p in (False, True))
    print(f"load_file: {ours:.2f} s, {peak:.2f} GB. pandas: {theirs:.2f} s, {their_peak:.2f} GB.")
    print(f"Time ratio {ours / theirs:.2f}")


def _segment(path: Path) -> tuple[int, float, float]:
    X = load_file(path, array="Data.yAll").X
    return len(X), seconds(partial(RCURMotion(2, random_state=0).fit, X)), peak_gb()


def tracks(full: bool) -> None:
    """RCURMotion on the dense tracks of KT3DMoSeg's largest clip, which has two motions."""
    files = find_files(None, lambda path: path.endswith("Seq013_Clip02_Tracks.mat"), "kt3d")
    if not files:
        raise DataNotFoundError("KT3DMoSeg was not found. Run `rcur fetch kt3dmoseg`.")
    count, spent, peak = in_new_process(_segment, Path(files[0].path))
    print(f"{count:,} tracks: {spent:.1f} s, peak {peak:.2f} GB")


def _fashion(count: int) -> tuple[np.ndarray, np.ndarray]:
    files = find_files(None, lambda path: "fashion" in path.lower().split("/")[-2], "fashion")
    files = files or [on_disk(path) for path in in_folder(_DEBIAN, 1)]
    parts = [part for name in ("t10k", "train") if (part := read_idx_part(files, name))]
    if len(parts) < 2:
        raise DataNotFoundError(
            "Fashion-MNIST was not found. Put its IDX files in fashion-mnist/ of the data folder."
        )
    X, labels = (np.concatenate(own)[:count] for own in zip(*parts, strict=True))
    return X, labels


def _fit_fashion(model: Any, count: int) -> tuple[float, float, float]:
    X, truth = _fashion(count)
    return seconds(partial(model.fit, X)), peak_gb(), clustering_error(truth, model.labels_)


def fashion(full: bool) -> None:
    """Fashion-MNIST's pixels, on all cores. k-means has one start."""
    print("| method | points | time (s) | peak memory (GB) | error (%) |")
    print("| --- |" + " ---: |" * 4)
    for estimator, count in ((RCURAuto, 10_000), (RCURAuto, 70_000), (KMeans, 70_000)):
        spent, peak, error = in_new_process(_fit_fashion, estimator(10, random_state=0), count)
        print(
            f"| {estimator.__name__} | {count:,} | {spent:.1f} | {peak:.2f} | {error:.1f} |",
            flush=True,
        )


def _fit_blobs(count: int) -> tuple[float, float, float]:
    rng = np.random.default_rng(0)
    truth = rng.integers(0, 10, count)
    X = rng.standard_normal((count, 64))
    X += rng.standard_normal((10, 64))[truth]
    model = RCURAuto(10, random_state=0)
    return seconds(partial(model.fit, X)), peak_gb(), clustering_error(truth, model.labels_)


def million(full: bool) -> None:
    """RCURAuto on ten simulated blobs of 64 features, on all cores."""
    for count in (100_000, 1_000_000):
        spent, peak, error = in_new_process(_fit_blobs, count)
        print(
            f"{count:,} points: {spent:.1f} s, peak {peak:.2f} GB, error {error:.1f}%", flush=True
        )


def peers(full: bool) -> None:
    """Whole fits on 10,000 Fashion-MNIST images, against a loop of orthogonal_mp with 5 atoms."""
    X = unit_rows(_fashion(10_000)[0].astype(float))
    looped, D = len(X) if full else _LOOPED, np.array(X.T, order="F")

    def loop() -> None:
        for j in range(looped):
            D[:, j] = 0
            orthogonal_mp(D, X[j], n_nonzero_coefs=5)
            D[:, j] = X[j]

    slow = seconds(loop) * len(X) / looped
    print(f"The loop: {slow:.0f} s, scaled from {looped:,} of the points", flush=True)
    for model in (SSCOMP(10), EnSC(10)):
        model.fit(X[:500])
        fast = seconds(partial(model.fit, X))
        print(f"{type(model).__name__}: {fast:.1f} s, {slow / fast:.1f}× as fast", flush=True)
