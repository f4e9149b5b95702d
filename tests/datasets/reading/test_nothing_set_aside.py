"""The data is what gets clustered, and what a file says of itself wins over its shape."""

import json
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import tifffile

from rcur.datasets import DataError, load_file

RNG = np.random.default_rng(0)
X = RNG.standard_normal((20, 12)).round(4)
COUNTS = RNG.poisson(2, (20, 12))
TYPES = ["Gene Expression"] * 9 + ["Multiplexing Capture"] * 3
BARCODES = [f"AC{k}-1" for k in range(20)]
SIDE = {"score": RNG.random(20), "tokens": RNG.integers(5, 900, 20)}

SPELLINGS = {
    "NumPy 2": lambda row: str([np.float32(x) for x in row]),
    "array": lambda row: repr(row.astype(np.float32)),
    "tensor": lambda row: f"tensor({row.tolist()}, device='cuda:0')",
    "R": lambda row: f"c{tuple(row.tolist())}",
    "Postgres": lambda row: "{" + ",".join(map(str, row)) + "}",
    "batch of one": lambda row: str([row.tolist()]),
    "spaces": lambda row: " ".join(map(str, row)),
    "bars": lambda row: "|".join(map(str, row)),
    "object": lambda row: json.dumps({"values": row.tolist()}),
    "pairs": lambda row: " ".join(f"f{k}={x}" for k, x in enumerate(row)),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_many_numbers_in_a_cell_are_the_features_or_a_reason_to_stop(spelling):
    pd.DataFrame({"e": list(map(SPELLINGS[spelling], X))} | SIDE).to_csv("a.csv", index=False)
    if spelling in ("object", "pairs"):
        with pytest.raises(DataError, match="numbers"):
            load_file("a.csv")
    else:
        np.testing.assert_allclose(load_file("a.csv").X, X, atol=1e-6)


def responses():
    return [
        {"id": f"é{k}", "tokens": 7 * k % 11, "body": {"data": [{"embedding": row.tolist()}]}}
        for k, row in enumerate(X)
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("form", ["lines", "array", "indented"])
def test_an_embedding_deep_in_json(form, encoding):
    text = json.dumps(responses(), ensure_ascii=False, indent=1 if form == "indented" else None)
    if form == "lines":
        text = "\n".join(json.dumps(item, ensure_ascii=False) for item in responses())
    Path("a.json").write_bytes(text.encode(encoding))
    points = load_file("a.json")
    assert np.array_equal(points.X, X)
    assert points.names[0] == "é0"


def test_an_embedding_deep_in_parquet():
    pd.DataFrame(responses()).to_parquet("a.parquet")
    assert np.array_equal(load_file("a.parquet").X, X)


@pytest.mark.parametrize("depth", [40, 100_000])
def test_nesting_has_a_limit(depth):
    Path("a.jsonl").write_text(('{"a":' * depth + "1" + "}" * depth + "\n") * 2)
    with pytest.raises(DataError, match="the limit is 32 levels"):
        load_file("a.jsonl")


def write_10x(file, group, counts):
    matrix = scipy.sparse.csc_array(counts.T)
    for key in ("data", "indices", "indptr", "shape"):
        file[f"{group}/{key}"] = getattr(matrix, key)
    file[f"{group}/barcodes"] = np.array(BARCODES, "S")


def test_only_the_genes_of_10x_are_features():
    with h5py.File("a.h5", "w") as file:
        write_10x(file, "matrix", COUNTS)
        file["matrix/features/feature_type"] = np.array(TYPES, "S")
    Path("run").mkdir()
    scipy.io.mmwrite("run/matrix.mtx", scipy.sparse.coo_array(COUNTS.T))
    Path("run/barcodes.tsv").write_text("\n".join(BARCODES))
    Path("run/features.tsv").write_text("".join(f"E{k}\tG{k}\t{t}\n" for k, t in enumerate(TYPES)))
    for name in ("a.h5", "run"):
        assert np.array_equal(load_file(name).X, COUNTS[:, :9])


def test_two_genomes_are_listed():
    with h5py.File("a.h5", "w") as file:
        write_10x(file, "hg19", COUNTS)
        write_10x(file, "mm10", COUNTS[:, :5])
    with pytest.raises(DataError, match=r"hg19.*mm10"):
        load_file("a.h5")
    assert np.array_equal(load_file("a.h5", array="mm10").X, COUNTS[:, :5])


@pytest.mark.parametrize("overview", [False, True])
@pytest.mark.parametrize("planes", ["contig", "separate"])
@pytest.mark.parametrize("bands", [2, 8, 40])
def test_the_pixels_of_a_tiff_with_bands_are_the_points(bands, planes, overview):
    cube = RNG.random((12, 10, bands)).astype(np.float32)
    with tifffile.TiffWriter("a.tif") as writer:
        for reduced, image in enumerate([cube, cube[::2, ::2]][: 1 + overview]):
            stored = image if planes == "contig" else np.moveaxis(image, 2, 0)
            writer.write(stored, photometric="minisblack", planarconfig=planes, subfiletype=reduced)
    assert np.array_equal(load_file("a.tif").X, cube.reshape(-1, bands))


def test_a_json_array_of_rows():
    Path("a.json").write_text(json.dumps(X.tolist()).replace("], ", "],\n"))
    assert np.array_equal(load_file("a.json").X, X)


def test_a_comment_above_json_lines_is_named():
    Path("a.jsonl").write_text("\n".join(["# exported", *map(json.dumps, responses())]))
    with pytest.raises(DataError, match="line 1 is not valid JSON"):
        load_file("a.jsonl")
