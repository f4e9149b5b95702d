"""The numbers of the tables, against SciPy or a calculation by hand. All errors are made up."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from helpers import made_up
from rcur.experiments import Results
from rcur.experiments.analysis.aggregate import summarise
from rcur.experiments.analysis.runs import Runs
from rcur.experiments.analysis.significance import paired, ranking

SUITE = {"leaderboard": True}


def results(errors, about=None):
    """From a dict of each method's errors by problem. NMI falls as the error rises."""
    fits = pd.concat([made_up(name, dict(own), about=about) for name, own in errors.items()])
    return Results(fits.assign(nmi=1 - fits["error_pct"] / 100).reset_index(drop=True))


@pytest.fixture(scope="module")
def errors():
    values = np.random.default_rng(0).uniform(0, 6, (8, 3)) + np.array([0, 2, 9])
    return pd.DataFrame(values, list("abcdefgh"), ["best", "near", "worst"])


@pytest.mark.parametrize("measure", ["error", "acc", "nmi"])
def test_the_best_method_has_the_lowest_rank_by_any_measure(errors, measure):
    frame = results(errors, SUITE).ranks(measure=measure).frame
    assert frame["method"].tolist() == ["best", "near", "worst"]
    assert frame["mean_rank"].tolist() == scipy.stats.rankdata(errors, axis=1).mean(0).tolist()


def test_each_pair_has_scipys_test_and_holms_correction(errors):
    frame = results(errors).tests().frame.sort_values("p_value")
    tests = [
        scipy.stats.ttest_rel(errors[row.first], errors[row.second]) for row in frame.itertuples()
    ]
    low, middle, high = (test.pvalue for test in tests)
    assert frame["p_value"].tolist() == pytest.approx([low, middle, high])
    assert frame["p_holm"].tolist() == pytest.approx([3 * low, max(3 * low, 2 * middle), high])
    np.testing.assert_allclose(frame[["low", "high"]], [t.confidence_interval() for t in tests])


def test_a_difference_is_bold_only_after_the_correction():
    base = np.array([1.0, 2, 3, 4, 5])
    errors = {"x": base * 0, "y": base - 0.9, "z": base[::-1] - 3}
    table = results(
        {name: zip("abcde", 10 + own, strict=True) for name, own in errors.items()}
    ).tests()
    assert table.frame["p_value"].min() < 0.05 < table.frame["p_holm"].min()
    assert "**" not in str(table)


def test_groups_of_ranks_use_the_corrected_p_values():
    # Each pair differs on all six sets, so p = 2 / 2**6 before the correction, and 0.094 after.
    found = ranking(pd.DataFrame(np.arange(1, 7)[:, None] * [1, 2, 4], columns=list("abc")))
    assert found.tests["p_holm"].tolist() == pytest.approx([3 / 32] * 3)
    assert found.groups == [["a", "b", "c"]]


def test_wilcoxons_test_with_ties_counts_every_change_of_signs():
    differences = np.array([1, 1, 1, 2, 2, -2, 3, 3, 0])
    ranks = scipy.stats.rankdata(np.abs(differences[:-1]))
    sums = (np.arange(256)[:, None] >> np.arange(8) & 1) @ ranks
    expected = 2 * np.mean(sums >= ranks[differences[:-1] > 0].sum())
    found = ranking(pd.DataFrame({"a": differences, "b": 0}))
    assert found.tests["p_value"].item() == pytest.approx(expected)


@pytest.mark.parametrize("sizes", [[1, 1, 4], [1, 1, 1, 4, 4], [1, 1, 1, 1, 1, 1, 4]])
def test_the_paired_test_holds_its_level_on_a_few_unequal_scenes(sizes):
    rng, scenes = np.random.default_rng(0), np.repeat(np.arange(len(sizes)), sizes)
    draws = rng.standard_normal((1000, len(sizes)))[:, scenes] + rng.normal(
        0, 0.3, (1000, len(scenes))
    )
    assert 0.003 < np.mean([paired(pd.Series(d), scenes).p_value < 0.05 for d in draws]) < 0.065


def test_unequal_scenes_match_the_formula_with_matrices():
    sizes, means = np.array([1, 2, 5, 1]), np.array([3.0, 1.0, 2.0, 7.0])
    weights = sizes / sizes.sum()
    centring = np.eye(4) - weights
    covariance = centring @ centring.T
    form = np.diag(weights**2 / np.diag(covariance))
    error = np.sqrt(centring @ means @ form @ centring @ means)
    freedom = sizes.sum() ** 2 / np.square(sizes).sum() - 1
    test = paired(pd.Series(np.repeat(means, sizes)), np.repeat(np.arange(4), sizes))
    assert test.p_value == pytest.approx(2 * scipy.stats.t.sf(weights @ means / error, freedom))


def test_methods_that_never_vary_get_no_test_and_are_named():
    found = results(
        {"x": {"p": [1] * 5}, "y": {"p": [6] * 5}, "z": {"p": [2, 3, 9]}, "w": {"p": 4}}
    )
    assert np.isnan(found.paired("x", "y")[1:4]).all()
    assert "the results of x and y do not vary" in str(found.tests())
    assert "One trial allows no test of w." in found.tests().latex()
    assert "trials=" not in found.tests().latex()


def test_percent_scales_means_spreads_differences_and_quotes(tmp_path):
    found = results({"x": {"p": [10, 20, 30]}, "y": {"p": [41, 42, 43]}})
    (tmp_path / "q.csv").write_text("method,dataset,measure,value,source,std\nz,toy,nmi,0.5,s,0.02")
    text = str(
        found.table(measures="nmi", spread=True, quoted="q.csv").styled(percent=True, digits=1)
    )
    assert "| x | **80.0 ± 10.0** |\n| y | <u>58.0 ± 1.0</u> |" in text
    assert "| 50.0 ± 2.0 |" in text
    assert "| +22.00 |" in str(found.tests(measure="nmi").styled(percent=True))


def test_wins_count_the_problems_with_the_lower_value():
    test = results({"x": {"p": 1, "q": 1, "r": 9, "s": 2}, "y": dict.fromkeys("pqrs", 2)})
    assert test.paired("x", "y")[-2:] == (2, 1)


@pytest.mark.parametrize("count, has_test", [(5, False), (6, True)])
def test_ranks_are_tested_from_six_sets_on(errors, count, has_test):
    assert ("p (Holm)" in str(results(errors[:count], SUITE).ranks())) == has_test


def test_a_trial_that_lacks_a_problem_is_no_part_of_the_spread():
    frame = results({"x": {"p": [0, 2, 90], "q": [0, 2]}}).table().frame
    assert frame["error_std"].item() == pytest.approx(2**0.5)


def test_the_standard_error_of_a_cell_comes_from_each_problems_trials():
    first, second = [1, 2, 6], [0, 4, 4, 8]
    cell = summarise(Runs(made_up("x", {"p": first, "q": second}))).iloc[0]
    assert cell["trial_se"] == pytest.approx(np.hypot(*map(scipy.stats.sem, (first, second))) / 2)


def test_only_the_second_best_is_underlined():
    text = str(results({"x": {"p": 1}, "y": {"p": 2}, "z": {"p": 3}}).table())
    assert "| x | **1.00** |\n| y | <u>2.00</u> |\n| z | 3.00 |" in text
