"""Decide which columns of a table are features. A column is excluded only on good evidence."""

import logging
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..problem import DataError
from .formats.base import Column
from .formats.delimited.titles import DATE_WORDS, LABEL_WORDS, NAME_WORDS, is_titled
from .formats.lists import MANY
from .ledger import Ledger
from .one_hot import join_one_hot, refuse_one_hot
from .prose import EMBED, holds_prose

_DATE = re.compile(
    r"\d{1,4}([-./])\w{1,3}\1\d{1,4}|\d+:\d\d|\d{8}|\w{3,9}\.? \d{1,2},? \d{4}|\d+ \w+ \d{4}"
)
_CERTAIN_ID_TITLE = re.compile(r"(?i)(^|[\W_])(ids?|idx|name)$|^unnamed|^index$|(?-i:[a-z]I[Dd]$)")

_log = logging.getLogger(__name__)


class Roles(NamedTuple):
    """A table's feature columns, and its columns of names and of true labels, if any."""

    features: list[Column]
    names: Column | None
    labels: Column | None


def lookup_column(columns: list[Column], wanted: str | int) -> Column | None:
    """Return the column with this title or number, or None. Numbers count from 1, or from -1."""
    for column in columns:
        if str(wanted) in (column.title, column.source and column.source.title):
            return column
    for column in columns:
        from_left = column.position + 1
        from_right = column.position - 1 - columns[-1].position
        if str(wanted) in (str(from_left), str(from_right)):
            return column
    return None


def find_column(columns: list[Column], wanted: str | int) -> Column:
    """Return the column with this title or number. Raises DataError if there is none."""
    column = lookup_column(columns, wanted)
    if column is None:
        titles = ", ".join(column.title for column in columns[:12] if column.title)
        raise DataError(
            f"there is no column {wanted!r}; give 1 to {len(columns)}, or a title ({titles})"
        )
    return column


def assign_roles(
    name: object,
    columns: list[Column],
    label_column: str | int | None,
    ignore: Sequence[str | int],
    known: np.ndarray | None = None,
) -> Roles:
    """Split a table's columns into features, names and labels, and log each that is left out.

    ``label_column="none"`` keeps every numeric column as a feature. ``known`` are labels that the
    file stores separately; then an untitled column is taken as labels only if it is a copy of them.
    """
    guess = label_column != "none"
    columns, label_column = join_one_hot(columns, label_column)
    given = find_column(columns, label_column) if guess and label_column is not None else None
    ledger = Ledger(name, "columns", len({column.position for column in columns}))
    rest = _usable_columns(columns, ignore, given, ledger)
    entries = [column for column in rest if column.source]  # list entries are always features
    rest = [column for column in rest if not column.source]
    numeric = [column for column in rest if column.values is not None]
    whole = [column for column in numeric if is_integer_column(column)] if guess else []

    # A few integer columns among measurements with decimals may well be ids or labels.
    has_decimals = bool(entries) or len(whole) < len(numeric)
    varying = sum(_span(column.values) > 0 for column in whole)
    stands_out = has_decimals and varying <= max(3, len(numeric) // 2)

    texts = [column for column in rest if column.values is None]
    names = [c for c in rest if is_titled(c, DATE_WORDS) and (guess or c.values is None)]
    names += [column for column in whole if _is_row_numbers(column, numeric[0], stands_out)]
    names += [column for column in texts + whole if _is_unique_subject(column)]
    taken = {column.position for column in names}
    labels: list[Column] = []
    for column in texts:
        if column.position not in taken:
            (labels if _is_text_classes(column) else names).append(column)

    whole = [column for column in whole if column.position not in taken]
    labels += [column for column in whole if _is_titled_as_labels(column)]
    if known is not None:
        labels += [c for c in whole if _is_copy(c, known) and not _is_titled_as_labels(c)]
    elif given is None and not any(map(_is_titled_as_labels, labels)):
        labels += _find_untitled_labels(name, whole, numeric, stands_out)
    # Prefer the column that the user gave, then the last one titled as labels, then the last.
    labels.sort(
        key=lambda c: (_is_titled_as_labels(c), len(c.title or "") > 1, c.position), reverse=True
    )
    if guess and given is None and known is None:
        refuse_one_hot(name, rest, next(iter(labels), None), "--label-column")
    if given:
        labels.insert(0, given)
    names.sort(key=lambda c: (_is_constant(c), is_titled(c, DATE_WORDS), c.position))
    names = list(dict.fromkeys(names))

    for role, found in (("names or row numbers", names), ("labels", labels)):
        for column in found:
            hint = ""
            if holds_prose(column) and not entries:
                hint = f": it holds text, which plays no part in the clusters. {EMBED}"
            elif column.values is not None and column is not given:
                hint = " (--label-column none keeps it)"
            ledger.leave_out(1, "Taking %s as %s, not as a feature%s.", column, role, hint)
    taken = {column.position for column in names + labels}
    features = [column for column in numeric if column.position not in taken]
    features = _features_beside_lists(features, entries, guess, ledger)
    features = sorted(features + entries, key=lambda column: column.position)
    ledger.close(len({column.position for column in features}))
    return Roles(features, next(iter(names), None), next(iter(labels), None))


def _usable_columns(
    columns: list[Column], ignore: Sequence[str | int], given: Column | None, ledger: Ledger
) -> list[Column]:
    """Return the columns that are not ignored, given as labels, empty, or mostly empty text."""
    ignored = {column.position: column for column in (find_column(columns, w) for w in ignore)}
    for column in ignored.values():
        if column is not given:
            ledger.leave_out(1, "Ignoring %s.", column.source or column, expected=True)
    rest = [c for c in columns if c.position not in ignored and c is not given]
    for column in rest:
        if column.fault:
            raise DataError(
                f"{column.fault}. If it holds no features, give --ignore {column.position + 1}"
            )
    usable = []
    for column in rest:
        is_text = column.values is None and not _is_titled_as_labels(column)
        if _is_empty(column):
            ledger.leave_out(1, "Skipping %s, which is empty.", column)
        elif is_text and 2 * sum(map(bool, column.text)) < len(column.text):
            ledger.leave_out(1, "Skipping %s, which is mostly empty, and holds text.", column)
        else:
            usable.append(column)
    return usable


def _features_beside_lists(
    features: list[Column], entries: list[Column], guess: bool, ledger: Ledger
) -> list[Column]:
    """Return the plain features to keep. A few beside an embedding are metadata, and go."""
    if not entries or not features:
        return features
    listed = entries[0].source, ", ".join(map(str, features[:10]))
    if guess and len(entries) >= max(MANY, len(features)):
        message = "Beside the list in %s, leaving out %s (--label-column none keeps them)."
        ledger.leave_out(len(features), message, *listed)
        return []
    _log.warning(
        "Beside the list in %s, %s are features too. If they should not be, give --ignore.", *listed
    )
    return features


def _is_unique_subject(column: Column) -> bool:
    """Return whether a column is titled like labels, as "subject", but never repeats a value."""
    if not is_titled(column, LABEL_WORDS) or len(column.title or "") == 1 or column.is_class:
        return False
    return len(set(column.text)) == len(column.text) > 9


def _is_empty(column: Column) -> bool:
    return column.cells is not None and not any(cell.strip() for cell in column.cells)


def _non_missing(column: Column) -> np.ndarray:
    values = np.asarray(column.values)
    return values[~np.isnan(values)] if values.dtype.kind == "f" else values


def _is_constant(column: Column) -> bool:
    return column.values is None and len(set(column.text)) == 1


def is_integer_column(column: Column) -> bool:
    """Return whether a numeric column holds only integers, apart from missing entries."""
    values = np.asarray(column.values)
    if values.dtype.kind != "f":
        return True
    if (np.floor(values[:20]) < values[:20]).any():  # a quick test that settles most columns
        return False
    values = _non_missing(column)
    return bool(len(values) and np.isfinite(values).all() and (values == np.floor(values)).all())


def _span(values: np.ndarray | None) -> float:
    """Return the range of the values. np.ptp overflows on small integers and rejects booleans."""
    array = np.asarray(values)
    return float(np.fmax.reduce(array)) - float(np.fmin.reduce(array))


def _is_untitled(column: Column) -> bool:
    return not column.title or column.title.isdecimal()  # pandas numbers its columns


def _is_text_classes(column: Column) -> bool:
    """Return whether a text column holds classes rather than names."""
    if _is_titled_as_labels(column):
        return True
    text = column.text
    repeats = 2 <= len(set(text)) <= len(text) / 2
    return repeats and not is_titled(column, NAME_WORDS) and not _DATE.match(text[0])


def _is_row_numbers(column: Column, first: Column, stands_out: bool) -> bool:
    """Return whether an integer column holds ids or row numbers.

    ``first`` is the first numeric column, and ``stands_out`` says that most others have decimals.
    """
    values = np.asarray(column.values)
    may_be_ids = _is_untitled(column) or is_titled(column, NAME_WORDS)
    if not may_be_ids or is_titled(column, LABEL_WORDS):
        return False
    if column.title and _CERTAIN_ID_TITLE.search(column.title):
        return True
    # Most features repeat within their first values, which saves sorting them all.
    if len(np.unique(values[:300])) < len(values[:300]) or len(np.unique(values)) < len(values):
        # pandas' index has repeats after frames are concatenated.
        return column.title == "" and column is first and column.position < 2
    if is_titled(column, NAME_WORDS):
        return True
    counts_up = _span(values) == len(values) - 1 and (
        column is first or (np.diff(values) == 1).all()
    )
    return len(values) >= 4 and bool(counts_up or (stands_out and column is first))


def _is_titled_as_labels(column: Column) -> bool:
    if is_titled(column, LABEL_WORDS) and len(column.title or "") == 1:  # y may be a coordinate
        return column.values is None or _are_codes(_repeating_values(column))
    return column.is_class or is_titled(column, LABEL_WORDS)


def _repeating_values(column: Column) -> np.ndarray:
    """Return a column's distinct values if they repeat as classes do, or else an empty array."""
    values = _non_missing(column)
    classes = np.unique(values)
    return classes if 2 <= len(classes) <= len(values) / 2 else classes[:0]


def _are_codes(classes: np.ndarray) -> bool:
    """Return whether sorted values are usual class codes: from 0, from 1, from -1, or ±1."""
    counted = len(classes) > 0 and classes[0] in (0, 1) and _span(classes) == len(classes) - 1
    return counted or classes.tolist() in ([-1, 1], [-1, *range(len(classes) - 1)])


def _is_copy(column: Column, labels: np.ndarray) -> bool:
    """Return whether a column partitions the points exactly as ``labels`` does."""
    count = len(np.unique(labels))
    if not count == len(_repeating_values(column)) > 0:
        return False
    return count == len(set(zip(np.asarray(column.values).tolist(), labels.tolist(), strict=True)))


def _find_untitled_labels(
    name: object, whole: list[Column], numeric: list[Column], stands_out: bool
) -> list[Column]:
    """Return the untitled integer column whose values look like classes, in a list, or [].

    Raises DataError if the first or last column could be either labels or a feature.
    """
    if not whole:
        return []
    edges = [column for column in (numeric[-1], numeric[0]) if column in whole]
    inner = [column for column in reversed(whole) if stands_out and column not in edges]
    doubtful = []
    for column in filter(_is_untitled, edges + inner):
        classes, values = _repeating_values(column), _non_missing(column)
        if not len(classes) or len(values) < len(np.asarray(column.values)):
            continue
        in_runs = np.count_nonzero(values[1:] != values[:-1]) == len(classes) - 1
        at_edge = column in edges
        if stands_out and (in_runs or (at_edge and _are_codes(classes))):
            return [column]
        if stands_out and len(classes) ** 2 <= len(values):
            doubtful.append((column, at_edge))
        elif not stands_out and _are_codes(classes):
            # Among integer features, such as pixels, labels have a far narrower range than 90%
            # of the other columns.
            spans = np.array([_span(other.values) for other in numeric if other is not column])
            if spans.any():
                spans = spans[spans > 0]
            if len(spans) and np.quantile(spans, 0.1) > 2 * _span(classes):
                return [column]
            doubtful.append((column, False))
    for column, at_edge in doubtful:
        if at_edge:
            raise DataError(
                f"{name}: {column} may hold labels or a measurement; give --label-column "
                f"{column.position + 1}, or --label-column none to keep it as a feature"
            )
        _log.warning("Using %s as a feature; if it holds labels, give --label-column.", column)
    return []
