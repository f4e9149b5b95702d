"""Read a list of edges: find its header, and the columns of its nodes and weights."""

import io
import logging
import re
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

from ..problem import DataError
from .columns import find_column
from .files import File
from .formats.base import Column, ReadOptions, Table, number_text
from .formats.delimited.numbers import MISSING, decimal_mark, looks_numeric, to_numbers
from .formats.delimited.text import decode, find_label_delimiter, read_rows
from .formats.delimited.titles import DATE_WORDS, NAME_WORDS, is_titled
from .networkx_edges import with_weight_column

_END_WORDS = re.compile(
    r"(?i)(source|target|src|dst|from|to|head|tail|start|end)([\W_]?(node)?[\W_]?(id|name)?)"
    r"|[uvij]|[a-z]{2,}[\W_]?[12]"
)
_WEIGHT_WORDS = re.compile(r"(?i)weights?")
DISTANCE_WORDS = re.compile(
    r"(?i)(?!.*(inv|recip|exp|1 ?/))"  # an inverse distance is a similarity
    r"(.*[\W_])?(dists?|[a-z]*distances?|dissimilarit(y|ies))([\W_].*)?"
)
_COMMENT = re.compile(r"(?m)^[#%].*$")
_SAMPLE = 200  # lines
_COMPARED = 200_000  # rows
_MOST_COLUMNS = 8
_log = logging.getLogger(__name__)


class Edges(NamedTuple):
    """The cells of an edge list as text, and its columns' positions and titles."""

    cells: pd.DataFrame
    columns: list[Column]


def _may_be_edges(height: int, width: int) -> bool:
    """Return whether a table is too narrow to be a square matrix."""
    return width <= 3 or width <= min(_MOST_COLUMNS, height - 2)


def edges_in_array(array: np.ndarray) -> Edges:
    """Return the edges of an array with one in each row, or in each column."""
    cells = pd.DataFrame(array if array.shape[1] <= 3 else array.T).astype(str)
    return Edges(cells, [Column(k, None, None) for k in cells])


def edges_in_table(table: Table) -> Edges | None:
    """Return the edges of a sheet or a typed table, or None if it is as wide as a matrix."""
    if not _may_be_edges(*table.shape):
        return None
    cells = pd.DataFrame({column.position: column.label_text for column in table.columns})
    return Edges(cells, table.columns)


def edges_in_text(file: File, content: bytes, how: ReadOptions) -> Edges | None:
    """Return the edges of a text table, or None if it is as wide as a matrix."""
    whole = decode(file, content, how.encoding)
    text, comments = _COMMENT.subn("", whole)
    text = re.sub(r"(?m)^[,;\t ]+$", "", text)
    has_header = how.header
    if (converted := with_weight_column(file, text, DISTANCE_WORDS)) is not None:
        text, has_header = converted, bool(has_header)
    sample = "".join(islice(io.StringIO(text[: 2**20].lstrip("\n")), _SAMPLE))
    delimiter = find_label_delimiter(sample)[0]
    if delimiter == "\x1f":  # no delimiter was found, but an edge has at least two cells
        delimiter = " "
    rows = read_rows(file, sample, delimiter)[0]
    width = len(rows[len(rows) // 2].cells)
    if not _may_be_edges(len(rows), width):
        return None
    above = next((row.line - 1 for row in rows if sum(map(bool, row.cells)) > 1), 0)
    try:
        cells = pd.read_csv(
            io.BytesIO(text.lstrip("\n").encode()),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            skiprows=above,
            dtype=str,
            keep_default_na=False,
            skipinitialspace=True,
        ).fillna("")
    except ValueError as error:
        raise DataError(f"{file} is not a list of edges: {str(error).strip()}") from error
    if cells.shape[1] < 2:
        raise DataError(f"{file} has one column; an edge has two nodes, and perhaps a weight")
    if comments:
        _log.info("Lines that start with # or %% are skipped as comments: %d.", comments)
    if re.search(r"(?m)^[#%]\w", whole) and cells[1].str.match(r"[#%]\w").any():
        raise DataError(
            f"{file} has comments and names of nodes that start alike, with # or %; put the "
            "names in quotes, and a space after each comment's mark"
        )
    return _split_header(file, cells, has_header)


def _split_header(file: File, cells: pd.DataFrame, has_header: bool | None) -> Edges:
    """Separate the header rows from the edges. A header taken for an edge would add two nodes."""
    titles: list[Any] = [None] * cells.shape[1]
    has_index = not cells.iat[0, 0]  # pandas gives it no title
    is_header = has_header
    if has_header is None:
        is_header = has_index or _is_header(cells)
    if has_header is None and not is_header and _is_first_row_doubtful(cells):
        raise DataError(
            f"{file}: its first row ({', '.join(cells.iloc[0])}) does not seem to link nodes of "
            "the other rows; give --header if it is a header, or --no-header if it is an edge"
        )
    while is_header:  # a title may stand above the header
        titles, cells = [cell.strip() for cell in cells.iloc[0]], cells[1:]
        _log.info("The row (%s) is a header.", ", ".join(titles))
        is_header = _is_header(cells)
    return Edges(cells, [Column(k, title, None) for k, title in enumerate(titles)])


def _is_header(cells: pd.DataFrame) -> bool:
    """Return whether the first row is a header.

    Its cells must not recur as nodes, and it must have either a word above a numeric column or two
    titles such as "source" and "target".
    """
    if len(cells) < 2:
        return False
    first, below = cells.iloc[0], cells[1:]
    has_word = any(
        not looks_numeric(first[k]) and all(map(looks_numeric, below[k][:20])) for k in cells
    )
    has_titles = sum(bool(_END_WORDS.fullmatch(cell.strip())) for cell in first) > 1
    return (has_word or has_titles) and not below.isin(set(first) - {""}).any(axis=None)


def _is_first_row_doubtful(cells: pd.DataFrame) -> bool:
    """Return whether the first row's nodes never recur, or are the counts of nodes and edges."""
    first, nodes = cells.iloc[0, :2].tolist(), set(pd.concat([cells[0][1:], cells[1][1:]]).unique())
    return nodes.isdisjoint(first) or first == [str(len(nodes)), str(len(cells) - 1)]


def adjacency_matrix(file: File, edges: Edges, how: ReadOptions) -> tuple[Any, list[str]]:
    """Return the directed sparse matrix of the edges, and the names of its nodes."""
    if edges.cells.empty:
        raise DataError(f"{file} has no edges")
    source, target, weight = _choose_columns(file, edges, how)
    codes, names = _number_nodes(
        pd.concat([edges.cells[source.position], edges.cells[target.position]])
    )
    ends = codes.reshape(2, -1)
    if "" in names:
        row = (ends == names.index("")).any(axis=0).argmax()
        raise DataError(f"{file}: edge {row + 1} lacks a node")
    _warn_of_stray_names(names)
    _log.info(
        "Each row links the nodes in %s and %s, with %s. The first links %s and %s.",
        *(source, target, f"the weight in {weight}" if weight else "a weight of 1"),
        *(names[ends[0, 0]], names[ends[1, 0]]),
    )
    weights = _parse_weights(file, edges, weight, how) if weight else np.ones(len(edges.cells))
    return scipy.sparse.coo_array((weights, tuple(ends)), (len(names),) * 2), names


def _warn_of_stray_names(names: list[str]) -> None:
    """Warn of a node that is named like a missing value, or of a few words among numbers."""
    words = [name for name in names if not name.removeprefix("-").isdecimal()]
    if len(words) > len(names) / 20:
        words = [name for name in words if name.lower() in MISSING]
    if words:
        _log.warning(
            "Warning: %s may stand for a missing or damaged name, but each counts as a node.",
            ", ".join(map(repr, words[:5])),
        )


def _choose_columns(
    file: File, edges: Edges, how: ReadOptions
) -> tuple[Column, Column, Column | None]:
    """Return the columns of the two nodes and of the weight, by their titles or else in order."""
    ignored = [find_column(edges.columns, wanted) for wanted in how.ignore]
    columns = [
        c for c in edges.columns if c not in ignored and edges.cells[c.position].ne("").any()
    ]
    if columns and not columns[0].title and all(c.title for c in columns[1:]) and len(columns) > 2:
        columns = columns[1:]  # pandas' index
    weights = [column for column in columns if is_titled(column, _WEIGHT_WORDS)]
    ends = [column for column in columns if is_titled(column, _END_WORDS)]
    are_titled = len(ends) == 2
    if not are_titled:
        ends = [column for column in columns if column not in weights][:2]
    rest = [column for column in columns if column not in ends]
    weights = weights or [
        c for c in rest if not is_titled(c, NAME_WORDS) and not is_titled(c, DATE_WORDS)
    ]
    if len(ends) < 2 or len(weights) > 1:
        raise DataError(
            f"{file} has {len(columns)} columns; an edge has two nodes, and perhaps a weight. "
            "--ignore leaves a column out"
        )
    if weights and is_titled(weights[0], DISTANCE_WORDS):
        title = weights[0].title
        raise DataError(
            f"{file}: {weights[0]} seems to hold distances, but --graph needs similarities, which "
            "are larger for closer nodes. Convert the distances d, as with np.exp(-(d / d.mean()) "
            f"** 2), into a column titled weight, or give --ignore {title} to count each edge as 1"
        )
    if not are_titled:
        _refuse_likelier_ends(file, edges, ends, rest)
    if unused := [str(column) for column in rest if column not in weights]:
        _log.info("Leaving out %s.", ", ".join(unused))
    return ends[0], ends[1], weights[0] if weights else None


def _refuse_likelier_ends(file: File, edges: Edges, ends: list[Column], rest: list[Column]) -> None:
    """Refuse if two other columns look more like the nodes, as when the first holds edge ids."""
    if not rest:
        return
    cells = edges.cells[:: 1 + len(edges.cells) // _COMPARED]
    values = {c: set(_number_nodes(cells[c.position])[1]) for c in ends + rest}

    def shared(pair: tuple[Column, Column]) -> float:
        """Return the Jaccard similarity of two columns' sets of values."""
        return len(values[pair[0]] & values[pair[1]]) / len(values[pair[0]] | values[pair[1]])

    best = max(combinations(values, 2), key=shared)
    margin = 1 if len(values[ends[0]]) == len(cells) else 2  # nodes repeat, and ids do not
    if shared(best) > max(0.5, margin * shared((ends[0], ends[1]))):
        raise DataError(
            f"{file}: the nodes seem to be in {best[0]} and {best[1]}, and not in the first two "
            "columns. Give the nodes' columns the titles source and target, or leave another out "
            "with --ignore"
        )


def _number_nodes(cells: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Return each cell's node number, and the sorted names of the nodes. 3.0 is the node 3."""
    codes, found = pd.factorize(cells.str.strip())
    names = found.tolist()
    if not all(map(str.isdecimal, names)):
        numbers = pd.to_numeric(found, errors="coerce").to_numpy(float)
        if ((numbers == np.round(numbers)) & (np.abs(numbers) < 2**53)).all():
            names = list(map(number_text, numbers.tolist()))
    distinct = sorted(set(names))
    if all(map(str.isdecimal, distinct)):
        distinct.sort(key=int)
    return pd.Index(distinct).get_indexer(names)[codes], distinct


def _parse_weights(file: File, edges: Edges, column: Column, how: ReadOptions) -> np.ndarray:
    texts = edges.cells[column.position]
    weights = to_numbers(texts.tolist(), how.decimal or decimal_mark(file, texts, ","))
    bad = np.flatnonzero(~np.isfinite(weights))
    if len(bad):
        raise DataError(
            f"{file}: the weight of edge {bad[0] + 1} is {texts.iloc[bad[0]]!r}, not a number. "
            f"If the column holds no weights, give --ignore {column.position + 1}"
        )
    return weights
