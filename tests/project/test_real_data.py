"""The figures that the project stands on. These skip without the data."""

from collections import Counter
from functools import partial

import numpy as np
import pandas as pd
import pytest

from rcur import RCUR, RCURPlus, clustering_error
from rcur.baselines import EDSC, RSIM
from rcur.baselines.replica import Replica
from rcur.baselines.unguarded import UnguardedReplica
from rcur.conf.catalog import catalog
from rcur.datasets import load_mnist, load_yaleb
from rcur.datasets.features import FEATURES


def errors(problems, kind, features="raw", **options):
    return [
        clustering_error(
            p.labels,
            kind(p.n_clusters, random_state=0, **options).fit_predict(
                FEATURES[features](p.X, p.image_shape)
            ),
        )
        for p in problems
    ]


def test_hopkins_counts(hopkins):
    counts = {"C2": 78, "T2": 31, "A2": 11, "C3": 26, "T3": 7, "A3": 2}
    assert Counter(problem.group for problem in hopkins) == counts


def test_rsim_gives_the_papers_column(hopkins):
    means = (
        pd.Series(errors(hopkins, RSIM, ranks_per_cluster=(1, 4)))
        .groupby([p.group for p in hopkins])
        .mean()
    )
    published = {"C2": 1.02, "T2": 1.23, "A2": 1.43, "C3": 0.62, "T3": 3.77, "A3": 18.95}
    assert means.to_dict() == pytest.approx(published, abs=0.01)


def test_the_replica_gives_the_papers_deim_column(hopkins):
    found = pd.Series(errors(hopkins, Replica, sampler="deim", ranks_per_cluster=(1, 4)))
    means = found.groupby([p.group for p in hopkins]).mean()
    published = {"C2": 1.60, "T2": 1.36, "A2": 3.16, "C3": 0.92, "T3": 4.08, "A3": 21.08}
    # One trial, whose discretisation starts at random; the paper averages ten.
    assert means.to_dict() == pytest.approx(published, abs=0.25)


def test_a_flat_graph_can_win_only_without_the_guards(hopkins):
    def flat_wins(kind):
        model = kind(2, sampler="len", ranks_per_cluster=(1, 2), random_state=0)
        pairs = (p for p in hopkins if p.n_clusters == 2)
        return sum(model.fit(p.X).affinity_matrix_.min() > 0.999 for p in pairs)

    assert flat_wins(Replica) == 0 < flat_wins(UnguardedReplica)


@pytest.mark.filterwarnings("ignore:.*nearly empty")
def test_clusters_stay_empty_only_without_the_guards(yale):
    X = next(p for p in yale if p.group == "8").X[:, ::16]
    settings = {"sampler": "deim", "kappa": 1, "ranks_per_cluster": (9, 10), "random_state": 0}
    used = [len(set(kind(8, **settings).fit_predict(X))) for kind in (UnguardedReplica, Replica)]
    assert used[0] < used[1] == 8


def test_other_groups_of_subjects(real):
    problems = real(partial(load_yaleb, groups=(11, 9, 10, 8)))
    totals = catalog("dataset")["yaleb_regrouped"]["totals"]
    assert Counter(problem.group for problem in problems) == totals
    assert Counter(len(p.labels) for p in problems if p.group == "10") == {636: 10, 640: 2}


def test_groups_must_hold_every_subject():
    with pytest.raises(ValueError, match="add up to 38"):
        load_yaleb(groups=(10, 10))


def test_one_trial_on_hopkins(hopkins):
    assert np.mean(errors(hopkins, RCUR, ranks_per_cluster=(1, 4))) < 1.2


def test_yale_protocol(yale):
    counts = {"2": 163, "3": 416, "5": 500, "8": 136, "10": 3, "38": 1}
    assert Counter(problem.group for problem in yale) == counts
    everyone = yale[-1]
    assert (everyone.X.shape, everyone.X.dtype, everyone.n_clusters) == (
        (2414, 32256),
        np.uint8,
        38,
    )
    assert {problem.variant for problem in yale} == {""}


def test_two_subjects(yale):
    pairs = yale[:163:3]
    rcur = np.mean(errors(pairs, RCUR, ranks_per_cluster=(6, 10)))
    assert np.mean(errors(pairs, RCURPlus, subspace_dim=9)) < rcur < 2.5


def test_edsc_keeps_the_authors_order_of_updates(yale):
    options = {"lam": 0.06, "lam_outliers": 0.01, "heuristic": True, "subspace_dim": 10}
    assert np.mean(errors(yale[:163:16], EDSC, "small_unit", **options)) < 4.5


def test_mat_forms_hold_the_same_faces(yale, other_data):
    [everyone] = load_yaleb(other_data / "ExtendedYaleB.mat", subjects=38)
    assert np.array_equal(everyone.labels, yale[-1].labels)
    ours = FEATURES["small"](yale[-1].X[:64], (192, 168))
    assert np.abs(everyone.X[:64].mean(axis=0) - ours.mean(axis=0)).mean() < 1
    assert len(load_yaleb(other_data / "yaleb10.mat", subjects=2)) == 45
    assert len(load_mnist(other_data)) == 86
