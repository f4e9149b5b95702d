import gzip
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from helpers import save_v73, truth_arrays, write_hopkins, write_sequence, write_yale, zip_folder
from rcur.datasets import DataError, load_digits, load_hopkins155, load_mnist, load_yaleb
from rcur.datasets.download import cache
from rcur.datasets.features import FEATURES

LFS = b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n"


def names(problems):
    return [problem.name for problem in problems]


def test_hopkins_groups_rows_and_strays(tmp_path, rcur):
    folder = write_hopkins(tmp_path)
    shutil.copy(folder / "cars1/cars1_truth.mat", folder / "arm/Copy of arm_truth.mat")
    problems = load_hopkins155(folder)
    assert [(p.name, p.group) for p in problems] == [
        ("1R2RC", "C3"),
        ("arm", "A2"),
        ("cars1", "T2"),
    ]
    assert problems[0].X.shape[1] == 24
    assert (problems[0].X[:, 2::3] == 1).all()
    assert FEATURES["planar_one"](problems[0].X, None).shape[1] == 17
    assert "found 3 of its 155" in rcur("describe", f"data_dir={folder}")[2]


@pytest.mark.parametrize("where", ["", "..", "Hopkins155", "Hopkins155/arm", "CroppedYale"])
def test_a_path_too_high_or_too_low(tmp_path, where):
    root = tmp_path / "outer" / "mes données"
    write_hopkins(root)
    write_yale(root, [1], 1, (4, 4))
    (root / "Hopkins155/arm/._arm_truth.mat").write_bytes(b"\0\5")
    assert names(load_hopkins155(root / where)) == ["1R2RC", "arm", "cars1"]


def test_a_zip_or_its_folder(tmp_path):
    archive = zip_folder(write_hopkins(tmp_path / "source"), tmp_path / "zips" / "Hopkins155")
    with zipfile.ZipFile(archive, "a") as opened:
        opened.writestr("__MACOSX/Hopkins155/arm/arm_truth.mat", "junk")
    for place in (archive, archive.parent):
        assert names(load_hopkins155(place)) == ["1R2RC", "arm", "cars1"]


def test_lookup_order(tmp_path, monkeypatch):
    for place in ("data", "env", "given"):
        write_sequence(tmp_path / place / "Hopkins155", place)
    assert names(load_hopkins155()) == ["data"]
    monkeypatch.setenv("RCUR_DATA", "env")
    assert names(load_hopkins155()) == ["env"]
    assert names(load_hopkins155("given")) == ["given"]
    with pytest.raises(FileNotFoundError, match="not found in typo"):
        load_hopkins155("typo")


def test_v73_equals_v5(tmp_path):
    path = write_sequence(tmp_path, "arm")
    [old] = load_hopkins155(tmp_path)
    save_v73(path, truth_arrays())
    [new] = load_hopkins155(tmp_path)
    assert np.array_equal(old.X, new.X)
    assert np.array_equal(old.labels, new.labels)


@pytest.mark.parametrize("damage, cause", [(LFS, "Git LFS"), (None, "cut off"), (b"", "empty")])
def test_damaged_files_are_named(tmp_path, damage, cause):
    mat = write_sequence(tmp_path / "Hopkins155", "arm")
    pgm = next(write_yale(tmp_path, [1, 2], 2).glob("*/*E+00.pgm"))
    for path, loader in ((mat, load_hopkins155), (pgm, load_yaleb)):
        path.write_bytes(path.read_bytes()[:500] if damage is None else damage)
        with pytest.raises(DataError, match=cause) as caught:
            loader(tmp_path)
        assert path.name in str(caught.value)


def test_a_page_saved_as_zip(tmp_path):
    Path("Hopkins155.zip").write_text("<!DOCTYPE html><title>404</title>")
    with pytest.raises(DataError, match=r"Hopkins155\.zip is an HTML page"):
        load_hopkins155(tmp_path)


def test_yale_counts_folders_in_order_and_keeps_groups_apart(tmp_path):
    folder = write_yale(tmp_path / "source", [10, 13, 15, 21, 22], 2)
    for place in (folder, zip_folder(folder, tmp_path / "faces")):
        problems = load_yaleb(place)
        assert names(problems) == ["s13-14", "s13-20", "s14-20", "s13-14-20"]
        assert problems[0].X.shape == (4, 32256)
        assert problems[0].pool is problems[3].pool
        assert "images missing" in problems[0].variant
    small = load_yaleb(folder, subjects=[2], size="48x42")[0].X
    assert small.dtype == np.uint8
    assert small[0, 0] == np.rint(problems[0].X[0].reshape(192, 168)[:4, :4].mean())
    with pytest.raises(ValueError, match=r"subjects=4 .* 2, 3, 5, 8, 10, 38"):
        load_yaleb(folder, subjects=4)


def test_images_are_decoded_once_and_again_after_a_change(tmp_path, monkeypatch):
    folder, calls = write_yale(tmp_path / "source", [1, 2], 2), []
    read = cache.read_images
    monkeypatch.setattr(cache, "read_images", lambda files: calls.append(1) or read(files))
    first = load_yaleb(folder)[0].X
    assert np.array_equal(load_yaleb(folder)[0].X, first)
    assert len(calls) == 1
    [stored] = (tmp_path / ".cache").iterdir()
    stored.write_bytes(stored.read_bytes()[:3000])
    assert np.array_equal(load_yaleb(folder)[0].X, first)
    assert len(calls) == 2
    next(folder.glob("*/*E+00.pgm")).unlink()
    assert len(load_yaleb(folder)[0].X) == 3


@pytest.mark.parametrize("form", ["EYALEB", "fea", "obj", "Y", "faces"])
@pytest.mark.parametrize("v73", [False, True])
def test_yale_mat_forms(form, v73):
    images = np.random.default_rng(0).integers(0, 256, (8, 48, 42), np.uint8)
    D, labels = images.transpose(0, 2, 1).reshape(8, -1).T, np.repeat([1, 2], 4)
    arrays = {
        "EYALEB": {"EYALEB_DATA": D, "EYALEB_LABEL": labels},
        "fea": {"fea": D.T.astype(float), "gnd": labels[:, None]},
        "obj": {"obj.X": D, "obj.cids": labels} if v73 else {"obj": {"X": D, "cids": labels}},
        "Y": {"Y": D.reshape(-1, 2, 4).transpose(0, 2, 1)},
        "faces": {"faces": D, "nfaces": [4, 4]},
    }[form]
    (save_v73 if v73 else scipy.io.savemat)("any.mat", arrays)
    [problem] = load_yaleb("any.mat")
    assert np.array_equal(problem.X, images.reshape(8, -1))
    assert problem.X.dtype == np.uint8
    assert problem.labels.tolist() == [0] * 4 + [1] * 4


def test_mnist_from_idx_and_from_csv(tmp_path):
    images = np.random.default_rng(0).integers(0, 256, (30, 28, 28), np.uint8)
    images[:, 0, 0] = 0
    digits = np.tile(np.arange(10, dtype=np.uint8), 3)
    Path("idx").mkdir()
    for name, array in (("images-idx3", images), ("labels-idx1", digits)):
        head = bytes([0, 0, 8, array.ndim]) + np.array(array.shape, ">u4").tobytes()
        Path(f"idx/train-{name}-ubyte.gz").write_bytes(gzip.compress(head + array.tobytes()))
    np.savetxt("mnist.csv", np.column_stack([images.reshape(30, -1), digits]), "%d", ",")
    a, b = (load_mnist(place, per_digit=2) for place in ("idx", "mnist.csv"))
    assert a[-1].X.shape == (20, 784)
    assert np.array_equal(a[-1].X, b[-1].X)
    assert names(a) == names(load_digits())
    Path("idx/train-labels-idx1-ubyte.gz").write_bytes(b"\0\0\x08\x01\0")
    with pytest.raises(DataError, match=r"labels.* is cut off"):
        load_mnist("idx")
