"""Decide which reading options apply to each file, when several files are views."""

from dataclasses import replace
from pathlib import Path

from ..problem import DataError
from .columns import lookup_column
from .formats.base import Column, Contents, ReadOptions, Table
from .labels import find_item
from .views import view_names

# These options make sense only for some kinds of file, or name a part that a file may lack.
_SPECIFIC = ("array", "label_column", "transpose", "header", "layout", "colour", "size", "features")
_DEFAULTS = ReadOptions()


def refuse_options(path: Path, how: ReadOptions, keys: tuple[str, ...]) -> None:
    """Raise DataError if any of these options is set, since it would have no effect."""
    for key in keys:
        if _is_set(how, key):
            raise DataError(f"--{key.replace('_', '-')} does not apply to {path}")


def _is_set(how: ReadOptions, key: str) -> bool:
    value = getattr(how, key)
    return bool(value) and value != "rows"


class SharedOptions:
    """Tracks the options that each file has used.

    With one file, an option that does not apply is an error at once. With several views, each
    option applies to every file that can take it, and is an error only if none can.
    """

    def __init__(self, how: ReadOptions) -> None:
        self._given = how
        self._used: list[ReadOptions] = []

    def without(self, path: Path, how: ReadOptions, keys: tuple[str, ...]) -> ReadOptions:
        """Return the options without these, which the file cannot take."""
        if not self._given.views:
            refuse_options(path, how, keys)
        return replace(how, **{key: getattr(_DEFAULTS, key) for key in keys})

    def for_contents(self, how: ReadOptions, contents: Contents) -> ReadOptions:
        """Return the options without the arrays and columns that this file lacks."""
        if not self._given.views:
            return how
        items = contents.items
        chosen = None if how.array is None else find_item(items, how.array)
        if how.array is not None and chosen is None and not view_names(items, how.array):
            how = replace(how, array=None)
        columns = _columns(contents, chosen)
        how = replace(how, ignore=[w for w in how.ignore if lookup_column(columns, w) is not None])
        wanted = how.label_column
        if wanted in (None, "none") or find_item(items, wanted) is not None:
            return how
        if self._has_label_column(columns, str(wanted)):
            return how
        return replace(how, label_column=None)

    def _has_label_column(self, columns: list[Column], wanted: str) -> bool:
        is_first_file = not self._used
        column = lookup_column(columns, wanted)
        if column is None:  # a range of one-hot columns is taken from the first file
            return is_first_file and wanted.replace("-", "").isdecimal()
        # Under the same number, another view may have a feature. Labels repeat.
        repeats = 0 < 2 * len(set(column.text)) <= len(column.text)
        return is_first_file or column.title == wanted or repeats

    def record(self, how: ReadOptions) -> ReadOptions:
        """Note that a file is read with these options, and return them."""
        self._used.append(how)
        return how

    def check_all_used(self) -> None:
        """Raise DataError if an option has applied to none of the views."""
        for key in _SPECIFIC:
            if _is_set(self._given, key) and not any(_is_set(how, key) for how in self._used):
                value = getattr(self._given, key)
                flag = f"--{key.replace('_', '-')}" + ("" if value is True else f" {value}")
                raise DataError(f"{flag} does not apply to any of the views")
        for wanted in self._given.ignore:
            if not any(wanted in how.ignore for how in self._used):
                raise DataError(f"none of the views has a column {wanted!r} to leave out")


def _columns(contents: Contents, chosen: str | None) -> list[Column]:
    """Return the columns of the file's table, or else placeholders for its widest matrix."""
    name = chosen or contents.points
    items = [item for key, item in contents.items.items() if name in (None, key)]
    for item in items:
        if isinstance(item, Table):
            return item.columns
    matrices = [item for item in items if item.ndim == 2]
    if not matrices:
        return []
    widest = max(matrices, key=lambda matrix: matrix.shape[1])
    return [Column(number, None, None, []) for number in range(widest.shape[1])]
