"""Real sweeps that are killed, starved and run side by side."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import h5py
import pytest

from helpers import QUICK, ROOT, errors, is_gone, wait_for, write_method
from rcur.experiments.records.file_format import DamagedFileError, decode
from rcur.experiments.records.store import Store

SWEEP = ["dataset=simulated", "dataset.scenes=4", "trials=5"]
FITS = 40
needs_two_cores = pytest.mark.skipif(os.cpu_count() < 2, reason="needs two worker processes")


@pytest.fixture
def slow(tmp_path, monkeypatch):
    """A method that takes its time only in the sweeps that ``start`` begins."""
    body = "time.sleep(float(os.environ.get('PAUSE', 0))); Path(f'pid-{os.getpid()}').touch()"
    return [*SWEEP, *write_method(tmp_path / "own", "slow", body)]


@pytest.fixture
def start():
    if os.name != "posix":
        pytest.skip("needs POSIX signals and process groups")
    started = []

    def run(*words, pause=0.2):
        process = subprocess.Popen(
            [sys.executable, "-m", *map(str, words)],
            env={**os.environ, "PAUSE": str(pause)},
            stdout=subprocess.DEVNULL,
            stderr=open(f"stderr-{len(started)}", "w"),  # noqa: SIM115
            start_new_session=True,
            # A script's background job ignores SIGINT, and so would its children.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        started.append(process)
        return process

    yield run
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def stored():
    return len(Store("outputs").read())


def workers():
    return [int(path.name[4:]) for path in Path().glob("pid-*")]


def assert_as_if_undisturbed(rcur, words):
    assert rcur("run", *words, "results_dir=calm")[0] == 0
    assert errors("outputs") == errors("calm")
    assert stored() == FITS


@pytest.mark.slow
def test_killed_and_resumed(rcur, slow, start):
    sweep = start("rcur", "run", *slow, "n_jobs=1")
    wait_for(stored)
    sweep.kill()
    assert sweep.wait() == -9
    assert f"{stored()} already stored" in rcur("run", *slow)[1]
    assert_as_if_undisturbed(rcur, slow)


@needs_two_cores
@pytest.mark.slow
def test_killed_at_several_moments_and_resumed(rcur, slow, start):
    kept = {}
    moments = [
        (signal.SIGKILL, lambda: list(Path().glob("outputs/plans/*.json"))),
        (signal.SIGKILL, stored),
        (signal.SIGINT, lambda: stored() > len(kept)),
    ]
    for number, moment in moments:
        sweep = start("rcur", "run", *slow, pause=0.4)
        wait_for(moment)
        (os.killpg if number == signal.SIGINT else os.kill)(sweep.pid, number)
        assert sweep.wait() == (130 if number == signal.SIGINT else -9)
        wait_for(lambda: all(map(is_gone, workers())))
        now = errors("outputs") if stored() else {}
        assert kept.items() <= now.items()
        kept = now
    assert "Traceback" not in Path("stderr-2").read_text()
    assert f"{len(kept)} done, 0 failed, {FITS - len(kept)} missing" in rcur("status")[1]
    assert f"{len(kept)} already stored" in rcur("run", *slow)[1]
    assert_as_if_undisturbed(rcur, slow)
    assert sum(len(decode(path.read_bytes(), path)) for path in Store("outputs").files()) >= FITS


@needs_two_cores
@pytest.mark.slow
def test_a_killed_worker_costs_nothing(rcur, slow, start):
    sweep = start("rcur", "run", *slow, pause=0.1)
    wait_for(stored)
    os.kill(workers()[0], signal.SIGKILL)
    assert sweep.wait() == 0
    assert "worker died" in Path("stderr-0").read_text()
    assert_as_if_undisturbed(rcur, slow)


@pytest.mark.slow
def test_two_sweeps_share_a_folder(rcur, slow, start):
    sweeps = [start("rcur", "run", *slow, "n_jobs=1", pause=0.05) for _ in range(2)]
    assert [sweep.wait() for sweep in sweeps] == [0, 0]
    assert len(Path("outputs/records.csv").read_text().splitlines()) == FITS + 1
    assert_as_if_undisturbed(rcur, slow)


@needs_two_cores
@pytest.mark.parametrize(
    "name, fault, message",
    [("raising", "1 / 0", "ZeroDivisionError"), ("dying", "os._exit(9)", "worker died")],
)
@pytest.mark.slow
def test_one_failing_problem(rcur, tmp_path, start, name, fault, message):
    Path("broken").touch()
    body = "if self.k == 3 and Path('broken').exists(): " + fault
    words = [
        "dataset=simulated",
        "dataset.scenes=1",
        "trials=1",
        *write_method(tmp_path / "own", name, body),
    ]
    assert start("rcur", "run", *words).wait() == 1
    assert "FAILED simulated-3-bodies-00" in Path("stderr-0").read_text()
    status = rcur("status")[1]
    assert "1 done, 1 failed, 0 missing" in status
    assert message in status
    Path("broken").unlink()
    assert "1 to run" in rcur("run", *words)[1]
    assert "2 done, 0 failed" in rcur("status")[1]


@pytest.mark.slow
def test_a_full_disk(rcur, slow, monkeypatch):
    rcur("run", *slow, "limit=2")
    kept, sync = errors("outputs"), os.fsync

    def full(descriptor):
        if list(Path("outputs/records").glob(".*")):
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        code, _, err = rcur("run", *slow, exits=2)
    assert code == 2
    assert "No space left" in err
    assert errors("outputs") == kept
    assert not list(Path("outputs/records").glob(".*"))
    rcur("run", *slow)
    assert_as_if_undisturbed(rcur, slow)


def test_finished_work_is_stored_while_a_slow_fit_runs(rcur, tmp_path):
    body = "while self.k == 3 and not list(Path().glob('outputs/records/*.h5')): time.sleep(0.05)"
    assert rcur("run", *QUICK, *write_method(tmp_path / "own", "waiting", body))[0] == 0


@pytest.mark.slow
def test_workers_use_one_thread_each(rcur, tmp_path):
    body = (
        "import threadpoolctl as t; assert {p['num_threads'] for p in t.threadpool_info()} == {1}"
    )
    assert (
        rcur("run", *QUICK, *write_method(tmp_path / "own", "counting", body), "n_jobs=9")[0] == 0
    )


def test_a_damaged_file_is_set_aside_and_redone(rcur):
    rcur("run", *QUICK)
    before, [path] = errors("outputs"), Store("outputs").files()
    broken = path.read_bytes()[:-100]
    path.write_bytes(broken)
    code, out, err = rcur("run", *QUICK)
    assert code == 0
    assert path.name in err
    assert "4 to run" in out
    assert errors("outputs") == before
    assert [kept.read_bytes() for kept in Path("outputs/damaged").iterdir()] == [broken]


def test_a_changed_figure_fails_the_checksum(rcur):
    rcur("run", *QUICK)
    [path] = Store("outputs").files()
    with h5py.File(path, "r+") as file:
        file["columns/error_pct"][0] = 12.5
    with pytest.raises(DamagedFileError, match="checksum"):
        decode(path.read_bytes(), path)


def test_a_newer_format_is_refused_and_left_alone(rcur):
    rcur("run", *QUICK)
    [path] = Store("outputs").files()
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    for words in (["run", *QUICK], ["tables"], ["status"]):
        code, _, err = rcur(*words, exits=2)
        assert code == 2
        assert "version 99" in err
        assert Store("outputs").files() == [path]


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5])
def test_every_format_version_still_opens(version):
    store = Store(ROOT / f"tests/data/format_{version}")
    with h5py.File(store.files()[0]) as file:
        assert file.attrs["format_version"] == version
    records = store.read()
    assert records["nmi"].notna().all() == ("rcur.estimator" in records["code"][0]) == (version > 1)
    assert records[["problem", "sampler", "kappa", "trial"]].values.tolist() == [
        ["simulated-2-bodies-00", "lev", 5, 0],
        ["simulated-3-bodies-00", "lev", 5, 0],
    ]
    assert records["labels"].map(len).tolist() == records["n_points"].tolist()
    assert store.plans()[0]["problems"] == dict(
        zip(records["problem"], records["fingerprint"], strict=True)
    )


@pytest.mark.slow
def test_dask_survives_a_killed_worker(rcur, slow, start, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "own"))
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    start(
        "distributed.cli.dask_scheduler", *local, "--port", 0, "--scheduler-file", "scheduler.json"
    )
    address = wait_for(
        lambda: (
            Path("scheduler.json").exists()
            and Path("scheduler.json").read_text().partition('"address": "')[2].partition('"')[0]
        )
    )
    pair = [
        start(
            "distributed.cli.dask_worker", address, *local, "--no-nanny", "--nthreads", 1, pause=0.1
        )
        for _ in range(2)
    ]
    sweep = start("rcur", "run", *slow, "engine=dask", f"engine.address={address}")
    wait_for(lambda: {worker.pid for worker in pair} <= set(workers()))
    assert stored() < FITS
    pair[0].kill()
    assert sweep.wait() == 0
    assert_as_if_undisturbed(rcur, slow)
    # The other worker outlives an edit, and must not run the old code under the new name.
    edited = write_method(tmp_path / "own", "slow", "return np.zeros(len(X), int)")
    words = [*QUICK, *edited, "engine=dask", f"engine.address={address}", "results_dir=new"]
    assert start("rcur", "run", *words).wait() == 0
    assert set(Store("new").read()["clusters_found"]) == {1}


@pytest.mark.parametrize(
    "words",
    [
        ["engine=dask", "n_jobs=1"],
        ["hydra/launcher=slurm_local", "n_jobs=1"],
    ],
    ids=["local dask cluster", "the slurm config in submitit's local mode"],
)
@pytest.mark.slow
def test_other_ways_to_run_give_the_same_records(rcur, start, words):
    assert start("rcur", "run", *QUICK, *words).wait() == 0, Path("stderr-0").read_text()
    rcur("run", *QUICK, "results_dir=calm")
    assert errors("outputs") == errors("calm")
    assert Path("outputs/tables.tex").exists()
    assert bool(list(Path("outputs").glob("hydra/*/.submitit/*"))) == ("slurm" in words[0])


@pytest.mark.slow
def test_each_log_of_a_launcher_has_its_own_jobs_settings(start, tmp_path):
    method = write_method(tmp_path / "own", "m", "pass", "knob: 0\ngrid: {knob: [7]}")
    words = [*QUICK, *method, "grid=true", "hydra/launcher=slurm_local", "n_jobs=1"]
    assert start("rcur", "run", *words).wait() == 0, Path("stderr-0").read_text()
    logs = [path.read_text() for path in Path("outputs").glob("hydra/*/.submitit/*/*log.out")]
    found = sorted(("Job 1:" in log, "method.knob=7" in log) for log in logs)
    assert found == [(False, False), (True, True)]
