"""Inputs that were clustered or scored wrongly in silence."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import rcur as library
from helpers import own
from rcur.datasets import DataError, load_file
from rcur.experiments import run

RNG = np.random.default_rng(0)
TRUTH = np.repeat([0, 1, 2], 20)
X = RNG.normal(9 * np.eye(3)[TRUTH] + 20)
NAMES = [f"p{k}" for k in range(60)]
ORDER = RNG.permutation(60)
SENTENCES = [f"The battery lasts, for {k} whole days" for k in range(60)]


def frame(**more):
    return pd.DataFrame(X, columns=list("abc")).assign(**more)


@pytest.fixture
def cluster(rcur):
    """Runs `rcur cluster` with three clusters, and returns all that it says."""
    return lambda *words, exits=0: "".join(
        rcur("cluster", *words, "-k", 3, "--method", "kmeans", exits=exits)[1:]
    )


WRITERS = {
    "t.csv": lambda table, name: table.to_csv(name, index=False),
    "t.tsv": lambda table, name: table.to_csv(name, index=False, sep="\t"),
    "t.txt": lambda table, name: table.to_csv(name, index=False, sep=";", decimal=","),
    "t.parquet": lambda table, name: table.to_parquet(name),
    "i.parquet": lambda table, name: table.set_index("id").to_parquet(name),
    "t.jsonl": lambda table, name: table.to_json(name, orient="records", lines=True),
    "t.xlsx": lambda table, name: table.astype({"id": str}).to_excel(name, index=False),
}


@pytest.mark.parametrize("name", WRITERS)
def test_long_ids_codes_and_labels_survive_every_way_of_saving(cluster, name):
    ids = 1_234_567_890_123_456_000 + np.arange(60)
    table = frame(id=ids)
    table.loc[3, "a"] = -999
    WRITERS[name](table, name)
    pd.DataFrame({"id": ids, "label": TRUTH}).iloc[ORDER].to_csv("truth.csv", index=False)
    assert "--na-values=-999" in cluster(name, "--truth", "truth.csv")
    said = cluster(name, "--truth", "truth.csv", "--na-values=-999", "--missing", "drop")
    assert "error: 0.00%" in said
    assert f"\n{ids[3]},-1\n" in said


def test_zeros_and_a_true_999_get_no_warning(cluster):
    frame(a=np.where(TRUTH, 0, X[:, 0]), b=np.linspace(0, 999, 60)).to_csv("t.csv", index=False)
    assert "Warning" not in cluster("t.csv")


@pytest.mark.slow
def test_a_folder_of_parquet_parts_is_one_table_in_their_order():
    Path("t.parquet").mkdir()
    Path("t.parquet/_SUCCESS").touch()
    for part in range(12):
        frame(label=TRUTH)[5 * part : 5 * part + 5].to_parquet(f"t.parquet/part-{part}.parquet")
    np.testing.assert_array_equal(load_file("t.parquet").X, X)
    assert own(run("kmeans", dataset="file", path="t.parquet", n_jobs=1))["n_points"].item() == 60
    frame()[["a"]].to_parquet("t.parquet/part-12.parquet")
    with pytest.raises(DataError, match=r"part-12\.parquet has other columns"):
        load_file("t.parquet")


def test_a_series_is_matched_by_its_names():
    labels = pd.Series(TRUTH, NAMES).iloc[ORDER]
    assert not own(run("kmeans", dataset=(frame().set_axis(NAMES), labels), n_jobs=1))[
        "error_pct"
    ].item()
    assert library.clustering_error(labels[:50], pd.Series(TRUTH, NAMES)) == 0
    with pytest.raises(ValueError, match="no point has one of them"):
        library.clustering_error(labels, pd.Series(TRUTH, [f"q{k}" for k in range(60)]))


def test_a_series_without_names_is_matched_by_position():
    assert library.clustering_error(pd.Series(TRUTH, 100 + ORDER), pd.Series(TRUTH)) == 0


@pytest.mark.parametrize(
    "truth", [[0, 0, 1, np.nan], ["a", "a", "b", None], ["a", "a", "b", np.nan]]
)
def test_an_unlabelled_point_goes_unscored(truth):
    assert library.clustering_scores(truth, [5, 5, 7, 5]) == {"error_pct": 0, "nmi": 1, "ari": 1}


def test_outliers_among_the_true_labels_are_named(cluster, caplog):
    labels = np.where(np.arange(60) % 15, TRUTH, -1)
    frame(label=labels).to_csv("t.csv", index=False)
    assert "--unlabelled=-1" in cluster("t.csv", "--truth")
    assert "error: 0.00%" in cluster("t.csv", "--truth", "--unlabelled=-1")
    run("kmeans", dataset=(X, labels), n_jobs=1)
    assert "-1 counts as a class" in caplog.text


def test_a_file_of_names_alone_is_no_truth(cluster):
    frame(id=NAMES).to_csv("t.csv", index=False)
    Path("truth.csv").write_text("\n".join(["id", *NAMES]))
    assert "truth.csv has a different label for each" in cluster(
        "t.csv", "--truth", "truth.csv", exits=2
    )


def test_more_clusters_than_distinct_points(cluster):
    np.save("t.npy", X[[0, 30] * 9])
    assert "only 2 distinct points" in cluster("t.npy", exits=2)


def test_few_features_are_named(cluster):
    frame(day=45382 + np.arange(60) % 7).to_csv("t.csv", index=False)
    assert "The features are a, b, c, day." in cluster("t.csv")


def test_text_is_named_as_text(cluster):
    frame(review=SENTENCES).to_csv("beside.csv", index=False)
    assert "text, which plays no part" in cluster("beside.csv")
    for name in ("t.csv", "t.parquet"):
        WRITERS[name](pd.DataFrame({"review": SENTENCES}), name)
        assert "Embed it first" in cluster(name, exits=2).partition("rcur: error")[2]


def test_a_code_column_that_alone_decides_is_named(cluster):
    notes = ["check", "again", *[""] * 58]
    table = pd.DataFrame(RNG.normal(size=(60, 4))).add_prefix("m")
    table.assign(Region=100 * TRUTH[ORDER], notes=notes).to_csv("t.csv", index=False)
    said = cluster("t.csv")
    assert "--ignore Region" in said
    assert said.startswith("label\n")  # and no names
    frame(Region=100 * TRUTH).to_csv("agrees.csv", index=False)
    assert "Warning" not in cluster("agrees.csv")


def write_photos(side):
    for k, colour in enumerate([(200, 90, 90), (90, 146, 90), (120, 110, 200)] * 6):
        Path(f"photos/{k % 3}").mkdir(parents=True, exist_ok=True)
        pixels = RNG.normal(colour, 20, (side(k), 12, 3)).clip(0, 255).astype("u1")
        Image.fromarray(pixels).save(f"photos/{k % 3}/{k}.png")


def test_colour_is_kept_or_its_loss_is_said(cluster):
    write_photos(lambda k: 12)
    assert "--colour keeps" in cluster("photos")
    assert "error: 0.00%" in cluster("photos", "--colour", "--truth")


def test_images_of_mixed_sizes_are_resized_on_request(cluster):
    write_photos(lambda k: 12 + k)
    assert "--size 64" in cluster("photos", exits=2)
    assert "error: 0.00%" in cluster("photos", "--colour", "--size", 8, "--truth")


@pytest.mark.parametrize("folder", ["more", "suite"])
def test_clean_tables_raise_no_doubt(data_folder, rcur, folder):
    alarms = []
    for path in sorted((data_folder / folder).iterdir()):
        if folder == "more":
            arrays = np.load(path)
            table = pd.DataFrame(arrays["X"]).add_prefix("f").assign(label=arrays["y"].ravel())
            table.to_csv("t.csv", index=False)
            said = rcur("cluster", "t.csv", "-k", table["label"].nunique(), "--method", "kmeans")[2]
        elif "_gt" in path.name:
            continue
        else:
            array = ["--array", "data{1}"] if "BBC" in path.name else []
            said = rcur("cluster", path, "-k", 2, "--method", "kmeans", "method.n_init=1", *array)[
                2
            ]
        assert "kmeans found" in said
        doubts = ("--na-values", "--ignore", "--unlabelled", "--colour", "plays no part")
        alarms += [(path.name, doubt) for doubt in doubts if doubt in said]
    assert not alarms


@pytest.mark.parametrize("other", ["ÉLM", "e\u0301lm", "élｍ", "élm."])
def test_labels_that_only_look_alike_get_a_warning(rcur, other):
    labels = [other] + ["élm"] * 5 + ["oak"] * 6
    pd.DataFrame({"a": np.arange(12) / 7, "b": 0.5, "kind": labels}).to_csv("x.csv", index=False)
    said = rcur("cluster", "x.csv", "-k", 2, "--truth", "kind", "--method", "kmeans")[2]
    assert "count as different classes" in said
