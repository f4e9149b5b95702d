"""A results folder keeps its fits wherever it goes, and still notices edits of the code."""

import shutil
from pathlib import Path

import pytest

from helpers import QUICK, write_method
from rcur.experiments.records.store import Store
from rcur.experiments.reporting.folder_tables import load_folder_runs

MINE = [*QUICK[:2], "-cd", "own", "method=mine", "+method.trials=1"]


@pytest.fixture
def project(rcur, tmp_path, monkeypatch, no_tables):
    folder = tmp_path / "project"
    write_method(folder / "own", "mine", "pass")
    monkeypatch.chdir(folder)
    rcur("run", *MINE)
    return folder


def move(source, target):
    Path(target).parent.mkdir(parents=True, exist_ok=True)
    shutil.move(source, target)


def states(folder):
    records = load_folder_runs(Store(folder)).records
    return set(zip(records["outdated"], records["unchecked"], strict=True))


@pytest.mark.parametrize("has_location", [True, False], ids=["new", "of release 0.6"])
def test_a_folder_at_another_depth_keeps_its_fits(rcur, project, has_location):
    if not has_location:
        Path("outputs/location.json").unlink()
    move("outputs", "archive/v1")
    assert (
        "4 already stored, 4 to run" in rcur("run", *MINE, "results_dir=archive/v1", "trials=2")[1]
    )
    move("archive/v1", "../far/away/v2")
    assert "8 already stored" in rcur("run", *MINE, "results_dir=../far/away/v2", "trials=2")[1]


def test_tables_of_a_copied_folder_check_the_code(project):
    shutil.copytree("outputs", "archive/v1")
    assert states("archive/v1") == {(False, False)}
    write_method("own", "mine", "self.seed = 1")
    assert states("archive/v1") == {(True, False)}


def test_a_copy_of_the_project_uses_its_own_code(rcur, project, monkeypatch):
    copy = shutil.copytree(project, project.parent / "deeper/copy")
    monkeypatch.chdir(copy)
    write_method("own", "mine", "self.seed = 1")
    assert states("outputs") == {(True, False)}
    assert states(project / "outputs") == {(False, False)}


def test_the_folder_and_the_project_may_both_move(rcur, project, monkeypatch):
    move("outputs", "archive/v1")
    monkeypatch.chdir(project.parent)
    move(project, "deeper/renamed")
    monkeypatch.chdir("deeper/renamed")
    assert "4 already stored" in rcur("run", *MINE, "results_dir=archive/v1")[1]
