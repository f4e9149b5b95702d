"""Accuracy, a user's own measures, and the measures of a graph."""

from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from sklearn.metrics import (
    adjusted_mutual_info_score,
    homogeneity_score,
    normalized_mutual_info_score,
)

from helpers import made_up, own
from rcur import clustering_error, connectivity, subspace_preserving_error
from rcur.datasets import make_subspaces
from rcur.experiments import Measure, Results, load_results, run
from rcur.experiments.inputs.versions import parse_inputs
from rcur.experiments.store import Store

SETS = {f"s{k}": make_subspaces(k, 2, 12, 10, noise=0.2, random_state=k) for k in (2, 3, 4)}
OWN = {"dataset": SETS, "n_jobs": 1}


def purity(truth, labels):
    return sum(np.bincount(truth[labels == k]).max() for k in set(labels)) / len(truth)


def test_own_measures_come_from_the_stored_labels():
    run(["lsr", "kmeans"], **OWN)
    records = Store("outputs").read()
    table = load_results().table(measures=["acc", purity, homogeneity_score, clustering_error])
    means = table.frame.set_index("method")
    for method, fits in records.groupby("method"):
        expected = np.mean([purity(SETS[f.problem][1], f.labels) for f in fits.itertuples()])
        assert means.loc[method, "purity"] == pytest.approx(expected)
    assert means["acc_pct"].tolist() == pytest.approx((100 - means["clustering_error"]).tolist())
    [best] = [row for row in table.table.panels[0].rows if row[-4].bold]
    assert best[-1].bold  # the least error is the best, though most measures are best when high
    assert len(Store("outputs").read()) == len(records)


@pytest.mark.parametrize(
    "measure, cause",
    [
        ("purty", "'purty' is not a measure"),
        ("nowhere.purity", "nowhere.purity cannot be imported"),
        ({"odd": lambda truth, labels: 1 / 0}, "the measure odd failed for sim on s2"),
        ({"odd": lambda truth, labels: labels}, "the measure odd gave"),
        ("connectivity", "run sim with graphs=true"),
    ],
)
@pytest.mark.usefixtures("no_bundled_results", "no_tables")
def test_a_bad_measure_is_named(measure, cause):
    with pytest.raises(ValueError, match=cause):
        run("sim", **OWN).table(measures=measure)


def test_the_reference_has_no_labels_so_its_methods_must_be_run():
    found = run("kmeans", dataset="digits", limit=1, n_jobs=1)
    with pytest.raises(ValueError, match="run rsim, sim in your own folder"):
        found.table(["kmeans", "rsim", "sim"], measures=[purity])


def path_graph(count):
    return np.eye(count, k=1) + np.eye(count, k=-1)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_matrix])
def test_graphs_that_can_be_worked_out_on_paper(form):
    complete, classes = np.ones((4, 4)), [0, 0, 0, 0, 1, 1, 1, 1, 1]
    graph = scipy.linalg.block_diag(complete, path_graph(5))
    # A complete graph has m / (m − 1), and a path 1 − cos(π / (m − 1)).
    assert connectivity([0] * 4, form(complete)) == pytest.approx(4 / 3)
    assert connectivity(classes, form(graph)) == pytest.approx(1 - np.cos(np.pi / 4))
    assert subspace_preserving_error(classes, form(graph)) == 0
    graph[0, 8] = -3  # the last point has 1 on its own class, and now 3 on the other
    assert subspace_preserving_error(classes, form(graph)) == pytest.approx(75 / 9)
    graph[5, 6] = graph[6, 5] = 0
    assert connectivity(classes, form(graph)) == 0
    assert subspace_preserving_error([0, 0, 1, 1], form(complete)) == pytest.approx(200 / 3)


@pytest.mark.slow
@pytest.mark.usefixtures("no_bundled_results", "no_tables")
def test_graph_measures_are_recorded_on_request_and_drawn(capsys):
    methods = {"chain": lambda X, k: path_graph(len(X)), "ssc_omp": None, "kmeans": None}
    run(methods, **OWN)
    found = run(methods, graphs=True, **OWN)
    assert capsys.readouterr().out.count("9 to run") == 2
    frame = own(found).set_index(["method", "problem"])
    assert len(frame) == 9
    assert frame.loc["kmeans", "connectivity"].isna().all()
    assert frame.loc["ssc_omp", "preserving_error_pct"].between(0, 100).all()
    assert frame.loc[("chain", "s2"), "preserving_error_pct"] == pytest.approx(100 / 20)
    assert frame.loc["chain", "connectivity"].tolist() == pytest.approx([1 - np.cos(np.pi / 9)] * 3)
    run(methods, **OWN)
    assert "0 to run" in capsys.readouterr().out
    figure = found.plot_affinities("s3", ["chain", "ssc_omp"])
    assert (figure.axes[0].images[0].get_array() == path_graph(30)).all()
    assert len(figure.axes) == 3  # with the colour bar
    assert len(found.plot_affinities("s3").axes) == 3
    with pytest.raises(ValueError, match="no picture of kmeans"):
        found.plot_affinities("s3", ["kmeans"])
    found.write("out", ["chain"], measures="preserving_error,connectivity", affinities="s3")
    assert Path("out/s3_affinities.pdf").exists()


@pytest.mark.parametrize("x, places", [("n_clusters", [2, 3, 4]), ("n_points", [20, 30, 40])])
def test_a_measure_against_the_size_of_the_problems(x, places):
    found = run("kmeans", **OWN)
    [line] = found.plot(x, measure="nmi").lines
    assert line.get_xydata().tolist() == np.column_stack([places, own(found)["nmi"]]).tolist()


@pytest.mark.usefixtures("no_bundled_results", "no_tables")
def test_measures_without_a_stored_column_are_scikit_learns():
    truth, labels = np.arange(30) // 10, np.arange(30) // 4
    found = run({"m": lambda X, k: np.arange(30) // 4}, dataset=(np.eye(30), truth), n_jobs=1)
    frame = found.table(measures=["nmi", "nmi_max", "nmi_geometric", "ami"]).frame
    expected = [
        normalized_mutual_info_score(truth, labels, average_method=mean)
        for mean in ("arithmetic", "max", "geometric")
    ]
    expected.append(adjusted_mutual_info_score(truth, labels))
    assert frame.loc[0, ["nmi", "nmi_max", "nmi_geometric", "ami"]].tolist() == pytest.approx(
        expected
    )
    share = f"{homogeneity_score(truth, labels):.3f}"
    plain = found.table(measures=homogeneity_score)
    text = str(plain.styled({"homogeneity_score": "H"}, percent=True, digits=1))
    assert f"| H | data |\n| --- | ---: |\n| m | {share} |" in text
    scaled = found.table(measures=Measure("h", "H", 1, True, homogeneity_score))
    assert f"| m | {100 * float(share):.1f} |" in str(scaled.styled(percent=True, digits=1))


def test_fits_without_labels_get_a_dash_and_a_note():
    text = str(Results(made_up("x", {"p": 1})).table(measures="ami"))
    assert "| x | – |" in text
    assert "The stored fits of x lack AMI" in text


@pytest.mark.usefixtures("no_bundled_results", "no_tables")
def test_the_scoring_code_is_no_input_of_a_fit():
    def scoring(X, n_clusters):
        return np.arange(len(X)) % n_clusters + int(clustering_error([0], [0]))

    run({"m": scoring, "lsr": None}, dataset=SETS["s2"], n_jobs=1)
    codes = Store("outputs").read()["code"]
    assert codes.str.contains("rcur.spectral.step").all()
    assert not codes.str.contains("rcur.metrics").any()
    assert parse_inputs('{"rcur.metrics": "of an earlier release", "numpy": "2"}') == {"numpy": "2"}


def test_bundled_trials_do_not_hide_a_measure_of_the_users_fits():
    found = run("lsr", dataset="simulated_subspaces", limit=1, trials=1, n_jobs=1)
    row = found.table("lsr", "simulated_subspaces", "ami").frame.iloc[0]
    assert row["problems"] == 1
    assert row["ami"] > 0
