"""The types that all format modules share, and their size limits."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import scipy.sparse

from ...problem import DataError
from ..files import File, check_size

MAX_SPARSE_SIDE = 20_000_000
LONG_ID = 2**53  # larger integers are not exact as floats, so they are read as text
MAX_NESTING = 32  # levels of lists and objects within a cell


@dataclass(frozen=True)
class ReadOptions:
    """The flags of `rcur cluster` that say how to read a file. None means "detect it"."""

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
    views: Sequence[str] | str | None = None  # further files that are views of the same points
    features: str | None = None  # a pretrained network
    id: str | int | None = None  # the column on which rows are matched across files
    of_labels: bool = False  # not a flag: the file holds labels, so it may lack numbers

    @property
    def missing_codes(self) -> list[str]:
        """The user's own marks of a missing value, in lower case."""
        if self.na_values is None:
            return []
        given = np.ravel(self.na_values).tolist()
        return [code.strip().lower() for item in given for code in str(item).split(",")]


@dataclass(eq=False)
class Column:
    """One column of a table.

    ``position`` counts from 0. ``values`` is None for a text column, and holds NaN wherever a cell
    is not a number.
    """

    position: int
    title: str | None
    values: np.ndarray | None
    cells: Sequence[str] | None = None  # as written, where the format has them
    is_class: bool = False  # the format declares it to hold the labels
    source: "Column | None" = None  # the column of lists that it is an entry of
    missing_marks: frozenset[str] | None = None  # the format's own marks of a missing label
    fault: str | None = None  # the error from parsing its cells as lists of numbers

    def __str__(self) -> str:
        number = (self.source or self).position + 1
        return f"column {number} ({self.title})" if self.title else f"column {number}"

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
    """Format a number without a trailing ".0". NaN becomes an empty string."""
    return "" if math.isnan(value) else repr(value).removesuffix(".0")


@dataclass
class Table:
    """Columns of equal length. ``line`` maps a row to its line in the file, for messages."""

    columns: list[Column]
    line: Callable[[int], int] | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        first = self.columns[0]
        rows = np.asarray(first.values) if first.cells is None else first.cells
        return len(rows), len(self.columns)


@dataclass
class Contents:
    """A file's arrays (dense or sparse) and tables, by name.

    If the format defines which item has a row for each point, ``points`` is its name, and its
    orientation and columns are not guessed. ``names`` is the name of the item with the points'
    names.
    """

    items: dict[str, Any] = field(default_factory=dict)
    points: str | None = None
    names: str | None = None
    tracks: bool = False  # the points are tracks × frames × 2
    is_cube: bool = False  # the array is height × width × bands
    column_major: bool = False  # as in MATLAB, where the last axis often counts the points


class Format(Protocol):
    """The interface of a format module. Modules in this folder are discovered automatically.

    A format that builds on another, as h5ad does on HDF5, sets ``REFINES = True`` to be tried
    first.
    """

    SUFFIXES: tuple[str, ...]

    def claims(self, content: bytes) -> bool:
        """Return whether the content has this format."""

    def read(self, file: File, content: bytes, how: ReadOptions) -> Contents:
        """Decode the content. Any exception is reported as damage to the file."""


def check_cells(name: object, *shape: int) -> None:
    """Raise DataError if a float64 array of this shape would exceed the size limit."""
    check_size(name, 8 * math.prod(map(int, shape)))


def check_sparse_shape(name: object, shape: Sequence[int]) -> None:
    """Raise DataError if a sparse matrix is so long that its index alone would be huge."""
    if max(shape) > MAX_SPARSE_SIDE:
        raise DataError(
            f"{name} declares a sparse matrix of {shape[0]:,} × {shape[1]:,}; the limit is "
            f"{MAX_SPARSE_SIDE:,} on a side"
        )


def build_sparse(name: object, form: str, parts: Sequence[np.ndarray], shape: Sequence[int]) -> Any:
    """Build and validate a "csr" or "csc" matrix from its data, indices and pointers."""
    check_sparse_shape(name, shape)
    matrix = getattr(scipy.sparse, f"{form}_array")(tuple(parts), shape=tuple(map(int, shape)))
    matrix.check_format()
    return matrix
