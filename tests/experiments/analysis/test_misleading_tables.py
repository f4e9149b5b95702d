"""Whatever differs between the cells of a table is said, and nothing old passes for new."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import scipy.stats
from sklearn.cluster import KMeans

from helpers import made_up, own
from rcur.baselines import LSR
from rcur.datasets import DataError, Problem, make_subspaces
from rcur.experiments import Results, load_results, run
from rcur.experiments.analysis.bundled import with_reference

SETS = {
    name: make_subspaces(2 + k % 2, 2, 12, 12, random_state=k) for k, name in enumerate("abcde")
}
SIX = SETS | {"f": make_subspaces(2, 2, 12, 12, random_state=5)}  # enough for a diagram of ranks
DIGITS = {"dataset": "digits", "limit": 1, "n_jobs": 1}


def results(*parts):
    return Results(pd.concat(parts, ignore_index=True))


def flipping(extra=0, k=0):
    """A method of a notebook whose mistakes show its code and its settings."""
    space = {"__name__": "__main__", "np": np}
    exec(f"def f(X, n, lam=0, k={k}): return np.arange(len(X)) < 1 + lam + k + {extra}", space)
    return space["f"]


def test_other_input_than_the_peers_get_is_said_with_its_setting(caplog):
    sets = {"dataset": SETS, "settings": {"dataset.kind": "sets"}, "n_jobs": 1}
    table = run({"mylsr": LSR(), "lsr": None}, **sets).table(
        ["mylsr", "lsr:features=unit_principal"]
    )
    assert "the data as it is for mylsr, and points of unit length in at most 300" in str(table)
    assert table.frame["features"].tolist() == ["raw", "unit_principal"]
    caplog.clear()
    run({"mylsr": LSR()}, dataset="simulated", limit=1, trials=1, n_jobs=1)
    assert "With features=principal_one it gets the same" in caplog.text
    caplog.clear()
    same = run({"mylsr": LSR()}, features="unit_principal", results_dir="same", **sets)
    assert same.table(["mylsr"]).frame["features"].item() == "unit_principal"
    assert not caplog.text


def test_a_users_fit_displaces_only_the_same_fit_of_the_reference():
    before = load_results(None).table("rcur", "simulated_subspaces").frame
    found = run("rcur", dataset="simulated_subspaces", limit=1, n_jobs=1)
    after = found.table("rcur", "simulated_subspaces").frame
    assert after["problems"].item() == before["problems"].item()
    assert len(own(found)) == 1
    reference = made_up("x", {"p": [1, 1, 4]}).assign(reference=True)
    users = made_up("x", {"p": [1]}).assign(outdated=False, old_version="", unchecked=False)
    both = with_reference(users, reference.assign(outdated=False, old_version="", unchecked=False))
    assert Results(both).table().frame[["error_pct", "trials"]].values.tolist() == [[2, 3]]
    edited = with_reference(
        users.assign(error_pct=50.0), both[both["reference"]].assign(trial=[0, 1])
    )
    assert not edited["reference"].any()  # it is no longer the reference's method


def test_one_name_is_one_method(caplog):
    found = run({"lsr": KMeans(n_init=1)}, **DIGITS)
    assert not found.frame.query("method == 'lsr'")["reference"].any()
    assert "Your lsr is not the built-in one" in caplog.text
    with pytest.raises(ValueError, match="did not run on it"):
        found.table(["lsr:tuned"], "hopkins")


@pytest.mark.slow
def test_old_code_is_never_tuned_with_new_and_its_cell_is_marked():
    run({"mine": flipping(), "peer": flipping(9)}, grid={"lam": [1, 2]}, dataset=SETS, n_jobs=1)
    run(
        {"mine": flipping(), "peer": flipping(9)},
        {"dataset.added_noise": 1},
        dataset=SETS,
        n_jobs=1,
    )
    found = run({"mine": flipping(3)}, dataset=SETS, n_jobs=1)
    tuning = found.tuned(["mine"], "arrays").frame.iloc[0]
    assert tuning["settings"] == 1
    assert tuning["tuned"] == tuning["default"]
    table = found.table(["mine", "peer"], "arrays:added_noise=1")
    [row] = [line for line in table.markdown().splitlines() if line.startswith("| mine")]
    assert row.count("‡") == 6
    assert "**" not in row
    assert "code or data has since changed" in table.latex()
    assert "‡" not in str(found.table(["mine", "peer"], "arrays"))
    undone = run({"mine": flipping()}, dataset=SETS, n_jobs=1)
    assert not own(undone)["outdated"].any()
    assert undone.tuned(["mine"], "arrays").frame["settings"][0] == 3


def test_a_curve_has_one_default():
    run({"mine": flipping(k=0)}, grid={"lam": [1, 2]}, dataset=SETS, n_jobs=1)
    found = run({"mine": flipping(k=5)}, grid={"lam": [3]}, dataset=SETS, n_jobs=1)
    assert found.plot("lam").lines[0].get_xdata().tolist() == [0, 3]


def test_an_edited_file_outdates_its_other_forms():
    for seed, noise in ((0, [0, 1]), (1, [0])):
        np.savez("x.npz", X=make_subspaces(2, 2, 9, 9, random_state=seed)[0], y=np.arange(18) // 9)
        found = run("sim", {"dataset.added_noise": noise}, dataset="file", path="x.npz", n_jobs=1)
    assert found.table().frame["outdated"].tolist() == [False, True]


def test_failures_are_counted_and_have_cells_of_their_own():
    def fragile(X, k):
        assert k == 2
        return np.arange(len(X)) // 12

    with pytest.raises(RuntimeError):
        run({"fragile": fragile, "poor": flipping()}, dataset=SETS, trials=2, n_jobs=1)
    table = load_results().table()
    assert table.frame["failed"].tolist() == [4, 0]
    assert table.markdown().count("| failed ") == 2
    assert "which not every method finished" in str(table)
    assert "failed in 4 of 10" in Path("outputs/tables/arrays_all_methods.md").read_text()


def test_both_spreads_are_named_and_other_seeds_are_more_trials():
    found = results(
        made_up("x", {"p": [0, 2], "q": [4, 6]}), made_up("x", {"p": [4], "q": [8]}, seed=1)
    )
    row = found.table().frame.iloc[0]
    assert row[["trials", "error_pct", "error_std", "error_std_over_problems"]].tolist() == [
        3,
        4,
        2,
        2,
    ]
    assert "4.00 ± 2.00" in str(found.table(spread=True))
    assert "over 3 runs" in str(found.table(spread=True))
    assert "over the problems" in str(found.table(spread="problems"))
    assert found.table("x:seed=1").frame["error_pct"].item() == 6


def test_with_one_problem_the_test_is_over_the_trials(rcur):
    first, second = [1, 2, 4, 3], [5, 9, 6]
    found = results(
        made_up("x", {"p": first}),
        made_up("y", {"p": second}),
        made_up("z", {"p": [0]}, about={"method": {"deterministic": True}}),
    )
    welch = scipy.stats.ttest_ind(first, second, equal_var=False)
    assert found.paired("x", "y")[1:4] == pytest.approx(
        (*welch.confidence_interval(), welch.pvalue)
    )
    assert found.paired("x", "z").p_value == pytest.approx(scipy.stats.ttest_1samp(first, 0).pvalue)
    assert "over the runs" in str(found.tests())
    np.savez("x.npz", X=SETS["a"][0], y=SETS["a"][1])
    out = rcur("run", "dataset=file", "path=x.npz", "method=kmeans", "trials=3")[1]
    assert "Over the trials, the mean" in out
    assert " 0.00 " not in out.splitlines()[5]


def test_tuning_on_problems_that_share_points_says_so():
    about = {"shared_points": True}
    found = results(
        made_up("x", {"p": 1, "q": 2}, about=about),
        made_up("x", {"p": 0, "q": 1}, about=about, lam=2),
    )
    assert all(
        "tuning has seen their labels" in str(t) for t in (found.tuned(), found.table("x:tuned"))
    )


X, Y = SETS["a"]


@pytest.mark.parametrize(
    "dataset, names",
    [
        ((X, Y), ["data"]),
        ([X.tolist(), Y.tolist()], ["data"]),
        ((pd.DataFrame(X), pd.Series(Y).map({0: "u", 1: "v"})), ["data"]),
        ((scipy.sparse.coo_matrix(X), Y[:, None]), ["data"]),
        ([(X, Y), (X[::-1], Y)], ["data_1", "data_2"]),
        ([Problem("p", "g", X, Y), Problem("q", "g", X, Y)], ["p", "q"]),
        ({"plants": (X, Y), "rocks": Problem("p", "g", X, Y)}, ["plants", "rocks"]),
    ],
)
@pytest.mark.slow
@pytest.mark.usefixtures("no_bundled_results", "no_tables")
def test_data_in_memory(dataset, names):
    frame = own(run("lsr", dataset=dataset, n_jobs=1))
    assert frame["problem"].tolist() == names
    assert not frame["error_pct"].any()


@pytest.mark.parametrize(
    "dataset", [X, (X, Y[1:]), (X[:, 0], Y), {"a": X}, (X * np.inf, Y), (X, Y * np.nan), 5]
)
def test_bad_data_in_memory(dataset):
    with pytest.raises(DataError):
        run("lsr", dataset=dataset, n_jobs=1)


@pytest.mark.parametrize("path", ["sets", "sets/*.npz", ",".join(f"sets/{n}.npz" for n in SIX)])
@pytest.mark.slow
def test_files_are_data_sets_of_their_own_and_the_comparison_is_about_them(rcur, path):
    Path("sets").mkdir()
    Path("sets/README.txt").write_text("Six simulated sets.")
    for name, (points, labels) in SIX.items():
        np.savez(f"sets/{name}.npz", X=points, y=labels)
    assert rcur("run", "-m", "method=lsr,kmeans", "dataset=file", f"path={path}")[0] == 0
    code, out, _ = rcur("compare")
    assert code == 0
    assert "sets that all these methods ran" not in out
    assert "Hopkins" not in out
    assert "| a | b | c | d | e | f |" in out
    assert set(pd.read_csv("outputs/compare/ranks.csv")["sets"]) == {6}
    assert Path("outputs/compare/critical_difference.pdf").exists()
    assert repr(load_results(reference=True)).startswith("Results(12 fits of lsr, kmeans on file")


def test_swept_files_are_shown_in_the_order_given(rcur):
    for name, (points, labels) in SETS.items():
        np.savez(f"{name}.npz", X=points, y=labels)
    rcur("run", "-m", "method=lsr", "dataset=file", "path=d.npz,a.npz,e.npz,c.npz,b.npz")
    assert "| d | a | e | c | b |" in load_results().table().markdown()


def write_loader(body):
    Path("own/dataset").mkdir(parents=True)
    Path("own/dataset/mine.yaml").write_text("_target_: my_loader.load\npath: a")
    Path("own/my_loader.py").write_text(
        "import numpy as np, scipy.sparse\nfrom rcur.datasets import Problem, make_subspaces\n"
        "def load(path):\n    X, y = make_subspaces(2, 2, 12, 12, random_state=ord(path))\n"
        f"    return {body}"
    )
    return ["-cd", "own", "dataset=mine", "method=lsr"]


def test_a_loader_with_one_name_for_all_its_files(rcur):
    words = write_loader("[Problem('same', 'g', X, y)]")
    rcur("run", "-m", *words, "dataset.path=a,b,c")
    assert load_results().table().frame["problems"].item() == 3
    assert "0 to run" in rcur("run", *words, "dataset.path=b")[1]


@pytest.mark.parametrize(
    "body",
    [
        "X, np.where(np.arange(24) % 5, y, np.nan)",
        "X, [None, *map(str, y[1:])]",
        "Problem('p', 'g', scipy.sparse.coo_matrix(X), y)",
        "(Problem(name, 'g', X, y) for name in 'p')",
    ],
)
def test_what_a_loader_may_return(rcur, body):
    assert rcur("run", *write_loader(body))[0] == 0
    assert own(load_results())[["n_clusters", "error_pct"]].values.tolist() == [[2, 0]]


@pytest.mark.parametrize(
    "body", ["None", "X", "[]", "X, y[1:]", "[X, X, X]", "{}['key']", "X.astype(str), y"]
)
def test_what_it_may_not(rcur, body):
    code, _, err = rcur("run", *write_loader(body), exits=2)
    assert code == 2
    assert len(err.splitlines()) == 1
    assert not Path("outputs").exists()
