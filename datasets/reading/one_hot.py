"""One-hot labels, which have a column of 0 and 1 for each class."""

import re
from typing import Any

import numpy as np

from ..problem import DataError
from .formats.base import Column
from .formats.delimited.titles import LABEL_WORDS


def from_one_hot(array: Any) -> Any:
    """Return the classes that a one-hot matrix encodes. Any other array is returned as it is."""
    if not isinstance(array, np.ndarray) or array.ndim != 2 or min(array.shape) < 2:
        return array
    one, zero = ("1", "0") if array.dtype.kind == "U" else (1, 0)
    hot = (array if array.shape[0] >= array.shape[1] else array.T) == one
    is_one_hot = (hot.sum(axis=1) == 1).all() and hot.sum() + (array == zero).sum() == array.size
    return hot.argmax(axis=1) if is_one_hot else array


def _decode_columns(columns: list[Column]) -> np.ndarray | None:
    """Return the class of each row if the columns are one-hot, or else None."""
    if len(columns) < 2 or any(column.values is None for column in columns):
        return None
    found = from_one_hot(np.column_stack([np.asarray(column.values) for column in columns]))
    return found if found.shape == np.asarray(columns[0].values).shape else None


def join_one_hot(
    columns: list[Column], wanted: str | int | None
) -> tuple[list[Column], str | int | None]:
    """Replace a range of one-hot columns, such as ``wanted="13-15"``, by one column of labels.

    Returns the columns, and the title under which the labels can now be found.
    """
    ends = re.fullmatch(r"(\d+)-(\d+)", str(wanted))
    if not ends or any(column.title == wanted for column in columns):
        return columns, wanted
    block = [c for c in columns if int(ends[1]) <= c.position + 1 <= int(ends[2])]
    if (classes := _decode_columns(block)) is None:
        raise DataError(f"the columns {wanted} do not have one 1 in each row, and otherwise 0")
    joined = Column(block[0].position, f"columns {wanted}", classes.astype(float))
    rest = [column for column in columns if column not in block]
    return sorted([*rest, joined], key=lambda column: column.position), joined.title


def refuse_one_hot(name: object, columns: list[Column], labels: Column | None, flag: str) -> None:
    """Raise DataError if a block of one-hot columns seems to hold the labels.

    ``labels`` is the column that was guessed to hold them, and ``flag`` is named in the message.
    """
    binary = [c for c in columns if c.values is not None and _is_binary(c.values)]
    # Split the binary columns into runs of adjacent ones.
    runs = np.split(
        np.arange(len(binary)), 1 + np.flatnonzero(np.diff([c.position for c in binary]) > 1)
    )
    for run in ([binary[k] for k in run] for run in runs if len(run) > 1):
        # Binary features may adjoin the block, so look for it from each end of the run.
        for side in (run[::-1], run):
            block = sorted(_covering_prefix(side), key=lambda column: column.position)
            if _decode_columns(block) is not None and _may_be_labels(block, columns, labels):
                where = f"{block[0].position + 1}-{block[-1].position + 1}"
                keep = ""
                if flag == "--label-column":
                    keep = ", or --label-column none to keep them as features"
                raise DataError(
                    f"{name}: the columns {where} have one 1 in each row, and may hold the "
                    f"labels; give {flag} {where}{keep}"
                )


def _covering_prefix(columns: list[Column]) -> list[Column]:
    """Return the fewest leading binary columns that have a 1 in every row, or none."""
    total = np.zeros(len(np.asarray(columns[0].values)))
    for count, column in enumerate(columns, 1):
        total += np.asarray(column.values)
        if total.min() > 0:
            return columns[:count]
    return []


def _is_binary(values: np.ndarray) -> bool:
    return bool(np.isin(values[:20], (0, 1)).all() and np.isin(values, (0, 1)).all())


def _may_be_labels(block: list[Column], columns: list[Column], labels: Column | None) -> bool:
    """Return whether a one-hot block is probably the labels, and not a categorical feature."""
    if labels is not None:
        return labels in block
    stems = {re.sub(r"[\W_][^\W_]+$|\d+$", "", column.title or "") for column in block}
    if len(stems) == 1 and LABEL_WORDS.fullmatch(min(stems)):
        return True
    rest = [c for c in columns if c.values is not None and c not in block]
    is_last = block[-1] is columns[-1] and stems == {""}
    return is_last and bool(rest) and not any(_is_binary(np.asarray(c.values)) for c in rest[-3:])
