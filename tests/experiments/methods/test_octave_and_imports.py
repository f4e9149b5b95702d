"""MATLAB code, labels that were made elsewhere, and one algorithm in every form."""

import shutil
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from helpers import own
from rcur import clustering_error
from rcur.datasets import make_subspaces, simulated_motions
from rcur.experiments import Octave, load_results, run
from rcur.experiments.store import Store

pytestmark = pytest.mark.usefixtures("no_bundled_results")
HAS_OCTAVE = bool(shutil.which("octave"))
needs_octave = pytest.mark.skipif(not HAS_OCTAVE, reason="needs GNU Octave")
X, TRUTH = make_subspaces(3, 2, 20, 15, noise=0.01, random_state=0)
OWN = {"dataset": (X, TRUTH), "n_jobs": 1}
DATA = ["dataset=simulated", "dataset.scenes=2"]

RIDGE = """
import numpy as np, scipy.sparse
from rcur import spectral_clustering
def matrix(X, count, lam):
    G = X @ X.T
    return np.linalg.solve(G + lam * np.eye(len(G)), G)
def sparse(X, n_clusters, lam):
    return scipy.sparse.csr_array(matrix(X, n_clusters, lam))
def labels(X, k, lam):
    C = abs(matrix(X, k, lam))
    return spectral_clustering(C + C.T, k, random_state=0)
class Fitted:
    def __init__(self, n_clusters=2, lam=1e9):
        self.n_clusters, self.lam = n_clusters, lam
    def fit(self, X, y=None):
        self.labels_ = labels(X, self.n_clusters, self.lam)
        return self
class Estimator(Fitted):
    def fit_predict(self, X, y=None):
        return self.fit(X).labels_
def factory(n_clusters, lam):
    return Estimator(n_clusters, lam)
"""


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


@pytest.mark.slow
def test_one_algorithm_gives_the_same_labels_in_every_form(rcur, monkeypatch, tmp_path):
    write("own/ridge.py", RIDGE)
    write(
        "code/solve.m", "function C = solve(X, k, lam)\nG = X'*X; C = (G + lam*eye(size(G))) \\ G;"
    )
    monkeypatch.syspath_prepend(tmp_path / "own")
    ridge, methods = import_module("ridge"), {}
    for name in ("matrix", "sparse", "labels", "Fitted", "Estimator", "factory"):
        write(f"own/method/file_{name}.yaml", f"_target_: ridge.{name}\nlam: 0.01")
        methods |= {f"file_{name}": None, name: partial(getattr(ridge, name), lam=0.01)}
    methods |= {"object": ridge.Estimator(lam=0.01), "only_fit": ridge.Fitted(lam=0.01)}
    methods["pipeline"] = make_pipeline(FunctionTransformer(), ridge.Estimator(lam=0.01))
    if HAS_OCTAVE:
        write(
            "own/method/file_m.yaml",
            "_target_: rcur.experiments.Octave\nfile: code/solve.m\nlam: 0.01",
        )
        methods |= {"file_m": None, "m": Octave("code/solve.m", lam=0.01)}
    np.savez("x.npz", X=X, y=TRUTH)
    run(methods, config_dir="own", dataset="file", path="x.npz", n_jobs=1)
    rcur("export", "dataset=file", "path=x.npz")
    exported = scipy.io.loadmat("problems/x.npz.mat")
    Path("found").mkdir()
    np.save("found/x.npz.npy", ridge.labels(exported["X"], exported["n_clusters"].item(), 0.01))
    assert rcur("import", "name=elsewhere", "labels=found", "dataset=file", "path=x.npz")[0] == 0
    found = Store("outputs").read()["labels"]
    assert len(found) == len(methods) + 1
    assert [clustering_error(ridge.labels(X, 3, 0.01), one) for one in found] == [0] * len(found)


@needs_octave
@pytest.mark.slow
def test_matlab_code_is_swept_resumed_and_run_again_after_an_edit(capsys):
    write(
        "code/solve.m",
        "function [s, more] = solve(X, k, a, b)\naddpath('sub');"
        "s = mod(1:size(X, 2), parts(a, b));",
    )
    for helper, missing, found in (
        ("a - b", 2, [4, 6]),
        ("a - b", 0, [4, 6]),
        ("a + b", 2, [6, 8]),
    ):
        write("code/sub/parts.m", f"function p = parts(a, b)\np = {helper};")
        frame = own(run({"m": Octave("code/solve.m", b=1, a=5)}, grid={"a": [7]}, **OWN))
        assert f"{missing} to run" in capsys.readouterr().out
        assert sorted(frame["clusters_found"]) == found


@needs_octave
@pytest.mark.slow
def test_octave_is_seeded_kept_running_and_timed_without_its_transfer():
    write("code/draw.m", "function s = draw(X, k)\ns = [getpid(); randi(k, size(X, 2) - 1, 1)];")
    for folder in "ab":
        run({"m": Octave("code/draw.m")}, trials=3, results_dir=folder, **OWN)
    first, second = (np.stack(Store(folder).read()["labels"]) for folder in "ab")
    assert (first == second).all()
    assert len(np.unique(first, axis=0)) == 3
    assert len(set(first[:, 0])) == 1
    write("code/waits.m", "function s = waits(X, k)\npause(0.2); s = 1:size(X, 2);")
    model = Octave("code/waits.m").fit(X)
    assert model.wall_seconds_ >= 0.2
    assert 0 <= model.seconds_ < model.wall_seconds_


@needs_octave
@pytest.mark.parametrize(
    "body, cause",
    [
        ("\ns = nowhere(X);", r"'nowhere' undefined.*bad\.m line 3"),
        ("s = (;", r"(parse|syntax) error"),
    ],
)
def test_an_error_in_matlab_code_has_octaves_message_and_line(body, cause):
    write("code/bad.m", f"function s = bad(X, k)\n{body}")
    with pytest.raises(RuntimeError, match=cause):
        run({"m": Octave("code/bad.m")}, **OWN)


@pytest.mark.parametrize(
    "source, cause",
    [
        ("x = 1;", "is a script"),
        ("function s = f(X, mu, k)", r"takes \(X, mu, k\), and has no argument lam"),
        (None, "no such file"),
    ],
)
def test_matlab_code_that_cannot_be_called_is_refused(source, cause):
    if source:
        write("f.m", source)
    with pytest.raises(ValueError, match=cause):
        Octave("f.m", lam=1)


def test_exported_problems_hold_no_labels(rcur):
    assert rcur("export", *DATA, "limit=3", "out=p")[0] == 0
    problems = {problem.name: problem for problem in simulated_motions(2)}
    assert len(list(Path("p").iterdir())) == 3
    assert not Path("outputs").exists()
    for path in Path("p").iterdir():
        held = {k: v for k, v in scipy.io.loadmat(path).items() if not k.startswith("__")}
        assert held.keys() == {"X", "n_clusters"}
        assert (held["X"] == problems[path.stem].X).all()
    rcur("export", "-m", *DATA, "limit=1", "dataset.added_noise=1,2", "out=q")
    assert len(list(Path("q").glob("dataset_added_noise_?/*.mat"))) == 2


WRITERS = {
    "npy": lambda stem, trials: np.save(f"{stem}.npy", trials),
    "mat": lambda stem, trials: scipy.io.savemat(f"{stem}.mat", {"idx": trials.T + 1.0}),
    "txt": lambda stem, trials: np.savetxt(f"{stem}.txt", trials.T),
    "csv": lambda stem, trials: pd.DataFrame(trials.T).to_csv(f"{stem}.csv"),
    "numbered": lambda stem, trials: [np.save(f"{stem}_{k}.npy", t) for k, t in enumerate(trials)],
}


def write_labels(writer="npy", wrong=5):
    """A perfect trial, and one with some wrong points. Returns the mean error."""
    shutil.rmtree("found", ignore_errors=True)
    Path("found").mkdir()
    errors = []
    for problem in simulated_motions(2):
        trials = np.stack([problem.labels] * 2)
        trials[1, :wrong] = 9
        WRITERS[writer](f"found/{problem.name}", trials)
        errors.append(50 * wrong / len(problem.labels))
    return np.mean(errors)


@pytest.mark.parametrize("writer", WRITERS)
def test_imported_trials_are_scored_and_marked(rcur, writer):
    error = write_labels(writer)
    code, _, err = rcur("import", "name=deep", "labels=found", *DATA)
    assert code == 0, err
    table = load_results().table(measures="error,time")
    row = table.frame.iloc[0]
    assert (row["error_pct"], row["trials"]) == (pytest.approx(error), 2)
    assert np.isnan(row["seconds"])
    assert "| deep (imported) |" in table.markdown()


def test_new_labels_take_the_place_of_all_the_old_ones(rcur):
    words = ["import", "name=deep", "labels=found", *DATA]
    write_labels()
    rcur(*words, "limit=3")
    assert "6 already stored, 2 to run" in rcur(*words)[1]
    write_labels(wrong=9)
    assert "0 already stored" in rcur(*words, "limit=1")[1]
    assert load_results().table().frame["problems"].item() == 1
    assert rcur("compare", "measures=error,time")[0] == rcur("report")[0] == 0


@pytest.mark.parametrize("fault", [None, np.zeros(7), np.nan], ids=["absent", "short", "NaN"])
def test_a_bad_file_names_its_problem_and_nothing_is_stored(rcur, fault):
    write_labels()
    path = sorted(Path("found").iterdir())[-1]
    if fault is None:
        path.unlink()
    else:
        np.save(path, fault if np.ndim(fault) else np.load(path) * fault)
    code, _, err = rcur("import", "name=deep", "labels=found", *DATA, exits=2)
    assert code == 2
    assert path.stem in err
    assert not Path("outputs").exists()
