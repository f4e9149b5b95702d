import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from helpers import QUICK, ROOT, errors, write_hopkins, write_method, write_sequence
from rcur import clustering_error
from rcur.datasets import simulated_motions
from rcur.experiments.config.composer import Composer
from rcur.experiments.records.store import Store


def test_help_loads_no_numeric_library():
    for words in (["-m", "rcur"], [ROOT / "run.py"]):
        done = subprocess.run(
            [sys.executable, "-X", "importtime", *words, "--help"], capture_output=True, text=True
        )
        assert done.returncode == 0
        assert "usage: rcur" in done.stdout
        assert "numpy" not in done.stderr
        assert "hydra" not in done.stderr


def test_without_data_a_run_says_that_it_is_simulated(rcur):
    code, out, _ = rcur("run", "sampler=lev", "kappa=5", "limit=3")
    assert code == 0
    assert "simulated" in out.splitlines()[0]
    records = pd.read_csv("outputs/records.csv")
    assert set(records["dataset"]) == {"simulated"}
    assert len(records) == 9
    tables = list(Path("outputs/tables").glob("*.tex"))
    assert tables
    assert all("simulated" in path.read_text() for path in tables)


@pytest.mark.parametrize("setting", ["dataset=hopkins", "experiment=hopkins"])
def test_named_data_never_falls_back(rcur, setting):
    code, _, err = rcur("run", setting, exits=2)
    assert code == 2
    assert "rcur fetch hopkins" in err
    assert not Path("outputs").exists()


def test_a_record_is_complete(rcur, tmp_path):
    rcur("run", *QUICK, "results_dir=mes résultats, 2")
    record = Store("mes résultats, 2").read().iloc[0]
    problem = next(p for p in simulated_motions(2) if p.name == record["problem"])
    assert record["error_pct"] == clustering_error(problem.labels, record["labels"])
    assert 2 <= record["rank"] <= 12
    assert record["seconds"] > 0
    assert json.loads(record["config"])["params"]["n_draws"] == 50
    assert {"numpy", "numba", "cpu"} <= json.loads(record["environment"]).keys()
    assert str(tmp_path) not in Path("mes résultats, 2/records.csv").read_text()


def test_spellings_are_one_configuration(rcur):
    rcur("run", *QUICK, "-m", "sampler=lev,uniform", "kappa=5,inf")
    for words in (
        "sampler=leverage kappa=5.0",
        "sampler=Lev kappa=Inf",
        "sampler=U kappa=.inf",
        "kappa=infinity",
    ):
        assert "4 already stored, 0 to run" in rcur("run", *QUICK, *words.split())[1]


@pytest.mark.parametrize(
    "setting, hint",
    [
        ("sampler=levv", "uniform, lev, len, deim"),
        ("kappa=0", "at least 1"),
        ("kappa=1,2", "-m"),
        ("method=sscc", "ssc"),
        ("n_draws=0", "n_draws=0"),
        ("trials=-1", "trials=-1"),
        ("n_jobs=0", "n_jobs=0"),
        ("kapa=5", "kapa"),
        ("kappa", "key=value"),
        ("+method.nope=1", "nope"),
        ("+dataset.n_points=20", "this data set takes scenes, noise"),
        ("power=interval(2,5)", "list the values"),
    ],
)
def test_bad_settings_give_one_line_and_write_nothing(rcur, setting, hint):
    code, _, err = rcur("run", "dataset=simulated", setting, exits=2)
    assert code == 2
    assert len(err.splitlines()) == 1
    assert hint in err
    assert not list(Path().iterdir())


@pytest.mark.parametrize("setting", ["lam=5", "+lam=5"])
def test_a_methods_setting_needs_its_prefix(rcur, setting):
    code, _, err = rcur("run", *QUICK, "method=lsr", setting, exits=2)
    assert code == 2
    assert "method.lam" in err
    assert "+lam" not in err


@pytest.mark.parametrize("methods, warns", [("lsr", True), ("lsr,rsim", False)])
def test_a_setting_that_no_method_uses_is_named(rcur, methods, warns):
    code, _, err = rcur("run", "-m", *QUICK, "limit=1", f"method={methods}", "power=9")
    assert code == 0
    assert ("power=9 has no effect" in err) == warns


def test_a_glob_and_several_paths_are_swept(rcur):
    rcur("run", "-m", *QUICK, "limit=1", "method=glob(*sim)", "results_dir=g")
    assert set(Store("g").read()["method"]) == {"sim", "rsim"}
    for name in ("a.csv", "b.csv", "c.csv,d.csv"):
        Path(name).write_text("label,a,b\n0,1.5,0.1\n0,2.5,0.2\n1,0.1,1.5\n1,0.2,2.5\n")
    for path, folder, names in (("a.csv,b.csv", "two", 2), ("c.csv,d.csv", "one", 1)):
        rcur("run", "-m", "dataset=file", f"path={path}", "method=sim", f"results_dir={folder}")
        assert Store(folder).read()["problem"].nunique() == names


def test_a_grid_is_swept_and_stays_out_of_the_id(rcur, tmp_path):
    rcur("run", *QUICK, *write_method(tmp_path / "own", "gridded", "pass", "knob: 1"))
    words = write_method(tmp_path / "own", "gridded", "pass", "knob: 1\ngrid: {knob: [0, 1, 2]}")
    assert "4 already stored, 8 to run" in rcur("run", *QUICK, *words, "grid=true")[1]
    assert set(Store("outputs").read()["variant"]) == {
        f"dataset.scenes=2{change}" for change in ("", ", knob=0", ", knob=2")
    }


@pytest.mark.slow
def test_results_do_not_depend_on_workers_or_order(rcur):
    noisy = [*QUICK, "dataset.noise=0.02", "kappa=1"]
    rcur("run", *noisy, "trials=2", "results_dir=a", "n_jobs=2")
    rcur("run", *noisy, "limit=1", "results_dir=b")
    assert "1 already stored, 7 to run" in rcur("run", *noisy, "trials=2", "results_dir=b")[1]
    assert errors("a") == errors("b")
    assert Store("a").read()["seed"].is_unique
    assert len({error for error, _ in errors("a").values()}) > 4


def test_changed_settings_are_kept_apart(rcur):
    rcur("run", *QUICK)
    for change in ("n_draws=9", "seed=1", "recipe=printed"):
        assert "0 already stored" in rcur("run", *QUICK, change)[1]
    table = Path("outputs/tables/simulated_all_methods.md").read_text()
    assert table.count("| RCUR (") == 3
    assert "| 4 | 2 |" in table
    assert "draws=9" in table


def test_changed_data_is_redone_and_never_mixed(rcur):
    folder = write_hopkins("data")
    table = Path("outputs/tables/table1_hopkins_kappa_inf.tex")
    _, out, _ = rcur("run", "trials=1")
    before = table.read_text()
    assert "published" in out
    assert "partial run, 3 of 155 problems" in before
    write_sequence(folder, "arm", seed=9)
    assert "2 already stored, 1 to run" in rcur("run", "trials=1")[1]
    assert "3 of 155 problems, 1 trial." in table.read_text()
    write_sequence(folder, "arm", seed=2)
    assert "0 to run" in rcur("run", "trials=1")[1]
    assert table.read_text() == before
    assert len(pd.read_csv("outputs/records.csv")) == 4


def test_the_reference_is_never_written_by_a_run(rcur):
    Path("results").mkdir()
    Path("results/.reference").touch()
    code, _, err = rcur("run", *QUICK, "results_dir=results", exits=2)
    assert code == 2
    assert "bundled results" in err
    assert len(list(Path("results").iterdir())) == 1


@pytest.mark.slow
def test_the_documented_own_method():
    example = ROOT / "docs/examples/own_method"
    words = ["-m", "--config-dir", example, "dataset=simulated_subspaces", "method=angles,rcur"]
    subprocess.run([sys.executable, ROOT / "run.py", *words, "limit=1"], check=True)
    means = pd.read_csv("outputs/records.csv").groupby("method")["error_pct"].median()
    assert means["angles"] < 20
    assert "rcur" in means


def test_an_edited_file_is_a_new_setting_and_edited_code_is_not(rcur, tmp_path):
    rcur("run", *QUICK, *write_method(tmp_path / "own", "edited", "pass"))
    for body, settings in (("pass", "knob: 1"), ("X = X + 0", "knob: 1")):
        words = write_method(tmp_path / "own", "edited", body, settings)
        assert "0 already stored" in rcur("run", *QUICK, *words)[1]
    assert Path("outputs/tables/simulated_all_methods.md").read_text().count("knob=unset") == 1


def test_experiments_list_the_papers_runs():
    composer = Composer()
    hopkins = composer.sweep(["experiment=hopkins"], False)
    assert (
        len({(c.method.name, *map(c.method.values.get, ["sampler", "kappa"])) for c in hopkins})
        == 18
    )
    yale = composer.sweep(
        ["experiment=yale", "subjects=[3]", "method=ssc", "sampler=lev", "kappa=1"], False
    )
    assert [(c.dataset.values["subjects"], c.limit) for c in yale] == [([3], None)] * 4
