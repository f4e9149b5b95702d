"""What a format's module provides, and the limits that all formats share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import scipy.sparse

from ...problem import DataError
from ..files import File, check_size

MAX_SPARSE_SIDE = 20_000_000
LONG_ID = 2**53  # from here on, whole numbers are no exact floats, and are names
MAX_NESTING = 32  # levels of lists and objects within a cell


@dataclass(frozen=True)
class ReadOptions:
    """The flags of `rcur cluster` that say how to read a file. None leaves it to the file."""

    array: str | None = None
    transpose: bool | None = None
    header: bool | None = None
    label_column: str | int | None = None
    ignore: Sequence[str | int] = ()
    decimal: str | None = None
    encoding: str | None = None
    layout: str | None = None
    missing: str | None = None
    visible: str | None = None
    occluded: str | None = None
    unseen: str | float | None = None
    track_column: str | int | None = None
    truth_column: str | int | None = None
    na_values: Sequence[str | float] | str | float | None = None
    unlabelled: str | int | None = None
    colour: bool | None = None
    size: int | None = None
    views: Sequence[str] | str | None = None  # more files
    features: str | None = None  # a pretrained network
    id: str | int | None = None  # the column on which rows are matched across files
    of_labels: bool = False  # no flag: the file holds labels, so its table need have no numbers

    @property
    def missing_codes(self) -> list[str]:
        """What stands for a missing value, beside the usual marks."""
        given = [] if self.na_values is None else np.ravel(self.na_values).tolist()
        return [code.strip().lower() for item in given for code in str(item).split(",")]


@dataclass(eq=False)
class Column:
    """``values`` is None for a column of text, and NaN where a cell is no number."""

    position: int
    title: str | None
    values: np.ndarray | None
    cells: Sequence[str] | None = None  # as written, where the format has them
    is_class: bool = False  # the format declares it to hold the labels
    source: "Column | None" = None  # the column of lists that it is an entry of
    missing_marks: frozenset[str] | None = None  # of labels, where the format has its own
    fault: str | None = None  # why its cells, which hold many numbers, cannot be features

    def __str__(self) -> str:
        return f"column {(self.source or self).position + 1}" + (
            f" ({self.title})" if self.title else ""
        )

    @property
    def text(self) -> list[str]:
        """The cells as text."""
        if self.cells is not None:
            return [cell.strip() for cell in self.cells]
        return [number_text(value) for value in np.asarray(self.values).tolist()]

    @property
    def label_text(self) -> list[str]:
        """The cells as labels, in which 1 and 1.0 are the same."""
        if self.values is None or self.cells is None:
            return self.text
        pairs = zip(self.text, self.values.tolist(), strict=True)
        return [
            number_text(value) if value.is_integer() and abs(value) < 2**53 else text
            for text, value in pairs
        ]


def number_text(value: float) -> str:
    """A number as a person would type it. NaN is an empty cell."""
    return "" if math.isnan(value) else repr(value).removesuffix(".0")


@dataclass
class Table:
    """Columns of one length. ``line`` gives a row's place in the file, for messages."""

    columns: list[Column]
    line: Callable[[int], int] | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        first = self.columns[0]
        return len(np.asarray(first.values) if first.cells is None else first.cells), len(
            self.columns
        )


@dataclass
class Contents:
    """A file's arrays (dense or sparse) and tables, by name.

    Where the format itself says which item has a row for each point, ``points`` names it, and
    nothing about it is guessed. ``names`` may name the item of those points' names.
    """

    items: dict[str, Any] = field(default_factory=dict)
    points: str | None = None
    names: str | None = None
    tracks: bool = False  # the points are tracks × frames × 2
    is_cube: bool = False  # the array is height × width × bands
    column_major: bool = False  # as in MATLAB, where the last axis often counts the points


class Format(Protocol):
    """A module of this folder with these names is a format. No list names it.

    One that builds on another, as h5ad does on HDF5, sets ``REFINES = True`` to be asked first.
    """

    SUFFIXES: tuple[str, ...]

    def claims(self, content: bytes) -> bool:
        """Whether the content is of this format."""

    def read(self, file: File, content: bytes, how: ReadOptions) -> Contents:
        """What the file holds. Any exception is reported as damage to the file."""


def check_cells(name: object, *shape: int) -> None:
    """Refuse an array of this shape, in double precision, if it is past the limit."""
    check_size(name, 8 * math.prod(map(int, shape)))


def check_sparse_shape(name: object, shape: Sequence[int]) -> None:
    """Refuse a declared shape whose index alone would be huge."""
    if max(shape) > MAX_SPARSE_SIDE:
        raise DataError(
            f"{name} declares a sparse matrix of {shape[0]:,} × {shape[1]:,}; the limit is "
            f"{MAX_SPARSE_SIDE:,} on a side"
        )


def compressed(name: object, form: str, parts: Sequence[np.ndarray], shape: Sequence[int]) -> Any:
    """A matrix in "csr" or "csc" form, from its data, indices and pointers, all checked."""
    check_sparse_shape(name, shape)
    matrix = getattr(scipy.sparse, f"{form}_array")(tuple(parts), shape=tuple(map(int, shape)))
    matrix.check_format()
    return matrix
