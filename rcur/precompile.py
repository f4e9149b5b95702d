"""``python -m rcur.precompile`` compiles the kernels of a first run, on two cores.

Otherwise the first fit compiles them, one after the other. Numba compiles on one thread, so the
two halves of RCUR each get a process. Other kernels are compiled when a fit first needs them.
"""

import logging
from concurrent.futures import ProcessPoolExecutor

import numpy as np

_POINTS = np.random.default_rng(0).random((12, 104))  # enough for the compiled eigensolver


def _similarity() -> None:
    from rcur.kernels.power import soft_threshold
    from rcur.ranks import clustering_cost
    from rcur.sampling import Sampler
    from rcur.similarity import median_similarity

    sampler, rng = Sampler(_POINTS, "lev", max_rank=4), np.random.default_rng(0)
    for n_draws in (20, 50):  # of the two default recipes
        draws = sampler.draw(4, np.inf, n_draws, False, rng)
        W = soft_threshold(median_similarity(_POINTS, draws), 4.5)
    clustering_cost(W, np.arange(len(W)) % 2, "cut")


def _spectral_step() -> None:
    from rcur.spectral.gap import warm_eigengap
    from rcur.spectral.step import partition

    W = (_POINTS.T @ _POINTS).astype(np.float32)
    vectors = partition(W, 2, np.random.default_rng(0), keep_vectors=True).vectors
    assert vectors is not None
    warm_eigengap(W, 2, vectors, 0.002)


if __name__ == "__main__":
    with ProcessPoolExecutor(2, initializer=logging.disable) as pool:
        for half in [pool.submit(_similarity), pool.submit(_spectral_step)]:
            half.result()
