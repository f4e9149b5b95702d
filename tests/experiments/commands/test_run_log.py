"""Hydra's tools, and what a run keeps of its command, its configs and its output."""

from pathlib import Path

import pandas as pd
import pytest
import yaml

from helpers import QUICK, SMALL, write_method
from rcur.experiments import run

pytestmark = pytest.mark.usefixtures("no_tables")


def load(pattern):
    return [yaml.safe_load(path.read_text("utf-8")) for path in sorted(Path().glob(pattern))]


@pytest.mark.parametrize(
    "flags, expected",
    [
        ("--cfg job --package method", "kappa: ${kappa}"),
        ("--cfg job --resolve -p method kappa=7", "kappa: 7"),
        ("--cfg hydra", "sweeper:"),
        ("--cfg all --resolve", "results_dir: outputs"),
        ("--cfg job -m kappa=2,3", "\n---\n"),
        ("--info defaults-tree method=lsr:lam=1", "method: lsr"),
        ("--hydra-help", "Hydra ("),
        ("-sc install=bash", "hydra_bash_completion"),
    ],
)
def test_hydras_tools_answer_and_run_nothing(rcur, flags, expected):
    words = flags.split()
    assert expected in rcur(*([] if words[0] == "-sc" else ["run"]), *words)[1]
    assert not Path("outputs").exists()


@pytest.mark.parametrize("flags", ["--resolve", "--cfg job nothing=1", "--info all kappa=1,2"])
def test_a_wrong_use_of_hydras_tools_is_bad_input(rcur, flags):
    assert "rcur: error" in rcur("run", *flags.split(), exits=2)[2]


def test_hydras_tools_prefer_the_users_file_as_a_run_does(rcur):
    write_method("own", "lsr", "pass")
    assert "lsr.Method" in rcur("run", "-cd", "own", "method=lsr", "--cfg", "job")[1]
    assert "lsr.Method" not in rcur("run", "method=lsr", "--cfg", "job")[1]


@pytest.mark.parametrize(
    "line, expected",
    [
        ("rcur run samp", "sampler="),
        ("python run.py method=ss", "method=ssc"),
        ("rcur run -cd own method=mi", "method=mine"),
    ],
)
def test_the_shell_completes_settings(rcur, monkeypatch, line, expected):
    write_method("own", "mine", "pass")
    monkeypatch.setenv("COMP_LINE", line)
    assert expected in rcur("-sc", "query=bash")[1].split()


def test_a_run_keeps_its_command_configs_and_log(rcur):
    words = [*QUICK, *write_method("own", "mine", "pass", "knob: 0"), "-m", "method.knob=1,2"]
    rcur("run", *words, "n_jobs=1")
    rcur("run", *words, "n_jobs=1")
    [command] = load("outputs/runs/*/command.yaml")
    assert command["command_line"] == " ".join(["rcur", "run", *words, "n_jobs=1"])
    assert "method.knob=1,2" in load("outputs/runs/*/.hydra/overrides.yaml")[0]
    assert [job["method"]["knob"] for job in load("outputs/runs/*/*/.hydra/config.yaml")] == [1, 2]
    log = next(Path().glob("outputs/runs/*/run.log")).read_text("utf-8")
    assert log.index("0 already stored") < log.index("8 already stored")


def test_a_programs_object_is_in_the_config(no_bundled_results):
    def mine(X, n_clusters, power=2):
        return X[:, 0].argsort() % n_clusters

    run({"mine": mine}, **SMALL)
    [config] = load("outputs/runs/*/.hydra/config.yaml")
    assert (config["method"]["name"], config["method"]["power"], config["limit"]) == ("mine", 2, 2)


def test_a_refused_run_leaves_nothing(rcur):
    rcur("run", *QUICK, "method.nothing=1", exits=2)
    assert not Path("outputs").exists()


def test_records_csv_has_a_column_for_each_setting_that_varies(rcur):
    rcur("run", *QUICK, "limit=1", "-m", "n_draws=2,3", "recipe=printed,released")
    rcur("run", *QUICK, "limit=1", "method=kmeans")
    rcur("tables")
    table = pd.read_csv("outputs/records.csv")
    swept = table.query("method == 'rcur'")
    expected = {(draws, recipe) for draws in (2, 3) for recipe in ("printed", "released")}
    assert set(zip(swept["n_draws"], swept["recipe"], strict=True)) == expected
    assert table.query("method == 'kmeans'")["n_draws"].isna().all()
    assert not {"power", "features", "target"} & set(table)
