"""Which recipe runs by default, and how tables name the recipes."""

import json
from pathlib import Path

import pandas as pd
import pytest

from helpers import QUICK, made_up, own, write_hopkins, write_sequence, write_yale
from rcur.experiments import load_results
from rcur.experiments.analysis.runs import Runs
from rcur.experiments.store import Store

CELL = ["sampler=lev", "kappa=5", "trials=1"]


def parameters(folder="outputs"):
    return [json.loads(text)["params"] for text in Store(folder).read()["config"].unique()]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["dataset=hopkins"], ("cut_over_gap", 20, True)),
        (["dataset=hopkins", "n_draws=50"], ("cut_over_gap", 50, True)),
        (["dataset=hopkins", "recipe=released"], ("cut", 50, None)),
        (["dataset=yaleb"], ("cut_over_gap", 20, True)),
        (QUICK, ("cut", 50, None)),
        ([*QUICK, "recipe=paper"], ("cut_over_gap", 20, True)),
    ],
    ids=str,
)
def test_the_default_recipe_follows_the_data(rcur, words, expected, no_tables):
    write_hopkins("data")
    write_yale("data", [1, 2], 8, (12, 10))
    rcur("run", "trials=1", "limit=1", *words)
    [found] = parameters()
    assert (found["cost"], found["n_draws"], found.get("authors_bugs")) == expected


def test_other_methods_keep_their_draws(rcur, no_tables):
    write_hopkins("data")
    rcur("run", "trials=1", "limit=1", "method=rcur_plus", "recipe=paper")
    assert parameters()[0]["n_draws"] == 50


@pytest.mark.parametrize(("recipe", "seed"), [("released", 1446824395), ("printed", 1284019464)])
def test_earlier_recipes_keep_the_seeds_of_0_6_0(rcur, recipe, seed, no_tables):
    write_sequence("data/Hopkins155", "2RT3RC", 3)
    rcur("run", *CELL, f"recipe={recipe}")
    assert Store("outputs").read()["seed"].tolist() == [seed]


def test_a_class_that_extends_rcur_yaml_gets_no_new_parameter(rcur, no_tables):
    write_hopkins("data")
    Path("own/method").mkdir(parents=True)
    Path("own/method/mine.yaml").write_text("defaults: [rcur, _self_]\n_target_: mine.Mine")
    Path("own/mine.py").write_text("from rcur import RCUR\nclass Mine(RCUR): pass\n")
    rcur("run", "-cd", "own", "method=mine", "trials=1", "limit=1")
    assert parameters()[0]["cost"] == "cut"
    assert "authors_bugs" not in parameters()[0]


def test_a_folder_of_the_released_recipe_keeps_its_names(rcur):
    write_hopkins("data")
    rcur("run", "trials=1", "recipe=released")
    assert "recipe=released" in Path("outputs/tables/table1_hopkins_kappa_inf.md").read_text()
    results = load_results()
    table = results.table("rcur", "hopkins", measures="error")
    assert "recipe=released" in table.markdown()
    assert set(own(results)["name"]) == {"rcur"}
    assert set(results.frame.query("name == 'rcur' and dataset == 'hopkins'")["cost"]) == {"cut"}


def test_two_recipes_in_one_folder_are_told_apart(rcur):
    write_hopkins("data")
    rcur("run", "-m", *CELL, "recipe=paper,released,printed")
    frame = own(load_results(reference=False))
    names = frame.groupby("recipe")["name"].first()
    assert names["paper"] == "rcur:sampler=lev:kappa=5"
    assert "recipe=released" in names["released"]
    assert names.is_unique
    compared = pd.read_csv("outputs/comparison.csv").dropna(subset="mean").set_index("group")
    errors = frame.query("recipe == 'paper' and group == 'C3'")["error_pct"]
    assert compared.loc["C3", "mean"] == pytest.approx(errors.mean(), abs=1e-4)
    stored = pd.read_csv("outputs/records.csv", keep_default_na=False)
    assert set(stored["recipe"]) == {"paper", "released", "printed"}
    assert stored["variant"].nunique() == 3
    assert frame["variant"].nunique() == 3


def test_the_yale_experiment_runs_rcur_on_the_groups_of_the_tables(rcur):
    write_yale("data", [10, 11, 12], 8, (12, 10))
    rcur("run", "experiment=yale", "subjects=[2]", "sampler=uniform", "kappa=inf", "method=rcur")
    fits = Store("outputs").read()
    regrouped = fits[fits["variant"].str.contains("groups")]
    assert set(fits["dataset"]) == {"yaleb"}
    assert set(regrouped["problem"]) == {"s10-11"}


def test_a_sweep_on_faces_ends_with_a_row_for_each_size(rcur):
    write_yale("data", [1, 2, 3], 8, (12, 10))
    out = rcur("run", "-m", "dataset=yaleb", "subjects=2,3", "method=rcur,rsim")[1]
    assert sum("RSIM" in line and "/" in line for line in out.splitlines()) == 2


def test_notes_tell_rows_with_one_title_apart(rcur):
    rcur("run", *QUICK)
    rcur("run", *QUICK[:2], "trials=2", "n_draws=5")
    rcur("run", *QUICK, "method.features=planar")
    notes = Path("outputs/tables/simulated_all_methods.md").read_text().splitlines()[-1]
    assert "for RCUR (features=planar)" in notes


def test_a_stale_default_is_not_replaced_by_a_bundled_run_with_another_input():
    stale = made_up("mine", {"p": 1, "q": 1}).assign(outdated=True, old_version="old")
    planar = made_up("mine", {"p": 9, "q": 9}, features="planar")
    runs = Runs(pd.concat([stale, planar.assign(reference=True, outdated=False, old_version="")]))
    [chosen] = runs.matching(runs.method("mine"))
    assert chosen.old_version == "old"
