import numpy as np


def default_ranks(D: np.ndarray, n_clusters: int) -> tuple[int, int]:
    return n_clusters, 4 * n_clusters
