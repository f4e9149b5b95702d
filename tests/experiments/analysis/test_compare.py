"""Methods are compared like with like, tested and tuned honestly."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import QUICK, write_hopkins, write_method
from helpers import made_up as fits
from rcur.experiments import Results, load_results
from rcur.experiments.analysis.significance import holm, paired, ranking
from rcur.experiments.store import Store


def results(*parts):
    return Results(pd.concat(parts, ignore_index=True))


@pytest.fixture(scope="module")
def reference():
    return load_results(None)


def test_a_name_alone_means_the_default_settings(reference):
    names = ["rcur", "rcur:sampler=lev:kappa=5", "rcur:recipe=printed"]
    means = reference.table(names, ["hopkins"]).frame.set_index("method")["error_pct"]
    rows = reference.frame.query("method == 'rcur' and dataset == 'hopkins'")
    assert rows["config_id"].nunique() > 20
    assert rows.query("default")["config_id"].nunique() == 1
    assert means["rcur"] == pytest.approx(rows.query("default")["error_pct"].mean())
    assert means.round(2).tolist() == [0.87, 1.87, 0.97]
    assert set(rows["n_draws"]) == {10, 20, 50, 100}


def test_only_shared_problems_count_and_decide_the_bold():
    full, part = {"p": 0, "q": 0, "r": 9, "s": 9}, {"p": 1, "q": 1}
    table = results(fits("full", full), fits("part", part)).table()
    assert table.frame[["problems", "error_pct"]].values.tolist() == [[2, 0], [2, 1]]
    assert "| full | **0.00** |" in table.markdown()
    assert "the 2 of 4 problems" in table.latex()


def test_the_tables_of_a_run_compare_like_with_like(rcur):
    rcur("run", "-m", "dataset=simulated", "trials=1", "method=kmeans,spectral")
    rcur("run", "dataset=simulated", "trials=1", "method=rsim", "limit=3")
    rows = Path("outputs/tables/simulated_all_methods.md").read_text().splitlines()
    [partial] = [row for row in rows if row.startswith("| RSIM")]
    assert "†" in partial
    assert "**" not in partial
    assert "not compared" in rows[-1]
    shared = Path("outputs/tables/simulated_shared.md").read_text()
    assert shared.count("| 3 | 1 |") == 3
    assert "†" not in shared


@pytest.mark.slow
def test_noise_levels_do_not_compete_and_get_a_curve(rcur):
    words = ["dataset=simulated_subspaces", "dataset.repeats=1", "dataset.n_per_subspace=20"]
    rcur("run", "-m", *words, "method=lsr,kmeans", "dataset.noise=0.01,0.3")
    records = Store("outputs").read()
    assert set(records["n_points"]) == {40, 60, 100}
    assert "lines" not in set(records["group"])
    panels = Path("outputs/tables/simulated_subspaces_all_methods.md").read_text().split("\n\n")
    panels = [panel for panel in panels if panel.startswith("|")]
    assert len(panels) == 2
    assert all("**" in panel and "| LSR" in panel for panel in panels)
    assert rcur("report")[0] == 0
    assert Path("outputs/figures/simulated_subspaces_noise.png").exists()


def test_a_name_that_a_method_shares_with_the_data_means_the_swept_one(rcur):
    words = ["dataset=simulated", "limit=1", "trials=1", "n_jobs=1", "method.max_iter=3"]
    rcur("run", "-m", *words, "method=ssc", "dataset.outliers=0,0.2")
    code, _, err = rcur("compare", "methods=ssc:max_iter=3", "over=outliers", "reference=false")
    assert code == 0, err
    assert Path("outputs/compare/simulated_outliers.png").exists()


@pytest.mark.parametrize("scenes, heavy", [(8, False), (30, False), (50, True)])
def test_equal_methods_differ_in_one_draw_of_twenty(scenes, heavy):
    rng, rejected = np.random.default_rng(0), []
    for _ in range(400):
        scene = np.repeat(np.arange(scenes), rng.choice([1, 4], scenes))
        effects = rng.standard_t(3, scenes) if heavy else rng.standard_normal(scenes)
        test = paired(pd.Series(effects[scene] + rng.normal(0, 0.3, len(scene))), scene)
        assert (test.p_value < 0.05) == (test.low > 0 or test.high < 0)
        rejected.append(test.p_value < 0.05)
    assert 0.025 < np.mean(rejected) < 0.09


def test_the_parts_of_a_scene_add_no_evidence():
    errors = {"a": 1, "b": 3, "c": -1, "d": 2}
    parts = {name + part: error for name, error in errors.items() for part in ("", "_g1", "_g2")}
    about = {"subset_suffix": r"_g\d"}
    alone, repeated = (
        results(fits("x", given, about=about), fits("y", dict.fromkeys(given, 0), about=about))
        for given in (errors, parts)
    )
    assert repeated.paired("x", "y")[:4] == pytest.approx(alone.paired("x", "y")[:4])
    assert repeated.paired("x", "y")[4:] == (12, 4, 3, 9)


def test_no_difference_and_one_scene():
    assert paired(pd.Series([0.0, 0.0]), ["a", "b"])[:4] == (0, 0, 0, 1)
    assert np.isnan(paired(pd.Series([1.0, 2.0]), ["a", "a"]).p_value)


def test_holm_and_mean_ranks():
    np.testing.assert_allclose(
        holm(np.array([0.04, 0.01, np.nan, 0.03])), [0.06, 0.03, np.nan, 0.06]
    )
    noise = np.random.default_rng(0).random((20, 3))
    found = ranking(pd.DataFrame(noise + [5, 0, 0], columns=list("abc")))  # noqa: RUF005
    assert found.ranks["a"] == 3
    assert [set(group) for group in found.groups] == [{"b", "c"}]


def test_tuning_never_sees_the_problem_itself():
    found = results(
        fits("x", {"p": 5, "q": 5, "r": 5}),
        fits("x", {"p": 0, "q": 6, "r": 6}, lam=2),
        fits("x", {"p": 9, "q": 9, "r": 9}, lam=3),
        fits("y", {"p": 1, "q": 1, "r": 1}),
    )
    table = found.tuned(over="lam").frame.set_index("method")
    assert table.loc["x", ["default", "tuned", "hindsight"]].tolist() == pytest.approx(
        [5, 17 / 3, 4]
    )
    assert table.loc["x", "best_setting"] == "x:lam=2"
    assert table.loc["y", "tuned"] == 1
    assert found.paired("x:tuned", "y").difference == pytest.approx(14 / 3)
    axes = found.plot("lam", methods=["x"])
    assert axes.lines[0].get_xydata().tolist() == [[1, 5], [2, 4], [3, 9]]


def test_in_a_suite_hindsight_is_for_each_set_and_methods_are_ranked():
    suite = {"leaderboard": True}
    found = results(
        fits("x", {"p": 5, "q": 5, "r": 5}, about=suite),
        fits("x", {"p": 0, "q": 6, "r": 6}, about=suite, lam=2),
        fits("y", {"p": 1, "q": 1, "r": 9}, about=suite),
    )
    found.write("out", over="grid")
    assert pd.read_csv("out/tuned.csv")["hindsight"][0] == pytest.approx(10 / 3)
    assert pd.read_csv("out/ranks.csv")["mean_rank"].tolist() == pytest.approx([4 / 3, 5 / 3])
    assert not Path("out/critical_difference.png").exists()
    assert "needs six data sets" in Path("out/ranks.md").read_text()
    found.write("out", methods=["x"])
    assert not list(Path("out").glob("tuned.*"))
    assert not list(Path("out").glob("*.png"))


def test_corrupted_data_is_another_data_set():
    clean, noisy = {"p": 1, "q": 1}, {"p": 7, "q": 9}
    found = results(fits("x", clean), fits("x", noisy, data={"added_noise": 1}), fits("y", clean))
    assert found.table("x", "toy,toy:added_noise=1").frame["error_pct"].tolist() == [1, 8]
    with pytest.raises(ValueError, match="no shared problems"):
        found.table("x,y", "toy:added_noise=1")


def test_names_stay_text():
    name = "=a_b & 50% <b> $x$"
    found = results(fits(name, {"p": 1, "q": 2}), fits(name, {"p": 1, "q": 3}, lam=2))
    found.write("out", over="lam")
    assert pd.read_csv("out/means.csv")["method"][0] == f"'{name}"
    assert r"a\_b \& 50\%" in Path("out/tuned.tex").read_text()
    assert r"\<b\>" in Path("out/means.md").read_text()


@pytest.mark.parametrize(
    "words, cause",
    [
        ("methods=mine,sscc", "no results of the method 'sscc'"),
        ("methods=mine,ssc datasets=yaleb", "no shared problems on yaleb: mine did not run"),
        ("methods=mine,ssc datasets=nope", "no results of the data set 'nope'"),
        ("methods=mine,ssc datasets=hopkins", "ran on different data"),
        ("methods=mine:knob=7", "has not run with these settings"),
        ("methods=mine over=nope", "has a setting nope"),
        ("methods=mine measures=speed", "not a measure"),
        ("results_dir=nowhere", "holds no records"),
    ],
)
@pytest.mark.slow
def test_a_bad_comparison_gives_one_line(rcur, tmp_path, words, cause):
    write_hopkins("data")
    rcur("run", "trials=1", *write_method(tmp_path / "own", "mine", "pass"))
    code, out, err = rcur("compare", *words.split(), exits=2)
    assert (code, out) == (2, "")
    assert cause in err
    assert len(err.splitlines()) == 1
    assert not Path("outputs/compare").exists()


def test_the_report_shows_the_worst_fit_of_the_users_method(rcur, tmp_path):
    rcur("run", *QUICK, *write_method(tmp_path / "own", "blind", "pass", "title: Blind"))
    assert rcur("report")[0] == 0
    assert "The worst stored fit of Blind" in Path("outputs/report.html").read_text()


def test_real_data_is_compared_with_the_reference(rcur, data_folder):
    rcur("run", "dataset=hopkins", "method=kmeans", "limit=10", f"data_dir={data_folder}")
    rcur(
        "run",
        "dataset=hopkins",
        "method=sim",
        "+method.rank=7",
        "limit=5",
        f"data_dir={data_folder}",
    )
    assert rcur("compare", "methods=sim:rank=7,kmeans,ssc")[0] == 0
    assert pd.read_csv("outputs/compare/means.csv")["problems"].tolist() == [5, 5, 5]
