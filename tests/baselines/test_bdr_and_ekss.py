"""BDR and EKSS against their plain versions, on simulated subspaces."""

import numpy as np
import pytest

from benchmarks import plain_peers
from rcur import clustering_error
from rcur.baselines import EKSS
from rcur.baselines.bdr import solve_bdr
from rcur.baselines.ekss import random_bases
from rcur.datasets import make_subspaces
from rcur.linalg import unit_rows
from rcur.validation import entropy


@pytest.mark.parametrize(("tol", "within"), [(1e-5, 1e-3), (1e-3, 5e-3)], ids=["double", "single"])
@pytest.mark.parametrize(("features", "members"), [(12, 30), (80, 20), (30, 5)])
def test_bdr_gives_the_plain_matrices(features, members, tol, within):
    X = unit_rows(make_subspaces(3, 3, features, members, noise=0.05, random_state=0)[0]).T
    settings = {"lam": 2, "gamma": 0.02, "max_iter": 150, "tol": tol}
    Z, B = plain_peers.bdr(X, 3, **settings)
    ours = solve_bdr(X, 3, **settings)
    assert B.max() > 10 * within
    np.testing.assert_allclose(ours.Z, Z, atol=within)
    np.testing.assert_allclose(ours.B, B, atol=within)


def plain_runs(X, n_runs, rounds, seed):
    rng = np.random.default_rng(entropy(seed))
    starts = [random_bases(3, 3, X.shape[1], rng).mT for _ in range(n_runs)]
    return [plain_peers.k_subspaces(unit_rows(X), bases, rounds) for bases in starts]


@pytest.mark.parametrize("seed", range(3))
def test_ekss_gives_the_plain_graph(seed):
    X = make_subspaces(3, 3, 12, 25, noise=0.2, random_state=seed)[0]
    model = EKSS(3, subspace_dim=3, n_neighbors=5, n_runs=60, random_state=seed).fit(X)
    plain = plain_peers.ekss_graph(plain_runs(X, 60, 3, seed), 5)
    ours = model.affinity_matrix_.toarray()
    # Points that always land together tie, and the plain version keeps all ties.
    assert (ours <= plain + 1e-4).all()
    assert ours.sum() > 0.95 * plain.sum()


def test_plain_k_subspaces_keeps_the_run_that_fits_best():
    X = make_subspaces(3, 3, 12, 25, noise=0.2, random_state=0)[0]
    best = max(plain_runs(X, 5, 30, 0), key=lambda run: run[1])[0]
    model = EKSS(3, subspace_dim=3, n_runs=5, n_rounds=30, ensemble=False).fit(X)
    assert clustering_error(best, model.labels_) == 0
