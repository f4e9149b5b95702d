import numpy as np
import pytest

from rcur import deim, plain, sampling_probabilities
from rcur.authors_bugs import authors_deim
from rcur.sampling import Distribution, Sampler

D = np.random.default_rng(0).standard_normal((12, 30))


def test_distributions_follow_the_paper():
    U, _, Vt = np.linalg.svd(D)
    expected = {
        "uniform": (np.full(12, 1 / 12), np.full(30, 1 / 30)),
        "len": ((D**2).sum(1) / (D**2).sum(), (D**2).sum(0) / (D**2).sum()),
        "lev": ((U[:, :4] ** 2).sum(1) / 4, (Vt[:4] ** 2).sum(0) / 4),
    }
    for name, pair in expected.items():
        for found, wanted in zip(sampling_probabilities(D, name, 4), pair, strict=True):
            np.testing.assert_allclose(found, wanted)


@pytest.mark.parametrize("sampler, message", [("lev", "rank=None"), ("deim", "deterministic")])
def test_distributions_that_do_not_exist(sampler, message):
    with pytest.raises(ValueError, match=message):
        sampling_probabilities(D, sampler)


def test_deim_is_the_textbook_algorithm():
    V = np.linalg.svd(D, full_matrices=False)[2].T
    assert deim(V).tolist() == plain.deim(V).tolist()
    with pytest.raises(ValueError, match="independent"):
        deim(np.zeros((4, 2)))


@pytest.mark.parametrize("size", [6, 200])  # by keys, and by redrawing
def test_sampling_without_replacement_has_numpys_law(size):
    p = np.r_[0.7, 0.15, 0.05, np.full(size - 3, 0.1 / (size - 3))]
    rng = np.random.default_rng(0)
    ours = Distribution(p).sample(3, 4000, False, rng)
    theirs = np.array([rng.choice(size, 3, replace=False, p=p) for _ in range(4000)])
    assert (np.diff(ours) > 0).all()
    shares = [np.bincount(picks.ravel(), minlength=size) / 4000 for picks in (ours, theirs)]
    np.testing.assert_allclose(*shares, atol=0.04)


def test_draws_have_r_rows_and_kappa_r_columns():
    rng, source = np.random.default_rng(0), Sampler(D, "uniform", 4)
    assert [part.shape for part in source.draw(4, 2.5, 9, False, rng)[:2]] == [(9, 4), (9, 10)]
    assert source.draw(4, 8, 9, False, rng).columns is None
    assert (np.diff(source.draw(4, 8, 9, True, rng).columns) == 0).any()
    assert [part.shape for part in Sampler(D, "deim", 4).draw(4, 2, 9, False, rng)[:2]] == [
        (1, 4),
        (1, 8),
    ]


def test_the_slip_is_in_deims_second_step_alone():
    changed = 0
    for seed in range(20):
        V = np.linalg.qr(np.random.default_rng(seed).standard_normal((30, 6)))[0]
        rows = authors_deim(V.copy())
        assert rows[0] == np.abs(V[:, 0]).argmax()
        assert rows[1] == np.abs(V[:, 1] - V[rows[0], 1]).argmax()
        for j in range(2, 6):
            residual = V[:, j] - V[:, :j] @ np.linalg.solve(V[rows[:j], :j], V[rows[:j], j])
            assert rows[j] == np.abs(residual).argmax()
            assert authors_deim(V[:, : j - 1].copy()).tolist() == rows[: j - 1].tolist()
        changed += rows[1] != deim(V)[1]
    assert changed


@pytest.mark.parametrize("seed", range(20))
def test_a_seed_draws_the_first_arrivals_of_its_clocks(seed):
    """Every release has drawn so, and stored results rest on it."""
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 200)
    p = rng.random(size) ** rng.integers(0, 9) * (np.arange(size) != seed % 5)
    p /= p.sum()
    count = rng.integers(size // 32 + 1, size)
    with np.errstate(divide="ignore"):
        arrivals = np.random.default_rng(seed).standard_exponential((9, size)) / p
    drawn = Distribution(p).sample(count, 9, False, np.random.default_rng(seed))
    assert np.array_equal(drawn, np.sort(np.argsort(arrivals)[:, :count]))


@pytest.mark.parametrize("rank", range(1, 7))
def test_one_sampler_has_the_leverage_scores_of_each_lower_rank(rank):
    U, _, Vt = np.linalg.svd(D)
    p, q = Sampler(D, "lev", 6).probabilities(rank)
    np.testing.assert_allclose(p, np.square(U[:, :rank]).sum(axis=1) / rank)
    np.testing.assert_allclose(q, np.square(Vt[:rank]).sum(axis=0) / rank)


@pytest.mark.parametrize(
    "kappa, rank, count", [(1.5, 3, 5), (1.1, 2, 3), (25 / 11, 11, 25), (9, 4, 30)]
)
def test_the_number_of_columns_is_rounded_up(kappa, rank, count):
    draws = Sampler(D, "uniform", rank).draw(rank, kappa, 2, True, np.random.default_rng(0))
    assert draws.columns.shape == (2, count)


def test_deim_draws_the_rows_of_the_leading_singular_vectors():
    rows = Sampler(D, "deim", 6).draw(3, np.inf, 1, False, np.random.default_rng(0)).rows
    assert rows[0].tolist() == deim(np.linalg.svd(D)[0][:, :3]).tolist()
