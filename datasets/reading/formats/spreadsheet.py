"""Workbooks: xlsx, xlsb, xls and ods. A sheet's layout is detected as for a text table."""

import io
import re
import zipfile
from contextlib import suppress
from typing import IO, Any
from xml.etree.ElementTree import fromstring, iterparse

from ...problem import DataError
from ..files import File, check_size
from .base import Contents, ReadOptions, Table, number_text
from .delimited.label_table import label_layout
from .delimited.numbers import decimal_mark
from .delimited.table import build_table, find_layout
from .delimited.text import Lines, Row

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
MAX_CELLS = 20_000_000  # in the rectangle that a sheet uses, which is loaded whole
_XLS = b"\xd0\xcf\x11\xe0"
_ERROR_CELL = re.compile(rb"""<(?:\w+:)?c(?=[^>]*\bt=["']e["'])[^>]*\br=["']([A-Z]+)(\d+)""")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def claims(content: bytes) -> bool:
    """Return whether the content is an xls file, or a zip that holds a workbook."""
    if not content.startswith(b"PK\x03\x04"):
        return content.startswith(_XLS)
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))
    return False


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read a table from each sheet with numbers, or from each filled sheet if none has any."""
    sheets = _read_sheets(file, content, how.array)
    filled, numeric = {}, {}
    for name, rows in sheets.items():
        if any(cell != "" for row in rows for cell in row):
            filled[name] = rows
        if any(type(cell) in (int, float) for row in rows for cell in row):
            numeric[name] = rows
    if not filled:
        raise DataError(f"{file} has no rows")
    items = {}
    for name, rows in (numeric or filled).items():
        try:
            items[name] = _sheet_to_table(f"{file}, sheet {name}", rows, how)
        except DataError as error:
            if len(numeric or filled) == 1:
                raise
            raise DataError(f"{error}; --array chooses a sheet: {', '.join(filled)}") from error
    return Contents(items)


def text_rows(file: File, content: bytes) -> dict[str, list[Row]]:
    """Return the rows of each sheet as text, for a reader that knows the layout."""

    def text(cell: Any) -> str:
        return f"{cell:.12g}" if type(cell) is float else str(cell)

    return {
        name: [Row(number, list(map(text, cells))) for number, cells in enumerate(sheet, 1)]
        for name, sheet in _read_sheets(file, content, None).items()
    }


def _read_sheets(file: File, content: bytes, only: str | None) -> dict[str, list[list[Any]]]:
    """Return the cells of the sheet named ``only`` if there is one, and else of all sheets."""
    from python_calamine import CalamineWorkbook

    if not content.startswith(_XLS):
        _check_archive(file, content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [only] if only in book.sheet_names else book.sheet_names
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names
        }
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # a Rust panic is not an Exception
            raise
        raise ValueError(str(error)) from error
    if not content.startswith(_XLS):
        _restore_errors(content, sheets)
    return sheets


def _sheet_to_table(name: str, sheet: list[list[Any]], how: ReadOptions) -> Table:
    typed = (cell for row in sheet for cell in row if isinstance(cell, str))
    decimal = how.decimal or decimal_mark(name, typed, "")

    def text(cell: Any) -> str:
        return number_text(cell).replace(".", decimal) if type(cell) is float else str(cell)

    rows = [Row(number, list(map(text, cells))) for number, cells in enumerate(sheet, 1)]
    filled = [row for row in rows if "".join(row.cells).strip()]
    lines = Lines(total=len(sheet), blank=len(rows) - len(filled))
    layout = label_layout(name, filled) if how.of_labels else find_layout(name, filled, how.header)
    return build_table(name, layout, decimal, lines)


def _restore_errors(content: bytes, sheets: dict[str, list[list[Any]]]) -> None:
    """Write "#N/A" into the error cells of an xlsx file, in place.

    calamine returns a cell such as #DIV/0! as empty, so a row of errors would pass for a blank
    line.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return
        links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            if (rows := sheets.get(sheet.get("name", ""))) is None:
                continue
            target = targets[next(v for key, v in sheet.attrib.items() if key.endswith("}id"))]
            xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
            for letters, digits in _ERROR_CELL.findall(xml):
                row, column = int(digits), _column_number(letters)
                rows += [[] for _ in range(row - len(rows))]
                rows[row - 1] += [""] * (column - len(rows[row - 1]))
                rows[row - 1][column - 1] = "#N/A"


def _column_number(letters: bytes) -> int:
    """Convert a column's letters to its number: A is 1, and AA is 27."""
    return sum((letter - ord("A") + 1) * 26**k for k, letter in enumerate(letters[::-1]))


def _check_archive(file: File, content: bytes) -> None:
    """Refuse a sheet that spans too many cells. One distant cell could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(file, sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if name == "content.xml":
                cells = _count_ods_cells(archive.open(name))
            elif name.startswith("xl/worksheets/") and name.endswith(".xml"):
                cells = _count_xlsx_cells(archive.read(name))
            else:
                continue
            if cells > MAX_CELLS:
                raise DataError(
                    f"{file} spans {cells:,} cells; the limit is {MAX_CELLS:,}. Delete stray "
                    "cells, or save it as CSV."
                )


def _count_xlsx_cells(sheet: bytes) -> int:
    """Return the number of cells in the rectangle that an xlsx sheet uses."""
    places = rb"""\br=["']%s["'][^>]*(?<!/)>"""  # of cells that hold something
    letters = set(re.findall(places % rb"([A-Z]+)\d+", sheet))
    columns = map(_column_number, letters)
    rows = map(int, set(re.findall(places % rb"[A-Z]+(\d+)", sheet)))
    return max(rows, default=0) * max(columns, default=0)


def _count_ods_cells(stream: IO[bytes]) -> int:
    """Return the largest number of cells in the used rectangle of any ods sheet."""
    row = column = height = width = most = 0
    filled = False
    for _, node in iterparse(stream):
        if node.tag.endswith("table-cell"):
            column += int(node.get(f"{_TABLE}number-columns-repeated", 1))
            if len(node) or any(key.endswith("value-type") for key in node.attrib):
                width, filled = max(width, column), True
        elif node.tag == f"{_TABLE}table-row":
            row += int(node.get(f"{_TABLE}number-rows-repeated", 1))
            if filled:
                height = row
            column, filled = 0, False
            node.clear()
        elif node.tag == f"{_TABLE}table":
            most = max(most, height * width)
            row = height = width = 0
    return most
