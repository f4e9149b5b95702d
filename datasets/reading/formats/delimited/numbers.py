"""Parse numbers with decimal commas, thousands separators and accounting signs."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ....problem import DataError

MISSING = frozenset(
    ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "missing", "-", "--", "?", "."]
) | {"#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"}  # a spreadsheet's errors
BOOLEANS = {"false": 0.0, "true": 1.0}
INFINITE = frozenset(["inf", "-inf", "+inf", "infinity", "-infinity"])
_SPACED = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*\d|\d|[.,]\d+|\d+\.)([eE][+-]?\d+)?")
_ACCOUNTING = re.compile(r"\(\s*([\d.,][^()]*?)\s*\)|([\d.,]+)-")  # (6.29) and 6.29- are negative
# The minus sign, and the full-width forms that East Asian keyboards type.
_ASCII = {ord("−"): "-", **{code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}}
_THOUSANDS = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def _normalise(cell: str) -> str:
    """Return a number in ASCII, without digit-group spaces, and with a leading minus sign."""
    number = _SPACED.sub("", cell.strip().translate(_ASCII))
    if number.endswith((")", "-")) and (negative := _ACCOUNTING.fullmatch(number)):
        return f"-{negative[1] or negative[2]}"
    return number


def looks_numeric(cell: str) -> bool:
    """Return whether a cell is a number, with either a decimal point or a decimal comma."""
    number = _normalise(cell)
    if number.count(".") + number.count(",") > 1:  # 01.01.2024 is not
        return any(pattern.fullmatch(number) for pattern in _THOUSANDS.values())
    return bool(_NUMBER.fullmatch(number))


def decimal_mark(name: object, cells: Iterable[str], delimiter: str) -> str:
    """Return the decimal mark of the first unambiguous number. Raises if all are like 1,234."""
    doubtful = None
    for cell in cells:
        if ("," in cell or "." in cell) and looks_numeric(cell):
            number = _normalise(cell)
            last = max(",.", key=number.rfind)
            if number.count(last) > 1:
                return "." if last == "," else ","
            if not _THOUSANDS[last].fullmatch(number):
                return last
            if last == "," or delimiter == ";":
                doubtful = doubtful or number
    if doubtful:
        raise DataError(
            f"{name}: the mark in {doubtful} may be a decimal mark or a thousands separator; "
            "give --decimal , or --decimal ."
        )
    return "."


def to_numbers(cells: Sequence[str], decimal: str) -> np.ndarray:
    """Convert cells to floats, with NaN for any that is not a number."""
    if decimal == "." and "_" not in "".join(cells):  # Python reads 1_2 as 12
        try:
            return np.array(cells, float)
        except ValueError:
            pass
    return np.array([_to_number(cell, decimal) for cell in cells])


def _to_number(cell: str, decimal: str) -> float:
    number, other = _normalise(cell), "." if decimal == "," else ","
    if not _NUMBER.fullmatch(number) or (
        other in number and not _THOUSANDS[other].fullmatch(number)
    ):
        return np.nan
    try:
        return float(number.replace(other, "").replace(",", "."))
    except ValueError:
        return np.nan
