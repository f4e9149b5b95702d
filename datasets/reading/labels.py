"""True labels: within a file of arrays, or in a file of their own."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..problem import DataError
from .files import File
from .formats import read_contents
from .formats.base import Column, ReadOptions, Table
from .formats.delimited.numbers import MISSING
from .formats.delimited.titles import LABEL_WORDS, is_titled
from .points import Points

_NO_LABEL = MISSING - {"none", "-", "missing", "null"}  # these may well name a class


def vectors_of(items: dict[str, Any]) -> dict[str, np.ndarray]:
    """The items with one long axis, flat."""
    arrays = {name: item for name, item in items.items() if isinstance(item, np.ndarray)}
    return {k: v.ravel() for k, v in arrays.items() if v.ndim and v.size == max(v.shape) > 1}


def find_item(items: dict[str, Any], wanted: object) -> str | None:
    """An item's name as a user may write it: X{1}, X[1] or X.1; a/b; or its last part alone."""

    def plain(name: object) -> str:
        return re.sub(r"[/{[(]", ".", re.sub(r"[]})]", "", str(name))).strip(".")

    exact = [name for name in items if plain(name) == plain(wanted)]
    found = exact or [name for name in items if plain(name).endswith(f".{plain(wanted)}")]
    return str(wanted) if wanted in items else found[0] if len(found) == 1 else None


def named_labels(arrays: dict[str, np.ndarray]) -> str | None:
    """The array that is named as labels. Several count only if they agree, as views' labels do."""
    stems = {name: re.sub(r"\{\d+\}", "", name).rpartition(".")[2] for name in arrays}
    named = [
        name
        for name, stem in stems.items()
        if LABEL_WORDS.fullmatch(stem)
        and (arrays[name].dtype.kind != "f" or not (arrays[name] % 1 > 0).any())
    ]
    agree = all(np.array_equal(arrays[name], arrays[named[0]]) for name in named[1:])
    return named[0] if named and agree else None


def read_labels(file: File) -> np.ndarray:
    """A vector of labels, or a map of them."""
    items = read_contents(file, ReadOptions(decimal=".")).items
    if len(items) == 1 and isinstance(table := next(iter(items.values())), Table):
        return _from_table(file, table)
    arrays = {k: v for k, v in items.items() if isinstance(v, np.ndarray) and v.size > 1}
    arrays = {k: v for k, v in arrays.items() if v.squeeze().ndim <= 2}
    name = next(iter(arrays)) if len(arrays) == 1 else named_labels(arrays)
    if name is None:
        raise DataError(f"{file} must hold one vector of labels; it holds: {', '.join(items)}")
    return arrays[name].squeeze()


def _from_table(file: File, table: Table) -> np.ndarray:
    columns = table.columns
    titled = [column for column in columns if column.is_class or is_titled(column, LABEL_WORDS)]
    if len(columns) <= 2 or titled:
        return np.array((titled or columns)[-1].text)
    if any(column.title for column in columns):
        raise DataError(f"{file} has {len(columns)} columns, and none is titled `label`")
    return np.array([column.text for column in columns]).T.squeeze()  # one line, or a map


def with_scored(points: Points) -> Points:
    """Mark the points without a label: an empty one, or 0 in a map or among tracks."""
    if (labels := points.labels) is None:
        return points
    if labels.dtype.kind in "US":
        marks = MISSING - {"none", "-", "missing", "null"}  # these may well name a class
        marks = points.missing_marks or marks
        if points.zero_is_unlabelled:
            marks |= {"0"}
        blank = np.isin(np.char.lower(labels.astype(str)), list(marks))
    else:
        blank = (labels != labels) | ((labels == 0) & points.zero_is_unlabelled)
    if blank.all():
        return replace(points, labels=None)
    return replace(points, scored=~blank if blank.any() else None)


def read_label_columns(file: File) -> np.ndarray:
    """The labels that a method found, as a matrix. Its rows or its columns may be trials."""
    items = read_contents(file, ReadOptions(decimal=".")).items
    if len(items) == 1 and isinstance(table := next(iter(items.values())), Table):
        columns = [column for column in table.columns if not _counts_up(column, table)]
        texts = np.array([column.text for column in columns or table.columns]).T
        blank = np.isin(np.char.lower(texts), list(_NO_LABEL))
        try:
            return np.where(blank, "nan", texts).astype(np.float64)
        except ValueError:
            return np.where(blank, None, texts)  # type: ignore[call-overload]
    array = items[_label_array(file, {k: v for k, v in items.items() if k != "X"})]
    return array.reshape(-1, 1) if array.ndim == 1 else array


def _counts_up(column: Column, table: Table) -> bool:
    """Whether it numbers or names the rows, as pandas' index does."""
    return (
        len(table.columns) > 1 and len(set(column.text)) == table.shape[0] > 2 and _is_plain(column)
    )


def _is_plain(column: Column) -> bool:
    return column.values is None or bool((np.diff(column.values) == 1).all())


def _label_array(file: File, items: dict[str, Any]) -> str:
    arrays = {k: v for k, v in items.items() if not isinstance(v, Table) and np.prod(v.shape) > 1}
    arrays = {k: v for k, v in arrays.items() if sum(side > 1 for side in v.shape) <= 2}
    name = next(iter(arrays)) if len(arrays) == 1 else named_labels(arrays)
    if name is None:
        raise DataError(f"{file} must hold one vector of labels; it holds: {', '.join(items)}")
    return name
