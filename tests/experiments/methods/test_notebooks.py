"""Methods that live in a notebook's memory."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest

from rcur.experiments import run

DATA = np.eye(6), np.arange(6) % 2
pytestmark = pytest.mark.usefixtures("no_bundled_results", "no_tables")
CELL = """
import functools
import numpy as np
LOG, CACHE, MODEL, OPTIONS = [], {}, None, {"unused": 0}
def logs(X, n_clusters):
    LOG.append(len(X) + OPTIONS["unused"])
    return np.arange(len(X)) % n_clusters
def caches(X, n_clusters):
    return CACHE.setdefault(X.shape, np.arange(len(X)) % n_clusters)
def loads(X, n_clusters):
    global MODEL
    MODEL = MODEL or [1]
    return np.zeros(len(X))
class Built:
    def __init__(self, n_clusters=2):
        LOG.append("built")
    def fit_predict(self, X):
        return np.zeros(len(X))
def reports(X, n_clusters, callback):
    callback()
    return np.zeros(len(X))
calls_back = functools.partial(reports, callback=lambda: LOG.append("called"))
"""


@pytest.fixture
def to_run(capsys):
    def count(method, name="m"):
        run({name: method}, dataset=DATA)
        return int(re.search(r"(\d+) to run", capsys.readouterr().out)[1])

    return count


@pytest.fixture
def notebook():
    exec(CELL, space := {"__name__": "__main__"})
    return space


@pytest.mark.parametrize("name", ["logs", "caches", "loads", "Built", "calls_back"])
def test_a_method_that_fills_a_list_or_a_cache_is_reused(notebook, to_run, name):
    assert [to_run(notebook[name]) for _ in range(3)] == [1, 0, 0]


def test_two_methods_may_fill_one_list(notebook, to_run):
    assert [to_run(notebook[name], name) for name in ["logs", "Built"] * 2] == [1, 1, 0, 0]


def test_the_users_own_change_still_counts(notebook, to_run):
    to_run(notebook["logs"])
    notebook["OPTIONS"]["unused"] = 1
    assert to_run(notebook["logs"]) == 1


def test_a_value_in_a_closure_is_part_of_the_method(to_run):
    """The labels never change, so the recheck cannot stand in for the hash."""

    def make(value):
        return lambda X, n_clusters: np.zeros(len(X)) * value

    assert [to_run(make(value)) for value in (1, 1, 2)] == [1, 0, 1]


SESSION = """

from pathlib import Path
from IPython.core.interactiveshell import InteractiveShell
SOURCE = '''
import numpy as np
LIMIT = {}
class Base:
    def count(self): return 0
class Mine(Base):
    def fit_predict(self, X):
        count = min(LIMIT, {} + super().count())
        return np.array([np.mod(n, count) for n in range(len(X)) if np.isfinite(n)])
'''
def edit(limit, count):
    Path("mine.py").write_text(SOURCE.format(limit, count))
def cell(code):
    return InteractiveShell.instance().run_cell(code).error_in_exec
RUN = "frame = run({'m': mine.Mine()}, dataset=(np.eye(9), np.arange(9) % 2)).frame"
SHOW = "; print('found', *frame.query('not reference and not outdated').clusters_found)"
edit(9, 2)
cell("%load_ext autoreload\\n%autoreload 2")
cell("import os, sys; sys.path.insert(0, os.getcwd())")
cell("import mine, numpy as np; from rcur.experiments import run")
for limit, count in [(9, 3), (9, 5), (4, 5)]:
    edit(limit, count)
    cell(RUN + SHOW)
cell("%autoreload 0")
edit(4, 2)
print("refused" if "its old code" in str(cell(RUN)) else "accepted")
"""


@pytest.mark.slow
def test_an_edit_runs_if_ipython_has_reloaded_it(tmp_path):
    pytest.importorskip("IPython")
    variables = os.environ | {"IPYTHONDIR": str(tmp_path)}
    out = subprocess.check_output([sys.executable, "-c", SESSION], env=variables, text=True)
    assert re.findall(r"(?m)^(?:found \d+|refused|accepted)$", out) == [
        "found 3",
        "found 5",
        "found 4",
        "refused",
    ]
