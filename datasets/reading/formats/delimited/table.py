"""Detect the layout of a table: titles above it, its header, its body, and notes below it."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ....problem import DataError
from ...ledger import Ledger
from ..base import LONG_ID, Column, Table
from ..lists import entry_columns, holds_many_numbers, is_list_cell, parse_list, stack_lists
from .numbers import BOOLEANS, INFINITE, MISSING, looks_numeric, to_numbers
from .text import Lines, Row, holds_numbers
from .titles import DATE_WORDS, LABEL_WORDS, NAME_WORDS, is_titled

_SUMMARY = re.compile(r"(?i)(grand |sub)?totals?:?|sum|mean|average")
_WITH_UNIT = re.compile(r"([-+]?\d+[.,]\d+) ?[a-zA-Zµ°/]{1,4}")
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?")
MOST_SKIPPED = 10  # lines of notes that are allowed even if the table has fewer rows

_log = logging.getLogger(__name__)


class Layout(NamedTuple):
    """The rows of a table by role. ``titles`` are the column titles, and empty without a header."""

    titles: list[str]
    body: list[Row]
    headers: list[Row]
    notes: list[Row]
    is_of_labels: bool = False


def build_table(name: object, layout: Layout, decimal: str, lines: Lines) -> Table:
    """Convert the body of a layout to a checked table of columns."""
    titles, starts = layout.titles, [row.line for row in layout.body]
    columns = [
        parse_column(position, titles[position] if titles else None, cells, decimal)
        for position, cells in enumerate(zip(*(row.cells for row in layout.body), strict=True))
    ]
    return checked_table(name, Table(columns, starts.__getitem__), layout, lines)


def parse_column(position: int, title: str | None, cells: Sequence[str], decimal: str) -> Column:
    """Return a numeric column, or a text column if most of its first cells are not numbers."""
    filled = [cell.strip() for cell in cells[:200] if cell.strip().lower() not in MISSING]
    if filled and {cell.strip().lower() for cell in filled} <= BOOLEANS.keys():
        values = np.array([BOOLEANS.get(cell.strip().lower(), np.nan) for cell in cells])
        return Column(position, title, values, cells)
    is_text = 2 * sum(map(_is_meant_as_number, filled)) < len(filled)
    is_text |= bool(filled) and all(map(_COMPACT_DATE.fullmatch, filled))
    # Integers that a float cannot hold exactly are ids.
    is_text |= (
        all(map(str.isdecimal, filled))
        and max(map(len, filled), default=0) > 15
        and max(map(float, filled)) >= LONG_ID
    )
    column = Column(position, title, None if is_text else to_numbers(cells, decimal), cells)
    # A column of ids with a gap or a word in it is text, and not a feature with a bad cell.
    named = is_titled(column, NAME_WORDS) and (title or position == 0)
    if named and column.values is not None and not np.isfinite(column.values).all():
        column.values = None
    return column


def _is_meant_as_number(cell: str) -> bool:
    """Return whether a cell is meant as a number.

    Cells such as 5%, $3 and 1.5 kg count, so that they are reported as errors and not taken for
    names.
    """
    if is_list_cell(cell):
        return False
    bare = cell.strip(" %$€£='\"[]{}<>")
    return (
        looks_numeric(bare)
        or looks_numeric(bare.strip("()"))
        or bare.lower() in INFINITE
        or bool(_WITH_UNIT.fullmatch(cell))
    )


def checked_table(name: object, table: Table, layout: Layout, lines: Lines) -> Table:
    """Expand the columns of lists, drop empty columns, and report every skipped line.

    Raises DataError if the file is mostly text, or if its last row is a total.
    """
    rows, notes = table.shape[0], layout.notes

    def where(column: Column, row: int) -> str:
        return f"{name}, line {table.line(row) if table.line else row + 1}, {column}"

    columns = [part for c in table.columns for part in expand_lists(c, partial(where, c))]
    used = [c for c in columns if c.title or c.cells is None or any(map(str.strip, c.cells))]
    texts = [column for column in used if column.values is None]
    untitled = not any(column.title for column in used) and not layout.is_of_labels
    if len(notes) > max(rows, MOST_SKIPPED) or (untitled and len(texts) > 2 + len(used) / 2):
        raise DataError(
            f"{name} is none of the known formats: most of it is not a table of numbers"
        )
    if texts and table.line and not layout.is_of_labels and _ends_in_summary(texts[0], columns):
        raise DataError(
            f"{name}, line {table.line(rows - 1)}: {texts[0].text[-1]!r} looks like a summary; "
            "remove it"
        )
    first = columns[0]
    if len(layout.headers) > 1 and first.values is not None and (np.diff(first.values) == 1).all():
        first.title = "index"  # the cells above pandas' index name the rows of the header

    ledger = Ledger(name, "lines", lines.total)
    for row in layout.headers:
        ledger.leave_out(1, "Line %d is a header.", row.line, expected=True)
    for row in notes[:MOST_SKIPPED]:
        ledger.leave_out(1, "Skipping line %d, which is text: %.50s", row.line, " ".join(row.cells))
    more = len(notes[MOST_SKIPPED:])
    ledger.leave_out(more, "Skipping %d more lines of text.", more)
    ledger.leave_out(lines.blank, "Skipping %d blank lines.", lines.blank, expected=True)
    ledger.leave_out(lines.continued, "%d lines continue a quoted cell.", lines.continued)
    ledger.close(rows)
    for column in sorted(set(columns) - set(used), key=lambda column: column.position):
        is_inside = 0 < column.position < len(table.columns) - 1
        level = logging.WARNING if is_inside else logging.INFO
        _log.log(level, "Skipping column %d, which is empty.", column.position + 1)
    return Table(used, table.line)


def _ends_in_summary(names: Column, columns: list[Column]) -> bool:
    """Return whether the last row is named like a total.

    In a table of embeddings, a word such as "total" is merely the text that was embedded.
    """
    return bool(_SUMMARY.fullmatch(names.text[-1])) and not any(c.source for c in columns)


def expand_lists(column: Column, where: Callable[[int], str]) -> list[Column]:
    """Return one column for each entry if the cells are lists of numbers, else the column alone."""
    if column.values is not None or column.cells is None:
        return [column]
    filled = [cell for cell in column.cells[:200] if cell.strip().lower() not in MISSING]
    if 2 * sum(map(holds_many_numbers, filled)) <= len(filled):
        return [column]
    try:
        lists = [
            None if cell.lower() in MISSING else parse_list(where(row), cell)
            for row, cell in enumerate(column.text)
        ]
        return entry_columns(column, stack_lists(where, lists))
    except DataError as error:  # raised later, unless the user ignores the column
        column.fault = str(error)
        return [column]


def find_layout(name: object, rows: list[Row], header: bool | None) -> Layout:
    """Separate a table's body from its header and notes, and pad its rows to one width."""
    # Rows from the middle show the body's width and which of its columns are numeric.
    sample = rows[len(rows) // 2 :][:50]
    width = Counter(len(row.cells) for row in sample).most_common(1)[0][0]
    typical = [row.cells for row in sample if len(row.cells) == width]
    numeric = [j for j in range(width) if mostly_numbers([cells[j] for cells in typical])]
    if len(rows) == 1 and not numeric and width > 1 and header is not False:
        raise DataError(f"{name} has no rows of numbers below its header")
    used = [j for j in range(width) if any(cells[j].strip() for cells in typical)]

    def is_prose(row: Row) -> bool:
        """Return whether a row is a title or a note: it starts with text, and is mostly empty."""
        filled = [cell.strip() for cell in row.cells if cell.strip()]
        if holds_numbers(filled[0]) or filled[0].lower() in MISSING:
            return False
        if any(map(is_list_cell, filled)):
            return False
        numbers = sum(map(looks_numeric, filled))
        short = len(filled) < len(used) - (numbers > 0)
        return short and numbers <= 1 and (numbers == 0 or len(numeric) > 2)

    def has_numbers(row: Row) -> bool:
        cells = [row.cells[j] for j in numeric or used if j < len(row.cells)]
        words = {cell.strip().lower() for cell in cells}
        all_missing = words <= MISSING and words != {""}
        return (
            any(map(holds_numbers, cells))
            or bool(words & {"nan", "inf"})
            or (all_missing and bool(words))
        )

    def is_empty_point(row: Row, neighbour: Row) -> bool:
        """Return whether a row without numbers is named like its neighbour, so is a point."""
        first, other = (re.sub(r"\d+", "0", line.cells[0]) for line in (row, neighbour))
        return 0 not in numeric and len(row.cells) == width and first == other != ""

    # Trim the rows above and below the body, but keep a named point whose cells are all empty.
    start, end = 0, len(rows)
    while numeric and start < end and (is_prose(rows[start]) or not has_numbers(rows[start])):
        if (
            start + 1 < end
            and is_empty_point(rows[start], rows[start + 1])
            and is_prose(rows[start])
        ):
            break
        start += 1
    while end > start and is_prose(rows[end - 1]) and not has_numbers(rows[end - 1]):
        if end > 1 and has_numbers(rows[end - 2]) and is_empty_point(rows[end - 1], rows[end - 2]):
            break
        end -= 1
    above, body = rows[:start], rows[start:end]
    # A first column of row numbers may have no title.
    enough = len(numeric) - (len(numeric) > 2 and numeric[0] == used[0])
    headers = [row for row in above if sum(bool(c.strip()) for c in row.cells) >= enough]
    if header is False and headers:
        above, body, headers = above[: above.index(headers[-1])], [headers[-1], *body], []
    elif not headers and body and (header or (header is None and _is_header(name, body, numeric))):
        headers = [body.pop(0)]
    if not body:
        raise DataError(f"{name} has no rows of numbers")
    # Of several header rows, such as titles above units, take the one with most distinct cells.
    header_row = max(reversed(headers), key=lambda row: len(set(row.cells) - {""}), default=None)
    for row in body:
        if len(row.cells) != width:
            if len(row.cells) <= used[-1] or any(cell.strip() for cell in row.cells[width:]):
                raise DataError(
                    f"{name}, line {row.line}: {len(row.cells)} cells, where others have {width}"
                )
            row.cells[:] = [*row.cells, *[""] * width][:width]
    titles = []
    if header_row:
        titles = [title.strip() for title in column_titles(header_row.cells, width, used)]
    notes = [row for row in above + rows[end:] if row not in headers]
    return Layout(titles, body, headers, notes)


def mostly_numbers(cells: list[str]) -> bool:
    """Return whether at least half of the non-missing cells hold numbers."""
    filled = [cell for cell in cells if cell.strip().lower() not in MISSING]
    return bool(filled) and 2 * sum(map(holds_numbers, filled)) >= len(filled)


def column_titles(cells: list[str], width: int, used: list[int]) -> list[str]:
    """Return a header's cells, aligned with the ``width`` columns of the body."""
    if cells[0].startswith("#") and cells[0] != "#":  # numpy.savetxt's comment mark
        cells = [cells[0].lstrip("# "), *cells[1:]]
    elif cells[0] == "#" and len(cells) > width:
        cells = cells[1:]
    if len(cells) == used[-1]:  # R gives the row names no title
        cells = ["", *cells]
    return [*cells, *[""] * width][:width]


def _counting_runs(numbers: list[str]) -> list[int]:
    """Return the lengths of the runs 0, 1, 2, … that make up a list, or [] if it is no such list.

    pandas writes several runs as the header of concatenated frames. Runs may also start at 1.
    """
    runs: list[int] = []
    first = int(numbers[:1] == ["1"])
    for number in numbers:
        count = number
        if runs and runs[0] > 4:
            count = number.removesuffix(".1")  # pandas appends this to a repeated title
        if runs and count == str(first + runs[-1]):
            runs[-1] += 1
        elif count == str(first):
            runs.append(1)
        else:
            return []
    return runs


def _is_header(name: object, body: list[Row], numeric: list[int]) -> bool:
    """Return whether the first row is a header, although it holds numbers. Raises if unclear."""
    cells = [cell.strip() for cell in body[0].cells]
    if not numeric:
        return bool(LABEL_WORDS.fullmatch(cells[-1]) or NAME_WORDS.fullmatch(cells[0]))
    words = [(j, cell) for j, cell in enumerate(cells) if cell and not holds_numbers(cell)]
    below = [row.cells for row in body[1:20] if len(row.cells) == len(cells)]
    for j, word in words:
        titles_it = LABEL_WORDS.fullmatch(word) or NAME_WORDS.fullmatch(word)
        if titles_it and not any(
            row[j].strip().lower().startswith(word[:2].lower()) for row in below
        ):
            return True
    numbers = [cell for cell in cells if looks_numeric(cell)]
    runs = _counting_runs(numbers)
    whole = all(row[j].strip().lstrip("-").isdigit() for row in below for j in numeric)
    if max(runs, default=0) > (4 if whole and len(runs) > 1 else 1):
        # pandas numbers untitled columns 0, 1, 2, …, but a short run may also be a point.
        if max(runs) < (5 if whole else 3 * (len(runs) > 1)) and cells[0]:
            raise DataError(
                f"{name}, line {body[0].line} may be a header or a point; "
                "give --header or --no-header"
            )
        return True
    if cells[0] and DATE_WORDS.fullmatch(cells[0]):
        return True
    if not cells[0] and 0 not in numeric and below and below[0][0].strip():
        return True  # no title above the names
    row_numbers = {row[0].strip() for row in below}
    if not cells[0] and len(row_numbers) == len(below) > 1 and all(map(str.isdecimal, row_numbers)):
        # pandas and R give the row numbers no title. A point with a missing first entry looks
        # the same, unless the numbers count up or the row's other cells are unlike the data.
        in_order = _counting_runs([row[0].strip() for row in below]) == [len(below)]
        if in_order or (not whole and all(map(str.isdecimal, numbers)) and len(numbers) > 3):
            return True
    for j, word in words:
        if j in numeric and word.lower() not in MISSING:
            raise DataError(
                f"{name}, line {body[0].line}, column {j + 1}: {word!r} is not a number; "
                "if the line is a header, give --header"
            )
    return False
