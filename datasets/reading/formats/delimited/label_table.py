"""Detect the layout of a table of labels, which may have no numeric column to go by."""

import re
from collections import Counter

from ....problem import DataError
from .numbers import MISSING, looks_numeric
from .table import MOST_SKIPPED, Layout, column_titles, mostly_numbers
from .text import Row
from .titles import LABEL_WORDS, NAME_WORDS


def label_layout(name: object, rows: list[Row]) -> Layout:
    """Separate the rows of labels from a header, titles and notes, and pad them to one width."""

    def filled(row: Row) -> int:
        return sum(bool(cell.strip()) for cell in row.cells)

    width = Counter(len(row.cells) for row in rows[len(rows) // 2 :][:50]).most_common(1)[0][0]
    usual = Counter(map(filled, rows)).most_common(1)[0][0]
    copies = Counter(tuple(row.cells) for row in rows)
    start, end = 0, len(rows)

    # A title or a note is a phrase alone in its row. A single word there is a name without a label.
    def is_prose(row: Row) -> bool:
        [first, *_] = (cell.strip() for cell in row.cells if cell.strip())
        is_alone = filled(row) == 1 < usual and (len(row.cells) < width or " " in first)
        return (is_alone or first.startswith("# ")) and copies[tuple(row.cells)] == 1

    while start < min(end - 1, MOST_SKIPPED) and is_prose(rows[start]):
        start += 1
    while end - 1 > start and is_prose(rows[end - 1]):
        end -= 1
    first, *below = rows[start:end]
    has_header = bool(below) and _is_label_header(first.cells, [row.cells for row in below], width)
    body = below if has_header else [first, *below]
    for row in body:
        if any(cell.strip() for cell in row.cells[width:]):
            raise DataError(
                f"{name}, line {row.line}: {len(row.cells)} cells, where others have {width}"
            )
        row.cells[:] = [*row.cells, *[""] * width][:width]
    titles, headers = [], []
    if has_header:
        titles = [t.strip() for t in column_titles(first.cells, width, list(range(width)))]
        headers = [first]
    return Layout(titles, body, headers, notes=rows[:start] + rows[end:], is_of_labels=True)


def _is_label_header(cells: list[str], below: list[list[str]], width: int) -> bool:
    """Return whether the first row is a header. A cell that recurs below it is a class instead."""
    titles = [cell.strip() for cell in cells]
    if len(titles) < width:
        return True
    columns = [[row[j].strip() for row in below if j < len(row)] for j in range(width)]
    pairs = list(zip(titles, columns, strict=False))
    if width > 1 and not titles[0] and all(columns[0]):  # pandas' index has no title
        return True
    if any(title and title in column for title, column in pairs):
        return False
    is_word_above_numbers = any(
        title.lower() not in MISSING and not looks_numeric(title) and mostly_numbers(column[:50])
        for title, column in pairs
    )
    is_named = any(LABEL_WORDS.fullmatch(t) or NAME_WORDS.fullmatch(t) for t in titles if t)
    shapes = {re.sub(r"\d+", "0", cell) for cell in columns[0][:50]}
    is_unlike = (
        width > 1
        and re.sub(r"\d+", "0", titles[0]) not in shapes
        and not any(map(looks_numeric, titles))
    )
    return is_word_above_numbers or is_named or is_unlike
