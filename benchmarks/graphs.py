"""What the two regularised cuts of ``cut_graph`` cost."""

import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import in_new_process, peak_gb, seconds
from rcur import cut_graph, spectral_clustering
from rcur.datasets import load_file


def write_network(path: Path, communities: int, stray_pairs: int) -> None:
    """Write a simulated network with uneven degrees. Four fifths of its edges join a community."""
    rng, nodes, edges = np.random.default_rng(0), 100_000, 10**6
    weights = rng.pareto(2.5, nodes) + 0.2
    source, target = rng.choice(nodes, (2, edges), p=weights / weights.sum())
    inside = target - target % communities + source % communities
    target = np.where(rng.random(edges) < 0.8, inside % nodes, target)
    # Stray pairs make the plain cut trivial, which is the worst case for the ratio of the times.
    strays = nodes + 2 * np.arange(stray_pairs)
    source, target = np.append(source, strays), np.append(target, strays + 1)
    pd.DataFrame({"source": source, "target": target}).to_csv(path, index=False)


def _read_and_cut(path: Path, communities: int, is_plain: bool) -> tuple[float, float]:
    cut = spectral_clustering if is_plain else cut_graph
    elapsed = seconds(lambda: cut(load_file(path, graph=True).X, communities, random_state=0))
    return elapsed, peak_gb()


def graphs(full: bool) -> None:
    """Reading and cutting a simulated network of 100,000 nodes and a million edges."""
    with tempfile.TemporaryDirectory() as folder:
        for communities, stray_pairs in product((5, 10, 50) if full else (10,), (0, 100)):
            path = Path(folder, "edges.csv")
            write_network(path, communities, stray_pairs)
            plain, _ = in_new_process(_read_and_cut, path, communities, True)
            ours, memory = in_new_process(_read_and_cut, path, communities, False)
            print(
                f"{communities} communities and {stray_pairs} stray pairs: {ours:.1f} s and "
                f"{memory:.2f} GB, which is {ours / plain:.1f} times the time of the plain cut"
            )
