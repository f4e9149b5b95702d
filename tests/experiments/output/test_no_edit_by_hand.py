"""Tables and figures that can go into a paper as they are. All data is simulated."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.sparse
from sklearn.datasets import make_blobs

from rcur.experiments import load_results, run

pytestmark = pytest.mark.usefixtures("no_bundled_results", "no_tables")
SIZES = {"small.mat": 30, "medium": 45, "large": 60}
SETS = {
    name: make_blobs(n, 4, centers=3, cluster_std=0.1, random_state=0) for name, n in SIZES.items()
}
OWN = {"dataset": SETS, "trials": 1, "n_jobs": 1}


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


def mine(X, n_clusters, best=30):
    """It is right only on the set of ``best`` points, and else wrong on a third or more."""
    truth = next(y for _, y in SETS.values() if len(y) == len(X))
    return truth if len(X) == best else truth // 2


def lumps(X, n_clusters):
    return np.zeros(len(X), int)


def hungry(X, n_clusters):
    if len(X) > 50:
        raise MemoryError
    return mine(X, n_clusters)


def cells(table):
    [panel] = table.table.panels
    return {
        row[0].text: dict(zip(panel.header, (c.text for c in row), strict=True))
        for row in panel.rows
    }


@pytest.fixture
def with_a_failure():
    with pytest.raises(RuntimeError):
        run({"hungry": hungry, "lumps": lumps}, **OWN)
    return load_results()


def test_a_failure_keeps_its_column_and_the_mean_says_so(with_a_failure):
    table = with_a_failure.table()
    assert cells(table)["hungry"]["large"] == "out of memory"
    assert cells(table)["lumps"]["large"] == "66.67"
    assert cells(table)["hungry"]["Mean"] == "16.67"
    assert "The mean leaves out large" in str(table)
    assert "The tests leave out large" in str(with_a_failure.tests())


def test_a_set_that_a_method_did_not_finish_can_be_named(with_a_failure):
    assert (
        cells(with_a_failure.table(datasets="medium,large"))["hungry"]["large"] == "out of memory"
    )


def test_a_method_that_finished_nothing_keeps_its_row():
    with pytest.raises(RuntimeError):
        run({"hungry": hungry, "lumps": lumps}, **OWN | {"dataset": {"large": SETS["large"]}})
    assert cells(load_results().table())["hungry"]["large"] == "out of memory"


def test_an_oracle_takes_the_best_setting_of_each_set_and_is_marked():
    run({"lumps": lumps}, **OWN)
    results = run({"mine": mine}, grid={"best": [30, 45, 60]}, **OWN)
    table = results.table(["mine:oracle", "lumps"])
    assert cells(table)["mine, oracle"]["Mean"] == "0.00*"
    assert "best on each data set's true labels" in table.latex(notes=False)


def test_settings_that_were_chosen_for_each_set_in_the_shell_make_one_row(rcur):
    for name, lam in (("medium", 2), ("large", 5)):
        np.savez(f"{name}.npz", X=SETS[name][0], y=SETS[name][1])
        rcur(
            "run", "method=lsr", f"method.lam={lam}", "dataset=file", f"path={name}.npz", "trials=1"
        )
    out = rcur("compare", "methods=lsr", "titles=lsr=Ridge")[1]
    assert "The settings of Ridge are lam=5 on large; lam=2 on medium." in out


def near(X):
    return np.exp(-np.square(X[:, None] - X).sum(axis=2))


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda X: {"matrix": near(X)}, "spectral clustering of its matrix"),
        (lambda X: {"anchors": scipy.sparse.csr_array(near(X)[:, :20])}, "its anchor graph"),
        (lambda X: {"embedding": X}, "k-means on its embedding"),
    ],
)
def test_without_labels_the_harness_makes_them_and_says_so(answer, words):
    results = run({"m": lambda X, n_clusters: answer(X)}, **OWN)
    assert results.frame["error_pct"].max() == 0
    assert words in str(results.table())
    assert len(results.plot_embedding(dataset="medium").axes[0].collections[0].get_offsets()) == 45


def test_labels_are_scored_where_they_come_with_a_matrix():
    results = run({"m": lambda X, n_clusters: {"labels": lumps(X, 3), "matrix": near(X)}}, **OWN)
    assert results.frame["error_pct"].min() == pytest.approx(200 / 3)


def test_titles_scale_and_digits_are_given_when_the_table_is_made():
    table = run({"mine": mine, "lumps": lumps}, **OWN).table(
        datasets="small.mat", measures="acc,nmi"
    )
    assert "Clustering results on small." in table.latex()
    latex = table.latex(titles={"mine": "Ours", "small.mat": "Tiny"}, percent=True, digits=1)
    assert r"Ours & \textbf{100.0} & \textbf{100.0}" in latex
    assert "Clustering results on Tiny." in latex


def test_where_all_tie_none_is_bold():
    assert "**" not in run({"a": lumps, "b": lumps}, **OWN).table().markdown()


def test_a_quoted_row_is_marked_and_never_ranked():
    Path("theirs.csv").write_text(
        "method;dataset;measure;value;source\nBest;MEDIUM;acc;99.5;made up\n"
    )
    table = run({"mine": mine, "lumps": lumps}, **OWN).table(measures="acc", quoted="theirs.csv")
    assert cells(table)["Best [made up]"]["medium"] == "99.50"
    assert "**66.67**" in table.markdown()


@pytest.mark.parametrize("figure", ["acc,0.93", "nmi,85.2", "acc,high"])
def test_a_quoted_figure_of_doubtful_scale_is_refused(figure):
    Path("theirs.csv").write_text(
        f"method,dataset,measure,value,source\nB,medium,{figure},made up\n"
    )
    with pytest.raises(ValueError, match="row 2"):
        run({"mine": mine}, **OWN).table(quoted="theirs.csv")


def test_one_method_is_tested_against_each_other():
    tests = run({"a": lumps, "mine": mine, "b": lumps}, **OWN).tests(versus="mine")
    assert tests.frame[["first", "second"]].values.tolist() == [["mine", "a"], ["mine", "b"]]
    assert "between mine and each baseline" in str(tests)


def test_a_test_without_meaning_is_one_line():
    tests = run({"mine": mine, "lumps": lumps}, **OWN).tests(datasets="large")
    assert str(tests).strip() == (
        "One trial allows no test of lumps and mine. For a test, run with trials=10."
    )


def test_sensitivity_has_a_panel_for_each_set_and_time_has_logarithmic_axes():
    results = run({"mine": mine}, grid={"best": [30, 45]}, **OWN)
    assert {axes.get_title() for axes in results.plot("best").figure.axes} == {
        "small",
        "medium",
        "large",
    }
    axes = results.plot("n_points", measure="time")
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")


def test_an_ablation_writes_no_table_of_tuning_and_no_heat_map():
    def parts(X, n_clusters, first=True, second=True):
        return mine(X, n_clusters)

    results = run({"m": parts}, grid={"first": [False, True], "second": [False, True]}, **OWN)
    results.write("out", over="first,second")
    assert Path("out/ablation.tex").exists()
    assert not [*Path("out").glob("tuned.*"), *Path("out").glob("*.png")]


@pytest.mark.slow
def test_the_report_shows_acc_and_opens_without_the_grid(rcur):
    run({"mine": mine}, grid={"best": [30, 45]}, **OWN)
    rcur("report")
    first = Path("outputs/report.html").read_text("utf-8").split("</table>")[0]
    assert "ACC (%)" in first
    assert "best=45" not in first
