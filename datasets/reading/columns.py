"""Which columns of a table are features. One leaves them only on good evidence."""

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
from .one_hot import refuse_one_hot, with_one_hot_joined
from .prose import EMBED, holds_prose

_DATE = re.compile(
    r"\d{1,4}([-./])\w{1,3}\1\d{1,4}|\d+:\d\d|\d{8}|\w{3,9}\.? \d{1,2},? \d{4}|\d+ \w+ \d{4}"
)

_log = logging.getLogger(__name__)


class Roles(NamedTuple):
    """The features, and the columns of the points' names and true labels."""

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
    """Every column that is left out is reported.

    ``label_column="none"`` keeps all the numeric columns as features. Where the file holds its
    labels apart, as ``known``, only a copy of them is taken for labels.
    """
    guess = label_column != "none"
    columns, label_column = with_one_hot_joined(columns, label_column)
    given = find_column(columns, label_column) if guess and label_column is not None else None
    ledger = Ledger(name, "columns", len({column.position for column in columns}))
    ignored = {column.position: column for column in (find_column(columns, w) for w in ignore)}
    for column in ignored.values():
        if column is not given:
            ledger.leave_out(1, "Ignoring %s.", column.source or column, expected=True)
    rest = [c for c in columns if c.position not in ignored and c is not given]
    if faulty := next((column for column in rest if column.fault), None):
        raise DataError(
            f"{faulty.fault}. If it holds no features, give --ignore {faulty.position + 1}"
        )
    for column in filter(_is_empty, rest):
        ledger.leave_out(1, "Skipping %s, which is empty.", column)
    entries = [c for c in rest if c.source]  # of lists, which are always features
    rest = [c for c in rest if not _is_empty(c) and not c.source]
    for column in [c for c in rest if c.values is None and not _is_named_labels(c)]:
        if 2 * sum(map(bool, column.text)) < len(column.text):
            ledger.leave_out(1, "Skipping %s, which is mostly empty, and holds text.", column)
            rest.remove(column)
    numeric = [c for c in rest if c.values is not None]
    whole = [c for c in numeric if is_integer_column(c)] if guess else []
    # Among measurements with decimals, a column of whole numbers may well be something else.
    has_decimals = bool(entries) or len(whole) < len(numeric)
    stands_out = has_decimals and sum(_span(c.values) > 0 for c in whole) <= max(
        3, len(numeric) // 2
    )
    names = [c for c in rest if is_titled(c, DATE_WORDS) and (guess or c.values is None)]
    names += [c for c in whole if _is_row_numbers(c, numeric[0], stands_out)]
    # A title such as "subject" stands above ids, and not classes, if no value repeats.
    names += [c for c in rest if (c.values is None or c in whole) and _is_unique_subject(c)]
    taken = {column.position for column in names}
    labels: list[Column] = []
    for column in (c for c in rest if c.values is None and c.position not in taken):
        (labels if _is_text_classes(column) else names).append(column)
    whole = [column for column in whole if column.position not in taken]
    labels += [c for c in whole if _is_named_labels(c)]
    if known is not None:
        labels += [c for c in whole if _is_copy(c, known) and not _is_named_labels(c)]
    elif given is None and not any(map(_is_named_labels, labels)):
        labels += _unnamed_labels(name, whole, numeric, stands_out)
    # The one that is asked for, else the last that is named as labels, else the last.
    labels.sort(
        key=lambda c: (_is_named_labels(c), len(c.title or "") > 1, c.position), reverse=True
    )
    if guess and given is None and known is None:
        refuse_one_hot(name, rest, next(iter(labels), None), "--label-column")
    labels = [given, *labels] if given else labels
    names.sort(key=lambda c: (_is_constant(c), is_titled(c, DATE_WORDS), c.position))
    names = list(dict.fromkeys(names))
    for role, found in (("names or row numbers", names), ("labels", labels)):
        for column in found:
            undo = column.values is not None and column is not given
            hint = " (--label-column none keeps it)" if undo else ""
            if holds_prose(column) and not entries:
                hint = f": it holds text, which plays no part in the clusters. {EMBED}"
            ledger.leave_out(1, "Taking %s as %s, not as a feature%s.", column, role, hint)
    taken = {column.position for column in names + labels}
    features = [column for column in numeric if column.position not in taken]
    if entries and features:
        listed = entries[0].source, ", ".join(map(str, features[:10]))
        if guess and len(entries) >= max(MANY, len(features)):  # such as a count of tokens
            message = "Beside the list in %s, leaving out %s (--label-column none keeps them)."
            ledger.leave_out(len(features), message, *listed)
            features = []
        else:
            message = (
                "Beside the list in %s, %s are features too. If they should not be, give --ignore."
            )
            _log.warning(message, *listed)
    features = sorted(features + entries, key=lambda column: column.position)
    ledger.close(len({column.position for column in features}))
    return Roles(features, next(iter(names), None), next(iter(labels), None))


def _is_unique_subject(column: Column) -> bool:
    if not is_titled(column, LABEL_WORDS) or len(column.title or "") == 1 or column.is_class:
        return False
    return len(set(column.text)) == len(column.text) > 9


def _is_empty(column: Column) -> bool:
    return column.cells is not None and not any(cell.strip() for cell in column.cells)


def _present(column: Column) -> np.ndarray:
    values = np.asarray(column.values)
    return values[~np.isnan(values)] if values.dtype.kind == "f" else values


def _is_constant(column: Column) -> bool:
    return column.values is None and len(set(column.text)) == 1


def is_integer_column(column: Column) -> bool:
    """Return whether a numeric column holds only integers, apart from missing entries."""
    values = np.asarray(column.values)
    if values.dtype.kind != "f":
        return True
    if (np.floor(values[:20]) < values[:20]).any():  # most columns show it at once
        return False
    values = _present(column)
    return bool(len(values) and np.isfinite(values).all() and (values == np.floor(values)).all())


def _span(values: np.ndarray | None) -> float:
    """np.ptp would overflow on small integers, and refuses booleans."""
    array = np.asarray(values)
    return float(np.fmax.reduce(array)) - float(np.fmin.reduce(array))


def _is_untitled(column: Column) -> bool:
    return not column.title or column.title.isdecimal()  # pandas numbers its columns


def _is_text_classes(column: Column) -> bool:
    if _is_named_labels(column):
        return True
    text = column.text
    repeats = 2 <= len(set(text)) <= len(text) / 2
    return repeats and not is_titled(column, NAME_WORDS) and not _DATE.match(text[0])


def _is_row_numbers(column: Column, first: Column, stands_out: bool) -> bool:
    values = np.asarray(column.values)
    if is_titled(column, LABEL_WORDS) or not (
        _is_untitled(column) or is_titled(column, NAME_WORDS)
    ):
        return False
    if column.title and re.search(
        r"(?i)(^|[\W_])(ids?|idx|name)$|^unnamed|^index$|(?-i:[a-z]I[Dd]$)", column.title
    ):
        return True
    if len(np.unique(values[:300])) < len(values[:300]) or len(np.unique(values)) < len(values):
        return (
            column.title == "" and column is first and column.position < 2
        )  # pandas' index, after a concat
    if is_titled(column, NAME_WORDS):
        return True
    counts_up = _span(values) == len(values) - 1 and (
        column is first or (np.diff(values) == 1).all()
    )
    return len(values) >= 4 and bool(counts_up or (stands_out and column is first))


def _is_named_labels(column: Column) -> bool:
    if is_titled(column, LABEL_WORDS) and len(column.title or "") == 1:  # y may be a coordinate
        return column.values is None or _are_codes(_classes(column))
    return column.is_class or is_titled(column, LABEL_WORDS)


def _classes(column: Column) -> np.ndarray:
    """The distinct values, if they repeat as classes do."""
    values = _present(column)
    classes = np.unique(values)
    return classes if 2 <= len(classes) <= len(values) / 2 else classes[:0]


def _are_codes(classes: np.ndarray) -> bool:
    """0, 1, 2, … or 1, 2, 3, … or ±1."""
    counted = len(classes) > 0 and classes[0] in (0, 1) and _span(classes) == len(classes) - 1
    return counted or classes.tolist() in ([-1, 1], [-1, *range(len(classes) - 1)])


def _is_copy(column: Column, labels: np.ndarray) -> bool:
    count = len(np.unique(labels))
    if not count == len(_classes(column)) > 0:
        return False
    return count == len(set(zip(np.asarray(column.values).tolist(), labels.tolist(), strict=True)))


def _unnamed_labels(
    name: object, whole: list[Column], numeric: list[Column], stands_out: bool
) -> list[Column]:
    """The one untitled column, if any, whose values show it to hold classes."""
    edges = (
        [c for c in (numeric[-1], numeric[0]) if any(c is other for other in whole)]
        if whole
        else []
    )
    inner = [c for c in reversed(whole) if stands_out and all(c is not edge for edge in edges)]
    doubtful = []
    for column in filter(_is_untitled, edges + inner):
        classes, values = _classes(column), _present(column)
        if not len(classes) or len(values) < len(np.asarray(column.values)):
            continue
        in_runs = np.count_nonzero(values[1:] != values[:-1]) == len(classes) - 1
        at_edge = any(column is edge for edge in edges)
        if stands_out and (in_runs or (at_edge and _are_codes(classes))):
            return [column]
        if stands_out and len(classes) ** 2 <= len(values):
            doubtful.append((column, at_edge))
        elif not stands_out and _are_codes(classes):
            # Among whole numbers, such as pixels: only if hardly any other is as narrow.
            spans = np.array([_span(other.values) for other in numeric if other is not column])
            if len(spans) and np.quantile(
                spans[spans > 0] if spans.any() else spans, 0.1
            ) > 2 * _span(classes):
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
