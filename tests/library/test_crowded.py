import numpy as np

from rcur.spectral import dense as eigen


def test_a_graph_that_nearly_falls_apart_needs_no_dense_solver(monkeypatch):
    rng, pieces = np.random.default_rng(0), np.arange(1000) % 12
    links = 10.0 ** rng.uniform(-8, -5, (12, 12)) + np.eye(12)
    W = rng.random((1000, 1000)) * links[pieces][:, pieces]
    W = (W + W.T).astype(np.float32)
    values, vectors = eigen._dense(W, 4, False)
    monkeypatch.delattr(eigen, "_dense")
    found, directions = eigen.leading_eigenpairs(W, 4, self_loops=False)
    np.testing.assert_allclose(1 - found, 1 - values, rtol=1e-3, atol=1e-9)
    signs = np.sign((directions * vectors).sum(axis=0))
    np.testing.assert_allclose(directions * signs, vectors, atol=1e-2 * np.abs(vectors).max())
