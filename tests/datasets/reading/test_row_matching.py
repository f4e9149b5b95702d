"""Rows are matched across files correctly, or the files are refused. All data is simulated.

Each sample has a secret number, which its first feature and its label give away. So the oracle
checks a pairing without looking at any id.
"""

import logging
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rcur.datasets import DataError, load_file

COUNT = 24
ID_KINDS = {
    "text": lambda rng: [f"S{k:02d}" for k in rng.permutation(COUNT)],
    "barcode": lambda rng: [f"{k:06X}-T" for k in rng.choice(16**6, COUNT, replace=False)],
    "sparse": lambda rng: 1000 + rng.choice(9000, COUNT, replace=False),
    "consecutive": lambda rng: 1001 + np.arange(COUNT),
    "from one": lambda rng: 1 + np.arange(COUNT),
}
TITLES = ["sample", "id", "sample_id", "patient", "subject", "Probe", "cell line"]


def write_table(rng, name, ids, title, kind, transposed):
    """Write a view or a table of labels in a random layout. Return its secrets and its width."""
    secrets = rng.permutation(COUNT) if rng.random() < 0.7 else np.arange(COUNT)
    if rng.random() < 0.4:
        secrets = np.delete(secrets, rng.choice(COUNT, rng.integers(1, 6), replace=False))
    if kind == "labels":
        table = pd.DataFrame({"label": [f"class {k % 5}" for k in secrets]})
    else:
        table = pd.DataFrame({f"{kind}0": secrets + 0.25, f"{kind}1": rng.random(len(secrets))})
        table[f"{kind}2"] = rng.random(len(secrets))
    if rng.random() < 0.4:  # an integer feature that happens to be unique
        values = rng.choice(rng.choice([200, 10**6]), len(table), replace=False)
        table[rng.choice(["reads", f"{kind}_reads"])] = values
    width = table.shape[1]
    if transposed and kind != "labels":
        table = table.set_axis(np.asarray(ids)[secrets]).T.rename_axis("feature").reset_index()
    else:
        table.insert(rng.choice([0, 0, width]), title, np.asarray(ids)[secrets])
    counter = rng.choice(["none", "pandas", "R", "kept"])
    if counter == "R":
        table.index += 1
    elif counter == "kept":  # pandas' index after sorting
        table.index = rng.permutation(len(table))
    quoting = 2 if counter == "R" else 0
    table.to_csv(name, sep=rng.choice(list(",;\t")), index=counter != "none", quoting=quoting)
    return secrets, width


def generated_outcome(seed):
    """Write a pair of files and read it. Return the kind of case, and what came of it."""
    rng = np.random.default_rng(seed)
    id_kind, second = rng.choice(list(ID_KINDS)), rng.choice(["labels", "protein"])
    ids, transposed = ID_KINDS[id_kind](rng), rng.random() < 0.2
    titles = rng.choice(TITLES, 2) if rng.random() < 0.2 else [rng.choice(TITLES)] * 2
    own, own_width = write_table(rng, "first.csv", ids, titles[0], "gene", transposed)
    other, other_width = write_table(rng, "second.csv", ids, titles[1], second, transposed)
    case = id_kind, "transposed" if transposed else titles[0] == titles[1]
    options = {"truth": "second.csv"} if second == "labels" else {"views": ["second.csv"]}
    if second == "labels" and rng.random() < 0.5:
        options["truth_column"] = "label"
    try:
        points = load_file("first.csv", transpose=transposed or None, **options)
    except DataError:
        return case, "refused"

    def secrets_in(view):
        """The secrets are the only values that end in .25."""
        columns = [column for column in view.T if np.nanmax(np.abs(column % 1 - 0.25)) == 0]
        return np.nan_to_num(columns[0] - 0.25, nan=-1).astype(int).tolist()

    if second == "labels":
        found = list(zip(secrets_in(points.X), points.labels, strict=True))
        expected = [(k, f"class {k % 5}" if k in other else "") for k in own]
        widths, expected_widths = [points.X.shape[1]], [own_width]
    else:
        found = list(zip(*map(secrets_in, points.X), strict=True))
        expected = [(k, k if k in other else -1) for k in own]
        expected += [(-1, k) for k in other if k not in own]
        widths, expected_widths = [view.shape[1] for view in points.X], [own_width, other_width]
    if found != expected:
        return case, "wrong"
    if any(np.less(widths, expected_widths)):
        return case, "lost a feature"
    return case, "right" if widths == expected_widths else "right, with ids as a feature"


@pytest.mark.slow
def test_generated_files_are_matched_correctly_or_refused():
    outcomes = {seed: generated_outcome(seed) for seed in range(250)}
    bad = [seed for seed, (_, result) in outcomes.items() if result in ("wrong", "lost a feature")]
    assert bad == []
    text = Counter(r for (kind, _), r in outcomes.values() if kind in ("text", "barcode"))
    assert text["right"] > 0.95 * text.total()
    assert sum(result == "right" for _, result in outcomes.values()) > 0.75 * len(outcomes)


SAMPLES = [f"S{k:02d}" for k in range(12)]
PATIENTS = [9355, 4028, 8635, 7434, 5094, 2933, 9602, 9188, 2960, 1207, 3311, 6420]
SHUFFLED = [5, 2, 9, 0, 7, 11, 3, 1, 10, 4, 8, 6]


def view(**columns):
    return pd.DataFrame(columns | {"a": np.arange(12) + 0.5, "b": np.arange(12) % 5 + 0.1})


def read_views(*tables, index=False, **options):
    names = [f"view{k}.csv" for k in range(len(tables))]
    for name, table in zip(names, tables, strict=True):
        table.reset_index(drop=True).to_csv(name, index=index)
    return load_file(names[0], views=names[1:], **options)


def is_aligned(points):
    """Whether the views' last two features agree in every row that has them all."""
    tails = np.stack([view[:, -2:] for view in points.X])
    return bool((np.nanmax(tails, axis=0) == np.nanmin(tails, axis=0)).all())


def test_the_matched_columns_are_reported_and_name_the_points(caplog):
    caplog.set_level(logging.INFO)
    table = view(sample=SAMPLES)
    assert read_views(table, table.iloc[SHUFFLED], index=True).names == SAMPLES
    assert "column 2 (sample) of view0.csv and column 2 (sample) of view1.csv" in caplog.text


@pytest.mark.parametrize("title", ["barcode", "name", "patient"])
def test_two_id_columns_that_disagree_are_refused_until_one_is_chosen(title):
    values = PATIENTS if title == "patient" else [f"B{k}" for k in PATIENTS]
    first = view(sample=SAMPLES, **{title: values})
    second = first.iloc[SHUFFLED].assign(**{title: values})
    with pytest.raises(DataError, match=rf"two ways.*\(sample\).*\({title}\).*--id"):
        read_views(first, second)
    assert is_aligned(read_views(first, second, id="sample"))
    assert not is_aligned(read_views(first, second, id=title))


def test_labels_with_two_id_columns_that_disagree_are_refused():
    view(sample=SAMPLES).to_csv("points.csv", index=False)
    labels = pd.DataFrame({"one": SAMPLES, "other": SAMPLES[::-1], "label": list("abc") * 4})
    labels.to_csv("labels.csv", index=False)
    with pytest.raises(DataError, match=r"\(one\).*\(other\)"):
        load_file("points.csv", "labels.csv")
    assert load_file("points.csv", "labels.csv", id="other").labels.tolist() == list("cba") * 4


def test_a_shared_unique_feature_stays_beside_real_ids():
    first = view(sample=SAMPLES, rank=np.add(SHUFFLED, 1))
    points = read_views(first, first.iloc[SHUFFLED].assign(rank=np.add(SHUFFLED[::-1], 1)))
    assert is_aligned(points)
    assert [view.shape[1] for view in points.X] == [3, 3]


def test_ranks_alone_are_not_taken_for_ids():
    first, second = view(rank=SHUFFLED), view(rank=SHUFFLED[::-1])
    with pytest.raises(DataError, match="--id none"):
        read_views(first, second)
    points = read_views(first, second, id="none")
    assert is_aligned(points)
    assert points.X.shape == (12, 6)


def test_integer_ids_under_different_titles_need_the_flag():
    first, second = view(patient=PATIENTS), view(donor=PATIENTS).iloc[SHUFFLED]
    with pytest.raises(DataError, match="--id COLUMN"):
        read_views(first, second)
    points = read_views(first, second, id="patient")
    assert is_aligned(points)
    assert points.X.shape == (12, 4)


def test_an_id_column_that_no_file_has_is_refused():
    with pytest.raises(DataError, match="no file has a column 'smple'"):
        read_views(view(sample=SAMPLES), view(sample=SAMPLES), id="smple")


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize(
    ("own", "other"), [("P-01", "P.01"), ("ab", "AB"), ("1a", "X1a"), ("T01", "T1")]
)
def test_ids_that_differ_in_spelling_are_shown(own, other, index):
    first, second = view(sample=[own, *SAMPLES[1:]]), view(sample=[other, *SAMPLES[1:]])
    with pytest.raises(DataError, match=f"'{own}' where .* has '{other}'"):
        read_views(first, second, index=index)


@pytest.mark.parametrize(
    "ids",
    [[f"T{k}" for k in range(12)], [*SAMPLES[:0:-1], SAMPLES[1]], [*SAMPLES[:0:-1], ""]],
    ids=["unrelated", "repeated", "blank"],
)
def test_row_numbers_do_not_stand_in_for_damaged_ids(ids):
    with pytest.raises(DataError, match=r"\(sample\)"):
        read_views(view(sample=SAMPLES), view(sample=ids), index=True)


def test_row_numbers_from_zero_and_from_one_are_not_matched():
    view().add_prefix("other_")[["other_b"]].to_csv("pandas.csv")
    view().set_axis(range(1, 13)).to_csv("r.csv")
    with pytest.raises(DataError, match="numbers its rows from 1"):
        load_file("pandas.csv", views=["r.csv"])


def test_unmatched_ids_are_counted_in_a_warning(caplog):
    table = view(sample=SAMPLES)
    read_views(table[:10], table[3:])
    assert "3 points lack the second of these views, and 2 lack the first" in caplog.text


def test_three_views_and_labels_are_matched_on_integer_ids():
    table = view(patient=PATIENTS)
    labels = pd.DataFrame({"patient": PATIENTS, "label": list("abc") * 4}).iloc[SHUFFLED]
    labels.to_csv("labels.csv", index=False)
    points = read_views(table[:11], table[:0:-1], table.iloc[SHUFFLED], truth="labels.csv")
    assert is_aligned(points)
    assert points.X.shape == (12, 6)
    assert points.labels.tolist() == list("abc") * 4


def test_a_flag_applies_to_every_view_that_can_take_it():
    tables = view(sample=SAMPLES, age=0.5), view(sample=SAMPLES), view(sample=SAMPLES, age=1.5)
    assert read_views(*tables, ignore=["age"]).X.shape == (12, 6)
    with pytest.raises(DataError, match="none of the views has a column 'agee'"):
        read_views(*tables, ignore=["agee"])


def test_an_array_name_applies_to_every_view():
    for name in ("a.npz", "b.npz"):
        np.savez(name, raw=view().to_numpy(), scaled=view(c=0.5).to_numpy())
    view().to_csv("c.csv", index=False)
    points = load_file("a.npz", views=["b.npz", "c.csv"], array="scaled")
    assert [view.shape[1] for view in points.X] == [3, 3, 2]


def test_a_view_that_fits_only_untransposed_stays_so():
    table = view(sample=SAMPLES).set_index("sample")
    table.T.to_csv("columns.csv")
    table.iloc[SHUFFLED].to_csv("rows.csv")
    assert is_aligned(load_file("columns.csv", views=["rows.csv"], transpose=True))


def test_a_file_of_empty_labels_is_named():
    view(sample=SAMPLES).to_csv("points.csv", index=False)
    pd.DataFrame({"sample": SAMPLES, "label": ""}).to_csv("empty.csv", index=False)
    with pytest.raises(DataError, match=r"empty\.csv has no label"):
        load_file("points.csv", "empty.csv")


def test_the_id_flag_reaches_the_command_and_a_sweep(rcur):
    X = np.tile(np.eye(3) * 50, (4, 1)) + np.random.default_rng(0).normal(size=(12, 3))
    pd.DataFrame(X, pd.Index(PATIENTS, name="patient"), list("uvw")).to_csv("points.csv")
    labels = pd.DataFrame({"donor": PATIENTS, "label": list("abc") * 4}).iloc[SHUFFLED]
    labels.to_csv("labels.csv", index=False)
    command = ["cluster", "points.csv", "-k", 3, "--method", "kmeans", "--truth", "labels.csv"]
    rcur(*command, exits=2)
    assert "error: 0.00%" in rcur(*command, "--id", "patient")[2]
    sweep = "run method=kmeans dataset=file path=points.csv dataset.truth=labels.csv trials=1"
    assert "dataset.id=COLUMN" in rcur(*sweep.split(), exits=2)[2]
    rcur(*sweep.split(), "dataset.id=patient")
    assert pd.read_csv(Path("outputs/records.csv"))["error_pct"].tolist() == [0]


def test_ids_with_thousands_separators_are_not_paired_by_order():
    view(patient=PATIENTS).to_csv("points.csv", index=False)
    rows = [f"{PATIENTS[k] / 1000:.3f};{k % 3}\n" for k in SHUFFLED]
    Path("labels.csv").write_text("patient;label\n" + "".join(rows))
    with pytest.raises(DataError, match=r"'9355' where .* has '9\.355'"):
        load_file("points.csv", "labels.csv")


def test_a_shared_measurement_is_no_id():
    table = view(age=np.arange(12) * 1.1 + 20.05)
    assert read_views(table, table).X.shape == (12, 6)


def test_integer_ids_that_remain_a_feature_get_a_warning(caplog):
    view(patient=PATIENTS).to_csv("points.csv", index=False)
    assert load_file("points.csv").X.shape == (12, 3)
    assert "give --ignore patient" in caplog.text
    assert load_file("points.csv", id=1).X.shape == (12, 2)


def test_the_ids_of_array_files_are_matched():
    np.savez("points.npz", X=view().to_numpy(), ids=PATIENTS)
    np.savez("labels.npz", labels=np.mod(SHUFFLED, 3), ids=np.take(PATIENTS, SHUFFLED))
    assert load_file("points.npz", "labels.npz").labels.tolist() == list("012") * 4
