"""A column leaves the features only on good evidence, and large tables read as small ones do."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_readers import read

from rcur.datasets import DataError, load_file
from rcur.datasets.reading.formats.delimited import reader

RNG = np.random.default_rng(0)
X = RNG.standard_normal((60, 6)).round(4)
CLASSES, WEIGHTS = RNG.permutation(np.arange(60) % 3) + 1, RNG.integers(80, 99, 60)
FRAME = pd.DataFrame(X).add_prefix("v")


def bare(*columns):
    return pd.DataFrame(np.column_stack(columns)).to_csv(index=False, header=False)


def test_a_whole_number_measurement_stays_a_feature():
    for measurement in (WEIGHTS, CLASSES[::-1] % 2):
        points = read(bare(X[:, :3], measurement, X[:, 3:], CLASSES))
        assert points.X.shape == (60, 7)
        assert np.array_equal(points.labels.astype(float), CLASSES)
    assert read(bare(X, WEIGHTS)).X.shape == (60, 7)
    titled = read(
        FRAME.assign(rooms=CLASSES, year=range(1960, 2020), atomic_number=CLASSES).to_csv()
    )
    assert titled.X.shape == (60, 9)
    assert titled.labels is None


def test_unused_columns_are_neither_gaps_nor_labels_nor_names():
    table = FRAME.assign(notes="", site="Oslo", name=[f"p{k}" for k in range(60)])
    points = read(table.to_csv(index=False))
    assert np.array_equal(points.X, X)
    assert points.labels is None
    assert points.names[1] == "p1"


def test_two_plausible_readings_stop_and_name_the_flag():
    with pytest.raises(DataError, match="--label-column 7, or --label-column none"):
        read(bare(X, 2 * CLASSES + 2))
    with pytest.raises(DataError, match="row numbers or a point; give --ignore 1"):
        read(bare(np.arange(60), X), transpose=True)


def test_no_point_is_dropped_when_a_table_is_turned():
    counts = RNG.poisson(np.r_[np.full(11, 30), 0.5], (40, 12))
    text = pd.DataFrame(counts, [f"G{k}" for k in range(40)]).add_prefix("c").to_csv()
    Path("truth.txt").write_text("1\n2\n" * 6)
    for points in (read(text, transpose=True), read(text, truth="truth.txt")):
        assert np.array_equal(points.X, counts.T)
        assert points.names[-1] == "c11"


@pytest.mark.parametrize("row", [0, 59])
@pytest.mark.parametrize("mark", ["", "NA"])
def test_a_point_with_no_values_is_no_title_or_note(row, mark):
    frame = FRAME.set_axis([f"p{k}" for k in range(60)])
    frame.iloc[row] = np.nan
    assert np.isnan(read(frame.to_csv(na_rep=mark), missing="keep").X[row]).all()


@pytest.mark.parametrize("form", ["%d.%m.%Y", "%d.%m.%y", "%Y%m%d", "%Y-%m-%d %H:%M", "%b %d, %Y"])
@pytest.mark.parametrize("header", [True, False])
def test_dates_are_text(form, header):
    dates = pd.date_range("2024-01-01", periods=20).repeat(3).strftime(form)
    points = read(FRAME.set_axis(dates).rename_axis("when").to_csv(header=header))
    assert np.array_equal(points.X, X)
    assert points.labels is None


@pytest.mark.parametrize("form", ["({})", "{}-"])
def test_accounting_negatives(form):
    text = FRAME.map(lambda value: form.format(-value) if value < 0 else value).to_csv(index=False)
    assert np.array_equal(read(text).X, X)


def test_a_header_alone_gets_one_message(rcur):
    Path("a.csv").write_text("date,v0,v1,v2\n")
    code, _, err = rcur("cluster", "a.csv", "-k", 2, exits=2)
    assert code == 2
    assert err.count("\n") == 1
    assert "no rows" in err


LARGE = (
    pd.DataFrame(RNG.standard_normal((400, 4)).round(4))
    .add_prefix("v")
    .assign(label=np.arange(400) % 3)
)
NAMED = LARGE.set_axis([f"é, {k:03d}" for k in range(400)])
FORMS = {
    "plain": LARGE.to_csv(index=False).encode(),
    "no header, with a mark": LARGE.to_csv(header=False).encode("utf-8-sig"),
    "names, title and note": f"Results\n\n{NAMED.to_csv()}\nExported today\n".replace(
        "\n", "\r\n"
    ).encode(),
    "decimal commas in UTF-16": NAMED.to_csv(sep=";", decimal=",").encode("utf-16"),
    "spaces": LARGE.to_csv(sep=" ", index=False).encode(),
}


def outcome(sample_bytes, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reader, "SAMPLE_BYTES", sample_bytes)
        try:
            points = load_file("a.csv", **options)
        except DataError as error:
            return str(error).partition(": ")[0]
    return (
        points.X.tobytes(),
        points.names,
        None if points.labels is None else points.labels.tolist(),
    )


@pytest.mark.parametrize("form", FORMS)
def test_the_quick_path_gives_what_the_careful_one_does(form, monkeypatch):
    Path("a.csv").write_bytes(FORMS[form])
    expected = outcome(10**9)
    monkeypatch.setattr(reader, "_read_in_python", None)
    assert outcome(500) == expected
    assert len(expected[0]) == 400 * 4 * 8


@settings(max_examples=60)
@given(
    st.integers(100, 300),
    st.sampled_from(["", "NA", "inf", "x", "(1.5)", "1,2", "1.5\n", '"2.5"', " 3"]),
    st.booleans(),
)
@pytest.mark.slow
def test_an_odd_cell_in_a_large_table_is_read_or_named_alike(row, cell, keep):
    lines = FORMS["plain"].decode().splitlines()
    lines[row] = cell + lines[row][lines[row].index(",") :]
    Path("a.csv").write_text("\n".join(lines))
    assert outcome(500, missing="keep" if keep else None) == outcome(
        10**9, missing="keep" if keep else None
    )
