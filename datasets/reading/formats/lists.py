"""Cells that hold lists of numbers, such as embeddings. Each entry becomes a feature."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...problem import DataError
from .base import Column, check_cells

_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:nan|inf(?:inity)?))"
# What Python, NumPy, PyTorch, R, JSON and Arrow print around the numbers of a list.
_WRAPPING = re.compile(
    r"[A-Za-z_][\w.]*\(|,\s*(?:dtype|shape|device|grad_fn|requires_grad)=(?:\([^)]*\)|[^,)]*)"
    r"|[\[\](){}<>,;|'\"]"
)
_NUMBERS = re.compile(rf"\s*(?:{_NUMBER}|\.\.\.)(?:\s+(?:{_NUMBER}|\.\.\.))+\s*")
_ANY_NUMBER = re.compile(rf"(?<![\w.]){_NUMBER}(?![\w.])")
_OPENS = re.compile(r"\s*(?:[A-Za-z_][\w.]*\(|[\[{(<])")
MANY = 8  # numbers make a list; a date, a position or a version has fewer


def is_list_cell(cell: str) -> bool:
    """Return whether a cell is numbers in brackets, as ``[0.1, 0.2]`` or ``tensor([1, 2])``."""
    if not _OPENS.match(cell) or not cell.rstrip().endswith(("]", "}", ")", ">")):
        return False
    words = _WRAPPING.sub(" ", cell[:400]).split()
    is_amount = cell.lstrip().startswith("(") and ", " not in cell and len(words) < 3  # (1,234)
    if len(cell) > 400:
        words = words[:-1]  # the last word may have been cut off
    return not is_amount and bool(_NUMBERS.fullmatch(" ".join(words)))


def holds_many_numbers(cell: str) -> bool:
    """Return whether a cell is a list, or consists largely of at least ``MANY`` numbers."""
    if is_list_cell(cell):
        return True
    numbers = _ANY_NUMBER.findall(cell[:2000])
    return len(numbers) >= MANY and 5 * sum(map(len, numbers)) >= len(cell[:2000])


def entry_columns(source: Column, matrix: np.ndarray) -> list[Column]:
    """Return the columns of a matrix, as the entries of the list column ``source``."""
    return [
        Column(source.position, f"{source.title or ''}[{k}]", values, source=source)
        for k, values in enumerate(matrix.T)
    ]


def stack_lists(where: Callable[[int], str], rows: Sequence[Any]) -> np.ndarray:
    """Stack lists of equal length into a matrix. None becomes a row of NaN."""
    width = np.size(next(row for row in rows if row is not None))
    check_cells(where(0), len(rows), width)
    matrix = np.full((len(rows), width), np.nan)
    for number, row in enumerate(rows):
        if row is not None:
            if np.size(row) != width:
                raise DataError(
                    f"{where(number)}: the lists differ in length; this has {np.size(row)} "
                    f"entries, and the first has {width}"
                )
            matrix[number] = np.ravel(row)
    return matrix


def parse_list(where: str, cell: str) -> np.ndarray:
    """Return the numbers in a list cell. ``where`` locates the cell in error messages."""
    if "..." in cell:
        raise DataError(f"{where}: the list was shortened with '...' when it was saved")
    try:
        return np.array(_WRAPPING.sub(" ", cell).split(), float)
    except ValueError as error:
        raise DataError(f"{where}: {cell[:30]!r} is not a list of numbers") from error
