"""Evidence for each possible number of clusters."""

import math

import numpy as np

from rcur.plus.graphs import Graphs, consensus, rank_window
from rcur.plus.subspaces import residual
from rcur.spectral.dense import leading_eigenpairs
from rcur.spectral.step import discretize
from rcur.threads import threaded_map

# Splitting real clusters further shrinks their residual too, up to about as fast as k^-2.5.
_SPLIT_RATE = 2.5
_FIT_WEIGHT = 2.0
_PARSIMONY = 0.5
_RUNG = 1.12  # the ratio between neighbouring ranks


def price(count: int) -> float:
    """Return the penalty that is subtracted from the score of this number of clusters."""
    return _PARSIMONY * math.log(count)


def cluster_scores(graphs: Graphs, F: np.ndarray, dim: float, counts: range) -> dict[int, float]:
    """Return a score for each number of clusters k; the highest score wins.

    The score has three terms. The gap is log(μ_{k+1} / μ_k) for the Laplacian's eigenvalues μ,
    averaged over the ranks that suit k. The fit measures how much faster the residual to k
    subspaces has fallen than splitting alone would explain; it detects two similar motions, which
    the gap misses. The third term is a small penalty for each doubling of k.
    """
    D = graphs.D
    windows = {k: rank_window(D, dim * k, k) for k in counts}
    low, high = windows[counts[0]][0], windows[counts[-1]][-1]
    rungs = np.geomspace(low, high, 1 + math.ceil(math.log(high / low, _RUNG)))
    ladder = sorted({round(rank) for rank in rungs})
    suited = {k: [r for r in ladder if r in ranks] or [ranks[0]] for k, ranks in windows.items()}

    def spectrum(rank: int) -> tuple[np.ndarray, np.ndarray]:
        count = 1 + max(k for k in counts if rank in suited[k])
        return leading_eigenpairs(graphs.graph(rank), count, self_loops=False)

    ranks = sorted({rank for suited_ranks in suited.values() for rank in suited_ranks})
    spectra = dict(zip(ranks, threaded_map(spectrum, ranks, graphs.threads), strict=True))
    scores, fit, previous = {}, 0.0, None
    for k in counts:
        mu = np.maximum(1 - np.array([spectra[r][0][k - 1 : k + 1] for r in suited[k]]), 1e-6)
        labelings = [discretize(spectra[r][1][:, :k], graphs.rng(r, k)).labels for r in suited[k]]
        labels = consensus(labelings, np.ones(len(labelings)), graphs.rng(0, k))
        misfit = math.log(residual(F, labels, round(dim))) + _SPLIT_RATE * math.log(k)
        previous = misfit if previous is None else previous
        fit += max(0.0, previous - misfit)
        previous = min(previous, misfit)
        scores[k] = float(np.log(mu[:, 1] / mu[:, 0]).mean() + _FIT_WEIGHT * fit - price(k))
    return scores
