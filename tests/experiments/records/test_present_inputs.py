"""A record counts if its inputs are the user's inputs as they are now."""

import os
import runpy
import shutil
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import ROOT, own
from rcur.experiments import Octave, load_results, run
from rcur.experiments.inputs.workspace import Workspace

pytestmark = pytest.mark.usefixtures("no_bundled_results")
SETS = {name: (np.eye(100) + k, np.arange(100) // 50) for k, name in enumerate("abcdefghij")}
OWN = {"dataset": SETS["a"], "n_jobs": 1}
# Its error in % is what it calls `wrong`.
SOURCE = '''
import numpy as np
BUG = {bug}
def mine(X, n_clusters, power=0):
    """{docstring}"""
    return (np.arange(100) >= 50) ^ (np.arange(100) < BUG + power)
'''
SCRIPT = """
from functools import partial
from rcur.experiments import run
run({methods}, dataset=(np.eye(100), np.arange(100) // 50), n_jobs=1)
"""


def erring(X, n_clusters, lam=0):
    """Its error in % is lam's distance from 1, or from 2 on set a."""
    return (np.arange(100) >= 50) ^ (np.arange(100) < abs(lam - 1 - (X.min() == 0)))


class Erring:
    def __init__(self, n_clusters=2, lam=0):
        self.n_clusters, self.lam = n_clusters, lam

    def fit_predict(self, X):
        self.labels_ = erring(X, self.n_clusters, self.lam)
        return self.labels_


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def cells(results=None, **more):
    frame = (results or load_results()).table(**more).frame
    return {row.method: (round(row.error_pct, 6), row.outdated) for row in frame.itertuples()}


def from_notebook(bug=0, docstring=""):
    space = {"__name__": "__main__"}
    exec(SOURCE.format(bug=0, docstring=docstring).replace("BUG + ", f"{bug} + "), space)
    return space["mine"]


@pytest.fixture
def shell(rcur):
    """Runs the method of mine.py, by its YAML file."""
    np.savez("x.npz", X=SETS["a"][0], y=SETS["a"][1])
    write("method/mine.yaml", "_target_: mine.mine\npower: 0")

    def run_it(*words):
        code, out, err = rcur(
            "run", "-cd", ".", "method=mine", "dataset=file", "path=x.npz", *words
        )
        assert code == 0, err
        return out

    return run_it


def test_a_fix_in_a_notebook_marks_the_ablation_that_shares_it():
    buggy = from_notebook(20)
    run({"full": buggy, "ablation": partial(buggy, power=1)}, **OWN)
    assert cells(run({"full": from_notebook()}, **OWN)) == {
        "full": (0, False),
        "ablation": (21, True),
    }


def test_a_script_counts_by_the_definitions_that_its_method_uses(capsys):
    def script(bug, methods):
        write(
            "paper.py", SOURCE.format(bug=bug, docstring=methods) + SCRIPT.format(methods=methods)
        )

    script(20, "{'full': mine, 'ablation': partial(mine, power=1)}")
    runpy.run_path("paper.py", run_name="__main__")
    script(20, "{'full': mine}")
    assert cells() == {"full": (20, False), "ablation": (21, False)}
    script(0, "{'full': mine}")
    assert cells() == {"full": (20, True), "ablation": (21, True)}
    runpy.run_path("paper.py", run_name="__main__")
    assert cells() == {"full": (0, False), "ablation": (21, True)}


@pytest.mark.parametrize(
    "file, text",
    [
        ("mine.py", "raise SystemExit('a table must not import this')"),
        ("method/mine.yaml", "_target_: mine.mine\npower: 1"),
        ("x.npz", "other data"),
    ],
)
def test_an_edit_is_marked_in_every_format_without_a_run(rcur, shell, file, text):
    write("mine.py", SOURCE.format(bug=5, docstring=""))
    shell()
    write(file, text)
    rcur("compare", "reference=false")
    assert pd.read_csv("outputs/compare/means.csv")["outdated"].tolist() == [True]
    assert "5.00‡" in Path("outputs/compare/means.md").read_text("utf-8")
    assert r"5.00$^\ddagger$" in Path("outputs/compare/means.tex").read_text()


@pytest.mark.parametrize("when", ["BUG = read()", "BUG = 0"], ids=["at the import", "in the fit"])
def test_a_file_that_the_method_reads_is_an_input(shell, when):
    reader = (
        "import functools\n@functools.cache\ndef read(): return int(open('config.yaml').read())"
    )
    source = SOURCE.format(bug=0, docstring="").replace("BUG = 0", f"{reader}\n{when}")
    write("mine.py", source if "read" in when else source.replace("BUG +", "read() +"))
    for value, missing in ((24, 1), (24, 0), (12, 1)):
        write("config.yaml", str(value))
        assert f"{missing} to run" in shell()
        assert cells() == {"mine": (value, False)}


def test_a_file_that_the_method_writes_is_none(shell):
    note = "open('log.txt', 'a').write('x'); open('log.txt').read(); return"
    write("mine.py", SOURCE.format(bug=0, docstring="").replace("return", note))
    shell("trials=2")
    assert "0 to run" in shell("trials=2")


@pytest.mark.skipif(not shutil.which("octave"), reason="needs GNU Octave")
@pytest.mark.slow
def test_the_files_that_octave_loads_are_inputs(capsys):
    write(
        "code/f.m",
        "function s = f(X)\naddpath('../solver'); s = xor((1:100) > 50, (1:100) <= bug());",
    )
    for bug, unused, missing in ((40, 0, 1), (40, 1, 0), (0, 1, 1)):
        write("solver/bug.m", f"function b = bug()\n% {unused}\nb = {bug};")
        write("code/unused.m", f"function b = unused()\nb = {unused};")
        results = run({"m": Octave("code/f.m")}, **OWN)
        assert f"{missing} to run" in capsys.readouterr().out
        assert cells(results) == {"m": (bug, False)}


def test_two_wrappers_each_get_the_model_of_their_own_repository(rcur):
    np.savez("x.npz", X=SETS["a"][0], y=SETS["a"][1])
    for name, bug in (("first", 3), ("second", 7)):
        write(f"{name}_repo/model.py", SOURCE.format(bug=bug, docstring=""))
        write(
            f"{name}.py", f"import sys; sys.path.insert(0, '{name}_repo')\nfrom model import mine"
        )
        write(f"method/{name}.yaml", f"_target_: {name}.mine")
    rcur("run", "-m", "-cd", ".", "method=first,second", "dataset=file", "path=x.npz")
    assert cells() == {"first": (3, False), "second": (7, False)}


def test_the_code_on_the_disk_wins_over_a_later_run_of_old_code(shell):
    for bug, folder in ((7, "outputs"), (37, "laptop")):
        write("mine.py", SOURCE.format(bug=bug, docstring=""))
        shell(f"results_dir={folder}")
    write("mine.py", SOURCE.format(bug=7, docstring=""))
    shutil.copytree("laptop", "outputs", dirs_exist_ok=True)
    assert cells() == {"mine": (7, False)}


def test_a_colleague_gets_the_latest_results_and_is_told_once(shell):
    for bug in (37, 7):
        write("mine.py", SOURCE.format(bug=bug, docstring=""))
        shell()
    assert "could not check" not in str(load_results().table())
    shutil.copytree("outputs", "elsewhere/outputs")
    Path("mine.py").unlink()  # the colleague does not have the code
    results = load_results("elsewhere/outputs")
    assert cells(results) == {"mine": (7, False)}
    assert str(results.table()).count("could not check") == 1


@pytest.mark.parametrize(
    "given, adopted",
    [(erring, partial(erring, lam=2)), (Erring(), Erring(lam=2.0)), (Erring, Erring(lam=2))],
)
@pytest.mark.slow
def test_adopting_a_setting_of_the_grid_runs_nothing_and_leaves_the_tuning(capsys, given, adopted):
    sets = {"dataset": {name: SETS[name] for name in "abc"}, "n_jobs": 1}
    before = cells(run({"m": given}, grid={"lam": [1, 2]}, **sets), methods=["m:tuned"])
    results = run({"m": adopted}, **sets)
    assert "3 already stored, 0 to run" in capsys.readouterr().out
    assert cells(results, methods=["m:tuned"]) == before
    assert cells(results) == {"m": (round(2 / 3, 6), False)}


def test_one_name_has_another_setting_on_each_own_set():
    for name, lam in (("a", 5), ("b", 8)):
        results = run({"m": partial(erring, lam=lam)}, dataset={name: SETS[name]}, n_jobs=1)
    assert "| m | 3.00 | 7.00 | 5.00 |" in str(results.table())
    assert "are lam=5 on a; lam=8 on b." in str(results.table())


def test_one_name_has_another_setting_on_each_benchmark():
    def ridge(X, n_clusters, lam):
        return np.arange(len(X)) % lam

    for dataset, lam in (("simulated", 2), ("digits", 3)):
        results = run({"m": partial(ridge, lam=lam)}, dataset=dataset, limit=1, trials=1, n_jobs=1)
    assert results.table().frame["outdated"].tolist() == [False, False]
    assert "lam=3 on " in str(results.table())


@pytest.mark.slow
def test_a_pilot_grid_does_not_narrow_a_later_one():
    run({"m": erring}, grid={"lam": [7, 8]}, dataset=SETS, limit=3, n_jobs=1)
    results = run({"m": erring}, grid={"lam": [1, 2]}, dataset=SETS, n_jobs=1)
    assert results.table(["m:tuned"]).frame["problems"].item() == 10


def test_a_docstring_or_a_fit_of_ones_own_runs_nothing_again(capsys):
    estimator = Erring()
    run({"f": from_notebook(docstring="Tpyo."), "e": estimator}, **OWN)
    estimator.fit_predict(SETS["b"][0])
    run({"f": from_notebook(docstring="Typo."), "e": estimator}, **OWN)
    assert "2 already stored, 0 to run" in capsys.readouterr().out


def test_a_whole_number_is_one_setting_in_both_spellings():
    assert own(run({"m": erring}, grid={"lam": [1, 1.0]}, **OWN))["name"].tolist() == [
        "m",
        "m:lam=1",
    ]


def test_a_method_that_failed_can_be_removed(rcur, caplog):
    with pytest.raises(RuntimeError):
        run({"good": erring, "bad": lambda X, k: 1 / 0}, **OWN)
    assert "To restore them" in rcur("remove", "bad")[1]
    caplog.clear()
    load_results()
    assert not caplog.text
    assert "name a method of outputs: good" in rcur("remove", "bad", exits=2)[2]


@pytest.mark.parametrize("steps", range(4))
@pytest.mark.slow
def test_a_removal_that_is_cut_short_loses_nothing(rcur, monkeypatch, steps):
    run({"first": erring, "second": Erring}, **OWN)
    replace, left = os.replace, iter(range(steps))

    def killed_later(*paths):
        if next(left, None) is None:
            raise KeyboardInterrupt
        replace(*paths)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", killed_later)
        assert rcur("remove", "first", exits=130)[0] == 130
    if Path("outputs/removed/first").exists():
        shutil.copytree("outputs/removed/first", "outputs", dirs_exist_ok=True)
    assert cells() == {"first": (2, False), "second": (2, False)}


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5])
def test_each_format_gives_a_table_under_its_own_names(version):
    [row] = load_results(ROOT / f"tests/data/format_{version}").table().frame.to_dict("records")
    assert (row["method"], row["problems"]) == ("rcur:sampler=lev:kappa=5", 2)
    assert version >= 4 or not row["outdated"]  # our own modules change after a sample is made


def test_a_file_that_another_thread_opens_as_a_fit_ends_blinds_no_later_run(monkeypatch):
    first, second = Workspace(isolated=False), Workspace(isolated=False)
    is_noting, has_left = threading.Event(), threading.Event()
    monkeypatch.setattr(first, "note_file", lambda *_: (is_noting.set(), has_left.wait(60)))
    Path("table.csv").touch()
    thread = threading.Thread(target=Path("table.csv").read_text)
    with first.entered():
        thread.start()
        is_noting.wait(60)
    has_left.set()
    thread.join()
    with second.entered():
        Path("table.csv").read_text()
    assert list(second.inputs) == [f"file {Path('table.csv').absolute()}"]


def test_code_that_is_only_written_is_no_input():
    """Octave's start writes such files into a folder that is gone by the next table."""
    space = Workspace(isolated=False)
    with space.entered():
        Path("figure.m").write_text("function figure(varargin)")
    assert space.inputs == {}


def test_an_edited_default_holds_on_the_sets_that_have_not_run_again():
    write("edited_default.py", SOURCE.format(bug=0, docstring=""))
    where = {"dataset": {name: SETS[name] for name in "ab"}, "config_dir": ".", "n_jobs": 1}
    write("method/mine.yaml", "_target_: edited_default.mine\npower: 1")
    run("mine", grid={"power": [1, 2]}, **where)
    write("method/mine.yaml", "_target_: edited_default.mine\npower: 2")
    assert run("mine", limit=1, **where).table().frame["error_pct"].mean() == pytest.approx(2)
