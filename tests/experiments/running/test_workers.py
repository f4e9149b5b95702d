"""Time limits, and workers that give the same labels wherever they are started."""

import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from helpers import QUICK, errors, write_method
from light_methods import SlowToReport, stuck
from rcur.experiments import Octave, run
from rcur.experiments.methods.answer import Answer
from rcur.experiments.planning.jobs import Work
from rcur.experiments.running import runner
from rcur.experiments.running.fit import FITTING, Fit
from rcur.experiments.running.workers import Worker, outcomes
from rcur.experiments.store import Store

pytestmark = pytest.mark.usefixtures("no_bundled_results", "no_tables")
SETS = {"short": (np.eye(6), np.arange(6) % 2), "endless": (np.eye(9), np.arange(9) % 3)}


@pytest.mark.parametrize("engine", ["local", "dask"])
@pytest.mark.slow
def test_a_time_limit_fails_one_fit_and_the_others_are_stored(capsys, engine):
    with pytest.raises(RuntimeError, match="time_limit=1 "):
        run({"m": stuck}, dataset=SETS, time_limit=1, engine=engine, n_jobs=1)
    assert "FAILED endless" in capsys.readouterr().err
    assert Store("outputs").read()["problem"].tolist() == ["short"]


@pytest.mark.slow
def test_the_time_limit_leaves_out_what_the_harness_does_after_a_fit():
    run({"m": SlowToReport()}, dataset=SETS["short"], time_limit=0.5, n_jobs=1)
    assert Store("outputs").read()["converged"].tolist() == [1]


@pytest.mark.skipif(not shutil.which("octave"), reason="needs GNU Octave")
@pytest.mark.slow
def test_a_time_limit_ends_octave():
    Path("f.m").write_text("function s = f(X, k)\nwhile k == 3, end\ns = 1:size(X, 2);")
    before = psutil.Process().children(recursive=True)
    with pytest.raises(RuntimeError, match="1 fits failed"):
        run({"m": Octave("f.m")}, dataset=SETS, time_limit=2, n_jobs=1)
    assert Store("outputs").read()["problem"].tolist() == ["short"]
    assert psutil.Process().children(recursive=True) == before


def test_a_long_fit_is_named_while_it_runs_at_ctrl_c_and_afterwards(rcur, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "_WATCH_INTERVAL", 0.02)
    body = "if self.k == 3: time.sleep(0.5); raise KeyboardInterrupt"
    err = rcur("run", *QUICK, *write_method(tmp_path / "own", "long", body), exits=130)[2]
    assert "Still running: simulated-3-bodies-00" in err
    assert "unfinished fit was simulated-3-bodies-00" in err
    assert "simulated-3-bodies-00, trial 0" in rcur("status")[1]


def test_a_process_that_has_threads_is_not_forked(monkeypatch):
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("it forked"), raising=False)
    monkeypatch.setattr(threading, "active_count", lambda: 1)  # as with a library's own threads
    threading.Thread(target=time.sleep, args=[1]).start()
    worker = Worker(may_fork=True)
    worker.start()
    worker.stop()


@pytest.mark.slow
def test_the_thread_variables_change_no_label(rcur):
    """Wide data is reduced to its principal directions first, with BLAS."""
    np.savez("x.npz", X=np.random.default_rng(0).random((400, 500)), y=np.arange(400) % 9)
    words = [
        "run",
        "dataset=file",
        "path=x.npz",
        "method=tsc",
        "features=unit_principal",
        "trials=2",
    ]
    program = (
        "import numpy, sys; from rcur.experiments.cli import main; sys.exit(main(sys.argv[1:]))"
    )
    variables = os.environ | {"OPENBLAS_NUM_THREADS": "4", "OMP_NUM_THREADS": "4"}
    subprocess.run([sys.executable, "-c", program, *words, "n_jobs=1"], env=variables, check=True)
    rcur(*words, "n_jobs=2", "results_dir=workers")
    assert errors("outputs") == errors("workers")


def quick_or_fatal(work, pool, neighbours, announce, may_warm_up):
    announce(FITTING)
    if work.seed == 100:
        os._exit(1)
    time.sleep(1000 if work.seed == 200 else 0)
    return Fit(Answer([work.seed, pool]), 0, 0, 0, 0, 0, "", {})


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.slow
def test_a_fit_that_ends_its_worker_fails_none_of_those_in_reserve(monkeypatch):
    monkeypatch.setattr(psutil.Process, "num_threads", lambda _: 1)  # these fits take no lock
    monkeypatch.setattr("rcur.experiments.running.workers.run_work", quick_or_fatal)
    work = Work(None, None, None, 2, 0, {}, {}, "", time_limit=1)
    requests = [(k, work._replace(seed=k), -k) for k in range(400)]
    pair, found, held = [Worker(may_fork=True) for _ in range(2)], [], 0
    try:
        for k, outcome in outcomes(requests, pair, 2):
            found.append((k, outcome.answer.labels if type(outcome) is Fit else outcome.message))
            held = max(held, *(len(worker.queue) for worker in pair))
    finally:
        for worker in pair:
            worker.stop()
    expected = {k: [k, -k] for k in range(400)}
    expected[100] = "its worker died (out of memory, or a crash)"
    expected[200] = "it was ended after time_limit=1 seconds"
    assert held > 5
    assert sorted(found) == list(expected.items())
