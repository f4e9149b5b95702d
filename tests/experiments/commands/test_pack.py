"""`rcur pack`: what it holds, what it keeps out, and that its results can be repeated."""

import io
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest

from helpers import QUICK, SMALL, write_method, write_sequence
from rcur.experiments import run
from rcur.experiments.packing.layout import Layout
from rcur.experiments.records.store import Store
from rcur.experiments.reporting.folder_tables import load_folder_runs

MINE = [*QUICK, "-cd", "own", "method=mine"]
SCRIPT = """\
import numpy as np
from rcur.experiments import load_results, run
import helper

W = np.load("{weights}")

def mine(X, n_clusters):
    return helper.split(X[:, :2] @ W, n_clusters)

run({{"mine": mine}}, dataset="simulated", limit=3, trials=2, results_dir="out")
load_results("out", reference=False)
"""
HELPER = "def split(x, k):\n    return x.argsort().argsort() * k // len(x)\n"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    folder = tmp_path / "zelda_lab" / "secret_project"
    write_method(folder / "own", "mine", "pass")
    (folder / "diary.txt").write_text("private")
    monkeypatch.chdir(folder)
    monkeypatch.setattr("getpass.getuser", lambda: "zelda")
    monkeypatch.setattr("socket.gethostname", lambda: "hyrule.example")
    return folder


def code_in(path="supplement.zip"):
    return {name[5:] for name in zipfile.ZipFile(path).namelist() if name.startswith("code/")}


def all_text(path="supplement.zip"):
    """The names and contents of a pack's files, with the records decompressed."""
    parts = []
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            parts += [name.encode(), archive.read(name)]
            if name.endswith(".h5"):
                with h5py.File(io.BytesIO(parts[-1])) as file:
                    parts += [text for column in file["texts"].values() for text in column[()]]
    return b"\n".join(parts).decode(errors="replace")


def unpack(project, monkeypatch):
    """Unpack in another place, and delete the original."""
    target = project.parent.parent / "reviewer" / "deep" / "pack"
    shutil.unpack_archive("supplement.zip", target)
    monkeypatch.chdir(target)
    shutil.rmtree(project.parent)
    return target


def python(*words):
    return subprocess.run([sys.executable, *words], capture_output=True, text=True)


def write_data(path):
    rng = np.random.default_rng(0)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    np.savez(path, X=rng.random((20, 4)), labels=np.arange(20) % 2)


def test_a_pack_has_the_named_files_and_discloses_nothing(rcur, project, tmp_path, monkeypatch):
    data = tmp_path / "zelda_disk" / "cells.npz"
    write_data(data)
    body = "open(Path(__file__).with_name('w.txt')).read(); assert self.seed % 3, __file__"
    write_method("own", "mine", body)
    Path("own/w.txt").write_text("1")
    words = ["dataset=file", f"path={data}", "trials=9", "method=mine,kmeans", "-m"]
    rcur("run", *words, "-cd", project / "own", f"results_dir={project}/outputs", exits=1)
    out = rcur("pack", "data=true")[1]
    expected = {"own/mine.py", "own/method/mine.yaml", "own/w.txt", "external/1/cells.npz"}
    assert code_in() == expected
    assert all(f"code/{name}" in out for name in expected)
    text = all_text()
    assert "AssertionError: own/mine.py" in text
    for secret in ("zelda", "hyrule", "secret_project", tmp_path.name, "site-packages", sys.prefix):
        assert secret not in text
    original = load_folder_runs(Store("outputs"))
    unpack(project, monkeypatch)
    packed = load_folder_runs(Store("results"))
    assert packed.records["error_pct"].tolist() == original.records["error_pct"].tolist()
    assert not packed.records[["outdated", "unchecked"]].any(axis=None)
    assert len(packed.failures) == len(original.failures) > 0


def test_own_data_needs_consent_and_a_benchmark_is_never_packed(rcur):
    write_data("cells.npz")
    benchmark = write_sequence("Hopkins155", "cars1")
    for path in ("cells.npz", benchmark):
        rcur("run", "dataset=file", f"path={path}", "-cd", "own", "method=mine")
    assert "code/cells.npz (your own data" in rcur("pack")[1]
    assert "cells.npz" not in code_in()
    assert (
        "  code/cells.npz\n" in zipfile.Path("supplement.zip", "checksums/data.sha256").read_text()
    )
    rcur("pack", "data=true", f"include={benchmark}")
    assert code_in() == {"cells.npz", "own/mine.py", "own/method/mine.yaml"}


def test_changed_or_missing_code_is_refused_but_a_comment_is_not(rcur, no_tables):
    rcur("run", *MINE)
    source = Path("own/mine.py")
    source.write_text(source.read_text() + "# a remark\n")
    rcur("pack", "out=first.zip")
    write_method("own", "mine", "self.seed = 1")
    assert "has changed (mine.py)" in rcur("pack", exits=2)[2]
    source.unlink()
    assert "mine.py" in rcur("pack", exits=2)[2]
    assert not Path("supplement.zip").exists()


def test_an_edit_of_any_yaml_file_of_the_command_is_refused(rcur, no_tables):
    Path("own/experiment").mkdir()
    experiment = Path("own/experiment/study.yaml")
    experiment.write_text("runs: ['dataset=simulated limit=2 trials=1 method=mine']")
    rcur("run", "-cd", "own", "experiment=study")
    rcur("pack")
    assert "own/experiment/study.yaml" in code_in()
    experiment.write_text(experiment.read_text().replace("limit=2", "limit=1"))
    assert "study.yaml has changed" in rcur("pack", exits=2)[2]


@pytest.mark.parametrize("remark", ["by Zelda", "see /home/link/notes", "ran on hyrule"])
def test_a_name_in_the_code_is_refused_unless_the_author_agrees(rcur, no_tables, remark):
    write_method("own", "mine", f"pass  # {remark}")
    rcur("run", *MINE)
    assert "mine.py, line 8" in rcur("pack", exits=2)[2]
    assert "not anonymous" in rcur("pack", "anonymous=false")[2]


def test_only_a_pack_is_overwritten_and_a_failure_leaves_it_whole(rcur, no_tables, monkeypatch):
    rcur("run", *MINE)
    zipfile.ZipFile("other.zip", "w").close()
    for name in ("other.zip", "diary.txt", "own"):
        assert "is not a pack" in rcur("pack", f"out={name}", exits=2)[2]
    rcur("pack")
    before = Path("supplement.zip").read_bytes(), sorted(os.listdir())

    def full_disk(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr("rcur.experiments.packing.archive._add", full_disk)
    assert "No space" in rcur("pack", exits=2)[2]
    assert (Path("supplement.zip").read_bytes(), sorted(os.listdir())) == before


def test_a_notebooks_fits_are_named(rcur, no_bundled_results):
    cell = {"__name__": "__main__"}
    exec("def mine(X, n_clusters): return X[:, 0].argsort() % n_clusters", cell)
    run({"mine": cell["mine"]}, **SMALL)
    assert "2 fits of mine cannot be repeated: a notebook" in rcur("pack")[1]


@pytest.mark.parametrize(
    "path, text, place",
    [
        ("/a/b/proj/sub/x.py", "", "code/sub/x.py"),
        ("/a/b/shared/x.py", "sys.path.append('../shared')", "code/shared/x.py"),
        ("/a/b/lab/sub/x.py", "-cd\n/a/b/lab", "code/external/1/sub/x.py"),
        ("/a/b/lab/sets/s1.csv", "path=/a/b/lab/sets/s*.csv", "code/external/1/s1.csv"),
        ("/a/b/proj2/x.py", "", "code/external/1/x.py"),
    ],
)
@pytest.mark.skipif(os.name != "posix", reason="the paths are POSIX paths")
def test_a_rewritten_path_leads_to_the_packed_file(path, text, place):
    layout = Layout("/a/b/proj", [path], text, [], {})
    assert layout.place(path) == place
    relative = layout.make_relative(path, "/a/b/proj")
    assert os.path.normpath(os.path.join(layout.place("/a/b/proj"), relative)) == place


def test_verify_names_two_folders_and_finds_missing_and_departing_fits(rcur, no_tables):
    rcur("run", *MINE, "results_dir=first")
    rcur("run", *MINE, "results_dir=fresh", "limit=2")
    words = ["verify", "results_dir=fresh", "reference=first"]
    out = rcur(*words, "expect=settings")[1]
    assert "fresh against first: 1 within noise" in out
    assert "bundled" not in out.lower()
    assert "2 fits of first were not repeated" in rcur(*words, "expect=fits", exits=1)[1]
    store = Store("fresh")
    records, [file] = store.read(), store.files()
    store.add(records.assign(error_pct=records["error_pct"] + 4))
    file.unlink()
    assert "1 depart" in rcur(*words, exits=1)[1]


def test_a_command_keeps_its_removed_method_and_loses_the_machines_settings(rcur, project):
    write_method("own", "other", "pass")
    machine = ["engine=local", f"data_dir={project.parent}/disk", "results_dir=draft_7"]
    rcur("run", *QUICK, "-cd", "own", "-m", "method=mine,other", *machine)
    rcur("remove", "other", "results_dir=draft_7")
    assert "results/: 4 fits" in rcur("pack", "results_dir=draft_7")[1]
    assert "own/other.py" in code_in()
    script = {"__name__": "rerun", "__file__": "rerun.py"}
    exec(zipfile.Path("supplement.zip", "rerun.py").read_text("utf-8"), script)
    [command] = script["COMMANDS"]
    assert command.arguments[-3:] == ["method=mine,other", "n_jobs=1", "results_dir=../results"]
    assert "draft_7" not in all_text()


@pytest.mark.slow
def test_a_script_with_weights_is_repeated_elsewhere(rcur, project, monkeypatch):
    np.save("weights.npy", [1.0, -1.0])
    Path("helper.py").write_text(HELPER)
    Path("study.py").write_text(SCRIPT.format(weights=(project / "weights.npy").as_posix()))
    assert python("study.py").returncode == 0
    Path("archive").mkdir()
    shutil.move("out", "archive/v1")
    rcur("pack", "results_dir=archive/v1")
    assert code_in() == {"study.py", "helper.py", "weights.npy"}
    assert "secret_project" not in all_text()
    np.save("weights.npy", [1.0, 1.0])
    assert "weights.npy has changed" in rcur("pack", "results_dir=archive/v1", exits=2)[2]

    unpack(project, monkeypatch)
    done = python("rerun.py")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "6 fits: 0 already stored" in done.stdout
    Path("code/helper.py").write_text(HELPER.replace("x.argsort()", "(-x).argsort()"))
    done = python("rerun.py", "--sample", "2")
    assert "2 fits: 0 already stored" in done.stdout
    assert done.returncode == 1
    assert "code/helper.py has changed" in done.stdout


def test_the_requirements_are_the_recorded_versions(rcur, no_tables):
    write_method("own", "mine", "import hypothesis")
    rcur("run", *MINE)
    rcur("pack")
    lines = zipfile.Path("supplement.zip", "requirements.txt").read_text().splitlines()
    recorded = json.loads(Store("outputs").read()["environment"][0])
    assert f"numpy=={recorded['numpy']}" in lines
    names = {line.partition("==")[0] for line in lines}
    assert {"hypothesis", "sortedcontainers", "hydra-core"} <= names
    assert "pytest" not in names
