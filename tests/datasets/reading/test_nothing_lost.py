"""Each row becomes a point and each column a feature, or is named in a message."""

import csv
import io
import logging
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rcur.datasets import DataError, load_file
from rcur.datasets.reading.formats.delimited import reader, text

X = np.random.default_rng(0).standard_normal((60, 4)).round(4)
FRAME = pd.DataFrame(X, columns=list("abcd"))


def names(alphabet):
    """Twelve awkward names. Each has its number, so that no two are equal."""
    tails = st.lists(st.text(alphabet, max_size=6), min_size=12, max_size=12)
    pairs = st.tuples(tails, tails).map(lambda both: zip(*both, strict=True))
    return pairs.map(lambda both: [f"{a}n{k}q{b}" for k, (a, b) in enumerate(both)])


@given(names("a \"',;\t|\n#é"), st.sampled_from(",;\t"), st.sampled_from([0, 2, 4]), st.booleans())
def test_a_table_that_a_csv_writer_made_comes_back(written, delimiter, place, quote_all):
    stream = io.StringIO()
    quoting = csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    rows = [["name", *"abcd"], *([name, *x] for name, x in zip(written, X.tolist(), strict=False))]
    rows = [[*row[1 : place + 1], row[0], *row[place + 1 :]] for row in rows]
    csv.writer(stream, delimiter=delimiter, quoting=quoting).writerows(rows)
    Path("a.csv").write_text(stream.getvalue(), "utf-8")
    points = load_file("a.csv")
    assert np.array_equal(points.X, X[:12])
    assert points.names == [name.strip() for name in written]


@given(names("a \"'"), st.sampled_from(",\t"))
def test_stray_quotes_never_lose_a_row(written, delimiter):
    lines = (delimiter.join([name, *map(str, x)]) for name, x in zip(written, X, strict=False))
    Path("a.txt").write_text("\n".join([delimiter.join(["name", *"abcd"]), *lines]) + "\n")
    try:
        assert np.array_equal(load_file("a.txt").X, X[:12])
    except DataError as error:
        assert delimiter == ","
        assert "line " in str(error)


@pytest.mark.parametrize("sample_bytes", [100, 10**9])
@pytest.mark.parametrize("closed", [False, True])
def test_an_open_quote_names_its_line(monkeypatch, sample_bytes, closed):
    monkeypatch.setattr(reader, "SAMPLE_BYTES", sample_bytes)
    lines = pd.concat([FRAME] * 8).assign(note="x").to_csv(index=False).splitlines()
    lines[200] = lines[200].replace("x", '"x')
    lines[220] += '"' if closed else ""
    Path("a.csv").write_text("\n".join(lines))
    with pytest.raises(DataError, match="line 201: a quote"):
        load_file("a.csv")


def test_every_line_and_column_that_is_left_out_is_named(caplog):
    body = FRAME.assign(e="").to_csv(index=False).replace("\n", "\n\n", 1)
    Path("a.csv").write_text(f"My results\n{body}Measured in May\n")
    with caplog.at_level(logging.INFO):
        assert load_file("a.csv", ignore=["a"]).X.shape == (60, 3)
    for words in ("line 1,", "Line 2 is a header", "1 blank", "line 64,", "(a)", "(e)"):
        assert words in caplog.text


def test_counts_that_do_not_add_up_stop_the_reading(monkeypatch):
    split = text._split
    monkeypatch.setattr(text, "_split", lambda *args, **more: split(*args, **more)[:-1])
    FRAME.to_csv("a.csv", index=False)
    with pytest.raises(DataError, match="61 lines, but 60 are accounted for"):
        load_file("a.csv")


@pytest.mark.parametrize("row", [7, 59])
def test_a_row_of_spreadsheet_errors_is_missing_and_not_blank(row):
    book = openpyxl.Workbook()
    for number, cells in enumerate([list("abcd"), *X.tolist()], -1):
        book.active.append(["#DIV/0!"] * 4 if number == row else cells)
    book.save("a.xlsx")
    with pytest.raises(DataError, match=f"row {row + 1} .*missing"):
        load_file("a.xlsx")
    assert np.isnan(load_file("a.xlsx", missing="keep").X[row]).all()


@pytest.mark.parametrize("kind", ["csv", "excel", "parquet"])
def test_truth_values_are_features(kind):
    name = {"excel": "a.xlsx"}.get(kind, f"a.{kind}")
    getattr(FRAME.assign(red=X[:, 0] > 0, big=X[:, 1] > 1), f"to_{kind}")(name, index=False)
    points = load_file(name)
    assert points.labels is None
    assert np.array_equal(points.X[:, 4:], X[:, :2] > [0, 1])


def test_ids_and_frame_counters_are_no_features():
    FRAME.assign(CustomerID=np.arange(60) * 3, paid=np.arange(60) % 7).to_csv("a.csv", index=False)
    assert load_file("a.csv").X.shape == (60, 5)
    levels = [["net"], ["nose", "ear"], ["x", "y"]]
    titles = pd.MultiIndex.from_product(levels, names=["scorer", "bodyparts", "coords"])
    FRAME.set_axis(titles, axis=1).to_csv("pose.csv")
    assert np.array_equal(load_file("pose.csv").X, X)


def test_parquets_own_types():
    tensors = pa.FixedShapeTensorArray.from_numpy_ndarray(X.reshape(-1, 2, 2))
    tags = [["a"] * (k % 3) for k in range(60)]
    for columns in ({"t": tensors}, {"t": X.astype(str).tolist()}, {"e": X.tolist(), "tags": tags}):
        pyarrow.parquet.write_table(pa.table(columns), "a.parquet")
        assert np.array_equal(load_file("a.parquet").X, X)
    FRAME.assign(month=pd.period_range("2020-01", periods=60, freq="M")).to_parquet("a.parquet")
    points = load_file("a.parquet")
    assert np.array_equal(points.X, X)
    assert points.names[1] == "2020-02"


def test_arff_takes_the_named_class_and_only_its_own_missing_mark():
    head = "@relation r\n@attribute class {NA,EU}\n@attribute x real\n@attribute sex {m,f}\n@data\n"
    Path("a.arff").write_text(head + "NA,0.5,m\nEU,1.5,m\nNA,2.5,f\n?,3.5,f\n")
    points = load_file("a.arff")
    assert points.labels[points.scored].tolist() == ["NA", "EU", "NA"]


def test_pixels_with_no_data_join_no_cluster(rcur):
    cube = np.random.default_rng(0).integers(0, 3000, (6, 7, 9), np.int16)
    cube[0] = -9999
    np.save("cube.npy", cube)
    _, out, err = rcur("cluster", "cube.npy", "-k", 2, "--layout", "cube", "--method", "kmeans")
    assert "7 pixels are -9999" in err
    assert [int(v) < 0 for v in out.split()[1:]] == [True] * 7 + [False] * 35


def test_fortran_exponents_and_a_query_without_features():
    head = "%%MatrixMarket matrix array real general\n2 2\n"
    Path("a.mtx").write_text(head + "0.1257D+03\n1.5d-1\n2.5\n3.5\n")
    assert load_file("a.mtx").X[:, 0].tolist() == [125.7, 0.15]
    Path("a.mtx").write_text(head + "0,5\n1\n2\n3\n")
    with pytest.raises(DataError, match="line 3"):
        load_file("a.mtx")
    Path("a.svm").write_text("0 qid:0 \n1 qid:0 0:1.5 1:2\n0 qid:1 1:3\n")
    assert load_file("a.svm").X.tolist() == [[0, 0], [1.5, 2], [0, 3]]


def test_a_valid_file_that_is_not_read_is_not_called_damaged():
    FRAME.to_feather("a.h5")
    Path("w.bin").write_bytes(b"2 4\na " + X[0].astype("f4").tobytes() + b"\nb " + bytes(16))
    for name, words in (("a.h5", "Feather.*save it as Parquet"), ("w.bin", "word2vec's binary")):
        with pytest.raises(DataError, match=words) as caught:
            load_file(name)
        assert "damaged" not in str(caught.value)
