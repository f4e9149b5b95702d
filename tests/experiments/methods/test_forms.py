"""A method runs as it was given, in whatever form it has."""

import importlib
import json
import multiprocessing
import random
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from sklearn.base import BaseEstimator
from sklearn.cluster import DBSCAN, FeatureAgglomeration, KMeans
from sklearn.mixture import GaussianMixture
from sklearn.pipeline import make_pipeline

from helpers import QUICK, needs_posix, own, write_method
from rcur.experiments import run
from rcur.experiments.methods.building import build
from rcur.experiments.methods.estimator import FitSpec
from rcur.experiments.store import Store

pytestmark = pytest.mark.usefixtures("no_bundled_results")
TRUTH = np.repeat([0, 1, 2], 15)
BLOBS = np.random.default_rng(0).normal(9 * np.eye(3, 30)[TRUTH], 0.1), TRUTH
OWN = {"dataset": BLOBS, "n_jobs": 1}


class Options:
    def __init__(self, n_clusters=2, **options):
        self.n_clusters, self.kept = n_clusters, options

    def fit_predict(self, X):
        return np.arange(len(X)) * self.n_clusters // len(X) * self.kept.get("works", 0)


class Squares:
    def __init__(self, n_clusters=2, sigma=1.0):
        self.n_clusters, self.sigma = n_clusters, 2 * sigma**2

    def fit_predict(self, X):
        return np.full(len(X), int(self.sigma))


class Holds:
    def __init__(self, inner):
        self.inner = inner

    def fit_predict(self, X):
        return self.inner.fit_predict(X)


class Forwards:
    def __init__(self, **keywords):
        self.model = KMeans(n_init=3, **keywords)

    def fit(self, X):
        self.labels_ = self.model.fit(X).labels_


def labels_by(key):
    return Store("outputs").read().set_index(key)["labels"]


def test_keywords_reach_the_method_and_tell_runs_apart(capsys):
    for works, error in ((1, 0), (0, 200 / 3)):
        frame = own(run({"m": Options(works=works)}, **OWN)).query("default")
        assert "1 to run" in capsys.readouterr().out
        assert frame["error_pct"].tolist() == pytest.approx([error])


@pytest.mark.parametrize("base", [object, BaseEstimator])
def test_a_constructor_is_applied_once(base):
    kind = type("Squares", (Squares, base) if base is not object else (Squares,), {})
    run({"m": kind(sigma=3)}, **OWN)
    assert set(labels_by("method")["m"]) == {18}
    with pytest.raises(ValueError, match=r"functools\.partial\(Squares"):
        run({"m": kind(sigma=3)}, grid={"sigma": [2]}, **OWN)
    run({"p": partial(kind, sigma=3)}, grid={"sigma": [2]}, **OWN)
    assert set(labels_by("variant")["sigma=2"]) == {8}


# Ways in which a constructor may keep an argument.
KEEPS = [
    "self.{0} = {0}",
    "self._{0} = {0}",
    "self.{0} = {0} + 1",
    "self.{0} = {0}; self.twice_{0} = 2 * {0}",
    "self.of_{0} = dict(value={0}, other=b)",
    "self.inner_{0} = KMeans({0}, n_init=b)",
    "self.{0} = {0}; self.grid_{0} = np.ones(({0}, b))",
    "self.rng_{0} = np.random.default_rng({0})",
]


def state(value):
    if isinstance(value, np.random.Generator):
        return value.bit_generator.state["state"]
    if hasattr(value, "__dict__"):
        return {key: state(item) for key, item in vars(value).items()}
    return value.tolist() if isinstance(value, np.ndarray) else value


@given(
    st.lists(st.sampled_from(KEEPS), min_size=4, max_size=4),
    st.lists(st.integers(1, 4), min_size=7, max_size=7),
)
def test_a_copy_is_what_the_constructor_would_make_or_is_refused(keeps, numbers):
    names = ["n_clusters", "random_state", "a", "b"]
    body = "; ".join(keep.format(name) for keep, name in zip(keeps, names, strict=True))
    space = {"np": np, "KMeans": KMeans}
    exec(
        "class M:\n def fit_predict(self, X): pass\n"
        f" def __init__(self, n_clusters=2, random_state=1, a=3, b=1): {body}",
        space,
    )
    original = space["M"](*numbers[:4])
    before = state(original)
    try:
        copy = build(original, {"a": numbers[6]}, FitSpec(*numbers[4:6])).model
    except ValueError as error:
        assert "functools.partial(M" in str(error)
        assert set(keeps) != {KEEPS[0]}
    else:
        assert state(copy) == state(space["M"](*numbers[4:], numbers[3]))
    assert state(original) == before


def test_only_the_step_that_gives_the_labels_gets_the_count():
    pipeline = make_pipeline(FeatureAgglomeration(n_clusters=20), KMeans(n_init=1))
    model = build(pipeline, {}, FitSpec(3, 7)).model
    assert (model[0].n_clusters, model[1].n_clusters, model[1].random_state) == (20, 3, 7)
    frame = own(run({"p": pipeline}, grid={"featureagglomeration__n_clusters": [5]}, **OWN))
    assert set(frame["featureagglomeration__n_clusters"]) == {5, 20}


def test_a_grid_reaches_the_inner_estimator_of_a_plain_class():
    frame = own(run({"h": Holds(DBSCAN(eps=2))}, grid={"inner__eps": [2, 99]}, **OWN))
    assert dict(frame[["name", "clusters_found"]].to_numpy()) == {"h": 3, "h:inner__eps=99": 1}


NESTED = "{_target_: sklearn.cluster.KMeans, n_init: 3}"
FILES = {
    "mixture": "_target_: sklearn.mixture.GaussianMixture",
    "keywords": "_target_: test_forms.Forwards",
    "nested": f"_target_: test_forms.Holds\ninner: {NESTED}",
    "pipeline": "_target_: sklearn.pipeline.Pipeline\nsteps:\n"
    "- [first, {_target_: sklearn.cluster.FeatureAgglomeration, n_clusters: 20}]\n"
    f"- [last, {NESTED}]",
    "made": f"_target_: sklearn.pipeline.make_pipeline\n_args_: [{NESTED}]",
}


def write_files(files):
    Path("own/method").mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        Path(f"own/method/{name}.yaml").write_text(text)


@pytest.mark.slow
def test_the_count_reaches_mixtures_wrappers_and_pipelines(caplog):
    write_files(FILES)
    objects = {"a": GaussianMixture(), "b": Forwards(), "c": Holds(KMeans(n_init=3))}
    objects |= {"d": Forwards, "e": lambda: KMeans(n_init=3), "f": lambda k: KMeans(k, n_init=3)}
    frame = own(run(dict.fromkeys(FILES) | objects, config_dir="own", **OWN))
    assert len(frame) == 11
    assert not frame["error_pct"].any()
    assert "not told" not in caplog.text


class Scans:
    def __init__(self, **keywords):
        self.keywords = keywords

    def fit_predict(self, X):
        return DBSCAN(**self.keywords).fit_predict(X)


def test_a_method_that_cannot_be_told_is_named_in_the_run_and_the_table(caplog):
    write_files(
        {
            "scans": "_target_: test_forms.Scans\neps: 2",
            "fixed": f"{FILES['mixture']}\nn_components: 2",
        }
    )
    results = run({"scans": None, "fixed": None, "object": Scans(eps=2)}, config_dir="own", **OWN)
    assert all(
        f"{name} takes no n_clusters" in caplog.text for name in ("scans", "fixed", "object")
    )
    assert "not told to fixed, object and scans" in str(results.table())
    assert own(results)["clusters_found"].tolist() == [2, 3, 3]


@pytest.mark.parametrize(
    "edited",
    ["def parts(): return 5\nK = 1", "def parts(): return 4\nK = 2"],
    ids=["code", "value"],
)
@pytest.mark.parametrize("has_run", [True, False])
@pytest.mark.slow
def test_an_edit_in_a_live_interpreter_stops_until_it_is_reloaded(
    monkeypatch, tmp_path, edited, has_run
):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("live_utils.py").write_text("def parts(): return 4\nK = 1")
    Path("live_mine.py").write_text(
        "import live_utils as u\n"
        "def mine(X, k): return [j % (u.parts() * u.K) for j in range(len(X))]"
    )
    module = importlib.import_module("live_mine")
    if has_run:
        run({"m": module.mine}, **OWN)
    Path("live_utils.py").write_text(edited)
    with pytest.raises(ValueError, match=r"live_utils\.py has changed.*Restart"):
        run({"m": module.mine}, **OWN)
    importlib.reload(module.u)
    found = own(run({"m": module.mine}, **OWN))["clusters_found"].item()
    assert found == module.u.parts() * module.u.K != 4


def test_a_program_may_name_the_files_that_its_method_reads(capsys):
    def reads(X, k):
        return np.arange(len(X)) % int(Path("parts.txt").read_text())

    for parts, missing in ((4, 1), (4, 0), (5, 1)):
        Path("parts.txt").write_text(str(parts))
        results = run({"m": reads}, depends_on="parts.txt", **OWN)
        assert f"{missing} to run" in capsys.readouterr().out
        assert own(results)["clusters_found"].item() == parts
    assert str(Path.cwd()) not in Path("outputs/records.csv").read_text()


class Seeded:
    def __init__(self, n_clusters=2, seed=0):
        self.n_clusters, self.seed = n_clusters, seed

    def fit_predict(self, X):
        return np.random.default_rng(self.seed).integers(self.n_clusters, size=len(X))


@pytest.mark.parametrize(
    "method, draws",
    [
        (lambda X, k: np.random.randint(k, size=len(X)), 3),
        (lambda X, k: random.choices(range(k), k=len(X)), 3),
        (lambda X, k, seed=0: Seeded(k, seed).fit_predict(X), 3),
        (Seeded(), 3),
        (Seeded, 3),
        (Seeded(seed=5), 1),
        (partial(Seeded, seed=0), 1),
    ],
)
@pytest.mark.slow
@pytest.mark.usefixtures("no_tables")
def test_the_recorded_seed_decides_unless_the_user_set_one(method, draws):
    np.random.seed(1)
    for folder in "ab":
        run({"m": method}, trials=3, results_dir=folder, **OWN)
    first, second = (list(map(tuple, Store(folder).read()["labels"])) for folder in "ab")
    assert first == second
    assert len(set(first)) == draws
    assert np.random.random() == np.random.RandomState(1).random()  # the program's own goes on


def test_the_first_failure_shows_the_users_line(rcur, tmp_path):
    code, _, err = rcur(
        "run", *QUICK, *write_method(tmp_path / "own", "raises", "{}['w']"), exits=1
    )
    assert code == 1
    assert err.count('raises.py", line 8') == 1
    assert "fit.py" not in err
    notes = [json.loads(path.read_text()) for path in Path("outputs/failures").iterdir()]
    assert len(notes) == 4
    assert all("fit.py" in "".join(note["traceback"]) for note in notes)
    with pytest.raises(RuntimeError, match=r"(?s)KeyError: 'w'.*test_forms\.py"):
        run({"m": lambda X, k: {}["w"]}, **OWN)


@pytest.mark.parametrize(
    "answer, cause",
    [
        (lambda n: np.full(n, np.nan), "NaN"),
        (lambda n: [None, *range(n - 1)], "None"),
        (lambda n: None, "returned None"),
        (lambda n: np.linspace(0, 1, n), "non-integer values"),
        (lambda n: np.ones((n, 3)), "shape"),
        (lambda n: np.eye(n), "links no two points"),
        (lambda n: np.full((n, n), np.inf), "not finite numbers"),
        (lambda n: (np.zeros(n), np.eye(n)), "2 values"),
    ],
)
def test_what_is_no_answer_fails_the_fit(answer, cause):
    with pytest.raises(RuntimeError, match=cause):
        run({"m": lambda X, k: answer(len(X))}, **OWN)
    assert not Store("outputs").files()


def test_answers_in_every_shape():
    same = TRUTH[:, None] == TRUTH
    answers = [TRUTH[:, None], TRUTH[None] + 1.0, np.array(list("abc"))[TRUTH], TRUTH * 2**40]
    answers += [same, -np.triu(same * 1.0), scipy.sparse.coo_matrix(same)]
    methods = {f"m{k}": partial(lambda X, k, at: answers[at], at=k) for k in range(len(answers))}
    assert own(run(methods, **OWN))["error_pct"].tolist() == [0] * len(answers)


def test_unassigned_points_are_reported(capsys):
    table = run({"m": lambda X, k: TRUTH - 1.0}, **OWN).table()
    assert "33.3% of the points are unassigned" in capsys.readouterr().out
    assert "33.3% of the points" in table.markdown()
    assert table.frame["unassigned_pct"].item() == pytest.approx(100 / 3)


@needs_posix
@pytest.mark.skipif(multiprocessing.cpu_count() < 2, reason="needs two worker processes")
@pytest.mark.slow
def test_on_dask_a_fatal_fit_fails_alone_and_a_pool_may_start(tmp_path):
    body = (
        "if self.seed == int(Path('fatal').read_text()): os._exit(9)\n"
        "        import multiprocessing as m\n"
        "        with m.get_context('fork').Pool(1) as pool: pool.map(abs, [1])"
    )
    words = [*QUICK, "trials=3", *write_method(tmp_path / "own", "dying", body)]
    command = [sys.executable, "-m", "rcur", "run", *words]
    Path("fatal").write_text("-1")
    calm = subprocess.run(
        [*command, "n_jobs=1", "results_dir=calm"], capture_output=True, text=True
    )
    assert calm.returncode == 0
    assert "Traceback" not in calm.stderr
    Path("fatal").write_text(str(Store("calm").read()["seed"][4]))
    done = subprocess.run([*command, "engine=dask"], capture_output=True, text=True)
    assert done.returncode == 1, done.stderr
    assert done.stderr.count("FAILED") == 1, done.stderr
    assert len(Store("outputs").read()) == 11


def test_a_module_that_parses_the_command_line_is_named(rcur, tmp_path, monkeypatch):
    words = write_method(tmp_path / "own", "script", "pass")
    with open("own/script.py", "a") as file:
        file.write("import argparse\nargparse.ArgumentParser().parse_args()\n")
    monkeypatch.setattr(sys, "argv", ["rcur", "run"])
    code, _, err = rcur("run", *QUICK, *words, exits=2)
    assert code == 2
    assert "importing script stopped" in err
    assert len(err.splitlines()) == 1


@pytest.mark.parametrize(
    "content, code",
    [
        (b"", 2),
        (b"- a list", 2),
        (b"_target_: [", 2),
        *(
            ("_target_: sklearn.cluster.KMeans\ntitle: é".encode(e), 2)
            for e in ("utf-16", "cp1252")
        ),
        ("_target_: sklearn.cluster.KMeans\r\ntitle: é".encode("utf-8-sig"), 0),
    ],
)
def test_a_methods_file_is_read_or_named(rcur, content, code):
    write_files({})
    Path("own/method/odd.yaml").write_bytes(content)
    found, _, err = rcur("run", *QUICK, "limit=1", "-cd", "own", "method=odd", exits=code)
    assert found == code
    assert not code or ("odd.yaml" in err and len(err.splitlines()) == 1)
