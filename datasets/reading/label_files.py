"""A file of labels. A table of them is read like any other, and its rows may name the points."""

import logging
import re
from typing import Any, NamedTuple

import numpy as np

from rcur.matching import by_name, plain_name

from ..problem import DataError
from .columns import find_column
from .files import File
from .formats import read_contents
from .formats.base import Column, ReadOptions, Table
from .formats.delimited.titles import LABEL_WORDS, NAME_WORDS, is_titled
from .labels import NO_LABEL, find_item, named_labels

_CLEAR_TITLES = re.compile(
    r"(?i)(true[\W_]?|gt[\W_]?)?(labels?|class(es)?|targets?|cell.?type|species)([\W_]?(id|name))?"
    r"|(ground.?)?truth|y|y_true|gnd|gt"
)
_log = logging.getLogger(__name__)


class LabelFile(NamedTuple):
    """A table whose column of labels is yet to be chosen, or else a vector or a map of labels."""

    file: File
    table: Table | None
    array: np.ndarray | None
    wanted: str | int | None

    @property
    def shaped(self) -> np.ndarray:
        """An array of the labels' shape, which may tell which way round the points lie."""
        if self.array is not None:
            return self.array
        assert self.table is not None
        return np.zeros(self.table.shape[0])

    def for_points(self, count: int, names: list[str] | None) -> np.ndarray:
        """A label for each point, matched by name where both files have names."""
        labels = self.array if self.table is None else _matched(self, self.table, count, names)
        assert labels is not None
        if self.wanted is None and len(np.unique(labels)) == labels.size == count > 9:
            raise DataError(
                f"{self.file} has a different label for each of the {count} points, so it holds "
                "names, and no classes; has it lost its column of labels?"
            )
        if labels.shape != (count,):
            size = " × ".join(map(str, labels.shape))
            raise DataError(f"{self.file} has {size} labels, for {count} points")
        return labels


def read_label_file(
    file: File, wanted: str | int | None = None, encoding: str | None = None
) -> LabelFile:
    """``wanted`` names the column or the array of the labels."""
    items = read_contents(file, ReadOptions(encoding=encoding, of_labels=True)).items
    tables = {name: item for name, item in items.items() if isinstance(item, Table)}
    if not tables:
        return LabelFile(file, None, _label_array(file, items, wanted).squeeze(), wanted)
    if len(tables) > 1:
        raise DataError(f"{file} has several sheets ({', '.join(tables)}); save the labels' alone")
    [table] = tables.values()
    columns = table.columns
    is_bare = wanted is None and not any(column.title for column in columns)
    is_grid = len(columns) > 2 and all(column.values is not None for column in columns)
    if is_bare and (table.shape[0] == 1 or (is_grid and not any(map(_counts_up, columns)))):
        return LabelFile(file, None, _texts(columns).squeeze(), None)  # one line of them, or a map
    return LabelFile(file, table, None, wanted)


def read_labels(file: File) -> np.ndarray:
    """A vector or a map of labels, in the file's own order."""
    found = read_label_file(file)
    return found.shaped if found.table is None else found.for_points(len(found.shaped), None)


def read_label_columns(file: File) -> np.ndarray:
    """The labels that a method found, as a matrix. Its rows or its columns may be trials."""
    items = read_contents(file, ReadOptions(of_labels=True)).items
    table = next((item for item in items.values() if isinstance(item, Table)), None)
    if table is None:
        array = _label_array(
            file, {name: item for name, item in items.items() if name != "X"}, None
        )
        return array.reshape(-1, 1) if array.ndim == 1 else array
    texts = _texts([c for c in table.columns if not _counts_up(c)] or table.columns)
    blank = np.isin(np.char.lower(texts), list(NO_LABEL))
    try:
        return np.where(blank, "nan", texts).astype(np.float64)
    except ValueError:
        return np.where(blank, np.array(None), texts)


def _texts(columns: list[Column]) -> np.ndarray:
    return np.array([column.label_text for column in columns]).T


def _counts_up(column: Column) -> bool:
    """Whether it numbers the rows, as pandas' index does."""
    return (
        column.values is not None and len(column.values) > 2 and (np.diff(column.values) == 1).all()
    )


def _label_array(file: File, items: dict[str, Any], wanted: str | int | None) -> Any:
    arrays = {k: v for k, v in items.items() if 0 < sum(side > 1 for side in v.shape) <= 2}
    if wanted is not None:
        name = find_item(arrays, wanted)
    else:
        name = next(iter(arrays)) if len(arrays) == 1 else named_labels(arrays)
    if name is None:
        raise DataError(
            f"{file} must hold one vector of labels; choose it with --truth-column from: "
            f"{', '.join(arrays or items)}"
        )
    return arrays[name]


def _matched(source: LabelFile, table: Table, count: int, names: list[str] | None) -> np.ndarray:
    file, columns = source.file, table.columns
    given = None if source.wanted is None else find_column(columns, source.wanted)
    others = [column for column in columns if column is not given]
    key = _key_column(others, names) if names and len(columns) > 1 else None
    chosen = given or _label_column(file, [column for column in others if column is not key])
    _log.info("Taking %s of %s as the true labels.", chosen, file)
    labels = chosen.label_text
    if key is not None and names:
        return _by_name(file, key, labels, names)
    own_names = [c for c in others if c is not chosen and c.values is None and _is_unique(c)]
    if names and own_names and not all(name.isdecimal() for name in names):
        raise DataError(
            f"{file} names its rows in {own_names[0]}, as {own_names[0].text[0]!r}, but no point "
            f"has one of those names; the first is {names[0]!r}. Make them the same, or remove "
            "that column"
        )
    untitled = chosen.title is None and len(labels) == count + 1 and labels.count(labels[0]) == 1
    if untitled:
        _log.info("Line 1 of %s is a header.", file)
    return np.array(labels[1:] if untitled else labels)


def _key_column(columns: list[Column], names: list[str]) -> Column | None:
    """The column that has the most of the points' names. Classes repeat, and names do not."""
    known = set(map(plain_name, names))

    def shared(column: Column) -> int:
        cells = set(map(plain_name, column.text))
        is_measurement = (
            column.values is not None and column.position and not is_titled(column, NAME_WORDS)
        )
        return 0 if is_measurement or 2 * len(cells) <= len(column.text) else len(cells & known)

    best = max(columns, key=shared)
    return best if shared(best) else None


def _by_name(file: File, key: Column, labels: list[str], names: list[str]) -> np.ndarray:
    cells, wanted = list(map(plain_name, key.text)), list(map(plain_name, names))
    is_numbered = _counts_up(key) and set(cells) != set(wanted) and len(cells) == len(wanted)
    if is_numbered and np.ptp([int(n) for n in wanted if n.isdecimal()] or [0]) == len(wanted) - 1:
        raise DataError(f"{file} numbers its rows from {cells[0]}, and the points do not")
    try:
        found = by_name(cells, labels, wanted)
    except ValueError as error:
        raise DataError(f"{file}: {error}") from error
    if cells == wanted:
        return np.array(found)
    known = set(wanted)
    extra = sum(name not in known for name in cells)
    _log.info(
        "Matching by the names in its %s: %d of %d points have a row, and %d rows are of no point.",
        key,
        len(found) - found.count(None),
        len(wanted),
        extra,
    )
    return np.array([label or "" for label in found])


def _is_unique(column: Column) -> bool:
    return len(set(column.text)) == len(column.text) > 1


def _is_measurement(column: Column) -> bool:
    """Whether a titled column has numbers that seldom repeat. It may be all that is left."""
    seldom_repeat = 2 * len(set(column.text)) > len(column.text)
    return bool(column.title) and column.values is not None and seldom_repeat


def _label_column(file: File, columns: list[Column]) -> Column:
    """The only one whose values repeat, or else the only one that is titled as labels."""
    candidates = [column for column in columns if not _is_unique(column)] or columns
    varied = [column for column in candidates if len(set(column.text)) > 1] or candidates
    # Among several columns, a title such as "age_group" or "subject" is no clear one.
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
