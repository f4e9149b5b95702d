"""Decode a delimited file, detect its delimiter, and split it into rows of cells."""

import codecs
import csv
import io
import logging
import re
from collections import Counter
from typing import Any, NamedTuple

from rcur.memory import available_bytes

from ....problem import DataError
from ..lists import holds_many_numbers, is_list_cell
from .numbers import looks_numeric

MAX_TEXT_BYTES = 512 * 2**20
_BYTES_PER_CELL = 100  # as a Python string in a list, and then as a number
_DELIMITERS = (",", ";", "\t", "|", " ")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Row(NamedTuple):
    """The cells of a row, and the number of its first line, counted from 1."""

    line: int
    cells: list[str]


class Lines(NamedTuple):
    """The number of lines in a file, and how many are blank or continue a previous row."""

    total: int
    blank: int
    continued: int = 0  # lines that continue a quoted cell
    quoted: bool = True  # whether quotes group cells


def holds_numbers(cell: str) -> bool:
    """Return whether a cell is a number or a list of numbers."""
    return looks_numeric(cell) or is_list_cell(cell)


def check_text_size(name: object, content: bytes) -> None:
    """Raise DataError if the text is too large to be parsed cell by cell."""
    cells = sum(content.count(mark.encode()) for mark in (*_DELIMITERS[:4], "\n")) or 1
    room = min(MAX_TEXT_BYTES / len(content), available_bytes() / (_BYTES_PER_CELL * cells))
    if room < 1:
        raise DataError(
            f"{name} is too large to read as text: about {room:.0%} of its rows would fit (the "
            f"limit is {MAX_TEXT_BYTES // 2**20} MiB, or the free memory). Save it as .npy."
        )


def find_delimiter(text: str) -> tuple[str, str]:
    """Return the delimiter and the text. Excel's line "sep=;" is obeyed, and blanked out."""
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        return declared[1], text[declared.end() - 1 :]
    sample = text[: max(2**16, 30 * text.find("\n", 2**12))]
    # The commas inside a list of numbers would otherwise outweigh the true delimiter.
    around_lists = [mark for mark in _DELIMITERS if _separates_list_cells(sample, mark)]
    best = max(around_lists or _DELIMITERS, key=lambda mark: _score_delimiter(sample, mark))
    return best, text


def _separates_list_cells(sample: str, delimiter: str) -> bool:
    """Return whether a delimiter yields a header above equally wide rows that hold a list."""
    rows = [row.cells for row in _split(sample, delimiter, csv.QUOTE_MINIMAL) if row.cells][:3]
    if len(rows) < 2 or len(set(map(len, rows))) > 1 or len(rows[0]) < 2:
        return False
    has_titles = not any(map(holds_many_numbers, rows[0]))
    return has_titles and any(map(holds_many_numbers, rows[1]))


def find_label_delimiter(text: str) -> tuple[str, str]:
    """Return the delimiter of a table of labels, and the text.

    The delimiter must split most rows into the same number of cells. A space needs further
    evidence, since "B cell" is one label.
    """
    if re.match(r'"?sep=', text, re.IGNORECASE):
        return find_delimiter(text)
    for delimiter in ("\t", ";", "|", ",", " "):
        rows = [
            row.cells for row in _split(text[: 2**16], delimiter, csv.QUOTE_MINIMAL) if row.cells
        ]
        width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        if width < 2 or 2 * count < len(rows):
            continue
        typical = [cells for cells in rows if len(cells) == width]
        columns = list(zip(*typical[1:], strict=True))
        is_one_line = len(rows) == 1
        has_names = any(len(set(column)) == len(column) > 2 for column in columns)
        has_numbers = all(map(looks_numeric, typical[-1]))
        if delimiter != " " or is_one_line or has_names or has_numbers:
            return delimiter, text
    return "\x1f", text  # a single column: this control character never occurs


def split_lines(text: str) -> list[str]:
    """Split decoded text at newlines only. ``str.splitlines`` would also split some names."""
    return text.removesuffix("\n").split("\n")


def read_rows(name: object, text: str, delimiter: str) -> tuple[list[Row], Lines]:
    """Return the rows that are not blank, and the counts of all lines.

    Tables with tabs or spaces are often written without quoting, so an unpaired quote is an
    ordinary character there. With other delimiters it is an error.
    """
    rows = _split(text, delimiter, csv.QUOTE_MINIMAL)
    opened, quoted = _find_open_quote(rows, text, delimiter), True
    if delimiter in "\t " and (opened or not _is_strictly_quoted(text, delimiter)):
        rows, quoted = _split(text, delimiter, csv.QUOTE_NONE), False
    elif opened:
        raise DataError(
            f'{name}, line {opened}: a quote (") is left open, and would take in the rows below'
        )
    filled = [row for row in rows if any(cell.strip() for cell in row.cells)]
    if not filled:
        raise DataError(f"{name} has no rows")
    continued = sum(cell.count("\n") for row in rows for cell in row.cells) if '"' in text else 0
    return filled, Lines(len(split_lines(text)), len(rows) - len(filled), continued, quoted)


def _is_strictly_quoted(text: str, delimiter: str) -> bool:
    try:
        if '"' in text:
            _split(text, delimiter, csv.QUOTE_MINIMAL, strict=True)
    except csv.Error:
        return False
    return True


def _find_open_quote(rows: list[Row], text: str, delimiter: str) -> int | None:
    """Return the line of a quote that is never closed or swallows a row, or else None."""
    if '"' not in text:
        return None
    width = Counter(len(row.cells) for row in rows if row.cells).most_common(1)[0][0]
    typical = [row for row in rows if len(row.cells) == width]
    numbers = sum(map(looks_numeric, typical[len(typical) // 2].cells))
    for row in rows:
        for cell in row.cells:
            if "\n" in cell and not is_list_cell(cell):
                pieces = cell.replace("\n", delimiter).split(delimiter)
                if len(pieces) > width and sum(map(looks_numeric, pieces)) >= max(numbers, 1):
                    return row.line
    last = rows[-1]
    is_unclosed = last.cells and last.cells[-1].endswith("\n") and not text.rstrip().endswith('"')
    return last.line if is_unclosed else None


def decode(name: object, content: bytes, encoding: str | None) -> str:
    """Decode a file's bytes, and normalise its line ends to newlines."""
    text = _decode(name, content, encoding).lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(name: object, content: bytes, encoding: str | None) -> str:
    chosen = encoding or next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    start = content[:2000]
    if chosen is None and start.count(0) > len(start) / 3:
        # In UTF-16 without a byte-order mark, every second byte of Latin text is zero.
        is_little_endian = start[1::2].count(0) > start[::2].count(0)
        chosen = "utf-16-le" if is_little_endian else "utf-16-be"
    if chosen is None and b"\0" in content:
        raise DataError(f"{name} is binary, and none of the known formats; save it as CSV or .npy")
    try:
        return content.decode(chosen or "utf-8")
    except (UnicodeError, LookupError) as error:
        if chosen:
            raise DataError(f"{name} cannot be read as {chosen}: {error}") from error
    logging.getLogger(__name__).warning(
        "%s is not UTF-8, and is read as Windows-1252. If names look wrong, give --encoding.", name
    )
    return content.decode("cp1252", errors="replace")


def _split(text: str, delimiter: str, quoting: Any, strict: bool = False) -> list[Row]:
    """Split text into rows, including blank ones."""
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    options = {"quoting": quoting, "strict": strict, "skipinitialspace": True}
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, **options)
    rows, ended = [], 0
    limit = csv.field_size_limit(min(len(text) + 1, 2**31 - 1))
    try:
        for cells in reader:
            rows.append(Row(ended + 1, cells))
            ended = reader.line_num
    finally:
        csv.field_size_limit(limit)
    return rows


def _score_delimiter(sample: str, delimiter: str) -> tuple[float, int]:
    """Score a delimiter by ``_share_of_numbers``, under the quoting that suits it best."""
    quotings: list[int] = [csv.QUOTE_MINIMAL]
    if '"' in sample and delimiter in "\t ":  # such tables are often written without quoting
        quotings.append(csv.QUOTE_NONE)
    return max(_share_of_numbers(_split(sample, delimiter, q), delimiter) for q in quotings)


def _share_of_numbers(every_row: list[Row], delimiter: str) -> tuple[float, int]:
    """Return the share of the characters that lie in numeric cells, and the typical row width."""
    rows = [row.cells[:200] for row in every_row if any(map(str.strip, row.cells))][:40]
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0] if rows else 0
    typical = [cells for cells in rows if len(cells) == width]
    if width < 2 and not any(is_list_cell(cells[0]) for cells in typical):
        return 0, 1
    numeric = sum(len(cell) + 1 for cells in typical for cell in cells if holds_numbers(cell))
    total = sum(len(cell) + 1 for cells in rows for cell in cells)
    # Commas and spaces also occur within numbers and names; the others rarely do.
    return numeric / total * (1 if delimiter in ", " else 2), width
