"""The columns of a file that may identify its rows. ``pairing.py`` chooses among them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rcur.matching import plain_name

from .columns import is_integer_column, lookup_column
from .formats.base import Column, ReadOptions
from .formats.delimited.titles import DATE_WORDS, NAME_WORDS, is_titled
from .prose import holds_prose

NEARLY_ALL = 0.9
FIRST_ROW = "the first row"  # the description of integer ids in a transposed table
# The titles that pandas, R and spreadsheet users give to row numbers.
_INDEX_TITLES = re.compile(r"(?i)|unnamed: ?[\d.]+|level_0|index|idx|rows?|#|n[or]\.?|\.\.\.1")
_SAMPLE_ROWS = 200
_EDGE_COLUMNS = 10  # of a table with many columns of unique integers, at each side


@dataclass(frozen=True, eq=False)
class IdColumn:
    """A column that may hold the ids of a file's rows.

    Attributes
    ----------
    file, description : str
        Where the ids are, for messages: "genes.csv" and "column 2 (sample)".
    column : Column
        The title and the cells.
    is_declared : bool
        Whether the file alone shows that the column is no measurement: it holds text, or has the
        title or the position of ids. Other integer columns need evidence from the second file.
    is_leading : bool
        Whether it is the table's first column, not counting row numbers.
    is_secondary : bool
        Whether it holds dates or sentences, or the user has excluded it with ``--ignore``.
    is_requested : bool
        Whether ``--id`` names it.
    is_builtin : bool
        Whether the format itself names the rows, as with image files or a graph's nodes.
    features : tuple of (int, int)
        The view and the column of ``X`` that hold these values, if they were read as a feature.
    """

    file: str
    description: str
    column: Column
    is_declared: bool = True
    is_leading: bool = True
    is_secondary: bool = False
    is_requested: bool = False
    is_builtin: bool = False
    features: tuple[tuple[int, int], ...] = ()

    def __str__(self) -> str:
        return f"{self.description} of {self.file}"

    @cached_property
    def ids(self) -> list[str]:
        """The cells in the form in which they are compared: 7, 7.0 and 007 are the same."""
        return [plain_name(cell) for cell in self.column.label_text]

    @cached_property
    def distinct(self) -> set[str]:
        """The distinct ids, without the empty one."""
        return set(self.ids) - {""}

    @cached_property
    def unique_share(self) -> float:
        """The number of distinct ids divided by the number of filled cells."""
        return len(self.distinct) / max(1, len(self.ids) - self.ids.count(""))

    @cached_property
    def numbers(self) -> np.ndarray | None:
        """The distinct ids in ascending order, or None unless all are integers."""
        if self.distinct and all(name.removeprefix("-").isdecimal() for name in self.distinct):
            return np.sort([float(name) for name in self.distinct])
        return None

    @property
    def title(self) -> str:
        """The title without case and punctuation. It is empty for row numbers, or no header."""
        if self.is_index:
            return ""
        return re.sub(r"[\W_]", "", (self.column.title or "").casefold())

    @property
    def is_titled_as_id(self) -> bool:
        """Whether the title is a word such as "id" or "sample"."""
        return bool(self.title) and is_titled(self.column, NAME_WORDS)

    @cached_property
    def is_index(self) -> bool:
        """Whether these are row numbers, which may have been sorted or filtered since."""
        if not is_titled(self.column, _INDEX_TITLES) or self.numbers is None:
            return False
        return bool(self.numbers[0] <= len(self.ids))  # ids such as 1001, 1002, … start higher

    @property
    def is_range(self) -> bool:
        """Whether the ids are consecutive integers, in any order."""
        numbers = self.numbers
        return numbers is not None and numbers[-1] - numbers[0] == len(numbers) - 1

    @property
    def is_permutation(self) -> bool:
        """Whether the ids are 0, 1, 2, … or 1, 2, 3, …, in any order."""
        return self.is_range and self.numbers is not None and self.numbers[0] in (0, 1)

    @cached_property
    def is_counter(self) -> bool:
        """Whether the ids are 0, 1, 2, … or 1, 2, 3, …, in order."""
        if self.is_builtin or not self.is_permutation:
            return False
        filled = [int(name) for name in self.ids if name]
        return bool((np.diff(filled) == 1).all())

    @property
    def is_bare_counter(self) -> bool:
        """Whether the column only numbers the rows, and has no title of its own."""
        return self.is_counter and not self.title and not self.is_requested

    @property
    def names_rows(self) -> bool:
        """Whether the column clearly gives each row a name of its own."""
        if self.is_requested:
            return True
        is_unique = len(self.distinct) > 1 and self.unique_share > NEARLY_ALL
        is_name = self.is_declared and not self.is_bare_counter and not holds_prose(self.column)
        return is_unique and is_name

    def with_cells(self, cells: Sequence[str]) -> "IdColumn":
        """Return a copy that holds other cells."""
        return replace(self, column=Column(self.column.position, self.column.title, None, cells))


def builtin_ids(file: object, description: str, names: Sequence[str]) -> IdColumn:
    """Return the ids that a format provides, such as the names of image files."""
    return IdColumn(str(file), description, Column(0, None, None, names), is_builtin=True)


def id_columns(
    file: object, columns: list[Column], features: list[Column], how: ReadOptions
) -> list[IdColumn]:
    """Return the columns of text or of unique integers in a table, and the one ``--id`` names."""
    requested = None if how.id is None else lookup_column(columns, how.id)
    ignored = [lookup_column(columns, wanted) for wanted in how.ignore]
    feature_numbers = {column: number for number, column in enumerate(features)}
    first_named = next((c for c in columns if not _is_numeric_index(c)), columns[0])
    declared, undeclared = [], []
    for column in columns:
        if column.source or column.fault:  # the entries of a list
            continue
        is_left_out = not how.of_labels and column not in feature_numbers and column not in ignored
        if column is requested or column.values is None:
            declared.append(column)
        elif not is_integer_column(column):
            # Damaged ids, such as 7.434 for 7434, must not let the rows be paired by order.
            if column is first_named and column.title and _is_nearly_unique(column):
                undeclared.append(column)
        elif is_left_out or is_titled(column, NAME_WORDS) or _starts_label_table(column, how):
            declared.append(column)
        elif _is_nearly_unique(column, _SAMPLE_ROWS) and _is_nearly_unique(column):
            undeclared.append(column)
    if len(undeclared) > 2 * _EDGE_COLUMNS:  # a table of counts; ids would stand at a side
        undeclared = undeclared[:_EDGE_COLUMNS] + undeclared[-_EDGE_COLUMNS:]

    found = []
    for column in sorted(declared + undeclared, key=lambda column: column.position):
        stays_feature = how.label_column == "none" and column is not requested
        is_feature = column in feature_numbers and not stays_feature
        is_secondary = column in ignored or is_titled(column, DATE_WORDS) or holds_prose(column)
        found.append(
            IdColumn(
                str(file),
                str(column),
                column,
                is_declared=column in declared,
                is_leading=column.position <= first_named.position,
                is_secondary=is_secondary and column is not requested,
                is_requested=column is requested,
                features=((0, feature_numbers[column]),) if is_feature else (),
            )
        )
    return found


def _starts_label_table(column: Column, how: ReadOptions) -> bool:
    return how.of_labels and column.position == 0


def _is_numeric_index(column: Column) -> bool:
    return column.values is not None and is_titled(column, _INDEX_TITLES)


def _is_nearly_unique(column: Column, rows: int | None = None) -> bool:
    """Return whether the first ``rows`` values hardly repeat. A repeated id may be a mistake."""
    values = np.asarray(column.values)[:rows]
    return len(np.unique(values)) > max(3, NEARLY_ALL * len(values))


def vector_ids(file: object, vectors: dict[str, np.ndarray], how: ReadOptions) -> list[IdColumn]:
    """Return the vectors of an array file that hold text, or are named as ids or by ``--id``."""
    found = []
    for name, vector in vectors.items():
        title = name.rpartition(".")[2]
        is_requested = how.id in (name, title)
        if vector.dtype.kind == "U":
            column = Column(0, title, None, vector.tolist())
        elif vector.dtype.kind in "iuf" and (is_requested or NAME_WORDS.fullmatch(title)):
            column = Column(0, title, vector)
        else:
            continue
        found.append(IdColumn(str(file), f"array {name}", column, is_requested=is_requested))
    return found


def default_names(candidates: list[IdColumn], first_guess: Column | None) -> list[str] | None:
    """Return the names for a table's rows, preferring real names to row numbers."""
    guessed = next((c for c in candidates if c.column is first_guess), None)
    if guessed is not None and guessed.is_index:
        for candidate in candidates:
            is_name = candidate.names_rows and not candidate.is_secondary and not candidate.is_index
            if is_name and not candidate.features and "" not in candidate.ids:
                return candidate.column.text
    return None if first_guess is None else first_guess.text
