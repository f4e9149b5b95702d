"""Missing entries, sparse graphs and warnings, in the library and in sweeps."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from helpers import QUICK, write_method
from rcur import (
    LowRankImputer,
    NearEmptyClusterWarning,
    RCURPlus,
    clustering_error,
    spectral_clustering,
)
from rcur.baselines import SIM
from rcur.datasets import make_subspaces, simulated_motions
from rcur.datasets.corruption import with_missing
from rcur.experiments.commands import cluster
from rcur.experiments.records.store import Store
from rcur.spectral.dense import leading_eigenpairs
from rcur.spectral.sparse import sparse_eigenpairs

X, TRUTH = make_subspaces(3, 3, 40, 50, noise=1e-3, random_state=0)
GAPS = np.random.default_rng(0).random(X.shape) < 0.3
GAPPY = np.where(GAPS, np.nan, X)


@pytest.mark.parametrize("rank", [9, 14, "auto"])
def test_completion_recovers_the_entries_and_keeps_the_others(rank):
    imputer = LowRankImputer(rank)
    filled = imputer.fit_transform(GAPPY)
    assert np.array_equal(filled[~GAPS], X[~GAPS])
    assert np.isnan(GAPPY).any()
    assert np.abs(filled - X)[GAPS].mean() < 3e-3
    assert imputer.rank_ == (9 if rank == "auto" else rank)


def test_new_rows_masks_scales_and_pipelines():
    imputer = LowRankImputer(9).fit(GAPPY[::2])
    filled = imputer.transform(np.ma.array(X[1::2] * 1e150, mask=GAPS[1::2]))
    assert np.abs(filled / 1e150 - X[1::2]).max() < 0.02
    labels = make_pipeline(LowRankImputer(), RCURPlus(3, random_state=0)).fit_predict(GAPPY)
    assert clustering_error(TRUTH, labels) == 0


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_empty_rows_and_columns_and_bad_input():
    holed = GAPPY.copy()
    holed[0] = holed[:, 0] = np.nan
    filled = LowRankImputer(9).fit_transform(holed)
    assert not filled[0].any()
    assert np.abs(filled[:, 0]).max() < 1e-6
    for data, rank, cause in (
        (X * np.nan, 2, "every entry"),
        (X + np.inf, 2, "infinity"),
        (X, 0, "rank=0"),
    ):
        with pytest.raises(ValueError, match=cause):
            LowRankImputer(rank).fit(data)


@pytest.mark.filterwarnings("ignore")
def test_the_imputer_passes_scikit_learns_checks():
    results = check_estimator(LowRankImputer(), on_fail=None)
    assert not [(r["check_name"], r["exception"]) for r in results if r["status"] == "failed"]


@pytest.mark.parametrize("parts", [1, 3, 6])
def test_a_sparse_affinity_has_the_dense_ones_spectrum(parts):
    blocks = [
        scipy.sparse.random_array((300 // parts,) * 2, density=0.2, rng=k) for k in range(parts)
    ]
    W = scipy.sparse.block_diag([*blocks, [[0]]], "csr")
    W = W + W.T
    expected = leading_eigenpairs(W.toarray(), 4, self_loops=False)[0]
    np.testing.assert_allclose(sparse_eigenpairs(W, 4, self_loops=False)[0], expected, atol=1e-4)
    labels = spectral_clustering(W, parts, random_state=0)[:-1]
    assert clustering_error((np.arange(300) // (300 // parts))[:, None], labels) == 0


def test_a_failed_svd_is_survived(monkeypatch):
    def fail(*args, **kwargs):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(np.linalg, "svd", fail)
    assert clustering_error(TRUTH, spectral_clustering(TRUTH[:, None] == TRUTH, 3)) == 0


def test_near_empty_clusters_come_with_advice(rcur):
    points = np.vstack([make_subspaces(1, 2, 9, 60, random_state=0)[0], np.ones((2, 9))])
    with pytest.warns(NearEmptyClusterWarning, match="sizes 2.*Try"):
        SIM(2).fit(points)
    np.save("x.npy", points * np.r_[np.ones(60), 99, 99][:, None])
    assert "nearly empty" in rcur("cluster", "x.npy", "-k", 2, "--method", "kmeans")[2]


def test_a_slow_fit_shows_a_bar(rcur, tmp_path, monkeypatch):
    write_method(tmp_path / "own", "sleepy", "time.sleep(float(os.environ['PAUSE']))")
    np.save("x.npy", X)
    for patience, pause in ((60, 0), (0.1, 1.6)):
        monkeypatch.setattr(cluster, "_PROGRESS_DELAY", patience)
        monkeypatch.setenv("PAUSE", str(pause))
        err = rcur("cluster", "x.npy", "-k", 3, "--config-dir", "own", "--method", "sleepy")[2]
        assert ("sleepy: " in err) == bool(pause)


def test_the_command_names_both_ways_forward(rcur):
    holed = np.where(GAPS & (np.arange(150) % 3 == 0)[:, None], np.nan, X)
    pd.DataFrame(holed).add_prefix("v").assign(label=TRUTH).to_csv("gaps.csv", index=False)
    words = ["cluster", "gaps.csv", "-k", 3, "--truth"]
    code, _, err = rcur(*words, exits=2)
    assert code == 2
    assert "--missing fill" in err
    assert "--missing drop" in err
    for flag, dropped in (("fill", 0), ("drop", 50)):
        _, out, err = rcur(*words, "--missing", flag)
        labels = pd.read_csv(io.StringIO(out))["label"]
        assert "error: 0.00%" in err
        assert (len(labels), (labels == -1).sum()) == (150, dropped)
    sweep = ["run", "dataset=file", "path=gaps.csv", "method=sim"]
    assert rcur(*sweep, exits=2)[0] == 2
    assert "after the imputer" in rcur(*sweep, "dataset.missing=fill")[1]


def test_removed_observations_are_whole_and_nested():
    few, many = (
        with_missing(simulated_motions(1), share, tracks=True)[0].X for share in (0.1, 0.3)
    )
    x, y, one = np.isnan(many).reshape(len(many), -1, 3).T
    assert np.array_equal(x, y)
    assert not one.any()
    assert x.mean() == pytest.approx(0.3, abs=0.03)
    assert np.isnan(many[np.isnan(few)]).all()


@pytest.mark.slow
def test_a_sweep_over_the_share_and_its_figure(rcur):
    assert (
        rcur(
            "run", "-m", *QUICK, "limit=1", "dataset.missing=0,0.3", "method=rcur_plus,rcur_motion"
        )[0]
        == 0
    )
    records = Store("outputs").read()
    assert len(records) == 4
    assert records["error_pct"].max() < 5
    assert records.query("variant.str.contains('imputer')")["method"].tolist() == ["rcur_plus"]
    assert "0 to run" in rcur("run", *QUICK, "limit=1", "method=rcur_plus")[1]
    assert rcur("report")[0] == 0
    assert Path("outputs/figures/simulated_missing.png").exists()
    for bad in ("1", "fill"):
        assert "dataset.missing" in rcur("run", *QUICK, f"dataset.missing={bad}", exits=2)[2]


def test_hopkins_with_a_third_missing(hopkins):
    errors = [
        clustering_error(
            p.labels,
            RCURPlus(p.n_clusters, 4, random_state=0).fit_predict(
                LowRankImputer().fit_transform(p.X)
            ),
        )
        for p in with_missing(hopkins[::8], 0.3, tracks=True)
    ]
    assert np.mean(errors) < 1.5
