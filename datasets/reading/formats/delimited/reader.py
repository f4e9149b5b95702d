"""Read a text table.

A large table's layout is detected from a sample, and pyarrow parses its body. A small table, or one
that pyarrow rejects, is parsed cell by cell in Python. That is slower, but accepts more number
formats and can name a bad cell.
"""

import codecs
import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from ....problem import DataError
from ...files import File
from ..base import Column, Contents, ReadOptions, Table, check_cells
from .label_table import label_layout
from .numbers import BOOLEANS, MISSING, decimal_mark
from .table import Layout, build_table, checked_table, find_layout, parse_column
from .text import (
    Lines,
    Row,
    check_text_size,
    decode,
    find_delimiter,
    find_label_delimiter,
    holds_numbers,
    read_rows,
)
from .titles import LABEL_WORDS, NAME_WORDS, is_titled

SAMPLE_BYTES = 2**16
_SAMPLE_LINES = 40
# Unsupported text formats, which could otherwise be mistaken for a table with notes above it.
_OTHER_FORMATS = re.compile(
    r"""\s*(?:(?P<JSON>[{\[]\s*[{\["])|(?P<XML><[?!\w][^\n]*>\s*<)|(?P<PLY>ply\s+format)|(?P<OFF>OFF\n)"""
    r"|(?P<VTK># vtk Data)|(?P<PCD># \.PCD)|(?P<ENVI>ENVI\n)|(?P<PDF>%PDF)"
    r"|(?P<OBJ>(?:(?:#|mtllib |o )[^\n]*+\n+)*+v [-\d][^\n]*+\nv ))"
)


def read_text(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read a file that matches no other format as a text table."""
    if how.of_labels:
        return Contents({"table": _read_label_table(file, content, how)})
    return Contents(
        {"table": _read_with_pyarrow(file, content, how) or _read_in_python(file, content, how)}
    )


def _read_in_python(file: File, content: bytes, how: ReadOptions) -> Table:
    """Parse a table of points cell by cell."""
    check_text_size(file, content)
    delimiter, text = _checked_delimiter(file, decode(file, content, how.encoding))
    rows, lines = read_rows(file, text, delimiter)
    if delimiter == "\t":
        rows = _strip_tab_padding(rows)
    layout = find_layout(file, rows, how.header)
    decimal = how.decimal or decimal_mark(file, _body_cells(layout), delimiter)
    return build_table(file, layout, decimal, lines)


def _strip_tab_padding(rows: list[Row]) -> list[Row]:
    """Drop the empty cells of a tab-aligned table, if that gives all rows the same width."""
    stripped = [Row(row.line, [cell for cell in row.cells if cell.strip()]) for row in rows]
    body = [k for k, row in enumerate(stripped) if any(map(holds_numbers, row.cells))]
    widths_before = {len(rows[k].cells) for k in body}
    widths_after = {len(stripped[k].cells) for k in body}
    if len(widths_before) > 1 and len(widths_after) == 1:
        return stripped
    return rows


def _read_label_table(file: File, content: bytes, how: ReadOptions) -> Table:
    """Parse a table of labels, which may have no numeric column."""
    check_text_size(file, content)
    delimiter, text = find_label_delimiter(decode(file, content, how.encoding))
    rows, lines = read_rows(file, text, delimiter)
    layout = label_layout(file, rows)
    if len(layout.body[0].cells) == 1:  # in a single column, a blank line is a point without label
        layout, lines = _restore_blank_rows(layout, lines)
    has_commas = delimiter != "," and any("," in cell for cell in _body_cells(layout))
    return build_table(file, layout, "," if has_commas else ".", lines)


def _restore_blank_rows(layout: Layout, lines: Lines) -> tuple[Layout, Lines]:
    """Turn the blank lines inside a single column of labels into rows with an empty label."""
    by_line = {row.line: row for row in layout.body}
    span = range(layout.body[0].line, layout.body[-1].line + 1)
    added = len(span) - len(by_line)
    if lines.continued or added >= len(by_line) - 1:  # the file is merely double-spaced
        return layout, lines
    body = [by_line.get(line, Row(line, [""])) for line in span]
    return layout._replace(body=body), lines._replace(blank=lines.blank - added)


def _checked_delimiter(file: File, text: str) -> tuple[str, str]:
    """Return the delimiter and the text, as ``find_delimiter`` does, but refuse other formats."""
    if other := _OTHER_FORMATS.match(text[:4000]):
        raise DataError(f"{file} looks like {other.lastgroup}, which is not read; save it as CSV")
    return find_delimiter(text)


def _body_cells(layout: Layout) -> Iterator[str]:
    return (cell for row in layout.body for cell in row.cells)


def _read_with_pyarrow(file: File, content: bytes, how: ReadOptions) -> Table | None:
    """Parse a large table with pyarrow.

    Returns None if the file is small, or if its body does not have the layout of the sample.
    """
    # The sample has at least _SAMPLE_LINES lines and SAMPLE_BYTES bytes, and ends with a line.
    head = 0
    for _ in range(_SAMPLE_LINES):
        head = content.find(b"\n", head) + 1 or len(content)
    head = content.find(b"\n", max(head, SAMPLE_BYTES)) + 1 or len(content)
    if 4 * head > len(content):
        return None
    if how.encoding or b"\0" in content[:head] or not _is_utf8(content[:head]):
        plain = decode(file, content, how.encoding).encode()
        return _read_with_pyarrow(file, plain, ReadOptions(header=how.header, decimal=how.decimal))
    import pyarrow as pa

    # The end of the file is sampled too, since notes may stand below the table.
    tail = content.rfind(b"\n", 0, len(content) - head // 4) + 1
    try:
        lines = (content[:head] + content[tail:]).splitlines(keepends=True)
        delimiter, text = _checked_delimiter(file, decode(file, b"".join(lines), "utf-8"))
        rows, sampled = read_rows(file, text, delimiter)
        if sampled.continued or not sampled.quoted:
            return None
        layout = find_layout(file, rows, how.header)
        decimal = how.decimal or decimal_mark(file, _body_cells(layout), delimiter)
        if (
            delimiter == ";"
            and not how.decimal
            and not any(decimal in c for c in _body_cells(layout))
        ):
            return None  # a later number may have a decimal comma
        above = rows.index(layout.body[0])
        # The body lies between the sample's lines `first` and `last`, and the bytes start:end.
        first = rows[above - 1].line if above else 0
        last = layout.body[-1].line
        start = sum(map(len, lines[:first])) or 3 * content.startswith(codecs.BOM_UTF8)
        end = len(content) - sum(map(len, lines[last:]))
        if start >= head or end <= tail:
            return None
        columns = _parse_body(file, content, slice(start, end), delimiter, decimal, layout)
    except (DataError, pa.ArrowInvalid):
        return None
    if columns is None:
        return None
    in_body, count = _count_lines(content, start, end), Table(columns).shape[0]
    blank = 0 if in_body == count else content[start:end].splitlines().count(b"")
    if in_body != count + blank:  # a quoted cell spans lines
        return None
    around = [*lines[:first], *lines[last:]]
    blank += len(around) - len(layout.headers) - len(layout.notes)
    shift = first + in_body - last  # from the sample's line numbers to the file's
    notes = [
        row._replace(line=row.line + shift) if row.line > last else row for row in layout.notes
    ]

    @cache
    def line(row: int) -> int:
        """Return a row's line number. This rereads the file, so it is only for error messages."""
        body = enumerate(file.read().splitlines()[first:], first + 1)
        return [number for number, cells in body if cells.strip(b" \0")][row]

    total = Lines(len(around) + in_body, blank)
    return checked_table(file, Table(columns, line), layout._replace(notes=notes), total)


def _count_lines(content: bytes, start: int, end: int) -> int:
    breaks = content.count(b"\n", start, end) or content.count(b"\r", start, end)
    return breaks + (content[end - 1 : end] not in (b"\n", b"\r"))


def _is_utf8(content: bytes) -> bool:
    return content.decode(errors="ignore").encode() == content


def _parse_body(
    file: File, content: bytes, part: slice, delimiter: str, decimal: str, layout: Layout
) -> list[Column] | None:
    """Parse the bytes in ``part`` with pyarrow, or return None if the slow reader is needed."""
    import pyarrow as pa
    import pyarrow.csv

    sample = [
        parse_column(k, layout.titles[k] if layout.titles else None, cells, decimal)
        for k, cells in enumerate(zip(*(row.cells for row in layout.body), strict=True))
    ]
    numeric = [c.position for c in sample if _holds_plain_numbers(c)]
    if not numeric:
        return None
    kinds = {str(column.position): pa.string() for column in sample}
    kinds |= {str(position): pa.float64() for position in numeric}
    if len(content) > 2**27:  # a smaller file cannot pass the limit
        check_cells(file, content.count(b"\n"), len(sample))
    if delimiter in "\t " and content.count(b'"') % 2:  # an unpaired quote is a character
        return None
    table = pyarrow.csv.read_csv(
        pa.BufferReader(pa.py_buffer(content)[part]),
        pyarrow.csv.ReadOptions(
            column_names=list(kinds), block_size=max(2**21, 2**12 * len(kinds))
        ),
        pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=b'"' in content),
        pyarrow.csv.ConvertOptions(
            column_types=kinds,
            decimal_point=decimal,
            null_values=[
                form(w) for w in [*MISSING, "NaN"] for form in (str, str.upper, str.title)
            ],
        ),
    )
    columns, empty = [], np.ones(table.num_rows, bool)
    for sampled, array in zip(sample, table.columns, strict=True):
        if array.type == pa.float64():
            values = array.to_numpy()
            columns.append(Column(sampled.position, sampled.title, values))
            empty &= np.isnan(values)
        else:
            columns.append(
                parse_column(sampled.position, sampled.title, array.to_pylist(), decimal)
            )
    del table, array
    pa.default_memory_pool().release_unused()
    # A row of delimiters alone counts as a blank line, which only the slow reader handles.
    return None if empty.any() else columns


def _holds_plain_numbers(column: Column) -> bool:
    """Return whether a sampled column can be parsed as floats.

    Names and labels must keep their spelling, and a column that is blank in the sample may hold
    text further down.
    """
    if column.values is None or np.isnan(column.values).all():
        return False
    if any(cell.lower() in BOOLEANS for cell in column.text):
        return False
    return not (is_titled(column, NAME_WORDS) or is_titled(column, LABEL_WORDS))
