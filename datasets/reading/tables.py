"""Turn a table into points, with a point in each row or in each column."""

import logging
from dataclasses import replace

import numpy as np

from ..problem import DataError
from .columns import Roles, assign_roles, find_column
from .doubts import warn_of_edges
from .formats.base import Column, ReadOptions, Table
from .formats.delimited.numbers import MISSING
from .formats.delimited.titles import LABEL_WORDS, NAME_WORDS, is_titled
from .gaps import missing_error
from .ids import FIRST_ROW, IdColumn, builtin_ids, default_names, id_columns
from .points import Points
from .prose import EMBED, holds_prose

_log = logging.getLogger(__name__)


def from_table(name: object, table: Table, how: ReadOptions, truth: np.ndarray | None) -> Points:
    """Return the points of a table.

    ``truth`` holds labels from another file. Their number may decide whether points are rows or
    columns, but they never influence which columns are features.
    """
    count = None if truth is None or how.transpose is not None else truth.size
    columns, ignore = table.columns, how.ignore
    transposed = bool(how.transpose)
    if count is not None and count != table.shape[0]:
        transposed = count == len(_point_columns(table, how))
    if transposed:
        if not how.transpose:
            _log.warning("Taking the columns of %s as points, since the labels fit those.", name)
        as_points = _checked_point_columns(name, table, how)
        columns, ignore = _transpose(table, as_points, how.label_column), ()
    warn_of_edges(name, columns)
    roles = assign_roles(name, columns, how.label_column, ignore)
    if not roles.features:
        message = f"{name} has no column of numbers to cluster"
        if any(map(holds_prose, columns)):
            message += f", and its text cannot be clustered as it is. {EMBED}"
        raise DataError(message)
    if not transposed:
        check_numbers(name, table, roles.features, how)
    X = np.stack([np.asarray(column.values) for column in roles.features]).T
    if transposed:
        names, candidates = _transposed_ids(name, as_points, columns[0], roles)
    else:
        candidates = id_columns(name, columns, roles.features, how)
        names = default_names(candidates, roles.names)
    points = Points(X, names, id_candidates=candidates)
    if not transposed and not any(column.source for column in roles.features):
        points.feature_names = [c.title or str(c.position + 1) for c in roles.features]
    if roles.labels is not None:
        points.labels_from = f"its {roles.labels}"
        points.labels = np.array(roles.labels.text)
        points.missing_marks = roles.labels.missing_marks
    return points


def _transposed_ids(
    name: object, point_columns: list[Column], first_row: Column, roles: Roles
) -> tuple[list[str] | None, list[IdColumn]]:
    """Return the names and the candidate ids of a table whose columns are points."""
    if any(column.title for column in point_columns):
        titles = [column.title or "" for column in point_columns]
        return titles, [builtin_ids(name, "the header", titles)]
    # A header of integer ids looks like a row of numbers, and was read as the first feature.
    untitled = replace(first_row, title=None)
    features = [untitled] if first_row is roles.features[0] else []
    candidates = id_columns(name, [untitled], features, ReadOptions())
    names = roles.names.text if roles.names else None
    return names, [replace(ids, description=FIRST_ROW) for ids in candidates]


def _point_columns(table: Table, how: ReadOptions) -> list[Column]:
    """Return the columns that are points if the table is transposed."""
    skipped = [find_column(table.columns, wanted).position for wanted in how.ignore]
    numeric = [c for c in table.columns if c.values is not None and c.position not in skipped]
    if how.label_column == "none":
        return numeric
    # A title such as "id" marks the features' names, unless the points' titles are like it.
    headed = len({column.title for column in numeric if is_titled(column, NAME_WORDS)}) == 1
    return [c for c in numeric if not (headed and c.position == 0 and is_titled(c, NAME_WORDS))]


def _checked_point_columns(name: object, table: Table, how: ReadOptions) -> list[Column]:
    """Return ``_point_columns``, after checking their cells and logging the other columns."""
    points = _point_columns(table, how)
    if not points:
        raise DataError(f"{name} has no column of numbers to cluster")
    first = np.asarray(points[0].values)
    counts_up = len(first) > 3 and first[0] in (0, 1) and (np.diff(first) == 1).all()
    if counts_up and not points[0].title and how.label_column != "none":
        raise DataError(
            f"{name}: {points[0]} may hold row numbers or a point; give --ignore "
            f"{points[0].position + 1}, or --label-column none to keep it"
        )
    check_numbers(name, table, points, how)
    kept = {column.position for column in points}
    for column in table.columns:
        if column.position not in kept:
            _log.warning("Leaving out %s, which is not a point.", column)
    return points


def _transpose(table: Table, points: list[Column], wanted: object) -> list[Column]:
    """Return a column for each row of the table, titled by the row's name."""
    kept = {column.position for column in points}
    side = next((c.text for c in table.columns if c.position not in kept), None)
    rows = np.stack([np.asarray(column.values) for column in points], axis=1)
    # The prefix keeps a feature called "y" or "sample_id" from being taken for labels or ids.
    titles = [
        t if (LABEL_WORDS.fullmatch(t) and len(t) > 1) or t == wanted else f"row {t}"
        for t in side or []
    ]
    return [Column(k, titles[k] if titles else None, row) for k, row in enumerate(rows)]


def check_numbers(name: object, table: Table, columns: list[Column], how: ReadOptions) -> None:
    """Raise DataError at a cell that is not a number, or is missing without ``--missing``."""
    first_gap = None
    has_header = any(column.title for column in columns) and table.shape[0] > 2
    lacking = [np.isnan(np.asarray(column.values)[:3]) for column in columns]
    if has_header and np.mean([gaps[0] and not gaps[1:].any() for gaps in lacking]) > 0.5:
        cells = [column.text[0] for column in columns[:8]]
        is_marked_missing = any(cell.lower() in ("nan", "na", *how.missing_codes) for cell in cells)
        if any(cells) and not is_marked_missing:
            raise DataError(
                f"{_locate(name, table, 0, columns[0])}: the row below the header has few or no "
                f"numbers ({', '.join(cells)}). If it holds units or notes, remove that row"
            )
    for column in columns:
        bad = np.flatnonzero(~np.isfinite(np.asarray(column.values))).tolist()
        if not bad:
            continue
        # In a typed column, every NaN is a missing entry and none is a misspelt number.
        if how.missing and column.cells is None and not np.isinf(np.asarray(column.values)).any():
            continue
        text = column.text
        for row in bad:
            if text[row].lower() not in (*MISSING, *how.missing_codes):
                raise DataError(
                    f"{_locate(name, table, row, column)}: {text[row]!r} is not a finite number"
                )
            first_gap = first_gap or (row, column, text[row])
    if first_gap and not how.missing:
        row, column, cell = first_gap
        what = f"{cell!r} marks a missing value" if cell else "the cell is empty"
        raise missing_error(f"{_locate(name, table, row, column)}: {what}")


def _locate(name: object, table: Table, row: int, column: Column) -> str:
    line = f" (line {table.line(row)})" if table.line else ""
    return f"{name}, row {row + 1}{line}, {column}"
