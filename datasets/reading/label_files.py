"""Read a file of labels, and pair its rows with the points."""

import logging
import re
from typing import Any, NamedTuple

import numpy as np

from ..problem import DataError
from .columns import find_column, lookup_column
from .files import File, natural_order
from .formats import read_contents
from .formats.base import Column, ReadOptions, Table
from .formats.delimited.titles import LABEL_WORDS, is_titled
from .ids import IdColumn, id_columns, vector_ids
from .labels import NO_LABEL, find_item, find_label_array, flat_vectors
from .one_hot import from_one_hot, join_one_hot, refuse_one_hot
from .pairing import FileRows, Pair, choose_ids, match_rows

_CLEAR_TITLES = re.compile(
    r"(?i)(true[\W_]?|gt[\W_]?)?(labels?|class(es)?|targets?|cell.?type|species)([\W_]?(id|name))?"
    r"|(ground.?)?truth|y|y_true|gnd|gt"
)
_log = logging.getLogger(__name__)


class PairedLabels(NamedTuple):
    """A label for each point, a description of their source, and the points' ids that matched."""

    labels: np.ndarray
    source: str
    ids: IdColumn | None = None


class LabelFile(NamedTuple):
    """A file of true labels: either a table, or a vector or map of labels.

    ``wanted`` is the value of ``--truth-column``, and ``wanted_id`` that of ``--id``.
    """

    file: File
    table: Table | None
    array: np.ndarray | None
    wanted: str | int | None
    wanted_id: str | int | None = None
    array_ids: tuple[IdColumn, ...] = ()  # vectors beside ``array`` that may hold its ids

    @property
    def shaped(self) -> np.ndarray:
        """An array of the labels' shape, which may show whether points are rows or columns."""
        if self.array is not None:
            return self.array
        assert self.table is not None
        return np.zeros(self.table.shape[0])

    @property
    def has_wanted_id(self) -> bool:
        """Whether the file has the column that ``--id`` names."""
        if self.table is None or self.wanted_id is None:
            return any(ids.is_requested for ids in self.array_ids)
        return lookup_column(self.table.columns, self.wanted_id) is not None

    def for_points(self, points: FileRows, names: list[str] | None = None) -> PairedLabels:
        """Pair the labels with the points. ``names`` shows the points' order in messages."""
        if self.table is None:
            paired = _pair_array(self, points, names)
        else:
            paired = _pair_table(self, self.table, points, names)
        labels, count = paired.labels, points.size
        if self.wanted is None and len(np.unique(labels)) == labels.size == count > 9:
            raise DataError(
                f"{self.file} has a different label for each of the {count} points, so it holds "
                "names rather than classes; is its column of labels missing?"
            )
        if labels.shape != (count,):
            size = " × ".join(map(str, labels.shape))
            raise DataError(f"{self.file} has {size} labels, for {count} points")
        return paired._replace(source=f"{self.file}, {paired.source}")

    def in_file_order(self) -> PairedLabels:
        """Return the labels for as many unnamed points as the file has rows."""
        return self.for_points(FileRows("the points", len(self.shaped), []))


def read_label_file(
    file: File,
    wanted: str | int | None = None,
    encoding: str | None = None,
    wanted_id: str | int | None = None,
) -> LabelFile:
    """Read a file of true labels. ``wanted`` names their column or array."""
    items = read_contents(file, ReadOptions(encoding=encoding, of_labels=True)).items
    tables = {name: item for name, item in items.items() if isinstance(item, Table)}
    if not tables:
        stored = _label_array(file, items, wanted)
        array = from_one_hot(stored.squeeze())
        others = flat_vectors({name: item for name, item in items.items() if item is not stored})
        vectors = {name: vector for name, vector in others.items() if vector.shape == array.shape}
        ids = vector_ids(file, vectors, ReadOptions(id=wanted_id))
        return LabelFile(file, None, array, wanted, wanted_id, tuple(ids))
    if len(tables) > 1:
        raise DataError(f"{file} has several sheets ({', '.join(tables)}); keep only the labels")
    [table] = tables.values()
    columns = table.columns
    is_bare = wanted is None and not any(column.title for column in columns)
    is_grid = len(columns) > 2 and all(column.values is not None for column in columns)
    # An untitled row is a vector of labels, and an untitled grid is one-hot or a map.
    if is_bare and (table.shape[0] == 1 or (is_grid and not any(map(_counts_up, columns)))):
        return LabelFile(file, None, from_one_hot(_label_matrix(columns).squeeze()), None)
    return LabelFile(file, table, None, wanted, wanted_id)


def read_labels(file: File) -> np.ndarray:
    """Return a vector or a map of labels, in the file's own order."""
    found = read_label_file(file)
    return found.shaped if found.table is None else found.in_file_order().labels


def read_label_columns(file: File) -> np.ndarray:
    """Return the labels that a method found, as a matrix whose rows or columns are trials."""
    items = read_contents(file, ReadOptions(of_labels=True)).items
    table = next((item for item in items.values() if isinstance(item, Table)), None)
    if table is None:
        array = _label_array(
            file, {name: item for name, item in items.items() if name != "X"}, None
        )
        return array.reshape(-1, 1) if array.ndim == 1 else array
    texts = _label_matrix([c for c in table.columns if not _counts_up(c)] or table.columns)
    blank = np.isin(np.char.lower(texts), list(NO_LABEL))
    try:
        return np.where(blank, "nan", texts).astype(np.float64)
    except ValueError:
        return np.where(blank, np.array(None), texts)


def _label_matrix(columns: list[Column]) -> np.ndarray:
    return np.array([column.label_text for column in columns]).T


def _counts_up(column: Column) -> bool:
    """Return whether a column holds consecutive integers, as pandas' index does."""
    return (
        column.values is not None and len(column.values) > 2 and (np.diff(column.values) == 1).all()
    )


def _label_array(file: File, items: dict[str, Any], wanted: str | int | None) -> Any:
    """Return the array that ``wanted`` names, the only one, or the one named like labels."""
    arrays = {k: v for k, v in items.items() if 0 < sum(side > 1 for side in v.shape) <= 2}
    if wanted is not None:
        name = find_item(arrays, wanted)
    else:
        name = next(iter(arrays)) if len(arrays) == 1 else find_label_array(arrays)
    if name is None:
        raise DataError(
            f"{file} must hold one vector of labels; choose it with --truth-column from: "
            f"{', '.join(arrays or items)}"
        )
    return arrays[name]


def _pair_array(source: LabelFile, points: FileRows, names: list[str] | None) -> PairedLabels:
    """Return a vector of labels, matched by ids if both its file and the points have some."""
    labels, pair = source.shaped, None
    if source.array_ids and points.candidates:
        rows = FileRows(str(source.file), len(labels), list(source.array_ids), holds_labels=True)
        pair = choose_ids(points, rows, source.wanted_id)
    if pair is None:
        return PairedLabels(labels, _describe_order(names))
    return _match_labels(pair, points, [str(label) for label in labels.tolist()])


def _match_labels(pair: Pair, points: FileRows, labels: list[str]) -> PairedLabels:
    """Return each point's label by its id, or an empty string if it has none."""
    matched = [labels[row] if row >= 0 else "" for row in match_rows(pair, labels)]
    by_name = pair.first in points.candidates and not pair.first.is_index
    basis = "name" if by_name else "row number"
    description = f"paired by {basis} through its {pair.second.description}"
    return PairedLabels(np.array(matched), description, pair.first if by_name else None)


def _pair_table(
    source: LabelFile, table: Table, points: FileRows, names: list[str] | None
) -> PairedLabels:
    """Choose a table's id column and its label column, and return each point's label."""
    file = source.file
    columns, wanted = join_one_hot(table.columns, source.wanted)
    given = None if wanted is None else find_column(columns, wanted)
    candidates = []
    if len(columns) > 1:
        how = ReadOptions(id=source.wanted_id, of_labels=True)
        candidates = [ids for ids in id_columns(file, columns, [], how) if ids.column is not given]
    rows = FileRows(str(file), table.shape[0], candidates, holds_labels=True)
    pair = choose_ids(points, rows, source.wanted_id)
    others = [column for column in columns if pair is None or column is not pair.second.column]
    chosen = given or _choose_label_column(file, others)
    if given is None:
        refuse_one_hot(file, columns, chosen, "--truth-column")
    _log.info("Taking %s of %s as the true labels.", chosen, file)
    labels = chosen.label_text
    if pair is not None:
        return _match_labels(pair, points, labels)
    has_extra_line = len(labels) == points.size + 1 and labels.count(labels[0]) == 1
    if chosen.title is None and has_extra_line:
        _log.info("Line 1 of %s is a header.", file)
        labels = labels[1:]
    return PairedLabels(np.array(labels), _describe_order(names))


def _describe_order(names: list[str] | None) -> str:
    """Describe a pairing by order, and warn if text order puts 10.png before 2.png."""
    if not names:
        return "paired by order"
    order = f"paired by order with {', '.join(names[:4])}, …"
    if names == sorted(names) != sorted(names, key=natural_order):
        _log.warning(
            "Warning: the labels have no ids, so they are %s, as text is sorted. If they are in "
            "the order of the numbers, add a column of the points' names.",
            order,
        )
    return order


def _is_unique(column: Column) -> bool:
    return len(set(column.text)) == len(column.text) > 1


def _is_measurement(column: Column) -> bool:
    """Return whether a titled column holds numbers that seldom repeat, unlike classes."""
    seldom_repeat = 2 * len(set(column.text)) > len(column.text)
    return bool(column.title) and column.values is not None and seldom_repeat


def _choose_label_column(file: File, columns: list[Column]) -> Column:
    """Return the only column whose values repeat, or else the only one titled as labels."""
    candidates = [column for column in columns if not _is_unique(column)] or columns
    varied = [column for column in candidates if len(set(column.text)) > 1] or candidates
    # Among several columns, a title such as "age_group" or "subject" is not clear enough.
    clear = [column for column in varied if column.is_class or is_titled(column, _CLEAR_TITLES)]
    titled = [column for column in varied if is_titled(column, LABEL_WORDS)]
    words = [column for column in varied if column.values is None or column in titled]
    for among in (varied, clear, titled if len(words) == 1 else []):
        if len(among) == 1 and (among[0] in clear + titled or not _is_measurement(among[0])):
            return among[0]
    listed = ", ".join(column.title or str(column.position + 1) for column in varied[:20])
    raise DataError(
        f"{file} has no column that clearly holds the labels; choose one with --truth-column "
        f"(in a sweep, dataset.truth_column=) from: {listed}"
    )
