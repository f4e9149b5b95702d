"""Graphs, as lists of edges and as matrices. All are simulated."""

from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from sklearn.datasets import make_blobs
from sklearn.metrics import pairwise_distances
from sklearn.neighbors import kneighbors_graph

from rcur import clustering_error
from rcur.datasets import DataError, load_file

X, Y = make_blobs(60, 12, centers=3, cluster_std=0.3, random_state=0)
GRAPH = kneighbors_graph(X, 8)
EDGES = np.transpose(GRAPH.nonzero())
NAMES = [f"n{k}" for k in range(60)]


def named(line, header=""):
    return header + "".join(line.format(*edge) + "\n" for edge in EDGES)


GRAPHS = {
    "plain.txt": lambda name: Path(name).write_text(named("{} {}", "# From To\n")),
    "weights.csv": lambda name: Path(name).write_text(named("{},{},0.5", "source,target,weight\n")),
    "excel.csv": lambda name: Path(name).write_text(
        named("{};{};0,5", "Links\n\nfrom;to;w\n"), "utf-16"
    ),
    "frame.csv": lambda name: pd.DataFrame(EDGES, columns=["u", "v"]).to_csv(name),
    "edges.npy": lambda name: np.save(name, EDGES.T),
    "dense.npy": lambda name: np.save(name, GRAPH.toarray()),
    "dense.csv": lambda name: np.savetxt(name, GRAPH.toarray(), "%d", ","),
    "sparse.npz": lambda name: scipy.sparse.save_npz(name, GRAPH),
    "sparse.mtx": lambda name: scipy.io.mmwrite(name, GRAPH),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_a_graph_is_read_in_each_form(name):
    GRAPHS[name](name)
    found = load_file(name, graph=True).X.toarray()
    np.testing.assert_array_equal(found > 0, (GRAPH + GRAPH.T).toarray() > 0)


def test_each_node_gets_a_label_by_its_name(rcur):
    Path("edges.txt").write_text(named("n{} n{}"))
    rcur("cluster", "edges.txt", "--graph", "-k", 3, "-o", "out.csv")
    found = pd.read_csv("out.csv", index_col="name")["label"]
    assert clustering_error(Y, found[NAMES].to_numpy()) == 0


def test_a_graph_without_the_flag_gets_a_warning(caplog):
    np.savetxt("edges.txt", EDGES, "%d")
    np.save("w.npy", (GRAPH + GRAPH.T).toarray() / 3)
    load_file("edges.txt")
    load_file("w.npy")
    assert caplog.text.count("with --graph") == 2


def links(points):
    W = points.X.tocoo()
    pairs = zip(W.row, W.col, W.data, strict=True)
    return {frozenset([points.names[i], points.names[j]]): weight for i, j, weight in pairs}


def write_generated_edges(rng, titles):
    """Write edges.* in one of many ways, and return its name and the links that it holds."""
    spelling = rng.choice(["{}", "n{}", "Gene {}"])
    pairs = rng.permutation(np.unique(np.sort(EDGES), axis=0))
    frame = pd.DataFrame(pairs, columns=titles or ["a", "b"]).map(spelling.format)
    ends = list(map(frozenset, frame.to_numpy()))
    weights = [
        np.ones(len(ends)),
        rng.integers(1, 9, len(ends)),
        rng.integers(1, 99, len(ends)) / 8,
    ]
    weights = weights[kind := rng.integers(3)]
    if spelling == "{}":
        frame = frame.astype(dict(zip(frame, [int, rng.choice([int, float])], strict=True)))
    if kind:
        frame.insert(rng.integers(3), rng.choice(["weight", "score"]), weights)
    if rng.random() < 0.3:
        frame.insert(0, rng.choice(["id", ""]), range(len(frame)))
    if titles and rng.random() < 0.3:
        frame.to_parquet(name := "edges.parquet")
    else:
        text = frame.to_csv(sep=rng.choice(list(",;\t")), index=False, header=bool(titles))
        above = rng.choice(["", "# 60 nodes\n", "Links of May\n\n"])
        Path(name := "edges.csv").write_text(above + text, rng.choice(["utf-8-sig", "utf-16"]))
    return name, dict(zip(ends, weights, strict=True))


@pytest.mark.parametrize("titles", [["source", "target"], ["From", "To"], ["gene1", "gene2"]])
def test_titled_edges_are_read_in_any_layout(titles):
    rng = np.random.default_rng(0)
    for _ in range(25):
        name, expected = write_generated_edges(rng, titles)
        assert links(load_file(name, graph=True)) == expected


@pytest.mark.parametrize("titles", [None, ["person", "friend"]])
def test_other_edges_give_their_own_graph_or_a_refusal(titles):
    rng, read = np.random.default_rng(0), 0
    for _ in range(60):
        name, expected = write_generated_edges(rng, titles)
        with suppress(DataError):
            assert links(load_file(name, graph=True)) == expected
            read += 1
    assert read > 20


@pytest.mark.parametrize("first", ["person friend", f"60 {len(EDGES)}"])
def test_a_first_row_that_stands_apart_needs_a_flag(first):
    Path("e.txt").write_text(named("n{} n{}", first + "\n"))
    with pytest.raises(DataError, match="--no-header"):
        load_file("e.txt", graph=True)
    assert len(load_file("e.txt", graph=True, header=True).names) == 60
    assert len(load_file("e.txt", graph=True, header=False).names) == 62


@pytest.mark.parametrize("header", ["", "source,target,weight\n"])
def test_a_first_edge_with_a_bad_weight_is_no_header(header):
    Path("e.csv").write_text(named("{},{},0.5", header + "3,4,n/a\n"))
    with pytest.raises(DataError, match="the weight of edge 1"):
        load_file("e.csv", graph=True)


def test_names_that_look_the_same_get_a_warning(caplog):
    Path("e.csv").write_text(named("n {},n {}") + "n\N{NO-BREAK SPACE}1,n 2\n", "utf-8")
    load_file("e.csv", graph=True)
    assert "count as different nodes" in caplog.text


def test_hashtags_are_not_lost_as_comments():
    Path("e.csv").write_text(named("n{},n{}").replace("n1", "#1"))
    with pytest.raises(DataError, match="put the names in quotes"):
        load_file("e.csv", graph=True)
    Path("e.csv").write_text(named('"#{}","#{}"', "# Tags\n"))
    assert len(load_file("e.csv", graph=True).names) == 60


def test_the_columns_of_a_matrix_are_matched_to_its_rows():
    W = (GRAPH + GRAPH.T).toarray() / 3
    pd.DataFrame(W, NAMES, NAMES).sort_index(axis=1).to_csv("w.csv")
    np.testing.assert_allclose(load_file("w.csv", graph=True).X.toarray(), W)


def test_a_matrix_with_numbered_rows_and_no_header_is_taken_in_order():
    W = (GRAPH + GRAPH.T).toarray() / 3
    pd.DataFrame(W).to_csv("w.csv", header=False)
    np.testing.assert_allclose(load_file("w.csv", graph=True).X.toarray(), W)


def test_a_matrix_of_other_rows_than_columns_is_refused():
    pd.DataFrame(GRAPH.toarray() / 3, NAMES, NAMES).iloc[1:, :-1].to_csv("w.csv")
    with pytest.raises(DataError, match="other nodes in its rows"):
        load_file("w.csv", graph=True)


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "cosine"])
def test_distances_get_a_warning_and_similarities_none(metric, caplog):
    D = pairwise_distances(X, metric=metric)
    np.save("w.npy", np.exp(-D / D.mean()) - np.eye(60))
    load_file("w.npy", graph=True)
    assert "distances" not in caplog.text
    np.save("w.npy", D)
    load_file("w.npy", graph=True)
    assert "looks like a matrix of distances" in caplog.text


def test_stray_pairs_do_not_take_the_clusters(rcur):
    Path("edges.txt").write_text(named("n{} n{}") + "n0 n1\nn1 n2\nn2 n4\na b\nc d\n")
    messages = rcur("cluster", "edges.txt", "--graph", "-k", 3, "-o", "out.csv")[2]
    assert "times the mean degree" in messages
    found = pd.read_csv("out.csv", index_col="name")["label"]
    assert clustering_error(Y, found[NAMES].to_numpy()) == 0


@pytest.mark.parametrize("title", ["distance", "Dist", "cosine_distance", "distance (km)"])
def test_a_column_of_distances_is_refused(title):
    Path("e.csv").write_text(named("{},{},0.5", f"source,target,{title}\n"))
    with pytest.raises(DataError, match=r"distances.*np\.exp"):
        load_file("e.csv", graph=True)
    assert load_file("e.csv", graph=True, ignore=[title]).X.max() == 1


@pytest.mark.parametrize("titles", ["inverse_distance,date", "weight,distance"])
def test_a_weight_that_is_no_distance_is_read(titles):
    Path("e.csv").write_text(named("{},{},0.5,7", f"source,target,{titles}\n"))
    assert load_file("e.csv", graph=True).X.max() == 0.5


@pytest.mark.parametrize("mark", " ,\t")
def test_the_default_list_of_networkx_keeps_its_weights(mark):
    attributes = [
        "{'weight': 8}",
        "{}",
        "{'kind': 'a, b', 'weight': np.float64(2.5e-3)}",
        "{'weight': 0.5, 'old_weight': 9}",
    ]
    lines = [mark.join([a, b, c]) for a, b, c in zip("abde", "bcef", attributes, strict=True)]
    Path("g.edgelist").write_text("\n".join(lines) + "\n")
    expected = dict(zip(map(frozenset, ["ab", "bc", "de", "ef"]), [8, 1, 2.5e-3, 0.5], strict=True))
    assert links(load_file("g.edgelist", graph=True)) == expected


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("<?xml version='1.0'?>\n<graphml xmlns='g'>\n</graphml>\n", "GraphML.*nx.read_graphml"),
        ("<?xml version='1.0'?>\n<gexf>\n</gexf>\n", "GEXF.*nx.read_gexf"),
        ('graph [\n  node [\n    id 0\n    label "a"\n  ]\n]\n', r"GML.*nx.read_gml\('g'\)"),
        ('Creator "Mark"\ngraph\n[\n  node\n  [\n    id 0\n  ]\n]\n', "GML.*label='id'"),
        ('*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n', "Pajek.*nx.read_pajek"),
    ],
)
def test_other_graph_formats_are_named_with_a_conversion(text, advice):
    Path("g").write_text(text)
    with pytest.raises(DataError, match=advice):
        load_file("g", graph=True)


def test_the_neighbour_graph_of_an_h5ad_file_is_read():
    with h5py.File("cells.h5ad", "w") as file:
        file["X"], file["obs/_index"], file["var/_index"] = X, NAMES, NAMES[:12]
        for name in ("connectivities", "distances"):
            group = file.create_group(f"obsp/{name}")
            group.attrs.update({"encoding-type": "csr_matrix", "shape": GRAPH.shape})
            group.update({part: getattr(GRAPH, part) for part in ("data", "indices", "indptr")})
    points = load_file("cells.h5ad", graph=True, array="connectivities")
    np.testing.assert_array_equal(points.X.toarray(), GRAPH.maximum(GRAPH.T).toarray())
    assert points.names == NAMES
    with pytest.raises(DataError, match="hold distances"):
        load_file("cells.h5ad", graph=True, array="distances")


@pytest.mark.parametrize(("line", "odd"), [("{},{}", "about 5"), ("n{},n{}", "NA")])
def test_a_damaged_name_gets_a_warning(line, odd, caplog):
    Path("e.csv").write_text(named(line) + f"{odd},{line.format(1, 2).split(',')[0]}\n")
    load_file("e.csv", graph=True)
    assert f"'{odd}' may stand for a missing or damaged name" in caplog.text
