"""A rerun gives the table of a fresh folder, whatever has changed."""

import os
import shutil
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from helpers import QUICK, ROOT, own
from rcur.experiments import load_results, run

pytestmark = pytest.mark.usefixtures("no_bundled_results")
TRUTH = np.arange(100) // 50
OWN = {"dataset": (np.eye(100), TRUTH), "n_jobs": 1}


def erring(X, n_clusters, lam=0.0):
    return TRUTH ^ (np.arange(100) < int(os.environ.get("WRONG", 0)) + lam + X[0, 1])


def error(results, name="m"):
    return results.table([name]).frame["error_pct"].item()


def test_a_method_that_is_not_repeatable_keeps_its_fits(capsys):
    def wild(X, n_clusters):
        return np.random.default_rng().integers(2, size=len(X))

    before = error(run({"m": wild}, trials=3, **OWN))
    assert error(run({"m": wild}, trials=3, **OWN)) == before
    assert capsys.readouterr().out.count("m is not repeatable") == 1


def test_a_fit_that_is_too_slow_to_check_is_named(monkeypatch, capsys):
    for name in ("_SECONDS", "_LONGEST"):
        monkeypatch.setattr(f"rcur.experiments.running.recheck.{name}", 0)
    for _ in range(2):
        run({"m": erring}, **OWN)
    assert "used without a check" in capsys.readouterr().out


def test_built_in_methods_are_not_repeated(rcur, monkeypatch):
    rcur("run", "-m", *QUICK, "method=sim,kmeans")
    monkeypatch.setattr("rcur.experiments.running.engines.local.LocalEngine.run", None)
    assert "0 to run" in rcur("run", "-m", *QUICK, "method=sim,kmeans")[1]


def test_an_input_that_is_dated_in_the_future():
    def reads(X, n_clusters):
        return erring(X, 2, int(Path("wrong.txt").read_text()))

    Path("wrong.txt").write_text("3")
    os.utime("wrong.txt", (time.time() + 9999,) * 2)
    run({"m": reads}, **OWN)
    Path("wrong.txt").write_text("4")
    assert load_results().frame["outdated"].all()


@pytest.mark.parametrize("path", ["sets", "sets/*.npz"])
def test_a_file_that_is_renamed_or_deleted_leaves_the_table(path):
    Path("sets").mkdir()
    for k, name in enumerate("abc"):
        np.savez(f"sets/{name}", X=np.eye(100) + 5 * k + 0.5, y=TRUTH)
    where = {"dataset": "file", "path": path, "n_jobs": 1}
    run({"m": erring}, **where)
    os.rename("sets/a.npz", "sets/d.npz")
    os.remove("sets/b.npz")
    fresh = run({"m": erring}, results_dir="fresh", **where)
    assert str(run({"m": erring}, **where).table()) == str(fresh.table())


def test_a_photo_that_moves_to_another_class_outdates_the_fit():
    for k in range(6):
        Path(f"photos/{k // 3}").mkdir(parents=True, exist_ok=True)
        Image.new("L", (4, 4), 40 * k).save(f"photos/{k // 3}/{k}.png")
    run("kmeans", dataset="file", path="photos", n_jobs=1)
    os.rename("photos/0/2.png", "photos/1/2.png")
    assert load_results().frame["outdated"].all()


def test_the_last_import_counts(rcur):
    np.savez("x.npz", X=np.eye(100), y=TRUTH)
    Path("found").mkdir()
    for trials in (1, 3, 1):
        np.save("found/x.npz.npy", [erring(np.eye(2), 2, k) for k in range(trials)])
        rcur("import", "name=m", "labels=found", "dataset=file", "path=x.npz")
        assert load_results().table().frame["trials"].item() == trials


def test_tuning_keeps_the_values_of_an_earlier_grid():
    sets = {"dataset": {"a": OWN["dataset"], "b": (2 * np.eye(100), TRUTH)}, "n_jobs": 1}
    method = {"m": lambda X, k, lam=9.0: erring(X, k, lam)}
    run(method, grid={"lam": [1, 2, 3, 4, 5]}, **sets)
    assert error(run(method, grid={"lam": [4, 5]}, **sets), "m:tuned") == pytest.approx(1)


def test_a_key_that_changes_no_fit_outdates_none():
    Path("method").mkdir()
    Path("method/m.yaml").write_text("_target_: light_methods.guesses")
    run("m", config_dir=".", **OWN)
    Path("method/m.yaml").write_text("_target_: light_methods.guesses\nestimates_clusters: true")
    assert not load_results().frame["outdated"].any()


def test_the_sweep_of_an_experiment_file_runs(rcur):
    Path("experiment").mkdir()
    keys = "# @package _global_\nhydra: {sweeper: {params: {method: 'sim,lsr', seed: '0,1'}}}"
    Path("experiment/mine.yaml").write_text(keys)
    rcur("run", "-cd", ".", "experiment=mine", *QUICK, "seed=1", "limit=1")
    assert sorted(own(load_results())["method"]) == ["lsr", "sim"]


@pytest.mark.parametrize("key", ["hydra.run.dir=elsewhere", "hydra.job.chdir=true"])
def test_a_key_of_hydra_that_has_no_effect_is_refused(rcur, key):
    assert f"{key.partition('=')[0]} has no effect" in rcur("run", *QUICK, key, exits=2)[2]


def test_a_users_method_of_the_last_release_is_marked_or_unchecked():
    """It may have lost its weights. All such fits name the scoring's module, which has changed."""
    shutil.copytree(ROOT / "tests/data/users_method_0.5.0", "outputs")
    text = str(load_results().table())
    assert "‡" in text or "could not check" in text
