"""BDR and EKSS line by line, as their papers state them, for tests and the benchmark."""

import numpy as np
import scipy.linalg


def bdr(
    X: np.ndarray, count: int, lam: float, gamma: float, max_iter: int = 1000, tol: float = 1e-3
) -> tuple[np.ndarray, np.ndarray]:
    """Z and B, for points as the columns of X."""
    n = X.shape[1]
    G = X.T @ X
    inverse = np.linalg.inv(G + lam * np.eye(n))
    Z, B, W = np.zeros((3, n, n))
    for _ in range(max_iter):
        earlier = Z, B
        Z = inverse @ (G + lam * B)
        A = Z - gamma / lam * (np.diag(W)[:, None] - W)
        B = np.maximum(0, (A + A.T) / 2)
        np.fill_diagonal(B, 0)
        V = scipy.linalg.eigh(np.diag(B.sum(axis=1)) - B, subset_by_index=(0, count - 1))[1]
        W = V @ V.T
        if max(np.abs(Z - earlier[0]).max(), np.abs(B - earlier[1]).max()) < tol:
            break
    return Z, B


def k_subspaces(X: np.ndarray, bases: list[np.ndarray], rounds: int) -> tuple[np.ndarray, float]:
    """The labels and the share explained, for unit points as rows, and bases as columns."""
    bases = list(bases)

    def explained() -> np.ndarray:
        return np.column_stack([np.square(X @ basis).sum(axis=1) for basis in bases])

    for _ in range(rounds):
        labels = explained().argmax(axis=1)
        for k in np.unique(labels):
            members = X[labels == k]
            bases[k] = np.linalg.svd(members, full_matrices=False)[2][: bases[k].shape[1]].T
    return explained().argmax(axis=1), float(explained().max(axis=1).mean())


def ekss_graph(runs: list[tuple[np.ndarray, float]], neighbours: int) -> np.ndarray:
    """How often two points land together, weighted by fit. Each keeps its largest counts."""
    together = np.mean([fit * (labels[:, None] == labels) for labels, fit in runs], axis=0)
    np.fill_diagonal(together, 0)
    least = np.sort(together, axis=1)[:, [-neighbours]]
    kept = np.where(together >= least, together, 0)
    return (kept + kept.T) / 2
