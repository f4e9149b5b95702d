"""A file of true labels gives each point its own label, or stops."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rcur.datasets import DataError, load_file

NAMES = [f"cell_{k}" for k in range(12)]
KINDS = ["B cell", "T cell", "NK cell"] * 4


@pytest.fixture(autouse=True)
def points(isolated, caplog):
    caplog.set_level(logging.INFO)
    X = np.random.default_rng(0).normal(size=(12, 3))
    pd.DataFrame(X, pd.Index(NAMES, name="cell"), list("xyz")).to_csv("points.csv")


def labels(file="truth.csv", **options):
    return load_file("points.csv", truth=file, **options).labels.tolist()


@given(
    rows=st.permutations(range(15)),
    columns=st.permutations(["cell", "cell_line", "batch", "depth"]),
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "Sample sheet of 2024\n"]),
)
def test_rows_are_matched_by_name_however_the_table_is_saved(
    rows, columns, separator, encoding, title
):
    table = pd.DataFrame({"cell": [*NAMES, "a", "b", "c"], "cell_line": [*KINDS, *"ééé"]})
    table = table.assign(batch=np.arange(15) % 2, depth=np.linspace(0, 1, 15))
    text = table.loc[rows, columns].to_csv(sep=separator, index=False)
    Path("truth.csv").write_bytes((title + text).encode(encoding))
    assert labels(truth_column="cell_line") == KINDS


def test_several_candidates_are_listed_unless_a_title_is_clear(caplog):
    table = pd.DataFrame({"cell": NAMES, "line": KINDS, "batch": list("uv") * 6})
    table.to_csv("truth.csv", index=False)
    with pytest.raises(DataError, match=r"--truth-column.*line, batch"):
        labels()
    table.rename(columns={"line": "label"}).to_csv("truth.csv", index=False)
    assert labels() == KINDS
    assert "Taking column 2 (label)" in caplog.text


def test_a_label_may_be_two_words():
    Path("truth.txt").write_text("\n".join(KINDS))
    assert labels("truth.txt") == KINDS


def test_the_names_may_come_last():
    pd.DataFrame({"kind": KINDS, "cell": NAMES})[::-1].to_csv("truth.csv", index=False)
    assert labels() == KINDS


def test_labels_that_differ_by_case_are_named(caplog):
    Path("truth.txt").write_text("NK\nnk\nB\n" * 4)
    labels("truth.txt")
    assert "Warning: the true labels 'NK' and 'nk' differ" in caplog.text


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ([f"other_{name}" for name in NAMES], "no point has"),
        ([name.upper() for name in NAMES], "'cell_0' where .* has 'CELL_0'"),
        ([*NAMES[:-1], NAMES[0]], "two labels"),
    ],
)
def test_names_that_cannot_be_matched_stop(names, cause):
    pd.DataFrame({"cell": names, "label": KINDS}).to_csv("truth.csv", index=False)
    with pytest.raises(DataError, match=cause):
        labels()


def test_a_point_without_a_row_is_not_scored(rcur):
    X = np.tile(np.eye(3) * 50, (4, 1)) + np.random.default_rng(0).normal(size=(12, 3))
    pd.DataFrame(X, pd.Index(NAMES, name="cell"), list("xyz")).to_csv("points.csv")
    table = pd.DataFrame({"cell": NAMES, "line": KINDS, "batch": list("uv") * 6})
    table[:1:-1].to_csv("truth.csv", index=False)
    words = "cluster points.csv -k 3 --method kmeans --truth truth.csv --truth-column line"
    code, _, messages = rcur(*words.split())
    assert code == 0
    assert "10 of 12 points have a row" in messages
    assert " 0.00%" in messages
    sweep = "run method=kmeans dataset=file path=points.csv trials=1"
    assert rcur(*sweep.split(), "dataset.truth=truth.csv", "dataset.truth_column=line")[0] == 0
    assert pd.read_csv("outputs/records.csv")["error_pct"].tolist() == [0]


@pytest.mark.parametrize("more", [{}, {"label": ""}], ids=["absent", "empty"])
def test_a_measurement_does_not_stand_in_for_the_labels(more):
    table = pd.DataFrame({"cell": NAMES, "depth": [900, *range(900, 911)]} | more)
    table.to_csv("truth.csv", index=False)
    with pytest.raises(DataError, match="--truth-column"):
        labels()
