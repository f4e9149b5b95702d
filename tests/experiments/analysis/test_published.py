"""Published numbers beside ours. All numbers are made up."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy.stats

from helpers import made_up
from rcur.experiments import Measure, Results, run
from rcur.experiments.reporting.published_files import read_quotes

ERRORS = [18.0, 19.0, 20.0, 21.0, 22.0]  # so ACC is 80 ± 1.58
HEADER = "method,dataset,measure,value,source,std,runs\n"
ONE = {"totals": {"a": 1}}


def against(rows, *parts, **options):
    Path("theirs.csv").write_text(HEADER + rows, "utf-8")
    parts = parts or [made_up("mine", {"p": ERRORS}, about=ONE)]
    return Results(pd.concat(parts, ignore_index=True)).against("theirs.csv", **options)


@pytest.mark.parametrize("value, verdict", [(81.9, "agrees"), (83.0, "lower"), (77.5, "higher")])
def test_with_std_and_runs_the_margin_is_welchs(value, verdict):
    row = against(f"mine,toy,acc,{value},made up,0.9,10").frame.iloc[0]
    theirs = np.random.default_rng(0).standard_normal(10)
    theirs = value + 0.9 * scipy.stats.zscore(theirs, ddof=1)
    test = scipy.stats.ttest_ind(100 - np.array(ERRORS), theirs, equal_var=False)
    low, high = test.confidence_interval()
    assert row[["ours", "published", "difference"]].tolist() == pytest.approx(
        [80, value, 80 - value]
    )
    assert row["margin"] == pytest.approx((high - low) / 2 + 0.1)
    assert row["verdict"] == verdict


@pytest.mark.parametrize("runs, count", [("", 1), ("20", 20)])
def test_without_std_the_published_value_gets_ours(runs, count):
    margin = against(f"mine,toy,error,20.00,,,{runs}").frame["margin"].item()
    error = np.std(ERRORS, ddof=1) * np.sqrt(1 / 5 + 1 / count)
    assert margin == pytest.approx(scipy.stats.t.ppf(0.975, 4) * error + 0.01)


@pytest.mark.parametrize(
    "errors, about, advice",
    [
        (20, ONE, "trials=10"),
        ([5, 35], ONE, "more trials="),
        (ERRORS, {"totals": {"a": 4}}, "without limit="),
    ],
)
def test_too_little_evidence_is_undecided_and_the_note_says_what_to_run(errors, about, advice):
    table = against("mine,toy,acc,80.0", made_up("mine", {"p": errors}, about=about))
    assert table.frame["verdict"].item() == "undecided"
    assert advice in str(table)
    assert advice not in table.latex()


@pytest.mark.parametrize("value, verdict", [("80.1", "agrees"), ("80.10", "lower")])
def test_a_deterministic_method_must_match_to_the_last_digit(value, verdict):
    fits = made_up("mine", {"p": 19.96}, about=ONE | {"method": {"deterministic": True}})
    assert against(f"mine,toy,acc,{value}", fits).frame["verdict"].item() == verdict


def test_rows_that_match_nothing_are_named(caplog):
    table = against("MINE,Toy,acc,80\nOther,toy,acc,80\nmine,Elsewhere,acc,80")
    assert table.frame["method"].tolist() == ["mine"]
    assert "the method Other; the data set Elsewhere" in str(table)
    assert "Other" in caplog.text
    with pytest.raises(ValueError, match="the method Other"):
        against("Other,toy,acc,80")


def test_titles_and_settings_say_which_row_is_meant():
    parts = made_up("mine", {"p": ERRORS}, about=ONE), made_up("mine", {"p": 3}, about=ONE, lam=2)
    table = against(
        "Ours,T,acc,80\nMine:lam=2,T,acc,97", *parts, titles={"mine": "Ours", "toy": "T"}
    )
    assert table.frame["ours"].tolist() == [80, 97]


def test_the_figure_has_ours_against_theirs():
    axes = against("mine,toy,acc,81").styled(percent=False).plot()
    plt.close(axes.figure)
    assert axes.lines[0].get_xydata().tolist() == [[0.81, 0.8]]


def share_in_first(truth, labels):
    return np.mean(labels == labels[0])


@pytest.mark.usefixtures("no_bundled_results", "no_tables")
def test_a_users_measure_and_the_command(rcur):
    data = {"sets.mat": (np.eye(8), np.arange(8) // 4)}
    results = run({"m": lambda X, k: np.arange(8) < 2}, dataset=data, trials=2, n_jobs=1)
    Path("own.csv").write_text(HEADER + "m,sets,First,25.0%")
    first = Measure("first", "First", 1, True, share_in_first)
    assert results.against("own.csv", measures=first).frame["verdict"].item() == "agrees"
    Path("theirs.csv").write_text(HEADER + "m,sets,acc,70.0")
    rcur("compare", "methods=m", "published=theirs.csv")
    assert pd.read_csv("outputs/compare/verdicts.csv")["verdict"].item() == "higher"
    assert Path("outputs/compare/ours_against_published.pdf").exists()


@pytest.mark.parametrize(
    "text",
    [
        "Table 2 of a paper\n\nmethod,dataset,measure,value,source\nMy A,ORL,acc,86.5±0.0,x\n",
        "sep=;\r\nMethod;Data set;Measure;Value;Source\r\nMy A;ORL;ACC (%);86,5 ± 0,0;x\r\n",
        'value,method,dataset,measure,source,std\n"86,5",My A,ORL,Accuracy,x,0\nn/a,B,ORL,acc,x,\n',
        "method\tdataset\tmeasure\tvalue\tsource\nMy\xa0A\tORL\tacc\t$86.5\\pm0.0$\tx\nA note\n",
        "method,dataset,measure,value,source\nMy A,ORL,acc,86.5+/-0%,x\nmy a ,orl,ACC,86.5,X\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_people_save_them(text, encoding):
    Path("theirs.csv").write_bytes(text.encode(encoding))
    [quote] = read_quotes("theirs.csv")
    assert (quote.method, quote.measure.name, quote.value, quote.std) == ("My A", "acc", 86.5, 0)


def test_a_percentage_scales_its_spread_and_its_last_digit():
    Path("theirs.csv").write_text(HEADER + "A,ORL,NMI (%),73.1,x,0.4,10")
    [quote] = read_quotes("theirs.csv")
    assert (quote.value, quote.std, quote.unit) == pytest.approx((0.731, 0.004, 0.001))


@pytest.mark.parametrize(
    "row, cause",
    [
        ("A,ORL,acc,86,5,x,1,10", "8 cells"),
        ("A,ORL,acc,high,x", "not a number"),
        ("A,ORL,acc,86±1,x,2", "different standard deviations"),
        ("A,ORL,acc,86,x,-1", "negative"),
        ("A,ORL,acc,86,x,1,2.5", "whole number"),
        ("A,ORL,os.getcwd,86,x", "is not a measure"),
        (",ORL,acc,86,x", "method is empty"),
        ('A,ORL,time,"1,234",x', "decimal mark"),
        ("A,ORL,acc,86,x\na,ORL,acc,87,x", "another value"),
    ],
)
def test_a_doubtful_row_is_refused_with_its_number(row, cause):
    Path("theirs.csv").write_text(HEADER + row, "utf-8")
    with pytest.raises(ValueError, match=f"row [23]: .*{cause}"):
        read_quotes("theirs.csv")


def test_acc_and_error_get_the_same_verdict():
    fits = made_up("mine", {"p": [0, 4, 8]}, about=ONE)
    frame = against("mine,toy,acc,96.0,,,10\nmine,toy,error,4.0,,,10", fits).frame
    assert frame["verdict"].tolist() == ["undecided", "undecided"]


def test_stale_fits_get_no_verdict():
    fits = made_up("mine", {"p": ERRORS}, about=ONE).assign(outdated=True)
    assert against("mine,toy,acc,50", fits).frame["verdict"].item() == "undecided"


def test_the_spread_of_a_median_is_that_of_the_trials_medians():
    fits = made_up("mine", {"p": [0, 0], "q": [1, 3], "r": [9, 90]}, about={"totals": {"a": 3}})
    assert against("mine,toy,median_error,2", fits).frame["ours_std"].item() == pytest.approx(
        2**0.5
    )


def test_the_printed_row_follows_the_style():
    table = against("mine,toy,acc,81.9±0.9,,,10").styled({"mine": "Ours"}, percent=False)
    assert "| Ours | toy | 0.800 ± 0.016 | 0.819 ± 0.009 | −0.019 |" in str(table)
