"""Clusters, containers, and other systems' paths and clocks."""

import subprocess
import sys
import time
from pathlib import Path

import pytest

from helpers import QUICK, write_method
from rcur import memory
from rcur.experiments.config.composer import Composer
from rcur.experiments.records.store import Store
from rcur.experiments.running import clock

GB = 10**9


@pytest.mark.parametrize(
    "line, mount, names",
    [
        ("0::/slurm/job/step", "", ("memory.max", "memory.current", "inactive_file")),
        (
            "3:cpu:/\n4:memory:/slurm/job/step",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
    ids=["v2", "v1"],
)
@pytest.mark.parametrize("limited", ["slurm/job", ""], ids=["Slurm job", "container"])
def test_the_guard_sees_its_own_cgroup_less_its_use(tmp_path, line, mount, names, limited):
    Path("proc/self").mkdir(parents=True)
    Path("proc/self/cgroup").write_text(line)
    group = Path("sys/fs/cgroup", mount, limited)
    (group / "step").mkdir(parents=True)
    (group / "step" / names[0]).write_text("max")
    (group / names[0]).write_text(str(2 * GB))
    (group / names[1]).write_text(str(int(1.9 * GB)))
    (group / "memory.stat").write_text(f"anon 5\n{names[2]} 7\n")
    assert list(memory.cgroup_room(tmp_path)) == [GB // 10 + 7]


@pytest.mark.slow
def test_workers_share_the_memory_and_a_large_fit_runs_alone(rcur, tmp_path):
    body = (
        "import rcur.memory as m; m.cgroup_room = lambda: [10**9]; "
        "m.require_memory('It', 9, lambda n: 7e8 if self.k == 3 else 4e8)"
    )
    code, _, err = rcur("run", *QUICK, *write_method(tmp_path / "own", "big", body), "n_jobs=2")
    assert code == 0
    assert len(Store("outputs").read()) == 4
    assert "2 fits need more than a worker's share" in err or memory.psutil.cpu_count() < 2


def test_the_time_of_ended_and_of_living_children_counts():
    burn = "import time\nwhile time.process_time() < 0.3: pass\nprint(flush=True); input()"
    start = clock.seconds()[0]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", burn], **pipes) as child:
        child.stdout.readline()
        assert clock.seconds()[0] - start > 0.25
        child.communicate(b"\n")
    assert clock.seconds()[0] - start > 0.25


def test_windows_uses_the_fine_clock(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert time.perf_counter() <= clock.seconds()[0] <= time.perf_counter()


def test_a_users_file_replaces_the_built_in_one_and_tables_say_so(rcur):
    Path("O'Neil/method").mkdir(parents=True)
    Path("O'Neil/method/ssc.yaml").write_text("_target_: rcur.baselines.SSC\nmax_iter: 2")
    Path("O'Neil/config.yaml").write_text("of: another program")
    code, out, err = rcur("run", *QUICK, "--config-dir", "O'Neil", "method=ssc")
    assert code == 0
    assert "in place of the built-in" in err
    assert "max_iter=2" in out
    assert set(Store("outputs").read()["n_iter"]) == {2}


@pytest.mark.parametrize("path", [".\\data\\", "C:\\a b\\c,d", "O'Neil\\'s", "'90s data", "é=(1)"])
def test_any_path_is_a_setting(path):
    [cfg] = Composer().sweep([f"data_dir={path}", "dataset=file", f"dataset.truth={path}"], True)
    assert cfg.data_dir == cfg.dataset.values["truth"] == path


def test_a_launcher_is_never_ignored(rcur, monkeypatch):
    monkeypatch.setenv("PATH", "")  # so that no queue is found
    code, _, err = rcur("run", *QUICK, "hydra/launcher=slurm", exits=2)
    assert code == 2
    assert "launcher failed" in err
    assert not Store("outputs").files()
    assert "only `rcur run`" in rcur("describe", *QUICK, "hydra/launcher=slurm", exits=2)[2]


def test_a_launcher_that_is_not_installed_names_the_extra(rcur):
    assert ".[slurm]" in rcur("run", *QUICK, "hydra/launcher=absent", exits=2)[2]


def test_ctrl_c_says_that_a_launchers_jobs_run_on(rcur, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("rcur.experiments.running.launcher._submit", interrupted)
    assert (
        "submitted jobs keep running"
        in rcur("run", *QUICK, "hydra/launcher=slurm_local", exits=130)[2]
    )
