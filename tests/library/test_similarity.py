"""The fast path against the plain one."""

import itertools
import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from benchmarks.assembly import vector_instructions
from rcur import RCUR, clustering_error, plain
from rcur.baselines import RSIM
from rcur.datasets import make_motion_scene, make_subspaces
from rcur.kernels.bisection import bisect
from rcur.kernels.graph import chebyshev, solve
from rcur.kernels.network import median_network
from rcur.kernels.power import soft_threshold
from rcur.kernels.simd import LANES, WIDTH
from rcur.linalg import gram, points_as_columns, truncated_svd
from rcur.ranks import clustering_cost
from rcur.sampling import Draws, Sampler
from rcur.similarity import median_similarity

SAMPLERS = ["uniform", "lev", "len", "deim"]


def matrices():
    noisy = make_subspaces(3, 3, 20, 21, noise=0.05, random_state=0)[0].T
    return {
        "noisy": noisy,
        "rows of ones": make_motion_scene(2, 8, noise=1e-4, random_state=0)[0][::3].T,
        "rank-deficient": make_subspaces(2, 2, 20, 25, random_state=1)[0].T,
        "zeros and duplicates": np.pad(noisy[[0, 1, 2, 3, 4, 5] * 2][:, [*range(30), 0, 0]], 2),
        "bytes": (np.abs(noisy) * 200).astype(np.uint8),
    }


def assert_matches_oracle(D, draws, aggregate="median_abs"):
    expected = plain.similarity(D, draws.rows, draws.columns, aggregate)
    np.testing.assert_allclose(median_similarity(D, draws, aggregate), expected, rtol=0, atol=1e-4)


@pytest.mark.parametrize("name", matrices())
@pytest.mark.parametrize("sampler", SAMPLERS)
def test_equals_the_oracle(name, sampler):
    D, rng = matrices()[name], np.random.default_rng(0)
    source = Sampler(D, sampler, 9)
    for kappa, count, replace in itertools.product([1, 2.5, np.inf], [7, 50], [False, True]):
        for aggregate in ("median_abs", "abs_median"):
            assert_matches_oracle(D, source.draw(9, kappa, count, replace, rng), aggregate)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 25, 51, 129])
@pytest.mark.slow
def test_any_number_of_draws(count):
    D = make_subspaces(3, 3, 20, 41, noise=0.05, random_state=0)[0].T
    draws = Sampler(D, "uniform", 5).draw(5, 3, count, False, np.random.default_rng(0))
    assert_matches_oracle(D, draws, "abs_median")


@pytest.mark.parametrize("smallest", [1e-2, 1e-4, 1e-6, 1e-7, 1e-10])
def test_ill_conditioned_draws(smallest):
    rng = np.random.default_rng(0)
    rotation = np.linalg.qr(rng.standard_normal((6, 6)))[0]
    D = (rotation * np.geomspace(1, smallest, 6)) @ rng.standard_normal((6, 40))
    assert_matches_oracle(D, Draws(np.arange(6)[None], None))


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_equals_the_oracle_on_real_sequences(hopkins, sampler):
    rng = np.random.default_rng(0)
    for problem in hopkins[::13]:
        D, rank = problem.X.T, 4 * problem.n_clusters
        for kappa, count in ((1, 3), (5, 4), (np.inf, 1)):
            assert_matches_oracle(D, Sampler(D, sampler, rank).draw(rank, kappa, count, False, rng))


@pytest.mark.parametrize("count", range(1, 14))
def test_network_selects_the_middle_of_every_binary_input(count):
    values = np.array(list(itertools.product([0, 1], repeat=count))).T
    expected = np.sort(values, axis=0)
    for low, high in median_network(count):
        values[[low, high]] = np.sort(values[[low, high]], axis=0)
    middle = [(count - 1) // 2, count // 2]
    assert np.array_equal(values[middle], expected[middle])


@pytest.mark.parametrize("count", [129, 200, 70_000])
@pytest.mark.parametrize("spread", [3, 2**15])
def test_bisection_selects_the_middle(count, spread):
    values = np.random.default_rng(0).integers(-spread, spread, (count, WIDTH), np.int16)
    values[:, 0], values[:, 1] = -(2**15), 2**15 - 1
    middle = [(count - 1) // 2, count // 2]
    expected = np.sort(values, axis=0)[middle]
    run_bisection(values)
    assert np.array_equal(values[middle], expected)


@numba.njit
def run_bisection(values):
    bisect(values, 0, len(values))


@pytest.mark.parametrize("n", [3, 8, 41])
def test_triangular_solves_invert_the_matrix(n):
    rng = np.random.default_rng(0)
    B, X = rng.random((n, n), np.float32), rng.random((8, n), np.float32)
    A = B @ B.T + n * np.eye(n, dtype=np.float32)
    L = np.linalg.cholesky(A) + np.triu(B, 1)  # the upper triangle is never read
    np.testing.assert_allclose(solve(L, X) @ A, X, atol=1e-5)


@pytest.mark.parametrize("power", [0.5, 1, 2, 3.3, 4.5, 20])
def test_soft_threshold_is_a_power(power):
    W = np.random.default_rng(0).random((9, 9), np.float32)
    np.testing.assert_allclose(soft_threshold(W.copy(), power), W**power, rtol=1e-5, atol=1e-29)


def test_kernels_compile_to_vector_instructions():
    found = " ".join(vector_instructions())
    assert "min" in found
    assert "max" in found
    assert any(word in found for word in ("pmadd", "vpdpwssd", "smlal"))


def test_tall_bytes_have_an_exact_gram_matrix_and_svd():
    A = np.random.default_rng(0).integers(0, 256, (2500, 12), np.uint8)
    A[:, 0] = 0
    assert np.array_equal(gram(A), A.T.astype(int) @ A)
    U, s, V = truncated_svd(A, 5)
    np.testing.assert_allclose(s, np.linalg.svd(A, compute_uv=False)[:5])
    np.testing.assert_allclose(A @ V, U * s, atol=1e-8)


def test_whole_fits_agree_with_the_plain_versions():
    X, _ = make_subspaces(3, 3, 20, 60, noise=0.1, random_state=0)
    model = RSIM(3, rank_range=(3, 10)).fit(X)
    assert clustering_error(plain.rsim(X.T, 3, range(3, 11)), model.labels_) == 0
    W, labels = model.affinity_matrix_.astype(float), model.labels_
    expected = plain.cut(W, labels) / plain.eigengap(W, 3)
    assert clustering_cost(W, labels, "cut_over_gap") == pytest.approx(expected, rel=1e-3)
    labels = RCUR(3, sampler="deim", rank_range=(3, 10), random_state=0).fit_predict(X)
    assert clustering_error(plain.rcur(X.T, 3, range(3, 11), sampler="deim"), labels) == 0


WIDTH_SCRIPT = """
import sys, numpy as np
from rcur.kernels.simd import WIDTH, LANES
from rcur.sampling import Sampler
from rcur.similarity import median_similarity
D = np.random.default_rng(0).integers(0, 256, (300, 75), np.uint8)
draws = Sampler(D, "uniform", 37).draw(37, 2, 50, False, np.random.default_rng(0))
np.save(sys.argv[1], median_similarity(D, draws))
print(LANES)
"""


@pytest.mark.skipif(LANES == 4, reason="this processor has one width")
@pytest.mark.parametrize("features, lanes", [("+avx2,+fma", 8), ("", 4)])
@pytest.mark.slow
def test_every_width_gives_the_same_similarity(features, lanes):
    if lanes == LANES:
        pytest.skip("this is the processor's own width")

    def run(name, **env):
        command = [sys.executable, "-c", WIDTH_SCRIPT, name]
        return int(subprocess.check_output(command, env=os.environ | env)), np.load(name)

    width, narrow = run("a.npy", NUMBA_CPU_NAME="x86-64", NUMBA_CPU_FEATURES=features)
    assert width == lanes
    np.testing.assert_allclose(narrow, run("b.npy")[1], rtol=0, atol=2e-5)


@pytest.mark.parametrize("count", [64, 67])
def test_bytes_are_transposed_exactly(count):
    X = np.random.default_rng(0).integers(0, 256, (count, 8 * 41), np.uint8)
    assert np.array_equal(points_as_columns(X), X.T)


@pytest.mark.parametrize("kappa", [1, 5, np.inf])
def test_equals_the_oracle_on_real_faces(yale, kappa):
    D = points_as_columns(yale[700].X)
    assert_matches_oracle(
        D, Sampler(D, "uniform", 45).draw(45, kappa, 25, False, np.random.default_rng(0))
    )


@pytest.mark.parametrize("exponent", [1, 2.5, 4.5, 7.5])
def test_a_small_matrix_is_raised_to_the_same_bits_without_the_compiler(exponent):
    W = np.random.default_rng(0).standard_normal((100, 100), np.float32) / 4
    assert np.array_equal(soft_threshold(W[:99].copy(), exponent), soft_threshold(W, exponent)[:99])


@pytest.mark.parametrize("n, width", [(100, 4), (128, 8), (141, 12)])
def test_a_polynomial_of_a_graph_equals_the_plain_one(n, width):
    rng = np.random.default_rng(0)
    W, X = rng.random((n, n), np.float32), rng.random((width, n), np.float32)
    W += W.T
    scale = 1 / np.sqrt(W.sum(axis=1))
    B = (scale[:, None] * W * scale + 0.3 * np.eye(n)) / 0.7  # [-1, 0.4] becomes [-1, 1]
    expected = X @ (4 * B @ B @ B - 3 * B)
    np.testing.assert_allclose(chebyshev(W, scale, X, 3, 0.4), expected, rtol=1e-5)


def test_network_selects_the_middle_at_every_compiled_count():
    rng = np.random.default_rng(0)
    for count in range(14, 129):
        # The hardest inputs are zeros and ones in equal numbers.
        halves = np.arange(count)[:, None] < count // 2 + np.arange(3000) % 3 - 1
        values = list(rng.permuted(halves, axis=0))
        middle = [(count - 1) // 2, count // 2]
        expected = np.sort(halves, axis=0)[middle]
        for low, high in median_network(count):
            values[low], values[high] = values[low] & values[high], values[low] | values[high]
        assert np.array_equal([values[k] for k in middle], expected), count
