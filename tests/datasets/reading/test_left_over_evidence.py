"""Files that hold evidence against their first reading. All are simulated."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from PIL import Image
from sklearn.datasets import make_blobs

from rcur import clustering_error
from rcur.datasets import DataError, load_file

X, Y = make_blobs(60, 12, centers=3, cluster_std=0.3, random_state=0)
ONE_HOT = np.eye(3, dtype=int)[Y]


def write_photos(place, shape=(8, 8)):
    for k, label in enumerate(Y):
        path = Path(place(k, "abc"[label]))
        path.parent.mkdir(parents=True, exist_ok=True)
        pixels = np.random.default_rng(label).integers(0, 200, shape) + k % 9
        Image.fromarray(pixels.astype(np.uint8)).save(path, "GIF")


@pytest.mark.parametrize(
    "place", ["p/{0}/{1}/{2}.gif", "p/{1}/{0}/{2}.gif", "p/seg_{0}/{1}/{2}.calm"]
)
def test_train_and_val_are_no_classes(place):
    write_photos(lambda k, label: place.format(["train", "val"][k % 2], label, k))
    assert set(load_file("p").labels) == {"a", "b", "c"}


def test_other_folders_that_repeat_their_classes_get_a_warning(caplog):
    write_photos(lambda k, label: f"p/site{k % 2}/{label}/{k}.gif")
    load_file("p")
    assert "each counts as a class of its own" in caplog.text


@pytest.mark.slow
def test_scattering_takes_photos_that_are_not_square(rcur):
    pytest.importorskip("kymatio")
    write_photos(lambda k, label: f"p/{label}/{k}.gif", (30, 40))
    assert "found 3 clusters" in rcur("cluster", "p", "features=scattering", "-k", 3)[2]


@pytest.mark.parametrize("names", [("featAll", "labelAll"), ("x_train", "y_train")])
def test_labels_that_fit_only_the_columns_turn_the_points(names):
    scipy.io.savemat("x.mat", dict(zip(names, (X.T, Y), strict=True)))
    np.testing.assert_array_equal(load_file("x.mat").labels, Y)


def test_any_vector_that_fits_only_the_columns_gets_a_warning(caplog):
    np.savez("x.npz", a=X.T, kind=Y)
    load_file("x.npz")
    assert "kind has a value for each column" in caplog.text


def test_the_header_of_joined_frames_is_no_point():
    pd.concat([pd.DataFrame(X), pd.Series(Y)], axis=1).to_csv("x.csv", index=False)
    assert load_file("x.csv").X.shape == X.shape


def test_one_hot_columns_are_named_and_can_be_taken():
    np.savetxt("x.csv", np.hstack([X, ONE_HOT]), "%g", ",")
    with pytest.raises(DataError, match="give --label-column 13-15"):
        load_file("x.csv")
    assert clustering_error(Y, load_file("x.csv", label_column="13-15").labels) == 0


@pytest.mark.parametrize("truth", [None, "label", "y.csv"])
def test_a_one_hot_array_is_labels(truth):
    scipy.io.savemat("x.mat", {"X": X, "label": ONE_HOT})
    np.savetxt("y.csv", ONE_HOT, "%d", ",")
    assert clustering_error(Y, load_file("x.mat", truth).labels) == 0


def test_a_table_that_is_lined_up_with_tabs_is_read():
    rows = ("".join(f"{v:.2f}" + "\t" * (1 + (abs(v) < 2)) for v in row).strip() for row in X)
    Path("x.txt").write_text("\n".join(rows))
    np.testing.assert_allclose(load_file("x.txt").X, X, atol=0.006)


@pytest.mark.parametrize("units", ["cm,kg,s", "-,-,-", "cm,-,", "[-],1/s,%", "-,,?", "m,1,s"])
def test_a_row_of_units_never_becomes_a_point(units):
    np.savetxt("x.csv", X[:, :3], "%.3f", ",", header=f"a,b,c\n{units}", comments="")
    try:
        outcome = len(load_file("x.csv", missing="fill").X)
    except DataError as error:
        outcome = "line 2" in str(error)
    assert outcome in (60, True)


def test_a_sweep_is_advised_in_its_own_keys(rcur):
    np.savez("x.npz", a=X, b=X[:, :5], y=Y)
    assert "dataset.array=" in rcur("run", "dataset=file", "path=x.npz", exits=2)[2]


@pytest.mark.usefixtures("no_bundled_results", "no_tables")
def test_both_commands_show_what_they_understood(rcur):
    np.savez("x.npz", X=X, y=Y)
    shown = "0 (20), 1 (20), 2 (20). The labels come from its array y"
    assert shown in rcur("run", "dataset=file", "path=x.npz", "method=kmeans", "trials=1")[2]
    messages = rcur("cluster", "x.npz", "-k", 2, "--method", "kmeans")[2]
    assert shown in messages
    assert "3 true classes, and --clusters is 2" in messages
