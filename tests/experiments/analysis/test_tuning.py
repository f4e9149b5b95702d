"""Tuned and oracle rows, against a direct calculation. All errors are made up."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from helpers import made_up
from rcur.experiments import Results, load_results, run

SUITE = {"leaderboard": True, "totals": dict.fromkeys("abcde", 1)}


def setting(lam, errors, method="m", about=SUITE, **more):
    """The records and the failures of one setting. NaN is a failure, and lam=1 the default."""
    places = {(name if about is SUITE else "a", name): error for name, error in errors.items()}
    changes = more if lam == 1 else {"lam": lam} | more
    fits = made_up(method, places, about=about, **changes).assign(cut_from="")
    fits["nmi"] = (fits["error_pct"] * 7 % 10) / 10  # it orders the settings in another way
    failed = fits["error_pct"].isna()
    return fits[~failed], fits[failed].assign(kind="failed")


def results(*settings):
    records, failures = (pd.concat(part, ignore_index=True) for part in zip(*settings, strict=True))
    return Results(records, failures)


def direct(losses, each_alone):
    """The tuned and the oracle setting of each problem, from a frame of problems by settings."""
    filled = losses.apply(lambda row: row.fillna(row.max()), axis=1) + 1e-7 * losses.isna()
    tuned, oracle = {}, {}
    for problem, own in losses.iterrows():
        finished = own.dropna().index
        tuned[problem] = filled.drop(problem).mean()[finished].idxmin()
        oracle[problem] = own.idxmin() if each_alone else filled.mean()[finished].idxmin()
    return {"tuned": tuned, "oracle": oracle}


@pytest.mark.parametrize("seed", range(12))
def test_generated_grids_with_failures_match_pandas(seed):
    rng = np.random.default_rng(seed)
    about, measure = [SUITE, {}][seed % 2], ["error", "nmi", "acc"][seed % 3]
    errors = pd.DataFrame(rng.uniform(0, 60, (5, 4)), list("abcde"), [1, 2, 3, 4])
    errors = errors.mask(rng.random(errors.shape) < 0.2)
    errors[4] = errors[4].fillna(30)  # so every problem has a result
    found = results(*(setting(lam, errors[lam].to_dict(), about=about) for lam in errors))
    values = {"error": errors, "nmi": errors * 7 % 10 / 10, "acc": 100 - errors}[measure]
    expected = direct(values if measure == "error" else -values, about is SUITE)
    frame = found.table(["m:tuned", "m:oracle"], measures=measure).frame
    summary = found.tuned("m", measure=measure).frame.iloc[0]
    column = {"error": "error_pct", "nmi": "nmi", "acc": "acc_pct"}[measure]
    means = [np.mean([values.loc[pair] for pair in one.items()]) for one in expected.values()]
    assert frame[column].tolist() == pytest.approx(means)
    assert summary[["tuned", "hindsight"]].tolist() == pytest.approx(means)
    assert summary["settings"] == 4


def test_tuning_leaves_out_the_whole_scene():
    about = {"subset_suffix": "_part"}
    first, second = {"p": 0, "p_part": 0, "q": 3}, {"p": 9, "p_part": 9, "q": 2}
    found = results(setting(1, first, about=about), setting(2, second, about=about))
    assert found.table("m:tuned").frame["error_pct"].item() == 7


def test_the_median_selects_where_it_is_shown():
    first, second = {"p": 1, "q": 1, "r": 1, "s": 90}, dict.fromkeys("pqrs", 5)
    found = results(setting(1, first, about={}), setting(2, second, about={}))
    frame = found.table("m:tuned,m:oracle", measures="median_error").frame
    assert frame["median_error_pct"].tolist() == [1, 1]


@pytest.fixture
def with_a_failure():
    return results(
        setting(1, {"a": 30, "b": 30, "c": 30}), setting(2, {"a": 1, "b": 2, "c": np.nan})
    )


def test_a_failed_setting_loses_only_where_it_failed(with_a_failure):
    text = str(with_a_failure.table("m:tuned"))
    assert "| m, tuned | 1.00 | 2.00 | 30.00 | 11.00 |" in text
    assert "m failed with lam=2 on c" in text
    assert "chosen by error, among 2 settings of m" in text


def test_the_chosen_settings_are_listed_for_each_set(with_a_failure):
    table = with_a_failure.chosen_settings()
    oracle = table.frame.query("selection == 'oracle'").set_index("dataset")["setting"]
    assert oracle.to_dict() == {"a": "m:lam=2", "b": "m:lam=2", "c": "m:lam=1"}
    assert "| c | lam=1 | lam=1 |" in str(table)
    assert "lam in {1, 2}" in str(table)


def test_a_setting_that_failed_everywhere_is_counted_and_named():
    good, lost = dict.fromkeys("ab", 5), dict.fromkeys("ab", np.nan)
    text = str(results(setting(1, good), setting(2, good), setting(3, lost)).table("m:oracle"))
    assert "among 3 settings" in text
    assert "lam=3 on a and b" in text


def test_a_setting_on_fewer_problems_is_left_out_and_counted():
    whole = dict.fromkeys("abc", 5)
    found = results(setting(1, whole), setting(2, whole), setting(3, {"a": 0}))
    assert found.table("m:oracle").frame[["problems", "error_pct"]].values.tolist() == [[3, 5]]
    assert "1 more setting of m ran on too few" in str(found.table("m:oracle"))
    assert found.table("m:oracle", "toy:group=a").frame["error_pct"].item() == 0


def test_a_set_keeps_its_heat_map_where_a_setting_failed():
    parts = [setting(lam, {"a": 1, "b": 2}, k=k) for lam, k in [(1, 1), (2, 1), (1, 2)]]
    figure = results(*parts, setting(2, {"a": 3, "b": np.nan}, k=2)).plot("lam", "k").figure
    plt.close(figure)
    assert sorted(text.get_text() for text in figure.axes[1].texts) == ["2.0"] * 3 + ["failed"]


@pytest.mark.parametrize("name", ["m:tuned", "m:oracle"])
def test_one_setting_is_refused(name):
    with pytest.raises(ValueError, match="grid=true"):
        results(setting(1, {"a": 1, "b": 2})).table(name)


def test_the_tuning_table_shows_one_setting_only_as_the_default():
    assert "| m | 1.50 | – | – |" in str(results(setting(1, {"a": 1, "b": 2})).tuned())


def test_each_set_may_have_a_method_that_failed():
    first, second = {"a": 1, "b": np.nan}, {"a": np.nan, "b": 2}
    text = str(results(setting(1, first, "x"), setting(1, second, "y")).table())
    assert "| x | 1.00 | failed |\n| y | failed | 2.00 |" in text


def test_notes_name_a_method_once_for_all_its_rows():
    once, twice = {"a": 1, "b": 2}, {"a": [5, 6], "b": [5, 6]}
    found = results(setting(1, once), setting(2, once), setting(1, twice, "y"))
    text = str(found.table("m,m:tuned,m:oracle,y"))
    assert "m was run once, and y twice." in text


def erring(X, n_clusters, lam=9):
    """Gets ``lam`` of 100 points wrong, and fails with lam=1 on the set whose values are 2."""
    assert (lam, X.max()) != (1, 2)
    return (np.arange(100) >= 50) ^ (np.arange(100) < lam)


@pytest.mark.usefixtures("no_bundled_results", "no_tables")
def test_a_sweep_is_extended_by_commands_and_reduced_by_remove(rcur):
    truth = np.arange(100) // 50
    where = {"dataset": {"a.mat": (np.eye(100), truth), "b.mat": (2 * np.eye(100), truth)}}
    with pytest.raises(RuntimeError):
        run({"m": erring}, grid={"lam": [1, 3]}, trials=1, n_jobs=1, **where)
    run({"m": erring}, grid={"lam": [20, 30]}, trials=1, n_jobs=1, **where)

    def oracle():
        return load_results().table("m:oracle", ["a", "b"]).frame["error_pct"].tolist()

    assert oracle() == [1, 3]
    assert "m:lam=4 has not run" in rcur("remove", "m:lam=3", "m:lam=4", exits=2)[2]
    assert "Moved 2 fits of m:lam=3" in rcur("remove", "m:lam=3")[1]
    assert oracle() == [1, 9]
    rcur("compare", "methods=m:oracle")
    assert pd.read_csv("outputs/compare/chosen.csv")["setting"].tolist() == ["m:lam=1", "m:lam=9"]
    assert Path("outputs/compare/chosen.tex").exists()


def test_an_unnamed_collection_means_the_sets_that_the_user_ran():
    records = setting(1, {"a": 1, "b": 2, "c": 9})[0]
    found = Results(records.assign(reference=records["problem"] == "c"))
    assert found.table().frame["error_pct"].item() == 1.5
    assert found.table(datasets="toy").frame["error_pct"].item() == 4


def chosen(found, selection, measure="error"):
    frame = found.chosen_settings(measure=measure).frame.query("selection == @selection")
    return dict(zip(frame["dataset"], frame["setting"], strict=True))


def test_ties_go_to_the_smaller_value_and_for_the_oracle_to_the_default():
    found = results(*(setting(lam, {"a": 5, "b": 5}) for lam in (10, 1, 0.5, 2)))
    assert chosen(found, "tuned") == {"a": "m:lam=0.5", "b": "m:lam=0.5"}
    assert chosen(found, "oracle") == {"a": "m:lam=1", "b": "m:lam=1"}


def test_a_failure_elsewhere_loses_a_tie():
    found = results(setting(1, {"a": 0, "b": np.nan}), setting(2, {"a": 5, "b": 5}))
    assert chosen(found, "tuned")["a"] == "m:lam=2"


def test_tuning_by_the_median_never_sees_the_problem_itself():
    first, second = {"p": 0, "q": 0, "r": 9}, dict.fromkeys("pqr", 4)
    found = results(setting(1, first, about={}), setting(2, second, about={}))
    frame = found.table("m:tuned", measures="median_error").frame
    assert frame["error_pct"].item() == pytest.approx((4 + 4 + 9) / 3)


def test_the_tuning_table_has_the_highest_acc_in_bold():
    found = results(setting(1, {"a": 1, "b": 1}, "x"), setting(1, {"a": 9, "b": 9}, "y"))
    assert "| x | **99.00** |" in str(found.tuned(measure="acc"))
