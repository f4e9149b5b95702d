"""A program's object is fitted in that program, unless workers are asked for and agree with it."""

import os
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from rcur.experiments import run
from rcur.experiments.running import dispatch
from rcur.experiments.store import Store

DATA = np.eye(6), np.arange(6) % 2
pytestmark = pytest.mark.usefixtures("no_bundled_results", "no_tables")
two_cores = pytest.mark.skipif(dispatch.cpu_count() < 2, reason="needs two cores")
MODULE = """
import functools, importlib, os
import numpy as np
import hidden_other as other

@functools.lru_cache
def options(): return {"value": 1}
def configurable(function):
    state = {"value": 1}
    def wrapper(X, n_clusters): return function(X, state["value"])
    wrapper.configure = lambda value: state.update(value=value)
    return wrapper
class Maker:
    @classmethod
    def value(cls): return 1

def cached(X, n_clusters): return np.full(len(X), options()["value"])
@configurable
def decorated(X, value): return np.full(len(X), value)
def by_name(X, n_clusters): return np.full(len(X), importlib.import_module("hidden_" + "named").V)
def attribute(X, n_clusters): return np.full(len(X), other.library.e)
def class_method(X, n_clusters): return np.full(len(X), Maker.value())
def only_here(X, n_clusters): return np.full(len(X), options()["added"])
def process(X, n_clusters):
    open(f"pid-{os.getpid()}", "w").close()
    return np.full(len(X), 7)
"""


@pytest.fixture
def module(tmp_path):
    sys.path.insert(0, str(tmp_path))
    Path("hidden_state.py").write_text(MODULE)
    Path("hidden_other.py").write_text("import math as library")
    Path("hidden_named.py").write_text("V = 1")
    return import_module("hidden_state")


def processes():
    return {int(path.name[4:]) for path in Path().glob("pid-*")}


@pytest.mark.parametrize(
    "where", [{}, pytest.param({"n_jobs": 2}, marks=pytest.mark.slow)], ids=str
)
def test_state_that_no_worker_gets(module, where, caplog):
    module.options().update(value=7, added=7)
    module.decorated.configure(7)
    import_module("hidden_named").V = 7
    module.other.library = type(sys)("replaced")
    module.other.library.e = 7
    module.Maker.value = classmethod(lambda cls: 7)
    names = ["cached", "decorated", "by_name", "attribute", "class_method", "only_here"]
    run({name: getattr(module, name) for name in names}, dataset=DATA, trials=2, **where)
    assert [labels[0] for labels in Store("outputs").read()["labels"]] == [7] * 12
    is_moved = "cached runs in this process, and not in workers" in caplog.text
    assert is_moved == bool(where and dispatch.cpu_count() > 1)


def test_a_recheck_does_not_depend_on_what_workers_get(module):
    for where in ({}, {"n_jobs": 2}):
        run({"m": module.process}, dataset=DATA, trials=3, **where)
    assert processes() == {os.getpid()}


def test_no_worker_starts_by_default(module):
    run({"m": module.process}, dataset=DATA, trials=3, time_limit=None)
    assert processes() == {os.getpid()}


@two_cores
@pytest.mark.slow
def test_a_yaml_method_keeps_its_workers(module):
    Path("method").mkdir()
    Path("method/m.yaml").write_text("_target_: hidden_state.process")
    run("m", config_dir=".", dataset=DATA)
    assert os.getpid() not in processes()


@two_cores
@pytest.mark.slow
def test_workers_that_agree_make_the_other_fits(module, monkeypatch):
    here, fit = [], dispatch.fit_in_this_process
    monkeypatch.setattr(dispatch, "fit_in_this_process", lambda t: here.append(t) or fit(t))
    run({"m": module.process}, dataset=DATA, trials=2, n_jobs=2)
    assert len(here) == 1


@two_cores
def test_a_long_run_mentions_the_other_cores_once(module, monkeypatch, capsys):
    monkeypatch.setattr(dispatch, "_LONG_RUN", 0)
    run({"m": module.process}, dataset=DATA, trials=4)
    run({"m": module.process}, dataset=DATA, trials=8, n_jobs=1)
    assert capsys.readouterr().err.count("n_jobs=-1 uses all cores") == 1
