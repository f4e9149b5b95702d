"""What macOS and Windows do differently, imitated; and processes that must not stay behind."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from helpers import QUICK, ROOT, is_gone, needs_posix, wait_for, write_method
from rcur.experiments import Octave
from rcur.experiments.inputs.modules import Owner, find_owner
from rcur.experiments.running import clock
from rcur.experiments.store import Store

COMMAND = [sys.executable, "-m", "rcur"]


@needs_posix
@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs GNU Octave")
def test_an_octave_that_ends_its_lines_with_cr_lf(monkeypatch):
    Path("octave").write_text(
        """#!/bin/sh\noctave-cli "$@" | while read l; do printf '%s\\r\\n' "$l"; done"""
    )
    Path("octave").chmod(0o755)
    Path("f.m").write_text("function s = f(X)\ns = X(1, :);")
    monkeypatch.setenv("OCTAVE_EXECUTABLE", os.path.abspath("octave"))
    monkeypatch.setattr("rcur.experiments.methods.octave_process._running", [])
    assert Octave("f.m").fit_predict(np.eye(3)).tolist() == [1, 0, 0]


@pytest.mark.slow
def test_output_in_cp1252_keeps_its_minus_signs():
    words = ["compare", "methods=rcur,bdr", "datasets=hopkins"]
    variables = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*COMMAND, *words], env=variables, capture_output=True, check=True)
    assert re.search(r"RCUR - BDR \| .* \| -\d", done.stdout.decode("cp1252"))  # the interval


@needs_posix
def test_the_search_for_children_is_no_part_of_a_fits_time(monkeypatch):
    now = [0.0]

    def slow_search(_, recursive):
        now[0] += 5
        return []

    monkeypatch.delattr(os, "waitid", raising=False)
    monkeypatch.setattr("psutil.Process.children", slow_search)
    monkeypatch.setattr(clock, "_overhead", clock._overhead.copy())
    monkeypatch.setattr(time, "process_time", lambda: now[0])
    start = clock.seconds()
    now[0] += 1
    assert (clock.seconds() - start)[0] == pytest.approx(1)


def test_the_compiled_standard_library_of_windows_is_pythons():
    assert find_owner(os.path.join(sys.base_prefix, "DLLs", "_ssl.pyd")) is Owner.PYTHON


def test_the_benchmarks_import_without_the_module_resource(monkeypatch):
    monkeypatch.setitem(sys.modules, "resource", None)
    for name in ("measure", "commands"):
        source = (ROOT / f"benchmarks/{name}.py").read_text("utf-8")
        exec(source, space := {"__name__": "__main__"})
        assert {"peak_gb", "commands"} & space.keys()


@pytest.mark.slow
def test_a_long_temporary_folder(rcur, tmp_path, monkeypatch):
    (folder := tmp_path / ("t" * 110)).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.setattr("multiprocessing.util.get_temp_dir", lambda: str(folder))
    rcur("run", *QUICK, *write_method(tmp_path / "own", "plain", "pass"), "n_jobs=2")
    assert len(Store("outputs").read()) == 4


ORPHAN = "os.system('sleep 1000 & echo $! >> pids')"


def left_behind():
    return [pid for pid in map(int, Path("pids").read_text().split()) if not is_gone(pid)]


@needs_posix
@pytest.mark.parametrize(
    "ending",
    [pytest.param("os._exit(9)", marks=pytest.mark.slow), "time.sleep(1000)"],
    ids=["a worker dies", "time_limit"],
)
@pytest.mark.slow
def test_a_workers_processes_end_with_it(rcur, tmp_path, ending):
    words = write_method(tmp_path / "own", "parent", f"if len(X) != 104: {ORPHAN}; {ending}")
    rcur("run", *QUICK, "limit=1", "time_limit=0.5", *words, exits=1)
    assert wait_for(lambda: not left_behind())


@needs_posix
@pytest.mark.slow
def test_a_worker_in_compiled_code_ends_with_the_run(tmp_path):
    body = f"{ORPHAN}; os.system('echo $PPID >> pids'); sum(range(10**14))"
    words = ["run", *QUICK, "n_jobs=2", *write_method(tmp_path / "own", "stuck", body)]
    with subprocess.Popen([*COMMAND, *words]) as sweep:
        wait_for(lambda: Path("pids").exists() and len(left_behind()) > 1)
        sweep.kill()
    assert wait_for(lambda: not left_behind())


@needs_posix
@pytest.mark.slow
def test_a_crash_in_the_runs_own_process_names_the_fit(tmp_path):
    body = "if self.k == 3: import ctypes; ctypes.string_at(0)"
    words = ["run", *QUICK, "n_jobs=1", *write_method(tmp_path / "own", "crashing", body)]
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True)
    assert done.returncode == -signal.SIGSEGV
    assert "the fit of crashing on simulated-3-bodies-00, trial 0" in done.stderr
