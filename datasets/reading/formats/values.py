"""Build columns from Python values, for formats with typed cells, such as JSON and Parquet."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ...problem import DataError
from .base import MAX_NESTING, Column, check_cells
from .delimited.table import expand_lists, parse_column
from .lists import entry_columns, stack_lists


def leaf_cells(values: list[Any], where: Callable[[int], str], title: str = "") -> dict[str, list]:
    """Flatten nested records, and return each leaf's cells under its dotted name."""
    records = [_flatten(where(row), value, title) for row, value in enumerate(values)]
    titles = list(dict.fromkeys(key for record in records for key in record))
    check_cells(where(0), len(records), len(titles))
    return {title: [record.get(title) for record in records] for title in titles}


def _flatten(where: str, value: Any, title: str = "", depth: int = 0) -> dict[str, Any]:
    """Return a value's leaves under dotted names. A list is one leaf, unless it holds objects."""
    if depth > MAX_NESTING:
        raise DataError(f"{where} is nested too deeply; the limit is {MAX_NESTING} levels")
    if isinstance(value, dict):
        parts = {f"{title}.{key}" if title else str(key): inner for key, inner in value.items()}
    elif isinstance(value, list) and any(isinstance(item, list | dict) for item in value[:1]):
        parts = {f"{title}[{k}]": item for k, item in enumerate(value)}
    else:
        return {title or "value": value}
    leaves: dict[str, Any] = {}
    for name, part in parts.items():
        leaves |= _flatten(where, part, name, depth + 1)
    if isinstance(value, list) and leaves.keys() == parts.keys():  # a matrix stays in one piece
        return {title or "value": value}
    return leaves


def columns_from_values(
    position: int, title: str | None, cells: list[Any], where: Callable[[int], str]
) -> list[Column]:
    """Return one column, or one for each entry if the cells are lists. None is a missing cell."""
    present = [cell for cell in cells if cell is not None]
    if present and all(isinstance(cell, list) for cell in present):
        rows = None
        with suppress(ValueError, TypeError):  # lists of text, such as tags
            rows = [None if cell is None else np.array(cell, float) for cell in cells]
        if rows and any(present):
            return entry_columns(Column(position, title, None), stack_lists(where, rows))
    text = ["" if cell is None else str(cell) for cell in cells]
    if any(isinstance(cell, list | dict) for cell in present):
        return expand_lists(Column(position, title, None, text), where)
    return expand_lists(parse_column(position, title, text, "."), where)
