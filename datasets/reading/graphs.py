"""Read a graph, from a list of edges or a matrix of similarities, as a sparse matrix."""

from typing import Any

import numpy as np
import scipy.sparse

from rcur.matching import plain_name

from ..problem import DataError
from .arrays import from_contents
from .doubts import warn_of_distances
from .edges import (
    DISTANCE_WORDS,
    Edges,
    adjacency_matrix,
    edges_in_array,
    edges_in_table,
    edges_in_text,
)
from .files import File
from .formats import format_of, read_contents
from .formats.base import ReadOptions, Table
from .formats.unread import refuse_unread
from .labels import warn_of_spellings
from .points import Points


def read_graph(file: File, how: ReadOptions) -> Points:
    """Return the nodes, with the symmetric matrix of their links as ``X``."""
    content = file.read()
    if format_of(content) is None:
        refuse_unread(file, content)
        if edges := edges_in_text(file, content, how):
            return _from_edges(file, edges, how)
    if how.array is not None and DISTANCE_WORDS.fullmatch(how.array):
        raise DataError(
            f"the array {how.array} of {file} seems to hold distances, but --graph needs "
            "similarities. Give --array connectivities if the file has them, or convert the "
            "stored entries with D.data = np.exp(-(D.data / D.data.mean()) ** 2)"
        )
    contents = read_contents(file, how)
    chosen = [item for name, item in contents.items.items() if how.array in (None, name)]
    tables = [item for item in chosen if isinstance(item, Table)]
    if len(tables) == 1 and (edges := edges_in_table(tables[0])):
        return _from_edges(file, edges, how)
    if not (contents.points or how.array or tables):
        contents.points = _only_matrix(contents.items)
    points = from_contents(file, contents, how, None)
    X = points.X
    if X.shape[0] == X.shape[1]:
        if any(column.title for table in tables for column in table.columns):
            X = _align_columns(file, points)
        warn_of_distances(file, X)
        points.X = _symmetrise(file, scipy.sparse.coo_array(X, dtype=np.float64))
        points.feature_names = None
        return points
    if min(X.shape) > 3 or scipy.sparse.issparse(X) or tables:
        graphs = [name for name in contents.items if name.startswith("obsp.")]
        hint = f". Choose one with --array: {', '.join(graphs)}" if graphs else ""
        raise DataError(
            f"{file} has a matrix of {X.shape[0]} × {X.shape[1]}; a graph is a square matrix, or "
            f"a list of edges with two nodes and perhaps a weight in each row{hint}"
        )
    return _from_edges(file, edges_in_array(X), how)


def _only_matrix(items: dict[str, Any]) -> str | None:
    """Return the name of the only square matrix, or else of the only matrix, or None."""
    matrices = [name for name, item in items.items() if item.ndim == 2 and min(item.shape) > 1]
    found = [name for name in matrices if len(set(items[name].shape)) == 1] or matrices
    return found[0] if len(found) == 1 else None


def _align_columns(file: File, points: Points) -> Any:
    """Reorder a square table's columns to match its rows, if both are named by the nodes."""
    rows = list(map(plain_name, points.names or []))
    columns = {plain_name(title): k for k, title in enumerate(points.feature_names or [])}
    if columns.keys().isdisjoint(rows):
        return points.X
    if sorted(rows) != sorted(columns):
        raise DataError(
            f"{file} names other nodes in its rows than in its columns; give each node one row "
            "and one column, or save a list of edges"
        )
    return points.X[:, [columns[name] for name in rows]]


def _from_edges(file: File, edges: Edges, how: ReadOptions) -> Points:
    links, names = adjacency_matrix(file, edges, how)
    warn_of_spellings(names, "names", "nodes")
    return Points(_symmetrise(file, links), names)


def _symmetrise(file: File, links: Any) -> Any:
    """Return the undirected graph. Repeated edges add up, and the stronger direction counts."""
    if not np.isfinite(links.data).all() or (links.data < 0).any():
        raise DataError(
            f"{file} has weights that are negative or not finite; give similarities of 0 or more"
        )
    W = scipy.sparse.csr_array(links)
    W = scipy.sparse.csr_array(W.maximum(W.T))
    W.eliminate_zeros()
    if W.nnz == np.count_nonzero(W.diagonal()):
        raise DataError(f"{file} links no two nodes")
    return W
