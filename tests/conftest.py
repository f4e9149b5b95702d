import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from rcur.datasets import DataNotFoundError, load_hopkins155, load_yaleb
from rcur.experiments.cli import main
from rcur.experiments.reporting.folder_tables import load_folder_runs
from rcur.experiments.store import Store

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

gc.set_threshold(200_000)  # as the command does; the libraries make many lasting objects

DATA = Path(os.environ.get("RCUR_DATA") or "data").resolve()


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Each test works in its own folder, offline, and sees no data unless it asks."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RCUR_DATA", raising=False)
    monkeypatch.setenv("RCUR_OFFLINE", "1")
    monkeypatch.setenv("RCUR_CACHE", str(tmp_path / ".cache"))
    # --config-dir adds to these, and two tests may give their methods one name.
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("PYTHONPATH", os.environ.get("PYTHONPATH", ""))
    before = set(sys.modules)
    yield
    for name in sys.modules.keys() - before:
        if str(tmp_path) in str(getattr(sys.modules[name], "__dict__", {}).get("__file__")):
            del sys.modules[name]


@pytest.fixture
def rcur(capsys):
    """Runs the command in this process. Returns its exit code, output and messages.

    It must exit with 0, unless the test names another code as ``exits``.
    """

    def run(*words, exits=0):
        words = [str(word) for word in words]
        if words[0] == "run" and not any(word.startswith("n_jobs") for word in words):
            words.append("n_jobs=1")
        capsys.readouterr()
        try:
            code = main(words)
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        assert code == exits, err
        return code, out, err

    return run


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`-m data` picks the tests that need the real data. Those of large packages are slow."""
    # Once PyTorch is imported, each fit seeds it too, which takes longer than a small fit.
    items.sort(key=lambda item: item.path.name == "test_pretrained.py")
    for item in items:
        if "data_folder" in item.fixturenames:
            item.add_marker(pytest.mark.data)
        if {"cp", "tiny"} & set(item.fixturenames):  # cvxpy, and PyTorch
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def data_folder():
    if not DATA.is_dir():
        pytest.skip("needs the real data; set RCUR_DATA")
    return DATA


@pytest.fixture(scope="session")
def real(data_folder):
    """Calls a loader on the real data."""

    def load(loader):
        try:
            return loader(data_folder)
        except DataNotFoundError as error:
            pytest.skip(str(error))

    return load


@pytest.fixture(scope="session")
def hopkins(real):
    return real(load_hopkins155)


@pytest.fixture(scope="session")
def yale(real, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RCUR_CACHE", str(tmp_path_factory.mktemp("cache")))
        return real(load_yaleb)


@pytest.fixture
def other_data(data_folder):
    if not (data_folder / "other").is_dir():
        pytest.skip("needs other/ with the .mat files and the MNIST CSV in RCUR_DATA")
    return data_folder / "other"


@pytest.fixture
def no_bundled_results(monkeypatch):
    """They have none of a test's own data, and take longer to read than a small run."""
    monkeypatch.setattr("rcur.experiments.results.reference_store", lambda: Store("nowhere"))


@pytest.fixture
def no_tables(monkeypatch):
    """For a test that makes many small runs, and reads only their records."""
    monkeypatch.setattr("rcur.experiments.sweep.write_tables", load_folder_runs)
